//! The vector itself, with no lane handed to another engine.

use super::*;
use crate::lattice::engine::tests::{MASTER_EQUATION, passage_times};
use crate::lattice::engine::{EngineKind, for_each_cluster};
use crate::lattice::model::tests::models;
use crate::lattice::model::{Dynamics, Lattice};
use crate::parallel::map_indices;
use crate::stats::Moments;
use crate::stats::tests::{assert_agree, assert_same_distribution};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::HashSet;

fn filled(model: &Model, h_b: f64, window: Option<WindowTerms>, batch: u32) -> Lanes {
    let mut lanes = Lanes::new(model, h_b, window, Stream::new([12, 0, 0, 0], batch), 0.0);
    lanes.fill();
    lanes
}

/// Runs on, whether or not the vector pays.
fn run(lanes: &mut Lanes, deadline: f64) -> LanesStop {
    loop {
        lanes.leaving = Bits::NONE;
        match lanes.run(deadline) {
            LanesStop::Pause => {}
            stop => return stop,
        }
    }
}

/// In the order of the lanes.
fn times_to(goal: u32, lanes: &mut Lanes) -> Vec<f64> {
    (0..LANES).for_each(|lane| lanes.set_goal(lane, goal));
    let mut times = vec![0.0; LANES];
    for _ in 0..LANES {
        let LanesStop::Above(lane) = run(lanes, f64::INFINITY) else { panic!("no deadline") };
        assert_eq!(lanes.lane(lane).up_spins(), goal);
        times[lane] = lanes.time();
        lanes.remove(lane);
    }
    times
}

fn batches(model: &Model, h_b: f64, goal: u32, count: u32) -> Vec<Vec<f64>> {
    let times = |batch| times_to(goal, &mut filled(model, h_b, None, batch));
    map_indices(count, times)
}

#[test]
fn lanes_reproduce_the_master_equation() {
    for &(t, h_b, up_spins, dynamics, mean, deviation) in &MASTER_EQUATION[..2] {
        let model = Model { lattice: Lattice::square(4, 3), dynamics, ..Model::paper(t, 2) };
        let batches: Vec<Moments> =
            batches(&model, h_b, up_spins, 200).into_iter().map(Moments::of).collect();
        let means = Moments::of(batches.iter().map(|times| times.mean));
        assert_agree(means.mean, mean, means.standard_error());
        // Lanes that shared their coins would have no spread.
        let variances = Moments::of(batches.iter().map(|times| times.deviation().powi(2)));
        assert!((variances.mean / (deviation * deviation) - 1.0).abs() < 0.06);
    }
}

#[test]
#[ignore = "slow; CI runs it"]
fn lanes_agree_with_the_reference_on_rough_substrates_in_two_and_three_dimensions() {
    let square = Model { lattice: Lattice::square(7, 6), ..Model::paper(0.5, 3) };
    let cubic =
        Model { lattice: Lattice { width: 3, height: 4, depth: 3 }, ..Model::paper(0.4, 2) };
    for (model, h_b) in [(square, 0.4), (cubic, 0.7)] {
        for dynamics in [Dynamics::Metropolis, Dynamics::Glauber] {
            let model = Model { dynamics, ..model.clone() }.roughened(0.8, 1);
            // A few from each batch are as good as independent.
            let few = batches(&model, h_b, 25, 40)
                .into_iter()
                .flat_map(|times| times.into_iter().step_by(4));
            let reference = passage_times(EngineKind::Reference, &model, h_b, 25, 2500);
            assert_same_distribution(&few.collect::<Vec<_>>(), &reference);
        }
    }
}

/// The strata alone would give such a probability as 0.
#[test]
fn probabilities_below_one_stratum_give_the_vapours_density() {
    let model = Model { lattice: Lattice::square(32, 32), walls: None, ..Model::paper(0.35, 0) };
    let (mut lanes, u) = (filled(&model, 0.0, None, 0), (-4.0 / model.temperature()).exp());
    assert!(u * u < 1.0 / acceptance::STRATA as f64);
    let densities = Moments::of((1..=600).map(|sample| {
        run(&mut lanes, 8.0 * f64::from(sample));
        (0..LANES).map(|lane| f64::from(lanes.lane(lane).up_spins())).sum::<f64>() / 256.0 / 1024.0
    }));
    assert_agree(densities.mean, u * u * (1.0 + 4.0 * u), densities.standard_error());
}

#[test]
fn window_keeps_clear_of_every_droplet_until_one_is_too_large() {
    let model = Model { lattice: Lattice::square(90, 60), ..Model::paper(0.4, 21) };
    let mut lanes = filled(&model, 0.09, WindowTerms::new(&model, 0.09, 1000), 0);
    let mut fewest_slots = usize::MAX;
    while lanes.leaving().is_none() {
        lanes.run(f64::INFINITY);
        fewest_slots = fewest_slots.min(lanes.window.as_ref().unwrap().slots.len());
    }
    assert!(lanes.leaving.count() < 3 && fewest_slots < lanes.graph.slots.len());
    let slots = &lanes.window.as_ref().unwrap().slots;
    let sites: HashSet<u32> = slots.iter().map(|&slot| lanes.graph.sites[slot as usize]).collect();
    for lane in (lanes.running & !lanes.leaving).lanes() {
        let up_sites = lanes.lane(lane).configuration().up_sites;
        assert_eq!(up_sites.len() as u32 + lanes.up_spins_outside, lanes.lane(lane).up_spins());
        for site in crate::lattice::engine::largest_cluster(&model, &up_sites, |_| true) {
            let far_corners = [site + 6 * 90 - 6, site + 6 * 90 + 6];
            assert!(far_corners.iter().all(|corner| sites.contains(corner)));
        }
    }
}

#[test]
fn all_leave_where_hardly_any_flips() {
    let model = |t| Model { lattice: Lattice::square(16, 16), walls: None, ..Model::paper(t, 0) };
    let leaving = [0.3, 0.8].map(|t| {
        let mut lanes = filled(&model(t), 0.0, None, 0);
        while lanes.run(3e3) == LanesStop::Pause && lanes.leaving().is_none() {}
        lanes.leaving.count()
    });
    assert_eq!(leaving, [256, 0]);
}

/// Halts that left a trace of the picks that they take back, or lost time, would shift these.
#[test]
fn lanes_that_are_halted_and_refilled_reproduce_the_master_equation() {
    let (t, h_b, goal, dynamics, mean, _) = MASTER_EQUATION[0];
    let model = Model { lattice: Lattice::square(4, 3), dynamics, ..Model::paper(t, 2) };
    let lifetime = |batch: u32| {
        let (mut lanes, mut began) = (filled(&model, h_b, None, batch), [0.0; LANES]);
        let (mut times, mut left) = (Vec::new(), LANES);
        (0..LANES).for_each(|lane| lanes.set_goal(lane, goal));
        while lanes.running.any() {
            let deadline = lanes.time() + 9.0;
            while let LanesStop::Above(lane) = run(&mut lanes, deadline) {
                times.push(lanes.time() - began[lane]);
                lanes.remove(lane);
            }
            lanes.halt();
            for lane in (!lanes.running).lanes().take(left) {
                lanes.join(&[(
                    lane,
                    &Configuration { window: lanes.graph.region, up_sites: Vec::new() },
                )]);
                lanes.set_goal(lane, goal);
                (began[lane], left) = (lanes.time(), left - 1);
            }
        }
        Moments::of(times).mean
    };
    let means = Moments::of(map_indices(100, lifetime));
    assert!(means.standard_error() < 0.01 * mean);
    assert_agree(means.mean, mean, means.standard_error());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(12), cases: 48, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_halt_keeps_every_spin_and_the_sums_count_them(model in models(), h_b in 0.0..2.0, lane in 0..LANES) {
        let (mut lanes, region) = (filled(&model, h_b, None, 0), Region::whole(model.lattice));
        let (mut sums, mut expected) = (SpinSums::new(region), vec![0; region.volume() as usize]);
        for sample in 1..10 {
            run(&mut lanes, 1.3 * f64::from(sample));
            let up_sites = lanes.lane(lane).configuration().up_sites;
            lanes.halt();
            prop_assert_eq!(&lanes.lane(lane).configuration().up_sites, &up_sites);
            prop_assert_eq!(lanes.lane(lane).up_spins(), up_sites.len() as u32);
            sums.add(&lanes);
            up_sites.iter().for_each(|&site| expected[site as usize] += 1);
        }
        let mut totals = vec![0; expected.len()];
        (0..2).for_each(|_| sums.drain(&[lane], &mut totals));
        prop_assert_eq!(totals, expected);
    }

    #[test]
    fn lanes_that_join_together_are_read_back_and_leave_the_others_alone(model in models(), h_b in 0.0..2.0, first in 0..LANES - 70) {
        let mut lanes = filled(&model, h_b, None, 0);
        run(&mut lanes, 3.0);
        lanes.halt();
        let mut expected = Vec::from_iter((0..LANES).map(|lane| lanes.lane(lane).configuration()));
        let joining = [first, first + 1, first + 70];
        for (lane, other) in joining.into_iter().zip([255, 254, 253]) {
            expected[lane] = expected[other].clone();
        }
        lanes.join(&joining.map(|lane| (lane, &expected[lane])));
        let (wanted, mut lists) = (Vec::from_iter((0..LANES).filter(|lane| lane % 7 != 3)), vec![vec![0]; LANES]);
        lanes.read_up_sites(&wanted, &mut lists);
        let mut large = lists.clone();
        lanes.read_large_clusters(&wanted, &mut large);
        for lane in wanted {
            let mut in_large = Vec::<u32>::new();
            for_each_cluster(&model, &lists[lane], |own| in_large.extend(own.iter().filter(|_| own.len() > 2)));
            in_large.sort_unstable();
            prop_assert_eq!(&large[lane], &in_large);
            prop_assert_eq!(&lists[lane], &expected[lane].up_sites);
            prop_assert_eq!(lanes.lane(lane).up_spins() as usize, lists[lane].len());
        }
    }

    #[test]
    fn instructions_stops_goals_and_saving_change_no_flip(model in models(), h_b in 0.0..2.0, lane in 0..LANES) {
        let mut undisturbed = filled(&model, h_b, None, 0);
        run(&mut undisturbed, 30.0);
        for instructions in Instructions::available() {
            let mut watched = filled(&model, h_b, None, 0);
            while watched.time() < 30.0 {
                watched.instructions = instructions;
                let before = watched.lane(lane).up_spins();
                watched.set_goal(lane, before + 3);
                let deadline = (watched.time() + 4.7).min(30.0);
                let has_risen = run(&mut watched, deadline) == LanesStop::Above(lane);
                let up_sites = watched.lane(lane).configuration().up_sites;
                prop_assert_eq!(up_sites.len() as u32, watched.lane(lane).up_spins());
                prop_assert_eq!(has_risen, up_sites.len() as u32 == before + 3);
                let saved = postcard::to_stdvec(&watched).unwrap();
                watched = model.substrate.lend_maps(|| postcard::from_bytes(&saved)).unwrap();
            }
            prop_assert_eq!(&watched.kernel.spins, &undisturbed.kernel.spins);
            prop_assert_eq!(watched.picks_made, undisturbed.picks_made);
        }
    }
}
