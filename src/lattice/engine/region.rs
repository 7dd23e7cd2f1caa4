//! A box of sites that stands on the bottom wall.

use crate::lattice::model::{Lattice, Model};
use serde::{Deserialize, Serialize};

/// x in `left..right`, y in `0..top` and z in `front..back`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub left: u32,
    pub right: u32,
    pub top: u32,
    pub front: u32,
    pub back: u32,
}

impl Region {
    pub fn whole(lattice: Lattice) -> Self {
        Self { left: 0, right: lattice.width, top: lattice.height, front: 0, back: lattice.depth }
    }

    /// The patch with `side` more sites on each side, and `rows` high, cut to the lattice.
    pub fn around_patch(model: &Model, side: u32, rows: u32) -> Self {
        let Lattice { width, height, depth } = model.lattice;
        let [(left, right), (front, back)] = [width, depth].map(|whole| {
            let patch = model.patch_across(whole);
            (patch.start.saturating_sub(side), (patch.end + side).min(whole))
        });
        Self { left, right, top: rows.min(height), front, back }
    }

    /// The smallest that holds both.
    pub fn joined(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            right: self.right.max(other.right),
            top: self.top.max(other.top),
            front: self.front.min(other.front),
            back: self.back.max(other.back),
        }
    }

    /// With so many more sites to each side and on top, as far as the lattice goes.
    pub fn widened(self, sites: u32, lattice: Lattice) -> Self {
        let (left, right) =
            (self.left.saturating_sub(sites), (self.right + sites).min(lattice.width));
        Self { left, right, top: (self.top + sites).min(lattice.height), ..self }
    }

    pub fn width(self) -> u32 {
        self.right - self.left
    }

    /// Its own size, which numbers its sites in the order of [`Self::sites`].
    pub fn size(self) -> Lattice {
        Lattice { width: self.width(), height: self.top, depth: self.back - self.front }
    }

    pub fn volume(self) -> u32 {
        self.size().sites()
    }

    /// The first site of each of its rows along x.
    pub fn row_starts(self, lattice: Lattice) -> impl Iterator<Item = u32> {
        let layer = move |y| (self.front..self.back).map(move |z| lattice.site([self.left, y, z]));
        (0..self.top).flat_map(layer)
    }

    pub fn sites(self, lattice: Lattice) -> impl Iterator<Item = u32> {
        self.row_starts(lattice).flat_map(move |start| start..start + self.width())
    }
}
