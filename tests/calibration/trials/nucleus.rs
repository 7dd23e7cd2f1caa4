//! The barrier of `nucleus`, on lattices with one clear top and no droplet before it.

use super::{Family, Question, Trial};
use crate::draw::Draw;
use crate::exact::Clusters;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::Truth;

pub const FAMILY: Family = Family {
    name: "nucleus",
    rows: &[Row::Barrier],
    headline_rows: &[Row::Barrier],
    default_replicas: 20,
    fewer_replicas: &[6, 10],
    exact: tiny,
    middling: None,
};

/// In units of T.
const LOWEST_BARRIER: f64 = 3.0;
/// So many clusters below the top could be taken for a droplet.
const MOST_IN_DIP: f64 = 0.005;

fn tiny(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let system = draw.tiny(0.1..0.7, 0.05..1.5);
    let spins = system.free_sites().len();
    let system = System { nucleation: spins, growth: spins, ..system };
    let clusters = Clusters::new(&system);
    let own_height = |top: usize| clusters.free_energies(top)[top];
    let top = (1..=spins).max_by(|&a, &b| own_height(a).total_cmp(&own_height(b)))?;
    let curve = clusters.free_energies(top);
    let is_highest = (1..=spins).all(|size| size == top || curve[size] < curve[top]);
    let is_clear = curve.iter().all(|value| value.is_finite()) && is_highest && top < spins;
    let first_fall = (2..top).find(|&size| curve[size] < curve[size - 1]).unwrap_or(top + 1);
    let in_dip: f64 =
        (first_fall..=top).map(|size| (-curve[size]).exp() + (-curve[size - 1]).exp()).sum();
    let questions = vec![Question::new(Row::Barrier, "barrier", Truth::exact(curve[top]))];
    (is_clear && curve[top] > LOWEST_BARRIER && in_dip < MOST_IN_DIP)
        .then(|| vec![Trial { scan: system.scan("nucleus"), table: "nuclei", questions }; scans])
}
