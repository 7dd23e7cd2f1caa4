//! `rate` by direct runs, and the key `method`.

use crate::workspace::*;

const PORE: &str = r#"{"measure": "rate", "temperature": 0.9, "h_b": 0.24, "walls": "periodic", "lattice": {"width": 14, "height": 14},
    "equilibration_mcs": 0, "thresholds": {"nucleation": 0.7}, "replicas": 4,
    "substrate": [{"height": 7, "site": "absent"}, {"width": 5, "y": 1, "height": 6, "site": "free"}]}"#;

#[test]
fn a_short_lifetime_has_steps_channels_and_a_path_but_no_interfaces() {
    let workspace = Workspace::new(PORE);
    workspace.expect(0, "scan s.json --out out");
    let row = &workspace.rows("out/rates.csv")[0];
    assert_eq!((row["method"].as_str(), row["n_half"].as_str()), ("direct runs", ""));
    for file in ["steps", "channels", "origins"] {
        assert!(!workspace.rows(&format!("out/{file}.csv")).is_empty(), "{file}");
    }
    assert!(workspace.rows("out/interfaces.csv").is_empty());
    assert!(workspace.read("out/report.html").contains("direct runs, with the interval"));
    workspace.expect(0, "replay out --replica 1 --out path");
    assert!(workspace.rows("path/path.csv").len() > 10);
}

#[test]
fn the_method_belongs_to_rate_and_cannot_change_in_a_folder() {
    let with = |keys: &str| PORE.replacen('{', &format!("{{{keys}, "), 1);
    let workspace = Workspace::new(&with(r#""method": "Forward Flux""#));
    workspace.expect(75, "scan s.json --out out --time-limit 0s");
    workspace.write("other.json", with(r#""method": "direct runs""#));
    assert!(
        workspace
            .expect(2, "scan other.json --out out")
            .stderr
            .contains(r#""method" is "forward flux" there"#)
    );
    workspace.write("wrong.json", with(r#""method": "ffs""#));
    assert!(workspace.expect(2, "scan wrong.json").stderr.contains(r#""direct runs""#));
    workspace
        .write("kinetics.json", with(r#""method": "auto""#).replace("\"rate\"", "\"kinetics\""));
    assert!(workspace.expect(2, "scan kinetics.json").stderr.contains("applies only to"));
}
