//! The search for a long observation: rough rates home in, then two careful ones straddle the field.

use super::{Probe, Record, field_with_forecast, ln_lifetime_sought};
use crate::engine::Stream;
use crate::measure::forecast;
use crate::measure::rate::{self, Sampling};
use crate::model::Point;
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

const ROUGH_SUCCESSES: u32 = 16;
const MOST_ROUGH_RUNS: u32 = 24;
/// A rough run that misses ln τ by less than this has found the neighbourhood.
const NEAR: f64 = 1.5;
/// The probes lie this far to either side, in ln τ.
const STRADDLE: f64 = 0.6;
/// Sets the streams of one unit's runs apart; each run uses fewer branches than this.
const BRANCHES_PER_RUN: u32 = 32;

/// Where ln τ changes slowly with the field, it must be known better to give the field as well.
pub fn successes(physics: &Physics, point: Point) -> u32 {
    let ln_tau = |h_b: f64| forecast::ln_lifetime(&physics.model(point), h_b);
    let steepness = (ln_tau(0.99 * point.h_b) - ln_tau(point.h_b)) / 0.01;
    (2e5 / (steepness * steepness)).clamp(32.0, 400.0) as u32
}

#[derive(Serialize, Deserialize)]
pub struct RateSearch {
    physics: Physics,
    /// Where the present run is.
    point: Point,
    stream: Stream,
    runs: u32,
    sampling: Sampling,
    /// Each rough run's forecast, and how far its ln τ missed.
    rough: Vec<(f64, f64)>,
    /// How far the forecast must move to move ln τ by one: about 1, wherever the theory holds.
    gain: f64,
    /// The forecast of ln τ at the field that the rough runs found.
    found: Option<f64>,
    record: Record,
}

impl RateSearch {
    pub fn new(physics: &Physics, guess: Point, stream: Stream) -> Self {
        let sampling = Sampling::new(physics, guess, stream, ROUGH_SUCCESSES);
        Self {
            physics: *physics,
            point: guess,
            stream,
            runs: 0,
            sampling,
            rough: Vec::new(),
            gain: 1.0,
            found: None,
            record: Record::default(),
        }
    }

    pub fn advance(&mut self) -> Option<Record> {
        let run = self.sampling.advance()?;
        self.runs += 1;
        self.record.obstacle = run.obstacle;
        let (model, sought) = (self.physics.model(self.point), ln_lifetime_sought(&self.physics));
        let next_forecast = if let Some(found) = self.found {
            self.record_probe(&run, libm::exp(sought));
            found - STRADDLE * self.gain
        } else {
            // A run in which no trial got through says only that the lifetime is long.
            let miss =
                rate::lifetime([&run].into_iter()).map_or(3.0, |tau| libm::log(tau) - sought);
            let forecast = forecast::ln_lifetime(&model, self.point.h_b);
            self.adjust_gain(forecast, miss);
            let corrected = forecast - miss.clamp(-6.0, 6.0) * self.gain;
            self.found = (miss.abs() < NEAR).then_some(corrected);
            self.found.map_or(corrected, |found| found + STRADDLE * self.gain)
        };
        let lost = self.found.is_none() && self.runs == MOST_ROUGH_RUNS;
        if self.record.probes.len() == 2 || run.obstacle.is_some() || lost {
            return Some(self.record.clone());
        }
        self.point.h_b = field_with_forecast(&model, next_forecast);
        let successes = if self.found.is_some() {
            successes(&self.physics, self.point)
        } else {
            ROUGH_SUCCESSES
        };
        self.sampling = Sampling::new(
            &self.physics,
            self.point,
            self.stream.branch(self.runs * BRANCHES_PER_RUN),
            successes,
        );
        None
    }

    /// Takes the secant to the latest rough run that differs by more than the noise.
    fn adjust_gain(&mut self, forecast: f64, miss: f64) {
        let distinct =
            self.rough.iter().rev().find(|(_, earlier)| (earlier - miss).abs() > 2.0 * NEAR);
        if let Some((earlier_forecast, earlier)) = distinct {
            self.gain = ((forecast - earlier_forecast) / (miss - earlier)).clamp(0.05, 100.0);
        } else if !self.rough.is_empty() && miss.abs() >= NEAR {
            self.gain *= 1.5;
        }
        self.rough.push((forecast, miss));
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
