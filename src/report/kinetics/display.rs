//! The tables of a `kinetics` scan that the terminal and the page show.

use super::System;
use super::bend::Bend;
use super::prediction::prediction;
use crate::measure::kinetics::{FitKind, PointEstimates};
use crate::report::comparison::h_spin;
use crate::report::table::{Exact, Table, row};
use crate::report::words::{NOTHING, interval, maybe};

pub fn tables(systems: &[System]) -> Vec<Table> {
    [times(systems), tails(systems), fits(systems), predictions(systems)]
        .into_iter()
        .filter(|table| !table.rows.is_empty())
        .map(|table| table.with_constants_in_title(2))
        .collect()
}

fn times(systems: &[System]) -> Table {
    let mut table = Table::new(
        "Nucleation and growth times",
        "t | b | H_b | nucleated | mean τ_N | peak τ_N | mean τ_G | mean τ_G/τ_N",
    );
    for PointEstimates { point, tau_n, tau_g, ratio_of_means, .. } in
        systems.iter().flat_map(|system| system.points)
    {
        let nucleated =
            format!("{}/{}", tau_n.survival.events().count(), tau_n.survival.replicas());
        let times = [tau_n.mean, tau_n.peak, tau_g.mean, *ratio_of_means].map(interval);
        row!(table, *point, nucleated, times);
    }
    table
}

fn tails(systems: &[System]) -> Table {
    let mut table = Table::new(
        "Exponential tails",
        "t | b | H_b | H_b/H_b^spin | median τ_N | after τ_w | tail τ | p of fit",
    );
    for system in systems {
        for PointEstimates { point, tau_n, tail, .. } in system.points {
            row!(
                table,
                *point,
                maybe(h_spin(&system.model).map(|h_spin| point.h_b / h_spin), 3),
                interval(tau_n.median),
                maybe(tail.wait, 3),
                interval(tail.tau),
                tail.p_value.map_or(NOTHING.into(), |p| format!("{p:.2}"))
            );
        }
    }
    table
}

fn name(kind: FitKind) -> &'static str {
    match kind {
        FitKind::LnTauNSlope => "slope of ln τ_N",
        FitKind::TauGExponent => "exponent of τ_G",
    }
}

fn fits(systems: &[System]) -> Table {
    let mut table = Table::new("Fits", "t | b | fit | from | value | H_b | bends");
    for system in systems {
        for (fit, line) in system.fits.iter().filter_map(|fit| Some((fit, fit.line?))) {
            let bends = match (Bend::of(system, fit), line.p_value) {
                (Some(Bend { least, most }), _) => {
                    [least, most].map(|chord| maybe(chord.slope.value(), 3)).join(" to ")
                }
                (None, Some(_)) => "no".into(),
                (None, None) => NOTHING.into(),
            };
            row!(
                table,
                Exact(system.point().t),
                system.point().b,
                name(fit.kind),
                format!("{}s", fit.statistic.name()),
                interval(fit.value()),
                format!("{} to {}", fit.fields[0], fit.fields[fit.fields.len() - 1]),
                bends
            );
        }
    }
    table
}

/// Only the fits that the theory applies to.
fn predictions(systems: &[System]) -> Table {
    let mut table = Table::new("Fits beside theory", "t | b | fit | from | value | circle | Wulff");
    for system in systems {
        for fit in &system.fits {
            let Ok(slopes) = prediction(system, fit) else { continue };
            row!(
                table,
                Exact(system.point().t),
                system.point().b,
                name(fit.kind),
                format!("{}s", fit.statistic.name()),
                interval(fit.value()),
                slopes.map(|slope| maybe(slope, 3))
            );
        }
    }
    table
}
