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
//! Two things are our own additions, for substrates. Each place at which a nucleus can grow has a λ of its
//! own. And a trial may settle in another basin, so that the basins form a Markov chain.
//!
//! | Module | Job |
//! |---|---|
//! | [`pilot`] | A pilot run, whose [`guide`] shares out the trials of the production runs |
//! | [`run`] | One run: the [`quench`], and then whatever the [`frontier`] asks for |
//! | [`stationarity`] | Recognises a basin, by its [`occupancy`] |
//! | [`order_parameter`] | Divides the lattice into channels, and gives each its λ |
//! | [`walker`] | The trajectory, whose λ the [`tracker`] follows |
//! | [`basin`] | Places λ_A and λ_0, measures Φ_0, and keeps the trials' weights and ancestry |
//! | [`crossing`] | Places the other interfaces, and measures the probabilities |
//! | [`rare_flips`] | Forces the flips that are too rare to wait for |
//! | [`traced`] | Follows direct runs through the same basins and channels |
//! | [`findings`] | What a run records |
//! | [`pooled`] | Pools the basins of many runs |

mod basin;
mod criteria;
mod crossing;
mod failure;
mod findings;
mod frontier;
mod guide;
mod occupancy;
mod options;
mod order_parameter;
mod path;
mod pilot;
mod plan;
mod pooled;
mod quench;
mod rare_flips;
mod run;
mod stationarity;
mod strategy;
mod threshold_trials;
mod traced;
mod tracker;
mod walker;
mod zone;

pub use basin::Catalogue;
pub use criteria::CRITERIA;
pub use failure::{Failure, Obstacle};
pub use findings::{BasinFindings, BasinRates, ChannelCounts, InterfaceCounts, Route};
pub use guide::Guide;
pub use options::Options;
pub use order_parameter::ChannelKind;
pub use pilot::{FluxPilot, Production};
pub use pooled::{
    BasinGraph, ChannelShare, CrossingCurve, PlacedRun, PooledRuns, RunFindings, StepSummary,
    Steps, ZoneGroups,
};
pub use run::{FluxRun, RunResult};
pub use strategy::{Choices, OrderParameter, Strategy};
pub use traced::{Purpose, TracedReplica, TracedRuns};
pub use walker::replica;
pub use zone::{Zone, ZoneKind};
