//! What one thread runs at a time: a unit, or a batch of units that share an engine.

use super::{Measure, Shared};
use crate::scan::Case;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// How far an unfinished unit has come.
pub struct PartialRecord<R> {
    pub index: u32,
    /// In simulated time.
    pub reached: f64,
    pub record: R,
}

pub trait Work: Serialize + DeserializeOwned + 'static {
    type Record: Serialize;

    /// `indices` are those of the units that are wanted: at least one, and all of one batch.
    fn start(case: &Case, indices: &[u32]) -> Self;

    /// Whether work that was saved can go on to give these units.
    fn resume(&mut self, case: &Case, indices: &[u32]) -> bool;

    /// Works for at most some tens of milliseconds. Returns the wanted units that have just ended.
    fn advance(&mut self) -> Vec<(u32, Self::Record)>;

    fn progress(&self) -> Vec<PartialRecord<Self::Record>>;

    /// See [`Measure::share`].
    fn share(&mut self, _: &Shared) {}
}

/// A batch of one.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Single<M: Measure> {
    index: u32,
    unit: M::Unit,
}

impl<M: Measure> Work for Single<M> {
    type Record = M::Record;

    fn start(case: &Case, indices: &[u32]) -> Self {
        Self { index: indices[0], unit: M::start(case, indices[0]) }
    }

    fn resume(&mut self, case: &Case, _: &[u32]) -> bool {
        M::watch_for(&mut self.unit, case.setup.observation_mcs);
        true
    }

    fn advance(&mut self) -> Vec<(u32, M::Record)> {
        Vec::from_iter(M::advance(&mut self.unit).map(|record| (self.index, record)))
    }

    fn share(&mut self, shared: &Shared) {
        M::share(&mut self.unit, shared);
    }

    fn progress(&self) -> Vec<PartialRecord<M::Record>> {
        let progress = |(reached, record)| PartialRecord { index: self.index, reached, record };
        Vec::from_iter(M::progress(&self.unit).map(progress))
    }
}
