//! `limit`: H_b^max, the field at which half of the replicas nucleate within the observation time.
//!
//! A unit is one whole search, whose last runs probe the fields near its own answer. The answer
//! is then fitted to the probes of all units, because a mean of their own answers would be biased.

mod by_rates;
mod by_runs;
mod decay;
mod field;
mod record;
pub mod report;
#[cfg(test)]
mod tests;

pub use field::FieldLimit;
pub use record::{Probe, Record};

use super::rate::Verdict;
use super::rate::audit;
use super::{Listed, Measured};
use crate::scan::{Case, ChosenThresholds};
use crate::unit::{Measure, Precision, Sample, Single, forecast};
use by_rates::{Conclusion, RateSearch};
use by_runs::Staircase;
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;

/// The highest that a scan may ask for.
const HIGHEST_FIELD: f64 = 100.0;
/// Direct runs that are shorter than this cost less than forward flux sampling does.
const SHORT_OBSERVATION: f64 = 3e5;
/// In an observation of fewer settling times, a search usually finds the decay not exponential.
const SETTLINGS_PER_OBSERVATION: f64 = 15.0;
/// A search by rates then seldom needs a second run.
const RUNS_FROM_A_GOOD_GUESS: f64 = 1.3;

#[derive(Serialize, Deserialize)]
pub enum Search {
    ByRates(Box<RateSearch>),
    ByRuns(Box<Staircase>),
}

/// The rate of an exponential decay whose median is the observation time.
fn rate_sought(case: &Case) -> f64 {
    LN_2 / case.observation_mcs
}

fn first_guess(case: &Case) -> Case {
    let ln_lifetime = -libm::log(rate_sought(case));
    case.at_field(forecast::field_with_lifetime(&case.model, ln_lifetime))
}

pub struct Limit;

impl Listed for Limit {
    const MEASURED: fn(Vec<Self::Estimates>) -> Measured = Measured::Limits;
}

impl Measure for Limit {
    type Unit = Search;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = FieldLimit;

    fn start(case: &Case, index: u32) -> Search {
        let (guess, stream) = (first_guess(case), case.stream(index));
        if case.observation_mcs < SHORT_OBSERVATION {
            return Search::ByRuns(Box::new(Staircase::new(&guess, stream)));
        }
        Search::ByRates(Box::new(RateSearch::new(&guess, stream, index)))
    }

    fn advance(unit: &mut Search) -> Option<Record> {
        match unit {
            Search::ByRuns(staircase) => staircase.advance(),
            Search::ByRates(search) => match search.advance()? {
                Conclusion::Done(record) => Some(record),
                Conclusion::NeedsDirectRuns(case) => {
                    let staircase = Staircase::new(&case, search.stream);
                    *unit = Search::ByRuns(Box::new(staircase));
                    None
                }
            },
        }
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> FieldLimit {
        FieldLimit::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        match FieldLimit::new(sample) {
            FieldLimit { verdict: Verdict::Doubt(_), .. } => Precision::Unknown,
            limit => Precision::of(limit.h_b_max),
        }
    }

    fn flaw(case: &Case, stream: u32, record: &Record) -> Option<&'static str> {
        audit::flaw(&case.model, stream).filter(|_| !record.is_direct())
    }

    fn cost(case: &Case) -> f64 {
        let (guess, model) = (first_guess(case), &case.model);
        if case.observation_mcs
            < SHORT_OBSERVATION.max(SETTLINGS_PER_OBSERVATION * forecast::settling_mcs(model))
        {
            f64::from(by_runs::RUNS)
                * forecast::replica_seconds(&guess, case.thresholds().nucleation)
        } else {
            let successes = by_rates::careful_successes(forecast::steepness(&guess));
            let runs = if model.lone_patch().is_some() { RUNS_FROM_A_GOOD_GUESS } else { 2.0 };
            runs * forecast::sampling_seconds(&guess, successes)
        }
    }
}
