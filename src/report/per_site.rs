//! The nucleation rate per site, as `kinetics`, `rate` and `nucleus` all report it.

use super::comparison::classical_nucleus;
use super::words::{FIELD_AXIS, interval, label};
use super::{
    MOST_CURVES, MOST_PANELS, Marks, Place, Report, Severity, Sweep, Warning, by_system, place,
    spread,
};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::scan::{Axes, Case, Scan};
use crate::stats::estimate::Estimate;

const FIGURE: &str = "rate_per_site";
const RATE_AXIS: &str = "Rate per site (MCS^{−1})";
/// The theory is drawn this far beyond the fields, as a ratio.
const THEORY_MARGIN: f64 = 1.05;

type Rates<'a> = [(&'a Case, Estimate)];

#[derive(Debug, thiserror::Error)]
#[error(
    "With walls or a local feature, a value per site is only that of the whole lattice shared among its free sites, and depends on the lattice's size."
)]
struct NotExtensive;

impl Warning for NotExtensive {
    fn severity(&self) -> Severity {
        Severity::Note
    }
}

/// The classical theory's J, for a homogeneous system.
pub fn classical_rate(case: &Case) -> Option<f64> {
    let nucleus = classical_nucleus(&case.setup.model, case.setup.h_b)?;
    Some(nucleus.ln_rate.exp()).filter(|&rate| rate > 0.0)
}

/// Whether J is the main result of a scan with these rates.
pub fn is_headline(rates: &Rates) -> bool {
    rates.iter().all(|(case, _)| case.setup.model.is_homogeneous())
        && rates.iter().any(|(_, rate)| rate.value().is_some())
}

/// Adds the figure and any headline, which calls J by this `name`. `rates` has one for each of the scan's cases.
pub fn add_to(report: &mut Report, scan: &Scan, name: &str, rates: &Rates) {
    let is_local = |&(case, rate): &(&Case, Estimate)| {
        !case.setup.model.is_uniform() && rate.value().is_some()
    };
    if rates.iter().any(is_local) {
        report.warnings.add(NotExtensive);
    }
    let sweep = Sweep::shown(scan).filter(|_| !scan.sweeps_field());
    let estimates = Vec::from_iter(rates.iter().map(|&(_, rate)| rate));
    report.figures.push(match &sweep {
        Some(sweep) => along(sweep, rates),
        None => against_field(&scan.axes, rates),
    });
    if is_headline(rates) {
        let sentences = match sweep {
            Some(sweep) => sweep.answer(name, " per site and MCS", &estimates),
            None => headline(&scan.axes, name, rates),
        };
        report.answer.splice(..0, sentences);
        report.first_on_page = Some(FIGURE);
    }
}

fn headline(axes: &Axes, name: &str, rates: &Rates) -> Vec<String> {
    let sentence = |system: &Rates| {
        let known = system.iter().filter(|(_, rate)| rate.value().is_some());
        let at = |(case, rate): &(&Case, Estimate)| {
            format!("{} at H_b = {}", interval(*rate), case.setup.h_b)
        };
        let ends = Vec::from_iter(spread(known, 2).into_iter().map(at));
        let place = Place::system(system[0].0).text(axes);
        (!ends.is_empty())
            .then(|| format!("At {place}, {name} per site and MCS is {}.", ends.join(" and ")))
    };
    by_system(rates, |(case, _)| case).into_iter().filter_map(sentence).take(MOST_PANELS).collect()
}

fn along(sweep: &Sweep, rates: &Rates) -> Figure {
    let theory = |&(case, rate): &(&Case, Estimate)| {
        rate.value().and(classical_rate(case)).map(Estimate::exact)
    };
    let marks = [
        Marks::measured(rates.iter().map(|&(_, rate)| rate)),
        Marks {
            name: "classical theory",
            style: Style::Dashed,
            ink: Ink::Grey,
            estimates: rates.iter().map(theory).collect(),
        },
    ];
    sweep.figure(FIGURE, "The nucleation rate per site", Axis::log(RATE_AXIS), &marks)
}

fn against_field(axes: &Axes, rates: &Rates) -> Figure {
    let systems = spread(by_system(rates, |(case, _)| case), MOST_CURVES / 2);
    let places = Vec::from_iter(systems.iter().map(|system| Place::system(system[0].0)));
    let (heading, labels) = place::labels(axes, &places);
    let mut figure = Figure::new(
        FIGURE,
        "The nucleation rate J per site against the field. For a periodic lattice with no substrate, the dashed line is the classical theory, with no fitted parameter.",
        Axis::linear(FIELD_AXIS),
        Axis::log(RATE_AXIS),
    );
    for (k, (system, name)) in systems.iter().zip(&labels).enumerate() {
        let data = system.iter().map(|&(case, rate)| (case.setup.h_b, rate));
        let measured =
            Series::estimates(label(&[name], "measured"), Style::Points, Ink::Nth(k), data);
        figure = figure.with([measured]).with(theory(system, name, Ink::Nth(k)));
    }
    let is_absent = |(_, rate): &&(&Case, Estimate)| rate.parts() == [None; 3];
    let absent =
        systems.iter().copied().flatten().filter(is_absent).map(|(case, _)| case.setup.h_b);
    figure
        .with_key("classical theory", Style::Dashed)
        .with([Series::absent("undetermined", absent)])
        .heading(heading)
}

/// Over the fields that have a rate.
fn theory(system: &Rates, name: &str, ink: Ink) -> Option<Series> {
    let known =
        || system.iter().filter(|(_, rate)| rate.value().is_some()).map(|(case, _)| &case.setup);
    let (first, last) = (known().next()?, known().next_back()?);
    let fields = (first.h_b / THEORY_MARGIN, last.h_b * THEORY_MARGIN);
    let rate = |h_b: f64| Some(classical_nucleus(&first.model, h_b)?.ln_rate.exp());
    let curve =
        Series::curve(label(&["classical theory", name], ""), Style::Dashed, ink, fields, rate);
    Some(if name.is_empty() { curve } else { curve.unlisted() })
}
