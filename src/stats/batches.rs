//! How much less a sample tells when its replicas come in correlated batches.

use super::{Moments, Observation, Z_95, student_95};

/// Fewer batches than this tell their own correlation less well than the calibration does.
pub const FEWEST_BATCHES: usize = 16;
/// It stands in for them. `docs/method.md` has the measurements.
pub const CALIBRATED_DESIGN_EFFECT: f64 = 1.1;

/// The variance of an estimate over that from as many independent replicas, and at least 1. Each
/// observation comes with its batch, and those of one batch lie together.
pub fn design_effect(observations: &[(u32, Observation)]) -> f64 {
    let events = observations.iter().filter(|(_, seen)| seen.is_event()).count() as f64;
    let hazard = events / observations.iter().map(|(_, seen)| seen.time()).sum::<f64>();
    // What each adds to the error of the lifetime, or without censoring of the mean.
    let residual =
        |&(_, seen): &(u32, Observation)| f64::from(seen.is_event()) - hazard * seen.time();
    let batches = observations.chunk_by(|a, b| a.0 == b.0);
    let across = Moments::of(batches.map(|batch| batch.iter().map(residual).sum()));
    let independent: f64 = observations.iter().map(|seen| residual(seen).powi(2)).sum();
    let measured = across.count as f64 * across.deviation().powi(2) / independent;
    if across.count < FEWEST_BATCHES || !measured.is_finite() {
        return CALIBRATED_DESIGN_EFFECT;
    }
    (measured * (student_95(across.count) / Z_95).powi(2)).max(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::tests::{assert_covers, exponential};
    use crate::stats::{Survival, tail};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    /// Exponential times with mean 1, of which a fifth are their batch's one common time.
    fn correlated(seed: u64, watched: f64) -> Survival {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut batched = Vec::new();
        for batch in 0..40 {
            let common = exponential(&mut rng);
            for _ in 0..50 {
                let time = if rng.random_bool(0.2) { common } else { exponential(&mut rng) };
                batched.push((batch, Observation::Event(time).until(watched)));
            }
        }
        Survival::new(batched.iter().map(|&(_, seen)| seen)).correlated(design_effect(&batched))
    }

    #[test]
    #[ignore = "slow; CI runs it"]
    fn intervals_cover_where_batches_triple_the_variance() {
        assert_covers(1.0, 600, |seed| correlated(seed, f64::INFINITY).mean());
        assert_covers(2f64.ln(), 600, |seed| correlated(seed, 2.0).median());
    }

    #[test]
    fn four_times_the_variance_doubles_the_interval_of_the_tail() {
        let [plain, wide] = [1.0, 4.0].map(|design_effect| {
            let mut rng = ChaCha8Rng::seed_from_u64(1);
            let times = Survival::new((0..4000).map(|_| Observation::Event(exponential(&mut rng))));
            tail(&times.correlated(design_effect)).tau.standard_error().unwrap()
        });
        assert!((wide / plain - 2.0).abs() < 0.01, "{wide} {plain}");
    }
}
