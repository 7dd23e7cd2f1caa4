//! Follows a folder's journal as it grows, and reads each line once.

use super::ledger::Records;
use super::tally::FileTally;
use super::{Entry, Folder, Ledger, State, Tally, UnitId, journal};
use crate::measure::Measure;
use crate::model::Point;
use crate::scan::Scan;
use anyhow::{Context, Result};
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// The records of a journal of this many bytes take less memory than the program itself.
const SMALL_JOURNAL: u64 = 4 << 20;
const BUFFER_BYTES: usize = 1 << 20;

/// What a reader holds in memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Records,
    /// For a shard, which needs the records only if it turns out to finish last.
    RecordsWhileFew,
    TallyOnly,
}

pub struct Reader<'a, M: Measure> {
    folder: &'a Folder,
    scan: &'a Scan,
    keep: Keep,
    positions: HashMap<(u64, u32, u64), u32>,
    tally: Tally,
    records: Option<Records<M::Record>>,
}

fn key(point: Point) -> (u64, u32, u64) {
    (point.t.to_bits(), point.b, point.h_b.to_bits())
}

impl<'a, M: Measure> Reader<'a, M> {
    /// Reads all that the journal holds so far.
    pub fn open(folder: &'a Folder, scan: &'a Scan, keep: Keep) -> Result<Self> {
        let mut reader = Self {
            folder,
            scan,
            keep,
            positions: scan.points.iter().map(|&point| key(point)).zip(0..).collect(),
            tally: Tally::new(scan),
            records: (keep != Keep::TallyOnly).then(|| Records::new(scan)),
        };
        reader.catch_up()?;
        Ok(reader)
    }

    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Reads what other runs have added since the last look.
    pub fn catch_up(&mut self) -> Result<()> {
        self.folder.journal_files("jsonl")?.iter().try_for_each(|path| self.read_file(path))
    }

    /// Reads what is new in one file, which may be in another folder's journal.
    pub fn read_file(&mut self, path: &Path) -> Result<()> {
        let context = || format!("cannot read {}", path.display());
        let known = self.tally.files.get(path).copied().unwrap_or_default();
        if path.metadata().with_context(context)?.len() == known.bytes {
            return Ok(());
        }
        // What looked like damage may have been a line that was still being written.
        let start = if known.damaged_lines > 0 { 0 } else { known.bytes };
        if start == 0 {
            self.tally.files.remove(path);
        }
        let mut file = File::open(path).with_context(context)?;
        let end = file.metadata().with_context(context)?.len();
        file.seek(SeekFrom::Start(start)).with_context(context)?;
        let bytes = end.saturating_sub(start);
        self.read_lines(path, BufReader::with_capacity(BUFFER_BYTES, file.take(bytes)), bytes)
    }

    /// Takes in the lines that this run has just appended to its own file.
    pub(super) fn take_in(&mut self, path: &Path, lines: &[u8]) -> Result<()> {
        self.read_lines(path, lines, lines.len() as u64)
    }

    fn read_lines(&mut self, path: &Path, lines: impl BufRead, bytes: u64) -> Result<()> {
        let so_far: u64 = self.tally.files.values().map(|file| file.bytes).sum();
        if self.keep == Keep::RecordsWhileFew && so_far + bytes > SMALL_JOURNAL {
            self.records = None;
        }
        let (scan, mut file) = (self.scan, self.tally.files.remove(path).unwrap_or_default());
        let damaged =
            journal::read(lines, path, &scan.physics, |entry| self.enter(entry, &mut file))?;
        file.bytes += bytes;
        file.damaged_lines += damaged;
        self.tally.files.insert(path.into(), file);
        Ok(())
    }

    fn enter(&mut self, entry: Entry<M::Record>, file: &mut FileTally) {
        file.intact_entries += 1;
        let position = self.positions.get(&key(entry.point));
        let Some(&point) = position.filter(|_| entry.index < self.scan.replicas) else {
            file.beyond_scan += u64::from(entry.state == State::Done);
            return;
        };
        let unit = UnitId { point, index: entry.index };
        let flaw = M::flaw(&self.scan.physics, entry.point, entry.stream, &entry.record);
        match (entry.state, flaw) {
            (State::Done, None) => self.tally.finish(unit, entry.seconds.into()),
            (State::Done, Some(_)) => self.tally.spoil(unit),
            (State::Reached(_), _) => {}
        }
        if let Some(records) = &mut self.records {
            records.add(unit, entry, flaw);
        }
    }

    /// If the records were not kept, this reads them.
    pub fn into_ledger(self) -> Result<Ledger<M::Record>> {
        match self.records {
            Some(records) => Ok(records.into_ledger(self.scan, self.tally)),
            None => Ledger::read::<M>(self.folder, self.scan),
        }
    }
}

#[cfg(test)]
mod tests;
