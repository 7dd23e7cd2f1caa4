//! Follows a folder's journal as it grows, and reads each line once.

mod names;
mod worth;

use super::journal::{self, Entry};
use super::ledger::Records;
use super::tally::{FileTally, Mark};
use super::unit::{Measure, Recorded, Sample};
use super::{Folder, Ledger, Restart, Standing, Tally, UnitId, checksum_of, legacy};
use crate::scan::{BadInput, CaseId, Scan};
use anyhow::{Context, Result};
use names::Names;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use worth::Worth;

/// The records of a journal of this many bytes take less memory than the program itself.
const SMALL_JOURNAL: u64 = 4 << 20;
const BUFFER_BYTES: usize = 1 << 20;

/// What a reader holds in memory. With a precision it is always the records, which set the rounds.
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
    names: Names<'a>,
    tally: Tally,
    records: Option<Records<M::Record>>,
}

/// All the records that a folder holds for a scan.
pub fn read_ledger<M: Measure>(folder: &Folder, scan: &Scan) -> Result<Ledger<M::Record>> {
    Reader::<M>::open(folder, scan, Keep::Records)?.into_ledger()
}

impl<'a, M: Measure> Reader<'a, M> {
    /// Reads all that the journal holds so far.
    pub fn open(folder: &'a Folder, scan: &'a Scan, keep: Keep) -> Result<Self> {
        let keep = if scan.budget.precision.is_some() { Keep::Records } else { keep };
        let mut reader = Self {
            folder,
            scan,
            keep,
            names: Names::new(scan),
            tally: Tally::new(scan),
            records: (keep != Keep::TallyOnly).then(|| Records::new(scan)),
        };
        reader.catch_up()?;
        Ok(reader)
    }

    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// `None` if the scan does not ask for it.
    pub(super) fn unit(&self, case: CaseId, index: u32) -> Option<UnitId> {
        self.names.unit(case, index)
    }

    /// A copy of a case's finished units below an index, if records are kept.
    pub(super) fn sample(&self, case: usize, end: u32) -> Sample<M::Record> {
        let units = self.records.as_ref().map(|all| all.below(case, end, &self.tally.cases[case]));
        Sample::of(&self.scan.cases[case], units.unwrap_or_default())
    }

    /// Reads what other runs have added since it last read.
    pub fn catch_up(&mut self) -> Result<()> {
        self.read_files(&self.folder.journal_files("jsonl")?)
    }

    /// Reads what is new in these files, which may be in other folders' journals.
    pub fn read_files(&mut self, paths: &[PathBuf]) -> Result<()> {
        paths.iter().try_for_each(|path| self.read_file(path))?;
        self.advance_rounds();
        Ok(())
    }

    fn advance_rounds(&mut self) {
        for case in 0..self.scan.cases.len() {
            loop {
                let counts = &self.tally.cases[case];
                if counts.round.ending.is_some() || counts.units_left() > 0 {
                    break;
                }
                let precision = M::precision(&self.sample(case, counts.round.units));
                self.tally.cases[case].round = counts.round.next(self.scan.budget, precision);
            }
        }
    }

    /// For a run: sets aside the older records of each case that cannot go on from them.
    pub fn restart_cases(&mut self) -> Result<Vec<(usize, Restart)>> {
        for (case, index) in self.tally.old_settings.half_done_units(self.folder)? {
            if let Some(unit) = self.unit(case, index) {
                self.tally.mark(unit, Mark::OlderStarted);
            }
        }
        let mut restarted = Vec::new();
        for (case, counts) in self.tally.cases.iter_mut().enumerate() {
            if let Some(cause) = counts.needs_restart(self.scan.budget) {
                counts.start_afresh(self.scan.budget);
                restarted.push((case, cause));
            }
        }
        self.advance_rounds();
        Ok(restarted)
    }

    fn read_file(&mut self, path: &Path) -> Result<()> {
        let context = || format!("cannot read {}", path.display());
        let known = self.tally.files.get(path).copied().unwrap_or_default();
        if path.metadata().with_context(context)?.len() == known.bytes {
            return Ok(());
        }
        // What looked like damage may have been a line that was still being written.
        let start = if known.damaged_lines > 0 { 0 } else { known.bytes };
        if start == 0 {
            self.tally.files.insert(path.into(), FileTally::default());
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
        let mut file = self.tally.files.get(path).copied().unwrap_or_default();
        let physics = checksum_of(&self.scan.cases[0]);
        let damaged =
            journal::read(lines, path, physics, |entry| self.enter(entry, path, &mut file))?;
        file.bytes += bytes;
        file.damaged_lines += damaged;
        self.tally.files.insert(path.into(), file);
        Ok(())
    }

    fn enter(
        &mut self,
        entry: Entry<M::Record>,
        path: &Path,
        file: &mut FileTally,
    ) -> Result<(), BadInput> {
        let (case, observation_mcs) = self.names.resolve(&entry, path, &mut self.tally)?;
        file.intact_entries += 1;
        let Some(id) = self.unit(case, entry.index) else {
            file.beyond_scan += u64::from(entry.state == Standing::Done);
            return Ok(());
        };
        if entry.afresh {
            self.tally.cases[id.case].start_afresh(self.scan.budget);
        }
        let worth = Worth::of::<M>(&self.scan.cases[id.case], &entry, observation_mcs);
        let is_news = worth
            .mark(entry.stream == self.scan.stream_version())
            .is_some_and(|mark| self.tally.mark(id, mark));
        if is_news && matches!(worth, Worth::Finished) {
            let counts = &mut self.tally.cases[id.case];
            counts.timed = (counts.timed.0 + 1, counts.timed.1 + f64::from(entry.seconds));
            if let Some(units) = legacy::larger_first_round(self.scan.measure(), entry.stream) {
                counts.enlarge_first_round(units, self.scan.budget);
            }
        }
        let Some(records) = &mut self.records else { return Ok(()) };
        let unit = Recorded { index: id.index, stream_version: entry.stream, record: entry.record };
        match worth {
            Worth::Finished => records.finish(id, unit, &entry.release),
            Worth::InFlight(time) | Worth::CutShort(time) => records.reach(id, unit, time),
            Worth::Invalid(cause) => records.invalidate(id, entry.stream, &entry.release, cause),
            Worth::Nothing => {}
        }
        Ok(())
    }

    /// If the records were not kept, this reads them.
    pub fn into_ledger(self) -> Result<Ledger<M::Record>> {
        match self.records {
            Some(records) => Ok(records.into_ledger(self.scan, self.tally)),
            None => read_ledger::<M>(self.folder, self.scan),
        }
    }
}

#[cfg(test)]
mod tests;
