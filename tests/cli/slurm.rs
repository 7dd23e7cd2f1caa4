//! `ensemble submit`. The ignored tests need a cluster: `.ci/with-slurm` starts a real one.

use crate::workspace::*;

const AWKWARD: &str = r#"my 'runs' "%j" $HOME"#;

fn queue(workspace: &Workspace) -> String {
    finish(
        workspace
            .command("squeue")
            .args(["--noheader", "--array", "--format=%i %T"])
            .spawn()
            .unwrap(),
    )
    .stdout
}

fn logs(workspace: &Workspace, folder: &str) -> String {
    workspace
        .files(&format!("{folder}/slurm"), "log")
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

#[test]
fn without_sbatch_the_shard_commands_are_shown() {
    let workspace = Workspace::new(SMALL);
    let output = finish(
        workspace
            .command(PROGRAM)
            .args(["submit", "s.json", "--jobs", "3"])
            .env("PATH", "")
            .spawn()
            .unwrap(),
    );
    assert!(
        output.code == Some(1)
            && output.stderr.contains("sbatch was not found")
            && output.stderr.contains("--shard 2/3")
    );
    assert!(!workspace.path("results").exists());
}

#[test]
fn dry_run_prints_a_script_whose_margin_scales_with_the_limit() {
    let workspace = Workspace::new(SMALL);
    for (time, minutes, working) in
        [("8h", 480, 28_200), ("10", 10, 540), ("1-00", 1440, 85_800), ("0:30", 1, 27)]
    {
        let script = workspace.expect(0, &format!("submit s.json --dry-run --time {time}")).stdout;
        assert!(
            script.contains(&format!("--time={minutes}\n"))
                && script.contains(&format!("--time-limit {working}s")),
            "{script}"
        );
    }
}

#[test]
#[ignore = "needs Slurm"]
fn requeued_array_gives_the_files_of_a_local_run() {
    let scan = SLOW.replace("5e6", "1.6e7");
    let workspace = Workspace::new(&scan);
    let submitted = finish(
        workspace
            .command(PROGRAM)
            .args(["submit", "s.json", "--jobs", "2", "--time", "3s", "--out", AWKWARD])
            .spawn()
            .unwrap(),
    );
    assert_eq!(submitted.code, Some(0), "{}", submitted.stderr);
    workspace.write("s.json", "edited after submitting");
    wait_until("the queue to empty", || queue(&workspace).is_empty());

    let logs = logs(&workspace, AWKWARD);
    assert!(
        logs.contains("Requeueing")
            && logs.contains("1 resume from a checkpoint")
            && logs.contains("on 1 thread,"),
        "{logs}"
    );
    let report_log = workspace.files(&format!("{AWKWARD}/slurm"), "log").pop().unwrap();
    let report = std::fs::read_to_string(report_log).unwrap();
    assert!(report.contains("Wrote") && !report.contains("provisional"), "{report}");
    workspace.write("s.json", scan);
    workspace.assert_equals_undisturbed(AWKWARD);
}

#[test]
#[ignore = "needs Slurm"]
fn cancelled_task_saves_stays_cancelled_and_still_gets_its_report() {
    let workspace = Workspace::new(&SLOW.replace("5e6", "1e10"));
    let submitted =
        workspace.expect(0, "submit s.json --jobs 1 --out out -- --comment=test").stdout;
    let array = submitted.split(' ').nth(3).unwrap();
    wait_until("the task to start", || workspace.journal_text("out").contains("reached"));
    assert!(workspace.command("scancel").arg(array).status().unwrap().success());
    wait_until("the queue to empty", || queue(&workspace).is_empty());
    assert!(!logs(&workspace, "out").contains("Requeueing"));
    assert_eq!(workspace.files("out/journal", "checkpoint").len(), 1);
    assert_eq!(workspace.json("out/summary.json")["provisional"], true);
}
