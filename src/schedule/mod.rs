//! Running units and keeping them: the plan, the threads, the journal and the folder.
//! Written once, for any [`crate::measure::Measure`].

mod checkpoint;
mod folder;
mod journal;
mod ledger;
mod plan;
mod pool;
mod stop;

pub use checkpoint::Checkpoints;
pub use folder::{Folder, write_atomically};
pub use journal::{Entry, FORMAT_VERSION, Journal, State};
pub use ledger::{Ledger, Origin};
pub use plan::{Plan, Shard, UnitId, Workload};
pub use pool::{Pool, default_threads};
pub use stop::StopRequest;

/// This release of the program.
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");
