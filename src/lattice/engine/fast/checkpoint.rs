//! Saving the engine, and checking it as it is loaded.
//!
//! The inner loops index by the cells and the lists without bounds checks. A checksum catches damage
//! to a file, but only a recount shows that its contents are safe to run.

use super::cell::{Cell, HOT, ON_HOT_LIST, ON_WARM_LIST, UP, UP_NEIGHBOURS};
use super::{Fast, empty_cells};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

impl Serialize for Fast {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Fast {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut engine = Self::deserialize(deserializer)?;
        if engine.model == engine.tables.rate_classes.model
            && engine.has_consistent_cells()
            && engine.has_consistent_lists()
            && engine.high_temperature.as_ref().is_none_or(|own| own.suits(engine.cells.len()))
        {
            Ok(engine)
        } else {
            Err(D::Error::custom("the engine's cells and lists do not fit its model"))
        }
    }
}

/// No free site has that many neighbours.
fn is_ghost(cell: Cell) -> bool {
    cell & UP_NEIGHBOURS == UP_NEIGHBOURS
}

impl Fast {
    /// Whether the cells are those that turning their up spins on an empty lattice gives.
    fn has_consistent_cells(&mut self) -> bool {
        let empty = empty_cells(&self.tables.rate_classes.layout());
        let is_possible = |(&loaded, &empty): (&Cell, &Cell)| !is_ghost(empty) || loaded == empty;
        if empty.len() != self.cells.len() || !self.cells.iter().zip(&empty).all(is_possible) {
            return false;
        }
        let loaded = std::mem::replace(&mut self.cells, empty);
        let up_spins = std::mem::take(&mut self.up_spins);
        for (place, _) in (0..).zip(&loaded).filter(|&(_, cell)| cell & UP != 0) {
            self.toggle(place);
        }
        let recounted = std::mem::replace(&mut self.cells, loaded);
        let agrees = |(loaded, recounted): (&Cell, &Cell)| {
            loaded & !(HOT | ON_HOT_LIST | ON_WARM_LIST) == *recounted
        };
        self.up_spins == up_spins && self.cells.iter().zip(&recounted).all(agrees)
    }

    /// Whether each list holds exactly the cells that say they are on it, once each.
    fn has_consistent_lists(&self) -> bool {
        let mut cells = self.cells.clone();
        for (list, flag) in [(&self.hot, ON_HOT_LIST), (&self.warm, ON_WARM_LIST)] {
            for &place in list {
                match cells.get_mut(place as usize) {
                    Some(cell) if *cell & flag != 0 => *cell &= !flag,
                    _ => return false,
                }
            }
        }
        cells.iter().all(|cell| cell & (ON_HOT_LIST | ON_WARM_LIST) == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::engine::fast::cell::SEAM;
    use crate::lattice::engine::{Stream, Unobserved, Until};
    use crate::lattice::model::{Lattice, Layout, Model};

    fn loads_after(change: fn(&mut Fast)) -> bool {
        let model = Model { lattice: Lattice::square(16, 10), ..Model::paper(0.4, 9) };
        let layout = Layout::new(&model, Fast::MOST_CLASSES);
        let mut engine = Fast::new(layout, None, Stream::new([1; 4], 0));
        engine.quench(0.3);
        while engine.up_spins() < 12 {
            engine.run(Until::NEVER.or_at_least(12), &mut Unobserved);
        }
        change(&mut engine);
        postcard::from_bytes::<Fast>(&postcard::to_stdvec(&engine).unwrap()).is_ok()
    }

    #[test]
    fn a_saved_engine_is_refused_if_its_loops_could_leave_their_arrays() {
        assert!(loads_after(|_| ()));
        let changes: [fn(&mut Fast); 9] = [
            |engine| engine.hot.push(1 << 20),
            |engine| engine.warm.push(0),
            |engine| engine.hot.push(engine.hot[0]),
            |engine| engine.cells[0] |= UP,
            |engine| engine.cells[100] |= 63 << 8,
            |engine| engine.cells[96] ^= SEAM,
            |engine| engine.cells[100] ^= 1,
            |engine| engine.cells.truncate(100),
            |engine| engine.model.lattice.width += 1,
        ];
        assert_eq!(changes.map(loads_after), [false; 9]);
    }
}
