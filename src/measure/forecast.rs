//! Forecasts of what a unit will cost and find, for `--dry-run`, `status`, `submit` and advance
//! warnings. No record and no estimate depends on them.

use crate::lattice::engine::{EngineKind, WindowTerms};
use crate::lattice::model::Model;
use crate::sampling::guess::{FIELD_STEP, barrier, ln_lifetime, settling_mcs, side_of};
use crate::sampling::settling::slowness;
use crate::sampling::{Setup, forward_flux};
use libm::{exp, log, sqrt};

/// Seconds for an attempt of the reference engine, for a flip at an interface, and for one in the bulk.
const ATTEMPT_SECONDS: f64 = 2.7e-9;
const INTERFACE_SECONDS: f64 = 1e-8;
const FLICKER_SECONDS: f64 = 4e-8;
/// And for an attempt in one lane, with some lanes idle.
const LANE_SECONDS: f64 = 2e-10;
/// A row of spins on a wall is taken to end sooner or later, even where the wall is nearly wet.
const LIKELIEST_LONGER_ROW: f64 = 0.9;
/// At t = 0.4, a free droplet takes this over H_b MCS to add 1 to the root of its area.
const GROWTH_MCS: f64 = 1.9;

/// Whether its forecasts are good enough to warn by.
pub fn knows(model: &Model) -> bool {
    model.substrate.is_bare() && !model.lattice.is_cubic()
}

/// The mean count of spins that are the other way, in the vapour or in the liquid.
fn stray_spins(model: &Model, h_b: f64, in_liquid: bool) -> f64 {
    let (layer, sign) = (f64::from(model.lattice.layer()), if in_liquid { -1.0 } else { 1.0 });
    let coordination = f64::from(model.lattice.coordination());
    let weight =
        |bonds: f64, field: f64| exp(-2.0 * (bonds - sign * (field + h_b)) / model.temperature());
    // At a wall they form rows, whose every further spin costs two bonds fewer than the first.
    let on_wall = |field: f64, sites: f64| {
        let longer = weight(coordination - 3.0, field).min(LIKELIEST_LONGER_ROW);
        sites * (weight(coordination - 1.0, field) / ((1.0 - longer) * (1.0 - longer))).min(1.0)
    };
    let on_walls = model.walls.map_or(0.0, |walls| {
        on_wall(walls.h_w1, layer) + on_wall(walls.h_w2, layer - f64::from(model.b))
    });
    f64::from(model.free_sites()) * weight(coordination, 0.0).min(0.5) + on_walls
}

/// MCS until a liquid that fills the lattice has so few holes that it reaches `density`.
pub fn filling_mcs(setup: &Setup, density: f64) -> f64 {
    let holes = stray_spins(&setup.model, setup.h_b, true);
    let allowed = f64::from(setup.model.free_sites() - setup.model.spins_at(density));
    // The lower tail of Poisson's law, tried about once per MCS.
    let cost = holes - allowed + allowed * log(allowed.max(1.0) / holes);
    if allowed < holes { exp(cost) } else { 0.0 }
}

/// The spins at the top of that barrier, to a factor of a few. The barrier falls by 2/T with the field for each.
fn critical_size(setup: &Setup) -> f64 {
    let (model, h_b) = (&setup.model, setup.h_b);
    let fall = barrier(model, (1.0 - FIELD_STEP) * h_b) - barrier(model, h_b);
    let pinned = model.attractive_patch().map_or(0.0, |_| f64::from(model.b).powi(2) / 4.0);
    (pinned + fall * model.temperature() / (2.0 * FIELD_STEP * h_b))
        .min(setup.nucleation_spins().into())
}

/// The share of the replicas that nucleate within the observation.
pub fn nucleating_share(setup: &Setup) -> f64 {
    (setup.observation_mcs / waiting_mcs(&setup.model, setup.h_b)).min(1.0)
}

/// The lifetime where there is a barrier, and otherwise 0.
fn waiting_mcs(model: &Model, h_b: f64) -> f64 {
    if barrier(model, h_b) > 1.0 { exp(ln_lifetime(model, h_b)) } else { 0.0 }
}

/// The side of a droplet that fills this share of the lattice.
fn droplet_side(model: &Model, density: f64) -> f64 {
    side_of(model, density * f64::from(model.free_sites()))
}

/// MCS for a free droplet to grow to `density`.
fn growth_mcs(setup: &Setup, density: f64) -> f64 {
    GROWTH_MCS * droplet_side(&setup.model, density) * sqrt(slowness(&setup.model)) / setup.h_b
}

/// Seconds per MCS while the interface is `length` sites long and `strays` spins flicker.
fn seconds_per_mcs(setup: &Setup, length: f64, strays: f64) -> f64 {
    let sites = f64::from(setup.model.lattice.sites());
    let area = if setup.model.lattice.is_cubic() { length * length } else { length };
    let interface = INTERFACE_SECONDS * area / sqrt(slowness(&setup.model));
    let alone = (interface + 2.0 * FLICKER_SECONDS * strays).min(INTERFACE_SECONDS * sites);
    match setup.engine {
        EngineKind::Reference => ATTEMPT_SECONDS * sites,
        EngineKind::Lanes => alone.min(LANE_SECONDS * sites),
        _ => alone,
    }
}

/// Seconds for so many MCS of the vapour, whose lone spins a window leaves out for as long as it lasts.
fn vapour_seconds(setup: &Setup, length: f64, mcs: f64) -> f64 {
    let model = &setup.model;
    /// The lowest recorded threshold.
    const LOWEST_DENSITY: f64 = 0.01;
    let window = WindowTerms::new(model, setup.h_b, model.spins_at(LOWEST_DENSITY))
        .filter(|_| setup.engine.uses_window());
    let windowed = window.map_or(0.0, |terms| terms.expiry().min(mcs));
    windowed * seconds_per_mcs(setup, length, 0.0)
        + (mcs - windowed) * seconds_per_mcs(setup, length, stray_spins(model, setup.h_b, false))
}

/// The length of a pinned droplet's interface.
fn pinned_length(b: f64, h_b: f64) -> f64 {
    /// Over b: with no field, and at the spinodal, which is near b·H_b = 2.
    const AT_REST: f64 = 0.3;
    const AT_SPINODAL: f64 = 1.5;
    b * (AT_REST + (AT_SPINODAL - AT_REST) * (b * h_b / 2.0).min(1.0))
}

/// Seconds to equilibrate a replica and watch it for up to `observation_mcs` until it has grown to
/// `density`, on an engine of its own.
pub fn replica_seconds(setup: &Setup, density: f64) -> f64 {
    batched_replica_seconds(&unbatched(setup), density)
}

/// The same for a replica that shares a vector with others if its engine is `lanes`.
pub fn batched_replica_seconds(setup: &Setup, density: f64) -> f64 {
    const SET_UP_SECONDS: f64 = 1e-4;
    let (model, b) = (&setup.model, f64::from(setup.model.b));
    let watched = |mcs: f64| mcs.min(setup.observation_mcs);
    let perimeter = 2.0 * droplet_side(model, density);
    let growing = vapour_seconds(setup, perimeter, watched(growth_mcs(setup, density)));
    let filling = watched(filling_mcs(setup, density))
        * seconds_per_mcs(setup, 0.0, stray_spins(model, setup.h_b, true));
    SET_UP_SECONDS
        + vapour_seconds(setup, pinned_length(b, 0.0), setup.equilibration_mcs)
        + vapour_seconds(setup, pinned_length(b, setup.h_b), watched(waiting_mcs(model, setup.h_b)))
        + nucleating_share(setup) * (growing + filling)
}

/// In units of T. Forward flux sampling gives up on a higher one.
pub fn highest_barrier() -> f64 {
    -log(forward_flux::CRITERIA.lowest_rate)
}

/// Seconds for one run of forward flux sampling with this many `successes` at each interface.
pub fn sampling_seconds(setup: &Setup, successes: u32) -> f64 {
    const DIRECT_REPLICAS: f64 = 16.0;
    const TRIALS_PER_SUCCESS: f64 = 4.0;
    const BARRIER_PER_INTERFACE: f64 = 1.2;
    const SETTLINGS_PER_TRIAL: f64 = 0.2;
    let (model, setup) = (&setup.model, &unbatched(setup));
    let settling = settling_mcs(model);
    let brief = Setup { observation_mcs: settling, ..setup.clone() };
    let interfaces = 1.0 + barrier(model, setup.h_b).min(highest_barrier()) / BARRIER_PER_INTERFACE;
    let trials = interfaces * TRIALS_PER_SUCCESS * f64::from(successes);
    let length = pinned_length(model.b.into(), f64::INFINITY);
    DIRECT_REPLICAS * replica_seconds(&brief, setup.thresholds().nucleation)
        + trials * vapour_seconds(setup, length, SETTLINGS_PER_TRIAL * settling)
}

/// The setup for a forecast of trajectories that run one at a time, even if its engine is `lanes`.
fn unbatched(setup: &Setup) -> Setup {
    let engine = if setup.engine == EngineKind::Lanes { EngineKind::Fast } else { setup.engine };
    Setup { engine, ..setup.clone() }
}

/// Seconds for one unit of the free-energy sampler. The constants are rough fits to measured times.
pub fn free_energy_seconds(setup: &Setup) -> f64 {
    const FIXED_SECONDS: f64 = 0.3;
    const SECONDS_PER_SPIN: f64 = 2e-3;
    const SECONDS_PER_SPIN_SQUARED: f64 = 1e-6;
    const FACTOR_IN_3D: f64 = 2.5;
    let size = critical_size(setup);
    let factor = if setup.model.lattice.is_cubic() { FACTOR_IN_3D } else { 1.0 };
    FIXED_SECONDS + factor * size * (SECONDS_PER_SPIN + size * SECONDS_PER_SPIN_SQUARED)
}
