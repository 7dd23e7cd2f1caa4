//! From records to what people read: tables, figures, warnings and the page.

pub mod droplet;
mod files;
pub mod kinetics;
pub mod limit;
mod methods;
pub mod page;
pub mod rate;
pub mod replay;
pub mod table;
mod warnings;
pub mod words;

pub use files::{Provenance, write_figures};
pub use warnings::Warnings;

use crate::chart::Figure;
use crate::measure::{Measure, Sample};
use crate::model::{Model, Point};
use crate::scan::{Scan, Thresholds};
use crate::theory::{Coexistence, PAPER_T_WETTING, t_wetting};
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

fn h_spin(point: Point) -> Option<f64> {
    Coexistence::at(point.t)?.h_spin(point.b.into())
}

fn is_above_spinodal(point: Point) -> bool {
    h_spin(point).is_some_and(|h_spin| point.h_b >= h_spin)
}

/// The paper's contact angle, with the paper's own wetting temperature if the wall is the paper's.
pub fn theta_c_paper(phases: &Coexistence, h_w3: f64) -> Option<f64> {
    phases.theta_c_paper(if h_w3 == 0.9 { PAPER_T_WETTING } else { t_wetting(h_w3)? })
}

/// The paper's three regimes (its Fig. 18), with H_b^crit from the exact contact angle.
pub fn regime(model: &Model, h_b: f64) -> &'static str {
    let Some(phases) = Coexistence::at(model.t) else { return "above T_c" };
    let Some(walls) = model.attractive_patch() else { return "no patch" };
    if phases.h_spin(model.b.into()).is_some_and(|h_spin| h_b >= h_spin) {
        "above spinodal"
    } else if h_b == 0.0
        || phases.h_crit_wulff(model.b.into(), walls.h_w3).is_some_and(|h_crit| h_b < h_crit)
    {
        "subcritical"
    } else {
        "pinned"
    }
}

/// ΔF₂/T for the circle and for the Wulff shape, where a droplet can be pinned.
pub fn depinning_barriers(point: Point) -> [Option<f64>; 2] {
    let Some(phases) = Coexistence::at(point.t) else { return [None; 2] };
    let droplets = [
        phases.pinned_circle(point.b.into(), point.h_b),
        phases.pinned_wulff(point.b.into(), point.h_b),
    ];
    droplets.map(|droplet| Some(droplet?.barrier / phases.temperature()))
}
