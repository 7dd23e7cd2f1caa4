//! The report of a `nucleus` scan.

use super::{Curve, Nucleus, Record};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::estimate::Estimate;
use crate::report::comparison::{depinning_barriers, regime};
use crate::report::table::Table;
use crate::report::words::{NOTHING, interval, label};
use crate::report::{
    MOST_CURVES, MOST_PANELS, Place, Report, Reportable, Warning, Warnings, place, spread,
    units_at_each_point,
};
use crate::scan::{Axes, Case, ChosenThresholds, Scan};
use crate::unit::Sample;

/// Above these t, in two and in three dimensions, clusters of the vapour are on their way to percolating.
const NEAR_PERCOLATION: [f64; 2] = [0.9, 0.6];

impl Reportable for Nucleus {
    fn report(scan: &Scan, _: &[Sample<Record>], curves: &[Curve], _: ChosenThresholds) -> Report {
        let (axes, mut warnings) = (&scan.axes, Warnings::default());
        curves.iter().for_each(|curve| warn(curve, &mut warnings));
        Report {
            answer: spread(curves, MOST_PANELS)
                .into_iter()
                .map(|curve| answer(axes, curve))
                .collect(),
            warnings,
            display: vec![shown(axes, curves)],
            estimates: vec![nuclei(curves)],
            data: vec![free_energies(curves)],
            figures: vec![figure(axes, &spread(curves, MOST_CURVES))],
            method: method(scan),
            ..Report::default()
        }
    }

    fn report_bytes(_: &Case, units: u64) -> u64 {
        const UNIT: u64 = 64 << 10;
        units * UNIT
    }
}

fn by_size(curve: &Curve) -> impl Iterator<Item = (u32, Estimate)> {
    (1..).zip(curve.free_energies.iter().copied())
}

fn free_energies(curves: &[Curve]) -> Table {
    let rows = curves.iter().flat_map(|curve| by_size(curve).map(move |row| (curve, row)));
    Table::of("free_energy", rows)
        .points(|(curve, _)| &curve.case)
        .column("n", |&(_, (size, _))| size)
        .estimate("free_energy", |&(_, (_, free_energy))| free_energy)
        .build()
}

fn nuclei(curves: &[Curve]) -> Table {
    let barriers = |curve: &Curve| depinning_barriers(&curve.case.model, curve.case.h_b);
    Table::of("nuclei", curves)
        .points(|curve| &curve.case)
        .column("n_stable", |curve| curve.n_stable)
        .estimate("n_star", |curve| curve.n_star)
        .estimate("barrier", |curve| curve.barrier)
        .column("units", |curve| curve.units)
        .column("tours", |curve| curve.tours)
        .column("regime", |curve| regime(&curve.case.model, curve.case.h_b))
        .column("barrier_circle", |curve| barriers(curve)[0])
        .column("barrier_wulff", |curve| barriers(curve)[1])
        .build()
}

fn shown(axes: &Axes, curves: &[Curve]) -> Table {
    Table::of("The critical nucleus", curves)
        .named(axes, &[], |curve| &curve.case)
        .column("pinned size", |curve| {
            curve.n_stable.map_or(NOTHING.into(), |size| size.to_string())
        })
        .interval("n*", |curve| curve.n_star)
        .interval("barrier/T", |curve| curve.barrier)
        .build()
        .with_constants_in_title()
}

fn figure(axes: &Axes, curves: &[&Curve]) -> Figure {
    let places: Vec<Place> = curves.iter().map(|curve| Place::point(&curve.case)).collect();
    let (heading, labels) = place::labels(axes, &places);
    let series = curves.iter().zip(&labels).enumerate().map(|(k, (curve, name))| {
        let data = by_size(curve).map(|(size, free_energy)| (size.into(), free_energy));
        Series::estimates(
            label(&[name], "measured"),
            Style::Line,
            Ink::Ordered(k, curves.len()),
            data,
        )
    });
    let caption = "The free energy F(n) = −ln N(n) of clusters of n spins, in units of T.";
    Figure::new("free_energy", caption, Axis::linear("$n$").from(0.0), Axis::linear("$F$ / $T$"))
        .with(series)
        .heading(heading)
}

fn answer(axes: &Axes, curve: &Curve) -> String {
    let place = Place::point(&curve.case).text(axes);
    if curve.barrier.parts() == [None; 3] {
        return format!("At {place}, no barrier is given; the warnings say why.");
    }
    let from = curve.n_stable.map_or(String::new(), |size| format!(", from a droplet of {size}"));
    format!(
        "At {place}, the barrier is {} T, at n* = {} spins{from}.",
        interval(curve.barrier),
        interval(curve.n_star)
    )
}

fn method(scan: &Scan) -> String {
    format!(
        "N(n) is the mean number of clusters of n up spins, joined by nearest neighbours, among the states whose largest cluster is at most n*, \
         and F(n) = −ln N(n). It was sampled at equilibrium with one cluster tagged, whose sizes were all crossed equally often under a bias that \
         was learnt beforehand. We summed the counts of {}, and took the intervals by jackknife over them.",
        units_at_each_point(scan, "independent run")
    )
}

#[derive(Debug, thiserror::Error)]
enum Caution {
    #[error(
        "There are several barriers. A lower one lies before the droplet, and \"barrier\" is that of the last step alone; the rate measure times each."
    )]
    EarlierBarrier,
    #[error(
        "There are several barriers. The curve ends after the highest, but growing clusters halted again beyond it; the rate measure times each step."
    )]
    LaterBarrier,
    #[error(
        "Some units took another barrier for the highest, and do not count. Two are about as high, or there is hardly any; the rate measure does not need to choose."
    )]
    Dissent,
    #[error(
        "So near T_c, clusters of neighbouring spins are on their way to percolating, and F(n) misleads about droplets. The rate measure's lifetime does not depend on them."
    )]
    NearPercolation,
}

impl Warning for Caution {}

fn warn(curve: &Curve, warnings: &mut Warnings) {
    let (place, model) = (Place::point(&curve.case), &curve.case.model);
    curve.stopped.warn(&place, curve.units + curve.dissenters, warnings);
    if curve.follows_barrier {
        warnings.add_at(&place, Caution::EarlierBarrier);
    }
    if curve.precedes_barrier {
        warnings.add_at(&place, Caution::LaterBarrier);
    }
    if curve.dissenters > 0 {
        warnings.add_at(&place, Caution::Dissent);
    }
    if model.t > NEAR_PERCOLATION[usize::from(model.lattice.is_cubic())] {
        warnings.add_at(&Place::system(&curve.case), Caution::NearPercolation);
    }
}
