//! `limit`: H_b^max, the field at which half of the replicas nucleate within the observation time.
//!
//! A unit is one whole search, whose last runs probe the fields near its own answer. The answer
//! is then fitted to the probes of all units, because a mean of their own answers would be biased.

mod field;
mod record;
#[cfg(test)]
mod tests;

pub use field::FieldLimit;
pub use record::Record;

use super::forecast;
use crate::sampling::field_search::{FieldSearch, Options, first_guess};
use crate::sampling::guess;
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::legacy::AuditVerdict;
use crate::schedule::unit::{Measure, Precision, Sample, Single};

/// In an observation of fewer settling times, a search usually finds the decay not exponential.
const SETTLINGS_PER_OBSERVATION: f64 = 15.0;
/// A search by rates then seldom needs a second run.
const RUNS_FROM_A_GOOD_GUESS: f64 = 1.3;

pub struct Limit;

impl Measure for Limit {
    type Unit = FieldSearch;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = FieldLimit;

    fn start(case: &Case, index: u32) -> FieldSearch {
        FieldSearch::new(&case.setup, Options::default(), case.stream(index), index)
    }

    fn advance(unit: &mut FieldSearch) -> Option<Record> {
        unit.advance().map(|findings| Record { findings, audit: None })
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> FieldLimit {
        FieldLimit::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        match FieldLimit::new(sample) {
            FieldLimit { verdict: AuditVerdict::Doubt(_), .. } => Precision::Unknown,
            limit => Precision::of(limit.h_b_max),
        }
    }

    fn used_forward_flux(record: &Record) -> bool {
        !record.findings.is_direct()
    }

    fn cost(case: &Case) -> f64 {
        let options = Options::default();
        let (guess, model) = (first_guess(&case.setup), &case.setup.model);
        if case.setup.observation_mcs
            < options
                .shortest_observation_for_rates
                .max(SETTLINGS_PER_OBSERVATION * guess::settling_mcs(model))
        {
            f64::from(options.staircase_runs)
                * forecast::replica_seconds(&guess, case.setup.thresholds().nucleation)
        } else {
            let successes = options.successes_at(guess::steepness(&guess));
            let runs = if model.lone_patch().is_some() { RUNS_FROM_A_GOOD_GUESS } else { 2.0 };
            runs * forecast::sampling_seconds(&guess, successes)
        }
    }
}
