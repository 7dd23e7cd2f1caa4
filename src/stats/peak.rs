//! The peak of a distribution of waiting times, by maximum likelihood with censoring.
//!
//! A kernel estimate misplaces the top of a sharp rise with a long tail, so three shapes are fitted
//! instead. The interval spans those of all that fit about as well as the best: one shape alone
//! gives intervals that are too narrow.

use super::root::root;
use super::{Estimate, Moments, Observation, Reason, Survival, Z_95};
use argmin::core::{CostFunction, Executor, State};
use argmin::solver::neldermead::NelderMead;
use statrs::function::gamma::gamma_lr;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

const FEWEST_EVENTS: usize = 10;
/// The shapes are only close to the truth, so the interval stops narrowing at this many events.
const MOST_TRUSTED_EVENTS: f64 = 500.0;
/// Beyond the earliest few, which shape the rise, times are pooled into about this many groups.
const GROUPS: usize = 60;
/// Scaled times that are closer than this are a tie.
const ROUNDING: f64 = 1e-9;
/// With few events in the rise, the plain likelihood prefers a step at the first event. This many
/// events' worth of ln σ weighs against that. On sums of exponentials, a whole one makes peaks late.
const STEP_PENALTY: f64 = 0.5;

/// The p-value at which a rise is believed, at each of the times where one is looked for. Any peak
/// that is given for a rise too quick to be seen is wrong, so this is small.
const RISE_P: f64 = 1e-3;

/// A family of distributions, by the mode and the logarithms of two widths.
#[derive(Clone, Copy)]
enum Family {
    /// Many quick steps and one slow one: a normal variable plus an exponential one.
    SlowestStep,
    /// Two slow steps: a delay plus two exponential variables.
    TwoSteps,
    /// Steps of many lengths: a shifted log-normal variable.
    LogNormal,
}

struct ShapeFit {
    shape: Family,
    parameters: Vec<f64>,
    cost: f64,
}

pub fn peak(survival: &Survival) -> Estimate {
    // A replica that was past the threshold at the quench is no part of the density.
    let waited = &Survival::new(survival.observations().filter(|o| o.time() > 0.0))
        .correlated(survival.design_effect);
    let (times, events) = (Moments::of(waited.events()), survival.events().count());
    let scale = times.deviation();
    match events {
        0 => return Estimate::Undetermined(survival.shortfall()),
        1..FEWEST_EVENTS => return Estimate::Undetermined(Reason::FewEvents),
        _ if times.count < FEWEST_EVENTS.max(events / 2) || scale == 0.0 => {
            return Estimate::Undetermined(Reason::NoSpread);
        }
        _ => {}
    }
    let survival = waited;
    let sample = ScaledTimes::new(survival, scale);
    let (first, centre) = (sample.first, times.mean / scale);
    let starts = [
        (Family::SlowestStep, [centre, -0.2, -0.8]),
        (Family::SlowestStep, [first + 0.15, -3.0, 0.0]),
        (Family::TwoSteps, [first + 0.4, -1.5, 0.0]),
        (Family::LogNormal, [centre, 0.0, -2.0]),
    ];
    let fits = starts.map(|(shape, start)| {
        let (parameters, cost) = minimise(&start, |p| sample.cost(shape, p[0], p[1], p[2]));
        ShapeFit { shape, parameters, cost }
    });
    let least = fits.iter().map(|fit| fit.cost).fold(f64::INFINITY, f64::min);
    if !least.is_finite() {
        return Estimate::Undetermined(Reason::NotConverged);
    }
    let contenders = || fits.iter().filter(|fit| fit.cost < least + Z_95 * Z_95 / 2.0);
    let likelihood = |fit: &ShapeFit| (least - fit.cost).exp();
    let mode = scale * contenders().map(|fit| likelihood(fit) * fit.parameters[0]).sum::<f64>()
        / contenders().map(likelihood).sum::<f64>();
    let edge = |direction: f64| {
        let ends = contenders().map(|fit| Some(direction * sample.edge(fit, direction)?));
        let furthest = ends.reduce(|a, b| Some(a?.max(b?))).flatten();
        furthest.map_or(f64::NAN, |end| direction * end * scale)
    };
    let low = if shows_a_rise(survival) { edge(-1.0) } else { 0.0 };
    let high = edge(1.0);

    let last = survival.sorted[survival.replicas() - 1];
    if !last.is_event() && (high.is_nan() || high >= last.time()) {
        Estimate::at_least(
            if low > 0.0 { low.min(last.time()) } else { f64::NAN },
            Reason::PeakUnresolved,
        )
    } else if low > 0.0 {
        Estimate::from_parts([mode, low, high].map(Some), Reason::NotConverged)
    } else {
        // The rise is too quick for these few events to resolve.
        Estimate::from_parts([None, Some(0.0), Some(high)], Reason::PeakUnresolved)
    }
}

/// Whether the density is seen to rise. If it does not, the events before any time are spread evenly
/// at best, and the sum of the logarithms of how much earlier they came follows a gamma law.
fn shows_a_rise(survival: &Survival) -> bool {
    let events: Vec<f64> = survival.events().collect();
    let is_crowded_before = |last: usize| {
        let earliness: f64 = events[..last].iter().map(|time| (events[last] / time).ln()).sum();
        earliness > 0.0 && gamma_lr(last as f64, earliness) < RISE_P
    };
    std::iter::successors(Some(events.len() - 1), |&last| (last >= 8).then_some(last / 2))
        .any(is_crowded_before)
}

/// Scaled observations with their weights.
struct ScaledTimes {
    groups: Vec<(Observation, f64)>,
    first: f64,
    /// The least gap between two times. A clock that ticks makes ties, which show no narrower rise.
    tick: f64,
    trusted_events: f64,
    /// The weight of one event.
    weight: f64,
}

impl ScaledTimes {
    fn new(survival: &Survival, scale: f64) -> Self {
        let (events, censored): (Vec<Observation>, Vec<Observation>) =
            survival.sorted.iter().partition(|o| o.is_event());
        let trusted_events = MOST_TRUSTED_EVENTS.min(events.len() as f64 / survival.design_effect);
        let weight = trusted_events / events.len() as f64;
        let mut groups = Vec::new();
        let mut pool = |observations: &[Observation], kind: fn(f64) -> Observation| {
            let mut done = 0;
            while done < observations.len() {
                let size = (1 + done / 10)
                    .min(observations.len().div_ceil(GROUPS))
                    .min(observations.len() - done);
                let mean =
                    Moments::of(observations[done..][..size].iter().map(|o| o.time() / scale)).mean;
                let group = (kind(mean), weight * size as f64);
                match groups.last_mut() {
                    Some((last, total)) if *last == group.0 => *total += group.1,
                    _ => groups.push(group),
                }
                done += size;
            }
        };
        pool(&events, Observation::Event);
        pool(&censored, Observation::Censored);
        let gaps = events.windows(2).map(|pair| (pair[1].time() - pair[0].time()) / scale);
        let tick = gaps.filter(|&gap| gap > ROUNDING).fold(f64::INFINITY, f64::min);
        Self { groups, first: events[0].time() / scale, tick, trusted_events, weight }
    }

    /// The low or the high end of the 95% interval of one fit's mode, by its profile likelihood.
    fn edge(&self, fit: &ShapeFit, direction: f64) -> Option<f64> {
        let mode_at = |distance: f64| fit.parameters[0] + direction * distance;
        // Signed distance, in normal deviates, from the edge.
        let beyond = |distance: f64| {
            let mode = mode_at(distance);
            // A sharp rise cannot reach a distant mode, so start from one that is wide enough.
            let ln_sigma = fit.parameters[1].max(((mode - self.first).abs() / 4.0).ln());
            let profile = |p: &[f64]| self.cost(fit.shape, mode, p[0], p[1]);
            let cost = match distance {
                0.0 => fit.cost,
                _ => minimise(&[ln_sigma, fit.parameters[2]], profile).1,
            };
            (2.0 * (cost - fit.cost)).max(0.0).sqrt() - Z_95
        };
        let (mut inside, mut step) = (0.0, 2.0 / self.trusted_events.sqrt());
        while beyond(step) < 0.0 {
            (inside, step) = (step, 2.0 * step);
            if step > 100.0 {
                return None;
            }
        }
        let mut convergence = roots::SimpleConvergency { eps: step * 2e-3, max_iter: 40 };
        let distance = roots::find_root_brent(inside, step, beyond, &mut convergence).ok()?;
        Some(mode_at(distance + self.tick / 2.0))
    }

    /// Minus the log-likelihood, with a penalty for a narrow rise.
    fn cost(&self, shape: Family, mode: f64, ln_sigma: f64, ln_tail: f64) -> f64 {
        let sigma = ln_sigma.clamp(-12.0, 6.0).exp().max(self.tick);
        let cost = match shape {
            Family::SlowestStep => {
                self.slowest_step_cost(mode, sigma, ln_tail.min(16.0).exp().max(sigma / 20.0))
            }
            Family::TwoSteps => {
                self.two_steps_cost(mode, sigma, ln_tail.min(16.0).exp().max(1.01 * sigma))
            }
            Family::LogNormal => self.log_normal_cost(mode, sigma, ln_tail.clamp(-6.0, 0.0).exp()),
        };
        cost - STEP_PENALTY * self.weight * sigma.ln()
    }

    fn log_normal_cost(&self, mode: f64, sigma: f64, skew: f64) -> f64 {
        let cost = |&(observation, weight): &(Observation, f64)| {
            let stretch = (1.0 + skew * (observation.time() - mode) / sigma).max(1e-9).ln();
            let z = stretch / skew - skew;
            weight
                * match observation {
                    Observation::Event(_) => 0.5 * (z * z + TAU.ln()) + sigma.ln() + stretch,
                    Observation::Censored(_) => -ln_normal_cdf(-z),
                }
        };
        self.groups.iter().map(cost).sum()
    }

    fn two_steps_cost(&self, mode: f64, quick: f64, slow: f64) -> f64 {
        let difference = quick.recip() - slow.recip();
        let delay = mode - (slow / quick).ln() / difference;
        let cost = |&(observation, weight): &(Observation, f64)| {
            let time = observation.time() - delay;
            // An event before the delay is impossible; this slope leads the fit back.
            let (time, penalty) = (time.max(1e-9), 100.0 * (-time).max(0.0));
            let quick_share = (-difference * time).exp();
            let factor = match observation {
                Observation::Event(_) => 1.0 - quick_share,
                Observation::Censored(_) => slow - quick * quick_share,
            };
            weight * (time / slow - (factor / (slow - quick)).ln() + penalty)
        };
        self.groups.iter().map(cost).sum()
    }

    fn slowest_step_cost(&self, mode: f64, sigma: f64, tau: f64) -> f64 {
        let k = sigma / tau;
        // At the mode, φ(y)/Φ(y) = k, where y = z − k.
        let y = root(-k - 1.0, 10.0, |y| -0.5 * (y * y + TAU.ln()) - ln_normal_cdf(y) - k.ln())
            .unwrap_or(f64::NAN);
        let log_likelihood = |&(observation, weight): &(Observation, f64)| {
            let z = (observation.time() - mode) / sigma + y + k;
            let ln_tau_density = k * (0.5 * k - z) + ln_normal_cdf(z - k);
            weight
                * match observation {
                    Observation::Event(_) => ln_tau_density - tau.ln(),
                    Observation::Censored(_) => {
                        (ln_normal_cdf(-z).exp() + ln_tau_density.exp()).max(1e-300).ln()
                    }
                }
        };
        -self.groups.iter().map(log_likelihood).sum::<f64>()
    }
}

fn ln_normal_cdf(y: f64) -> f64 {
    match y {
        ..-30.0 => -0.5 * (y * y + TAU.ln()) - (-y).ln() - 1.0 / (y * y),
        8.0.. => 0.0,
        _ => (0.5 * libm::erfc(-y * FRAC_1_SQRT_2)).ln(),
    }
}

struct Cost<'a>(&'a dyn Fn(&[f64]) -> f64);

impl CostFunction for Cost<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, parameters: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        // A shape that cannot be evaluated is never the best.
        Ok(Some(self.0(parameters)).filter(|cost| !cost.is_nan()).unwrap_or(f64::INFINITY))
    }
}

/// The place and value of the minimum near `start`. A failure has an infinite value.
fn minimise(start: &[f64], cost: impl Fn(&[f64]) -> f64) -> (Vec<f64>, f64) {
    let mut simplex = vec![start.to_vec(); start.len() + 1];
    for (axis, corner) in simplex[1..].iter_mut().enumerate() {
        corner[axis] += 0.25;
    }
    let descend = || {
        let solver = NelderMead::new(simplex).with_sd_tolerance(3e-4).ok()?;
        let state = Executor::new(Cost(&cost), solver)
            .configure(|state| state.max_iters(300))
            .run()
            .ok()?
            .state;
        Some((state.get_best_param()?.clone(), state.get_best_cost()))
    };
    descend().unwrap_or_else(|| (start.to_vec(), f64::INFINITY))
}
