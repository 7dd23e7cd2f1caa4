//! The stages of one replica: the average, and then its baseline.

use super::samples::{DensitySums, Samples};
use super::vector_copies::{self, VectorCopies};
use super::{CRITERIA, Options, averaging_mcs, region};
use crate::lattice::engine::{Region, Stream};
use crate::lattice::model::{Lattice, Model, Site, Substrate, WallFields};
use crate::sampling::replica::{Replica, window_for_nucleation};
use crate::sampling::shoot::{AtMost, Endpoint, shoot};
use crate::sampling::{Setup, threshold_test};
use serde::{Deserialize, Serialize};
use std::ops::Range;

const BASELINE_BRANCH: u32 = 1;
const VECTOR_BRANCH: u32 = 2;

#[derive(Serialize, Deserialize)]
enum Phase {
    Averaging,
    InVector(Box<VectorCopies>),
    BeyondThreshold,
    Baseline,
}

#[derive(Serialize, Deserialize)]
pub struct TimeAverage {
    setup: Setup,
    options: Options,
    stream: Stream,
    region: Region,
    averaging_mcs: Range<f64>,
    replica: Replica,
    phase: Phase,
    samples: Samples,
    /// The samples up to the last at which the droplet was no larger than its mean.
    kept: DensitySums,
}

impl TimeAverage {
    pub fn new(setup: &Setup, options: Options, stream: Stream) -> Self {
        let (region, averaging_mcs) = (region(&setup.model), averaging_mcs(setup));
        let span = averaging_mcs.end - averaging_mcs.start;
        let interval_mcs = (f64::from(region.volume()) / options.sites_per_interval_mcs)
            .clamp(span / options.most_samples, span / options.fewest_samples);
        let window = window_for_nucleation(setup).map(|terms| terms.covering(region));
        Self {
            setup: setup.clone(),
            options,
            stream,
            region,
            averaging_mcs,
            replica: Replica::new(setup, window, stream),
            phase: Phase::Averaging,
            samples: Samples::new(region),
            kept: DensitySums { interval_mcs, ..DensitySums::default() },
        }
    }

    pub fn advance(&mut self) -> Option<DensitySums> {
        match &mut self.phase {
            Phase::Averaging => self.average(),
            Phase::InVector(copies) => {
                if copies.advance(&mut self.replica, &mut self.kept) {
                    self.start_baseline();
                }
            }
            Phase::BeyondThreshold => {
                self.kept.from_threshold = threshold_test::follow(&mut self.replica, &self.setup)?;
                self.start_baseline();
            }
            Phase::Baseline => return self.measure_baseline(),
        }
        None
    }

    /// A guess at the share of its work that it has done, while the replica runs alone.
    pub fn share_done(&self) -> Option<f64> {
        let (Range { start, end }, engine) = (self.averaging_mcs.clone(), &self.replica.engine);
        let is_alone = matches!(self.phase, Phase::Averaging)
            && self.replica.is_quenched()
            && engine.time() > 0.0;
        let alone = start + self.options.share_alone * (end - start);
        let gain = || vector_copies::gain(&self.setup, &self.options, engine, alone).unwrap_or(1.0);
        let before = self.setup.equilibration_mcs;
        is_alone.then(|| {
            ((before + engine.time()) / (before + alone + (end - alone) / gain())).min(1.0)
        })
    }

    fn average(&mut self) {
        let Range { start, end } = self.averaging_mcs;
        let next_sample = start + f64::from(self.samples.mean.count) * self.kept.interval_mcs;
        let is_sampling = next_sample <= end;
        // After the last sample, wait to see whether the excursion under way comes back.
        let (mut states, deadline) = if is_sampling {
            (AtMost(None), next_sample)
        } else {
            (self.samples.mean.state_a(), 2.0 * end)
        };
        match shoot(&mut self.replica, &mut states, self.setup.nucleation_spins(), deadline) {
            None => return,
            Some(Endpoint::Deadline) if is_sampling => return self.take_sample(),
            Some(Endpoint::Deadline) => {}
            Some(Endpoint::A) => self.samples.keep_in(&mut self.kept),
            Some(Endpoint::B | Endpoint::Threshold) => {
                self.kept.escaped = self.replica.engine.time() <= self.setup.observation_mcs;
                self.kept.immediate = self.replica.engine.time() == 0.0;
                if self.kept.escaped {
                    self.phase = Phase::BeyondThreshold;
                    return;
                }
            }
        }
        self.start_baseline();
    }

    fn take_sample(&mut self) {
        let (engine, options) = (&self.replica.engine, &self.options);
        let is_back = self.samples.mean.is_back(engine.up_spins());
        self.samples.take(engine, self.region);
        if is_back {
            self.samples.keep_in(&mut self.kept);
        }
        let span = self.averaging_mcs.end - self.averaging_mcs.start;
        let samples_alone = (options.share_alone * span / self.kept.interval_mcs) as u32;
        let stream = self.stream.branch(VECTOR_BRANCH);
        if self.samples.mean.count == samples_alone
            && let Some(copies) = VectorCopies::if_cheaper(&self.setup, options, engine, stream)
        {
            self.phase = Phase::InVector(Box::new(copies));
        }
    }

    fn start_baseline(&mut self) {
        let model = &self.setup.model;
        let height = (self.region.top + CRITERIA.baseline_headroom).min(model.lattice.height);
        let lattice = Lattice { height, ..self.region.size() };
        // A top wall that has been brought nearer must not draw a film of its own into the region.
        let is_cut = height < model.lattice.height;
        let walls = model.walls.map(|walls| WallFields {
            h_w1: if is_cut { walls.h_w1.min(0.0) } else { walls.h_w1 },
            ..walls
        });
        let bare = Setup {
            model: Model { lattice, walls, b: 0, substrate: Substrate::BARE, ..*model },
            equilibration_mcs: CRITERIA.baseline_equilibration_mcs,
            ..self.setup.clone()
        };
        self.replica = Replica::new(&bare, None, self.stream.branch(BASELINE_BRANCH));
        (self.phase, self.samples) = (Phase::Baseline, Samples::new(self.region));
    }

    fn measure_baseline(&mut self) -> Option<DensitySums> {
        let region = Region::whole(self.region.size());
        // If even the bare wall nucleates, the baseline is what came before.
        let density = self.setup.thresholds().nucleation.max(0.5);
        let threshold = (f64::from(region.volume()) * density).ceil() as u32;
        let next_sample =
            f64::from(self.samples.mean.count + 1) * self.options.baseline_interval_mcs;
        if shoot(&mut self.replica, &mut AtMost(None), threshold, next_sample)?
            == Endpoint::Deadline
        {
            self.samples.take(&self.replica.engine, region);
            if self.samples.mean.count < self.options.baseline_samples {
                return None;
            }
        }
        let lattice = self.setup.model.lattice;
        let sites = self.setup.model.substrate.sites(lattice);
        let is_free = self.region.sites(lattice).map(|site| sites[site as usize] == Site::Free);
        let on_free = self.samples.sums.iter().zip(is_free).filter(|&(_, is_free)| is_free);
        let up_spins: f64 = on_free.map(|(&sum, _)| f64::from(sum)).sum();
        let baseline = up_spins / f64::from(self.samples.mean.count.max(1));
        Some(DensitySums { baseline, ..std::mem::take(&mut self.kept) })
    }
}
