//! The longer checks against outside numbers, at full size:
//! `cargo test --release --test validation -- --ignored --nocapture --test-threads=1`.
//!
//! "Simulator" values come from an independent program in C; their errors are standard errors.
//! `ENSEMBLE_PROGRAM` names another build to test.

use serde_json::Value;
use std::env;
use std::f64::consts::{LN_2, LN_10};
use std::process::Command;

const T_C: f64 = 2.269_185_314_213_022;
/// The comparisons number about fifty, so sound code fails one of them once in forty runs.
const MOST_STANDARD_ERRORS: f64 = 3.5;
/// Small enough for the master equation.
const TINY: &str = r#""t": 0.3, "b": 2, "lattice": {"width": 4, "height": 3}, "equilibration_mcs": 0, "thresholds": {"nucleation": 0.75, "growth": 0.75}"#;

fn summary(keys: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.json"), format!("{{{keys}}}")).unwrap();
    let program = env::var_os("ENSEMBLE_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_ensemble").into());
    let output = Command::new(program)
        .current_dir(folder.path())
        .args(["scan", "s.json", "--out", "out"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&std::fs::read(folder.path().join("out/summary.json")).unwrap()).unwrap()
}

/// A column's value and standard error.
fn estimate(row: &Value, column: &str) -> (f64, f64) {
    let [value, low, high] =
        ["", "_low", "_high"].map(|suffix| row[format!("{column}{suffix}")].as_f64().unwrap());
    (value, (high - low) / 3.92)
}

#[track_caller]
fn assert_agree(what: &str, (ours, our_error): (f64, f64), (theirs, their_error): (f64, f64)) {
    let distance = (ours - theirs) / our_error.hypot(their_error);
    println!(
        "{what}: {ours} ± {our_error:.2e} against {theirs} ± {their_error:.2e}, {distance:+.1} standard errors"
    );
    assert!(distance.abs() < MOST_STANDARD_ERRORS);
}

#[test]
#[ignore = "takes minutes"]
fn kinetics_match_the_simulator() {
    // H_b, mean τ_N, its error, and mean τ_G to ρ = 0.5, whose error is 0.2%.
    let table = [
        (0.034, 313_000.0, 20_000.0, 8916.0),
        (0.036, 43_300.0, 1300.0, 8299.0),
        (0.04, 16_210.0, 170.0, 7316.0),
        (0.05, 8097.0, 44.0, 5658.0),
        (0.06, 5595.0, 21.0, 4651.0),
        (0.08, 3563.0, 10.0, 3473.0),
        (0.1, 2634.0, 7.0, 2786.0),
    ];
    let summary = summary(&format!(
        r#""t": 0.4, "b": 51, "h_b": {:?}, "replicas": 150, "seed": 1"#,
        table.map(|row| row.0)
    ));
    for ((h_b, tau_n, error, tau_g), row) in
        table.into_iter().zip(summary["points"].as_array().unwrap())
    {
        assert_agree(&format!("τ_N at {h_b}"), estimate(row, "tau_n_mean"), (tau_n, error));
        assert_agree(&format!("τ_G at {h_b}"), estimate(row, "tau_g_mean"), (tau_g, 0.002 * tau_g));
    }
}

/// Rates per site and MCS, published without errors: the notebooks of
/// github.com/dquigley533/GPU_2DIsing, and Ryu and Cai, "Numerical tests of nucleation theories for
/// the Ising models" (2010), quoted second-hand. We allow 10% and a factor of 2.
#[test]
#[ignore = "takes minutes"]
fn homogeneous_rates_match_published_ones() {
    let cases = [
        ("kinetics", 1.0 / 0.54, 0.07, 64, 3.67e-8, 1.1),
        ("kinetics", 1.0 / 0.54, 0.07, 100, 3.39e-8, 1.1),
        ("rate", 1.0 / 0.54, 0.07, 64, 3.67e-8, 1.1),
        ("rate", 1.5, 0.05, 64, 2.78e-19, 2.0),
    ];
    for (measure, temperature, h_b, side, rate, factor) in cases {
        let (t, replicas) = (temperature / T_C, if measure == "rate" { 16 } else { 500 });
        let summary = summary(&format!(
            r#""measure": "{measure}", "t": {t}, "h_b": {h_b}, "walls": "periodic", "lattice": {{"width": {side}, "height": {side}}},
               "equilibration_mcs": 0, "thresholds": {{"nucleation": 0.5}}, "replicas": {replicas}"#
        ));
        let (ln_tau, error) = if measure == "rate" {
            estimate(&summary["rates"][0], "ln_tau")
        } else {
            // The tail leaves out the time that the droplet takes to grow.
            let (tau, error) = estimate(&summary["points"][0], "tail_tau");
            (tau.ln(), error / tau)
        };
        let excess = -ln_tau - f64::ln(f64::from(side * side) * rate);
        println!(
            "{measure}, T = {temperature:.3}, {side} × {side}: {:.3e} ± {:.0}% against {rate:e}",
            rate * excess.exp(),
            100.0 * error
        );
        assert!(excess.abs() < f64::ln(factor) + 2.0 * error);
    }
}

#[test]
#[ignore = "takes minutes"]
fn rates_match_the_simulator_and_direct_runs() {
    for (b, h_b, ln_tau, error) in [
        (13, 0.11, 15.05, 0.14),
        (25, 0.062, 15.94, 0.14),
        (25, 0.065, 13.10, 0.11),
        (51, 0.032, 18.07, 0.27),
    ] {
        let point = format!(r#""t": 0.4, "b": {b}, "h_b": {h_b}"#);
        let fewer = if b == 51 { r#", "replicas": 12"# } else { "" };
        let sampled = estimate(
            &summary(&format!(r#""measure": "rate", {point}{fewer}"#))["rates"][0],
            "ln_tau",
        );
        assert_agree(&format!("ln τ at b = {b}, H_b = {h_b}"), sampled, (ln_tau, error));
        if h_b == 0.065 {
            let (tau, error) = estimate(
                &summary(&format!(r#"{point}, "thresholds": {{"growth": 0.1}}, "replicas": 200"#))
                    ["points"][0],
                "tau_n_mean",
            );
            assert_agree("the same by direct runs", sampled, (tau.ln(), error / tau));
        }
    }
}

/// Direct runs at the field of a row of `limits`. `steepness` is d ln(rate)/dH_b there.
fn assert_half_nucleate(system: &str, limit: &Value, steepness: f64, replicas: f64) {
    let (h_b, error) = estimate(limit, "h_b_max");
    let direct = summary(&format!(r#"{system}, "h_b": {h_b}, "replicas": {replicas}"#));
    let share = direct["points"][0]["nucleated"].as_f64().unwrap() / replicas;
    assert_agree(
        &format!("share that nucleate at b = {}, H_b = {h_b}", limit["b"]),
        (share, 0.5 / replicas.sqrt()),
        (0.5, 0.5 * LN_2 * steepness * error),
    );
}

#[test]
#[ignore = "takes minutes"]
fn half_nucleate_at_the_limit_of_a_tiny_lattice() {
    // By the master equation the median falls from 1,074,827 MCS to this between H_b = 0.1 and 0.241.
    let system = format!(r#"{TINY}, "observation_mcs": 107482.71"#);
    let limits = summary(&format!(r#""measure": "limit", {system}, "replicas": 3000"#));
    assert_half_nucleate(&system, &limits["limits"][0], LN_10 / 0.141, 40_000.0);
}

#[test]
#[ignore = "takes minutes"]
fn half_nucleate_at_a_row_of_the_published_table_ii() {
    let table: Value =
        serde_json::from_str(include_str!("../results/published/table2/summary.json")).unwrap();
    let row = &table["limits"][0];
    let system = format!(r#""t": 0.4, "b": {}, "thresholds": {{"growth": 0.1}}"#, row["b"]);
    // A barrier rises at least as 1/H_b.
    let steepness = row["barrier_wulff"].as_f64().unwrap() / row["h_b_max"].as_f64().unwrap();
    assert_half_nucleate(&system, row, steepness, 256.0);
}

/// The master equation gives an exponential lifetime of 1,550,647.7 MCS at H_b = 0.1.
#[test]
#[ignore = "takes most of a core-hour"]
fn interval_of_the_limit_covers_the_master_equations_field() {
    const SEEDS: usize = 600;
    let covers = |seed: &usize| {
        let row = &summary(&format!(
            r#""measure": "limit", {TINY}, "observation_mcs": {}, "seed": {seed}"#,
            1_550_647.7 * LN_2
        ))["limits"][0];
        row["h_b_max_low"]
            .as_f64()
            .zip(row["h_b_max_high"].as_f64())
            .is_some_and(|(low, high)| (low..=high).contains(&0.1))
    };
    let coverage = (0..SEEDS).filter(covers).count() as f64 / SEEDS as f64;
    println!("{:.1}% of {SEEDS} intervals of `limit` cover", 100.0 * coverage);
    assert!((0.92..=0.98).contains(&coverage));
}

#[test]
#[ignore = "takes minutes"]
fn large_droplet_matches_the_simulator() {
    let row =
        &summary(r#""measure": "droplet", "t": 0.4, "b": 51, "h_b": 0.03, "observation_mcs": 2e6"#)
            ["droplets"][0];
    // The simulator's count includes 0.8 spins of wall and bulk, and it gave the height as 10.7.
    assert_agree("Δm", estimate(row, "delta_m"), (400.0 - 0.8, 6.0));
    assert_agree("b_eff", estimate(row, "b_eff"), (48.2, 0.1));
    assert_agree("h_eff", estimate(row, "h_eff"), (10.7, 0.2));
}

/// From all spins down, with thresholds of 0.4 and 0.7.
#[test]
#[ignore = "takes a minute"]
fn kinetics_on_substrates_and_in_three_dimensions_match_the_simulator() {
    let pore = r#""temperature": 1.5, "h_b": 0.1, "walls": "periodic", "lattice": {"width": 40, "height": 40},
        "substrate": [{"height": 16, "site": "absent"}, {"width": 8, "y": 4, "height": 12, "site": "free"}]"#;
    let seed = r#""temperature": 1.5, "h_b": 0.12, "walls": "periodic", "lattice": {"width": 32, "height": 32},
        "substrate": [{"width": 4, "height": 1, "site": "up"}]"#;
    let cube = r#""temperature": 2.7, "h_b": 0.68, "walls": "periodic", "lattice": {"width": 14, "height": 14, "depth": 14}"#;
    let disc = r#""temperature": 2.6, "h_b": 0.35, "b": 9, "walls": {"h_w1": -0.9}, "lattice": {"width": 18, "height": 14, "depth": 18}"#;
    for (name, system, tau_n, tau_g) in [
        ("a pore", pore, (3084.0, 75.0), (142.7, 1.8)),
        ("a seed", seed, (6100.0, 240.0), (77.2, 0.8)),
        ("a cube", cube, (2087.0, 85.0), (8.91, 0.03)),
        ("a disc", disc, (1561.0, 44.0), (34.4, 0.2)),
    ] {
        let keys = format!(
            r#"{system}, "equilibration_mcs": 0, "thresholds": {{"nucleation": 0.4, "growth": 0.7}}"#
        );
        let row = &summary(&format!(r#"{keys}, "replicas": 1200"#))["points"][0];
        assert_agree(&format!("τ_N of {name}"), estimate(row, "tau_n_mean"), tau_n);
        assert_agree(&format!("τ_G of {name}"), estimate(row, "tau_g_mean"), tau_g);
        let rates = summary(&format!(r#"{keys}, "measure": "rate", "replicas": 16"#));
        let theirs = (f64::ln(tau_n.0), tau_n.1 / tau_n.0);
        assert_agree(&format!("ln τ of {name}"), estimate(&rates["rates"][0], "ln_tau"), theirs);
    }
}

/// ln of the rate per site and MCS, with its error, on a periodic lattice of this side.
fn ln_bulk_rate(keys: &str, dimensions: i32, side: u32) -> (f64, f64) {
    let depth = if dimensions == 3 { side.to_string() } else { "null".into() };
    let summary = summary(&format!(
        r#""measure": "rate", {keys}, "walls": "periodic", "lattice": {{"width": {side}, "height": {side}, "depth": {depth}}},
           "equilibration_mcs": 0"#
    ));
    let (ln_tau, error) = estimate(&summary["rates"][0], "ln_tau");
    (-ln_tau - f64::from(dimensions) * f64::from(side).ln(), error)
}

/// Ryu and Cai (2010) give two values, which we have second-hand. We allow a factor of 2.
#[test]
#[ignore = "takes minutes"]
fn homogeneous_rate_in_three_dimensions_matches_the_published_ones() {
    let (ln_rate, error) = ln_bulk_rate(
        r#""temperature": 2.662, "h_b": 0.589, "thresholds": {"nucleation": 0.4}"#,
        3,
        16,
    );
    println!(
        "3D, T = 2.662: {:.2e} ± {:.0}% against 5.81e-10 and 4.10e-10",
        ln_rate.exp(),
        100.0 * error
    );
    assert!([5.81e-10, 4.10e-10].iter().all(|&rate| (ln_rate - f64::ln(rate)).abs() < LN_2));
}

/// Against the same rates of Ryu and Cai, with the same factor of 2.
#[test]
#[ignore = "takes a minute"]
fn classical_rates_match_the_published_ones() {
    for (keys, sites, published) in [
        (
            r#""temperature": 1.5, "h_b": 0.05, "lattice": {"width": 64, "height": 64}"#,
            4096.0,
            &[2.78e-19][..],
        ),
        (
            r#""temperature": 2.662, "h_b": 0.589, "lattice": {"width": 20, "height": 20, "depth": 20}"#,
            8000.0,
            &[5.81e-10, 4.10e-10],
        ),
    ] {
        let summary = summary(&format!(
            r#""measure": "nucleus", {keys}, "walls": "periodic", "thresholds": {{"nucleation": 0.4}}"#
        ));
        let (ln_tau, error) = estimate(&summary["nuclei"][0], "ln_tau_classical");
        let rate = (-ln_tau).exp() / sites;
        println!("Classical: {rate:.2e} ± {:.0}% against {published:?}", 100.0 * error);
        assert!(published.iter().all(|theirs| (rate / theirs).ln().abs() < LN_2));
    }
}

/// As T → 0 the rate is e^(−Γ/T)/A, where Γ is the energy of the smallest cluster that goes on growing,
/// and A follows from the ways to make it and to leave it. In the middle of a range of fields, the
/// first correction is of the order of e^(−1/T) or less.
#[test]
#[ignore = "takes minutes"]
fn rates_in_the_cold_match_their_exact_limits() {
    const TEMPERATURE: f64 = 0.23;
    for (dimensions, side, h_b, gamma, prefactor) in [
        (2, 5, 3.0, 2.0, 5.0 / 4.0),
        (2, 8, 1.5, 7.0, 3.0 / 8.0),
        (3, 3, 5.0, 2.0, 7.0 / 6.0),
        (3, 5, 3.5, 7.0, 1.0 / 8.0),
    ] {
        let keys = format!(
            r#""temperature": {TEMPERATURE}, "h_b": {h_b}, "thresholds": {{"nucleation_spins": 8}}, "replicas": 400"#
        );
        let limit = (-gamma / TEMPERATURE - f64::ln(prefactor), (-1.0 / TEMPERATURE).exp());
        let what = format!("ln rate in {dimensions}D at H_b = {h_b}");
        assert_agree(&what, ln_bulk_rate(&keys, dimensions, side), limit);
    }
}
