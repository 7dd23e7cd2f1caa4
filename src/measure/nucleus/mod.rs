//! The critical nucleus: the free energy F(n) = −ln N(n) of clusters of n spins, and its top.

mod curve;
mod descent;
mod flooding;
mod report;
#[cfg(test)]
mod tests;
mod top;
mod unit;

pub use curve::Curve;

use super::{Listed, Measured};
use crate::estimate::Reason;
use crate::scan::{Case, ChosenThresholds};
use crate::unit::{Measure, Precision, Sample, Single, forecast};
use serde::{Deserialize, Serialize};
use top::Top;
use unit::Unit;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Record {
    Counted(Counts),
    Stopped(Obstacle),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counts {
    /// The time with no tag. Counts are pooled as sums, since a ratio of few tours is biased.
    weight: f64,
    /// From n = 1, among the states whose other clusters are no larger than its own `top`.
    free_energies: Vec<f32>,
    top: Top,
    /// Whether a growing cluster halted beyond its range.
    precedes_barrier: bool,
    tours: u32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Obstacle {
    TooRare,
    NoTour,
}

impl Obstacle {
    fn reason(self) -> Reason {
        match self {
            Self::TooRare => Reason::TooDeep,
            Self::NoTour => Reason::NoTour,
        }
    }
}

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
        Precision::of(Curve::new(sample).barrier)
    }

    fn cost(case: &Case) -> f64 {
        const LEAST_SECONDS: f64 = 0.2;
        /// For each tour, and the square of the critical size.
        const TOUR_SECONDS: f64 = 1e-6;
        let size = forecast::critical_size(case);
        LEAST_SECONDS + TOUR_SECONDS * f64::from(unit::FEWEST_TOURS) * size * size
    }
}
