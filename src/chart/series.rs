//! What a figure shows: data, and the style and ink to draw them in.

use crate::stats::estimate::Estimate;

/// A curve is drawn as this many straight pieces.
const CURVE_PIECES: u32 = 120;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Filled markers with error bars. In these four styles, a bound is an arrow.
    Points,
    OpenPoints,
    Crosses,
    Stars,
    /// Marks on the x axis, where there is neither a value nor a bound.
    Absent,
    /// A line, with a band where the data have intervals.
    Line,
    Thin,
    Dashed,
    Dotted,
    /// A histogram.
    Bars,
    /// A percentage, written beside its row.
    Share,
    /// Closed outlines, filled.
    Area,
    /// The same, shown in turn with the other frames as an animation.
    Frame,
}

impl Style {
    pub(super) fn is_marker(self) -> bool {
        matches!(self, Self::Points | Self::OpenPoints | Self::Crosses | Self::Stars)
    }

    pub(super) fn is_line(self) -> bool {
        matches!(self, Self::Line | Self::Thin | Self::Dashed | Self::Dotted)
    }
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

/// With no `y`, it is a bound.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub x: f64,
    pub y: Option<f64>,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Datum {
    fn at((x, y): (f64, f64)) -> Self {
        Self { x, y: Some(y), low: None, high: None }
    }
}

/// Where a reader learns what a series is.
#[derive(Clone, PartialEq)]
pub(super) enum Naming {
    Legend,
    Unlisted,
    /// In the margin, with a leader to a point of the curve.
    Tag(String, (f64, f64)),
    /// At the head of a column beside stacked rows.
    Column(String),
}

#[derive(Clone)]
pub struct Series {
    /// Names the series in the legend and in the figure's CSV file.
    pub label: String,
    pub style: Style,
    pub paths: Vec<Vec<Datum>>,
    /// A guide is cut to the axes that the other series need.
    pub is_guide: bool,
    pub(super) ink: Ink,
    pub(super) naming: Naming,
    pub(super) row: Option<usize>,
    /// Where each of a histogram's bars begins and ends.
    pub(super) spans: Vec<(f64, f64)>,
}

impl Series {
    fn new(label: impl Into<String>, style: Style, ink: Ink, paths: Vec<Vec<Datum>>) -> Self {
        Self {
            label: label.into(),
            style,
            paths,
            is_guide: false,
            ink,
            naming: Naming::Legend,
            row: None,
            spans: Vec::new(),
        }
    }

    /// Undetermined values are left out, and so are bounds in a style that has no arrows.
    pub fn estimates(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        data: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        Self::of_data(label.into(), style, ink, &mut data.into_iter())
    }

    fn of_data(
        label: String,
        style: Style,
        ink: Ink,
        data: &mut dyn Iterator<Item = (f64, Estimate)>,
    ) -> Self {
        let datum = |(x, estimate): (f64, Estimate)| {
            let [y, low, high] = estimate.parts();
            let shows = y.is_some() || (style.is_marker() && low.or(high).is_some());
            (shows && x.is_finite()).then_some(Datum { x, y, low, high })
        };
        Self::new(label, style, ink, vec![data.filter_map(datum).collect()])
    }

    pub fn exact(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        data: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self::of_points(label.into(), style, ink, &mut data.into_iter())
    }

    fn of_points(
        label: String,
        style: Style,
        ink: Ink,
        points: &mut dyn Iterator<Item = (f64, f64)>,
    ) -> Self {
        Self::of_data(label, style, ink, &mut points.map(|(x, y)| (x, Estimate::exact(y))))
    }

    pub fn absent(label: impl Into<String>, abscissae: impl IntoIterator<Item = f64>) -> Self {
        let finite = abscissae.into_iter().filter(|x| x.is_finite());
        let data = finite.map(|x| Datum { x, y: None, low: None, high: None });
        Self::new(label, Style::Absent, Ink::Grey, vec![data.collect()])
    }

    /// Bars from (start, end, height), for a logarithmic x axis.
    pub fn bars(label: impl Into<String>, ink: Ink, bars: &[(f64, f64, Estimate)]) -> Self {
        let bars = || bars.iter().filter(|(.., height)| height.value().is_some());
        let centres = bars().map(|&(from, to, height)| ((from * to).sqrt(), height));
        Self {
            spans: bars().map(|&(from, to, _)| (from, to)).collect(),
            ..Self::estimates(label, Style::Bars, ink, centres).unlisted()
        }
    }

    /// The share of a row's distribution that lies at `x` or beyond, where its bars cannot show it.
    pub fn share(label: impl Into<String>, column: &str, x: f64, share: Estimate) -> Self {
        let series = Self::estimates(label, Style::Share, Ink::Black, [(x, share)]);
        Self { naming: Naming::Column(column.into()), ..series }
    }

    /// A function, wherever it is defined between `from` and `to`.
    pub fn curve(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        (from, to): (f64, f64),
        f: impl Fn(f64) -> Option<f64>,
    ) -> Self {
        let abscissae =
            (0..CURVE_PIECES).map(|k| from + (to - from) * f64::from(k) / f64::from(CURVE_PIECES));
        Self::exact(label, style, ink, abscissae.chain([to]).filter_map(|x| Some((x, f(x)?))))
    }

    /// A guide along the whole height of the panel.
    pub fn vertical(label: impl Into<String>, style: Style, ink: Ink, x: f64) -> Self {
        let ends = [f64::NEG_INFINITY, f64::INFINITY].map(|y| Datum::at((x, y)));
        Self::new(label, style, ink, vec![ends.into()]).guide()
    }

    pub fn shapes(
        label: impl Into<String>,
        style: Style,
        ink: Ink,
        loops: &[Vec<(f64, f64)>],
    ) -> Self {
        let paths = loops.iter().map(|corners| corners.iter().copied().map(Datum::at).collect());
        Self::new(label, style, ink, paths.collect())
    }

    pub fn unlisted(self) -> Self {
        Self { naming: Naming::Unlisted, ..self }
    }

    /// Named beside the panel instead of in the legend, with a leader to the point `at`.
    pub fn tagged(self, text: impl Into<String>, at: (f64, f64)) -> Self {
        Self { naming: Naming::Tag(text.into(), at), ..self }
    }

    pub fn in_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    pub fn guide(self) -> Self {
        Self { is_guide: true, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.data().next().is_none()
    }

    pub(super) fn data(&self) -> impl Iterator<Item = &Datum> {
        self.paths.iter().flatten()
    }
}
