//! `ensemble paper`.

use super::options::Resources;
use super::scan::Job;
use super::{Outcome, console};
use crate::paper;
use crate::report::{Report, Reportable};
use crate::schedule::{Shard, StopRequest};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write; each scan gets a results folder under DIR/scans
    #[arg(long, value_name = "DIR", default_value = "results/reproduction")]
    out: PathBuf,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let (stop, threads) =
        (StopRequest::listen(arguments.resources.time_limit)?, arguments.resources.threads());
    let mut runs = Vec::new();
    for (scan, folder) in paper::scans(&arguments.out)? {
        folder.admit(&scan)?;
        let job = Job {
            scan: &scan,
            folder: &folder,
            shard: Shard::WHOLE,
            threads,
            stop: &stop,
            is_task: false,
        };
        let Some(report) = with_measure!(scan, complete(&job))? else {
            return Ok(Outcome::Stopped);
        };
        runs.push(paper::Run { scan, folder, report });
    }
    console::note("Replaying the replicas of Figs. 2 and 11, and drawing.");
    console::print(&paper::write(&arguments.out, &runs)?)?;
    console::note(&format!("Wrote {}.", arguments.out.join("index.html").display()));
    Ok(Outcome::Done)
}

/// Runs a scan and writes its report. `None` if it was stopped.
fn complete<M: Reportable>(job: &Job) -> Result<Option<Report>> {
    let Some(ledger) = job.simulate::<M>()? else { return Ok(None) };
    let (report, provenance) = Report::new::<M>(job.scan, &ledger, job.scan.physics.thresholds);
    report.write(&job.folder.path, job.scan, &provenance).map(|()| Some(report))
}
