//! The options of a run.

use super::job::{Headway, Job, JobEnd};
use super::publish::publish;
use super::{Error, Event, Results};
use crate::measure::with_measure;
use crate::report::Reportable;
use crate::scan::{ChosenThresholds, Scan};
use crate::schedule::{Activity, CancelToken, Folder, Shard, Stage, StopRequest, default_threads};
use std::path::Path;
use std::time::Duration;

/// A run that is ready to start, from [`Study::runner`](crate::Study::runner).
///
/// ```
/// use ensemble::{CancelToken, Event, Outcome, Study};
///
/// let study = Study::from_json(r#"{"t": 0.4, "b": 25, "h_b": 0.04, "replicas": 1000}"#)?;
/// let (folder, token) = (tempfile::tempdir()?, CancelToken::new());
/// let outcome = study
///     .runner(&folder)
///     .threads(2)
///     .cancel_token(token.clone())
///     .on_event(|event| {
///         if let Event::Progress(_) = event {
///             token.cancel();
///         }
///     })
///     .run()?;
/// assert!(matches!(outcome, Outcome::Stopped));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "nothing happens until `run` is called"]
pub struct Runner<'a> {
    scan: &'a Scan,
    folder: Folder,
    threads: usize,
    token: CancelToken,
    activity: Activity,
    time_limit: Option<Duration>,
    step_limit: Option<u64>,
    listener: Box<dyn FnMut(Event) + 'a>,
    shard: Shard,
    is_task: bool,
}

/// How a run ended, short of an error.
#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Every unit is done, and the folder holds the report.
    Finished(Box<Results>),
    /// By the token or the time limit. All work is saved, and the same run goes on from there.
    Stopped,
}

/// [`Outcome`], with what only the command line's shards need.
pub(crate) enum ShardOutcome {
    Finished(Box<Results>),
    /// Its own share is done, and it wrote no report.
    Done {
        units_left: u64,
    },
    Stopped(Headway),
}

impl<'a> Runner<'a> {
    pub(super) fn new(scan: &'a Scan, folder: &Path) -> Self {
        Self {
            scan,
            folder: Folder::at(folder),
            threads: default_threads(),
            token: CancelToken::new(),
            activity: Activity::default(),
            time_limit: None,
            step_limit: None,
            listener: Box::new(|_| ()),
            shard: Shard::WHOLE,
            is_task: false,
        }
    }

    /// The size of the run's own pool; 0 counts as 1. The default is the cores that this job was
    /// given. No result depends on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// The run stops when this is cancelled.
    pub fn cancel_token(self, token: CancelToken) -> Self {
        Self { token, ..self }
    }

    /// The run stops this long after it starts.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// `listener` is called on the thread that calls [`Self::run`].
    pub fn on_event(self, listener: impl FnMut(Event) + 'a) -> Self {
        Self { listener: Box::new(listener), ..self }
    }

    /// A submitted task leaves the folder's scan and results alone: a later submission may own them.
    pub(crate) fn shard(self, shard: Shard, is_task: bool) -> Self {
        Self { shard, is_task, ..self }
    }

    pub(crate) fn activity(self, activity: Activity) -> Self {
        Self { activity, ..self }
    }

    pub(crate) fn step_limit(self, step_limit: Option<u64>) -> Self {
        Self { step_limit, ..self }
    }

    /// Runs whatever the folder lacks, and writes the same files as `ensemble scan`.
    pub fn run(self) -> Result<Outcome, Error> {
        Ok(match self.run_shard().map_err(Error)? {
            ShardOutcome::Finished(results) => Outcome::Finished(results),
            ShardOutcome::Done { .. } | ShardOutcome::Stopped(_) => Outcome::Stopped,
        })
    }

    pub(crate) fn run_shard(self) -> anyhow::Result<ShardOutcome> {
        let scan = self.scan;
        with_measure!(scan, Self::run_measure(self))
    }

    fn run_measure<M: Reportable>(mut self) -> anyhow::Result<ShardOutcome> {
        let Self { scan, ref folder, ref activity, shard, is_task, .. } = self;
        let stop = &StopRequest::new(self.token, self.time_limit, self.step_limit);
        let threads_asked = self.threads;
        let job = Job { scan, folder, shard, is_task, threads_asked, stop, activity };
        let reader = match job.run::<M>(&mut self.listener)? {
            JobEnd::Finished(reader) => reader,
            JobEnd::Stopped(headway) => return Ok(ShardOutcome::Stopped(headway)),
        };
        let units_left = reader.tally().units_left();
        if is_task || units_left > 0 {
            return Ok(ShardOutcome::Done { units_left });
        }
        activity.begin(Stage::Estimating);
        let ledger = reader.into_ledger()?;
        let mut results =
            Results::new::<M>(scan, &ledger, ChosenThresholds::default(), self.threads)?;
        publish(&mut results, folder, activity)?;
        Ok(ShardOutcome::Finished(Box::new(results)))
    }
}
