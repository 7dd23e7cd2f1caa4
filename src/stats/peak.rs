//! The peak of a distribution of waiting times, by maximum likelihood with censoring.
//!
//! A kernel estimate misplaces the top of a sharp rise with a long tail, so three shapes are fitted
//! instead. The interval spans those of all that fit about as well as the best: one shape alone
//! gives intervals that are too narrow. If none of those passes a test of fit, there is no peak.

use super::shapes::{Family, ScaledTimes, ShapeFit};
use super::{Estimate, Moments, Reason, Survival};
use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::gamma::gamma_lr;

const FEWEST_EVENTS: usize = 10;
/// The p-value at which a rise is believed, at each of the times where one is looked for. Any peak
/// that is given for a rise too quick to be seen is wrong, so this is small.
const RISE_P: f64 = 1e-3;

/// The shares of the events at which the bins of the test of fit end. They are finest in the rise.
const BIN_ENDS: [f64; 13] =
    [0.01, 0.025, 0.05, 0.1, 0.16, 0.24, 0.33, 0.43, 0.54, 0.65, 0.76, 0.86, 0.95];
const FEWEST_IN_BIN: f64 = 5.0;
/// A scan has dozens of peaks, and should seldom lose a sound one. Enough events reject any shape, so the statistic
/// must exceed its value at this p by a further amount, which is counted for the events that the interval rests
/// on. That amount is the square of two standard errors.
const MISFIT_P: f64 = 1e-3;
const MOST_EXCESS: f64 = 4.0;

pub fn peak(survival: &Survival) -> Estimate {
    let waited = &survival.after_start();
    let (times, events) = (Moments::of(waited.events()), survival.events().count());
    let scale = times.deviation();
    match events {
        0 => return Estimate::Undetermined(survival.shortfall()),
        1..FEWEST_EVENTS => return Estimate::Undetermined(survival.few_events()),
        _ if times.count < FEWEST_EVENTS.max(events / 2) || scale == 0.0 => {
            return Estimate::Undetermined(Reason::NoSpread);
        }
        _ => {}
    }
    let survival = waited;
    let sample = ScaledTimes::new(survival, scale);
    let (first, centre) = (sample.first(), times.mean / scale);
    let starts = [
        (Family::SlowestStep, [centre, -0.2, -0.8]),
        (Family::SlowestStep, [first + 0.15, -3.0, 0.0]),
        (Family::TwoSteps, [first + 0.4, -1.5, 0.0]),
        (Family::LogNormal, [centre, 0.0, -2.0]),
    ];
    let fits = starts.map(|(shape, start)| sample.fit(shape, start));
    let least = fits.iter().map(|fit| fit.cost).fold(f64::INFINITY, f64::min);
    if !least.is_finite() {
        return Estimate::Undetermined(Reason::NotConverged);
    }
    let contenders = || fits.iter().filter(|fit| fit.is_about_as_good_as(least));
    if contenders().all(|fit| is_rejected(survival, &sample, fit)) {
        return Estimate::Undetermined(Reason::ShapesDoNotFit);
    }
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
            Reason::PeakNotReached,
        )
    } else if low > 0.0 {
        Estimate::from_parts([mode, low, high].map(Some), Reason::NotConverged)
    } else {
        // The rise is too quick for these few events to resolve.
        Estimate::from_parts([None, Some(0.0), Some(high)], Reason::PeakUnresolved)
    }
}

/// Pearson's test of a fit. Each bin's events are compared with the number expected among those that entered it.
fn is_rejected(survival: &Survival, sample: &ScaledTimes, fit: &ShapeFit) -> bool {
    let events: Vec<f64> = survival.events().collect();
    // A bin ends half way to the next distinct time, so that ties stay together.
    let end_after = |share: f64| {
        let time = events[(share * events.len() as f64) as usize];
        Some(time.midpoint(*events.get(events.partition_point(|&own| own <= time * (1.0 + 1e-9)))?))
    };
    let shares = BIN_ENDS.into_iter().filter(|share| share * events.len() as f64 >= FEWEST_IN_BIN);
    let mut ends: Vec<f64> = shares.filter_map(end_after).collect();
    ends.dedup();
    let (mut statistic, mut from, mut hazard_before) = (0.0, 0.0, 0.0);
    for &to in &ends {
        let [first, last] =
            [from, to].map(|end| survival.sorted.partition_point(|own| own.time() <= end));
        let seen = survival.sorted[first..last].iter().filter(|own| own.is_event()).count() as f64;
        // One that is censored within the bin counts as half.
        let at_risk = (survival.replicas() - first) as f64 - ((last - first) as f64 - seen) / 2.0;
        let hazard = sample.cumulative_hazard(fit, to);
        let chance = -(hazard_before - hazard).exp_m1();
        statistic += (seen - at_risk * chance).powi(2) / (at_risk * chance * (1.0 - chance));
        (from, hazard_before) = (to, hazard);
    }
    // The fit has three parameters.
    let Ok(law) = ChiSquared::new(ends.len() as f64 - 3.0) else { return false };
    let excess = statistic / survival.design_effect - law.inverse_cdf(1.0 - MISFIT_P);
    excess * sample.trusted_share(survival) > MOST_EXCESS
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
