//! The sentences of a `kinetics` report: its answer, its cautions and its method.

use super::System;
use super::bend::{BENDING_P, Bend, Chord};
use crate::measure::Sample;
use crate::measure::kinetics::{Fit, FitKind, PointEstimates, Record, slope_range};
use crate::report::words::{self, interval};
use crate::report::{MOST_PANELS, Place, Warnings};
use crate::scan::{Scan, Thresholds};

fn name(fit: &Fit) -> &'static str {
    match fit.kind {
        FitKind::LnTauNSlope => "slope of ln τ_N against 1/H_b",
        FitKind::TauGExponent => "exponent of τ_G in H_b",
    }
}

pub fn answer(systems: &[System]) -> Vec<String> {
    let paragraph = |system: &System| {
        let fits = [FitKind::LnTauNSlope, FitKind::TauGExponent].into_iter().filter_map(|kind| {
            system.fits.iter().find(|fit| fit.kind == kind && fit.line.is_some())
        });
        let sentences = [times(system)].into_iter().chain(fits.map(|fit| slope(system, fit)));
        sentences.collect::<Vec<_>>().join(" ")
    };
    let rest = (systems.len() > MOST_PANELS)
        .then(|| format!("The tables hold all {} pairs of t and b.", systems.len()));
    systems.iter().take(MOST_PANELS).map(paragraph).chain(rest).collect()
}

fn times(system: &System) -> String {
    let time = |point: &PointEstimates| {
        format!("{} MCS at H_b = {}", interval(point.tau_n.mean), point.point.h_b)
    };
    let known: Vec<&PointEstimates> =
        system.points.iter().filter(|point| point.tau_n.mean.parts() != [None; 3]).collect();
    let times = match known[..] {
        [] => "not known yet".into(),
        [only] => time(only),
        [first, .., last] => format!("{} and {}", time(first), time(last)),
    };
    format!("At {}, the mean τ_N is {times}.", words::system(system.point()))
}

fn slope(system: &System, fit: &Fit) -> String {
    let fitted = format!(
        "The {} is {}, from the {}s at H_b = {} to {}",
        name(fit),
        interval(fit.value()),
        fit.statistic.name(),
        fit.fields[0],
        fit.fields[fit.fields.len() - 1]
    );
    let local = |Chord { fields: [from, to], slope }: Chord| {
        format!("{} (H_b = {from} to {to})", interval(slope))
    };
    match Bend::of(system, fit) {
        Some(Bend { least, most }) => format!(
            "{fitted}, but the line bends: its local slope runs from {} to {}.",
            local(least),
            local(most)
        ),
        None => fitted + ".",
    }
}

/// Withheld values explain themselves; these are the cautions about values that are given.
pub fn warnings(systems: &[System], samples: &[Sample<Record>]) -> Warnings {
    let mut warnings = Warnings::default();
    for (estimates, sample) in systems.iter().flat_map(|system| system.points).zip(samples) {
        let cautions = [
            (
                !sample.in_flight.is_empty(),
                "Quick replicas finish first, so while others are running all are censored at the time that every started one has reached.",
            ),
            (
                estimates.tau_n.survival.share_at_zero().is_some(),
                "Some replicas were past the threshold before the quench, and have τ_N = 0; histograms count them apart, with no density. Raise the nucleation threshold.",
            ),
            (
                estimates.tau_g.survival.share_at_zero().is_some(),
                "Some replicas passed both thresholds at once, and have τ_G = 0; histograms count them apart, with no density. Raise the growth threshold.",
            ),
            (
                estimates.may_relapse,
                "A replica may fall back from the nucleation threshold and wait again, so the interval of the mean τ_G reaches far up. Use the median, or raise the nucleation threshold.",
            ),
        ];
        warnings.add_where(Place::point(estimates.point), cautions);
    }
    for system in systems {
        for fits in system.fits.chunk_by(|a, b| a.kind == b.kind) {
            let bent = fits.iter().filter(|fit| Bend::of(system, fit).is_some());
            let statistics: Vec<&str> = bent.map(|fit| fit.statistic.name()).collect();
            let text = format!(
                "The {} is fitted to {}s that bend away from a line (p < {BENDING_P}). Its interval holds for these fields only; \"fits.csv\" has the range of the local slope.",
                name(&fits[0]),
                statistics.join("s and to ")
            );
            warnings.add_where(Place::system(system.point()), [(!statistics.is_empty(), &text)]);
        }
    }
    warnings
}

pub fn method(scan: &Scan, systems: &[System], thresholds: Thresholds) -> String {
    let default_range = |system: &System| {
        let from = slope_range(system.point(), None).from?;
        Some(format!("H_b ≥ {} at {}", words::digits(from, 4), words::system(system.point())))
    };
    let ranges: Vec<String> = systems.iter().take(MOST_PANELS).filter_map(default_range).collect();
    let range = match scan.fit_h_b {
        None if !ranges.is_empty() => {
            format!(" The slope of ln τ_N took the default range of fields: {}.", ranges.join("; "))
        }
        _ => String::new(),
    };
    format!(
        "We ran {} at each point. τ_N is the first time at which the density of up spins reached {}, and τ_G the time from there to {}. \
         A replica that had not nucleated after {} MCS was censored. Medians are Kaplan–Meier estimates. Peaks and exponential tails \
         were fitted by maximum likelihood with censoring, and slopes by unweighted least squares.{range}",
        words::counted(scan.replicas, "independent replica"),
        thresholds.nucleation,
        thresholds.growth,
        words::setting(scan.physics.observation_mcs)
    )
}
