//! Any key is an axis.

use crate::workspace::*;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

type Row = BTreeMap<String, String>;

/// [`SMALL`] with these keys in place of its own.
pub fn small_with(keys: Value) -> String {
    let mut scan: Value = serde_json::from_str(SMALL).unwrap();
    scan.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    scan.to_string()
}

fn column(rows: &[Row], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

fn distinct(rows: &[Row], name: &str) -> Vec<String> {
    BTreeSet::from_iter(column(rows, name)).into_iter().collect()
}

#[test]
fn case_has_the_same_records_alone_as_among_others_and_shares_none() {
    let workspace = Workspace::new(&small_with(json!({
        "h_b": 0.2, "replicas": 3, "dynamics": ["glauber", "metropolis"], "equilibration_mcs": [200, 200.001],
        // Neither of these can matter before nucleation, so only their streams set the times apart.
        "walls": {"h_w1": [-0.225, -0.2250001]}, "thresholds": {"growth": [0.4, 0.5]},
    })));
    workspace.expect(0, "scan s.json --out many");
    let many = workspace.rows("many/replicas.csv");
    assert_eq!((many.len(), distinct(&many, "tau_n").len()), (48, 48));

    let keys = json!({"h_b": [0.2, 0.3], "replicas": 3, "dynamics": "glauber", "thresholds": {"growth": 0.4}});
    workspace.write("s.json", small_with(keys));
    workspace.expect(0, "scan s.json --out one");
    let wanted = [
        ("dynamics", "glauber"),
        ("equilibration_mcs", "200"),
        ("walls.h_w1", "-0.225"),
        ("thresholds.growth", "0.4"),
    ];
    let among: Vec<Row> = many
        .into_iter()
        .filter(|row| wanted.iter().all(|&(key, value)| row[key] == value))
        .collect();
    assert_eq!(column(&among, "tau_g"), column(&workspace.rows("one/replicas.csv"), "tau_g")[..3]);
}

#[test]
fn every_measures_files_keep_their_columns_and_end_with_the_axes() {
    let measures = [
        json!({"replicas": 3}),
        json!({"measure": "rate", "h_b": 0.2, "replicas": 2}),
        json!({"measure": "limit", "h_b": null, "observation_mcs": 100, "replicas": 2}),
        json!({"measure": "droplet", "h_b": 0.02, "observation_mcs": 1e4, "replicas": 2}),
    ];
    for mut keys in measures {
        let workspace = Workspace::new(&small_with(keys.clone()));
        workspace.expect(0, "scan s.json --out plain");
        keys["walls"] = json!({"h_w3": [0.8, 0.9]});
        keys["dynamics"] = json!(["metropolis", "glauber"]);
        workspace.write("s.json", small_with(keys));
        workspace.expect(0, "scan s.json --out swept");
        let swept = workspace.csv_files("swept");
        for (name, plain) in workspace.csv_files("plain") {
            let heading = format!("{},walls.h_w3,dynamics", plain.lines().next().unwrap());
            assert_eq!(swept[&name].lines().next().unwrap(), heading);
            let is_default = |line: &&str| line.ends_with(",0.9,metropolis");
            let own = swept[&name]
                .lines()
                .filter(is_default)
                .map(|line| line.replace(",0.9,metropolis", ""));
            assert_eq!(
                own.collect::<Vec<_>>(),
                plain.lines().skip(1).collect::<Vec<_>>(),
                "{name}"
            );
        }
        let files = workspace.json("swept/summary.json")["files"].as_array().unwrap().clone();
        assert_eq!(BTreeSet::from_iter(files.iter().map(Value::to_string)).len(), files.len());
    }
}

#[test]
fn at_one_field_the_figure_and_the_trend_follow_the_axis() {
    let boxes = json!([{"width": 40, "height": 30}, {"width": 48, "height": 32}, {"width": 60, "height": 40}]);
    let thresholds = json!({"nucleation_spins": 150, "growth_spins": 400});
    let workspace = Workspace::new(&small_with(
        json!({"h_b": 0.2, "lattice": boxes, "thresholds": thresholds}),
    ));
    let printed = workspace.expect(0, "scan s.json --out out").stdout;
    assert!(printed.contains("width") && printed.contains("150 up spins"), "{printed}");
    let points = workspace.rows("out/points.csv");
    assert_eq!(column(&points, "lattice.height"), ["30", "32", "40"]);
    assert_eq!(column(&points, "nucleation_threshold"), ["0.125", "0.09765625", "0.0625"]);

    let mut means = workspace.rows("out/figures/tau_n.csv");
    means.retain(|row| row["series"] == "means");
    assert_eq!(column(&means, "x"), ["40", "48", "60"]);
    assert_eq!(column(&means, "y"), column(&points, "tau_n_mean"));
    let [trend] = &workspace.rows("out/trends.csv")[..] else { panic!("the boxes are one curve") };
    assert_eq!((&*trend["against"], &*trend["lattice.height"]), ("lattice.width", ""));
    let ln_tau: Vec<f64> =
        column(&points, "tau_n_mean").iter().map(|tau| tau.parse::<f64>().unwrap().ln()).collect();
    // Least squares through x = 40, 48 and 60.
    let slope = (-7.0 * ln_tau[0] - ln_tau[1] + 8.0 * ln_tau[2]) / 152.0;
    assert!((trend["slope"].parse::<f64>().unwrap() - slope).abs() < 1e-6);
}

#[test]
fn list_with_the_folders_value_extends_it_and_one_without_is_refused() {
    let workspace = Workspace::new(SMALL);
    workspace.expect(0, "scan s.json --out out");
    let run = |code, h_w3: Value| {
        workspace.write("s.json", small_with(json!({"walls": {"h_w3": h_w3}})));
        workspace.expect(code, "scan s.json --out out").stderr
    };
    assert!(run(2, json!([0.7, 0.8])).contains("\"walls.h_w3\" is 0.9 there and 0.7, 0.8 here"));
    assert!(run(0, json!([0.8, 0.9])).contains("running 36 units"));
    workspace.assert_equals_undisturbed("out");
    assert!(run(0, json!(0.8)).contains("keeps 36 records"));
    assert!(!run(0, json!(0.9)).contains("running"));
    std::fs::remove_file(workspace.path("out/scan.json")).unwrap();
    run(2, json!(0.7));
}

#[test]
fn status_dry_run_and_replay_name_the_axes() {
    let workspace = Workspace::new(&small_with(
        json!({"h_b": 0.25, "replicas": 2, "walls": ["periodic", {"h_w3": [0.8, 0.9]}], "observation_mcs": 3000}),
    ));
    assert!(workspace.expect(0, "scan s.json --dry-run").stdout.contains("H_w3"));
    workspace.expect(0, "scan s.json --out out");
    let status: Value =
        serde_json::from_str(&workspace.expect(0, "status out --json").stdout).unwrap();
    let points = status["points"].as_array().unwrap().iter();
    let points: Value =
        points.map(|point| json!([point["b"], point["walls"], point["walls.h_w3"]])).collect();
    assert_eq!(points, json!([[0, "periodic", null], [13, "fields", 0.8], [13, "fields", 0.9]]));

    assert!(workspace.expect(2, "replay out --replica 1").stderr.contains("--at walls.h_w3="));
    for choice in ["walls.h_w3=0.8", "walls.h_w3=0.9", "walls=periodic"] {
        workspace.expect(0, &format!("replay out --replica 1 --at {choice}"));
    }
    workspace.expect(0, "report out");
    assert_eq!(std::fs::read_dir(workspace.path("out/replay")).unwrap().count(), 3);
    assert!(workspace.expect(2, "replay out --at h_w3=0.8").stderr.contains("walls.h_w3"));
}

#[test]
fn names_of_files_stay_short_however_many_axes_there_are() {
    let feature = |x: u32| {
        format!(r#"{{"x": {x}, "width": 1, "height": 1, "field": [0.1, 0.30000000000000004]}}"#)
    };
    let features: Vec<String> = (0..7).map(feature).collect();
    let workspace = Workspace::new(&format!(
        r#"{{"measure": "droplet", "t": 0.4, "h_b": 0.01, "walls": "periodic", "lattice": {{"width": 8, "height": 4}},
            "equilibration_mcs": 0, "settling_mcs": 10, "observation_mcs": 100, "thresholds": {{"nucleation": 0.5}},
            "replicas": 1, "substrate": [{}]}}"#,
        features.join(", ")
    ));
    workspace.expect(0, "scan s.json --out out");
    assert_eq!(workspace.files("out/fields", "npy").len(), 128);
}

#[test]
fn the_latex_table_declares_as_many_columns_as_it_has() {
    for axes in [
        r#""temperature": [0.9, 1]"#,
        r#""t": [0.4, 0.45]"#,
        r#""t": 0.4, "walls": {"h_w3": [0.8, 0.9]}"#,
    ] {
        let workspace = Workspace::new(&format!(
            r#"{{"measure": "limit", {axes}, "b": 3, "lattice": {{"width": 8, "height": 6}}, "equilibration_mcs": 0,
                "observation_mcs": 20, "replicas": 2}}"#
        ));
        workspace.expect(0, "scan s.json --out out");
        let text = workspace.read("out/limits.tex");
        let declared = text.split("{tabular}{").nth(1).unwrap().find('}').unwrap();
        let headings = text.lines().find(|line| line.contains('&')).unwrap();
        assert_eq!(declared, headings.split('&').count(), "{text}");
    }
}
