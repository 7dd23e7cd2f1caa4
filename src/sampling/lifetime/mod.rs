//! The mean lifetime of the metastable state, by forward flux sampling or by direct runs.
//!
//! A [`pilot`] chooses between the two and sets their effort. It draws from a stream that all units of a
//! point have in common, so each of them would make the same [`UnitPlan`], and the first to finish it may hand it
//! to the others. No result of the pilot enters the lifetime, so its choice biases nothing.

mod direct;
mod options;
mod pilot;
#[cfg(test)]
mod tests;

pub use direct::DirectResult;
pub use options::Options;
pub use pilot::UnitPlan;

use super::Setup;
use super::forward_flux::{Choices, Failure, FluxPilot, FluxRun, RunResult};
use super::replica::Snapshot;
use crate::lattice::engine::Stream;
use direct::DirectRuns;
use pilot::Pilot;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How the rate measure finds a lifetime.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Method {
    /// Whichever of the other two a pilot run finds cheaper, at each point.
    #[default]
    #[serde(rename = "auto")]
    Auto,
    /// Forward flux sampling, which reaches any lifetime.
    #[serde(rename = "forward flux")]
    ForwardFlux,
    /// The mean time of replicas that are watched until they nucleate.
    #[serde(rename = "direct runs")]
    DirectRuns,
}

pub enum LifetimeResult {
    ForwardFlux(Box<RunResult>),
    DirectRuns(DirectResult),
    /// The pilot could go no further.
    Stopped(Failure, Choices),
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Pilot(Box<Pilot>),
    Planned,
    /// The common pilot met an obstacle, perhaps by chance, so the unit tries a small one of its own.
    OwnPilot(Box<FluxPilot>),
    ForwardFlux(Box<FluxRun>),
    DirectRuns(Box<DirectRuns>),
}

#[derive(Serialize, Deserialize)]
pub struct LifetimeSampler {
    setup: Setup,
    options: Options,
    stream: Stream,
    keeps_paths: bool,
    plan: Option<Arc<UnitPlan>>,
    /// The work of a unit over that of the pilot, if it has made the pilot itself and its plan tells.
    pub pilots_per_unit: Option<f64>,
    phase: Phase,
}

impl LifetimeSampler {
    pub fn new(
        setup: &Setup,
        method: Method,
        options: Options,
        common: Stream,
        own: Stream,
    ) -> Self {
        let phase = Phase::Pilot(Box::new(Pilot::new(setup, method, options, common)));
        Self {
            setup: setup.clone(),
            options,
            stream: own,
            keeps_paths: false,
            plan: None,
            pilots_per_unit: None,
            phase,
        }
    }

    /// `None` until its pilot has ended.
    pub fn plan(&self) -> Option<&Arc<UnitPlan>> {
        self.plan.as_ref()
    }

    /// Takes the plan that its pilot would have made, unless it has one.
    pub fn adopt(&mut self, plan: &Arc<UnitPlan>) {
        if self.plan.is_none() {
            (self.plan, self.phase) = (Some(plan.clone()), Phase::Planned);
        }
    }

    pub fn advance(&mut self) -> Option<LifetimeResult> {
        let Self { setup, options, stream, keeps_paths, .. } = self;
        self.phase = match &mut self.phase {
            Phase::Pilot(pilot) => {
                let plan = pilot.advance()?;
                self.pilots_per_unit = plan.work().map(|work| work / pilot.work());
                self.plan = Some(Arc::new(plan));
                Phase::Planned
            }
            Phase::Planned => {
                match self.plan.as_deref()? {
                    UnitPlan::ForwardFlux(production) => {
                        Phase::ForwardFlux(Box::new(production.run(setup, *stream, *keeps_paths)))
                    }
                    UnitPlan::DirectRuns(plan, basins) => Phase::DirectRuns(Box::new(
                        DirectRuns::new(setup, (plan, basins), options, *stream, *keeps_paths),
                    )),
                    UnitPlan::OwnPilots => {
                        let options = options.forward_flux;
                        Phase::OwnPilot(Box::new(FluxPilot::new(
                            setup,
                            options,
                            options.pilot_successes,
                            *stream,
                        )))
                    }
                    UnitPlan::TooSlow(choices) => {
                        return Some(LifetimeResult::Stopped(Failure::TooSlow, *choices));
                    }
                }
            }
            Phase::OwnPilot(pilot) => match pilot.advance()? {
                Ok(production) => {
                    Phase::ForwardFlux(Box::new(production.run(setup, *stream, *keeps_paths)))
                }
                Err((failure, choices)) => return Some(LifetimeResult::Stopped(failure, choices)),
            },
            Phase::ForwardFlux(run) => {
                return run.advance().map(|result| LifetimeResult::ForwardFlux(Box::new(result)));
            }
            Phase::DirectRuns(runs) => return runs.advance().map(LifetimeResult::DirectRuns),
        };
        None
    }

    /// Makes the whole run, and returns one of its transition paths, if any reached the threshold.
    pub fn transition_path(mut self) -> Option<Vec<Snapshot>> {
        self.keeps_paths = true;
        let result = std::iter::repeat_with(|| self.advance()).flatten().next()?;
        match (self.phase, result) {
            (Phase::ForwardFlux(run), LifetimeResult::ForwardFlux(result))
                if result.basins.is_ok() =>
            {
                run.transition_path()
            }
            (Phase::DirectRuns(runs), _) => Some(runs.into_path()).filter(|path| !path.is_empty()),
            _ => None,
        }
    }
}
