//! The search for a long observation. Each rate says where the field should be, and the next is
//! taken to one side of that, until two careful ones have been taken near it.

use super::{Probe, Record, field_with_forecast, ln_lifetime_sought};
use crate::engine::Stream;
use crate::measure::forecast;
use crate::measure::rate::{self, Sampling};
use crate::model::Point;
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

/// Enough to tell the way, while the search is far off.
const ROUGH_SUCCESSES: u32 = 8;
const MOST_RUNS: usize = 32;
/// A run is near if it misses ln τ by less than this many straddles.
const NEAR: f64 = 3.0;
/// Sets the streams of one unit's runs apart; each run uses fewer branches than this.
const BRANCHES_PER_RUN: u32 = 32;

/// Where ln τ changes slowly with the field, it must be known better to give the field as well.
pub fn successes(physics: &Physics, point: Point) -> u32 {
    let ln_tau = |h_b: f64| forecast::ln_lifetime(&physics.model(point), h_b);
    let steepness = (ln_tau(0.99 * point.h_b) - ln_tau(point.h_b)) / 0.01;
    (1.5e5 / (steepness * steepness)).clamp(ROUGH_SUCCESSES.into(), 400.0) as u32
}

/// How far to one side a run aims, in ln τ. It is a little more than the run's own error: enough to
/// fix the fit's slope, and no more, since ln τ may curve.
fn straddle(successes: u32) -> f64 {
    (4.0 / f64::from(successes).sqrt()).min(1.0)
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Miss {
    forecast: f64,
    ln_tau: f64,
    /// A difference below this may be noise.
    tolerance: f64,
}

#[derive(Serialize, Deserialize)]
pub struct RateSearch {
    physics: Physics,
    /// Where the present run is.
    point: Point,
    stream: Stream,
    sampling: Sampling,
    /// The present run's, if it is a careful one.
    careful_successes: Option<u32>,
    /// Whether the run before it was careful and near, so that this one is the last.
    last: bool,
    side: f64,
    /// How far the forecast must move to move ln τ by one: about 1, wherever the theory holds.
    gain: f64,
    history: Vec<Miss>,
    record: Record,
}

impl RateSearch {
    pub fn new(physics: &Physics, guess: Point, stream: Stream, start_low: bool) -> Self {
        let (side, successes) = (if start_low { 1.0 } else { -1.0 }, successes(physics, guess));
        let forecast = ln_lifetime_sought(physics) + side * straddle(successes);
        let point = Point { h_b: field_with_forecast(&physics.model(guess), forecast), ..guess };
        let sampling = Sampling::new(physics, point, stream, successes);
        Self {
            physics: *physics,
            point,
            stream,
            sampling,
            careful_successes: Some(successes),
            last: false,
            side,
            gain: 1.0,
            history: Vec::new(),
            record: Record::default(),
        }
    }

    pub fn advance(&mut self) -> Option<Record> {
        let run = self.sampling.advance()?;
        let (model, sought) = (self.physics.model(self.point), ln_lifetime_sought(&self.physics));
        if run.obstacle.is_some() || self.history.len() == MOST_RUNS {
            return Some(Record { obstacle: run.obstacle, ..Record::default() });
        }
        let tolerance = NEAR * straddle(self.careful_successes.unwrap_or(ROUGH_SUCCESSES));
        if self.careful_successes.is_some() {
            self.record_probe(&run, libm::exp(sought));
        }
        if self.last {
            return Some(Record { reach: tolerance * self.gain, ..self.record.clone() });
        }
        // A run in which no trial got through says only that the lifetime is long.
        let ln_tau = rate::lifetime([&run].into_iter()).map_or(NEAR, |tau| libm::log(tau) - sought);
        let miss =
            Miss { forecast: forecast::ln_lifetime(&model, self.point.h_b), ln_tau, tolerance };
        self.adjust_gain(miss);

        (self.last, self.side) =
            (self.careful_successes.is_some() && ln_tau.abs() < tolerance, -self.side);
        self.careful_successes =
            (ln_tau.abs() < NEAR).then(|| successes(&self.physics, self.point));
        let aim = self.careful_successes.map_or(0.0, |successes| self.side * straddle(successes));
        self.point.h_b = field_with_forecast(
            &model,
            miss.forecast + (aim - ln_tau.clamp(-6.0, 6.0)) * self.gain,
        );
        let stream = self.stream.branch(self.history.len() as u32 * BRANCHES_PER_RUN);
        self.sampling = Sampling::new(
            &self.physics,
            self.point,
            stream,
            self.careful_successes.unwrap_or(ROUGH_SUCCESSES),
        );
        None
    }

    /// Takes the secant to the latest run that differs by more than the noise.
    fn adjust_gain(&mut self, miss: Miss) {
        let is_distinct = |earlier: &&Miss| {
            (earlier.ln_tau - miss.ln_tau).abs() > earlier.tolerance.max(miss.tolerance)
        };
        if let Some(earlier) = self.history.iter().rev().find(is_distinct) {
            self.gain = ((miss.forecast - earlier.forecast) / (miss.ln_tau - earlier.ln_tau))
                .clamp(0.05, 100.0);
        } else if !self.history.is_empty() && miss.ln_tau.abs() >= miss.tolerance {
            self.gain *= 1.5;
        }
        self.history.push(miss);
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
