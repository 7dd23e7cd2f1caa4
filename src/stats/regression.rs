//! Straight lines, by least squares.

use super::{Estimate, Moments, Reason, Z_95};
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// y = intercept + slope · x.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub slope: Estimate,
    pub intercept: f64,
    /// The χ² p-value for the points lying on any straight line, if all have errors.
    pub p_value: Option<f64>,
}

/// Points bend if a straight line fits them with a p-value below this.
pub const BENDING_P: f64 = 0.01;

impl Line {
    pub fn bends(&self) -> bool {
        self.p_value.is_some_and(|p| p < BENDING_P)
    }
}

/// The least-squares line through three or more independent estimates.
///
/// The points weigh equally: where the truth curves, weights would make the slope depend on how
/// many replicas each point happened to get. The interval carries the points' errors through.
pub fn line(points: &[(f64, Estimate)]) -> Option<Line> {
    let points: Vec<(f64, f64, f64)> = points
        .iter()
        .filter_map(|&(x, y)| Some((x, y.value()?, y.standard_error().unwrap_or(f64::NAN))))
        .collect();
    if points.len() < 3 {
        return None;
    }
    let (intercept, slope) = least_squares(points.iter().map(|&(x, y, _)| (x, y, 1.0)))?;
    let centre = Moments::of(points.iter().map(|p| p.0)).mean;
    let spread: f64 = points.iter().map(|p| (p.0 - centre).powi(2)).sum();
    let variance: f64 = points.iter().map(|p| ((p.0 - centre) * p.2 / spread).powi(2)).sum();
    let p_value = least_squares(points.iter().map(|&(x, y, error)| (x, y, error.powi(-2))))
        .and_then(|(a, b)| {
            let chi_squared: f64 =
                points.iter().map(|&(x, y, error)| ((y - a - b * x) / error).powi(2)).sum();
            Some(ChiSquared::new(points.len() as f64 - 2.0).ok()?.sf(chi_squared))
        });
    let slope = Estimate::around(slope, Z_95 * variance.sqrt())
        .explaining(Reason::OutOfRange, Reason::FewReplicas);
    Some(Line { slope, intercept, p_value })
}

/// The intercept and slope for (x, y, weight).
pub(super) fn least_squares(
    points: impl Iterator<Item = (f64, f64, f64)> + Clone,
) -> Option<(f64, f64)> {
    let (total, x_sum, y_sum) =
        points.clone().fold((0.0, 0.0, 0.0), |s, (x, y, w)| (s.0 + w, s.1 + w * x, s.2 + w * y));
    let (x_mean, y_mean) = (x_sum / total, y_sum / total);
    let (xx, xy) = points.fold((0.0, 0.0), |s, (x, y, w)| {
        (s.0 + w * (x - x_mean).powi(2), s.1 + w * (x - x_mean) * (y - y_mean))
    });
    let slope: f64 = xy / xx;
    slope.is_finite().then_some((y_mean - slope * x_mean, slope))
}
