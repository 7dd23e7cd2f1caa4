//! The share that a part has of a whole, where both are estimated from the same independent units.

use super::Replicates;
use super::estimate::{Estimate, Reason, UNSEEN_EVENTS};

/// The interval is a jackknife of the log odds, so it stays within 0 and 1. The replicates are of the part
/// and the whole. Each unit may have left out a share of up to `overlooked`.
pub fn share(replicates: &Replicates<(f64, f64)>, overlooked: f64) -> Estimate {
    let ln_odds = replicates.estimate(|&(part, whole)| Some((part / (whole - part)).ln()));
    let (part, whole) = replicates.whole;
    if ln_odds.value().is_some() || whole == 0.0 {
        let ln_odds = ln_odds.explaining(Reason::OutOfRange, Reason::NoEscape);
        return ln_odds.map(|ln_odds| 1.0 / (1.0 + (-ln_odds).exp()));
    }
    // One side was seen by one unit at most.
    // An empty sum is −0, which would be printed with its sign.
    let value = (part / whole).abs();
    let half_width = overlooked + UNSEEN_EVENTS * value.min(1.0 - value);
    Estimate::new(value, (value - half_width).max(0.0), (value + half_width).min(1.0))
}
