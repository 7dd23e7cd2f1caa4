//! The trajectory of a run, seen through the order parameter.
//!
//! The engine tracks the count of up spins at every flip. Counting clusters costs as much as many flips,
//! so it is done only after that count has changed, and at high temperature after a short delay.

use super::order_parameter::{BULK, Channels, ClusterCounter, Lambdas, UNREACHABLE};
use super::stationarity::{Basin, StationarityTest};
use super::strategy::Strategy;
use super::{Failure, Obstacle, Options};
use crate::lattice::engine::{Configuration, Stop, Stream, Until};
use crate::lattice::model::{Environment, Model};
use crate::sampling::replica::{Replica, Snapshot};
use crate::sampling::shoot::{Endpoint, States, shoot};
use crate::sampling::{Setup, guess};
use serde::{Deserialize, Serialize};

/// The walker returns after so many counts of the clusters, so that a job can stop promptly.
const COUNTS_PER_CALL: usize = 64;

/// How a walk ended.
pub enum Arrival {
    /// Every channel is at its floor or below.
    Fell,
    /// Some channel is at its goal or beyond.
    Rose,
    /// It reached the nucleation threshold.
    Escaped,
    /// It reached its deadline.
    TimeUp,
    Settled(Box<Basin>),
}

/// A configuration from which trials start.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShootingPoint {
    pub lambdas: Lambdas,
    pub configuration: Configuration,
}

/// A trial as it stood after a count of its clusters, so that a copy of it can go on from there.
#[derive(Serialize, Deserialize)]
pub struct PausedTrial {
    start: ShootingPoint,
    time: f64,
    work: u64,
    test: StationarityTest,
}

/// The latest value of the order parameter, and when to evaluate it next.
#[derive(Serialize, Deserialize)]
struct Tracker {
    counter: ClusterCounter,
    lambdas: Lambdas,
    /// The count of up spins at that moment.
    up_spins: u32,
    /// When clusters are next counted. `None` until the count of up spins has changed.
    next_count: Option<f64>,
    /// Between 0 and 1. It shortens the delay where clusters seldom grow, since every attempt then matters.
    delay_factor: f64,
}

/// A is the floor, and B is the goal.
struct FloorAndGoal<'a> {
    floor: Option<&'a Lambdas>,
    goal: &'a Lambdas,
    deadline: f64,
    channels: &'a Channels,
    tracker: &'a mut Tracker,
    options: &'a Options,
}

impl Tracker {
    fn evaluate(&mut self, channels: &Channels, replica: &Replica) {
        (self.up_spins, self.next_count) = (replica.engine.up_spins(), None);
        self.lambdas = if channels.counts_clusters {
            channels.lambdas(&mut self.counter, &replica.engine.configuration().up_sites)
        } else {
            channels.counts(self.up_spins)
        };
    }
}

impl FloorAndGoal<'_> {
    fn endpoint(&self) -> Option<Endpoint> {
        let lambdas = &self.tracker.lambdas;
        if lambdas.reaches(self.goal) {
            return Some(Endpoint::B);
        }
        self.floor.is_some_and(|floor| lambdas.is_within(floor)).then_some(Endpoint::A)
    }

    /// Stops the engine where the count of up spins reaches the goal, or enters the floor.
    fn bounds_of_count(&self) -> Until {
        let below_goal = Lambdas(self.goal.0.map(|lambda| lambda.saturating_sub(1)));
        let [mut lowest, mut highest] = self.channels.counts_within(&below_goal);
        if let Some([from, to]) = self.floor.map(|floor| self.channels.counts_within(floor)) {
            if self.tracker.up_spins > to {
                lowest = lowest.max(to + 1);
            } else {
                highest = highest.min(from.saturating_sub(1));
            }
        }
        Until { at_least: highest + 1, below: lowest, ..Until::NEVER }
    }

    /// The change in the count of up spins that is worth a count of the clusters.
    fn least_change(&self) -> u32 {
        let has_goal = self.goal.0[BULK..].iter().any(|&lambda| lambda != UNREACHABLE);
        let (largest, options) = (self.tracker.lambdas.largest_cluster(), self.options);
        1 + if has_goal {
            (largest / options.spins_per_squared_change).isqrt()
        } else {
            largest / options.spins_per_change_in_growth
        }
    }

    fn delay_mcs(&self) -> f64 {
        let (largest, options) = (f64::from(self.tracker.lambdas.largest_cluster()), self.options);
        self.tracker.delay_factor
            * options.count_delay_mcs.at(largest).min(options.longest_delay_mcs)
    }
}

impl States for FloorAndGoal<'_> {
    fn next_check(&self, _: &Replica) -> Until {
        if !self.channels.counts_clusters {
            return self.bounds_of_count();
        }
        self.tracker.next_count.map_or_else(
            || {
                let (count, change) = (self.tracker.up_spins, self.least_change());
                Until {
                    at_least: count + change,
                    below: (count + 1).saturating_sub(change),
                    ..Until::NEVER
                }
            },
            Until::time,
        )
    }

    fn check(&mut self, replica: &Replica, stop: Stop) -> Option<Endpoint> {
        if self.channels.counts_clusters {
            let is_due = match self.tracker.next_count {
                Some(time) => time <= self.deadline,
                None if stop == Stop::Time => false,
                None if self.delay_mcs() < self.options.shortest_delay_mcs => true,
                None => {
                    self.tracker.next_count = Some(replica.engine.time() + self.delay_mcs());
                    false
                }
            };
            if !is_due {
                return None;
            }
        }
        self.tracker.evaluate(self.channels, replica);
        self.endpoint()
    }
}

/// Every stage of a run works through its one walker, which therefore carries the setup and the strategy.
#[derive(Serialize, Deserialize)]
pub struct Walker {
    pub setup: Setup,
    pub strategy: Strategy,
    /// The count of up spins at which a trajectory has escaped.
    pub threshold: u32,
    replica: Replica,
    tracker: Tracker,
    test: StationarityTest,
    work_before_trial: u64,
}

impl Walker {
    /// A replica that has yet to be equilibrated and quenched.
    pub fn new(setup: &Setup, strategy: Strategy, stream: Stream) -> Self {
        let (model, lattice) = (&setup.model, setup.model.lattice);
        let growth_of_lone_spin = f64::from(lattice.coordination())
            * model.flip_rate(Environment::in_bulk(lattice, 0.0), false, 1, setup.h_b);
        let delay_factor = (growth_of_lone_spin / strategy.options.growth_rate_for_delay).min(1.0);
        Self {
            setup: setup.clone(),
            strategy,
            threshold: setup.nucleation_spins(),
            replica: Replica::new(setup, strategy.window, stream),
            tracker: Tracker {
                counter: ClusterCounter::new(model),
                lambdas: Lambdas::default(),
                up_spins: 0,
                next_count: None,
                delay_factor,
            },
            test: StationarityTest::new(guess::least_settling_mcs(model) / 2.0),
            work_before_trial: 0,
        }
    }

    pub fn model(&self) -> &Model {
        &self.setup.model
    }

    pub fn options(&self) -> &Options {
        &self.strategy.options
    }

    /// Runs until every channel is within `floor`, or one is at its `goal`. `None` means: call again.
    pub fn walk_until(
        &mut self,
        channels: &Channels,
        floor: Option<&Lambdas>,
        goal: &Lambdas,
        deadline: f64,
    ) -> Option<Arrival> {
        let Self { strategy: Strategy { options, .. }, threshold, replica, tracker, .. } = self;
        let mut states = FloorAndGoal { floor, goal, deadline, channels, tracker, options };
        // A trial may start where it ends, since a cluster can jump in size between two counts.
        let mut end = states.endpoint();
        if replica.is_quenched() && replica.engine.up_spins() >= *threshold {
            end = Some(Endpoint::Threshold);
        }
        let (pauses, was_quenched) = (replica.pauses(), replica.is_quenched());
        for _ in 0..COUNTS_PER_CALL {
            if end.is_none() && replica.pauses() == pauses {
                end = shoot(replica, &mut states, *threshold, deadline);
            }
            if end.is_some() || !was_quenched {
                break;
            }
        }
        if !was_quenched {
            self.work_before_trial = replica.work();
        }
        Some(match end? {
            Endpoint::A => Arrival::Fell,
            Endpoint::B => Arrival::Rose,
            Endpoint::Deadline => Arrival::TimeUp,
            Endpoint::Threshold => {
                tracker.evaluate(channels, replica);
                Arrival::Escaped
            }
        })
    }

    /// The same with no deadline, for a trial that may settle in a basin instead.
    pub fn walk(
        &mut self,
        channels: &Channels,
        floor: Option<&Lambdas>,
        goal: &Lambdas,
    ) -> Result<Option<Arrival>, Failure> {
        self.walk_or_settle_until(channels, floor, goal, f64::INFINITY)
    }

    pub fn walk_or_settle_until(
        &mut self,
        channels: &Channels,
        floor: Option<&Lambdas>,
        goal: &Lambdas,
        deadline: f64,
    ) -> Result<Option<Arrival>, Failure> {
        match self.walk_until(channels, floor, goal, self.test.deadline.min(deadline)) {
            Some(Arrival::TimeUp) if self.test.deadline < deadline => {}
            arrival => return Ok(arrival),
        }
        if self.time() > self.strategy.horizon_mcs {
            return Err(Failure::Horizon);
        }
        let work = self.work() - self.work_before_trial;
        if work > self.options().most_trial_work {
            return Err(Failure::Obstacle(Obstacle::NoBasin));
        }
        let basin = self.test.look(&self.setup.model, &self.replica.engine, work)?;
        Ok(basin.map(|basin| Arrival::Settled(Box::new(basin))))
    }

    pub fn lambdas(&self) -> Lambdas {
        self.tracker.lambdas
    }

    pub fn up_spins(&self) -> u32 {
        self.replica.engine.up_spins()
    }

    pub fn up_sites(&self) -> Vec<u32> {
        self.replica.engine.configuration().up_sites
    }

    pub fn time(&self) -> f64 {
        self.replica.engine.time()
    }

    pub fn work(&self) -> u64 {
        self.replica.work()
    }

    /// The walker as it is now, if its run keeps paths.
    pub fn frame(&self) -> Option<Snapshot> {
        self.strategy.keeps_paths.then(|| Snapshot { time: self.time(), up_sites: self.up_sites() })
    }

    pub fn shooting_point(&self) -> ShootingPoint {
        ShootingPoint {
            lambdas: self.lambdas(),
            configuration: self.replica.engine.configuration(),
        }
    }

    /// Counts the clusters now.
    pub fn evaluate(&mut self, channels: &Channels) {
        self.tracker.evaluate(channels, &self.replica);
    }

    pub fn vapour_variance(&mut self, channels: &Channels) -> f64 {
        channels.vapour_variance(
            &mut self.tracker.counter,
            &self.replica.engine.configuration().up_sites,
        )
    }

    /// Goes to the basin's typical configuration, at time 0.
    pub fn return_to(&mut self, basin: &Basin, channels: &Channels) {
        self.replica.engine.jump_to(&basin.origin, 0.0);
        self.evaluate(channels);
        self.begin_trial_here(basin.span);
    }

    /// Begins a trial at time 0, in a basin with this `span`.
    pub fn begin_trial(&mut self, start: &ShootingPoint, span: f64) {
        self.jump_to(start, 0.0);
        self.begin_trial_here(span);
    }

    fn begin_trial_here(&mut self, span: f64) {
        self.test = StationarityTest::new(self.options().spans_before_test * span);
        self.work_before_trial = self.work();
    }

    pub fn pause(&self) -> PausedTrial {
        let work = self.work() - self.work_before_trial;
        PausedTrial {
            start: self.shooting_point(),
            time: self.time(),
            work,
            test: self.test.clone(),
        }
    }

    pub fn resume(&mut self, trial: PausedTrial) {
        self.jump_to(&trial.start, trial.time);
        (self.test, self.work_before_trial) = (trial.test, self.work() - trial.work);
    }

    fn jump_to(&mut self, start: &ShootingPoint, time: f64) {
        self.replica.engine.jump_to(&start.configuration, time);
        (self.tracker.lambdas, self.tracker.up_spins) = (start.lambdas, self.up_spins());
        self.tracker.next_count = None;
    }
}
