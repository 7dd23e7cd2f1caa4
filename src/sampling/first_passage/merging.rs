//! Whether a batch stops, so that its last replicas can share a vector with those of [other batches](super::group).

use crate::lattice::engine::LANES;
use serde::{Deserialize, Serialize};

/// The time by which this many lanes have ended gives the scale of the decay.
const FIRST_ENDINGS: usize = LANES / 8;
/// In an exponential decay, a half or a quarter of the lanes are left after 5 or 10 times as long. Much sooner, the
/// rest are about to end too. Much later, they may never end, and the other batches cannot wait for them.
const LEAST_TIME_RATIO: f64 = 2.5;
const MOST_TIME_RATIO: f64 = 30.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Merging {
    Undecided {
        /// The batch stops when so many lanes are left, if that is after this time.
        lanes_left: usize,
        earliest_mcs: f64,
        first_endings_mcs: Option<f64>,
    },
    Stopped,
    Never,
}

impl Merging {
    /// With so many `others`. A decay that is over before `earliest_mcs` does not repay their equilibration.
    pub fn new(others: usize, earliest_mcs: f64) -> Self {
        match others {
            0 => Self::Never,
            _ => Self::Undecided {
                lanes_left: LANES / (others + 1),
                earliest_mcs,
                first_endings_mcs: None,
            },
        }
    }

    /// Takes in that so many lanes are running or yet to join, at this time on the vector's clock.
    pub fn see(&mut self, lanes: usize, mcs: f64) {
        let Self::Undecided { lanes_left, earliest_mcs, first_endings_mcs } = self else { return };
        if lanes > LANES - FIRST_ENDINGS {
            return;
        }
        let ratio = mcs / *first_endings_mcs.get_or_insert(mcs);
        if ratio > MOST_TIME_RATIO {
            *self = Self::Never;
        } else if lanes <= *lanes_left {
            *self = if ratio >= LEAST_TIME_RATIO && mcs >= *earliest_mcs && lanes > 0 {
                Self::Stopped
            } else {
                Self::Never
            };
        }
    }
}
