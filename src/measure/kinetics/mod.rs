//! `kinetics`: a unit is one replica, watched from the quench until it has grown.

mod estimates;
mod fits;
mod replay;
mod series;
#[cfg(test)]
mod tests;

pub use estimates::{Distribution, PointEstimates};
pub use fits::{Fit, FitKind, Statistic, fits, ladder_fits};
pub use replay::{Replay, Snapshot};
pub use series::{Series, SeriesMean};

use super::replica::Replica;
use super::{Measure, forecast};
use crate::engine::{Engine, Stop, Stream, Until, WindowTerms};
use crate::model::{Model, Point};
use crate::scan::{Physics, Thresholds};
use serde::{Deserialize, Serialize};

/// Part of the journal's format: a record holds one time for each of these that it reached.
const RUNGS: [f64; 16] =
    [0.01, 0.02, 0.052, 0.1, 0.2, 0.26, 0.3, 0.4, 0.42, 0.5, 0.556, 0.6, 0.7, 0.8, 0.9, 1.0];

/// The densities whose first passages are recorded, in rising order.
#[derive(Clone, Debug)]
pub struct Ladder {
    pub densities: Vec<f64>,
}

/// The rungs that define τ_N and τ_G.
#[derive(Clone, Copy, Debug)]
pub struct Rungs {
    pub nucleation: usize,
    pub growth: usize,
}

impl Ladder {
    pub fn new(thresholds: Thresholds) -> Self {
        let mut densities: Vec<f64> =
            RUNGS.into_iter().filter(|&density| density < thresholds.growth).collect();
        densities.extend([thresholds.nucleation, thresholds.growth]);
        densities.sort_by(f64::total_cmp);
        densities.dedup();
        Self { densities }
    }

    /// The rungs at or just above the thresholds.
    pub fn rungs(&self, thresholds: Thresholds) -> Rungs {
        let rung = |threshold: f64| self.densities.partition_point(|&density| density < threshold);
        Rungs { nucleation: rung(thresholds.nucleation), growth: rung(thresholds.growth) }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// The first passage to each rung that was reached.
    pub passages: Vec<f64>,
    /// When watching ended.
    pub watched: f64,
    pub series: Option<Series>,
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    replica: Replica,
    model: Model,
    /// The ladder, in up spins.
    counts: Vec<u32>,
    nucleation_rung: usize,
    observation_mcs: f64,
    passages: Vec<f64>,
    series: Option<Series>,
}

impl Unit {
    /// The lattice, once it has been quenched.
    pub fn engine(&self) -> Option<&Engine> {
        self.replica.is_quenched().then_some(&self.replica.engine)
    }

    /// One step, which also ends at `look`, for a caller that wants to see the lattice there.
    pub fn advance_until(&mut self, look: Until) -> Option<Record> {
        let end = self.passages.get(self.nucleation_rung).unwrap_or(&0.0) + self.observation_mcs;
        let next_sample = self.series.as_ref().map_or(f64::INFINITY, Series::next_time);
        let rung = self.counts[self.passages.len()];
        let stop = self.replica.run(
            Until::time(end.min(next_sample).min(look.time)).or_at_least(rung.min(look.at_least)),
        );
        let engine = &self.replica.engine;
        let watched = engine.time().min(end);
        if stop == Stop::Above && engine.up_spins() >= rung {
            self.passages.push(watched);
        }
        let done =
            self.passages.len() == self.counts.len() || (stop == Stop::Time && watched == end);
        if let Some(series) = &mut self.series
            && (done || (stop == Stop::Time && watched >= next_sample))
        {
            series.look(engine, &self.model);
        }
        done.then(|| Record {
            passages: self.passages.clone(),
            watched,
            series: self.series.take(),
        })
    }
}

pub struct Kinetics;

impl Measure for Kinetics {
    type Unit = Unit;
    type Record = Record;

    fn start(physics: &Physics, point: Point, index: u32) -> Unit {
        let (ladder, model) = (Ladder::new(physics.thresholds), physics.model(point));
        let counts: Vec<u32> =
            ladder.densities.iter().map(|&density| physics.lattice.spins_at(density)).collect();
        let window = WindowTerms::new(&model, point.h_b, counts[0]);
        Unit {
            replica: Replica::new(physics, point, window, Stream::new(physics.seed, point, index)),
            model,
            counts,
            nucleation_rung: ladder.rungs(physics.thresholds).nucleation,
            observation_mcs: physics.observation_mcs,
            passages: Vec::new(),
            series: (index < series::REPLICAS).then(Series::default),
        }
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        unit.advance_until(Until::time(f64::INFINITY))
    }

    fn progress(unit: &Unit) -> Option<(f64, Record)> {
        // Before the quench nothing is known of its fate, so leaving it out biases nothing.
        let watched = unit.engine()?.time();
        (watched > 0.0)
            .then(|| (watched, Record { passages: unit.passages.clone(), watched, series: None }))
    }

    fn cost(physics: &Physics, point: Point) -> f64 {
        forecast::replica_seconds(physics, point, physics.thresholds.growth)
    }
}
