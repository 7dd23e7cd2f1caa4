//! The constants of the free-energy sampler. Free energies are in units of T, and a *jump* is one move
//! of the sampler.

use crate::lattice::engine::WindowTerms;
use crate::sampling::Setup;
use crate::sampling::replica::window_for_nucleation;
use crate::sampling::settings::{Allowance, settings};
use serde::{Deserialize, Serialize};

pub const CRITERIA: Criteria = Criteria::DEFAULT;

settings! {
    pub struct Criteria {
        /// In MCS. Where replicas reach the threshold sooner than this, there is no barrier.
        shortest_lifetime_mcs: f64 = 10.0,
        /// With more clusters than this within 1 T below the top, there is no barrier.
        most_clusters_at_top: f64 = 0.1,
        /// For the barrier per site, that test is made in a volume of so many sites for each spin of the nucleus.
        sites_per_critical_spin: f64 = 10.0,
        /// A shallower dip in F(n) is no basin.
        shallowest_basin: f64 = 2.0,
        /// A basin must hold a droplet for this share of the time. At low temperature every full
        /// rectangle is a dip in F(n).
        least_basin_occupancy: f64 = 0.01,
        /// A first top counts as a barrier if it exceeds ln n by this much. A lower one is as likely as
        /// all the sizes below it, to within a factor of 20.
        least_first_barrier: f64 = 3.0,
        /// A later barrier that is lower than the top by more than this adds a twentieth to the
        /// lifetime, or less.
        negligibly_lower: f64 = 3.0,

        /// No barrier lies beyond the range of sizes if so many clusters in a row grow from its end to
        /// the threshold.
        growth_tests: u32 = 4,
        /// Such a cluster has fallen back when it shrinks to this share of its first size.
        fallen_share: f64 = 0.8,
        /// It is stuck after so many jumps with no new largest size n: a fixed part, and a part for each
        /// n². This notices a barrier of 5 T to 8 T.
        shortest_timeout: Allowance = Allowance { fixed: 1e4, each: 2.0 },
        /// Beyond a high barrier such a dip hardly matters, so the timeout grows, up to this.
        longest_timeout: Allowance = Allowance { fixed: 2e6, each: 16.0 },
        /// Where there seems to be no barrier at all, the tests are repeated with this timeout, which
        /// notices about 2 T.
        sensitive_timeout: Allowance = Allowance { fixed: 2e3, each: 0.05 },

        /// Two units found the same barrier if their rough tops differ by less than this factor and
        /// `same_top_spins`.
        same_top_ratio: u32 = 3,
        /// This allows for the noise in a small top.
        same_top_spins: u32 = 20,
        /// A trial has fallen back at the size whose classical committor is this.
        no_return_committor: f64 = 1e-4,
        /// The mean committor at a size is fitted to the configurations within the top's width over this.
        committor_windows_per_width: f64 = 3.0,
        /// The classical ln τ is withheld if it differs by more than this from that of forward flux sampling. One
        /// unit's run has about the same error, which is allowed for too.
        most_lifetime_difference: f64 = 1.0,
        /// F(n) is reported until it has fallen this far below its top.
        reported_fall: f64 = 3.0,
        /// A unit gives up on a higher free energy, at which its factors would leave the range of a float.
        highest_free_energy: f64 = 500.0,
    }
}

/// The count is long enough when it has had both of these.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CountLength {
    pub round_trips: u32,
    pub jumps: u64,
}

settings! {
    #[derive(Serialize, Deserialize)]
    pub struct Options {
        // The preview.

        /// So many replicas in a row must decay at once.
        immediate_decays: u32 = 4,
        /// The successes at each interface of its run of forward flux sampling.
        preview_successes: u32 = 12,
        /// In flips. After a run that took less, a second is made with the usual number of successes.
        cheap_preview_work: u64 = 10_000_000,
        /// In flips. A run that takes longer is given up.
        most_preview_work: u64 = 300_000_000,

        // Finding the range of sizes.

        first_largest_size: u32 = 8,
        /// The range grows by this factor until clusters leave it for good…
        coarse_widening: f64 = 1.4,
        /// …and then by this one, until F has fallen by `least_fall` beyond its top. The final curve must
        /// fall by 3, and noise can overstate the fall of the rough one by 3 more.
        fine_widening: f64 = 1.15,
        least_fall: f64 = 5.5,
        /// The range is cut where F has fallen by this much.
        most_fall: f64 = 6.5,
        /// A range that serves all units falls by this much more, since none of them would make up for a short one.
        further_common_fall: f64 = 1.0,
        /// A range of fewer sizes is cheap, so each unit finds its own.
        least_common_size: u32 = 200,

        // Adapting the factors.

        /// The first modification factor, times the number of sizes n, is n² over this. About half a
        /// million jumps then flatten 30 T of the range…
        sizes_squared_per_modification: f64 = 2e4,
        /// …within these bounds on that product.
        least_first_modification: f64 = 0.25,
        most_first_modification: f64 = 16.0,
        /// Each round multiplies the modification factor by this…
        modification_decay: f64 = 1.0 / 3.0,
        /// …until a round changes the logarithms of the factors by less than this.
        last_change: f64 = 0.5,
        fewest_jumps_in_round: u64 = 20_000,
        /// Tagging and untagging are tried this many times as often as one step in size, because every
        /// count is relative to the time with no tag.
        tagging_share: f64 = 8.0,
        /// A surface is sampled up to this far above the highest free energy that any size needs.
        headroom: f64 = 4.0,
        /// The unit of time is restored after each step has been tried so many times on average.
        tries_per_rescaling: u64 = 4,
        /// After so many round trips, the times give a better rough F(n) than the factors do.
        many_round_trips: u32 = 16,
        /// During the count, a step is still slowed once one round trip has tried it so often: a fixed
        /// part, and a part for each size. That is tens of times the usual.
        most_tries_in_round_trip: Allowance = Allowance { fixed: 2000.0, each: 32.0 },
        /// It is slowed by this share at each further try.
        slowing_share: f64 = 0.01,

        // The count.

        /// Sweeps of ordinary Monte Carlo before the count, which equilibrate the vapour far from the tag.
        sweeps_before_count: u64 = 32,
        /// The count ends at either of these. A round trip adds a variance of about 1.3 to F(n*), so
        /// twenty units of four give a standard error of 0.13.
        usual_count: CountLength = CountLength { round_trips: 16, jumps: 400_000 },
        long_count: CountLength = CountLength { round_trips: 4, jumps: 8_000_000 },
        /// A unit that was spared the search for its range counts for longer, in about the same time.
        long_count_in_common_range: CountLength = CountLength { round_trips: 10, jumps: 12_000_000 },
        /// The first of so many parts of the count locates the top, where configurations are then drawn.
        parts_of_count: u32 = 3,
        /// A unit gives up on a round trip after so many jumps: a fixed part, and a part for each n².
        /// That is hundreds of times the usual.
        most_jumps_per_round_trip: Allowance = Allowance { fixed: 2e8, each: 200.0 },

        // The committors.

        /// The sizes that are drawn span these two classical committors, and `size_margin` more spins.
        lowest_committor: f64 = 0.08,
        highest_committor: f64 = 0.92,
        size_margin: u32 = 1,
        trials_per_configuration: u32 = 16,
        /// However expensive the trials are, there is one configuration at the top and one on each side.
        fewest_configurations: usize = 3,
        /// In flips: a fixed part, and a part for each jump of the count. Past this work, no further
        /// configuration is begun.
        usual_trial_work: Allowance = Allowance { fixed: 1e7, each: 0.5 },
        /// Past this work, the trials are given up.
        most_trial_work: Allowance = Allowance { fixed: 2e8, each: 10.0 },
        /// Trials use a window only if it lasts this many MCS, which outlasts any trial.
        lasting_window_mcs: f64 = 1e8,
        /// From this many MCS on, the size is checked several times in each doubling of the time, so
        /// that a trial ends promptly.
        long_trial_mcs: f64 = 8.0,
        checks_per_doubling: f64 = 4.0,
    }
}

impl Options {
    pub fn for_common_range(self) -> Self {
        let [least_fall, most_fall] =
            [self.least_fall, self.most_fall].map(|fall| fall + self.further_common_fall);
        Self { least_fall, most_fall, ..self }
    }

    /// The window of the committor trials, if they use one.
    pub fn window_of_trials(&self, setup: &Setup) -> Option<WindowTerms> {
        let lasts = |terms: &WindowTerms| terms.expiry() >= self.lasting_window_mcs;
        window_for_nucleation(setup).filter(lasts).map(WindowTerms::unexpiring)
    }
}
