//! The first stage: the flux out of the basin, through λ_0.

use super::basin::Basin;
use super::strategy::{Failure, TrialLimit};
use super::walker::{Arrival, Level, Start, Walker};
use serde::{Deserialize, Serialize};

/// Crossings are cheap and come in bursts, so it pays to take this many for each wanted success.
const CYCLES_PER_SUCCESS: f64 = 6.0;
/// Or, if that is longer, to watch for this share of the span in which the basin was found.
const SPANS_PER_SUCCESS: f64 = 0.5;
/// This only bounds the memory.
const MOST_CROSSINGS_PER_SUCCESS: usize = 40;

/// Starts with their weights, summed as far as each.
#[derive(Default, Serialize, Deserialize)]
pub struct Population(Vec<(f64, Start)>);

impl Population {
    pub fn weight(&self) -> f64 {
        self.0.last().map_or(0.0, |(total, _)| *total)
    }

    pub fn push(&mut self, start: Start, weight: f64) {
        self.0.push((self.weight() + weight, start));
    }

    /// The start at this share of the total weight.
    pub fn at(&self, share: f64) -> &Start {
        let before = self.0.partition_point(|(total, _)| *total <= share * self.weight());
        &self.0[before.min(self.0.len() - 1)].1
    }
}

/// The first stage's cycles, followed as far as some interface.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Cycles {
    /// How many get that far.
    pub through: f64,
    /// The length of all of them, as far as that.
    pub mcs: f64,
    /// The time that was set for collecting them. It is fixed beforehand, so it divides without bias.
    pub allotted_mcs: f64,
}

impl Cycles {
    pub fn flux(self) -> f64 {
        self.through / self.mcs
    }
}

#[derive(Serialize, Deserialize)]
pub struct FluxStage {
    pub basin: Basin,
    pub limit: TrialLimit,
    most_crossings: usize,
    /// The latest configuration at λ_A, from which the walker goes on if it escapes.
    entry: Start,
    /// The first of those. A lost walker goes on from here, since the latest was on its way out too.
    origin: Start,
    rising: bool,
    elapsed: f64,
    cycles: Cycles,
    crossings: Population,
}

impl FluxStage {
    /// The walker must have just fallen to λ_A.
    pub fn new(basin: Basin, limit: TrialLimit, successes: u32, walker: &mut Walker) -> Self {
        let entry = walker.start();
        walker.restore(&entry);
        let per_success =
            (SPANS_PER_SUCCESS * basin.span).max(CYCLES_PER_SUCCESS * basin.cycle_mcs);
        Self {
            basin,
            limit,
            most_crossings: MOST_CROSSINGS_PER_SUCCESS * successes as usize,
            origin: entry.clone(),
            entry,
            rising: true,
            elapsed: 0.0,
            cycles: Cycles {
                through: 0.0,
                mcs: 0.0,
                allotted_mcs: f64::from(successes) * per_success,
            },
            crossings: Population::default(),
        }
    }

    /// At the end, the cycles and their configurations at λ_0.
    pub fn advance(
        &mut self,
        walker: &mut Walker,
    ) -> Result<Option<(Cycles, Population)>, Failure> {
        let (fall_to, goal) = match self.rising {
            true => (None, Level::At(self.basin.lambda_0)),
            false => (Some(self.basin.lambda_a), Level::Escaped),
        };
        let Some(arrival) = self.limit.walk(walker, fall_to, goal)? else { return Ok(None) };
        if self.rising {
            self.cycles.mcs += walker.time();
        }
        if self.rising && arrival == Arrival::Rose {
            self.cycles.through += 1.0;
            self.crossings.push(walker.start(), 1.0);
            self.rising = false;
        } else {
            self.elapsed += walker.time();
            match arrival {
                Arrival::Fell => self.entry = walker.start(),
                Arrival::Lost => self.entry = self.origin.clone(),
                Arrival::Rose | Arrival::TimeUp => {}
            }
            self.rising = true;
            walker.restore(&self.entry);
        }
        let is_full = self.crossings.0.len() == self.most_crossings;
        if !is_full && self.elapsed < self.cycles.allotted_mcs {
            return Ok(None);
        }
        if self.crossings.0.is_empty() {
            return Err(Failure::TooSlow);
        }
        Ok(Some((self.cycles, std::mem::take(&mut self.crossings))))
    }
}
