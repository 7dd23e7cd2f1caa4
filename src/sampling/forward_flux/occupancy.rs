//! How often each site is up. A basin is known by this pattern, and by nothing else.

use super::CRITERIA;
use crate::lattice::engine::{for_each_cluster, largest_cluster};
use crate::lattice::model::Model;
use crate::sort::OrderBy;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;

/// An occupancy is rounded to a whole number of this many levels.
const LEVELS: u8 = 8;

/// Runs of consecutive sites, each as its first site, its length and its level. The vapour is left out.
/// This is part of the journal's format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Occupancy(Vec<(u32, u32, u8)>);

/// For each site, the number of samples in which it was up. There may be at most 255 samples.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct UpCounts {
    pub samples: u8,
    counts: Vec<u8>,
}

impl UpCounts {
    pub fn add(&mut self, up_sites: &[u32]) {
        let length = up_sites.last().map_or(0, |&last| last as usize + 1);
        self.counts.resize(length.max(self.counts.len()), 0);
        self.samples += 1;
        for &site in up_sites {
            self.counts[site as usize] += 1;
        }
    }

    pub fn occupancy(&self) -> Occupancy {
        let mut runs: Vec<(u32, u32, u8)> = Vec::new();
        for (site, &count) in (0..).zip(&self.counts).filter(|(_, count)| **count > 0) {
            let share = f64::from(count) / f64::from(self.samples);
            let level = (share * f64::from(LEVELS)).round() as u8;
            match runs.last_mut() {
                // A warm vapour would otherwise fill the record with its noise.
                _ if level <= 1 => {}
                Some((first, length, own)) if *first + *length == site && *own == level => {
                    *length += 1;
                }
                _ => runs.push((site, 1, level)),
            }
        }
        Occupancy(runs)
    }
}

impl Occupancy {
    fn levels(&self) -> impl Iterator<Item = (u32, u8)> {
        let run = |&(first, length, level): &(u32, u32, u8)| {
            (first..first + length).map(move |site| (site, level))
        };
        self.0.iter().flat_map(run)
    }

    fn level(&self, site: u32) -> u8 {
        let next = self.0.partition_point(|&(first, length, _)| first + length <= site);
        self.0.get(next).filter(|&&(first, ..)| first <= site).map_or(0, |&(.., level)| level)
    }

    /// The sites that are up much more often here than in `other`, in order.
    fn excess(&self, other: &Self) -> Vec<u32> {
        let least = (CRITERIA.liquid_occupancy * f64::from(LEVELS)) as u8;
        let higher = self.levels().filter(|&(site, level)| level >= other.level(site) + least);
        higher.map(|(site, _)| site).collect()
    }

    /// The sites that are usually up, in order.
    pub fn liquid(&self) -> Vec<u32> {
        self.excess(&Self::default())
    }

    /// The sites of each droplet of that liquid, the largest first.
    pub fn droplets(&self, model: &Model) -> Vec<Vec<u32>> {
        let mut droplets = Vec::new();
        for_each_cluster(model, &self.liquid(), |cluster| {
            if cluster.len() >= CRITERIA.smallest_droplet {
                droplets.push(cluster.to_vec());
            }
        });
        droplets.order_by_key(|droplet| Reverse(droplet.len()));
        droplets
    }

    /// The largest cluster of sites that are up much more often here than in `other`.
    pub fn gain(&self, other: &Self, model: &Model) -> Vec<u32> {
        largest_cluster(model, &self.excess(other), |_| true)
    }

    /// The size of the largest cluster that one of the two has gained over the other.
    pub fn distance(&self, other: &Self, model: &Model) -> usize {
        self.gain(other, model).len().max(other.gain(self, model).len())
    }

    /// The nearest of the `known` patterns that is the same basin as this one, if any is.
    pub fn find_among<'a>(
        &self,
        known: impl IntoIterator<Item = &'a Self>,
        model: &Model,
    ) -> Option<usize> {
        let distances = known.into_iter().map(|other| self.distance(other, model));
        let (distance, nearest) = distances.zip(0..).min()?;
        (distance < CRITERIA.smallest_droplet).then_some(nearest)
    }

    pub fn is_same_basin(&self, other: &Self, model: &Model) -> bool {
        self.find_among([other], model).is_some()
    }
}

#[cfg(test)]
impl Occupancy {
    /// The pattern in which these sites are always up.
    pub fn of(up_sites: &[u32]) -> Self {
        let mut counts = UpCounts::default();
        counts.add(up_sites);
        counts.occupancy()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::Setup;

    #[test]
    fn basins_differ_by_a_droplet_and_not_by_scattered_sites_or_by_their_amount_of_liquid() {
        let model = Setup::periodic(0.5, 0.1, 10, 0.5).model;
        let known = [&[][..], &[11, 12, 13], &[55, 56, 57]].map(Occupancy::of);
        let found = |sites: &[u32]| Occupancy::of(sites).find_among(&known, &model);
        assert_eq!(found(&[0, 22, 44, 66, 88]), Some(0));
        assert_eq!(found(&[55, 56, 57, 58]), Some(2));
        assert_eq!(found(&[81, 82, 83]), None);
        assert_eq!(found(&[11, 12, 13, 55, 56, 57]), None);
    }
}
