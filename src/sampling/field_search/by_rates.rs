//! The search for a long observation: the secant method on ln(rate), with rates from forward flux
//! sampling.
//!
//! Each rate says where the field should be, and the next run is made a little to one side of that,
//! until two production runs have been made near it. Where the first guess proves right, one is enough,
//! because other searches take the other side. The *miss* of a run is ln(its rate/the rate sought).

use super::decay::{Decay, needs_second_run};
use super::{CRITERIA, Findings, HIGHEST_FIELD, Options, Probe, rate_sought};
use crate::lattice::engine::Stream;
use crate::sampling::forward_flux::{
    BasinFindings, Failure, FluxRun, Obstacle, RunResult, Strategy,
};
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::threshold_test::ThresholdCounts;
use crate::sampling::{Setup, guess};
use crate::stats::Response;
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct PastRun {
    h_b: f64,
    miss: f64,
    /// A difference in the miss below this may be noise.
    tolerance: f64,
}

pub enum Conclusion {
    Done(Findings),
    /// The decay is not exponential, so direct runs must take over from the present field.
    NeedsDirectRuns,
}

#[derive(Serialize, Deserialize)]
pub struct RateSearch {
    /// At the field of the present run.
    pub setup: Setup,
    pub options: Options,
    pub stream: Stream,
    run: FluxRun,
    runs_begun: u32,
    /// The basins of a first run at this field, if it needed a second.
    first_of_pair: Option<Vec<BasinFindings>>,
    /// Whether the run before the present one was on target.
    is_last: bool,
    /// Whether it tests the threshold, and probes both sides even if the first guess is right.
    is_thorough: bool,
    /// The sign of the miss that the present run aims for.
    side: f64,
    /// d(miss)/dH_b, at first from theory and then from the runs.
    slope: f64,
    past: Vec<PastRun>,
    findings: Findings,
}

/// The strategy of a production run if `successes` is given, and otherwise of a pilot run.
fn strategy(
    setup: &Setup,
    options: &Options,
    successes: Option<u32>,
    is_thorough: bool,
) -> Strategy {
    let window =
        window_for_nucleation(setup).filter(|terms| terms.expiry() >= setup.observation_mcs);
    let pilot = Strategy::pilot(options.forward_flux, window);
    Strategy {
        successes: successes.unwrap_or(pilot.successes),
        is_pilot: successes.is_none(),
        lowest_rate: rate_sought(setup) * libm::exp(-options.largest_miss),
        horizon_mcs: setup.observation_mcs,
        tests_threshold: is_thorough && successes.is_some(),
        ..pilot
    }
}

fn stopped(obstacle: Obstacle) -> Conclusion {
    Conclusion::Done(Findings { obstacle: Some(obstacle), ..Findings::default() })
}

impl RateSearch {
    pub fn new(first: &Setup, options: Options, stream: Stream, index: u32) -> Self {
        let side = if index.is_multiple_of(2) { -1.0 } else { 1.0 };
        let steepness = guess::steepness(first);
        let successes = options.successes_at(steepness);
        let setup =
            first.at_field(first.h_b * (1.0 + side * options.offset(successes) / steepness));
        let is_thorough = index < options.thorough_searches;
        let strategy = strategy(&setup, &options, Some(successes), is_thorough);
        Self {
            run: FluxRun::new(&setup, strategy, stream, 0),
            runs_begun: 1,
            first_of_pair: None,
            setup,
            options,
            stream,
            is_last: false,
            is_thorough,
            side,
            slope: steepness / first.h_b,
            past: Vec::new(),
            findings: Findings::default(),
        }
    }

    pub fn advance(&mut self) -> Option<Conclusion> {
        let run = self.run.advance()?;
        self.after_run(&run)
    }

    fn after_run(&mut self, run: &RunResult) -> Option<Conclusion> {
        let (options, is_pilot) = (self.options, run.strategy.is_pilot);
        self.findings.count_replicas(run.direct.immediate, run.direct.replicas);
        let basins = run.basins.as_deref().unwrap_or_default();
        if !is_pilot && self.first_of_pair.is_none() && needs_second_run(basins) {
            self.first_of_pair = Some(basins.to_vec());
            self.run = self.next_run(run.strategy).after_pilot(&self.run);
            return None;
        }
        let first = self.first_of_pair.take().unwrap_or_default();
        let decay = Decay::of(&[&first, basins], &self.setup.model).filter(|_| run.basins.is_ok());
        let (rate, delay_mcs) = match (&run.basins, decay) {
            (Ok(_), None) => (f64::from(run.direct.replicas) / run.direct.mcs, f64::INFINITY),
            (Ok(_), Some(decay)) => (decay.rate, run.direct.arrival_mcs + decay.transit_mcs),
            (Err(Failure::TooSlow), _) => (0.0, 0.0),
            (Err(Failure::Horizon), _) => return Some(Conclusion::NeedsDirectRuns),
            (Err(Failure::Obstacle(obstacle)), _) => return Some(stopped(*obstacle)),
        };
        // A run in which no trial got through was unlucky, and says next to nothing.
        let died_out = rate == 0.0 && decay.is_some();
        let miss = if died_out { -1.0 } else { libm::log(rate / rate_sought(&self.setup)) };
        let miss = miss.clamp(-options.largest_miss, options.largest_miss);
        // No field is lower than 0, so there a rate that is too high is as near as one can get.
        let distance = if self.setup.h_b == 0.0 { (-miss).max(0.0) } else { miss.abs() };
        let is_near = distance < CRITERIA.nearby_miss;
        if is_near && CRITERIA.delays_per_observation * delay_mcs > self.setup.observation_mcs {
            return Some(Conclusion::NeedsDirectRuns);
        }
        if let Some(decay) = decay.filter(|_| !is_pilot) {
            self.record_probe(run, decay);
        }
        let offset = options.offset(run.strategy.successes);
        let tolerance = options.offsets_tolerated * offset;
        let noise = if died_out { f64::INFINITY } else { tolerance };
        self.adjust_slope(PastRun { h_b: self.setup.h_b, miss, tolerance: noise });
        let is_hit = self.past.len() == 1
            && !self.findings.probes.is_empty()
            && !died_out
            && (options.lowest_hit..options.highest_hit).contains(&(miss / offset));
        if self.is_last || (is_hit && !self.is_thorough) {
            return Some(Conclusion::Done(self.findings.clone()));
        }
        if self.past.len() == options.most_rate_runs {
            return Some(Conclusion::Done(Findings::default()));
        }
        self.begin_run(miss, is_near);
        self.is_last = !is_pilot && distance < tolerance;
        None
    }

    /// Moves to the next field, and begins a production run there if the last run was near.
    fn begin_run(&mut self, miss: f64, is_near: bool) {
        let (h_b, options) = (self.setup.h_b, &self.options);
        let successes = is_near.then(|| options.successes_at(self.slope * h_b));
        self.side = -self.side;
        let target = successes.map_or(0.0, |successes| self.side * options.offset(successes));
        // A barrier grows as 1/H_b, so 0 is tried only where the rate hardly depends on the field.
        let lowest = if self.slope * h_b < CRITERIA.nearby_miss { 0.0 } else { h_b / 2.0 };
        let highest = (2.0 * h_b).max(h_b + options.least_field_step).min(HIGHEST_FIELD);
        self.setup.h_b = (h_b + (target - miss) / self.slope).clamp(lowest, highest);
        self.run = self.next_run(strategy(&self.setup, options, successes, self.is_thorough));
    }

    fn next_run(&mut self, strategy: Strategy) -> FluxRun {
        self.runs_begun += 1;
        FluxRun::new(&self.setup, strategy, self.stream, self.runs_begun - 1)
    }

    /// Takes the secant to the latest run that differs by more than the noise. If there is none and
    /// the miss is still there, the steps have been too short.
    fn adjust_slope(&mut self, run: PastRun) {
        let secant = |earlier: &PastRun| {
            let rise = run.miss - earlier.miss;
            let slope = rise / (run.h_b - earlier.h_b);
            let is_distinct = rise.abs() > earlier.tolerance.max(run.tolerance);
            (is_distinct && slope > 0.0 && slope.is_finite()).then_some(slope)
        };
        if let Some(slope) = self.past.iter().rev().find_map(secant) {
            self.slope = slope;
        } else if !self.past.is_empty() && run.miss.abs() >= run.tolerance {
            self.slope /= 2.0;
        }
        self.past.push(run);
    }

    /// The probe's ratio is K/ln 2, where K is the hazard integrated over the observation.
    fn record_probe(&mut self, run: &RunResult, decay: Decay) {
        // The mean lifetime holds the whole transit, and the median holds ln 2 of the wait before it.
        let delay_mcs = run.direct.arrival_mcs + (1.0 - LN_2) * decay.transit_mcs;
        let waiting = (1.0 - delay_mcs / self.setup.observation_mcs).max(0.0);
        // If a share q is past the threshold at the quench, the mean of this sum is −ln(1 − q).
        let immediate: f64 = (1..=run.direct.immediate).map(|k| f64::from(k).recip()).sum();
        let ratio = decay.rate / rate_sought(&self.setup);
        let response =
            Response::Rate { ratio: waiting * ratio + immediate / LN_2, weight: decay.exposure };
        self.findings.probes.push(Probe { h_b: self.setup.h_b, response });
        self.findings.transit_mcs = decay.transit_mcs;
        self.findings.choices = Some(run.choices);
        for rates in run.basins.iter().flatten().filter_map(|basin| basin.rates.as_ref()) {
            let grew = rates.threshold_successes;
            let counts = ThresholdCounts { grew, fell: rates.threshold_trials - grew };
            self.findings.from_threshold = self.findings.from_threshold.plus(counts);
        }
    }
}
