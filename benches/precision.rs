//! How soon a given precision is reached, against release 0.2.0 in the same run: `cargo bench --bench precision`.
//!
//! The figure of merit is the processor's seconds on one thread, times the variance of the result. The two programs
//! take turns. `cargo bench --bench precision -- pore decay` runs only the rows with those words in their names.

mod common;

use common::{Outcome, PROGRAM, Trial, filters};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Names a program to compare with. Without it, this commit of the repository is built.
const BASELINE_VARIABLE: &str = "ENSEMBLE_BASELINE";
const BASELINE_COMMIT: &str = "dfe005e";
/// The seconds in the table are those that give this half-width of the 95% interval.
const HALF_WIDTH: f64 = 0.1;

#[derive(Clone, Copy)]
enum Merit {
    /// The file and the column of a logarithm, or of a free energy in units of T.
    Logarithm(&'static str, &'static str),
    /// The same of a time, whose interval counts as a share of it.
    Relative(&'static str, &'static str),
    /// The scan sets its own precision, or has a fixed size.
    Seconds,
}

struct Question {
    name: &'static str,
    scans: Vec<String>,
    merit: Merit,
    target: f64,
}

const PERIODIC: &str = r#""walls": "periodic", "equilibration_mcs": 0"#;

/// Two scans of 26 units or more give a variance to 20%.
fn seeded(keys: &str, replicas: u32) -> Vec<String> {
    [1, 2].map(|seed| format!(r#"{{{keys}, "replicas": {replicas}, "seed": {seed}}}"#)).into()
}

fn rate(name: &'static str, keys: &str, target: f64) -> Question {
    let scans = seeded(&format!(r#""measure": "rate", {keys}"#), 32);
    Question { name, scans, merit: Merit::Logarithm("rates.csv", "ln_tau"), target }
}

fn in_box(side: u32, threshold: f64, keys: &str) -> String {
    format!(
        r#"{PERIODIC}, "lattice": {{"width": {side}, "height": {side}}}, "thresholds": {{"nucleation": {threshold}}}, {keys}"#
    )
}

fn pore(temperature: f64, h_b: f64, [width, depth]: [u32; 2]) -> String {
    let slab = depth + 1;
    format!(
        r#""temperature": {temperature}, "h_b": {h_b},
        "substrate": [{{"height": {slab}, "site": "absent"}}, {{"width": {width}, "y": 1, "height": {depth}, "site": "free"}}]"#
    )
}

fn questions() -> Vec<Question> {
    let cube = r#""temperature": 2.662, "h_b": 0.589, "lattice": {"width": 16, "height": 16, "depth": 16}, "thresholds": {"nucleation": 0.4}"#;
    let impurity = r#""temperature": 1.5, "h_b": 0.08, "substrate": [{"width": 3, "height": 1, "y": 16, "site": "up"}]"#;
    let decay = in_box(64, 0.1, r#""t": 0.8, "h_b": 0.07, "engine": "lanes", "replicas": 4096"#);
    let whole = |name: &'static str, scans: &[&str], target: f64| Question {
        name,
        scans: scans.iter().map(|&scan| scan.into()).collect(),
        merit: Merit::Seconds,
        target,
    };
    vec![
        rate("`rate`: bulk 2D", &in_box(64, 0.5, r#""t": 0.8, "h_b": 0.05"#), 5.0),
        rate("`rate`: bulk 3D", &format!("{PERIODIC}, {cube}"), 4.0),
        rate("`rate`: an impurity", &in_box(32, 0.6, impurity), 4.0),
        rate("`rate`: a shallow pore", &in_box(14, 0.7, &pore(1.0, 0.186, [4, 6])), 10.0),
        rate("`rate`: a deep pore", &in_box(28, 0.6, &pore(0.9, 0.12, [8, 12])), 2.0),
        rate("`rate`: a pinned droplet", r#""t": 0.4, "b": 21, "h_b": 0.06"#, 2.0),
        Question {
            name: "A decay in `lanes`",
            scans: vec![format!("{{{decay}}}")],
            merit: Merit::Relative("points.csv", "tau_n_mean"),
            target: 2.5,
        },
        Question {
            name: "`nucleus` at b = 51",
            scans: seeded(r#""measure": "nucleus", "t": 0.4, "b": 51, "h_b": 0.032"#, 26),
            merit: Merit::Logarithm("nuclei.csv", "barrier"),
            target: 2.0,
        },
        whole(
            "Tables I and II",
            &[include_str!("../scans/table1.json"), include_str!("../scans/table2.json")],
            2.0,
        ),
        whole("`scans/b51.json`", &[include_str!("../scans/b51.json")], 1.0),
    ]
}

fn baseline() -> Outcome<PathBuf> {
    if let Some(program) = std::env::var_os(BASELINE_VARIABLE) {
        return Ok(std::path::absolute(program)?);
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(BASELINE_COMMIT);
    std::fs::create_dir_all(&folder)?;
    let script = r#"git archive "$0" | tar -x -C "$1" && cd "$1" && cargo build --release --locked --target-dir target"#;
    let mut shell = Command::new("sh");
    shell
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["-c", script, BASELINE_COMMIT])
        .arg(&folder);
    if !shell.status()?.success() {
        return Err(format!("cannot build commit {BASELINE_COMMIT}; set {BASELINE_VARIABLE} to a program of release 0.2.0").into());
    }
    Ok(folder.join("target/release/ensemble"))
}

/// The seconds that the scan took, scaled to the usual half-width if it has a variance.
fn seconds(program: &Path, scan: &str, merit: Merit) -> Outcome<f64> {
    let trial = Trial::new(scan)?;
    let (seconds, Some(0)) = trial.scan(program, &[])? else {
        return Err(format!("{} failed on {scan}", program.display()).into());
    };
    let (Merit::Logarithm(file, column) | Merit::Relative(file, column)) = merit else {
        return Ok(seconds);
    };
    let row = trial.rows(file)?.remove(0);
    let number = |suffix: &str| row[&format!("{column}{suffix}")].parse::<f64>();
    let unit = if matches!(merit, Merit::Relative(..)) { number("")? } else { 1.0 };
    let half_width = (number("_high")? - number("_low")?) / (2.0 * unit);
    Ok(seconds * (half_width / HALF_WIDTH).powi(2))
}

fn main() -> Outcome<()> {
    let (programs, filters) = ([baseline()?, PROGRAM.into()], filters());
    println!(
        "Seconds on one thread for ±{HALF_WIDTH} in ln τ or in the barrier; for the last two rows, of the whole scans.\n"
    );
    println!("| Question | 0.2.0 | Now | Gain | Target |\n|---|---:|---:|---:|---:|");
    for Question { name, scans, merit, target } in questions() {
        if !filters.is_empty() && !filters.iter().any(|word| name.contains(word)) {
            continue;
        }
        let mut totals = [0.0; 2];
        for scan in &scans {
            for (total, program) in totals.iter_mut().zip(&programs) {
                *total += seconds(program, scan, merit)?;
            }
        }
        let [before, now] = totals.map(|total| {
            if matches!(merit, Merit::Seconds) { total } else { total / scans.len() as f64 }
        });
        println!("| {name} | {before:.1} | {now:.1} | {:.1}× | {target}× |", before / now);
    }
    Ok(())
}
