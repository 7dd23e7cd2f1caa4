//! The heading and the legend. They stand above the panel, where they can cover no data.

use super::label::width;
use super::pen::{ARROW_LENGTH, HALF_TEXT, SMALL, arrow, marker, polyline, px, stroke, text};
use super::series::Naming;
use super::{Figure, Ink, Series, Style};
use maud::{Markup, html};

const LINE_HEIGHT: f64 = 19.0;
const FIRST_BASELINE: f64 = 16.0;
const GAP: f64 = 14.0;
const LINE_KEY: f64 = 20.0;
const MARKER_KEY: f64 = 10.0;

#[derive(Clone, Copy)]
enum LegendEntry<'a> {
    Series(&'a Series),
    /// Its label, and its sense as [`arrow`] takes it.
    Arrow(&'static str, f64),
}

impl LegendEntry<'_> {
    fn label(&self) -> &str {
        match self {
            Self::Series(series) => &series.label,
            Self::Arrow(label, _) => label,
        }
    }

    /// From the start of the key to the start of the label.
    fn indent(self) -> f64 {
        let is_line = matches!(self, Self::Series(series) if series.style.is_line());
        5.0 + if is_line { LINE_KEY } else { MARKER_KEY }
    }

    fn width(self) -> f64 {
        self.indent() + width(self.label(), SMALL) + GAP
    }

    fn draw(self, x: f64, baseline: f64) -> Markup {
        let (centre, middle) = (x + MARKER_KEY / 2.0, baseline - HALF_TEXT);
        let key = match self {
            Self::Arrow(_, sense) => {
                let start = (centre, middle + sense * ARROW_LENGTH / 2.0);
                stroke(Style::Thin, Ink::Black, &arrow(start, sense))
            }
            Self::Series(&Series { style, ink, .. }) => {
                let sample = match style {
                    Style::Area => format!("M{} {}h10v-10h-10z", px(x), px(baseline)),
                    _ if style.is_line() => {
                        polyline([(x, middle), (x + LINE_KEY, middle)].into_iter())
                    }
                    _ => marker(style, ink, (centre, middle)),
                };
                stroke(style, ink, &sample)
            }
        };
        html! { (key) (text(self.label(), x + self.indent(), baseline, SMALL, "start")) }
    }
}

/// A line that follows points of its own colour is their fit.
fn is_fit_of(points: &LegendEntry, line: &LegendEntry) -> bool {
    let (LegendEntry::Series(points), LegendEntry::Series(line)) = (points, line) else {
        return false;
    };
    points.style.is_marker() && line.style.is_line() && points.ink == line.ink
}

/// Each entry with its line and its distance from the left. A series and its fit have a line to
/// themselves. The others follow, in columns if they are about equally wide and need several lines.
fn arrange<'a>(entries: &[LegendEntry<'a>], room: f64) -> Vec<(LegendEntry<'a>, usize, f64)> {
    let (pairs, singles): (Vec<_>, Vec<_>) =
        entries.chunk_by(is_fit_of).partition(|group| group.len() == 2);
    let mut placed = Vec::new();
    let mut line = 0;
    let fit_column = pairs.iter().map(|pair| pair[0].width()).fold(0.0, f64::max);
    for pair in pairs {
        let fits = fit_column + pair[1].width() - GAP <= room;
        let (fit_line, x) = if fits { (line, fit_column) } else { (line + 1, pair[0].indent()) };
        placed.extend([(pair[0], line, 0.0), (pair[1], fit_line, x)]);
        line = fit_line + 1;
    }
    let singles = singles.concat();
    let total: f64 = singles.iter().map(|entry| entry.width()).sum();
    let widest = singles.iter().map(|entry| entry.width()).fold(0.0, f64::max);
    let in_columns = total - GAP > room && widest < 1.25 * total / singles.len() as f64;
    let mut x = 0.0;
    for entry in singles {
        if x > 0.0 && x + entry.width() - GAP > room {
            (line, x) = (line + 1, 0.0);
        }
        placed.push((entry, line, x));
        x += if in_columns { widest } else { entry.width() };
    }
    placed
}

/// A heading that is too wide breaks after each semicolon, and then after as few commas as it must.
fn heading_lines(heading: &str, room: f64) -> Vec<String> {
    let fits = |line: &str| width(line.trim_end(), SMALL) <= room;
    let mut lines: Vec<String> = Vec::new();
    for part in heading.split_inclusive("; ") {
        for (k, phrase) in part.split_inclusive(", ").enumerate() {
            match lines.last_mut() {
                Some(line) if fits(heading) || (k > 0 && fits(&format!("{line}{phrase}"))) => {
                    *line += phrase
                }
                _ => lines.push(phrase.into()),
            }
        }
    }
    lines
}

impl Figure {
    /// The label and the sense of each kind of arrow that the markers have.
    pub(super) fn arrows(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let marked =
            || self.series.iter().filter(|series| series.style.is_marker()).flat_map(Series::data);
        let bounds = || marked().filter(|datum| datum.y.is_none());
        let scale = self.y.scale([].into_iter());
        let arrows = [
            (bounds().any(|datum| datum.low.is_some()), "at least", 1.0),
            (bounds().any(|datum| datum.low.is_none()), "at most", -1.0),
            (marked().any(|datum| datum.y.is_some_and(|y| !scale.can_show(y))), "zero", -1.0),
        ];
        arrows.into_iter().filter(|arrow| arrow.0).map(|(_, label, sense)| (label, sense))
    }

    fn legend_entries(&self) -> Vec<LegendEntry<'_>> {
        let listed = self.series.iter().filter(|series| series.naming == Naming::Legend);
        listed
            .filter(|series| series.style != Style::Frame)
            .map(LegendEntry::Series)
            .chain(self.arrows().map(|(label, sense)| LegendEntry::Arrow(label, sense)))
            .collect()
    }

    /// The heading and the legend between `left` and `right`, and the height that they take.
    pub(super) fn legend(&self, left: f64, right: f64) -> (Markup, f64) {
        let heading = heading_lines(&self.heading, right - left);
        let placed = arrange(&self.legend_entries(), right - left);
        // An animation's clock takes a line too.
        let clock = usize::from(self.series.iter().any(|series| series.style == Style::Frame));
        let lines = heading.len() + placed.last().map_or(clock, |&(_, line, _)| line + 1);
        let baseline = |line: usize| FIRST_BASELINE + LINE_HEIGHT * line as f64;
        let markup = html! {
            @for (line, words) in heading.iter().enumerate() { (text(words, left, baseline(line), SMALL, "start")) }
            @for (entry, line, x) in placed { (entry.draw(left + x, baseline(heading.len() + line))) }
        };
        (markup, baseline(lines) - LINE_HEIGHT + 12.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_heading_keeps_every_word_within_the_room() {
        let heading = format!("{}replica 3; largest cluster:", "$H$_{b} = 0.125, ".repeat(9));
        let lines = heading_lines(&heading, 300.0);
        assert!(lines.iter().all(|line| width(line.trim_end(), SMALL) <= 300.0), "{lines:?}");
        assert_eq!(lines.concat(), heading);
        assert_eq!(heading_lines("a, b; c", 300.0), ["a, b; c"]);
    }

    #[test]
    fn a_series_and_its_fit_share_a_line_that_nothing_else_does() {
        let series = [
            ("means", Style::OpenPoints, 1),
            ("slope −1.0735 ± 0.0019", Style::Dashed, 1),
            ("medians", Style::Crosses, 2),
            ("peaks", Style::Points, 0),
            ("slope −1.0744 ± 0.0027", Style::Line, 0),
        ]
        .map(|(label, style, k)| Series::exact(label, style, Ink::Nth(k), []));
        let placed = arrange(&series.each_ref().map(LegendEntry::Series), 400.0);
        let lines: Vec<_> =
            placed.iter().map(|(entry, line, _)| (&entry.label()[..5], *line)).collect();
        assert_eq!(lines, [("means", 0), ("slope", 0), ("peaks", 1), ("slope", 1), ("media", 2)]);
    }
}
