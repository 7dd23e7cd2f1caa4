//! What a pilot run passes on: its interfaces, and how many trials each of them deserves.
//!
//! A production run finds its basins for itself, and follows the guide in those that the pilot run knew. All
//! of this is fixed before the trials are made, so a poor guide adds noise and changes no mean.

mod allocation;

use super::basin::{Cycles, Departure, PassedInterface};
use super::occupancy::Occupancy;
use super::order_parameter::{BULK, Channel, Channels};
use super::plan::{TrialCost, TrialPlan};
use super::stationarity::Basin;
use super::walker::Walker;
use super::{Options, Strategy};
use serde::{Deserialize, Serialize};

/// An interface is used again only if the pilot run had this share of the successes that it wanted there.
const LEAST_SHARE_OF_SUCCESSES: f64 = 0.25;

/// A basin that the pilot run sampled.
pub struct PilotBasin<'a> {
    pub basin: &'a Basin,
    pub cycles: &'a Cycles,
    /// The mean MCS that a replica spends in it.
    pub mcs: f64,
    /// In the pilot run's catalogue.
    pub place: usize,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Guide {
    basins: Vec<BasinGuide>,
    /// What a production run is expected to cost.
    pub work: f64,
    /// The relative variance of its rate, if all configurations at an interface were alike.
    pub variance: f64,
    /// The lifetime by the pilot run, and the work of simply waiting for so long.
    pub lifetime_mcs: f64,
    pub lifetime_work: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct BasinGuide {
    occupancy: Occupancy,
    counts_clusters: bool,
    /// The length of the flux stage, as a multiple of the usual one.
    pub flux_effort: f64,
    /// The work and the duration of the usual one.
    flux_work: f64,
    flux_mcs: f64,
    pub channels: Vec<ChannelGuide>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct ChannelGuide {
    channel: Channel,
    /// The share of the full number of trials that it gets.
    pub effort: f64,
    /// How much ln τ changes with the logarithm of its rate.
    sensitivity: f64,
    /// There are none if scouts are to place them all.
    interfaces: Vec<GuidedInterface>,
}

#[derive(Clone, Serialize, Deserialize)]
struct GuidedInterface {
    lambda: u32,
    /// The rate of reaching it, per MCS.
    arrivals: f64,
    plan: TrialPlan,
    /// The probability that a trial succeeds, and that it ends anywhere but in its own basin.
    success: f64,
    progress: f64,
    /// Whether its trials simply succeeded or fell back, and enough of them succeeded.
    is_reliable: bool,
    /// The probability of reaching each mark on the way.
    reached: Vec<(u32, f64)>,
    cost: TrialCost,
    may_use_vector: bool,
    /// At the full effort.
    successes: u32,
}

impl GuidedInterface {
    fn new(passed: &PassedInterface, cycles: &Cycles, pilot: &Strategy) -> Self {
        let (counts, trials) = (&passed.counts, passed.counts.trials as f64);
        let progress = counts.successes + counts.to_other_channels + counts.to_other_basins;
        let wanted = f64::from(pilot.successes_at(pilot.successes, 0.0))
            .min(LEAST_SHARE_OF_SUCCESSES * trials);
        let is_reliable = passed.plan.rare_rate.is_none()
            && counts.to_other_basins == 0
            && counts.successes as f64 >= wanted.max(1.0);
        let schedule = cycles.boundaries.channels.schedule;
        Self {
            lambda: counts.lambda,
            arrivals: counts.arrivals,
            plan: passed.plan,
            success: counts.probability().min(1.0),
            // A few trials that all succeed do not show that none can fail, nor the converse.
            progress: (progress as f64 + 0.25).min(trials + 0.25) / (trials + 0.5),
            is_reliable,
            reached: passed
                .reached
                .iter()
                .map(|&(mark, own)| (mark, own / passed.reached[0].1))
                .collect(),
            cost: passed.cost,
            may_use_vector: is_reliable
                && passed.cost.flips > 0.0
                && schedule.is_some_and(|own| own.steps_at(passed.channel, counts.lambda) > 0),
            successes: 0,
        }
    }
}

impl Guide {
    /// For production runs with usually so many `successes` at each interface. If the pilot run was too
    /// small or the lattice `is_cold`, its interfaces say little about those of another run, and are left out.
    /// `lifetimes` has the mean time to the threshold from each basin of its catalogue.
    pub fn new(
        basins: &[PilotBasin],
        lifetimes: &[f64],
        pilot: &Strategy,
        is_cold: bool,
        successes: u32,
    ) -> Self {
        let is_detailed = !is_cold && pilot.successes >= pilot.options.guiding_successes;
        let lifetime_mcs: f64 = basins.iter().map(|own| own.mcs).sum();
        let growth = f64::from(successes) / f64::from(pilot.successes);
        let basin = |&PilotBasin { basin, cycles, mcs, place }: &PilotBasin| {
            let time_saved = |own: &Departure| {
                (lifetimes[place] - own.settled.map_or(0.0, |(to, _)| lifetimes[to])).abs()
            };
            let per_replica = |value: &dyn Fn(&Departure) -> f64| {
                cycles.departed_by_channel(value).map(|own| own * mcs / cycles.mcs)
            };
            let (uses, sensitivities) =
                (per_replica(&|_| 1.0), per_replica(&|own| time_saved(own) / lifetime_mcs));
            let channels = &cycles.boundaries.channels;
            let channel = |number: usize| {
                let passed = cycles.passed.iter().filter(|own| own.channel == number);
                ChannelGuide {
                    channel: channels.list[number],
                    // A rough pilot run may be far out in the time of a step, but seldom in which channel leads on.
                    effort: if is_detailed { sensitivities[number] } else { uses[number] }.sqrt(),
                    sensitivity: sensitivities[number].min(1.0),
                    interfaces: passed
                        .map(|own| GuidedInterface::new(own, cycles, pilot))
                        .collect(),
                }
            };
            BasinGuide {
                occupancy: basin.occupancy.clone(),
                counts_clusters: channels.counts_clusters,
                flux_effort: 1.0,
                flux_work: growth * cycles.flux_work,
                flux_mcs: growth * cycles.allotted_mcs,
                channels: (0..channels.list.len()).map(channel).collect(),
            }
        };
        let mut guide = Self {
            basins: basins.iter().map(basin).collect(),
            lifetime_mcs,
            lifetime_work: basins.iter().map(|own| own.mcs * own.basin.work_per_mcs).sum(),
            ..Self::default()
        };

        guide = allocation::best(guide, successes, is_detailed, &pilot.options);
        if !is_detailed {
            guide
                .basins
                .iter_mut()
                .flat_map(|own| &mut own.channels)
                .for_each(|own| own.interfaces.clear());
        }
        guide
    }

    /// Whether no replica of the pilot run settled.
    pub fn is_empty(&self) -> bool {
        self.basins.is_empty()
    }

    /// That of the same basin, with its channels in the order of these. The basin's liquid differs a little
    /// from run to run, and with it the division into channels.
    pub fn for_basin(
        &self,
        basin: &Basin,
        channels: &Channels,
        walker: &Walker,
    ) -> Option<BasinGuide> {
        let occupancies = self.basins.iter().map(|own| &own.occupancy);
        let known = &self.basins[basin.occupancy.find_among(occupancies, walker.model())?];
        let matching = |(number, channel): (usize, &Channel)| {
            let differences = (known.channels.iter().skip(BULK + 1))
                .filter_map(|own| Some((own.channel.difference(channel, walker.options())?, own)));
            let nearest = differences.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, own)| own);
            let found = if number <= BULK { known.channels.get(number) } else { nearest };
            found.cloned().unwrap_or(ChannelGuide {
                channel: *channel,
                effort: 1.0,
                sensitivity: 1.0,
                interfaces: Vec::new(),
            })
        };
        (known.counts_clusters == channels.counts_clusters).then(|| BasinGuide {
            channels: channels.list.iter().enumerate().map(matching).collect(),
            ..known.clone()
        })
    }
}

impl ChannelGuide {
    /// The pilot run's interface whose trials passed this λ, or its first.
    fn passing(&self, lambda: u32) -> Option<&GuidedInterface> {
        self.interfaces.iter().find(|own| lambda < own.plan.goal)
    }

    /// At the full effort.
    pub fn successes(&self, lambda: u32) -> Option<u32> {
        Some(self.passing(lambda)?.successes)
    }

    /// The plan for an interface at this λ that is reached at this rate, and its probability of success. A
    /// run's first interface need not be one of the pilot run's, and its next one then is.
    pub fn plan(
        &self,
        lambda: u32,
        arrivals: f64,
        successes: u32,
        options: &Options,
    ) -> Option<(TrialPlan, f64)> {
        let own = self.passing(lambda).filter(|own| own.is_reliable)?;
        let (plan, probability) = match own.reached.iter().rfind(|&&(mark, _)| mark <= lambda) {
            Some(&(_, reached)) => (own.plan, (own.success / reached).min(1.0)),
            None => (
                TrialPlan::new(own.lambda, 0),
                (own.arrivals / arrivals).clamp(own.success * own.success, own.success.sqrt()),
            ),
        };
        let trials = (f64::from(successes) / probability).ceil();
        let is_vector_cheaper = own.may_use_vector && own.cost.is_vector_cheaper(trials, options);
        let plan = TrialPlan {
            trials: trials as u32,
            in_vector: is_vector_cheaper.then_some(own.cost),
            ..plan
        };
        Some((plan, probability))
    }

    /// Leaves its further interfaces to scouts.
    pub fn abandon(&mut self) {
        self.interfaces.clear();
    }
}
