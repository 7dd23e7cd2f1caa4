//! `ensemble scan`.

use super::options::{Resources, Source};
use super::progress::Progress;
use super::{Outcome, console, report, status};
use crate::measure::Measure;
use crate::report::words::{self, counted, duration};
use crate::report::{Report, Reportable, Warnings, existing, replay_files};
use crate::scan::Scan;
use crate::schedule::{
    Checkpoints, Folder, Journal, Keep, Ledger, Plan, Pool, Reader, Shard, StopRequest, Tally,
    write_atomically,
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
        existing::admit_run::<M>(folder, scan)?;
        warn_before_run(scan);
        return status::print::<M>(scan, folder, shard, Some(job.threads)).map(|()| Outcome::Done);
    }
    let reader = match job.run::<M>()? {
        Ending::Finished(reader) => reader,
        Ending::Stopped(headway) => {
            if let Some(path) = &arguments.progress_file {
                require_progress(headway, path)?;
            }
            return Ok(Outcome::Stopped);
        }
    };
    let left = scan.units() - reader.tally().units_done();
    if job.is_task {
        console::note(&format!("Shard {}/{} is done.", shard.index, shard.count));
    } else if left == 0 {
        let results = Report::new::<M>(scan, &reader.into_ledger()?, scan.physics.thresholds);
        report::publish(scan, &results, &folder.path)?;
    } else {
        let news = format!(
            "Shard {}/{} is done. Other shards have {} left; for the results so far, run:",
            shard.index,
            shard.count,
            counted(left, "unit")
        );
        console::suggest(&news, &["ensemble", "report", &folder.path.to_string_lossy()]);
    }
    Ok(Outcome::Done)
}

/// Makes `scan` the folder's own, before its missing units run. Results that the new scan or the
/// new records would leave out of date go first.
pub fn take_over<M: Reportable>(folder: &Folder, scan: &Scan, tally: &Tally) -> Result<()> {
    folder.prepare()?;
    let last = folder.scan().ok();
    replay_files::withdraw(folder, scan, tally)?;
    if last.as_ref() != Some(scan) || !tally.is_complete() {
        let had_results = existing::withdraw::<M>(folder, last.as_ref().unwrap_or(scan))?;
        if had_results && !tally.is_complete() {
            console::note(
                "The folder's earlier results would go out of date, so they are removed. Their records stay, and `ensemble report` gives the results so far.",
            );
        }
    }
    folder.adopt(scan)
}

/// How far a shard has got: its finished units, and then the steps of its half-done ones.
type Headway = (u64, u64);

enum Ending<'a, M: Measure> {
    /// The reader has seen all that the folder holds.
    Finished(Box<Reader<'a, M>>),
    Stopped(Headway),
}

impl<'a> Job<'a> {
    /// Runs whatever is left of the shard. Returns all that the folder then holds, unless stopped.
    pub fn simulate<M: Reportable>(&self) -> Result<Option<Ledger<M::Record>>> {
        match self.run::<M>()? {
            Ending::Finished(reader) => reader.into_ledger().map(Some),
            Ending::Stopped(_) => Ok(None),
        }
    }

    fn run<M: Reportable>(&self) -> Result<Ending<'a, M>> {
        let Self { scan, folder, shard, is_task, .. } = *self;
        existing::admit_run::<M>(folder, scan)?;
        let keep = match (is_task, shard) {
            (true, _) => Keep::TallyOnly,
            (false, Shard::WHOLE) => Keep::Records,
            (false, _) => Keep::RecordsWhileFew,
        };
        let mut reader = Reader::<M>::open(folder, scan, keep)?;
        let checkpoints = Checkpoints::read(folder, scan, shard, reader.tally())?;
        let plan = Plan::new::<M>(scan, shard, reader.tally(), &checkpoints);
        let is_idle = plan.units.is_empty() && folder.scan().is_ok_and(|last| last == *scan);
        if !is_task && !is_idle {
            take_over::<M>(folder, scan, reader.tally())?;
        } else if folder.scan().is_err() {
            folder.adopt(scan)?;
        } else {
            folder.prepare()?;
        }
        checkpoints.tidy(false);
        if !plan.units.is_empty() {
            self.announce(reader.tally(), &checkpoints, &plan);
            if let Some(headway) = self.work(plan, &checkpoints, &mut reader)? {
                return Ok(Ending::Stopped(headway));
            }
            reader.catch_up()?;
        }
        Checkpoints::read(folder, scan, shard, reader.tally())?.tidy(reader.tally().is_complete());
        Ok(Ending::Finished(Box::new(reader)))
    }

    /// Runs the plan. If it is stopped first, this says how far the shard has got.
    fn work<M: Measure>(
        &self,
        mut plan: Plan,
        checkpoints: &Checkpoints,
        reader: &mut Reader<M>,
    ) -> Result<Option<Headway>> {
        let Self { scan, folder, shard, threads, stop, .. } = *self;
        let (journal, started) = (Journal::create(folder, &scan.physics, shard)?, Instant::now());
        let mut progress = Progress::new(plan.units.len() as u64, threads);
        let pool = Pool { scan, checkpoints, stop, threads };
        let saved = pool.run(&mut plan, journal, reader, |workload| progress.show(workload))?;
        drop(progress);
        let left = plan.workload.units_left();
        console::note(&format!(
            "Ran {} in {}.",
            counted(plan.units.len() as u64 - left, "unit"),
            duration(started.elapsed().as_secs_f64())
        ));
        if left == 0 {
            return Ok(None);
        }
        console::note(&format!("Stopped early, with {} left.", counted(left, "unit")));
        let earlier = |unit| checkpoints.units.get(unit).map(|saved| saved.steps);
        let unfinished = plan.units.iter().filter(|&&unit| !reader.tally().is_done(unit));
        let steps = unfinished.filter_map(|unit| saved.get(unit).copied().or(earlier(unit)));
        Ok(Some((shard.units(scan).count() as u64 - left, steps.sum())))
    }

    fn announce(&self, tally: &Tally, checkpoints: &Checkpoints, plan: &Plan) {
        let scan = self.scan;
        let resumed = plan.units.iter().filter(|unit| checkpoints.units.contains_key(unit)).count();
        let mut line = format!(
            "{}: running {} on {}",
            scan.name,
            counted(plan.units.len() as u64, "unit"),
            counted(self.threads as u64, "thread")
        );
        if tally.units_done() > 0 || resumed > 0 {
            line += &format!(
                " ({} of {} are done already, and {resumed} resume from a checkpoint)",
                tally.units_done(),
                scan.units()
            );
        }
        console::note(&format!("{line}, into {}", self.folder.path.display()));
        let spoilt = plan.units.iter().filter(|&&unit| tally.is_spoilt(unit)).count();
        if spoilt > 0 {
            console::note(&format!(
                "This redoes {} whose records a fault in an earlier release spoilt.",
                counted(spoilt as u64, "unit")
            ));
        }
        report::warn_of_damage(tally);
        if tally.damage().next().is_some() {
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
            warn_before_run(scan);
        }
    }
}

fn warn_before_run(scan: &Scan) {
    for warning in Warnings::before_run(scan).sentences() {
        console::warn(&warning);
    }
}

/// Keeps a job that requeues itself from looping for ever.
fn require_progress(headway: Headway, path: &Path) -> Result<()> {
    let before: Headway = std::fs::read(path)
        .ok()
        .and_then(|bytes| serde_json::from_slice(&bytes).ok())
        .unwrap_or_default();
    if headway <= before {
        bail!(
            "this job made no progress, so it gives up rather than requeue; submit it again with a longer --time"
        );
    }
    write_atomically(path, &serde_json::to_vec(&headway)?)
}
