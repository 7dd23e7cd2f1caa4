//! `rate`, with high barriers and with none.

use super::{Family, MORE_SCANS, Question, Trial, solve, warm};
use crate::direct::{Runs, with_lifetime};
use crate::draw::Draw;
use crate::system::System;
use crate::tally::Row;
use crate::verdict::Truth;

pub const FAMILY: Family = Family {
    name: "rate",
    rows: &[Row::Rate],
    headline_rows: &[Row::Rate],
    method: Some("forward flux"),
    default_replicas: 32,
    fewer_replicas: &[8, 16],
    exact: tiny,
    middling: Some(middling),
};

pub const AUTOMATIC: Family = Family { name: "automatic_rate", method: Some("auto"), ..FAMILY };

pub const WARM: Family =
    Family { name: "rate_when_warm", exact: when_warm, middling: None, ..FAMILY };

pub const PINNED: Family =
    Family { name: "rate_when_pinned", exact: pinned, middling: None, ..FAMILY };

const DIRECT_REPLICAS: usize = 1500;

fn trials(system: &System, mean_tau_n: Truth, scans: usize) -> Vec<Trial> {
    let questions = vec![Question::new(Row::Rate, "ln_tau", mean_tau_n.ln())];
    vec![Trial { scan: system.scan("rate"), table: "rates", questions }; scans]
}

fn tiny(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let system = draw.tiny(0.15..0.6, 0.03..2.0);
    let system = System { growth: system.nucleation, ..system };
    let passage = solve(&system)?;
    Some(trials(&system, Truth::exact(passage.mean_tau_n()), scans))
}

fn middling(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, lifetime) = super::middling(draw, (48, 32), 5e3..4e4)?;
    let system = System { growth: system.nucleation, ..system };
    let runs = Runs::complete(&system, DIRECT_REPLICAS, lifetime, draw)?;
    Some(trials(&system, runs.tau_n.mean(), scans))
}

/// Their vapour is dense, and they have a barrier.
fn when_warm(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, lifetime) = warm(draw, 1.5e6..5e6)?;
    let runs = Runs::complete(&system, DIRECT_REPLICAS, lifetime, draw)?;
    Some(trials(&system, runs.tau_n.mean(), MORE_SCANS * scans))
}

fn pinned(draw: &mut Draw, scans: usize) -> Option<Vec<Trial>> {
    let (system, lifetime) = (draw.pinned(), draw.log_uniform(2e4..6e4));
    let system = with_lifetime(System { growth: system.nucleation, ..system }, lifetime, draw)?;
    let runs = Runs::complete(&system, 2 * DIRECT_REPLICAS / 3, lifetime, draw)?;
    Some(trials(&system, runs.tau_n.mean(), (MORE_SCANS + 1) * scans))
}
