//! Finding the metastable basin.
//!
//! The walker is watched for a span of time, and the seventh and ninth deciles of its level are
//! taken. If in the next span it shuttles between the two often enough, it has settled. If not, it
//! was still drifting, or the span was too short, and the span doubles.

use super::Obstacle;
use super::walker::{Arrival, ESCAPED, Walker};
use serde::{Deserialize, Serialize};

const SAMPLES: usize = 128;
const FEWEST_CYCLES: u32 = 5;
const MOST_FLIPS: u64 = 2_000_000_000;
const LONGEST_SPAN: f64 = 1e18;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Basin {
    /// A walker at or below this level is back in the basin.
    pub floor: u32,
    /// The first interface.
    pub rim: u32,
    /// A rough time from one crossing of the rim to the next.
    pub cycle_mcs: f64,
    /// The span that was needed to see it.
    pub watched: f64,
}

pub enum Finding {
    /// The walker has just fallen to this basin's floor.
    Basin(Basin),
    Escaped,
}

#[derive(Serialize, Deserialize)]
enum Task {
    Sample(Vec<u32>),
    Count { floor: u32, rim: u32, cycles: u32, rising: bool },
}

#[derive(Serialize, Deserialize)]
pub struct BasinSearch {
    /// When the present task began.
    start: f64,
    span: f64,
    task: Task,
}

impl BasinSearch {
    pub fn new(settling_mcs: f64) -> Self {
        Self { start: settling_mcs, span: settling_mcs, task: Task::Sample(Vec::new()) }
    }

    pub fn advance(&mut self, walker: &mut Walker) -> Result<Option<Finding>, Obstacle> {
        let (start, span) = (self.start, self.span);
        let arrival = match self.task {
            Task::Sample(ref levels) => {
                walker.walk(None, ESCAPED, start + span * levels.len() as f64 / SAMPLES as f64)
            }
            Task::Count { rim, rising: true, .. } => walker.walk(None, rim, start + span),
            Task::Count { floor, .. } => walker.walk(Some(floor), ESCAPED, start + span),
        };
        let Some(arrival) = arrival else { return Ok(None) };
        if walker.level() == ESCAPED {
            return Ok(Some(Finding::Escaped));
        }
        match (&mut self.task, arrival) {
            (Task::Sample(levels), _) => {
                levels.push(walker.level());
                if levels.len() == SAMPLES {
                    levels.sort_unstable();
                    let (floor, decile) = (levels[SAMPLES * 7 / 10], levels[SAMPLES * 9 / 10]);
                    self.task =
                        Task::Count { floor, rim: decile.max(floor + 1), cycles: 0, rising: false };
                    self.start = walker.time();
                }
            }
            (Task::Count { cycles, rising, .. }, Arrival::Rose) => {
                (*cycles, *rising) = (*cycles + 1, false)
            }
            (&mut Task::Count { floor, rim, cycles: FEWEST_CYCLES, .. }, Arrival::Fell) => {
                let cycle_mcs = (walker.time() - start) / f64::from(FEWEST_CYCLES);
                return Ok(Some(Finding::Basin(Basin { floor, rim, cycle_mcs, watched: span })));
            }
            (Task::Count { rising, .. }, Arrival::Fell) => *rising = true,
            (_, Arrival::TimeUp) if walker.flips() > MOST_FLIPS || span > LONGEST_SPAN => {
                return Err(Obstacle::NoBasin);
            }
            (_, Arrival::TimeUp) => {
                *self =
                    Self { start: walker.time(), span: 2.0 * span, task: Task::Sample(Vec::new()) }
            }
        }
        Ok(None)
    }
}
