//! `ensemble submit`: a Slurm job array that requeues itself, and a last job that reports.

mod options;
mod scripts;
mod slurm;

use super::options::Source;
use super::time::TimeLimit;
use super::{console, status};
use crate::measure::with_measure;
use crate::report::terminal::StandardStream;
use crate::report::words::counted;
use crate::report::{Reportable, existing};
use crate::scan::{BadInput, Scan};
use crate::schedule::{Folder, Keep, Reader, Shard, admit, default_threads, write_atomically};
use crate::study::{restart_warnings, take_over};
use anyhow::{Context, Result, bail};
use options::{Role, SbatchOptions};
use scripts::{Scripts, report_megabytes};
use slurm::{ARRAY_SCRIPT, REPORT_SCRIPT, Sbatch, Submitted};
use std::path::Path;

/// Without Slurm, the commands of more shards than this are not all shown.
const SHARDS_LISTED: u64 = 16;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Tasks in the job array
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..))]
    jobs: u32,
    /// Run at most this many tasks at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    throttle: Option<u32>,
    /// Each task's time limit, in Slurm's spelling or as 8h. A task that needs longer requeues itself
    #[arg(long, default_value = "4h", value_parser = TimeLimit::parse_for_slurm, allow_negative_numbers = true)]
    time: TimeLimit,
    /// Cores for each task
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    cpus: u32,
    /// Print the script; write and submit nothing
    #[arg(long)]
    dry_run: bool,
    /// Options for sbatch, such as --partition=long
    #[arg(last = true)]
    sbatch: Vec<String>,
}

pub fn run(arguments: &Arguments, launcher: Option<&Path>) -> Result<()> {
    let options = SbatchOptions::read(&arguments.sbatch)?;
    let (scan, folder) = arguments.source.open()?;
    let scripts = Scripts::new(arguments, &folder, launcher)?;
    let sbatch = Sbatch { folder: &folder, options: &options };
    with_measure!(scan, submit(arguments, &scan, &scripts, &sbatch))
}

fn submit<M: Reportable>(
    arguments: &Arguments,
    scan: &Scan,
    scripts: &Scripts,
    sbatch: &Sbatch,
) -> Result<()> {
    let folder = sbatch.folder;
    // This finds foreign records now, not in the morning.
    let mut reader = admit::<M>(folder, scan, Keep::TallyOnly)?;
    existing::admit_run::<M>(folder, scan)?;
    for warning in restart_warnings(scan, &reader.restart_cases()?) {
        console::warn(&warning);
    }
    let jobs = u64::from(arguments.jobs).min(scan.most_tasks());
    // A copy under a name of its own, so that later edits and submissions cannot reach these jobs.
    let frozen = format!("slurm/scan-{:08x}.json", scan.checksum());
    let array_script = scripts.array(jobs, &frozen);
    let tell_forecast = |reader: &Reader<M>| {
        let workload = status::forecast(scan, Shard::WHOLE, reader, default_threads());
        let cores = (jobs * u64::from(arguments.cpus)).min(scan.most_tasks()) as usize;
        let time = status::time_on_cores(workload.time_left(), Some((cores, "cores")));
        let round =
            if scan.budget.precision.is_some() { ", before any further rounds" } else { "" };
        if workload.units_left() > 0 {
            console::note(&format!("Timed on this machine, the work will take {time}{round}."));
        }
        M::suggestions(&workload).iter().for_each(|sentence| console::note(sentence));
    };
    if arguments.dry_run {
        tell_forecast(&reader);
        console::note(&format!("Each task's time limit is {}.", arguments.time));
        return console::print_verbatim(&array_script);
    }
    if !slurm::is_installed() {
        bail!("{}", without_slurm(arguments, scan, folder, jobs));
    }
    if std::path::absolute(&folder.path)?.to_string_lossy().contains('\\') {
        bail!(BadInput("Slurm cannot write logs under a path with a backslash; choose another folder with --out".into()));
    }
    if sbatch.options.has(Role::TestOnly) {
        let verdict = sbatch.test(&array_script)?;
        return console::print(&format!("{verdict}\nThat was a test: nothing was submitted.\n"));
    }

    if !sbatch.options.has(Role::Quiet) {
        tell_forecast(&reader);
    }
    folder.prepare()?;
    folder.keep_maps(scan)?;
    write_atomically(&folder.path.join(frozen), scan.to_json_leading("../").as_bytes())?;
    write_atomically(&folder.path.join(ARRAY_SCRIPT), array_script.as_bytes())?;
    let array = sbatch.array()?;
    let array_limit = array.exceeded_limit(sbatch.options.least_minutes().is_some());
    if let Some(limit) = &array_limit {
        console::warn(&format!(
            "The tasks will not start: Slurm holds them for {limit}. Cancel them, and submit again with a shorter --time, fewer --cpus or another partition; `sinfo` gives each partition's limit."
        ));
    }
    // Only now, so that a submission which Slurm refuses leaves the folder's results alone.
    let report = take_over::<M>(folder, scan, reader.tally())
        .inspect(|note| {
            if let Some(note) = note {
                console::note(note);
            }
        })
        .and_then(|_| submit_report(sbatch, scripts, report_megabytes::<M>(scan), &array))
        .with_context(|| {
            let path = console::quoted(&folder.path.to_string_lossy());
            format!("job array {} is submitted, but its report is not; run `ensemble report {path}` when it ends", array.id)
        })?;
    if report.has_failed {
        bail!(
            "the report's job {} failed; see its log in {}",
            report.id,
            folder.path.join("slurm").display()
        );
    }
    if array_limit.is_none()
        && let Some(limit) = report.exceeded_limit(false)
    {
        console::warn(&format!(
            "The report's job {} will not start: Slurm holds it for {limit}. Cancel it, and run `ensemble report {}` yourself when the tasks have ended.",
            report.id,
            console::quoted(&folder.path.to_string_lossy())
        ));
    }
    if sbatch.options.has(Role::Quiet) {
        return Ok(());
    }
    announce(arguments, sbatch, jobs, &array, &report)
}

fn submit_report(
    sbatch: &Sbatch,
    scripts: &Scripts,
    megabytes: u64,
    array: &Submitted,
) -> Result<Submitted> {
    let attempt = |megabytes: Option<u64>| {
        let script = scripts.report(megabytes, sbatch.options.least_minutes());
        write_atomically(&sbatch.folder.path.join(REPORT_SCRIPT), script.as_bytes())?;
        sbatch.report(array, megabytes.is_none())
    };
    // Some clusters take no requests for memory, or insist on some size. They did take the tasks'.
    attempt(Some(megabytes)).or_else(|_| {
        let report = attempt(None)?;
        console::note(&format!(
            "Slurm refused the report's own request, for {megabytes} MB, so it gets what a task gets."
        ));
        Ok(report)
    })
}

fn announce(
    arguments: &Arguments,
    &Sbatch { folder, options }: &Sbatch,
    jobs: u64,
    array: &Submitted,
    report: &Submitted,
) -> Result<()> {
    let tasks = if options.has(Role::Cores) {
        counted(jobs, "task")
    } else {
        format!("{jobs} × {}", counted(arguments.cpus, "core"))
    };
    let throttle = arguments.throttle.map_or(String::new(), |most| format!(", {most} at a time"));
    console::print(&format!(
        "Submitted job array {} ({tasks}{throttle}) and job {}, which makes the report.\nEach task's time limit is {}.\n",
        array.id, report.id, arguments.time
    ))?;
    let cluster = array.cluster_option().map_or(String::new(), |option| option + " ");
    console::print_verbatim(&format!(
        "  Progress: ensemble status {}\n  Logs:     {}\n  Cancel:   scancel {cluster}{} {}\n",
        console::quoted(&folder.path.to_string_lossy()),
        folder.path.join("slurm").display(),
        array.id,
        report.id
    ))
}

fn without_slurm(arguments: &Arguments, scan: &Scan, folder: &Folder, jobs: u64) -> String {
    let [file, out] = [&arguments.source.file, &folder.path].map(|path| path.to_string_lossy());
    let shard = |index: u64| {
        let (engine, shard) = (scan.engine().name(), format!("{index}/{jobs}"));
        let words =
            ["ensemble", "scan", &file, "--out", &out, "--engine", engine, "--shard", &shard];
        console::command(&words, StandardStream::Error) + "\n"
    };
    let shards: String = if jobs <= SHARDS_LISTED {
        (0..jobs).map(shard).collect()
    } else {
        format!("{}{}  …\n{}", shard(0), shard(1), shard(jobs - 1))
    };
    format!(
        "sbatch was not found, so nothing was submitted. Run these shards with any scheduler, at once or in turn:\n{shards}and then:\n{}",
        console::command(&["ensemble", "report", &out], StandardStream::Error)
    )
}
