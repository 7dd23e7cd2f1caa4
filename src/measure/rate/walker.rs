//! A replica seen through an order parameter, whose value λ is its level.

use super::channel::{Channel, Nuclei};
use crate::engine::{Configuration, Stop, Stream, Until, WindowTerms, largest_cluster};
use crate::measure::replica::Replica;
use crate::model::{Model, Point};
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

/// The level of a replica that has reached the nucleation threshold: above every interface.
pub const ESCAPED: u32 = u32::MAX;
/// About the events that an engine handles before it pauses, whether or not any is a flip.
const WORK_PER_PAUSE: u64 = 1 << 18;

/// Each gives the same lifetime, given enough trials. They differ in how many are enough.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OrderParameter {
    UpSpins,
    LargestCluster,
    /// The largest cluster of one channel. The walker is lost if the other's reaches `rival_limit`,
    /// or leads at the threshold.
    Nucleus {
        channel: Channel,
        rival_limit: u32,
    },
}

/// How a walk ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrival {
    Fell,
    /// To the level that was asked for or beyond, perhaps to [`ESCAPED`].
    Rose,
    /// It escaped through the channel that the order parameter does not follow.
    Lost,
    TimeUp,
}

/// A configuration from which trials start.
#[derive(Clone, Serialize, Deserialize)]
pub struct Start {
    level: u32,
    configuration: Configuration,
}

impl Start {
    /// The channel with the largest cluster. An escaped start keeps no spins to tell by.
    pub fn leader(&self, model: &Model) -> Option<Channel> {
        (self.level != ESCAPED).then(|| Nuclei::find(model, &self.configuration.up_sites).leader())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Walker {
    replica: Replica,
    model: Model,
    threshold: u32,
    order_parameter: OrderParameter,
    /// When clusters are next counted. `None` until a spin has flipped since they last were.
    next_look: Option<f64>,
    level: u32,
    pauses: u64,
    work_at_restore: u64,
}

impl Walker {
    pub fn new(
        physics: &Physics,
        point: Point,
        order_parameter: OrderParameter,
        window: Option<WindowTerms>,
        stream: Stream,
    ) -> Self {
        Self {
            replica: Replica::new(physics, point, window, stream),
            model: physics.model(point),
            threshold: physics.lattice.spins_at(physics.thresholds.nucleation),
            order_parameter,
            next_look: Some(0.0),
            level: 0,
            pauses: 0,
            work_at_restore: 0,
        }
    }

    /// Walks towards a level of at most `floor`, or at least `goal`. `None` means: call again.
    pub fn walk(&mut self, floor: Option<u32>, goal: u32, deadline: f64) -> Option<Arrival> {
        let (below, count) = (floor.map_or(0, |floor| floor + 1), self.up_spins());
        let stop = self.replica.run(match (self.order_parameter, self.next_look) {
            (OrderParameter::UpSpins, _) => {
                Until { time: deadline, at_least: goal.min(self.threshold), below }
            }
            (_, Some(time)) => Until::time(time.min(deadline)).or_at_least(self.threshold),
            (_, None) => {
                Until { time: deadline, at_least: (count + 1).min(self.threshold), below: count }
            }
        });
        if stop == Stop::Pause {
            self.pauses += u64::from(self.replica.is_quenched());
            return None;
        }
        if self.up_spins() >= self.threshold {
            self.level = ESCAPED;
            return Some(if self.leads_escape() { Arrival::Rose } else { Arrival::Lost });
        }
        if self.order_parameter == OrderParameter::UpSpins {
            self.level = self.up_spins();
        } else if self.next_look.take().is_some() {
            let level = self.cluster_level();
            self.level = level.unwrap_or(ESCAPED);
            if level.is_none() {
                return Some(Arrival::Lost);
            }
        } else if stop != Stop::Time {
            self.next_look = Some(self.time() + self.look_delay());
            return None;
        }
        if self.level >= goal {
            Some(Arrival::Rose)
        } else if self.level < below {
            Some(Arrival::Fell)
        } else {
            (stop == Stop::Time && self.time() >= deadline).then_some(Arrival::TimeUp)
        }
    }

    /// MCS from a flip to the next look. A look costs in proportion to the up spins, so many of them
    /// wait longer: up to 2 MCS, the life of a small cluster, and 6 more if the level is a large one's.
    fn look_delay(&self) -> f64 {
        (f64::from(self.up_spins()) / 32.0).min(2.0) + (f64::from(self.level) / 64.0).min(6.0)
    }

    /// `None` if the walker is lost.
    fn cluster_level(&self) -> Option<u32> {
        let up_sites = self.replica.engine.configuration().up_sites;
        let OrderParameter::Nucleus { channel, rival_limit } = self.order_parameter else {
            return Some(largest_cluster(&self.model, &up_sites));
        };
        let nuclei = Nuclei::find(&self.model, &up_sites);
        (nuclei.size(channel.rival()) < rival_limit).then(|| nuclei.size(channel))
    }

    fn leads_escape(&self) -> bool {
        let OrderParameter::Nucleus { channel, .. } = self.order_parameter else { return true };
        Nuclei::find(&self.model, &self.replica.engine.configuration().up_sites).leader() == channel
    }

    pub fn level(&self) -> u32 {
        self.level
    }

    pub fn up_spins(&self) -> u32 {
        self.replica.engine.up_spins()
    }

    pub fn time(&self) -> f64 {
        self.replica.engine.time()
    }

    /// Its cost so far, in flips or their worth. Unlike seconds, this is the same on any machine.
    pub fn work(&self) -> u64 {
        self.replica.engine.flips() + self.pauses * WORK_PER_PAUSE
    }

    pub fn work_of_trial(&self) -> u64 {
        self.work() - self.work_at_restore
    }

    pub fn start(&self) -> Start {
        // An escaped configuration is never run again, and would be the largest.
        let configuration = if self.level == ESCAPED {
            Configuration::default()
        } else {
            self.replica.engine.configuration()
        };
        Start { level: self.level, configuration }
    }

    /// Begins a trial, at time 0.
    pub fn restore(&mut self, start: &Start) {
        self.replica.engine.restore(&start.configuration);
        (self.level, self.next_look, self.work_at_restore) = (start.level, None, self.work());
    }
}
