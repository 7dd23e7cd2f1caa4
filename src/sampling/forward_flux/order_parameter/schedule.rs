//! Looking at the order parameter at fixed intervals of time, which a vector of trials can do too.
//!
//! Forward flux sampling is exact for any rule of when to look, if the flux stage and the trials share it. A
//! large cluster changes slowly, so the interval grows with its surface.

use super::lambdas::{Lambdas, UP_SPINS};
use crate::lattice::engine::{LANES, PICKS_PER_FLIP};
use crate::lattice::model::Lattice;
use crate::sampling::forward_flux::Options;
use libm::{exp2, log2, pow};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct LookSchedule {
    /// Every interval is this, times a power of two.
    pub step_mcs: f64,
    /// The size of cluster from which the interval is one step. It doubles with each `size_factor` of the size.
    pub first_size: f64,
    pub size_factor: f64,
    /// 1 if even the smallest clusters are looked at by the clock, and otherwise 0.
    pub fewest_steps: u32,
    /// Where no clusters are counted, the nucleus is taken to be the up spins beyond so many.
    pub basin_spins: Option<u32>,
}

/// A power of two, in which a vector does enough to be worth a halt.
fn step_mcs(picks_per_mcs: f64, options: &Options) -> f64 {
    exp2(log2(options.least_picks_per_step / picks_per_mcs).ceil()).max(options.shortest_step_mcs)
}

impl LookSchedule {
    /// For large clusters only, on a lattice where a vector would make so many picks in one MCS.
    pub fn new(lattice: Lattice, picks_per_mcs: f64, options: &Options) -> Self {
        // A cluster's size is its surface to this power.
        let (power, mcs_per_surface) = match lattice.is_cubic() {
            false => (2.0, options.look_mcs_per_surface_in_2d),
            true => (1.5, options.look_mcs_per_surface_in_3d),
        };
        let step_mcs = step_mcs(picks_per_mcs, options);
        let (first_size, size_factor) = (pow(step_mcs / mcs_per_surface, power), exp2(power));
        Self { step_mcs, first_size, size_factor, fewest_steps: 0, basin_spins: None }
    }

    /// Whether a vector would pay even in a basin with so many flips per MCS, and could halt often enough there.
    pub fn suits_vectors(picks_per_mcs: f64, flips_per_mcs: f64, options: &Options) -> bool {
        let gain = flips_per_mcs * LANES as f64 * PICKS_PER_FLIP / picks_per_mcs;
        gain >= options.least_gain_in_basin
            && step_mcs(picks_per_mcs, options) <= options.count_delay_mcs.fixed
    }

    /// The steps until the next look. With 0, that look is made when the count of up spins has changed.
    pub fn steps(&self, lambdas: &Lambdas) -> u32 {
        let size = match self.basin_spins {
            Some(spins) => lambdas.0[UP_SPINS].saturating_sub(spins),
            None => lambdas.largest_cluster(),
        };
        let (mut steps, mut next_size) = (0, self.first_size);
        while f64::from(size) >= next_size {
            (steps, next_size) = ((2 * steps).max(1), next_size * self.size_factor);
        }
        steps.max(self.fewest_steps)
    }

    /// The same for a configuration with this λ in one channel.
    pub fn steps_at(&self, channel: usize, lambda: u32) -> u32 {
        self.steps(&Lambdas::default().with(channel, lambda))
    }
}
