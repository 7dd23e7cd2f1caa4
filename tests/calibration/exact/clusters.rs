//! Clusters of a tiny lattice, by a sum over all of its states.

use super::chain::Chain;
use super::cholesky::Cholesky;
use crate::system::System;

pub struct Clusters {
    /// With no states lumped, since a cluster's size is asked of each.
    chain: Chain,
    /// For each state: a 0, which stands for the state itself, and the size of each cluster.
    sizes: Vec<Vec<usize>>,
}

impl Clusters {
    pub fn new(system: &System) -> Self {
        let sites = system.free_sites();
        let bit = |site: usize| 1usize << sites.iter().position(|&own| own == site).unwrap();
        let around: Vec<usize> =
            sites.iter().map(|&site| system.neighbours(site).into_iter().map(bit).sum()).collect();
        let members = |set: usize| (0..around.len()).filter(move |k| set >> k & 1 == 1);
        let sizes_in = |word: usize| {
            let (mut left, mut sizes) = (word, vec![0]);
            while left != 0 {
                let grow = |cluster: usize, _| {
                    members(cluster).fold(cluster, |all, k| all | around[k] & word)
                };
                let cluster = members(left).fold(1 << left.trailing_zeros(), grow);
                sizes.push(cluster.count_ones() as usize);
                left &= !cluster;
            }
            sizes
        };
        let chain = Chain::lumped_by(system, &[(0..sites.len()).collect()]);
        Self { sizes: chain.0.iter().map(|state| sizes_in(state.word)).collect(), chain }
    }

    /// By size: the sum of `quantity` over all clusters, with their states' weights, for a metastable state that
    /// ends at `top`.
    fn sums(&self, top: usize, quantity: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.chain.0[0].flips.len() + 1];
        for (index, (state, sizes)) in self.chain.0.iter().zip(&self.sizes).enumerate() {
            let largest = sizes.iter().copied().fold(0, usize::max);
            for &size in sizes.iter().filter(|&&size| largest <= top.max(size)) {
                sums[size] += state.ln_weight.exp() * quantity(index);
            }
        }
        sums
    }

    /// The chain with those states first in which every cluster is smaller than this, and the number of them.
    pub fn with_smaller_first(self, size: usize) -> (Chain, usize) {
        let is_reached = |index: usize| self.sizes[index].iter().any(|&own| own >= size);
        let mut states: Vec<_> = self.chain.0.into_iter().enumerate().collect();
        states.sort_by_key(|(index, _)| is_reached(*index));
        let mut place_of = vec![0; states.len()];
        states.iter().enumerate().for_each(|(place, (index, _))| place_of[*index] = place);
        let transient = states.partition_point(|(index, _)| !is_reached(*index));
        let mut chain = Chain(states.into_iter().map(|(_, state)| state).collect());
        for flip in chain.0.iter_mut().flat_map(|state| &mut state.flips) {
            flip.0 = place_of[flip.0];
        }
        (chain, transient)
    }

    /// F(n) by size from 0.
    pub fn free_energies(&self, top: usize) -> Vec<f64> {
        let sums = self.sums(top, |_| 1.0);
        sums.iter().map(|sum| (sums[0] / sum).ln()).collect()
    }

    /// By size from 0: the mean chance that all spins are up before all are down. `None` if rounding would spoil it.
    pub fn committors(&self, top: usize) -> Option<Vec<f64>> {
        const LONGEST_WAIT: f64 = 1e11;
        let transient = self.chain.0.len() - 1;
        let times =
            Cholesky::new(&self.chain, transient)?.dwell_times(&self.chain.all_down()[..transient]);
        // By detailed balance, the time spent in a state is its weight times its chance of a return to the start.
        let returns = |index: usize| {
            times
                .get(index)
                .map_or(0.0, |time| time / times[0] / self.chain.0[index].ln_weight.exp())
        };
        let (returning, all) = (self.sums(top, returns), self.sums(top, |_| 1.0));
        let means = returning.iter().zip(all).map(|(returning, all)| 1.0 - returning / all);
        (times.iter().sum::<f64>() < LONGEST_WAIT).then(|| means.collect())
    }
}
