//! Runs a command's work on a thread of its own, so that the command can show a long stage and can stop during one.

use super::progress::StageDisplay;
use super::{console, signals};
use crate::schedule::{Activity, CancelToken, Stage};
use anyhow::{Context, Result};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const POLL_EVERY: Duration = Duration::from_millis(50);
/// The work has this long to stop by itself. After that it is waited for only while it saves.
const GRACE: Duration = Duration::from_millis(1400);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What the work is given.
#[derive(Clone, Default)]
pub struct Controls {
    pub token: CancelToken,
    pub activity: Activity,
    deadline: Option<Instant>,
}

impl Controls {
    /// From now on a signal, or the end of the `time_limit`, asks the work to stop.
    pub fn new(time_limit: Option<Duration>) -> Result<Self> {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Ok(Self { token: signals::listen()?, activity: Activity::default(), deadline })
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    /// Returns `None` if it gave up waiting. The work then ends with the process. It never gives up in the
    /// stage `always_awaited`.
    pub fn supervise<T: Send + 'static>(
        self,
        always_awaited: Option<Stage>,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let ((sender, receiver), controls) = (mpsc::channel(), self.clone());
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || _ = sender.send(work(&controls)))
            .context("cannot start a thread; the job may be short of memory")?;
        let (mut display, mut asked_to_stop) = (StageDisplay::new(), None);
        loop {
            match receiver.recv_timeout(POLL_EVERY) {
                Err(RecvTimeoutError::Timeout) => {}
                ended => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                    return ended?.map(Some);
                }
            }
            let stage = self.activity.stage();
            if let Some(line) = display.line(stage) {
                console::note(&line);
            }
            if (self.token.is_cancelled() || self.time_left().is_zero())
                && asked_to_stop.get_or_insert_with(Instant::now).elapsed() > GRACE
                && !self.activity.is_saving()
                && Some(stage) != always_awaited
            {
                self.token.cancel();
                let doing = stage.text().unwrap_or("Starting a unit").to_lowercase();
                console::note(&format!("Stopped early, while {doing}."));
                return Ok(None);
            }
        }
    }
}
