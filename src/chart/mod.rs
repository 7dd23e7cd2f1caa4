//! Figures for print, as SVG. They know nothing of physics.
//!
//! Labels take a little markup: `$…$` for italics, `_{…}` and `^{…}` for indices.

mod axis;
mod label;
mod outline;
mod svg;

pub use axis::Axis;
pub use label::{plain, power_of_ten};
pub use outline::outline;

use crate::estimate::Estimate;

/// One panel.
#[derive(Clone)]
pub struct Figure {
    /// The file's stem.
    pub name: String,
    /// Plain text.
    pub caption: String,
    /// Above the legend, in markup.
    pub heading: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// One unit is as long along y as along x.
    pub true_to_scale: bool,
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
        }
    }

    pub fn heading(self, heading: impl Into<String>) -> Self {
        Self { heading: heading.into(), ..self }
    }

    pub fn true_to_scale(self) -> Self {
        Self { true_to_scale: true, ..self }
    }

    /// Adds the series that have anything to show.
    pub fn with(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(
            series.into_iter().filter(|series| series.paths.iter().any(|path| !path.is_empty())),
        );
        self
    }

    /// Whether there is anything in it besides guides.
    pub fn has_data(&self) -> bool {
        self.series.iter().any(|series| !series.is_guide)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Filled markers with error bars.
    Points,
    OpenPoints,
    /// A line, with a band where the data have intervals.
    Line,
    Thin,
    Dashed,
    Dotted,
    /// Closed outlines, filled.
    Area,
    /// The same, shown in turn with the other frames as an animation.
    Frame,
}

/// Colours that people with any common colour blindness can tell apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    /// The k-th of several unordered series; it has its own marker too.
    Nth(usize),
    /// The k-th of n ordered series, from dark to light.
    Ordered(usize, usize),
    Black,
    Grey,
}

#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub x: f64,
    pub y: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

#[derive(Clone)]
pub struct Series {
    /// Names the series in the legend and in the figure's CSV file.
    pub label: String,
    pub style: Style,
    pub ink: Ink,
    pub paths: Vec<Vec<Datum>>,
    pub in_legend: bool,
    /// A guide is cut to the axes that the other series need.
    pub is_guide: bool,
}

impl Series {
    /// Undetermined values are left out.
    pub fn estimates(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        data: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        let datum = |(x, y): (f64, Estimate)| {
            Some(Datum { x, y: y.value()?, low: y.low(), high: y.high() }).filter(|_| x.is_finite())
        };
        Self {
            label: label.into(),
            style,
            ink,
            paths: vec![data.into_iter().filter_map(datum).collect()],
            in_legend: true,
            is_guide: false,
        }
    }

    pub fn exact(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        data: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self::estimates(label, style, ink, data.into_iter().map(|(x, y)| (x, Estimate::exact(y))))
    }

    /// A function, wherever it is defined between `from` and `to`.
    pub fn curve(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        (from, to): (f64, f64),
        f: impl Fn(f64) -> Option<f64>,
    ) -> Self {
        let abscissae = (0..=120)
            .map(|k| if k == 120 { to } else { from + (to - from) * f64::from(k) / 120.0 });
        Self::exact(label, style, ink, abscissae.filter_map(|x| Some((x, f(x)?))))
    }

    /// A guide along the whole height of the panel.
    pub fn vertical(label: impl Into<String>, style: Style, ink: Ink, x: f64) -> Self {
        let end = |y: f64| Datum { x, y, low: None, high: None };
        Self {
            paths: vec![vec![end(f64::NEG_INFINITY), end(f64::INFINITY)]],
            ..Self::exact(label, style, ink, []).guide()
        }
    }

    pub fn shapes(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        loops: &[Vec<(f64, f64)>],
    ) -> Self {
        let path = |corners: &Vec<(f64, f64)>| {
            corners.iter().map(|&(x, y)| Datum { x, y, low: None, high: None }).collect()
        };
        Self { paths: loops.iter().map(path).collect(), ..Self::exact(label, style, ink, []) }
    }

    pub fn unlisted(self) -> Self {
        Self { in_legend: false, ..self }
    }

    pub fn guide(self) -> Self {
        Self { is_guide: true, ..self }
    }
}
