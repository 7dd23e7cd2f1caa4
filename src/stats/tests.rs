//! Each estimator on synthetic data with a known answer.

use super::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

/// Four standard errors: one false alarm in 16,000 checks.
#[track_caller]
pub fn assert_agree(value: f64, expected: f64, standard_error: f64) {
    assert!(
        (value - expected).abs() <= 4.0 * standard_error,
        "{value} is not {expected} ± 4 × {standard_error}"
    );
}

/// Compares the means, and the whole distributions by Kolmogorov and Smirnov's test at 10⁻⁴.
#[track_caller]
pub fn assert_same_distribution(a: &[f64], b: &[f64]) {
    let [first, second] = [a, b].map(|sample| Moments::of(sample.iter().copied()));
    assert_agree(first.mean, second.mean, first.standard_error().hypot(second.standard_error()));
    let below = |sample: &[f64], x: f64| {
        sample.iter().filter(|&&y| y <= x).count() as f64 / sample.len() as f64
    };
    let distance =
        a.iter().chain(b).map(|&x| (below(a, x) - below(b, x)).abs()).fold(0.0, f64::max);
    let limit = (-0.5 * (0.5e-4f64).ln() * (1.0 / a.len() as f64 + 1.0 / b.len() as f64)).sqrt();
    assert!(distance < limit, "the distributions are {distance} apart, more than {limit}");
}

/// The share of `trials` seeded estimates whose interval holds `truth` must be 95%, to within three
/// binomial standard errors.
#[track_caller]
pub fn assert_covers(truth: f64, trials: u64, estimate: impl Fn(u64) -> Estimate + Sync) {
    let covers = |&seed: &u64| {
        let [_, low, high] = estimate(seed).parts();
        low.is_some_and(|low| low <= truth) && high.is_some_and(|high| truth <= high)
    };
    let share = (0..trials).into_par_iter().filter(covers).count() as f64 / trials as f64;
    println!("coverage of {truth}: {share}");
    assert!(
        (share - 0.95).abs() <= 3.0 * (0.95 * 0.05 / trials as f64).sqrt(),
        "{share} of the intervals hold {truth}"
    );
}

pub fn exponential(rng: &mut ChaCha8Rng) -> f64 {
    -(1.0 - rng.random::<f64>()).ln()
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    (2.0 * exponential(rng)).sqrt() * (std::f64::consts::TAU * rng.random::<f64>()).cos()
}

fn gamma(rng: &mut ChaCha8Rng, shape: u32) -> f64 {
    (0..shape).map(|_| exponential(rng)).sum()
}

fn sample(
    seed: u64,
    replicas: u32,
    horizon: f64,
    time: impl Fn(&mut ChaCha8Rng) -> f64,
) -> Survival {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    Survival::new((0..replicas).map(|_| Observation::Event(time(&mut rng)).until(horizon)))
}

/// A rise around 3, then a tail of 30: the shape below the spinodal.
fn delayed(rng: &mut ChaCha8Rng) -> f64 {
    gamma(rng, 16) * 3.0 / 16.0 + 30.0 * exponential(rng)
}

#[test]
fn kaplan_meier_matches_a_hand_calculation() {
    use Observation::*;
    let survival =
        Survival::new([Event(4.0), Censored(2.0), Event(1.0), Event(3.0), Censored(5.0)]);
    let curve: Vec<f64> = survival.curve().map(|(_, s)| s.value().unwrap()).collect();
    for (value, expected) in curve.iter().zip([0.8, 0.8 * 2.0 / 3.0, 0.8 / 3.0]) {
        assert!((value - expected).abs() < 1e-12);
    }
    assert_eq!(
        (curve.len(), survival.median().value(), survival.mean().value()),
        (3, Some(4.0), None)
    );
}

#[test]
fn mean_median_and_band_cover() {
    assert_covers(33.0, 2000, |seed| sample(seed, 200, f64::INFINITY, delayed).mean());
    assert_covers(2f64.ln(), 2000, |seed| sample(seed, 200, 1.2, exponential).median());
    assert_covers((-1f64).exp(), 2000, |seed| {
        sample(seed, 200, 1.2, exponential).curve().take_while(|s| s.0 < 1.0).last().unwrap().1
    });
}

#[test]
fn tail_covers_with_and_without_censoring() {
    for horizon in [f64::INFINITY, 20.0] {
        assert_covers(30.0, 1000, |seed| tail(&sample(seed, 200, horizon, delayed)).tau);
    }
    // A rise as wide as the tail is long.
    assert_covers(1.0, 1000, |seed| {
        tail(&sample(seed, 300, f64::INFINITY, |rng| 5.0 + 0.4 * normal(rng) + exponential(rng)))
            .tau
    });
}

#[test]
fn tail_test_passes_an_exponential_and_rejects_a_flat_distribution() {
    let rejected = (0..400)
        .filter(|&seed| tail(&sample(seed, 200, 2.0, exponential)).p_value.unwrap() < 0.01)
        .count();
    assert!(rejected < 12, "{rejected}");
    assert!(tail(&sample(0, 2000, f64::INFINITY, |rng| rng.random())).p_value.unwrap() < 1e-4);
}

#[test]
fn with_no_event_only_lower_bounds_remain() {
    let survival = Survival::new([Observation::Censored(10.0); 50]);
    let lifetime = tail(&survival).tau;
    assert_eq!((lifetime.value(), lifetime.high()), (None, None));
    assert!((lifetime.low().unwrap() - 500.0 / -0.025f64.ln()).abs() < 1e-6);
    assert_eq!(
        [survival.mean(), survival.median()],
        [Estimate::at_least(10.0, Reason::NoEvent); 2]
    );
    assert_eq!(peak(&survival).parts(), [None; 3]);
}

#[test]
fn peak_covers_for_shapes_outside_its_family() {
    assert_covers(29.0, 300, |seed| peak(&sample(seed, 200, f64::INFINITY, |rng| gamma(rng, 30))));
    assert_covers((-0.04f64).exp(), 300, |seed| {
        peak(&sample(seed, 200, 1.3, |rng| (0.2 * normal(rng)).exp()))
    });
    // The mode of `delayed`, where the gamma's density equals the sum's: found by quadrature.
    let rise = |x: f64| x.powi(15) * (-x * 16.0 / 3.0).exp();
    let slope = |x: f64| {
        rise(x)
            - quadrature::integrate(|y| rise(y) * ((y - x) / 30.0).exp() / 30.0, 0.0, x, 1e-12)
                .integral
    };
    let mode = crate::root::root(3.0, 9.0, slope).unwrap();
    assert_covers(mode, 300, |seed| peak(&sample(seed, 400, f64::INFINITY, delayed)));
}

#[test]
fn peak_beyond_the_observation_is_only_bounded() {
    let peak = peak(&sample(1, 400, 25.0, |rng| gamma(rng, 30)));
    assert_eq!((peak.value(), peak.high()), (None, None));
    assert!(peak.low().unwrap() > 20.0);
}

#[test]
fn histogram_holds_the_share_of_replicas_that_had_an_event() {
    let survival = sample(2, 5000, 1e6, |rng| (3.0 * normal(rng) + 11.0).exp());
    let density = Density::new(&survival, None).unwrap();
    for bins in [density.logarithmic_bins(), density.linear_bins()] {
        let mut total = 0;
        for bin in bins {
            let events = survival.events().filter(|time| (bin.from..bin.to).contains(time)).count();
            assert!(
                (bin.density.value().unwrap() * (bin.to - bin.from) * 5000.0 - events as f64).abs()
                    < 1e-6
            );
            total += events;
        }
        assert_eq!(total, survival.events().count());
    }
}

#[test]
fn slope_ratio_and_proportion_cover() {
    assert_covers(0.11, 2000, |seed| {
        let mean = |x: f64| {
            sample(seed * 100 + x as u64, 200, f64::INFINITY, |rng| {
                (0.11 * x).exp() * gamma(rng, 4)
            })
            .mean()
        };
        line(&[10.0, 12.0, 17.0, 24.0].map(|x| (x, mean(x).map(f64::ln)))).unwrap().slope
    });
    assert_covers(0.5, 2000, |seed| {
        let mean = |shape: u32| {
            sample(seed * 10 + u64::from(shape), 200, f64::INFINITY, |rng| gamma(rng, shape)).mean()
        };
        mean(2).over(mean(4))
    });
    assert_covers(1.0 - (-1f64).exp(), 2000, |seed| {
        proportion(sample(seed, 200, 1.0, exponential).events().count(), 200)
    });
    assert!(
        line(&[(1.0, Estimate::around(1.0, 0.1)), (2.0, Estimate::around(2.0, 0.1))]).is_none()
    );
}

#[test]
fn crossings_cover_where_a_mean_of_logarithms_would_not() {
    for response in [Response::Rate, Response::Outcome] {
        assert_covers(0.1, 1000, |seed| {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let mut draw = |x: f64| match response {
                Response::Rate => (x, (x - 0.1).exp() * gamma(&mut rng, 3) / 3.0, 1.0),
                Response::Outcome => {
                    (x, f64::from(rng.random_bool(1.0 / (1.0 + (3.0 * (0.1 - x)).exp()))), 1.0)
                }
            };
            let units: Vec<_> = (0..32).map(|_| [-0.5, -0.3, 0.3, 0.5].map(&mut draw)).collect();
            jackknife(&units, |units| {
                crossing(&units.flatten().copied().collect::<Vec<_>>(), response)
            })
        });
    }
}

#[test]
fn jackknife_of_a_mean_is_students_interval() {
    let values = [1.0, 4.0, 2.5, 7.0, 3.0];
    let add = |value: &f64, sums: &mut [f64]| (sums[0], sums[1]) = (sums[0] + value, sums[1] + 1.0);
    let by_sums = jackknife_sums(&values, 2, add, |sums| vec![Some(sums[0] / sums[1])])[0];
    assert!((by_sums.high().unwrap() - (3.5 + 2.776445)).abs() < 1e-5);
    assert!(
        (Moments::of(values).estimate().high().unwrap() - by_sums.high().unwrap()).abs() < 1e-9
    );
}
