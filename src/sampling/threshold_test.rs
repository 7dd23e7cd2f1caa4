//! Whether the nucleation threshold lies beyond the barrier. If it does not, many replicas that reach it fall back.

use super::replica::Replica;
use super::shoot::{AtMost, Endpoint, shoot};
use super::{Setup, first_passage, forward_flux};
use crate::stats::proportion;
use serde::{Deserialize, Serialize};

/// Replicas that went on from the threshold. The names of the fields are part of the journal's format.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct ThresholdCounts {
    pub grew: u32,
    pub fell: u32,
}

impl ThresholdCounts {
    pub fn total(self) -> u32 {
        self.grew + self.fell
    }

    pub fn plus(self, other: Self) -> Self {
        Self { grew: self.grew + other.grew, fell: self.fell + other.fell }
    }

    /// Whether they show that the threshold lies before the barrier.
    pub fn is_before_barrier(self) -> bool {
        let committor = proportion(self.grew as usize, self.total() as usize);
        committor
            .high()
            .is_some_and(|high| high < forward_flux::CRITERIA.least_committor_at_threshold)
    }
}

/// Follows a replica that has reached the threshold, until it has twice as many up spins or has lost a good
/// part of them. One that does neither by twice the observation counts for nothing. `None` means: call again.
pub fn follow(replica: &mut Replica, setup: &Setup) -> Option<ThresholdCounts> {
    let threshold = setup.nucleation_spins();
    let fallen = first_passage::CRITERIA.lower_threshold_share * f64::from(threshold);
    let grown = (2 * threshold).min(threshold.midpoint(setup.model.free_sites()));
    let end = shoot(replica, &mut AtMost(Some(fallen as u32)), grown, 2.0 * setup.observation_mcs)?;
    Some(ThresholdCounts {
        grew: (end == Endpoint::Threshold).into(),
        fell: (end == Endpoint::A).into(),
    })
}
