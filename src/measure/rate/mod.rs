//! `rate`: the mean lifetime of the metastable state. A unit is one run of forward flux sampling.

mod lifetime;
mod record;
#[cfg(test)]
mod tests;
mod working;

pub use lifetime::Lifetime;
pub use record::Record;
pub use working::ChannelTrials;

use super::forecast;
use crate::sampling::forward_flux::{ForwardFlux, Options};
use crate::sampling::guess;
use crate::sampling::replica::Snapshot;
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::unit::{Measure, Precision, Sample, Single};

pub struct Rate;

/// A transition path of the unit with this index, which is run again to keep it.
pub fn transition_path(case: &Case, index: u32) -> Option<Vec<Snapshot>> {
    Rate::start(case, index).transition_path()
}

impl Measure for Rate {
    type Unit = ForwardFlux;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Lifetime;

    fn start(case: &Case, index: u32) -> ForwardFlux {
        ForwardFlux::new(&case.setup, Options::default(), case.stream(index))
    }

    fn advance(unit: &mut ForwardFlux) -> Option<Record> {
        unit.advance().map(Record::new)
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Lifetime {
        Lifetime::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Lifetime::without_working(sample).ln_tau.map(f64::exp))
    }

    fn used_forward_flux(_: &Record) -> bool {
        true
    }

    fn cost(case: &Case) -> f64 {
        let setup = &case.setup;
        let (options, barrier) = (Options::default(), guess::barrier(&setup.model, setup.h_b));
        let successes =
            if barrier > forecast::highest_barrier() { 0 } else { options.successes_for(barrier) };
        forecast::sampling_seconds(setup, options.pilot_successes + successes)
    }
}
