//! `ensemble status`, and the same table for a dry run.

use super::console;
use crate::measure::Measure;
use crate::report::spoilt_warnings;
use crate::report::table::{Exact, Table, row};
use crate::report::words::{NOTHING, counted, duration};
use crate::scan::{MeasureKind, Scan};
use crate::schedule::{Checkpoints, Folder, Ledger, Plan, Shard, Spoilt, Workload};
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
    let folder = Folder::at(&arguments.folder);
    let scan = folder.scan()?;
    if arguments.json {
        with_measure!(scan, print_json(&scan, &folder))
    } else {
        with_measure!(scan, print(&scan, &folder, Shard::WHOLE, None))
    }
}

fn read<M: Measure>(
    scan: &Scan,
    folder: &Folder,
    shard: Shard,
) -> Result<(Ledger<M::Record>, Workload)> {
    let ledger = Ledger::read::<M>(folder, scan)?;
    let plan = Plan::new::<M>(scan, shard, &ledger.tally, &Checkpoints::default());
    Ok((ledger, plan.workload))
}

/// With `threads`, it also says how long they would take.
pub fn print<M: Measure>(
    scan: &Scan,
    folder: &Folder,
    shard: Shard,
    threads: Option<usize>,
) -> Result<()> {
    let (ledger, workload) = read::<M>(scan, folder, shard)?;
    let (seconds, physics) = (workload.seconds_left(), &scan.physics);
    let title = format!(
        "{}: {} on {} × {} sites, {} engine",
        scan.name,
        physics.measure.name(),
        physics.lattice.width,
        physics.lattice.height,
        physics.engine.name()
    );
    let mut table = Table::new(title, "t | b | H_b | done | left | core time to go");
    for ((sample, &left), &seconds) in ledger.samples.iter().zip(&workload.left).zip(&seconds) {
        let h_b = if physics.measure == MeasureKind::Limit {
            "searched".into()
        } else {
            sample.point.h_b.to_string()
        };
        row!(
            table,
            Exact(sample.point.t),
            sample.point.b,
            h_b,
            sample.finished.len(),
            left,
            if left > 0 { duration(seconds) } else { NOTHING.into() }
        );
    }
    let (total, mut summary) = (
        seconds.iter().sum::<f64>(),
        format!("{} of {} are done.", ledger.tally.units_done(), counted(scan.units(), "unit")),
    );
    if workload.units_left() > 0 {
        let wall_time = threads.filter(|&threads| threads > 1).map(|threads| {
            format!(", or {} on {threads} threads", duration(total / threads as f64))
        });
        let basis = if ledger.tally.units_done() == 0 {
            "\nThat is a forecast, good to a factor of a few."
        } else {
            ""
        };
        summary += &format!(
            "\nThe {} left will take {} on one core{}.{basis}",
            workload.units_left(),
            duration(total),
            wall_time.unwrap_or_default()
        );
    }
    console::print(&format!("{}\n{summary}\n", table.text()))?;
    spoilt_warnings(scan, &ledger.spoilt).iter().for_each(|warning| console::warn(warning));
    Ok(())
}

fn print_json<M: Measure>(scan: &Scan, folder: &Folder) -> Result<()> {
    let (ledger, workload) = read::<M>(scan, folder, Shard::WHOLE)?;
    let seconds = workload.seconds_left();
    let mut points = Table::new("points", "t | b | h_b | done | left | core_seconds_left");
    for ((sample, &left), &seconds) in ledger.samples.iter().zip(&workload.left).zip(&seconds) {
        row!(points, sample.point, sample.finished.len(), left, seconds);
    }
    let status = json!({
        "name": scan.name,
        "measure": scan.physics.measure,
        "complete": workload.units_left() == 0,
        "units": scan.units(),
        "done": ledger.tally.units_done(),
        "left": workload.units_left(),
        "core_seconds_spent": ledger.tally.done.iter().map(|(_, seconds)| seconds).sum::<f64>(),
        "core_seconds_left": seconds.iter().sum::<f64>(),
        "points": points.json(),
        "spoilt": ledger.spoilt.iter().map(Spoilt::total).sum::<u64>(),
    });
    console::print_verbatim(&format!("{status:#}\n"))
}
