//! Rough expectations from classical nucleation theory, which give the samplers their first guesses.
//!
//! A poor guess wastes time and biases no answer. It does change which random numbers a unit uses, so
//! a change here needs a new random-number version. The guesses are for the bare walls, whatever
//! substrate lies over them.

use super::Setup;
use super::settling::settling_mcs_across;
use crate::lattice::model::Model;
use crate::lattice::theory::SphericalCap;
use crate::lattice::theory::cubic::CubicPhases;
use crate::stats::root::root;
use libm::{cbrt, exp, log, sqrt};
use std::f64::consts::PI;

/// The fields between which a first guess is made.
const FIELDS: [f64; 2] = [1e-3, 10.0];
/// The lifetime is e^(ΔF/T)/H_b times this and √b on a patch, and times the next over the sites
/// without one. Both are rough fits to measured lifetimes.
const PATCH_PREFACTOR: f64 = 200.0;
const BULK_PREFACTOR: f64 = 5e3;
/// The share of the field by which a derivative steps.
pub const FIELD_STEP: f64 = 0.01;

/// About ten times the time that a pinned droplet takes to forget its size.
pub fn settling_mcs(model: &Model) -> f64 {
    settling_mcs_across(model, model.b) / 2.0
}

/// That time for a droplet of so many spins, of which so many are at its interface with the vapour.
pub fn settling_mcs_of(model: &Model, spins: usize, interface: usize) -> f64 {
    // A pinned droplet is about half as wide again as a square of its size, and three quarters as wide
    // as its interface. In a pore, the interface is the smaller of the two.
    let across = if model.lattice.is_cubic() { sqrt(interface as f64) } else { interface as f64 };
    let width = (1.5 * side_of(model, spins as f64)).min(0.75 * across);
    settling_mcs_across(model, width as u32) / 2.0
}

/// That time with no droplet in sight. A substrate may bury the patch, so there the patch does not count.
pub fn least_settling_mcs(model: &Model) -> f64 {
    if model.substrate.is_bare() { settling_mcs(model) } else { settling_mcs_of(model, 0, 0) }
}

/// ΔF/T on the easiest way out of the metastable state, for Wulff droplets.
pub fn barrier(model: &Model, h_b: f64) -> f64 {
    let Some(phases) = model.coexistence() else {
        return model.cubic_phases().map_or(0.0, |phases| cubic_barrier(model, phases, h_b));
    };
    let on = |h_w: Option<f64>| phases.nucleation_barrier_wulff(h_b, h_w).unwrap_or(f64::INFINITY);
    let mut lowest = on(None);
    if let Some(walls) = model.walls {
        let b = f64::from(model.b);
        let pinned = phases.pinned_wulff(b, h_b).filter(|_| model.b < model.lattice.width);
        let depinning = pinned.map_or(0.0, |droplet| {
            droplet.barrier + (droplet.free_energy - b * phases.wall_gain(walls.h_w3)).max(0.0)
        });
        let patch = if model.b > 0 { depinning.max(on(Some(walls.h_w3))) } else { f64::INFINITY };
        lowest = lowest.min(patch).min(on(Some(walls.h_w1))).min(on(Some(walls.h_w2)));
    }
    // On a small lattice it is cheaper to lay straight interfaces right across.
    let (width, height) = (model.lattice.width, model.lattice.height);
    let across = if model.walls.is_some() { width.min(2 * height) } else { 2 * width.min(height) };
    lowest.min(phases.f_int() * f64::from(across)) / phases.temperature()
}

/// The barrier in 3D, for spheres, with a wall's field for the cosine of its contact angle.
fn cubic_barrier(model: &Model, phases: CubicPhases, h_b: f64) -> f64 {
    let sphere = 4.0 / 3.0 * PI * phases.critical_radius(h_b).powi(2);
    let on = |h_w: f64| {
        let cosine = h_w.clamp(-1.0, 1.0);
        sphere * (2.0 + cosine) * (1.0 - cosine) * (1.0 - cosine) / 4.0
    };
    let lowest = model.walls.map_or(sphere, |walls| {
        let b = f64::from(model.b);
        let depinning = SphericalCap::at(h_b / phases.h_spin(b))
            .map_or(0.0, |cap| cap.barrier * PI * b * b / 4.0);
        let disc = if model.b > 0 { depinning.max(on(walls.h_w3)) } else { sphere };
        disc.min(on(walls.h_w1)).min(on(walls.h_w2))
    });
    lowest.min(2.0 * f64::from(model.lattice.layer())) * phases.f_int / model.temperature()
}

/// ln τ, to within a few. It falls steadily with H_b.
pub fn ln_lifetime(model: &Model, h_b: f64) -> f64 {
    let attempt_time = match model.attractive_patch() {
        Some(_) => PATCH_PREFACTOR * sqrt(f64::from(model.b)),
        None => BULK_PREFACTOR / f64::from(model.lattice.sites()),
    };
    barrier(model, h_b) + log(attempt_time / h_b)
}

/// −d ln τ/d ln H_b, and at least 1.
pub fn steepness(setup: &Setup) -> f64 {
    let (model, h_b) = (&setup.model, setup.h_b);
    // The field speeds nucleation by 2/T for each spin of the nucleus, which the threshold bounds.
    let steepest = 2.0 * f64::from(setup.nucleation_spins()) * h_b / model.temperature();
    let fall = ln_lifetime(model, (1.0 - FIELD_STEP) * h_b) - ln_lifetime(model, h_b);
    (fall / FIELD_STEP).min(steepest).max(1.0)
}

/// The field at which ln τ is `sought`, or the end of the range that comes nearest.
pub fn field_with_lifetime(model: &Model, sought: f64) -> f64 {
    let excess = |ln_h: f64| ln_lifetime(model, exp(ln_h)) - sought;
    let [lowest, highest] = FIELDS.map(log);
    let nearest_end = if excess(highest) > 0.0 { highest } else { lowest };
    exp(root(lowest, highest, excess).unwrap_or(nearest_end))
}

/// The side of a square or a cube of so many spins.
pub fn side_of(model: &Model, spins: f64) -> f64 {
    if model.lattice.is_cubic() { cbrt(spins) } else { sqrt(spins) }
}
