//! The square lattice. Sites are numbered row by row, from the wall that holds the patch.

use serde::{Deserialize, Serialize};

/// The size of the lattice, which is periodic along its width.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    /// Sites along the wall: the paper's M.
    pub width: u32,
    /// Sites from wall to wall: the paper's L.
    pub height: u32,
}

impl Lattice {
    pub const PAPER: Self = Self { width: 453, height: 300 };

    pub fn sites(self) -> u32 {
        self.width * self.height
    }

    /// The column and row of a site.
    pub fn position(self, site: u32) -> (u32, u32) {
        (site % self.width, site / self.width)
    }

    /// ⌈density · sites⌉ for the decimal that the user wrote: 0.1 × 135,900 is 13,590, although the
    /// product of the two floats lies just above it.
    pub fn spins_at(self, density: f64) -> u32 {
        ((density * f64::from(self.sites()) * (1.0 - 1e-14)).ceil() as u32).max(1)
    }

    pub(super) fn neighbours(self, site: u32, wrap_rows: bool) -> impl Iterator<Item = u32> {
        let Self { width, height } = self;
        let (column, row) = self.position(site);
        let left = if column == 0 { site + width - 1 } else { site - 1 };
        let right = if column + 1 == width { site + 1 - width } else { site + 1 };
        let across = self.sites() - width;
        let below = if row > 0 { Some(site - width) } else { wrap_rows.then_some(site + across) };
        let above = if row + 1 < height { Some(site + width) } else { wrap_rows.then_some(column) };
        [Some(left), Some(right), below, above].into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_round_up_as_decimals_do() {
        for lattice in
            [Lattice::PAPER, Lattice { width: 10, height: 10 }, Lattice { width: 7, height: 3 }]
        {
            for thousandths in 1..=1000 {
                let exact = (thousandths * lattice.sites()).div_ceil(1000);
                assert_eq!(lattice.spins_at(f64::from(thousandths) / 1000.0), exact);
            }
        }
    }
}
