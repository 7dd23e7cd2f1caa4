//! The rest of a replica's time, shared among 256 copies of it in a vector.
//!
//! Each copy is sampled as the replica was, and its last excursion is followed alone. Together they are
//! watched for as long as the replica would have been, so they are as likely to show an escape.

use super::samples::{DensitySums, RunningMean};
use super::{CRITERIA, Options, averaging_mcs, region};
use crate::lattice::engine::{Engine, LANES, Lanes, LanesStop, SpinSums, Stream};
use crate::lattice::model::Model;
use crate::lattice::theory::cubic::T_ROUGHENING;
use crate::sampling::Setup;
use crate::sampling::multispin::{self, Handover};
use crate::sampling::replica::{Replica, window_for_nucleation};
use crate::sampling::settling::default_settling_mcs;
use crate::sampling::shoot::{Endpoint, shoot};
use crate::stats::Moments;
use serde::{Deserialize, Serialize};

/// Whether there is only one metastable state to find. The copies are too brief to find another.
fn has_one_state(model: &Model) -> bool {
    let is_rough = !model.lattice.is_cubic() || model.t >= T_ROUGHENING;
    let is_pinned = 2 * model.b <= model.lattice.width;
    model.substrate.is_bare()
        && model.has_dry_walls()
        && is_rough
        && is_pinned
        && model.t <= CRITERIA.highest_t_for_copies
}

#[derive(Serialize, Deserialize)]
pub struct VectorCopies {
    lanes: Lanes,
    threshold: u32,
    next_sample: f64,
    end: f64,
    /// A last excursion is followed for this long, which is about as long as the replica ran alone.
    excursion_mcs: f64,
    /// For each lane, the mean of all its samples, and of those that count.
    means: Vec<RunningMean>,
    kept_means: Vec<RunningMean>,
    /// The sums of the samples that do not count yet.
    pending: SpinSums,
    /// The lane whose last excursion is being followed.
    alone: Option<usize>,
    /// The lanes whose last excursion came back.
    returned: Vec<usize>,
}

/// When a copy's samples begin, and when they end, for a replica that ran alone for so long.
fn sampled_mcs(setup: &Setup, options: &Options, mcs_alone: f64) -> [f64; 2] {
    let times = averaging_mcs(setup);
    let decorrelation =
        options.decorrelation_share * default_settling_mcs(&setup.model).max(times.start);
    [decorrelation, (times.end - mcs_alone) / LANES as f64]
}

/// How many times as cheap the rest of the time is in copies, if they are to be used after so many MCS alone.
pub fn gain(setup: &Setup, options: &Options, original: &Engine, mcs_alone: f64) -> Option<f64> {
    let cost_per_mcs = multispin::cost_per_mcs(setup, window_for_nucleation(setup))?;
    let flips_per_mcs = original.flips() as f64 / (setup.equilibration_mcs + original.time());
    let [decorrelation, end] = sampled_mcs(setup, options, mcs_alone);
    let gain = LANES as f64 * flips_per_mcs / cost_per_mcs * (1.0 - decorrelation / end);
    let is_too_brief = decorrelation > options.most_spent_decorrelating * end;
    (!is_too_brief && gain >= options.least_vector_gain && has_one_state(&setup.model))
        .then_some(gain)
}

impl VectorCopies {
    pub fn if_cheaper(
        setup: &Setup,
        options: &Options,
        original: &Engine,
        stream: Stream,
    ) -> Option<Self> {
        gain(setup, options, original, original.time())?;
        let (model, [decorrelation, end]) =
            (&setup.model, sampled_mcs(setup, options, original.time()));
        let (threshold, spins) = (setup.nucleation_spins(), original.configuration());
        let mut lanes = Lanes::new(model, setup.h_b, None, stream, 0.0);
        for lane in 0..LANES {
            lanes.join(&[(lane, &spins)]);
            lanes.set_goal(lane, threshold);
        }
        Some(Self {
            lanes,
            threshold,
            next_sample: decorrelation,
            end,
            excursion_mcs: options.share_alone * LANES as f64 * end,
            means: vec![RunningMean::default(); LANES],
            kept_means: vec![RunningMean::default(); LANES],
            pending: SpinSums::new(region(model)),
            alone: None,
            returned: Vec::new(),
        })
    }

    /// Returns whether `kept` is complete. `replica` follows the last excursions.
    pub fn advance(&mut self, replica: &mut Replica, kept: &mut DensitySums) -> bool {
        if let Some(lane) = self.alone {
            self.follow(lane, replica, kept);
        } else if let Some(lane) = self.lanes.leaving() {
            let now = self.lanes.time();
            Handover::take(&mut self.lanes, lane, now).continue_on(replica);
            self.alone = Some(lane);
        } else if self.lanes.running().next().is_some() {
            self.run(kept);
        } else {
            let returned = std::mem::take(&mut self.returned);
            self.keep(&returned, kept);
            let sampled = self.kept_means.iter().filter(|mean| mean.count > 0);
            let drifts = Moments::of(sampled.map(|mean| mean.drift()));
            if drifts.count > 0 {
                kept.drift = Some(drifts.mean);
            }
            return true;
        }
        false
    }

    fn run(&mut self, kept: &mut DensitySums) {
        match self.lanes.run(self.next_sample.min(self.end)) {
            LanesStop::Pause => {}
            LanesStop::Above(lane) => {
                kept.escaped = true;
                self.lanes.remove(lane);
            }
            LanesStop::Time if self.next_sample > self.end => self.lanes.dismiss_all(),
            LanesStop::Time => self.take_sample(kept),
        }
    }

    fn take_sample(&mut self, kept: &mut DensitySums) {
        self.lanes.halt();
        self.pending.add(&self.lanes);
        let mut back = Vec::new();
        for lane in self.lanes.running() {
            let up_spins = self.lanes.lane(lane).up_spins();
            if self.means[lane].is_back(up_spins) {
                back.push(lane);
            }
            self.means[lane].add(up_spins);
        }
        self.keep(&back, kept);
        self.next_sample += kept.interval_mcs;
    }

    fn follow(&mut self, lane: usize, replica: &mut Replica, kept: &mut DensitySums) {
        match shoot(replica, &mut self.means[lane].state_a(), self.threshold, self.excursion_mcs) {
            None => return,
            Some(Endpoint::A) => self.returned.push(lane),
            Some(Endpoint::B | Endpoint::Threshold) => kept.escaped = true,
            Some(Endpoint::Deadline) => {}
        }
        self.alone = None;
    }

    /// Counts all the samples that these lanes have had.
    fn keep(&mut self, lanes: &[usize], kept: &mut DensitySums) {
        kept.sums.resize(self.pending.region.volume() as usize, 0);
        self.pending.drain(lanes, &mut kept.sums);
        for &lane in lanes {
            kept.samples += self.means[lane].count - self.kept_means[lane].count;
            self.kept_means[lane] = self.means[lane];
        }
    }
}
