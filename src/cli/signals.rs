//! Signals that ask the process to end.

use crate::schedule::CancelToken;
use libc::c_int;
use std::sync::Arc;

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

/// From now on, such a signal cancels this token instead of killing the process.
pub fn listen() -> std::io::Result<CancelToken> {
    let token = CancelToken::new();
    for &signal in REQUESTS_TO_END {
        // `nohup` ignores SIGHUP on purpose. A script ignores SIGINT and SIGQUIT for all that it
        // runs in the background, which is no reason to miss one that is sent by name.
        if signal != libc::SIGHUP || !is_ignored(signal) {
            signal_hook::flag::register(signal, Arc::clone(&token.0))?;
        }
    }
    Ok(token)
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
