//! The jackknife, which gives an interval for any function θ of N independent units.
//!
//! If θ_i is its value without unit i, var θ = (N − 1)/N · Σ (θ_i − mean θ_i)².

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
    let replicates = Replicates::of(units, statistic);
    interval(replicates.whole, replicates.without)
}

/// The jackknife replicates of a quantity, such as a density field, from which several statistics are taken.
pub struct Replicates<T> {
    pub whole: T,
    /// With each group of units left out in turn.
    without: Vec<T>,
}

impl<T: Clone> Replicates<T> {
    /// `less` takes a part away from the whole.
    pub fn of_sums<U>(
        units: &[U],
        zero: T,
        add: impl Fn(&mut T, &U),
        less: impl Fn(&T, &T) -> T,
    ) -> Self {
        let groups = units.len().min(MOST_GROUPS);
        let (mut parts, mut whole) = (vec![zero.clone(); groups], zero);
        for (k, unit) in units.iter().enumerate() {
            add(&mut whole, unit);
            add(&mut parts[k % groups], unit);
        }
        Self { without: parts.into_iter().map(|part| less(&whole, &part)).collect(), whole }
    }
}

impl Replicates<Vec<f64>> {
    /// The replicates of the sums of `length` numbers, to which `add` adds each unit's own.
    pub fn of_vectors<U>(units: &[U], length: usize, add: impl Fn(&mut Vec<f64>, &U)) -> Self {
        let less = |whole: &Vec<f64>, part: &Vec<f64>| {
            whole.iter().zip(part).map(|(a, b)| a - b).collect()
        };
        Self::of_sums(units, vec![0.0; length], add, less)
    }
}

impl<T> Replicates<T> {
    /// The replicates of any function of the units.
    pub fn of<U>(units: &[U], function: impl Fn(&mut dyn Iterator<Item = &U>) -> T) -> Self {
        Self::leaving_out(units, &function)
    }

    fn leaving_out<U>(units: &[U], function: &dyn Fn(&mut dyn Iterator<Item = &U>) -> T) -> Self {
        let groups = units.len().min(MOST_GROUPS);
        let without = |group: usize| {
            let others = units.iter().enumerate().filter(|(k, _)| k % groups != group);
            function(&mut others.map(|(_, unit)| unit))
        };
        Self { whole: function(&mut units.iter()), without: (0..groups).map(without).collect() }
    }

    pub fn left_out(&self) -> &[T] {
        &self.without
    }

    pub fn map<V>(&self, f: impl Fn(&T) -> V) -> Replicates<V> {
        Replicates { whole: f(&self.whole), without: self.without.iter().map(f).collect() }
    }

    /// With another sum over the same units.
    pub fn zip<'a, V>(&'a self, other: &'a Replicates<V>) -> Replicates<(&'a T, &'a V)> {
        Replicates {
            whole: (&self.whole, &other.whole),
            without: self.without.iter().zip(&other.without).collect(),
        }
    }

    pub fn estimate(&self, statistic: impl Fn(&T) -> Option<f64>) -> Estimate {
        interval(statistic(&self.whole), self.without.iter().map(statistic).collect())
    }
}

fn interval(value: Option<f64>, replicates: Vec<Option<f64>>) -> Estimate {
    let replicates: Vec<Option<f64>> =
        replicates.into_iter().map(|value| value.filter(|x| x.is_finite())).collect();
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
            let half_width = |side: f64| error * (student_95(count) + (side * shift).max(0.0));
            Estimate::new(value, value - half_width(-1.0), value + half_width(1.0))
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
