//! The search for a short observation: a staircase of direct runs, which steps down after a
//! replica that nucleates in time and up after one that does not.

use super::{HIGHEST_FIELD, LOWEST_FIELD, Probe, Record};
use crate::engine::{Stop, Stream, Until};
use crate::measure::replica::{Replica, window_for_nucleation};
use crate::model::Point;
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

pub const RUNS: u32 = 64;
/// Runs count as probes once the staircase has turned this often, and so is near the answer.
const TURNS_TO_ARRIVE: u32 = 3;

#[derive(Serialize, Deserialize)]
pub struct Staircase {
    physics: Physics,
    point: Point,
    stream: Stream,
    replica: Replica,
    runs: u32,
    turns: u32,
    /// In ln H_b, with the sign of the last step.
    step: f64,
    probes: Vec<Probe>,
}

fn replica(physics: &Physics, point: Point, stream: Stream) -> Replica {
    Replica::new(physics, point, window_for_nucleation(physics, point), stream)
}

impl Staircase {
    pub fn new(physics: &Physics, guess: Point, stream: Stream) -> Self {
        Self {
            physics: *physics,
            point: guess,
            stream,
            replica: replica(physics, guess, stream),
            runs: 0,
            turns: 0,
            step: 0.04,
            probes: Vec::new(),
        }
    }

    pub fn advance(&mut self) -> Option<Record> {
        let threshold = self.physics.lattice.spins_at(self.physics.thresholds.nucleation);
        let nucleated = match self
            .replica
            .run(Until::time(self.physics.observation_mcs).or_at_least(threshold))
        {
            Stop::Pause => return None,
            stop => stop == Stop::Above,
        };
        if self.turns >= TURNS_TO_ARRIVE {
            self.probes.push(Probe {
                h_b: self.point.h_b,
                outcome: f64::from(nucleated),
                weight: 1.0,
            });
        }
        // Turns shorten the step and straight runs lengthen it, so it finds the width of the rise.
        let turned = nucleated == (self.step > 0.0);
        self.turns += u32::from(turned && self.runs > 0);
        self.step = if turned { -0.7 * self.step } else { (1.5 * self.step).clamp(-0.5, 0.5) };
        self.point.h_b = (self.point.h_b * libm::exp(self.step)).clamp(LOWEST_FIELD, HIGHEST_FIELD);
        self.runs += 1;
        if self.runs == RUNS {
            return Some(Record {
                direct: true,
                probes: std::mem::take(&mut self.probes),
                ..Record::default()
            });
        }
        self.replica = replica(&self.physics, self.point, self.stream.branch(self.runs));
        None
    }
}
