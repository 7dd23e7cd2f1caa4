//! The theory's free energy against a droplet's size, where it applies.

use super::comparison::depinning_barriers;
use crate::lattice::model::Model;
use crate::lattice::theory::cubic::T_ROUGHENING;
use crate::lattice::theory::{Coexistence, SphericalCap};
use std::f64::consts::PI;

const POINTS: u32 = 200;
/// A curve runs to this many times the critical radius.
const REACH: f64 = 2.0;

/// Sizes are in up spins, and free energies in units of T.
pub struct TheoryCurve {
    pub points: Vec<(f64, f64)>,
    /// The minimum of a pinned droplet, whose free energy is known only up to a constant.
    pub pinned: Option<(f64, f64)>,
}

/// From above 0 to below 1.
fn shares() -> impl Iterator<Item = f64> {
    (0..POINTS).map(|k| (f64::from(k) + 0.5) / f64::from(POINTS))
}

/// For the circle (in three dimensions, the sphere) and for the Wulff shape.
pub fn theory_curves(model: &Model, h_b: f64) -> [Option<TheoryCurve>; 2] {
    let Some(m_coex) = model.m_coex() else { return [None, None] };
    // From an area or a volume, and a free energy in units of J.
    let scaled = |(sites, free_energy): (f64, f64)| {
        (sites * (1.0 + m_coex) / 2.0, free_energy / model.temperature())
    };
    let curves = match depinning_barriers(model, h_b) {
        _ if model.is_homogeneous() => in_bulk(model, h_b),
        [None, _] => [None, None],
        _ if model.lattice.is_cubic() => [cap(model, h_b), None],
        _ => model
            .coexistence()
            .map_or([None, None], |phases| on_patch(&phases, model.b.into(), h_b)),
    };
    curves.map(|curve| {
        let TheoryCurve { points, pinned } = curve?;
        Some(TheoryCurve {
            points: points.into_iter().map(scaled).collect(),
            pinned: pinned.map(scaled),
        })
    })
}

fn in_bulk(model: &Model, h_b: f64) -> [Option<TheoryCurve>; 2] {
    let places = model.temperature() * f64::from(model.lattice.sites()).ln();
    // With the radius r in units of the critical one, the surface goes as r^(d − 1) and the gain as r^d.
    let curve = |dimension: i32, m_coex: f64, barrier: f64| {
        let d = f64::from(dimension);
        let critical = (d - 1.0) * barrier / (2.0 * m_coex * h_b);
        let point = |r: f64| {
            (
                critical * r.powi(dimension),
                barrier * r.powi(dimension - 1) * (d - (d - 1.0) * r) - places,
            )
        };
        TheoryCurve { points: shares().map(|share| point(REACH * share)).collect(), pinned: None }
    };
    if let Some(phases) = model.coexistence() {
        let barriers =
            [phases.nucleation_barrier(h_b, PI), phases.nucleation_barrier_wulff(h_b, None)];
        return barriers.map(|barrier| Some(curve(2, phases.m_coex(), barrier?)));
    }
    let sphere = model.cubic_phases().filter(|_| model.t >= T_ROUGHENING).map(|phases| {
        curve(3, phases.m_coex, 4.0 / 3.0 * PI * phases.f_int * phases.critical_radius(h_b).powi(2))
    });
    [sphere, None]
}

fn on_patch(phases: &Coexistence, b: f64, h_b: f64) -> [Option<TheoryCurve>; 2] {
    let point = |theta: f64| {
        Coexistence::pinned_area(b, theta).zip(phases.pinned_free_energy(b, h_b, theta))
    };
    let circle = shares().map(|share| point(PI * share)).collect();
    [
        (circle, phases.pinned_circle(b, h_b)),
        (phases.pinned_wulff_curve(b, h_b), phases.pinned_wulff(b, h_b)),
    ]
    .map(|(points, droplet)| {
        Some(TheoryCurve {
            points: points?,
            pinned: droplet.map(|own| (own.area, own.free_energy)),
        })
    })
}

fn cap(model: &Model, h_b: f64) -> Option<TheoryCurve> {
    let (phases, r) = (model.cubic_phases()?, f64::from(model.b) / 2.0);
    let reduced_field = h_b / phases.h_spin(model.b.into());
    let cap = SphericalCap::at(reduced_field)?;
    let point = |height: f64| {
        (
            r.powi(3) * SphericalCap::volume_at(height),
            PI * r * r * phases.f_int * SphericalCap::free_energy(reduced_field, height),
        )
    };
    let points = shares().map(|share| point(REACH * cap.height_max * share)).collect();
    Some(TheoryCurve { points, pinned: Some(point(cap.height_min)) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::model::Lattice;

    /// The rise from a curve's minimum to its top, and the size there.
    fn top(TheoryCurve { points, pinned }: TheoryCurve) -> (f64, f64) {
        let (from, floor) = pinned.unwrap_or_default();
        let later = points.into_iter().filter(|&(size, _)| size > from);
        let (size, height) = later.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        (height - floor, size)
    }

    #[test]
    fn each_curve_rises_by_its_closed_forms_barrier() {
        let cube = Lattice { width: 40, height: 30, depth: 40 };
        for (model, h_b) in [
            (Model::paper(0.4, 51), 0.032),
            (Model { lattice: cube, ..Model::paper(0.6, 16) }, 0.17),
        ] {
            for (curve, barrier) in
                theory_curves(&model, h_b).into_iter().zip(depinning_barriers(&model, h_b))
            {
                assert_eq!(curve.is_some(), barrier.is_some());
                assert!(
                    curve
                        .zip(barrier)
                        .is_none_or(|(curve, barrier)| (top(curve).0 - barrier).abs() < 0.02)
                );
            }
        }
        // By hand: R* = 1.5368/(0.96833 × 0.4) = 3.968, so the sphere holds 257.5 spins and costs 37.44 T.
        let bulk = Model { lattice: cube, walls: None, ..Model::paper(0.6, 0) };
        let [sphere, _] = theory_curves(&bulk, 0.4);
        let (height, size) = top(sphere.unwrap());
        assert!((height + 48_000f64.ln() - 37.44).abs() < 0.02 && (size - 257.5).abs() < 5.0);
    }
}
