//! The constants that choose between the two methods, and size a unit of direct runs.

use crate::sampling::forward_flux;
use crate::sampling::settings::{Allowance, settings};
use serde::{Deserialize, Serialize};

settings! {
    /// Work is counted in flips or their equivalent, of which about 3·10⁷ take a second.
    #[derive(Serialize, Deserialize)]
    pub struct Options {
        forward_flux: forward_flux::Options = forward_flux::Options::DEFAULT,

        // The pilot.

        /// Beside the pilot run of forward flux sampling, direct runs get this share of its work.
        direct_work_share: f64 = 0.25,
        /// They are chosen at once if so many of them end first.
        decisive_replicas: u32 = 8,
        /// So many give the cost of a replica better than that pilot run does.
        informative_replicas: u32 = 3,
        /// The work times the variance of forward flux sampling, over what its guide expects. The guide leaves
        /// out the search for basins, and takes all configurations at an interface to be alike.
        flux_inefficiency: f64 = 3.0,
        /// The work of setting up a replica: a fixed part, and a part for each site.
        set_up_work: Allowance = Allowance { fixed: 4000.0, each: 0.02 },

        // A unit of direct runs.

        /// It has as many replicas as this much work pays for, within these limits.
        unit_work: f64 = 5e6,
        fewest_replicas: u32 = 4,
        most_replicas: u32 = 256,
        /// It is one vector instead, if that is so many times as cheap for each replica, and takes no more than
        /// so many times as long.
        least_vector_gain: f64 = 1.5,
        most_vector_units: f64 = 4.0,
        /// Tracing a replica's basins makes it this many times as expensive.
        tracing_factor: f64 = 3.0,
        /// At least one is traced, and as many more as this share of the work pays for, up to a limit.
        traced_work_share: f64 = 0.25,
        most_traced: u32 = 8,
        /// Before any unit, as many are traced as this much work pays for, to find the basins.
        search_work: f64 = 1e7,
        fewest_searching: u32 = 2,
        most_searching: u32 = 256,
    }
}
