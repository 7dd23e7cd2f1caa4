//! How much less a sample tells when neighbouring replicas are correlated, by the method of batch means.

use super::{Moments, Observation, Z_95, student_95};

/// The replicas are cut into at least so many groups. Fewer would tell their variance too poorly.
pub const FEWEST_GROUPS: u32 = 16;

/// The variance of a mean over that from as many independent values, and at least 1. Each value comes with
/// its replica's index, in order. Replicas are independent unless they are of one batch of `batch_size`, and
/// within a batch their correlation must fall off with the difference of their indices.
pub fn design_effect(values: &[(u32, f64)], batch_size: u32) -> f64 {
    let group_size = (1 << (values.len() as u32 / FEWEST_GROUPS).max(1).ilog2()).min(batch_size);
    if group_size == 1 {
        return 1.0;
    }
    let mean = Moments::of(values.iter().map(|&(_, value)| value)).mean;
    let groups = values.chunk_by(|a, b| a.0 / group_size == b.0 / group_size);
    let across = Moments::of(groups.map(|group| group.iter().map(|(_, value)| value - mean).sum()));
    let independent: f64 = values.iter().map(|(_, value)| (value - mean).powi(2)).sum();
    let measured = across.count as f64 * across.deviation().powi(2) / independent;
    // This also takes the place of a NaN, where all values are equal.
    (measured * (student_95(across.count) / Z_95).powi(2)).max(1.0)
}

/// The same for the lifetime from censored times or, without censoring, for their mean.
pub fn design_effect_of_times(observations: &[(u32, Observation)], batch_size: u32) -> f64 {
    let events = observations.iter().filter(|(_, seen)| seen.is_event()).count() as f64;
    let hazard = events / observations.iter().map(|(_, seen)| seen.time()).sum::<f64>();
    // What each adds to the error.
    let residual = |&(index, seen): &(u32, Observation)| {
        (index, f64::from(seen.is_event()) - hazard * seen.time())
    };
    design_effect(&Vec::from_iter(observations.iter().map(residual)), batch_size)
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
            for lane in 0..64 {
                let time = if rng.random_bool(0.2) { common } else { exponential(&mut rng) };
                batched.push((64 * batch + lane, Observation::Event(time).until(watched)));
            }
        }
        Survival::new(batched.iter().map(|&(_, seen)| seen))
            .correlated(design_effect_of_times(&batched, 64))
    }

    #[test]
    #[ignore = "slow; CI runs it"]
    fn intervals_cover_where_batches_triple_the_variance() {
        assert_covers(1.0, 600, |seed| correlated(seed, f64::INFINITY).mean());
        assert_covers(2f64.ln(), 600, |seed| correlated(seed, 2.0).median());
    }

    #[test]
    fn intervals_cover_within_one_batch_whose_neighbours_are_correlated() {
        assert_covers(3.0, 600, |seed| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let noise: Vec<f64> = (0..258).map(|_| exponential(&mut rng)).collect();
            let values: Vec<(u32, f64)> =
                (0..).zip(noise.windows(3).map(|own| own.iter().sum())).collect();
            Moments::of(values.iter().map(|own| own.1))
                .correlated(design_effect(&values, 256))
                .estimate()
        });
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
