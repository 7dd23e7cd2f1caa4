//! The intervals of `lanes` where a life is partly or wholly growth, which its replicas could make in step.
//!
//! A pooled coverage could hide one bad regime, so each is counted on its own.

use crate::{COVERAGE, number_from, program, too_many_misses};
use rayon::prelude::*;
use serde_json::{Value, json};

const COLUMNS: [&str; 3] = ["tau_n_mean", "tau_n_median", "tau_g_mean"];
/// On the `full` engine. Their error is a sixth of that of the default 200 replicas.
const DIRECT_REPLICAS: usize = 7200;

fn regimes() -> [(&'static str, Value); 5] {
    let square = |side: usize| json!({"width": side, "height": side});
    let (row, column) =
        (json!({"height": 1, "site": "up"}), json!({"x": 0, "width": 1, "site": "up"}));
    let cube = json!({"width": 14, "height": 24, "depth": 14});
    [
        (
            "Growth from a corner",
            json!({"temperature": 0.6, "h_b": 0.5, "lattice": square(72), "substrate": [row, column]}),
        ),
        (
            "A front with no barrier",
            json!({"temperature": 0.4, "h_b": 2.1, "lattice": {"width": 32, "height": 160}, "substrate": [row]}),
        ),
        (
            "Layers in 3D",
            json!({"temperature": 2.2, "h_b": 0.6, "lattice": cube, "substrate": [row], "dynamics": "glauber"}),
        ),
        ("Many droplets", json!({"t": 0.8, "h_b": 0.25, "lattice": square(80)})),
        ("A wait, and then growth", json!({"t": 0.8, "h_b": 0.15, "lattice": square(40)})),
    ]
}

fn point(regime: &Value, more: Value) -> Value {
    let mut scan = json!({"walls": "periodic", "equilibration_mcs": 0, "thresholds": {"nucleation": 0.6, "growth": 0.9}});
    for keys in [regime.clone(), more] {
        scan.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    }
    program::run(&scan, "20m").unwrap().summary()["points"][0].clone()
}

#[test]
#[ignore = "takes twenty core-minutes"]
fn between_92_and_98_percent_cover_in_lanes_in_each_regime_of_growth() {
    let (scans, mut complaints) = (number_from("CALIBRATION_ANSWERS").unwrap_or(400), Vec::new());
    println!("| Regime | {} |\n|---|---|---|---|", COLUMNS.join(" | "));
    for (name, regime) in regimes() {
        let run = |seed: usize| match seed {
            0 => point(&regime, json!({"engine": "full", "replicas": DIRECT_REPLICAS})),
            _ => point(&regime, json!({"engine": "lanes", "seed": seed})),
        };
        let points: Vec<Value> = (0..=scans).into_par_iter().map(run).collect();
        let coverages = COLUMNS.map(|column| {
            let truth = points[0][column].as_f64().unwrap();
            let end = |point: &Value, end: &str| point[format!("{column}_{end}")].as_f64().unwrap();
            let has_missed = |own: &&Value| !(end(own, "low")..=end(own, "high")).contains(&truth);
            let misses = points[1..].iter().filter(has_missed).count();
            let (label, coverage) =
                (format!("{name}, {column}"), 1.0 - misses as f64 / scans as f64);
            complaints.extend(too_many_misses(&label, misses, scans));
            let error = (COVERAGE.end() * (1.0 - COVERAGE.end()) / scans as f64).sqrt();
            complaints.extend(
                (coverage > COVERAGE.end() + 2.0 * error).then_some(label + " is too wide"),
            );
            format!("{:.1}%", 100.0 * coverage)
        });
        println!("| {name} | {} |", coverages.join(" | "));
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}
