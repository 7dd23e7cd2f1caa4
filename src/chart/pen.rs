//! Colours, markers, strokes and text.

use super::label::tspans;
use super::{Ink, Style};
use maud::{Markup, html};

/// Sizes of text: of ticks and legends, and of the axes' labels.
pub const SMALL: f64 = 13.0;
pub const LARGE: f64 = 15.0;
/// From the middle of a line of small text down to its baseline.
pub const HALF_TEXT: f64 = 4.5;
pub const ARROW_LENGTH: f64 = 15.0;

/// Okabe and Ito's palette, without its yellow.
const DISTINCT: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Points along viridis, short of its palest end.
const RAMP: [[f64; 3]; 5] =
    [[68., 1., 84.], [62., 74., 137.], [38., 130., 142.], [53., 183., 121.], [158., 204., 46.]];
/// A circle, a square, a triangle, a diamond and a triangle on its tip, each from its centre.
const MARKERS: [&str; 5] = [
    "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
    "m-2.9-2.9h5.8v5.8h-5.8z",
    "m0-4l3.7 6.4h-7.4z",
    "m0-4l4 4-4 4-4-4z",
    "m0 4l3.7-6.4h-7.4z",
];

impl Ink {
    pub(super) fn colour(self) -> String {
        match self {
            Self::Nth(k) => DISTINCT[k % DISTINCT.len()].into(),
            Self::Ordered(_, ..=1) => DISTINCT[0].into(),
            Self::Ordered(k, n) => {
                let along = 4.0 * k as f64 / (n - 1) as f64;
                let stop = (along as usize).min(3);
                let channel = |c: usize| {
                    (RAMP[stop][c] + (RAMP[stop + 1][c] - RAMP[stop][c]) * (along - stop as f64))
                        as u8
                };
                format!("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2))
            }
            Self::Black => "#000".into(),
            Self::Grey => "#808080".into(),
        }
    }

    /// Its place in [`MARKERS`].
    pub(super) fn marker(self) -> usize {
        match self {
            Self::Nth(k) | Self::Ordered(k, _) => k % MARKERS.len(),
            _ => 0,
        }
    }
}

/// A tenth of a pixel is enough.
pub fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

pub fn text(markup: &str, x: f64, y: f64, size: f64, anchor: &str) -> Markup {
    html! { text x=(px(x)) y=(px(y)) font-size=(size) text-anchor=(anchor) xml:space="preserve" { (tspans(markup, size)) } }
}

pub fn polyline(points: impl Iterator<Item = (f64, f64)>) -> String {
    points
        .enumerate()
        .map(|(k, (x, y))| format!("{}{} {}", if k == 0 { 'M' } else { 'L' }, px(x), px(y)))
        .collect()
}

/// Draws path data in a style: markers for points, otherwise a line or an area.
pub fn stroke(style: Style, ink: Ink, data: &str) -> Markup {
    let colour = ink.colour();
    let (fill, thickness, dashes) = match style {
        Style::Points => (colour.as_str(), 1.0, None),
        Style::OpenPoints => ("#fff", 1.2, None),
        Style::Area | Style::Frame => (colour.as_str(), 0.0, None),
        Style::Line | Style::Crosses => ("none", 1.6, None),
        Style::Stars | Style::Absent | Style::Bars | Style::Share => ("none", 1.2, None),
        Style::Thin => ("none", 0.8, None),
        Style::Dashed => ("none", 1.3, Some("6 4")),
        Style::Dotted => ("none", 1.4, Some("1.5 3")),
    };
    html! { path d=(data) fill=(fill) fill-rule=[(thickness == 0.0).then_some("evenodd")] stroke=(colour) stroke-width=(thickness) stroke-dasharray=[dashes] {} }
}

/// A pale area.
pub fn wash(ink: Ink, opacity: f64, data: &str) -> Markup {
    html! { @if !data.is_empty() { path d=(data) fill=(ink.colour()) fill-opacity=(opacity) {} } }
}

/// The path data of one marker.
pub fn marker(style: Style, ink: Ink, (x, y): (f64, f64)) -> String {
    let shape = match style {
        Style::Crosses => "m-3.5-3.5l7 7m0-7l-7 7",
        Style::Stars => "m-4.4 0h8.8m-6.6-3.8l4.4 7.6m0-7.6l-4.4 7.6",
        Style::Absent => "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0m-1 4.2l8.4-8.4",
        _ => MARKERS[ink.marker()],
    };
    format!("M{} {}{shape}", px(x), px(y))
}

/// The path data of an arrow from a point: up the page if `sense` is 1, and down if it is −1.
pub fn arrow((x, y): (f64, f64), sense: f64) -> String {
    let (shaft, barb) = (-sense * ARROW_LENGTH, sense * 5.0);
    format!("M{} {}v{shaft}m-3 {barb}l3 {}l3 {barb}", px(x), px(y), -barb)
}
