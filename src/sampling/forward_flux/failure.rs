//! Why a run can end without a rate.

use crate::stats::estimate::Reason;
use serde::{Deserialize, Serialize};

/// Why a run stopped before it had a rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// Settling, or one trial, outlasted the strategy's `horizon_mcs`.
    Horizon,
    /// The rate is below the strategy's `lowest_rate`.
    TooSlow,
    Obstacle(Obstacle),
}

/// Why a unit has no lifetime to give. The names are part of the journal's format.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Obstacle {
    NoBasin,
    SecondBasin,
    TooRare,
    NoProgress,
    TooManyBasins,
}

impl Obstacle {
    pub fn reason(self) -> Reason {
        match self {
            Self::NoBasin => Reason::NoBasin,
            Self::SecondBasin => Reason::SecondBasin,
            Self::TooRare => Reason::TooRare,
            Self::NoProgress => Reason::NoProgress,
            Self::TooManyBasins => Reason::TooManyBasins,
        }
    }
}
