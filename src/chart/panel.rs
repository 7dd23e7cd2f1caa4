//! A rectangle with two scales, and how each style of series is drawn in it.

use super::axis::{Scale, Tick};
use super::pen::{
    ARROW_LENGTH, HALF_TEXT, LARGE, SMALL, arrow, marker, polyline, px, stroke, text, wash,
};
use super::series::Datum;
use super::{Series, Style};
use maud::{Markup, html};

const SECONDS_PER_FRAME: f64 = 0.12;
/// Marks of what is absent stand this far above the x axis, clear of its ticks.
const ABSENT_HEIGHT: f64 = 13.0;

#[derive(Clone, Copy)]
pub struct Panel {
    pub x: Scale,
    pub y: Scale,
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Panel {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (self.left + self.width * self.x.share(x), self.bottom() - self.height * self.y.share(y))
    }

    pub fn draw(&self, series: &Series) -> Markup {
        match series.style {
            Style::Share => html! {},
            Style::Bars => self.bars(series),
            Style::Absent => {
                let place = |d: &Datum| (self.at(d.x, 0.0).0, self.bottom() - ABSENT_HEIGHT);
                let marks = series.data().map(|d| marker(series.style, series.ink, place(d)));
                stroke(series.style, series.ink, &marks.collect::<String>())
            }
            style if style.is_marker() => self.markers(series),
            _ => self.lines(series),
        }
    }

    /// A bound's marker has an arrow towards the values that it allows. So has a zero, at the foot
    /// of a logarithmic axis.
    fn markers(&self, series: &Series) -> Markup {
        let (mut marks, mut bars) = (String::new(), String::new());
        for &Datum { x, y, low, high } in series.data() {
            let Some(marked) = y.or(low).or(high) else { continue };
            let mut place = self.at(x, marked);
            if !self.y.can_show(marked) {
                if y.is_none() && low.is_some() {
                    continue;
                }
                place.1 = self.bottom() - ARROW_LENGTH - 1.0;
                bars += &arrow(place, -1.0);
            } else if y.is_none() {
                bars += &arrow(place, if low.is_some() { 1.0 } else { -1.0 });
            }
            for end in [low, high].into_iter().flatten().filter(|&end| end != marked) {
                let end = self.at(x, end).1;
                bars += &format!("M{} {}V{}m-2.5 0h5", px(place.0), px(place.1), px(end));
            }
            marks += &marker(series.style, series.ink, place);
        }
        html! {
            path d=(bars) fill="none" stroke=(series.ink.colour()) {}
            (stroke(series.style, series.ink, &marks))
        }
    }

    fn lines(&self, series: &Series) -> Markup {
        let ends = |d: &Datum| Some((self.at(d.x, d.low?), self.at(d.x, d.high?)));
        let (lows, highs): (Vec<_>, Vec<_>) = series.data().filter_map(ends).unzip();
        let line =
            |path: &Vec<Datum>| polyline(path.iter().filter_map(|d| Some(self.at(d.x, d.y?))));
        html! {
            (wash(series.ink, 0.2, &polyline(lows.into_iter().chain(highs.into_iter().rev()))))
            (stroke(series.style, series.ink, &series.paths.iter().map(line).collect::<String>()))
        }
    }

    /// Solid up to the low end of each bar's interval, pale up to its high end, with a line between.
    fn bars(&self, series: &Series) -> Markup {
        let skyline = |height: fn(&Datum) -> Option<f64>| {
            let roof = series.data().zip(&series.spans).flat_map(|(datum, &(from, to))| {
                [from, to].map(|x| (x, height(datum).unwrap_or(0.0)))
            });
            let start = series.spans.first().map(|span| (span.0, 0.0));
            let end = series.spans.last().map(|span| (span.1, 0.0));
            polyline(start.into_iter().chain(roof).chain(end).map(|(x, y)| self.at(x, y)))
        };
        html! {
            (wash(series.ink, 0.2, &skyline(|d| d.high)))
            (wash(series.ink, 0.5, &skyline(|d| d.low)))
            (stroke(Style::Thin, series.ink, &skyline(|d| d.y)))
        }
    }

    /// The frame, with the ticks and the label of x.
    pub fn x_axis(&self, label: &str, ticks: &[Tick]) -> Markup {
        let across = |tick: &Tick| self.at(tick.value, 0.0).0;
        let marks = ticks.iter().map(|tick| {
            let (x, length) = (px(across(tick)), tick.length());
            format!("M{x} {}v{length}M{x} {}v-{length}", px(self.top), px(self.bottom()))
        });
        html! {
            rect x=(px(self.left)) y=(px(self.top)) width=(px(self.width)) height=(px(self.height)) fill="none" stroke="#000" {}
            path d=(marks.collect::<String>()) stroke="#000" stroke-width="0.8" {}
            @for tick in ticks { @if let Some(label) = &tick.label {
                (text(label, across(tick), self.bottom() + 19.0, SMALL, "middle"))
            } }
            (text(label, self.left + self.width / 2.0, self.bottom() + 42.0, LARGE, "middle"))
        }
    }

    pub fn y_axis(&self, label: &str, ticks: &[Tick]) -> Markup {
        let up = |tick: &Tick| self.at(0.0, tick.value).1;
        let marks = ticks.iter().map(|tick| {
            let (y, length) = (px(up(tick)), tick.length());
            format!("M{} {y}h{length}M{} {y}h-{length}", px(self.left), px(self.right()))
        });
        html! {
            path d=(marks.collect::<String>()) stroke="#000" stroke-width="0.8" {}
            @for tick in ticks { @if let Some(label) = &tick.label {
                (text(label, self.left - 6.0, up(tick) + HALF_TEXT, SMALL, "end"))
            } }
            g transform=(format!("translate(18 {}) rotate(-90)", px(self.top + self.height / 2.0))) {
                (text(label, 0.0, 0.0, LARGE, "middle"))
            }
        }
    }

    /// Each frame shows in its turn. A viewer that does not animate shows the last.
    pub fn animation(&self, frames: &[&Series]) -> Markup {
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
