//! The outline of a set of lattice sites.

use crate::sort::OrderBy;
use std::collections::{BTreeMap, HashSet};

type Corner = (i64, i64);

/// Closed loops around the unit squares centred on `sites`. Loops of fewer than `shortest` edges
/// are left out.
pub fn outline(
    sites: impl IntoIterator<Item = (u32, u32)>,
    shortest: usize,
) -> Vec<Vec<(f64, f64)>> {
    let sites: HashSet<Corner> = sites.into_iter().map(|(x, y)| (x.into(), y.into())).collect();
    // Each edge runs with the inside on its left.
    let mut edges: BTreeMap<Corner, Vec<Corner>> = BTreeMap::new();
    for &(x, y) in &sites {
        let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)];
        for (side, beyond) in
            corners.windows(2).zip([(x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y)])
        {
            if !sites.contains(&beyond) {
                edges.entry(side[0]).or_default().push(side[1]);
            }
        }
    }
    edges.values_mut().for_each(|ends| ends.order_by_key(|&end| end));

    let mut loops = Vec::new();
    for start in edges.keys().copied().collect::<Vec<_>>() {
        let (mut corners, mut here, mut length) = (vec![start], start, 0);
        while let Some(next) = edges.get_mut(&here).and_then(Vec::pop) {
            if let [.., before, _] = corners[..]
                && (before.0 == next.0 || before.1 == next.1)
            {
                corners.pop();
            }
            corners.push(next);
            (here, length) = (next, length + 1);
        }
        if length >= shortest.max(1) {
            loops
                .push(corners.into_iter().map(|(x, y)| (x as f64 - 0.5, y as f64 - 0.5)).collect());
        }
    }
    loops
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_enclose_exactly_the_sites() {
        let sites: Vec<(u32, u32)> = (0..400)
            .map(|k| (k % 20, k / 20))
            .filter(|(x, y)| (x * x + 3 * y + x * y) % 7 < 4)
            .collect();
        let twice_area = |corners: &Vec<(f64, f64)>| {
            corners.windows(2).map(|p| p[0].0 * p[1].1 - p[1].0 * p[0].1).sum::<f64>()
        };
        assert_eq!(
            outline(sites.clone(), 0).iter().map(twice_area).sum::<f64>(),
            2.0 * sites.len() as f64
        );
    }
}
