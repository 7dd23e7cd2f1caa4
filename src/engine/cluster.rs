//! Clusters of up spins.

use crate::model::Model;

/// The size of the largest connected set among `up_sites`.
pub fn largest_cluster(model: &Model, up_sites: &[u32]) -> u32 {
    let mut unvisited = vec![0u64; model.lattice.sites().div_ceil(64) as usize];
    for &site in up_sites {
        unvisited[site as usize / 64] |= 1 << (site % 64);
    }
    let mut visit = |site: u32| {
        let (word, bit) = (&mut unvisited[site as usize / 64], 1 << (site % 64));
        let fresh = *word & bit != 0;
        *word &= !bit;
        fresh
    };
    let (mut largest, mut frontier) = (0, Vec::new());
    for &seed in up_sites {
        frontier.extend(visit(seed).then_some(seed));
        let mut size = 0;
        while let Some(site) = frontier.pop() {
            size += 1;
            frontier.extend(model.neighbours(site).filter(|&neighbour| visit(neighbour)));
        }
        largest = largest.max(size);
    }
    largest
}
