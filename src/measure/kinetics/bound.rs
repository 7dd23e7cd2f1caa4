//! A lower bound on the lifetime, where too few replicas nucleated to fit a tail.
//!
//! Time watched bounds a lifetime only once the replicas could have crossed. Until then they drift
//! upwards, so the bound is given only if the survivors' counts of up spins show no drift.

use super::series::grid_time;
use super::{Record, Rungs, Series};
use crate::estimate::{Estimate, Reason};
use crate::measure::Sample;
use crate::stats::{Moments, Survival, lifetime_at_least};
use std::ops::Range;

/// The drift is from the second ninth of the observation on, to its last two thirds.
const STRETCH: f64 = 3.0;
/// A drift is believed at this one-sided p-value.
const DRIFT_P: f64 = 0.025;

/// A series' counts at the grid times within `times`.
fn counts(series: &Series, times: Range<f64>) -> impl Iterator<Item = f64> {
    let within = move |&(step, _): &(usize, &u32)| times.contains(&grid_time(step));
    series.up_spins().iter().enumerate().filter(within).map(|(_, &count)| f64::from(count))
}

pub fn lifetime_bound(sample: &Sample<Record>, rungs: Rungs, tau_n: &Survival) -> Estimate {
    let survivors: Vec<&Series> = sample
        .records()
        .filter(|record| !record.passage(rungs.nucleation).is_event())
        .filter_map(|record| record.series.as_ref())
        .collect();
    let end = tau_n.last_time();
    let (early, late) = (end / STRETCH / STRETCH..end / STRETCH, end / STRETCH..f64::INFINITY);
    let drift = Moments::of(survivors.iter().map(|series| {
        Moments::of(counts(series, late.clone())).mean
            - Moments::of(counts(series, early.clone())).mean
    }));
    if survivors.is_empty() || early.start < grid_time(0) || drift.is_positive(DRIFT_P) {
        return Estimate::Undetermined(Reason::StillRising);
    }
    // A replica that ends above all that was seen early on may be on its way to the threshold.
    let ceiling =
        survivors.iter().flat_map(|series| counts(series, 0.0..early.end)).fold(0.0, f64::max);
    let is_leaving = |series: &&&Series| counts(series, late.clone()).last() > Some(ceiling);
    let leaving = survivors.iter().filter(is_leaving).count() as f64 / survivors.len() as f64;
    let waiting = tau_n.replicas() - tau_n.events().count();
    let low = lifetime_at_least(tau_n, end / 2.0, (leaving * waiting as f64).ceil() as usize);
    let reason = if waiting == tau_n.replicas() { Reason::NoEvent } else { Reason::FewEvents };
    low.map_or(Estimate::Undetermined(Reason::NotConverged), |low| Estimate::at_least(low, reason))
}
