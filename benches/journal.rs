//! Resuming and reporting must cost in proportion to the records: `cargo bench --bench journal`.

use ensemble::unstable::{Folder, Journal, Scan, Shard, Standing};
use rand::{Rng, SeedableRng};
use std::ffi::OsString;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

const CHILD: &str = "ENSEMBLE_BENCH_CHILD";

/// A finished kinetics scan of ten points, with made-up times.
fn fill(folder: &Folder, records: u32) -> anyhow::Result<()> {
    let scan = Scan::parse(
        &format!(
            r#"{{"t": 0.4, "b": 51, "h_b": {{"from": 0.04, "to": 0.13, "step": 0.01}}, "replicas": {}}}"#,
            records / 10
        ),
        "bench",
    )?;
    folder.adopt(&scan)?;
    let mut journal = Journal::create(folder, Shard::WHOLE)?;
    let mut generator = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for case in &scan.cases {
        for index in 0..scan.budget.replicas {
            let mut time = 0.0;
            let mut step = || {
                time -= (1.0 - generator.random::<f64>()).ln() * 100.0 / case.h_b;
                time
            };
            let passages: Vec<f64> = (0..10).map(|_| step()).collect();
            journal.push(
                case,
                index,
                Standing::Done,
                0.1,
                &serde_json::json!({"passages": passages, "watched": passages[9], "series": null}),
            )?;
        }
        journal.flush()?;
    }
    Ok(())
}

/// Seconds and peak megabytes of `ensemble scan` on a finished folder, in a process of its own.
fn resume(records: u32) -> anyhow::Result<(f64, f64)> {
    let directory = tempfile::tempdir()?;
    let folder = Folder::at(directory.path());
    fill(&folder, records)?;
    let started = Instant::now();
    let output = Command::new(std::env::current_exe()?)
        .env(CHILD, &folder.path)
        .stdout(Stdio::null())
        .output()?;
    let (seconds, log) = (started.elapsed().as_secs_f64(), String::from_utf8(output.stderr)?);
    anyhow::ensure!(output.status.success() && !log.contains("bench: running"), "{log}");
    let kilobytes = log.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
    });
    Ok((seconds, kilobytes.unwrap_or(f64::NAN) / 1e3))
}

fn main() -> anyhow::Result<ExitCode> {
    if let Some(path) = std::env::var_os(CHILD) {
        let scan = Folder::at(&path).scan_path();
        let arguments: [OsString; 5] =
            ["ensemble".into(), "scan".into(), scan.into(), "--out".into(), path];
        let status = ensemble::run(arguments);
        eprintln!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
        return Ok(status);
    }
    let (small, large) = (resume(100_000)?, resume(1_000_000)?);
    println!("Resuming and reporting 10⁵ records: {:.2} s, {:.0} MB", small.0, small.1);
    println!("Resuming and reporting 10⁶ records: {:.2} s, {:.0} MB", large.0, large.1);
    println!("Ratio: {:.1}× the time, {:.1}× the memory", large.0 / small.0, large.1 / small.1);
    Ok(ExitCode::SUCCESS)
}
