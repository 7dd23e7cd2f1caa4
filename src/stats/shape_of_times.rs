//! The shape of a distribution of waiting times: its relative spread, and the Weibull law that fits it best.
//!
//! Both depend most on the longest times, and a sample that happens to lack those understates its own error. So each
//! interval also spans the one that the sample would give with one further, longer time.

use super::root::root;
use super::{Estimate, Moments, Observation, Reason, Survival, student_95};

/// With so many events or fewer, the intervals cover too seldom.
const TOO_FEW_EVENTS: usize = 10;
/// The Weibull shape is sought between these.
const SHAPES: [f64; 2] = [1e-3, 1e6];
/// One observation is never taken to hold more than this share of the information.
const MOST_LEVERAGE: f64 = 0.75;

/// The logarithm of an estimate, and its variance.
type LogEstimate = (f64, f64);

impl Survival {
    /// The coefficient of variation, σ/⟨τ⟩. It needs every event.
    pub fn relative_spread(&self) -> Estimate {
        if self.sorted.is_empty() || self.events().count() < self.replicas() {
            return Estimate::Undetermined(self.shortfall());
        }
        self.with_room_for_longer_time(Moments::of(self.events()).deviation(), ln_relative_spread)
    }

    /// The k of the law S(τ) = exp(−(τ/τ₀)^k) with the highest likelihood, for the times above 0. Its interval also
    /// holds where the times follow another law.
    pub fn weibull_shape(&self) -> Estimate {
        if self.events().next().is_none() {
            return Estimate::Undetermined(self.shortfall());
        }
        self.after_start().with_room_for_longer_time(0.0, ln_weibull_shape)
    }

    /// The further time lies beyond the last by the mean excess of the longest few, and by at least `least_excess`.
    /// Where the last was censored, nothing longer could have been seen.
    fn with_room_for_longer_time(
        &self,
        least_excess: f64,
        estimator: fn(&[Observation]) -> Option<LogEstimate>,
    ) -> Estimate {
        let events = self.events().count();
        if events <= TOO_FEW_EVENTS {
            return Estimate::Undetermined(self.few_events());
        }
        let Some(own) = estimator(&self.sorted).filter(|own| own.0.is_finite()) else {
            return Estimate::Undetermined(Reason::NoSpread);
        };
        let longest = &self.sorted[self.replicas() - 1 - self.replicas().isqrt()..];
        let excess =
            Moments::of(longest[1..].iter().map(|own| own.time() - longest[0].time())).mean;
        let further = Observation::Event(self.last_time() + excess.max(least_excess));
        let extended = match self.sorted.last() {
            Some(Observation::Event(_)) => estimator(&[&self.sorted[..], &[further]].concat()),
            _ => None,
        };
        let end = |(value, variance): LogEstimate, side: f64| {
            value + side * student_95(events) * (self.design_effect * variance).sqrt()
        };
        let other = extended.unwrap_or(own);
        let (low, high) =
            (end(own, -1.0).min(end(other, -1.0)), end(own, 1.0).max(end(other, 1.0)));
        Estimate::new(own.0, low, high).map(f64::exp)
    }
}

/// The variance is the jackknife's.
fn ln_relative_spread(sample: &[Observation]) -> Option<LogEstimate> {
    let (all, count) = (Moments::of(sample.iter().map(|own| own.time())), sample.len() as f64);
    let without = |observation: &Observation| {
        let excess = observation.time() - all.mean;
        let squares = all.squares - excess * excess * count / (count - 1.0);
        0.5 * squares.ln() - (all.mean - excess / (count - 1.0)).ln()
    };
    let error = Moments::of(sample.iter().map(without)).standard_error() * (count - 1.0);
    error.is_finite().then(|| ((all.deviation() / all.mean).ln(), error * error))
}

/// The variance is Huber's sandwich, with each score divided by 1 less its leverage, which is close to the jackknife's.
fn ln_weibull_shape(sorted: &[Observation]) -> Option<LogEstimate> {
    let last = sorted.last()?.time();
    let logs = Vec::from_iter(sorted.iter().map(|own| ((own.time() / last).ln(), own.is_event())));
    let of_events = Moments::of(logs.iter().filter(|own| own.1).map(|own| own.0));
    // The sum of τ^k, and the mean and the variance of ln τ with those weights.
    let weighted = |shape: f64| {
        let [total, first, second] = logs.iter().fold([0.0; 3], |sums, &(log, _)| {
            let weight = (shape * log).exp();
            [sums[0] + weight, sums[1] + weight * log, sums[2] + weight * log * log]
        });
        (total, first / total, second / total - (first / total).powi(2))
    };
    let score =
        |ln_shape: f64| 1.0 + ln_shape.exp() * (of_events.mean - weighted(ln_shape.exp()).1);
    let [lowest, highest] = SHAPES.map(f64::ln);
    let ln_shape = root(lowest, highest, score)?;
    let (shape, events) = (ln_shape.exp(), of_events.count as f64);
    let (total, centre, spread) = weighted(shape);
    let information = events * (1.0 + shape * shape * spread);
    let influence = |&(log, is_event): &(f64, bool)| {
        let (event, offset) = (f64::from(is_event), shape * (log - centre));
        let hazard = (shape * log).exp() * events / total;
        let leverage = (event + hazard * offset * offset) / information + hazard / events;
        (event * (1.0 + offset) - hazard * offset)
            / information
            / (1.0 - leverage.min(MOST_LEVERAGE))
    };
    Some((ln_shape, logs.iter().map(|own| influence(own).powi(2)).sum()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::tests::{assert_covers, exponential, staggered};
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn the_spread_covers_with_and_without_a_delay() {
        for (delay, count) in [(0.0, 200), (0.0, 40), (1.0, 100), (5.0, 200)] {
            assert_covers(1.0 / (1.0 + delay), 1000, |seed| {
                let mut generator = ChaCha8Rng::seed_from_u64(seed);
                let time = |_| Observation::Event(delay + exponential(&mut generator));
                Survival::new((0..count).map(time)).relative_spread()
            });
        }
    }

    #[test]
    fn a_censored_sample_has_no_spread() {
        let spread = staggered(1, 100, 1.0, 4.0).relative_spread();
        assert_eq!(spread, Estimate::Undetermined(Reason::Censored));
    }

    #[test]
    fn the_weibull_shape_covers_under_staggered_censoring() {
        for (shape, count, watched) in [(1.0, 200, 0.5), (0.7, 60, 3.0), (3.0, 30, f64::MAX)] {
            assert_covers(shape, 1000, |seed| {
                staggered(seed, count, shape, watched).weibull_shape()
            });
        }
    }

    #[test]
    fn equal_times_have_no_shape() {
        let equal = Survival::new([Observation::Event(3.0); 50]);
        assert_eq!(equal.weibull_shape(), Estimate::Undetermined(Reason::NoSpread));
        assert_eq!(equal.relative_spread(), Estimate::Undetermined(Reason::NoSpread));
    }
}
