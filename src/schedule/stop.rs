//! Reasons to stop early: a signal, or the time limit.

use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub struct StopRequest {
    raised: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl StopRequest {
    /// From now on, SIGINT, SIGTERM and SIGUSR1 ask for a stop instead of killing the process.
    pub fn listen(time_limit: Option<Duration>) -> std::io::Result<Self> {
        let raised = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM, SIGUSR1] {
            signal_hook::flag::register(signal, Arc::clone(&raised))?;
        }
        Ok(Self {
            raised,
            deadline: time_limit.and_then(|limit| Instant::now().checked_add(limit)),
        })
    }

    pub(super) fn raise(&self) {
        self.raised.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_due(&self, now: Instant) -> bool {
        self.raised.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| now >= deadline)
    }
}
