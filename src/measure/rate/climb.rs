//! From λ_0 to the threshold, one interface at a time.
//!
//! A cycle runs from λ_A over λ_0, and ends back at λ_A or at the threshold. The lifetime is exactly
//! (mean length of a cycle)/(chance that a cycle escapes), and the trials estimate both. Each
//! interface and its number of trials are fixed by pilot trials that are then thrown away, so the
//! estimates are unbiased.
//!
//! Most of a failed trial is its long fall. So it plays Russian roulette at each interface that it
//! falls through: it either ends or doubles its weight, which changes no expectation.

use super::Obstacle;
use super::channel::Channel;
use super::flux::{Cycles, FluxStage, Population};
use super::strategy::{Failure, Strategy, TrialLimit};
use super::walker::{Arrival, Level, OrderParameter, Walker};
use crate::engine::Stream;
use crate::model::Model;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// At one interface. If so many hardly pass it, the climb gives up.
const MOST_PILOTS: usize = 1_000_000;
/// About a minute's worth, at one interface.
const MOST_PILOT_WORK: u64 = 2_000_000_000;
/// The next interface is the level that one pilot in this many reaches.
const PILOTS_PER_SUCCESS: usize = 3;
/// The pilots that must reach it are this share of the successes wanted, since they are thrown away,
/// but enough to place it within a factor of two.
const SUCCESSES_PER_RISEN_PILOT: usize = 6;
const FEWEST_RISEN_PILOTS: usize = 4;
const MOST_RISEN_PILOTS: usize = 12;
/// A pilot is followed to half as high again as its interface, and this much more. To go further would
/// only time its growth.
const PILOT_HEADROOM: u32 = 10;
/// Past the point of no return, trials only time the rest of the way. So they are this share of the
/// usual number, and two more.
const SUCCESSES_PER_CERTAIN_TRIAL: u32 = 8;
/// A pilot run in which no trial gets through tries this many times its plan before it gives up.
const PLANS_PER_PILOT_RUN: u32 = 100;
/// Roulette starts this many interfaces down: from nearer, too many trials would have come back.
const INTERFACES_SPARED: usize = 3;
/// The starts at which the channel of an escape is looked up.
const STARTS_EXAMINED: u32 = 32;

/// The mean time to leave the basin is ⟨exposure⟩/⟨rate⟩, over runs.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Escape {
    /// Escapes from the cycles of the first stage, per MCS that was allotted to it.
    pub rate: f64,
    /// The length of those cycles, over the same: about 1.
    pub exposure: f64,
    /// About the mean time from λ_0 to the threshold, on the way out.
    pub transit_mcs: f64,
    pub interfaces: u32,
}

/// Trials that find how high a trial gets.
#[derive(Serialize, Deserialize)]
struct Pilots {
    made: usize,
    /// The highest level of each that rose at all.
    peaks: Vec<Level>,
    /// That of the present one so far.
    peak: u32,
    last_work: u64,
}

#[derive(Serialize, Deserialize)]
struct Trials {
    goal: Level,
    /// That goal, unless the climb ends there.
    next_interface: Option<u32>,
    made: u32,
    planned: u32,
    /// Trial k starts at the share (k + offset)/planned of the population's weight.
    offset: f64,
    /// Rounds of roulette that the present trial has survived, and when it played the last.
    rounds: usize,
    last_round: f64,
    weighted_mcs: f64,
    successful_mcs: f64,
    successes: Population,
}

#[derive(Serialize, Deserialize)]
enum Task {
    Pilots(Pilots),
    Trials(Trials),
}

/// All of a climb but its present task.
#[derive(Serialize, Deserialize)]
struct Ascent {
    strategy: Strategy,
    limit: TrialLimit,
    lambda_a: u32,
    generator: ChaCha8Rng,
    /// Those reached so far, from λ_0 up.
    interfaces: Vec<u32>,
    /// At the highest of them.
    starts: Population,
    cycles: Cycles,
    transit_mcs: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Climb {
    ascent: Ascent,
    task: Task,
}

enum Step {
    Continue,
    Next(Task),
    Done,
}

impl Climb {
    pub fn new(
        stage: &FluxStage,
        (cycles, starts): (Cycles, Population),
        strategy: Strategy,
        stream: Stream,
        walker: &mut Walker,
    ) -> Self {
        let mut ascent = Ascent {
            strategy,
            limit: stage.limit,
            lambda_a: stage.basin.lambda_a,
            generator: stream.generator(),
            interfaces: vec![stage.basin.lambda_0],
            starts,
            cycles,
            transit_mcs: 0.0,
        };
        Self { task: ascent.begin_pilots(walker), ascent }
    }

    pub fn advance(&mut self, walker: &mut Walker) -> Result<Option<Escape>, Failure> {
        let step = match &mut self.task {
            Task::Pilots(pilots) => self.ascent.run_pilot(pilots, walker)?,
            Task::Trials(trials) => self.ascent.run_trial(trials, walker)?,
        };
        let Ascent { cycles, transit_mcs, ref interfaces, .. } = self.ascent;
        match step {
            Step::Continue => {}
            Step::Next(task) => self.task = task,
            Step::Done => {
                return Ok(Some(Escape {
                    rate: cycles.through / cycles.allotted_mcs,
                    exposure: cycles.mcs / cycles.allotted_mcs,
                    transit_mcs,
                    interfaces: interfaces.len() as u32 + 1,
                }));
            }
        }
        Ok(None)
    }

    /// The flux through the highest interface so far, which bounds the rate.
    pub fn flux(&self) -> f64 {
        self.ascent.cycles.flux()
    }

    pub fn highest_interface(&self) -> u32 {
        self.ascent.interface()
    }

    /// The share of the starts at the highest interface in which the pinned channel leads.
    pub fn pinned_share(&self, model: &Model) -> f64 {
        let vote = |k: u32| {
            let start = self.ascent.starts.at((f64::from(k) + 0.5) / f64::from(STARTS_EXAMINED));
            start.leader(model).map_or(0.5, |leader| f64::from(leader == Channel::Pinned))
        };
        (0..STARTS_EXAMINED).map(vote).sum::<f64>() / f64::from(STARTS_EXAMINED)
    }
}

impl Ascent {
    fn interface(&self) -> u32 {
        self.interfaces[self.interfaces.len() - 1]
    }

    /// The level of a trial's next round of roulette, if there is one above λ_A.
    fn roulette_level(&self, rounds: usize) -> Option<u32> {
        self.interfaces.iter().rev().nth(INTERFACES_SPARED + rounds).copied()
    }

    fn begin_pilots(&mut self, walker: &mut Walker) -> Task {
        walker.restore(self.starts.at(self.generator.random()));
        let last_work = walker.work() + MOST_PILOT_WORK;
        Task::Pilots(Pilots { made: 0, peaks: Vec::new(), peak: self.interface(), last_work })
    }

    fn run_pilot(&mut self, pilots: &mut Pilots, walker: &mut Walker) -> Result<Step, Failure> {
        let (interface, fall_to) =
            (self.interface(), self.roulette_level(0).unwrap_or(self.lambda_a));
        let far_enough = interface + interface / 2 + PILOT_HEADROOM;
        let arrival = self.limit.walk(walker, Some(fall_to), Level::At(pilots.peak + 1))?;
        let peak = match (arrival, walker.level()) {
            (None, _) => return Ok(Step::Continue),
            (Some(Arrival::Rose), Level::At(lambda)) if lambda < far_enough => {
                pilots.peak = lambda;
                return Ok(Step::Continue);
            }
            (Some(Arrival::Rose), level) => level,
            (Some(_), _) => Level::At(pilots.peak),
        };
        pilots.made += 1;
        pilots.peaks.extend((peak > Level::At(interface)).then_some(peak));
        pilots.peak = interface;

        let wanted = (self.strategy.successes as usize / SUCCESSES_PER_RISEN_PILOT)
            .clamp(FEWEST_RISEN_PILOTS, MOST_RISEN_PILOTS);
        if pilots.made >= PILOTS_PER_SUCCESS * wanted && pilots.peaks.len() >= wanted {
            let trials = self.plan_trials(pilots, wanted, Level::At(far_enough));
            self.begin_trial(&trials, walker);
            return Ok(Step::Next(Task::Trials(trials)));
        }
        // Fewer than `wanted` have risen, so the chance is hardly above twice that share.
        if self.cycles.flux() * (2 * wanted) as f64
            <= self.strategy.lowest_rate * pilots.made as f64
        {
            return Err(Failure::TooSlow);
        }
        if pilots.made == MOST_PILOTS || walker.work() > pilots.last_work {
            return Err(Failure::Obstacle(Obstacle::NoProgress));
        }
        walker.restore(self.starts.at(self.generator.random()));
        Ok(Step::Continue)
    }

    /// Trials towards the level that `wanted` of the pilots reached.
    fn plan_trials(&mut self, pilots: &mut Pilots, wanted: usize, far_enough: Level) -> Trials {
        pilots.peaks.sort_unstable();
        let goal = pilots.peaks[pilots.peaks.len() - wanted];
        let through = pilots.peaks.iter().filter(|&&peak| peak >= goal.min(far_enough)).count();
        let successes = self.strategy.successes;
        let is_certain = through == pilots.made && goal >= far_enough;
        let few = successes / SUCCESSES_PER_CERTAIN_TRIAL + 2;
        let (goal, planned) = match self.strategy.order_parameter {
            // One channel's nucleus is followed no further: it may swallow the other's and lose its name.
            OrderParameter::Nucleus { .. } if is_certain => (goal, few),
            _ if is_certain => (Level::Escaped, few),
            _ => (goal, (successes as usize * pilots.made).div_ceil(through) as u32),
        };
        Trials {
            goal,
            next_interface: goal.lambda().filter(|_| !is_certain),
            planned,
            offset: self.generator.random(),
            made: 0,
            rounds: 0,
            last_round: 0.0,
            weighted_mcs: 0.0,
            successful_mcs: 0.0,
            successes: Population::default(),
        }
    }

    fn begin_trial(&self, trials: &Trials, walker: &mut Walker) {
        let share = (f64::from(trials.made) + trials.offset) / f64::from(trials.planned);
        walker.restore(self.starts.at(share.fract()));
    }

    fn run_trial(&mut self, trials: &mut Trials, walker: &mut Walker) -> Result<Step, Failure> {
        let roulette = self.roulette_level(trials.rounds);
        let fall_to = Some(roulette.unwrap_or(self.lambda_a));
        let Some(arrival) = self.limit.walk(walker, fall_to, trials.goal)? else {
            return Ok(Step::Continue);
        };
        let (weight, time) = (libm::exp2(trials.rounds as f64), walker.time());
        trials.weighted_mcs += weight * (time - trials.last_round);
        if arrival == Arrival::Rose {
            trials.successful_mcs += weight * time;
            trials.successes.push(walker.start(), weight);
        } else if arrival == Arrival::Fell
            && walker.level() > Level::At(self.lambda_a)
            && self.generator.random()
        {
            (trials.rounds, trials.last_round) = (trials.rounds + 1, time);
            return Ok(Step::Continue);
        }
        (trials.made, trials.rounds, trials.last_round) = (trials.made + 1, 0, 0.0);
        let tries_on = self.strategy.is_pilot && trials.successes.weight() == 0.0;
        if trials.made < trials.planned
            || (tries_on && trials.made < PLANS_PER_PILOT_RUN * trials.planned)
        {
            self.begin_trial(trials, walker);
            return Ok(Step::Continue);
        }
        self.reach_goal(trials, walker)
    }

    fn reach_goal(&mut self, trials: &mut Trials, walker: &mut Walker) -> Result<Step, Failure> {
        let (made, through) = (f64::from(trials.made), trials.successes.weight());
        self.cycles.mcs += self.cycles.through * trials.weighted_mcs / made;
        self.cycles.through *= through / made;
        if through == 0.0 {
            return Ok(Step::Done);
        }
        self.transit_mcs += trials.successful_mcs / through;
        let Some(interface) = trials.next_interface else { return Ok(Step::Done) };
        if self.cycles.flux() < self.strategy.lowest_rate {
            return Err(Failure::TooSlow);
        }
        self.starts = std::mem::take(&mut trials.successes);
        self.interfaces.push(interface);
        Ok(Step::Next(self.begin_pilots(walker)))
    }
}
