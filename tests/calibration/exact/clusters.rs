//! Clusters of a tiny lattice, by a sum over all of its states.

use crate::system::System;

pub struct Clusters {
    /// By the size of the largest cluster, and then by a cluster's size. Size 0 counts the states.
    weights: Vec<Vec<f64>>,
}

impl Clusters {
    pub fn new(system: &System) -> Self {
        let sites = system.free_sites();
        let bit = |site: usize| 1u32 << sites.iter().position(|&own| own == site).unwrap();
        let around: Vec<u32> =
            sites.iter().map(|&site| system.neighbours(site).into_iter().map(bit).sum()).collect();
        let fields: Vec<f64> = sites.iter().map(|&site| system.field(site)).collect();
        let members = |set: u32| (0..around.len()).filter(move |k| set >> k & 1 == 1);
        let mut weights = vec![vec![0.0; sites.len() + 1]; sites.len() + 1];
        for state in 0..1u32 << sites.len() {
            let gain = |k: usize| 2.0 * (fields[k] - f64::from((around[k] & !state).count_ones()));
            let weight = (members(state).map(gain).sum::<f64>() / system.temperature()).exp();
            let (mut left, mut sizes) = (state, vec![0]);
            while left != 0 {
                let grow = |cluster: u32, _| {
                    members(cluster).fold(cluster, |all, k| all | around[k] & state)
                };
                let cluster = members(left).fold(1 << left.trailing_zeros(), grow);
                sizes.push(cluster.count_ones() as usize);
                left &= !cluster;
            }
            let largest = sizes.iter().copied().fold(0, usize::max);
            sizes.into_iter().for_each(|size| weights[largest][size] += weight);
        }
        Self { weights }
    }

    /// F(n) by size from 0, for a metastable state that ends at `top`.
    pub fn free_energies(&self, top: usize) -> Vec<f64> {
        let sum =
            |size: usize| self.weights[..=top.max(size)].iter().map(|row| row[size]).sum::<f64>();
        (0..self.weights.len()).map(|size| (sum(0) / sum(size)).ln()).collect()
    }
}
