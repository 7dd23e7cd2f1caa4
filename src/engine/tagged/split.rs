//! What falls away from the tagged cluster when one of its spins goes.

use super::grid::{Grid, Spin};

/// A search from one side of the gap first stops after this many sites, and then after four times as many.
const FIRST_SEARCH: u32 = 12;

impl Grid {
    /// The sites of all but the largest part that is left without `site`, of a cluster of `size`. `None` if
    /// no part is the largest, or another exceeds `cap`.
    pub fn parts_cut_off(&mut self, site: u32, size: u32, cap: u32) -> Option<Vec<u32>> {
        let Some(sides) = self.separate_sides(site) else { return Some(Vec::new()) };
        self.cell_mut(site).spin = Spin::Down;
        let (mut parts, last_side) = self.parts_but_one(sides);
        let rest = size as usize - 1 - parts.iter().map(Vec::len).sum::<usize>();
        let mut kept = rest;
        if parts.iter().any(|part| part.len() >= rest) {
            self.explore(last_side, Spin::Tagged, size);
            parts.push(self.found().into());
            parts.sort_by_key(Vec::len);
            kept = parts.pop().map_or(0, |largest| largest.len());
        }
        self.cell_mut(site).spin = Spin::Tagged;
        parts
            .iter()
            .all(|part| part.len() < kept && part.len() <= cap as usize)
            .then(|| parts.concat())
    }

    /// One tagged neighbour from each group that corners do not join, if there are several groups.
    fn separate_sides(&self, site: u32) -> Option<Vec<u32>> {
        if self.cell(site).tagged_neighbours < 2 {
            return None;
        }
        let (around, mut group, mut groups) = (self.around(site), [0, 1, 2, 3, 4, 5], 0);
        let is_tagged = |site: u32| self.cell(site).spin == Spin::Tagged;
        let tagged = || (0..self.coordination).filter(|&k| is_tagged(around[k]));
        for later in tagged() {
            groups += 1;
            for earlier in tagged().take_while(|earlier| earlier / 2 < later / 2) {
                let (kept, merged) = (group[earlier], group[later]);
                if kept != merged && is_tagged(around[earlier] + around[later] - site) {
                    group = group.map(|own| if own == merged { kept } else { own });
                    groups -= 1;
                }
            }
        }
        (groups > 1).then(|| tagged().filter(|&k| group[k] == k).map(|k| around[k]).collect())
    }

    /// Searches from each side in turn, ever further, so that the cost is that of the smaller parts.
    fn parts_but_one(&mut self, mut sides: Vec<u32>) -> (Vec<Vec<u32>>, u32) {
        let (mut parts, mut most, mut turn) = (Vec::new(), FIRST_SEARCH, 0);
        while sides.len() > 1 {
            if turn >= sides.len() {
                (most, turn) = (most.saturating_mul(4), 0);
            }
            let start = sides[turn];
            let is_whole = self.explore(start, Spin::Tagged, most);
            let is_last = sides.iter().all(|side| self.found().contains(side));
            if is_last {
                return (parts, start);
            }
            sides.retain(|side| (*side == start && !is_whole) || !self.found().contains(side));
            if is_whole {
                parts.push(self.found().into());
            } else {
                turn += 1;
            }
        }
        (parts, sides[0])
    }
}
