//! The journal: JSON Lines files, one for each run of the program, which only that run appends to.
//!
//! Each line is `{"crc32":"…","entry":{…}}`, with the checksum of the entry's bytes. A line depends
//! on no other, so damage costs only the lines that it touches, and no lock is needed.

use super::atomic::{sync_file, sync_folder};
use super::{Folder, RELEASE, Shard};
use crate::engine::STREAM_VERSION;
use crate::model::Point;
use crate::scan::{BadInput, Physics};
use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub const FORMAT_VERSION: u32 = 2;

const OPENING: &[u8] = br#"{"crc32":""#;
const MIDDLE: &[u8] = br#"","entry":"#;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Done,
    /// The unit had reached this simulated time.
    Reached(f64),
}

#[derive(Serialize, Deserialize)]
pub struct Entry<R> {
    pub format: u32,
    /// The checksum of the scan's [`Physics`].
    pub physics: u32,
    pub stream: u32,
    pub release: Cow<'static, str>,
    pub point: Point,
    pub index: u32,
    pub state: State,
    /// Spent on the unit, on one core.
    pub seconds: f32,
    pub record: R,
}

pub fn checksum_of(physics: &Physics) -> u32 {
    crc32fast::hash(serde_json::json!(physics).to_string().as_bytes())
}

/// This run's file.
pub struct Journal {
    path: PathBuf,
    file: File,
    physics: u32,
    pending: Vec<u8>,
}

impl Journal {
    pub fn create(folder: &Folder, physics: &Physics, shard: Shard) -> Result<Self> {
        let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let unique = RandomState::new().hash_one(std::process::id()) as u32;
        let path = folder
            .journal_path()
            .join(format!("{seconds}-shard-{}-of-{}-{unique:08x}.jsonl", shard.index, shard.count));
        let file =
            File::create_new(&path).with_context(|| format!("cannot create {}", path.display()))?;
        sync_folder(&folder.journal_path());
        Ok(Self { path, file, physics: checksum_of(physics), pending: Vec::new() })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn checkpoint_path(&self) -> PathBuf {
        self.path.with_extension("checkpoint")
    }

    pub fn push<R: Serialize>(
        &mut self,
        point: Point,
        index: u32,
        state: State,
        seconds: f64,
        record: &R,
    ) -> Result<()> {
        let (format, physics, stream, release) =
            (FORMAT_VERSION, self.physics, STREAM_VERSION, RELEASE.into());
        let entry = serde_json::to_vec(&Entry {
            format,
            physics,
            stream,
            release,
            point,
            index,
            state,
            seconds: seconds as f32,
            record,
        })?;
        let checksum = format!("{:08x}", crc32fast::hash(&entry));
        self.pending.extend([OPENING, checksum.as_bytes(), MIDDLE, &entry, b"}\n"].concat());
        Ok(())
    }

    /// Puts the lines pushed so far on the disk, and returns them.
    pub fn flush(&mut self) -> Result<Vec<u8>> {
        let lines = std::mem::take(&mut self.pending);
        if !lines.is_empty() {
            let written = self.file.write_all(&lines).and_then(|()| sync_file(&self.file));
            written.with_context(|| format!("cannot append to {}. What it holds is safe: make room, and run the same command again", self.path.display()))?;
        }
        Ok(lines)
    }
}

/// The entry of a line whose checksum holds.
fn verified(line: &[u8]) -> Option<&[u8]> {
    let (checksum, rest) = line.strip_prefix(OPENING)?.split_at_checked(8)?;
    let entry = rest.strip_prefix(MIDDLE)?.strip_suffix(b"}")?;
    (u32::from_str_radix(str::from_utf8(checksum).ok()?, 16).ok()? == crc32fast::hash(entry))
        .then_some(entry)
}

/// Passes each intact entry to `keep`, and returns the number of damaged lines. `path` is for errors.
pub(super) fn read<R: DeserializeOwned>(
    mut lines: impl BufRead,
    path: &Path,
    physics: &Physics,
    mut keep: impl FnMut(Entry<R>),
) -> Result<usize> {
    let context = || format!("cannot read {}", path.display());
    let (physics, mut line, mut damaged) = (checksum_of(physics), Vec::new(), 0);
    while lines.read_until(b'\n', &mut line).with_context(context)? > 0 {
        let text = line.trim_ascii();
        if let Some(entry) = verified(text) {
            keep(parse(entry, physics, path)?);
        } else if !text.is_empty() {
            damaged += 1;
            for entry in salvage(text) {
                keep(parse(entry, physics, path)?);
            }
        }
        line.clear();
    }
    Ok(damaged)
}

/// Zeros can swallow a line break and leave whole entries on either side.
fn salvage(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|&byte| byte == 0).filter_map(|piece| {
        verified(&piece[piece.windows(OPENING.len()).rposition(|window| window == OPENING)?..])
    })
}

fn parse<R: DeserializeOwned>(bytes: &[u8], physics: u32, path: &Path) -> Result<Entry<R>> {
    #[derive(Deserialize)]
    struct Heading {
        format: u32,
        physics: Option<u32>,
    }
    match serde_json::from_slice::<Entry<R>>(bytes) {
        // Each format only adds fields, which have defaults.
        Ok(entry) if (1..=FORMAT_VERSION).contains(&entry.format) && entry.physics == physics => {
            return Ok(entry);
        }
        _ => {}
    }
    let path = path.display();
    bail!(BadInput(match serde_json::from_slice::<Heading>(bytes) {
        Ok(Heading { format, .. }) if format > FORMAT_VERSION => format!(
            "{path} has format {format}, from a newer release than {RELEASE}; upgrade ensemble"
        ),
        Ok(heading) if heading.physics != Some(physics) => format!(
            "{path} holds records of a scan with another measure, seed, engine or other physics. Nothing was changed. Move that file away, or use another folder with --out"
        ),
        _ => format!("{path} holds a record that this release cannot read; move that file away"),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::Scan;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 100, failure_persistence: None, ..Default::default() })]

        #[test]
        fn damage_costs_exactly_the_records_that_it_touches(holes in prop::collection::vec((0.0..1.0, 1..400usize), 0..4), cut in 0.5..1.0) {
            let scan = Scan::parse(r#"{"t": 0.4, "b": 5, "h_b": 0.1}"#, "test").unwrap();
            let directory = tempfile::tempdir().unwrap();
            let folder = Folder::at(directory.path());
            std::fs::create_dir(folder.journal_path()).unwrap();
            let mut journal = Journal::create(&folder, &scan.physics, Shard::WHOLE).unwrap();
            let mut spans = Vec::new();
            for index in 0..20 {
                let start = journal.pending.len();
                journal.push(scan.points[0], index, State::Done, 0.0, &(f64::from(index) / 7.0)).unwrap();
                spans.push(start..journal.pending.len() - 1);
            }
            let mut bytes = journal.pending.clone();
            let at = |share: f64| (share * journal.pending.len() as f64) as usize;
            for (share, length) in holes {
                bytes.iter_mut().skip(at(share)).take(length).for_each(|byte| *byte = 0);
            }
            bytes.truncate(at(cut));

            let mut kept = Vec::new();
            read(&bytes[..], &journal.path, &scan.physics, |entry: Entry<f64>| kept.push((entry.index, entry.record))).unwrap();
            let intact = (0..).zip(spans).filter(|(_, span)| bytes.get(span.clone()) == journal.pending.get(span.clone()));
            prop_assert_eq!(kept, intact.map(|(index, _)| (index, f64::from(index) / 7.0)).collect::<Vec<_>>());
        }
    }
}
