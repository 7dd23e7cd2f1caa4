use super::*;
use crate::parallel::map_indices;
use crate::sampling::Setup;
use crate::sampling::Threshold;
use crate::sampling::density::region;
use crate::sampling::tests::finish;
use crate::scan::Scan;
use crate::schedule::unit::Recorded;
use crate::schedule::unit::tests::{assert_uses_vector_and_resumes, run};
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::tests::{assert_agree, assert_estimates_agree};

fn measured(keys: &str) -> Shape {
    let sample = run::<Droplet>(&format!(r#"{{"measure": "droplet", "t": 0.4, {keys}}}"#));
    Shape::new(&sample)
}

#[track_caller]
fn assert_matches(estimate: Estimate, expected: f64, its_error: f64) {
    assert_agree(
        estimate.value().unwrap(),
        expected,
        estimate.standard_error().unwrap().hypot(its_error),
    );
}

/// Time averages from an independent C simulator in a box of 91 × 50, where the wall and the bulk
/// add 0.8 up spins. It gave errors for the counts only; the others' are scaled from those.
#[test]
#[ignore = "slow; CI runs it"]
fn droplet_matches_an_independent_simulator() {
    let cases = [(0.0, 14.51, 0.06, 10.59, 0.2461), (0.02, 76.8, 0.9, 26.5, 0.629)];
    for (h_b, up_spins, error, b_eff, centre) in cases {
        let shape =
            measured(&format!(r#""b": 51, "h_b": {h_b}, "observation_mcs": 5e5, "replicas": 16"#));
        assert_matches(shape.delta_m, up_spins - 0.8, f64::hypot(error, 0.05));
        assert_matches(shape.b_eff, b_eff, b_eff * error / up_spins);
        assert_matches(shape.profiles.unwrap().centre[0], centre, centre * error / up_spins);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn fast_engine_gives_the_reference_engines_droplet() {
    let system = r#""b": 13, "h_b": 0.08, "lattice": {"width": 60, "height": 32}, "observation_mcs": 4e4, "equilibration_mcs": 0, "replicas": 24"#;
    let [fast, reference] =
        ["fast", "reference"].map(|engine| measured(&format!(r#"{system}, "engine": "{engine}""#)));
    for (fast, reference) in [
        (fast.delta_m, reference.delta_m),
        (fast.b_eff, reference.b_eff),
        (fast.h_eff, reference.h_eff),
    ] {
        assert_matches(fast, reference.value().unwrap(), reference.standard_error().unwrap());
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn an_escape_is_counted_and_left_out_of_the_average() {
    let scan = r#"{"measure": "droplet", "t": 0.4, "b": 25, "h_b": 0.066, "observation_mcs": 3e5}"#;
    let shared = Scan::parse(scan, "test").unwrap().cases.remove(0);
    let [early, late] = [0.02, 0.3].map(|density| {
        let case = Case {
            setup: Setup { nucleation: Threshold::Density(density), ..shared.setup.clone() },
            ..shared
        };
        let finished = map_indices(32, |index| {
            let mut unit = TimeAverage::new(&case.setup, Options::default(), shared.stream(index));
            let record = finish(|| Droplet::advance(&mut unit));
            Recorded { index, stream_version: 2, record }
        });
        Shape::new(&Sample::of(&case, finished))
    });
    assert!(early.escaped > 8 && early.escaped < 32);
    // The same trajectories, followed to fifteen times the size, give the same droplet.
    assert_eq!(early.delta_m, late.delta_m);
    let still_growing = measured(r#""b": 51, "h_b": 0.08, "observation_mcs": 1400, "replicas": 4"#);
    assert_eq!((still_growing.escaped, still_growing.delta_m.value()), (0, None));
    let above_spinodal = measured(r#""b": 25, "h_b": 0.1, "replicas": 4"#);
    assert_eq!((above_spinodal.escaped, above_spinodal.delta_m.value()), (4, None));
}

#[test]
fn lengths_and_angle_of_known_fields_are_recovered() {
    let scan =
        Scan::parse(r#"{"measure": "droplet", "t": 0.4, "b": 51, "h_b": 0}"#, "test").unwrap();
    let shape_of = |density: &dyn Fn(f64, f64) -> f64| {
        let (case, lattice) = (&scan.cases[0], scan.cases[0].setup.model.lattice);
        let positions = region(&case.setup.model).sites(lattice).map(|site| lattice.position(site));
        let sums = positions
            .map(|[column, row, _]| {
                (1e9 * density(f64::from(column) - 226.0, f64::from(row + 1))) as u32
            })
            .collect();
        let record =
            Record { samples: 1_000_000_000, interval_mcs: 1.0, sums, ..Record::default() };
        Shape::new(&Sample::of(case, vec![Recorded { index: 0, stream_version: 1, record }]))
    };
    let step = shape_of(&|_, y| 1.0 / (1.0 + ((y - 10.7) / 3.0).exp()));
    assert!((step.h_eff.value().unwrap() - 10.7).abs() < 0.1);
    for height in [2.6, 5.3, 5.5, 6.0] {
        let sharp = shape_of(&|_, y| 1.0 / (1.0 + ((y - height) / 0.5).exp()));
        assert!((sharp.h_eff.value().unwrap() - height).abs() < 0.1, "{:?}", sharp.h_eff);
    }
    let decay = shape_of(&|_, y| (-y / 0.8).exp());
    assert!(!decay.has_inflection && (decay.h_eff.value().unwrap() - 0.8).abs() < 1e-4);
    let wedge = shape_of(&|x, y| (20.0 - y / 0.5f64.tan() - x.abs()).clamp(0.0, 1.0));
    assert!((wedge.theta_eff.value().unwrap() - 0.5).abs() < 1e-6);
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_short_observation_gives_the_settled_droplet_and_a_drifting_one_is_named() {
    let system = r#""b": 25, "h_b": 0.055, "equilibration_mcs": 0"#;
    let long = measured(&format!(r#"{system}, "observation_mcs": 2e5"#)).delta_m;
    let short = format!(r#"{system}, "observation_mcs": 500, "replicas": 64"#);
    assert_matches(measured(&short).delta_m, long.value().unwrap(), long.standard_error().unwrap());
    let unsettled = measured(&format!(r#"{short}, "settling_mcs": 50"#));
    assert_eq!(unsettled.delta_m, Estimate::Undetermined(Reason::Drifting));
}

#[test]
fn a_spin_or_two_on_the_patch_have_no_angle() {
    let shape = measured(r#""b": 13, "h_b": 0, "observation_mcs": 1e5"#);
    assert!(shape.delta_m.value().unwrap() < 2.0);
    assert_eq!(shape.theta_eff, Estimate::Undetermined(Reason::NoContour));
}

fn warm(keys: &str) -> String {
    let system = r#""t": 0.6, "b": 6, "walls": {"h_w3": 1.2}, "lattice": {"width": 14, "height": 8}, "observation_mcs": 2e5, "equilibration_mcs": 0"#;
    format!(r#"{{"measure": "droplet", {system}, "thresholds": {{"nucleation": 0.7}}, {keys}}}"#)
}

#[test]
fn a_warm_droplet_runs_in_a_vector_that_can_be_saved() {
    assert_uses_vector_and_resumes::<Droplet>(&warm(r#""h_b": 0.03"#));
}

#[test]
#[ignore = "slow; CI runs it"]
fn copies_in_a_vector_give_the_shape_and_the_escapes_of_one_long_run() {
    const REPLICAS: f64 = 200.0;
    let [together, alone] = ["fast", "full"].map(|engine| {
        let keys = format!(r#""h_b": 0.045, "replicas": {REPLICAS}, "engine": "{engine}""#);
        Shape::new(&run::<Droplet>(&warm(&keys)))
    });
    assert_estimates_agree(together.b_eff, alone.b_eff);
    let [together, alone] = [together, alone].map(|shape| shape.escaped as f64 / REPLICAS);
    assert!((0.2..0.8).contains(&alone), "{alone}");
    assert_agree(together, alone, (2.0 * alone * (1.0 - alone) / REPLICAS).sqrt());
}
