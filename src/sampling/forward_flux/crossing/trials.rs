//! The trials from one interface to the next, which estimate P(λ_(i+1)|λ_i).

use super::forcing::{ForcedFlip, MissedFlips, Wait};
use super::tally::{StageTally, Surroundings, Trial};
use super::vector::{TrialVector, region_for};
use crate::sampling::forward_flux::Failure;
use crate::sampling::forward_flux::plan::TrialPlan;
use crate::sampling::forward_flux::walker::{PausedTrial, Trajectory, Walker};
use crate::sampling::multispin::picks_per_mcs;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct InterfaceTrials {
    pub tally: StageTally,
    /// The trial that is on the walker, and the rare flips that it has missed so far.
    present: Option<Trial>,
    missed: MissedFlips,
    vector: Option<TrialVector>,
}

impl InterfaceTrials {
    pub fn new(plan: TrialPlan, around: &mut Surroundings, walker: &Walker) -> Self {
        let mut tally = StageTally::new(plan, around, walker);
        let region = walker.strategy.may_use_vectors.then(|| region_for(around.interface, walker));
        tally.cost.picks_per_mcs =
            region.map_or(f64::INFINITY, |own| picks_per_mcs(walker.model(), own));
        let vector = (region.zip(plan.in_vector))
            .and_then(|(region, expected)| TrialVector::new(region, expected, around, walker));
        Self { tally, present: None, missed: MissedFlips::default(), vector }
    }

    /// Returns whether all trials have been made.
    pub fn advance(
        &mut self,
        around: &mut Surroundings,
        walker: &mut Walker,
    ) -> Result<bool, Failure> {
        if let Some(trial) = self.present.take() {
            let before = (walker.work(), walker.count_work());
            self.walk(trial, around, walker)?;
            self.tally.cost.flips += (walker.work() - before.0) as f64;
            self.tally.cost.other_work += walker.count_work() - before.1;
            return Ok(false);
        }
        let next = match &mut self.vector {
            Some(vector) => vector.leavers.pop(),
            None => self.tally.next_trial(around, &walker.strategy),
        };
        match (next, &mut self.vector) {
            (Some((trial, paused)), _) => {
                walker.resume(paused);
                self.present = Some(trial);
            }
            (None, Some(vector)) => {
                if !vector.advance(&mut self.tally, around, walker) {
                    self.vector = None;
                }
            }
            (None, None) => return Ok(true),
        }
        Ok(false)
    }

    fn walk(
        &mut self,
        mut trial: Trial,
        around: &mut Surroundings,
        walker: &mut Walker,
    ) -> Result<(), Failure> {
        let (interface, channels) = (around.interface, &around.cycles.boundaries.channels);
        let rare_rate = self.tally.plan.rare_rate.filter(|_| trial.forced_weight.is_none());
        let wait = rare_rate.map(|rate| Wait::begin(walker, channels, interface.channel, rate));
        walker.stop_at_each_flip(wait.is_some());
        let (floor, goal) =
            (self.tally.band(&trial).floor, self.tally.next_stop(&trial, interface));
        let arrival =
            around.catalogue.walk(interface.basin, walker, &floor, &goal, f64::INFINITY)?;
        let mut is_dropped = false;
        if let Some(wait) = wait {
            is_dropped = wait.has_ended_in_rare_flip(walker);
            self.missed.add(wait, walker.time(), trial.weight(), around.generator);
        }
        // A trial that ends leaves a copy, in which one of the flips that it missed is forced.
        let origin = (self.missed.weight > 0.0).then(|| trial.clone());
        self.present = match arrival {
            _ if is_dropped => {
                self.tally.account_for(&mut trial, false, interface.channel, (walker, walker));
                None
            }
            None => Some(trial),
            Some(arrival) => self.tally.conclude(trial, arrival, (walker, walker), around),
        };
        if let Some(origin) = origin.filter(|_| self.present.is_none()) {
            self.force_flip(origin, around, walker);
        }
        Ok(())
    }

    fn force_flip(&mut self, trial: Trial, around: &Surroundings, walker: &mut Walker) {
        let MissedFlips { weight, chosen } = std::mem::take(&mut self.missed);
        let Some(ForcedFlip { before, site, time }) = chosen else { return };
        let start = walker.measured(before.with_flip(site), &around.cycles.boundaries.channels);

        let paused = PausedTrial::new(start, time, around.new_test(walker.options()));
        self.tally.copies.push((trial.forced(weight, time), paused));
    }
}
