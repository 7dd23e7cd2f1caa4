//! Clusters of up spins, joined by nearest neighbours.

use crate::lattice::model::Model;

/// Passes the sites of each cluster among `up_sites` to `see`.
pub fn for_each_cluster(model: &Model, up_sites: &[u32], mut see: impl FnMut(&[u32])) {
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
    let mut cluster = Vec::with_capacity(up_sites.len());
    for &seed in up_sites {
        if !visit(seed) {
            continue;
        }
        cluster.clear();
        cluster.push(seed);
        let mut explored = 0;
        while let Some(&site) = cluster.get(explored) {
            explored += 1;
            cluster.extend(model.neighbours(site).filter(|&neighbour| visit(neighbour)));
        }
        see(&cluster);
    }
}

/// The first of the largest clusters that are `wanted`; empty if none is.
pub fn largest_cluster(
    model: &Model,
    up_sites: &[u32],
    wanted: impl Fn(&[u32]) -> bool,
) -> Vec<u32> {
    let mut largest = Vec::new();
    for_each_cluster(model, up_sites, |cluster| {
        if cluster.len() > largest.len() && wanted(cluster) {
            cluster.clone_into(&mut largest);
        }
    });
    largest
}

/// The sites that only the first list has, and those that only the second has. Both must be in order.
pub fn differences(first: &[u32], second: &[u32]) -> [Vec<u32>; 2] {
    let (mut only_first, mut only_second) = (Vec::new(), Vec::new());
    let (mut i, mut j) = (0, 0);
    while let (Some(&a), Some(&b)) = (first.get(i), second.get(j)) {
        if a < b {
            only_first.push(a);
        } else if b < a {
            only_second.push(b);
        }
        (i, j) = (i + usize::from(a <= b), j + usize::from(b <= a));
    }
    only_first.extend_from_slice(&first[i..]);
    only_second.extend_from_slice(&second[j..]);
    [only_first, only_second]
}

#[cfg(test)]
mod tests {
    #[test]
    fn differences_are_found_in_both_directions() {
        assert_eq!(
            super::differences(&[1, 4, 5, 9], &[0, 4, 7, 9, 12]),
            [vec![1, 5], vec![0, 7, 12]]
        );
    }
}
