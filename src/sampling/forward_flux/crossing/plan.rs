//! The interface that is being worked on, and where its trials are to go.

use crate::sampling::forward_flux::Options;
use crate::sampling::forward_flux::basin::Population;
use crate::sampling::forward_flux::order_parameter::UNREACHABLE;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Interface {
    /// A place in the catalogue.
    pub basin: usize,
    pub channel: usize,
    pub lambda: u32,
    /// The configurations that have reached it.
    pub starts: Population,
    /// The number of successful trials that is wanted.
    pub successes: u32,
    /// A weight that is too small to matter to the lifetime.
    pub negligible: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct TrialPlan {
    /// The λ of the next interface. After the last one it is unreachable.
    pub goal: u32,
    pub trials: u32,
    pub is_growth_certain: bool,
    /// Flips beside the cluster that are slower than this are forced.
    pub rare_rate: Option<f64>,
}

impl TrialPlan {
    pub fn new(goal: u32, trials: u32) -> Self {
        Self { goal, trials, is_growth_certain: false, rare_rate: None }
    }

    /// The plan where growth is certain: a few trials, which only time the rest of the way.
    pub fn to_the_end(successes: u32, options: &Options) -> Self {
        let trials = successes / options.successes_per_growth_trial + options.extra_growth_trials;
        Self { is_growth_certain: true, ..Self::new(UNREACHABLE, trials) }
    }
}
