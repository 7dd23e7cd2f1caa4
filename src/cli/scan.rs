//! `ensemble scan`.

use super::options::{Resources, Source};
use super::progress::Progress;
use super::{Outcome, console, report, status};
use crate::measure::Measure;
use crate::report::words::{self, counted, duration};
use crate::report::{Reportable, Warnings};
use crate::scan::Scan;
use crate::schedule::{
    Checkpoints, Folder, Journal, Ledger, Plan, Pool, Shard, StopRequest, write_atomically,
};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    resources: Resources,
    /// Run only share I of N, with I from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// List the points and estimate the cost; run and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Run as a task of `submit`, and exit 1 instead of 75 if no further than when FILE was written
    #[arg(long, value_name = "FILE", hide = true)]
    progress_file: Option<PathBuf>,
}

/// One run of a scan's units.
pub struct Job<'a> {
    pub scan: &'a Scan,
    pub folder: &'a Folder,
    pub shard: Shard,
    pub threads: usize,
    pub stop: &'a StopRequest,
    /// A submitted task leaves the folder's scan and results alone: a later submission may own them.
    pub is_task: bool,
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let stop = StopRequest::listen(arguments.resources.time_limit)?;
    let (scan, folder) = arguments.source.open()?;
    folder.admit(&scan)?;
    let job = Job {
        scan: &scan,
        folder: &folder,
        shard: arguments.shard.unwrap_or(Shard::WHOLE),
        threads: arguments.resources.threads(),
        stop: &stop,
        is_task: arguments.progress_file.is_some(),
    };
    with_measure!(scan, run_job(&job, arguments))
}

fn run_job<M: Reportable>(job: &Job, arguments: &Arguments) -> Result<Outcome> {
    let Job { scan, folder, shard, .. } = *job;
    if arguments.dry_run {
        Warnings::before_run(scan).sentences().iter().for_each(|warning| console::warn(warning));
        return status::print::<M>(scan, folder, shard, Some(job.threads)).map(|()| Outcome::Done);
    }
    let Some(ledger) = job.simulate::<M>()? else {
        if let Some(path) = &arguments.progress_file {
            require_progress::<M>(job, path)?;
        }
        return Ok(Outcome::Stopped);
    };
    if job.is_task {
        console::note(&format!("Shard {}/{} is done.", shard.index, shard.count));
    } else if ledger.units_done() == scan.units() {
        report::publish::<M>(scan, &ledger, scan.physics.thresholds, &folder.path)?;
    } else {
        let (left, path) = (
            counted(scan.units() - ledger.units_done(), "unit"),
            console::quoted(&folder.path.to_string_lossy()),
        );
        console::note(&format!(
            "Shard {}/{} is done. Other shards have {left} left; for the results so far, run: ensemble report {path}",
            shard.index, shard.count
        ));
    }
    Ok(Outcome::Done)
}

impl Job<'_> {
    /// Runs whatever is left of the shard. Returns all that the folder then holds, unless stopped.
    pub fn simulate<M: Measure>(&self) -> Result<Option<Ledger<M::Record>>> {
        let Self { scan, folder, shard, threads, stop, is_task } = *self;
        let mut ledger = Ledger::read(folder, scan)?;
        if !is_task || folder.scan().is_err() {
            folder.adopt(scan)?;
        }
        let checkpoints = Checkpoints::read(folder, scan, &ledger)?;
        checkpoints.tidy(false);
        let mut plan = Plan::new::<M>(scan, shard, &ledger, &checkpoints);
        if !plan.units.is_empty() {
            self.announce(&ledger, &checkpoints, &plan);
            drop(ledger);
            let (journal, started) =
                (Journal::create(folder, &scan.physics, shard)?, Instant::now());
            let mut progress = Progress::new(plan.units.len() as u64, threads);
            Pool { scan, checkpoints: &checkpoints, stop, threads }.run::<M>(
                &mut plan,
                journal,
                |workload| progress.show(workload),
            )?;
            drop(progress);
            let left = plan.workload.units_left();
            console::note(&format!(
                "Ran {} in {}.",
                counted(plan.units.len() as u64 - left, "unit"),
                duration(started.elapsed().as_secs_f64())
            ));
            if left > 0 {
                console::note(&format!("Stopped early, with {} left.", counted(left, "unit")));
                return Ok(None);
            }
            ledger = Ledger::read(folder, scan)?;
        }
        Checkpoints::read(folder, scan, &ledger)?.tidy(ledger.units_done() == scan.units());
        Ok(Some(ledger))
    }

    fn announce<R>(&self, ledger: &Ledger<R>, checkpoints: &Checkpoints, plan: &Plan) {
        let scan = self.scan;
        let resumed = plan.units.iter().filter(|unit| checkpoints.units.contains_key(unit)).count();
        let mut line = format!(
            "{}: running {} on {}",
            scan.name,
            counted(plan.units.len() as u64, "unit"),
            counted(self.threads as u64, "thread")
        );
        if ledger.units_done() > 0 || resumed > 0 {
            line += &format!(
                " ({} of {} are done already, and {resumed} resume from a checkpoint)",
                ledger.units_done(),
                scan.units()
            );
        }
        console::note(&format!("{line}, into {}", self.folder.path.display()));
        report::warn_of_damage(ledger);
        if !ledger.damage.is_empty() {
            let names = plan.units.iter().take(5).map(|unit| {
                format!(
                    "replica {} at {}",
                    unit.index,
                    words::point(scan.points[unit.point as usize])
                )
            });
            let more = if plan.units.len() > 5 { "; and the rest" } else { "" };
            console::warn(&format!(
                "Redoing every unit that has no intact record: {}{more}.",
                names.collect::<Vec<_>>().join("; ")
            ));
        }
        for path in &checkpoints.unusable {
            console::warn(&format!(
                "{} is damaged or from another release, so its half-done units restart.",
                path.display()
            ));
        }
        // The report repeats these, but that may be a night away.
        if plan.workload.seconds_left().iter().sum::<f64>() > 60.0 {
            Warnings::before_run(scan)
                .sentences()
                .iter()
                .for_each(|warning| console::warn(warning));
        }
    }
}

/// Keeps a job that requeues itself from looping for ever.
fn require_progress<M: Measure>(job: &Job, path: &Path) -> Result<()> {
    let ledger = Ledger::<M::Record>::read(job.folder, job.scan)?;
    let checkpoints = Checkpoints::read(job.folder, job.scan, &ledger)?;
    let done = job.shard.units(job.scan).filter(|&unit| ledger.is_done(unit)).count() as u64;
    let steps: u64 = job
        .shard
        .units(job.scan)
        .filter_map(|unit| checkpoints.units.get(&unit))
        .map(|saved| saved.steps)
        .sum();
    let before: (u64, u64) = std::fs::read(path)
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default();
    if (done, steps) <= before {
        bail!(
            "this job made no progress, so it gives up rather than requeue; submit it again with a longer --time"
        );
    }
    write_atomically(path, &serde_json::to_vec(&(done, steps))?)
}
