//! Answers that need no simulation.

mod chain;
mod cholesky;
mod krylov;
mod matrix;
mod passage;
pub mod strip;
mod tests;

pub use passage::Passage;
