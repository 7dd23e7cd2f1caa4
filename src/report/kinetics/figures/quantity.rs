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
    /// The `main` estimator has the filled markers.
    pub fn appearance(self, main: Self) -> (&'static str, Style, Ink) {
        let (style, ink) = if self == main {
            (Style::Points, Ink::Nth(0))
        } else {
            (Style::OpenPoints, Ink::Nth(1))
        };
        match self {
            Self::Mean => ("means", style, ink),
            Self::Peak => ("peaks", style, ink),
            Self::Median => ("medians", Style::Crosses, Ink::Nth(2)),
            Self::Tail => ("tails", Style::Stars, Ink::Nth(3)),
        }
    }
}

impl Quantity {
    /// The paper reads its times from the peaks. But where a wait is nearly exponential, a peak marks only
    /// the end of the delay before it, and the lifetime is the mean. So means lead if a quarter of the waits are.
    pub fn main_estimator<'a>(self, points: impl Iterator<Item = &'a CaseTimes>) -> Estimator {
        let is_peaked = |point: &CaseTimes| {
            let both = point.tau_n.peak.value().zip(point.tau_n.mean.value());
            both.is_some_and(|(peak, mean)| peak > mean / 2.0)
        };
        let (peaked, others): (Vec<_>, Vec<_>) = points.partition(|point| is_peaked(point));
        if self == Self::Growth || peaked.len() > 3 * others.len() {
            Estimator::Peak
        } else {
            Estimator::Mean
        }
    }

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
