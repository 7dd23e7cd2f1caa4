//! The fit of Wedekind, Strey and Reguera to mean first-passage times, τ(n) = (τ/2) [1 + erf(Z √π (n − n*))].
//!
//! That is the exact curve of a diffusion over the top of a high parabolic barrier. The fit is by unweighted least
//! squares. All points of a curve come from the same trajectories, so errors are taken across those.

use super::linear::solve;
use super::{Estimate, Reason, Replicates};
use statrs::distribution::{ChiSquared, ContinuousCDF};
use std::f64::consts::PI;

/// Three parameters, and something left to test them by.
const FEWEST_SIZES: usize = 5;
/// With fewer, the intervals cover too seldom.
const FEWEST_TRAJECTORIES: usize = 20;
/// The fitted curve must begin below the first share of its plateau, and end above the second.
const SPANNED_SHARES: [f64; 2] = [0.4, 0.95];
const MOST_STEPS: usize = 200;

#[derive(Clone, Copy, Debug)]
pub struct PassageFit {
    pub n_star: Estimate,
    pub zeldovich: Estimate,
    pub tau: Estimate,
    /// For the mean curve having that form.
    pub p_value: Option<f64>,
}

/// n*, ln Z and ln τ.
#[derive(Clone, Copy)]
struct ErrorFunction([f64; 3]);

impl ErrorFunction {
    fn argument(self, size: f64) -> f64 {
        self.0[1].exp() * PI.sqrt() * (size - self.0[0])
    }

    fn share_of_plateau(self, size: f64) -> f64 {
        libm::erfc(-self.argument(size)) / 2.0
    }

    fn at(self, size: f64) -> f64 {
        self.0[2].exp() * self.share_of_plateau(size)
    }

    fn gradient(self, size: f64) -> [f64; 3] {
        let argument = self.argument(size);
        let bell = (self.0[2] - argument * argument).exp();
        [-bell * self.0[1].exp(), bell * argument / PI.sqrt(), self.at(size)]
    }

    fn residuals(self, sizes: &[f64], means: &[f64]) -> Vec<f64> {
        sizes.iter().zip(means).map(|(&size, mean)| mean - self.at(size)).collect()
    }

    /// From where the means pass a quarter, a half and three quarters of the last.
    fn guess(sizes: &[f64], means: &[f64]) -> Self {
        /// Z times the distance between the quartiles of the curve.
        const QUARTILE_WIDTH: f64 = 0.54;
        let plateau = means[means.len() - 1];
        let first_above = |share: f64| means.partition_point(|&mean| mean < share * plateau);
        let width = sizes[first_above(0.75).max(1)] - sizes[first_above(0.25).saturating_sub(1)];
        Self([sizes[first_above(0.5)], (QUARTILE_WIDTH / width).ln(), plateau.ln()])
    }

    /// By the method of Gauss and Newton, with each step halved until it gains.
    fn fitted(mut self, sizes: &[f64], means: &[f64]) -> Option<Self> {
        let cost = |curve: Self| sum_of_squares(&curve.residuals(sizes, means));
        for _ in 0..MOST_STEPS {
            let (mut matrix, mut vector) = ([[0.0; 3]; 3], [0.0; 3]);
            for (&size, residual) in sizes.iter().zip(self.residuals(sizes, means)) {
                let gradient = self.gradient(size);
                for (row, own) in gradient.into_iter().enumerate() {
                    vector[row] += own * residual;
                    (0..3).for_each(|column| matrix[row][column] += own * gradient[column]);
                }
            }
            let (mut step, before) = (solve(matrix, vector), cost(self));
            if !step.iter().all(|change| change.is_finite()) {
                return None;
            }
            loop {
                if step.iter().all(|change| change.abs() < 1e-8) {
                    return Some(self);
                }
                let next = Self(std::array::from_fn(|k| self.0[k] + step[k]));
                if cost(next) < before {
                    self = next;
                    break;
                }
                step = step.map(|change| change / 2.0);
            }
        }
        None
    }
}

fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

impl PassageFit {
    pub fn withheld(reason: Reason) -> Self {
        let [n_star, zeldovich, tau] = [Estimate::Undetermined(reason); 3];
        Self { n_star, zeldovich, tau, p_value: None }
    }

    /// `time` gives a trajectory's first passage to one of the rising `sizes`, by its place. None may be censored.
    pub fn new<T>(sizes: &[f64], trajectories: &[T], time: impl Fn(&T, usize) -> f64) -> Self {
        if sizes.len() < FEWEST_SIZES {
            return Self::withheld(Reason::FewSizes);
        }
        if trajectories.len() < FEWEST_TRAJECTORIES {
            return Self::withheld(Reason::FewReplicas);
        }
        // The count of trajectories, and then their sum at each size.
        let sums = Replicates::of_vectors(trajectories, 1 + sizes.len(), |sums, trajectory| {
            sums[0] += 1.0;
            (0..sizes.len()).for_each(|k| sums[1 + k] += time(trajectory, k));
        });
        Self::of_means(sizes, &sums.map(|sums| sums[1..].iter().map(|sum| sum / sums[0]).collect()))
    }

    fn of_means(sizes: &[f64], means: &Replicates<Vec<f64>>) -> Self {
        let spans_rise = |curve: &ErrorFunction| {
            curve.share_of_plateau(sizes[0]) < SPANNED_SHARES[0]
                && curve.share_of_plateau(sizes[sizes.len() - 1]) > SPANNED_SHARES[1]
        };
        let best = ErrorFunction::guess(sizes, &means.whole).fitted(sizes, &means.whole);
        let Some(best) = best.filter(spans_rise) else { return Self::withheld(Reason::NoPlateau) };
        let fits = means.map(|means| best.fitted(sizes, means));
        let parameter = |k: usize| fits.estimate(|fit| Some(fit.as_ref()?.0[k]));
        let residuals =
            fits.zip(means).map(|(fit, means)| Some(fit.as_ref()?.residuals(sizes, means)));
        Self {
            n_star: parameter(0),
            zeldovich: parameter(1).map(f64::exp),
            tau: parameter(2).map(f64::exp),
            p_value: p_value(&residuals),
        }
    }

    /// The fitted curve.
    pub fn at(&self, size: f64) -> Option<f64> {
        let parameters =
            [self.n_star.value()?, self.zeldovich.value()?.ln(), self.tau.value()?.ln()];
        Some(ErrorFunction(parameters).at(size))
    }
}

/// With the covariance C of the residuals, their sum of squares has the mean tr C and the variance 2 tr C². It is
/// compared with the multiple of a χ² variable that has those moments, which is Satterthwaite's approximation.
fn p_value(residuals: &Replicates<Option<Vec<f64>>>) -> Option<f64> {
    let whole = residuals.whole.as_ref()?;
    let change = |own: &Option<Vec<f64>>| {
        Some(Vec::from_iter(own.as_ref()?.iter().zip(whole).map(|(own, whole)| own - whole)))
    };
    let changes: Vec<Vec<f64>> = residuals.left_out().iter().map(change).collect::<Option<_>>()?;
    let groups = changes.len() as f64;
    let scale = (groups - 1.0) / groups;
    let trace = scale * changes.iter().map(|own| sum_of_squares(own)).sum::<f64>();
    // Only products of different groups estimate tr C² without bias.
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let pairs =
        changes.iter().enumerate().flat_map(|(k, a)| changes[..k].iter().map(move |b| (a, b)));
    let trace_of_square = 2.0 * scale * pairs.map(|(a, b)| product(a, b).powi(2)).sum::<f64>();
    let law = ChiSquared::new(trace * trace / trace_of_square).ok()?;
    Some(law.sf(sum_of_squares(whole) * trace / trace_of_square))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::map_indices;
    use crate::stats::tests::{assert_agree, assert_intervals_cover, exponential};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    const TRUTH: [f64; 3] = [50.0, 0.03, 700.0];

    /// A trajectory either goes on to the next size at once, or falls back and waits afresh. It takes a further
    /// `growth` for each spin.
    fn fit(seed: u64, sizes: &[f64], trajectories: usize, growth: f64) -> PassageFit {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        let curve = ErrorFunction([TRUTH[0], TRUTH[1].ln(), TRUTH[2].ln()]);
        let trajectory = |_| {
            let (mut time, mut last_mean) = (0.0, 0.0);
            let passage = |&size: &f64| {
                let mean = curve.at(size);
                if !generator.random_bool(last_mean / mean) {
                    time += mean * exponential(&mut generator);
                }
                last_mean = mean;
                time + growth * size
            };
            Vec::from_iter(sizes.iter().map(passage))
        };
        PassageFit::new(sizes, &Vec::from_iter((0..trajectories).map(trajectory)), |own, k| own[k])
    }

    fn sizes(from: u32, to: u32) -> Vec<f64> {
        (from..=to).step_by(6).map(f64::from).collect()
    }

    #[test]
    fn intervals_cover_and_the_test_of_fit_rejects_one_true_curve_in_twenty() {
        const SAMPLES: u32 = 800;
        for trajectories in [40, 200] {
            let fits =
                map_indices(SAMPLES, |seed| fit(seed.into(), &sizes(10, 100), trajectories, 0.0));
            for (k, truth) in TRUTH.into_iter().enumerate() {
                let estimates = fits.iter().map(|fit| [fit.n_star, fit.zeldovich, fit.tau][k]);
                assert_intervals_cover(truth, &Vec::from_iter(estimates));
            }
            let alarms = fits.iter().filter(|fit| fit.p_value.unwrap() < 0.05).count() as f64;
            let samples = f64::from(SAMPLES);
            assert_agree(alarms / samples, 0.05, (0.05 * 0.95 / samples).sqrt());
        }
    }

    #[test]
    fn slow_growth_fails_the_test_of_fit() {
        assert!(fit(1, &sizes(10, 200), 1000, 1.0).p_value.unwrap() < 1e-3);
    }

    #[test]
    fn sizes_that_miss_the_rise_or_the_plateau_give_no_fit() {
        for sizes in [sizes(10, 46), sizes(64, 130)] {
            assert_eq!(fit(1, &sizes, 500, 0.0).n_star, Estimate::Undetermined(Reason::NoPlateau));
        }
    }

    /// The mean first-passage times of a birth–death chain are a double sum over its weights.
    #[test]
    fn the_fit_to_an_exact_birth_death_chain_gives_its_top_and_its_zeldovich_factor() {
        let (top, zeldovich) = (200.0, 0.012);
        let free_energy = |n: f64| -PI * (zeldovich * (n - top)).powi(2);
        let (mut weights, mut time, mut means) = (0.0, 0.0, Vec::new());
        for n in (0..400).map(f64::from) {
            means.push(time);
            weights += (-free_energy(n)).exp();
            time += weights * free_energy(n).midpoint(free_energy(n + 1.0)).exp();
        }
        let sizes = Vec::from_iter((0..400).map(f64::from));
        let fitted = PassageFit::new(&sizes, &[(); 20], |(), k| means[k]);
        assert!((fitted.n_star.value().unwrap() - top).abs() < 0.01, "{fitted:?}");
        assert!((fitted.zeldovich.value().unwrap() / zeldovich - 1.0).abs() < 1e-3, "{fitted:?}");
    }
}
