//! The energy that it takes to grow a cluster at each place, starting from a basin's liquid.
//!
//! These energies ignore entropy. They only arrange the sampling, and no rate is computed from them.

use crate::lattice::model::{Layout, Model};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A profile has an entry for each of the sizes 1, 2, 4, … 256.
pub const OCTAVES: usize = 9;
/// In units of J for each step from the seed. Without this a cluster would run along a wall as one row.
const COST_OF_DISTANCE: f64 = 0.5;

/// The highest energy that a cluster has passed by each size, in units of T. It is infinite beyond the
/// size at which the cluster has no more room. The flux to that size falls roughly as its exponential.
pub type Profile = [f64; OCTAVES];

pub struct Landscape<'a> {
    model: &'a Model,
    h_b: f64,
    layout: Layout,
    is_up: Vec<bool>,
}

impl<'a> Landscape<'a> {
    pub fn new(model: &'a Model, h_b: f64, up_sites: &[u32]) -> Self {
        let mut is_up = vec![false; model.lattice.sites() as usize];
        for &site in up_sites {
            is_up[site as usize] = true;
        }
        Self { model, h_b, layout: Layout::for_lookup(model), is_up }
    }

    fn up_neighbours(&self, site: u32) -> u8 {
        self.model.neighbours(site).filter(|&other| self.is_up[other as usize]).count() as u8
    }

    /// The field that would give a lone site of the bulk the same rates. `None` if the site is not free.
    pub fn attraction(&self, site: u32) -> Option<f64> {
        Some(self.layout.attraction(site)? + 2.0 * f64::from(self.up_neighbours(site)))
    }

    /// The free sites that are down, and that attract the liquid more than the bulk does.
    pub fn attractive_sites(&self) -> Vec<u32> {
        let is_attractive = |&site: &u32| {
            !self.is_up[site as usize] && self.attraction(site).is_some_and(|own| own > 0.0)
        };
        (0..self.model.lattice.sites()).filter(is_attractive).collect()
    }

    /// The energy of flipping a site, in units of J.
    pub fn cost(&self, site: u32) -> Option<f64> {
        let bonds = f64::from(self.model.lattice.coordination());
        let of_turning_up = 2.0 * (bonds - self.attraction(site)? - self.h_b);
        Some(if self.is_up[site as usize] { -of_turning_up } else { of_turning_up })
    }

    /// Flips sites of the seed's phase, the cheapest first, until there are `most`. Returns them in order,
    /// with their profile, and leaves the landscape as it was.
    pub fn grow(&mut self, seed: u32, most: usize) -> (Vec<u32>, Profile) {
        /// Energies are compared as whole numbers of this many parts of J.
        const RESOLUTION: f64 = 1024.0;
        let phase = self.is_up[seed as usize];
        let mut candidates = BinaryHeap::from([Reverse((0, 0, seed))]);
        let (mut cluster, mut profile) = (Vec::new(), [f64::INFINITY; OCTAVES]);
        let (mut energy, mut highest) = (0.0, 0.0f64);
        while let Some(Reverse((_, distance, site))) = candidates.pop() {
            let Some(cost) = self.cost(site).filter(|_| self.is_up[site as usize] == phase) else {
                continue;
            };
            self.is_up[site as usize] = !phase;
            cluster.push(site);
            energy += cost / self.model.temperature();
            highest = highest.max(energy);
            let octave = cluster.len().next_power_of_two().ilog2() as usize;
            if cluster.len() == most.min(1 << (OCTAVES - 1)) {
                profile[octave..].fill(highest);
                break;
            }
            profile[octave] = highest;
            for other in self.model.neighbours(site).filter(|&at| self.is_up[at as usize] == phase)
            {
                if let Some(cost) = self.cost(other) {
                    let key = RESOLUTION * (cost + COST_OF_DISTANCE * f64::from(distance + 1));
                    candidates.push(Reverse((key as i64, distance + 1, other)));
                }
            }
        }
        for &site in &cluster {
            self.is_up[site as usize] = phase;
        }
        (cluster, profile)
    }
}
