//! Deciding when to evaluate the order parameter.
//!
//! The engine tracks the count of up spins at every flip. Counting clusters costs as much as many flips,
//! so it is done only after that count has changed, and at high temperature after a short delay. Where the
//! channels have a [schedule](super::order_parameter::LookSchedule), that count is itself looked at only by the clock.

use super::Options;
use super::order_parameter::{Channels, ClusterCounter, Lambdas, UNREACHABLE, UP_SPINS};
use crate::lattice::engine::{Stop, Until};
use crate::lattice::model::Environment;
use crate::sampling::Setup;
use crate::sampling::replica::Replica;
use crate::sampling::shoot::{Endpoint, States};
use serde::{Deserialize, Serialize};

/// The λ of so many recent configurations are remembered. A cold lattice returns to the same ones all the time.
const REMEMBERED: usize = 1 << 12;

/// The latest value of the order parameter, and when to evaluate it next.
#[derive(Serialize, Deserialize)]
pub struct Tracker {
    pub counter: ClusterCounter,
    pub lambdas: Lambdas,
    /// These two are of the same moment.
    largest_cluster: u32,
    up_spins: u32,
    /// Whether it is evaluated after every flip, whatever that costs.
    pub sees_each_flip: bool,

    /// The work of all counts of the clusters so far.
    pub count_work: f64,
    /// The time of the last look.
    last_look: f64,
    /// Without a schedule: when clusters are next counted. `None` until the count of up spins has changed.
    next_count: Option<f64>,
    delay_factor: f64,
    pub is_cold: bool,
    /// By fingerprint.
    #[serde(skip)]
    remembered: Vec<(u64, Lambdas)>,
}

/// A is the floor, and B is the goal.
pub struct FloorAndGoal<'a> {
    pub floor: Option<&'a Lambdas>,
    pub goal: &'a Lambdas,
    /// Whether any channel of clusters has one.
    pub has_goal: bool,
    pub deadline: f64,
    pub channels: &'a Channels,
    pub tracker: &'a mut Tracker,
    pub options: &'a Options,
}

/// Between 0 and 1. It shortens the delay where clusters seldom grow, since every attempt then matters.
fn delay_factor(Setup { model, h_b, .. }: &Setup, options: &Options) -> f64 {
    let growth_of_lone_spin = f64::from(model.lattice.coordination())
        * model.flip_rate(Environment::in_bulk(model.lattice, 0.0), false, 1, *h_b);
    (growth_of_lone_spin / options.growth_rate_for_delay).min(1.0)
}

/// Whether clusters grow so seldom that small ones are counted with no delay.
pub fn is_cold(setup: &Setup, options: &Options) -> bool {
    delay_factor(setup, options) * options.count_delay_mcs.fixed < options.shortest_delay_mcs
}

impl Tracker {
    pub fn new(setup: &Setup, options: &Options) -> Self {
        Self {
            counter: ClusterCounter::new(&setup.model),
            lambdas: Lambdas::default(),
            sees_each_flip: false,
            largest_cluster: 0,
            up_spins: 0,
            count_work: 0.0,
            last_look: 0.0,
            next_count: None,
            delay_factor: delay_factor(setup, options),
            is_cold: is_cold(setup, options),
            remembered: Vec::new(),
        }
    }

    /// For a replica that has been given spins whose λ are known.
    pub fn set(&mut self, lambdas: Lambdas, replica: &Replica) {
        (self.largest_cluster, self.last_look) = (lambdas.largest_cluster(), replica.engine.time());
        (self.lambdas, self.up_spins, self.next_count) = (lambdas, replica.engine.up_spins(), None);
    }

    pub fn evaluate(&mut self, channels: &Channels, replica: &Replica) {
        let lambdas = self.lambdas_in(channels, replica);
        self.set(lambdas, replica);
    }

    /// The replica's present λ, in the channels of any basin.
    pub fn lambdas_in(&mut self, channels: &Channels, replica: &Replica) -> Lambdas {
        let (engine, counter) = (&replica.engine, &mut self.counter);
        let mut count = || channels.lambdas_of(counter, engine);
        match engine.fingerprint().filter(|_| channels.counts_clusters) {
            None => count(),
            Some(of_spins) => {
                self.remembered.resize(REMEMBERED, Default::default());
                let fingerprint = of_spins ^ channels.fingerprint;
                let entry = &mut self.remembered[fingerprint as usize % REMEMBERED];
                if entry.0 != fingerprint {
                    *entry = (fingerprint, count());
                }
                entry.1
            }
        }
    }
}

/// The change in the count of up spins that is worth a count of the clusters, if the `largest` had so many spins.
pub fn least_change(largest: u32, has_goal: bool, options: &Options) -> u32 {
    // A float's root is exact for such numbers, and much quicker.
    let usual = (largest as f32 / options.spins_per_squared_change as f32).sqrt() as u32;
    let in_growth =
        largest.saturating_sub(options.smallest_growing) / options.spins_per_change_in_growth;
    1 + if has_goal { usual } else { usual.max(in_growth) }
}

/// Stops the engine once this count of up spins has changed by so many.
fn until_change(count: u32, change: u32) -> Until {
    Until { at_least: count + change, below: (count + 1).saturating_sub(change), ..Until::NEVER }
}

impl FloorAndGoal<'_> {
    pub fn endpoint(&self) -> Option<Endpoint> {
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

    fn least_change(&self) -> u32 {
        least_change(self.tracker.largest_cluster, self.has_goal, self.options)
    }

    /// The time of the next look, if the schedule gives one.
    fn next_look(&self) -> Option<f64> {
        let schedule = self.channels.schedule.filter(|_| !self.tracker.sees_each_flip)?;
        let steps = schedule.steps(&self.tracker.lambdas);
        (steps > 0).then(|| self.tracker.last_look + f64::from(steps) * schedule.step_mcs)
    }

    /// Whether the clusters are to be counted, now that the engine has stopped on its way to a look at this `time`.
    fn is_due_by_clock(&mut self, time: f64, replica: &Replica, stop: Stop) -> bool {
        if stop != Stop::Time || time > self.deadline {
            return stop == Stop::Above;
        }
        self.tracker.last_look = time;
        !self.channels.counts_clusters
            || replica.engine.up_spins().abs_diff(self.tracker.up_spins) >= self.least_change()
    }

    /// The same with no schedule.
    fn is_due_by_change(&mut self, replica: &Replica, stop: Stop) -> bool {
        match self.tracker.next_count {
            _ if !self.channels.counts_clusters || self.tracker.sees_each_flip => true,
            Some(time) => time <= self.deadline,
            None if stop == Stop::Time => false,
            None if self.delay_mcs() < self.options.shortest_delay_mcs => true,
            None => {
                self.tracker.next_count = Some(replica.engine.time() + self.delay_mcs());
                false
            }
        }
    }

    fn delay_mcs(&self) -> f64 {
        let (largest, options) = (f64::from(self.tracker.largest_cluster), self.options);
        self.tracker.delay_factor
            * options.count_delay_mcs.at(largest).min(options.longest_delay_mcs)
    }
}

impl States for FloorAndGoal<'_> {
    fn next_check(&self, replica: &Replica) -> Until {
        if let Some(time) = self.next_look() {
            let up_spins =
                if self.channels.counts_clusters { self.goal.0[UP_SPINS] } else { UNREACHABLE };
            return Until::time(time).or_at_least(up_spins);
        }
        match self.tracker.next_count {
            _ if self.tracker.sees_each_flip => until_change(replica.engine.up_spins(), 1),
            _ if !self.channels.counts_clusters => self.bounds_of_count(),
            Some(time) => Until::time(time),
            None => {
                let until = until_change(self.tracker.up_spins, self.least_change());
                until.or_at_least(until.at_least.min(self.goal.0[UP_SPINS]))
            }
        }
    }

    fn check(&mut self, replica: &Replica, stop: Stop) -> Option<Endpoint> {
        let is_due = match self.next_look() {
            Some(time) => self.is_due_by_clock(time, replica, stop),
            None => self.is_due_by_change(replica, stop),
        };
        if !is_due {
            return None;
        }
        // On a cold lattice most counts are remembered.
        if self.channels.counts_clusters && !self.tracker.is_cold {
            self.tracker.count_work += self.options.count_work.at(replica.engine.up_spins().into());
        }
        self.tracker.evaluate(self.channels, replica);
        self.endpoint()
    }
}
