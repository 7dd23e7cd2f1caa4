//! Substrates from `.npy` files.

use crate::workspace::*;
use std::fs;

const SYSTEM: &str = r#""temperature": 1.3, "h_b": 0.5, "walls": "periodic", "equilibration_mcs": 5,
    "thresholds": {"nucleation": 0.4, "growth": 0.7}, "replicas": 6"#;
const LATTICE: &str = r#""lattice": {"width": 5, "height": 3}"#;
/// As `[y, x]`.
const SITES: [[i8; 5]; 3] = [[0, 2, 2, 2, -1], [2, 2, 1, 2, 2], [2, 2, 2, 2, 0]];

/// A file as `numpy.save` writes it.
pub fn npy(kind: &str, is_fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let heading = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{heading:<117}\n").as_bytes(), data].concat()
}

pub fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

fn plain_sites() -> Vec<u8> {
    npy("|i1", false, "(3, 5)", &SITES.concat().iter().map(|&site| site as u8).collect::<Vec<_>>())
}

fn with_map(key: &str, bytes: Vec<u8>) -> Workspace {
    let workspace =
        Workspace::new(&format!(r#"{{{SYSTEM}, {LATTICE}, "substrate": [{{"{key}": "m.npy"}}]}}"#));
    workspace.write("m.npy", bytes);
    workspace
}

/// In little-endian order.
fn encode(kind: &str, site: i8) -> Vec<u8> {
    match kind {
        "f2" => [0xbc00u16, 0, 0x3c00, 0x4000][(site + 1) as usize].to_le_bytes().into(),
        "f4" => f32::from(site).to_le_bytes().into(),
        "f8" => f64::from(site).to_le_bytes().into(),
        _ => i64::from(site).to_le_bytes()[..kind[1..].parse().unwrap()].into(),
    }
}

#[test]
fn content_names_the_case_whatever_the_type_the_order_and_the_path() {
    let workspace = with_map("sites_file", plain_sites());
    workspace.expect(0, "scan s.json");
    for kind in ["i2", "i4", "i8", "f2", "f4", "f8"] {
        for (ends, is_fortran) in [('<', true), ('>', false), ('>', true)] {
            let stored =
                |k: usize| if is_fortran { SITES[k % 3][k / 3] } else { SITES[k / 5][k % 5] };
            let bytes = |k: usize| {
                let bytes = encode(kind, stored(k));
                if ends == '>' { bytes.into_iter().rev().collect() } else { bytes }
            };
            let data: Vec<u8> = (0..15).flat_map(bytes).collect();
            workspace.write("n.npy", npy(&format!("{ends}{kind}"), is_fortran, "(3, 5)", &data));
            workspace.write("t.json", workspace.read("s.json").replace("m.npy", "n.npy"));
            let log = workspace.expect(0, "scan t.json --out results/s").stderr;
            assert!(!log.contains("running"), "{ends}{kind}: {log}");
        }
    }
    workspace.write("m.npy", npy("|b1", false, "(3, 5)", &[[1; 14].as_slice(), &[0]].concat()));
    assert!(
        workspace.expect(0, "scan s.json --dry-run --out other").stdout.contains("14 free sites")
    );
    assert!(workspace.expect(2, "scan s.json").stderr.contains("sites_file"));
}

#[test]
fn a_map_is_drawn_with_its_first_row_at_the_bottom() {
    let drawn = with_map("sites_file", plain_sites()).expect(0, "scan s.json --dry-run").stdout;
    let rows: Vec<&str> = drawn.lines().filter_map(|line| line.split(' ').next_back()).collect();
    assert!(rows.windows(3).any(|rows| rows == ["....#", "..U..", "#...D"]), "{drawn}");
}

#[test]
fn bad_maps_are_refused_by_name() {
    let fields =
        |last: f64| npy("<f8", false, "(3, 5)", &doubles([0.0; 14].into_iter().chain([last])));
    for (key, bytes, cause) in [
        ("fields_file", fields(f64::NAN), "NaN at [2, 4]"),
        ("fields_file", fields(1e9), "use fields from"),
        ("sites_file", fields(3.0), "3.0 at [2, 4]"),
        ("sites_file", fields(0.0), "no free site"),
        ("sites_file", npy("|u1", false, "(5, 3)", &[2; 15]), "[y, x] = [3, 5]"),
        ("sites_file", npy("|u1", false, "(15,)", &[2; 15]), "shape [15]"),
        ("sites_file", npy("|u1", false, "(3, 5)", &[2; 14]), "ends before"),
        ("sites_file", npy("|u1", false, "(99999, 99999)", &[]), "over the limit"),
        ("fields_file", npy("<c16", false, "(3, 5)", &[0; 240]), "holds the type"),
        ("fields_file", b"0 0 0 0 0\n".into(), "numpy.save"),
    ] {
        let workspace = with_map(key, bytes);
        let refusal = workspace.expect(2, "scan s.json").stderr;
        assert!(refusal.contains("m.npy") && refusal.contains(cause), "{refusal}");
        assert!(!workspace.path("results").exists());
    }
}

#[test]
fn a_folder_keeps_its_maps_and_goes_on_wherever_it_is_moved() {
    let workspace = with_map("sites_file", plain_sites());
    workspace.expect(0, "scan s.json --out undisturbed");
    workspace.expect(0, "scan s.json --out out --shard 0/2");
    fs::remove_file(workspace.path("m.npy")).unwrap();
    fs::create_dir(workspace.path("far")).unwrap();
    fs::rename(workspace.path("out"), workspace.path("far/away")).unwrap();
    assert!(
        workspace.expect(0, "scan far/away/scan.json --out far/away").stderr.contains("running 3")
    );
    assert!(workspace.csv_files("far/away") == workspace.csv_files("undisturbed"));
    workspace.expect(0, "replay far/away --replica slowest");

    let copy = &workspace.files("far/away/maps", "npy")[0];
    fs::write(copy, npy("|u1", false, "(3, 5)", &[2; 15])).unwrap();
    assert!(workspace.expect(2, "report far/away").stderr.contains("no longer the map"));
}

#[test]
fn a_unit_on_a_map_of_random_fields_resumes_from_its_checkpoint() {
    let workspace = Workspace::new(
        r#"{"t": 0.6, "h_b": 0.01, "walls": "periodic", "lattice": {"width": 40, "height": 40}, "replicas": 2,
            "equilibration_mcs": 0, "observation_mcs": 4e4, "substrate": [{"fields_file": "m.npy"}]}"#,
    );
    let fields = (0..1600).map(|k| (f64::from(k * k) * 0.618).fract() - 0.5);
    workspace.write("m.npy", npy("<f8", false, "(40, 40)", &doubles(fields)));
    workspace.expect(75, "scan s.json --out out --step-limit 20");
    assert!(workspace.expect(0, "scan s.json --out out").stderr.contains("resume from"));
    workspace.assert_equals_undisturbed("out");
}

#[test]
fn the_reports_arrays_are_maps_of_the_substrate_that_it_ran() {
    let system = format!(r#"{SYSTEM}, "lattice": {{"width": 6, "height": 4, "depth": 5}}"#);
    let workspace = Workspace::new(&format!(
        r#"{{{system}, "observation_mcs": 1, "substrate": [{{"shape": "ball", "x": 4, "width": 4, "height": 3, "site": "up"}},
            {{"y": 3, "height": 1, "z": 0, "depth": 2, "field": -0.5}}]}}"#
    ));
    workspace.write(
        "maps.json",
        format!(r#"{{{system}, "substrate": [{{"sites_file": "out/substrate/sites.npy", "fields_file": "out/substrate/fields.npy"}}]}}"#),
    );
    workspace.expect(0, "scan s.json --out out");
    let picture = |file: &str| {
        let text = workspace.expect(0, &format!("scan {file} --dry-run")).stdout;
        text.split("\n\n").next().unwrap().to_string()
    };
    assert!(picture("s.json").contains("fixed up") && picture("s.json").contains("field -0.5"));
    assert_eq!(picture("s.json"), picture("maps.json"));
}

#[test]
fn a_list_of_maps_keeps_the_users_names_and_order() {
    let workspace = Workspace::new("");
    let names = ["wedge45", "wedge60", "wedge90"];
    for (k, name) in names.iter().enumerate() {
        let mut sites = [2; 15];
        sites[k] = 0;
        workspace.write(&format!("{name}.npy"), npy("|u1", false, "(3, 5)", &sites));
    }
    for order in [names, [names[2], names[1], names[0]]] {
        let files = order.map(|name| format!("{name}.npy"));
        workspace.write(
            "s.json",
            format!(r#"{{{SYSTEM}, {LATTICE}, "substrate": [{{"sites_file": {files:?}}}]}}"#),
        );
        let output = workspace.expect(0, "scan s.json --out out");
        assert_eq!(output.stderr.contains("running"), order == names);
        let is_in_order = |text: &str| order.map(|name| text.find(name).unwrap()).is_sorted();
        assert!(
            is_in_order(&output.stdout) && is_in_order(&workspace.read("out/figures/tau_n.svg"))
        );
        workspace.expect(0, "report out");
        let summary = workspace.json("out/summary.json");
        let rows = workspace.rows("out/points.csv");
        let in_csv = rows.iter().map(|row| &summary["maps"][&row["substrate.0.sites_file"]]);
        assert!(in_csv.eq(&order));
    }
}
