//! The samples of a lattice so far.

use crate::lattice::engine::{Engine, Region};
use crate::sampling::shoot::AtMost;
use crate::sampling::threshold_test::ThresholdCounts;
use serde::{Deserialize, Serialize};

/// What one replica records. The names of the fields are part of the journal's format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DensitySums {
    /// Whether it reached the nucleation threshold within the observation time.
    pub escaped: bool,
    #[serde(rename = "looks")]
    pub samples: u32,
    pub interval_mcs: f64,
    /// For each site of the region, the number of samples in which it was up. Empty with no samples.
    pub sums: Vec<u32>,
    /// The mean count of up spins on the region's free sites, with no patch and no substrate.
    pub baseline: f64,
    /// The rise, from the first sample to the last, of the least-squares line through the counts of up
    /// spins. `None` if it was not measured.
    #[serde(default)]
    pub drift: Option<f64>,
    /// Whether it was past the threshold at the quench.
    #[serde(default)]
    pub immediate: bool,
    /// What became of it after it escaped, if it did.
    #[serde(default)]
    pub from_threshold: ThresholdCounts,
}

/// The running mean of the count of up spins, and its slope against time.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct RunningMean {
    pub count: u32,
    mean: f64,
    /// The sum of the deviations from the mean, times those of the sample's number.
    comoment: f64,
}

impl RunningMean {
    pub fn add(&mut self, up_spins: u32) {
        let (before, excess) = (f64::from(self.count), f64::from(up_spins) - self.mean);
        self.count += 1;
        self.mean += excess / f64::from(self.count);
        self.comoment += excess * before / 2.0;
    }

    /// Whether a droplet of this size is no larger than it has been on average.
    pub fn is_back(self, up_spins: u32) -> bool {
        self.count > 0 && f64::from(up_spins) <= self.mean
    }

    /// The same condition, as the state A of a trajectory.
    pub fn state_a(self) -> AtMost {
        AtMost(Some(self.mean as u32))
    }

    /// See [`DensitySums::drift`].
    pub fn drift(self) -> f64 {
        let count = f64::from(self.count);
        12.0 * self.comoment / (count * (count + 1.0))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Samples {
    pub mean: RunningMean,
    pub sums: Vec<u32>,
}

impl Samples {
    pub fn new(region: Region) -> Self {
        Self { mean: RunningMean::default(), sums: vec![0; region.volume() as usize] }
    }

    pub fn take(&mut self, engine: &Engine, region: Region) {
        engine.add_spins(region, &mut self.sums);
        self.mean.add(engine.up_spins());
    }

    pub fn keep_in(&self, kept: &mut DensitySums) {
        kept.sums.clone_from(&self.sums);
        (kept.samples, kept.drift) = (self.mean.count, Some(self.mean.drift()));
    }
}
