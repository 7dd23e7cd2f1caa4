//! Forward flux sampling (FFS), in its direct form: Allen, Valeriani and ten Wolde, arXiv:0906.4758.
//!
//! Interfaces λ_0 < λ_1 < … < λ_n of an order parameter λ lie between the metastable basin A and the
//! nucleation threshold B. The rate of nucleation is
//!
//! k = Φ_0 · P(λ_1|λ_0) ⋯ P(λ_n|λ_(n−1)),
//!
//! where Φ_0 is the flux from A through λ_0, and P(λ_(i+1)|λ_i) is the probability that a trial from λ_i
//! reaches λ_(i+1) before it returns to A. We count the time of the trials into 1/Φ_0, so that 1/k is the
//! mean first-passage time even where the barrier is low.
//!
//! | Module | Job |
//! |---|---|
//! | [`sampler`] | A pilot run and then a production run |
//! | [`run`] | One run: the three stages below, for each basin on the way |
//! | [`basin`] | Finds A, and places λ_A and λ_0 |
//! | [`flux`] | Measures Φ_0 |
//! | [`crossing`] | Places the other interfaces, and measures the probabilities |
//! | [`walker`] | The trajectory, seen through λ |
//! | [`channels`] | A separate λ for each place where a nucleus can grow. This is our own addition |
//! | [`chain`] | Joins successive basins into a Markov chain. So is this |

mod basin;
mod chain;
mod channels;
mod criteria;
mod crossing;
mod cycles;
mod failure;
mod flux;
mod lambdas;
mod options;
mod population;
mod run;
mod sampler;
mod step;
mod strategy;
#[cfg(test)]
mod tests;
mod trial_limit;
mod walker;

pub use chain::ChainSolution;
pub use channels::{Zone, ZoneKind};
pub use criteria::CRITERIA;
pub use failure::{Failure, Obstacle};
pub use options::Options;
pub use run::{FluxRun, RunResult};
pub use sampler::ForwardFlux;
pub use step::{Escape, Route, Step};
pub use strategy::{Choices, OrderParameter, Strategy};
