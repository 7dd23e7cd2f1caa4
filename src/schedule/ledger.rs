//! The records that a folder's journal holds for one scan, with each unit counted once.

use super::{Entry, Folder, Keep, Reader, State, Tally, UnitId};
use crate::measure::{Finished, Measure, Sample};
use crate::model::Point;
use crate::scan::Scan;
use anyhow::Result;
use std::collections::BTreeMap;

/// What made a record.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub stream_version: u32,
    pub release: String,
}

/// Records that one corrected fault has spoilt, and whose units have not yet run again. They are
/// left out of every result, and stay in the journal.
#[derive(Debug, PartialEq)]
pub struct Spoilt {
    pub origin: Origin,
    pub cause: &'static str,
    /// How many there are at each point that has any.
    pub counts: Vec<(Point, u64)>,
}

impl Spoilt {
    pub fn total(&self) -> u64 {
        self.counts.iter().map(|(_, count)| count).sum()
    }
}

pub struct Ledger<R> {
    /// One for each of the scan's points.
    pub samples: Vec<Sample<R>>,
    /// The number of finished units from each origin.
    pub origins: BTreeMap<Origin, u64>,
    pub spoilt: Vec<Spoilt>,
    pub tally: Tally,
}

impl<R> Ledger<R> {
    pub fn read<M: Measure<Record = R>>(folder: &Folder, scan: &Scan) -> Result<Self> {
        Reader::<M>::open(folder, scan, Keep::Records)?.into_ledger()
    }
}

/// Records in the order of reading, in which a unit may come more than once.
pub(super) struct Records<R> {
    /// Each origin once; elsewhere, an origin is its place here.
    origins: Vec<Origin>,
    /// For each point.
    finished: Vec<Vec<(Finished<R>, usize)>>,
    /// The furthest that each unit has been seen to get.
    running: BTreeMap<UnitId, (f64, Finished<R>)>,
    spoilt: BTreeMap<UnitId, (usize, &'static str)>,
}

impl<R> Records<R> {
    pub fn new(scan: &Scan) -> Self {
        Self {
            origins: Vec::new(),
            finished: scan.points.iter().map(|_| Vec::new()).collect(),
            running: BTreeMap::new(),
            spoilt: BTreeMap::new(),
        }
    }

    fn origin_of(&mut self, entry: &Entry<R>) -> usize {
        let known = self.origins.iter().position(|origin| {
            origin.stream_version == entry.stream && origin.release == entry.release
        });
        known.unwrap_or_else(|| {
            let release = entry.release.to_string();
            self.origins.push(Origin { stream_version: entry.stream, release });
            self.origins.len() - 1
        })
    }

    pub fn add(&mut self, id: UnitId, entry: Entry<R>, flaw: Option<&'static str>) {
        let origin = self.origin_of(&entry);
        let unit = Finished { index: id.index, stream_version: entry.stream, record: entry.record };
        match (entry.state, flaw) {
            (State::Done, None) => {
                self.running.remove(&id);
                self.finished[id.point as usize].push((unit, origin));
            }
            (State::Done, Some(cause)) => {
                self.spoilt.insert(id, (origin, cause));
                // Its progress was spoilt with it, even where that does not show yet.
                if self
                    .running
                    .get(&id)
                    .is_some_and(|(_, so_far)| so_far.stream_version == entry.stream)
                {
                    self.running.remove(&id);
                }
            }
            (State::Reached(time), None) => {
                if self.running.get(&id).is_none_or(|(earlier, _)| *earlier < time) {
                    self.running.insert(id, (time, unit));
                }
            }
            (State::Reached(_), Some(_)) => {}
        }
    }

    pub fn into_ledger(self, scan: &Scan, tally: Tally) -> Ledger<R> {
        let spoilt = self.spoilt_by_cause(scan, &tally);
        let (mut samples, mut counts) = (Vec::new(), vec![0; self.origins.len()]);
        for (&point, mut units) in scan.points.iter().zip(self.finished) {
            // Of two records of one unit, the older stream's stands: it may have been published.
            units.sort_by_key(|(unit, origin)| (unit.index, &self.origins[*origin]));
            units.dedup_by_key(|(unit, _)| unit.index);
            units.iter().for_each(|&(_, origin)| counts[origin] += 1);
            let finished = units.into_iter().map(|(unit, _)| unit).collect();
            samples.push(Sample { point, finished, in_flight: Vec::new() });
        }
        for (id, (_, unit)) in self.running.into_iter().filter(|&(id, _)| !tally.is_done(id)) {
            samples[id.point as usize].in_flight.push(unit);
        }
        let origins = self.origins.into_iter().zip(counts).filter(|&(_, count)| count > 0);
        Ledger { samples, origins: origins.collect(), spoilt, tally }
    }

    fn spoilt_by_cause(&self, scan: &Scan, tally: &Tally) -> Vec<Spoilt> {
        let mut causes: BTreeMap<_, BTreeMap<usize, u64>> = BTreeMap::new();
        for (id, &(origin, cause)) in self.spoilt.iter().filter(|&(&id, _)| !tally.is_done(id)) {
            let counts = causes.entry((&self.origins[origin], cause)).or_default();
            *counts.entry(id.point as usize).or_default() += 1;
        }
        let spoilt = causes.into_iter().map(|((origin, cause), counts)| Spoilt {
            origin: origin.clone(),
            cause,
            counts: counts.into_iter().map(|(point, count)| (scan.points[point], count)).collect(),
        });
        spoilt.collect()
    }
}
