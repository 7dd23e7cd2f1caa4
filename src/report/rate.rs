//! The report of a `rate` scan.

use super::Place;
use super::comparison::{depinning_barriers, h_spin, regime};
use super::table::{Exact, Table, row};
use super::words::{self, interval, label, maybe};
use super::{MOST_CURVES, MOST_PANELS, Report, Reportable, Warnings, by_system, spread};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::estimate::Estimate;
use crate::measure::Sample;
use crate::measure::rate::{Lifetime, Rate, Record, Verdict};
use crate::scan::{Scan, Thresholds};
use crate::stats::{Line, line};

pub const SHAPES: [&str; 2] = ["circle", "Wulff"];
/// Below a barrier of about T, the time to grow matters as much as the barrier does.
const LOWEST_BARRIER: f64 = 1.5;
/// A standard error of ln τ above this comes of a few runs, so it is itself poorly known.
const UNCERTAIN_ERROR: f64 = 0.3;

/// (ΔF₂/T, ln τ) for one of [`SHAPES`].
fn against_barrier(system: &[Lifetime], shape: usize) -> Vec<(f64, Estimate)> {
    let pinned = system.iter().filter(|lifetime| {
        depinning_barriers(&lifetime.model, lifetime.point.h_b)[1] >= Some(LOWEST_BARRIER)
            && lifetime.ln_tau.value().is_some()
    });
    pinned
        .filter_map(|lifetime| {
            Some((depinning_barriers(&lifetime.model, lifetime.point.h_b)[shape]?, lifetime.ln_tau))
        })
        .collect()
}

/// The line of ln τ against the barrier, whose slope is 1 if the barrier is right.
pub fn barrier_line(system: &[Lifetime], shape: usize) -> Option<Line> {
    line(&against_barrier(system, shape))
}

impl Reportable for Rate {
    fn report(scan: &Scan, samples: &[Sample<Record>], _: Thresholds) -> Report {
        let lifetimes: Vec<Lifetime> =
            samples.iter().map(|sample| Lifetime::new(&scan.physics, sample)).collect();
        let mut rates = Table::new(
            "rates",
            "t | b | h_b | ln_tau± | units | units_sampled | h_spin | regime | barrier_circle | barrier_wulff | units_stopped | window_mcs",
        );
        let mut shown = Table::new(
            "Mean lifetimes",
            "t | b | H_b | ln τ | τ | ΔF₂/T circle | ΔF₂/T Wulff | regime",
        );
        let mut warnings = Warnings::default();
        for lifetime @ &Lifetime { point, ln_tau, .. } in &lifetimes {
            let (regime, barriers) = (
                regime(&scan.physics.model(point), point.h_b),
                depinning_barriers(&lifetime.model, point.h_b),
            );
            row!(
                rates,
                point,
                ln_tau,
                lifetime.units,
                lifetime.sampled,
                h_spin(&lifetime.model),
                regime,
                barriers,
                lifetime.stopped.count(),
                lifetime.window_mcs
            );
            row!(
                shown,
                point,
                interval(ln_tau),
                maybe(ln_tau.value().map(f64::exp), 2),
                barriers.map(|barrier| maybe(barrier, 3)),
                regime
            );
            warn(lifetime, &mut warnings);
        }

        let systems = by_system(&lifetimes, |lifetime| lifetime.point);
        let mut fits = Table::new("barrier_fits", "t | b | shape | slope± | intercept | p_value");
        let mut shown_fits = Table::new("Slope of ln τ against ΔF₂/T", "t | b | circle | Wulff");
        for system in systems.iter().filter(|system| barrier_line(system, 0).is_some()) {
            let (point, lines) = (system[0].point, [0, 1].map(|shape| barrier_line(system, shape)));
            for (shape, line) in SHAPES.iter().zip(lines.into_iter().flatten()) {
                row!(
                    fits,
                    Exact(point.t),
                    point.b,
                    shape.to_lowercase(),
                    line.slope,
                    line.intercept,
                    line.p_value
                );
            }
            row!(
                shown_fits,
                Exact(point.t),
                point.b,
                lines.map(|line| line.map(|line| interval(line.slope)))
            );
        }

        let sentence = |system: &&[Lifetime]| {
            let known = system.iter().filter(|lifetime| lifetime.ln_tau.value().is_some());
            let ends: Vec<String> = spread(known, 2)
                .into_iter()
                .map(|end| format!("{} at H_b = {}", interval(end.ln_tau), end.point.h_b))
                .collect();
            format!(
                "At {}, ln τ of the mean lifetime in MCS is {}.",
                words::system(system[0].point),
                if ends.is_empty() {
                    "undetermined; the warnings say why".into()
                } else {
                    ends.join(" and ")
                }
            )
        };
        Report {
            answer: systems.iter().take(MOST_PANELS).map(sentence).collect(),
            warnings,
            display: [shown, shown_fits]
                .into_iter()
                .filter(|table| !table.rows.is_empty())
                .map(|table| table.with_constants_in_title(2))
                .collect(),
            estimates: vec![rates, fits],
            figures: figures(&spread(systems, MOST_CURVES)),
            method: format!(
                "The lifetime τ is the mean first time at which the density of up spins reached {}. It was computed by forward flux sampling, \
                 with interfaces placed by pilot runs, and with the time of the direct runs that located the metastable state added. \
                 We averaged the rates of {} at each point, and took the interval by jackknife over them.",
                scan.physics.thresholds.nucleation,
                words::counted(scan.replicas, "independent sampling run")
            ),
            ..Report::default()
        }
    }
}

fn warn(lifetime: &Lifetime, warnings: &mut Warnings) {
    let (place, ln_tau) = (Place::point(lifetime.point), lifetime.ln_tau);
    warnings.count_stopped(place, &lifetime.stopped, lifetime.units);
    if ln_tau.value().is_none() {
        return;
    }
    let cautions = [
        (
            ln_tau.standard_error() > Some(UNCERTAIN_ERROR),
            "A few runs carry most of the rate, so the interval is wide, and itself uncertain; ask for more \"replicas\".",
        ),
        (
            lifetime.sampled == 0,
            "Every replica nucleated before it settled, so there is no barrier to speak of, and the lifetime is the mean of direct runs.",
        ),
        (
            matches!(lifetime.verdict, Verdict::Doubt(_)),
            "A second site may nucleate more often than the sampling saw, so the interval was widened downwards; more \"replicas\" will tell.",
        ),
    ];
    warnings.add_where(place, cautions);
}

fn figures(systems: &[&[Lifetime]]) -> Vec<Figure> {
    let (heading, labels) =
        words::system_labels(&systems.iter().map(|system| system[0].point).collect::<Vec<_>>());
    let named = || {
        systems
            .iter()
            .zip(&labels)
            .enumerate()
            .map(|(k, (system, name))| (*system, label(&[name], "measured"), Ink::Nth(k)))
    };
    let lifetimes = Figure::new(
        "lifetime",
        "The mean lifetime against 1/H_b.",
        Axis::linear("$J$ / $H$_{b}"),
        Axis::log("$τ$ (MCS)"),
    )
    .with(named().map(|(system, name, ink)| {
        Series::estimates(
            name,
            Style::Points,
            ink,
            system
                .iter()
                .map(|lifetime| (lifetime.point.h_b.recip(), lifetime.ln_tau.map(f64::exp))),
        )
    }));
    let barrier = |(shape, title): (usize, &str)| {
        let caption = format!(
            "The lifetime against the depinning barrier of the {title} shape. Full lines are fits; dashed lines have slope 1, through each first point."
        );
        let mut figure = Figure::new(
            format!("barrier_{}", title.to_lowercase()),
            caption,
            Axis::linear(format!("Δ$F$_{{2}} / $T$, {title}")).from(0.0),
            Axis::linear("ln($τ$ / MCS)"),
        );
        for (system, name, ink) in named() {
            let data = against_barrier(system, shape);
            let (Some(&(highest, _)), Some(&(lowest, Estimate::Interval { value: start, .. }))) =
                (data.first(), data.last())
            else {
                continue;
            };
            let fit = line(&data).and_then(|line| Some((line, line.slope.value()?)));
            figure = figure.with([Series::estimates(&name, Style::Points, ink, data)]).with(
                fit.into_iter().flat_map(|(line, slope)| {
                    [
                        Series::exact(
                            format!("slope {}", interval(line.slope)),
                            Style::Thin,
                            ink,
                            [lowest, highest].map(|x| (x, line.intercept + slope * x)),
                        ),
                        Series::exact(
                            format!("{name}, slope 1"),
                            Style::Dashed,
                            Ink::Grey,
                            [lowest, highest].map(|x| (x, start + x - lowest)),
                        )
                        .unlisted(),
                    ]
                }),
            );
        }
        figure
    };
    [lifetimes]
        .into_iter()
        .chain(SHAPES.into_iter().enumerate().map(barrier))
        .map(|figure| figure.heading(&heading))
        .collect()
}
