//! `droplet`: the mean density of the droplet while it is metastable.
//! A unit is one replica.

mod shape;
#[cfg(test)]
mod tests;

pub use shape::{Profiles, Shape};

use crate::sampling::density::{DensitySums, Options, TimeAverage};
use crate::scan::{Case, ChosenThresholds};
use crate::schedule::unit::{CostSoFar, Measure, Precision, Sample, Single};

pub type Record = DensitySums;

pub struct Droplet;

impl Measure for Droplet {
    type Unit = TimeAverage;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Shape;

    fn start(case: &Case, index: u32) -> TimeAverage {
        TimeAverage::new(&case.setup, Options::default(), case.stream(index))
    }

    fn advance(unit: &mut TimeAverage) -> Option<Record> {
        unit.advance()
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Shape {
        Shape::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Shape::new(sample).delta_m)
    }

    fn cost_so_far(unit: &TimeAverage) -> CostSoFar {
        unit.share_done().map_or(CostSoFar::Unknown, CostSoFar::ShareDone)
    }
}
