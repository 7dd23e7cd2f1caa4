//! `droplet`: the mean density of the droplet while it is metastable.
//!
//! A unit is one replica, looked at on an even grid of times, which weights by time. It then runs
//! the same region with no patch and no substrate, as the baseline of the excess.

mod crowd;
mod looks;
pub mod report;
mod shape;
#[cfg(test)]
mod tests;

pub use shape::{Profiles, Shape};

use super::{Listed, Measured};
use crate::engine::{Region, Stop, Stream, Until};
use crate::model::{Lattice, Model, Site, Substrate, WallFields};
use crate::scan::{Case, ChosenThresholds};
use crate::unit::replica::{Replica, window_for_nucleation};
use crate::unit::settling::default_settling_mcs;
use crate::unit::{Measure, Precision, Sample, Single, forecast};
use crowd::Crowd;
use looks::Looks;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const BASELINE_LOOKS: u32 = 1000;
const BASELINE_INTERVAL: f64 = 10.0;
/// A bare wall forgets its state within a few MCS.
const BASELINE_EQUILIBRATION: f64 = 100.0;
/// Rows between the region and the baseline's top wall, which is many correlation lengths.
const BASELINE_HEADROOM: u32 = 10;

/// The region that is averaged: room for a half circle on the patch, and for its fluctuations.
/// With a substrate it is the whole lattice. Part of the journal's format.
pub fn region(model: &Model) -> Region {
    if !model.substrate.is_bare() {
        return Region::whole(model.lattice);
    }
    Region::around_patch(model, (model.b / 3).max(20), model.b.max(30))
}

/// When averaging starts and ends. It outlasts an observation that is too short for the default.
pub fn averaging_mcs(case: &Case) -> Range<f64> {
    let default = default_settling_mcs(&case.model);
    match case.settling_mcs {
        Some(settling) => settling..case.observation_mcs,
        None => default..case.observation_mcs.max(1.5 * default),
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// Whether it reached the nucleation threshold within the observation time.
    pub escaped: bool,
    pub looks: u32,
    pub interval_mcs: f64,
    /// How many of those looks found each site of the region up, in the order of its sites; empty with no looks.
    pub sums: Vec<u32>,
    /// The mean count of up spins on the region's free sites, with no patch and no substrate.
    pub baseline: f64,
    /// The rise, from the first look to the last, of the line through the counts of up spins.
    /// Format 1 lacks it.
    #[serde(default)]
    pub drift: Option<f64>,
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Averaging,
    InVector(Box<Crowd>),
    Baseline,
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    case: Case,
    stream: Stream,
    region: Region,
    averaging_mcs: Range<f64>,
    replica: Replica,
    phase: Phase,
    looks: Looks,
    /// The looks up to the last at which the droplet was no larger than its mean. An escape is the
    /// excursion that never comes back, so it stays out of here.
    record: Record,
}

impl Unit {
    fn new(case: &Case, stream: Stream) -> Self {
        let region = region(&case.model);
        let averaging_mcs = averaging_mcs(case);
        // Rare enough to cost little beside the flips, and few enough to count in 32 bits.
        let span = averaging_mcs.end - averaging_mcs.start;
        let interval_mcs = (f64::from(region.volume()) / 64.0).clamp(span / 1e9, span / 1e3);
        let window = window_for_nucleation(case).map(|terms| terms.covering(region));
        Self {
            case: case.clone(),
            stream,
            region,
            averaging_mcs,
            replica: Replica::new(case, window, stream),
            phase: Phase::Averaging,
            looks: Looks::new(region),
            record: Record { interval_mcs, ..Record::default() },
        }
    }

    fn average(&mut self) {
        let Range { start, end } = self.averaging_mcs;
        let threshold = self.case.nucleation_spins();
        let next_look = start + f64::from(self.looks.trend.count) * self.record.interval_mcs;
        let observing = next_look <= end;
        // After the last look, wait to see whether the excursion under way comes back.
        let until = if observing {
            Until::time(next_look).or_at_least(threshold)
        } else {
            self.looks.trend.until_back(2.0 * end).or_at_least(threshold)
        };
        let (stop, engine) = (self.replica.run(until), &self.replica.engine);
        match stop {
            Stop::Pause => return,
            Stop::Above => self.record.escaped = engine.time() <= self.case.observation_mcs,
            _ if observing => {
                let is_back = self.looks.trend.is_back(engine.up_spins());
                self.looks.take(engine, self.region);
                if is_back {
                    self.looks.keep_in(&mut self.record);
                }
                let looks = (self.looks.trend.count, self.record.interval_mcs);
                if let Some(crowd) = Crowd::if_due(&self.case, looks, engine, self.stream.branch(2))
                {
                    self.phase = Phase::InVector(Box::new(crowd));
                }
                return;
            }
            Stop::Below => self.looks.keep_in(&mut self.record),
            Stop::Time => {}
        }
        self.start_baseline();
    }

    fn start_baseline(&mut self) {
        let height = (self.region.top + BASELINE_HEADROOM).min(self.case.model.lattice.height);
        let lattice = Lattice { height, ..self.region.size() };
        // A top wall that has been brought nearer must not draw a film of its own into the region.
        let is_cut = height < self.case.model.lattice.height;
        let walls = self.case.model.walls.map(|walls| WallFields {
            h_w1: if is_cut { walls.h_w1.min(0.0) } else { walls.h_w1 },
            ..walls
        });
        let model = Model { lattice, walls, b: 0, substrate: Substrate::BARE, ..self.case.model };
        let bare = Case { model, equilibration_mcs: BASELINE_EQUILIBRATION, ..self.case.clone() };
        self.replica = Replica::new(&bare, None, self.stream.branch(1));
        (self.phase, self.looks) = (Phase::Baseline, Looks::new(self.region));
    }

    fn measure_baseline(&mut self) -> Option<Record> {
        let region = Region::whole(self.region.size());
        // If even the bare wall nucleates, the baseline is what came before.
        let threshold =
            (f64::from(region.volume()) * self.case.thresholds().nucleation.max(0.5)).ceil() as u32;
        let next_look = f64::from(self.looks.trend.count + 1) * BASELINE_INTERVAL;
        let stop = self.replica.run(Until::time(next_look).or_at_least(threshold));
        if stop == Stop::Time {
            self.looks.take(&self.replica.engine, region);
        }
        (self.looks.trend.count == BASELINE_LOOKS || stop == Stop::Above).then(|| {
            let lattice = self.case.model.lattice;
            let sites = self.case.model.substrate.sites(lattice);
            let is_free = self.region.sites(lattice).map(|site| sites[site as usize] == Site::Free);
            let on_free = self.looks.sums.iter().zip(is_free).filter(|&(_, is_free)| is_free);
            let up_spins: f64 = on_free.map(|(&sum, _)| f64::from(sum)).sum();
            let baseline = up_spins / f64::from(self.looks.trend.count.max(1));
            Record { baseline, ..std::mem::take(&mut self.record) }
        })
    }
}

pub struct Droplet;

impl Listed for Droplet {
    const MEASURED: fn(Vec<Self::Estimates>) -> Measured = Measured::Shapes;
}

impl Measure for Droplet {
    type Unit = Unit;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Shape;

    fn start(case: &Case, index: u32) -> Unit {
        Unit::new(case, case.stream(index))
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        match &mut unit.phase {
            Phase::Averaging => unit.average(),
            Phase::InVector(crowd) => {
                if crowd.advance(&mut unit.replica.engine, &mut unit.record) {
                    unit.start_baseline();
                }
            }
            Phase::Baseline => return unit.measure_baseline(),
        }
        None
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Shape {
        Shape::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Shape::new(sample).delta_m)
    }

    fn flaw(case: &Case, stream: u32, _: &Record) -> Option<&'static str> {
        let was_cut = 2.0 * default_settling_mcs(&case.model) > case.observation_mcs;
        (stream < 2 && case.settling_mcs.is_none() && was_cut).then_some(
            "settling was cut to half of the observation, so the droplet was averaged while still drifting",
        )
    }

    fn cost(case: &Case) -> f64 {
        /// The looks and the wait for the last excursion add about a third.
        const OVERHEAD: f64 = 1.3;
        let watched = Case { observation_mcs: averaging_mcs(case).end, ..case.clone() };
        OVERHEAD * forecast::replica_seconds(&watched, case.thresholds().nucleation)
    }
}
