use super::*;
use crate::lattice::engine::tests::MASTER_EQUATION;
use crate::measure::kinetics::Kinetics;
use crate::sampling::forward_flux::Obstacle;
use crate::schedule::unit::tests::{run, run_in_turn};
use crate::stats::Moments;
use crate::stats::estimate::{Estimate, Reason, Z_95};
use crate::stats::tests::{assert_agree, assert_covers, assert_estimates_agree};

mod methods;
mod substrates;

/// By forward flux sampling.
fn measured(keys: &str) -> Lifetime {
    measured_by("forward flux", keys)
}

fn measured_by(method: &str, keys: &str) -> Lifetime {
    Lifetime::new(&run::<Rate>(&format!(r#"{{"measure": "rate", "method": "{method}", {keys}}}"#)))
}

fn small_lattice(t: f64, h_b: f64, up_spins: u32) -> String {
    let density = f64::from(up_spins) / 12.0;
    format!(
        r#""t": {t}, "b": 2, "h_b": {h_b}, "lattice": {{"width": 4, "height": 3}}, "equilibration_mcs": 0, "thresholds": {{"nucleation": {density}}}"#
    )
}

#[test]
#[ignore = "slow; CI runs it"]
fn lifetime_is_the_master_equations() {
    for (t, h_b, up_spins, dynamics, mean, _) in MASTER_EQUATION {
        let dynamics = serde_json::json!(dynamics);
        // A unit that has to sample a barrier is dearer, and more precise.
        let replicas = if mean > 1e4 { 900 } else { 2500 };
        let ln_tau = measured(&format!(
            r#"{}, "dynamics": {dynamics}, "replicas": {replicas}"#,
            small_lattice(t, h_b, up_spins)
        ))
        .ln_tau;
        assert!(ln_tau.standard_error().unwrap() < 0.025);
        assert_agree(ln_tau.value().unwrap(), mean.ln(), ln_tau.standard_error().unwrap());
    }
}

/// With this seed, the quantiles of one unit's channels exclude each other.
#[test]
fn a_basin_whose_droplet_is_there_half_of_the_time_gives_the_lifetime_of_direct_runs() {
    let system = r#""t": 0.527, "b": 3, "h_b": 0.08362, "lattice": {"width": 3, "height": 4}, "dynamics": "glauber",
        "equilibration_mcs": 0, "thresholds": {"nucleation": 0.791667, "growth": 0.791667}, "seed": 3789244424"#;
    assert_estimates_agree(measured(system).ln_tau, direct(system, 2000));
}

/// The site's spin crosses λ_0 of the count of up spins thousands of times for each spin on the top wall that does.
#[test]
#[ignore = "slow; CI runs it"]
fn a_site_that_often_flips_does_not_hide_the_nuclei_elsewhere() {
    let ln_tau = |b: u32| {
        measured(&format!(
            r#""t": 0.18, "b": {b}, "h_b": 0.11, "lattice": {{"width": 4, "height": 6}}, "equilibration_mcs": 0,
            "walls": {{"h_w1": 0.1, "h_w2": -1.655, "h_w3": 1.9}}, "thresholds": {{"nucleation_spins": 8}}"#
        ))
        .ln_tau
    };
    let with_site = ln_tau(1);
    assert!(with_site.standard_error().unwrap() < 0.15);
    assert_estimates_agree(with_site, ln_tau(0));
}

#[test]
#[ignore = "slow; CI runs it"]
fn interval_of_the_default_units_covers_the_master_equations_lifetime() {
    let (t, h_b, up_spins, _, mean, _) = MASTER_EQUATION[2];
    let scan = crate::scan::Scan::parse(
        &format!(
            r#"{{"measure": "rate", "method": "forward flux", {}}}"#,
            small_lattice(t, h_b, up_spins)
        ),
        "test",
    )
    .unwrap();
    assert_covers(mean.ln(), 100, |seed| {
        let mut case = scan.cases[0].clone();
        case.identity.seed = seed;
        Lifetime::new(&run_in_turn::<Rate>(&case, scan.budget.replicas)).ln_tau
    });
}

#[test]
#[ignore = "slow; CI runs it"]
fn lifetime_agrees_with_direct_runs_with_and_without_a_barrier() {
    let pinned = r#""t": 0.4, "b": 13, "lattice": {"width": 64, "height": 40}"#;
    let periodic = r#""t": 0.8, "walls": "periodic", "lattice": {"width": 30, "height": 30}, "equilibration_mcs": 50"#;
    for (system, h_b, threshold, sampled) in
        [(pinned, 0.135, 0.1, true), (pinned, 0.2, 0.1, false), (periodic, 0.11, 0.5, true)]
    {
        let keys = format!(
            r#"{system}, "h_b": {h_b}, "thresholds": {{"nucleation": {threshold}, "growth": {threshold}}}"#
        );
        let lifetime = measured(&format!(r#"{keys}, "replicas": 32"#));
        assert_eq!(lifetime.sampled > 0, sampled);
        assert_estimates_agree(lifetime.ln_tau, direct(&keys, 400));
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn hopeless_barriers_are_explained() {
    let hopeless = measured(r#""t": 0.4, "b": 5, "h_b": 0.001, "replicas": 1"#);
    assert_eq!(hopeless.ln_tau, Estimate::Undetermined(Reason::TooRare));
}

/// As T → 0, three spins are first up when one of the six neighbours of a pair turns up. There are two pairs for each
/// site, so the rate per site is 12 e^(−(16 − 6H_b)/T). Here each of those flips is a million times as slow as its reverse.
#[test]
fn flips_that_no_trial_could_wait_for_give_the_limit_at_low_temperature() {
    let (temperature, h_b) = (0.25, 0.2);
    let lifetime = measured(&format!(
        r#""temperature": {temperature}, "h_b": {h_b}, "walls": "periodic", "lattice": {{"width": 9, "height": 9}}, "thresholds": {{"nucleation_spins": 3}}, "equilibration_mcs": 0, "replicas": 24"#
    ));
    let error = lifetime.ln_tau.standard_error().unwrap();
    assert!(error < 0.05, "{:?}", lifetime.ln_tau);
    let exact = (16.0 - 6.0 * h_b) / temperature - f64::ln(12.0 * 81.0);
    assert_agree(lifetime.ln_tau.value().unwrap(), exact, error);
}

/// ln τ from `replicas` direct runs.
fn direct(keys: &str, replicas: u32) -> Estimate {
    let sample =
        run::<Kinetics>(&format!(r#"{{{keys}, "replicas": {replicas}, "observation_mcs": 1e12}}"#));
    let times = Moments::of(sample.records().map(|record| record.watched));
    Estimate::around(times.mean.ln(), Z_95 * times.standard_error() / times.mean)
}

/// The top wall alone gives a lifetime of e^21.4 MCS here, and the patch alone e^35.
#[test]
#[ignore = "slow; CI runs it"]
fn a_pinned_droplet_does_not_hide_a_quicker_nucleus() {
    let system = r#""t": 0.4, "h_b": 0.05, "lattice": {"width": 100, "height": 40}, "thresholds": {"nucleation": 0.3}, "equilibration_mcs": 500, "replicas": 6"#;
    let ln_tau = |patch: &str| {
        let lifetime = measured(&format!("{system}, {patch}"));
        assert_eq!(lifetime.working.steps[0].channels[0].zone.bounds[1], [39, 39]);
        lifetime.ln_tau
    };
    let alone = ln_tau(r#""b": 0, "walls": {"h_w1": 0.55}"#);
    assert_estimates_agree(ln_tau(r#""b": 25, "walls": {"h_w1": 0.55}"#), alone);
    assert_estimates_agree(
        ln_tau(r#""b": 75, "walls": {"h_w1": 0.55, "h_w2": 0.9, "h_w3": -0.9}"#),
        alone,
    );
}

#[test]
#[ignore = "slow; CI runs it"]
fn rates_of_two_patches_add_and_each_has_its_share() {
    let system = r#""t": 0.35, "h_b": 0.2, "lattice": {"width": 40, "height": 12}, "thresholds": {"nucleation": 0.35}, "equilibration_mcs": 100, "replicas": 24"#;
    let patch = |x: u32, width: u32, field: f64| {
        format!(r#"{{"x": {x}, "width": {width}, "height": 1, "field": {field}}}"#)
    };
    let on = |patches: &[String]| {
        measured(&format!(r#"{system}, "substrate": [{}]"#, patches.join(",")))
    };
    let patches = [patch(3, 7, 1.3), patch(23, 7, 1.1)];
    let [first, second] = [0, 1].map(|k| on(&patches[k..=k]).ln_tau);
    let [rate_1, rate_2] = [first, second].map(|ln_tau| (-ln_tau.value().unwrap()).exp());
    let [error_1, error_2] = [first, second].map(|ln_tau| ln_tau.standard_error().unwrap());
    let (both, share) = (on(&patches), rate_1 / (rate_1 + rate_2));
    let error = (share * error_1).hypot((1.0 - share) * error_2);
    assert!((0.2..0.8).contains(&share), "{share}");
    assert_estimates_agree(both.ln_tau, Estimate::around(-(rate_1 + rate_2).ln(), Z_95 * error));
    let own = both.working.steps[0]
        .channels
        .iter()
        .find(|channel| channel.zone.bounds[0] == [3, 9])
        .unwrap();
    let error = share * (1.0 - share) * error_1.hypot(error_2);
    assert_agree(
        own.share.value().unwrap(),
        share,
        error.hypot(own.share.standard_error().unwrap()),
    );
    assert!(own.nuclei.iter().all(|at| (2.0..11.0).contains(&at[0])));
    // A critical nucleus is about eight rows tall. Nuclei in the bulk would have a mean height of 5.5.
    assert!(Moments::of(own.nuclei.iter().map(|at| f64::from(at[1]))).mean < 5.0);
}

#[test]
#[ignore = "slow; CI runs it"]
fn times_of_a_pore_that_fills_and_then_spills_add() {
    let pore = r#""temperature": 0.9, "h_b": 0.2, "walls": "periodic", "lattice": {"width": 16, "height": 16}, "equilibration_mcs": 0,
        "substrate": [{"height": 8, "site": "absent"}, {"width": 5, "y": 1, "height": 7, "site": "free"}]"#;
    let until = |density: f64| {
        format!(r#"{pore}, "thresholds": {{"nucleation": {density}, "growth": {density}}}"#)
    };
    let lifetime = measured(&format!(r#"{}, "replicas": 16"#, until(0.7)));
    let [filling, spilling] = [0, 1].map(|number| &lifetime.working.steps[number]);
    assert_eq!(spilling.gain.unwrap().bounds, [[5, 9], [1, 7], [0, 0]]);
    assert_estimates_agree(lifetime.ln_tau, direct(&until(0.7), 200));
    // Each time that the pore empties, it must fill again.
    let visits = 1.0 / (1.0 - spilling.back_chance.value().unwrap());
    let one_filling = filling.ln_mcs.map(|ln_mcs| ln_mcs - visits.ln());
    assert_estimates_agree(one_filling, direct(&until(0.2), 400));
    let total: f64 =
        lifetime.working.steps.iter().map(|step| step.ln_mcs.value().unwrap().exp()).sum();
    assert!((total.ln() - lifetime.ln_tau.value().unwrap()).abs() < 1e-9);
}

/// In the calibration's own simulator, this pore empties again 98% of the time. With this seed, one unit
/// recognises the empty pore, and the other seven recognise only the full one.
#[test]
fn returns_to_a_step_that_is_too_brief_to_recognise_are_not_reported_as_none() {
    let lifetime = measured(
        r#""t": 0.3861, "b": 0, "h_b": 0.2394, "walls": "periodic", "lattice": {"width": 14, "height": 12}, "dynamics": "glauber",
        "equilibration_mcs": 0, "thresholds": {"nucleation": 0.695455, "growth": 0.695455}, "replicas": 8, "seed": 370844427,
        "substrate": [{"x": 0, "width": 14, "y": 0, "height": 5, "site": "absent"}, {"x": 0, "width": 3, "y": 1, "height": 4, "site": "free"}]"#,
    );
    assert_eq!(lifetime.working.steps[1].back_chance.reason(), Some(Reason::UnseenReturns));
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_second_site_that_is_far_slower_or_in_plain_view_is_no_obstacle() {
    let system = r#""t": 0.4, "h_b": 0.12, "lattice": {"width": 48, "height": 24}, "thresholds": {"nucleation": 0.4}, "equilibration_mcs": 500, "replicas": 12"#;
    let ln_tau = |b: u32, h_w1: f64| {
        measured(&format!(r#"{system}, "b": {b}, "walls": {{"h_w1": {h_w1}}}"#)).ln_tau
    };
    for (both, alone) in [(ln_tau(13, 0.05), ln_tau(13, -0.9)), (ln_tau(2, 0.55), ln_tau(0, 0.55))]
    {
        assert_estimates_agree(both, alone);
    }
}

#[test]
fn a_few_stopped_units_are_counted_and_many_void_the_point() {
    let keys = format!(
        r#"{{"measure": "rate", "method": "forward flux", {}}}"#,
        small_lattice(0.3, 0.1, 9)
    );
    let mut sample = run::<Rate>(&keys);
    let mut stop = |units: usize| {
        let stopped = sample.finished.iter_mut().take(units);
        stopped.for_each(|unit| unit.record.obstacle = Some(Obstacle::NoProgress));
        Lifetime::new(&sample)
    };
    let (few, many) = (stop(3), stop(4));
    assert_eq!((few.units, few.stopped.count(), few.ln_tau.reason()), (29, 3, None));
    assert_eq!(many.ln_tau, Estimate::Undetermined(Reason::NoProgress));
}

const WARM: &str = r#""t": 0.8, "h_b": 0.07, "walls": "periodic", "lattice": {"width": 20, "height": 20}, "equilibration_mcs": 50, "thresholds": {"nucleation": 0.5, "growth": 0.5}"#;

#[test]
#[ignore = "slow; CI runs it"]
fn a_warm_bulk_has_the_lifetime_of_direct_runs() {
    let direct = run::<Kinetics>(&format!(r#"{{{WARM}, "engine": "lanes", "replicas": 2048}}"#));
    let times = Moments::of(direct.records().map(|record| record.watched));
    let ln_tau = measured(&format!(r#"{WARM}, "replicas": 300"#)).ln_tau;
    let error = ln_tau.standard_error().unwrap().hypot(times.standard_error() / times.mean);
    assert!(error < 0.05);
    assert_agree(ln_tau.value().unwrap(), times.mean.ln(), error);
}
