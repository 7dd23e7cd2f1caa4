//! What a curve does between independent estimates of it: its slope, and where it falls through a level.
//!
//! Each is found by two interpolations, and their difference widens the interval, since the true form is not known.

use super::linear::solve;
use super::root::root;
use super::{Estimate, Reason, Z_95};

/// x, and an estimate of y with both ends of its interval.
type Known = (f64, [f64; 3]);

fn known(points: &[(f64, Estimate)]) -> Vec<Known> {
    let complete = |&(x, y): &(f64, Estimate)| Some((x, [y.value()?, y.low()?, y.high()?]));
    points.iter().filter_map(complete).collect()
}

/// A weighted sum of the points.
fn combined(points: &[Known], weights: &[f64]) -> Estimate {
    let (mut sum, mut below, mut above) = (0.0, 0.0f64, 0.0f64);
    for (&(_, [value, low, high]), &weight) in points.iter().zip(weights) {
        let [a, b] = [low, high].map(|end| weight * (end - value));
        (sum, below, above) = (sum + weight * value, below.hypot(a.min(b)), above.hypot(a.max(b)));
    }
    Estimate::new(sum, sum - below, sum + above)
}

/// So many neighbouring points, as nearly as possible from `first` on.
fn window(points: &[Known], first: usize, count: usize) -> &[Known] {
    &points[first.min(points.len().saturating_sub(count))..][..count.min(points.len())]
}

/// dy/dx at one of the points, whose x are positive and rise. The curve through it and its two nearest neighbours is
/// a + b x^`power` + c x, or else a + b x^`power` + c ln x. `None` with fewer than three points.
pub fn slope_at(points: &[(f64, Estimate)], x: f64, power: f64) -> Option<Estimate> {
    let points = known(points);
    let place = points.iter().position(|point| point.0 == x)?;
    let near: &[Known; 3] = window(&points, place.saturating_sub(1), 3).try_into().ok()?;
    // With u the ratio to x, both second terms are 0 at u = 1, and have a slope of 1 there.
    let slope_with = |second: fn(f64) -> f64| {
        let terms =
            near.map(|(own, _)| [1.0, ((own / x).powf(power) - 1.0) / power, second(own / x)]);
        let matrix = std::array::from_fn(|term| terms.map(|at_point| at_point[term]));
        combined(near, &solve(matrix, [0.0, 1.0 / x, 1.0 / x]))
    };
    let (slope, other) = (slope_with(|u| u - 1.0), slope_with(f64::ln));
    let doubt = (slope.value()? - other.value()?).abs();
    Some(slope.widened(doubt, doubt))
}

/// The polynomial through these points, by Lagrange's formula.
fn polynomial(points: &[Known], x: f64) -> Estimate {
    let weight = |&(own, _): &Known| {
        let others = points.iter().filter(|other| other.0 != own);
        others.map(|&(other, _)| (x - other) / (own - other)).product()
    };
    combined(points, &Vec::from_iter(points.iter().map(weight)))
}

/// The x at which a falling curve passes `level`, from three points or more with rising x. Its interval spans the
/// x at which the curve's own interval holds that level, which is Fieller's method.
pub fn fall_through(points: &[(f64, Estimate)], level: f64) -> Estimate {
    let points = known(points);
    // The first or the last place at which one part of the curve through so many neighbours falls through the level.
    let crossing = |part: usize, neighbours: usize, is_last: bool| {
        let falls = |pair: &[Known]| pair[0].1[part] > level && pair[1].1[part] <= level;
        let mut pairs = points.windows(2);
        let before = if is_last { pairs.rposition(falls) } else { pairs.position(falls) }?;
        let near = window(&points, (before + 1).saturating_sub(neighbours / 2), neighbours);
        let excess = |x: f64| polynomial(near, x).parts()[part].unwrap_or(f64::NAN) - level;
        root(points[before].0, points[before + 1].0, excess)
    };
    let middle = |neighbours: usize| {
        Some(crossing(0, neighbours, false)?.midpoint(crossing(0, neighbours, true)?))
    };
    let Some((value, straight)) = middle(4).zip(middle(2)).filter(|_| points.len() > 2) else {
        return Estimate::Undetermined(Reason::NoCrossover);
    };
    let low = crossing(1, 4, false).filter(|&low| low < value);
    let ends = [Some(value), low, crossing(2, 4, true).filter(|&high| high > value)];
    // A bias does not average out, so the difference counts as a whole standard error.
    let doubt = Z_95 * (value - straight).abs();
    Estimate::from_parts(ends, Reason::NoCrossover).widened(doubt, doubt)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::tests::assert_covers;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    fn noisy(seed: u64, places: &[f64], error: f64, curve: fn(f64) -> f64) -> Vec<(f64, Estimate)> {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        let mut normal = || (0..12).map(|_| generator.random::<f64>() - 0.5).sum::<f64>();
        let point = |&x: &f64| (x, Estimate::around(curve(x) + error * normal(), Z_95 * error));
        places.iter().map(point).collect()
    }

    #[test]
    fn slopes_cover_at_the_ends_and_in_the_middle() {
        let fields = [0.05, 0.06, 0.08, 0.1];
        for x in fields {
            assert_covers(1.7 / (x * x) + 3.0 / x, 600, |seed| {
                let points = noisy(seed, &fields, 0.1, |x| 3.0 * x.ln() - 1.7 / x);
                slope_at(&points, x, -1.0).unwrap()
            });
        }
        assert!(slope_at(&noisy(1, &fields[..2], 0.1, f64::ln), 0.05, -1.0).is_none());
    }

    #[test]
    fn the_place_of_a_fall_covers_on_coarse_and_on_fine_grids() {
        let curve = |x: f64| 1.0 / (1.0 + (2.0 * x).exp());
        for (step, error) in [(0.9, 0.03), (0.3, 0.03), (0.9, 0.01)] {
            let places = Vec::from_iter((-4..5).map(|k| step * (f64::from(k) + 0.3)));
            assert_covers(0.0, 600, |seed| fall_through(&noisy(seed, &places, error, curve), 0.5));
        }
        let never = fall_through(&noisy(1, &[-3.0, -2.0, -1.0], 0.01, curve), 0.5);
        assert_eq!(never, Estimate::Undetermined(Reason::NoCrossover));
    }
}
