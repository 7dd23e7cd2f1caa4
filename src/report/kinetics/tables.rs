//! The tables of a `kinetics` scan.

use super::System;
use crate::measure::Sample;
use crate::measure::kinetics::{
    Fit, FitKind, Ladder, PointEstimates, Record, Rungs, Series, SeriesMean,
};
use crate::report::comparison::{depinning_barriers, h_spin, regime};
use crate::report::spread;
use crate::report::table::{Exact, Table, row};
use crate::report::words::{NOTHING, interval, maybe};
use crate::scan::Scan;
use crate::stats::{Density, Observation};

/// The survival curve is written at no more than this many of its steps.
const SURVIVAL_STEPS: usize = 200;

pub fn replicas(samples: &[Sample<Record>], rungs: Rungs) -> Table {
    let mut table = Table::new(
        "replicas",
        "t | b | h_b | replica | tau_n | nucleated | tau_g | grown | stream_version",
    );
    for (point, unit) in
        samples.iter().flat_map(|sample| sample.finished.iter().map(|unit| (sample.point, unit)))
    {
        let times = unit.record.times(rungs);
        let (tau_n, tau_g) = (times.tau_n, times.tau_g.unwrap_or(Observation::Censored(0.0)));
        row!(
            table,
            point,
            unit.index,
            Exact(tau_n.time()),
            tau_n.is_event(),
            (!unit.record.has_rounded_growth(rungs)).then_some(Exact(tau_g.time())),
            tau_g.is_event(),
            unit.stream_version
        );
    }
    table
}

pub fn points(scan: &Scan, points: &[PointEstimates]) -> Table {
    let mut table = Table::new(
        "points",
        "t | b | h_b | replicas | nucleated | grown | tau_n_mean± | tau_n_median± | tau_n_peak± | tau_g_mean± | tau_g_median± | tau_g_peak± \
         | tail_wait | tail_tau± | tail_events | tail_p | ratio_peak± | ratio_mean± | h_spin | regime | barrier_circle | barrier_wulff",
    );
    for PointEstimates {
        point, tau_n, tau_g, grown, tail, ratio_of_peaks, ratio_of_means, ..
    } in points
    {
        let counts = [tau_n.survival.replicas(), tau_n.survival.events().count(), *grown];
        let times = [tau_n, tau_g].map(|time| [time.mean, time.median, time.peak]);
        let model = scan.physics.model(*point);
        row!(
            table,
            *point,
            counts,
            times,
            tail.wait,
            tail.tau,
            tail.events,
            tail.p_value,
            [*ratio_of_peaks, *ratio_of_means],
            h_spin(&model),
            regime(&model, point.h_b),
            depinning_barriers(&model, point.h_b)
        );
    }
    table
}

pub fn histograms(points: &[PointEstimates]) -> Table {
    let mut table = Table::new("histograms", "t | b | h_b | quantity | from | to | density±");
    for (point, quantity, time) in
        points.iter().flat_map(|p| [(p.point, "tau_n", &p.tau_n), (p.point, "tau_g", &p.tau_g)])
    {
        for bin in Density::new(&time.survival)
            .map(|density| density.logarithmic_bins())
            .unwrap_or_default()
        {
            row!(table, point, quantity, Exact(bin.from), Exact(bin.to), bin.density);
        }
    }
    table
}

pub fn survival(points: &[PointEstimates]) -> Table {
    let mut table = Table::new("survival", "t | b | h_b | tau | survival±");
    for point in points {
        for (time, survival) in spread(point.tau_n.survival.curve(), SURVIVAL_STEPS) {
            row!(table, point.point, time, survival);
        }
    }
    table
}

pub fn series_of(sample: &Sample<Record>) -> Vec<&Series> {
    sample.records().filter_map(|record| record.series.as_ref()).collect()
}

/// The mean, with an empty `replica`, and then the first few replicas.
pub fn series(scan: &Scan, samples: &[Sample<Record>]) -> Table {
    let mut table = Table::new("series", "t | b | h_b | replica | tau | rho± | rho_perp±");
    for sample in samples {
        let means = SeriesMean::of(&series_of(sample), scan.physics.lattice);
        means
            .iter()
            .for_each(|mean| row!(table, sample.point, None::<u32>, mean.time, mean.densities));
        for (index, series) in sample
            .finished
            .iter()
            .filter_map(|unit| Some((unit.index, unit.record.series.as_ref()?)))
            .take(8)
        {
            for (step, mean) in means.iter().enumerate().take(series.steps()) {
                row!(
                    table,
                    sample.point,
                    index,
                    mean.time,
                    series.densities(step, scan.physics.lattice).map(|rho| [Some(rho), None, None])
                );
            }
        }
    }
    table
}

fn field_range(fit: &Fit) -> [Option<Exact>; 2] {
    [fit.fields.first(), fit.fields.last()].map(|h_b| h_b.map(|&h_b| Exact(h_b)))
}

pub fn fits(systems: &[System]) -> Table {
    let mut table = Table::new(
        "fits",
        "t | b | fit | statistic | value | low | high | h_b_from | h_b_to | fields | p_value | predicted_circle | predicted_wulff",
    );
    for (system, fit) in
        systems.iter().flat_map(|system| system.fits.iter().map(move |fit| (system, fit)))
    {
        let (name, predicted) = match fit.kind {
            FitKind::LnTauNSlope => ("ln_tau_n_slope", system.predicted_slopes),
            FitKind::TauGExponent => ("tau_g_exponent", [Some(-1.0); 2]),
        };
        let (point, p_value) = (system.point(), fit.line.and_then(|line| line.p_value));
        row!(
            table,
            Exact(point.t),
            point.b,
            name,
            fit.statistic.name(),
            fit.value(),
            field_range(fit),
            fit.fields.len(),
            p_value,
            predicted
        );
    }
    table
}

pub fn ladder(points: &[PointEstimates], ladder: &Ladder) -> Table {
    let mut table = Table::new("ladder", "t | b | h_b | density | tau_mean±");
    for point in points {
        ladder
            .densities
            .iter()
            .zip(&point.passages)
            .for_each(|(&density, &mean)| row!(table, point.point, Exact(density), mean));
    }
    table
}

pub fn ladder_fits(systems: &[System], ladder: &Ladder) -> Table {
    let mut table = Table::new("ladder_fits", "t | b | density | slope± | h_b_from | h_b_to");
    for system in systems {
        for (&density, fit) in ladder.densities.iter().zip(&system.ladder_fits) {
            row!(
                table,
                Exact(system.point().t),
                system.point().b,
                Exact(density),
                fit.value(),
                field_range(fit)
            );
        }
    }
    table
}

pub fn display(systems: &[System]) -> Vec<Table> {
    let mut times = Table::new(
        "Nucleation and growth times",
        "t | b | H_b | nucleated | mean τ_N | peak τ_N | mean τ_G | mean τ_G/τ_N",
    );
    let mut tails = Table::new(
        "Exponential tails",
        "t | b | H_b | H_b/H_b^spin | median τ_N | after τ_w | tail τ | p of fit",
    );
    let mut fits = Table::new("Fits", "t | b | fit | from | value | H_b | theory: circle, Wulff");
    for system in systems {
        for PointEstimates { point, tau_n, tau_g, tail, ratio_of_means, .. } in system.points {
            let nucleated =
                format!("{}/{}", tau_n.survival.events().count(), tau_n.survival.replicas());
            row!(
                times,
                *point,
                nucleated,
                [tau_n.mean, tau_n.peak, tau_g.mean, *ratio_of_means].map(interval)
            );
            let reduced_field = maybe(h_spin(&system.model).map(|h_spin| point.h_b / h_spin), 3);
            row!(
                tails,
                *point,
                reduced_field,
                interval(tau_n.median),
                maybe(tail.wait, 3),
                interval(tail.tau),
                tail.p_value.map_or(NOTHING.into(), |p| format!("{p:.2}"))
            );
        }
        for fit in system.fits.iter().filter(|fit| fit.line.is_some()) {
            let (name, theory) = match fit.kind {
                FitKind::LnTauNSlope => (
                    "ln τ_N against 1/H_b",
                    system.predicted_slopes.map(|slope| maybe(slope, 3)).join(", "),
                ),
                FitKind::TauGExponent => ("exponent of τ_G", "-1".into()),
            };
            let range = format!("{} to {}", fit.fields[0], fit.fields[fit.fields.len() - 1]);
            row!(
                fits,
                Exact(system.point().t),
                system.point().b,
                name,
                format!("{}s", fit.statistic.name()),
                interval(fit.value()),
                range,
                theory
            );
        }
    }
    [times, tails, fits]
        .into_iter()
        .filter(|table| !table.rows.is_empty())
        .map(|table| table.with_constants_in_title(2))
        .collect()
}
