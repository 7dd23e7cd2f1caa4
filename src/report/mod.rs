//! From records to what people read: tables, figures, warnings and the page.

mod advice;
pub mod comparison;
pub mod droplet;
pub mod existing;
mod files;
pub mod kinetics;
pub mod limit;
mod methods;
pub mod page;
pub mod rate;
pub mod replay;
pub mod replay_files;
pub mod table;
pub mod terminal;
mod warnings;
pub mod words;

pub use files::{Provenance, spoilt_warnings, write_figures};
pub use warnings::{Place, Warnings};

use crate::chart::Figure;
use crate::measure::droplet::Shape;
use crate::measure::kinetics::{Fit, PointEstimates};
use crate::measure::limit::FieldLimit;
use crate::measure::{Measure, Sample};
use crate::model::Point;
use crate::scan::{Scan, Thresholds};
use table::Table;

/// More curves than this in one panel cannot be told apart; the tables hold the rest.
const MOST_CURVES: usize = 12;
/// Figures that need a panel for each (t, b) are drawn for at most this many.
const MOST_PANELS: usize = 4;

/// A measure whose records can be reported.
pub trait Reportable: Measure {
    /// `thresholds` may be other rungs of the ladder than the scan's own.
    fn report(scan: &Scan, samples: &[Sample<Self::Record>], thresholds: Thresholds) -> Report;
}

#[derive(Default)]
pub struct Report {
    /// The result, in a few sentences.
    pub answer: Vec<String>,
    pub warnings: Warnings,
    /// For the terminal and the page.
    pub display: Vec<Table>,
    /// CSV files that `summary.json` repeats.
    pub estimates: Vec<Table>,
    /// CSV files too long for that.
    pub data: Vec<Table>,
    pub figures: Vec<Figure>,
    /// Any other files, by their path in the folder.
    pub files: Vec<(String, Vec<u8>)>,
    /// This measure's part of the methods paragraph.
    pub method: String,
    pub measured: Measured,
}

/// The estimates behind a report, for a caller that goes on to use them.
#[derive(Default)]
pub enum Measured {
    Times(Vec<PointEstimates>, Vec<Fit>),
    Shapes(Vec<Shape>),
    Limits(Vec<FieldLimit>),
    /// No caller needs this measure's.
    #[default]
    Unused,
}

/// Runs of items that share t and b.
pub fn by_system<T>(items: &[T], point: impl Fn(&T) -> Point) -> Vec<&[T]> {
    items.chunk_by(|a, b| (point(a).t, point(a).b) == (point(b).t, point(b).b)).collect()
}

/// At most `most` items, evenly spread, with the first and the last.
fn spread<T>(items: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let items: Vec<T> = items.into_iter().collect();
    let (count, last) = (items.len(), items.len().saturating_sub(1));
    let mut wanted = (0..most).map(|j| j * last / (most - 1)).peekable();
    items
        .into_iter()
        .enumerate()
        .filter(|(k, _)| count <= most || wanted.next_if_eq(k).is_some())
        .map(|(_, item)| item)
        .collect()
}
