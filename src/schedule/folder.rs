//! A results folder. Nothing in it names its own place, so it can be moved.

use super::atomic::write_atomically;

use super::temporary::temporary_file_in;
use crate::scan::{BadInput, Scan};
use crate::sort::OrderBy;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

pub struct Folder {
    pub path: PathBuf,
}

impl Folder {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// `out`, or `results/<name>`.
    pub fn for_scan(scan: &Scan, out: Option<&Path>) -> Self {
        Self::at(out.map_or_else(|| Path::new("results").join(&scan.name), Path::to_path_buf))
    }

    /// The folder whose journal holds the file.
    pub(super) fn of_journal_file(path: &Path) -> Self {
        Self::at(path.ancestors().nth(2).unwrap_or(path))
    }

    pub fn scan_path(&self) -> PathBuf {
        self.path.join("scan.json")
    }

    pub fn journal_path(&self) -> PathBuf {
        self.path.join("journal")
    }

    pub fn has_journal(&self) -> bool {
        self.journal_path().is_dir()
    }

    /// Whether two paths lead to one folder.
    pub fn is(&self, other: &Self) -> bool {
        self.path.canonicalize().is_ok_and(|own| other.path.canonicalize().ok() == Some(own))
    }

    /// The scan that was last run here.
    pub fn scan(&self) -> Result<Scan, BadInput> {
        if !self.scan_path().exists() {
            let folder = self.path.display();
            return Err(BadInput(format!(
                "{folder} has no scan.json; give a folder that `ensemble scan` wrote, such as results/b51"
            )));
        }
        Scan::load(&self.scan_path()).map_err(|error| {
            BadInput(format!(
                "{error}\n  If it is damaged, run the scan into this folder again: that restores it"
            ))
        })
    }

    /// Starts the journal, and so proves that the folder is writable before any work is done.
    pub fn prepare(&self) -> Result<()> {
        temporary_file_in(&self.journal_path()).map(drop).with_context(|| {
            format!(
                "cannot write in {}; choose a folder that you can write to with --out",
                self.path.display()
            )
        })
    }

    /// Copies the scan's maps in, so that the folder needs nothing outside it.
    pub fn keep_maps(&self, scan: &Scan) -> Result<()> {
        for (name, bytes) in scan.maps().copies() {
            let path = self.path.join(name);
            if !std::fs::read(&path).is_ok_and(|present| present == bytes) {
                write_atomically(&path, &bytes)?;
            }
        }
        Ok(())
    }

    /// Makes `scan` the one that this folder reports on.
    pub fn adopt(&self, scan: &Scan) -> Result<()> {
        self.prepare()?;
        self.keep_maps(scan)?;
        if self.scan().ok().as_ref() != Some(scan) {
            write_atomically(&self.scan_path(), scan.to_json().as_bytes())?;
        }
        Ok(())
    }

    /// The journal's files with this extension, in order of name.
    pub(super) fn journal_files(&self, extension: &str) -> Result<Vec<PathBuf>> {
        let entries = match std::fs::read_dir(self.journal_path()) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => {
                entries.with_context(|| format!("cannot list {}", self.journal_path().display()))?
            }
        };
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|found| found == extension));
        paths.order_by(Ord::cmp);
        Ok(paths)
    }
}
