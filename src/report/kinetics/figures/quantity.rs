//! The times that are drawn against a field or any other key, and their markers.

use crate::chart::{Ink, Style};
use crate::measure::kinetics::{CaseTimes, Distribution};
use crate::stats::estimate::{Estimate, Reason};

/// What a panel shows.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Nucleation,
    Growth,
    Ratio,
}

/// What it is estimated by. Medians and tails stand in where censoring leaves no mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Estimator {
    Mean,
    Peak,
    Median,
    Tail,
}

impl Estimator {
    pub const ALL: [Self; 4] = [Self::Mean, Self::Peak, Self::Median, Self::Tail];

    /// Its name, its markers, and its colour where colours are not needed for systems.
    pub fn appearance(self) -> (&'static str, Style, Ink) {
        match self {
            Self::Mean => ("means", Style::OpenPoints, Ink::Nth(1)),
            Self::Peak => ("peaks", Style::Points, Ink::Nth(0)),
            Self::Median => ("medians", Style::Crosses, Ink::Nth(2)),
            Self::Tail => ("tails", Style::Stars, Ink::Nth(3)),
        }
    }
}

impl Quantity {
    /// One arrow says as much as several alike, so bounds are drawn for means and tails only.
    pub fn estimate(self, point: &CaseTimes, estimator: Estimator) -> Option<Estimate> {
        let of_time = |time: &Distribution| match estimator {
            Estimator::Mean => Some(time.mean),
            Estimator::Peak => Some(time.peak),
            Estimator::Median => time.mean.value().is_none().then_some(time.median),
            Estimator::Tail => {
                (self == Self::Nucleation && time.mean.value().is_none()).then_some(point.tail.tau)
            }
        };
        let estimate = match (self, estimator) {
            (Self::Nucleation, _) => of_time(&point.tau_n),
            (Self::Growth, _) => of_time(&point.tau_g),
            (Self::Ratio, Estimator::Mean) => Some(ratio_of_means(point)),
            (Self::Ratio, Estimator::Peak) => Some(point.ratio_of_peaks),
            (Self::Ratio, _) => None,
        }?;
        let has_arrow =
            matches!(estimator, Estimator::Mean | Estimator::Tail) && estimate.parts() != [None; 3];
        (has_arrow || estimate.value().is_some()).then_some(estimate)
    }
}

/// A lower bound on τ_N is an upper bound on the ratio.
fn ratio_of_means(point: &CaseTimes) -> Estimate {
    let ceiling = point.tau_g.mean.high().zip(point.tau_n.mean.low()).map(|(g, n)| g / n);
    match point.ratio_of_means {
        Estimate::Undetermined(_) => Estimate::from_parts([None, None, ceiling], Reason::Censored),
        known => known,
    }
}
