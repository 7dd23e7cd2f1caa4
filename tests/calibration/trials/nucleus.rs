//! `nucleus`: against exact answers on tiny lattices, and on middling ones against a far longer run of its own.

use super::{Family, Question, Trial};
use crate::draw::{Draw, rounded};
use crate::exact::Clusters;
use crate::program;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::{Answer, Truth};
use serde_json::json;

pub const FAMILY: Family = Family {
    name: "nucleus",
    rows: &[Row::Barrier, Row::CriticalSize, Row::HalfSize],
    headline_rows: &[Row::Barrier],
    method: None,
    default_replicas: 20,
    fewer_replicas: &[6, 10],
    exact: tiny,
    middling: None,
};

/// The attachment rate has no exact answer. So this tests the width of the intervals, and any bias that more units remove.
pub const WIDE: Family = Family {
    name: "nucleus_when_wide",
    rows: &[Row::AttachmentRate, Row::ClassicalLifetime],
    exact: middling,
    ..FAMILY
};

/// In units of T.
const LOWEST_BARRIER: f64 = 3.0;
/// So many clusters below the top could be taken for a droplet.
const MOST_IN_DIP: f64 = 0.005;
/// With fewer clusters than this, the basin is the empty lattice.
const MOST_IN_BASIN: f64 = 0.4;

/// The lattice has one clear top, and no droplet before it.
fn tiny(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let system = draw.tiny(0.1..0.7, 0.05..1.5);
    let spins = system.free_sites().len();
    let system = System { nucleation: spins, growth: spins, ..system };
    let clusters = Clusters::new(&system);
    let own_height = |top: usize| clusters.free_energies(top)[top];
    let top = (1..=spins).max_by(|&a, &b| own_height(a).total_cmp(&own_height(b)))?;
    let curve = clusters.free_energies(top);
    let is_highest = (1..=spins).all(|size| size == top || curve[size] < curve[top]);
    let is_clear = curve.iter().all(|value| value.is_finite()) && is_highest && top < spins;
    let count = |size: usize| (-curve[size]).exp();
    let first_fall = (2..top).find(|&size| curve[size] < curve[size - 1]).unwrap_or(top + 1);
    let in_dip: f64 = (first_fall..=top).map(|size| count(size) + count(size - 1)).sum();
    if !is_clear || curve[top] < LOWEST_BARRIER || in_dip > MOST_IN_DIP {
        return None;
    }
    let is_empty = (1..=top).map(count).sum::<f64>() < MOST_IN_BASIN;
    let n_half = clusters.committors(top).filter(|_| is_empty).and_then(|means| half_size(&means));
    let truths = [
        (Row::Barrier, "barrier", Some(curve[top])),
        (Row::CriticalSize, "n_star", Some(top as f64)),
        (Row::HalfSize, "n_half", n_half),
    ];
    let question = |(row, column, truth): (Row, &'static str, Option<f64>)| {
        Some(Question::new(row, column, Truth::exact(truth?)))
    };
    let questions = truths.into_iter().filter_map(question).collect();
    Some(vec![Trial { scan: system.scan("nucleus"), table: "nuclei", questions }; scans])
}

/// Where the straight lines between the means pass ½, if they do so once, and beyond one spin.
fn half_size(means: &[f64]) -> Option<f64> {
    let above = means.iter().position(|&mean| mean >= 0.5).filter(|&size| size > 1)?;
    let rises_once = means[above..].iter().all(|&mean| mean >= 0.5);
    rises_once.then(|| above as f64 - (means[above] - 0.5) / (means[above] - means[above - 1]))
}

fn middling(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    const LONG_RUN_UNITS: usize = 120;
    /// The truth is expensive, so it serves this many times the usual scans.
    const MORE_SCANS: usize = 6;
    /// A larger nucleus would be too expensive.
    const MOST_SPINS: f64 = 120.0;
    let (system, _) = super::middling(draw, (48, 32), 1e4..4e4)?;
    let system = System { h_b: rounded(draw.uniform(0.6..0.9) * system.h_b), ..system };
    let scan = system.scan("nucleus");
    let mut run = |units: usize| {
        let mut scan = scan.clone();
        (scan["seed"], scan["replicas"]) = (json!(draw.seed()), json!(units));
        program::run(&scan, "20m").unwrap().summary()["nuclei"][0].take()
    };
    run(2)["n_star"].as_f64().filter(|&size| size <= MOST_SPINS)?;
    let long_run = run(LONG_RUN_UNITS);
    let question = |(row, column): (Row, &'static str)| {
        Some(Question::new(row, column, Answer::read(&long_run, column).as_truth()?))
    };
    let asked = [
        (Row::Barrier, "barrier"),
        (Row::HalfSize, "n_half"),
        (Row::Spread, "committor_spread"),
        (Row::AttachmentRate, "attachment_rate"),
        (Row::ClassicalLifetime, "ln_tau_classical"),
    ];
    let questions = asked.into_iter().filter_map(question).collect();
    Some(vec![Trial { scan, table: "nuclei", questions }; MORE_SCANS * scans])
}
