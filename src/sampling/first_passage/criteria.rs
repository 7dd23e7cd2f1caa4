//! The constants of direct simulation that decide what is reported.

use crate::sampling::settings::settings;

pub const CRITERIA: Criteria = Criteria::DEFAULT;

settings! {
    pub struct Criteria {
        /// A shared order of sites correlates replicas whose times are only a few attempts long. So
        /// after the quench each replica of a batch runs alone for so many attempts.
        attempts_alone: f64 = 131_072.0,
        /// It also runs alone for at least this many MCS, in which the vapour forms.
        least_mcs_alone: f64 = 16.0,
        /// The replicas then join the vector so many MCS apart, in which a growing interface moves on.
        stagger_mcs: f64 = 2.0,

        /// Survivors drift if their count of up spins rises from the second ninth of the observation
        /// to its last two thirds. This is the ratio of those times.
        drift_time_ratio: f64 = 3.0,
        /// The one-sided p-value at which such a drift voids a bound on the lifetime.
        drift_p_value_for_bound: f64 = 0.025,
        /// That p-value for a fit, whose own events have already shown a steady hazard.
        drift_p_value_for_fit: f64 = 0.002,
        /// The share of replicas that fall back is judged at the highest recorded threshold within this
        /// share of the nucleation threshold. That is 0.052 for the default of 0.1.
        lower_threshold_share: f64 = 0.6,
        /// A warning is given if more than this share of the replicas are shown to wait again after nucleating.
        most_waiting_again: f64 = 0.05,
        /// The quickest replicas, this share of them, show how long growth alone takes.
        quickest_share: f64 = 0.1,
        /// One that takes so many times as long, and half a deviation of τ_N more, has waited again.
        slower_than_growth: f64 = 3.0,
        /// If none grew, one that was watched for so many times the mean τ_N has waited again.
        waits_without_growth: f64 = 10.0,
        /// With fewer replicas than this, the normal law is too poor for the error of a paired ratio.
        fewest_pairs: usize = 30,
        /// If so many events show no tail, the observation is too short, and more replicas will not help.
        ample_events: usize = 2000,

        /// There is no rate per site if the delay is more than so many lifetimes. At 1, σ/⟨τ⟩ is about ½.
        most_delay_per_lifetime: f64 = 1.0,
        /// Many droplets grow, and there is an Avrami exponent, if the time to the highest fitted density has a
        /// smaller σ/⟨τ⟩ than this. At 0.2, the wait for the first droplet raises the exponent by about a tenth.
        most_spread_of_many_droplets: f64 = 0.2,
        /// The exponent is fitted from this density, which lies clear of the vapour's.
        lowest_avrami_density: f64 = 0.2,
        /// It is fitted up to this one, beyond which the holes of the liquid would matter.
        highest_avrami_density: f64 = 0.6,
        /// The vapour's density is taken at this share of the time to the highest fitted density. Under 1% has
        /// transformed by then.
        vapour_time_share: f64 = 0.2,
        /// At the lowest fitted density, at least this share of the vapour must have transformed.
        least_transformed_share: f64 = 0.05,
    }
}
