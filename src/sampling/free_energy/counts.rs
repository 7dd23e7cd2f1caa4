//! What a unit records. The names of the fields are part of the journal's format.

use super::top::Top;
use crate::stats::estimate::Reason;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClusterCounts {
    /// The time with no tag. Counts are pooled as sums, since a ratio of few round trips is biased.
    pub weight: f64,
    /// F(n) from n = 1, among the states whose other clusters are no larger than its own `top`.
    pub free_energies: Vec<f32>,
    pub top: Top,
    /// Whether a further barrier follows the top.
    pub precedes_barrier: bool,
    #[serde(rename = "tours")]
    pub round_trips: u32,
    /// `None` if the trials took too long. Empty if the unit found no top to start them from.
    pub shots: Option<Vec<CommittorSample>>,
    /// The number of up spins that were fixed, as they had no part in nucleation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fixed_sites: Option<u32>,
    /// The inverse of the lifetime, by a small run of forward flux sampling.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flux_rate: Option<f64>,
}

impl ClusterCounts {
    pub fn shots(&self) -> impl Iterator<Item = &CommittorSample> {
        self.shots.iter().flatten()
    }
}

/// The trials from one configuration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CommittorSample {
    pub size: u32,
    pub trials: u32,
    pub grown: u32,
    /// Only for a configuration that was drawn at the top.
    pub critical: Option<CriticalCluster>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CriticalCluster {
    /// The cluster: the first site and the length of each run of its sites.
    pub runs: Vec<[u32; 2]>,
    /// The variance of the size among the trials, at each [`sample_time`]. The last holds from then on.
    pub variances: Vec<f32>,
}

/// The MCS at which a trial takes this sample of its size. The times double from 1/128.
pub fn sample_time(sample: usize) -> f64 {
    const FIRST_POWER: i32 = -7;
    libm::ldexp(1.0, FIRST_POWER + sample as i32)
}

impl CriticalCluster {
    /// `sites` must be in rising order.
    pub fn new(sites: &[u32], variances: Vec<f32>) -> Self {
        let runs = sites.chunk_by(|&site, &next| site + 1 == next);
        Self { runs: runs.map(|run| [run[0], run.len() as u32]).collect(), variances }
    }

    pub fn sites(&self) -> impl Iterator<Item = u32> {
        self.runs.iter().flat_map(|&[first, length]| first..first + length)
    }

    pub fn variance_at(&self, sample: usize) -> f64 {
        self.variances.get(sample).or(self.variances.last()).map_or(0.0, |&own| own.into())
    }
}

/// Why a unit has no counts to give.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Obstacle {
    TooRare,
    #[serde(rename = "no_tour")]
    NoRoundTrip,
    NoBarrier,
}

impl Obstacle {
    pub fn reason(self) -> Reason {
        match self {
            Self::TooRare => Reason::TooDeep,
            Self::NoRoundTrip => Reason::NoRoundTrip,
            Self::NoBarrier => Reason::NoBarrier,
        }
    }
}
