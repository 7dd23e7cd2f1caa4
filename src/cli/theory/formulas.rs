//! The closed forms that `ensemble theory` lists.

use crate::lattice::model::WallFields;
use crate::lattice::theory::homogeneous::ClassicalNucleus;
use crate::lattice::theory::{
    Coexistence, PAPER_T_WETTING, PinnedDroplet, SphericalCap, t_wetting, volmer_turnbull,
};
use crate::report::comparison::theta_c_paper;
use std::f64::consts::PI;

pub struct Formula {
    pub key: &'static str,
    pub meaning: &'static str,
    /// `None` out of its range.
    pub value: Option<f64>,
}

/// Formulas that hold over one range.
pub struct Group {
    pub title: &'static str,
    pub range: &'static str,
    pub formulas: Vec<Formula>,
    /// Whether a system with no patch has no use for it.
    pub is_of_patch: bool,
}

impl Group {
    fn new(title: &'static str, range: &'static str) -> Self {
        Self { title, range, formulas: Vec::new(), is_of_patch: false }
    }

    fn of_patch(title: &'static str, range: &'static str) -> Self {
        Self { is_of_patch: true, ..Self::new(title, range) }
    }

    fn with(
        mut self,
        key: &'static str,
        meaning: &'static str,
        value: impl Into<Option<f64>>,
    ) -> Self {
        self.formulas.push(Formula { key, meaning, value: value.into().filter(|x| x.is_finite()) });
        self
    }

    pub fn is_partial(&self) -> bool {
        self.formulas.iter().any(|formula| formula.value.is_none())
    }
}

pub struct Formulas {
    pub phases: Coexistence,
    pub b: f64,
    pub h_b: f64,
    pub h_w3: f64,
    pub radius: Option<f64>,
}

impl Formulas {
    pub fn groups(&self) -> [Group; 7] {
        [
            self.bulk(),
            self.homogeneous(),
            self.wetting(),
            self.fields(),
            self.nucleation(),
            self.pinned(),
            self.cap(),
        ]
    }

    fn papers_angle(&self) -> Option<f64> {
        theta_c_paper(&self.phases, self.h_w3)
    }

    fn per_t(&self, energy: Option<f64>) -> Option<f64> {
        energy.map(|energy| energy / self.phases.temperature())
    }

    fn bulk(&self) -> Group {
        let phases = &self.phases;
        Group::new("Bulk phases", "t < 1")
            .with("temperature", "T/J", phases.temperature())
            .with("f_int", "Onsager's interface tension", phases.f_int())
            .with("m_coex", "spontaneous magnetisation", phases.m_coex())
            .with(
                "r_in",
                "radius of the circle inscribed in the Wulff shape",
                phases.inscribed_radius(),
            )
    }

    fn homogeneous(&self) -> Group {
        let Self { ref phases, h_b, .. } = *self;
        let (circle, wulff) =
            (phases.nucleation_barrier(h_b, PI), phases.nucleation_barrier_wulff(h_b, None));
        let corrected =
            |part: fn(ClassicalNucleus) -> f64| ClassicalNucleus::square(phases, h_b).map(part);
        let group = Group::new("Homogeneous nucleation", "--h-b above 0, and a barrier")
            .with("r_star", "critical radius R*", phases.critical_radius(h_b))
            .with("barrier_homogeneous", "ΔF*/T, circle", self.per_t(circle))
            .with("barrier_homogeneous_wulff", "ΔF*/T, Wulff shape", self.per_t(wulff))
            .with(
                "n_star",
                "critical size, Wulff shape with the logarithmic correction",
                corrected(|own| own.size),
            )
            .with("barrier_per_site", "its F(n*)/T", corrected(|own| own.barrier))
            .with("ln_rate_per_site", "ln J, per site and MCS", corrected(|own| own.ln_rate));
        let Some(radius) = self.radius else { return group };
        let energy = self.per_t(Some(phases.droplet_free_energy(radius, h_b, PI)));
        group.with("free_energy_homogeneous", "ΔF(R)/T, circle", energy)
    }

    fn wetting(&self) -> Group {
        let (paper, exact) = (self.papers_angle(), self.phases.theta_c_exact(self.h_w3));
        let printed = (self.h_w3 == WallFields::PAPER.h_w3).then_some(PAPER_T_WETTING);
        Group::of_patch(
            "Wetting",
            "0 < H_w3 < 1 and t < t_wetting; the paper's also t > 0.24, H_w3 = 0.9",
        )
        .with("t_wetting", "T_w/T_c, exact", t_wetting(self.h_w3))
        .with("t_wetting_paper", "T_w/T_c as the paper prints it", printed)
        .with("theta_c_exact_deg", "contact angle, exact", exact.map(f64::to_degrees))
        .with(
            "theta_c_paper_deg",
            "contact angle by the paper's SOS formula",
            paper.map(f64::to_degrees),
        )
        .with("f_vt_exact", "Volmer–Turnbull factor at the exact angle", exact.map(volmer_turnbull))
        .with(
            "f_vt_paper",
            "Volmer–Turnbull factor at the paper's angle",
            paper.map(volmer_turnbull),
        )
    }

    fn fields(&self) -> Group {
        let Self { ref phases, b, h_w3, .. } = *self;
        let circle = self.papers_angle().and_then(|theta| phases.h_crit(b, theta));
        Group::of_patch("Fields of the patch", "b > 0, and a contact angle")
            .with("h_spin", "H_b^spin, above which nothing is pinned", phases.h_spin(b))
            .with("h_crit_paper", "H_b^crit, circle with the paper's angle", circle)
            .with(
                "h_crit_wulff",
                "H_b^crit, Wulff shape with the exact angle",
                phases.h_crit_wulff(b, h_w3),
            )
    }

    fn nucleation(&self) -> Group {
        let (&Self { ref phases, h_b, h_w3, .. }, paper) = (self, self.papers_angle());
        let circle = |theta: Option<f64>| self.per_t(phases.nucleation_barrier(h_b, theta?));
        let wulff = |h_w: Option<f64>| self.per_t(phases.nucleation_barrier_wulff(h_b, h_w));
        let group = Group::of_patch("Nucleation on a wall", "--h-b above 0, and a contact angle")
            .with(
                "barrier_heterogeneous_paper",
                "ΔF*/T on the wall, circle with the paper's angle",
                circle(paper),
            )
            .with(
                "barrier_heterogeneous_wulff",
                "ΔF*/T on the wall, Wulff shape with the exact angle",
                wulff(Some(h_w3)),
            );
        let Some(radius) = self.radius else { return group };
        let energy = self.per_t(paper.map(|theta| phases.droplet_free_energy(radius, h_b, theta)));
        group.with("free_energy_at_radius", "ΔF(R)/T, circle with the paper's angle", energy)
    }

    fn pinned(&self) -> Group {
        let Self { ref phases, b, h_b, h_w3, .. } = *self;
        let (circle, wulff) = (phases.pinned_circle(b, h_b), phases.pinned_wulff(b, h_b));
        let least = |droplet: PinnedDroplet| droplet.theta_min.to_degrees();
        let most = |droplet: PinnedDroplet| droplet.theta_max.to_degrees();
        let energy = |droplet: PinnedDroplet| {
            (droplet.free_energy - b * phases.wall_gain(h_w3)) / phases.temperature()
        };
        let barrier = |droplet: PinnedDroplet| droplet.barrier / phases.temperature();
        Group::of_patch("Pinned droplet", "--h-b above 0 and up to H_b^spin")
            .with("theta_min_deg", "its angle, circle", circle.map(least))
            .with("theta_max_deg", "the angle at the top of the barrier, circle", circle.map(most))
            .with("area_circle", "its area, circle", circle.map(|droplet| droplet.area))
            .with("free_energy_circle", "its ΔF/T over the bare wall, circle", circle.map(energy))
            .with("barrier_circle", "depinning barrier ΔF₂/T, circle", circle.map(barrier))
            .with("theta_min_wulff_deg", "its angle, Wulff shape", wulff.map(least))
            .with(
                "theta_max_wulff_deg",
                "the angle at the top of the barrier, Wulff shape",
                wulff.map(most),
            )
            .with("area_wulff", "its area, Wulff shape", wulff.map(|droplet| droplet.area))
            .with(
                "free_energy_wulff",
                "its ΔF/T over the bare wall, Wulff shape",
                wulff.map(energy),
            )
            .with("barrier_wulff", "depinning barrier ΔF₂/T, Wulff shape", wulff.map(barrier))
    }

    fn cap(&self) -> Group {
        let cap =
            self.phases.h_spin(self.b).and_then(|h_spin| SphericalCap::at(self.h_b / h_spin / 2.0));
        Group::of_patch(
            "Cap in three dimensions, on a disc of radius r = b/2",
            "--h-b above 0 and up to 2 H_b^spin",
        )
        .with("cap_height", "h/r", cap.map(|cap| cap.height_min))
        .with("cap_height_max", "h/r at the top of the barrier", cap.map(|cap| cap.height_max))
        .with("cap_theta_deg", "its angle", cap.map(|cap| cap.theta_min.to_degrees()))
        .with("cap_volume", "its volume over r³", cap.map(|cap| cap.volume))
        .with(
            "cap_barrier",
            "depinning barrier ΔF₂/(π r² f_int)",
            cap.map(|cap| cap.barrier),
        )
    }
}
