//! Finding clusters many times on one lattice, with no allocation and no division.

use super::neighbour_steps::{NeighbourSteps, neighbour_steps};
use crate::lattice::model::Model;
use serde::{Deserialize, Serialize};

/// Marks a site that belongs to a cluster which has yet to be found.
const WAITING: u8 = 1 << 7;

/// It is saved as its model.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Model", into = "Model")]
pub struct ClusterFinder {
    model: Model,
    /// For each site, its position class.
    cells: Vec<u8>,
    steps: NeighbourSteps,
    cluster: Vec<u32>,
}

impl From<Model> for ClusterFinder {
    fn from(model: Model) -> Self {
        let (cells, steps) = neighbour_steps(&model);
        Self { model, cells, steps, cluster: Vec::new() }
    }
}

impl From<ClusterFinder> for Model {
    fn from(finder: ClusterFinder) -> Self {
        finder.model
    }
}

impl ClusterFinder {
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The first of the largest clusters that are `wanted`; empty if none is.
    pub fn largest(&mut self, sites: &[u32], wanted: impl Fn(&[u32]) -> bool) -> Vec<u32> {
        let mut largest = Vec::new();
        self.for_each(sites, |cluster| {
            if cluster.len() > largest.len() && wanted(cluster) {
                cluster.clone_into(&mut largest);
            }
        });
        largest
    }

    /// The cluster among these sites that holds the `seed`.
    pub fn around(&mut self, seed: u32, sites: &[u32]) -> Vec<u32> {
        self.largest(sites, |cluster| cluster.contains(&seed))
    }

    /// Passes the sites of each cluster among these `sites` to `see`.
    pub fn for_each(&mut self, sites: &[u32], see: impl FnMut(&[u32])) {
        if self.model.lattice.is_cubic() {
            self.search::<6>(sites, see);
        } else {
            self.search::<4>(sites, see);
        }
    }

    fn search<const NEIGHBOURS: usize>(&mut self, sites: &[u32], mut see: impl FnMut(&[u32])) {
        if self.cluster.len() <= sites.len() {
            self.cluster.resize(sites.len() + 1, 0);
        }
        let (cells, cluster) = (&mut self.cells[..], &mut self.cluster[..]);
        for &site in sites {
            cells[site as usize] |= WAITING;
        }
        for &seed in sites {
            if cells[seed as usize] & WAITING == 0 {
                continue;
            }
            cells[seed as usize] &= !WAITING;
            cluster[0] = seed;
            let (mut explored, mut size) = (0, 1);
            while explored < size {
                let site = cluster[explored];
                for &step in &self.steps[usize::from(cells[site as usize])][..NEIGHBOURS] {
                    // Whether a neighbour is up is as good as random, so there is no branch on it.
                    let other = site.wrapping_add_signed(step);
                    let cell = &mut cells[other as usize];
                    cluster[size] = other;
                    size += usize::from(*cell & WAITING != 0);
                    *cell &= !WAITING;
                }
                explored += 1;
            }
            see(&cluster[..size]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::engine::for_each_cluster;
    use crate::lattice::model::tests::models;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 64, failure_persistence: None, ..Default::default() })]

        #[test]
        fn it_finds_the_same_clusters_as_the_plain_search(model in models(), spins in prop::collection::vec(any::<bool>(), 97)) {
            let sites: Vec<u32> = (0..model.lattice.sites()).filter(|&site| spins[site as usize % 97]).collect();
            let (mut finder, mut plain) = (ClusterFinder::from(model.clone()), Vec::new());
            for_each_cluster(&model, &sites, |cluster| plain.push(cluster.to_vec()));
            for _ in 0..2 {
                let mut found = Vec::new();
                finder.for_each(&sites, |cluster| found.push(cluster.to_vec()));
                prop_assert_eq!(&found, &plain);
            }
        }
    }
}
