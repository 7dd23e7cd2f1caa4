//! A mean density over the sites, as slices.

use super::{Picture, Plane, contours};
use crate::chart::Series;

/// Sites with their densities.
pub type Densities = [(u32, f64)];

impl Picture {
    /// The slices from the side and from above that best show a droplet.
    pub fn planes_through(&self, densities: &Densities) -> [Plane; 2] {
        let lattice = self.lattice;
        // The square favours a slice through the droplet over one along a wall's thin film.
        let (mut by_z, mut by_y) =
            (vec![0.0; lattice.depth as usize], vec![0.0; lattice.height as usize]);
        for &(site, rho) in densities {
            let [_, y, z] = lattice.position(site);
            by_z[z as usize] += rho * rho;
            by_y[y as usize] += rho * rho;
        }
        let weight = |plane: Plane| match plane {
            Plane::Side(z) => by_z[z as usize],
            Plane::Plan(y) => by_y[y as usize],
        };
        [
            Plane::best(lattice.depth, Plane::Side, weight),
            Plane::best(lattice.height, Plane::Plan, weight),
        ]
    }

    /// The areas of a plane in which the density exceeds each of the rising `levels`.
    pub fn density_contours(
        &self,
        plane: Plane,
        densities: &Densities,
        levels: &[f64],
    ) -> Vec<Series> {
        let seen = densities.iter().filter(|&&(site, _)| plane.holds(self.lattice, site));
        let values: Vec<_> =
            seen.map(|&(site, rho)| (plane.projection(self.lattice, site), rho)).collect();
        contours("$ρ$", levels, &values)
    }
}
