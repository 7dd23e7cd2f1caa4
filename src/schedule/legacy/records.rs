//! What the records of earlier formats lack.

use crate::sampling::first_passage::{Passages, ThresholdIndices, Times};

/// The share of τ_G that rounding may take.
const ROUNDING_ALLOWED: f64 = 1e-3;

/// Whether τ_G is the difference of two times that are too long to give it. Format 1 did not record
/// the gaps between passages.
pub fn has_rounded_growth(record: &Passages, indices: ThresholdIndices) -> bool {
    let Times { tau_n, tau_g } = record.times(indices);
    let resolution = f64::EPSILON * tau_n.time();
    record.gaps.is_none()
        && indices.growth != indices.nucleation
        && tau_g.is_some_and(|tau_g| resolution > ROUNDING_ALLOWED * tau_g.time().max(1.0))
}
