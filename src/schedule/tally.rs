//! Which units a journal has finished, at one byte a unit and without their records.

use super::UnitId;
use crate::scan::Scan;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Missing,
    /// Its only records are ones that a corrected fault has spoilt.
    Spoilt,
    Done,
}

/// What has been read of one of the journal's files.
#[derive(Clone, Copy, Default)]
pub(super) struct FileTally {
    pub bytes: u64,
    pub intact_entries: u64,
    pub damaged_lines: usize,
    pub beyond_scan: u64,
}

pub struct Tally {
    replicas: usize,
    standings: Vec<Standing>,
    /// For each point, the units that are done and the seconds that they took.
    pub done: Vec<(u32, f64)>,
    pub(super) files: BTreeMap<PathBuf, FileTally>,
}

impl Tally {
    pub(super) fn new(scan: &Scan) -> Self {
        Self {
            replicas: scan.replicas as usize,
            standings: vec![Standing::Missing; scan.units() as usize],
            done: vec![(0, 0.0); scan.points.len()],
            files: BTreeMap::new(),
        }
    }

    fn place(&self, unit: UnitId) -> usize {
        unit.point as usize * self.replicas + unit.index as usize
    }

    pub(super) fn finish(&mut self, unit: UnitId, seconds: f64) {
        let place = self.place(unit);
        if std::mem::replace(&mut self.standings[place], Standing::Done) != Standing::Done {
            let (count, spent) = &mut self.done[unit.point as usize];
            *count += 1;
            *spent += seconds;
        }
    }

    pub(super) fn spoil(&mut self, unit: UnitId) {
        if !self.is_done(unit) {
            let place = self.place(unit);
            self.standings[place] = Standing::Spoilt;
        }
    }

    pub fn is_done(&self, unit: UnitId) -> bool {
        self.standings[self.place(unit)] == Standing::Done
    }

    pub fn is_spoilt(&self, unit: UnitId) -> bool {
        self.standings[self.place(unit)] == Standing::Spoilt
    }

    pub fn units_done(&self) -> u64 {
        self.done.iter().map(|&(count, _)| u64::from(count)).sum()
    }

    pub fn is_complete(&self) -> bool {
        self.units_done() == self.standings.len() as u64
    }

    /// Whether another journal of the same scan has got exactly as far.
    pub fn is_level_with(&self, other: &Self) -> bool {
        self.standings == other.standings
    }

    /// Whether the journal holds no intact line at all, of this scan's points or of any others.
    pub fn is_empty(&self) -> bool {
        self.files.values().all(|file| file.intact_entries == 0)
    }

    /// The files that have damaged lines, and how many.
    pub fn damage(&self) -> impl Iterator<Item = (&Path, usize)> {
        let counts = self.files.iter().map(|(path, file)| (path.as_path(), file.damaged_lines));
        counts.filter(|&(_, count)| count > 0)
    }

    /// Records of points or replicas that the scan does not ask for. They stay in the journal.
    pub fn beyond_scan(&self) -> u64 {
        self.files.values().map(|file| file.beyond_scan).sum()
    }
}
