//! Rates per site, the shape of the distribution, and the names in figures.

use crate::workspace::*;
use std::collections::BTreeMap;

fn periodic(side: u32, keys: &str) -> Workspace {
    let workspace = Workspace::new(&format!(
        r#"{{"walls": "periodic", "lattice": {{"width": {side}, "height": {side}}}, "equilibration_mcs": 0, {keys}}}"#
    ));
    workspace.expect(0, "scan s.json --out out");
    workspace
}

fn number(row: &BTreeMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("no {column} in {row:?}"))
}

/// The direct runs of github.com/dquigley533/GASP give (3.45 ± 0.11)·10⁻⁸. Growth takes a tenth of this lifetime.
#[test]
#[ignore = "slow; CI runs it"]
fn kinetics_and_rate_give_the_published_rate_per_site() {
    let system = r#""temperature": 1.851852, "h_b": 0.07, "thresholds": {"nucleation": 0.5}"#;
    for (keys, file) in
        [(r#""engine": "lanes", "replicas": 2048"#, "points"), (r#""measure": "rate""#, "rates")]
    {
        let row =
            periodic(64, &format!("{system}, {keys}")).rows(&format!("out/{file}.csv")).remove(0);
        let (rate, high) = (number(&row, "rate_per_site"), number(&row, "rate_per_site_high"));
        assert!((rate - 3.45e-8).abs() < 4.0 * ((high - rate) / 1.96).hypot(0.11e-8), "{row:?}");
    }
}

#[test]
fn one_droplet_gives_a_rate_per_site_and_many_give_an_avrami_exponent() {
    let keys = r#""t": 0.8, "h_b": [0.11, 0.16, 0.22, 0.4], "dynamics": "glauber", "thresholds": {"nucleation": 0.5}, "replicas": 150"#;
    let workspace = periodic(32, keys);
    let rows = workspace.rows("out/points.csv");
    let (one, many) = (&rows[0], &rows[3]);
    assert!((number(one, "rate_per_site") * 1024.0 * number(one, "tail_tau") - 1.0).abs() < 1e-5);
    assert_eq!([&one["avrami_exponent"], &many["rate_per_site"]], ["", ""]);
    assert!((2.5..3.3).contains(&number(many, "avrami_exponent")), "{many:?}");
    assert!(number(many, "poisson_p") < 1e-6 && number(many, "weibull_shape_low") > 3.0);
    let crossover = number(&workspace.rows("out/crossover.csv")[0], "h_b_crossover");
    assert!(number(one, "tau_n_cv") > 0.5 && (0.11..0.22).contains(&crossover), "{crossover}");

    let summary = workspace.json("out/summary.json");
    assert!(summary["warnings"].to_string().contains("several droplets grow at once"));
    assert!(summary["answer"][0].as_str().unwrap().contains("nucleation rate J"));
    let page = workspace.read("out/report.html");
    assert_eq!(page.find("<figure"), page.find("<figure id=\"rate_per_site\""));
    for figure in ["log_survival", "cv", "avrami"] {
        assert!(workspace.path(&format!("out/figures/{figure}.svg")).exists());
    }
}

/// At 1 < H_b < 2 and low temperature, the critical nucleus has three spins, so that Γ = 16 − 6 H_b. Other
/// nuclei add a share of about e^(−1/T).
#[test]
fn the_nucleation_theorem_counts_the_spins_of_a_cold_nucleus() {
    let keys = r#""measure": "rate", "temperature": 0.3, "h_b": [1.4, 1.5, 1.6], "thresholds": {"nucleation": 0.4}"#;
    let row = periodic(8, keys).rows("out/rates.csv").remove(1);
    let (excess, high) = (number(&row, "n_excess"), number(&row, "n_excess_high"));
    assert!(
        high - excess < 0.3
            && (excess - 3.0).abs() < 2.0 * (high - excess) + 3.0 * f64::exp(-1.0 / 0.3),
        "{row:?}"
    );
}

#[test]
fn a_features_name_stays_text_and_changes_no_record() {
    let scan = |name: &str| {
        let feature = format!(r#"{{{name} "width": [2, 3, 4], "height": 1, "site": "up"}}"#);
        periodic(
            12,
            &format!(
                r#""temperature": 1.5, "h_b": 0.4, "substrate": [{feature}], "thresholds": {{"nucleation": 0.4}}, "replicas": 12"#
            ),
        )
    };
    let [plain, odd] = ["", r#""name": "<b>a_1 $x^{2}$ 1e5","#].map(scan);
    assert_eq!(plain.csv_files("out"), odd.csv_files("out"));
    assert!(plain.read("out/figures/tau_n.svg").contains("width of the fixed up spins (sites)"));
    for file in ["figures/tau_n.svg", "report.html"] {
        let text = odd.read(&format!("out/{file}"));
        assert!(
            text.contains("width of &quot;&lt;b&gt;a_1 $x^{2}$ 1e5&quot;")
                && !text.contains("<b>a"),
            "{file}"
        );
    }
    plain.write("s.json", odd.read("out/scan.json"));
    assert!(!plain.expect(0, "scan s.json --out out").stderr.contains("running"));
    assert_eq!(plain.read("out/figures/tau_n.svg"), odd.read("out/figures/tau_n.svg"));
}

#[test]
fn theory_takes_a_temperature_and_serves_a_system_with_no_patch() {
    let workspace = Workspace::new("");
    let text = workspace.expect(0, "theory --temperature 1.5 --b 0 --h-b 0.05").stdout;
    assert!(
        text.contains("ln_rate_per_site")
            && !text.contains("Out of range")
            && !text.contains("h_spin"),
        "{text}"
    );
    let json = workspace.expect(0, "theory --temperature 1.5 --json").stdout;
    let values: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert!((values["t"].as_f64().unwrap() - 0.661_030).abs() < 1e-6);
    assert!(workspace.expect(2, "theory --temperature 3").stderr.contains("below 2.269"));
    workspace.expect(2, "theory --temperature 1.5 --t 0.5");
}
