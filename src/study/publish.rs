//! Writing a run's report into a folder that another run may have taken over meanwhile.
//!
//! There are no file locks, since many cluster file systems have none. So a run checks whose the folder
//! is both before and after it writes, and undoes what it wrote in error.

use super::Results;
use crate::report::existing;
use crate::scan::{BadInput, ChosenThresholds};
use crate::schedule::{Activity, Folder};
use anyhow::{Result, bail};

/// Writes the report, unless the folder now belongs to another scan.
pub fn publish(results: &mut Results, folder: &Folder, activity: &Activity) -> Result<()> {
    if is_current(results, folder) && write_or_undo(results, folder, activity)? {
        return Ok(());
    }
    bail!(BadInput(format!(
        "another scan took over {} while this one ran, so this one's report was not written. Its records are kept. When the other has ended, run it again, or list the points of both in one scan",
        folder.path.display()
    )))
}

/// A `scan.json` that is lost or damaged names no other owner.
fn is_current(results: &Results, folder: &Folder) -> bool {
    // Comparing the text spares reading the scan and its maps again.
    std::fs::read_to_string(folder.scan_path()).is_ok_and(|text| text == results.scan.to_json())
        || folder.scan().ok().is_none_or(|present| present == results.scan)
}

/// Returns whether the report still stands. If not, the folder gets that of its new scan, which this
/// one may have overwritten.
fn write_or_undo(results: &mut Results, folder: &Folder, activity: &Activity) -> Result<bool> {
    results.write(&folder.path, activity)?;
    if is_current(results, folder) {
        return Ok(true);
    }
    existing::remove_with_page_and_summary(folder, results.report.file_names())?;
    let mut theirs = Results::load_at(folder, ChosenThresholds::default())?;
    // An unfinished scan writes its own report later.
    if !theirs.is_provisional() {
        write_or_undo(&mut theirs, folder, activity)?;
    }
    Ok(false)
}
