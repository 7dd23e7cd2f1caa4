//! The critical nucleus: the free energy F(n) = −ln N(n) of clusters of n spins, its top, the committors there, and
//! the lifetime that the classical theory makes of them.

mod classical;
mod committors;
mod curve;
#[cfg(test)]
mod tests;

pub use curve::Curve;

use super::forecast;
use crate::sampling::free_energy::counts::{ClusterCounts, Obstacle};
use crate::sampling::free_energy::{FreeEnergy, Options};
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::unit::{Measure, Precision, Sample, Single};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Record {
    Counted(ClusterCounts),
    Stopped(Obstacle),
}

pub struct Nucleus;

impl Measure for Nucleus {
    type Unit = FreeEnergy;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Curve;

    fn start(case: &Case, index: u32) -> FreeEnergy {
        FreeEnergy::new(&case.setup, Options::default(), case.stream(index))
    }

    fn advance(unit: &mut FreeEnergy) -> Option<Record> {
        Some(unit.advance()?.map_or_else(Record::Stopped, Record::Counted))
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Curve {
        Curve::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Curve::without_trials(sample).barrier)
    }

    fn bytes_per_site(_: &Case) -> u64 {
        55
    }

    fn cost(case: &Case) -> f64 {
        forecast::free_energy_seconds(&case.setup)
    }
}
