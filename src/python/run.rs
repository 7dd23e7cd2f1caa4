//! A scan that one Python thread runs, while another shows its events and may cancel it.

use super::contents::Contents;
use super::errors::without_gil;
use crate::cli::progress::{StageDisplay, share_and_line};
use crate::scan::{ChosenThresholds, Scan};
use crate::schedule::{Activity, CancelToken, Folder, default_threads};
use crate::study::{Event, Outcome, Results, Study};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(FromPyObject)]
enum ScanSource {
    /// With the name that it has unless it gives one.
    Json(String, String),
    File(PathBuf),
}

/// An event's kind and text and, for progress, the share of the run that is done.
type News = (&'static str, String, f64);

#[pyclass(frozen, module = "nucleation_ensemble._core")]
pub struct Run {
    study: Study,
    token: CancelToken,
    activity: Activity,
    stages: Mutex<StageDisplay>,
    /// Kept here until Python asks, so that saving never waits for the GIL.
    news: Mutex<Vec<News>>,
}

#[pymethods]
impl Run {
    /// Checks the scan.
    #[new]
    fn new(python: Python, source: ScanSource) -> PyResult<Self> {
        without_gil(python, || {
            let scan = match source {
                ScanSource::Json(text, name) => Scan::parse(&text, &name),
                ScanSource::File(path) => Scan::load(&path),
            }?;
            Ok(Self {
                study: Study { scan },
                token: CancelToken::new(),
                activity: Activity::default(),
                stages: Mutex::new(StageDisplay::new()),
                news: Mutex::default(),
            })
        })
    }

    /// `None` if it stopped early.
    fn finish(
        &self,
        python: Python,
        folder: PathBuf,
        threads: Option<usize>,
        time_limit: Option<f64>,
    ) -> PyResult<Option<Contents>> {
        without_gil(python, || {
            let (threads, started) = (threads.unwrap_or_else(default_threads), Instant::now());
            let time_limit =
                time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            let outcome = self
                .study
                .runner(folder)
                .threads(threads)
                .time_limit(time_limit.unwrap_or(Duration::MAX))
                .cancel_token(self.token.clone())
                .activity(self.activity.clone())
                .on_event(|event| self.news().push(news_of(event, started, threads)))
                .run()
                .map_err(|error| error.0)?;
            match outcome {
                Outcome::Finished(results) => Contents::of(*results).map(Some),
                Outcome::Stopped => Ok(None),
            }
        })
    }

    /// The results of this scan so far, even if another has taken over the folder.
    fn results_so_far(&self, python: Python, folder: PathBuf) -> PyResult<Contents> {
        without_gil(python, || {
            let (folder, chosen) = (Folder::at(folder), ChosenThresholds::default());
            Contents::of(Results::load_for(&folder, &self.study.scan, chosen)?)
        })
    }

    /// The events since the last call.
    fn take_news(&self) -> Vec<News> {
        let mut stages = self.stages.lock().unwrap_or_else(PoisonError::into_inner);
        let stage = stages.line(self.activity.stage()).map(|line| ("note", line, 0.0));
        self.news().drain(..).chain(stage).collect()
    }

    fn cancel(&self) {
        self.token.cancel();
    }
}

impl Run {
    fn news(&self) -> MutexGuard<'_, Vec<News>> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn news_of(event: Event, started: Instant, threads: usize) -> News {
    match event {
        Event::Progress(progress) => {
            let (share, line) = share_and_line(progress, started.elapsed(), threads);
            ("progress", line, share)
        }
        Event::Note(text) => ("note", text.into(), 0.0),
        Event::Warning(text) => ("warning", text.into(), 0.0),
    }
}
