//! Finding the metastable basin.
//!
//! The walker settles for a span of time and is watched for another, which gives the seventh and
//! ninth deciles of its level: λ_A and λ_0. If in a third span it shuttles between the two often
//! enough, it has settled. If not, it was still drifting or the span was too short, and it doubles.

use super::Obstacle;
use super::strategy::Failure;
use super::walker::{Arrival, Level, Walker};
use crate::stats::Moments;
use serde::{Deserialize, Serialize};

const LOOKS_PER_SPAN: usize = 128;
const FEWEST_CYCLES: u32 = 5;
/// About a minute's worth.
const MOST_WORK: u64 = 2_000_000_000;
/// Beyond this the clock cannot tell a flip from the next.
const LONGEST_SPAN: f64 = 1e18;
/// Fluctuations of the count of up spins that are this many deviations wide cost 50 T.
const REACH_OF_NOISE: f64 = 10.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Basin {
    /// A walker at or below this level is back in the basin.
    pub lambda_a: u32,
    /// The first interface.
    pub lambda_0: u32,
    /// A rough time from one crossing of λ_0 to the next.
    pub cycle_mcs: f64,
    /// The span that was needed to see it.
    pub span: f64,
    /// When the walker was first seen as high as λ_A.
    pub arrival_mcs: f64,
    /// A count of up spins that the basin's own fluctuations do not reach.
    pub noise_ceiling: f64,
}

pub enum Finding {
    /// The walker has just fallen to this basin's λ_A.
    Basin(Basin),
    Escaped,
}

#[derive(Serialize, Deserialize)]
enum Task {
    Settle {
        looks: usize,
    },
    /// The level and the count of up spins at each look.
    Watch(Vec<(u32, u32)>),
    Shuttle {
        basin: Basin,
        cycles: u32,
        rising: bool,
    },
}

#[derive(Serialize, Deserialize)]
pub struct BasinSearch {
    /// When the present task began.
    start: f64,
    span: f64,
    horizon_mcs: f64,
    task: Task,
    /// Each level that was the highest yet seen, and when.
    highs: Vec<(u32, f64)>,
}

impl BasinSearch {
    /// `span` is only a first guess. The span never doubles beyond `horizon_mcs`.
    pub fn new(span: f64, horizon_mcs: f64) -> Self {
        Self { start: 0.0, span, horizon_mcs, task: Task::Settle { looks: 0 }, highs: Vec::new() }
    }

    pub fn advance(&mut self, walker: &mut Walker) -> Result<Option<Finding>, Failure> {
        let Some(arrival) = self.walk(walker) else { return Ok(None) };
        let Level::At(lambda) = walker.level() else { return Ok(Some(Finding::Escaped)) };
        if self.highs.last().is_none_or(|&(highest, _)| lambda > highest) {
            self.highs.push((lambda, walker.time()));
        }
        match (&mut self.task, arrival) {
            (Task::Settle { looks: LOOKS_PER_SPAN }, _) => {
                (self.task, self.start) = (Task::Watch(Vec::new()), walker.time())
            }
            (Task::Settle { looks }, _) => *looks += 1,
            (Task::Watch(looks), _) => {
                looks.push((lambda, walker.up_spins()));
                if looks.len() == LOOKS_PER_SPAN {
                    let basin = Basin::seen_in(looks, &self.highs, self.span);
                    self.task = Task::Shuttle { basin, cycles: 0, rising: false };
                    self.start = walker.time();
                }
            }
            (Task::Shuttle { cycles, rising, .. }, Arrival::Rose) => {
                (*cycles, *rising) = (*cycles + 1, false)
            }
            (Task::Shuttle { basin, cycles: FEWEST_CYCLES, .. }, Arrival::Fell) => {
                let cycle_mcs = (walker.time() - self.start) / f64::from(FEWEST_CYCLES);
                return Ok(Some(Finding::Basin(Basin { cycle_mcs, ..*basin })));
            }
            (Task::Shuttle { rising, .. }, Arrival::Fell) => *rising = true,
            _ if self.span > self.horizon_mcs => return Err(Failure::Horizon),
            _ if walker.work() > MOST_WORK || self.span > LONGEST_SPAN => {
                return Err(Failure::Obstacle(Obstacle::NoBasin));
            }
            _ => {
                (self.task, self.start) = (Task::Watch(Vec::new()), walker.time());
                self.span *= 2.0;
            }
        }
        Ok(None)
    }

    fn walk(&self, walker: &mut Walker) -> Option<Arrival> {
        let look = |done: usize| self.start + self.span * done as f64 / LOOKS_PER_SPAN as f64;
        let end = self.start + self.span;
        match &self.task {
            Task::Settle { looks } => walker.walk(None, Level::Escaped, look(*looks)),
            Task::Watch(looks) => walker.walk(None, Level::Escaped, look(looks.len())),
            Task::Shuttle { basin, rising: true, .. } => {
                walker.walk(None, Level::At(basin.lambda_0), end)
            }
            Task::Shuttle { basin, .. } => walker.walk(Some(basin.lambda_a), Level::Escaped, end),
        }
    }
}

impl Basin {
    fn seen_in(looks: &mut [(u32, u32)], highs: &[(u32, f64)], span: f64) -> Self {
        looks.sort_unstable();
        let [lambda_a, ninth_decile] = [7, 9].map(|decile| looks[looks.len() * decile / 10].0);
        let counts = Moments::of(looks.iter().map(|&(_, count)| f64::from(count)));
        let arrival = highs.iter().find(|&&(level, _)| level >= lambda_a);
        Self {
            lambda_a,
            lambda_0: ninth_decile.max(lambda_a + 1),
            cycle_mcs: span,
            span,
            arrival_mcs: arrival.map_or(span, |&(_, time)| time),
            noise_ceiling: counts.mean + REACH_OF_NOISE * counts.deviation(),
        }
    }
}
