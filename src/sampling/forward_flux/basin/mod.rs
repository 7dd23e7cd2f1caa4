//! The basins of a run: their boundaries, their fluxes, and the book-keeping of their trials.

mod catalogue;
mod credit;
mod cycles;
mod flux;
mod lineage;
mod summary;
mod survey;

pub use catalogue::Catalogue;
pub use cycles::{Cycles, Departure, PassedInterface};
pub use flux::FluxStage;
pub use lineage::{Ancestor, Descent, LeadingCluster, Population};
pub use survey::{Boundaries, Survey};
