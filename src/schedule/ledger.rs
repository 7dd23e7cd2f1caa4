//! The records that a folder's journal holds for one scan, with each unit counted once.

use super::tally::CaseTally;
use super::unit::{Recorded, Sample};
use super::{Tally, UnitId};
use crate::scan::{Case, Scan};
use crate::sort::OrderBy;
use std::collections::HashMap;

/// What made a record.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub stream_version: u32,
    pub release: String,
}

/// Records that one corrected fault has made invalid, and whose units have not yet run again. They are
/// left out of every result, and stay in the journal.
#[derive(Debug, PartialEq)]
pub struct Invalid {
    pub origin: Origin,
    pub cause: &'static str,
    /// How many there are in each case that has any.
    pub counts: Vec<(Case, u64)>,
}

impl Invalid {
    pub fn total(&self) -> u64 {
        self.counts.iter().map(|(_, count)| count).sum()
    }
}

pub struct Ledger<R> {
    /// One for each of the scan's cases.
    pub samples: Vec<Sample<R>>,
    /// The number of finished units from each origin, the oldest first.
    pub origins: Vec<(Origin, u64)>,
    pub invalid: Vec<Invalid>,
    /// The cases whose records of older random-number versions were set aside.
    pub superseded: Vec<Case>,
    pub tally: Tally,
}

/// Records in the order of reading, in which a unit may come more than once.
pub(super) struct Records<R> {
    stream: u32,
    /// Each origin once; elsewhere, an origin is its place here.
    origins: Vec<Origin>,
    /// For each case.
    finished: Vec<Vec<(Recorded<R>, usize)>>,
    /// The furthest that each unit has been seen to get, in each random-number version.
    running: HashMap<(UnitId, u32), (f64, Recorded<R>)>,
    invalid: HashMap<UnitId, (usize, &'static str)>,
}

impl<R> Records<R> {
    pub fn new(scan: &Scan) -> Self {
        Self {
            stream: scan.stream_version(),
            origins: Vec::new(),
            finished: scan.cases.iter().map(|_| Vec::new()).collect(),
            running: HashMap::new(),
            invalid: HashMap::new(),
        }
    }

    fn origin_of(&mut self, stream_version: u32, release: &str) -> usize {
        let known = self.origins.iter().position(|origin| {
            origin.stream_version == stream_version && origin.release == release
        });
        known.unwrap_or_else(|| {
            self.origins.push(Origin { stream_version, release: release.into() });
            self.origins.len() - 1
        })
    }

    pub fn finish(&mut self, id: UnitId, unit: Recorded<R>, release: &str) {
        let origin = self.origin_of(unit.stream_version, release);
        self.running.remove(&(id, unit.stream_version));
        self.finished[id.case].push((unit, origin));
    }

    pub fn reach(&mut self, id: UnitId, unit: Recorded<R>, time: f64) {
        let key = (id, unit.stream_version);
        if self.running.get(&key).is_none_or(|(earlier, _)| *earlier < time) {
            self.running.insert(key, (time, unit));
        }
    }

    pub fn invalidate(
        &mut self,
        id: UnitId,
        stream_version: u32,
        release: &str,
        cause: &'static str,
    ) {
        let origin = self.origin_of(stream_version, release);
        self.invalid.insert(id, (origin, cause));
        // Its progress is invalid too, even where that does not show yet.
        self.running.remove(&(id, stream_version));
    }

    /// A copy of a case's finished units below an index.
    pub fn below(&self, case: usize, end: u32, counts: &CaseTally) -> Vec<Recorded<R>>
    where
        R: Clone,
    {
        let wanted = self.finished[case].iter().filter(|(unit, _)| unit.index < end);
        let mut units = wanted.cloned().collect();
        sift(self.stream, &mut units, &self.origins, counts);
        units.into_iter().map(|(unit, _)| unit).collect()
    }

    pub fn into_ledger(self, scan: &Scan, tally: Tally) -> Ledger<R> {
        let unredone = self.invalid.iter().filter(|&(&id, _)| !tally.is_done(id));
        let unredone =
            unredone.map(|(id, &(origin, cause))| (&self.origins[origin], cause, id.case));
        let invalid = by_cause(scan, unredone.collect());
        let (mut samples, mut totals) = (Vec::new(), vec![0; self.origins.len()]);
        for ((case, counts), mut units) in scan.cases.iter().zip(&tally.cases).zip(self.finished) {
            sift(self.stream, &mut units, &self.origins, counts);
            units.iter().for_each(|&(_, origin)| totals[origin] += 1);
            samples.push(Sample::of(case, units.into_iter().map(|(unit, _)| unit).collect()));
        }
        let mut running = Vec::from_iter(self.running);
        running.order_by_key(|&(key, _)| key);
        for ((id, _), (_, unit)) in running {
            let in_flight = &mut samples[id.case].in_flight;
            if !tally.is_done(id) && stands(self.stream, &unit, &tally.cases[id.case]) {
                // The newer random-number version comes later, and is the one that goes on.
                in_flight.pop_if(|earlier| earlier.index == id.index);
                in_flight.push(unit);
            }
        }
        let mut origins: Vec<(Origin, u64)> = self.origins.into_iter().zip(totals).collect();
        origins.retain(|&(_, count)| count > 0);
        origins.order_by(Ord::cmp);
        let afresh = scan.cases.iter().zip(&tally.cases).filter(|(_, counts)| counts.is_afresh);
        let superseded = afresh.map(|(case, _)| case.clone()).collect();
        Ledger { samples, origins, invalid, superseded, tally }
    }
}

/// Groups invalid units, each given as its origin, its cause and its case.
fn by_cause(scan: &Scan, mut units: Vec<(&Origin, &'static str, usize)>) -> Vec<Invalid> {
    units.order_by(Ord::cmp);
    let group = |units: &[(&Origin, &'static str, usize)]| {
        let cases = units.chunk_by(|a, b| a.2 == b.2);
        let counts = cases.map(|own| (scan.cases[own[0].2].clone(), own.len() as u64));
        let (origin, cause, _) = units[0];
        Invalid { origin: origin.clone(), cause, counts: counts.collect() }
    };
    units.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(group).collect()
}

/// `stream` is the version that this release draws.
fn stands<R>(stream: u32, unit: &Recorded<R>, counts: &CaseTally) -> bool {
    counts.takes(unit.index) && (unit.stream_version == stream || !counts.is_afresh)
}

/// Leaves one record of each unit that counts, in order of index.
fn sift<R>(
    stream: u32,
    units: &mut Vec<(Recorded<R>, usize)>,
    origins: &[Origin],
    counts: &CaseTally,
) {
    units.retain(|(unit, _)| stands(stream, unit, counts));
    // Of two records of one unit, the older random-number version's stands: it may have been published.
    units.order_by_key(|(unit, origin)| (unit.index, &origins[*origin]));
    units.dedup_by_key(|(unit, _)| unit.index);
}
