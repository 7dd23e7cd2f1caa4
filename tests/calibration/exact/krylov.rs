//! The whole law of a first-passage time, by Arnoldi's projection of the inverse of the rates.
//!
//! Lanczos' symmetric form would weigh states by Boltzmann's factor, which in a strong field spans
//! more digits than a float has.

use super::cholesky::Cholesky;
use super::matrix::{Matrix, dot};

/// The sizes of the projection that are tried, until two in a row agree.
const SIZES: [usize; 7] = [16, 22, 28, 36, 44, 54, 64];
const SURVIVAL_TOLERANCE: f64 = 1e-5;
/// As a share of the median.
const MODE_TOLERANCE: f64 = 1e-3;
/// In MCS. It is far shorter than the life of any state, which is at least 1/sites.
const FIRST_STEP: f64 = 1.0 / 1024.0;
const STEPS_PER_DOUBLING: usize = 64;
const MOST_DOUBLINGS: usize = 48;
const LAST_SURVIVAL: f64 = 1e-4;
/// Enough to part two decay constants that differ by one per cent.
const POWER_ITERATIONS: usize = 1000;

#[derive(Clone, Copy)]
pub struct Moment {
    pub time: f64,
    pub survival: f64,
    pub density: f64,
}

pub struct Law {
    pub curve: Vec<Moment>,
    /// In the end the survival is `amplitude`·exp(−time/`decay`).
    pub decay: f64,
    pub amplitude: f64,
}

struct Arnoldi<'a> {
    factor: &'a Cholesky,
    start_norm: f64,
    basis: Vec<Vec<f64>>,
    /// The columns of the projected inverse.
    columns: Vec<Vec<f64>>,
}

impl Arnoldi<'_> {
    fn is_complete(&self) -> bool {
        self.columns.len() == self.basis.len()
    }

    fn extend(&mut self) {
        let mut next = self.factor.dwell_times(&self.basis[self.columns.len()]);
        let mut column = vec![0.0; self.basis.len()];
        // Twice, since the slowest mode swamps the others.
        for _ in 0..2 {
            for (vector, entry) in self.basis.iter().zip(&mut column) {
                let overlap = dot(vector, &next);
                next.iter_mut().zip(vector).for_each(|(x, v)| *x -= overlap * v);
                *entry += overlap;
            }
        }
        let norm = dot(&next, &next).sqrt();
        if self.basis.len() < next.len() && norm > f64::EPSILON * dot(&column, &column).sqrt() {
            column.push(norm);
            self.basis.push(next.iter().map(|x| x / norm).collect());
        }
        self.columns.push(column);
    }

    fn law(&self, escape_rates: &[f64]) -> Law {
        let size = self.columns.len();
        let inverse =
            Matrix::from_fn(size, |row, column| *self.columns[column].get(row).unwrap_or(&0.0));
        let totals: Vec<f64> = self.basis[..size].iter().map(|v| v.iter().sum()).collect();
        let fluxes: Vec<f64> = self.basis[..size].iter().map(|v| dot(v, escape_rates)).collect();
        let mut start = vec![0.0; size];
        start[0] = self.start_norm;

        // The k-th power gives the k-th moment over k!, which tends to amplitude · decay^k.
        let (mut power, mut decay, mut ln_moment) = (start.clone(), 0.0, 0.0);
        for _ in 0..POWER_ITERATIONS {
            power = inverse.apply(&power);
            decay = dot(&totals, &power);
            power.iter_mut().for_each(|x| *x /= decay);
            ln_moment += decay.ln();
        }
        let amplitude = (ln_moment - POWER_ITERATIONS as f64 * decay.ln()).exp();
        Law { curve: curve(&inverse.inverse(), start, &totals, &fluxes), decay, amplitude }
    }
}

fn curve(rates: &Matrix, mut state: Vec<f64>, totals: &[f64], fluxes: &[f64]) -> Vec<Moment> {
    // exp(−rates·step) − 1, kept without the 1 so that a slow rate is not rounded away.
    let mut term = rates.scaled(-FIRST_STEP);
    let mut change = term.clone();
    for order in 2..=8 {
        term = term.times(rates).scaled(-FIRST_STEP / f64::from(order));
        change = change.plus(&term);
    }
    let (mut curve, mut time, mut step) = (Vec::new(), 0.0, FIRST_STEP);
    for _ in 0..MOST_DOUBLINGS {
        for _ in 0..STEPS_PER_DOUBLING {
            let survival = dot(totals, &state);
            curve.push(Moment { time, survival, density: dot(fluxes, &state) });
            if !(LAST_SURVIVAL..2.0).contains(&survival) {
                return curve;
            }
            state = change.apply(&state).iter().zip(&state).map(|(a, b)| a + b).collect();
            time += step;
        }
        change = change.scaled(2.0).plus(&change.times(&change));
        step *= 2.0;
    }
    curve
}

impl Law {
    /// `None` if the projections do not converge.
    pub fn new(factor: &Cholesky, start: &[f64], escape_rates: &[f64]) -> Option<Self> {
        let start_norm = dot(start, start).sqrt();
        let basis = vec![start.iter().map(|x| x / start_norm).collect()];
        let mut arnoldi = Arnoldi { factor, start_norm, basis, columns: Vec::new() };
        let mut previous: Option<Self> = None;
        for size in SIZES {
            while arnoldi.columns.len() < size && !arnoldi.is_complete() {
                arnoldi.extend();
            }
            let law = arnoldi.law(escape_rates);
            if !law.curve.last().is_some_and(|end| (0.0..LAST_SURVIVAL).contains(&end.survival)) {
                continue;
            }
            if previous.is_some_and(|previous| law.agrees_with(&previous)) {
                return Some(law);
            }
            previous = Some(law);
        }
        None
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let mut pairs = self.curve.iter().zip(&other.curve);
        pairs.all(|(a, b)| (a.survival - b.survival).abs() < SURVIVAL_TOLERANCE)
            && (self.mode() - other.mode()).abs() <= MODE_TOLERANCE * self.median()
            && (self.decay / other.decay - 1.0).abs() < MODE_TOLERANCE
    }

    /// The time at which the survival has fallen to this value.
    pub fn time_at(&self, survival: f64) -> f64 {
        let index = self.curve.iter().position(|moment| moment.survival <= survival).unwrap();
        let Some(before) = self.curve[..index].last() else { return 0.0 };
        let after = self.curve[index];
        let share = (before.survival / survival).ln() / (before.survival / after.survival).ln();
        before.time + share * (after.time - before.time)
    }

    /// The shape of the Weibull law with the highest expected likelihood, for times above 0 that are watched until `end`.
    pub fn weibull_shape(&self, end: f64) -> f64 {
        const POINTS: usize = 20_000;
        // The times at evenly spaced values of −ln S resolve the long ones, which weigh most.
        let (start, last) = (self.curve[0].survival, self.curve[self.curve.len() - 1]);
        let time_at = |survival: f64| match survival > last.survival {
            true => self.time_at(survival),
            false => last.time + self.decay * (last.survival / survival).ln(),
        };
        let survival = |k: f64| start * (-30.0 * (k / POINTS as f64).powi(3)).exp();
        let point = |k: f64| (time_at(survival(k + 0.5)), survival(k) - survival(k + 1.0));
        let points: Vec<(f64, f64)> =
            (0..POINTS).map(|k| point(k as f64)).filter(|own| own.0 > 0.0).collect();
        let mean = |weight: &dyn Fn(f64) -> f64| {
            let sum = |value: &dyn Fn(f64) -> f64| {
                points
                    .iter()
                    .map(|&(time, mass)| mass * weight(time) * value(time.min(end)))
                    .sum::<f64>()
            };
            sum(&f64::ln) / sum(&|_| 1.0)
        };
        let (of_events, scale) =
            (mean(&|time| f64::from(time < end)), end.min(time_at(0.5 * start)));
        let (mut low, mut high) = (0.05f64, 30.0f64);
        while high / low > 1.0 + 1e-6 {
            let shape = (low * high).sqrt();
            let score =
                shape.recip() + of_events - mean(&|time| (time.min(end) / scale).powf(shape));
            *(if score > 0.0 { &mut low } else { &mut high }) = shape;
        }
        low
    }

    pub fn median(&self) -> f64 {
        self.time_at(0.5)
    }

    /// The top of the density, by a parabola through the highest three points.
    pub fn mode(&self) -> f64 {
        let density = |index: &usize| self.curve[*index].density;
        let top = (0..self.curve.len()).max_by(|a, b| density(a).total_cmp(&density(b))).unwrap();
        let Some([a, b, c]) = self.curve.get(top.max(1) - 1..=top + 1) else {
            return self.curve[top].time;
        };
        let slope =
            |from: &Moment, to: &Moment| (to.density - from.density) / (to.time - from.time);
        let (rise, fall) = (slope(a, b), slope(b, c));
        (a.time + b.time + (c.time - a.time) * rise / (rise - fall)) / 2.0
    }
}
