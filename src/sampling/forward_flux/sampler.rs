//! One independent estimate of the rate: a pilot run, and then a production run.
//!
//! The pilot run decides on the window and on the number of trials in each channel. Its rates are discarded.

use super::run::{FluxRun, RunResult};
use super::strategy::Strategy;
use super::{CRITERIA, Failure, Options};
use crate::lattice::engine::Stream;
use crate::sampling::Setup;
use crate::sampling::replica::Snapshot;
use crate::sampling::replica::window_for_nucleation;
use serde::{Deserialize, Serialize};

/// A production run is cut off only at this share of the lowest rate, so that no run is lost to its noise.
const MARGIN_OF_PRODUCTION: f64 = 1e-9;

#[derive(Serialize, Deserialize)]
pub struct ForwardFlux {
    setup: Setup,
    stream: Stream,
    keeps_paths: bool,
    finished_runs: u32,
    run: FluxRun,
}

impl ForwardFlux {
    pub fn new(setup: &Setup, options: Options, stream: Stream) -> Self {
        let run =
            FluxRun::new(setup, Strategy::pilot(options, window_for_nucleation(setup)), stream, 0);
        Self { setup: setup.clone(), stream, keeps_paths: false, finished_runs: 0, run }
    }

    /// Returns the production run when it has ended, or the pilot run if that failed.
    pub fn advance(&mut self) -> Option<RunResult> {
        let result = self.run.advance()?;
        let (pilot, options) = (result.strategy, result.strategy.options);
        self.finished_runs += 1;
        let run = |strategy| FluxRun::new(&self.setup, strategy, self.stream, self.finished_runs);
        self.run = match &result.basins {
            Ok(basins) if pilot.is_pilot => run(Strategy {
                // Where every replica nucleated first, even a brief state is better than none to sample.
                least_settling_work: match basins.is_empty() {
                    true => options.least_work_of_brief_basin,
                    false => pilot.least_settling_work,
                },
                successes: options.successes_for(result.interfaces as f64),
                is_pilot: false,
                lowest_rate: MARGIN_OF_PRODUCTION * CRITERIA.lowest_rate,
                tests_threshold: !self.keeps_paths,
                keeps_paths: self.keeps_paths,
                ..pilot
            })
            .after_pilot(&self.run),
            // The lifetime outlasts the window, so try again without one.
            Err(Failure::TooSlow) if pilot.lowest_rate > CRITERIA.lowest_rate => {
                run(Strategy::pilot(options, None))
            }
            _ => return Some(result),
        };
        None
    }

    /// Makes the whole run, and returns one of its transition paths. There is none if no trial reached the
    /// threshold.
    pub fn transition_path(mut self) -> Option<Vec<Snapshot>> {
        self.keeps_paths = true;
        std::iter::repeat_with(|| self.advance()).flatten().next()?.basins.ok()?;
        self.run.transition_path()
    }
}
