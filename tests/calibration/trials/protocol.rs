//! `kinetics` under ramps and jumps.

use super::kinetics::FAMILY as KINETICS;
use super::{Family, MORE_SCANS, Question, Trial, warm};
use crate::draw::{Draw, rounded};
use crate::exact::{Evolution, Ramp};
use crate::program;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::{Answer, Truth};
use serde_json::{Value, json};

pub const FAMILY: Family = Family {
    name: "protocol",
    rows: &[Row::MeanFieldOnRamp, Row::MeanTemperatureOnRamp, Row::MedianFieldOnRamp, Row::Hazard],
    exact: tiny,
    middling: None,
    ..KINETICS
};

pub const LANES: Family = Family {
    name: "protocol_in_lanes",
    rows: &[Row::MeanFieldInLanes],
    fewer_replicas: &[100, 256, 512],
    exact: in_lanes,
    ..FAMILY
};

/// Up to two legs of any kind, and then a ramp to a field at which nothing survives.
fn ramps(draw: &mut Draw, system: &System) -> Vec<Ramp> {
    let mut ramps = Vec::new();
    let mut last = Ramp { mcs: 0.0, t: system.t, h_b: system.h_b };
    for left in (0..draw.count(1..=3)).rev() {
        last.mcs =
            if left > 0 && draw.chance(0.3) { 0.0 } else { rounded(draw.log_uniform(10.0..200.0)) };
        if draw.chance(0.6) {
            last.t = rounded(draw.uniform(0.3..0.9));
        }
        if left == 0 || draw.chance(0.7) {
            last.h_b = rounded(draw.uniform(if left == 0 { 2.5..5.0 } else { -0.5..1.0 }));
        }
        ramps.push(last);
    }
    ramps
}

fn field_at(system: &System, ramps: &[Ramp], mut time: f64) -> f64 {
    let mut field = system.h_b;
    for ramp in ramps {
        if time < ramp.mcs {
            return field + (ramp.h_b - field) * time / ramp.mcs;
        }
        (time, field) = (time - ramp.mcs, ramp.h_b);
    }
    field
}

fn tiny(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let system = System { equilibration_mcs: 0.0, ..draw.tiny(0.25..0.6, 0.01..0.5) };
    let ramps = ramps(draw, &system);
    // Questions are copied freely, and a run keeps only a few hundred of these.
    let law: &Evolution = Box::leak(Box::new(Evolution::new(&system, &ramps)?));
    let [t, h_b] = law.mean_conditions();
    let exact = |row, column, value| Question::new(row, column, Truth::exact(value));
    let mut questions = vec![exact(Row::MeanFieldOnRamp, "h_b_at_nucleation_mean", h_b)];
    // A median that is a held value, or a mean that hardly differs from one, cannot be missed.
    let [early, median, late] =
        [0.7, 0.5, 0.3].map(|own| field_at(&system, &ramps, law.time_at(own)));
    let fields = Vec::from_iter([system.h_b].into_iter().chain(ramps.iter().map(|ramp| ramp.h_b)));
    if fields.is_sorted() && early < median && median < late {
        questions.push(exact(Row::MedianFieldOnRamp, "h_b_at_nucleation_median", median));
    }
    if ramps[ramps.len() - 1].t != ramps.iter().rev().nth(1).map_or(system.t, |ramp| ramp.t) {
        let temperature = System { t, ..system }.temperature();
        questions.push(exact(
            Row::MeanTemperatureOnRamp,
            "temperature_at_nucleation_mean",
            temperature,
        ));
    }
    let mut scan = system.scan("kinetics");
    scan["protocol"] =
        ramps.iter().map(|own| json!({"mcs": own.mcs, "t": own.t, "h_b": own.h_b})).collect();
    let mut trials = vec![Trial { scan: scan.clone(), table: "points", questions }; scans];
    for _ in 0..scans {
        let time = law.time_at(draw.uniform(0.03..0.97));
        let question =
            Question { bin_at: Some((time, law)), ..exact(Row::Hazard, "hazard", f64::NAN) };
        trials.push(Trial { scan: scan.clone(), table: "hazard", questions: vec![question] });
    }
    Some(trials)
}

/// The ramp lasts long enough for the replicas to join a vector. The truth is from many independent ones.
fn in_lanes(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, lifetime) = warm(draw, 4e5..1.5e6)?;
    let mut scan = System { h_b: rounded(0.6 * system.h_b), equilibration_mcs: 0.0, ..system }
        .scan("kinetics");
    let t = if draw.chance(0.5) { system.t } else { rounded(1.05 * system.t) };
    scan["protocol"] = json!([{"mcs": rounded(draw.uniform(3.0..8.0) * lifetime), "h_b": rounded(3.0 * system.h_b), "t": t}]);
    scan["observation_mcs"] = json!(rounded(100.0 * lifetime));
    let mut long: Value = scan.clone();
    (long["engine"], long["replicas"], long["seed"]) =
        (json!("full"), json!(3000), json!(draw.seed()));
    let summary = program::run(&long, "10m").unwrap().summary();
    let truth = Answer::read(&summary["points"][0], "h_b_at_nucleation_mean").as_truth()?;
    scan["engine"] = json!("lanes");
    let questions = vec![Question::new(Row::MeanFieldInLanes, "h_b_at_nucleation_mean", truth)];
    Some(vec![Trial { scan, table: "points", questions }; MORE_SCANS * scans])
}
