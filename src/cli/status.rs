//! `ensemble status`, and the same table for a dry run.

use super::console;
use crate::measure::with_measure;
use crate::report::table::Table;
use crate::report::words::{self, NOTHING, counted};
use crate::report::{invalid_warnings, lattices};
use crate::scan::{Case, Scan, keys};
use crate::schedule::unit::Measure;
use crate::schedule::{
    Folder, Invalid, Keep, Plan, Reader, Round, Shard, StopRequest, TimeLeft, TimingLimits,
    Workload, default_threads,
};
use anyhow::Result;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    fn read<'a, M: Measure>(scan: &'a Scan, folder: &'a Folder) -> Result<Status<'a>> {
        let reader = Reader::<M>::open(folder, scan, Keep::Records)?;
        Status::new(scan, &forecast(scan, Shard::WHOLE, &reader, default_threads()), reader)
    }
    let folder = Folder::at(&arguments.folder);
    let scan = folder.scan()?;
    let status = with_measure!(scan, read(&scan, &folder))?;
    if arguments.json { status.print_json() } else { status.print(None) }
}

/// The work that is left, after a few seconds of timing where the folder's units do not tell its cost.
pub fn forecast<M: Measure>(
    scan: &Scan,
    shard: Shard,
    reader: &Reader<M>,
    threads: usize,
) -> Workload {
    let mut workload = Plan::new(scan, shard, reader).workload;
    workload.forecast::<M>(scan, TimingLimits::of_forecast(threads), &StopRequest::default());
    workload
}

/// `3 min on one core, or 2 min on 2 threads`. The `workers` are what shares the work, with their number.
pub fn time_on_cores(time: TimeLeft, workers: Option<(usize, &str)>) -> String {
    let shared = workers.filter(|&(count, _)| count > 1).map(|(count, name)| {
        (TimeLeft { seconds: time.seconds / count as f64, ..time }, format!("{count} {name}"))
    });
    match shared.filter(|(own, _)| !own.is_lower_bound || own.seconds >= 1.0) {
        Some((own, workers)) => format!(
            "{} on one core, or {} on {workers}",
            words::time_left(time),
            words::time_left(own)
        ),
        None => format!("{} on one core", words::time_left(time)),
    }
}

struct StatusRow<'a> {
    case: &'a Case,
    round: Round,
    done: u32,
    /// With a precision, this includes a guess at the later rounds.
    left: u32,
    seconds_spent: f64,
    time_left: TimeLeft,
}

pub struct Status<'a> {
    scan: &'a Scan,
    rows: Vec<StatusRow<'a>>,
    /// Of all shards, in the rounds that are known.
    units_left: u64,
    time_left: TimeLeft,
    invalid: Vec<Invalid>,
}

impl<'a> Status<'a> {
    pub fn new<M: Measure>(scan: &'a Scan, workload: &Workload, reader: Reader<M>) -> Result<Self> {
        let (ledger, times_left) = (reader.into_ledger()?, workload.times_left());
        let row = |(k, case): (usize, &'a Case)| {
            let counts = &ledger.tally.cases[k];
            StatusRow {
                case,
                round: counts.round,
                done: counts.units_done(),
                left: workload.units_left_in(k),
                seconds_spent: counts.timed.1,
                time_left: times_left[k],
            }
        };
        let rows = scan.cases.iter().enumerate().map(row).collect();
        Ok(Self {
            scan,
            rows,
            units_left: ledger.tally.units_left(),
            time_left: workload.time_left(),
            invalid: ledger.invalid,
        })
    }

    fn done(&self) -> u64 {
        self.rows.iter().map(|row| u64::from(row.done)).sum()
    }

    fn left(&self) -> u64 {
        self.rows.iter().map(|row| u64::from(row.left)).sum()
    }

    /// With `threads`, it also says how long they would take.
    pub fn print(&self, threads: Option<usize>) -> Result<()> {
        console::print(&format!("{}\n{}\n", self.table().text(), self.summary(threads)))?;
        invalid_warnings(&self.invalid)
            .sentences(&self.scan.axes)
            .iter()
            .for_each(|warning| console::warn(warning));
        Ok(())
    }

    fn table(&self) -> Table {
        let scan = self.scan;
        let lattices = lattices(scan);
        let title = format!(
            "{}: {} on {lattices} sites, {} engine",
            scan.name,
            scan.measure().name(),
            scan.engine().name()
        );
        let mut table = Table::of(title, &self.rows)
            .named(&scan.axes, &[keys::H_B], |row| row.case)
            .column("H_b", |row| {
                if scan.measure().takes_field() {
                    row.case.setup.h_b.to_string()
                } else {
                    "searched".into()
                }
            })
            .column("done", |row| row.done)
            .column("left", |row| row.left);
        if scan.budget.precision.is_some() {
            table = table.column("precision", |row| {
                row.round.precision().map_or(NOTHING.into(), words::share)
            });
        }
        table
            .column("core time to go", |row| {
                if row.left > 0 { words::time_left(row.time_left) } else { NOTHING.into() }
            })
            .build()
    }

    fn summary(&self, threads: Option<usize>) -> String {
        let done = self.done();
        let units = done + self.left().max(self.units_left);
        let mut lines = vec![format!("{done} of {} are done.", counted(units, "unit"))];
        if self.left() == 0 {
            return lines.concat();
        }
        let tasks: usize =
            self.rows.iter().map(|row| self.scan.budget.tasks_in(row.left) as usize).sum();
        let workers = threads.map(|threads| (threads.min(tasks), "threads"));
        lines.push(format!(
            "The {} left will take {}.",
            self.left(),
            time_on_cores(self.time_left, workers)
        ));
        if self.time_left.is_lower_bound {
            lines.push("That is only a lower bound, since some units did not get far in a few seconds of timing. Set ENSEMBLE_FORECAST_SECONDS to time them for longer.".into());
        } else if done == 0 {
            lines.push("That is a forecast from a few seconds of timing, usually good to a factor of three.".into());
        }
        if let Some(precision) = self.scan.budget.precision {
            let counted = if done == 0 {
                "It is of the first round only"
            } else {
                "Later rounds are guessed at"
            };
            lines.push(format!(
                "{counted}: a point goes on until {}, or until it has {} units.",
                words::share(precision),
                self.scan.budget.replicas
            ));
        }
        lines.join("\n")
    }

    fn print_json(&self) -> Result<()> {
        let mut points = Table::of("points", &self.rows)
            .points(|row| row.case)
            .column("done", |row| row.done)
            .column("left", |row| row.left)
            .column("core_seconds_left", |row| row.time_left.seconds)
            .column("is_lower_bound", |row| row.time_left.is_lower_bound);
        if self.scan.budget.precision.is_some() {
            points = points.column("precision", |row| row.round.precision());
        }
        let mut points = points.build();
        points.append_keys(self.scan.axes.further());
        let status = json!({
            "name": self.scan.name,
            "measure": self.scan.measure(),
            "complete": self.left() == 0,
            "units": self.done() + self.left(),
            "done": self.done(),
            "left": self.left(),
            "core_seconds_spent": self.rows.iter().map(|row| row.seconds_spent).sum::<f64>(),
            "core_seconds_left": self.time_left.seconds,
            "is_lower_bound": self.time_left.is_lower_bound,
            "points": points.json(),
            "spoilt": self.invalid.iter().map(Invalid::total).sum::<u64>(),
        });
        console::print_verbatim(&format!("{status:#}\n"))
    }
}
