//! From the basin to the threshold, one interface at a time.
//!
//! A cycle runs from the basin's floor over its rim, and ends back at the floor or at the
//! threshold. The lifetime is exactly (mean length of a cycle)/(chance that a cycle escapes), and
//! the trials estimate both. Each interface and its number of trials are fixed by pilot trials
//! that are then thrown away, so the estimates are unbiased.
//!
//! Most of a failed trial is its long fall. So at each interface that it falls through, from the
//! third one down, a coin either ends it or doubles its weight, which changes no expectation.

use super::Obstacle;
use super::basin::Basin;
use super::walker::{Arrival, ESCAPED, State, Walker};
use crate::engine::Stream;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

const MOST_PILOTS: usize = 1_000_000;
/// About a minute's worth, at one interface.
const MOST_PILOT_FLIPS: u64 = 2_000_000_000;
const MOST_INTERFACES: usize = 2000;

/// The mean time to leave the basin is ⟨exposure⟩/⟨rate⟩, over runs.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Escape {
    /// Escapes from the cycles of the first stage, per MCS that was allotted to it.
    pub rate: f64,
    /// The length of those cycles, over the same: about 1.
    pub exposure: f64,
    /// About the mean time from the rim to the threshold, on the way out.
    pub transit_mcs: f64,
    pub interfaces: u32,
}

#[derive(Serialize, Deserialize)]
enum Task {
    /// Collecting crossings of the rim. `entry` is the latest state at the floor.
    Cross {
        entry: State,
        rising: bool,
        elapsed: f64,
    },
    /// Finding how high trials get. `highest` holds each level above the interface that one reached.
    Pilot {
        pilots: usize,
        highest: Vec<u32>,
        peak: u32,
        last_flip: u64,
    },
    Trials(Trials),
}

#[derive(Default, Serialize, Deserialize)]
struct Trials {
    goal: u32,
    made: u32,
    planned: u32,
    /// Trial k starts from the state at the share (k + offset)/planned of the total weight.
    offset: f64,
    /// Coins that the present trial has survived, and when it tossed the last.
    coins: usize,
    last_coin: f64,
    weighted_mcs: f64,
    successful_mcs: f64,
}

/// States with their weights, summed as far as each.
#[derive(Default, Serialize, Deserialize)]
struct Population(Vec<(f64, State)>);

impl Population {
    fn weight(&self) -> f64 {
        self.0.last().map_or(0.0, |(total, _)| *total)
    }

    fn push(&mut self, state: State, weight: f64) {
        self.0.push((self.weight() + weight, state));
    }

    fn at(&self, share: f64) -> &State {
        &self.0[self
            .0
            .partition_point(|(total, _)| *total <= share * self.weight())
            .min(self.0.len() - 1)]
        .1
    }
}

#[derive(Serialize, Deserialize)]
pub struct Climb {
    basin: Basin,
    successes: u32,
    patience: f64,
    /// MCS for collecting crossings. It is fixed beforehand, so dividing by it biases nothing.
    allotted: f64,
    generator: ChaCha8Rng,
    task: Task,
    /// Those reached so far, from the rim up.
    interfaces: Vec<u32>,
    /// At the highest of them.
    states: Population,
    next_states: Population,
    /// How many of the first stage's cycles get that far.
    cycles: f64,
    /// The length of all of them, as far as that.
    cycle_mcs: f64,
    transit_mcs: f64,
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
            // Crossings are cheap, and come in bursts, so it pays to take many.
            allotted: f64::from(successes) * (0.5 * basin.watched).max(6.0 * basin.cycle_mcs),
            generator: stream.generator(),
            task: Task::Cross { entry, rising: true, elapsed: 0.0 },
            interfaces: Vec::new(),
            states: Population::default(),
            next_states: Population::default(),
            cycles: 0.0,
            cycle_mcs: 0.0,
            transit_mcs: 0.0,
        }
    }

    fn interface(&self) -> u32 {
        self.interfaces.last().copied().unwrap_or(0)
    }

    /// The level of the next coin, if there is one above the basin's floor.
    fn coin_level(&self, coins: usize) -> Option<u32> {
        self.interfaces.iter().rev().nth(3 + coins).copied()
    }

    pub fn advance(&mut self, walker: &mut Walker) -> Result<Option<Escape>, Obstacle> {
        let floor = |coins: usize| Some(self.coin_level(coins).unwrap_or(self.basin.floor));
        let (floor, goal) = match self.task {
            Task::Cross { rising: true, .. } => (None, self.basin.rim),
            Task::Cross { .. } => (Some(self.basin.floor), ESCAPED),
            Task::Pilot { peak, .. } => (floor(0), peak.saturating_add(1)),
            Task::Trials(Trials { goal, coins, .. }) => (floor(coins), goal),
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
            Task::Trials(_) => self.after_trial(walker, rose),
        }
        if self.interfaces.len() > MOST_INTERFACES || (self.cycles > 0.0 && self.cycles < 1e-200) {
            return Err(Obstacle::TooRare);
        }
        let died_out = self.cycles == 0.0 && !self.interfaces.is_empty();
        Ok((self.interface() == ESCAPED || died_out).then(|| Escape {
            rate: self.cycles / self.allotted,
            exposure: self.cycle_mcs / self.allotted,
            transit_mcs: self.transit_mcs,
            interfaces: self.interfaces.len() as u32,
        }))
    }

    fn after_crossing(&mut self, walker: &mut Walker, rose: bool) {
        let Task::Cross { entry, rising, elapsed } = &mut self.task else { return };
        if *rising {
            self.cycle_mcs += walker.time();
            self.cycles += 1.0;
            self.next_states.push(walker.state(), 1.0);
        } else {
            *elapsed += walker.time();
            if !rose {
                *entry = walker.state();
            }
        }
        *rising = !*rising;
        // The second condition only bounds the memory.
        if *elapsed >= self.allotted || self.next_states.0.len() == 40 * self.successes as usize {
            self.reach(self.basin.rim, walker);
        } else if *rising {
            walker.restore(entry);
        }
    }

    fn after_pilot(&mut self, walker: &mut Walker, rose: bool) -> Result<(), Obstacle> {
        let interface = self.interface();
        let Task::Pilot { pilots, highest, peak, last_flip } = &mut self.task else {
            return Ok(());
        };
        // Following a pilot further than this would only time its growth.
        let far_enough = interface.saturating_add(interface / 2 + 10);
        if rose {
            *peak = walker.level();
            if *peak < far_enough {
                return Ok(());
            }
        }
        *pilots += 1;
        highest.extend((*peak > interface).then_some(*peak));
        *peak = interface;
        // The next interface is the level that one pilot in three reaches.
        let wanted = (self.successes as usize / 6).clamp(4, 12);
        if *pilots >= 3 * wanted && highest.len() >= wanted {
            highest.sort_unstable();
            let goal = highest[highest.len() - wanted];
            let through = highest.iter().filter(|&&level| level >= goal.min(far_enough)).count();
            // Past the point of no return, a few trials do for the rest of the way.
            let is_certain = through == *pilots && goal >= far_enough;
            let (goal, planned) = if is_certain {
                (ESCAPED, self.successes / 8 + 2)
            } else {
                (goal, (self.successes as usize * *pilots).div_ceil(through) as u32)
            };
            self.task = Task::Trials(Trials {
                goal,
                planned,
                offset: self.generator.random(),
                ..Trials::default()
            });
        } else if *pilots == MOST_PILOTS || walker.flips() > *last_flip {
            return Err(Obstacle::NoProgress);
        }
        self.start_trial(walker);
        Ok(())
    }

    fn after_trial(&mut self, walker: &mut Walker, rose: bool) {
        let at_coin = matches!(self.task, Task::Trials(Trials { coins, .. }) if self.coin_level(coins).is_some());
        let Task::Trials(trials) = &mut self.task else { return };
        let (weight, time) = (libm::exp2(trials.coins as f64), walker.time());
        trials.weighted_mcs += weight * (time - trials.last_coin);
        if rose {
            trials.successful_mcs += weight * time;
            self.next_states.push(walker.state(), weight);
        } else if at_coin && walker.level() > self.basin.floor && self.generator.random() {
            (trials.coins, trials.last_coin) = (trials.coins + 1, time);
            return;
        }
        (trials.made, trials.coins, trials.last_coin) = (trials.made + 1, 0, 0.0);
        if trials.made < trials.planned {
            return self.start_trial(walker);
        }
        let (goal, planned, through) =
            (trials.goal, f64::from(trials.planned), self.next_states.weight());
        self.cycle_mcs += self.cycles * trials.weighted_mcs / planned;
        self.cycles *= through / planned;
        if through > 0.0 {
            self.transit_mcs += trials.successful_mcs / through;
            self.reach(goal, walker);
        }
    }

    fn reach(&mut self, interface: u32, walker: &mut Walker) {
        self.states = std::mem::take(&mut self.next_states);
        self.interfaces.push(interface);
        self.task = Task::Pilot {
            pilots: 0,
            highest: Vec::new(),
            peak: interface,
            last_flip: walker.flips() + MOST_PILOT_FLIPS,
        };
        self.start_trial(walker);
    }

    fn start_trial(&mut self, walker: &mut Walker) {
        let share = match &self.task {
            Task::Trials(trials) => {
                (f64::from(trials.made) + trials.offset) / f64::from(trials.planned)
            }
            _ => self.generator.random(),
        };
        walker.restore(self.states.at(share));
    }
}
