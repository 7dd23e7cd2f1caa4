//! What is said of a scan's cost before it runs. The benchmark `forecasts` measures how good the figures are.

use crate::workspace::*;

const HOT: &str = r#"{"t": 0.8, "h_b": 0.03, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 0,
    "thresholds": {"nucleation": 0.3}, "observation_mcs": 2e4, "replicas": 512}"#;

/// What the command prints, on both streams, after timing its units for at most so many seconds.
fn told(scan: &str, arguments: &str, seconds: &str) -> String {
    let workspace = Workspace::new(scan);
    let mut command = workspace.command(PROGRAM);
    let output =
        finish(command.env(FORECAST_SECONDS, seconds).args(arguments.split(' ')).spawn().unwrap());
    assert_eq!(output.code, Some(0), "{}", output.stderr);
    (output.stdout + &output.stderr).replace('\n', " ")
}

#[test]
fn units_that_end_in_time_give_a_forecast_and_others_a_lower_bound() {
    for command in ["scan s.json --dry-run", "submit s.json --dry-run"] {
        let text = told(SMALL, command, "600");
        assert!(
            text.contains("on one core") && !text.contains("at least") && !text.contains("unknown"),
            "{text}"
        );
    }
    let endless = r#"{"measure": "limit", "t": 0.4, "b": 201, "replicas": 10000}"#;
    let text = told(endless, "scan s.json --dry-run", "0.2");
    assert!(text.contains("only a lower bound"), "{text}");
}

#[test]
fn lanes_are_suggested_only_where_they_gain() {
    assert!(told(HOT, "scan s.json --dry-run", "600").contains("--engine lanes would"));
    assert!(!told(&HOT.replace("0.8", "0.3"), "scan s.json --dry-run", "600").contains("lanes"));
}

#[test]
fn an_equilibration_that_is_most_of_the_cost_is_named() {
    let quick = HOT.replace("0.03", "0.3");
    let long = quick.replace(r#""equilibration_mcs": 0"#, r#""equilibration_mcs": 1e7"#);
    assert!(told(&long, "scan s.json --dry-run", "600").contains(r#"lower "equilibration_mcs""#));
    assert!(!told(&quick, "scan s.json --dry-run", "600").contains("equilibration_mcs"));
}

#[test]
#[ignore = "slow; CI runs it"]
fn rate_is_suggested_for_a_lifetime_that_takes_too_long_to_wait_for() {
    let slow = r#"{"t": 0.5, "h_b": 0.2, "walls": "periodic", "lattice": {"width": 24, "height": 24}, "equilibration_mcs": 0,
        "thresholds": {"nucleation": 0.5}, "observation_mcs": 1e10}"#;
    assert!(told(slow, "scan s.json --dry-run", "8").contains(r#""measure": "rate" would be"#));
}
