//! The exponential tail after a waiting time, by maximum likelihood with censoring.

use super::{Estimate, Reason, Survival};
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// Fewer events than this leave the tail's shape untested, so no tail is fitted.
const FEWEST_EVENTS: usize = 10;
/// A candidate waiting time passes when its test gives at least this p-value.
const PASSING_P: f64 = 0.1;

/// P(τ) ∝ e^{−(τ − wait)/tau} for τ > wait.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub wait: Option<f64>,
    pub tau: Estimate,
    /// The events after the waiting time.
    pub events: usize,
    /// Anderson and Darling's p-value for those events being exponential.
    pub p_value: Option<f64>,
}

impl Tail {
    pub fn unfitted(tau: Estimate) -> Self {
        Self { wait: None, tau, events: 0, p_value: None }
    }
}

/// The candidates for the waiting time are the first event and each tenth of the events. The first
/// that passes does so when the test is merely too weak to see what is left of the rise, so the tail
/// starts at a later one: the first beyond half as long again, counted from the first event.
pub fn tail(survival: &Survival) -> Tail {
    let events: Vec<f64> = survival.events().collect();
    if events.len() <= FEWEST_EVENTS {
        // Mostly censored: the time watched still bounds the lifetime.
        let watched = survival.time_watched();
        let low = if 2 * events.len() < survival.replicas() {
            watched / gamma_quantile(events.len() + 1, 0.975)
        } else {
            f64::NAN
        };
        return Tail {
            events: events.len(),
            ..Tail::unfitted(Estimate::at_least(low, Reason::FewEvents))
        };
    }
    let starts = (0..10)
        .map(|tenth| tenth * events.len() / 10)
        .filter(|&k| events.len() - k > FEWEST_EVENTS);
    let candidates: Vec<f64> = starts.map(|k| events[k]).collect();
    let passes = |&&wait: &&f64| fit(survival, wait).p_value.is_some_and(|p| p >= PASSING_P);
    let earliest = candidates
        .iter()
        .find(passes)
        .map_or(f64::INFINITY, |wait| wait + 0.5 * (wait - events[0]));
    fit(
        survival,
        *candidates
            .iter()
            .find(|&&wait| wait > earliest)
            .unwrap_or(&candidates[candidates.len() - 1]),
    )
}

fn fit(survival: &Survival, wait: f64) -> Tail {
    let later = &survival.sorted[survival.sorted.partition_point(|o| o.time() <= wait)..];
    // Under an exponential law, the total time on test at each event is uniform.
    let (mut on_test, mut previous, mut at_events) = (0.0, wait, Vec::new());
    for (passed, observation) in later.iter().enumerate() {
        on_test += (later.len() - passed) as f64 * (observation.time() - previous);
        previous = observation.time();
        at_events.extend(observation.is_event().then_some(on_test));
    }
    let events = at_events.len();
    if events < 2 {
        return Tail::unfitted(Estimate::Undetermined(Reason::FewEvents));
    }
    let censored = usize::from(events < later.len());
    let (low, high) = (gamma_quantile(events + censored, 0.975), gamma_quantile(events, 0.025));
    let uniforms: Vec<f64> = at_events.iter().map(|at| at / on_test).filter(|&u| u < 1.0).collect();
    Tail {
        wait: Some(wait),
        tau: Estimate::new(on_test / events as f64, on_test / low, on_test / high),
        events,
        p_value: (!uniforms.is_empty()).then(|| anderson_darling(&uniforms)),
    }
}

/// A quantile of the sum of `shape` unit exponentials.
fn gamma_quantile(shape: usize, p: f64) -> f64 {
    let shape = shape as f64;
    let Ok(chi_squared) = ChiSquared::new(2.0 * shape) else { return f64::NAN };
    let reach = 6.0 * shape.sqrt() + 6.0;
    crate::root::root((shape - reach).max(0.0), shape + reach, |x| chi_squared.cdf(2.0 * x) - p)
        .unwrap_or(f64::NAN)
}

/// The p-value for sorted values being uniform, by the limiting distribution of A² as approximated
/// by Marsaglia and Marsaglia (J. Stat. Softw. 9, 2, 2004).
fn anderson_darling(sorted: &[f64]) -> f64 {
    let n = sorted.len() as f64;
    let pairs = sorted.iter().zip(sorted.iter().rev()).enumerate();
    let a2 =
        -n - pairs.map(|(i, (u, v))| (2 * i + 1) as f64 * (u * (1.0 - v)).ln()).sum::<f64>() / n;
    let polynomial =
        |coefficients: [f64; 6]| coefficients.iter().rev().fold(0.0, |sum, c| sum * a2 + c);
    if a2 < 2.0 {
        1.0 - (-1.2337141 / a2).exp() / a2.sqrt()
            * polynomial([2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691])
    } else {
        -(-polynomial([1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146]).exp()).exp_m1()
    }
}
