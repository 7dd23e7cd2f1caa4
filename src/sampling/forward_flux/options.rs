//! The constants of forward flux sampling that set its effort.

use crate::sampling::settings::{Allowance, settings};
use serde::{Deserialize, Serialize};

settings! {
    /// Work is counted in flips or their equivalent, of which about 3·10⁷ take a second.
    #[derive(Serialize, Deserialize)]
    pub struct Options {
        // The size of a run.

        /// Successful trials at each interface of a pilot run. They give the rate to a few factors of e.
        pilot_successes: u32 = 8,
        /// A production run takes this many for each interface that the pilot run needed, because its
        /// variance grows with the number of interfaces.
        successes_per_interface: f64 = 4.0,
        /// With fewer successes, a run too often loses all of its trials.
        fewest_successes: u32 = 32,
        /// With more, a unit takes too long.
        most_successes: u32 = 600,
        /// A run in which every replica nucleates before it settles ends after this many. At most 31.
        direct_replicas: u32 = 16,
        /// The same for a pilot run.
        pilot_direct_replicas: u32 = 4,
        /// If none of the pilot run's replicas settles, a state that lasts for this much work will do.
        least_work_of_brief_basin: u64 = 100,

        // The channels.

        /// In units of T: the difference in a cluster's energy that two places of one channel may have,
        /// with a part in proportion to that energy.
        channel_tolerance: Allowance = Allowance { fixed: 3.0, each: 0.1 },
        /// Together these may not exceed 13.
        most_growth_channels: usize = 10,
        most_emptying_channels: usize = 3,
        /// A cluster is grown from one attractive site in so many, and from about so many in all.
        sites_per_seed: usize = 4,
        most_seeds: usize = 2048,
        /// On so few free sites several clusters may be needed to reach the threshold, so the count of up
        /// spins is a channel too.
        tiny_lattice_sites: u32 = 36,
        /// So it is where the threshold is within this many standard deviations of the vapour's count.
        /// Such a fluctuation costs 50 T.
        noise_deviations: f64 = 10.0,

        // Counting clusters.

        /// They are counted once the count of up spins has changed by more than the root of the largest
        /// cluster's size over this, so that the flicker of its corners is passed over.
        spins_per_squared_change: u32 = 9,
        /// Where no interface lies ahead, it must change by one more for each so many spins…
        spins_per_change_in_growth: u32 = 8,
        /// …that the cluster has beyond this size.
        smallest_growing: u32 = 32,
        /// The count then waits for about the life of a small cluster, and longer for each spin of the
        /// largest, which changes slowly for its size.
        count_delay_mcs: Allowance = Allowance { fixed: 2.0, each: 1.0 / 64.0 },
        longest_delay_mcs: f64 = 8.0,
        /// That delay is shortened in proportion where a lone spin gains a neighbour at a lower rate.
        growth_rate_for_delay: f64 = 0.5,
        /// A shorter delay would not be worth a second stop of the engine. A lattice on which it is shorter
        /// for a lone spin is called cold.
        shortest_delay_mcs: f64 = 0.2,

        /// On any other, a large cluster is looked at by the clock: after up to so many MCS, times n^½ in 2D and n^⅔ in 3D.
        look_mcs_per_surface_in_2d: f64 = 0.7,
        look_mcs_per_surface_in_3d: f64 = 0.1,
        /// The interval is a multiple of a step, in which a vector makes at least so many picks.
        least_picks_per_step: f64 = 512.0,
        shortest_step_mcs: f64 = 0.5,
        /// Small clusters are looked at by the clock too, if a step is no longer than their delay, and a full
        /// vector is this many times as cheap as the fast engine in the basin.
        least_gain_in_basin: f64 = 2.0,

        // Finding a basin, and its flux.

        /// A trial is left alone for this share of its basin's span before it is tested for having settled.
        spans_before_test: f64 = 0.25,
        /// The share of the time that is spent above λ_A, which the channels divide among them…
        share_above_a: f64 = 0.4,
        /// …though each has at least this.
        least_share_above_a: f64 = 0.08,
        /// The part of that time which is spent at λ_0 or beyond.
        share_beyond_first_interface: f64 = 0.2,
        /// The same where trials run in vectors. They are then much cheaper than the flux stage.
        share_beyond_for_vectors: f64 = 0.5,
        /// A survey needs so many spans in which the walker stays in the basin, and may try so many.
        survey_spans: usize = 3,
        most_survey_spans: u32 = 8,
        /// For each success that is wanted, the flux stage runs for this share of the basin's span…
        spans_per_success: f64 = 0.25,
        /// …and for at least this much work, so that even a channel which is seldom entered has crossings.
        flux_work_per_success: f64 = 2000.0,
        /// After a small pilot run it is lengthened, by up to `most_flux_effort`, until it takes this share of
        /// the work of the trials.
        flux_work_share: f64 = 0.25,
        most_flux_effort: f64 = 8.0,
        /// The rest of a channel's crossings are only counted.
        crossings_kept_per_success: usize = 8,

        // Placing the interfaces.

        /// The next interface is the λ that one trial in this many reaches.
        trials_per_success: usize = 3,
        /// Scouts are discarded, so only one must reach the next interface for each so many successes.
        successes_per_scout: usize = 6,
        /// This many place the interface to within a factor of two in its probability.
        fewest_risen_scouts: usize = 4,
        most_risen_scouts: usize = 12,
        /// So many scouts that pass into another channel, or that settle in another basin, count as one
        /// that rises.
        handed_per_risen_scout: usize = 8,
        settled_per_risen_scout: usize = 2,
        /// A scout is followed to 1.5 times the λ of its interface, and this much more. To go further
        /// would only time its growth.
        scout_headroom: u32 = 10,

        // Placing them by theory, for a pinned droplet.

        /// New steps on the droplet's base, per MCS. With fewer it has facets, and the theory fails.
        least_step_rate: f64 = 0.1,
        /// In units of T: how far above the theory's minimum λ_A may lie.
        highest_predicted_basin: f64 = 1.5,
        /// In units of T: how far beyond the theory's top growth is taken to be certain.
        fall_to_certain_growth: f64 = 3.0,
        /// An interface from which the last one is reached against lower odds than these is left out.
        least_last_odds: f64 = 1.3,
        /// Scouts take over if a measured probability is not between these multiples of the predicted one.
        least_predicted_ratio: f64 = 0.35,
        most_predicted_ratio: f64 = 2.0,

        // The trials.

        /// A channel that can add little to the rate gets fewer trials, down to this share.
        least_effort: f64 = 0.25,
        /// A trial plays Russian roulette where trials this many times as heavy were made…
        weight_window: f64 = 8.0,
        /// …and again after each further such factor. At 2, every lower interface would add as much noise
        /// as the nearest does.
        window_step: f64 = 3.0,
        /// Where growth is certain, trials only time the rest of the way. So one is made for each so
        /// many successes, and `extra_growth_trials` more.
        successes_per_growth_trial: u32 = 8,
        extra_growth_trials: u32 = 2,
        /// A pilot run in which no trial succeeds makes up to this many times its planned trials.
        pilot_retries: u32 = 100,
        /// The trials that go on from the threshold may take this share of a run's work, and be so many.
        threshold_work_share: f64 = 0.05,
        most_threshold_trials: u32 = 16,

        // Sharing out the trials.

        /// A pilot run with at least so many successes at each interface also gives the interfaces and their costs.
        guiding_successes: u32 = 24,
        /// An interface gets between these multiples of the usual number of successes.
        least_allocation: f64 = 0.4,
        most_allocation: f64 = 50.0,
        /// The relative variance that one success stands for is taken as 1 − p, but at least this.
        least_success_variance: f64 = 0.05,
        /// That of one crossing of λ_0. Crossings come in bursts.
        crossing_variance: f64 = 1.5,
        /// Scouts take over if a measured probability is below this share of the pilot run's.
        least_guided_ratio: f64 = 0.15,
        /// The work of counting the clusters once, and of storing a configuration at an interface: a fixed
        /// part, and a part for each up spin.
        count_work: Allowance = Allowance { fixed: 6.0, each: 0.4 },
        arrival_work: Allowance = Allowance { fixed: 100.0, each: 1.0 },

        // Trials in a vector.

        /// A run that uses vectors aims at a variance this many times smaller, so that it can fill them…
        vector_effort: f64 = 4.0,
        /// …if that lowers its work times its variance by this factor.
        least_vector_gain: f64 = 1.5,
        /// A vector takes this many mean durations of a trial to empty.
        emptying_durations: f64 = 3.0,
        /// After so many mean durations, a trial goes on alone, since it may have settled.
        most_durations_in_vector: f64 = 12.0,
        /// A vector in the window has room for the droplets to move by this share of their width.
        window_slack: f64 = 0.1,

        // Forcing rare flips.

        /// The first flip in a channel is forced if the flux stage expects fewer of them for each success.
        fewest_crossings_per_success: f64 = 0.25,
        /// If none of so many scouts has risen, and the flip rates give each a lower probability than
        /// `least_rising_probability`, the flips beside the cluster are forced.
        scouts_before_forcing: usize = 256,
        least_rising_probability: f64 = 1e-4,
        /// They are forced in any case once so many scouts have not placed the next interface.
        most_scouts_before_forcing: usize = 16_384,
        /// A flip is forced if its rate is at most this multiple of the rate of rising from the interface.
        rare_rate_factor: f64 = 30.0,
        /// So many trials with forced flips are made for each success that is wanted.
        forced_trials_per_success: u32 = 4,

        // Limits. A run that exceeds one gives no rate, and says why.

        /// The scouts at one interface, and their work, where no flips can be forced.
        most_scouts: usize = 1_000_000,
        most_scout_work: u64 = 2_000_000_000,
        /// The work of one trial that neither ends nor settles.
        most_trial_work: u64 = 4_000_000_000,
    }
}

impl Options {
    /// The trials where growth is certain, in a run with usually so many successes.
    pub fn growth_trials(&self, successes: u32) -> u32 {
        successes / self.successes_per_growth_trial + self.extra_growth_trials
    }

    /// The successes at each interface of a production run with so many interfaces.
    pub fn successes_for(&self, interfaces: f64) -> u32 {
        let [fewest, most] = [self.fewest_successes, self.most_successes].map(f64::from);
        (self.successes_per_interface * interfaces).clamp(fewest, most) as u32
    }
}
