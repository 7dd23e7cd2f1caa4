//! Finding a site's neighbours with no division.

use crate::lattice::model::Model;

/// A site is at the low end of each axis, at its high end, or between. That is its *position class*.
const POSITION_CLASSES: usize = 3 * 3 * 3;

/// For each position class, what to add to a site to reach each neighbour. It is 0 where there is none.
pub type NeighbourSteps = [[i32; 6]; POSITION_CLASSES];

/// The position class of each site, and the steps of each class.
pub fn neighbour_steps(model: &Model) -> (Vec<u8>, NeighbourSteps) {
    let lattice = model.lattice;
    let along = |at: u32, side: u32| u8::from(at > 0) + u8::from(at + 1 == side);
    let mut classes = Vec::with_capacity(lattice.sites() as usize);
    let (mut steps, mut is_known) = ([[0; 6]; POSITION_CLASSES], [false; POSITION_CLASSES]);
    for (y, z) in (0..lattice.height).flat_map(|y| (0..lattice.depth).map(move |z| (y, z))) {
        let of_row = 9 * along(y, lattice.height) + 3 * along(z, lattice.depth);
        for x in 0..lattice.width {
            let (site, class) = (classes.len() as u32, of_row + along(x, lattice.width));
            classes.push(class);
            if !std::mem::replace(&mut is_known[usize::from(class)], true) {
                let own = steps[usize::from(class)].iter_mut();
                for (step, other) in own.zip(model.neighbours(site)) {
                    *step = other.wrapping_sub(site) as i32;
                }
            }
        }
    }
    (classes, steps)
}
