//! Laying a figure out on its page.

use super::axis::Scale;
use super::label::width;
use super::panel::Panel;
use super::pen::{SMALL, px};
use super::rows::Rows;
use super::tags::Tags;
use super::{Figure, Series, Style};
use maud::{Markup, html};

const WIDTH: f64 = 480.0;
const PANEL_HEIGHT: f64 = 290.0;
/// Room for the label of y, to the left of its ticks' labels.
const LEFT_MARGIN: f64 = 40.0;
/// Room for half of a tick's label.
const RIGHT_MARGIN: f64 = 22.0;
const BOTTOM_MARGIN: f64 = 52.0;
/// No text comes nearer than this to the right edge.
const EDGE: f64 = 6.0;
/// Along x, each tick's label gets about this much room.
const TICK_PITCH: f64 = 56.0;
/// Arrows and marks on the axis need this share of the panel's height beyond the data.
const ARROW_ROOM: f64 = 0.05;

impl Figure {
    pub(super) fn scales(&self) -> (Scale, Scale) {
        let shown = || {
            self.series.iter().filter(|series| !series.is_guide && series.style != Style::Absent)
        };
        let across = self.series.iter().filter(|series| !series.is_guide).flat_map(|series| {
            let edges = series.spans.iter().flat_map(|&(from, to)| [from, to]);
            series.data().map(|datum| datum.x).chain(edges)
        });
        let y = self
            .y
            .scale(shown().flat_map(Series::data).flat_map(|d| [d.y, d.low, d.high]).flatten());
        let marked = self.series.iter().filter(|series| !series.style.is_line());
        let has_arrows =
            marked.flat_map(Series::data).any(|d| d.y.is_none_or(|at| !y.can_show(at)));
        (self.x.scale(across), if has_arrows { y.widened(ARROW_ROOM) } else { y })
    }

    /// `owner` is plain text that names where the figure comes from.
    pub fn svg(&self, owner: &str) -> Markup {
        let (x, y) = self.scales();
        let (rows, tags, aspect) = (Rows::of(self), Tags::of(self, y), y.span() / x.span());
        let y_ticks = match rows {
            Some(_) => Vec::new(),
            None if self.true_to_scale => y.ticks((10.0 * aspect).clamp(4.0, 7.0)),
            None => y.ticks(7.0),
        };
        let tick_labels =
            y_ticks.iter().filter_map(|tick| Some(width(tick.label.as_ref()?, SMALL)));
        let left = LEFT_MARGIN
            + tick_labels.chain(rows.as_ref().map(Rows::label_width)).fold(16.0, f64::max);
        let (legend, legend_height) = self.legend(left, WIDTH - EDGE);
        let (above, beside) = rows.as_ref().map_or(tags.margins(), Rows::margins);
        let room = WIDTH - left - RIGHT_MARGIN.max(beside + EDGE);
        let (width, height) = match &rows {
            Some(rows) => (room, rows.height()),
            None if self.true_to_scale => (room.min(room / aspect), room.min(room * aspect)),
            None => (room, PANEL_HEIGHT),
        };
        let panel = Panel { x, y, left, top: legend_height + above, width, height };
        let panel_of =
            |series: &Series| rows.as_ref().map_or(panel, |rows| rows.panel_of(&panel, series));

        let (frames, still): (Vec<&Series>, Vec<&Series>) =
            self.series.iter().partition(|series| series.style == Style::Frame);
        let (full_height, clip) =
            (px(panel.bottom() + BOTTOM_MARGIN), format!("clip-{}", self.name));
        html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("0 0 {WIDTH} {full_height}")) width=(WIDTH) height=(full_height) role="img"
                font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" stroke-linejoin="round" {
                title { (owner) ": " (self.caption) }
                rect width="100%" height="100%" fill="#fff" {}
                clipPath id=(clip) { rect x=(px(left)) y=(px(panel.top)) width=(px(width)) height=(px(height)) {} }
                @if let Some(rows) = &rows { (rows.draw(&panel)) }
                g clip-path=(format!("url(#{clip})")) { @for series in still { (panel_of(series).draw(series)) } }
                (panel.animation(&frames))
                (tags.draw(&panel))
                (panel.x_axis(&self.x.label, &self.x.ticks(&x, (width / TICK_PITCH).max(3.0))))
                (panel.y_axis(if rows.is_some() { &self.parameter } else { &self.y.label }, &y_ticks))
                (legend)
            }
        }
    }
}
