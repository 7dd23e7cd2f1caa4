//! A slice through the lattice.

use crate::lattice::model::Lattice;
use crate::sort::OrderBy;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plane {
    /// x and y, at this z. The square lattice is `Side(0)`.
    Side(u32),
    /// x and z, at this y.
    Plan(u32),
}

impl Plane {
    /// Of `count` parallel ones, that with the highest score; of equals, the nearest to the middle.
    pub fn best(count: u32, plane: fn(u32) -> Self, score: impl Fn(Self) -> f64) -> Self {
        let mut order: Vec<u32> = (0..count).collect();
        order.order_by_key(|k| std::cmp::Reverse((2 * k + 1).abs_diff(count)));
        let scored = order.into_iter().map(|k| (score(plane(k)), k));
        plane(scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, k)| k))
    }

    /// Its sites across and up the page.
    pub fn size(self, lattice: Lattice) -> (u32, u32) {
        (lattice.width, if let Self::Side(_) = self { lattice.height } else { lattice.depth })
    }

    pub fn positions(self, lattice: Lattice) -> impl Iterator<Item = (u32, u32)> {
        let (width, height) = self.size(lattice);
        (0..height).flat_map(move |up| (0..width).map(move |across| (across, up)))
    }

    pub fn site(self, lattice: Lattice, across: u32, up: u32) -> u32 {
        match self {
            Self::Side(z) => lattice.site([across, up, z]),
            Self::Plan(y) => lattice.site([across, y, up]),
        }
    }

    /// Where a site is seen, looking straight at the plane.
    pub fn projection(self, lattice: Lattice, site: u32) -> (u32, u32) {
        let [x, y, z] = lattice.position(site);
        (x, if let Self::Side(_) = self { y } else { z })
    }

    /// It and all that are parallel to it, in order.
    pub fn parallels(self, lattice: Lattice) -> impl Iterator<Item = Self> {
        let (count, plane): (u32, fn(u32) -> Self) = match self {
            Self::Side(_) => (lattice.depth, Self::Side),
            Self::Plan(_) => (lattice.height, Self::Plan),
        };
        (0..count).map(plane)
    }

    pub fn holds(self, lattice: Lattice, site: u32) -> bool {
        let (across, up) = self.projection(lattice, site);
        self.site(lattice, across, up) == site
    }

    /// The axis that runs up the page.
    pub fn upward(self) -> char {
        if let Self::Side(_) = self { 'y' } else { 'z' }
    }

    /// `slice z = 9`, or nothing for the square lattice.
    pub fn name(self, lattice: Lattice) -> String {
        match self {
            _ if !lattice.is_cubic() => String::new(),
            Self::Side(z) => format!("slice z = {z}"),
            Self::Plan(y) => format!("slice y = {y}"),
        }
    }
}
