//! Whether the nucleation threshold lies before the top of the last barrier, from the replicas themselves.
//!
//! Beyond the barrier, all replicas take about as long to grow to twice the density. Before it, many fall back or
//! halt, and then wait for a time like τ_N again.

use super::Record;
use crate::sampling::first_passage::{
    CRITERIA, RecordedThresholds, ThresholdIndex, ThresholdIndices,
};
use crate::schedule::unit::Sample;
use crate::stats::{Moments, Observation, Survival, proportion};

pub fn is_before_barrier(
    sample: &Sample<Record>,
    recorded: &RecordedThresholds,
    indices: ThresholdIndices,
    tau_n: &Survival,
) -> bool {
    let twice = match indices.nucleation {
        ThresholdIndex::Density(k) => {
            recorded.densities.iter().position(|&own| own >= 2.0 * recorded.densities[k])
        }
        // The vapour alone may have twice the spins of a cluster.
        ThresholdIndex::Cluster(_) => None,
    };
    let growth = match (twice, indices.growth) {
        (Some(twice), ThresholdIndex::Density(end)) => ThresholdIndex::Density(twice.min(end)),
        (_, end) => end,
    };
    let stretch = ThresholdIndices { growth, ..indices };
    let growth = Survival::new(sample.records().filter_map(|record| record.times(stretch).tau_g));
    let waits = Moments::of(tau_n.events());
    let quick =
        growth.events().nth((CRITERIA.quickest_share * growth.events().count() as f64) as usize);
    let longest = quick.map_or(CRITERIA.waits_without_growth * waits.mean, |quick| {
        CRITERIA.slower_than_growth * quick + waits.deviation() / 2.0
    });
    let waited =
        growth.observations().map(Observation::time).filter(|&time| time > longest).count();
    proportion(waited, growth.replicas()).low().is_some_and(|low| low > CRITERIA.most_waiting_again)
}
