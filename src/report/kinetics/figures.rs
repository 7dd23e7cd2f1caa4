//! The figures of a `kinetics` scan: the counterparts of the paper's Figs. 14 to 17.

use super::System;
use super::tables::series_of;
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::estimate::{Estimate, Reason};
use crate::measure::Sample;
use crate::measure::kinetics::{
    Distribution, FitKind, Ladder, PointEstimates, Record, SeriesMean, Statistic,
};
use crate::model::Point;
use crate::report::comparison::h_spin;
use crate::report::words::{self, FIELD_AXIS, SPINODAL_LABEL, field_label, label};
use crate::report::{MOST_CURVES, MOST_PANELS, spread};
use crate::scan::Scan;
use crate::stats::{Bin, Density};

const TAU_N: &str = "$τ$_{N} (MCS)";
const TAU_G: &str = "$τ$_{G} (MCS)";
const P_TAU_N: &str = "$P$($τ$_{N}) (MCS^{−1})";

pub fn all(
    scan: &Scan,
    systems: &[System],
    samples: &[Sample<Record>],
    ladder: &Ladder,
) -> Vec<Figure> {
    let shown = spread(systems, MOST_PANELS);
    let mut figures = Vec::new();
    if shown.iter().any(|system| system.points.len() > 1) {
        figures.extend([slope(&shown), exponent(&shown), ratio(&shown), threshold(&shown, ladder)]);
    }
    for system in &shown {
        let point = system.point();
        let samples =
            samples.iter().filter(|sample| (sample.point.t, sample.point.b) == (point.t, point.b));
        let mut panels = vec![
            distribution(
                system,
                Figure::new(
                    "p_tau_n",
                    "The distribution of nucleation times.",
                    Axis::log(TAU_N),
                    Axis::log(P_TAU_N),
                ),
                |p| &p.tau_n,
            ),
            distribution(
                system,
                Figure::new(
                    "p_tau_g",
                    "The distribution of growth times.",
                    Axis::log(TAU_G),
                    Axis::linear("$P$($τ$_{G}) (MCS^{−1})").from(0.0),
                ),
                |p| &p.tau_g,
            ),
            tails(system),
            survival(system),
        ];
        panels.extend(time_series(scan, &spread(samples, MOST_CURVES)));
        for mut panel in panels {
            if systems.len() > 1 {
                panel.name = format!("{}_{}", panel.name, words::system_tag(point));
            }
            figures.push(panel.heading(words::typeset(&words::system(point))));
        }
    }
    figures
}

fn curves<'a>(system: &System<'a>) -> impl Iterator<Item = (&'a PointEstimates, String, Ink)> {
    let points = spread(system.points, MOST_CURVES);
    let count = points.len();
    points
        .into_iter()
        .enumerate()
        .map(move |(k, point)| (point, field_label(point.point.h_b), Ink::Ordered(k, count)))
}

fn distribution(
    system: &System,
    figure: Figure,
    time: fn(&PointEstimates) -> &Distribution,
) -> Figure {
    figure.with(curves(system).filter_map(|(point, label, ink)| {
        let bins = Density::new(&time(point).survival)?.logarithmic_bins();
        let filled = bins.iter().filter(|bin| bin.density.value() > Some(0.0));
        let style = if filled.clone().count() > 1 { Style::Line } else { Style::Points };
        Some(Series::estimates(
            label,
            style,
            ink,
            filled.map(|bin| ((bin.from * bin.to).sqrt(), bin.density)),
        ))
    }))
}

/// The slowest point's tail, and those of the others that are visible on its scale.
fn tails(system: &System) -> Figure {
    let caption = "The tail of P(τ_N). Lines are maximum-likelihood exponentials, drawn from the waiting time on.";
    let mut figure =
        Figure::new("tails", caption, Axis::linear(TAU_N).from(0.0), Axis::log(P_TAU_N));
    let longest =
        system.points.iter().filter_map(|point| point.tail.tau.value()).fold(0.0, f64::max);
    let visible = system
        .points
        .iter()
        .filter(|point| point.tail.tau.value().is_some_and(|tau| tau > longest / 12.0));
    for (k, PointEstimates { point, tau_n, tail, .. }) in spread(visible, 3).into_iter().enumerate()
    {
        let (Some(density), Some(wait), Some(tau)) =
            (Density::new(&tau_n.survival), tail.wait, tail.tau.value())
        else {
            continue;
        };
        let bins = density.linear_bins();
        let filled = bins
            .iter()
            .filter(|bin| bin.density.value() > Some(0.0))
            .map(|Bin { from, to, density }| ((from + to) / 2.0, *density));
        let surviving = tau_n
            .survival
            .curve()
            .take_while(|&(time, _)| time <= wait)
            .last()
            .and_then(|(_, s)| s.value())
            .unwrap_or(1.0);
        let (range, fit_label) =
            ((wait, bins[bins.len() - 1].to), format!("$τ$ = {} MCS", words::interval(tail.tau)));
        figure = figure.with([
            Series::estimates(field_label(point.h_b), Style::Points, Ink::Nth(k), filled),
            Series::curve(fit_label, Style::Line, Ink::Nth(k), range, |time| {
                Some(surviving / tau * ((wait - time) / tau).exp())
            }),
        ]);
    }
    figure
}

fn survival(system: &System) -> Figure {
    let figure = Figure::new(
        "survival",
        "The share of replicas that have not nucleated: Kaplan–Meier, with Greenwood's bands.",
        Axis::log("$τ$ (MCS)"),
        Axis::linear("Surviving share").from(0.0).to(1.0),
    );
    figure.with(curves(system).map(|(point, label, ink)| {
        let mut before = Estimate::new(1.0, 1.0, 1.0);
        let steps =
            spread(point.tau_n.survival.curve(), 80).into_iter().flat_map(|(time, after)| {
                [(time, std::mem::replace(&mut before, after)), (time, after)]
            });
        Series::estimates(label, Style::Line, ink, steps)
    }))
}

fn time_series(scan: &Scan, samples: &[&Sample<Record>]) -> Vec<Figure> {
    let lattice = scan.physics.lattice;
    let means: Vec<Vec<SeriesMean>> =
        samples.iter().map(|sample| SeriesMean::of(&series_of(sample), lattice)).collect();
    let panels = [
        ("density", "The density", "$ρ$"),
        ("linear_density", "The density of the column through the patch's centre", "Δ$ρ$_{⊥}"),
    ];
    let panel = |(which, (name, what, symbol)): (usize, (&str, &str, &str))| {
        let caption = format!(
            "{what}: the mean over replicas, and one replica as a thin line. A replica that has ended stays at its last value."
        );
        let mut figure = Figure::new(name, caption, Axis::log("$τ$ (MCS)"), Axis::log(symbol));
        for (k, (sample, means)) in samples.iter().zip(&means).enumerate() {
            let (ink, label) = (Ink::Ordered(k, samples.len()), field_label(sample.point.h_b));
            let single = series_of(sample).first().map(|series| {
                let steps = means
                    .iter()
                    .enumerate()
                    .take(series.steps())
                    .map(|(step, mean)| (mean.time, series.densities(step, lattice)[which]));
                Series::exact(
                    format!("{label}, one replica"),
                    Style::Thin,
                    ink,
                    steps.filter(|&(_, rho)| rho > 0.0),
                )
                .unlisted()
                .guide()
            });
            let mean = means
                .iter()
                .map(|mean| (mean.time, mean.densities[which]))
                .filter(|(_, rho)| rho.value() > Some(0.0));
            // A lower bound near zero would stretch the logarithmic axis over empty decades.
            let mean = mean.map(|(time, rho)| {
                let [value, low, high] = rho.parts();
                let low = low.zip(value).map(|(low, value)| low.max(value / 10.0));
                (time, Estimate::from_parts([value, low, high], Reason::OneReplica))
            });
            figure = figure.with(single).with([Series::estimates(label, Style::Line, ink, mean)]);
        }
        figure
    };
    panels.into_iter().enumerate().map(panel).collect()
}

/// One panel across the fields, with the peaks as filled symbols and the means as open ones.
fn across_fields(
    figure: Figure,
    systems: &[&System],
    abscissa: fn(f64) -> f64,
    value: fn(&PointEstimates, Statistic) -> Estimate,
    fit: Option<FitKind>,
) -> Figure {
    let (heading, labels) =
        words::system_labels(&systems.iter().map(|system| system.point()).collect::<Vec<Point>>());
    let mut figure = figure.heading(heading);
    for (k, (system, name)) in systems.iter().zip(&labels).enumerate() {
        for (statistic, marks, stroke) in [
            (Statistic::Mean, Style::OpenPoints, Style::Dashed),
            (Statistic::Peak, Style::Points, Style::Line),
        ] {
            let ink = Ink::Nth(if systems.len() > 1 {
                k
            } else {
                usize::from(statistic == Statistic::Mean)
            });
            let data = system
                .points
                .iter()
                .filter(|point| point.point.h_b > 0.0)
                .map(|point| (abscissa(point.point.h_b), value(point, statistic)));
            figure = figure.with([Series::estimates(
                label(&[name, &format!("{}s", statistic.name())], ""),
                marks,
                ink,
                data,
            )]);
            let Some((fit, line)) = fit
                .and_then(|kind| system.fit(kind, statistic))
                .and_then(|fit| Some((fit, fit.line?)))
            else {
                continue;
            };
            let ends = [fit.fields[0], fit.fields[fit.fields.len() - 1]].map(|h_b| {
                let x = if fit.kind == FitKind::LnTauNSlope { h_b.recip() } else { h_b.ln() };
                (abscissa(h_b), (line.intercept + line.slope.value().unwrap_or(f64::NAN) * x).exp())
            });
            figure = figure.with([Series::exact(
                format!("slope {}", words::interval(line.slope).replace('-', "−")),
                stroke,
                ink,
                ends,
            )]);
        }
    }
    let spinodal = h_spin(&systems[0].model)
        .filter(|&h_spin| systems.len() == 1 && systems[0].points[0].point.h_b <= h_spin);
    figure.with(
        spinodal.map(|h_spin| {
            Series::vertical(SPINODAL_LABEL, Style::Dotted, Ink::Grey, abscissa(h_spin))
        }),
    )
}

fn slope(systems: &[&System]) -> Figure {
    let figure = Figure::new(
        "tau_n",
        "The nucleation time against 1/H_b. Lines span the fields that were fitted.",
        Axis::linear("$J$ / $H$_{b}"),
        Axis::log(TAU_N),
    );
    across_fields(
        figure,
        systems,
        f64::recip,
        |point, statistic| statistic.of(&point.tau_n),
        Some(FitKind::LnTauNSlope),
    )
}

fn exponent(systems: &[&System]) -> Figure {
    let figure = Figure::new(
        "tau_g",
        "The growth time against the field. Theory expects a slope of −1.",
        Axis::log(FIELD_AXIS),
        Axis::log(TAU_G),
    );
    across_fields(
        figure,
        systems,
        |h_b| h_b,
        |point, statistic| statistic.of(&point.tau_g),
        Some(FitKind::TauGExponent),
    )
}

fn ratio(systems: &[&System]) -> Figure {
    let figure = Figure::new(
        "ratio",
        "The growth time over the nucleation time.",
        Axis::linear(FIELD_AXIS),
        Axis::linear("$τ$_{G} / $τ$_{N}").from(0.0),
    );
    across_fields(
        figure,
        systems,
        |h_b| h_b,
        |point, statistic| {
            if statistic == Statistic::Peak { point.ratio_of_peaks } else { point.ratio_of_means }
        },
        None,
    )
}

fn threshold(systems: &[&System], ladder: &Ladder) -> Figure {
    let (heading, labels) =
        words::system_labels(&systems.iter().map(|system| system.point()).collect::<Vec<Point>>());
    let caption = "How the slope of ln τ_N against 1/H_b, from the means, depends on the density that counts as nucleation.";
    let figure = Figure::new(
        "threshold",
        caption,
        Axis::log("Nucleation threshold $ρ$"),
        Axis::linear("d ln $τ$_{N} / d($J$ / $H$_{b})"),
    );
    figure.heading(heading).with(systems.iter().zip(labels).enumerate().map(
        |(k, (system, name))| {
            let slopes = ladder
                .densities
                .iter()
                .zip(&system.ladder_fits)
                .map(|(&density, fit)| (density, fit.value()));
            Series::estimates(label(&[&name], "means"), Style::Points, Ink::Nth(k), slopes)
        },
    ))
}
