//! Single-spin-flip Monte Carlo with random site selection, which is the paper's algorithm: pick a site,
//! and accept its flip by the Metropolis or Glauber rule. The other engines are tested against it.
//!
//! A pick of a site that is not free does nothing, so each free one still attempts once per MCS.

use super::{Configuration, Observer, Region, Stop, Stream, Until, fixed_point};
use crate::lattice::model::{Layout, Model, RateClasses};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

const BLOCK: usize = 512;
const BLOCKS_PER_PAUSE: u32 = 2048;

// A site's byte is its count of up neighbours, plus these.
const UP: u8 = 1 << 3;
const CLASS_SHIFT: u8 = 4;

#[derive(Serialize, Deserialize)]
pub struct Reference {
    rate_classes: RateClasses,
    h_b: f64,
    sites: Vec<u8>,
    /// By site byte, in units of 2⁻⁶⁴.
    acceptance: Vec<u64>,
    up_spins: u32,
    attempts: u64,
    flips: u64,
    generator: ChaCha8Rng,
    words: Vec<u64>,
    next_word: usize,
}

impl Reference {
    /// A byte has room for one more, which is that of the sites that are not free.
    pub const MOST_CLASSES: u8 = 15;

    pub fn new(Layout { rate_classes, classes }: Layout, stream: Stream) -> Self {
        let mut engine = Self {
            rate_classes,
            h_b: 0.0,
            sites: classes
                .into_iter()
                .map(|class| class.min(Self::MOST_CLASSES) << CLASS_SHIFT)
                .collect(),
            acceptance: vec![0; 256],
            up_spins: 0,
            attempts: 0,
            flips: 0,
            generator: stream.generator(),
            words: vec![0; BLOCK],
            next_word: BLOCK,
        };
        engine.quench(0.0);
        engine
    }

    pub fn quench(&mut self, h_b: f64) {
        for (byte, acceptance) in (0..=u8::MAX).zip(&mut self.acceptance) {
            let class = usize::from(byte >> CLASS_SHIFT);
            *acceptance =
                fixed_point(self.rate_classes.class_rate(class, byte & UP != 0, byte % UP, h_b));
        }
        (self.h_b, self.attempts) = (h_b, 0);
    }

    pub fn model(&self) -> &Model {
        &self.rate_classes.model
    }

    pub fn run(&mut self, until: Until, observer: &mut impl Observer) -> Stop {
        let last_attempt = (until.time * self.sites.len() as f64).ceil() as u64;
        let mut blocks = 0;
        loop {
            if let Some(stop) = until.reached(self.up_spins, observer) {
                return stop;
            }
            if self.attempts >= last_attempt {
                return Stop::Time;
            }
            if self.next_word == BLOCK {
                blocks += 1;
                if blocks == BLOCKS_PER_PAUSE {
                    return Stop::Pause;
                }
                self.generator.fill(&mut self.words[..]);
                self.next_word = 0;
            }
            let allowed =
                (last_attempt - self.attempts).min((BLOCK - self.next_word) as u64) as usize;
            let (made, accepted) = self.attempt_until_accepted(allowed);
            self.next_word += made;
            self.attempts += made as u64;
            if let Some(site) = accepted {
                self.flip(site);
                self.flips += 1;
                observer.see_site(site, self.sites[site as usize] & UP != 0);
            }
        }
    }

    /// Returns the number of attempts made, and the site if the last one succeeded.
    fn attempt_until_accepted(&self, allowed: usize) -> (usize, Option<u32>) {
        let acceptance = &self.acceptance[..256];
        for (made, &word) in self.words[self.next_word..][..allowed].iter().enumerate() {
            // The whole part of (uniform × sites) is the site; the fraction decides the attempt.
            let product = u128::from(word) * self.sites.len() as u128;
            let site = (product >> 64) as usize;
            if (product as u64) < acceptance[usize::from(self.sites[site])]
                && self.passes_own_rate(site, product as u64)
            {
                return (made + 1, Some(site as u32));
            }
        }
        (allowed, None)
    }

    fn passes_own_rate(&self, site: usize, bits: u64) -> bool {
        let byte = self.sites[site];
        let own = self.rate_classes.own_rate(site as u32, byte & UP != 0, byte % UP, self.h_b);
        own.is_none_or(|rate| bits < fixed_point(rate))
    }

    fn flip(&mut self, site: u32) {
        self.sites[site as usize] ^= UP;
        let change = if self.sites[site as usize] & UP != 0 { 1 } else { -1 };
        self.up_spins = self.up_spins.wrapping_add_signed(change.into());
        self.rate_classes.model.neighbours(site).for_each(|neighbour| {
            let byte = &mut self.sites[neighbour as usize];
            *byte = byte.wrapping_add_signed(change);
        });
    }

    pub fn rewind(&mut self) {
        self.attempts = 0;
    }

    pub fn time(&self) -> f64 {
        self.attempts as f64 / self.sites.len() as f64
    }

    pub fn up_spins(&self) -> u32 {
        self.up_spins
    }

    pub fn flips(&self) -> u64 {
        self.flips
    }

    pub fn add_spins(&self, region: Region, sums: &mut [u32]) {
        for (site, sum) in region.sites(self.rate_classes.model.lattice).zip(sums) {
            *sum += u32::from(self.sites[site as usize] & UP != 0);
        }
    }

    pub fn configuration(&self) -> Configuration {
        let up_sites =
            (0..).zip(&self.sites).filter(|(_, byte)| *byte & UP != 0).map(|(site, _)| site);
        Configuration {
            up_sites: up_sites.collect(),
            window: Region::whole(self.rate_classes.model.lattice),
        }
    }

    pub fn restore(&mut self, configuration: &Configuration, time: f64) {
        for &site in self.configuration().up_sites.iter().chain(&configuration.up_sites) {
            self.flip(site);
        }
        self.attempts = (time * self.sites.len() as f64).round() as u64;
    }
}
