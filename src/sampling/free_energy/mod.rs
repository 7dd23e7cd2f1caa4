//! The free energy of clusters, F(n) = −ln N(n), where N(n) is the mean number of clusters of n spins in
//! the metastable state.
//!
//! The method is our own, and does the job of umbrella sampling. At most one cluster carries a tag, and
//! every state has the Boltzmann weight of its spins, so
//!
//! N(n) = (time with a tag on a cluster of n spins) / (time with no tag).
//!
//! The moves from n to n + 1 and back are sped up by one common factor. That changes no weight, so there
//! is nothing to reweight, and the factors can be chosen so that every size is visited equally often.
//!
//! | Module | Job |
//! |---|---|
//! | [`sampler`] | The stages of one unit |
//! | [`preview`] | Finds the step that matters, and the droplets that have no part in it |
//! | [`size_range`] | Finds the sizes that matter, with [`growth_test`] and [`top`] |
//! | [`flat_histogram`] | Adapts the factors, and counts the times |
//! | [`reservoir`] | Draws configurations near the top of the barrier |
//! | [`committor_trials`] | Shoots from those configurations |
//! | [`becker_doring`] | What classical nucleation theory reads from F(n) |

pub mod becker_doring;
mod committor_trials;
pub mod counts;
mod flat_histogram;
mod growth_test;
mod preview;
mod reservoir;
mod sampler;
mod settings;
mod size_range;
#[cfg(test)]
mod tests;
pub mod top;

pub use sampler::{FreeEnergy, RangeStatus};
pub use settings::{CRITERIA, Options};
