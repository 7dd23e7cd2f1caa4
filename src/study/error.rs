//! The library's one error.

use crate::scan::BadInput;
use std::fmt;

/// Its text is the command line's, with the cause and the remedy.
#[derive(Debug)]
pub struct Error(pub(crate) anyhow::Error);

impl Error {
    pub(crate) fn new(cause: impl Into<anyhow::Error>) -> Self {
        Self(cause.into())
    }

    /// Whether a scan or a folder was refused, which changes nothing. Otherwise something failed,
    /// such as a disk, and the work so far is kept.
    pub fn is_bad_input(&self) -> bool {
        self.0.is::<BadInput>()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}
