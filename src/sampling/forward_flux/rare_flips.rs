//! Flips that are too rare to wait for.
//!
//! Their rates are known, so a trajectory need not make them by chance. One of them is made by force in a copy,
//! which takes as its weight the expected number of them: their total rate, integrated over the time. A
//! trajectory that does make one by chance is dropped, so that none counts twice and no mean changes.

use crate::lattice::model::{Environment, Layout};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

/// Some sites of one configuration, each with the rate at which it flips.
pub struct Flips(Vec<(u32, f64)>);

impl Flips {
    /// Those of the distinct `sites` that are free. The `up_sites` must be in order.
    pub fn of(sites: Vec<u32>, up_sites: &[u32], layout: &Layout, h_b: f64) -> Self {
        let model = &layout.rate_classes.model;
        let is_up = |site: &u32| up_sites.binary_search(site).is_ok();
        let flip = |site: u32| {
            let up_neighbours = model.neighbours(site).filter(is_up).count() as f64;
            let attraction = layout.attraction(site)? + 2.0 * up_neighbours;
            let environment = Environment::in_bulk(model.lattice, attraction);
            Some((site, model.flip_rate(environment, is_up(&site), 0, h_b)))
        };
        Self(sites.into_iter().filter_map(flip).collect())
    }

    pub fn slower_than(mut self, rate: f64) -> Self {
        self.0.retain(|&(_, own)| own < rate);
        self
    }

    pub fn total_rate(&self) -> f64 {
        self.0.iter().map(|&(_, rate)| rate).sum()
    }

    pub fn contains(&self, site: u32) -> bool {
        self.0.iter().any(|&(own, _)| own == site)
    }

    /// One of the sites, with a probability in proportion to its rate.
    pub fn draw(&self, generator: &mut ChaCha8Rng) -> Option<u32> {
        let mut left = generator.random::<f64>() * self.total_rate();
        let chosen = self.0.iter().find(|&&(_, rate)| {
            left -= rate;
            left < 0.0
        });
        chosen.map(|&(site, _)| site)
    }
}
