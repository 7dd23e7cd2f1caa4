//! Runs the program as a user does, in a folder that is then thrown away.

use serde_json::Value;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};
use tempfile::TempDir;

/// The exit status of a scan that met its time limit.
const STOPPED_EARLY: i32 = 75;
/// Scans sync their files, which costs nothing in memory.
const MEMORY_BACKED: &str = "/dev/shm";

pub struct Results(TempDir);

/// Runs a scan on one thread, or says why it did not finish.
pub fn run(scan: &Value, time_limit: &str) -> Result<Results, String> {
    let folder = TempDir::new_in(MEMORY_BACKED).or_else(|_| TempDir::new()).unwrap();
    let file = folder.path().join("calibration.json");
    fs::write(&file, scan.to_string()).unwrap();
    let program = env::var_os("ENSEMBLE_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_ensemble").into());
    let output = Command::new(program)
        .args([Path::new("scan"), &file, Path::new("--out"), &folder.path().join("out")])
        .args(["--threads", "1", "--time-limit", time_limit])
        .stdout(Stdio::null())
        .output()
        .expect("the program should start");
    match output.status.code() {
        Some(0) => Ok(Results(folder)),
        Some(STOPPED_EARLY) => Err(format!("unfinished after {time_limit}: {scan}")),
        _ => Err(format!("{}: {scan}\n{}", output.status, String::from_utf8_lossy(&output.stderr))),
    }
}

impl Results {
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join("out").join(name)).unwrap()
    }

    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.read("summary.json")).unwrap()
    }
}
