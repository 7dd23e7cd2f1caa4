//! Half-done units, so that one which outlasts a job still finishes.
//!
//! Each run keeps one file, replaced atomically. Losing it costs time and never a result, since a
//! unit that starts again ends the same.

use super::journal::checksum_of;
use super::{Folder, RELEASE, Shard, Tally, UnitId, write_atomically};
use crate::engine::STREAM_VERSION;
use crate::model::Point;
use crate::scan::{Physics, Scan};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedUnit {
    pub point: Point,
    pub index: u32,
    /// Calls of `advance` so far, which orders two saves of one unit.
    pub steps: u64,
    pub seconds: f64,
    pub state: Vec<u8>,
}

/// A unit's state is its memory, so only the release that wrote it may read it.
fn heading(physics: &Physics) -> String {
    format!(
        "ensemble checkpoint: release {RELEASE}, stream {STREAM_VERSION}, physics {:08x}\n",
        checksum_of(physics)
    )
}

pub(super) fn write(path: &Path, physics: &Physics, units: &[SavedUnit]) -> Result<()> {
    let body = postcard::to_stdvec(units)?;
    write_atomically(
        path,
        &[heading(physics).as_bytes(), &crc32fast::hash(&body).to_le_bytes(), &body].concat(),
    )
}

fn read(path: &Path, physics: &Physics) -> Option<Vec<SavedUnit>> {
    let bytes = std::fs::read(path).ok()?;
    let (checksum, body) = bytes.strip_prefix(heading(physics).as_bytes())?.split_first_chunk()?;
    (u32::from_le_bytes(*checksum) == crc32fast::hash(body))
        .then(|| postcard::from_bytes(body).ok())?
}

/// The furthest save of each unfinished unit of a shard.
#[derive(Default)]
pub struct Checkpoints {
    pub units: HashMap<UnitId, SavedUnit>,
    /// Files that are damaged, or from another release.
    pub unusable: Vec<PathBuf>,
    /// Files that hold nothing which is still needed.
    spent: Vec<PathBuf>,
}

impl Checkpoints {
    pub fn read(folder: &Folder, scan: &Scan, shard: Shard, tally: &Tally) -> Result<Self> {
        let (mut found, mut furthest) = (Self::default(), HashMap::new());
        // Newest first, so that the older saves of the same units show up as spent.
        for path in folder.journal_files("checkpoint")?.into_iter().rev() {
            let Some(units) = read(&path, &scan.physics) else {
                found.unusable.extend(path.exists().then_some(path));
                continue;
            };
            let mut needed = false;
            for saved in units {
                let point = scan
                    .points
                    .iter()
                    .position(|&point| point == saved.point)
                    .filter(|_| saved.index < scan.replicas);
                let Some(unit) =
                    point.map(|point| UnitId { point: point as u32, index: saved.index })
                else {
                    needed = true;
                    continue;
                };
                if !tally.is_done(unit) && furthest.get(&unit) < Some(&saved.steps) {
                    needed = true;
                    furthest.insert(unit, saved.steps);
                    found.units.extend(shard.owns(scan, unit).then_some((unit, saved)));
                }
            }
            found.spent.extend((!needed).then_some(path));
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
