//! Deciding when to evaluate the order parameter.
//!
//! The engine tracks the count of up spins at every flip. Counting clusters costs as much as many flips,
//! so it is done only after that count has changed, and at high temperature after a short delay.

use super::Options;
use super::order_parameter::{Channels, ClusterCounter, Lambdas, UP_SPINS};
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

    /// When clusters are next counted. `None` until the count of up spins has changed.
    next_count: Option<f64>,
    /// Between 0 and 1. It shortens the delay where clusters seldom grow, since every attempt then matters.
    delay_factor: f64,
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

impl Tracker {
    pub fn new(Setup { model, h_b, .. }: &Setup, options: &Options) -> Self {
        let growth_of_lone_spin = f64::from(model.lattice.coordination())
            * model.flip_rate(Environment::in_bulk(model.lattice, 0.0), false, 1, *h_b);
        Self {
            counter: ClusterCounter::new(model),
            lambdas: Lambdas::default(),
            sees_each_flip: false,
            largest_cluster: 0,
            up_spins: 0,
            next_count: None,
            delay_factor: (growth_of_lone_spin / options.growth_rate_for_delay).min(1.0),
            remembered: Vec::new(),
        }
    }

    /// Whether clusters grow so seldom that small ones are counted with no delay.
    pub fn is_cold(&self, options: &Options) -> bool {
        self.delay_factor * options.count_delay_mcs.fixed < options.shortest_delay_mcs
    }

    /// For a replica that has been given spins whose λ are known.
    pub fn set(&mut self, lambdas: Lambdas, replica: &Replica) {
        self.largest_cluster = lambdas.largest_cluster();
        (self.lambdas, self.up_spins, self.next_count) = (lambdas, replica.engine.up_spins(), None);
    }

    pub fn evaluate(&mut self, channels: &Channels, replica: &Replica) {
        let lambdas = self.lambdas_in(channels, replica);
        self.set(lambdas, replica);
    }

    /// The replica's present λ, in the channels of any basin.
    pub fn lambdas_in(&mut self, channels: &Channels, replica: &Replica) -> Lambdas {
        let (engine, counter) = (&replica.engine, &mut self.counter);
        let mut count = || channels.lambdas(counter, &engine.configuration().up_sites);
        match engine.fingerprint() {
            _ if !channels.counts_clusters => channels.counts(engine.up_spins()),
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

    /// The change in the count of up spins that is worth a count of the clusters.
    fn least_change(&self) -> u32 {
        let (largest, options) = (self.tracker.largest_cluster, self.options);
        1 + if self.has_goal {
            // A float's root is exact for such numbers, and much quicker.
            (largest as f32 / options.spins_per_squared_change as f32).sqrt() as u32
        } else {
            largest / options.spins_per_change_in_growth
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
        if self.channels.counts_clusters && !self.tracker.sees_each_flip {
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
