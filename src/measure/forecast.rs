//! Rough expectations, which size runs, guide searches and estimate costs. No result rests on them.

use crate::engine::{EngineKind, WindowTerms};
use crate::model::{Model, Point};
use crate::scan::Physics;
use crate::theory::Coexistence;
use libm::{exp, log, sqrt};

/// How much slower an interface moves than at t = 0.4, where a new step starts at rate 0.0122.
pub fn slowness(model: &Model) -> f64 {
    (0.0122 * exp(4.0 / model.temperature())).max(0.5)
}

/// About ten times the time that a pinned droplet takes to forget its size.
pub fn settling_mcs(model: &Model) -> f64 {
    (200.0 + 10.0 * f64::from(model.b.min(300).pow(2))) * slowness(model)
}

/// The mean count of lone up spins on the whole lattice.
pub fn thermal_spins(model: &Model) -> f64 {
    f64::from(model.lattice.sites()) * exp(-8.0 / model.temperature()).min(0.5)
}

/// ΔF/T on the easiest way out of the metastable state, for Wulff droplets.
pub fn barrier(model: &Model, h_b: f64) -> f64 {
    let Some(phases) = Coexistence::at(model.t) else { return 0.0 };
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

/// ln τ, to within a few. It falls steadily with H_b.
pub fn ln_lifetime(model: &Model, h_b: f64) -> f64 {
    let attempt_time = match model.attractive_patch() {
        Some(_) => 200.0 * sqrt(f64::from(model.b)),
        None => 5e3 / f64::from(model.lattice.sites()),
    };
    barrier(model, h_b) + log(attempt_time / h_b)
}

/// MCS for a free droplet to grow to `density`.
pub fn growth_mcs(physics: &Physics, point: Point, density: f64) -> f64 {
    1.9 * sqrt(density * f64::from(physics.lattice.sites())) * sqrt(slowness(&physics.model(point)))
        / point.h_b
}

/// Seconds per MCS while the interface is `length` sites long.
pub fn seconds_per_mcs(physics: &Physics, point: Point, length: f64) -> f64 {
    let (model, sites) = (physics.model(point), f64::from(physics.lattice.sites()));
    let windowed = physics.engine == EngineKind::Fast
        && WindowTerms::new(&model, point.h_b, physics.lattice.sites() / 100).is_some();
    let flickers = if windowed { 0.0 } else { 2.0 * thermal_spins(&model) };
    match physics.engine {
        EngineKind::Reference => 2.7e-9 * sites,
        _ => (1e-8 * length / sqrt(slowness(&model)) + 4e-8 * flickers).min(1e-8 * sites),
    }
}

/// Seconds to equilibrate a replica and watch it for up to `observation_mcs` until it has grown to
/// `density`.
pub fn replica_seconds(physics: &Physics, point: Point, density: f64) -> f64 {
    let (model, b) = (physics.model(point), f64::from(point.b));
    let barrier = barrier(&model, point.h_b);
    let lifetime = if barrier > 1.0 { exp(ln_lifetime(&model, point.h_b)) } else { 0.0 };
    let nucleating_share = (physics.observation_mcs / lifetime).min(1.0);
    let growth =
        growth_mcs(physics, point, density).min(physics.observation_mcs) * nucleating_share;
    let perimeter = 2.0 * sqrt(density * f64::from(physics.lattice.sites()));
    let waiting_length = b * (0.3 + 0.6 * (b * point.h_b).min(2.0));
    1e-4 + physics.equilibration_mcs * seconds_per_mcs(physics, point, 0.4 * b)
        + lifetime.min(physics.observation_mcs) * seconds_per_mcs(physics, point, waiting_length)
        + growth * seconds_per_mcs(physics, point, perimeter)
}
