//! The sites, their flip rates, and the search for a cluster.

use crate::model::{Layout, Palette, SOLID};
use serde::{Deserialize, Serialize};

/// Counts of up neighbours, from none to six.
pub const COUNTS: usize = 7;
pub const UNLISTED: u8 = u8::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Spin {
    Down,
    /// In a cluster that is not tagged.
    Up,
    Tagged,
    Solid,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cell {
    pub spin: Spin,
    pub class: u8,
    pub tagged_neighbours: u8,
    pub zone: u8,
    /// How strongly it draws the liquid; 0 in the bulk.
    pub grade: u8,
    /// Its place among the candidates.
    pub list: u8,
    pub slot: u32,
    is_at_edge: bool,
    /// Only during a search.
    is_found: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Grid {
    palette: Palette,
    h_b: f64,
    /// By site, and then a solid one for all that lies beyond a wall.
    cells: Vec<Cell>,
    /// By class, whether the spin is up, and its up neighbours: the class's highest flip rate.
    pub class_rates: Vec<[[f64; COUNTS]; 2]>,
    pub coordination: usize,
    pub up_spins: u32,
    found: Vec<u32>,
}

impl Grid {
    pub fn new(Layout { palette, classes }: Layout, h_b: f64) -> Self {
        let lattice = palette.model.lattice;
        let cell = |(site, class): (u32, u8)| {
            let mut places = lattice.position(site).into_iter().zip(lattice.sides());
            Cell {
                spin: if class == SOLID { Spin::Solid } else { Spin::Down },
                class,
                tagged_neighbours: 0,
                zone: 0,
                grade: 0,
                list: UNLISTED,
                slot: 0,
                is_at_edge: places.any(|(at, side)| side > 1 && (at == 0 || at + 1 == side)),
                is_found: false,
            }
        };
        let rates = |class| {
            [false, true]
                .map(|up| std::array::from_fn(|k| palette.class_rate(class, up, k as u8, h_b)))
        };
        Self {
            cells: (0..).zip(classes.into_iter().chain([SOLID])).map(cell).collect(),
            class_rates: (0..palette.class_count()).map(rates).collect(),
            coordination: lattice.coordination().into(),
            palette,
            h_b,
            up_spins: 0,
            found: Vec::new(),
        }
    }

    pub fn sites(&self) -> u32 {
        self.cells.len() as u32 - 1
    }

    pub fn cell(&self, site: u32) -> Cell {
        self.cells[site as usize]
    }

    pub fn cell_mut(&mut self, site: u32) -> &mut Cell {
        &mut self.cells[site as usize]
    }

    pub fn set(&mut self, site: u32, spin: Spin) {
        let before = std::mem::replace(&mut self.cell_mut(site).spin, spin);
        self.up_spins =
            self.up_spins + u32::from(before == Spin::Down) - u32::from(spin == Spin::Down);
    }

    /// The two neighbours along x, y and z in turn. The square lattice has only the first four.
    #[inline]
    pub fn around(&self, site: u32) -> [u32; 6] {
        let (model, beyond) = (&self.palette.model, self.sites());
        let (width, layer) = (model.lattice.width, model.lattice.layer());
        let pair = |stride: u32| [site.wrapping_sub(stride), site + stride];
        let mut pairs =
            [pair(1), pair(layer), if self.coordination == 6 { pair(width) } else { [beyond; 2] }];
        if self.cell(site).is_at_edge {
            let (position, sides) = (model.lattice.position(site), model.lattice.sides());
            for (axis, stride) in
                [1, layer, width].into_iter().enumerate().take(self.coordination / 2)
            {
                let (across, wraps) =
                    ((sides[axis] - 1) * stride, axis != 1 || model.walls.is_none());
                if position[axis] == 0 {
                    pairs[axis][0] = if wraps { site + across } else { beyond };
                }
                if position[axis] + 1 == sides[axis] {
                    pairs[axis][1] = if wraps { site - across } else { beyond };
                }
            }
        }
        std::array::from_fn(|k| pairs[k / 2][k % 2])
    }

    /// Tagged or not.
    pub fn up_neighbours(&self, site: u32) -> u8 {
        let is_up = |other: u32| matches!(self.cell(other).spin, Spin::Up | Spin::Tagged);
        self.around(site).into_iter().map(|other| u8::from(is_up(other))).sum()
    }

    /// That of a free site.
    #[inline]
    pub fn rate(&self, site: u32, up: bool, up_neighbours: u8) -> f64 {
        let of_class = &self.class_rates[usize::from(self.cell(site).class)];
        let own = self.palette.own_rate(site, up, up_neighbours, self.h_b);
        own.unwrap_or(of_class[usize::from(up)][usize::from(up_neighbours)])
    }

    /// Flips a spin away from the tag if its rate exceeds `needed`, unless its cluster would or does exceed `cap`.
    #[inline]
    pub fn attempt(&mut self, site: u32, needed: f64, cap: u32) {
        let (up, up_neighbours) = (self.cell(site).spin == Spin::Up, self.up_neighbours(site));
        if needed < self.rate(site, up, up_neighbours)
            && (up_neighbours == 0 || self.explore(site, Spin::Up, cap))
        {
            self.set(site, if up { Spin::Down } else { Spin::Up });
        }
    }

    /// Finds `start` and the sites with this `spin` that hang together with it. It gives up, and returns false, once they
    /// are more than `most`.
    pub fn explore(&mut self, start: u32, spin: Spin, most: u32) -> bool {
        self.found.clear();
        self.found.push(start);
        self.cell_mut(start).is_found = true;
        let mut explored = 0;
        while explored < self.found.len() && self.found.len() <= most as usize {
            for other in self.around(self.found[explored]) {
                let cell = &mut self.cells[other as usize];
                if cell.spin == spin && !cell.is_found {
                    cell.is_found = true;
                    self.found.push(other);
                }
            }
            explored += 1;
        }
        self.found.iter().for_each(|&site| self.cells[site as usize].is_found = false);
        self.found.len() <= most as usize
    }

    /// The sites of the last search.
    pub fn found(&self) -> &[u32] {
        &self.found
    }
}
