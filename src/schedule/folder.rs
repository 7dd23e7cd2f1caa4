//! A results folder. Nothing in it names its own place, so it can be moved.

use crate::scan::{BadInput, Scan};
use anyhow::{Context, Result, bail};
use atomic_write_file::AtomicWriteFile;
use std::io::Write;
use std::path::{Path, PathBuf};

pub struct Folder {
    pub path: PathBuf,
}

/// Replaces a file so that a reader, or a crash, sees either the old one or the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        std::fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
        let mut file = AtomicWriteFile::open(path)?;
        file.write_all(bytes)?;
        file.commit()
    };
    write().with_context(|| {
        format!(
            "cannot write {}; check the folder's permissions, the disk and your quota",
            path.display()
        )
    })
}

impl Folder {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// `out`, or `results/<name>`.
    pub fn for_scan(scan: &Scan, out: Option<&Path>) -> Self {
        Self::at(out.map_or_else(|| Path::new("results").join(&scan.name), Path::to_path_buf))
    }

    pub fn scan_path(&self) -> PathBuf {
        self.path.join("scan.json")
    }

    pub fn journal_path(&self) -> PathBuf {
        self.path.join("journal")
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

    /// Refuses a scan whose records could not stand beside this folder's.
    pub fn admit(&self, scan: &Scan) -> Result<(), BadInput> {
        let differences = match self.scan() {
            Ok(present) => scan.physics.differences_from(&present.physics),
            // A damaged scan.json is rewritten, and the journal's own checksums guard the physics.
            Err(_) if self.journal_path().is_dir() || !self.scan_path().exists() => return Ok(()),
            Err(_) => vec!["its scan.json is not a scan".into()],
        };
        if differences.is_empty() {
            return Ok(());
        }
        Err(BadInput(format!(
            "{} holds a scan with other settings: {}. Nothing was changed. Use the same settings, or another folder with --out",
            self.path.display(),
            differences.join("; ")
        )))
    }

    /// Makes `scan` the one that this folder reports on, and proves that the folder is writable.
    pub fn adopt(&self, scan: &Scan) -> Result<()> {
        let journal = self.journal_path();
        let probe = || {
            std::fs::create_dir_all(&journal)
                .and_then(|()| AtomicWriteFile::open(journal.join("probe"))?.discard())
        };
        probe().with_context(|| {
            format!(
                "cannot write in {}; choose a folder that you can write to with --out",
                self.path.display()
            )
        })?;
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
        paths.sort();
        Ok(paths)
    }

    /// Copies another folder's journal into this one. The other folder is left as it is.
    pub fn merge(&self, other: &Self) -> Result<()> {
        let differences = self.scan()?.physics.differences_from(&other.scan()?.physics);
        if !differences.is_empty() {
            bail!(BadInput(format!(
                "{} has other settings, so it cannot be merged: {}",
                other.path.display(),
                differences.join("; ")
            )));
        }
        for source in [other.journal_files("jsonl")?, other.journal_files("checkpoint")?].concat() {
            let bytes = std::fs::read(&source)
                .with_context(|| format!("cannot read {}", source.display()))?;
            let mut target = self.journal_path().join(source.file_name().unwrap_or_default());
            match std::fs::read(&target) {
                Ok(present) if present == bytes => continue,
                // Never overwrite: either copy may hold records that the other has lost.
                Ok(_) => target.set_file_name(format!(
                    "{:08x}-{}",
                    crc32fast::hash(&bytes),
                    source.file_name().unwrap_or_default().display()
                )),
                Err(_) => {}
            }
            write_atomically(&target, &bytes)?;
        }
        Ok(())
    }
}
