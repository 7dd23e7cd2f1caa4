//! The critical nucleus: the free energy F(n) = −ln N(n) of clusters of n spins, its top, the committors there, and
//! the lifetime that the classical theory makes of them.

mod classical;
mod committors;
mod curve;
mod descent;
mod drawing;
mod flooding;
mod profile;
mod record;
mod report;
mod survey;
#[cfg(test)]
mod tests;
mod top;
mod trials;
mod unit;

pub use curve::Curve;

use super::{Listed, Measured};
use crate::scan::{Case, ChosenThresholds};
use crate::unit::{Measure, Precision, Sample, Single, forecast};
use record::Record;
use unit::Unit;

pub struct Nucleus;

impl Listed for Nucleus {
    const MEASURED: fn(Vec<Self::Estimates>) -> Measured = Measured::Curves;
}

impl Measure for Nucleus {
    type Unit = Unit;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Curve;

    fn start(case: &Case, index: u32) -> Unit {
        Unit::new(case, case.stream(index))
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        unit.advance()
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Curve {
        Curve::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Curve::without_trials(sample).barrier)
    }

    fn cost(case: &Case) -> f64 {
        /// A fixed part, and those for the critical size and for its square. They are rough fits to measured times.
        const SECONDS: [f64; 3] = [0.3, 2e-3, 1e-6];
        const DEARER_IF_CUBIC: f64 = 2.5;
        let size = forecast::critical_size(case);
        let factor = if case.model.lattice.is_cubic() { DEARER_IF_CUBIC } else { 1.0 };
        SECONDS[0] + factor * size * (SECONDS[1] + size * SECONDS[2])
    }
}
