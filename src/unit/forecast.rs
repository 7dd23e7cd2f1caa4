//! Rough expectations from theory. They are first guesses, costs and advance warnings: a bad one
//! wastes time and changes no answer, and no report consults one. They are of the bare walls,
//! whatever substrate lies over them.

use super::settling::{settling_mcs_across, slowness};
use crate::engine::{EngineKind, WindowTerms};
use crate::model::Model;
use crate::root::root;
use crate::scan::Case;
use crate::theory::SphericalCap;
use crate::theory::cubic::CubicPhases;
use libm::{cbrt, exp, log, sqrt};
use std::f64::consts::PI;

/// The fields between which a first guess is made.
const FIELDS: [f64; 2] = [1e-3, 10.0];
/// Seconds for an attempt of the reference engine, for a flip at an interface, and for one in the bulk.
const ATTEMPT_SECONDS: f64 = 2.7e-9;
const INTERFACE_SECONDS: f64 = 1e-8;
const FLICKER_SECONDS: f64 = 4e-8;
/// And for an attempt in one lane, with some lanes idle.
const LANE_SECONDS: f64 = 2e-10;
/// A row of spins on a wall is taken to end sooner or later, even where the wall is nearly wet.
const LIKELIEST_LONGER_ROW: f64 = 0.9;
/// The lifetime is e^(ΔF/T)/H_b times this and √b on a patch, and times the next over the sites
/// without one. Both are rough fits to measured lifetimes.
const PATCH_PREFACTOR: f64 = 200.0;
const BULK_PREFACTOR: f64 = 5e3;
/// At t = 0.4, a free droplet takes this over H_b MCS to add 1 to the root of its area.
const GROWTH_MCS: f64 = 1.9;
/// The share of the field by which a derivative steps.
const FIELD_STEP: f64 = 0.01;
/// In units of T. `rate` gives up on a higher one.
const HIGHEST_BARRIER: f64 = 150.0;

/// Whether its forecasts are good enough to warn by.
pub fn knows(model: &Model) -> bool {
    model.substrate.is_bare() && !model.lattice.is_cubic()
}

/// About ten times the time that a pinned droplet takes to forget its size.
pub fn settling_mcs(model: &Model) -> f64 {
    settling_mcs_across(model, model.b) / 2.0
}

/// The same for a droplet of so many spins, wherever it lies.
pub fn settling_mcs_of(model: &Model, spins: u32) -> f64 {
    // A pinned droplet is about half as wide again as a square of its size.
    settling_mcs_across(model, (1.5 * side_of(model, spins.into())) as u32) / 2.0
}

/// The span with which the search for a basin begins. A substrate may bury the patch, so there the
/// search starts short, and lengthens its span to suit the droplet that it finds.
pub fn first_span_mcs(model: &Model) -> f64 {
    if model.substrate.is_bare() { settling_mcs(model) } else { settling_mcs_of(model, 0) }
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
pub fn filling_mcs(case: &Case, density: f64) -> f64 {
    let holes = stray_spins(&case.model, case.h_b, true);
    let allowed = f64::from(case.model.free_sites() - case.model.spins_at(density));
    // The lower tail of Poisson's law, tried about once per MCS.
    let cost = holes - allowed + allowed * log(allowed.max(1.0) / holes);
    if allowed < holes { exp(cost) } else { 0.0 }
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

/// The same for spheres, with a wall's field for the cosine of its contact angle.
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

/// The spins at the top of that barrier, to a factor of a few. The barrier falls by 2/T with the field for each.
pub fn critical_size(case: &Case) -> f64 {
    let (model, h_b) = (&case.model, case.h_b);
    let fall = barrier(model, (1.0 - FIELD_STEP) * h_b) - barrier(model, h_b);
    let pinned = model.attractive_patch().map_or(0.0, |_| f64::from(model.b).powi(2) / 4.0);
    (pinned + fall * model.temperature() / (2.0 * FIELD_STEP * h_b))
        .min(case.nucleation_spins().into())
}

/// ln τ, to within a few. It falls steadily with H_b.
fn ln_lifetime(model: &Model, h_b: f64) -> f64 {
    let attempt_time = match model.attractive_patch() {
        Some(_) => PATCH_PREFACTOR * sqrt(f64::from(model.b)),
        None => BULK_PREFACTOR / f64::from(model.lattice.sites()),
    };
    barrier(model, h_b) + log(attempt_time / h_b)
}

/// −d ln τ/d ln H_b, and at least 1.
pub fn steepness(case: &Case) -> f64 {
    let (model, h_b) = (&case.model, case.h_b);
    // The field speeds nucleation by 2/T for each spin of the nucleus, which the threshold bounds.
    let steepest = 2.0 * f64::from(case.nucleation_spins()) * h_b / model.temperature();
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

/// The share of the replicas that nucleate within the observation.
pub fn nucleating_share(case: &Case) -> f64 {
    (case.observation_mcs / waiting_mcs(&case.model, case.h_b)).min(1.0)
}

/// The lifetime where there is a barrier, and otherwise 0.
fn waiting_mcs(model: &Model, h_b: f64) -> f64 {
    if barrier(model, h_b) > 1.0 { exp(ln_lifetime(model, h_b)) } else { 0.0 }
}

/// The side of a square or a cube of so many spins.
fn side_of(model: &Model, spins: f64) -> f64 {
    if model.lattice.is_cubic() { cbrt(spins) } else { sqrt(spins) }
}

/// That of one that fills this share of the lattice.
fn droplet_side(model: &Model, density: f64) -> f64 {
    side_of(model, density * f64::from(model.free_sites()))
}

/// MCS for a free droplet to grow to `density`.
fn growth_mcs(case: &Case, density: f64) -> f64 {
    GROWTH_MCS * droplet_side(&case.model, density) * sqrt(slowness(&case.model)) / case.h_b
}

/// Seconds per MCS while the interface is `length` sites long and `strays` spins flicker.
fn seconds_per_mcs(case: &Case, length: f64, strays: f64) -> f64 {
    let sites = f64::from(case.model.lattice.sites());
    let area = if case.model.lattice.is_cubic() { length * length } else { length };
    let interface = INTERFACE_SECONDS * area / sqrt(slowness(&case.model));
    let alone = (interface + 2.0 * FLICKER_SECONDS * strays).min(INTERFACE_SECONDS * sites);
    match case.engine {
        EngineKind::Reference => ATTEMPT_SECONDS * sites,
        _ if case.batch_size() > 1 => alone.min(LANE_SECONDS * sites),
        _ => alone,
    }
}

/// The same in the vapour, whose flickers a window leaves out for as long as it lasts.
fn vapour_seconds(case: &Case, length: f64, mcs: f64) -> f64 {
    let model = &case.model;
    /// The lowest rung of the ladder.
    const LOWEST_DENSITY: f64 = 0.01;
    let window = WindowTerms::new(model, case.h_b, model.spins_at(LOWEST_DENSITY))
        .filter(|_| case.engine.uses_window());
    let windowed = window.map_or(0.0, |terms| terms.expiry().min(mcs));
    windowed * seconds_per_mcs(case, length, 0.0)
        + (mcs - windowed) * seconds_per_mcs(case, length, stray_spins(model, case.h_b, false))
}

/// The length of a pinned droplet's interface.
fn pinned_length(b: f64, h_b: f64) -> f64 {
    /// Over b: with no field, and at the spinodal, which is near b·H_b = 2.
    const AT_REST: f64 = 0.3;
    const AT_SPINODAL: f64 = 1.5;
    b * (AT_REST + (AT_SPINODAL - AT_REST) * (b * h_b / 2.0).min(1.0))
}

/// Seconds to equilibrate a replica and watch it for up to `observation_mcs` until it has grown to
/// `density`.
pub fn replica_seconds(case: &Case, density: f64) -> f64 {
    const SET_UP_SECONDS: f64 = 1e-4;
    let (model, b) = (&case.model, f64::from(case.model.b));
    let watched = |mcs: f64| mcs.min(case.observation_mcs);
    let perimeter = 2.0 * droplet_side(model, density);
    let growing = vapour_seconds(case, perimeter, watched(growth_mcs(case, density)));
    let filling = watched(filling_mcs(case, density))
        * seconds_per_mcs(case, 0.0, stray_spins(model, case.h_b, true));
    SET_UP_SECONDS
        + vapour_seconds(case, pinned_length(b, 0.0), case.equilibration_mcs)
        + vapour_seconds(case, pinned_length(b, case.h_b), watched(waiting_mcs(model, case.h_b)))
        + nucleating_share(case) * (growing + filling)
}

/// Seconds for one run of forward flux sampling with this many `successes` at each interface.
pub fn sampling_seconds(case: &Case, successes: u32) -> f64 {
    const DIRECT_REPLICAS: f64 = 16.0;
    const TRIALS_PER_SUCCESS: f64 = 4.0;
    const BARRIER_PER_INTERFACE: f64 = 1.2;
    const SETTLINGS_PER_TRIAL: f64 = 0.2;
    let model = &case.model;
    let settling = settling_mcs(model);
    let brief = Case { observation_mcs: settling, ..case.clone() };
    let interfaces = 1.0 + barrier(model, case.h_b).min(HIGHEST_BARRIER) / BARRIER_PER_INTERFACE;
    let trials = interfaces * TRIALS_PER_SUCCESS * f64::from(successes);
    let length = pinned_length(model.b.into(), f64::INFINITY);
    DIRECT_REPLICAS * replica_seconds(&brief, case.thresholds().nucleation)
        + trials * vapour_seconds(case, length, SETTLINGS_PER_TRIAL * settling)
}
