//! Running units and keeping them: the plan, the threads, the journal and the folder.
//! Written once, for any [`crate::measure::Measure`].

mod atomic;
mod checkpoint;
mod folder;
mod journal;
mod ledger;
mod merge;
mod plan;
mod pool;
mod reader;
mod stop;
mod tally;

pub use atomic::{Batch, write_atomically};
pub use checkpoint::Checkpoints;
pub use folder::Folder;
pub use journal::{Entry, FORMAT_VERSION, Journal, State, checksum_of};
pub use ledger::{Ledger, Origin, Spoilt};
pub use merge::Merge;
pub use plan::{Plan, Shard, UnitId, Workload};
pub use pool::{Pool, default_threads};
pub use reader::{Keep, Reader};
pub use stop::StopRequest;
pub use tally::Tally;

/// This release of the program.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");
