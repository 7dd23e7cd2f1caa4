//! Small runs of forward flux sampling, which give a forecast the lifetime of replicas that seldom nucleate.

use crate::lattice::engine::EngineKind;
use crate::sampling::Setup;
use crate::sampling::forward_flux::{Failure, FluxRun, Options, Strategy};
use crate::sampling::replica::window_for_nucleation;
use crate::scan::Case;
use crate::stats::Moments;
use std::time::Instant;

/// A larger lattice would take too long to set up.
const MOST_SITES: u32 = 1 << 20;
/// A run stops at a lifetime of so many observations.
const LONGEST_LIFETIME: f64 = 1e4;
/// A scan of `rate` with the usual number of units takes about as long as so many of these runs.
const RUNS_PER_SCAN_OF_RATE: f64 = 150.0;

#[derive(Default)]
pub struct RoughRates {
    run: Option<FluxRun>,
    /// Per MCS, one for each run that has ended. It is 0 if the lifetime was too long to find.
    rates: Vec<f64>,
    pub seconds: f64,
    has_failed: bool,
}

impl RoughRates {
    /// Whether a further run could tell anything.
    pub fn can_improve(&self, Setup { model, h_b, .. }: &Setup) -> bool {
        let is_metastable = model.t < 1.0 && *h_b > 0.0;
        let is_too_slow = self.lifetime_mcs().is_some_and(f64::is_infinite);
        is_metastable && model.lattice.sites() <= MOST_SITES && !self.has_failed && !is_too_slow
    }

    /// The runs are of this `setup`, and take their random numbers from the `case`.
    pub fn advance(&mut self, setup: &Setup, case: &Case) {
        let started = Instant::now();
        let run = self.run.get_or_insert_with(|| {
            let setup = Setup { engine: EngineKind::Fast, ..setup.clone() };
            let strategy = Strategy {
                lowest_rate: (LONGEST_LIFETIME * setup.observation_mcs).recip(),
                ..Strategy::pilot(Options::DEFAULT, window_for_nucleation(&setup))
            };
            FluxRun::new(&setup, strategy, case.stream(self.rates.len() as u32), 1)
        });
        if let Some(result) = run.advance() {
            let before_basin = result.direct.mcs / f64::from(result.direct.replicas);
            match result.basins {
                Ok(_) => self.rates.push((before_basin + run.mcs_in_basins()).recip()),
                Err(Failure::TooSlow) => self.rates.push(0.0),
                Err(_) => self.has_failed = true,
            }
            self.run = None;
        }
        self.seconds += started.elapsed().as_secs_f64();
    }

    /// `None` until a run has ended.
    pub fn lifetime_mcs(&self) -> Option<f64> {
        let rates = Moments::of(self.rates.iter().copied());
        (rates.count > 0).then(|| rates.mean.recip())
    }

    /// What the same point would take with the measure `rate`.
    pub fn seconds_of_rate(&self) -> Option<f64> {
        let is_known = !self.rates.is_empty() && !self.has_failed;
        is_known.then(|| RUNS_PER_SCAN_OF_RATE * self.seconds / self.rates.len() as f64)
    }
}
