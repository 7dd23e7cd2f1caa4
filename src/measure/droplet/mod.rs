//! `droplet`: the mean density of the pinned droplet while it is metastable.
//!
//! A unit is one replica, looked at on an even grid of times, which weights by time. It then runs
//! the same region with no patch, as the baseline of the excess.

mod shape;
#[cfg(test)]
mod tests;

pub use shape::{Profiles, Shape};

use super::replica::{Replica, window_for_nucleation};
use super::{Measure, forecast};
use crate::engine::{Region, Stop, Stream, Until};
use crate::model::{Lattice, Model, Point};
use crate::scan::Physics;
use serde::{Deserialize, Serialize};

const BASELINE_LOOKS: u32 = 1000;
const BASELINE_INTERVAL: f64 = 10.0;
/// Rows between the region and the baseline's top wall, which is many correlation lengths.
const BASELINE_HEADROOM: u32 = 10;

/// The region that is averaged: room for a half circle on the patch, and for its fluctuations.
/// Part of the journal's format.
pub fn region(model: &Model) -> Region {
    Region::around_patch(model, (model.b / 3).max(20), model.b.max(30))
}

/// When averaging starts.
pub fn settling_mcs(physics: &Physics, point: Point) -> f64 {
    physics.settling_mcs.unwrap_or(
        (2.0 * forecast::settling_mcs(&physics.model(point))).min(physics.observation_mcs / 2.0),
    )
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
}

#[derive(Serialize, Deserialize)]
enum Phase {
    /// `mean_count` is that of the looks so far.
    Averaging {
        looks: u32,
        sums: Vec<u32>,
        mean_count: f64,
    },
    Baseline {
        looks: u32,
        sums: Vec<u32>,
    },
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    physics: Physics,
    point: Point,
    stream: Stream,
    region: Region,
    settling_mcs: f64,
    replica: Replica,
    phase: Phase,
    /// The looks up to the last at which the droplet was no larger than its mean. An escape is the
    /// excursion that never comes back, so it stays out of here.
    record: Record,
}

impl Unit {
    fn average(&mut self) {
        let Phase::Averaging { looks, sums, mean_count } = &mut self.phase else { return };
        let observation = self.physics.observation_mcs;
        let threshold = self.physics.lattice.spins_at(self.physics.thresholds.nucleation);
        let next_look = self.settling_mcs + f64::from(*looks) * self.record.interval_mcs;
        let observing = next_look <= observation;
        // After the last look, wait to see whether the excursion under way comes back.
        let until = if observing {
            Until::time(next_look).or_at_least(threshold)
        } else {
            Until { time: 2.0 * observation, at_least: threshold, below: *mean_count as u32 + 1 }
        };
        match self.replica.run(until) {
            Stop::Pause => return,
            Stop::Above => self.record.escaped = self.replica.engine.time() <= observation,
            _ if observing => {
                self.replica.engine.add_spins(self.region, sums);
                let count = f64::from(self.replica.engine.up_spins());
                if *looks > 0 && count <= *mean_count {
                    self.record.sums.clone_from(sums);
                    self.record.looks = *looks + 1;
                }
                *looks += 1;
                *mean_count += (count - *mean_count) / f64::from(*looks);
                return;
            }
            Stop::Below => (self.record.looks, self.record.sums) = (*looks, std::mem::take(sums)),
            Stop::Time => {}
        }
        self.start_baseline();
    }

    fn start_baseline(&mut self) {
        let height = (self.region.top + BASELINE_HEADROOM).min(self.physics.lattice.height);
        let lattice = Lattice { width: self.region.width(), height };
        let bare = Physics { lattice, equilibration_mcs: 10.0 * BASELINE_INTERVAL, ..self.physics };
        self.replica =
            Replica::new(&bare, Point { b: 0, ..self.point }, None, self.stream.branch(1));
        self.phase = Phase::Baseline { looks: 0, sums: vec![0; self.region.area() as usize] };
    }

    fn measure_baseline(&mut self) -> Option<Record> {
        let Phase::Baseline { looks, sums } = &mut self.phase else { return None };
        let region = Region { left: 0, right: self.region.width(), ..self.region };
        // If even the bare wall nucleates, the baseline is what came before.
        let threshold =
            (f64::from(region.area()) * self.physics.thresholds.nucleation.max(0.5)).ceil() as u32;
        let stop = self
            .replica
            .run(Until::time(f64::from(*looks + 1) * BASELINE_INTERVAL).or_at_least(threshold));
        if stop == Stop::Time {
            self.replica.engine.add_spins(region, sums);
            *looks += 1;
        }
        (*looks == BASELINE_LOOKS || stop == Stop::Above).then(|| {
            let baseline =
                sums.iter().map(|&sum| f64::from(sum)).sum::<f64>() / f64::from((*looks).max(1));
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
        let settling_mcs = settling_mcs(physics, point);
        // Rare enough to cost little beside the flips, and few enough to count in 32 bits.
        let span = physics.observation_mcs - settling_mcs;
        let interval_mcs = (f64::from(region.area()) / 64.0).clamp(span / 1e9, span / 1e3);
        let window = window_for_nucleation(physics, point).map(|terms| terms.covering(region));
        Unit {
            physics: *physics,
            point,
            stream,
            region,
            settling_mcs,
            replica: Replica::new(physics, point, window, stream),
            phase: Phase::Averaging {
                looks: 0,
                sums: vec![0; region.area() as usize],
                mean_count: 0.0,
            },
            record: Record { interval_mcs, ..Record::default() },
        }
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        unit.average();
        unit.measure_baseline()
    }

    fn cost(physics: &Physics, point: Point) -> f64 {
        1.3 * forecast::replica_seconds(physics, point, physics.thresholds.nucleation)
    }
}
