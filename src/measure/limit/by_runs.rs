//! The search by direct runs: a staircase, which steps down after a replica that nucleates in time
//! and up after one that does not.

use super::{HIGHEST_FIELD, Probe, Record};
use crate::engine::{Stop, Stream, Until};
use crate::measure::replica::{Replica, window_for_nucleation};
use crate::model::Point;
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

pub const RUNS: u32 = 64;
/// The first step, as a share of the field.
const FIRST_STEP: f64 = 0.04;
/// Turns shorten the step and straight runs lengthen it, so it finds the width of the rise.
const AFTER_TURN: f64 = -0.7;
const AFTER_STRAIGHT: f64 = 1.5;
/// No step is longer than half of the field, or half of this.
const SMALL_FIELD: f64 = 0.1;
/// Keeps the replicas' streams clear of those of a search by rates that came before.
const FIRST_BRANCH: u32 = 1 << 16;

#[derive(Serialize, Deserialize)]
pub struct Staircase {
    physics: Physics,
    point: Point,
    stream: Stream,
    replica: Replica,
    /// The last step in H_b.
    step: f64,
    probes: Vec<Probe>,
}

fn replica(physics: &Physics, point: Point, stream: Stream, run: usize) -> Replica {
    let stream = stream.branch(FIRST_BRANCH + run as u32);
    Replica::new(physics, point, window_for_nucleation(physics, point), stream)
}

impl Staircase {
    pub fn new(physics: &Physics, guess: Point, stream: Stream) -> Self {
        Self {
            physics: *physics,
            point: guess,
            stream,
            replica: replica(physics, guess, stream, 0),
            step: FIRST_STEP * if guess.h_b > 0.0 { guess.h_b } else { SMALL_FIELD },
            probes: Vec::new(),
        }
    }

    pub fn advance(&mut self) -> Option<Record> {
        let threshold = self.physics.lattice.spins_at(self.physics.thresholds.nucleation);
        let until = Until::time(self.physics.observation_mcs).or_at_least(threshold);
        let nucleated = match self.replica.run(until) {
            Stop::Pause => return None,
            // The reference engine's last attempt can fall after the deadline.
            stop => stop == Stop::Above && self.replica.engine.time() <= until.time,
        };
        let h_b = self.point.h_b;
        self.probes.push(Probe { h_b, outcome: f64::from(nucleated), weight: 1.0 });
        if self.probes.len() == RUNS as usize {
            let probes = std::mem::take(&mut self.probes);
            return Some(Record { direct: true, probes, ..Record::default() });
        }
        let turned = nucleated == (self.step > 0.0);
        let longest = h_b.max(SMALL_FIELD) / 2.0;
        self.step =
            (self.step * if turned { AFTER_TURN } else { AFTER_STRAIGHT }).clamp(-longest, longest);
        self.point.h_b = (h_b + self.step).clamp(0.0, HIGHEST_FIELD);
        self.replica = replica(&self.physics, self.point, self.stream, self.probes.len());
        None
    }
}
