//! The committors, the attachment rate and the classical lifetime.

use super::{Curve, Nucleus, measured};
use crate::measure::nucleus::classical::attachment_rate;
use crate::measure::nucleus::committors::Committors;
use crate::measure::rate::Rate;
use crate::sampling::free_energy::becker_doring::BeckerDoring;
use crate::sampling::free_energy::counts::{ClusterCounts, CommittorSample, sample_time};
use crate::sampling::free_energy::top::Top;
use crate::schedule::unit::Measure;
use crate::schedule::unit::tests::run;
use crate::stats::estimate::Estimate;
use crate::stats::tests::assert_agree;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TOP: usize = 100;
/// The deviation of the parabola's Gaussian, in spins.
const SIGMA: f64 = 12.0;

fn parabola() -> Vec<f64> {
    (0..=2 * TOP).map(|size| 40.0 - ((size as f64 - TOP as f64) / SIGMA).powi(2) / 2.0).collect()
}

#[track_caller]
fn assert_sharply(estimate: Estimate, expected: f64, largest_error: f64) {
    let error = estimate.standard_error().unwrap();
    assert!(error < largest_error, "{estimate:?}");
    assert_agree(estimate.value().unwrap(), expected, error);
}

/// The size follows Becker and Döring's own master equation.
#[test]
fn the_attachment_rate_is_that_of_a_size_that_steps_up_and_down() {
    const RATE: f64 = 7.0;
    const STEP_MCS: f64 = 1.0 / 1024.0;
    let curve = parabola();
    let (mut chances, mut time) = (vec![0.0; curve.len()], 0.0);
    chances[TOP] = 1.0;
    let variances = (0..14).map(|sample| {
        while time < sample_time(sample) {
            let flux =
                |n: usize| RATE * (chances[n] - chances[n + 1] * (curve[n + 1] - curve[n]).exp());
            for (size, flux) in Vec::from_iter((0..2 * TOP).map(flux)).into_iter().enumerate() {
                chances[size] -= flux * STEP_MCS;
                chances[size + 1] += flux * STEP_MCS;
            }
            time += STEP_MCS;
        }
        let moment =
            |power| (0..).zip(&chances).map(|(n, p)| p * f64::from(n).powi(power)).sum::<f64>();
        moment(2) - moment(1).powi(2)
    });
    let width = BeckerDoring::new(&curve, TOP).width();
    assert!((width / SIGMA / std::f64::consts::TAU.sqrt() - 1.0).abs() < 1e-6);
    // Steps of one spin differ from diffusion by about 1/σ².
    assert!((attachment_rate(width, variances).unwrap() / RATE - 1.0).abs() < 0.01);
}

#[test]
fn the_spread_of_committors_leaves_out_the_noise_of_their_trials() {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    for spread in [0.0, 0.1, 0.3] {
        let mut shot = || {
            let size = generator.random_range(90..=115);
            let side = if generator.random() { spread } else { -spread };
            let committor = 0.5 + side + 0.015 * (f64::from(size) - 103.0);
            let grown = (0..16).filter(|_| generator.random_bool(committor)).count() as u32;
            CommittorSample { size, trials: 16, grown, critical: None }
        };
        let unit = |_| ClusterCounts {
            weight: 1.0,
            free_energies: Vec::new(),
            top: Top::default(),
            precedes_barrier: false,
            round_trips: 1,
            fixed_sites: Default::default(),
            flux_rate: None,
            shots: Some((0..200).map(|_| shot()).collect()),
        };
        let units: Vec<ClusterCounts> = (0..20).map(unit).collect();
        let committors =
            Committors::new(&Vec::from_iter(&units), BeckerDoring::new(&parabola(), TOP));
        assert_sharply(committors.n_half, 103.0, 0.8);
        assert_sharply(committors.spread, spread, 0.015);
    }
}

/// As T → 0, above H_b = 2, a single spin gains a neighbour at the rate 4 and vanishes at the rate 1. Below that, the
/// critical clusters are the six of three spins. Each of the four bent ones fills its corner at the rate 1 and loses an end
/// at the rate 2, and the two straight ones can only shrink.
#[test]
#[ignore = "slow; CI runs it"]
fn in_the_cold_the_top_and_its_committor_are_those_of_the_smallest_clusters() {
    for (h_b, side, size, energy, shapes, committor) in [
        (2.5, 4, 1.0, 8.0 - 2.0 * 2.5, 1, 4.0 / 5.0),
        (1.4, 8, 3.0, 16.0 - 6.0 * 1.4, 6, 2.0 / 9.0),
    ] {
        let curve = measured(&format!(
            r#""temperature": 0.23, "h_b": {h_b}, "walls": "periodic", "lattice": {{"width": {side}, "height": {side}}}, "thresholds": {{"nucleation": 0.5}}"#
        ));
        assert_eq!(curve.n_star.parts(), [Some(size); 3]);
        assert_sharply(curve.barrier, energy / 0.23 - f64::from(shapes * side * side).ln(), 0.02);
        let at_top = curve.committors.means.iter().find(|&&(own, _)| own == size).unwrap();
        assert_sharply(at_top.1, committor, 0.035);
    }
}

/// The theory is not exact, so it is allowed a fifth. A factor of 2 in the attachment rate would show.
#[test]
#[ignore = "slow; CI runs it"]
fn the_classical_lifetime_is_near_that_of_forward_flux() {
    const ALLOWED: f64 = 0.2;
    let keys = r#""temperature": 1.5, "h_b": 0.2, "walls": "periodic", "lattice": {"width": 24, "height": 24},
        "thresholds": {"nucleation": 0.4}, "equilibration_mcs": 0, "dynamics": "glauber""#;
    let sample = run::<Rate>(&format!(r#"{{"measure": "rate", "replicas": 80, {keys}}}"#));
    let (flux, curve) = (Rate::estimate(&sample, Default::default()).ln_tau, measured(keys));
    let classical = curve.classical.ln_tau;
    let error = flux.standard_error().unwrap().hypot(classical.standard_error().unwrap());
    let excess = classical.value().unwrap() - flux.value().unwrap();
    assert!(error < 0.09 && excess.abs() < ALLOWED + 3.0 * error, "{classical:?} against {flux:?}");
    assert!(curve.committors.spread.high().unwrap() < 0.2);
}

/// The film on the disc forms with no barrier, and the droplet's own is so low that a growing cluster hardly halts there.
#[test]
#[ignore = "slow; CI runs it"]
fn a_low_barrier_is_found_beyond_a_film_that_has_none() {
    let keys = r#""t": 0.6, "b": 9, "h_b": 0.31, "walls": {"h_w1": -0.9}, "lattice": {"width": 20, "height": 16, "depth": 20},
        "thresholds": {"nucleation": 0.3}, "equilibration_mcs": 0"#;
    let sample = run::<Nucleus>(&format!(r#"{{"measure": "nucleus", "replicas": 6, {keys}}}"#));
    let curve = Curve::new(&sample);
    assert!(curve.n_stable.is_some_and(|size| size > 60) && curve.n_star.value().unwrap() > 400.0);
    assert!(curve.units >= 4 && curve.barrier.standard_error().unwrap() < 0.3);
}
