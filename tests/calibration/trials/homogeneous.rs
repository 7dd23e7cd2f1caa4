//! Periodic lattices of middling size, against far longer runs.
//!
//! The rates per site are judged by the replicas' own times. The fits have no exact answer, so for them this tests the
//! width of the intervals, and any bias that more replicas or more fields remove.

use super::kinetics::{FAMILY as KINETICS, UNCENSORED_MCS};
use super::{Family, Question, Trial};
use crate::direct::{Runs, with_lifetime};
use crate::draw::{Draw, rounded};
use crate::feature::Substrate;
use crate::program;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::{Answer, Truth};
use serde_json::{Value, json};
use std::ops::Range;

pub const PASSAGE_FIT: Family = Family {
    name: "cluster_fit",
    rows: &[Row::FittedSize, Row::FittedZeldovich, Row::FittedLifetime],
    exact: passage_fit,
    middling: None,
    ..KINETICS
};

pub const AVRAMI: Family =
    Family { name: "avrami", rows: &[Row::Avrami], exact: avrami, ..PASSAGE_FIT };

pub const CROSSOVER: Family =
    Family { name: "crossover", rows: &[Row::Crossover], exact: crossover, ..PASSAGE_FIT };

pub const RATE_PER_SITE: Family = Family {
    name: "rate_per_site",
    rows: &[Row::RatePerSiteWithGrowth],
    default_replicas: 32,
    fewer_replicas: &[8, 16],
    exact: rate_per_site,
    ..PASSAGE_FIT
};

/// A truth is expensive, so it serves this many times the usual scans.
const MORE_SCANS: usize = 6;
const LONG_RUN_REPLICAS: usize = 3000;

/// With a median τ_N in this range of MCS, in two dimensions or in three.
fn periodic(draw: &mut Draw, sides: [&[usize]; 2], lifetimes: Range<f64>) -> Option<(System, f64)> {
    let is_cubic = draw.chance(0.25);
    let side = draw.one_of(sides[usize::from(is_cubic)]);
    let depth = if is_cubic { side } else { 1 };
    let system = System {
        width: side,
        height: side,
        depth,
        t: draw.uniform(if is_cubic { 0.45..0.6 } else { 0.5..0.8 }),
        b: 0,
        h_b: 0.0,
        walls: None,
        substrate: Substrate::default(),
        glauber: draw.chance(0.4),
        equilibration_mcs: 0.0,
        nucleation: side * side * depth / 2,
        growth: side * side * depth / 2,
    };
    let lifetime = draw.log_uniform(lifetimes);
    Some((with_lifetime(system, lifetime, draw)?, lifetime))
}

fn scan_of(system: &System) -> Value {
    let mut scan = system.scan("kinetics");
    scan["observation_mcs"] = json!(UNCENSORED_MCS);
    // The reference engine is too slow here, and `full` is the same as `fast`.
    scan["engine"] = json!("fast");
    scan
}

/// The first row of a table.
fn run(scan: &Value, replicas: usize, table: &str, draw: &mut Draw) -> Value {
    let mut scan = scan.clone();
    (scan["seed"], scan["replicas"]) = (json!(draw.seed()), json!(replicas));
    program::run(&scan, "20m").unwrap().summary()[table][0].take()
}

fn questions(long_run: &Value, asked: &[(Row, &'static str)]) -> Option<Vec<Question>> {
    let question = |&(row, column): &(Row, &'static str)| {
        Some(Question::new(row, column, Answer::read(long_run, column).as_truth()?))
    };
    asked.iter().map(question).collect()
}

fn passage_fit(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, _) = periodic(draw, [&[20, 24], &[8]], 300.0..2000.0)?;
    let mut scan = scan_of(&system);
    let sizes = |last: f64, step: usize| json!({"clusters": {"from": 2, "to": last.min(system.growth as f64).round(), "step": step}});
    scan["record"] = sizes(f64::INFINITY, 2);
    let rough = run(&scan, 60, "cluster_fits", draw)["n_star"].as_f64()?;
    scan["record"] = sizes(draw.uniform(2.3..4.0) * rough, draw.count(1..=4));
    let asked = [
        (Row::FittedSize, "n_star"),
        (Row::FittedZeldovich, "zeldovich"),
        (Row::FittedLifetime, "tau"),
    ];
    let questions = questions(&run(&scan, LONG_RUN_REPLICAS, "cluster_fits", draw), &asked)?;
    Some(vec![Trial { scan, table: "cluster_fits", questions }; MORE_SCANS * scans])
}

fn avrami(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, _) = periodic(draw, [&[48, 64, 96], &[16, 20]], 10.0..80.0)?;
    let mut scan = scan_of(&system);
    let questions = questions(
        &run(&scan, LONG_RUN_REPLICAS / 2, "points", draw),
        &[(Row::Avrami, "avrami_exponent")],
    )?;
    scan["engine"] = json!(draw.one_of(&["fast", "fast", "lanes"]));
    Some(vec![Trial { scan, table: "points", questions }; MORE_SCANS * scans])
}

/// The long run has fields 6% apart around a first guess. The trials have six, 10% to 30% apart.
fn crossover(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, _) = periodic(draw, [&[16, 24, 32], &[8, 10]], 60.0..61.0)?;
    let with_fields = |middle: f64, ratio: f64, count: i32| {
        let field =
            |k: i32| rounded(middle * ratio.powf(f64::from(k) - f64::from(count - 1) / 2.0));
        let mut scan = scan_of(&system);
        scan["h_b"] = (0..count).map(field).collect();
        // No replica is censored near the crossover, and the lowest fields need not be waited for.
        scan["observation_mcs"] = json!(2e4);
        scan
    };
    let rough =
        run(&with_fields(system.h_b, 1.2, 7), 200, "crossover", draw)["h_b_crossover"].as_f64()?;
    let long_run = run(&with_fields(rough, 1.06, 6), LONG_RUN_REPLICAS, "crossover", draw);
    let questions = questions(&long_run, &[(Row::Crossover, "h_b_crossover")])?;
    let trial = |_| {
        let ratio = draw.uniform(1.1..1.3);
        let scan = with_fields(rough * ratio.powf(draw.uniform(0.0..1.0)), ratio, 6);
        Trial { scan, table: "crossover", questions: questions.clone() }
    };
    Some((0..MORE_SCANS * scans).map(trial).collect())
}

/// Growth takes a few per cent to a third of the lifetime, and `rate` must take it out.
fn rate_per_site(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, lifetime) = periodic(draw, [&[24, 32, 48], &[10]], 400.0..3000.0)?;
    let decay =
        Runs::complete(&system, 2 * LONG_RUN_REPLICAS, lifetime, draw)?.tau_n.remaining_after(0.3);
    let rate = (system.sites() as f64 * decay.value).recip();
    let truth = Truth { value: rate, error: rate * decay.error / decay.value };
    let trial = |_| {
        let mut scan = system.scan("rate");
        (scan["method"], scan["engine"]) =
            (json!(draw.one_of(&["auto", "forward flux"])), json!("fast"));
        let questions = vec![Question::new(Row::RatePerSiteWithGrowth, "rate_per_site", truth)];
        Trial { scan, table: "rates", questions }
    };
    Some((0..MORE_SCANS * scans).map(trial).collect())
}
