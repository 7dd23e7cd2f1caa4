//! The density against time at one (t, b): the paper's Fig. 14.

use super::{TIME_AXIS, inked};
use crate::chart::{Axis, Figure, Ink, Series, Style};
use crate::estimate::{Estimate, Reason};
use crate::measure::Sample;
use crate::measure::kinetics::{Record, SeriesMean};
use crate::model::Lattice;
use crate::report::kinetics::tables::series_of;
use crate::report::words::{FIELD_AXIS, field_label};

/// A band is cut at this share of its mean, or one near zero would stretch the axis over decades.
const DEEPEST_BAND: f64 = 0.1;

struct Field<'a> {
    sample: &'a Sample<Record>,
    ink: Ink,
    means: Vec<SeriesMean>,
}

pub fn all<'a>(lattice: Lattice, samples: impl Iterator<Item = &'a Sample<Record>>) -> [Figure; 2] {
    let field =
        |(sample, ink)| Field { sample, ink, means: SeriesMean::of(&series_of(sample), lattice) };
    let fields: Vec<Field> = inked(samples).into_iter().map(field).collect();
    // One replica shows what the mean blurs: a wait, and then a sudden rise.
    let slowest_to_grow = fields.iter().find(|field| {
        let most_passages = fields.iter().filter_map(Field::passages).max();
        field.passages().is_some() && field.passages() == most_passages
    });
    let panel = |which: usize, name: &str, what: &str, symbol: &str| {
        let caption = format!(
            "{what}, as the mean over replicas at each field. A replica that has ended stays at its last value."
        );
        Figure::new(name, caption, Axis::log(TIME_AXIS), Axis::log(symbol))
            .tagged_by(FIELD_AXIS)
            .with(slowest_to_grow.and_then(|field| field.one_replica(which, lattice)))
            .with(fields.iter().filter_map(|field| field.mean(which)))
    };
    [
        panel(0, "density", "The density", "$ρ$"),
        panel(
            1,
            "linear_density",
            "The density of the column through the patch's centre",
            "Δ$ρ$_{⊥}",
        ),
    ]
}

impl Field<'_> {
    /// How many rungs its first replica climbed.
    fn passages(&self) -> Option<usize> {
        self.sample.records().next().map(|record| record.passages.len())
    }

    /// `which` indexes [`SeriesMean::densities`].
    fn mean(&self, which: usize) -> Option<Series> {
        let drawn = |mean: &SeriesMean| {
            let [value, low, high] = mean.densities[which].parts();
            let value = value.filter(|&value| value > 0.0)?;
            let low = low.map(|low| low.max(DEEPEST_BAND * value));
            Some((mean.time, Estimate::from_parts([Some(value), low, high], Reason::OneReplica)))
        };
        let data: Vec<(f64, Estimate)> = self.means.iter().filter_map(drawn).collect();
        let (&(end, last), h_b) = (data.last()?, self.sample.point.h_b);
        let style = if data.len() > 1 { Style::Line } else { Style::Points };
        let series = Series::estimates(field_label(h_b), style, self.ink, data);
        Some(series.tagged(h_b.to_string(), (end, last.value()?)))
    }

    fn one_replica(&self, which: usize, lattice: Lattice) -> Option<Series> {
        let series = *series_of(self.sample).first()?;
        let steps = self.means.iter().enumerate().take(series.steps());
        let data = steps.map(|(step, mean)| (mean.time, series.densities(step, lattice)[which]));
        let label = format!("{}, one replica", field_label(self.sample.point.h_b));
        Some(
            Series::exact(label, Style::Thin, Ink::Grey, data.filter(|&(_, rho)| rho > 0.0))
                .guide(),
        )
    }
}
