//! What many runs at one point add up to.

mod crossing_curves;
mod graph;
mod shares;
mod steps;

pub use crossing_curves::CrossingCurve;
pub use graph::{BasinGraph, PlacedRun};
pub use shares::{ChannelShare, StepSummary, ZoneGroups};
pub use steps::{PooledRuns, RunFindings, Steps};
