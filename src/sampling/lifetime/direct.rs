//! A unit of direct runs: plain replicas whose mean time is the lifetime, and a few traced ones that give its steps.

use super::Options;
use crate::lattice::engine::{LANES, Stream, Until};
use crate::sampling::first_passage::{Batch, UnitCosts, WaitingTime, batch_cost};
use crate::sampling::forward_flux::{self, Catalogue, Purpose, TracedReplica, TracedRuns};
use crate::sampling::replica::{Replica, Snapshot, window_for_nucleation};
use crate::sampling::shoot::{AtMost, Endpoint, shoot};
use crate::sampling::{Setup, multispin};
use rand::Rng;
use serde::{Deserialize, Serialize};

/// In MCS. A replica that has not nucleated by then never will.
const LONGEST_WAIT: f64 = 1e30;
/// The traced replicas take the branches below this.
const PLAIN_BRANCH: u32 = 1 << 10;

/// The means for one replica, from the start of its equilibration for the work, and from the quench for the time.
#[derive(Clone, Copy)]
pub struct ReplicaCost {
    pub work: f64,
    pub mcs: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct DirectPlan {
    pub replicas: u32,
    is_vector: bool,
    traced: u32,
    /// The number that the pilot traces to find the basins, and their work.
    searching: u32,
    pub search_work: f64,
    /// Whether a window would outlast the traced replicas, whose clocks do not count from the quench.
    traces_in_window: bool,
    /// The tracing included. One replica has a relative variance of about 1.
    pub work_per_replica: f64,
}

/// The work of a whole batch of the lanes engine, whose last replicas go on alone.
fn vector_work(cost: ReplicaCost, setup: &Setup, options: &Options) -> Option<f64> {
    let costs = UnitCosts {
        vector: multispin::cost_per_mcs(setup, window_for_nucleation(setup))?,
        alone: cost.work / (setup.equilibration_mcs + cost.mcs).max(1.0),
        set_up: set_up_work(setup, options),
    };
    Some(batch_cost(&to_threshold(setup), WaitingTime::exponential(cost.mcs), costs, 1.0))
}

/// The setup of replicas that are watched until they nucleate, however long that takes.
fn to_threshold(setup: &Setup) -> Setup {
    Setup { growth: setup.nucleation, observation_mcs: LONGEST_WAIT, ..setup.clone() }
}

fn set_up_work(setup: &Setup, options: &Options) -> f64 {
    options.set_up_work.at(setup.model.lattice.sites().into())
}

impl DirectPlan {
    pub fn new(cost: ReplicaCost, setup: &Setup, options: &Options) -> Self {
        let alone = ((options.unit_work / cost.work) as u32)
            .clamp(options.fewest_replicas, options.most_replicas);
        let work_alone = f64::from(alone) * cost.work;
        let pays = |&work: &f64| {
            options.least_vector_gain * work < LANES as f64 * cost.work
                && work < options.most_vector_units * work_alone.max(options.unit_work)
        };
        let vector = vector_work(cost, setup, options).filter(pays);
        let (replicas, work) = vector.map_or((alone, work_alone), |work| (LANES as u32, work));
        let tracing = options.tracing_factor * cost.work;
        let traced =
            ((options.traced_work_share * work / tracing) as u32).clamp(1, options.most_traced);
        let searching = ((options.search_work / tracing) as u32)
            .clamp(options.fewest_searching, options.most_searching);
        Self {
            replicas,
            searching,
            search_work: f64::from(searching) * tracing,
            is_vector: vector.is_some(),
            traced,
            traces_in_window: window_for_nucleation(setup)
                .is_some_and(|terms| terms.expiry() > cost.mcs),
            work_per_replica: (work + f64::from(traced) * tracing) / f64::from(replicas),
        }
    }

    pub fn tracing(
        &self,
        setup: &Setup,
        options: &Options,
        stream: Stream,
        purpose: Purpose,
    ) -> TracedRuns {
        let window = window_for_nucleation(setup).filter(|_| self.traces_in_window);
        let wanted = if purpose == Purpose::Search { self.searching } else { self.traced };
        TracedRuns::new(setup, options.forward_flux, window, wanted, stream, purpose)
    }
}

/// One replica after another, each from its equilibration to the threshold.
#[derive(Serialize, Deserialize)]
pub struct PlainReplicas {
    setup: Setup,
    options: Options,
    stream: Stream,
    replica: Replica,
    pub ended: u32,
    /// Whether the present one can never nucleate.
    pub is_frozen: bool,
    /// The rest are of those that have ended.
    immediate: u32,
    mcs: f64,
    work: f64,
}

impl PlainReplicas {
    /// Replica k takes the branch k of the `stream`.
    pub fn new(setup: &Setup, options: &Options, stream: Stream) -> Self {
        let replica = forward_flux::replica(
            setup,
            window_for_nucleation(setup),
            &options.forward_flux,
            stream,
        );
        Self {
            setup: setup.clone(),
            options: *options,
            stream,
            replica,
            ended: 0,
            is_frozen: false,
            immediate: 0,
            mcs: 0.0,
            work: 0.0,
        }
    }

    pub fn advance(&mut self) {
        match shoot(
            &mut self.replica,
            &mut AtMost(None),
            self.setup.nucleation_spins(),
            LONGEST_WAIT,
        ) {
            None => {}
            Some(Endpoint::Threshold) => {
                let mcs = self.replica.engine.time();
                (self.work, self.mcs) =
                    (self.work() + set_up_work(&self.setup, &self.options), self.mcs + mcs);
                (self.ended, self.immediate) =
                    (self.ended + 1, self.immediate + u32::from(mcs == 0.0));
                let (window, stream) =
                    (window_for_nucleation(&self.setup), self.stream.branch(self.ended));
                self.replica =
                    forward_flux::replica(&self.setup, window, &self.options.forward_flux, stream);
            }
            Some(Endpoint::A | Endpoint::B | Endpoint::Deadline) => self.is_frozen = true,
        }
    }

    pub fn work(&self) -> f64 {
        self.work + self.replica.work() as f64
    }

    /// If none has ended, it is that of the present one so far.
    pub fn cost(&self) -> ReplicaCost {
        let present = if self.replica.is_quenched() { self.replica.engine.time() } else { 0.0 };
        let count = f64::from(self.ended.max(1));
        ReplicaCost { work: self.work().max(1.0) / count, mcs: (self.mcs + present) / count }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct DirectResult {
    pub replicas: u32,
    /// The number that were past the threshold before the quench.
    pub immediate: u32,
    /// Their total time.
    pub mcs: f64,
    /// Whether one could never nucleate, so that there is no mean.
    pub is_frozen: bool,
    pub has_window: bool,
    pub traced: Vec<TracedReplica>,
}

#[derive(Serialize, Deserialize)]
enum Plain {
    Alone(Box<PlainReplicas>),
    Together(Box<Batch>),
    Done,
}

#[derive(Serialize, Deserialize)]
pub struct DirectRuns {
    wanted: u32,
    plain: Plain,
    traced: TracedRuns,
    result: DirectResult,
}

impl DirectRuns {
    /// One that `keeps_paths` runs only its traced replicas.
    pub fn new(
        setup: &Setup,
        (plan, basins): (&DirectPlan, &Catalogue),
        options: &Options,
        stream: Stream,
        keeps_paths: bool,
    ) -> Self {
        let plain = if keeps_paths {
            Plain::Done
        } else if plan.is_vector {
            Plain::Together(Box::new(Batch::within_unit(
                &to_threshold(setup),
                stream.branch(PLAIN_BRANCH).generator().random(),
            )))
        } else {
            Plain::Alone(Box::new(PlainReplicas::new(setup, options, stream.branch(PLAIN_BRANCH))))
        };
        let purpose = if keeps_paths { Purpose::RecordWithPaths } else { Purpose::Record };
        let mut traced = plan.tracing(setup, options, stream, purpose);
        traced.catalogue = basins.clone();
        let has_window = window_for_nucleation(setup).is_some();
        let result = DirectResult { has_window, ..DirectResult::default() };
        Self { wanted: plan.replicas, plain, traced, result }
    }

    pub fn advance(&mut self) -> Option<DirectResult> {
        let result = &mut self.result;
        match &mut self.plain {
            Plain::Alone(replicas) => {
                replicas.advance();
                (result.replicas, result.immediate) = (replicas.ended, replicas.immediate);
                (result.mcs, result.is_frozen) = (replicas.mcs, replicas.is_frozen);
            }
            Plain::Together(batch) => {
                for (_, replica) in batch.advance_until(Until::NEVER) {
                    (result.replicas, result.mcs) =
                        (result.replicas + 1, result.mcs + replica.watched);
                    result.immediate += u32::from(replica.watched == 0.0);
                    result.is_frozen |= replica.watched >= LONGEST_WAIT;
                }
            }
            Plain::Done if result.is_frozen || self.traced.advance() => {
                let traced = std::mem::take(&mut self.traced.replicas);
                return Some(DirectResult { traced, ..std::mem::take(result) });
            }
            Plain::Done => {}
        }
        if result.replicas == self.wanted || result.is_frozen {
            self.plain = Plain::Done;
        }
        None
    }

    pub fn into_path(self) -> Vec<Snapshot> {
        self.traced.path
    }
}
