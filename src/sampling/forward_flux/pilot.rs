//! The pilot run, which decides on the window and guides the production runs. Its rates are discarded.

use super::run::FluxRun;
use super::strategy::Strategy;
use super::{CRITERIA, Choices, Failure, Guide, Options};
use crate::lattice::engine::Stream;
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::{Setup, multispin};
use serde::{Deserialize, Serialize};

/// A production run is cut off only at this share of the lowest rate, so that no run is lost to its noise.
const MARGIN_OF_PRODUCTION: f64 = 1e-9;
/// A pilot makes at most so many runs from its stream. A production run takes the next.
const MOST_PILOT_RUNS: u32 = 2;

/// How production runs are to be made.
#[derive(Clone, Serialize, Deserialize)]
pub struct Production {
    pub strategy: Strategy,
    pub guide: Guide,
}

impl Production {
    /// One that `keeps_paths` makes the same trials, and stops at the threshold.
    pub fn run(&self, setup: &Setup, stream: Stream, keeps_paths: bool) -> FluxRun {
        let strategy = Strategy { tests_threshold: !keeps_paths, keeps_paths, ..self.strategy };
        FluxRun::new(setup, strategy, stream, MOST_PILOT_RUNS).guided_by(self.guide.clone())
    }
}

#[derive(Serialize, Deserialize)]
pub struct FluxPilot {
    setup: Setup,
    stream: Stream,
    run: FluxRun,
    /// That of any run that was given up.
    earlier_work: f64,
}

impl FluxPilot {
    /// With so many `successes` at each interface.
    pub fn new(setup: &Setup, options: Options, successes: u32, stream: Stream) -> Self {
        let strategy = Strategy {
            successes,
            may_use_vectors: successes >= options.guiding_successes && multispin::is_allowed(setup),
            ..Strategy::pilot(options, window_for_nucleation(setup))
        };
        Self {
            setup: setup.clone(),
            stream,
            run: FluxRun::new(setup, strategy, stream, 0),
            earlier_work: 0.0,
        }
    }

    pub fn work(&self) -> f64 {
        self.earlier_work + self.run.whole_work()
    }

    pub fn advance(&mut self) -> Option<Result<Production, (Failure, Choices)>> {
        let result = self.run.advance()?;
        let (pilot, options) = (result.strategy, result.strategy.options);
        match result.basins {
            Ok(basins) => {
                let successes = options.successes_for(result.interfaces as f64);
                let strategy = Strategy {
                    // Where every replica nucleated first, even a brief state is better than none to sample.
                    least_settling_work: match basins.is_empty() {
                        true => options.least_work_of_brief_basin,
                        false => pilot.least_settling_work,
                    },
                    successes,
                    is_pilot: false,
                    lowest_rate: MARGIN_OF_PRODUCTION * CRITERIA.lowest_rate,
                    ..pilot
                };
                Some(Ok(Production { strategy, guide: self.run.guide_for(successes) }))
            }
            // The lifetime outlasts the window, so try again without one.
            Err(Failure::TooSlow) if pilot.lowest_rate > CRITERIA.lowest_rate => {
                let may_use_vectors =
                    pilot.may_use_vectors && multispin::cost_per_mcs(&self.setup, None).is_some();
                let strategy = Strategy {
                    successes: pilot.successes,
                    may_use_vectors,
                    ..Strategy::pilot(options, None)
                };
                self.earlier_work = self.work();
                self.run = FluxRun::new(&self.setup, strategy, self.stream, 1);
                None
            }
            Err(failure) => Some(Err((failure, result.choices))),
        }
    }
}
