//! Running a scan on one thread, and timing it.

use std::collections::HashMap;
use std::error::Error;
use std::path::Path;
use std::process::Command;

pub type Outcome<T> = Result<T, Box<dyn Error>>;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_ensemble");

/// The words after `--` on the command line.
pub fn filters() -> Vec<String> {
    std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect()
}

/// The processor time of all children that have ended.
fn seconds_of_children() -> f64 {
    // SAFETY: the structure is plain numbers, and the call only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|own| own.tv_sec as f64 + own.tv_usec as f64 * 1e-6)
        .sum()
}

/// A temporary folder, with the scan file `s.json` and its results in `out`.
pub struct Trial(tempfile::TempDir);

impl Trial {
    pub fn new(scan: &str) -> Outcome<Self> {
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("s.json"), scan)?;
        Ok(Self(folder))
    }

    /// Returns the processor's seconds, and the exit status.
    pub fn scan(&self, program: &Path, flags: &[&str]) -> Outcome<(f64, Option<i32>)> {
        let before = seconds_of_children();
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .args(["scan", "s.json", "--out", "out", "--threads", "1"])
            .args(flags);
        let status = command.output()?.status.code();
        Ok((seconds_of_children() - before, status))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn rows(&self, file: &str) -> Outcome<Vec<HashMap<String, String>>> {
        let mut reader = csv::Reader::from_path(self.path().join("out").join(file))?;
        Ok(reader.deserialize().collect::<Result<_, _>>()?)
    }
}
