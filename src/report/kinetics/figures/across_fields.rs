//! The times against the field: the paper's Fig. 16.

use super::quantity::{Estimator, Quantity};
use super::{TAU_G_AXIS, TAU_N_AXIS, labels};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::measure::kinetics::{Fit, FitKind, Statistic};
use crate::report::comparison::h_spin;
use crate::report::kinetics::System;
use crate::report::kinetics::bend::{self, Bend};
use crate::report::words::{FIELD_AXIS, SPINODAL_LABEL, interval, label, typeset};
use crate::scan::Axes;

impl Quantity {
    fn abscissa(self, h_b: f64) -> f64 {
        match self {
            Self::Nucleation => h_b.recip(),
            // A field of zero has no place on a logarithmic axis.
            Self::Growth if h_b == 0.0 => f64::NAN,
            _ => h_b,
        }
    }

    fn fit<'a>(self, system: &'a System, estimator: Estimator) -> Option<&'a Fit> {
        let statistic = match estimator {
            Estimator::Mean => Statistic::Mean,
            Estimator::Peak => Statistic::Peak,
            Estimator::Median | Estimator::Tail => return None,
        };
        match self {
            Self::Nucleation => system.fit(FitKind::LnTauNSlope, statistic),
            Self::Growth => system.fit(FitKind::TauGExponent, statistic),
            Self::Ratio => None,
        }
    }
}

pub fn all(axes: &Axes, systems: &[&System]) -> [Figure; 4] {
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
        against_field(tau_n, axes, systems, Quantity::Nucleation),
        against_field(tau_g, axes, systems, Quantity::Growth),
        against_field(ratio, axes, systems, Quantity::Ratio),
        threshold(axes, systems),
    ]
}

fn against_field(figure: Figure, axes: &Axes, systems: &[&System], quantity: Quantity) -> Figure {
    let (heading, names) = labels(axes, systems);
    let mut figure = figure.heading(heading);
    let main = quantity.main_estimator(systems.iter().flat_map(|system| system.points));
    for (k, (system, name)) in systems.iter().zip(&names).enumerate() {
        for estimator in Estimator::ALL {
            let (plural, style, own_ink) = estimator.appearance(main);
            let ink = if systems.len() > 1 { Ink::Nth(k) } else { own_ink };
            let data = system.points.iter().filter_map(|point| {
                Some((
                    quantity.abscissa(point.case.setup.h_b),
                    quantity.estimate(point, estimator)?,
                ))
            });
            let points = Series::estimates(label(&[name, plural], ""), style, ink, data);
            let fit = quantity.fit(system, estimator);
            let fit = fit.and_then(|fit| line(system, fit, quantity, ink, estimator == main));
            // Several systems share one key for each of the other estimators.
            let is_listed = systems.len() == 1 || estimator == main;
            let both = [points].into_iter().chain(fit);
            figure = figure.with(both.map(|own| if is_listed { own } else { own.unlisted() }));
        }
    }
    for (plural, style, _) in Estimator::ALL.map(|estimator| estimator.appearance(main)) {
        figure = figure.with_key(plural, style);
    }
    figure = figure.with_key("their fits", Style::Dashed);
    let points = || systems.iter().flat_map(|system| system.points);
    let absent = points()
        .filter(|point| {
            Estimator::ALL.iter().all(|&estimator| quantity.estimate(point, estimator).is_none())
        })
        .map(|point| quantity.abscissa(point.case.setup.h_b));
    let is_spanned = |h_spin: &f64| {
        points().any(|p| 0.0 < p.case.setup.h_b && p.case.setup.h_b <= *h_spin)
            && points().any(|p| p.case.setup.h_b >= *h_spin)
    };
    let spinodal = h_spin(&systems[0].case().setup.model)
        .filter(|h_spin| systems.len() == 1 && is_spanned(h_spin));
    figure.with([Series::absent("undetermined", absent)]).with(spinodal.map(|h_spin| {
        Series::vertical(SPINODAL_LABEL, Style::Dotted, Ink::Grey, quantity.abscissa(h_spin))
    }))
}

fn line(system: &System, fit: &Fit, quantity: Quantity, ink: Ink, is_main: bool) -> Option<Series> {
    let line = fit.line?;
    let slope = line.slope.value()?;
    let ends = [*fit.fields.first()?, *fit.fields.last()?].map(|h_b| {
        (quantity.abscissa(h_b), (line.intercept + slope * bend::abscissa(fit.kind, h_b)).exp())
    });
    let bends = if Bend::of(system, fit).is_some() { " (points bend)" } else { "" };
    let style = if is_main { Style::Line } else { Style::Dashed };
    Some(Series::exact(
        format!("slope {}{bends}", typeset(&interval(line.slope))),
        style,
        ink,
        ends,
    ))
}

fn threshold(axes: &Axes, systems: &[&System]) -> Figure {
    let (heading, names) = labels(axes, systems);
    let figure = Figure::new(
        "threshold",
        "How the slope of ln τ_N against 1/H_b, from the means, depends on the density that counts as nucleation.",
        Axis::log("Nucleation threshold $ρ$"),
        Axis::linear("d ln $τ$_{N} / d($J$ / $H$_{b})"),
    );
    let series = systems.iter().zip(names).enumerate().map(|(k, (system, name))| {
        let slopes = system.ladder_fits.iter().map(|(density, fit)| (*density, fit.value()));
        Series::estimates(label(&[&name], "means"), Style::Points, Ink::Nth(k), slopes)
    });
    figure.heading(heading).with(series)
}
