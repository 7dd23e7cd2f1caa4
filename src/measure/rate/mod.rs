//! `rate`: the mean lifetime of the metastable state. A unit is one run of forward flux sampling, or a set of direct runs.

mod lifetime;
mod record;
#[cfg(test)]
mod tests;
mod transit;
mod working;

pub use lifetime::Lifetime;
pub use record::Record;
pub use working::ChannelTrials;

use crate::sampling::lifetime::{LifetimeSampler, Options};
use crate::sampling::replica::Snapshot;
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::unit::{CostSoFar, Measure, Precision, Sample, Shared, Single};

pub struct Rate;

/// A transition path of the unit with this index, which is run again to keep it.
pub fn transition_path(case: &Case, index: u32) -> Option<Vec<Snapshot>> {
    Rate::start(case, index).transition_path()
}

impl Measure for Rate {
    type Unit = LifetimeSampler;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Lifetime;

    fn start(case: &Case, index: u32) -> LifetimeSampler {
        LifetimeSampler::new(
            &case.setup,
            case.identity.method,
            Options::default(),
            case.common_stream(),
            case.stream(index),
        )
    }

    fn advance(unit: &mut LifetimeSampler) -> Option<Record> {
        unit.advance().map(Record::new)
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Lifetime {
        Lifetime::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Lifetime::without_working(sample).ln_tau.map(f64::exp))
    }

    fn used_forward_flux(record: &Record) -> bool {
        !record.is_direct()
    }

    fn share(unit: &mut LifetimeSampler, shared: &Shared) {
        if let Some(plan) = shared.exchange(unit.plan()) {
            unit.adopt(plan);
        }
    }

    fn cost_so_far(unit: &LifetimeSampler) -> CostSoFar {
        match unit.plan() {
            None => CostSoFar::InPilot,
            Some(_) => unit.pilots_per_unit.map_or(CostSoFar::Unknown, CostSoFar::PilotsPerUnit),
        }
    }
}
