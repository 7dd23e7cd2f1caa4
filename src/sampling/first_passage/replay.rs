//! Running a recorded replica again, with snapshots on the way. Taking them changes nothing.

use super::passages::Passages;
use super::single::DirectRun;
use super::watch::{Watch, Watched};
use super::{Batch, BatchGroup};
use crate::lattice::engine::Until;
use crate::lattice::model::Model;
use crate::sampling::replica::Snapshot;

pub struct Replay {
    pub record: Passages,
    /// At the first passage to each density that was asked for and reached.
    pub passages: Vec<(f64, Snapshot)>,
    /// At each time that was asked for, and then at the end.
    pub frames: Vec<Snapshot>,
}

pub enum Rerun {
    Alone(Box<DirectRun>),
    /// With the replica's index.
    InGroup(Box<BatchGroup>, u32),
    /// The same in a batch that merges with no other.
    InBatch(Box<Batch>, u32),
}

impl Rerun {
    fn advance_until(&mut self, stop_at: Until) -> Option<Passages> {
        match self {
            Self::Alone(unit) => unit.advance_until(stop_at),
            Self::InGroup(group, _) => group.advance_until(stop_at).pop().map(|(_, record)| record),
            Self::InBatch(batch, _) => batch.advance_until(stop_at).pop().map(|(_, record)| record),
        }
    }

    fn seen(&self) -> Option<(&Watch, Watched<'_>)> {
        match self {
            Self::Alone(unit) => Some((&unit.watch, unit.lattice()?)),
            Self::InGroup(group, index) => group.member(*index),
            Self::InBatch(batch, index) => batch.member(*index),
        }
    }
}

impl Replay {
    /// `densities` and `times` must rise.
    pub fn run(model: &Model, mut unit: Rerun, densities: &[f64], times: &[f64]) -> Self {
        let (mut passages, mut frames) = (Vec::new(), Vec::new());
        let count =
            |k: usize| densities.get(k).map_or(u32::MAX, |&density| model.spins_at(density));
        let time = |k: usize| times.get(k).copied().unwrap_or(f64::INFINITY);
        loop {
            let record = unit
                .advance_until(Until::time(time(frames.len())).or_at_least(count(passages.len())));
            let Some((watch, lattice)) = unit.seen() else { continue };
            let now = watch.time(lattice);
            let snapshot = || Snapshot { time: now, up_sites: lattice.configuration().up_sites };
            while lattice.up_spins() >= count(passages.len()) {
                passages.push((densities[passages.len()], snapshot()));
            }
            // A rewound clock may stop a last digit short of the time that was asked for.
            if now >= time(frames.len()) * (1.0 - 2.0 * f64::EPSILON) || record.is_some() {
                frames.push(snapshot());
            }
            if let Some(record) = record {
                return Self { record, passages, frames };
            }
        }
    }
}
