//! Crossing one interface of one channel.
//!
//! A cycle runs from λ_A over λ_0, and ends back at λ_A or outside the basin. The rate of leaving the basin
//! for some destination is exactly
//!
//! k = (probability that a cycle ends there) / (mean duration of a cycle),
//!
//! and the trials estimate both. The next interface and the number of trials are fixed beforehand, by
//! [`scouts`] that are then discarded or by a [`prediction`] from theory, so the estimates are unbiased.
//!
//! A trial that reaches another channel's highest interface passes into that channel with its weight, so
//! every path is counted once.

mod forcing;
mod plan;
mod prediction;
mod scouts;
mod trials;
mod weight_window;

pub use plan::Interface;
pub use prediction::Prediction;

use super::Failure;
use super::basin::{Catalogue, Cycles};
use super::order_parameter::UNREACHABLE;
use super::walker::Walker;
use plan::TrialPlan;
use rand_chacha::ChaCha8Rng;
use scouts::{ScoutReport, Scouts};
use serde::{Deserialize, Serialize};
use trials::InterfaceTrials;

#[derive(Serialize, Deserialize)]
enum Phase {
    Scouts(Scouts),
    Trials(Box<InterfaceTrials>),
    Done,
}

#[derive(Serialize, Deserialize)]
pub struct CrossingStage {
    pub interface: Interface,
    phase: Phase,
}

impl CrossingStage {
    pub fn new(
        interface: Interface,
        prediction: Option<&Prediction>,
        cycles: &Cycles,
        catalogue: &Catalogue,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Self {
        let phase = match prediction {
            Some(prediction) => {
                let plan = prediction.plan(interface.lambda, interface.successes, walker.options());
                Phase::Trials(Box::new(InterfaceTrials::new(
                    &interface, plan, cycles, walker, generator,
                )))
            }
            None => {
                let basin = &catalogue.0[interface.basin].basin;
                Phase::Scouts(Scouts::new(&interface, cycles, basin, walker, generator))
            }
        };
        Self { interface, phase }
    }

    /// Returns whether the interface's weight has been moved on.
    pub fn advance(
        &mut self,
        cycles: &mut Cycles,
        catalogue: &mut Catalogue,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<bool, Failure> {
        let interface = &self.interface;
        match &mut self.phase {
            Phase::Scouts(scouts) => {
                let plan = match scouts.advance(interface, cycles, catalogue, walker, generator)? {
                    None => return Ok(false),
                    Some(ScoutReport::Plan(plan)) => plan,
                    Some(ScoutReport::Negligible) => {
                        TrialPlan::new(UNREACHABLE, interface.successes)
                    }
                    Some(ScoutReport::Blocked(probability)) => {
                        cycles.unresolved += probability * interface.starts.weight();
                        TrialPlan::new(UNREACHABLE, interface.successes)
                    }
                };
                let trials = InterfaceTrials::new(interface, plan, cycles, walker, generator);
                self.phase = Phase::Trials(Box::new(trials));
            }
            Phase::Trials(trials) => {
                if trials.advance(interface, cycles, catalogue, walker, generator)?
                    && let Phase::Trials(trials) = std::mem::replace(&mut self.phase, Phase::Done)
                {
                    trials.add_to(cycles, interface);
                }
            }
            Phase::Done => return Ok(true),
        }
        Ok(false)
    }
}
