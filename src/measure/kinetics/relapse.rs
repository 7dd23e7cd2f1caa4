//! What replicas that fall back from the nucleation threshold may add to the mean τ_G.
//!
//! Such a replica waits a whole lifetime again, so a few of them can outweigh all the others, and
//! a sample need not hold any. Their share is judged from a lower threshold, where it is far larger.

use super::Record;
use crate::sampling::first_passage::{
    CRITERIA, RecordedThresholds, ThresholdIndex, ThresholdIndices,
};
use crate::schedule::unit::Sample;
use crate::stats::estimate::{Estimate, UNSEEN_EVENTS};
use crate::stats::{Moments, Survival};

/// An interval that reaches this many times further up is worth a warning.
const NOTABLE_WIDENING: f64 = 1.5;

/// In MCS.
#[derive(Clone, Copy)]
pub struct Relapse(f64);

impl Relapse {
    pub fn new(
        sample: &Sample<Record>,
        recorded: &RecordedThresholds,
        indices: ThresholdIndices,
        tau_n: &Survival,
    ) -> Self {
        let waits = Moments::of(tau_n.events());
        // A wait that is repeated with a chance p has about p times its variance.
        let share_from = |threshold_index: ThresholdIndex| {
            let stretch =
                ThresholdIndices { nucleation: threshold_index, growth: indices.nucleation };
            let times = sample.records().filter_map(|record| record.times(stretch).tau_g);
            let times = Moments::of(times.filter(|time| time.is_event()).map(|time| time.time()));
            (times.deviation() / waits.deviation()).powi(2)
        };
        let lower = recorded.within_share_of(indices.nucleation, CRITERIA.lower_threshold_share);
        // Falling back from nearly twice as far is at most as likely as doing so twice.
        let share = lower.map_or(1.0, share_from).powi(2).min(UNSEEN_EVENTS / waits.count as f64);
        // With censoring, the waits that were seen are short by about the share that ended.
        let lifetime = waits.deviation() * tau_n.replicas() as f64 / waits.count as f64;
        Self(if lifetime.is_finite() { share * lifetime } else { 0.0 })
    }

    pub fn in_units_of(self, time: Estimate) -> Self {
        Self(time.value().filter(|&time| time > 0.0).map_or(0.0, |time| self.0 / time))
    }

    /// The mean τ_G, with room for it above.
    pub fn widen(self, mean: Estimate) -> Estimate {
        mean.widened(0.0, self.0)
    }

    pub fn is_notable_beside(self, mean: Estimate) -> bool {
        let upper_error = |mean: Estimate| Some(mean.high()? - mean.value()?);
        let errors = upper_error(self.widen(mean)).zip(upper_error(mean));
        errors.is_some_and(|(widened, plain)| widened > NOTABLE_WIDENING * plain)
    }
}
