//! Temporary files, and the removal of those that a killed process left behind.
//!
//! Other jobs may be writing in the same folder. So a file's name says which process on which machine made it.

use super::listing::names_in;
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;
use tempfile::NamedTempFile;

const PREFIX: &str = ".partial-";
/// What any new file asks for; the umask then takes its share.
const USUAL_MODE: u32 = 0o666;
/// A file from another machine is abandoned once it is this old. No report takes so long to write.
const LONGEST_USE: Duration = Duration::from_secs(3600);

/// Names the set of processes that this one can see: those of its machine, or of its container.
fn machine() -> String {
    let mut name = [0u8; 256];
    // SAFETY: the call writes no more than the length that it is given.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    let container = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
    format!("{:08x}", crc32fast::hash(&[&name, container.as_os_str().as_encoded_bytes()].concat()))
}

/// Creates `folder` if need be. The file is removed when it is dropped.
pub(super) fn temporary_file_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    let prefix = format!("{PREFIX}{}-{}-", machine(), std::process::id());
    let mode = Permissions::from_mode(USUAL_MODE);
    tempfile::Builder::new().prefix(&prefix).permissions(mode).tempfile_in(folder)
}

/// Whether a file with this name was made on this machine, by a process that has ended.
fn has_lost_its_process(name: &str) -> bool {
    let own = name.strip_prefix(&format!("{PREFIX}{}-", machine()));
    let process = own.and_then(|rest| rest.split('-').next()?.parse::<libc::pid_t>().ok());
    // SAFETY: the signal 0 is not sent, and only tests whether the process exists.
    process.is_some_and(|id| unsafe { libc::kill(id, 0) } != 0)
        && io::Error::last_os_error().raw_os_error() == Some(libc::ESRCH)
}

/// Removes them from `folder` and from the folders directly within it.
pub fn remove_abandoned_files(folder: &Path) {
    let inner = names_in(folder).map(|name| folder.join(name));
    let inner = inner.filter(|path| path.symlink_metadata().is_ok_and(|own| own.is_dir()));
    for place in inner.chain([folder.to_owned()]) {
        for name in names_in(&place).filter(|name| name.starts_with(PREFIX)) {
            let path = place.join(&name);
            let age = || path.symlink_metadata().ok()?.modified().ok()?.elapsed().ok();
            if has_lost_its_process(&name) || age().is_some_and(|age| age > LONGEST_USE) {
                // Another job may have got there first.
                let _ = fs::remove_file(path);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs::File;
    use std::time::SystemTime;

    #[test]
    fn only_the_files_that_no_process_can_be_using_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let figures = folder.path().join("figures");
        let in_use = temporary_file_in(&figures).unwrap();
        let mut child = std::process::Command::new("true").spawn().unwrap();
        child.wait().unwrap();
        let create = |name: String, age: Duration| {
            File::create(figures.join(&name))
                .unwrap()
                .set_modified(SystemTime::now() - age)
                .unwrap();
            figures.join(name)
        };
        let paths = [
            in_use.path().to_owned(),
            create(format!("{PREFIX}00000000-{}-a", child.id()), Duration::ZERO),
            create("notes.txt".into(), 2 * LONGEST_USE),
            create(format!("{PREFIX}{}-{}-a", machine(), child.id()), Duration::ZERO),
            create(format!("{PREFIX}aBc123"), 2 * LONGEST_USE),
        ];
        remove_abandoned_files(folder.path());
        assert_eq!(paths.map(|path| path.exists()), [true, true, true, false, false]);
    }
}
