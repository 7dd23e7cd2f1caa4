//! The critical nucleus: the free energy F(n) = −ln N(n) of clusters of n spins, its top, the committors there, and
//! the lifetime that the classical theory makes of them.

mod classical;
mod committors;
mod curve;
#[cfg(test)]
mod tests;

pub use curve::Curve;

use crate::sampling::free_energy::counts::{ClusterCounts, Obstacle};
use crate::sampling::free_energy::{FreeEnergy, Options, RangeStatus};
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::unit::{CostSoFar, Measure, Precision, Sample, Shared, Single};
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
        FreeEnergy::new(&case.setup, Options::default(), case.common_stream(), case.stream(index))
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
        64
    }

    fn share(unit: &mut FreeEnergy, shared: &Shared) {
        if let Some(range) = shared.exchange(unit.common_range()) {
            unit.adopt(range);
        }
    }

    fn cost_so_far(unit: &FreeEnergy) -> CostSoFar {
        /// The search for a range takes about this share of the time of a unit.
        const RANGE_SHARE: f64 = 0.45;
        match unit.range_status() {
            Some(RangeStatus::SeekingCommon) => CostSoFar::InPilot,
            Some(RangeStatus::Adopted) => CostSoFar::PilotsPerUnit(RANGE_SHARE.recip()),
            Some(RangeStatus::FoundOwn) => CostSoFar::ShareDone(RANGE_SHARE),
            None => CostSoFar::Unknown,
        }
    }
}
