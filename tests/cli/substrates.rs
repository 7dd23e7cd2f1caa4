//! Features, and three dimensions.

use crate::workspace::*;

const PORE: &str = r#""temperature": 1.5, "walls": "periodic", "lattice": {"width": 14, "height": 14},
    "thresholds": {"nucleation": 0.5, "growth": 0.7}, "equilibration_mcs": 0,
    "substrate": [{"height": 6, "site": "absent"}, {"width": [3, 5], "y": 2, "height": 4, "site": "free"}]"#;
const DISC: &str = r#""t": 0.55, "b": 6, "lattice": {"width": 10, "height": 7, "depth": 8},
    "thresholds": {"nucleation": 0.4, "growth": 0.7}, "equilibration_mcs": 10"#;

#[test]
#[ignore = "slow; CI runs it"]
fn every_measure_runs_in_shards_on_a_substrate_and_in_three_dimensions() {
    for (system, weak, strong) in [(PORE, 0.02, 0.25), (DISC, 0.1, 0.7)] {
        for (keys, file, column) in [
            (format!(r#""h_b": {strong}"#), "points", "tau_n_mean"),
            (format!(r#""measure": "rate", "h_b": {strong}"#), "rates", "ln_tau"),
            (format!(r#""measure": "nucleus", "h_b": {strong}"#), "free_energy", "free_energy"),
            (r#""measure": "limit", "observation_mcs": 100"#.into(), "limits", "h_b_max"),
            (
                format!(r#""measure": "droplet", "h_b": {weak}, "observation_mcs": 2000"#),
                "droplets",
                "delta_m",
            ),
        ] {
            let workspace = Workspace::new(&format!(r#"{{{system}, {keys}, "replicas": 4}}"#));
            for shard in 0..2 {
                workspace.expect(0, &format!("scan s.json --out out --shard {shard}/2"));
            }
            workspace.assert_equals_undisturbed("out");
            let rows = workspace.rows(&format!("out/{file}.csv"));
            assert!(rows.iter().all(|row| row[column].parse::<f64>().is_ok()), "{rows:?}");
            assert!(workspace.read("out/report.html").contains("The substrate"));
        }
    }
}

#[test]
fn a_features_numbers_are_axes_and_choose_the_replica_to_replay() {
    let workspace = Workspace::new(&format!(r#"{{{PORE}, "h_b": 0.25, "replicas": 3}}"#));
    workspace.expect(0, "scan s.json --out out");
    let points = workspace.rows("out/points.csv");
    assert_eq!([&points[0]["substrate.1.width"], &points[1]["substrate.1.width"]], ["3", "5"]);
    assert_eq!([&points[0]["regime"], &points[0]["h_spin"]], ["substrate", ""]);
    assert!(
        workspace.expect(2, "replay out --replica 0").stderr.contains("--at substrate.1.width")
    );
    let pictures = workspace.expect(0, "replay out --at substrate.1.width=5").stdout;
    assert!(pictures.contains("temperature1.5_b0_h0.25_substrate_1_width_5_r"), "{pictures}");
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_droplet_has_an_angle_over_a_disc_and_none_in_a_pore() {
    let droplet = |system: &str, h_b: f64| {
        let keys = format!(
            r#""measure": "droplet", "h_b": {h_b}, "observation_mcs": 2000, "replicas": 4"#
        );
        let workspace = Workspace::new(&format!("{{{system}, {keys}}}"));
        let warnings = workspace.expect(0, "scan s.json --out out").stderr;
        (workspace.rows("out/droplets.csv").remove(0), warnings, workspace)
    };
    let (row, warnings, _) = droplet(PORE, 0.02);
    assert!(row["theta_eff_deg"].is_empty() && warnings.contains("flat wall"), "{warnings}");
    let wide_disc = r#""t": 0.6, "b": 15, "lattice": {"width": 20, "height": 9, "depth": 18},
        "thresholds": {"nucleation": 0.4}, "equilibration_mcs": 10"#;
    let (row, _, workspace) = droplet(wide_disc, 0.13);
    assert!((5.0..90.0).contains(&row["theta_eff_deg"].parse::<f64>().unwrap()), "{row:?}");
    let files =
        ["npy", "vtk"].map(|kind| std::fs::read(&workspace.files("out/fields", kind)[0]).unwrap());
    assert!(String::from_utf8_lossy(&files[0]).contains("(18, 9, 20"));
    assert!(String::from_utf8_lossy(&files[1]).contains("DIMENSIONS 20 9 18"));
}

#[test]
fn mistakes_in_the_geometry_are_refused_by_name() {
    for (keys, words) in [
        (
            r#""substrate": [{"height": 1, "field": 1}, {"y": 299, "height": 2, "site": "up"}]"#,
            ["substrate.1", "past a wall"],
        ),
        (r#""substrate": [{"site": "absent"}]"#, ["substrate.0", "no free site"]),
        (r#""substrate": [{"width": 500, "field": 1}]"#, ["substrate.0.width", "shrink"]),
        (r#""substrate": [{"depth": 2, "field": 1}]"#, ["substrate.0.depth", "three dimensions"]),
        (r#""substrate": [{"sites_file": "none.npy"}]"#, ["none.npy", "relative to the scan file"]),
        (
            r#""b": 3, "lattice": {"width": 300, "height": 300, "depth": 300}"#,
            ["lattice", "25000000"],
        ),
        (r#""b": 3, "temperature": 1"#, ["\"t\"", "\"temperature\""]),
    ] {
        let workspace = Workspace::new(&format!(r#"{{"t": 0.4, "h_b": 0.1, {keys}}}"#));
        let refusal = workspace.expect(2, "scan s.json").stderr;
        assert!(words.iter().all(|word| refusal.contains(word)), "{refusal}");
    }
}
