//! The times against a key other than the field.

use super::quantity::{Estimator, Quantity};
use super::{TAU_G_AXIS, TAU_N_AXIS};
use crate::chart::{Axis, Figure};
use crate::measure::kinetics::CaseTimes;
use crate::report::{Marks, Sweep};

pub fn all(sweep: &Sweep, points: &[CaseTimes]) -> [Figure; 2] {
    let marks = |quantity: Quantity| {
        Estimator::ALL.map(|estimator| {
            let (name, style, ink) = estimator.appearance(quantity.main_estimator(points.iter()));
            let estimates =
                points.iter().map(|point| quantity.estimate(point, estimator)).collect();
            Marks { name, style, ink, estimates }
        })
    };
    [
        sweep.figure(
            "tau_n",
            "The nucleation time",
            Axis::log(TAU_N_AXIS),
            &marks(Quantity::Nucleation),
        ),
        sweep.figure("tau_g", "The growth time", Axis::log(TAU_G_AXIS), &marks(Quantity::Growth)),
    ]
}
