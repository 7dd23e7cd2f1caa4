//! The times against the field: the paper's Fig. 16.

use super::{TAU_G_AXIS, TAU_N_AXIS};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::estimate::{Estimate, Reason};
use crate::measure::kinetics::{Distribution, Fit, FitKind, Ladder, PointEstimates, Statistic};
use crate::report::comparison::h_spin;
use crate::report::kinetics::System;
use crate::report::kinetics::bend::{self, Bend};
use crate::report::words::{self, FIELD_AXIS, SPINODAL_LABEL, interval, label, typeset};

/// What a panel shows against the field.
#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Nucleation,
    Growth,
    Ratio,
}

/// What it is estimated by. Medians and tails stand in where censoring leaves no mean.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Mean,
    Peak,
    Median,
    Tail,
}

impl Mark {
    const ALL: [Self; 4] = [Self::Mean, Self::Peak, Self::Median, Self::Tail];

    /// Its name, its markers, and its colour where colours are not needed for systems.
    fn look(self) -> (&'static str, Style, Ink) {
        match self {
            Self::Mean => ("means", Style::OpenPoints, Ink::Nth(1)),
            Self::Peak => ("peaks", Style::Points, Ink::Nth(0)),
            Self::Median => ("medians", Style::Crosses, Ink::Nth(2)),
            Self::Tail => ("tails", Style::Stars, Ink::Nth(3)),
        }
    }
}

impl Quantity {
    fn abscissa(self, h_b: f64) -> f64 {
        match self {
            Self::Nucleation => h_b.recip(),
            // A field of zero has no place on a logarithmic axis.
            Self::Growth if h_b == 0.0 => f64::NAN,
            _ => h_b,
        }
    }

    /// One arrow says as much as several alike, so bounds are drawn for means and tails only.
    fn estimate(self, point: &PointEstimates, mark: Mark) -> Option<Estimate> {
        let of_time = |time: &Distribution| match mark {
            Mark::Mean => Some(time.mean),
            Mark::Peak => Some(time.peak),
            Mark::Median => time.mean.value().is_none().then_some(time.median),
            Mark::Tail => {
                (self == Self::Nucleation && time.mean.value().is_none()).then_some(point.tail.tau)
            }
        };
        let estimate = match (self, mark) {
            (Self::Nucleation, _) => of_time(&point.tau_n),
            (Self::Growth, _) => of_time(&point.tau_g),
            (Self::Ratio, Mark::Mean) => Some(ratio_of_means(point)),
            (Self::Ratio, Mark::Peak) => Some(point.ratio_of_peaks),
            (Self::Ratio, _) => None,
        }?;
        let has_arrow = matches!(mark, Mark::Mean | Mark::Tail) && estimate.parts() != [None; 3];
        (has_arrow || estimate.value().is_some()).then_some(estimate)
    }

    fn fit<'a>(self, system: &'a System, mark: Mark) -> Option<&'a Fit> {
        let statistic = match mark {
            Mark::Mean => Statistic::Mean,
            Mark::Peak => Statistic::Peak,
            Mark::Median | Mark::Tail => return None,
        };
        match self {
            Self::Nucleation => system.fit(FitKind::LnTauNSlope, statistic),
            Self::Growth => system.fit(FitKind::TauGExponent, statistic),
            Self::Ratio => None,
        }
    }
}

/// A lower bound on τ_N is an upper bound on the ratio.
fn ratio_of_means(point: &PointEstimates) -> Estimate {
    let ceiling = point.tau_g.mean.high().zip(point.tau_n.mean.low()).map(|(g, n)| g / n);
    match point.ratio_of_means {
        Estimate::Undetermined(_) => Estimate::from_parts([None, None, ceiling], Reason::Censored),
        known => known,
    }
}

pub fn all(systems: &[&System], ladder: &Ladder) -> [Figure; 4] {
    let tau_n = Figure::new(
        "tau_n",
        "The nucleation time against 1/H_b. Lines span the fields that were fitted.",
        Axis::linear("$J$ / $H$_{b}"),
        Axis::log(TAU_N_AXIS),
    );
    let caption = "The growth time against the field. Lines span the fields that were fitted.";
    let tau_g = Figure::new("tau_g", caption, Axis::log(FIELD_AXIS), Axis::log(TAU_G_AXIS));
    let ratio = Figure::new(
        "ratio",
        "The growth time over the nucleation time.",
        Axis::linear(FIELD_AXIS),
        Axis::linear("$τ$_{G} / $τ$_{N}").from(0.0),
    );
    [
        against_field(tau_n, systems, Quantity::Nucleation),
        against_field(tau_g, systems, Quantity::Growth),
        against_field(ratio, systems, Quantity::Ratio),
        threshold(systems, ladder),
    ]
}

fn labels(systems: &[&System]) -> (String, Vec<String>) {
    words::system_labels(&systems.iter().map(|system| system.point()).collect::<Vec<_>>())
}

fn against_field(figure: Figure, systems: &[&System], quantity: Quantity) -> Figure {
    let (heading, names) = labels(systems);
    let mut figure = figure.heading(heading);
    for (k, (system, name)) in systems.iter().zip(&names).enumerate() {
        for mark in Mark::ALL {
            let (marks, style, own_ink) = mark.look();
            let ink = if systems.len() > 1 { Ink::Nth(k) } else { own_ink };
            let data = system.points.iter().filter_map(|point| {
                Some((quantity.abscissa(point.point.h_b), quantity.estimate(point, mark)?))
            });
            figure = figure
                .with([Series::estimates(label(&[name, marks], ""), style, ink, data)])
                .with(quantity.fit(system, mark).and_then(|fit| line(system, fit, quantity, ink)));
        }
    }
    let points = || systems.iter().flat_map(|system| system.points);
    let absent = points()
        .filter(|point| Mark::ALL.iter().all(|&mark| quantity.estimate(point, mark).is_none()))
        .map(|point| quantity.abscissa(point.point.h_b));
    let is_spanned = |h_spin: &f64| {
        points().any(|p| 0.0 < p.point.h_b && p.point.h_b <= *h_spin)
            && points().any(|p| p.point.h_b >= *h_spin)
    };
    let spinodal =
        h_spin(&systems[0].model).filter(|h_spin| systems.len() == 1 && is_spanned(h_spin));
    figure.with([Series::absent("undetermined", absent)]).with(spinodal.map(|h_spin| {
        Series::vertical(SPINODAL_LABEL, Style::Dotted, Ink::Grey, quantity.abscissa(h_spin))
    }))
}

fn line(system: &System, fit: &Fit, quantity: Quantity, ink: Ink) -> Option<Series> {
    let line = fit.line?;
    let slope = line.slope.value()?;
    let ends = [*fit.fields.first()?, *fit.fields.last()?].map(|h_b| {
        (quantity.abscissa(h_b), (line.intercept + slope * bend::abscissa(fit.kind, h_b)).exp())
    });
    let bends = if Bend::of(system, fit).is_some() { " (points bend)" } else { "" };
    let style = if fit.statistic == Statistic::Mean { Style::Dashed } else { Style::Line };
    Some(Series::exact(
        format!("slope {}{bends}", typeset(&interval(line.slope))),
        style,
        ink,
        ends,
    ))
}

fn threshold(systems: &[&System], ladder: &Ladder) -> Figure {
    let (heading, names) = labels(systems);
    let figure = Figure::new(
        "threshold",
        "How the slope of ln τ_N against 1/H_b, from the means, depends on the density that counts as nucleation.",
        Axis::log("Nucleation threshold $ρ$"),
        Axis::linear("d ln $τ$_{N} / d($J$ / $H$_{b})"),
    );
    let series = systems.iter().zip(names).enumerate().map(|(k, (system, name))| {
        let slopes =
            ladder.densities.iter().copied().zip(system.ladder_fits.iter().map(Fit::value));
        Series::estimates(label(&[&name], "means"), Style::Points, Ink::Nth(k), slopes)
    });
    figure.heading(heading).with(series)
}
