//! How one run of forward flux sampling is made, and when it gives up.

use super::Obstacle;
use super::basin::Basin;
use super::channel::is_tiny;
use super::walker::{Arrival, Level, OrderParameter, Walker};
use crate::engine::WindowTerms;
use crate::scan::Case;
use serde::{Deserialize, Serialize};

/// Enough to tell a lifetime to within a few factors of e.
pub const PILOT_SUCCESSES: u32 = 8;
/// A trial may take this much work, a few seconds' worth, before it counts as trapped.
const TRIAL_WORK: u64 = 100_000_000;
/// It may take this much more for each site, which is ten times what the slowest growth needs.
const TRIAL_WORK_PER_SITE: u64 = 2000;
/// And this many times the search for the basin, since one fall can take as long as that did.
const SEARCHES_PER_TRIAL: u64 = 20;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Strategy {
    pub order_parameter: OrderParameter,
    pub window: Option<WindowTerms>,
    /// Successful trials wanted at each interface.
    pub successes: u32,
    /// A pilot run tries on where no trial gets through. That biases it, so it is never pooled.
    pub is_pilot: bool,
    /// The climb stops where the flux, which bounds the rate, falls below this.
    pub lowest_rate: f64,
    /// No trial is followed for longer than this.
    pub horizon_mcs: f64,
}

/// Why a run stopped before it had a rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// Settling, or one trial, outlasted [`Strategy::horizon_mcs`].
    Horizon,
    /// The rate is below [`Strategy::lowest_rate`].
    TooSlow,
    Obstacle(Obstacle),
}

/// The largest cluster, since lone spins would drown a nucleus in the count of up spins. But the
/// count is cheaper where there are none, and is better where its noise can reach the threshold.
pub fn order_parameter(
    case: &Case,
    window: Option<WindowTerms>,
    basin: Option<&Basin>,
) -> OrderParameter {
    let threshold = f64::from(case.nucleation_spins());
    let is_noise = basin.is_some_and(|basin| threshold <= basin.noise_ceiling);
    if window.is_some() || is_tiny(&case.model) || is_noise {
        OrderParameter::UpSpins
    } else {
        OrderParameter::LargestCluster
    }
}

/// The limits on one trial.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct TrialLimit {
    work: u64,
    mcs: f64,
}

impl TrialLimit {
    /// For a walker that has just found its basin.
    pub fn new(case: &Case, strategy: &Strategy, walker: &Walker) -> Self {
        let growth = TRIAL_WORK_PER_SITE * u64::from(case.model.lattice.sites());
        Self {
            work: TRIAL_WORK + growth + SEARCHES_PER_TRIAL * walker.work(),
            mcs: strategy.horizon_mcs,
        }
    }

    /// [`Walker::walk`], which never arrives at [`Arrival::TimeUp`].
    pub fn walk(
        self,
        walker: &mut Walker,
        fall_to: Option<u32>,
        goal: Level,
    ) -> Result<Option<Arrival>, Failure> {
        // A cluster can jump between two looks, so a trial may start beyond its goal.
        if walker.level() >= goal {
            return Ok(Some(Arrival::Rose));
        }
        match walker.walk(fall_to, goal, self.mcs) {
            Some(Arrival::TimeUp) => Err(Failure::Horizon),
            _ if walker.work_of_trial() > self.work => {
                Err(Failure::Obstacle(Obstacle::SecondBasin))
            }
            arrival => Ok(arrival),
        }
    }
}
