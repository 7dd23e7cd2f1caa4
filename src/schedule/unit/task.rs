//! Work of any measure, with its records as JSON. So the threads and the journal are compiled once for
//! all measures, and records are serialised on the threads that made them.

use super::{Measure, PartialRecord, Shared, Single, Work};
use crate::scan::Case;
use anyhow::Result;
use serde_json::value::{RawValue, to_raw_value};

pub type JsonRecord = Box<RawValue>;

/// See [`Work`].
pub trait Task {
    fn advance(&mut self, shared: &Shared) -> Result<Vec<(u32, JsonRecord)>>;
    fn progress(&self) -> Result<Vec<PartialRecord<JsonRecord>>>;
    /// Its state, for a checkpoint.
    fn save(&self) -> Result<Vec<u8>>;
}

/// Makes the task that gives some units of a case.
#[derive(Clone, Copy)]
pub struct TaskFactory {
    pub start: fn(&Case, &[u32]) -> Box<dyn Task>,
    /// From a saved state, if that can still give these units.
    pub resume: Resume,
}

type Resume = fn(&Case, &[u32], &[u8]) -> Option<Box<dyn Task>>;

impl TaskFactory {
    pub fn of<M: Measure>(batch_size: u32) -> Self {
        if batch_size == 1 { Self::of_work::<Single<M>>() } else { Self::of_work::<M::Batch>() }
    }

    fn of_work<W: Work>() -> Self {
        Self {
            start: |case, indices| Box::new(W::start(case, indices)),
            resume: |case, indices, state| {
                let substrate = &case.setup.model.substrate;
                let mut work: W = substrate.lend_maps(|| postcard::from_bytes(state)).ok()?;
                if work.resume(case, indices) { Some(Box::new(work)) } else { None }
            },
        }
    }
}

impl<W: Work> Task for W {
    fn advance(&mut self, shared: &Shared) -> Result<Vec<(u32, JsonRecord)>> {
        self.share(shared);
        let mut ended = Vec::new();
        for (index, record) in Work::advance(self) {
            ended.push((index, to_raw_value(&record)?));
        }
        Ok(ended)
    }

    fn progress(&self) -> Result<Vec<PartialRecord<JsonRecord>>> {
        let mut running = Vec::new();
        for PartialRecord { index, reached, record } in Work::progress(self) {
            running.push(PartialRecord { index, reached, record: to_raw_value(&record)? });
        }
        Ok(running)
    }

    fn save(&self) -> Result<Vec<u8>> {
        Ok(postcard::to_stdvec(self)?)
    }
}
