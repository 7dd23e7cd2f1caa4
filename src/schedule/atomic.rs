//! Replacing files so that a reader, or a crash, sees either the old one or the new.

use super::temporary::temporary_file_in;
use anyhow::{Context, Result};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Files that are all on the disk before any takes its name, so that a full disk changes none.
#[derive(Default)]
pub struct AtomicWrites(Vec<(TempPath, PathBuf)>);

impl AtomicWrites {
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let staged = stage(path, bytes).with_context(|| cannot_write(path))?;
        self.0.push((staged, path.into()));
        Ok(())
    }

    /// Gives the files their names, in the order in which they were added.
    pub fn commit(self) -> Result<()> {
        let folders: HashSet<PathBuf> =
            self.0.iter().map(|(_, path)| folder_of(path).into()).collect();
        for (staged, path) in self.0 {
            staged.persist(&path).map_err(io::Error::from).with_context(|| cannot_write(&path))?;
        }
        folders.iter().for_each(|folder| sync_folder(folder));
        Ok(())
    }
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut batch = AtomicWrites::default();
    batch.add(path, bytes)?;
    batch.commit()
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let mut staged = temporary_file_in(folder_of(path))?;
    match fs::symlink_metadata(path) {
        Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        // A file keeps the access that its owner gave it, as far as the file system has any to give.
        // A symbolic link has none to pass on: its mode is always 0777.
        Ok(old) if old.is_file() => {
            let _ = fchown(staged.as_file(), None, Some(old.gid()));
            let _ = fchown(staged.as_file(), Some(old.uid()), None);
            let _ = staged.as_file().set_permissions(old.permissions());
        }
        _ => {}
    }
    staged.as_file_mut().write_all(bytes)?;
    sync_file(staged.as_file())?;
    Ok(staged.into_temp_path())
}

/// A file system that cannot sync is no failure; one that tried and lost the data is.
pub(super) fn sync_file(file: &File) -> io::Result<()> {
    let is_not_offered =
        |code| [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP].contains(&code);
    match file.sync_data() {
        Err(error) if error.raw_os_error().is_some_and(is_not_offered) => Ok(()),
        synced => synced,
    }
}

/// So that new names survive a crash too. Many file systems refuse this, each in its own way.
pub(super) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write(path: &Path) -> String {
    format!(
        "cannot write {}; check the folder's permissions, the disk and your quota",
        path.display()
    )
}
