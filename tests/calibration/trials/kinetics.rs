//! `kinetics`, from strong fields to weak and from uncensored to hardly watched.

use super::{Family, MORE_SCANS, Question, Trial, solve, with_lanes};
use crate::direct::{self, Runs};
use crate::draw::{Draw, Geometry, rounded};
use crate::exact::Passage;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::Truth;
use serde_json::json;

pub const FAMILY: Family = Family {
    name: "kinetics",
    rows: &[
        Row::MeanTauN,
        Row::MeanTauG,
        Row::Median,
        Row::Peak,
        Row::Tail,
        Row::LifetimeBound,
        Row::MeanBound,
    ],
    headline_rows: &[Row::MeanTauN, Row::Tail],
    method: None,
    default_replicas: 200,
    fewer_replicas: &[30, 50, 100],
    exact: tiny,
    middling: Some(middling),
};

pub const LANES: Family = Family {
    name: "lanes",
    rows: &[Row::MeanTauN, Row::MeanTauG, Row::Median, Row::Tail],
    fewer_replicas: &[100, 256, 512, 1024],
    exact: in_lanes,
    middling: None,
    ..FAMILY
};

const MOST_FLIPS: f64 = 5e3;
/// A mean τ_N far beyond the few MCS that a tiny lattice takes to fill.
const BARRIER_MCS: f64 = 300.0;
const DIRECT_REPLICAS: usize = 4000;
/// A slowest mode with less weight than this is a trap that a usual sample need not enter at all,
/// so that it can judge a lower bound but not a fitted tail.
pub const LEAST_AMPLITUDE: f64 = 0.05;
pub const UNCENSORED_MCS: f64 = 1e15;

/// `quantile` gives the time by which a share of the replicas have nucleated.
fn trial(
    draw: &mut Draw,
    system: &System,
    quantile: impl Fn(f64) -> f64,
    of_tau_n: &[Question],
    mean_tau_g: Truth,
) -> Trial {
    let mut questions = of_tau_n.to_vec();
    let observation_mcs = match draw.count(1..=10) {
        1..=4 => {
            // Censoring would select among the times of growth, so only these can judge them.
            questions.push(Question::new(Row::MeanTauG, "tau_g_mean", mean_tau_g));
            UNCENSORED_MCS
        }
        5 | 6 => quantile(draw.uniform(0.2..0.99)),
        7 | 8 => quantile(draw.log_uniform(0.003..0.2)),
        // Before, or about when, the first replica can cross.
        _ => quantile(0.003) * draw.uniform(0.3..1.2),
    };
    let mut scan = system.scan("kinetics");
    scan["observation_mcs"] = json!(rounded(observation_mcs.max(1e-3)));
    Trial { scan, table: "points", questions }
}

pub fn tiny_system(draw: &mut Draw) -> (System, Passage) {
    // Most random systems this small have no barrier to speak of, so half are made to have one.
    let (t, h_b, least_mean) = if draw.chance(0.5) {
        (0.2..0.5, 0.05..1.5, BARRIER_MCS)
    } else {
        (0.2..0.9, 0.05..4.0, 0.0)
    };
    let draw_one = || {
        let system = draw.tiny(t.clone(), h_b.clone());
        let passage = solve(&system)?;
        (passage.flips() < MOST_FLIPS && passage.mean_tau_n() > least_mean)
            .then_some((system, passage))
    };
    std::iter::repeat_with(draw_one).flatten().next().unwrap()
}

fn tiny(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, passage) = tiny_system(draw);
    let law = passage.law()?;
    let exact = |row, column, value| Question::new(row, column, Truth::exact(value));
    let questions = [
        exact(Row::MeanTauN, "tau_n_mean", passage.mean_tau_n()),
        exact(Row::Median, "tau_n_median", law.median()),
        exact(Row::Peak, "tau_n_peak", law.mode()),
        Question {
            only_bounds: law.amplitude < LEAST_AMPLITUDE,
            ..exact(Row::Tail, "tail_tau", law.decay)
        },
    ];
    let quantile = |share: f64| law.time_at((1.0 - share) * passage.starts_below());
    let mean_tau_g = Truth::exact(passage.mean_tau_g());
    Some((0..scans).map(|_| trial(draw, &system, quantile, &questions, mean_tau_g)).collect())
}

fn middling(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, lifetime) = super::middling(draw, (84, 66), 500.0..8e3)?;
    by_direct_runs(draw, &system, lifetime, scans)
}

/// Only replicas that flip often and last a while stay in the vector, so these systems are warm or
/// have a window, and outlast the 131,072 attempts for which a replica runs alone.
fn in_lanes(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    draw.geometry = draw.one_of(&[Geometry::Walls, Geometry::Substrates]);
    let (system, sites) = if draw.chance(0.15) {
        (draw.windowed((84, 66)), 200)
    } else {
        let system = draw.middling(0.6..0.9);
        (system, system.free_sites().len())
    };
    let lifetime = draw.log_uniform(1.0..5.0) * 131_072.0 / sites as f64;
    let system = direct::with_lifetime(system, lifetime, draw)?;
    by_direct_runs(draw, &system, lifetime, MORE_SCANS * scans).map(with_lanes)
}

fn by_direct_runs(
    draw: &mut Draw,
    system: &System,
    lifetime: f64,
    scans: usize,
) -> Option<Vec<Trial>> {
    let Runs { tau_n, tau_g } = Runs::complete(system, DIRECT_REPLICAS, lifetime, draw)?;
    let decay = tau_n.decay();
    let questions = [
        Question::new(Row::MeanTauN, "tau_n_mean", tau_n.mean()),
        Question::new(Row::Median, "tau_n_median", tau_n.median()),
        Question {
            only_bounds: decay.is_none(),
            ..Question::new(Row::Tail, "tail_tau", decay.unwrap_or(tau_n.remaining_after(0.95)))
        },
    ];
    let quantile = |share: f64| tau_n.quantile(share);
    Some((0..scans).map(|_| trial(draw, system, quantile, &questions, tau_g.mean())).collect())
}
