//! The CSV files of a `kinetics` scan.

use super::bend::Bend;
use super::prediction::prediction;
use super::{System, time_step};
use crate::estimate::Estimate;
use crate::measure::Sample;
use crate::measure::kinetics::{
    Fit, FitKind, Ladder, PointEstimates, Record, Rungs, Series, SeriesMean, slope_range,
};
use crate::report::comparison::{depinning_barriers, h_spin, regime};
use crate::report::spread;
use crate::report::table::{Exact, Table, row};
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

/// Times of exactly zero have a share and no density, so they get a row of no width.
pub fn histograms(scan: &Scan, points: &[PointEstimates]) -> Table {
    let mut table =
        Table::new("histograms", "t | b | h_b | quantity | from | to | density± | share±");
    for (point, quantity, time) in
        points.iter().flat_map(|p| [(p.point, "tau_n", &p.tau_n), (p.point, "tau_g", &p.tau_g)])
    {
        if let Some(share) = time.survival.share_at_zero() {
            row!(table, point, quantity, [0.0; 2], None::<Estimate>, share);
        }
        let density = Density::new(&time.survival, time_step(scan));
        for bin in density.iter().flat_map(Density::logarithmic_bins) {
            row!(table, point, quantity, Exact(bin.from), Exact(bin.to), bin.density, bin.share);
        }
    }
    table
}

pub fn survival(points: &[PointEstimates]) -> Table {
    let mut table = Table::new("survival", "t | b | h_b | tau | survival±");
    for point in points {
        for (time, survival) in spread(point.tau_n.survival.steps(), SURVIVAL_STEPS) {
            row!(table, point.point, Exact(time), survival);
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

pub fn fits(scan: &Scan, systems: &[System]) -> Table {
    let mut table = Table::new(
        "fits",
        "t | b | fit | statistic | value | low | high | h_b_from | h_b_to | fields | p_value | predicted_circle | predicted_wulff \
         | no_prediction_because | bends | local_slope_least± | local_slope_most± | fit_h_b_from | fit_h_b_to | fit_h_b_set_by",
    );
    for (system, fit) in
        systems.iter().flat_map(|system| system.fits.iter().map(move |fit| (system, fit)))
    {
        let (name, range) = match fit.kind {
            FitKind::LnTauNSlope => {
                ("ln_tau_n_slope", Some(slope_range(system.point(), scan.fit_h_b)))
            }
            FitKind::TauGExponent => ("tau_g_exponent", None),
        };
        let (point, p_value) = (system.point(), fit.line.and_then(|line| line.p_value));
        let (prediction, bend) = (prediction(system, fit), Bend::of(system, fit));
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
            prediction.unwrap_or_default(),
            prediction.err(),
            p_value.map(|_| bend.is_some()),
            [bend.map(|bend| bend.least.slope), bend.map(|bend| bend.most.slope)],
            [range.and_then(|range| range.from), range.and_then(|range| range.to)],
            range.map(|_| if scan.fit_h_b.is_some() { "scan" } else { "default" })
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
