//! The search for a long observation. Each rate says where the field should be, and the next is
//! taken just to one side of that, until two careful ones have been taken near it.

use super::{Probe, Record, field_with_forecast, ln_lifetime_sought};
use crate::engine::Stream;
use crate::measure::forecast;
use crate::measure::rate::{self, Sampling};
use crate::model::Point;
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

/// Enough to tell the way, while the search is far off.
const ROUGH_SUCCESSES: u32 = 16;
const MOST_RUNS: usize = 32;
/// A run that misses ln τ by less than this is in the neighbourhood.
const NEAR: f64 = 2.5;
/// Runs aim this far to one side, in ln τ, and then to the other.
const STRADDLE: f64 = 0.4;
/// Sets the streams of one unit's runs apart; each run uses fewer branches than this.
const BRANCHES_PER_RUN: u32 = 32;

/// Where ln τ changes slowly with the field, it must be known better to give the field as well.
pub fn successes(physics: &Physics, point: Point) -> u32 {
    let ln_tau = |h_b: f64| forecast::ln_lifetime(&physics.model(point), h_b);
    let steepness = (ln_tau(0.99 * point.h_b) - ln_tau(point.h_b)) / 0.01;
    (1.5e5 / (steepness * steepness)).clamp(ROUGH_SUCCESSES.into(), 400.0) as u32
}

#[derive(Serialize, Deserialize)]
pub struct RateSearch {
    physics: Physics,
    /// Where the present run is.
    point: Point,
    stream: Stream,
    sampling: Sampling,
    /// Whether the present run is a careful one.
    careful: bool,
    /// Whether the run before it was careful and near, so that this one is the last.
    last: bool,
    side: f64,
    /// Each run's forecast, and how far its ln τ missed.
    history: Vec<(f64, f64)>,
    record: Record,
}

impl RateSearch {
    pub fn new(physics: &Physics, guess: Point, stream: Stream, start_low: bool) -> Self {
        let side = if start_low { STRADDLE } else { -STRADDLE };
        let point = Point {
            h_b: field_with_forecast(&physics.model(guess), ln_lifetime_sought(physics) + side),
            ..guess
        };
        let sampling = Sampling::new(physics, point, stream, successes(physics, point));
        let record = Record { gain: 1.0, ..Record::default() };
        Self {
            physics: *physics,
            point,
            stream,
            sampling,
            careful: true,
            last: false,
            side,
            history: Vec::new(),
            record,
        }
    }

    pub fn advance(&mut self) -> Option<Record> {
        let run = self.sampling.advance()?;
        let (model, sought) = (self.physics.model(self.point), ln_lifetime_sought(&self.physics));
        if run.obstacle.is_some() || self.history.len() == MOST_RUNS {
            return Some(Record { obstacle: run.obstacle, ..Record::default() });
        }
        if self.careful {
            self.record_probe(&run, libm::exp(sought));
        }
        if self.last {
            return Some(self.record.clone());
        }
        // A run in which no trial got through says only that the lifetime is long.
        let miss = rate::lifetime([&run].into_iter()).map_or(NEAR, |tau| libm::log(tau) - sought);
        let (forecast, near) = (forecast::ln_lifetime(&model, self.point.h_b), miss.abs() < NEAR);
        self.adjust_gain(forecast, miss);
        (self.last, self.careful, self.side) = (self.careful && near, near, -self.side);
        self.point.h_b = field_with_forecast(
            &model,
            forecast + (self.side - miss.clamp(-6.0, 6.0)) * self.record.gain,
        );
        let successes = if near { successes(&self.physics, self.point) } else { ROUGH_SUCCESSES };
        let stream = self.stream.branch(self.history.len() as u32 * BRANCHES_PER_RUN);
        self.sampling = Sampling::new(&self.physics, self.point, stream, successes);
        None
    }

    /// Takes the secant to the latest run that differs by more than the noise.
    fn adjust_gain(&mut self, forecast: f64, miss: f64) {
        let distinct = self.history.iter().rev().find(|(_, earlier)| (earlier - miss).abs() > NEAR);
        if let Some((earlier_forecast, earlier)) = distinct {
            self.record.gain =
                ((forecast - earlier_forecast) / (miss - earlier)).clamp(0.05, 100.0);
        } else if !self.history.is_empty() && miss.abs() >= NEAR {
            self.record.gain *= 1.5;
        }
        self.history.push((forecast, miss));
    }

    fn record_probe(&mut self, run: &rate::Record, lifetime_sought: f64) {
        let direct_rate = f64::from(run.replicas) / run.direct_mcs;
        let (rate, weight) = run
            .escape
            .map_or((direct_rate, 1.0), |escape| (escape.rate / escape.exposure, escape.exposure));
        self.record.probes.push(Probe {
            h_b: self.point.h_b,
            outcome: rate * lifetime_sought,
            weight,
        });
        self.record.transit_mcs =
            run.escape.map_or(self.record.transit_mcs, |escape| escape.transit_mcs);
    }
}
