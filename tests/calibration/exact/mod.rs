//! Answers that need no simulation.

mod chain;
mod cholesky;
mod clusters;
mod krylov;
mod matrix;
mod passage;
pub mod strip;
mod tests;

pub use clusters::Clusters;
pub use passage::Passage;
