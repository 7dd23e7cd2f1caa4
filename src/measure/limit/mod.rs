//! `limit`: H_b^max, the field at which half of the replicas nucleate within the observation time.
//!
//! A unit is one whole search, whose last runs probe both sides of its own answer. The answer
//! is then fitted to the probes of all units, because a mean of their own answers would be biased.

mod by_rates;
mod by_runs;
mod field;
#[cfg(test)]
mod tests;

pub use field::FieldLimit;

use super::rate::audit::{self, Audit};
use super::rate::{Choices, Obstacle};
use super::{Measure, forecast};
use crate::engine::Stream;
use crate::model::Point;
use crate::scan::Physics;
use by_rates::{Conclusion, RateSearch};
use by_runs::Staircase;
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;

/// The highest that a scan may ask for.
const HIGHEST_FIELD: f64 = 100.0;
/// Direct runs that are shorter than this cost less than forward flux sampling does.
const SHORT_OBSERVATION: f64 = 3e5;

/// One measurement.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Probe {
    pub h_b: f64,
    /// By rates: the rate over the one sought. By runs: 1 if the replica nucleated in time, else 0.
    pub outcome: f64,
    pub weight: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// Whether the probes are direct runs, rather than rates.
    pub direct: bool,
    /// In the order made. Empty if the search found no field with a lifetime near the one sought.
    pub probes: Vec<Probe>,
    /// By rates: the time that leaving the basin takes once it has begun.
    pub transit_mcs: f64,
    pub obstacle: Option<Obstacle>,
    /// By rates: how the last run was made, and its audit. Format 1 has neither.
    #[serde(default)]
    pub choices: Option<Choices>,
    #[serde(default)]
    pub audit: Option<Audit>,
}

#[derive(Serialize, Deserialize)]
pub enum Search {
    ByRates(Box<RateSearch>),
    ByRuns(Box<Staircase>),
}

/// The rate of an exponential decay whose median is the observation time.
fn rate_sought(physics: &Physics) -> f64 {
    LN_2 / physics.observation_mcs
}

fn first_guess(physics: &Physics, point: Point) -> Point {
    let ln_lifetime = -libm::log(rate_sought(physics));
    Point { h_b: forecast::field_with_lifetime(&physics.model(point), ln_lifetime), ..point }
}

pub struct Limit;

impl Measure for Limit {
    type Unit = Search;
    type Record = Record;

    fn start(physics: &Physics, point: Point, index: u32) -> Search {
        let (guess, stream) =
            (first_guess(physics, point), Stream::new(physics.seed, point, index));
        if physics.observation_mcs < SHORT_OBSERVATION {
            return Search::ByRuns(Box::new(Staircase::new(physics, guess, stream)));
        }
        let side = if index.is_multiple_of(2) { -1.0 } else { 1.0 };
        Search::ByRates(Box::new(RateSearch::new(physics, guess, stream, side)))
    }

    fn advance(unit: &mut Search) -> Option<Record> {
        match unit {
            Search::ByRuns(staircase) => staircase.advance(),
            Search::ByRates(search) => match search.advance()? {
                Conclusion::Done(record) => Some(record),
                Conclusion::NeedsDirectRuns(point) => {
                    let staircase = Staircase::new(&search.physics, point, search.stream);
                    *unit = Search::ByRuns(Box::new(staircase));
                    None
                }
            },
        }
    }

    fn flaw(physics: &Physics, point: Point, stream: u32, record: &Record) -> Option<&'static str> {
        audit::flaw(&physics.model(point), stream).filter(|_| !record.direct)
    }

    fn cost(physics: &Physics, point: Point) -> f64 {
        let (guess, model) = (first_guess(physics, point), physics.model(point));
        if physics.observation_mcs < SHORT_OBSERVATION.max(15.0 * forecast::settling_mcs(&model)) {
            f64::from(by_runs::RUNS)
                * forecast::replica_seconds(physics, guess, physics.thresholds.nucleation)
        } else {
            let successes = by_rates::careful_successes(forecast::steepness(&model, guess.h_b));
            2.0 * forecast::sampling_seconds(physics, guess, successes)
        }
    }
}
