use super::*;
use crate::sampling::first_passage::series::{self, grid_time};
use crate::sampling::first_passage::{SeriesSites, ThresholdIndex, ThresholdIndices, Times};
use crate::sampling::tests::finish;
use crate::schedule::unit::Recorded;
use crate::schedule::unit::tests::run;
use crate::stats::Observation::{Censored, Event};
use crate::stats::estimate::{Estimate, Reason};
use crate::stats::tests::{assert_agree, exponential};
use rand::{Rng, SeedableRng};

fn densities(nucleation: usize, growth: usize) -> ThresholdIndices {
    let [nucleation, growth] = [nucleation, growth].map(ThresholdIndex::Density);
    ThresholdIndices { nucleation, growth }
}

#[test]
fn nucleation_time_is_the_master_equations() {
    let sample = run::<Kinetics>(
        r#"{"t": 0.5, "b": 2, "h_b": 0.3, "lattice": {"width": 4, "height": 3}, "equilibration_mcs": 0,
            "thresholds": {"nucleation": 0.5, "growth": 1}, "replicas": 10000}"#,
    );
    let estimates = CaseTimes::new(&sample, ChosenThresholds::default());
    assert_agree(estimates.tau_n.mean.value().unwrap(), 271.653, 267.886 / 100.0);
}

#[test]
fn a_nucleated_droplet_gets_as_long_again_and_the_rest_are_censored() {
    let sample = run::<Kinetics>(
        r#"{"t": 0.4, "b": 15, "h_b": 0.14, "lattice": {"width": 200, "height": 120}, "observation_mcs": 1500, "thresholds": {"nucleation": 0.025, "growth": 1}, "replicas": 60}"#,
    );
    let (_, indices) = sample.indices(ChosenThresholds::default());
    let (mut waiting, mut growing) = (0, 0);
    for record in sample.records() {
        match record.times(indices) {
            Times { tau_n: Censored(1500.0), tau_g: None } => waiting += 1,
            Times { tau_n: Event(..1500.0), tau_g: Some(Censored(1499.999..1500.001)) } => {
                growing += 1
            }
            Times { tau_n: Event(..1500.0), tau_g: Some(Event(..1500.0)) } => {}
            other => panic!("{other:?}"),
        }
    }
    assert!(waiting > 0 && growing > 0, "{waiting} {growing}");
}

#[test]
fn keeping_a_series_changes_no_passage() {
    let sample = run::<Kinetics>(
        r#"{"t": 0.4, "b": 25, "h_b": 0.1, "thresholds": {"growth": 0.1}, "replicas": 1}"#,
    );
    let mut blind = DirectRun::new(&sample.case.setup, series::REPLICAS, sample.case.stream(0));
    let record = finish(|| Kinetics::advance(&mut blind));
    let watched = &sample.finished[0].record;
    assert_eq!(record.passages, watched.passages);
    let series = watched.series.as_ref().unwrap();
    let steps = series.up_spins().len();
    assert!((grid_time(steps - 2)..grid_time(steps - 1)).contains(&watched.watched));
    let samples = series.samples(watched.watched, SeriesSites::of(&sample.case.setup.model));
    assert_eq!((samples[0].0, samples.last().unwrap().1[0]), (0.1, 0.1));
}

/// 200 workers run replicas with τ = 1, whose growth costs them as much again, and are stopped.
#[test]
fn unfinished_scan_is_unbiased_where_its_finished_replicas_are_not() {
    let (mut rng, indices) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), densities(0, 1));
    let (mut events, mut on_test, mut finished_times) = (0.0, 0.0, Vec::new());
    for _ in 0..4000 {
        let mut sample = Sample::of(&Case::DEFAULT, Vec::new());
        for _worker in 0..200 {
            let mut wall_clock = 1.5;
            while wall_clock > 0.0 {
                let tau = exponential(&mut rng);
                let watched = if wall_clock < tau {
                    wall_clock
                } else {
                    tau + (0.1 * (wall_clock - tau)).min(0.1)
                };
                let passages =
                    [tau, tau + 0.1].into_iter().filter(|&time| time <= watched).collect();
                wall_clock -= tau + 1.0;
                let list =
                    if wall_clock >= 0.0 { &mut sample.finished } else { &mut sample.in_flight };
                list.push(Recorded {
                    index: 0,
                    stream_version: 1,
                    record: Record { passages, watched, ..Record::default() },
                });
            }
        }
        let survival = sample.survival(|record| Some(record.times(indices).tau_n));
        events += survival.events().count() as f64;
        on_test += survival.observations().map(|seen| seen.time()).sum::<f64>();
        finished_times.extend(sample.records().map(|record| record.passages[0]));
    }
    assert!(events > 2000.0);
    assert_agree(on_test / events, 1.0, events.sqrt().recip());
    assert!(crate::stats::Moments::of(finished_times).mean < 0.3);
}

fn estimates(keys: &str) -> CaseTimes {
    let sample = run::<Kinetics>(&format!("{{{keys}}}"));
    CaseTimes::new(&sample, ChosenThresholds::default())
}

/// The mean τ_N is 654 MCS at H_b = 0.15, the tail is 9000 MCS at 0.09, and at 0.05 it is far longer.
#[test]
#[ignore = "slow; CI runs it"]
fn time_watched_bounds_a_lifetime_only_once_the_replicas_have_settled() {
    let tail = |keys: &str| {
        let system = r#""t": 0.42, "b": 19, "lattice": {"width": 90, "height": 70}, "equilibration_mcs": 500"#;
        estimates(&format!("{system}, {keys}")).tail.tau
    };
    for keys in [
        r#""h_b": 0.15, "replicas": 100, "observation_mcs": 150"#,
        r#""h_b": 0.09, "observation_mcs": 800"#,
    ] {
        assert_eq!(tail(keys), Estimate::Undetermined(Reason::StillRising));
    }
    assert!(tail(r#""h_b": 0.05, "replicas": 50, "observation_mcs": 2e4"#).low().unwrap() > 5e4);
}

/// Equilibration leaves a few replicas near the threshold. They cross as if the lifetime were 17 MCS,
/// and the master equation gives 0.69 MCS for the tail and 1.65 for the peak.
#[test]
fn the_first_crossings_of_a_transient_give_no_tail_and_no_peak() {
    let early = estimates(
        r#""t": 0.5435, "b": 1, "h_b": 2.337, "lattice": {"width": 3, "height": 3}, "walls": {"h_w1": 1.602, "h_w2": -1.584, "h_w3": 1.89},
           "equilibration_mcs": 4.465, "thresholds": {"nucleation": 0.83, "growth": 0.94}, "observation_mcs": 0.3243, "replicas": 6400"#,
    );
    assert_eq!(early.tail.tau, Estimate::Undetermined(Reason::StillRising));
    assert_eq!(early.tau_n.peak.high(), None);
}

/// τ_N is about 10¹⁶ MCS here, where floats are 2 apart, and τ_G about 1 MCS.
#[test]
#[ignore = "slow; CI runs it"]
fn growth_time_keeps_its_digits_after_any_wait() {
    let keys = r#"{"t": 0.1, "walls": "periodic", "h_b": 1.1, "lattice": {"width": 6, "height": 6}, "equilibration_mcs": 0,
        "observation_mcs": 1e30, "replicas": 4, "thresholds": {"nucleation": 0.21, "growth": 0.25}}"#;
    let mut sample = run::<Kinetics>(keys);
    let (recorded, indices) = sample.indices(ChosenThresholds::default());
    for record in sample.records() {
        let Times { tau_n, tau_g } = record.times(indices);
        let millionths = tau_g.unwrap().time() * 2f64.powi(20);
        assert!(tau_n.time() > 1e13 && millionths.fract() != 0.0, "{tau_n:?} {tau_g:?}");
    }
    sample.finished.iter_mut().for_each(|unit| unit.record.gaps = None);
    let as_format_1 = CaseTimes::at_thresholds(&sample, &recorded, indices);
    assert_eq!(as_format_1.tau_g.mean, Estimate::Undetermined(Reason::ClockRanOut));
    assert!(as_format_1.tau_n.mean.value().is_some());
}

/// A replica falls back from a lower threshold with the chance 0.05, and from the threshold with that
/// chance squared, which is the worst case. Relapses then double the mean τ_G, and most samples of
/// 200 hold none.
#[test]
#[ignore = "slow; CI runs it"]
fn mean_growth_time_leaves_room_for_relapses_that_the_sample_lacks() {
    const SAMPLES: usize = 300;
    let (lifetime, growth) = (400.0, 1.0);
    let recorded = RecordedThresholds { densities: vec![0.052, 0.1, 0.5], sizes: Vec::new() };
    let indices = densities(1, 2);
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut estimates = |chance: f64| {
        let finished = (0..200).map(|index| {
            let mut time = 0.0;
            let passages = [1.0, chance, chance * chance].map(|chance_of_a_wait| {
                let mean = if rng.random_bool(chance_of_a_wait) { lifetime } else { growth };
                time += mean * exponential(&mut rng);
                time
            });
            let record = Record { passages: passages.into(), watched: time, ..Record::default() };
            Recorded { index, stream_version: 2, record }
        });
        let sample = Sample::of(&Case::DEFAULT, finished.collect());
        CaseTimes::at_thresholds(&sample, &recorded, indices)
    };
    assert!(!estimates(0.0).may_relapse);
    let truth = growth + 0.05 * 0.05 * (lifetime - growth);
    let growth_times: Vec<_> = (0..SAMPLES).map(|_| estimates(0.05).tau_g).collect();
    let misses = |mean: fn(&Distribution) -> Estimate| {
        growth_times.iter().filter(|tau_g| mean(tau_g).high().unwrap() < truth).count()
    };
    let (plain, with_room) = (misses(|tau_g| tau_g.survival.mean()), misses(|tau_g| tau_g.mean));
    assert!(plain > SAMPLES / 2 && with_room < plain / 2, "{plain} {with_room}");
}
