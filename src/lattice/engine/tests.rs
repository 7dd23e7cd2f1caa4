//! The engines against the master equation, and against each other.

use super::*;
use crate::lattice::model::tests::models;
use crate::lattice::model::{Dynamics, Feature, Lattice, Site, WallFields};
use crate::parallel::map_indices;
use crate::stats::Moments;
use crate::stats::tests::{assert_agree, assert_same_distribution};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const KINDS: [EngineKind; 3] = [EngineKind::Fast, EngineKind::Full, EngineKind::Reference];

/// First passage from all spins down on 4 × 3 sites with b = 2, solved from the master equation:
/// t, H_b, up spins, dynamics, mean and deviation.
pub const MASTER_EQUATION: [(f64, f64, u32, Dynamics, f64, f64); 3] = [
    (0.5, 0.3, 6, Dynamics::Metropolis, 271.653, 267.886),
    (0.5, 0.3, 6, Dynamics::Glauber, 343.602, 339.020),
    (0.3, 0.1, 9, Dynamics::Metropolis, 1_550_647.7, 1_550_637.1),
];

fn model(t: f64, b: u32, width: u32, height: u32) -> Model {
    Model { lattice: Lattice::square(width, height), ..Model::paper(t, b) }
}

fn quenched(kind: EngineKind, model: &Model, h_b: f64, threshold: u32, index: u32) -> Engine {
    let stream =
        Stream::new([kind as u64, f64::to_bits(model.t), f64::to_bits(h_b), model.b.into()], index);
    let mut engine = Engine::new(kind, model, WindowTerms::new(model, h_b, threshold), stream);
    engine.quench(h_b);
    engine
}

pub fn passage_times(
    kind: EngineKind,
    model: &Model,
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
    map_indices(replicas, passage)
}

#[test]
fn every_engine_reproduces_the_master_equation() {
    assert_master_equation_holds(&MASTER_EQUATION[..1]);
}

#[test]
#[ignore = "slow; CI runs it"]
fn every_engine_reproduces_the_master_equation_with_glauber_dynamics_and_at_low_temperature() {
    assert_master_equation_holds(&MASTER_EQUATION[1..]);
}

fn assert_master_equation_holds(solutions: &[(f64, f64, u32, Dynamics, f64, f64)]) {
    for &(t, h_b, up_spins, dynamics, mean, deviation) in solutions {
        for kind in KINDS {
            let replicas = match (t < 0.4, kind) {
                (true, EngineKind::Reference) => 40,
                (true, _) => 1500,
                _ => 40_000,
            };
            let times = Moments::of(passage_times(
                kind,
                &Model { dynamics, ..model(t, 2, 4, 3) },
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

fn rejection_free(model: &Model, h_b: f64, index: u32) -> Engine {
    let mut engine = Engine::for_cold_lattice(EngineKind::Full, model, Stream::new([9; 4], index));
    engine.quench(h_b);
    engine
}

fn rejection_free_times(model: &Model, h_b: f64, threshold: u32, replicas: u32) -> Vec<f64> {
    map_indices(replicas, |index| {
        let mut engine = rejection_free(model, h_b, index);
        engine.run_through(Until::NEVER.or_at_least(threshold));
        engine.time()
    })
}

#[test]
fn the_rejection_free_engine_reproduces_the_master_equation() {
    for (t, h_b, up_spins, dynamics, mean, deviation) in MASTER_EQUATION {
        let (model, replicas) =
            (Model { dynamics, ..model(t, 2, 4, 3) }, if t < 0.4 { 400 } else { 10_000 });
        let times = Moments::of(rejection_free_times(&model, h_b, up_spins, replicas));
        assert_agree(times.mean, mean, deviation / f64::from(replicas).sqrt());
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn the_rejection_free_engine_agrees_with_the_reference_on_random_fields() {
    let cubic =
        Model { lattice: Lattice { width: 5, height: 4, depth: 5 }, ..Model::paper(0.4, 3) };
    // Both have more environments than there are classes.
    for (model, h_b) in [(Model { walls: None, ..model(0.5, 0, 10, 9) }, 0.5), (cubic, 1.0)] {
        let model = model.roughened(0.8, 1);
        let reference = passage_times(EngineKind::Reference, &model, h_b, 60, 4000);
        assert_same_distribution(&rejection_free_times(&model, h_b, 60, 4000), &reference);
    }
}

fn assert_engines_agree(model: &Model, h_b: f64, threshold: u32, replicas: u32) {
    let [fast, full, reference] =
        KINDS.map(|kind| passage_times(kind, model, h_b, threshold, replicas));
    assert_same_distribution(&fast, &reference);
    assert_same_distribution(&full, &reference);
}

#[test]
#[ignore = "slow; CI runs it"]
fn engines_agree_on_both_sides_of_the_windows_switch() {
    let model = model(0.4, 15, 56, 30);
    assert!(WindowTerms::new(&model, 0.13, 170).is_some());
    assert_engines_agree(&model, 0.13, 170, 400);
    assert!(WindowTerms::new(&model, 0.25, 170).is_none());
    assert_engines_agree(&model, 0.25, 170, 400);
}

#[test]
#[ignore = "slow; CI runs it"]
fn engines_agree_where_something_other_than_the_patch_nucleates() {
    let walls = |h_w1, h_w2| Some(WallFields { h_w1, h_w2, h_w3: 0.1 });
    let top_wall = Model { walls: walls(0.8, -0.9), ..model(0.4, 3, 32, 28) };
    let outer_wall = Model { walls: walls(-0.9, 0.8), ..top_wall.clone() };
    let bulk = Model { walls: walls(-0.9, -0.9), t: 0.6, ..top_wall.clone() };
    let periodic = Model { walls: None, dynamics: Dynamics::Glauber, t: 0.8, ..top_wall.clone() };
    for (model, h_b) in [(top_wall, 0.15), (outer_wall, 0.15), (bulk, 0.35), (periodic, 0.15)] {
        assert!(WindowTerms::new(&model, h_b, 300).is_none());
        assert_engines_agree(&model, h_b, 300, 400);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn window_agrees_with_the_whole_lattice_to_a_percent() {
    let model = model(0.44, 21, 120, 80);
    assert!(WindowTerms::new(&model, 0.1, 500).is_some());
    let [fast, full] = [EngineKind::Fast, EngineKind::Full]
        .map(|kind| passage_times(kind, &model, 0.1, 500, 3000));
    assert_same_distribution(&fast, &full);
}

#[test]
#[ignore = "slow; CI runs it"]
fn the_high_temperature_method_agrees_with_the_reference() {
    let square = Model { walls: None, ..model(0.8, 0, 20, 18) };
    let cubic =
        Model { lattice: Lattice { width: 7, height: 6, depth: 8 }, ..Model::paper(0.65, 4) };
    let glauber = Model { dynamics: Dynamics::Glauber, ..square.clone() };
    // The last has more environments than there are classes.
    for (model, h_b) in
        [(square.clone(), 0.2), (glauber, 0.3), (cubic, 0.7), (square.roughened(0.6, 1), 0.2)]
    {
        let Engine::Fast(engine) = quenched(EngineKind::Full, &model, h_b, 1, 0) else { panic!() };
        assert!(engine.is_high_temperature());
        let [full, reference] = [EngineKind::Full, EngineKind::Reference]
            .map(|kind| passage_times(kind, &model, h_b, 150, 2000));
        assert_same_distribution(&full, &reference);
        // A count of flips is far sharper than a time.
        let [full, reference] = [EngineKind::Full, EngineKind::Reference].map(|kind| {
            let flips = |index: u32| {
                let mut engine = quenched(kind, &model, 0.0, 1, index);
                engine.run_through(Until::time(200.0));
                engine.flips() as f64
            };
            map_indices(2000, flips)
        });
        assert_same_distribution(&full, &reference);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn window_agrees_with_the_whole_lattice_across_a_barrier() {
    let (model, h_b, threshold) = (model(0.4, 17, 60, 30), 0.104, 250);
    let [fast, full] = [EngineKind::Fast, EngineKind::Full]
        .map(|kind| passage_times(kind, &model, h_b, threshold, 1200));
    let times = Moments::of(fast.iter().copied());
    assert!(times.deviation() > 0.8 * times.mean, "the wait is not exponential: {times:?}");
    assert!(WindowTerms::new(&model, h_b, threshold).unwrap().expiry > 3.0 * times.mean);
    assert_same_distribution(&fast, &full);
}

#[test]
fn window_counts_the_spins_that_it_leaves_out() {
    let [fast, full] = [EngineKind::Fast, EngineKind::Full].map(|kind| {
        let mut engine = quenched(kind, &Model::paper(0.44, 3), 0.05, 1359, 0);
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
        Model { t: 0.6, ..paper.clone() },
        Model { b: 0, ..paper.clone() },
        Model { walls: None, ..paper.clone() },
        model(0.4, 51, 91, 50),
    ] {
        assert!(WindowTerms::new(&model, 0.05, 1359).is_none());
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn window_opens_when_it_expires() {
    let model = Model::paper(0.4, 3);
    let expiry = WindowTerms::new(&model, 0.12, 1359).unwrap().expiry;
    let mut engine = quenched(EngineKind::Fast, &model, 0.12, 1359, 0);
    engine.run_through(Until::time(expiry - 1.0));
    assert!(engine.configuration().window.volume() < 1000);
    engine.run_through(Until::time(expiry + 1.0));
    assert_eq!(engine.configuration().window, Region::whole(model.lattice));
}

#[test]
fn looking_and_saving_leave_the_trajectory_unchanged() {
    for (kind, t) in KINDS.into_iter().flat_map(|kind| [(kind, 0.4), (kind, 0.7)]) {
        let start = || quenched(kind, &model(t, 15, 56, 30), 0.13, 170, 5);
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
    let largest_cluster = |model: &Model, up_sites: &[u32]| {
        let mut largest = 0;
        for_each_cluster(model, up_sites, |cluster| largest = largest.max(cluster.len()));
        largest
    };
    let walled = model(0.4, 1, 5, 4);
    let up_sites = [0, 4, 9, 15, 12];
    assert_eq!(largest_cluster(&walled, &up_sites), 3);
    assert_eq!(largest_cluster(&Model { walls: None, ..walled }, &up_sites), 4);
}

fn at_temperature(temperature: f64, model: Model) -> Model {
    Model { t: temperature / model.lattice.critical_temperature(), ..model }
}

/// The means to a density of 0.75 are the master equation's, solved outside this project.
#[test]
#[ignore = "slow; CI runs it"]
fn every_engine_reproduces_the_master_equation_on_a_substrate_and_in_three_dimensions() {
    let site = |x, y| Feature {
        sides: [Some(1); 3],
        corner: [x, y, 0].map(Some),
        ..Feature::WHOLE_LATTICE
    };
    let square = at_temperature(0.9, Model { walls: None, ..model(0.0, 0, 4, 3) }).under(
        &[
            Feature { site: Some(Site::Absent), ..site(0, 0) },
            Feature { field: Some(2.5), ..site(2, 1) },
        ],
        &[],
    );
    let layer = |axis: usize, at, site| {
        let mut feature = Feature { site: Some(site), ..Feature::WHOLE_LATTICE };
        (feature.sides[axis], feature.corner[axis]) = (Some(1), Some(at));
        feature
    };
    let cubic = at_temperature(
        1.0,
        Model { lattice: Lattice { width: 3, height: 3, depth: 3 }, ..Model::paper(0.0, 1) },
    )
    .under(&[layer(1, 2, Site::Down), layer(2, 0, Site::Absent)], &[]);
    for (model, h_b, free_sites, mean) in [(square, 0.5, 11, 174.386), (cubic, 0.9, 12, 85_801.05)]
    {
        assert_eq!(model.free_sites(), free_sites);
        for kind in KINDS {
            let replicas = match (mean > 1e3, kind) {
                (true, EngineKind::Reference) => 200,
                (true, _) => 2000,
                _ => 10_000,
            };
            let times =
                Moments::of(passage_times(kind, &model, h_b, model.spins_at(0.75), replicas));
            assert_agree(times.mean, mean, times.standard_error());
        }
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn ranges_of_environments_give_the_process_that_exact_classes_give() {
    let cubic = Lattice { width: 3, height: 4, depth: 3 };
    for (model, h_b) in
        [(model(0.5, 3, 7, 6), 0.4), (Model { lattice: cubic, ..Model::paper(0.4, 2) }, 0.7)]
    {
        let model = model.roughened(0.8, 1);
        let [exact, fast, reference] =
            [(EngineKind::Full, 64), (EngineKind::Full, 3), (EngineKind::Reference, 3)].map(
                |(kind, classes)| {
                    let passage = |index| {
                        let layout = Layout::new(&model, classes);
                        assert_eq!(layout.rate_classes.has_ranges(), classes == 3);
                        let stream = Stream::new([kind as u64, classes.into(), 0, 0], index);
                        let mut engine = Engine::laid_out(kind, layout, None, stream);
                        engine.quench(h_b);
                        engine.run_through(Until::time(1e9).or_at_least(25));
                        engine.time()
                    };
                    map_indices(2000, passage)
                },
            );
        assert_same_distribution(&fast, &exact);
        assert_same_distribution(&reference, &exact);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn a_shifted_substrate_has_the_same_distribution_of_times() {
    let lattice = Lattice { width: 6, height: 5, depth: 6 };
    let seed = |at| Feature {
        sides: [Some(2); 3],
        corner: [Some(at); 3],
        site: Some(Site::Up),
        ..Feature::WHOLE_LATTICE
    };
    let [inside, across_edges] = [(2, 0), (-1, 1)].map(|(at, b)| {
        // With no walls, b only gives the two their own streams.
        let model = Model { lattice, walls: None, ..Model::paper(0.45, b) }.under(&[seed(at)], &[]);
        passage_times(EngineKind::Fast, &model, 1.0, 90, 2000)
    });
    assert_same_distribution(&inside, &across_edges);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), cases: 64, failure_persistence: None, ..Default::default() })]

            #[test]
    fn looking_at_and_saving_the_rejection_free_engine_change_nothing(model in models(), h_b in 0.0..3.0) {
        let [mut undisturbed, mut watched] = [0; 2].map(|_| rejection_free(&model, h_b, 0));
        undisturbed.run_through(Until::time(40.0));
        for step in 1..=4 {
            watched.run_through(Until::time(10.0 * f64::from(step)));
            let saved = postcard::to_stdvec(&watched).unwrap();
            watched = model.substrate.lend_maps(|| postcard::from_bytes(&saved)).unwrap();
        }
        let up_sites = undisturbed.configuration().up_sites;
        prop_assert_eq!(watched.fingerprint(), Some(up_sites.iter().fold(0, |all, &site| all ^ site_hash(site))));
        prop_assert_eq!((watched.flips(), watched.configuration().up_sites), (undisturbed.flips(), up_sites));
    }

    #[test]
    fn a_map_gives_the_trajectory_of_the_features_it_was_drawn_from(model in models(), h_b in 0.0..2.0) {
        for kind in KINDS {
            let [from_features, from_maps] = [model.clone(), model.as_maps(|field| field)].map(|model| {
                let mut engine = quenched(kind, &model, h_b, 1, 0);
                engine.run_through(Until::time(20.0));
                let saved = postcard::to_stdvec(&engine).unwrap();
                engine = model.substrate.lend_maps(|| postcard::from_bytes(&saved)).unwrap();
                engine.run_through(Until::time(40.0));
                (engine.flips(), engine.configuration().up_sites)
            });
            prop_assert_eq!(from_features, from_maps);
        }
    }
}
