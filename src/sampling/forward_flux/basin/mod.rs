//! One basin: its boundaries, its flux, and the book-keeping of its trials.

mod credit;
mod cycles;
mod flux;
mod lineage;
mod summary;
mod survey;

pub use cycles::{Cycles, Departure, PassedInterface};
pub use flux::FluxStage;
pub use lineage::{Ancestor, Descent, LeadingCluster, Population};
pub use survey::{Boundaries, Survey};
