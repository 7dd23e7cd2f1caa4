//! The first passages of the largest cluster, for a replica on an engine of its own.

use crate::lattice::engine::{ClusterWatch, Stop, Until};
use crate::sampling::replica::Replica;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct ClusterPassages {
    /// In rising order.
    sizes: Vec<u32>,
    /// One for each size that has been reached.
    pub times: Vec<f64>,
    /// It follows from the spins, so it is not saved.
    #[serde(skip)]
    watch: Option<Box<ClusterWatch>>,
}

impl ClusterPassages {
    pub fn new(sizes: Vec<u32>) -> Self {
        Self { sizes, times: Vec::new(), watch: None }
    }

    pub fn is_complete(&self) -> bool {
        self.times.len() == self.sizes.len()
    }

    /// For spins that have changed other than by flips.
    pub fn count_afresh(&mut self) {
        self.watch = None;
    }

    /// [`Replica::run`], which also stops at the next size.
    pub fn run(&mut self, replica: &mut Replica, until: Until) -> Stop {
        let Some(&goal) = self.sizes.get(self.times.len()).filter(|_| replica.is_quenched()) else {
            self.watch = None;
            return replica.run(until);
        };
        let engine = &replica.engine;
        let watch = self.watch.get_or_insert_with(|| {
            Box::new(ClusterWatch::new(engine.model(), &engine.configuration().up_sites))
        });
        watch.goal = goal;
        replica.run_observed(until, &mut **watch)
    }

    /// After a run that has stopped at this time. A merger can pass several sizes at one flip.
    pub fn note(&mut self, time: f64) {
        let Some(watch) = &self.watch else { return };
        let reached = self.sizes.partition_point(|&size| size <= watch.largest());
        self.times.resize(reached.max(self.times.len()), time);
    }
}
