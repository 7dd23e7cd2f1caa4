//! What one search finds.

use crate::sampling::forward_flux::{Choices, Obstacle};
use crate::sampling::threshold_test::ThresholdCounts;
use crate::stats::Response;
use serde::{Deserialize, Serialize};

/// One measurement: whether a replica nucleated in time, or a rate divided by the rate sought.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Probe {
    pub h_b: f64,
    pub response: Response,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    /// In the order made, and all of one kind. There are none if the search found no field with a
    /// lifetime near the one sought.
    pub probes: Vec<Probe>,
    /// In a search by rates, the time that leaving the basin takes once it has begun.
    pub transit_mcs: f64,
    pub obstacle: Option<Obstacle>,
    /// In a search by rates, how the last run was made.
    pub choices: Option<Choices>,
    /// The replicas that were past the threshold at the quench, and all that were quenched.
    pub immediate: [u32; 2],
    pub from_threshold: ThresholdCounts,
}

impl Findings {
    pub(super) fn count_replicas(&mut self, immediate: u32, all: u32) {
        self.immediate = [self.immediate[0] + immediate, self.immediate[1] + all];
    }

    /// Whether the probes are direct runs, rather than rates.
    pub fn is_direct(&self) -> bool {
        self.probes.iter().any(|probe| matches!(probe.response, Response::Outcome(_)))
    }
}
