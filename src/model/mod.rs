//! The Ising lattice gas between two walls (the paper's Eq. 1), with J = k_B = 1.

mod lattice;

pub use lattice::Lattice;

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The fields on the first and last row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct WallFields {
    /// The field on the top row.
    pub h_w1: f64,
    /// The field on the bottom row, outside the patch.
    pub h_w2: f64,
    /// The field on the patch.
    pub h_w3: f64,
}

impl WallFields {
    pub const PAPER: Self = Self { h_w1: -0.225, h_w2: -0.9, h_w3: 0.9 };
}

/// How likely an attempted flip is to be accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dynamics {
    #[default]
    Metropolis,
    Glauber,
}

impl Dynamics {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Metropolis => "metropolis",
            Self::Glauber => "glauber",
        }
    }
}

/// What a site stands on, which fixes its number of neighbours and its wall field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    Bulk,
    TopWall,
    OuterWall,
    Patch,
}

impl Ground {
    pub const ALL: [Self; 4] = [Self::Bulk, Self::TopWall, Self::OuterWall, Self::Patch];

    pub fn neighbours(self) -> u8 {
        if self == Self::Bulk { 4 } else { 3 }
    }
}

/// Everything about the system but the bulk field, which changes at the quench.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub lattice: Lattice,
    /// `None` makes the lattice periodic along y too.
    pub walls: Option<WallFields>,
    pub dynamics: Dynamics,
    pub t: f64,
    pub b: u32,
}

impl Model {
    pub fn temperature(&self) -> f64 {
        self.t * crate::theory::CRITICAL_TEMPERATURE
    }

    /// The columns of the patch.
    pub fn patch(&self) -> Range<u32> {
        let start = (self.lattice.width - self.b) / 2;
        start..start + self.b
    }

    /// The column through the middle of the patch.
    pub fn centre_column(&self) -> u32 {
        (self.patch().start + self.b / 2).min(self.lattice.width - 1)
    }

    /// The wall fields, if they include a patch that attracts the liquid.
    pub fn attractive_patch(&self) -> Option<WallFields> {
        self.walls.filter(|walls| self.b > 0 && walls.h_w3 > 0.0)
    }

    /// The same, if no other part of either wall attracts it.
    pub fn lone_patch(&self) -> Option<WallFields> {
        self.attractive_patch().filter(|walls| walls.h_w1 <= 0.0 && walls.h_w2 <= 0.0)
    }

    pub fn ground(&self, column: u32, row: u32) -> Ground {
        match row {
            _ if self.walls.is_none() => Ground::Bulk,
            0 if self.patch().contains(&column) => Ground::Patch,
            0 => Ground::OuterWall,
            _ if row + 1 == self.lattice.height => Ground::TopWall,
            _ => Ground::Bulk,
        }
    }

    pub fn wall_field(&self, ground: Ground) -> f64 {
        match (ground, self.walls) {
            (Ground::Bulk, _) | (_, None) => 0.0,
            (Ground::TopWall, Some(walls)) => walls.h_w1,
            (Ground::OuterWall, Some(walls)) => walls.h_w2,
            (Ground::Patch, Some(walls)) => walls.h_w3,
        }
    }

    /// Flips per MCS of one spin, which is also the chance that an attempt on it succeeds.
    pub fn flip_rate(&self, ground: Ground, up: bool, up_neighbours: u8, h_b: f64) -> f64 {
        let exchange = 2.0 * f64::from(up_neighbours) - f64::from(ground.neighbours());
        let spin = if up { 1.0 } else { -1.0 };
        let cost = 2.0 * spin * (exchange + self.wall_field(ground) + h_b) / self.temperature();
        // libm, not the system's C library, so that every machine gets the same bits.
        match self.dynamics {
            Dynamics::Metropolis => libm::exp(-cost).min(1.0),
            Dynamics::Glauber => 1.0 / (1.0 + libm::exp(cost)),
        }
    }

    /// The neighbours of a site: four, or three at a wall.
    pub fn neighbours(&self, site: u32) -> impl Iterator<Item = u32> + use<> {
        self.lattice.neighbours(site, self.walls.is_none())
    }

    /// The paper's system at temperature `t` with a patch of `b` sites.
    pub const fn paper(t: f64, b: u32) -> Self {
        let walls = Some(WallFields::PAPER);
        Self { lattice: Lattice::PAPER, walls, dynamics: Dynamics::Metropolis, t, b }
    }
}
