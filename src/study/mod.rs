//! The library: checking a study, running it, and reading its results. The command line is its
//! first client. It takes no signals, prints nothing and keeps no global state.

mod error;
mod event;
mod job;
mod notices;
mod point;
mod publish;
mod results;
mod runner;

pub use error::Error;
pub use event::{Event, Progress};
pub(crate) use job::{Headway, take_over};
pub(crate) use notices::{damage_warnings, restart_warnings};
pub use point::{Estimate, Estimates, Point};
pub use results::Results;
pub(crate) use runner::ShardOutcome;
pub use runner::{Outcome, Runner};

use crate::scan::Scan;
use anyhow::Context;
use std::path::Path;

/// A scan that has passed every check: its points, what to measure there, and how well.
///
/// ```
/// let study = ensemble::Study::from_json(r#"{"t": 0.4, "b": [25, 51], "h_b": 0.1, "walls": {"h_w3": [0.8, 0.9]}}"#)?;
/// assert_eq!(study.points().len(), 4);
///
/// let refusal = ensemble::Study::from_json(r#"{"t": 0.4, "b": 51, "h_b": 0.1, "replica": 9}"#).unwrap_err();
/// assert!(refusal.is_bad_input() && refusal.to_string().contains(r#"did you mean "replicas"?"#));
/// # Ok::<(), ensemble::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) scan: Scan,
}

impl Study {
    /// Checks the text of a scan file. Its name is `study` unless it gives one.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(Self { scan: Scan::parse(text, "study").map_err(Error::new)? })
    }

    /// Reads and checks a scan file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self { scan: Scan::load(path.as_ref()).map_err(Error::new)? })
    }

    /// Every combination of its keys' values, in the order of the results.
    pub fn points(&self) -> Vec<Point> {
        Point::all_of(&self.scan)
    }

    /// Sets up a run into a results folder, which it creates, resumes or extends.
    pub fn runner(&self, folder: impl AsRef<Path>) -> Runner<'_> {
        Runner::new(&self.scan, folder.as_ref())
    }
}

/// Gives `work` a pool of threads, all of which have ended when this returns.
pub(crate) fn with_threads<T>(
    threads: usize,
    work: impl FnOnce(&rayon::ThreadPool) -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let (mut work, mut outcome) = (Some(work), None);
    with_pool(threads, &mut |pool| outcome = work.take().map(|work| work(pool)))?;
    outcome.context("the threads did not run")?
}

fn with_pool(threads: usize, work: &mut dyn FnMut(&rayon::ThreadPool)) -> anyhow::Result<()> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    let ended = builder.build_scoped(rayon::ThreadBuilder::run, work);
    ended.context("cannot start the threads; ask for fewer with --threads")
}
