//! The engines against the master equation, and against each other.

use super::*;
use crate::model::{Dynamics, Lattice, WallFields};
use crate::stats::Moments;
use crate::stats::tests::{assert_agree, assert_same_distribution};
use rayon::prelude::*;

const KINDS: [EngineKind; 3] = [EngineKind::Fast, EngineKind::Full, EngineKind::Reference];

/// First passage from all spins down on 4 × 3 sites with b = 2, solved from the master equation:
/// t, H_b, up spins, dynamics, mean and deviation.
pub const MASTER_EQUATION: [(f64, f64, u32, Dynamics, f64, f64); 3] = [
    (0.5, 0.3, 6, Dynamics::Metropolis, 271.653, 267.886),
    (0.5, 0.3, 6, Dynamics::Glauber, 343.602, 339.020),
    (0.3, 0.1, 9, Dynamics::Metropolis, 1_550_647.7, 1_550_637.1),
];

fn model(t: f64, b: u32, width: u32, height: u32) -> Model {
    Model { lattice: Lattice { width, height }, ..Model::paper(t, b) }
}

fn quenched(kind: EngineKind, model: Model, h_b: f64, threshold: u32, index: u32) -> Engine {
    let stream =
        Stream::new([kind as u64, f64::to_bits(model.t), f64::to_bits(h_b), model.b.into()], index);
    let mut engine = Engine::new(kind, model, WindowTerms::new(&model, h_b, threshold), stream);
    engine.quench(h_b);
    engine
}

fn passage_times(
    kind: EngineKind,
    model: Model,
    h_b: f64,
    threshold: u32,
    replicas: u32,
) -> Vec<f64> {
    let passage = |index| {
        let mut engine = quenched(kind, model, h_b, threshold, index);
        assert_eq!(engine.run_through(Until::time(1e12).or_at_least(threshold)), Stop::Above);
        assert_eq!(engine.up_spins(), threshold);
        engine.time()
    };
    (0..replicas).into_par_iter().map(passage).collect()
}

#[test]
fn every_engine_reproduces_the_master_equation() {
    for (t, h_b, up_spins, dynamics, mean, deviation) in MASTER_EQUATION {
        for kind in KINDS {
            let replicas = match (t < 0.4, kind) {
                (true, EngineKind::Reference) => 40,
                (true, _) => 1500,
                _ => 40_000,
            };
            let times = Moments::of(passage_times(
                kind,
                Model { dynamics, ..model(t, 2, 4, 3) },
                h_b,
                up_spins,
                replicas,
            ));
            let error = deviation / f64::from(replicas).sqrt();
            assert_agree(times.mean, mean, error);
            // The times are nearly exponential, whose sample deviation is √2 times noisier.
            assert_agree(times.deviation(), deviation, error * 2f64.sqrt());
        }
    }
}

fn assert_engines_agree(model: Model, h_b: f64, threshold: u32, replicas: u32) {
    let [fast, full, reference] =
        KINDS.map(|kind| passage_times(kind, model, h_b, threshold, replicas));
    assert_same_distribution(&fast, &reference);
    assert_same_distribution(&full, &reference);
}

#[test]
fn engines_agree_on_both_sides_of_the_windows_switch() {
    let model = model(0.4, 15, 56, 30);
    assert!(WindowTerms::new(&model, 0.13, 170).is_some());
    assert_engines_agree(model, 0.13, 170, 400);
    assert!(WindowTerms::new(&model, 0.25, 170).is_none());
    assert_engines_agree(model, 0.25, 170, 400);
}

#[test]
fn engines_agree_where_something_other_than_the_patch_nucleates() {
    let walls = |h_w1, h_w2| Some(WallFields { h_w1, h_w2, h_w3: 0.1 });
    let top_wall = Model { walls: walls(0.8, -0.9), ..model(0.4, 3, 32, 28) };
    let outer_wall = Model { walls: walls(-0.9, 0.8), ..top_wall };
    let bulk = Model { walls: walls(-0.9, -0.9), t: 0.6, ..top_wall };
    let periodic = Model { walls: None, dynamics: Dynamics::Glauber, t: 0.8, ..top_wall };
    for (model, h_b) in [(top_wall, 0.15), (outer_wall, 0.15), (bulk, 0.35), (periodic, 0.15)] {
        assert!(WindowTerms::new(&model, h_b, 300).is_none());
        assert_engines_agree(model, h_b, 300, 400);
    }
}

#[test]
fn window_agrees_with_the_whole_lattice_to_a_percent() {
    let model = model(0.44, 21, 120, 80);
    assert!(WindowTerms::new(&model, 0.1, 500).is_some());
    let [fast, full] =
        [EngineKind::Fast, EngineKind::Full].map(|kind| passage_times(kind, model, 0.1, 500, 3000));
    assert_same_distribution(&fast, &full);
}

#[test]
fn window_agrees_with_the_whole_lattice_across_a_barrier() {
    let (model, h_b, threshold) = (model(0.4, 17, 60, 30), 0.104, 250);
    let [fast, full] = [EngineKind::Fast, EngineKind::Full]
        .map(|kind| passage_times(kind, model, h_b, threshold, 1200));
    let times = Moments::of(fast.iter().copied());
    assert!(times.deviation() > 0.8 * times.mean, "the wait is not exponential: {times:?}");
    assert!(WindowTerms::new(&model, h_b, threshold).unwrap().expiry > 3.0 * times.mean);
    assert_same_distribution(&fast, &full);
}

#[test]
fn window_counts_the_spins_that_it_leaves_out() {
    let [fast, full] = [EngineKind::Fast, EngineKind::Full].map(|kind| {
        let mut engine = quenched(kind, Model::paper(0.44, 3), 0.05, 1359, 0);
        Moments::of((1..=3000).map(|sample| {
            engine.run_through(Until::time(10.0 * f64::from(sample)));
            f64::from(engine.up_spins())
        }))
    });
    assert!(fast.deviation() < full.deviation() / 4.0, "the window is not in use");
    // The count outside is rounded to a whole spin.
    assert!((fast.mean - full.mean).abs() < 0.5 + 4.0 * full.standard_error(), "{fast:?} {full:?}");
}

#[test]
fn window_is_refused_where_the_outside_could_matter() {
    let paper = Model::paper(0.4, 51);
    assert!(WindowTerms::new(&paper, 0.1, 1359).is_some());
    assert!(WindowTerms::new(&paper, 0.2, 1359).is_none());
    assert!(WindowTerms::new(&paper, 0.05, 100).is_none());
    for model in [
        Model { t: 0.6, ..paper },
        Model { b: 0, ..paper },
        Model { walls: None, ..paper },
        model(0.4, 51, 91, 50),
    ] {
        assert!(WindowTerms::new(&model, 0.05, 1359).is_none());
    }
}

#[test]
fn window_opens_when_it_expires() {
    let model = Model::paper(0.4, 3);
    let expiry = WindowTerms::new(&model, 0.12, 1359).unwrap().expiry;
    let mut engine = quenched(EngineKind::Fast, model, 0.12, 1359, 0);
    engine.run_through(Until::time(expiry - 1.0));
    assert!(engine.configuration().window.area() < 1000);
    engine.run_through(Until::time(expiry + 1.0));
    assert_eq!(engine.configuration().window, Region::whole(model.lattice));
}

#[test]
fn looking_and_saving_leave_the_trajectory_unchanged() {
    for kind in KINDS {
        let start = || quenched(kind, model(0.4, 15, 56, 30), 0.13, 170, 5);
        let goal = |time| Until::time(time).or_at_least(800);
        let (mut undisturbed, mut watched) = (start(), start());
        undisturbed.run_through(goal(1e9));
        while watched.run_through(goal(watched.time() + 17.3)) == Stop::Time {
            watched = postcard::from_bytes(&postcard::to_stdvec(&watched).unwrap()).unwrap();
        }
        assert_eq!((watched.time(), watched.flips()), (undisturbed.time(), undisturbed.flips()));
    }
}

#[test]
fn largest_cluster_crosses_periodic_edges_but_not_walls() {
    let walled = model(0.4, 1, 5, 4);
    let up_sites = [0, 4, 9, 15, 12];
    assert_eq!(largest_cluster(&walled, &up_sites), 3);
    assert_eq!(largest_cluster(&Model { walls: None, ..walled }, &up_sites), 4);
}
