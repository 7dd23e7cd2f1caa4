//! Intervals for any function of independent units.

use super::{Estimate, Moments, Reason, Z_95, student_95};

/// Above this many units, they are left out in groups, so that the cost stays linear.
const MOST_GROUPS: usize = 64;

/// `statistic` of all units, with Student's interval from its values as each is left out in turn,
/// widened on the side to which the units are skewed.
/// Where it has no value, the reason is [`Reason::OutOfRange`], for the caller to explain.
pub fn jackknife<T>(
    units: &[T],
    statistic: impl Fn(&mut dyn Iterator<Item = &T>) -> Option<f64>,
) -> Estimate {
    let groups = units.len().min(MOST_GROUPS);
    let without = |group: usize| {
        statistic(
            &mut units
                .iter()
                .enumerate()
                .filter(|(k, _)| k % groups != group)
                .map(|(_, unit)| unit),
        )
    };
    interval(statistic(&mut units.iter()), (0..groups).map(without))
}

/// The same for several statistics of one summed vector, such as a density field. Each unit adds
/// itself to a vector of `length` zeros.
pub fn jackknife_sums<T>(
    units: &[T],
    length: usize,
    add: impl Fn(&T, &mut [f64]),
    statistics: impl Fn(&[f64]) -> Vec<Option<f64>>,
) -> Vec<Estimate> {
    let groups = units.len().min(MOST_GROUPS);
    let (mut total, mut parts) = (vec![0.0; length], vec![vec![0.0; length]; groups]);
    for (k, unit) in units.iter().enumerate() {
        add(unit, &mut total);
        add(unit, &mut parts[k % groups]);
    }
    let without = |part: &Vec<f64>| {
        statistics(&total.iter().zip(part).map(|(all, part)| all - part).collect::<Vec<_>>())
    };
    let replicates: Vec<_> = parts.iter().map(without).collect();
    statistics(&total)
        .into_iter()
        .enumerate()
        .map(|(k, value)| interval(value, replicates.iter().map(|values| values[k])))
        .collect()
}

fn interval(value: Option<f64>, replicates: impl Iterator<Item = Option<f64>>) -> Estimate {
    let replicates: Vec<Option<f64>> =
        replicates.map(|value| value.filter(|x| x.is_finite())).collect();
    match (value.filter(|x| x.is_finite()), replicates.len()) {
        (_, 0) => Estimate::Undetermined(Reason::NoData),
        (None, _) => Estimate::Undetermined(Reason::OutOfRange),
        (Some(value), 1) => Estimate::without_interval(value, Reason::OneReplica),
        // It rests on a single unit, and so could be anything.
        _ if replicates.contains(&None) => Estimate::Undetermined(Reason::FewReplicas),
        (Some(value), count) => {
            let replicates: Vec<f64> = replicates.into_iter().flatten().collect();
            let error =
                Moments::of(replicates.iter().copied()).standard_error() * (count - 1) as f64;
            // Leaving out a large value gives a small replicate, so the units' skew is the opposite.
            let shift = -skew_shift(&replicates);
            let reach = |side: f64| error * (student_95(count) + (side * shift).max(0.0));
            Estimate::new(value, value - reach(-1.0), value + reach(1.0))
        }
    }
}

/// How far skew moves the 95% quantiles of a Studentised mean, by Edgeworth's first term. Samples
/// understate their skew, so this is used only on the side where it widens the interval.
fn skew_shift(values: &[f64]) -> f64 {
    let (moments, count) = (Moments::of(values.iter().copied()), values.len() as f64);
    let cubes = values.iter().map(|value| ((value - moments.mean) / moments.deviation()).powi(3));
    let skewness = cubes.sum::<f64>() * count / ((count - 1.0) * (count - 2.0));
    if skewness.is_finite() {
        skewness * (2.0 * Z_95 * Z_95 + 1.0) / (6.0 * count.sqrt())
    } else {
        0.0
    }
}
