//! What a run is busy with, as another thread can see it.
//!
//! Some steps cannot be interrupted, and on a huge scan they take minutes. A folder survives a kill at any moment,
//! so a caller that has been asked to stop need not wait for such a step. It waits only while work is being saved.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Stage {
    #[default]
    ReadingScan,
    ReadingFolder,
    Planning,
    Timing,
    Running,
    Estimating,
    Writing,
}

impl Stage {
    /// `None` for a stage that is always brief, or reports its own progress.
    pub fn text(self) -> Option<&'static str> {
        Some(match self {
            Self::ReadingScan => "Checking the scan",
            Self::ReadingFolder => "Reading the results folder",
            Self::Planning => "Planning",
            Self::Timing | Self::Running => return None,
            Self::Estimating => "Computing the results",
            Self::Writing => "Writing the report",
        })
    }
}

/// Its clones are the same activity.
#[derive(Clone, Default)]
pub struct Activity {
    stage: Arc<Mutex<Stage>>,
    /// The number of [`Saving`] values that exist.
    savings: Arc<AtomicUsize>,
}

/// While one of these exists, ending the process would lose work or leave half of a report.
pub struct Saving(Arc<AtomicUsize>);

impl Drop for Saving {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::SeqCst);
    }
}

impl Activity {
    pub fn begin(&self, stage: Stage) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
    }

    pub fn stage(&self) -> Stage {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn saving(&self) -> Saving {
        self.savings.fetch_add(1, Ordering::SeqCst);
        Saving(Arc::clone(&self.savings))
    }

    pub fn is_saving(&self) -> bool {
        self.savings.load(Ordering::SeqCst) > 0
    }
}
