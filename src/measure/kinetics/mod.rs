//! `kinetics`: a unit is one replica, watched from the quench until it has grown.

pub(super) mod batch;
mod bound;
mod estimates;
mod fits;
mod gain;
mod relapse;
mod replay;
pub mod report;
mod series;
#[cfg(test)]
mod tests;
mod watch;

pub use estimates::{CaseTimes, Distribution, Times};
pub use fits::{Fit, FitKind, Statistic, fits, ladder_fits, slope_range};
pub use replay::{Replay, Snapshot};
pub use series::{SeriesMean, SeriesSites, TimeSeries};

use super::{Listed, Measured};
use crate::engine::{Stream, Until};
use crate::scan::{Case, ChosenThresholds, Thresholds};
use crate::unit::replica::Replica;
use crate::unit::{Measure, Precision, Sample, forecast};
use batch::Batch;
use serde::{Deserialize, Serialize};
use watch::{Watch, Watched};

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
    pub series: Option<TimeSeries>,
    /// From each passage to the next, or to the end. Only where passages came so late that their
    /// differences would have lost digits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gaps: Option<Box<[f64]>>,
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    replica: Replica,
    watch: Watch,
}

impl Unit {
    fn new(case: &Case, index: u32, stream: Stream) -> Self {
        let watch = Watch::new(case, index);
        Self { replica: Replica::new(case, watch.window(case), stream), watch }
    }

    /// The lattice, once it has been quenched.
    fn lattice(&self) -> Option<Watched<'_>> {
        self.replica.is_quenched().then_some(Watched::Alone(&self.replica.engine))
    }

    /// One step, which also ends at `look`, for a caller that wants to see the lattice there.
    fn advance_until(&mut self, look: Until) -> Option<Record> {
        self.watch.advance(&mut self.replica, look)
    }
}

pub struct Kinetics;

impl Listed for Kinetics {
    const MEASURED: fn(Vec<Self::Estimates>) -> Measured = Measured::Times;
}

impl Measure for Kinetics {
    type Unit = Unit;
    type Batch = Batch;
    type Record = Record;
    type Estimates = CaseTimes;

    fn start(case: &Case, index: u32) -> Unit {
        Unit::new(case, index, case.stream(index))
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        unit.advance_until(Until::NEVER)
    }

    fn estimate(sample: &Sample<Record>, chosen: ChosenThresholds) -> CaseTimes {
        CaseTimes::new(sample, chosen)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        estimates::precision(sample)
    }

    fn cut_short(case: &Case, record: &Record, observation_mcs: f64) -> Option<f64> {
        let ladder = Ladder::new(case.thresholds());
        let tau_n = record.passage(ladder.rungs(case.thresholds()).nucleation).time();
        // Strictly in time: the reference engine's last attempt can step past the end, and is then
        // recorded at it.
        let is_whole = record.passages.len() == ladder.densities.len()
            && tau_n < observation_mcs
            && record.watched < tau_n + observation_mcs;
        (!is_whole).then_some(record.watched)
    }

    fn watch_for(unit: &mut Unit, observation_mcs: f64) {
        unit.watch.observation_mcs = observation_mcs;
    }

    fn progress(unit: &Unit) -> Option<(f64, Record)> {
        unit.watch.progress(unit.lattice()?)
    }

    fn cost(case: &Case) -> f64 {
        forecast::replica_seconds(case, case.thresholds().growth)
    }
}
