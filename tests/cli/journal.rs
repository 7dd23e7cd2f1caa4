//! No finished work is lost, whatever happens to a run or its folder.

use crate::workspace::*;
use std::fs;

#[test]
fn torn_and_zeroed_records_are_redone_in_a_moved_folder() {
    let workspace = Workspace::new(SMALL);
    workspace.expect(0, "scan s.json --out first");
    let path = &workspace.files("first/journal", "jsonl")[0];
    let mut bytes = fs::read(path).unwrap();
    bytes[4096..8192].fill(0);
    bytes.truncate(bytes.len() - 40);
    fs::write(path, &bytes).unwrap();
    workspace.write("first/scan.json", [0; 300]);
    fs::rename(workspace.path("first"), workspace.path("moved")).unwrap();

    let intact = workspace
        .journal_text("moved")
        .lines()
        .filter(|line| line.contains("\"done\"") && line.ends_with("}}}}") && !line.contains('\0'))
        .count();
    let output = workspace.expect(0, "scan s.json --out moved");
    assert!(
        intact < 36 && output.stderr.contains(&format!("running {} units", 36 - intact)),
        "{intact}: {}",
        output.stderr
    );
    assert!(output.stderr.contains("damaged") && output.stderr.contains("Redoing"));
    workspace.assert_equals_undisturbed("moved");
}

#[test]
#[ignore = "slow; CI runs it"]
fn killed_scan_resumes_to_the_same_files() {
    let workspace = Workspace::new(&SMALL.replace("\"replicas\": 12", "\"replicas\": 1200"));
    for _ in 0..2 {
        let done = || workspace.journal_text("out").matches("\"done\"").count();
        let (before, mut child) = (done(), workspace.spawn("scan s.json --out out --threads 1"));
        wait_until("a record", || done() > before || before == 3600);
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert!(!workspace.expect(0, "scan s.json --out out").stderr.contains("running 3600"));
    workspace.assert_equals_undisturbed("out");
}

#[test]
fn each_signal_saves_half_done_units() {
    let workspace = Workspace::new(ENDLESS);
    for (run, signal) in [libc::SIGTERM, libc::SIGINT, libc::SIGUSR1].into_iter().enumerate() {
        let child = workspace.spawn("scan s.json --out out");
        wait_until("the run to start", || {
            workspace.files("out/journal", "jsonl").len() > run
                && workspace.journal_text("out").contains("reached")
        });
        send(signal, &child);
        let output = finish(child);
        assert_eq!(output.code, Some(75));
        assert!(
            output.stderr.contains("scan s.json --out out")
                && output.stderr.contains("resume from a checkpoint") == (run > 0)
        );
    }
}

/// No machine could finish the scan, so the result does not depend on when the limit passes.
#[test]
fn the_time_limit_stops_a_run() {
    Workspace::new(ENDLESS).expect(75, "scan s.json --out out --time-limit 100ms");
}

#[test]
fn a_damaged_checkpoint_only_costs_time() {
    let workspace = Workspace::new(BRIEF);
    workspace.expect(75, "scan s.json --out out --step-limit 20");
    for path in workspace.files("out/journal", "checkpoint") {
        let mut bytes = fs::read(&path).unwrap();
        bytes[2000..3000].fill(0xff);
        fs::write(path, bytes).unwrap();
    }
    assert!(
        workspace.expect(0, "scan s.json --out out").stderr.contains("half-done units restart")
    );
    assert!(workspace.files("out/journal", "checkpoint").is_empty());
    workspace.assert_equals_undisturbed("out");
}

#[test]
fn unit_longer_than_one_job_finishes_over_several_jobs() {
    let scan = r#"{"t": 0.4, "b": 25, "h_b": 0.08, "lattice": {"width": 160, "height": 100}, "equilibration_mcs": 100, "thresholds": {"nucleation": 0.01, "growth": 0.02}, "replicas": 1, "engine": "reference"}"#;
    for scan in [scan, BRIEF] {
        let workspace = Workspace::new(scan);
        let stops = (0..500)
            .take_while(|_| {
                finish(workspace.spawn("scan s.json --out out --step-limit 30")).code == Some(75)
            })
            .count();
        assert!((1..500).contains(&stops), "{stops}");
        workspace.assert_equals_undisturbed("out");
    }
}

#[test]
fn full_disk_fails_loudly_and_keeps_what_was_written() {
    let workspace = Workspace::new(SMALL);
    let limited = workspace
        .command("bash")
        .args(["-c", "ulimit -f 8; exec \"$0\" scan s.json --out out", PROGRAM])
        .spawn()
        .unwrap();
    let output = finish(limited);
    assert!(output.code == Some(1) && output.stderr.contains("make room"), "{}", output.stderr);
    assert!(workspace.expect(0, "scan s.json --out out").stderr.contains("are done already"));
    workspace.assert_equals_undisturbed("out");
}

#[test]
fn unwritable_folder_fails_before_the_work_starts() {
    let workspace = Workspace::new(SLOW);
    let output = workspace.expect(1, "scan s.json --out s.json/out");
    assert!(output.stderr.contains("s.json/out") && !output.stderr.contains("running"));
}

#[test]
fn more_replicas_and_points_extend_a_folder_and_fewer_lose_nothing() {
    let workspace = Workspace::new(SMALL);
    workspace.write(
        "few.json",
        SMALL.replace("0.18, ", "").replace("\"replicas\": 12", "\"replicas\": 5"),
    );
    workspace.expect(0, "scan few.json --out out");
    assert!(workspace.expect(0, "scan s.json --out out").stderr.contains("running 26 units"));
    assert!(workspace.expect(0, "scan few.json --out out").stderr.contains("keeps 26 records"));
    assert!(!workspace.expect(0, "scan s.json --out out").stderr.contains("running"));
    // Nor does a late task of an earlier submission shrink the folder's scan.
    workspace.expect(0, "scan few.json --out out --shard 0/2 --progress-file mark");
    workspace.expect(0, "report out");
    workspace.assert_equals_undisturbed("out");
}

#[test]
fn changed_physics_is_refused_by_name_and_changes_nothing() {
    let workspace = Workspace::new(SMALL);
    workspace.expect(0, "scan s.json --out out");
    let state = || {
        (workspace.journal_text("out"), workspace.read("out/scan.json"), workspace.csv_files("out"))
    };
    let before = state();
    for (key, change) in [
        ("seed", r#""seed": 1"#),
        ("dynamics", r#""dynamics": "glauber""#),
        ("walls.h_w3", r#""walls": {"h_w3": 0.8}"#),
        ("engine", r#""engine": "full""#),
    ] {
        workspace.write("other.json", SMALL.replacen('{', &format!("{{{change}, "), 1));
        assert!(
            workspace.expect(2, "scan other.json --out out").stderr.contains(&format!("\"{key}\""))
        );
    }
    assert!(state() == before);
    // Even without the folder's scan, its records say that they are of other physics.
    fs::remove_file(workspace.path("out/scan.json")).unwrap();
    workspace.expect(2, "scan other.json --out out");
}

#[test]
fn scan_started_twice_counts_no_unit_twice() {
    let workspace = Workspace::new(&SMALL.replace("\"replicas\": 12", "\"replicas\": 100"));
    let children = [0, 1].map(|_| workspace.spawn("scan s.json --out out --threads 1"));
    assert_eq!(children.map(|child| finish(child).code), [Some(0); 2]);
    let first = &workspace.files("out/journal", "jsonl")[0];
    fs::copy(first, first.with_file_name("copy.jsonl")).unwrap();
    workspace.expect(0, "report out");
    workspace.assert_equals_undisturbed("out");
}

#[test]
fn job_that_makes_no_progress_gives_up() {
    let workspace = Workspace::new(ENDLESS);
    workspace.expect(75, "scan s.json --out out --step-limit 5 --progress-file mark");
    assert!(
        workspace
            .expect(1, "scan s.json --out out --time-limit 0s --progress-file mark")
            .stderr
            .contains("no progress")
    );
}
