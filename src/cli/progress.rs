//! A bar on a terminal; in a log, a plain line at ever longer intervals.

use super::console;
use crate::report::terminal::{Stream, width_of};
use crate::report::words::duration;
use crate::schedule::Workload;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const BAR_STEPS: f64 = 1000.0;
const LONGEST_BAR: usize = 40;

pub struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    next_line: Duration,
    units: u64,
    threads: usize,
}

impl Progress {
    pub fn new(units: u64, threads: usize) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| ProgressBar::new(BAR_STEPS as u64));
        Self { bar, started: Instant::now(), next_line: Duration::from_secs(30), units, threads }
    }

    pub fn show(&mut self, workload: &Workload) {
        let (left, elapsed) = (workload.units_left(), self.started.elapsed());
        let seconds_left = workload.seconds_left().iter().sum::<f64>()
            / (self.threads as u64).min(left).max(1) as f64;
        let line = format!(
            "{}/{} units in {}; {} to go",
            self.units - left,
            self.units,
            duration(elapsed.as_secs_f64()),
            duration(seconds_left)
        );
        if let Some(bar) = &self.bar {
            // Each time, since the line grows and the terminal may be resized.
            let room = Stream::Error.width().saturating_sub(width_of(&line) + 2);
            let template = match room.min(LONGEST_BAR) {
                0 => "{wide_msg}".into(),
                length => format!("{{bar:{length}}} {{msg}}"),
            };
            if let Ok(style) = ProgressStyle::with_template(&template) {
                bar.set_style(style);
            }
            // By time, since the units of two points can differ a thousandfold.
            bar.set_position((BAR_STEPS / (1.0 + seconds_left / elapsed.as_secs_f64())) as u64);
            bar.set_message(line);
        } else if elapsed >= self.next_line {
            console::note(&line);
            self.next_line = elapsed + elapsed.min(Duration::from_secs(1800));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
