//! Values of the order parameter, which has one component λ for each channel.

use serde::{Deserialize, Serialize};

pub const MOST_CHANNELS: usize = 16;
/// A λ above that of any configuration, which stands for infinity.
pub const UNREACHABLE: u32 = u32::MAX;

/// The channel whose λ is the count of up spins.
pub const UP_SPINS: usize = 0;
/// The channel whose λ rises as that count falls: it is the number that the threshold still needs.
pub const MISSING_SPINS: usize = 1;
/// The channel of new clusters that touch no attractive site. All later channels count clusters too.
pub const BULK: usize = 2;

/// A λ for each channel. A channel that is not in use has all of its limits at infinity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lambdas(pub [u32; MOST_CHANNELS]);

impl Lambdas {
    /// A goal that no trajectory reaches.
    pub const NEVER: Self = Self([UNREACHABLE; MOST_CHANNELS]);

    pub fn with(mut self, channel: usize, lambda: u32) -> Self {
        self.0[channel] = lambda;
        self
    }

    /// A channel that is at its goal or beyond, with preference for the `favoured` one.
    ///
    /// The counts of spins come last. They rise with a cluster at any place, so in their channel the
    /// clusters of a common place would crowd those of a rare one out of the sample.
    pub fn reaching(&self, goal: &Self, favoured: usize) -> Option<usize> {
        let mut channels = std::iter::once(favoured).chain(BULK..MOST_CHANNELS).chain(0..BULK);
        channels.find(|&channel| self.0[channel] >= goal.0[channel])
    }

    /// The first channel with a finite limit.
    pub fn first_in_use(&self) -> usize {
        self.0.iter().position(|&limit| limit != UNREACHABLE).unwrap_or(BULK)
    }

    pub fn reaches(&self, goal: &Self) -> bool {
        self.0.iter().zip(&goal.0).fold(false, |any, (lambda, goal)| any | (lambda >= goal))
    }

    /// Whether every channel is at its floor or below.
    pub fn is_within(&self, floor: &Self) -> bool {
        self.0.iter().zip(&floor.0).fold(true, |all, (lambda, floor)| all & (lambda <= floor))
    }

    /// For a goal: whether any channel of clusters has one.
    pub fn limits_clusters(&self) -> bool {
        self.0[BULK..].iter().any(|&lambda| lambda != UNREACHABLE)
    }

    /// The highest λ among the channels that count clusters.
    pub fn largest_cluster(&self) -> u32 {
        self.0[BULK..].iter().copied().fold(0, u32::max)
    }

    /// The channel that has the largest cluster, or `own` if none is larger or it counts no clusters.
    pub fn leading(&self, own: usize) -> usize {
        let larger =
            (BULK..MOST_CHANNELS).filter(|&other| own >= BULK && self.0[other] > self.0[own]);
        larger.max_by_key(|&other| self.0[other]).unwrap_or(own)
    }

    /// One less in each channel that has a finite limit.
    pub fn below(self) -> Self {
        Self(self.0.map(|limit| if limit == UNREACHABLE { limit } else { limit.saturating_sub(1) }))
    }

    /// The next mark in each channel, but no less than `least`.
    pub fn next_marks(self, least: Self) -> Self {
        self.zip_with(least, |lambda, least| next_mark(lambda).max(least))
    }

    /// Applies a function to the two values of each channel.
    pub fn zip_with(self, other: Self, function: impl Fn(u32, u32) -> u32) -> Self {
        Self(std::array::from_fn(|channel| function(self.0[channel], other.0[channel])))
    }
}

/// The next λ at which the crossing probability is recorded: every one up to 32, and then 16 in each octave.
pub fn next_mark(lambda: u32) -> u32 {
    let step = 1 << lambda.max(1).ilog2().saturating_sub(4);
    (lambda / step).saturating_add(1).saturating_mul(step)
}
