use super::*;
use crate::measure::kinetics::Kinetics;
use crate::schedule::unit::tests::{assert_uses_vector_and_resumes, run};
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::tests::{assert_agree, assert_estimates_agree};
use std::f64::consts::LN_2;

const TINY: &str = r#""t": 0.3, "b": 2, "lattice": {"width": 4, "height": 3}, "equilibration_mcs": 0, "thresholds": {"nucleation": 0.75}"#;

fn measured(keys: &str) -> FieldLimit {
    let sample = run::<Limit>(&format!(r#"{{"measure": "limit", {keys}}}"#));
    FieldLimit::new(&sample)
}

#[track_caller]
fn assert_field(limit: &FieldLimit, exact: f64, largest_error: f64) {
    let error = limit.h_b_max.standard_error().unwrap();
    assert!(error < largest_error, "{:?}", limit.h_b_max);
    assert_agree(limit.h_b_max.value().unwrap(), exact, error);
}

/// The master equation gives an exponential lifetime of 1,550,647.7 MCS at H_b = 0.1.
#[test]
#[ignore = "slow; CI runs it"]
fn search_by_rates_finds_the_master_equations_field() {
    let observation = 1_550_647.7 * LN_2;
    let limit = measured(&format!(r#"{TINY}, "observation_mcs": {observation}, "replicas": 100"#));
    assert_eq!(limit.direct_units, 0);
    assert_field(&limit, 0.1, 0.001);
}

/// Theory's droplet would be far larger than this threshold, and ten times as sensitive to the field. Its
/// guess happens to be near, so nothing else would spread the probes. The master equation gives 0.06482.
#[test]
#[ignore = "slow; CI runs it"]
fn a_threshold_of_a_few_spins_still_gets_probes_on_both_sides() {
    let limit = measured(
        r#""t": 0.2352, "b": 3, "lattice": {"width": 3, "height": 3}, "walls": {"h_w1": -0.5856, "h_w2": 0.8934, "h_w3": -0.5161},
           "equilibration_mcs": 3.177, "thresholds": {"nucleation_spins": 3}, "observation_mcs": 20309242, "replicas": 100"#,
    );
    assert_field(&limit, 0.06482, 0.003);
}

/// The master equation gives 0.2410. A logistic fit to the same runs lies 0.006 lower.
#[test]
#[ignore = "slow; CI runs it"]
fn search_by_runs_finds_the_master_equations_field() {
    let limit = measured(&format!(r#"{TINY}, "observation_mcs": 107482.71, "replicas": 600"#));
    assert_eq!(limit.direct_units, 600);
    assert_field(&limit, 0.2410, 0.001);
}

#[test]
#[ignore = "slow; CI runs it"]
fn half_nucleate_at_the_field_that_direct_runs_find() {
    let system = r#""t": 0.4, "b": 9, "lattice": {"width": 24, "height": 16}, "equilibration_mcs": 100, "observation_mcs": 500, "thresholds": {"nucleation": 0.2}"#;
    let limit = measured(&format!(r#"{system}, "replicas": 200"#));
    let (h_b, replicas) = (limit.h_b_max.value().unwrap(), 8000.0);
    let sample = run::<Kinetics>(&format!(
        r#"{{{}, "h_b": {h_b}, "replicas": {replicas}}}"#,
        system.replace("0.2}", "0.2, \"growth\": 0.2}")
    ));
    let share = sample.records().filter(|record| record.watched < 500.0).count() as f64 / replicas;
    // Both are binomial, and about half of the search's runs tell on the answer.
    let useful_runs = f64::from(200 * Options::DEFAULT.staircase_runs / 2);
    assert_agree(share, 0.5, 0.5 * (1.0 / replicas + 1.0 / useful_runs).sqrt());
}

/// Thousands of droplets grow at once, so the chance rises within 1% of the field. The first guess is five times too low.
#[test]
#[ignore = "slow; CI runs it"]
fn direct_runs_close_in_on_a_sharp_rise() {
    let system = r#""t": 0.8, "walls": "periodic", "lattice": {"width": 160, "height": 160}, "equilibration_mcs": 0, "observation_mcs": 3,
        "thresholds": {"nucleation": 0.5}"#;
    let field = measured(&format!(r#"{system}, "replicas": 8"#)).h_b_max;
    assert!(field.standard_error().is_some_and(|error| error < 0.002), "{field:?}");
    let [below, above] = [0.99, 1.01].map(|factor| {
        let h_b = factor * field.value().unwrap();
        let sample = run::<Kinetics>(&format!(r#"{{{system}, "h_b": {h_b}, "replicas": 40}}"#));
        sample.records().filter(|record| record.watched < 3.0).count()
    });
    assert!(below < 12 && above > 28, "{below} and {above} of 40");
}

#[test]
#[ignore = "slow; CI runs it"]
fn no_field_is_given_where_none_divides_the_replicas() {
    let too_weak = r#""t": 0.5, "b": 2, "lattice": {"width": 4, "height": 3}, "thresholds": {"nucleation": 0.5}"#;
    for (keys, reason) in [
        (format!(r#"{TINY}, "observation_mcs": 0.01"#), Reason::AboveHighestField),
        (format!(r#"{TINY}, "observation_mcs": 2e7"#), Reason::BelowZeroField),
        (format!(r#"{TINY}, "observation_mcs": 9e6"#), Reason::BelowZeroField),
        (format!(r#"{too_weak}, "observation_mcs": 1e4"#), Reason::BelowZeroField),
    ] {
        assert_eq!(measured(&keys).h_b_max, Estimate::Undetermined(reason), "{keys}");
    }
}

#[test]
fn a_search_that_gave_up_is_counted_apart() {
    let keys = format!(r#"{{"measure": "limit", {TINY}, "observation_mcs": 1e3}}"#);
    let mut sample = run::<Limit>(&keys);
    sample.finished[3].record = Record::default();
    let limit = FieldLimit::new(&sample);
    assert_eq!((limit.units, &limit.stopped.0[..]), (19, &[(Reason::NoFieldFound, 1)][..]));
    assert!(limit.h_b_max.standard_error().is_some());
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_pinned_droplet_does_not_hide_the_top_walls_nucleus() {
    let system = r#""t": 0.4, "walls": {"h_w1": 0.35}, "lattice": {"width": 60, "height": 30}, "equilibration_mcs": 500,
           "thresholds": {"nucleation": 0.3}, "observation_mcs": 1e12"#;
    // With the droplet's own basins the probes are far noisier, and eight searches may not show a slope.
    let [both, alone] = [(13, 16), (0, 8)]
        .map(|(b, units)| measured(&format!(r#"{system}, "b": {b}, "replicas": {units}"#)).h_b_max);
    assert_estimates_agree(both, alone);
}

const WARM: &str = r#""t": 0.8, "walls": "periodic", "lattice": {"width": 32, "height": 32}, "equilibration_mcs": 100, "observation_mcs": 3e3, "thresholds": {"nucleation": 0.3}"#;

#[test]
#[ignore = "slow; CI runs it"]
fn a_warm_staircase_ends_with_a_vector_that_can_be_saved() {
    assert_uses_vector_and_resumes::<Limit>(&format!(r#"{{"measure": "limit", {WARM}}}"#));
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_vector_narrows_the_field_that_the_staircase_alone_finds() {
    let [together, alone] = ["fast", "full"].map(|engine| {
        measured(&format!(r#"{WARM}, "engine": "{engine}", "replicas": 32"#)).h_b_max
    });
    assert_estimates_agree(together, alone);
    assert!(together.standard_error().unwrap() < alone.standard_error().unwrap());
}

#[test]
#[ignore = "slow; CI runs it"]
fn searches_after_the_first_few_end_at_a_guess_that_proves_right() {
    let system =
        r#""t": 0.4, "b": 17, "equilibration_mcs": 100, "thresholds": {"nucleation": 0.01}"#;
    let sample = run::<Limit>(&format!(r#"{{"measure": "limit", {system}, "replicas": 8}}"#));
    let probes: Vec<usize> = sample.records().map(|record| record.findings.probes.len()).collect();
    assert!(probes[..4].iter().all(|&count| count > 1) && probes[4..].contains(&1), "{probes:?}");
}
