//! The lifetimes of `rate` records of formats 1 to 3, whose runs sampled a single row of basins.

mod chain;
mod step;
mod summary;
mod ways;

pub use step::{Escape, RowStep};
pub use summary::summaries;
pub use ways::{RowRun, refusal, total_mcs};
