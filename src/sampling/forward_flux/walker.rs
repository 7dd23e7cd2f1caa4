//! The trajectory of a run, seen through the order parameter.

use super::order_parameter::{Channels, ClusterCounter, Lambdas};
use super::rare_flips::Flips;
use super::stationarity::{Basin, StationarityTest};
use super::strategy::Strategy;
use super::tracker::{FloorAndGoal, Tracker, is_cold};
use super::{Failure, Obstacle, Options};
use crate::lattice::engine::{Configuration, Engine, Stream, WindowTerms};
use crate::lattice::model::{Layout, Model};
use crate::sampling::replica::{Replica, Snapshot};
use crate::sampling::shoot::{Endpoint, shoot};
use crate::sampling::{Setup, guess};
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;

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
    /// It has passed the test of stationarity.
    Settled(Box<Basin>),
    /// It is at λ_A of another basin, which has this place in the catalogue.
    Entered(usize),
}

/// A configuration from which trials start.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShootingPoint {
    pub lambdas: Lambdas,
    pub configuration: Configuration,
}

/// A trial as it stands at a look, on the walker or in a lane of a vector.
pub trait Trajectory {
    fn lambdas(&self) -> Lambdas;
    fn time(&self) -> f64;
    fn shooting_point(&self) -> ShootingPoint;
    fn pause(&self) -> PausedTrial;
}

/// A trial as it stood after a count of its clusters, so that a copy of it can go on from there.
#[derive(Clone, Serialize, Deserialize)]
pub struct PausedTrial {
    pub start: ShootingPoint,
    pub time: f64,
    work: u64,
    test: StationarityTest,
}

impl PausedTrial {
    /// A trial that is to begin later, with its clock at `time`. The `test` must be a new one.
    pub fn new(start: ShootingPoint, time: f64, test: StationarityTest) -> Self {
        Self { start, time, work: 0, test: test.starting_at(time) }
    }
}

impl Trajectory for PausedTrial {
    fn lambdas(&self) -> Lambdas {
        self.start.lambdas
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn shooting_point(&self) -> ShootingPoint {
        self.start.clone()
    }

    fn pause(&self) -> PausedTrial {
        self.clone()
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
    /// Only rare flips need it.
    #[serde(skip)]
    layout: OnceCell<Layout>,
}

/// A replica on the engine that suits its temperature. It has yet to be equilibrated and quenched.
pub fn replica(
    setup: &Setup,
    window: Option<WindowTerms>,
    options: &Options,
    stream: Stream,
) -> Replica {
    let engine = if is_cold(setup, options) && window.is_none() {
        Engine::for_cold_lattice(setup.engine, &setup.model, stream)
    } else {
        Engine::new(setup.engine, &setup.model, window, stream)
    };
    Replica::on(engine, setup)
}

impl Walker {
    /// A replica that has yet to be equilibrated and quenched.
    pub fn new(setup: &Setup, strategy: Strategy, stream: Stream) -> Self {
        let model = &setup.model;
        let least_age = guess::least_settling_mcs(model) / 2.0;
        Self {
            setup: setup.clone(),
            strategy,
            threshold: setup.nucleation_spins(),
            replica: replica(setup, strategy.window, &strategy.options, stream),
            tracker: Tracker::new(setup, &strategy.options),
            test: StationarityTest::after_quench(least_age, strategy.least_settling_work),
            work_before_trial: 0,
            layout: OnceCell::new(),
        }
    }

    pub fn is_quenched(&self) -> bool {
        self.replica.is_quenched()
    }

    pub fn is_cold(&self) -> bool {
        self.tracker.is_cold
    }

    /// While this is set, each call of a walk makes at most one flip, and evaluates λ after it.
    pub fn stop_at_each_flip(&mut self, is_set: bool) {
        self.tracker.sees_each_flip = is_set;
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
        let counts = if tracker.sees_each_flip { 1 } else { COUNTS_PER_CALL };
        let has_goal = goal.limits_clusters();
        let mut states =
            FloorAndGoal { floor, goal, has_goal, deadline, channels, tracker, options };
        // A trial may start where it ends, since a cluster can jump in size between two counts.
        let mut end = states.endpoint();
        if replica.is_quenched() && replica.engine.up_spins() >= *threshold {
            end = Some(Endpoint::Threshold);
        }
        let (pauses, was_quenched) = (replica.pauses(), replica.is_quenched());
        for _ in 0..counts {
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
            None => {
                let work = self.work() - self.work_before_trial;
                self.test.check_cost(&self.setup.model, &self.replica.engine, work);
                return Ok(None);
            }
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

    pub fn up_spins(&self) -> u32 {
        self.replica.engine.up_spins()
    }

    pub fn up_sites(&self) -> Vec<u32> {
        self.replica.engine.configuration().up_sites
    }

    pub fn work(&self) -> u64 {
        self.replica.work()
    }

    /// The work of counting clusters, which [`Self::work`] leaves out.
    pub fn count_work(&self) -> f64 {
        self.tracker.count_work
    }

    pub fn counter(&mut self) -> &mut ClusterCounter {
        &mut self.tracker.counter
    }

    pub fn whole_work(&self) -> f64 {
        self.work() as f64 + self.count_work()
    }

    /// The walker as it is now, if its run keeps paths.
    pub fn frame(&self) -> Option<Snapshot> {
        self.strategy.keeps_paths.then(|| Snapshot { time: self.time(), up_sites: self.up_sites() })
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
        self.begin_trial_here(basin);
    }

    /// Begins a trial of this basin, at time 0.
    pub fn begin_trial(&mut self, start: &ShootingPoint, basin: &Basin) {
        self.jump_to(start, 0.0);
        self.begin_trial_here(basin);
    }

    fn begin_trial_here(&mut self, basin: &Basin) {
        self.test = StationarityTest::of_trial(basin, self.options().spans_before_test);
        self.work_before_trial = self.work();
    }

    /// Tests afresh whether it has settled, and leaves its clock running.
    pub fn test_again(&mut self, basin: &Basin) {
        self.begin_trial_here(basin);
        self.test = self.test.clone().starting_at(self.time());
    }

    fn flips(&self, sites: Vec<u32>, up_sites: &[u32]) -> Flips {
        let layout = self.layout.get_or_init(|| Layout::for_lookup(self.model()));
        Flips::of(sites, up_sites, layout, self.setup.h_b)
    }

    /// The flips that would add to a channel's cluster in a configuration.
    pub fn rising_flips(&mut self, channels: &Channels, up_sites: &[u32], channel: usize) -> Flips {
        let sites = channels.rising_sites(self.counter(), up_sites, channel);
        self.flips(sites, up_sites)
    }

    /// The flips that would now start a new cluster in a channel of growth.
    pub fn starting_flips(&self, channels: &Channels, channel: usize) -> Flips {
        let up_sites = self.up_sites();
        self.flips(channels.starting_sites(self.model(), &up_sites, channel), &up_sites)
    }

    /// A configuration, with its λ.
    pub fn measured(&mut self, configuration: Configuration, channels: &Channels) -> ShootingPoint {
        let up_sites = &configuration.up_sites;
        let lambdas = channels.lambdas(self.counter(), up_sites.len() as u32, up_sites);
        ShootingPoint { lambdas, configuration }
    }

    /// Whether no channel of another basin is above its `floor`.
    pub fn is_within(&mut self, channels: &Channels, floor: &Lambdas) -> bool {
        self.tracker.lambdas_in(channels, &self.replica).is_within(floor)
    }

    pub fn resume(&mut self, trial: PausedTrial) {
        self.jump_to(&trial.start, trial.time);
        (self.test, self.work_before_trial) = (trial.test, self.work() - trial.work);
    }

    fn jump_to(&mut self, start: &ShootingPoint, time: f64) {
        self.replica.engine.jump_to(&start.configuration, time);
        self.tracker.set(start.lambdas, &self.replica);
    }
}

impl Trajectory for Walker {
    fn pause(&self) -> PausedTrial {
        let work = self.work() - self.work_before_trial;
        PausedTrial {
            start: self.shooting_point(),
            time: self.time(),
            work,
            test: self.test.clone(),
        }
    }

    fn lambdas(&self) -> Lambdas {
        self.tracker.lambdas
    }

    fn time(&self) -> f64 {
        self.replica.engine.time()
    }

    fn shooting_point(&self) -> ShootingPoint {
        ShootingPoint {
            lambdas: self.lambdas(),
            configuration: self.replica.engine.configuration(),
        }
    }
}
