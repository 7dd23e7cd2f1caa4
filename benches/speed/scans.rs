//! Whole scans on one thread, from the program's start to its exit, against the reference engine.

use crate::Workload;
use ensemble::unstable::{EngineKind, Instructions};
use std::error::Error;
use std::process::Command;
use std::time::Instant;

const ROUNDS: u32 = 2;

const HOT: &str = r#""t": 0.8, "h_b": 0.04, "walls": "periodic", "lattice": {"width": 64, "height": 64}, "equilibration_mcs": 0"#;
const CUBE: &str = r#""t": 0.6, "h_b": 0.4, "walls": "periodic", "lattice": {"width": 24, "height": 24, "depth": 24}, "equilibration_mcs": 0"#;
const PINNED: &str = r#""t": 0.4, "b": 51, "h_b": 0.03, "equilibration_mcs": 0"#;
const WHOLE: &str = r#""t": 0.4, "b": 51, "h_b": 0.05"#;
/// Every replica nucleates, after an exponential wait.
const DECAY: &str = r#""t": 0.8, "h_b": 0.07, "walls": "periodic", "lattice": {"width": 64, "height": 64}, "equilibration_mcs": 0"#;

/// Each one's name, its keys, its engine, its replicas and its observation.
const SCANS: [(&str, &str, &str, u32, f64); 8] = [
    ("periodic, t = 0.8, 64 × 64", HOT, "lanes", 1024, 1e4),
    ("periodic, t = 0.8, 64 × 64", HOT, "fast", 16, 1e4),
    ("periodic, t = 0.6, 24³", CUBE, "lanes", 1024, 4e3),
    ("pinned, H_b = 0.03", PINNED, "lanes", 1024, 5e4),
    ("pinned, H_b = 0.03", PINNED, "fast", 16, 2e5),
    ("whole replica, H_b = 0.05", WHOLE, "fast", 16, 2e7),
    ("decay, t = 0.8, H_b = 0.07", DECAY, "lanes", 256, 2e7),
    ("decay, t = 0.8, H_b = 0.07", DECAY, "fast", 32, 2e7),
];

/// The seconds that a scan takes, and the MCS for which its replicas were watched.
pub fn time(
    keys: &str,
    threads: u32,
    instructions: Instructions,
) -> Result<(f64, f64), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("s.json"), format!("{{{keys}}}"))?;
    let started = Instant::now();
    let output = Command::new(env!("CARGO_BIN_EXE_ensemble"))
        .current_dir(folder.path())
        .env("ENSEMBLE_INSTRUCTIONS", instructions.name())
        .args(["scan", "s.json", "--out", "out", "--threads", &threads.to_string()])
        .output()?;
    let seconds = started.elapsed().as_secs_f64();
    assert!(output.status.success());

    #[derive(serde::Deserialize)]
    struct Replica {
        tau_n: f64,
        tau_g: Option<f64>,
    }
    let mut mcs = 0.0;
    for replica in csv::Reader::from_path(folder.path().join("out/replicas.csv"))?.deserialize() {
        let Replica { tau_n, tau_g } = replica?;
        mcs += tau_n + tau_g.unwrap_or(0.0);
    }
    Ok((seconds, mcs))
}

pub fn print_table(is_wanted: impl Fn(&str) -> bool) -> Result<(), Box<dyn Error>> {
    // Portable code is for other CPUs, so it is timed only where there is nothing else.
    let mut sets: Vec<Instructions> = Instructions::available().collect();
    sets.drain(..usize::from(sets.len() > 1));
    let names: Vec<&str> = sets.iter().map(|set| set.name()).collect();
    println!(
        "\nWhole scans: µs per replica and MCS (reference over that), best of {ROUNDS} rounds.\n"
    );
    println!("| Workload | Engine | Replicas | reference | n-fold way | {} |", names.join(" | "));
    println!("|---|---|{}", "---:|".repeat(3 + sets.len()));
    for (name, keys, engine, replicas, observation) in SCANS {
        if !is_wanted(&format!("scan: {name}, {engine}")) {
            continue;
        }
        let workload = Workload::new((name, keys, Some(observation).filter(|&mcs| mcs < 1e7)));

        let keys = format!(
            r#"{keys}, "engine": "{engine}", "replicas": {replicas}, "observation_mcs": {observation}"#
        );
        let (mut reference, mut best) = (f64::INFINITY, vec![f64::INFINITY; sets.len()]);
        for round in 0..ROUNDS {
            reference = reference.min(workload.time(EngineKind::Reference, round).per_mcs());
            for (best, &set) in best.iter_mut().zip(&sets) {
                let (seconds, mcs) = time(&keys, 1, set)?;
                *best = best.min(seconds / mcs);
            }
        }
        let cells = best.iter().map(|best| format!("{:.2} ({:.1}×)", 1e6 * best, reference / best));
        println!(
            "| {name} | `{engine}` | {replicas} | {:.0} | {:.0} | {} |",
            1e6 * reference,
            1e6 * workload.time_n_fold(0).per_mcs(),
            cells.collect::<Vec<_>>().join(" | ")
        );
    }
    Ok(())
}
