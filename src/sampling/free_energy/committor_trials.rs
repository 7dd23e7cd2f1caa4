//! Committor analysis: trials from each drawn configuration, under the setup's own dynamics.
//!
//! The share of the trials that grow estimates the committor. How quickly their sizes spread gives the
//! attachment rate.

use super::Options;
use super::counts::{CommittorSample, CriticalCluster, sample_time};
use super::reservoir::Drawn;
use crate::lattice::engine::{Configuration, Stop, Stream, Until, WindowTerms, largest_cluster};
use crate::lattice::model::Model;
use crate::sampling::Setup;
use crate::sampling::replica::Replica;
use crate::sampling::settings::Allowance;
use crate::sampling::shoot::{Endpoint, States, shoot};
use crate::stats::Moments;
use serde::{Deserialize, Serialize};

/// A trial is in A when its largest cluster is down to the first size, and in B when it is up to the second.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct SizeBounds {
    pub fallen: u32,
    pub grown: u32,
}

pub enum TrialsEnd {
    Done(Vec<CommittorSample>),
    TooLong,
}

/// Follows the size of the largest cluster through one trial.
#[derive(Serialize, Deserialize)]
struct SizeTracker {
    model: Model,
    options: Options,
    bounds: SizeBounds,
    /// The size at each [`sample_time`] so far, and then at the end.
    history: Vec<u32>,
    next_check: f64,
}

impl SizeTracker {
    fn size(&self, replica: &Replica) -> u32 {
        let up_sites = replica.engine.configuration().up_sites;
        largest_cluster(&self.model, &up_sites, |_| true).len() as u32
    }
}

impl States for SizeTracker {
    fn next_check(&self, _: &Replica) -> Until {
        Until { below: self.bounds.fallen + 1, ..Until::time(self.next_check) }
    }

    fn check(&mut self, replica: &Replica, _: Stop) -> Option<Endpoint> {
        let size = self.size(replica);
        if size >= self.bounds.grown || size <= self.bounds.fallen {
            self.history.push(size);
            return Some(if size >= self.bounds.grown { Endpoint::B } else { Endpoint::A });
        }
        if self.next_check == sample_time(self.history.len()) {
            self.history.push(size);
        }
        let last_sample = sample_time(self.history.len() - 1);
        let is_long = last_sample >= self.options.long_trial_mcs;
        self.next_check +=
            last_sample / if is_long { self.options.checks_per_doubling } else { 1.0 };
        // Only a lattice in which no spin can flip gets so far.
        self.next_check.is_infinite().then_some(Endpoint::Deadline)
    }
}

#[derive(Serialize, Deserialize)]
pub struct CommittorTrials {
    replica: Replica,
    tracker: SizeTracker,
    threshold: u32,
    window: Option<WindowTerms>,
    jumps_counted: u64,
    drawn: Vec<Drawn>,
    shots: Vec<CommittorSample>,
    /// The present configuration, how many of its trials have grown, and the history of each.
    start: Configuration,
    grown: u32,
    histories: Vec<Vec<u32>>,
}

impl CommittorTrials {
    /// The trials may take work in proportion to `jumps_counted`, which is the length of the count.
    pub fn new(
        setup: &Setup,
        options: Options,
        stream: Stream,
        drawn: Vec<Drawn>,
        bounds: SizeBounds,
        jumps_counted: u64,
    ) -> Self {
        let (window, model) = (options.window_of_trials(setup), setup.model.clone());
        let mut trials = Self {
            replica: Replica::new(setup, window, stream).quenched(),
            tracker: SizeTracker { model, options, bounds, history: Vec::new(), next_check: 0.0 },
            threshold: setup.nucleation_spins(),
            window,
            jumps_counted,
            drawn,
            shots: Vec::new(),
            start: Configuration::default(),
            grown: 0,
            histories: Vec::new(),
        };
        trials.begin_configuration();
        trials
    }

    fn begin_configuration(&mut self) {
        let up_sites = std::mem::take(&mut self.drawn[self.shots.len()].up_sites);
        self.start = Configuration::new(&self.tracker.model, up_sites, self.window);
        self.begin_trial();
    }

    fn begin_trial(&mut self) {
        self.replica.restore(&self.start, 0.0);
        self.tracker.next_check = sample_time(0);
    }

    fn has_spent(&self, work: Allowance) -> bool {
        self.replica.work() as f64 > work.at(self.jumps_counted as f64)
    }

    pub fn advance(&mut self) -> Option<TrialsEnd> {
        let pauses = self.replica.pauses();
        match shoot(&mut self.replica, &mut self.tracker, self.threshold, f64::INFINITY) {
            None => {
                let has_paused = self.replica.pauses() > pauses;
                let is_too_long =
                    has_paused && self.has_spent(self.tracker.options.most_trial_work);
                is_too_long.then_some(TrialsEnd::TooLong)
            }
            Some(Endpoint::Deadline) => Some(TrialsEnd::TooLong),
            Some(Endpoint::A) => self.end_trial(false),
            Some(Endpoint::B) => self.end_trial(true),
            Some(Endpoint::Threshold) => {
                self.tracker.history.push(self.tracker.size(&self.replica));
                self.end_trial(true)
            }
        }
    }

    fn end_trial(&mut self, has_grown: bool) -> Option<TrialsEnd> {
        let options = self.tracker.options;
        self.grown += u32::from(has_grown);
        self.histories.push(std::mem::take(&mut self.tracker.history));
        if self.histories.len() < options.trials_per_configuration as usize {
            self.begin_trial();
            return None;
        }
        let (drawn, histories) =
            (&self.drawn[self.shots.len()], std::mem::take(&mut self.histories));
        self.shots.push(CommittorSample {
            size: drawn.size,
            trials: options.trials_per_configuration,
            grown: std::mem::take(&mut self.grown),
            critical: drawn
                .is_at_top
                .then(|| CriticalCluster::new(&drawn.cluster, variances(&histories))),
        });
        let has_enough = self.shots.len() >= options.fewest_configurations
            && self.has_spent(options.usual_trial_work);
        if has_enough || self.shots.len() == self.drawn.len() {
            return Some(TrialsEnd::Done(std::mem::take(&mut self.shots)));
        }
        self.begin_configuration();
        None
    }
}

/// The variance of the size among the trials at each [`sample_time`]. A trial that has ended keeps its
/// last size.
fn variances(histories: &[Vec<u32>]) -> Vec<f32> {
    let variance = |sample: usize| {
        let sizes = histories.iter().map(|sizes| f64::from(sizes[sample.min(sizes.len() - 1)]));
        let deviation = Moments::of(sizes).deviation();
        (deviation * deviation) as f32
    };
    (0..histories.iter().map(Vec::len).fold(0, usize::max)).map(variance).collect()
}
