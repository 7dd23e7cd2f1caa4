//! A run's events on standard error: a bar on a terminal and, in a log, a plain line at ever longer
//! intervals.

use super::console;
use crate::report::terminal::{StandardStream, width_of};
use crate::report::words::{self, duration};
use crate::schedule::{Stage, TimeLeft};
use crate::sort::OrderBy;
use crate::study::{Event, Point, Progress, Study};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const BAR_STEPS: f64 = 1000.0;
pub const LONGEST_BAR: usize = 40;
/// A log gets a line after this long, and then at ever longer intervals, up to the next.
pub const FIRST_LINE: Duration = Duration::from_secs(30);
pub const LONGEST_SILENCE: Duration = Duration::from_secs(1800);
/// The points whose precision is shown; the widest come first.
const POINTS_SHOWN: usize = 12;

/// The share of a run that is behind it, and a line on that.
pub fn share_and_line(progress: Progress, elapsed: Duration, threads: usize) -> (f64, String) {
    let Progress { units_done, units_left, core_seconds_left, is_lower_bound, .. } = progress;
    let seconds = elapsed.as_secs_f64();
    let seconds_left = core_seconds_left / (threads as u64).min(units_left).max(1) as f64;
    let line = format!(
        "{units_done}/{} units in {}; {} to go",
        units_done + units_left,
        duration(seconds),
        words::time_left(TimeLeft { seconds: seconds_left, is_lower_bound })
    );
    // By time, since the units of two points can differ a thousandfold.
    (1.0 / (1.0 + seconds_left / seconds), line)
}

pub struct Display {
    /// Only while units run.
    bar: Option<ProgressBar>,
    started: Instant,
    next_line: Duration,
    threads: usize,
    points: Vec<Point>,
    /// As a log last gave them.
    precisions: Vec<Option<f64>>,
}

impl Display {
    pub fn new(study: &Study, threads: usize) -> Self {
        let points = study.scan.budget.precision.map(|_| study.points()).unwrap_or_default();
        let precisions = vec![None; points.len()];
        Self {
            bar: None,
            started: Instant::now(),
            next_line: FIRST_LINE,
            threads,
            points,
            precisions,
        }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Progress(progress) => self.show_progress(progress),
            Event::Note(text) => {
                self.clear();
                console::note(text);
            }
            Event::Warning(text) => {
                self.clear();
                console::warn(text);
            }
        }
    }

    fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    fn show_progress(&mut self, progress: Progress) {
        let elapsed = self.started.elapsed();
        let (share, line) = share_and_line(progress, elapsed, self.threads);
        if std::io::stderr().is_terminal() {
            self.draw_bar(share, line, progress.precisions);
        } else if progress.precisions != self.precisions {
            let changed = self.precision_lines(progress.precisions, |k| {
                progress.precisions[k] != self.precisions[k]
            });
            console::note(&format!("{line}. Precision so far:\n{}", changed.join("\n")));
            self.precisions = progress.precisions.into();
        } else if elapsed >= self.next_line {
            console::note(&line);
            self.next_line = elapsed + elapsed.min(LONGEST_SILENCE);
        }
    }

    fn draw_bar(&mut self, share: f64, line: String, precisions: &[Option<f64>]) {
        // Each time, since the line grows and the terminal may be resized.
        let room = StandardStream::Error.width().saturating_sub(width_of(&line) + 2);
        let template = match room.min(LONGEST_BAR) {
            0 => "{wide_msg}{prefix}".into(),
            length => format!("{{bar:{length}}} {{msg}}{{prefix}}"),
        };
        let below: String = self
            .precision_lines(precisions, |_| true)
            .iter()
            .map(|line| format!("\n{line}"))
            .collect();
        let bar = self.bar.get_or_insert_with(|| ProgressBar::new(BAR_STEPS as u64));
        if let Ok(style) = ProgressStyle::with_template(&template) {
            bar.set_style(style);
        }
        bar.set_position((BAR_STEPS * share) as u64);
        bar.set_prefix(below);
        bar.set_message(line);
    }

    fn precision_lines(
        &self,
        precisions: &[Option<f64>],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<String> {
        let width = |k: usize| precisions[k].unwrap_or(f64::INFINITY);
        let mut shown: Vec<usize> = (0..precisions.len()).filter(|&k| is_wanted(k)).collect();
        shown.order_by(|&a, &b| width(b).total_cmp(&width(a)));
        let hidden = shown.drain(shown.len().min(POINTS_SHOWN)..).count();
        shown.order_by_key(|&case| case);
        let line = |k: usize| {
            format!(
                "  {:>8} at {}",
                precisions[k].map_or("none yet".into(), words::share),
                self.points[k]
            )
        };
        let rest = (hidden > 0).then(|| format!("  and {hidden} more, none of them wider"));
        shown.into_iter().map(line).chain(rest).collect()
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Says what a command is busy with, whenever a stage with no progress of its own lasts a while.
pub struct StageDisplay {
    stage: Stage,
    began: Instant,
    next_line: Duration,
}

impl StageDisplay {
    const FIRST_LINE: Duration = Duration::from_secs(2);

    pub fn new() -> Self {
        Self { stage: Stage::default(), began: Instant::now(), next_line: Self::FIRST_LINE }
    }

    /// The line that is due, if one is. They come at ever longer intervals.
    pub fn line(&mut self, stage: Stage) -> Option<String> {
        if stage != self.stage {
            *self = Self { stage, ..Self::new() };
        }
        let elapsed = self.began.elapsed();
        let text = stage.text().filter(|_| elapsed >= self.next_line)?;
        self.next_line = elapsed + elapsed.min(LONGEST_SILENCE);
        Some(format!("{text}: {} so far.", duration(elapsed.as_secs_f64())))
    }
}
