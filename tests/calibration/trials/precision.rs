//! Trials that stop on a precision, which could favour samples whose interval is narrow by luck.

use super::{Family, Trial};
use crate::draw::{Draw, rounded};
use crate::program;
use crate::tally::Row;
use serde_json::{Value, json};
use std::ops::Range;

/// The units that the precision should need, over those of the first round. Stopping does most
/// harm about there; the replicas of `kinetics` are cheap enough to go further.
const GROWTH: Range<f64> = 0.7..4.0;
const GROWTH_OF_KINETICS: Range<f64> = 0.7..30.0;
/// Over the units that are expected. It bounds the cost of a trial that finds no interval.
const CAP: f64 = 4.0;

/// The units of a scan's first round and their precision, with a seed that no trial has.
fn pilot(scan: &Value, draw: &mut Draw) -> Option<(f64, f64)> {
    let mut scan = scan.clone();
    let first_round = match scan["measure"].as_str() {
        Some("kinetics") => 64,
        Some("rate") => 32,
        Some("limit") => 12,
        _ => 20,
    };
    (scan["seed"], scan["precision"]) = (json!(draw.seed()), json!(0.5));
    scan["replicas"] = json!(first_round);
    let summary = program::run(&scan, "10m").unwrap().summary();
    Some((first_round.into(), summary["precision"][0]["precision"].as_f64()?))
}

/// Gives each trial a precision to suit it. One whose pilot has no interval is left out.
pub fn ask_for(trials: Vec<Trial>, family: &Family, draw: &mut Draw) -> Vec<Trial> {
    let (mut kept, mut last_pilot) = (Vec::new(), None);
    for mut trial in trials {
        let observation = trial.scan["observation_mcs"].clone();
        let (_, found) = match last_pilot.take().filter(|(earlier, _)| *earlier == observation) {
            Some(earlier) => last_pilot.insert(earlier),
            None => last_pilot.insert((observation, pilot(&trial.scan, draw))),
        };
        let Some((units, precision)) = *found else { continue };
        let growth =
            draw.log_uniform(if family.name == "kinetics" { GROWTH_OF_KINETICS } else { GROWTH });
        trial.scan["precision"] = json!(rounded((precision / growth.sqrt()).min(0.9)));
        trial.scan["replicas"] = json!((CAP * growth * units).ceil());
        // The tail is what stops a run only where replicas are censored.
        let is_censored = !trial.questions.iter().any(|question| question.row == Row::MeanTauG);
        trial.questions.retain(|question| match question.row {
            Row::Tail => is_censored,
            row => row == Row::MeanTauN || family.name != "kinetics",
        });
        kept.push(trial);
    }
    kept
}
