//! Direct simulation: replicas are watched from the quench, and their first-passage times recorded.

mod batch;
mod clusters;
mod cost;
mod criteria;
mod group;
mod merging;
mod passages;
mod replay;
pub mod series;
mod single;
#[cfg(test)]
mod tests;
mod thresholds;
mod watch;

pub use batch::{Batch, mcs_alone};
pub use cost::{UnitCosts, WaitingTime, batch_cost};
pub use criteria::CRITERIA;
pub use group::{BatchGroup, group, group_number};
pub use passages::{Passages, Times};
pub use replay::{Replay, Rerun};
pub use series::{SeriesSites, TimeSeries};
pub use single::DirectRun;
pub use thresholds::{RecordedThresholds, ThresholdIndex, ThresholdIndices};
pub use watch::window;
