//! What it costs to record the largest cluster, as a ratio from one run: `cargo bench --bench clusters`.

#[expect(dead_code, reason = "this benchmark reads no results")]
mod common;

use common::{Outcome, PROGRAM, Trial, filters};

const ROUNDS: u32 = 3;

/// Each one's name, its keys, and the first size, the last and the step.
const SCANS: [(&str, &str, [u32; 3]); 8] = [
    (
        "2D, t = 0.8, 64²",
        r#""t": 0.8, "h_b": 0.08, "walls": "periodic", "lattice": {"width": 64, "height": 64}, "equilibration_mcs": 0, "replicas": 40"#,
        [5, 1000, 5],
    ),
    (
        "2D, T = 1.5, 32²",
        r#""temperature": 1.5, "h_b": 0.2, "walls": "periodic", "lattice": {"width": 32, "height": 32}, "equilibration_mcs": 0, "replicas": 400"#,
        [1, 200, 1],
    ),
    (
        "2D, t = 0.4, 64²",
        r#""t": 0.4, "h_b": 0.7, "walls": "periodic", "lattice": {"width": 64, "height": 64}, "equilibration_mcs": 0, "replicas": 400"#,
        [1, 60, 1],
    ),
    (
        "2D, many droplets, 512²",
        r#""t": 0.8, "h_b": 0.15, "walls": "periodic", "lattice": {"width": 512, "height": 512}, "equilibration_mcs": 0, "replicas": 4"#,
        [100, 100_000, 100],
    ),
    (
        "3D, T = 2.7, 14³",
        r#""temperature": 2.7, "h_b": 0.68, "walls": "periodic", "lattice": {"width": 14, "height": 14, "depth": 14}, "equilibration_mcs": 0, "replicas": 100"#,
        [2, 300, 2],
    ),
    (
        "Impurities, 64²",
        r#""temperature": 1.5, "h_b": 0.16, "walls": "periodic", "lattice": {"width": 64, "height": 64}, "substrate": [{"share": 0.02, "site": "absent"}], "equilibration_mcs": 0, "replicas": 100"#,
        [5, 600, 5],
    ),
    ("Pinned, b = 51", r#""t": 0.4, "b": 51, "h_b": 0.036, "replicas": 8"#, [50, 5000, 50]),
    (
        "The same, with sizes that the vapour reaches",
        r#""t": 0.4, "b": 51, "h_b": 0.036, "replicas": 8"#,
        [5, 5000, 5],
    ),
];

fn main() -> Outcome<()> {
    let filters = filters();
    println!("| Scan | Sizes | Seconds without them | Cost with them |\n|---|---|---:|---:|");
    for (name, keys, [from, to, step]) in SCANS {
        if !filters.iter().all(|word| name.contains(word)) {
            continue;
        }
        let record = format!(
            r#", "record": {{"clusters": {{"from": {from}, "to": {to}, "step": {step}}}}}"#
        );
        let mut best = [f64::INFINITY; 2];
        for _ in 0..ROUNDS {
            for (best, record) in best.iter_mut().zip(["", &record]) {
                let trial = Trial::new(&format!("{{{keys}{record}}}"))?;
                let (seconds, status) = trial.scan(PROGRAM.as_ref(), &[])?;
                assert_eq!(status, Some(0));
                *best = best.min(seconds);
            }
        }
        println!(
            "| {name} | {from} to {to} by {step} | {:.1} | {:.2}× |",
            best[0],
            best[1] / best[0]
        );
    }
    Ok(())
}
