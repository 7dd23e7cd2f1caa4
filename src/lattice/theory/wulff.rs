//! Droplets with the lattice's true equilibrium shape, cosh x + cosh y = cosh 2K / tanh 2K.
//!
//! In a field H_b, one unit of x or y is T/(2 m H_b) lattice spacings, and a piece of the shape
//! that is in balance with the field costs T²/(2 m H_b) for each unit of its area.

use super::{Coexistence, PinnedDroplet, positive};
use libm::{acosh, atan2, cosh, sin, sinh, tanh};
use std::f64::consts::{FRAC_PI_2, PI};

impl Coexistence {
    /// R_in = f_int/T: the radius of the circle inscribed in the Wulff shape.
    pub fn inscribed_radius(&self) -> f64 {
        self.f_int / self.temperature
    }

    /// The upper half of the Wulff shape, for |x| ≤ R_in.
    pub fn wulff_y(&self, x: f64) -> Option<f64> {
        let two_k = 2.0 / self.temperature;
        let cosh_y = cosh(two_k) / tanh(two_k) - cosh(x);
        (x.abs() <= self.inscribed_radius()).then(|| acosh(cosh_y.max(1.0)))
    }

    /// The angle between the shape and a horizontal wall that cuts it at x.
    pub(super) fn wulff_angle(&self, x: f64) -> Option<f64> {
        Some(atan2(sinh(x), sinh(self.wulff_y(x)?)))
    }

    /// ∫ y dx.
    fn area_under(&self, from: f64, to: f64) -> f64 {
        quadrature::integrate(|x| self.wulff_y(x).unwrap_or(0.0), from, to, 1e-11).integral
    }

    fn whole_area(&self) -> f64 {
        4.0 * self.area_under(0.0, self.inscribed_radius())
    }

    /// The area above the chord from −x to x.
    fn cap_area(&self, x: f64) -> f64 {
        2.0 * (self.area_under(0.0, x) - x * self.wulff_y(x).unwrap_or(0.0))
    }

    fn wulff_scale(&self, h_b: f64) -> Option<f64> {
        positive(self.temperature / (2.0 * self.m_coex * h_b))
    }

    /// ΔF* of the critical Wulff droplet, for H_b > 0: in the bulk, or on a uniform wall with field
    /// `h_w` by Winterbottom's construction. Its area is ΔF*/(2 m H_b).
    pub fn nucleation_barrier_wulff(&self, h_b: f64, h_w: Option<f64>) -> Option<f64> {
        let whole = self.whole_area();
        let area = h_w.map_or(whole, |h_w| {
            let cap =
                self.wall_cut(h_w).map_or(0.0, |x| self.cap_area(x.min(self.inscribed_radius())));
            if h_w > 0.0 { cap } else { whole - cap }
        });
        Some(self.temperature * self.wulff_scale(h_b)? * area)
    }

    /// The highest free energy on the way to a Wulff droplet of this area, in the same places.
    pub(crate) fn barrier_to_size_wulff(
        &self,
        h_b: f64,
        h_w: Option<f64>,
        area: f64,
    ) -> Option<f64> {
        let (surface, gain) = (self.wulff_surface_cost(h_w)?, 2.0 * self.m_coex * h_b);
        let side = area.sqrt().min(surface / (2.0 * gain));
        Some(surface * side - gain * side * side)
    }

    /// The cost of a Wulff droplet's surface, over the square root of its area.
    pub(crate) fn wulff_surface_cost(&self, h_w: Option<f64>) -> Option<f64> {
        Some((8.0 * self.m_coex * self.nucleation_barrier_wulff(1.0, h_w)?).sqrt())
    }

    /// H_b^crit for the Wulff shape with the exact contact angle: T x_w/(m b), below T_w.
    pub fn h_crit_wulff(&self, b: f64, h_w: f64) -> Option<f64> {
        positive(h_w)?;
        positive(self.temperature * self.wall_cut(h_w)? / (self.m_coex * b))
    }

    /// The area and the free energy of Wulff droplets on the baseline b, at a field H_b, in rising order of
    /// area. Each has the shape that another field would balance, from nearly flat to nearly whole.
    pub(crate) fn pinned_wulff_curve(&self, b: f64, h_b: f64) -> Option<Vec<(f64, f64)>> {
        const SHAPES_PER_BRANCH: u32 = 60;
        let whole = self.whole_area();
        let (mut flat, mut tall) = (Vec::new(), Vec::new());
        for k in 0..SHAPES_PER_BRANCH {
            let angle = FRAC_PI_2 * (f64::from(k) + 0.5) / f64::from(SHAPES_PER_BRANCH);
            let field = self.h_spin(b)? * sin(angle);
            let (droplet, scale) = (self.pinned_wulff(b, field)?, self.wulff_scale(field)?);
            let at_h_b = |area: f64, free_energy: f64| {
                (area, free_energy + 2.0 * self.m_coex * (field - h_b) * area)
            };
            flat.push(at_h_b(droplet.area, droplet.free_energy));
            tall.push(at_h_b(
                scale * scale * whole - droplet.area,
                droplet.free_energy + droplet.barrier,
            ));
        }
        Some(flat.into_iter().chain(tall.into_iter().rev()).collect())
    }

    /// The pinned Wulff droplet, for 0 < H_b ≤ H_b^spin. Its baseline ends at x = b m H_b/T, and
    /// ΔF₂ = 2T²/(m H_b) · ∫ y dx from there to R_in.
    pub fn pinned_wulff(&self, b: f64, h_b: f64) -> Option<PinnedDroplet> {
        let scale = self.wulff_scale(h_b)?;
        let x = positive(b / (2.0 * scale))?;
        let (y, theta_min, cap) = (self.wulff_y(x)?, self.wulff_angle(x)?, self.cap_area(x));
        Some(PinnedDroplet {
            theta_min,
            theta_max: PI - theta_min,
            area: scale * scale * cap,
            free_energy: self.temperature * scale * (cap + 2.0 * x * y),
            barrier: 4.0 * self.temperature * scale * self.area_under(x, self.inscribed_radius()),
        })
    }
}
