//! Where the trials from an interface are to go, and what they cost.

use super::Options;
use super::order_parameter::UNREACHABLE;
use crate::lattice::engine::{LANES, PICKS_PER_FLIP};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct TrialPlan {
    /// The λ of the next interface. After the last one it is unreachable.
    pub goal: u32,
    pub trials: u32,
    pub is_growth_certain: bool,
    /// Flips beside the cluster that are slower than this are forced.
    pub rare_rate: Option<f64>,
    /// Given if the trials are to run in a vector: what one of them cost in the pilot run.
    pub in_vector: Option<TrialCost>,
}

impl TrialPlan {
    pub fn new(goal: u32, trials: u32) -> Self {
        Self { goal, trials, is_growth_certain: false, rare_rate: None, in_vector: None }
    }

    /// The plan where growth is certain: a few trials, which only time the rest of the way.
    pub fn to_the_end(successes: u32, options: &Options) -> Self {
        let trials = options.growth_trials(successes);
        Self { is_growth_certain: true, ..Self::new(UNREACHABLE, trials) }
    }
}

/// Work is counted in flips of the fast engine, or their equivalent.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct TrialCost {
    pub mcs: f64,
    /// The work of simulating that time on the fast engine.
    pub flips: f64,
    /// That of counting clusters and of copying configurations, which a vector does not save.
    pub other_work: f64,
    /// What one MCS would take in a vector that held these trials.
    pub picks_per_mcs: f64,
}

impl TrialCost {
    pub fn per_trial(self, trials: u32) -> Self {
        let [mcs, flips, other_work] =
            [self.mcs, self.flips, self.other_work].map(|all| all / f64::from(trials));
        Self { mcs, flips, other_work, ..self }
    }

    pub fn alone(&self) -> f64 {
        self.flips + self.other_work
    }

    pub fn in_full_vector(&self) -> f64 {
        self.in_lane() + self.other_work
    }

    /// The work of a vector's idle lanes, while its last trials end.
    pub fn of_emptying(&self, options: &Options) -> f64 {
        options.emptying_durations * LANES as f64 * self.in_lane()
    }

    fn in_lane(&self) -> f64 {
        self.mcs * self.picks_per_mcs / (PICKS_PER_FLIP * LANES as f64)
    }

    pub fn is_vector_cheaper(&self, trials: f64, options: &Options) -> bool {
        trials * self.in_lane() + self.of_emptying(options) < trials * self.flips
    }
}
