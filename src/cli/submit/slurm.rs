//! Calls to Slurm's own commands.

use super::options::{Role, SbatchOptions};
use crate::cli::console;
use crate::schedule::Folder;
use anyhow::{Context, Result, bail};
use std::io::Write;
use std::process::{Command, Output, Stdio};

pub const ARRAY_SCRIPT: &str = "slurm/array.sh";
pub const REPORT_SCRIPT: &str = "slurm/report.sh";

const ARRAY_ROLES: [Role; 6] =
    [Role::Shared, Role::Clusters, Role::ArrayOnly, Role::LeastTime, Role::Size, Role::Cores];
const ADVICE: &str =
    "Check --jobs, --cpus and --time against the cluster's limits. Options for sbatch go after --";

/// A job that Slurm has accepted.
pub struct Submitted {
    pub id: u64,
    /// Named only if a cluster was chosen. The same number means another job on any other.
    cluster: Option<String>,
    /// Whether sbatch waited for the job, and saw it fail.
    pub has_failed: bool,
}

impl Submitted {
    /// What makes any of Slurm's commands look where this job is.
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|name| format!("--clusters={name}"))
    }

    /// Slurm accepts a job that is over one of its limits, and leaves it pending for ever. This is
    /// its name for that limit. A job that `may_be_shortened` is fitted to its partition's time limit.
    pub fn exceeded_limit(&self, may_be_shortened: bool) -> Option<String> {
        let mut squeue = Command::new("squeue");
        // The user's own filters could hide the job.
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"SQUEUE_") {
                squeue.env_remove(name);
            }
        }
        let queue = squeue
            .args(self.cluster_option())
            .args(["--noheader", "--format=%r", &format!("--jobs={}", self.id)])
            .output();
        let reasons = String::from_utf8(queue.ok()?.stdout).ok()?;
        let is_for_ever = |reason: &&str| {
            // Slurm says PartitionConfig until it has worked out which of the partition's limits it is.
            let may_be_time = ["PartitionTimeLimit", "PartitionConfig"].contains(reason);
            (may_be_time && !may_be_shortened)
                || ["PartitionNodeLimit", "MaxMemPerLimit"].contains(reason)
                || reason.contains("PerJob")
        };
        reasons.lines().find(is_for_ever).map(String::from)
    }
}

pub fn is_installed() -> bool {
    Command::new("sbatch").arg("--version").stdout(Stdio::null()).status().is_ok()
}

pub struct Sbatch<'a> {
    pub folder: &'a Folder,
    pub options: &'a SbatchOptions,
}

impl Sbatch<'_> {
    pub fn array(&self) -> Result<Submitted> {
        self.submit(self.command(&ARRAY_ROLES), "%A_%a.log", ARRAY_SCRIPT)
    }

    /// With `sized_as_a_task`, it also takes what the user asked for each task.
    pub fn report(&self, array: &Submitted, sized_as_a_task: bool) -> Result<Submitted> {
        let mut roles = vec![Role::Shared, Role::Wait];
        if array.cluster.is_none() {
            roles.push(Role::Clusters);
        }
        if sized_as_a_task {
            roles.push(Role::Size);
        }
        let mut command = self.command(&roles);
        // afterany, so that one failed task still leaves a report on the rest.
        command.args(array.cluster_option()).arg(format!("--dependency=afterany:{}", array.id));
        self.submit(command, "report-%j.log", REPORT_SCRIPT)
    }

    /// Asks when the array would start, and leaves the folder alone.
    pub fn test(&self, script: &str) -> Result<String> {
        let mut file = tempfile::NamedTempFile::new().context("cannot write a temporary script")?;
        file.write_all(script.as_bytes())?;
        let output = run(self.command(&ARRAY_ROLES).arg("--test-only").arg(file.path()))?;
        if !output.status.success() {
            bail!("sbatch would refuse the job array: {}\n  {ADVICE}", remarks(&output));
        }
        Ok(remarks(&output))
    }

    fn command(&self, roles: &[Role]) -> Command {
        let mut command = Command::new("sbatch");
        command.args(self.options.words(roles));
        for variable in self.options.variables_beyond(roles) {
            command.env_remove(variable);
        }
        command
    }

    /// `log` is the pattern for the log's name.
    fn submit(&self, mut command: Command, log: &str, script: &str) -> Result<Submitted> {
        // Slurm expands % in the whole path of a log, even in the part that is the working folder.
        let logs = std::path::absolute(self.folder.path.join("slurm"))?;
        let log = format!("--output={}/{log}", logs.to_string_lossy().replace('%', "%%"));
        let output =
            run(command.current_dir(&self.folder.path).args(["--parsable", &log, script]))?;
        let has_failed = !output.status.success();
        // A site's wrapper may print lines of its own, before the job's or after.
        let job = String::from_utf8_lossy(&output.stdout).lines().rev().find_map(|line| {
            let (id, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
            let cluster = (!cluster.is_empty()).then(|| cluster.into());
            Some(Submitted { id: id.parse().ok()?, cluster, has_failed })
        });
        let remarks = remarks(&output);
        let Some(job) = job else {
            bail!("sbatch gave no job for {script}: {remarks}\n  {ADVICE}")
        };
        if !remarks.is_empty() {
            console::note(&remarks);
        }
        Ok(job)
    }
}

fn run(command: &mut Command) -> Result<Output> {
    command.output().context("cannot run sbatch")
}

fn remarks(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).trim().into()
}
