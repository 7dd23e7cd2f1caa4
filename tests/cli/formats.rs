//! Folders that earlier releases wrote still open, whole.

use crate::workspace::*;
use std::collections::BTreeMap;
use std::path::Path;

const FIXTURES: [(&str, &str); 4] = [
    ("kinetics", "replicas.csv"),
    ("rate", "rates.csv"),
    ("limit", "limits.csv"),
    ("droplet", "droplets.csv"),
];

/// It came with format 3.
const NUCLEUS: (&str, &str) = ("nucleus", "nuclei.csv");

/// These came with format 5.
const DIRECT_RUNS: (&str, &str) = ("direct", "rates.csv");

/// These came with format 6.
const CLUSTERS: (&str, &str) = ("clusters", "clusters.csv");

/// These came with format 7.
const EXPERIMENTS: [(u32, (&str, &str)); 2] =
    [(7, ("committor", "starts.csv")), (7, ("protocol", "replicas.csv"))];

fn with_fixture(format: u32, measure: &str) -> Workspace {
    let workspace = Workspace::new("");
    let fixture = format!("tests/fixtures/format-{format}/{measure}");
    copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(fixture), &workspace.path("old"));
    workspace
}

/// Edits every entry of the journal, and mends its checksum.
fn rewrite_journal(workspace: &Workspace, from: &str, to: &str) {
    let line = |line: &str| {
        let entry = line[r#"{"crc32":"00000000","entry":"#.len()..line.len() - 1].replace(from, to);
        format!("{{\"crc32\":\"{:08x}\",\"entry\":{entry}}}\n", crc32fast::hash(entry.as_bytes()))
    };
    let text: String = workspace.journal_text("old").lines().map(line).collect();
    std::fs::write(&workspace.files("old/journal", "jsonl")[0], text).unwrap();
}

/// Estimates are made afresh, so they may move within the interval that they had.
#[test]
fn every_format_opens_and_gives_the_columns_that_it_gave() {
    let fixtures = [1, 2, 3, 4, 5].into_iter().flat_map(|format| FIXTURES.map(|one| (format, one)));
    for (format, (measure, file)) in fixtures
        .chain([(3, NUCLEUS), (4, NUCLEUS), (5, NUCLEUS), (5, DIRECT_RUNS), (6, CLUSTERS)])
        .chain(EXPERIMENTS)
    {
        let (workspace, file) = (with_fixture(format, measure), format!("old/{file}"));
        let stored = workspace.rows(&file);
        assert!(!workspace.expect(0, "scan old/scan.json --out old").stderr.contains("running"));
        let rebuilt = workspace.rows(&file);
        assert_eq!(stored.len(), rebuilt.len());
        for (stored, rebuilt) in stored.iter().zip(&rebuilt) {
            for (column, value) in stored {
                let end = |side: &str| stored.get(&format!("{column}_{side}"))?.parse::<f64>().ok();
                let is_sound = match (end("low"), end("high"), rebuilt[column].parse::<f64>()) {
                    // Format 1 gave an angle to a spin or two.
                    _ if column.starts_with("theta_eff") && format == 1 => {
                        rebuilt[column].is_empty()
                    }
                    // It was given only for homogeneous systems.
                    _ if column.starts_with("barrier_per_site") && value.is_empty() => true,
                    // A whole number can be an end of its own interval.
                    (Some(low), Some(high), Ok(value)) if value.fract() == 0.0 => {
                        (low..=high).contains(&value)
                    }
                    (Some(low), Some(high), Ok(value)) => (low..high).contains(&value),
                    // It is the theory's at the estimate of H_b^max.
                    (.., Ok(_)) if measure == "limit" && column.starts_with("barrier") => {
                        !value.is_empty()
                    }
                    (.., Ok(new)) if is_end_near(stored, column, new) => true,
                    _ => &rebuilt[column] == value,
                };
                assert!(is_sound, "format {format}, {column}: {value} became {}", rebuilt[column]);
            }
        }
    }
}

/// Whether `column` is an end of a stored interval, and `new` is within half of that interval's width of it.
fn is_end_near(stored: &BTreeMap<String, String>, column: &str, new: f64) -> bool {
    let number = |column: &str| stored.get(column)?.parse::<f64>().ok();
    let is_near = |stem: &str| {
        let width = number(&format!("{stem}_high"))? - number(&format!("{stem}_low"))?;
        Some((new - number(column)?).abs() <= width / 2.0)
    };
    column.strip_suffix("_low").or(column.strip_suffix("_high")).and_then(is_near) == Some(true)
}

/// If this fails on purpose, raise the measure's random-number version. It also shows that machines agree.
#[test]
#[ignore = "slow; CI runs it"]
fn todays_streams_draw_the_same_numbers_as_ever() {
    let times = ["kinetics", "hot", "lanes"].map(|name| (name, "replicas.csv"));
    let older = times.into_iter().chain(FIXTURES.into_iter().skip(1)).chain([NUCLEUS, DIRECT_RUNS]);
    for (format, (measure, file)) in
        older.map(|one| (5, one)).chain([(6, CLUSTERS)]).chain(EXPERIMENTS)
    {
        let workspace = with_fixture(format, measure);
        workspace.expect(0, "scan old/scan.json --out new");
        workspace.expect(0, "report old");
        assert_eq!(workspace.rows(&format!("new/{file}")), workspace.rows(&format!("old/{file}")));
    }
}

#[test]
fn replica_of_stream_1_still_replays() {
    with_fixture(1, "kinetics").expect(0, "replay old --replica 0 --h-b 0.2");
}

#[test]
fn replicas_of_stream_2_still_replay() {
    with_fixture(2, "kinetics").expect(0, "replay old --replica 0 --h-b 0.2");
    with_fixture(2, "hot").expect(0, "replay old --replica 0");
}

#[test]
fn replicas_of_stream_3_still_replay() {
    with_fixture(3, "kinetics").expect(0, "replay old --replica 0 --h-b 0.3");
    with_fixture(3, "lanes").expect(0, "replay old --replica 2");
}

#[test]
fn replica_of_stream_5_still_replays() {
    with_fixture(4, "lanes").expect(0, "replay old --replica 2");
}

#[test]
fn a_new_result_never_replaces_a_users_file_in_an_old_folder() {
    let workspace = with_fixture(3, "rate");
    workspace.write("old/interfaces.csv", "mine");
    for _ in 0..2 {
        let stderr = workspace.expect(0, "report old").stderr;
        assert!(stderr.contains("interfaces.csv was not written"), "{stderr}");
    }
    std::fs::remove_file(workspace.path("old/summary.json")).unwrap();
    edit_scan(&workspace, "/replicas", 4.into());
    workspace.expect(0, "scan s.json --out old");
    assert_eq!(workspace.read("old/interfaces.csv"), "mine");
}

#[test]
fn a_new_figure_never_replaces_a_users_file_in_an_old_folder() {
    let workspace = with_fixture(3, "kinetics");
    std::fs::create_dir_all(workspace.path("old/figures")).unwrap();
    let names = ["old/figures/log_survival.svg", "old/crossover.csv"];
    names.iter().for_each(|name| workspace.write(name, "mine"));
    for _ in 0..2 {
        workspace.expect(0, "report old");
        assert_eq!(names.map(|name| workspace.read(name)), ["mine"; 2]);
    }
}

#[test]
fn records_of_another_stream_are_kept_and_name_their_release() {
    let workspace = with_fixture(1, "kinetics");
    rewrite_journal(
        &workspace,
        r#""stream":1,"release":"0.1.0""#,
        r#""stream":0,"release":"0.0.7""#,
    );
    workspace.write(
        "more.json",
        workspace.read("old/scan.json").replace("\"replicas\": 3", "\"replicas\": 4"),
    );
    let output = workspace.expect(0, "scan more.json --out old");
    assert!(
        output.stderr.contains("running 2 units") && output.stderr.contains("release 0.0.7"),
        "{}",
        output.stderr
    );
    let versions: Vec<String> = workspace
        .rows("old/replicas.csv")
        .iter()
        .map(|row| row["stream_version"].clone())
        .collect();
    assert_eq!(versions[..4], ["0", "0", "0", "3"]);
    assert!(
        workspace
            .expect(2, "replay old --replica 0 --h-b 0.2")
            .stderr
            .contains("needs release 0.0.7")
    );
}

#[test]
fn invalid_records_are_named_left_out_and_run_again() {
    let workspace = Workspace::new(
        r#"{"measure": "rate", "t": 0.45, "b": 4, "h_b": 0.15, "walls": {"h_w1": 0.1}, "lattice": {"width": 12, "height": 8},
            "thresholds": {"nucleation": 0.5}, "method": "forward flux", "replicas": 4}"#,
    );
    workspace.expect(0, "scan s.json --out old");
    let sound = workspace.read("old/rates.csv");
    rewrite_journal(&workspace, r#""stream":8"#, r#""stream":1"#);
    workspace.expect(0, "report old");
    assert_eq!(workspace.rows("old/rates.csv")[0]["ln_tau"], "");
    assert!(workspace.json("old/summary.json")["warnings"].to_string().contains("attractive wall"));
    assert!(workspace.expect(0, "scan s.json --out old").stderr.contains("running 4 units"));
    assert_eq!(workspace.read("old/rates.csv"), sound);
}

#[test]
fn old_searches_for_the_limit_are_used_with_a_warning_of_their_faults() {
    for format in [1, 2] {
        let workspace = with_fixture(format, "limit");
        workspace.expect(0, "report old");
        let warnings = workspace.json("old/summary.json")["warnings"].to_string();
        assert!(
            warnings.contains("run away") && !warnings.contains("No known fault"),
            "{warnings}"
        );
        assert_ne!(workspace.rows("old/limits.csv")[0]["h_b_max"], "");
    }
}

#[test]
fn an_old_limit_with_a_precision_keeps_its_larger_first_round() {
    let scan = |keys: &str| {
        format!(
            r#"{{"measure": "limit", "t": 0.4, "b": 2, "lattice": {{"width": 4, "height": 3}}, "equilibration_mcs": 0,
                "thresholds": {{"nucleation": 0.75, "growth": 0.75}}, "observation_mcs": 1e3, {keys}}}"#
        )
    };
    let workspace = Workspace::new(&scan(r#""replicas": 20"#));
    workspace.expect(0, "scan s.json --out old");
    rewrite_journal(&workspace, r#""stream":8"#, r#""stream":6"#);
    workspace.write("s.json", scan(r#""precision": 0.5"#));
    for (folder, units) in [("old", "20"), ("new", "12")] {
        workspace.expect(0, &format!("scan s.json --out {folder}"));
        assert_eq!(workspace.rows(&format!("{folder}/limits.csv"))[0]["units"], units);
    }
}

#[test]
fn half_done_unit_of_another_release_restarts() {
    let workspace = Workspace::new(ENDLESS);
    workspace.expect(75, "scan s.json --step-limit 5");
    let path = &workspace.files("results/s/journal", "checkpoint")[0];
    let mut bytes = std::fs::read(path).unwrap();
    bytes["ensemble checkpoint: release ".len()] = b'9';
    std::fs::write(path, bytes).unwrap();
    let output = workspace.expect(75, "scan s.json --step-limit 5");
    assert!(output.stderr.contains("restart") && !output.stderr.contains("resume from"));
}

#[test]
fn newer_format_is_refused_not_taken_for_damage() {
    let workspace = with_fixture(1, "kinetics");
    rewrite_journal(&workspace, r#""format":1"#, r#""format":99"#);
    assert!(workspace.expect(2, "report old").stderr.contains("upgrade"));
}

fn edit_scan(workspace: &Workspace, key: &str, value: serde_json::Value) {
    let mut scan = workspace.json("old/scan.json");
    *scan.pointer_mut(key).unwrap() = value;
    workspace.write("s.json", scan.to_string());
}

fn column(workspace: &Workspace, file: &str, name: &str) -> Vec<String> {
    workspace.rows(file).iter().map(|row| row[name].clone()).collect()
}

#[test]
fn old_case_that_is_watched_for_longer_runs_afresh_and_the_others_stay() {
    let workspace = with_fixture(1, "censored");
    let (stored, journal) =
        (column(&workspace, "old/replicas.csv", "tau_n"), workspace.journal_text("old"));
    edit_scan(&workspace, "/observation_mcs", 1e6.into());
    let log = workspace.expect(75, "scan s.json --out old --time-limit 0s").stderr;
    assert!(log.contains("afresh") && log.contains("running 8 units"), "{log}");
    workspace.expect(0, "scan s.json --out old");
    workspace.expect(0, "scan s.json --out fresh");
    workspace.expect(0, "report old");
    let [times, fresh] = ["old", "fresh"]
        .map(|folder| column(&workspace, &format!("{folder}/replicas.csv"), "tau_n"));
    assert_eq!((&times[..8], &times[8..]), (&fresh[..8], &stored[8..]));
    assert!(workspace.json("old/summary.json")["warnings"].to_string().contains("afresh"));
    assert!(workspace.journal_text("old").contains(&journal));
}

#[test]
fn old_folder_takes_a_new_axis_and_merges_into_a_new_folder() {
    let workspace = with_fixture(1, "censored");
    let stored = column(&workspace, "old/replicas.csv", "tau_n");
    edit_scan(&workspace, "/walls/h_w3", serde_json::json!([0.9, 1]));
    workspace.expect(75, "scan s.json --out new --time-limit 0s");
    workspace.expect(0, "report new --merge old");
    for folder in ["old", "new"] {
        assert!(
            workspace
                .expect(0, &format!("scan s.json --out {folder}"))
                .stderr
                .contains("running 16 units")
        );
        workspace.expect(0, &format!("report {folder}"));
        assert_eq!(column(&workspace, &format!("{folder}/replicas.csv"), "tau_n")[..16], stored);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn stopped_old_folder_opens_whole_and_goes_on_afresh_if_many_were_half_done() {
    for (fixture, done) in [("stopped", 2), ("stopped-rate", 1)] {
        let workspace = with_fixture(1, fixture);
        workspace.write("s.json", workspace.read("old/scan.json"));
        workspace.expect(0, "report old");
        assert_eq!(workspace.json("old/summary.json")["units_done"], done);
        assert!(workspace.expect(0, "scan s.json --out old").stderr.contains("half done"));
        workspace.expect(0, "report old");
        workspace.assert_equals_undisturbed("old");
    }
}

#[test]
fn stopped_old_folder_keeps_its_records_if_few_were_half_done() {
    let workspace = with_fixture(1, "stopped");
    edit_scan(&workspace, "/replicas", 100.into());
    let log = workspace.expect(75, "scan s.json --out old --time-limit 0s").stderr;
    assert!(log.contains("running 98 units") && !log.contains("afresh"), "{log}");
}
