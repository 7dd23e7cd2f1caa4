//! How one run of forward flux sampling is made.

use super::{CRITERIA, Options};
use crate::lattice::engine::WindowTerms;
use serde::{Deserialize, Serialize};

/// All give the same lifetime, given enough trials. They differ in how many are enough. The names are
/// part of the journal's format.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OrderParameter {
    /// The count of up spins, which is cheaper where the window has removed the lone ones.
    UpSpins,
    /// The largest cluster of up spins in each channel, among the sites that the basin's liquid leaves free.
    NewLiquid,
    /// The largest cluster of up spins in each channel. Only stored records have it.
    LargestCluster,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Strategy {
    pub options: Options,
    pub window: Option<WindowTerms>,
    /// The successful trials that are wanted at each interface.
    pub successes: u32,
    /// A pilot run makes further trials where none succeeds. That biases it, so it is never pooled.
    pub is_pilot: bool,
    /// The run stops where the rate is seen to be below this.
    pub lowest_rate: f64,
    /// In flips. A quenched replica has settled only in a state that lasts so long.
    pub least_settling_work: u64,
    /// No trial is followed for longer than this.
    pub horizon_mcs: f64,
    /// Whether its trials may run in vectors, or it is the pilot of a run whose trials may.
    pub may_use_vectors: bool,
    /// Whether it measures the committor at the threshold.
    pub tests_threshold: bool,
    /// Whether it keeps the frames of transition paths. That changes no trajectory.
    pub keeps_paths: bool,
}

impl Strategy {
    /// A pilot run that uses a window stops where the lifetime is seen to outlast the window.
    pub fn pilot(options: Options, window: Option<WindowTerms>) -> Self {
        let window_rate = window.map_or(0.0, |terms| terms.expiry().recip());
        Self {
            options,
            window: window.map(WindowTerms::unexpiring),
            successes: options.pilot_successes,
            is_pilot: true,
            lowest_rate: window_rate.max(CRITERIA.lowest_rate),
            least_settling_work: CRITERIA.least_settling_work,
            horizon_mcs: f64::INFINITY,
            may_use_vectors: false,
            tests_threshold: false,
            keeps_paths: false,
        }
    }

    /// A pilot run makes further trials until it has so many of those that are `wanted`. One that is to
    /// guide others needs enough to know their probability.
    pub fn least_arrivals(&self, wanted: u32) -> usize {
        if self.successes >= self.options.guiding_successes { wanted as usize / 2 } else { 1 }
    }

    /// The successes at an interface that deserves this share of the `full` number.
    pub fn successes_at(&self, full: u32, effort: f64) -> u32 {
        let share = effort.clamp(self.options.least_effort, 1.0);
        ((share * f64::from(full)).ceil() as u32).max(self.options.pilot_successes.min(full))
    }
}

/// The part of a strategy that records keep. The names of the fields are part of the journal's format.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Choices {
    pub order_parameter: OrderParameter,
    pub window: bool,
    pub successes: u32,
}

impl Choices {
    pub fn of_direct_runs(window: bool) -> Self {
        Self { order_parameter: OrderParameter::UpSpins, window, successes: 0 }
    }
}
