//! The library gives what the command gives, and can share a process.

use crate::workspace::*;
use ensemble::{CancelToken, Estimates, Event, Outcome, Results, Study};

#[test]
fn library_writes_the_commands_files_and_returns_their_numbers() {
    let workspace = Workspace::new(SMALL);
    workspace.expect(0, "scan s.json --out command");
    let study = Study::from_file(workspace.path("s.json")).unwrap();
    let Outcome::Finished(results) = study.runner(workspace.path("library")).run().unwrap() else {
        panic!("nothing stops it")
    };
    let [library, command] = ["library", "command"].map(|folder| {
        let mut files = workspace.tree(folder);
        files.retain(|name, _| !name.starts_with("journal/"));
        files
    });
    assert!(library == command);

    let before = workspace.tree("command");
    let loaded = Results::load(workspace.path("command")).unwrap();
    assert!(workspace.tree("command") == before && !loaded.is_provisional());
    assert_eq!(loaded.points(), results.points());
    assert_eq!(
        workspace.json("command/summary.json")["warnings"],
        serde_json::json!(loaded.warnings())
    );
    for ((_, estimates), row) in
        loaded.points().into_iter().zip(workspace.rows("command/points.csv"))
    {
        let Estimates::Kinetics { tau_n_mean, .. } = estimates else { panic!("{estimates:?}") };
        assert!(
            (tau_n_mean.high.unwrap() / row["tau_n_mean_high"].parse::<f64>().unwrap() - 1.0).abs()
                < 1e-6
        );
    }
    assert!(Results::load(workspace.path("nothing")).unwrap_err().is_bad_input());
}

#[test]
fn cancelling_one_study_leaves_another_running_and_loses_nothing() {
    let workspace = Workspace::new(SMALL);
    let [slow, small] = [SLOW, SMALL].map(|text| Study::from_json(text).unwrap());
    let (token, (sender, started)) = (CancelToken::new(), std::sync::mpsc::channel());
    let endless = Study::from_json(&SLOW.replace("\"replicas\": 2", "\"replicas\": 1e5")).unwrap();
    std::thread::scope(|scope| {
        let first = scope.spawn(|| {
            let tell = move |event: Event| {
                if let Event::Progress(_) = event {
                    sender.send(()).unwrap();
                }
            };
            endless
                .runner(workspace.path("slow"))
                .threads(1)
                .cancel_token(token.clone())
                .on_event(tell)
                .run()
        });
        started.recv().unwrap();
        let second = small.runner(workspace.path("small")).on_event(|_| token.cancel()).run();
        assert!(matches!(second.unwrap(), Outcome::Finished(_)));
        assert!(matches!(first.join().unwrap().unwrap(), Outcome::Stopped));
    });
    workspace.assert_equals_undisturbed("small");
    assert!(Results::load(workspace.path("slow")).unwrap().is_provisional());
    let mut notes = String::new();
    let listen = |event: Event| notes += &format!("{event:?}");
    slow.runner(workspace.path("slow")).cancel_token(token).on_event(listen).run().unwrap();
    assert!(notes.contains("are done already"), "{notes}");
}

#[test]
#[cfg(target_os = "linux")]
fn run_takes_no_signal_and_starts_no_global_pool() {
    let caught = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 1 << (libc::SIGINT - 1) != 0
    };
    let workspace = Workspace::new(SMALL);
    // A file with a result's name and no summary makes the run work out what those names are.
    workspace.expect(0, "scan s.json --out out");
    std::fs::remove_file(workspace.path("out/summary.json")).unwrap();
    Study::from_json(SMALL).unwrap().runner(workspace.path("out")).run().unwrap();
    Results::load(workspace.path("out")).unwrap();
    assert!(!caught());
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
}

#[test]
fn a_run_whose_folder_is_taken_over_is_refused_and_leaves_the_other_scans_report_whole() {
    let workspace = Workspace::new(&SMALL.replace("0.18, 0.2, 0.25", "0.3"));
    workspace.write("first.json", SMALL);
    let first = Study::from_file(workspace.path("first.json")).unwrap();
    let mut theirs = None;
    let take_over = |event: Event| {
        if matches!(event, Event::Progress(_)) && theirs.is_none() {
            workspace.expect(0, "scan s.json --out out");
            theirs = Some(workspace.read("out/summary.json"));
        }
    };
    let refusal = first.runner(workspace.path("out")).on_event(take_over).run().unwrap_err();
    assert!(refusal.is_bad_input() && refusal.to_string().contains("took over"), "{refusal}");
    assert_eq!(theirs, Some(workspace.read("out/summary.json")));
    workspace.assert_equals_undisturbed("out");
    assert!(!workspace.expect(0, "scan first.json --out out").stderr.contains("running"));
}
