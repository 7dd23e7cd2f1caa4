//! Shares of a scan, for jobs that run side by side or in turn.

use super::Folder;
use crate::scan::Scan;
use anyhow::{Context, Result};
use std::path::PathBuf;
use std::str::FromStr;

const MARK: &str = "left";

/// One of `count` equal shares of a scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Its indices in the case at this place of the scan, without end.
    ///
    /// Tasks are dealt like cards, so each shard gets its share of every case and of every round.
    /// The cases start their deals all round the table, which shares out even a few units.
    pub fn indices(self, scan: &Scan, case: usize) -> impl Iterator<Item = u32> + use<> {
        let (count, cases) = (u64::from(self.count), scan.cases.len() as u64);
        let first_dealt = case as u64 * count.max(cases) / cases % count;
        let first = (u64::from(self.index) + count - first_dealt) % count;
        let budget = scan.budget;
        let tasks = (first as u32..budget.task_number(u32::MAX / 2)).step_by(self.count as usize);
        tasks.flat_map(move |number| budget.task(number))
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let shard = numbers
            .filter(|(index, count)| index < count)
            .map(|(index, count)| Self { index, count });
        shard.ok_or("write I/N with I from 0 to N − 1, such as 0/4")
    }
}

/// Which shards of a scan with a precision have left, each shown by an empty file in the journal.
///
/// No shard waits for another, so a later round may still need units of one that has left. The last
/// to leave runs those. If two both take themselves for the last, that costs only time.
pub struct Departures<'a> {
    folder: &'a Folder,
    shard: Shard,
    /// Names the scan and the number of shards.
    prefix: String,
}

impl<'a> Departures<'a> {
    pub fn arrive(folder: &'a Folder, scan: &Scan, shard: Shard) -> Self {
        let prefix = format!("{:08x}-{}-shards-", scan.checksum(), shard.count);
        let departures = Self { folder, shard, prefix };
        // It is there only if this shard has run before.
        let _ = std::fs::remove_file(departures.own_mark());
        departures
    }

    fn own_mark(&self) -> PathBuf {
        self.folder.journal_path().join(format!("{}{}.{MARK}", self.prefix, self.shard.index))
    }

    /// Returns whether all the others have left too.
    pub fn leave(&self) -> Result<bool> {
        let mark = self.own_mark();
        std::fs::write(&mark, []).with_context(|| format!("cannot create {}", mark.display()))?;
        let is_of_scan = |path: &&PathBuf| {
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&self.prefix))
        };
        let marks = self.folder.journal_files(MARK)?;
        Ok(marks.iter().filter(is_of_scan).count() >= self.shard.count as usize)
    }

    /// For a scan that is complete.
    pub fn forget(folder: &Folder) -> Result<()> {
        for mark in folder.journal_files(MARK)? {
            // Another shard may have got there first.
            let _ = std::fs::remove_file(mark);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn shards_split_every_case_evenly_miss_nothing_and_all_get_work() {
        let scan = Scan::parse(r#"{"t": 0.4, "b": 5, "h_b": [0.1, 0.2, 0.3]}"#, "test").unwrap();
        for (count, replicas) in (1..40).flat_map(|count| [(count, 1), (count, 10)]) {
            let mut seen = HashSet::new();
            for index in 0..count {
                let before = seen.len();
                for case in 0..3 {
                    let own = Shard { index, count }.indices(&scan, case);
                    let own: Vec<u32> = own.take_while(|&index| index < replicas).collect();
                    assert!(own.len() as u32 <= replicas.div_ceil(count));
                    assert!(own.into_iter().all(|index| seen.insert((case, index))));
                }
                assert!(seen.len() > before || count > 3 * replicas);
            }
            assert_eq!(seen.len() as u32, 3 * replicas);
        }
    }
}
