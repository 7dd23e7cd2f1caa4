//! Which barrier ends the metastable state, by a unit's rough F(n).
//!
//! It is the highest, each measured from the states below it. Only a cluster that stuck shows that there is
//! a further basin, since noise alone makes dips in a rough curve.

use libm::{exp, log};
use serde::{Deserialize, Serialize};

/// In units of T: with less than this over ln n, a top is as likely as all the sizes below it, to a factor of 20.
const LEAST_BARRIER: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Top {
    pub size: u32,
    /// It is sought from this size on: that of the last basin before it.
    pub sought_from: u32,
    /// Whether another barrier lies before that basin.
    pub follows_barrier: bool,
}

/// The first of the sizes from `from` at which F is highest.
pub fn highest(free_energies: &[f64], from: usize) -> usize {
    let sizes = (from.clamp(1, free_energies.len() - 1)..free_energies.len()).rev();
    sizes.max_by(|&a, &b| free_energies[a].total_cmp(&free_energies[b])).unwrap_or(1)
}

impl Top {
    /// `free_energies` are normalised up to the present top, and clusters have stuck at the `traps`.
    pub fn revised(mut self, free_energies: &[f64], traps: &[u32]) -> Self {
        let present = (self.size as usize).min(free_energies.len() - 1);
        let is_barrier = free_energies[present] - log(present as f64) > LEAST_BARRIER;
        let mut states = 1.0;
        let mut own_height = |size: usize| {
            states += exp(-free_energies[size]);
            free_energies[size] + log(states)
        };
        let later: Vec<f64> = (present + 1..free_energies.len()).map(&mut own_height).collect();
        for &trap in traps.iter().filter(|&&trap| trap > self.size) {
            let beyond = later.get(trap as usize - present..).unwrap_or_default();
            if beyond.iter().any(|&height| !is_barrier || height > free_energies[present]) {
                self.sought_from = self.sought_from.max(trap);
                self.follows_barrier |= is_barrier;
            }
        }
        Self { size: highest(free_energies, self.sought_from as usize) as u32, ..self }
    }
}
