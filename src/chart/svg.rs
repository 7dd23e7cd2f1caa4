//! Drawing a figure. The legend stands above the panel, where it can cover no data.

use super::axis::Scale;
use super::label::{tspans, width};
use super::{Datum, Figure, Ink, Series, Style};
use maud::{Markup, html};

const WIDTH: f64 = 480.0;
const PANEL_HEIGHT: f64 = 290.0;
const RIGHT_MARGIN: f64 = 22.0;
const BOTTOM_MARGIN: f64 = 52.0;
const LEGEND_ROW: f64 = 19.0;
const SMALL: f64 = 13.0;
const LARGE: f64 = 15.0;
const SECONDS_PER_FRAME: f64 = 0.12;

/// Okabe and Ito's palette, without its yellow.
const DISTINCT: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Points along viridis, short of its palest end.
const RAMP: [[f64; 3]; 5] =
    [[68., 1., 84.], [62., 74., 137.], [38., 130., 142.], [53., 183., 121.], [189., 215., 38.]];
/// A circle, a square, a triangle, a diamond and a triangle on its tip, each from its centre.
const MARKERS: [&str; 5] = [
    "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
    "m-2.9-2.9h5.8v5.8h-5.8z",
    "m0-4l3.7 6.4h-7.4z",
    "m0-4l4 4-4 4-4-4z",
    "m0 4l3.7-6.4h-7.4z",
];

impl Ink {
    fn colour(self) -> String {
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

    fn marker(self) -> &'static str {
        match self {
            Self::Nth(k) | Self::Ordered(k, _) => MARKERS[k % MARKERS.len()],
            _ => MARKERS[0],
        }
    }
}

/// A tenth of a pixel is enough.
fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

fn text(markup: &str, x: f64, y: f64, size: f64, anchor: &str) -> Markup {
    html! { text x=(px(x)) y=(px(y)) font-size=(size) text-anchor=(anchor) xml:space="preserve" { (tspans(markup, size)) } }
}

fn polyline(points: impl Iterator<Item = (f64, f64)>) -> String {
    points
        .enumerate()
        .map(|(k, (x, y))| format!("{}{} {}", if k == 0 { 'M' } else { 'L' }, px(x), px(y)))
        .collect()
}

/// Draws path data in a series' style: markers for points, otherwise a line or an area.
fn stroke(series: &Series, data: &str) -> Markup {
    let colour = series.ink.colour();
    let (fill, thickness, dashes) = match series.style {
        Style::Points => (colour.as_str(), 1.0, None),
        Style::OpenPoints => ("#fff", 1.2, None),
        Style::Area | Style::Frame => (colour.as_str(), 0.0, None),
        Style::Line => ("none", 1.6, None),
        Style::Thin => ("none", 0.8, None),
        Style::Dashed => ("none", 1.3, Some("6 4")),
        Style::Dotted => ("none", 1.4, Some("1.5 3")),
    };
    html! { path d=(data) fill=(fill) fill-rule=[(thickness == 0.0).then_some("evenodd")] stroke=(colour) stroke-width=(thickness) stroke-dasharray=[dashes] {} }
}

fn marker(series: &Series, (x, y): (f64, f64)) -> String {
    format!("M{} {}{}", px(x), px(y), series.ink.marker())
}

struct Panel {
    x: Scale,
    y: Scale,
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

impl Panel {
    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (self.left + self.width * self.x.share(x), self.top + self.height * (1.0 - self.y.share(y)))
    }

    fn draw(&self, series: &Series) -> Markup {
        let data = || series.paths.iter().flatten();
        let bounds = |d: &Datum| Some((self.at(d.x, d.low?), self.at(d.x, d.high?)));
        let colour = series.ink.colour();
        if matches!(series.style, Style::Points | Style::OpenPoints) {
            let bar = |((x, low), (_, high)): ((f64, f64), (f64, f64))| {
                format!("M{} {}h5m-2.5 0V{}m-2.5 0h5", px(x - 2.5), px(low), px(high))
            };
            return html! {
                path d=(data().filter_map(bounds).map(bar).collect::<String>()) fill="none" stroke=(colour) {}
                (stroke(series, &data().map(|d| marker(series, self.at(d.x, d.y))).collect::<String>()))
            };
        }
        let (lows, highs): (Vec<_>, Vec<_>) = data().filter_map(bounds).unzip();
        html! {
            @if !lows.is_empty() { path d=(polyline(lows.into_iter().chain(highs.into_iter().rev()))) fill=(colour) fill-opacity="0.2" {} }
            (stroke(series, &series.paths.iter().map(|path| polyline(path.iter().map(|d| self.at(d.x, d.y)))).collect::<String>()))
        }
    }

    fn axes(&self, figure: &Figure, y_ticks: &[(f64, Option<String>)]) -> Markup {
        let (right, bottom, x_ticks) =
            (self.left + self.width, self.top + self.height, self.x.ticks(7.0));
        let length = |label: &Option<String>| if label.is_some() { 6 } else { 3 };
        let across = x_ticks.iter().map(|(x, label)| {
            format!(
                "M{0} {1}v{3}M{0} {2}v-{3}",
                px(self.at(*x, 0.0).0),
                px(self.top),
                px(bottom),
                length(label)
            )
        });
        let up = y_ticks.iter().map(|(y, label)| {
            format!(
                "M{1} {0}h{3}M{2} {0}h-{3}",
                px(self.at(0.0, *y).1),
                px(self.left),
                px(right),
                length(label)
            )
        });
        html! {
            rect x=(px(self.left)) y=(px(self.top)) width=(px(self.width)) height=(px(self.height)) fill="none" stroke="#000" {}
            path d=(across.chain(up).collect::<String>()) stroke="#000" stroke-width="0.8" {}
            @for (x, label) in &x_ticks { @if let Some(label) = label { (text(label, self.at(*x, 0.0).0, bottom + 19.0, SMALL, "middle")) } }
            @for (y, label) in y_ticks { @if let Some(label) = label { (text(label, self.left - 6.0, self.at(0.0, *y).1 + 4.5, SMALL, "end")) } }
            (text(&figure.x.label, self.left + self.width / 2.0, bottom + 42.0, LARGE, "middle"))
            g transform=(format!("translate(18 {}) rotate(-90)", px(self.top + self.height / 2.0))) { (text(&figure.y.label, 0.0, 0.0, LARGE, "middle")) }
        }
    }

    /// Each frame shows in its turn. A viewer that does not animate shows the last.
    fn animation(&self, frames: &[&Series]) -> Markup {
        // The last frame lingers, so that the loop has a visible end.
        let slots = frames.len() as f64 + 8.0;
        html! {
            @for (k, frame) in frames.iter().enumerate() {
                @let last = k + 1 == frames.len();
                @let (from, to) = (k as f64 / slots, if last { 1.0 } else { (k + 1) as f64 / slots });
                g visibility=(if last { "visible" } else { "hidden" }) {
                    animate attributeName="visibility" calcMode="discrete" values="hidden;visible;hidden" keyTimes=(format!("0;{from:.4};{to:.4}"))
                        dur=(format!("{:.2}s", slots * SECONDS_PER_FRAME)) repeatCount="indefinite" {}
                    (self.draw(frame))
                    (text(&frame.label, self.left + self.width, self.top - 9.0, SMALL, "end"))
                }
            }
        }
    }
}

impl Figure {
    /// The heading and the legend, flowed into rows, and the height that they take.
    fn legend(&self, left: f64) -> (Markup, f64) {
        let (mut x, mut y) = (left, if self.heading.is_empty() { 16.0 } else { 16.0 + LEGEND_ROW });
        let mut entries = Vec::new();
        for series in
            self.series.iter().filter(|series| series.in_legend && series.style != Style::Frame)
        {
            let (key, key_width) = match series.style {
                Style::Points | Style::OpenPoints | Style::Area => (None, 15.0),
                _ => (Some(20.0), 25.0),
            };
            let needed = key_width + width(&series.label, SMALL);
            if x > left && x + needed > WIDTH - 6.0 {
                (x, y) = (left, y + LEGEND_ROW);
            }
            let sample = match (key, series.style) {
                (Some(length), _) => polyline([(x, y - 4.5), (x + length, y - 4.5)].into_iter()),
                (None, Style::Area) => format!("M{} {}h10v-10h-10z", px(x), px(y)),
                (None, _) => marker(series, (x + 5.0, y - 4.5)),
            };
            entries.push(html! { (stroke(series, &sample)) (text(&series.label, x + key_width, y, SMALL, "start")) });
            x += needed + 14.0;
        }
        // An animation's clock takes the legend's row.
        let is_bare =
            entries.is_empty() && self.series.iter().all(|series| series.style != Style::Frame);
        let height = if is_bare { y - LEGEND_ROW } else { y } + 12.0;
        (
            html! { (text(&self.heading, left, 16.0, SMALL, "start")) @for entry in entries { (entry) } },
            height,
        )
    }

    /// `owner` is plain text that names where the figure comes from.
    pub fn svg(&self, owner: &str) -> Markup {
        let data = || {
            self.series
                .iter()
                .filter(|series| !series.is_guide)
                .flat_map(|series| series.paths.iter().flatten())
        };
        let x = self.x.scale(data().map(|d| d.x));
        let y = self.y.scale(data().flat_map(|d| [Some(d.y), d.low, d.high]).flatten());
        let aspect = y.span() / x.span();
        let y_ticks =
            y.ticks(if self.true_to_scale { (10.0 * aspect).clamp(4.0, 7.0) } else { 7.0 });
        let left = 40.0
            + y_ticks
                .iter()
                .filter_map(|tick| tick.1.as_ref())
                .map(|label| width(label, SMALL))
                .fold(16.0, f64::max);
        let (legend, top) = self.legend(left);
        let room = WIDTH - left - RIGHT_MARGIN;
        let (width, height) = if self.true_to_scale {
            (room.min(room / aspect), room.min(room * aspect))
        } else {
            (room, PANEL_HEIGHT)
        };
        let panel = Panel { x, y, left, top, width, height };

        let (frames, still): (Vec<&Series>, Vec<&Series>) =
            self.series.iter().partition(|series| series.style == Style::Frame);
        let (full_height, clip) = (px(top + height + BOTTOM_MARGIN), format!("clip-{}", self.name));
        html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("0 0 {WIDTH} {full_height}")) width=(WIDTH) height=(full_height) role="img"
                font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" stroke-linejoin="round" {
                title { (owner) ": " (self.caption) }
                rect width="100%" height="100%" fill="#fff" {}
                clipPath id=(clip) { rect x=(px(left)) y=(px(top)) width=(px(width)) height=(px(height)) {} }
                (panel.animation(&frames))
                g clip-path=(format!("url(#{clip})")) { @for series in still { (panel.draw(series)) } }
                (panel.axes(self, &y_ticks))
                (legend)
            }
        }
    }
}
