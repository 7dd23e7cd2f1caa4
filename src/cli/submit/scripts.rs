//! The two batch scripts.

use super::Arguments;
use crate::cli::console::quoted;
use crate::report::Reportable;
use crate::scan::{BadInput, MAX_UNITS, Scan};
use crate::schedule::Folder;
use anyhow::{Context, Result};
use std::path::Path;

/// A task stops a tenth of its limit early, but by no more seconds than this.
const LONGEST_MARGIN: u64 = 600;
/// Slurm may send its warning a minute early, which a job of fewer seconds cannot spare.
const SHORTEST_WARNED: u64 = 600;
const LONGEST_WARNING: u64 = 120;
/// The largest scan is reported in a few minutes.
const REPORT_MINUTES: u64 = 30;

pub struct Scripts<'a> {
    arguments: &'a Arguments,
    /// Finds the program and the folder.
    preamble: String,
}

impl<'a> Scripts<'a> {
    pub fn new(arguments: &'a Arguments, folder: &Folder, launcher: Option<&Path>) -> Result<Self> {
        let program = launcher.map_or_else(std::env::current_exe, |script| Ok(script.into()));
        let program = program.context("cannot find this program's own path")?;
        let (program, folder) = (shell_path(&program)?, shell_path(&folder.path)?);
        Ok(Self { arguments, preamble: format!("ensemble={program}\ncd {folder} || exit 1") })
    }

    /// `frozen` is the scan's path in the folder.
    pub fn array(&self, jobs: u64, frozen: &str) -> String {
        let Arguments { time, cpus, throttle, .. } = *self.arguments;
        let seconds = time.duration().map(|limit| limit.as_secs());
        let margin = seconds.map_or(LONGEST_MARGIN, |limit| (limit / 10).clamp(1, LONGEST_MARGIN));
        // The program's own clock stops it in time; the warning covers a limit that is lowered later.
        let warning = if seconds.is_none_or(|limit| limit >= SHORTEST_WARNED) {
            format!("#SBATCH --signal=B:USR1@{}\n", margin.min(LONGEST_WARNING))
        } else {
            String::new()
        };
        format!(
            r#"#!/bin/bash
#SBATCH --job-name=ensemble
#SBATCH --array=0-{last}{throttle}
#SBATCH --cpus-per-task={cpus}
#SBATCH --time={minutes}
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=slurm/%A_%a.log
{warning}
{preamble}
task="${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID"

# Slurm signals this shell, which tells the program to save.
# A warning means "requeue", and the rest mean "end".
ended=0 worker=
save() {{ signalled=1; kill -USR1 "$worker" 2>/dev/null; }}
trap save USR1 USR2 ALRM VTALRM XCPU
trap 'ended=1; save' TERM HUP INT QUIT
"$ensemble" scan {frozen} --out . \
    --shard "$SLURM_ARRAY_TASK_ID/{jobs}"{time_limit} \
    --progress-file "slurm/$task.progress" &
worker=$!

# A signal cuts a wait short. POSIX gives a status only once.
while :; do
    signalled=0 status=0
    wait "$worker" || status=$?
    [ "$signalled" -eq 1 ] && [ "$status" -gt 128 ] || break
done

if [ "$status" -eq 75 ] && [ "$ended" -eq 0 ]; then
    echo "Requeueing $task."
    # The job is on this cluster, whichever were asked for.
    unset SLURM_CLUSTERS
    scontrol requeue "$task" ||
        echo "Slurm refused to requeue $task;" \
            "run ensemble submit again to go on."
fi
exit "$status"
"#,
            last = jobs - 1,
            throttle = throttle.map_or(String::new(), |most| format!("%{most}")),
            minutes = time.minutes().map_or("UNLIMITED".into(), |minutes| minutes.to_string()),
            preamble = self.preamble,
            time_limit =
                seconds.map_or(String::new(), |limit| format!(" --time-limit {}s", limit - margin)),
        )
    }

    /// `least_minutes` is the shortest limit that the tasks accept.
    pub fn report(&self, megabytes: Option<u64>, least_minutes: Option<u64>) -> String {
        let of_tasks = least_minutes.or(self.arguments.time.minutes());
        format!(
            "#!/bin/bash\n#SBATCH --job-name=ensemble-report\n#SBATCH --time={}\n{}\n{}\nexec \"$ensemble\" report .\n",
            // No longer than the tasks, so that it fits any partition that they fit.
            of_tasks.map_or(REPORT_MINUTES, |own| own.min(REPORT_MINUTES)),
            megabytes.map_or(String::new(), |megabytes| format!("#SBATCH --mem={megabytes}M\n")),
            self.preamble
        )
    }
}

/// About twice the most that a report on `scan` holds in memory.
pub fn report_megabytes<M: Reportable>(scan: &Scan) -> u64 {
    const PROGRAM: u64 = 200 << 20;
    /// Its rows in every table, of which a `kinetics` point's time series are most.
    const POINT: u64 = 768 << 10;
    let units = u64::from(scan.budget.replicas).min(MAX_UNITS / scan.cases.len() as u64);
    let bytes: u64 = scan.cases.iter().map(|case| POINT + M::report_bytes(case, units)).sum();
    (PROGRAM + bytes).div_ceil(1 << 20)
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
