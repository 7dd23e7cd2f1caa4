//! The figures of a `kinetics` scan: the counterparts of the paper's Figs. 14 to 17.

mod across_fields;
mod distributions;
mod time_series;

use super::{System, time_step};
use crate::chart::{Figure, Ink};
use crate::measure::Sample;
use crate::measure::kinetics::{Ladder, Record};
use crate::report::{MOST_CURVES, MOST_PANELS, spread, words};
use crate::scan::{Scan, Thresholds};

const TIME_AXIS: &str = "$τ$ (MCS)";
const TAU_N_AXIS: &str = "$τ$_{N} (MCS)";
const TAU_G_AXIS: &str = "$τ$_{G} (MCS)";

pub fn all(
    scan: &Scan,
    systems: &[System],
    samples: &[Sample<Record>],
    thresholds: Thresholds,
) -> Vec<Figure> {
    let shown = spread(systems, MOST_PANELS);
    let mut figures = Vec::new();
    if shown.iter().any(|system| system.points.len() > 1) {
        figures.extend(across_fields::all(&shown, &Ladder::new(scan.physics.thresholds)));
    }
    for system in &shown {
        let point = system.point();
        let samples =
            samples.iter().filter(|sample| (sample.point.t, sample.point.b) == (point.t, point.b));
        let panels = distributions::all(system, time_step(scan));
        for mut panel in panels.into_iter().chain(time_series::all(&scan.physics, samples)) {
            if systems.len() > 1 {
                panel.name = format!("{}_{}", panel.name, words::system_tag(point));
            }
            figures.push(panel.heading(words::typeset(&words::system(point))));
        }
    }
    figures.into_iter().map(|figure| with_thresholds(figure, thresholds)).collect()
}

fn with_thresholds(figure: Figure, Thresholds { nucleation, growth }: Thresholds) -> Figure {
    let separator = if figure.heading.is_empty() { "" } else { "; " };
    let heading = format!(
        "{}{separator}nucleation at $ρ$ = {nucleation}, growth to {growth}",
        figure.heading
    );
    figure.heading(heading)
}

/// An even selection of one system's fields, each with its ink.
fn inked<T>(fields: impl IntoIterator<Item = T>) -> Vec<(T, Ink)> {
    let fields = spread(fields, MOST_CURVES);
    let count = fields.len();
    fields.into_iter().enumerate().map(|(k, field)| (field, Ink::Ordered(k, count))).collect()
}
