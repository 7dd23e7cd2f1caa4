//! The search for a short observation: an adaptive staircase, or up-and-down method.
//!
//! The field steps down after a replica that nucleates in time, and up after one that does not, so it
//! gathers around the median. Where a whole vector of replicas costs less than the remaining steps
//! would, the search ends with one.

use super::{Findings, HIGHEST_FIELD, Options, Probe};
use crate::lattice::engine::{LANES, Stream, Until};
use crate::sampling::first_passage::{Batch, mcs_alone};
use crate::sampling::replica::{Replica, window_for_nucleation};
use crate::sampling::shoot::{AtMost, Endpoint, shoot};
use crate::sampling::{Setup, multispin, threshold_test};
use crate::stats::{Moments, Response};
use rand::Rng;
use serde::{Deserialize, Serialize};

/// Keeps the replicas' streams clear of those of a search by rates that came before.
const FIRST_BRANCH: u32 = 1 << 16;

#[derive(Serialize, Deserialize)]
pub struct Staircase {
    /// At the field of the present replica.
    setup: Setup,
    options: Options,
    stream: Stream,
    replica: Replica,
    /// The last step in H_b.
    step: f64,
    reversals: usize,
    /// The flips and the MCS of all replicas so far, equilibration included.
    flips: f64,
    mcs: f64,
    batch: Option<Box<Batch>>,
    /// One of the first replicas that nucleated, as it goes on from the threshold, with its setup.
    followed: Option<Box<(Replica, Setup)>>,
    findings: Findings,
}

fn replica(setup: &Setup, stream: Stream, run: usize) -> Replica {
    let stream = stream.branch(FIRST_BRANCH + run as u32);
    Replica::new(setup, window_for_nucleation(setup), stream)
}

impl Staircase {
    pub fn new(first: &Setup, options: Options, stream: Stream) -> Self {
        Self {
            setup: first.clone(),
            options,
            stream,
            replica: replica(first, stream, 0),
            step: options.first_step
                * if first.h_b > 0.0 { first.h_b } else { options.small_field },
            reversals: 0,
            flips: 0.0,
            mcs: 0.0,
            batch: None,
            followed: None,
            findings: Findings::default(),
        }
    }

    pub fn advance(&mut self) -> Option<Findings> {
        if let Some((replica, setup)) = self.followed.as_deref_mut() {
            let counts = threshold_test::follow(replica, setup)?;
            (self.findings.from_threshold, self.followed) =
                (self.findings.from_threshold.plus(counts), None);
        }
        let Some(batch) = &mut self.batch else { return self.advance_replica() };
        for (_, replica) in batch.advance_until(Until::NEVER) {
            self.findings.count_replicas((replica.watched == 0.0).into(), 1);
            let response = Response::Outcome(replica.watched < self.setup.observation_mcs);
            self.findings.probes.push(Probe { h_b: self.setup.h_b, response });
        }
        batch.wanted().next().is_none().then(|| std::mem::take(&mut self.findings))
    }

    /// The first few replicas may be far from the answer, and so much quicker than the rest.
    pub fn share_done(&self) -> Option<f64> {
        let runs = self.findings.probes.len() as f64 + 0.5;
        (self.batch.is_none() && self.reversals > 0)
            .then(|| runs / f64::from(self.options.staircase_runs))
    }

    fn advance_replica(&mut self) -> Option<Findings> {
        let (threshold, deadline) = (self.setup.nucleation_spins(), self.setup.observation_mcs);
        let end = shoot(&mut self.replica, &mut AtMost(None), threshold, deadline)?;
        // The reference engine's last attempt can fall after the deadline.
        let nucleated = end == Endpoint::Threshold && self.replica.engine.time() <= deadline;
        self.findings.count_replicas((self.replica.engine.time() == 0.0).into(), 1);
        let response = Response::Outcome(nucleated);
        self.findings.probes.push(Probe { h_b: self.setup.h_b, response });
        if self.findings.probes.len() == self.options.staircase_runs as usize {
            return Some(std::mem::take(&mut self.findings));
        }
        self.flips += self.replica.engine.flips() as f64;
        self.mcs += self.setup.equilibration_mcs + self.replica.engine.time();
        let (setup, run) = (self.setup.clone(), self.findings.probes.len());
        self.move_field(nucleated);
        let last = std::mem::replace(&mut self.replica, replica(&self.setup, self.stream, run));
        if nucleated && run <= self.options.runs_followed {
            self.followed = Some(Box::new((last, setup)));
        }
        if self.reversals == self.options.reversals_before_vector && self.is_vector_cheaper() {
            self.begin_batch();
        }
        None
    }

    fn move_field(&mut self, nucleated: bool) {
        let (h_b, options) = (self.setup.h_b, &self.options);
        let reverses = nucleated == (self.step > 0.0);
        let factor =
            if reverses { options.factor_after_reversal } else { options.factor_without_reversal };
        let longest = h_b.max(options.small_field) / 2.0;
        self.step = (self.step * factor).clamp(-longest, longest);
        self.setup.h_b = (h_b + self.step).clamp(0.0, HIGHEST_FIELD);
        self.reversals += usize::from(reverses);
        if reverses && self.reversals == options.reversals_before_narrowing {
            self.narrow_if_sharp();
        }
    }

    fn narrow_if_sharp(&mut self) {
        let fields = |outcome: bool| {
            let has_it = move |probe: &&Probe| matches!(probe.response, Response::Outcome(own) if own == outcome);
            self.findings.probes.iter().filter(has_it).map(|probe| probe.h_b)
        };
        let below = fields(false).fold(f64::MIN, f64::max);
        let above = fields(true).fold(f64::MAX, f64::min);
        if below < above && above - below < self.step.abs() {
            self.step = ((above - below) / 2.0).max(self.step.abs() / self.options.most_narrowing);
            (self.setup.h_b, self.reversals) = (below.midpoint(above), 0);
        }
    }

    fn is_vector_cheaper(&self) -> bool {
        let (setup, runs) = (&self.setup, self.findings.probes.len() as f64);
        multispin::cost_per_mcs(setup, window_for_nucleation(setup)).is_some_and(|cost_per_mcs| {
            let alone = LANES as f64 * mcs_alone(setup, None) * self.flips / self.mcs;
            let together = cost_per_mcs * (setup.equilibration_mcs + setup.observation_mcs);
            alone + together < (f64::from(self.options.staircase_runs) - runs) * self.flips / runs
        })
    }

    fn begin_batch(&mut self) {
        let latest = self.findings.probes.iter().rev().take(self.options.reversals_before_vector);
        self.setup.h_b = Moments::of(latest.map(|probe| probe.h_b)).mean;
        let setup = Setup { growth: self.setup.nucleation, ..self.setup.clone() };
        let key =
            self.stream.branch(FIRST_BRANCH + self.options.staircase_runs).generator().random();
        self.batch = Some(Box::new(Batch::within_unit(&setup, key)));
    }
}
