//! Estimators, each with a 95% interval. They know nothing of lattices or files.

mod histogram;
mod jackknife;
mod peak;
mod regression;
mod survival;
mod tail;
#[cfg(test)]
pub mod tests;

pub use histogram::{Bin, Density};
pub use jackknife::{jackknife, jackknife_sums};
pub use peak::peak;
pub use regression::{Line, Response, crossing, line};
pub use survival::{Observation, Survival};
pub use tail::{Tail, tail};

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The normal quantile of a two-sided 95% interval.
pub const Z_95: f64 = 1.959_963_984_540_054;

/// A value and its 95% interval. Whatever the data leave undetermined is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    pub value: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Estimate {
    pub fn new(value: f64, low: f64, high: f64) -> Self {
        let finite = |x: f64| x.is_finite().then_some(x);
        Self { value: finite(value), low: finite(low), high: finite(high) }
    }

    pub fn around(value: f64, half_width: f64) -> Self {
        Self::new(value, value - half_width, value + half_width)
    }

    pub fn without_interval(value: f64) -> Self {
        Self::around(value, f64::NAN)
    }

    pub fn at_least(low: f64) -> Self {
        Self::new(f64::NAN, low, f64::NAN)
    }

    /// The estimate of an increasing function of the quantity.
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let apply = |x: Option<f64>| x.map_or(f64::NAN, &f);
        Self::new(apply(self.value), apply(self.low), apply(self.high))
    }

    /// The standard error that a normal estimate with this interval would have.
    pub fn standard_error(self) -> Option<f64> {
        Some((self.high? - self.low?) / (2.0 * Z_95))
    }

    /// The ratio to an independent estimate, with the errors of the logarithms added in quadrature.
    pub fn over(self, other: Self) -> Self {
        let (top, bottom) = (self.map(f64::ln), other.map(f64::ln));
        let Some(ratio) = top.value.zip(bottom.value).map(|(a, b)| a - b) else {
            return Self::default();
        };
        let error =
            top.standard_error().zip(bottom.standard_error()).map_or(f64::NAN, |(a, b)| a.hypot(b));
        Self::around(ratio, Z_95 * error).map(f64::exp)
    }
}

/// Student's quantile for a 95% interval from `count` samples; NaN for fewer than two.
fn student_95(count: usize) -> f64 {
    match count {
        // statrs loses digits, and time, at very many degrees of freedom.
        1000.. => Z_95 + 2.372 / count as f64,
        _ => {
            StudentsT::new(0.0, 1.0, count as f64 - 1.0).map_or(f64::NAN, |t| t.inverse_cdf(0.975))
        }
    }
}

/// The mean and variance of a sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub count: usize,
    pub mean: f64,
    squares: f64,
}

impl Moments {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::default(), |Self { count, mean, squares }, x| {
            let next = mean + (x - mean) / (count + 1) as f64;
            Self { count: count + 1, mean: next, squares: squares + (x - mean) * (x - next) }
        })
    }

    pub fn deviation(self) -> f64 {
        (self.squares / (self.count as f64 - 1.0)).sqrt()
    }

    pub fn standard_error(self) -> f64 {
        self.deviation() / (self.count as f64).sqrt()
    }

    /// The mean with Student's interval.
    pub fn estimate(self) -> Estimate {
        if self.count == 0 {
            return Estimate::default();
        }
        Estimate::around(self.mean, student_95(self.count) * self.standard_error())
    }
}

/// A proportion with Wilson's interval.
pub fn proportion(successes: usize, trials: usize) -> Estimate {
    let (k, n, z2) = (successes as f64, trials as f64, Z_95 * Z_95);
    let (centre, half_width) = (k + z2 / 2.0, Z_95 * (k * (n - k) / n + z2 / 4.0).sqrt());
    Estimate::new(
        k / n,
        ((centre - half_width) / (n + z2)).clamp(0.0, 1.0),
        ((centre + half_width) / (n + z2)).clamp(0.0, 1.0),
    )
}
