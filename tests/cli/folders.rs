//! A folder holds only results that its scan and journal would give, and loses nothing else.

use crate::workspace::*;
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

const DROPLETS: &str = r#"{"measure": "droplet", "t": 0.4, "b": [5, 7], "h_b": [0.01, 0.02], "lattice": {"width": 30, "height": 16}, "equilibration_mcs": 100, "observation_mcs": 2e4, "replicas": 2}"#;

/// With `s.json` run into `out`.
fn finished(scan: &str) -> Workspace {
    let workspace = Workspace::new(scan);
    workspace.expect(0, "scan s.json --out out");
    workspace
}

/// All but the journal and the scan.
fn results(workspace: &Workspace, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let mut files = workspace.tree(folder);
    files.retain(|name, _| !name.starts_with("journal/") && name != "scan.json");
    files
}

fn names(workspace: &Workspace, folder: &str) -> Vec<String> {
    results(workspace, folder).into_keys().collect()
}

#[track_caller]
fn assert_refused(workspace: &Workspace, arguments: &str, reason: &str) {
    let before = workspace.tree(".");
    let message = workspace.expect(2, arguments).stderr;
    assert!(message.contains(reason), "{arguments}: {message}");
    assert!(workspace.tree(".") == before, "{arguments} changed a file");
}

#[test]
fn nothing_is_written_into_the_folder_of_another_scan() {
    let workspace = finished(SMALL);
    fs::create_dir(workspace.path("other")).unwrap();
    workspace.write("other/s.json", SMALL.replace("\"height\": 32", "\"height\": 30"));
    workspace.expect(0, "scan other/s.json --out second");
    workspace.expect(0, "report second --out exported");
    workspace.expect(0, "scan s.json --out half --shard 0/2");
    for target in ["second", "exported"] {
        assert_refused(&workspace, &format!("report out --out {target}"), "another scan");
        assert_refused(&workspace, &format!("replay out --out {target}"), "another scan");
    }
    assert_refused(&workspace, "report out --out half", "journal of its own");
    assert_refused(&workspace, "report half --merge out --out second", "another scan");
    assert_refused(&workspace, "scan s.json --out exported", "no journal");
    workspace.expect(0, "report out --out whole");
    assert_refused(&workspace, "report half --out whole", "more units");
    workspace.expect(0, "report out --out ./out/");
}

#[test]
fn results_whose_journal_is_gone_are_left_alone() {
    let workspace = finished(SMALL);
    workspace.expect(0, "scan s.json --out spare");
    fs::remove_file(&workspace.files("out/journal", "jsonl")[0]).unwrap();
    assert_refused(&workspace, "report out", "no journal");
    fs::remove_dir(workspace.path("out/journal")).unwrap();
    for arguments in [
        "report out",
        "report out --out elsewhere",
        "report spare --merge out",
        "replay out",
        "scan s.json --out out --time-limit 0s",
        "submit s.json --out out",
    ] {
        assert_refused(&workspace, arguments, "no journal");
    }
    // A folder that does have the journal may refresh them.
    workspace.expect(0, "report spare --out out");
}

#[test]
fn journal_that_has_no_record_yet_gives_an_empty_report() {
    let workspace = Workspace::new(SMALL);
    workspace.expect(75, "scan s.json --out out --time-limit 0s");
    for _ in 0..2 {
        workspace.expect(0, "report out");
        assert_eq!(workspace.json("out/summary.json")["units_done"], 0);
    }
}

#[test]
fn file_of_the_users_is_never_overwritten() {
    let workspace = finished(SMALL);
    let cases = [
        ("points.csv", &["report out", "scan s.json"][..]),
        ("summary.json", &["report out", "scan s.json"]),
        ("figures/tau_n.svg", &["report out", "scan s.json"]),
        ("figures/animation.svg", &["replay out"]),
    ];
    for (case, (name, commands)) in cases.into_iter().enumerate() {
        fs::create_dir_all(workspace.path(&format!("{case}/figures"))).unwrap();
        workspace.write(&format!("{case}/{name}"), "mine");
        for command in commands {
            assert_refused(&workspace, &format!("{command} --out {case}"), name);
        }
    }
    workspace.expect(0, "report out --out 3");
    assert_eq!(workspace.read("3/figures/animation.svg"), "mine");
}

#[test]
fn smaller_scan_leaves_the_files_of_a_fresh_run_and_those_of_the_user() {
    let workspace = finished(DROPLETS);
    workspace.expect(0, "report out --out exported");
    // Release 0.1.0 left such a field behind, and did not list it.
    workspace.write("out/fields/t0.4_b9_h0.5.npy", "");
    let own = ["notes.csv", "fields/mine.npy", "figures/mine.svg"];
    for folder in ["out", "exported"] {
        own.iter().for_each(|name| workspace.write(&format!("{folder}/{name}"), "mine"));
    }
    workspace.write("s.json", DROPLETS.replace("[5, 7]", "5").replace("[0.01, 0.02]", "0.02"));
    workspace.expect(0, "scan s.json --out out");
    workspace.expect(0, "report out --out exported");
    workspace.expect(0, "scan s.json --out fresh");
    let mut expected = results(&workspace, "fresh");
    expected.extend(own.map(|name| (name.into(), b"mine".into())));
    for folder in ["out", "exported"] {
        assert_eq!(names(&workspace, folder), expected.keys().cloned().collect::<Vec<_>>());
        assert_eq!(
            workspace.csv_files(folder)["droplets.csv"],
            workspace.read("fresh/droplets.csv")
        );
    }
}

#[test]
fn edited_summary_cannot_have_other_files_removed() {
    let workspace = finished(SMALL);
    workspace.write("outside.csv", "mine");
    let mut summary = workspace.json("out/summary.json");
    summary["files"] =
        serde_json::json!(["../outside.csv", workspace.path("outside.csv"), "scan.json"]);
    workspace.write("out/summary.json", summary.to_string());
    workspace.expect(0, "report out");
    assert!(workspace.path("outside.csv").exists() && workspace.path("out/scan.json").exists());
}

#[test]
fn changed_scan_that_does_not_finish_leaves_no_result_of_the_last_one() {
    for (code, flags, has_summary) in [(75, "--time-limit 0s", true), (0, "--shard 0/2", false)] {
        let workspace = finished(SMALL);
        if !has_summary {
            fs::remove_file(workspace.path("out/summary.json")).unwrap();
        }
        workspace.write("out/notes.csv", "mine");
        workspace.write("s.json", SMALL.replace("0.25", "0.3"));
        workspace.expect(code, &format!("scan s.json --out out {flags}"));
        assert_eq!(names(&workspace, "out"), ["notes.csv"]);
    }
}

#[test]
fn replays_stay_only_while_the_scan_has_their_replica() {
    let workspace = finished(SMALL);
    for (h_b, replica) in [(0.2, 1), (0.2, 11), (0.25, 1)] {
        workspace.expect(0, &format!("replay out --h-b {h_b} --replica {replica}"));
    }
    workspace.expect(0, "replay out --out out");
    workspace.write("out/replay/t0.4_b13_h0.25_r1/notes.txt", "mine");
    let kept = workspace.tree("out/replay/t0.4_b13_h0.2_r1");
    workspace.write(
        "s.json",
        SMALL.replace(", 0.25", "").replace("\"replicas\": 12", "\"replicas\": 5"),
    );
    workspace.expect(0, "scan s.json --out out");
    assert!(workspace.tree("out/replay/t0.4_b13_h0.2_r1") == kept);
    assert_eq!(workspace.tree("out/replay").len(), kept.len() + 1);
    assert!(!workspace.path("out/figures/animation.svg").exists());
}

#[test]
fn replay_replaces_the_whole_of_the_last_one_in_its_place() {
    let workspace =
        finished(&SMALL.replace("[0.18, 0.2, 0.25]", "[0, 0.25], \"observation_mcs\": 2000"));
    workspace.expect(0, "replay out --h-b 0.25 --out drawn");
    let of_growth = names(&workspace, "drawn");
    workspace.expect(0, "replay out --h-b 0 --out drawn");
    workspace.expect(0, "replay out --h-b 0 --out fresh");
    assert!(workspace.tree("drawn") == workspace.tree("fresh"));
    assert!(of_growth.iter().any(|name| !workspace.path("drawn").join(name).exists()));
}

#[test]
fn merge_that_is_refused_copies_nothing() {
    let workspace = Workspace::new(SMALL);
    workspace.expect(0, "scan s.json --out a --shard 0/2");
    workspace.expect(0, "scan s.json --out b --shard 1/2");
    workspace.expect(0, "scan s.json --out c --shard 1/9 --engine full");
    assert_refused(&workspace, "report a --merge b c", "\"engine\"");
    assert_refused(&workspace, "report a --merge b missing", "scan.json");
    fs::copy(workspace.path("b/scan.json"), workspace.path("c/scan.json")).unwrap();
    assert_refused(&workspace, "report a --merge b c", "other physics");
}

#[test]
fn report_that_cannot_be_written_whole_changes_no_file() {
    let workspace = finished(SMALL);
    fs::remove_file(workspace.path("out/report.html")).unwrap();
    fs::create_dir(workspace.path("out/report.html")).unwrap();
    let before = workspace.tree("out");
    assert!(workspace.expect(1, "report out --nucleation 0.2").stderr.contains("report.html"));
    assert!(workspace.tree("out") == before);
}

#[test]
fn every_table_says_which_thresholds_it_is_for() {
    let workspace = finished(SMALL);
    let printed = workspace.expect(0, "report out --nucleation 0.2").stdout;
    for text in [printed, workspace.read("out/report.html")] {
        assert!(text.replace('\n', " ").matches("ρ = 0.2 and 0.5").count() >= 3, "{text}");
    }
    for (name, table) in
        workspace.csv_files("out").into_iter().chain(workspace.csv_files("out/figures"))
    {
        let mut lines = table.lines();
        assert!(
            lines.next().unwrap().ends_with(",nucleation_threshold,growth_threshold"),
            "{name}"
        );
        assert!(lines.all(|line| line.ends_with(",0.2,0.5")), "{name}");
    }
}

#[test]
fn link_is_replaced_by_a_file_of_the_usual_mode_and_a_file_keeps_its_own() {
    let workspace = finished(SMALL);
    let mode = |name| workspace.path(name).symlink_metadata().unwrap().permissions().mode();
    fs::rename(workspace.path("out/points.csv"), workspace.path("annexed")).unwrap();
    symlink("../annexed", workspace.path("out/points.csv")).unwrap();
    fs::set_permissions(workspace.path("out/fits.csv"), PermissionsExt::from_mode(0o600)).unwrap();
    let annexed = workspace.read("annexed");
    workspace.expect(0, "report out --nucleation 0.2");
    assert_eq!((mode("out/points.csv"), mode("out/fits.csv") & 0o777), (mode("s.json"), 0o600));
    assert_eq!(workspace.read("annexed"), annexed);
}

/// Syncing a folder is refused outright, and syncing a file fails with the error in `FILE_ERROR`.
#[cfg(target_os = "linux")]
const FILE_SYSTEM: &str = r#"
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
int fsync(int descriptor) {
    struct stat file;
    fstat(descriptor, &file);
    errno = S_ISDIR(file.st_mode) ? EACCES : atoi(getenv("FILE_ERROR"));
    return -1;
}
int fdatasync(int descriptor) { return fsync(descriptor); }
"#;

#[test]
#[cfg(target_os = "linux")]
fn file_system_that_cannot_sync_is_tolerated_and_one_that_loses_data_is_not() {
    let workspace = Workspace::new(SMALL);
    workspace.write("sync.c", FILE_SYSTEM);
    let compiler =
        workspace.command("cc").args(["-shared", "-fPIC", "-o", "sync.so", "sync.c"]).status();
    assert!(compiler.unwrap().success());
    for (error, code) in [(libc::EIO, 1), (libc::EINVAL, 0)] {
        let mut command = workspace.command(PROGRAM);
        command.env("LD_PRELOAD", workspace.path("sync.so")).env("FILE_ERROR", error.to_string());
        let output = finish(command.args(["scan", "s.json", "--out", "out"]).spawn().unwrap());
        assert_eq!(output.code, Some(code), "{}", output.stderr);
    }
    workspace.assert_equals_undisturbed("out");
}
