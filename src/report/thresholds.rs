//! Saying which thresholds a report is for: a `kinetics` folder can be read at others than its own.

use super::table::{Exact, Table};
use super::{Place, Warning, among_cases, words};
use crate::sampling::{Setup, Threshold};
use crate::scan::{Case, ChosenThresholds, Scan};

/// What a run can find out about its own nucleation threshold.
#[derive(Debug, thiserror::Error)]
pub enum ThresholdWarning {
    #[error(
        "The nucleation threshold lies before the top of the last barrier: many systems that reach it fall back or wait again, so the times are shorter than the lifetime. Raise the threshold, or use a larger lattice."
    )]
    BelowCriticalSize,
    #[error(
        "{}% of the replicas were past the nucleation threshold before the quench, so they count as having nucleated at time 0. If the lattice turned over at H_b = 0, shorten \"equilibration_mcs\"; otherwise raise the threshold.",
        words::digits(100.0 * .0, 2)
    )]
    CrossedBeforeQuench(f64),
}

impl Warning for ThresholdWarning {}

pub(super) const COLUMNS: [&str; 2] = ["nucleation_threshold", "growth_threshold"];

/// A size of cluster has none.
fn densities(setup: &Setup) -> [Option<f64>; 2] {
    [setup.nucleation, setup.growth]
        .map(|own| own.cluster().is_none().then(|| own.density(&setup.model)))
}

/// Of nucleation and of growth, each if it is the same in every case.
fn shared<T: Copy + PartialEq>(
    scan: &Scan,
    chosen: ChosenThresholds,
    of: fn(&Setup) -> [T; 2],
) -> [Option<T>; 2] {
    let all = || scan.cases.iter().map(|case| of(&chosen.applied_to(&case.setup)));
    [0, 1].map(|k| {
        let first = all().next()?[k];
        all().all(|own| own[k] == first).then_some(first)
    })
}

pub(super) fn shared_densities(scan: &Scan, chosen: ChosenThresholds) -> [Option<f64>; 2] {
    shared(scan, chosen, densities).map(Option::flatten)
}

/// The size of cluster that marks nucleation, if every case has the same.
pub(super) fn shared_cluster(scan: &Scan, chosen: ChosenThresholds) -> Option<u32> {
    shared(scan, chosen, |setup| [setup.nucleation, setup.growth])[0]?.cluster()
}

pub(super) fn append_to(table: &mut Table, scan: &Scan, chosen: ChosenThresholds) {
    for (k, (heading, shared)) in
        COLUMNS.into_iter().zip(shared_densities(scan, chosen)).enumerate()
    {
        let own = |place: &Place| densities(&chosen.applied_to(&place.case.setup))[k];
        // A row that spans other keys than the field may span several densities too.
        table.append(heading, |place| {
            shared.or(place.is_one_system().then(|| own(place)).flatten()).map(Exact)
        });
    }
    if let Some(size) = shared_cluster(scan, chosen) {
        table.append("nucleation_cluster", |_| size);
    }
}

/// Those that are axes are named with the cases instead.
fn named(scan: &Scan, chosen: ChosenThresholds, symbol: &str) -> Vec<String> {
    let [nucleation, growth] = shared(scan, chosen, |setup| [setup.nucleation, setup.growth]);
    let spelt = |threshold: Threshold, needs_symbol: bool| match threshold {
        Threshold::Density(density) if needs_symbol => format!("{symbol} = {density}"),
        Threshold::Density(density) => density.to_string(),
        Threshold::UpSpins(count) => format!("{count} up spins"),
        Threshold::Cluster(size) => format!("a cluster of {size}"),
    };
    let follows_density = matches!(nucleation, Some(Threshold::Density(_)));
    let nucleation = nucleation.map(|own| format!("nucleation at {}", spelt(own, true)));
    let growth = growth.map(|own| format!("growth to {}", spelt(own, !follows_density)));
    nucleation.into_iter().chain(growth).collect()
}

pub(super) fn in_title(scan: &Scan, chosen: ChosenThresholds) -> String {
    match (shared(scan, chosen, |setup| [setup.nucleation, setup.growth]), named(scan, chosen, "ρ"))
    {
        ([Some(Threshold::Density(nucleation)), Some(Threshold::Density(growth))], _) => {
            format!(" (thresholds ρ = {nucleation} and {growth})")
        }
        (_, parts) if parts.is_empty() => String::new(),
        (_, parts) => format!(" ({})", parts.join(", ")),
    }
}

pub fn in_figure(scan: &Scan, chosen: ChosenThresholds) -> String {
    named(scan, chosen, "$ρ$").join(", ")
}

/// For the methods: `a density of 0.1`, or `500 up spins`.
pub fn in_words(scan: &Scan, threshold: impl Fn(&Case) -> Threshold) -> String {
    among_cases(scan, |case| {
        Some(match threshold(case) {
            Threshold::Density(density) => format!("a density of {density}"),
            Threshold::UpSpins(count) => format!("{count} up spins"),
            Threshold::Cluster(size) => format!("a cluster of {size} neighbouring up spins"),
        })
    })
}
