//! The lanes engine, whose replicas run in batches.

use crate::workspace::*;

const HOT: &str = r#"{"t": 0.8, "h_b": 0.12, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 300,
    "thresholds": {"nucleation": 0.3}, "observation_mcs": 2e7, "engine": "lanes", "replicas": 300}"#;

#[test]
#[ignore = "slow; CI runs it"]
fn results_are_the_same_for_any_shards_instructions_and_order_of_asking() {
    let workspace = Workspace::new(HOT);
    workspace.expect(0, "scan s.json --out shards --shard 1/2");
    assert_eq!(workspace.journal_text("shards").matches(r#""state":"done""#).count(), 44);
    let mut portable = workspace.command(PROGRAM);
    portable.env("ENSEMBLE_INSTRUCTIONS", "portable");
    let arguments = ["scan", "s.json", "--out", "shards", "--shard", "0/2"];
    assert!(portable.args(arguments).output().unwrap().status.success());
    workspace.assert_equals_undisturbed("shards");

    workspace.write("few.json", HOT.replace("300}", "70}").replace("2e7", "500"));
    workspace.expect(0, "scan few.json --out grown");
    workspace.expect(0, "scan s.json --out grown");
    workspace.assert_equals_undisturbed("grown");
    workspace.expect(0, "replay grown --replica 299");
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_batch_longer_than_one_job_finishes_over_several_jobs() {
    let workspace = Workspace::new(&HOT.replace("0.12", "0.09").replace("300}", "100}"));
    let run = || finish(workspace.spawn("scan s.json --out out --step-limit 5000"));
    let mut jobs = vec![run()];
    while jobs[jobs.len() - 1].code == Some(75) {
        assert!(jobs.len() < 300, "it starts again each time");
        jobs.push(run());
    }
    assert!(jobs[1].stderr.contains("1 resume from a checkpoint"), "{}", jobs[1].stderr);
    workspace.assert_equals_undisturbed("out");
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_precision_takes_whole_batches() {
    let workspace = Workspace::new(&HOT.replace(r#""replicas": 300"#, r#""precision": 0.06"#));
    workspace.expect(0, "scan s.json --out out");
    let replicas = workspace.rows("out/replicas.csv").len();
    assert!(replicas > 256 && replicas.is_multiple_of(256), "{replicas}");
}

#[test]
fn lanes_are_refused_where_they_cannot_run() {
    let workspace = Workspace::new("");
    workspace.write("large.json", HOT.replace("lanes", "fast").replace("24", "2100"));
    assert!(
        workspace.expect(2, "scan large.json --engine lanes").stderr.contains("at most 4194304")
    );
}

/// Independent replicas on the full engine give a mean τ_G of 41.03 ± 0.06.
#[test]
#[ignore = "slow; CI runs it"]
fn intervals_cover_where_growth_is_nearly_deterministic() {
    let covers = |&seed: &u32| {
        let workspace = Workspace::new(&format!(
            r#"{{"walls": "periodic", "equilibration_mcs": 0, "temperature": 0.6, "h_b": 0.5, "engine": "lanes",
            "lattice": {{"width": 72, "height": 72}}, "thresholds": {{"nucleation": 0.6, "growth": 0.9}}, "seed": {seed},
            "substrate": [{{"x": 0, "width": 1, "site": "up"}}, {{"height": 1, "site": "up"}}]}}"#
        ));
        workspace.expect(0, "scan s.json --out out");
        let row = &workspace.rows("out/points.csv")[0];
        let end = |side: &str| row[&format!("tau_g_mean_{side}")].parse::<f64>().unwrap();
        (end("low")..end("high")).contains(&41.03)
    };
    // Sound intervals miss more often than this once in 300 tries.
    assert!((0..40).filter(covers).count() >= 34);
}
