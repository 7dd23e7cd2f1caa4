//! Direct simulation: replicas are watched from the quench, and their first-passage times recorded.

mod batch;
mod cost;
mod criteria;
mod passages;
mod replay;
pub mod series;
mod single;
#[cfg(test)]
mod tests;
mod thresholds;
mod watch;

pub use batch::{Batch, first_of_batch, mcs_alone};
pub use cost::{WaitingTime, batch_cost};
pub use criteria::CRITERIA;
pub use passages::{Passages, Times};
pub use replay::{Replay, Rerun};
pub use series::{SeriesSites, TimeSeries};
pub use single::DirectRun;
pub use thresholds::{RecordedThresholds, ThresholdIndices};
pub use watch::window;
