//! `droplet`: the mean density of the pinned droplet while it is metastable.
//!
//! A unit is one replica, looked at on an even grid of times, which weights by time. It then runs
//! the same region with no patch, as the baseline of the excess.

mod shape;
#[cfg(test)]
mod tests;

pub use shape::{Profiles, Shape};

use super::replica::{Replica, window_for_nucleation};
use super::settling::default_settling_mcs;
use super::{Measure, forecast};
use crate::engine::{Engine, Region, Stop, Stream, Until};
use crate::model::{Lattice, Model, Point, WallFields};
use crate::scan::Physics;
use serde::{Deserialize, Serialize};
use std::ops::Range;

const BASELINE_LOOKS: u32 = 1000;
const BASELINE_INTERVAL: f64 = 10.0;
/// Rows between the region and the baseline's top wall, which is many correlation lengths.
const BASELINE_HEADROOM: u32 = 10;

/// The region that is averaged: room for a half circle on the patch, and for its fluctuations.
/// Part of the journal's format.
pub fn region(model: &Model) -> Region {
    Region::around_patch(model, (model.b / 3).max(20), model.b.max(30))
}

/// When averaging starts and ends. It outlasts an observation that is too short for the default.
pub fn averaging_mcs(physics: &Physics, point: Point) -> Range<f64> {
    let default = default_settling_mcs(&physics.model(point));
    match physics.settling_mcs {
        Some(settling) => settling..physics.observation_mcs,
        None => default..physics.observation_mcs.max(1.5 * default),
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// Whether it reached the nucleation threshold within the observation time.
    pub escaped: bool,
    pub looks: u32,
    pub interval_mcs: f64,
    /// How many of those looks found each site of the region up, row by row; empty with no looks.
    pub sums: Vec<u32>,
    /// The mean count of up spins in the region over a wall with no patch.
    pub baseline: f64,
    /// The rise, from the first look to the last, of the line through the counts of up spins.
    /// Format 1 lacks it.
    #[serde(default)]
    pub drift: Option<f64>,
}

/// The looks so far.
#[derive(Serialize, Deserialize)]
struct Looks {
    count: u32,
    sums: Vec<u32>,
    /// The mean count of up spins, and the sum of its deviations times those of the look's number.
    mean_spins: f64,
    comoment: f64,
}

impl Looks {
    fn new(region: Region) -> Self {
        Self { count: 0, sums: vec![0; region.area() as usize], mean_spins: 0.0, comoment: 0.0 }
    }

    fn take(&mut self, engine: &Engine, region: Region) {
        engine.add_spins(region, &mut self.sums);
        let (before, excess) =
            (f64::from(self.count), f64::from(engine.up_spins()) - self.mean_spins);
        self.count += 1;
        self.mean_spins += excess / f64::from(self.count);
        self.comoment += excess * before / 2.0;
    }

    fn keep_in(&self, record: &mut Record) {
        let count = f64::from(self.count);
        record.sums.clone_from(&self.sums);
        record.looks = self.count;
        record.drift = Some(12.0 * self.comoment / (count * (count + 1.0)));
    }
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Averaging,
    Baseline,
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    physics: Physics,
    point: Point,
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
    fn average(&mut self) {
        let Range { start, end } = self.averaging_mcs;
        let threshold = self.physics.lattice.spins_at(self.physics.thresholds.nucleation);
        let next_look = start + f64::from(self.looks.count) * self.record.interval_mcs;
        let observing = next_look <= end;
        // After the last look, wait to see whether the excursion under way comes back.
        let until = if observing {
            Until::time(next_look).or_at_least(threshold)
        } else {
            Until { time: 2.0 * end, at_least: threshold, below: self.looks.mean_spins as u32 + 1 }
        };
        let (stop, engine) = (self.replica.run(until), &self.replica.engine);
        match stop {
            Stop::Pause => return,
            Stop::Above => self.record.escaped = engine.time() <= self.physics.observation_mcs,
            _ if observing => {
                let is_back =
                    self.looks.count > 0 && f64::from(engine.up_spins()) <= self.looks.mean_spins;
                self.looks.take(engine, self.region);
                if is_back {
                    self.looks.keep_in(&mut self.record);
                }
                return;
            }
            Stop::Below => self.looks.keep_in(&mut self.record),
            Stop::Time => {}
        }
        self.start_baseline();
    }

    fn start_baseline(&mut self) {
        let height = (self.region.top + BASELINE_HEADROOM).min(self.physics.lattice.height);
        let lattice = Lattice { width: self.region.width(), height };
        // A top wall that has been brought nearer must not draw a film of its own into the region.
        let is_cut = height < self.physics.lattice.height;
        let walls = self.physics.walls.map(|walls| WallFields {
            h_w1: if is_cut { walls.h_w1.min(0.0) } else { walls.h_w1 },
            ..walls
        });
        let bare =
            Physics { lattice, walls, equilibration_mcs: 10.0 * BASELINE_INTERVAL, ..self.physics };
        self.replica =
            Replica::new(&bare, Point { b: 0, ..self.point }, None, self.stream.branch(1));
        (self.phase, self.looks) = (Phase::Baseline, Looks::new(self.region));
    }

    fn measure_baseline(&mut self) -> Option<Record> {
        let region = Region { left: 0, right: self.region.width(), ..self.region };
        // If even the bare wall nucleates, the baseline is what came before.
        let threshold =
            (f64::from(region.area()) * self.physics.thresholds.nucleation.max(0.5)).ceil() as u32;
        let next_look = f64::from(self.looks.count + 1) * BASELINE_INTERVAL;
        let stop = self.replica.run(Until::time(next_look).or_at_least(threshold));
        if stop == Stop::Time {
            self.looks.take(&self.replica.engine, region);
        }
        (self.looks.count == BASELINE_LOOKS || stop == Stop::Above).then(|| {
            let up_spins: f64 = self.looks.sums.iter().map(|&sum| f64::from(sum)).sum();
            let baseline = up_spins / f64::from(self.looks.count.max(1));
            Record { baseline, ..std::mem::take(&mut self.record) }
        })
    }
}

pub struct Droplet;

impl Measure for Droplet {
    type Unit = Unit;
    type Record = Record;

    fn start(physics: &Physics, point: Point, index: u32) -> Unit {
        let (region, stream) =
            (region(&physics.model(point)), Stream::new(physics.seed, point, index));
        let averaging_mcs = averaging_mcs(physics, point);
        // Rare enough to cost little beside the flips, and few enough to count in 32 bits.
        let span = averaging_mcs.end - averaging_mcs.start;
        let interval_mcs = (f64::from(region.area()) / 64.0).clamp(span / 1e9, span / 1e3);
        let window = window_for_nucleation(physics, point).map(|terms| terms.covering(region));
        Unit {
            physics: *physics,
            point,
            stream,
            region,
            averaging_mcs,
            replica: Replica::new(physics, point, window, stream),
            phase: Phase::Averaging,
            looks: Looks::new(region),
            record: Record { interval_mcs, ..Record::default() },
        }
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        match unit.phase {
            Phase::Averaging => unit.average(),
            Phase::Baseline => return unit.measure_baseline(),
        }
        None
    }

    fn flaw(physics: &Physics, point: Point, stream: u32, _: &Record) -> Option<&'static str> {
        let was_cut = 2.0 * default_settling_mcs(&physics.model(point)) > physics.observation_mcs;
        (stream < 2 && physics.settling_mcs.is_none() && was_cut).then_some(
            "settling was cut to half of the observation, so the droplet was averaged while still drifting",
        )
    }

    fn cost(physics: &Physics, point: Point) -> f64 {
        /// The looks and the wait for the last excursion add about a third.
        const OVERHEAD: f64 = 1.3;
        let watched = Physics { observation_mcs: averaging_mcs(physics, point).end, ..*physics };
        OVERHEAD * forecast::replica_seconds(&watched, point, physics.thresholds.nucleation)
    }
}
