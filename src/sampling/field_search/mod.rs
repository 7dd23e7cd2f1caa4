//! The search for H_b^max, the field at which half of the replicas nucleate within the observation.
//!
//! If K is the hazard integrated over the observation, a replica nucleates in time with the probability
//! P = 1 − e^(−K). So H_b^max is the root of η(H_b) = ln(K/ln 2). One search probes η at several fields
//! near that root, in one of two ways:
//!
//! - [`by_rates`] measures K by forward flux sampling, which needs an exponential decay.
//! - [`staircase`] watches single replicas, which suits a short observation.
//!
//! The root is then fitted to the probes of many searches, by [`crate::stats::crossing`].

mod by_rates;
mod decay;
mod findings;
mod settings;
mod staircase;
#[cfg(test)]
mod tests;

pub use findings::{Findings, Probe};
pub use settings::{CRITERIA, Options};

use super::{Setup, guess};
use crate::lattice::engine::Stream;
use by_rates::{Conclusion, RateSearch};
use serde::{Deserialize, Serialize};
use staircase::Staircase;
use std::f64::consts::LN_2;

/// The highest field that a scan may ask for.
const HIGHEST_FIELD: f64 = 100.0;

#[derive(Serialize, Deserialize)]
pub enum FieldSearch {
    ByRates(Box<RateSearch>),
    ByRuns(Box<Staircase>),
}

impl FieldSearch {
    /// `index` numbers the searches of one point, which start on alternate sides of the first guess.
    pub fn new(setup: &Setup, options: Options, stream: Stream, index: u32) -> Self {
        let guess = first_guess(setup);
        if setup.observation_mcs < options.shortest_observation_for_rates {
            Self::ByRuns(Box::new(Staircase::new(&guess, options, stream)))
        } else {
            Self::ByRates(Box::new(RateSearch::new(&guess, options, stream, index)))
        }
    }

    /// A guess at the share of its work that it has done, if it can tell.
    pub fn share_done(&self) -> Option<f64> {
        match self {
            Self::ByRuns(staircase) => staircase.share_done(),
            Self::ByRates(_) => None,
        }
    }

    pub fn advance(&mut self) -> Option<Findings> {
        match self {
            Self::ByRuns(staircase) => staircase.advance(),
            Self::ByRates(search) => match search.advance()? {
                Conclusion::Done(findings) => Some(findings),
                Conclusion::NeedsDirectRuns => {
                    let staircase = Staircase::new(&search.setup, search.options, search.stream);
                    *self = Self::ByRuns(Box::new(staircase));
                    None
                }
            },
        }
    }
}

/// The rate of an exponential decay whose median is the observation time.
fn rate_sought(setup: &Setup) -> f64 {
    LN_2 / setup.observation_mcs
}

/// The setup at the field that classical theory expects.
pub fn first_guess(setup: &Setup) -> Setup {
    let ln_lifetime = -libm::log(rate_sought(setup));
    setup.at_field(guess::field_with_lifetime(&setup.model, ln_lifetime))
}
