//! Running units and keeping them: the plan, the threads, the journal and the folder.
//! Written once, for any [`crate::schedule::unit::Measure`].

mod activity;
mod admission;
mod atomic;
mod checkpoint;
mod folder;
mod journal;
mod ledger;
pub mod legacy;
mod listing;
mod memory;
mod merge;
mod plan;
mod pool;
mod reader;
mod round;
mod sealed;
mod shard;
mod stop;
mod tally;
mod temporary;
pub mod unit;
mod unit_id;
mod workload;

pub use activity::{Activity, Stage};
pub use admission::admit;
pub use atomic::{AtomicWrites, write_atomically};
pub use checkpoint::Checkpoints;
pub use folder::Folder;
pub use journal::{FORMAT_VERSION, Journal, Standing, checksum_of};
pub use ledger::{Invalid, Ledger, Origin};
pub use listing::names_in;
pub use memory::{bytes_per_thread, memory_text, threads_that_fit};
pub use merge::Merge;
pub use plan::Plan;
pub use pool::{Pool, default_threads};
pub use reader::{Keep, Reader, read_ledger};
pub use round::{Ending, Round};
pub use shard::{Departures, Shard};
pub use stop::{CancelToken, StopRequest};
pub use tally::{Restart, Tally};
pub use temporary::remove_abandoned_files;
pub use unit_id::UnitId;
pub use workload::{TimeLeft, TimingLimits, Workload};

/// This release of the program.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");
