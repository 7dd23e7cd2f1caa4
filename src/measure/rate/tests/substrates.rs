//! Substrates on which the largest cluster is not the one that matters. Each reference value is from direct
//! runs, with its standard error.

use super::*;
use crate::sampling::forward_flux::ZoneKind;

const BOX: &str = r#""walls": "periodic", "equilibration_mcs": 0"#;

fn assert_lifetime(lifetime: &Lifetime, (direct, error): (f64, f64), most_error: f64) {
    let own_error = lifetime.ln_tau.standard_error().unwrap();
    assert!(own_error < most_error, "{:?}", lifetime.ln_tau);
    assert_agree(lifetime.ln_tau.value().unwrap(), direct, own_error.hypot(error));
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_droplet_in_a_narrow_pore_does_not_hide_a_wide_one() {
    let lifetime = measured(&format!(
        r#"{BOX}, "temperature": 0.45, "h_b": 0.3, "lattice": {{"width": 14, "height": 20}}, "replicas": 8,
        "substrate": [{{"height": 15, "site": "absent"}}, {{"x": 5, "width": 7, "y": 11, "height": 4, "site": "free"}},
        {{"x": 1, "width": 2, "y": 1, "height": 14, "site": "free"}}], "thresholds": {{"nucleation_spins": 52}}"#
    ));
    assert_lifetime(&lifetime, (17.66, 0.23), 0.5);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_sealed_pore_that_is_always_full_changes_nothing() {
    let with = |h_b: f64, pore: &str, spins: u32| {
        measured(&format!(
            r#""t": 0.55, "h_b": {h_b}, "walls": "periodic", "lattice": {{"width": 14, "height": 20}}, "replicas": 24,
            "substrate": [{{"y": 12, "height": 8, "site": "down"}}{pore}], "thresholds": {{"nucleation_spins": {spins}}}"#
        ))
    };
    let pore = r#", {"y": 13, "width": 6, "height": 6, "site": "free", "field": 3}"#;
    assert_lifetime(&with(0.4, pore, 112), (9.22, 0.03), 0.2);
    let (beside, alone) = (with(0.15, pore, 150), with(0.15, "", 114));
    assert_estimates_agree(beside.ln_tau, alone.ln_tau);
    assert_estimates_agree(beside.working.n_half, alone.working.n_half);
}

#[test]
#[ignore = "slow; CI runs it"]
fn the_bulk_beside_an_impurity_has_the_rate_of_a_clean_lattice() {
    let clean = r#""temperature": 1.25, "h_b": 0.125, "walls": "periodic", "lattice": {"width": 32, "height": 32},
        "equilibration_mcs": 200, "thresholds": {"nucleation": 0.4}, "replicas": 24"#;
    let impurity = r#""substrate": [{"width": 1, "height": 1, "y": 16, "site": "up"}]"#;
    let (both, alone) = (measured(&format!("{clean}, {impurity}")), measured(clean));
    let channels = &both.working.steps[0].channels;
    let bulk = channels.iter().find(|own| own.zone.kind == ZoneKind::Bulk).unwrap().share;
    let [ln_share, both, alone] = [bulk.map(f64::ln), both.ln_tau, alone.ln_tau];
    let error = [ln_share, both, alone]
        .map(|own| own.standard_error().unwrap())
        .into_iter()
        .fold(0.0, f64::hypot);
    assert_agree(ln_share.value().unwrap(), both.value().unwrap() - alone.value().unwrap(), error);
}

#[test]
#[ignore = "slow; CI runs it"]
fn the_bulk_gets_no_share_of_what_a_pore_nucleates() {
    let lifetime = measured(&format!(
        r#"{BOX}, "temperature": 1, "h_b": 0.186, "lattice": {{"width": 14, "height": 14}}, "thresholds": {{"nucleation": 0.7}},
        "substrate": [{{"height": 7, "site": "absent"}}, {{"width": 4, "y": 1, "height": 6, "site": "free"}}], "replicas": 12"#
    ));
    let channels = lifetime.working.steps.iter().flat_map(|step| &step.channels);
    let of_bulk = channels.filter(|own| own.zone.kind == ZoneKind::Bulk);
    assert!(of_bulk.filter_map(|own| own.share.value()).sum::<f64>() < 0.005);
}

#[test]
#[ignore = "slow; CI runs it"]
fn units_that_settle_in_different_basins_are_pooled() {
    let lifetime = measured(&format!(
        r#"{BOX}, "temperature": 0.8, "h_b": 0.18, "lattice": {{"width": 7, "height": 11}}, "thresholds": {{"nucleation": 0.8}},
        "substrate": [{{"height": 5, "site": "absent"}}, {{"x": 1, "width": 4, "y": 1, "height": 4, "site": "free", "field": 0}},
        {{"y": 10, "height": 1, "field": -1}}], "replicas": 200"#
    ));
    assert_eq!(lifetime.units, 200);
    assert_lifetime(&lifetime, (10.849, 0.011), 0.15);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_second_layer_that_is_slower_than_the_first_is_timed() {
    let lifetime = measured(&format!(
        r#"{BOX}, "temperature": 0.6, "h_b": 0.8, "lattice": {{"width": 6, "height": 4, "depth": 6}}, "thresholds": {{"nucleation": 0.6}},
        "substrate": [{{"height": 1, "site": "absent"}}, {{"y": 1, "height": 1, "field": 1.2}}, {{"y": 3, "height": 1, "field": -1}}]"#
    ));
    assert_lifetime(&lifetime, (16.03, 0.09), 0.2);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_site_that_flips_a_million_times_as_often_does_not_hide_the_bulk() {
    let with = |cavity: &str| {
        measured(&format!(
            r#"{BOX}, "temperature": 0.35, "h_b": 0.6, "lattice": {{"width": 10, "height": 13}}, "replicas": 16,
            "substrate": [{{"height": 3, "site": "down"}}{cavity}], "thresholds": {{"nucleation_spins": 50}}"#
        ))
    };
    let flickering = with(r#", {"y": 1, "width": 1, "height": 1, "site": "free", "field": 3.3}"#);
    assert!(flickering.ln_tau.standard_error().unwrap() < 0.4);
    assert_estimates_agree(flickering.ln_tau, with("").ln_tau);
}

#[test]
fn a_barrier_that_is_crossed_within_a_few_hundred_flips_still_has_its_channel() {
    let lifetime = measured(&format!(
        r#"{BOX}, "temperature": 0.7, "h_b": 1, "lattice": {{"width": 8, "height": 8}}, "thresholds": {{"nucleation": 0.5}}, "replicas": 4"#
    ));
    assert_eq!(lifetime.working.steps[0].channels[0].zone.kind, ZoneKind::Bulk);
}

/// A full pore lasts about as long as the test of stationarity, so some units see it half full on average.
#[test]
#[ignore = "slow; CI runs it"]
fn a_pore_that_empties_while_it_is_being_recognised_is_no_short_cut() {
    let sample = run::<Rate>(&format!(
        r#"{{"measure": "rate", {BOX}, "temperature": 0.5424, "h_b": 0.1753, "lattice": {{"width": 21, "height": 22}}, "replicas": 16,
        "substrate": [{{"height": 6, "site": "absent"}}, {{"height": 1, "site": "down"}}, {{"x": 0, "width": 6, "y": 3, "height": 3, "site": "free"}},
        {{"x": 10, "width": 2, "y": 3, "height": 3, "site": "free"}}], "thresholds": {{"nucleation_spins": 268}}}}"#
    ));
    let ln_tau = |units: &[_]| {
        let records = Vec::from_iter(units.iter().cloned());
        Lifetime::new(&Sample::of(&sample.case, records)).ln_tau
    };
    let halves = [ln_tau(&sample.finished[..8]), ln_tau(&sample.finished[8..])];
    assert!(halves.iter().all(|own| own.standard_error().unwrap() < 1.0), "{halves:?}");
    assert_estimates_agree(halves[0], halves[1]);
}
