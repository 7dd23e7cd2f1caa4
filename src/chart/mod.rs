//! Figures for print, as SVG or as a description for Python. They know nothing of physics.
//!
//! Labels take a little markup: `$…$` for italics, `_{…}` and `^{…}` for indices. Text in double quotes has none.

mod axis;
#[cfg(feature = "python")]
mod description;
mod label;
mod legend;
mod outline;
mod panel;
mod pen;
mod rows;
mod series;
mod svg;
mod tags;

pub use axis::Axis;
pub use label::{outside_quotes, plain, power_of_ten};
pub use outline::outline;
pub use series::{Ink, Series, Style};

use series::Naming;

/// One panel.
#[derive(Clone)]
pub struct Figure {
    /// The file's stem.
    pub name: String,
    /// Plain text.
    pub caption: String,
    /// Above the legend, in markup. A long one breaks after a semicolon.
    pub heading: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// One unit is as long along y as along x.
    true_to_scale: bool,
    /// The labels of stacked rows, from the top.
    rows: Vec<String>,
    /// The quantity whose values label the rows, or tag the curves.
    parameter: String,
}

impl Figure {
    pub fn new(name: impl Into<String>, caption: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            name: name.into(),
            caption: caption.into(),
            heading: String::new(),
            x,
            y,
            series: Vec::new(),
            true_to_scale: false,
            rows: Vec::new(),
            parameter: String::new(),
        }
    }

    pub fn heading(self, heading: impl Into<String>) -> Self {
        Self { heading: heading.into(), ..self }
    }

    pub fn true_to_scale(self) -> Self {
        Self { true_to_scale: true, ..self }
    }

    /// Splits the panel into rows that share x, each on a scale of its own. The label of y then heads
    /// a column with each row's highest value, in as many lines as it has.
    pub fn stacked(self, parameter: impl Into<String>, rows: Vec<String>) -> Self {
        Self { rows, parameter: parameter.into(), ..self }
    }

    /// Says what the tags of the curves are values of.
    pub fn tagged_by(self, parameter: impl Into<String>) -> Self {
        Self { parameter: parameter.into(), ..self }
    }

    /// Adds the series that have anything to show.
    pub fn with(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        for one in series {
            if !one.is_empty() {
                self.series.push(one);
            }
        }
        self
    }

    /// Explains in the legend a style that unlisted series share.
    pub fn with_key(mut self, label: &str, style: Style) -> Self {
        if self
            .series
            .iter()
            .any(|series| series.style == style && series.naming == Naming::Unlisted)
        {
            self.series.push(Series::exact(label, style, Ink::Grey, []).guide());
        }
        self
    }

    /// Whether there is anything in it besides guides and marks of what is absent.
    pub fn has_data(&self) -> bool {
        self.series.iter().any(|series| !series.is_guide && series.style != Style::Absent)
    }
}
