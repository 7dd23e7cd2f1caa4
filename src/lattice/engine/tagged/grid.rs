//! The sites, their flip rates, and the search for a cluster.

use crate::lattice::model::{Layout, Model, RateClasses, SOLID};
use serde::{Deserialize, Serialize};

/// Counts of up neighbours, from none to six.
pub const COUNTS: usize = 7;
/// A site is at the low end of an axis, at its high end, or between.
const PLACES: usize = 3 * 3 * 3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Spin {
    Down,
    /// In a cluster that is not tagged.
    Up,
    Tagged,
    Solid,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct GridSite {
    pub spin: Spin,
    pub class: u8,
    pub tagged_neighbours: u8,
    /// Tagged or not.
    pub up_neighbours: u8,
    pub zone: u8,
    /// How strongly it draws the liquid; 0 in the bulk.
    pub grade: u8,
    /// Its place among the candidates.
    pub list: u8,
    pub slot: u32,
    /// Among the [`PLACES`].
    place: u8,
    /// Only during a search.
    is_found: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SiteGrid {
    rate_classes: RateClasses,
    h_b: f64,
    /// By site, and then a solid layer that stands for all beyond either wall.
    cells: Vec<GridSite>,
    /// By place: what to add to a site for each of its neighbours.
    steps: [[i32; 6]; PLACES],
    /// By class, whether the spin is up, and its up neighbours: the class's highest flip rate.
    pub class_rates: Vec<[[f64; COUNTS]; 2]>,
    pub coordination: usize,
    pub up_spins: u32,
    found: Vec<u32>,
}

/// Along x, y and z, first down and then up. The square lattice has no step along z.
fn steps_from(place: usize, model: &Model) -> [i32; 6] {
    let lattice = model.lattice;
    let strides = [1, lattice.layer(), lattice.width].map(|stride| stride as i32);
    std::array::from_fn(|k| {
        let (axis, is_up) = (k / 2, k % 2 == 1);
        let step = if is_up { strides[axis] } else { -strides[axis] };
        let is_at_end = place / [1, 3, 9][axis] % 3 == if is_up { 2 } else { 0 };
        match (is_at_end, axis == 1 && model.walls.is_some()) {
            (true, false) => step * (1 - lattice.sides()[axis] as i32),
            (true, true) if !is_up => lattice.sites() as i32,
            _ => step,
        }
    })
}

impl SiteGrid {
    pub fn new(Layout { rate_classes, classes }: Layout, h_b: f64) -> Self {
        let lattice = rate_classes.model.lattice;
        let cell = |(site, class): (u32, u8)| {
            let along = lattice.position(site).into_iter().zip(lattice.sides());
            let places = along.map(|(at, side)| u8::from(at > 0) + u8::from(at + 1 == side));
            GridSite {
                spin: if class == SOLID { Spin::Solid } else { Spin::Down },
                class: if class == SOLID { 0 } else { class },
                tagged_neighbours: 0,
                up_neighbours: 0,
                zone: 0,
                grade: 0,
                list: 0,
                slot: 0,
                place: places.rfold(0, |place, own| 3 * place + own),
                is_found: false,
            }
        };
        let beyond = std::iter::repeat_n(SOLID, lattice.layer() as usize);
        let rates = |class| {
            [false, true]
                .map(|up| std::array::from_fn(|k| rate_classes.class_rate(class, up, k as u8, h_b)))
        };
        Self {
            cells: (0..).zip(classes.into_iter().chain(beyond)).map(cell).collect(),
            steps: std::array::from_fn(|place| steps_from(place, &rate_classes.model)),
            class_rates: (0..rate_classes.class_count()).map(rates).collect(),
            coordination: lattice.coordination().into(),
            rate_classes,
            h_b,
            up_spins: 0,
            found: Vec::new(),
        }
    }

    pub fn sites(&self) -> u32 {
        self.rate_classes.model.lattice.sites()
    }

    pub fn cell(&self, site: u32) -> GridSite {
        self.cells[site as usize]
    }

    pub fn cell_mut(&mut self, site: u32) -> &mut GridSite {
        &mut self.cells[site as usize]
    }

    /// By site, and then the solid layer.
    pub fn cells_mut(&mut self) -> &mut [GridSite] {
        &mut self.cells
    }

    /// Returns the change in the neighbours' counts of up spins, which it leaves to the caller.
    #[inline(always)]
    pub fn set_alone(&mut self, site: u32, spin: Spin) -> i8 {
        let before = std::mem::replace(&mut self.cell_mut(site).spin, spin);
        let change = i8::from(before == Spin::Down) - i8::from(spin == Spin::Down);
        self.up_spins = self.up_spins.wrapping_add_signed(change.into());
        change
    }

    /// For a site that neither joins nor leaves the tagged cluster.
    #[inline]
    pub fn set(&mut self, site: u32, spin: Spin) {
        let change = self.set_alone(site, spin);
        for &neighbour in &self.around(site)[..self.coordination] {
            let count = &mut self.cell_mut(neighbour).up_neighbours;
            *count = count.wrapping_add_signed(change);
        }
    }

    /// The two neighbours along x, y and z in turn. The square lattice has only the first four.
    #[inline(always)]
    pub fn around(&self, site: u32) -> [u32; 6] {
        let mut around = [site; 6];
        for (other, step) in around.iter_mut().zip(self.steps[usize::from(self.cell(site).place)]) {
            *other = other.wrapping_add_signed(step);
        }
        around
    }

    /// The sites with this spin, in order.
    pub fn sites_with(&self, has: impl Fn(Spin) -> bool) -> Vec<u32> {
        (0..).zip(&self.cells).filter(|(_, cell)| has(cell.spin)).map(|(site, _)| site).collect()
    }

    /// The flip rate of a free site.
    #[inline(always)]
    pub fn rate(&self, site: u32, up: bool, up_neighbours: u8) -> f64 {
        let of_class = &self.class_rates[usize::from(self.cell(site).class)];
        let own = || self.rate_classes.own_rate(site, up, up_neighbours, self.h_b);
        let own = self.rate_classes.has_ranges().then(own).flatten();
        own.unwrap_or(of_class[usize::from(up)][usize::from(up_neighbours)])
    }

    /// Flips a spin away from the tag if its rate exceeds `needed`, unless its cluster would or does exceed `cap`.
    #[inline]
    pub fn attempt(&mut self, site: u32, needed: f64, cap: u32) {
        let GridSite { spin, up_neighbours, .. } = self.cell(site);
        let up = spin == Spin::Up;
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
            for &other in &self.around(self.found[explored])[..self.coordination] {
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
