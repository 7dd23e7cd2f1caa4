//! Crossing one interface of one channel.
//!
//! A cycle runs from λ_A over λ_0, and ends back at λ_A or outside the basin. The rate of leaving the basin
//! for some destination is exactly
//!
//! k = (probability that a cycle ends there) / (mean duration of a cycle),
//!
//! and the trials estimate both. The next interface and the number of trials are fixed beforehand, by
//! [`scouts`] that are then discarded, by a [`prediction`] from theory or by a pilot run, so the estimates are unbiased.
//!
//! A trial that reaches another channel's highest interface passes into that channel with its weight, so
//! every path is counted once.

mod forcing;
mod interface;
mod prediction;
mod scouts;
mod tally;
mod trials;
mod vector;
mod weight_window;

pub use interface::Interface;
pub use prediction::Prediction;

use super::Failure;
use super::basin::{Catalogue, Cycles};
use super::order_parameter::{ClusterCounter, UNREACHABLE};
use super::plan::TrialPlan;
use super::walker::Walker;
use rand_chacha::ChaCha8Rng;
use scouts::{ScoutReport, Scouts};
use serde::{Deserialize, Serialize};
use tally::Surroundings;
use trials::InterfaceTrials;

#[derive(Serialize, Deserialize)]
enum Phase {
    Beginning(Option<TrialPlan>),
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
    /// Without a `plan`, scouts make one.
    pub fn new(interface: Interface, plan: Option<TrialPlan>) -> Self {
        Self { interface, phase: Phase::Beginning(plan) }
    }

    /// Returns whether the interface's weight has been moved on.
    pub fn advance(
        &mut self,
        cycles: &mut Cycles,
        catalogue: &mut Catalogue,
        counter: &mut ClusterCounter,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<bool, Failure> {
        let interface = &self.interface;
        let plan = match &mut self.phase {
            Phase::Beginning(Some(plan)) => *plan,
            Phase::Beginning(None) => {
                let basin = &catalogue.0[interface.basin].basin;
                self.phase =
                    Phase::Scouts(Scouts::new(interface, cycles, basin, walker, generator));
                return Ok(false);
            }
            Phase::Scouts(scouts) => match scouts
                .advance(interface, cycles, catalogue, walker, generator)?
            {
                None => return Ok(false),
                Some(ScoutReport::Plan(plan)) => plan,
                Some(ScoutReport::Negligible) => TrialPlan::new(UNREACHABLE, interface.successes),
                Some(ScoutReport::Blocked(probability)) => {
                    cycles.unresolved += probability * interface.starts.weight();
                    TrialPlan::new(UNREACHABLE, interface.successes)
                }
            },
            Phase::Trials(trials) => {
                if trials.advance(
                    &mut Surroundings { interface, cycles, catalogue, counter, generator },
                    walker,
                )? && let Phase::Trials(trials) = std::mem::replace(&mut self.phase, Phase::Done)
                {
                    trials.tally.add_to(cycles, interface);
                }
                return Ok(false);
            }
            Phase::Done => return Ok(true),
        };
        let mut around = Surroundings { interface, cycles, catalogue, counter, generator };
        self.phase = Phase::Trials(Box::new(InterfaceTrials::new(plan, &mut around, walker)));
        Ok(false)
    }
}
