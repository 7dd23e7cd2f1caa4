//! One lattice on an engine of its own: all spins down, equilibration at H_b = 0, and the quench.

use super::Setup;
use crate::lattice::engine::{
    Configuration, Engine, Observer, Stop, Stream, Unobserved, Until, WindowTerms,
};
use serde::{Deserialize, Serialize};

/// About the number of events that an engine handles before it pauses, whether or not they are flips.
const WORK_PER_PAUSE: u64 = 1 << 18;

/// The lattice at one instant.
#[derive(Clone, Serialize, Deserialize)]
pub struct Snapshot {
    pub time: f64,
    pub up_sites: Vec<u32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Quench {
    /// When equilibration ends.
    time: f64,
    h_b: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Replica {
    pub engine: Engine,
    /// `None` once it has happened.
    pending_quench: Option<Quench>,
    /// The pauses of the engine from the quench on.
    pauses: u64,
}

impl Replica {
    pub fn new(setup: &Setup, window: Option<WindowTerms>, stream: Stream) -> Self {
        Self::on(Engine::new(setup.engine, &setup.model, window, stream), setup)
    }

    /// On a new engine of the setup's model.
    pub fn on(engine: Engine, setup: &Setup) -> Self {
        let quench = Quench { time: setup.equilibration_mcs, h_b: setup.h_b };
        Self { engine, pending_quench: Some(quench), pauses: 0 }
    }

    /// Quenches at once, for a replica that will be given its spins.
    pub fn quenched(mut self) -> Self {
        self.quench();
        self
    }

    fn quench(&mut self) {
        if let Some(Quench { h_b, .. }) = self.pending_quench.take() {
            self.engine.quench(h_b);
        }
    }

    pub fn is_quenched(&self) -> bool {
        self.pending_quench.is_none()
    }

    /// Continues from these spins with fresh random numbers. `time` counts from the quench or, before
    /// that, from the start of equilibration.
    pub fn restore(&mut self, configuration: &Configuration, time: f64) {
        self.engine.restore(configuration, time);
    }

    /// Runs the quenched replica. Before the quench it equilibrates instead, and returns a pause.
    pub fn run(&mut self, until: Until) -> Stop {
        self.run_observed(until, &mut Unobserved)
    }

    /// The same, with an observer of the flips after the quench.
    pub fn run_observed(&mut self, until: Until, observer: &mut impl Observer) -> Stop {
        if let Some(Quench { time, .. }) = self.pending_quench {
            if self.engine.run(Until::time(time)) == Stop::Time {
                self.quench();
            }
            return Stop::Pause;
        }
        let stop = self.engine.run_observed(until, observer);
        self.pauses += u64::from(stop == Stop::Pause);
        stop
    }

    pub fn pauses(&self) -> u64 {
        self.pauses
    }

    /// The cost so far, in flips or their equivalent. Unlike seconds, it is the same on every machine.
    pub fn work(&self) -> u64 {
        self.engine.flips() + self.pauses * WORK_PER_PAUSE
    }
}

/// The window for a sampler that watches only the nucleation threshold, if its engine may have one.
pub fn window_for_nucleation(setup: &Setup) -> Option<WindowTerms> {
    let threshold = setup.nucleation_spins();
    WindowTerms::new(&setup.model, setup.h_b, threshold).filter(|_| setup.engine.uses_window())
}
