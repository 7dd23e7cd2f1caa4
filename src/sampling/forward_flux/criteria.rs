//! The constants of forward flux sampling that decide what is reported.

use crate::sampling::settings::settings;

pub const CRITERIA: Criteria = Criteria::DEFAULT;

settings! {
    pub struct Criteria {
        /// A site is liquid in a basin if it is up for this share of the time. It has changed between two
        /// basins if that share has changed by as much.
        liquid_occupancy: f64 = 0.5,
        /// In sites. Two states are the same basin unless a cluster of so many has changed.
        smallest_droplet: usize = 3,
        /// In flips. A state that is left sooner than this is waited out, and is no basin.
        least_settling_work: u64 = 2000,

        /// An interface or a basin is not sampled if a replica reaches it with a lower probability.
        negligible_share: f64 = 2e-3,
        /// An interface is sampled all the same if more than this share of the visits to its basin end there.
        negligible_share_of_visit: f64 = 0.02,
        /// A run gives up if it needs more basins.
        most_basins: usize = 64,
        /// Per MCS; it is e⁻¹⁵⁰. The cost grows as the square of the barrier, and this one takes hours.
        lowest_rate: f64 = 7.2e-66,

        /// A basin that few runs met counts with the nearest step, unless it takes this share of the time.
        least_share_of_step: f64 = 0.01,
        /// A rate whose departures, over all runs, descend from fewer trajectories than this has an
        /// unreliable interval, and its inverse is biased.
        fewest_ancestors: f64 = 4.0,
        /// No more than this share of the lifetime may be spent in such basins.
        undersampled_share: f64 = 0.1,
        /// A warning is given where a system at the threshold is shown to grow with a lower probability.
        least_committor_at_threshold: f64 = 0.9,
        /// At this multiple of the window's expiry, the nucleation that the window leaves out may be
        /// 1% of the rate, and the lifetime is withheld.
        most_window_expiries: f64 = 10.0,
    }
}
