//! The law of Kolmogorov, Johnson, Mehl and Avrami for the share X that has transformed: −ln(1 − X) = (τ/τ₀)^n.

use super::regression::least_squares;

/// −ln(1 − X): the share that the droplets would fill if they did not overlap.
pub fn extended_share(transformed: f64) -> f64 {
    -(-transformed).ln_1p()
}

/// The intercept and the slope n of the Avrami plot, which is ln(−ln(1 − X)) against ln τ. The points are (τ, X).
pub fn avrami_line(points: &[(f64, f64)]) -> Option<(f64, f64)> {
    least_squares(points.iter().map(|&(time, share)| (time.ln(), extended_share(share).ln(), 1.0)))
}
