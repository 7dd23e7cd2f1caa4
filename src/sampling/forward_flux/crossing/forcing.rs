//! Forcing the [rare flips](crate::sampling::forward_flux::rare_flips) beside the cluster of one trial.

use crate::lattice::engine::{Configuration, differences};
use crate::sampling::forward_flux::order_parameter::Channels;
use crate::sampling::forward_flux::rare_flips::Flips;
use crate::sampling::forward_flux::walker::{Trajectory, Walker};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// A trial as it waits for its next flip.
pub struct Wait {
    configuration: Configuration,
    began: f64,
    rare: Flips,
}

impl Wait {
    /// Flips that are slower than `rare_rate` are rare.
    pub fn begin(walker: &mut Walker, channels: &Channels, channel: usize, rare_rate: f64) -> Self {
        let configuration = walker.shooting_point().configuration;
        let rising = walker.rising_flips(channels, &configuration.up_sites, channel);
        Self { configuration, began: walker.time(), rare: rising.slower_than(rare_rate) }
    }

    pub fn has_ended_in_rare_flip(&self, walker: &Walker) -> bool {
        let changed = differences(&self.configuration.up_sites, &walker.up_sites());
        changed.iter().flatten().any(|&site| self.rare.contains(site))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ForcedFlip {
    pub before: Configuration,
    pub site: u32,
    pub time: f64,
}

/// The rare flips that a trial might have made so far. One stands for them all, by weighted reservoir sampling.
#[derive(Default, Serialize, Deserialize)]
pub struct MissedFlips {
    /// Their expected number, times the trial's weight.
    pub weight: f64,
    pub chosen: Option<ForcedFlip>,
}

impl MissedFlips {
    /// Adds those of a wait that has lasted until `now`, in a trial of this `weight`.
    pub fn add(&mut self, wait: Wait, now: f64, weight: f64, generator: &mut ChaCha8Rng) {
        let own = weight * wait.rare.total_rate() * (now - wait.began);
        self.weight += own;
        if generator.random::<f64>() * self.weight < own {
            let before = wait.configuration;
            let flip = |site: u32| ForcedFlip { before, site, time: now };
            self.chosen = wait.rare.draw(generator).map(flip);
        }
    }
}
