//! Reasons to stop early: a signal, or the time limit.

use libc::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The signals by which a shell, a scheduler or a resource limit asks a job to end.
const REQUESTS_TO_END: &[c_int] = &[
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGQUIT,
    libc::SIGTERM,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
    libc::SIGVTALRM,
    libc::SIGXCPU,
    libc::SIGXFSZ,
    #[cfg(target_os = "linux")]
    libc::SIGPWR,
];

#[derive(Default)]
pub struct StopRequest {
    raised: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl StopRequest {
    /// From now on, a signal that asks the process to end raises this instead of killing it.
    pub fn listen(time_limit: Option<Duration>) -> std::io::Result<Self> {
        let raised = Arc::new(AtomicBool::new(false));
        for &signal in REQUESTS_TO_END {
            // `nohup` ignores SIGHUP on purpose. A script ignores SIGINT and SIGQUIT for all that it
            // runs in the background, which is no reason to miss one that is sent by name.
            if signal != libc::SIGHUP || !is_ignored(signal) {
                signal_hook::flag::register(signal, Arc::clone(&raised))?;
            }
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

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
