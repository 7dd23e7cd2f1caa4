//! The basins that a run has met.

use super::basin::Boundaries;
use super::stationarity::Basin;
use crate::lattice::model::Model;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct KnownBasin {
    pub basin: Basin,
    /// `None` until it has been surveyed.
    pub boundaries: Option<Boundaries>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Catalogue(pub Vec<KnownBasin>);

impl Catalogue {
    pub fn find(&self, basin: &Basin, model: &Model) -> Option<usize> {
        basin.occupancy.find_among(self.0.iter().map(|known| &known.basin.occupancy), model)
    }

    /// The place of a basin in the list, to which it is added if it is new.
    pub fn identify(&mut self, basin: Basin, model: &Model) -> usize {
        self.find(&basin, model).unwrap_or_else(|| {
            self.0.push(KnownBasin { basin, boundaries: None });
            self.0.len() - 1
        })
    }
}
