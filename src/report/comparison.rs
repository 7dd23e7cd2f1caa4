//! The closed forms that stand beside a measurement, each only where it applies.

use crate::lattice::model::{Model, WallFields};
use crate::lattice::theory::cubic::{CubicPhases, T_ROUGHENING};
use crate::lattice::theory::homogeneous::ClassicalNucleus;
use crate::lattice::theory::{Coexistence, PAPER_T_WETTING, SphericalCap, t_wetting};
use std::f64::consts::PI;

/// The paper's theory is of an attractive patch whose ends pin a droplet, between walls that do
/// not attract the liquid themselves.
fn pinning(model: &Model) -> Option<(Coexistence, WallFields)> {
    model.coexistence().zip(pinning_walls(model))
}

fn pinning_walls(model: &Model) -> Option<WallFields> {
    let lattice = model.lattice;
    model
        .lone_patch()
        .filter(|_| model.b < lattice.width && (!lattice.is_cubic() || model.b < lattice.depth))
}

/// Appendix B is of a disc, and of a round cap, which needs rough interfaces.
fn pinning_disc(model: &Model) -> Option<(CubicPhases, WallFields)> {
    model.cubic_phases().filter(|_| model.t >= T_ROUGHENING).zip(pinning_walls(model))
}

/// The tension of a flat interface.
pub fn f_int(model: &Model) -> Option<f64> {
    model
        .coexistence()
        .map(|phases| phases.f_int())
        .or(model.cubic_phases().map(|phases| phases.f_int))
}

/// In a homogeneous system and, in three dimensions, where interfaces are rough.
pub fn classical_nucleus(model: &Model, h_b: f64) -> Option<ClassicalNucleus> {
    let in_cube = || {
        let phases = model.cubic_phases().filter(|_| model.t >= T_ROUGHENING)?;
        ClassicalNucleus::cubic(phases, model.temperature(), h_b)
    };
    let in_square = || ClassicalNucleus::square(&model.coexistence()?, h_b);
    model.is_homogeneous().then(|| in_square().or_else(in_cube))?
}

pub fn h_spin(model: &Model) -> Option<f64> {
    let of_disc = || Some(pinning_disc(model)?.0.h_spin(model.b.into()));
    of_disc().or_else(|| pinning(model)?.0.h_spin(model.b.into()))
}

/// The cap, where its angle is surely above the disc's contact angle. That angle is not known in
/// three dimensions, but its cosine is H_w3 at T = 0 and rises from there.
fn pinned_cap(model: &Model, h_b: f64) -> Option<SphericalCap> {
    let (phases, walls) = pinning_disc(model)?;
    SphericalCap::at(h_b / phases.h_spin(model.b.into()))
        .filter(|cap| cap.theta_min.cos() <= walls.h_w3)
}

/// The same bound says where the outer wall holds it up to the barrier's top.
fn cap_barrier(model: &Model, h_b: f64) -> Option<f64> {
    let (phases, walls) = pinning_disc(model)?;
    let cap = pinned_cap(model, h_b).filter(|cap| cap.theta_min.cos() <= -walls.h_w2)?;
    Some(cap.barrier * PI * (f64::from(model.b) / 2.0).powi(2) * phases.f_int / model.temperature())
}

pub fn is_above_spinodal(model: &Model, h_b: f64) -> bool {
    h_spin(model).is_some_and(|h_spin| h_b >= h_spin)
}

/// The paper's contact angle, with the paper's own wetting temperature if the wall is the paper's.
pub fn theta_c_paper(phases: &Coexistence, h_w3: f64) -> Option<f64> {
    let is_papers = h_w3 == WallFields::PAPER.h_w3;
    phases.theta_c_paper(if is_papers { PAPER_T_WETTING } else { t_wetting(h_w3)? })
}

/// The paper's three regimes (its Fig. 18), with H_b^crit from the exact contact angle.
pub fn regime(model: &Model, h_b: f64) -> &'static str {
    let Some((phases, walls)) = pinning(model) else {
        return match model.attractive_patch() {
            _ if model.t >= 1.0 => "above T_c",
            _ if !model.substrate.is_bare() => "substrate",
            _ if pinning_walls(model).is_some() => regime_of_disc(model, h_b),
            Some(_) if model.b < model.lattice.width => "attractive wall",
            _ => "no patch",
        };
    };
    if is_above_spinodal(model, h_b) {
        "above spinodal"
    } else if h_b == 0.0
        || phases.h_crit_wulff(model.b.into(), walls.h_w3).is_some_and(|h_crit| h_b < h_crit)
    {
        "subcritical"
    } else {
        "pinned"
    }
}

fn regime_of_disc(model: &Model, h_b: f64) -> &'static str {
    match pinning_disc(model) {
        None if model.t < T_ROUGHENING => "faceted",
        None => "near T_c",
        Some(_) if is_above_spinodal(model, h_b) => "above spinodal",
        Some(_) if pinned_cap(model, h_b).is_some() => "pinned",
        Some(_) => "below spinodal",
    }
}

/// ΔF₂/T for the circle (in three dimensions, the sphere) and for the Wulff shape, where a droplet
/// stays pinned up to the barrier's top. Its angle there is π − θ_min, and beyond the outer wall's
/// own contact angle it would spread.
pub fn depinning_barriers(model: &Model, h_b: f64) -> [Option<f64>; 2] {
    if model.lattice.is_cubic() {
        return [cap_barrier(model, h_b), None];
    }
    let b = f64::from(model.b);
    let holds = |(phases, walls): &(Coexistence, WallFields)| {
        let spreads_below = phases.h_crit_wulff(b, (-walls.h_w2).max(f64::MIN_POSITIVE));
        regime(model, h_b) == "pinned" && spreads_below.is_none_or(|field| h_b >= field)
    };
    let Some((phases, _)) = pinning(model).filter(holds) else { return [None; 2] };
    [phases.pinned_circle(b, h_b), phases.pinned_wulff(b, h_b)]
        .map(|droplet| Some(droplet?.barrier / phases.temperature()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::model::Lattice;

    #[test]
    fn appendix_b_is_given_for_a_disc_with_rough_interfaces_only() {
        let disc = |t| Model {
            lattice: Lattice { width: 40, height: 30, depth: 40 },
            ..Model::paper(t, 16)
        };
        let (phases, h_spin_of_disc) = (CubicPhases::at(0.6).unwrap(), h_spin(&disc(0.6)).unwrap());
        // The paper's Eq. for the free energy of a cap of height h, searched for its rise.
        let (h_b, r) = (0.8 * h_spin_of_disc, 8.0);
        let free_energy = |h: f64| {
            phases.f_int * PI * (r * r + h * h)
                - phases.m_coex * h_b * PI / 3.0 * h * (3.0 * r * r + h * h)
        };
        let over =
            |heights: std::ops::Range<u32>| heights.map(|k| free_energy(f64::from(k) / 100.0));
        let rise = over(800..3000).fold(f64::MIN, f64::max) - over(0..800).fold(f64::MAX, f64::min);
        let [sphere, wulff] = depinning_barriers(&disc(0.6), h_b);
        assert!(
            (sphere.unwrap() * disc(0.6).temperature() / rise - 1.0).abs() < 1e-4
                && wulff.is_none()
        );
        assert_eq!((h_spin(&disc(0.5)), regime(&disc(0.5), h_b)), (None, "faceted"));
        assert_eq!(depinning_barriers(&disc(0.6), 0.1 * h_b), [None; 2]);
    }

    #[test]
    fn theory_is_absent_wherever_no_patch_pins_a_droplet() {
        let paper = Model::paper(0.4, 51);
        let with = |h_w1, h_w2, h_w3| Model {
            walls: Some(WallFields { h_w1, h_w2, h_w3 }),
            ..paper.clone()
        };
        assert!((depinning_barriers(&paper, 0.032)[1].unwrap() - 7.5419).abs() < 1e-4);
        assert_eq!(depinning_barriers(&paper, 0.001), [None; 2]);
        assert_eq!(depinning_barriers(&with(-0.2, 0.0, 0.9), 0.032), [None; 2]);
        for model in [
            with(-0.2, -0.9, -0.9),
            with(0.55, -0.9, 0.9),
            with(-0.2, 0.9, 0.9),
            Model { walls: None, ..paper.clone() },
            Model { b: paper.lattice.width, ..paper.clone() },
        ] {
            assert_eq!((h_spin(&model), depinning_barriers(&model, 0.003)), (None, [None; 2]));
        }
    }
}
