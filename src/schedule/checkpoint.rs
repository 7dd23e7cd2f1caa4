//! Half-done units, so that one which outlasts a job still finishes.
//!
//! Each run keeps one file, replaced atomically. Losing it costs time and never a result, since a
//! unit that starts again ends the same.

use super::journal::checksum_of;
use super::sealed::{seal, unseal};
use super::unit::Measure;
use super::{Folder, RELEASE, Reader, UnitId, write_atomically};
use crate::scan::{CaseId, Scan};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedUnit {
    pub case: CaseId,
    pub observation_mcs: f64,
    pub index: u32,
    /// Calls of `advance` so far, which orders two saves of one unit.
    pub steps: u64,
    pub seconds: f64,
    pub state: Vec<u8>,
}

/// A unit's state is its memory, so only the release that wrote it may read it.
fn heading(scan: &Scan) -> String {
    format!(
        "ensemble checkpoint: release {RELEASE}, stream {}, physics {:08x}\n",
        scan.stream_version(),
        checksum_of(&scan.cases[0])
    )
}

pub(super) fn write(path: &Path, scan: &Scan, units: &[SavedUnit]) -> Result<()> {
    write_atomically(path, &seal(&heading(scan), units)?)
}

/// The furthest save of some unfinished units.
#[derive(Default)]
pub struct Checkpoints {
    pub units: HashMap<UnitId, SavedUnit>,
    /// Files that are damaged, or from another release.
    pub unusable: Vec<PathBuf>,
    /// Files that hold nothing which is still needed.
    spent: Vec<PathBuf>,
}

impl Checkpoints {
    /// Keeps in memory only those of the `wanted` units, which are sorted.
    pub fn read<M: Measure>(
        folder: &Folder,
        scan: &Scan,
        reader: &Reader<M>,
        wanted: &[UnitId],
    ) -> Result<Self> {
        let (mut found, mut furthest) = (Self::default(), HashMap::new());
        // Newest first, so that the older saves of the same units show up as spent.
        for path in folder.journal_files("checkpoint")?.into_iter().rev() {
            let bytes = std::fs::read(&path).unwrap_or_default();
            let Some(units) = unseal::<Vec<SavedUnit>>(&heading(scan), &bytes) else {
                if path.exists() {
                    found.unusable.push(path);
                }
                continue;
            };
            let mut needed = false;
            for saved in units {
                let unit = reader.unit(saved.case, saved.index);
                // One that was given longer may be past this scan's end already.
                let Some(unit) = unit.filter(|_| saved.observation_mcs <= scan.observation_mcs())
                else {
                    needed = true;
                    continue;
                };
                // A batch's save goes by the first of its units that is still missing.
                let batch = unit.task(scan).take_while(|&index| index < scan.budget.replicas);
                let mut batch = batch.map(|index| UnitId { index, ..unit });
                if let Some(unit) = batch.find(|&unit| !reader.tally().is_done(unit))
                    && furthest.get(&unit).is_none_or(|&steps| steps < saved.steps)
                {
                    needed = true;
                    furthest.insert(unit, saved.steps);
                    if wanted.binary_search(&unit).is_ok() {
                        found.units.insert(unit, saved);
                    }
                }
            }
            if !needed {
                found.spent.push(path);
            }
        }
        Ok(found)
    }

    /// Removes the spent files, and the unusable ones once the scan is complete.
    pub fn tidy(&self, complete: bool) {
        for path in self.spent.iter().chain(self.unusable.iter().filter(|_| complete)) {
            // Another shard may have got there first.
            let _ = std::fs::remove_file(path);
        }
    }
}
