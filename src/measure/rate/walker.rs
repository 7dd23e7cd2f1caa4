//! A replica seen through an order parameter, its level.

use crate::engine::{Configuration, EngineKind, Stop, Stream, Until, WindowTerms, largest_cluster};
use crate::measure::forecast;
use crate::measure::replica::{Replica, window_for_nucleation};
use crate::model::{Model, Point};
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

/// The level of a replica that has reached the nucleation threshold.
pub const ESCAPED: u32 = u32::MAX;

/// With more lone spins than this, their noise hides the nucleus in the count of up spins.
const QUIET_VAPOUR: f64 = 10.0;

/// How a walk ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrival {
    Fell,
    /// To the level that was asked for or beyond, perhaps to [`ESCAPED`].
    Rose,
    TimeUp,
}

/// A state from which trials start.
#[derive(Clone, Serialize, Deserialize)]
pub struct State {
    level: u32,
    configuration: Configuration,
}

#[derive(Serialize, Deserialize)]
pub struct Walker {
    replica: Replica,
    model: Model,
    threshold: u32,
    /// If set, the level is the largest cluster, found once in so many MCS; any order parameter
    /// gives the same lifetime. Otherwise it is the count of up spins, at every flip.
    poll_mcs: Option<f64>,
    next_poll: f64,
    level: u32,
}

/// The window, if it is safe for the whole lifetime that is expected.
pub fn window(physics: &Physics, point: Point) -> Option<WindowTerms> {
    let lifetime = libm::exp(forecast::ln_lifetime(&physics.model(point), point.h_b));
    window_for_nucleation(physics, point)
        .filter(|_| physics.engine == EngineKind::Fast)?
        .lasting(lifetime)
}

impl Walker {
    pub fn new(physics: &Physics, point: Point, stream: Stream) -> Self {
        let (model, window) = (physics.model(point), window(physics, point));
        let noisy = window.is_none() && forecast::thermal_spins(&model) > QUIET_VAPOUR;
        let poll_mcs = noisy.then_some(if model.walls.is_some() { 8.0 } else { 2.0 });
        Self {
            replica: Replica::new(physics, point, window, stream),
            model,
            threshold: physics.lattice.spins_at(physics.thresholds.nucleation),
            poll_mcs,
            next_poll: 0.0,
            level: 0,
        }
    }

    /// Walks towards a level of at most `floor`, or at least `goal`. `None` means: call again.
    pub fn walk(&mut self, floor: Option<u32>, goal: u32, deadline: f64) -> Option<Arrival> {
        let below = floor.map_or(0, |floor| floor + 1);
        let stop = self.replica.run(match self.poll_mcs {
            Some(_) => Until::time(self.next_poll).or_at_least(self.threshold),
            None => Until { time: deadline, at_least: goal.min(self.threshold), below },
        });
        let engine = &self.replica.engine;
        self.level = match (stop, self.poll_mcs) {
            (Stop::Pause, _) => return None,
            _ if engine.up_spins() >= self.threshold => ESCAPED,
            (_, None) => engine.up_spins(),
            (_, Some(poll_mcs)) => {
                self.next_poll += poll_mcs;
                largest_cluster(&self.model, &engine.configuration().up_sites)
            }
        };
        if self.level >= goal {
            Some(Arrival::Rose)
        } else if self.level < below {
            Some(Arrival::Fell)
        } else {
            (self.time() >= deadline).then_some(Arrival::TimeUp)
        }
    }

    pub fn level(&self) -> u32 {
        self.level
    }

    pub fn time(&self) -> f64 {
        self.replica.engine.time()
    }

    pub fn flips(&self) -> u64 {
        self.replica.engine.flips()
    }

    pub fn state(&self) -> State {
        // An escaped state is never run again, and would be the largest.
        let configuration = if self.level == ESCAPED {
            Configuration::default()
        } else {
            self.replica.engine.configuration()
        };
        State { level: self.level, configuration }
    }

    /// Starts a trial from a state, at time 0.
    pub fn restore(&mut self, state: &State) {
        self.replica.engine.restore(&state.configuration);
        (self.level, self.next_poll) = (state.level, self.poll_mcs.unwrap_or(0.0));
    }
}
