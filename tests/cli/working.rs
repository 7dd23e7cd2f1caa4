//! What a run shows of its working, and what it finds out about its threshold.

use crate::workspace::Workspace;
use std::collections::BTreeMap;

const BULK: &str = r#""t": 0.5, "h_b": 0.3, "walls": "periodic", "lattice": {"width": 16, "height": 16}, "equilibration_mcs": 0"#;

fn scanned(keys: &str) -> (Workspace, String) {
    let workspace = Workspace::new(&format!("{{{keys}}}"));
    let stderr = workspace.expect(0, "scan s.json --out out").stderr;
    (workspace, stderr)
}

fn bulk_rate(replicas: u32) -> Workspace {
    let threshold = r#""thresholds": {"nucleation": 0.5}"#;
    scanned(&format!(r#""measure": "rate", {BULK}, {threshold}, "replicas": {replicas}"#)).0
}

fn number(row: &BTreeMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_fluxes_and_probabilities_multiply_to_the_rate() {
    let workspace = bulk_rate(6);
    let mut rates: BTreeMap<String, f64> = BTreeMap::new();
    for row in workspace.rows("out/interfaces.csv") {
        let rate = rates.entry(row["replica"].clone()).or_insert_with(|| number(&row, "flux"));
        *rate *= number(&row, "successes") / number(&row, "trials");
    }
    assert_eq!(rates.len(), 6);
    let result = &workspace.rows("out/rates.csv")[0];
    // The lifetime also holds the time of growth, and weighs the replicas by their times in the basin.
    let ln_tau = (6.0 / rates.values().sum::<f64>()).ln();
    assert!((ln_tau - number(result, "ln_tau")).abs() < 0.1, "{ln_tau}, {result:?}");
    assert!(number(result, "committor_at_threshold") > 0.9);
}

#[test]
fn a_transition_path_leads_from_the_basin_through_the_critical_size_to_the_threshold() {
    let workspace = bulk_rate(4);
    workspace.expect(0, "replay out --out path");
    let frames = workspace.rows("path/path.csv");
    let column = |name| Vec::from_iter(frames.iter().map(|row| number(row, name)));
    let (sizes, n_half) =
        (column("largest_cluster"), number(&workspace.rows("out/rates.csv")[0], "n_half"));
    assert!(column("tau").is_sorted() && sizes[0] < n_half / 2.0);
    assert!(sizes.iter().any(|size| (size / n_half).ln().abs() < 0.25), "{sizes:?}, {n_half}");
    assert_eq!(column("up_spins").last(), Some(&128.0));
    assert!(workspace.path("path/path.npy").metadata().unwrap().len() > 256 * frames.len() as u64);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_threshold_below_the_critical_size_is_found_by_the_run() {
    let system = r#""temperature": 1.5, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 24, "height": 24},
        "equilibration_mcs": 100, "substrate": [{"width": 2, "height": 1, "site": "up"}]"#;
    let warns = |keys: &str| {
        scanned(&format!("{system}, {keys}")).1.contains("before the top of the last barrier")
    };
    assert!(warns(r#""measure": "rate", "replicas": 8"#));
    assert!(warns(r#""replicas": 16"#));
    assert!(!warns(r#""measure": "rate", "replicas": 8, "thresholds": {"nucleation": 0.6}"#));
    assert!(warns(r#""measure": "droplet", "replicas": 12, "observation_mcs": 2e5"#));

    let nucleus = scanned(&format!(r#"{system}, "measure": "nucleus", "replicas": 2"#)).1;
    assert!(nucleus.contains("still rising"), "{nucleus}");

    let limit = |keys: &str| {
        let system = system.replace(r#""h_b": 0.1"#, r#""measure": "limit", "replicas": 4"#);
        scanned(&format!("{system}, {keys}")).1.contains("before the top of the last barrier")
    };
    assert!(limit(r#""observation_mcs": 2e4"#) && limit(r#""observation_mcs": 1e6"#));
    assert!(!limit(r#""observation_mcs": 1e3, "thresholds": {"nucleation": 0.6}"#));
}

#[test]
fn a_lattice_that_turns_over_before_the_quench_is_noticed() {
    let system = r#""t": 0.9, "h_b": 0.05, "walls": "periodic", "lattice": {"width": 12, "height": 12},
        "thresholds": {"nucleation": 0.5, "growth": 0.9}, "replicas": 16"#;
    for measure in ["kinetics", "rate"] {
        let (_, stderr) = scanned(&format!(r#""measure": "{measure}", {system}"#));
        assert!(stderr.contains(r#"shorten "equilibration_mcs""#), "{stderr}");
    }
}

#[test]
fn a_rate_whose_replicas_all_start_past_the_threshold_says_so() {
    let (_, stderr) = scanned(
        r#""measure": "rate", "t": 0.5, "h_b": 0.3, "walls": "periodic", "lattice": {"width": 10, "height": 10},
        "substrate": [{"field": 3}], "replicas": 2"#,
    );
    assert!(stderr.contains("100% of the replicas were past"), "{stderr}");
}
