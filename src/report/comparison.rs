//! The closed forms that stand beside a measurement, each only where it applies.

use crate::model::{Model, WallFields};
use crate::theory::{Coexistence, PAPER_T_WETTING, t_wetting};

/// The paper's theory is of an attractive patch whose ends pin a droplet, between walls that do
/// not attract the liquid themselves.
fn pinning(model: &Model) -> Option<(Coexistence, WallFields)> {
    Coexistence::at(model.t).zip(model.lone_patch().filter(|_| model.b < model.lattice.width))
}

pub fn h_spin(model: &Model) -> Option<f64> {
    pinning(model)?.0.h_spin(model.b.into())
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

/// ΔF₂/T for the circle and for the Wulff shape, where a droplet stays pinned up to the barrier's
/// top. Its angle there is π − θ_min, and beyond the outer wall's own contact angle it would spread.
pub fn depinning_barriers(model: &Model, h_b: f64) -> [Option<f64>; 2] {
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

    #[test]
    fn theory_is_absent_wherever_no_patch_pins_a_droplet() {
        let paper = Model::paper(0.4, 51);
        let with =
            |h_w1, h_w2, h_w3| Model { walls: Some(WallFields { h_w1, h_w2, h_w3 }), ..paper };
        assert!((depinning_barriers(&paper, 0.032)[1].unwrap() - 7.5419).abs() < 1e-4);
        assert_eq!(depinning_barriers(&paper, 0.001), [None; 2]);
        assert_eq!(depinning_barriers(&with(-0.2, 0.0, 0.9), 0.032), [None; 2]);
        for model in [
            with(-0.2, -0.9, -0.9),
            with(0.55, -0.9, 0.9),
            with(-0.2, 0.9, 0.9),
            Model { walls: None, ..paper },
            Model { b: paper.lattice.width, ..paper },
        ] {
            assert_eq!((h_spin(&model), depinning_barriers(&model, 0.003)), (None, [None; 2]));
        }
    }
}
