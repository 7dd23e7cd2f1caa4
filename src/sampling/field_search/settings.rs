//! The constants of the search for H_b^max. The *miss* of a run is ln(its rate/the rate sought).

use crate::sampling::forward_flux;
use crate::sampling::settings::settings;
use serde::{Deserialize, Serialize};

pub const CRITERIA: Criteria = Criteria::DEFAULT;

settings! {
    pub struct Criteria {
        /// A run is near the answer if it misses by less than this. Only such a run can show that
        /// rates do not suit the system.
        nearby_miss: f64 = 3.0,
        /// The decay counts as exponential if the observation is this many times its delay.
        delays_per_observation: f64 = 20.0,
        /// A probe at or below this field stands for H_b = 0, when the reason for no answer is given.
        zero_field: f64 = 1.0001e-4,
        /// A probe at or above this field stands for the highest.
        high_field: f64 = 9.999,
    }
}

settings! {
    #[derive(Serialize, Deserialize)]
    pub struct Options {
        /// In MCS. Shorter direct runs cost less than forward flux sampling does.
        shortest_observation_for_rates: f64 = 3e5,

        // The search by rates.

        /// The time of growth is only a small correction here, so few trials measure it.
        forward_flux: forward_flux::Options = forward_flux::Options {
            successes_per_growth_trial: 64,
            extra_growth_trials: 3,
            ..forward_flux::Options::DEFAULT
        },
        /// A search that has not converged after so many runs never will.
        most_rate_runs: usize = 32,
        /// The successes of a production run, times the square of d ln(rate)/d ln H_b. Twelve searches
        /// then give the field to about ±0.5%.
        effort: f64 = 1.5e5,
        /// This bounds the cost where the rate hardly depends on the field.
        most_successes: u32 = 400,
        /// A run's error in ln(rate) is a little under this, over the root of its successes.
        error_of_one_success: f64 = 4.0,
        /// A production run is on target if it misses by less than this many of its offsets.
        offsets_tolerated: f64 = 3.0,
        /// A first run ends the search if its miss, in offsets, is between these. The logarithm of a
        /// noisy rate is more often too low than too high.
        lowest_hit: f64 = -3.0,
        highest_hit: f64 = 2.0,
        /// So many searches probe both sides in any case, so that even a very small scan has a slope. They
        /// also test the threshold, which is expensive for a large droplet.
        thorough_searches: u32 = 4,
        /// A run is cut off at this miss, and no larger one is believed in choosing the next field.
        largest_miss: f64 = 8.0,
        /// A step may double the field, or add this to a field so small that doubling gets nowhere.
        least_field_step: f64 = 0.05,

        // The staircase.

        staircase_runs: u32 = 64,
        /// Those among the first so many that nucleate are followed beyond the threshold, to test it.
        runs_followed: usize = 12,
        /// The first step, as a share of the field.
        first_step: f64 = 0.04,
        /// The step is multiplied by one of these after a reversal, and by the other if there is none.
        /// So it finds the width over which the probability rises.
        factor_after_reversal: f64 = -0.7,
        factor_without_reversal: f64 = 1.5,
        /// No step is longer than half of the field, or half of this if the field is smaller.
        small_field: f64 = 0.1,
        /// Over a rise that is far narrower than the step, reversals can come at every other run, and
        /// the step then grows. So if the field alone has decided every outcome up to this reversal,
        /// the staircase starts again between the two outcomes…
        reversals_before_narrowing: usize = 8,
        /// …with a step that is at most this many times shorter.
        most_narrowing: f64 = 8.0,
        /// After so many reversals, the mean of as many of the latest fields is near the answer, and a
        /// vector of replicas may run there.
        reversals_before_vector: usize = 12,
    }
}

impl Options {
    /// The successes of a production run. Where the rate changes slowly with the field, it must be known
    /// better to give the field as well. `steepness` is d ln(rate)/d ln H_b.
    pub fn successes_at(&self, steepness: f64) -> u32 {
        let fewest = self.forward_flux.pilot_successes.into();
        (self.effort / (steepness * steepness)).clamp(fewest, self.most_successes.into()) as u32
    }

    /// The miss that a run aims for. It is a little more than the run's own error: enough to fix the
    /// slope of the fit, and no more.
    pub(super) fn offset(&self, successes: u32) -> f64 {
        (self.error_of_one_success / f64::from(successes).sqrt()).min(1.0)
    }
}
