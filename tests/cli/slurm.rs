//! `ensemble submit` on a real cluster, which `.ci/with-slurm` starts.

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

/// Every job's log, with its wrapped lines joined.
fn logs(workspace: &Workspace, folder: &str) -> String {
    workspace
        .files(&format!("{folder}/slurm"), "log")
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap().replace("\n  ", " "))
        .collect()
}

/// What Slurm holds of a job, as `scontrol` prints it.
fn shown(workspace: &Workspace, job: &str) -> String {
    finish(workspace.command("scontrol").args(["show", "job", job]).spawn().unwrap()).stdout
}

/// Runs the command that `submit` gave for cancelling.
fn cancel(workspace: &Workspace, printed: &str) {
    let command = printed.lines().find_map(|line| line.trim().strip_prefix("Cancel:")).unwrap();
    assert!(workspace.command("sh").args(["-c", command]).status().unwrap().success());
    wait_until("the queue to empty", || queue(workspace).is_empty());
}

/// The array's job and the report's.
fn jobs(printed: &str) -> [&str; 2] {
    let mut words = printed.split_whitespace().rev();
    let report = words.next().unwrap();
    [words.next().unwrap(), report]
}

#[test]
#[ignore = "needs Slurm"]
fn requeued_array_gives_the_files_of_a_local_run() {
    let scan = SLOW.replace("5e6", "3e7");
    let workspace = Workspace::new(&scan);
    let submitted = finish(
        workspace
            .command(PROGRAM)
            .args(["submit", "s.json", "--jobs", "2", "--time", "3s", "--out", AWKWARD])
            .env("POSIXLY_CORRECT", "1")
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
    let array = jobs(&submitted)[0];
    wait_until("the task to start", || workspace.journal_text("out").contains("reached"));
    assert!(workspace.command("scancel").arg(array).status().unwrap().success());
    wait_until("the queue to empty", || queue(&workspace).is_empty());
    assert!(!logs(&workspace, "out").contains("Requeueing"));
    assert_eq!(workspace.files("out/journal", "checkpoint").len(), 1);
    assert_eq!(workspace.json("out/summary.json")["provisional"], true);
}

#[test]
#[ignore = "needs Slurm"]
fn report_keeps_its_own_settings_beside_a_throttled_array() {
    let workspace = Workspace::new(SMALL);
    let options = "--hold -J mine --mem=3G --comment both";
    let command = format!("submit s.json --throttle 2 --cpus 2 --time 2-00 -- {options}");
    let printed = workspace.expect(0, &command).stdout;
    let [array, report] = jobs(&printed).map(|job| shown(&workspace, job));
    for setting in [
        "ArrayTaskId=0-7%2",
        "TimeLimit=2-00:00:00",
        "JobName=mine",
        "MinMemoryNode=3G",
        "Comment=both",
    ] {
        assert!(array.contains(setting), "{setting}: {array}");
    }
    let script = workspace.read("results/s/slurm/report.sh");
    let memory = script.lines().find_map(|line| line.strip_prefix("#SBATCH --mem=")).unwrap();
    let memory = format!("MinMemoryNode={memory}");
    for setting in [
        "TimeLimit=00:30:00",
        "JobName=ensemble-report",
        "Reason=Dependency",
        "CPUs/Task=1",
        &memory,
        "Comment=both",
    ] {
        assert!(report.contains(setting) && !report.contains("ArrayTaskId"), "{setting}: {report}");
    }
    cancel(&workspace, &printed);
}

#[test]
#[ignore = "needs Slurm"]
fn limit_is_the_one_echoed_and_one_beyond_the_partition_is_warned_of() {
    let workspace = Workspace::new(SMALL);
    for (time, echo, held) in
        [("UNLIMITED", "unlimited", "UNLIMITED"), ("90", "1 h 30 min", "01:30:00")]
    {
        let output = workspace.expect(0, &format!("submit s.json --time {time} -- --hold"));
        assert!(
            output.stdout.contains(echo) && !output.stderr.contains("warning"),
            "{}",
            output.stderr
        );
        assert!(shown(&workspace, jobs(&output.stdout)[0]).contains(&format!("TimeLimit={held}")));
        cancel(&workspace, &output.stdout);
    }
    let output = workspace.expect(0, "submit s.json --time 4h -- --partition=short");
    cancel(&workspace, &output.stdout);
    // Slurm says PartitionConfig at first, and may say PartitionTimeLimit later.
    assert!(output.stderr.contains("Slurm holds them for Partition"), "{}", output.stderr);
}

#[test]
#[ignore = "needs Slurm"]
fn array_that_may_be_shortened_runs_in_a_short_partition_and_gets_its_report() {
    let workspace = Workspace::new(SMALL);
    let command = "submit s.json --jobs 1 --time 4h --out out -- --partition=short --time-min=5";
    let log = workspace.expect(0, command).stderr;
    assert!(log.contains("the work will take") && !log.contains("warning"), "{log}");
    wait_until("the queue to empty", || queue(&workspace).is_empty());
    workspace.assert_equals_undisturbed("out");
}

#[test]
#[ignore = "needs Slurm"]
fn report_that_is_held_for_its_memory_is_warned_of_whatever_squeue_is_set_to_show() {
    let workspace = Workspace::new(SMALL);
    let mut command = workspace.command(PROGRAM);
    let sbatch = ["--", "--partition=small", "--mem=50", "--hold", "--tasks-per-node=2"];
    command.args(["submit", "s.json"]).args(sbatch).env("SQUEUE_STATES", "RUNNING");
    let output = finish(command.spawn().unwrap());
    let report = shown(&workspace, jobs(&output.stdout)[1]);
    cancel(&workspace, &output.stdout);
    assert!(output.stderr.contains("The report's job"), "{}", output.stderr);
    assert!(report.contains("NumTasks=1 "), "{report}");
}

#[test]
#[ignore = "needs Slurm"]
fn test_only_and_refused_submissions_leave_no_job() {
    let workspace = Workspace::new(SMALL);
    assert!(workspace.expect(0, "submit s.json -- --test-only").stdout.contains("to start at"));
    assert!(
        workspace.expect(1, "submit s.json -- --test-only -p none").stderr.contains("partition")
    );
    workspace.expect(2, "submit s.json -- --array=0-3");
    assert!(queue(&workspace).is_empty() && !workspace.path("results").exists());
}

#[test]
#[ignore = "needs Slurm"]
fn quiet_submission_that_waits_ends_with_the_report_written() {
    let workspace = Workspace::new(SMALL);
    let output = workspace.expect(0, "submit s.json --jobs 2 --out out -- -QW");
    assert!(output.stdout.is_empty() && output.stderr.is_empty(), "{}", output.stderr);
    workspace.assert_equals_undisturbed("out");
}

#[test]
#[ignore = "needs Slurm"]
fn report_that_wants_more_memory_than_any_node_has_is_still_submitted() {
    let workspace = Workspace::new(&SMALL.replace("\"replicas\": 12", "\"replicas\": 3e6"));
    let output = workspace.expect(0, "submit s.json -- --hold");
    assert!(output.stderr.contains("what a task gets"), "{}", output.stderr);
    assert!(shown(&workspace, jobs(&output.stdout)[1]).contains("JobName=ensemble-report"));
    cancel(&workspace, &output.stdout);
}

#[test]
#[ignore = "needs Slurm"]
fn warned_task_requeues_and_one_that_is_hung_up_on_saves_and_ends() {
    let workspace = Workspace::new(&SLOW.replace("5e6", "1e10"));
    let printed = workspace.expect(0, "submit s.json --jobs 1 --out out").stdout;
    for (run, signal) in ["USR2", "HUP"].into_iter().enumerate() {
        wait_until("the task to make headway", || {
            let journal = workspace.files("out/journal", "jsonl");
            journal.get(run).is_some_and(|file| file.metadata().unwrap().len() > 0)
        });
        let flags = ["--batch", "--signal", signal, jobs(&printed)[0]];
        assert!(workspace.command("scancel").args(flags).status().unwrap().success());
    }
    wait_until("the queue to empty", || queue(&workspace).is_empty());
    let logs = logs(&workspace, "out");
    let counts =
        ["Requeueing", "Everything so far is saved"].map(|text| logs.matches(text).count());
    assert_eq!(counts, [1, 2], "{logs}");
}

#[test]
#[ignore = "needs Slurm"]
fn array_reaches_a_precision_even_one_task_at_a_time() {
    let keys = serde_json::json!({"h_b": 0.16, "walls": {"h_w3": [0.8, 0.9]}, "replicas": null, "precision": 0.05});
    let workspace = Workspace::new(&crate::axes::small_with(keys));
    workspace.expect(0, "submit s.json --jobs 3 --throttle 1 --time 5m --out out -- --wait");
    assert_eq!(workspace.json("out/summary.json")["provisional"], false);
    workspace.assert_equals_undisturbed("out");
}
