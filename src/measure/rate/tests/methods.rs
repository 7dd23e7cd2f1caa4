//! Direct runs, the choice of method, and trials in vectors.

use super::*;
use crate::sampling::forward_flux::ZoneKind;
use crate::scan::Scan;
use crate::schedule::unit::tests::{assert_uses_vector_and_resumes, run_unit, run_with_saves};

const PORE: &str = r#""temperature": 0.9, "h_b": 0.2, "walls": "periodic", "lattice": {"width": 16, "height": 16}, "equilibration_mcs": 0,
    "substrate": [{"height": 8, "site": "absent"}, {"width": 5, "y": 1, "height": 7, "site": "free"}], "thresholds": {"nucleation": 0.7}"#;
const BULK: &str = r#""t": 0.8, "h_b": 0.085, "walls": "periodic", "lattice": {"width": 32, "height": 32}, "equilibration_mcs": 0,
    "thresholds": {"nucleation": 0.5, "growth": 0.5}"#;

fn case(keys: &str) -> Case {
    Scan::parse(&format!(r#"{{"measure": "rate", {keys}}}"#), "test").unwrap().cases.remove(0)
}

#[test]
fn direct_runs_give_the_master_equations_lifetime() {
    let (t, h_b, up_spins, _, mean, _) = MASTER_EQUATION[0];
    let lifetime = measured_by(
        "direct runs",
        &format!(r#"{}, "replicas": 20"#, small_lattice(t, h_b, up_spins)),
    );
    let error = lifetime.ln_tau.standard_error().unwrap();
    assert!(lifetime.direct_units == 20 && error < 0.03, "{:?}", lifetime.ln_tau);
    assert_agree(lifetime.ln_tau.value().unwrap(), mean.ln(), error);
}

#[test]
fn a_short_lifetime_takes_direct_runs_and_a_long_one_forward_flux() {
    let is_direct = |h_b: f64| {
        let keys = format!(
            r#""t": 0.5, "h_b": {h_b}, "walls": "periodic", "lattice": {{"width": 12, "height": 12}},
            "equilibration_mcs": 0, "thresholds": {{"nucleation": 0.6}}"#
        );
        run_unit::<Rate>(&case(&keys), 0).record.is_direct()
    };
    assert_eq!([0.6, 0.25].map(is_direct), [true, false]);
}

#[test]
fn a_record_is_the_same_whether_its_unit_makes_the_pilot_or_takes_it_from_another() {
    for method in ["forward flux", "direct runs"] {
        let case = case(&format!(r#"{}, "method": "{method}""#, small_lattice(0.4, 0.2, 9)));
        let records =
            [run_in_turn::<Rate>(&case, 3).finished.remove(2), run_unit::<Rate>(&case, 2)];
        let [taken, made] = records.map(|unit| serde_json::to_string(&unit.record).unwrap());
        assert_eq!(taken, made);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn traced_replicas_give_the_steps_and_channels_that_forward_flux_gives() {
    let [direct, flux] = ["direct runs", "forward flux"]
        .map(|method| measured_by(method, &format!(r#"{PORE}, "replicas": 48"#)));
    assert_estimates_agree(direct.ln_tau, flux.ln_tau);
    assert_eq!(direct.working.n_half, Estimate::Undetermined(Reason::NoInterfaces));
    assert!(direct.working.trials.is_empty());
    for number in [0, 1] {
        let [own, other] = [&direct, &flux].map(|lifetime| &lifetime.working.steps[number]);
        assert_estimates_agree(own.ln_mcs, other.ln_mcs);
        assert!(
            own.channels[0].zone.kind != ZoneKind::Bulk
                && own.channels[0].zone.overlaps(&other.channels[0].zone)
        );
    }
    let total: f64 =
        direct.working.steps.iter().map(|step| step.ln_mcs.value().unwrap().exp()).sum();
    assert!((total.ln() - direct.ln_tau.value().unwrap()).abs() < 1e-9);
}

/// Most replicas leave both basins before the test of stationarity has ended. The times are those of 1,000 runs of
/// the calibration's own simulator, with an error of 0.03.
#[test]
#[ignore = "slow; CI runs it"]
fn brief_visits_count_with_their_own_steps() {
    let keys = r#""t": 0.316, "h_b": 0.3028, "walls": "periodic", "lattice": {"width": 14, "height": 15}, "equilibration_mcs": 0,
        "substrate": [{"height": 8, "site": "absent"}, {"width": 4, "y": 1, "height": 7, "site": "free"}],
        "thresholds": {"nucleation": 0.694444}, "replicas": 16"#;
    let steps = measured_by("direct runs", keys).working.steps;
    assert_eq!(steps.len(), 2);
    for (step, ln_mcs) in steps.iter().zip([9.026, 8.498]) {
        let error = step.ln_mcs.standard_error().unwrap();
        assert!(error < 0.2, "{:?}", step.ln_mcs);
        assert_agree(step.ln_mcs.value().unwrap(), ln_mcs, error.hypot(0.03));
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn direct_runs_survive_being_saved_and_give_a_path_to_the_threshold() {
    let case = case(&format!(r#"{PORE}, "method": "direct runs""#));
    assert_eq!(
        run_with_saves::<Rate>(&case, |step| step % 97 == 0),
        run_with_saves::<Rate>(&case, |_| false)
    );
    let path = transition_path(&case, 0).unwrap();
    assert!(path.windows(2).all(|pair| pair[0].time <= pair[1].time));
    assert_eq!(path[path.len() - 1].up_sites.len() as u32, case.setup.nucleation_spins());
    assert!(path.len() > 20, "{}", path.len());
}

#[test]
#[ignore = "slow; CI runs it"]
fn trials_use_a_vector_that_survives_being_saved() {
    assert_uses_vector_and_resumes::<Rate>(&format!(
        r#"{{"measure": "rate", "method": "forward flux", {BULK}}}"#
    ));
}

/// The lifetimes are short enough for thousands of direct runs, so a bias of about a fifth would show.
#[test]
#[ignore = "slow; CI runs it"]
fn trials_in_vectors_give_the_lifetime_of_direct_runs() {
    let cubic = r#""temperature": 2.662, "h_b": 0.72, "walls": "periodic", "lattice": {"width": 12, "height": 12, "depth": 12},
        "equilibration_mcs": 0, "thresholds": {"nucleation": 0.4, "growth": 0.4}"#;
    let pinned = r#""t": 0.4, "b": 15, "h_b": 0.113, "lattice": {"width": 140, "height": 80}, "equilibration_mcs": 500,
        "thresholds": {"nucleation": 0.1, "growth": 0.1}"#;
    for keys in [BULK, cubic, pinned] {
        let flux = run::<Rate>(&format!(
            r#"{{"measure": "rate", "method": "forward flux", {keys}, "replicas": 100}}"#
        ));
        let ln_tau = Lifetime::new(&flux).ln_tau;
        assert!(ln_tau.standard_error().unwrap() < 0.06, "{ln_tau:?}");
        assert_estimates_agree(ln_tau, direct(&format!(r#"{keys}, "engine": "lanes""#), 2048));
    }
}
