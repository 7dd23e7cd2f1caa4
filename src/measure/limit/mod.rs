//! `limit`: H_b^max, the field at which half of the replicas nucleate within the observation time.
//!
//! A unit is one whole search, whose last runs probe both sides of its own answer. The answer
//! is then fitted to the probes of all units, because a mean of their own answers would be biased.

mod by_rates;
mod by_runs;
#[cfg(test)]
mod tests;

use super::rate::Obstacle;
use super::{Measure, Sample, forecast};
use crate::engine::Stream;
use crate::estimate::Estimate;
use crate::model::{Model, Point};
use crate::root::root;
use crate::scan::Physics;
use crate::stats::{Moments, Response, crossing, jackknife};
use by_rates::RateSearch;
use by_runs::Staircase;
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;

const LOWEST_FIELD: f64 = 1e-4;
const HIGHEST_FIELD: f64 = 10.0;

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
    /// By rates: the distance from the answer, in the forecast of ln τ, within which probes count.
    pub reach: f64,
    /// By rates: the time that leaving the basin takes once it has begun.
    pub transit_mcs: f64,
    pub obstacle: Option<Obstacle>,
}

#[derive(Serialize, Deserialize)]
pub enum Search {
    ByRates(Box<RateSearch>),
    ByRuns(Box<Staircase>),
}

/// Whether the observation is too short, beside the waiting time, for the decay to be exponential.
fn needs_direct_runs(physics: &Physics, point: Point) -> bool {
    physics.observation_mcs < (15.0 * forecast::settling_mcs(&physics.model(point))).max(3e5)
}

/// ln of the mean of an exponential whose median is the observation time.
fn ln_lifetime_sought(physics: &Physics) -> f64 {
    libm::log(physics.observation_mcs / LN_2)
}

/// The field at which the forecast is `ln_tau`, or the end of the range that comes nearest.
fn field_with_forecast(model: &Model, ln_tau: f64) -> f64 {
    let excess = |ln_h: f64| forecast::ln_lifetime(model, libm::exp(ln_h)) - ln_tau;
    let (lowest, highest) = (libm::log(LOWEST_FIELD), libm::log(HIGHEST_FIELD));
    libm::exp(root(lowest, highest, excess).unwrap_or(if excess(highest) > 0.0 {
        highest
    } else {
        lowest
    }))
}

fn first_guess(physics: &Physics, point: Point) -> Point {
    Point { h_b: field_with_forecast(&physics.model(point), ln_lifetime_sought(physics)), ..point }
}

pub struct Limit;

impl Measure for Limit {
    type Unit = Search;
    type Record = Record;

    fn start(physics: &Physics, point: Point, index: u32) -> Search {
        let (guess, stream) =
            (first_guess(physics, point), Stream::new(physics.seed, point, index));
        if needs_direct_runs(physics, point) {
            Search::ByRuns(Box::new(Staircase::new(physics, guess, stream)))
        } else {
            Search::ByRates(Box::new(RateSearch::new(
                physics,
                guess,
                stream,
                index.is_multiple_of(2),
            )))
        }
    }

    fn advance(unit: &mut Search) -> Option<Record> {
        match unit {
            Search::ByRates(search) => search.advance(),
            Search::ByRuns(staircase) => staircase.advance(),
        }
    }

    fn cost(physics: &Physics, point: Point) -> f64 {
        let guess = first_guess(physics, point);
        if needs_direct_runs(physics, point) {
            f64::from(by_runs::RUNS)
                * forecast::replica_seconds(physics, guess, physics.thresholds.nucleation)
        } else {
            2.0 * super::rate::sampling_seconds(physics, guess, by_rates::successes(physics, guess))
        }
    }
}

pub struct FieldLimit {
    pub point: Point,
    pub model: Model,
    pub h_b_max: Estimate,
    pub units: usize,
    pub direct: bool,
    pub obstacle: Option<Obstacle>,
    /// The transit time as a share of the observation. Taking the decay as exponential neglects it.
    pub transit_share: f64,
}

impl FieldLimit {
    pub fn new(physics: &Physics, sample: &Sample<Record>) -> Self {
        let (point, model) = (sample.point, physics.model(sample.point));
        let direct = sample
            .records()
            .next()
            .map_or(needs_direct_runs(physics, point), |record| record.direct);
        let obstacle = sample.records().find_map(|record| record.obstacle);
        // The forecast serves only as an abscissa along which ln τ is straight.
        let abscissa =
            |h_b: f64| if direct { h_b.ln() } else { -forecast::ln_lifetime(&model, h_b) };
        let field = |x: f64| if direct { x.exp() } else { field_with_forecast(&model, -x) };
        // Probes made on the way count if their field is near the answer, whatever their outcome.
        let median = |value: &dyn Fn(&Record) -> Option<f64>| {
            let mut values: Vec<f64> = sample.records().filter_map(value).collect();
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied().unwrap_or(0.0)
        };
        let centre = median(&|record| record.probes.last().map(|probe| abscissa(probe.h_b)));
        let reach = if direct { f64::INFINITY } else { median(&|record| Some(record.reach)) };
        let probes = |record: &Record| {
            let probes = record
                .probes
                .iter()
                .map(|probe| (abscissa(probe.h_b), probe.outcome, probe.weight));
            probes.filter(|&(x, ..)| (x - centre).abs() <= reach).collect()
        };
        let units: Vec<Vec<(f64, f64, f64)>> =
            sample.records().filter(|record| record.direct == direct).map(probes).collect();
        let response = if direct { Response::Outcome } else { Response::Rate };
        let x = jackknife(&units, |units| {
            crossing(&units.flatten().copied().collect::<Vec<_>>(), response)
        });
        Self {
            point,
            model,
            h_b_max: if obstacle.is_some() {
                Estimate::Undetermined(crate::estimate::Reason::NoFieldFound)
            } else {
                x.map(field)
            },
            units: units.len(),
            direct,
            obstacle,
            transit_share: Moments::of(sample.records().map(|record| record.transit_mcs)).mean
                / physics.observation_mcs,
        }
    }
}
