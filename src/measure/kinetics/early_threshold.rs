//! Whether the nucleation threshold lies before the top of the last barrier, from the replicas themselves.
//!
//! Beyond the barrier, all replicas take about as long to grow to twice the density. Before it, many fall back or
//! halt, and then wait for a time like τ_N again.

use super::Record;
use crate::sampling::first_passage::{CRITERIA, RecordedThresholds, ThresholdIndices};
use crate::schedule::unit::Sample;
use crate::stats::{Moments, Observation, Survival, proportion};

/// The quickest tenth show how long growth alone takes, and a replica that takes so many times as long has waited.
const QUICK_SHARE: f64 = 0.1;
const SLOWER_THAN_GROWTH: f64 = 3.0;
/// If none grew, watching must have lasted so many times τ_N.
const WAITS_WITHOUT_GROWTH: f64 = 10.0;

pub fn is_before_barrier(
    sample: &Sample<Record>,
    recorded: &RecordedThresholds,
    indices: ThresholdIndices,
    tau_n: &Survival,
) -> bool {
    let twice = recorded
        .densities
        .iter()
        .position(|&own| own >= 2.0 * recorded.densities[indices.nucleation]);
    let stretch =
        ThresholdIndices { growth: twice.unwrap_or(indices.growth).min(indices.growth), ..indices };
    let growth = Survival::new(sample.records().filter_map(|record| record.times(stretch).tau_g));
    let waits = Moments::of(tau_n.events());
    let quick = growth.events().nth((QUICK_SHARE * growth.events().count() as f64) as usize);
    let longest = quick.map_or(WAITS_WITHOUT_GROWTH * waits.mean, |quick| {
        SLOWER_THAN_GROWTH * quick + waits.deviation() / 2.0
    });
    let waited =
        growth.observations().map(Observation::time).filter(|&time| time > longest).count();
    proportion(waited, growth.replicas()).low().is_some_and(|low| low > CRITERIA.most_waiting_again)
}
