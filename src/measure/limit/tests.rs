use super::*;
use crate::measure::kinetics::Kinetics;
use crate::measure::tests::run;
use crate::stats::tests::assert_agree;

const SMALL: &str = r#""t": 0.3, "b": 2, "lattice": {"width": 4, "height": 3}, "equilibration_mcs": 0, "thresholds": {"nucleation": 0.75, "growth": 0.75}"#;

fn measured(keys: &str) -> FieldLimit {
    let (physics, sample) = run::<Limit>(&format!(r#"{{"measure": "limit", {keys}}}"#));
    FieldLimit::new(&physics, &sample)
}

/// The master equation gives an exponential lifetime of 1,550,647.7 MCS at H_b = 0.1.
#[test]
fn search_by_rates_finds_the_master_equations_field() {
    let keys = format!(r#"{SMALL}, "observation_mcs": {}"#, 1_550_647.7 * LN_2);
    let limit = measured(&format!(r#"{keys}, "replicas": 100"#));
    assert!(
        !limit.direct && limit.h_b_max.standard_error().unwrap() < 0.003,
        "{:?}",
        limit.h_b_max
    );
    assert_agree(limit.h_b_max.value().unwrap(), 0.1, limit.h_b_max.standard_error().unwrap());
}

#[test]
fn half_nucleate_at_the_field_that_direct_runs_find() {
    let system = r#""t": 0.4, "b": 13, "lattice": {"width": 48, "height": 30}, "equilibration_mcs": 500, "observation_mcs": 2000, "thresholds": {"growth": 0.1}"#;
    let limit = measured(&format!(r#"{system}, "replicas": 48"#));
    assert!(limit.direct);
    let (_, sample) = run::<Kinetics>(&format!(
        r#"{{{system}, "h_b": {}, "replicas": 2000}}"#,
        limit.h_b_max.value().unwrap()
    ));
    let share = sample.records().filter(|record| record.watched < 2000.0).count() as f64 / 2000.0;
    // Both the check and the search, with about 2,500 useful runs, are binomial.
    assert_agree(share, 0.5, 0.5 * (1.0 / 2000.0 + 1.0 / 2500f64).sqrt());
}

#[test]
fn no_field_is_given_when_none_is_strong_enough() {
    assert_eq!(measured(&format!(r#"{SMALL}, "observation_mcs": 0.01"#)).h_b_max.value(), None);
}
