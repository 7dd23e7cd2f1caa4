//! `ensemble submit`: a Slurm job array that requeues itself, and a last job that reports.

use super::console::{self, quoted};
use super::options::{Source, duration};
use crate::measure::Measure;
use crate::scan::{BadInput, Scan};
use crate::schedule::{Folder, Ledger, write_atomically};
use anyhow::{Context, Result, bail};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Tasks in the job array
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..))]
    jobs: u32,
    /// Each task's time limit, in Slurm's spelling or as 8h. A task that needs longer requeues itself
    #[arg(long, default_value = "4h", value_parser = slurm_time)]
    time: Duration,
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

fn slurm_time(text: &str) -> Result<Duration, String> {
    let time = text.parse::<u32>().map_or_else(
        |_| duration(text),
        |minutes| Ok(Duration::from_secs(60 * u64::from(minutes))),
    )?;
    if time < Duration::from_secs(2) {
        Err("a task needs at least 2 s; give a longer time, such as 4h".into())
    } else {
        Ok(time)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (scan, folder) = arguments.source.open()?;
    folder.admit(&scan)?;
    with_measure!(scan, check_journal(&scan, &folder))?;
    let jobs = u64::from(arguments.jobs).min(scan.units());
    // A copy under a name of its own, so that later edits and submissions cannot reach these jobs.
    let frozen = format!("slurm/scan-{:08x}.json", crc32fast::hash(scan.to_json().as_bytes()));
    let program = std::env::current_exe().context("cannot find this program's own path")?;
    let preamble =
        format!("ensemble={}\ncd {} || exit 1", shell_path(&program)?, shell_path(&folder.path)?);
    let array = array_script(arguments, jobs, &preamble, &frozen);
    if arguments.dry_run {
        return console::print(&array);
    }
    if Command::new("sbatch").arg("--version").stdout(Stdio::null()).status().is_err() {
        bail!("{}", without_slurm(arguments, &scan, &folder, jobs));
    }

    if std::path::absolute(&folder.path)?.to_string_lossy().contains('\\') {
        bail!(BadInput("Slurm cannot write logs under a path with a backslash; choose another folder with --out".into()));
    }
    folder.adopt(&scan)?;
    let report = format!(
        "#!/bin/bash\n#SBATCH --job-name=ensemble-report\n#SBATCH --time={}\n\n{preamble}\nexec \"$ensemble\" report .\n",
        arguments.time.as_secs().div_ceil(60).min(30)
    );
    for (name, text) in [
        (frozen.as_str(), &scan.to_json()),
        ("slurm/array.sh", &array),
        ("slurm/report.sh", &report),
    ] {
        write_atomically(&folder.path.join(name), text.as_bytes())?;
    }
    let path = quoted(&folder.path.to_string_lossy());
    let array_id = sbatch(&folder, "%A_%a.log", &arguments.sbatch, "slurm/array.sh")?;
    // afterany, so that one failed task still leaves a report on the rest.
    let options = [&arguments.sbatch[..], &[format!("--dependency=afterany:{array_id}")]].concat();
    let report_id = sbatch(&folder, "report-%j.log", &options, "slurm/report.sh")
        .with_context(|| format!("job array {array_id} is submitted, but its report is not; run `ensemble report {path}` when it ends"))?;
    console::print(&format!(
        "Submitted job array {array_id} ({jobs} × {} cores) and job {report_id}, which makes the report.\n  Progress: ensemble status {path}\n  Logs:     {}\n  Cancel:   scancel {array_id} {report_id}\n",
        arguments.cpus,
        folder.path.join("slurm").display()
    ))
}

/// Finds foreign records now, not in the morning.
fn check_journal<M: Measure>(scan: &Scan, folder: &Folder) -> Result<()> {
    Ledger::<M::Record>::read(folder, scan).map(drop)
}

fn shell_path(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path)?;
    let text = absolute.to_str().ok_or_else(|| {
        BadInput(format!(
            "{} is not valid UTF-8, so a script cannot name it; choose another path",
            absolute.display()
        ))
    })?;
    Ok(quoted(text))
}

fn array_script(arguments: &Arguments, jobs: u64, preamble: &str, frozen: &str) -> String {
    let seconds = arguments.time.as_secs();
    let margin = (seconds / 10).clamp(1, 600);
    // Slurm may send its warning a minute early, which a short job cannot spare. The program's own
    // clock stops it in time; the warning covers a limit that sbatch was given separately.
    let warning = if seconds >= 600 {
        format!("#SBATCH --signal=B:USR1@{}\n", margin.min(120))
    } else {
        String::new()
    };
    format!(
        r#"#!/bin/bash
#SBATCH --job-name=ensemble
#SBATCH --array=0-{last}
#SBATCH --cpus-per-task={cpus}
#SBATCH --time={minutes}
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=slurm/%A_%a.log
{warning}
{preamble}
task="${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID"

# Slurm signals this shell, which passes it on. After SIGTERM, Slurm decides what becomes of the job.
trap 'kill -USR1 "$worker"' USR1
trap 'terminated=1; kill -TERM "$worker"' TERM
terminated=0
"$ensemble" scan {frozen} --out . --shard "$SLURM_ARRAY_TASK_ID/{jobs}" \
    --time-limit {working}s --progress-file "slurm/$task.progress" &
worker=$!
# A trap ends a wait early, so wait until the program itself has ended.
while kill -0 "$worker" 2>/dev/null; do wait "$worker"; done
wait "$worker"
status=$?

if [ "$status" -eq 75 ] && [ "$terminated" -eq 0 ]; then
    echo "Requeueing $task."
    scontrol requeue "$task" || echo "Slurm refused to requeue $task; run ensemble submit again to go on."
fi
exit "$status"
"#,
        last = jobs - 1,
        cpus = arguments.cpus,
        minutes = seconds.div_ceil(60),
        working = seconds - margin,
    )
}

/// `log` is the pattern for the log's name.
fn sbatch(folder: &Folder, log: &str, options: &[String], script: &str) -> Result<String> {
    // Slurm expands % in the whole path of a log, even in the part that is the working folder.
    let logs = std::path::absolute(folder.path.join("slurm"))?.to_string_lossy().replace('%', "%%");
    let output = Command::new("sbatch")
        .current_dir(&folder.path)
        .args(["--parsable", &format!("--output={logs}/{log}")])
        .args(options)
        .arg(script)
        .output()
        .context("cannot run sbatch")?;
    let printed = String::from_utf8_lossy(&output.stdout);
    match printed.lines().last().and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok())
    {
        Some(id) if output.status.success() => Ok(id.to_string()),
        _ => bail!(
            "sbatch gave no job for {script}: {}\n  Check --jobs, --cpus and --time against the cluster's limits. Options for sbatch go after --",
            String::from_utf8_lossy(&output.stderr).trim()
        ),
    }
}

fn without_slurm(arguments: &Arguments, scan: &Scan, folder: &Folder, jobs: u64) -> String {
    let [file, out] =
        [&arguments.source.file, &folder.path].map(|path| quoted(&path.to_string_lossy()));
    let shard = |index: u64| {
        format!(
            "  ensemble scan {file} --out {out} --engine {} --shard {index}/{jobs}\n",
            scan.physics.engine.name()
        )
    };
    let shards: String = if jobs <= 16 {
        (0..jobs).map(shard).collect()
    } else {
        format!("{}{}  …\n{}", shard(0), shard(1), shard(jobs - 1))
    };
    format!(
        "sbatch was not found, so nothing was submitted. Run these shards with any scheduler, at once or in turn:\n{shards}and then:\n  ensemble report {out}"
    )
}
