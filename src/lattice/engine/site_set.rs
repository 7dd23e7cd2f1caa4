//! A set of sites, with one bit for each site of the lattice.

use crate::lattice::model::Lattice;
use serde::{Deserialize, Serialize};

pub const WORD_SITES: usize = 32;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SiteSet(pub(super) Vec<u32>);

impl SiteSet {
    pub fn new(lattice: Lattice, sites: &[u32]) -> Self {
        let mut set = Self(vec![0; (lattice.sites() as usize).div_ceil(WORD_SITES)]);
        sites.iter().for_each(|&site| set.insert(site));
        set
    }

    pub fn insert(&mut self, site: u32) {
        self.0[site as usize / WORD_SITES] |= 1 << (site as usize % WORD_SITES);
    }

    pub fn contains(&self, site: u32) -> bool {
        self.0[site as usize / WORD_SITES] >> (site as usize % WORD_SITES) & 1 == 1
    }

    /// In order.
    pub fn sites(&self) -> Vec<u32> {
        let mut sites = Vec::new();
        self.0.iter().enumerate().for_each(|(word, &bits)| push_sites(word, bits, &mut sites));
        sites
    }
}

/// Appends the sites whose `bits` are set in the word with this number.
#[inline]
pub fn push_sites(word: usize, mut bits: u32, sites: &mut Vec<u32>) {
    while bits != 0 {
        sites.push((word * WORD_SITES) as u32 + bits.trailing_zeros());
        bits &= bits - 1;
    }
}
