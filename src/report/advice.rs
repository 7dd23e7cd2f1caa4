//! Warnings that need no records: about a scan's settings, and about what its run will come to.

use super::{Place, Warnings};
use crate::measure::kinetics::Kinetics;
use crate::measure::{Measure, forecast};
use crate::model::Model;
use crate::scan::{MeasureKind, Scan, Thresholds};
use crate::theory::{Coexistence, t_wetting};
use std::f64::consts::{FRAC_PI_2, PI};

/// Within this of the wetting temperature, in units of T_c, the patch settles slowly.
const NEAR_WETTING: f64 = 0.03;
/// A forecast can be off by a few factors of e. So a point that expects fewer nucleations than the
/// first of these is warned of if its wait is long, and one below the second in any case.
const UNLIKELY: f64 = 0.1;
const HOPELESS: f64 = 1e-5;
/// Longer than any droplet takes to grow across the default lattice.
const LONG_FILLING_MCS: f64 = 1e5;
const LONG_WAIT_SECONDS: f64 = 120.0;

impl Warnings {
    /// [`Self::of_settings`], and what the forecast adds. A report has the records instead.
    pub fn before_run(scan: &Scan) -> Self {
        let physics = &scan.physics;
        let mut warnings = Self::of_settings(scan, physics.thresholds);
        let replicas = f64::from(scan.replicas);
        for &point in scan.points.iter().filter(|_| physics.measure == MeasureKind::Kinetics) {
            let events = replicas * forecast::nucleating_share(physics, point);
            let is_long = replicas * Kinetics::cost(physics, point) > LONG_WAIT_SECONDS;
            let filling_mcs = forecast::filling_mcs(physics, point, physics.thresholds.growth);
            let forecasts = [
                (
                    events < HOPELESS || (events < UNLIKELY && is_long),
                    "Probably nothing will nucleate within \"observation_mcs\", and every replica will wait it out. For so long a lifetime, use \"measure\": \"rate\".",
                ),
                (
                    filling_mcs > physics.observation_mcs.min(LONG_FILLING_MCS),
                    "The liquid itself has too many holes to reach \"thresholds.growth\", so a replica may wait out \"observation_mcs\" after it has grown; lower that threshold.",
                ),
            ];
            warnings.add_where(Place::point(point), forecasts);
        }
        warnings
    }

    /// What can be said of a scan before it runs.
    pub fn of_settings(scan: &Scan, thresholds: Thresholds) -> Self {
        let mut warnings = Self::default();
        let threshold = f64::from(scan.physics.lattice.spins_at(thresholds.nucleation));
        let t_wetting = scan.physics.walls.map(|walls| t_wetting(walls.h_w3).unwrap_or(0.0));
        for &point in &scan.points {
            let model = scan.physics.model(point);
            let Some(phases) = Coexistence::at(point.t) else {
                warnings.add_at(Place::system(point), "At or above T_c nothing is metastable, so these are not nucleation times; t is T/T_c.");
                continue;
            };
            if model
                .attractive_patch()
                .and(t_wetting)
                .is_some_and(|t_wetting| point.t > t_wetting - NEAR_WETTING)
            {
                warnings.add_at(Place::system(point), "Near or above the wetting temperature the patch settles slowly: check that a longer \"equilibration_mcs\" changes nothing.");
            }
            let thermal = f64::from(model.lattice.sites()) * (1.0 - phases.m_coex()) / 2.0;
            if threshold < thermal + 10.0 * thermal.sqrt() {
                warnings.add_at(Place::system(point), "The nucleation threshold is within reach of thermal noise, so crossing it need not mean nucleation; raise it.");
            } else if scan.physics.measure != MeasureKind::Droplet
                && critical_area(&model, &phases, point.h_b)
                    .is_some_and(|area| threshold < area + thermal)
            {
                warnings.add_at(Place::point(point), "The nucleation threshold is below the critical droplet, which may still shrink after crossing it; raise it, or use a larger lattice.");
            }
        }
        warnings
    }
}

/// The circular droplet at the top of the last barrier; above the spinodal, the half circle. On a
/// long patch a free droplet is smaller than that, and enough.
fn critical_area(model: &Model, phases: &Coexistence, h_b: f64) -> Option<f64> {
    let free = PI * phases.critical_radius(h_b)?.powi(2);
    if model.attractive_patch().is_none() {
        return Some(free);
    }
    let b = f64::from(model.b);
    let angle = phases.pinned_circle(b, h_b).map_or(FRAC_PI_2, |droplet| droplet.theta_max);
    Some(Coexistence::pinned_area(b, angle)?.min(free))
}
