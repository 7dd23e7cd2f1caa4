//! F(n), against sums over states and against plain runs.

use super::{Curve, measured};
use crate::lattice::engine::{Engine, EngineKind, Until, for_each_cluster};
use crate::lattice::model::{Model, Site};
use crate::stats::Moments;
use crate::stats::tests::assert_agree;
use std::collections::BTreeSet;

/// F(n) from n = 1, by a sum over every state. Its energy comes from the bonds, not from any flip rate.
fn enumerated(model: &Model, h_b: f64, top: usize) -> Vec<f64> {
    let (kinds, fields) = (model.substrate.sites(model.lattice), model.fields());
    let free: Vec<u32> =
        (0..model.lattice.sites()).filter(|&site| kinds[site as usize] == Site::Free).collect();
    let mut sums = vec![0.0; free.len() + 1];
    for state in 0..1u32 << free.len() {
        let up: Vec<u32> = (0..)
            .zip(&free)
            .filter(|(bit, _)| state >> bit & 1 == 1)
            .map(|(_, &site)| site)
            .collect();
        let bond = |other: u32| match kinds[other as usize] {
            Site::Free => -f64::from(u8::from(!up.contains(&other))),
            solid => f64::from(solid as i8),
        };
        let gain = |&site: &u32| {
            2.0 * (h_b + fields.at(site) + model.neighbours(site).map(bond).sum::<f64>())
        };
        let (weight, mut sizes) =
            ((up.iter().map(gain).sum::<f64>() / model.temperature()).exp(), vec![0]);
        for_each_cluster(model, &up, |cluster| sizes.push(cluster.len()));
        let largest = sizes.iter().copied().fold(0, usize::max);
        sizes
            .iter()
            .filter(|&&size| largest <= top.max(size))
            .for_each(|&size| sums[size] += weight);
    }
    sums[1..].iter().map(|sum| (sums[0] / sum).ln()).collect()
}

#[track_caller]
fn assert_curve(curve: &Curve, exact: &[f64], largest_error: f64) {
    for (free_energy, &exact) in curve.free_energies.iter().zip(exact) {
        let error = free_energy.standard_error().unwrap();
        assert!(error < largest_error, "{free_energy:?}");
        assert_agree(free_energy.value().unwrap(), exact, error);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn free_energy_is_the_sum_over_all_states_of_a_tiny_lattice() {
    for keys in [
        r#""temperature": 1.5, "h_b": 0.3, "walls": "periodic", "lattice": {"width": 4, "height": 4}"#,
        r#""temperature": 0.23, "h_b": 0.35, "walls": "periodic", "lattice": {"width": 4, "height": 4}"#,
        r#""temperature": 0.8, "h_b": 0.25, "b": 2, "lattice": {"width": 5, "height": 3}, "dynamics": "glauber""#,
        r#""temperature": 0.9, "h_b": 0.3, "walls": "periodic", "lattice": {"width": 4, "height": 4},
           "substrate": [{"x": 0, "width": 1, "height": 1, "site": "absent"}, {"x": 2, "y": 2, "width": 1, "height": 1, "field": 2.5}]"#,
        r#""temperature": 1.0, "h_b": 0.6, "b": 1, "lattice": {"width": 3, "height": 3, "depth": 3},
           "substrate": [{"y": 2, "height": 1, "site": "down"}]"#,
    ] {
        let curve = measured(&format!(r#"{keys}, "thresholds": {{"nucleation": 1}}"#));
        let top = curve.n_star.value().or(curve.n_star.low()).unwrap() as usize;
        let exact = enumerated(&curve.case.setup.model, curve.case.setup.h_b, top);
        assert!(curve.free_energies.len() >= top && top > 2, "{keys}");
        assert_curve(&curve, &exact, 0.02);
    }
}

/// For each size from 1, the sum of e^(−2·perimeter/T) over the fixed polyominoes.
fn polyomino_sums(temperature: f64, largest: usize) -> Vec<f64> {
    let around = |(x, y): (i8, i8)| [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)];
    let outside = |shape: &[(i8, i8)]| {
        Vec::from_iter(shape.iter().copied().flat_map(around).filter(|site| !shape.contains(site)))
    };
    let grown = |shape: &[(i8, i8)], site: (i8, i8)| {
        let mut sites = [shape, &[site]].concat();
        sites.sort_unstable();
        Vec::from_iter(sites.iter().map(|(x, y)| (x - sites[0].0, y - sites[0].1)))
    };
    let mut shapes = BTreeSet::from([vec![(0, 0)]]);
    let next_sum = |_| {
        let sum = shapes
            .iter()
            .map(|shape| (-2.0 * outside(shape).len() as f64 / temperature).exp())
            .sum();
        shapes = shapes
            .iter()
            .flat_map(|shape| outside(shape).into_iter().map(|site| grown(shape, site)))
            .collect();
        sum
    };
    (0..largest).map(next_sum).collect()
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_dilute_vapours_clusters_are_the_sum_over_polyominoes() {
    let (temperature, h_b, sites) = (0.6, 0.4, 400.0);
    let curve = measured(
        r#""temperature": 0.6, "h_b": 0.4, "walls": "periodic", "lattice": {"width": 20, "height": 20}, "thresholds": {"nucleation": 0.5}"#,
    );
    let sums = (1..).zip(polyomino_sums(temperature, 9));
    let exact: Vec<f64> = sums
        .map(|(size, sum)| -(sites * sum).ln() - 2.0 * f64::from(size) * h_b / temperature)
        .collect();
    assert!(curve.free_energies.len() > exact.len() && curve.n_stable.is_none());
    assert_curve(&curve, &exact, 0.03);
}

/// The droplet is common and its escape is not, so plain runs see the whole metastable state.
#[test]
#[ignore = "slow; CI runs it"]
fn clusters_beside_and_on_a_patch_are_those_of_plain_runs() {
    const SAMPLES: u32 = 4000;
    const BANDS: [(usize, usize); 6] = [(1, 1), (2, 2), (3, 5), (6, 12), (13, 24), (25, 40)];
    let curve = measured(
        r#""t": 0.5, "b": 9, "h_b": 0.085, "walls": {"h_w1": -0.9, "h_w3": 1.2}, "lattice": {"width": 32, "height": 24}, "thresholds": {"nucleation": 0.12}"#,
    );
    let (case, model) = (&curve.case, &curve.case.setup.model);
    let plain_counts = |index: u32| {
        let (mut engine, mut counts) = (
            Engine::new(EngineKind::Full, model, None, case.stream(100 + index)),
            [0.0; BANDS.len()],
        );
        engine.quench(case.setup.h_b);
        for sample in 0..SAMPLES {
            engine.run_through(Until::time(2000.0 + 25.0 * f64::from(sample)));
            for_each_cluster(model, &engine.configuration().up_sites, |cluster| {
                let band =
                    BANDS.iter().position(|&(least, most)| (least..=most).contains(&cluster.len()));
                if let Some(band) = band {
                    counts[band] += f64::from(SAMPLES).recip();
                }
            });
        }
        counts
    };
    let plain: Vec<_> = (0..16).map(plain_counts).collect();
    for (band, (least, most)) in BANDS.into_iter().enumerate() {
        let (own, counted) = (
            &curve.free_energies[least - 1..most],
            Moments::of(plain.iter().map(|counts| counts[band])),
        );
        let count =
            |free_energy: &crate::stats::estimate::Estimate| (-free_energy.value().unwrap()).exp();
        // Neighbouring sizes err together.
        let error: f64 = own.iter().map(|own| count(own) * own.standard_error().unwrap()).sum();
        assert!(error < 0.05 * counted.mean, "{error} of {}", counted.mean);
        assert_agree(
            own.iter().map(count).sum(),
            counted.mean,
            error.hypot(counted.standard_error()),
        );
    }
}
