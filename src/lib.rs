//! Nucleation times of a droplet pinned to a patch of wall, in the 2D Ising lattice gas.
//!
//! The public interface is small, because it is a promise: the command line, as [`run`], and the
//! closed forms, in [`theory`]. Everything else is reached through scan files and results folders.

mod chart;
mod cli;
mod engine;
mod estimate;
mod measure;
mod model;
mod paper;
mod report;
mod root;
mod scan;
mod schedule;
mod stats;
pub mod theory;

pub use cli::run;

/// For this package's own benchmarks. No part of the public interface: it changes without notice.
#[doc(hidden)]
pub mod unstable {
    pub use crate::engine::{Engine, EngineKind, Stream, Until, WindowTerms};
    pub use crate::model::{Dynamics, Ground, Lattice, Model, Point};
    pub use crate::scan::Scan;
    pub use crate::schedule::{Folder, Journal, Shard, State};
}
