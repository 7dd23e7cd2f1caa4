//! From the basin to the threshold, one interface at a time.
//!
//! A cycle runs from the basin's floor over its rim, and ends back at the floor or at the
//! threshold. The lifetime is exactly (mean length of a cycle)/(chance that a cycle escapes), and
//! the trials estimate both. Each interface and its number of trials are fixed by pilot trials
//! that are then thrown away, so the estimates are unbiased.

use super::Obstacle;
use super::basin::Basin;
use super::walker::{Arrival, ESCAPED, State, Walker};
use crate::engine::Stream;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

const PILOTS: usize = 24;
/// The next interface is the level that this many pilots reach: about one in three.
const PILOTS_THROUGH: usize = 8;
const MOST_PILOTS: usize = 1_000_000;
const MOST_INTERFACES: u32 = 2000;

/// The mean time to leave the basin is ⟨exposure⟩/⟨rate⟩, over runs.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Escape {
    /// The chance that a cycle escapes, per rough length of a cycle.
    pub rate: f64,
    /// The mean length of a cycle over that rough length: about 1.
    pub exposure: f64,
    /// The mean time from the rim to the threshold, on the way out.
    pub transit_mcs: f64,
    pub interfaces: u32,
}

#[derive(Serialize, Deserialize)]
enum Task {
    /// Collecting crossings of the rim. `entry` is the latest state at the floor.
    Cross {
        entry: State,
        rising: bool,
    },
    /// Finding how high trials get. `highest` holds each level above the interface that one reached.
    Pilot {
        pilots: usize,
        highest: Vec<u32>,
        peak: u32,
    },
    Trials {
        goal: u32,
        made: u32,
        planned: u32,
        mcs: f64,
        successful_mcs: f64,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Climb {
    basin: Basin,
    successes: u32,
    patience: f64,
    generator: ChaCha8Rng,
    task: Task,
    interface: u32,
    /// States at the interface. Trials take them in turn, from a random one.
    states: Vec<State>,
    turn: usize,
    next_states: Vec<State>,
    /// The chance that a cycle gets to the interface.
    chance: f64,
    /// The mean length of a cycle, as far as the interface.
    cycle_mcs: f64,
    transit_mcs: f64,
    interfaces: u32,
}

impl Climb {
    /// The walker must have just fallen to the floor.
    pub fn new(
        basin: Basin,
        walker: &mut Walker,
        successes: u32,
        patience: f64,
        stream: Stream,
    ) -> Self {
        let entry = walker.state();
        walker.restore(&entry);
        Self {
            basin,
            successes,
            patience: patience + 100.0 * basin.cycle_mcs,
            generator: stream.generator(),
            task: Task::Cross { entry, rising: true },
            interface: basin.rim,
            states: Vec::new(),
            turn: 0,
            next_states: Vec::new(),
            chance: 1.0,
            cycle_mcs: 0.0,
            transit_mcs: 0.0,
            interfaces: 0,
        }
    }

    pub fn advance(&mut self, walker: &mut Walker) -> Result<Option<Escape>, Obstacle> {
        let (floor, goal) = match self.task {
            Task::Cross { rising: true, .. } => (None, self.basin.rim),
            Task::Cross { .. } => (Some(self.basin.floor), ESCAPED),
            Task::Pilot { peak, .. } => (Some(self.basin.floor), peak.saturating_add(1)),
            Task::Trials { goal, .. } => (Some(self.basin.floor), goal),
        };
        // A polled level can jump, so a state may be past the goal before its trial starts.
        let rose = walker.level() >= goal
            || match walker.walk(floor, goal, self.patience) {
                None => return Ok(None),
                Some(Arrival::TimeUp) => return Err(Obstacle::SecondBasin),
                Some(arrival) => arrival == Arrival::Rose,
            };
        match self.task {
            Task::Cross { .. } => self.after_crossing(walker, rose),
            Task::Pilot { .. } => self.after_pilot(walker, rose)?,
            Task::Trials { .. } => self.after_trial(walker, rose),
        }
        if self.interfaces > MOST_INTERFACES || (self.chance > 0.0 && self.chance < 1e-200) {
            return Err(Obstacle::TooRare);
        }
        Ok((self.interface == ESCAPED || self.chance == 0.0).then(|| Escape {
            rate: self.chance / self.basin.cycle_mcs,
            exposure: self.cycle_mcs / self.basin.cycle_mcs,
            transit_mcs: self.transit_mcs,
            interfaces: self.interfaces,
        }))
    }

    fn after_crossing(&mut self, walker: &mut Walker, rose: bool) {
        let Task::Cross { entry, rising } = &mut self.task else { return };
        if *rising {
            self.cycle_mcs += walker.time() / f64::from(self.successes);
            self.next_states.push(walker.state());
        } else if !rose {
            *entry = walker.state();
        }
        *rising = !*rising;
        if self.next_states.len() == self.successes as usize {
            self.reach_interface(walker);
        } else if *rising {
            walker.restore(entry);
        }
    }

    fn after_pilot(&mut self, walker: &mut Walker, rose: bool) -> Result<(), Obstacle> {
        let Task::Pilot { pilots, highest, peak } = &mut self.task else { return Ok(()) };
        if rose {
            *peak = walker.level();
            if *peak != ESCAPED {
                return Ok(());
            }
        }
        *pilots += 1;
        highest.extend((*peak > self.interface).then_some(*peak));
        *peak = self.interface;
        if *pilots >= PILOTS && highest.len() >= PILOTS_THROUGH {
            highest.sort_unstable();
            let goal = highest[highest.len() - PILOTS_THROUGH];
            let through = highest.iter().filter(|&&level| level >= goal).count();
            let planned = (self.successes as usize * *pilots).div_ceil(through) as u32;
            self.task = Task::Trials { goal, made: 0, planned, mcs: 0.0, successful_mcs: 0.0 };
            self.turn = self.generator.random_range(0..self.states.len() as u32) as usize;
        } else if *pilots == MOST_PILOTS {
            return Err(Obstacle::NoProgress);
        }
        self.start_trial(walker);
        Ok(())
    }

    fn after_trial(&mut self, walker: &mut Walker, rose: bool) {
        let Task::Trials { goal, made, planned, mcs, successful_mcs } = &mut self.task else {
            return;
        };
        let duration = if self.states[self.turn].level >= *goal { 0.0 } else { walker.time() };
        (*made, *mcs) = (*made + 1, *mcs + duration);
        if rose {
            *successful_mcs += duration;
            self.next_states.push(walker.state());
        }
        if made < planned {
            return self.start_trial(walker);
        }
        self.cycle_mcs += self.chance * *mcs / f64::from(*planned);
        self.transit_mcs += *successful_mcs / self.next_states.len().max(1) as f64;
        self.chance *= self.next_states.len() as f64 / f64::from(*planned);
        self.interface = *goal;
        if !self.next_states.is_empty() {
            self.reach_interface(walker);
        }
    }

    fn reach_interface(&mut self, walker: &mut Walker) {
        self.states = std::mem::take(&mut self.next_states);
        self.interfaces += 1;
        self.task = Task::Pilot { pilots: 0, highest: Vec::new(), peak: self.interface };
        self.start_trial(walker);
    }

    fn start_trial(&mut self, walker: &mut Walker) {
        self.turn = (self.turn + 1) % self.states.len();
        walker.restore(&self.states[self.turn]);
    }
}
