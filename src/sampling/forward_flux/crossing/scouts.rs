//! Automatic placement of the next interface by exploring scouts, after Kratzer, Arnold and Allen,
//! doi:10.1063/1.4801866.
//!
//! A scout is a trial that records only the highest λ which it reaches. The next interface is the
//! quantile of those maxima that gives the wanted probability of success. Scouts are then discarded.

use super::interface::Interface;
use super::weight_window::bands;
use crate::sampling::forward_flux::basin::{Catalogue, Cycles};
use crate::sampling::forward_flux::order_parameter::{
    Lambdas, MISSING_SPINS, UNREACHABLE, UP_SPINS,
};
use crate::sampling::forward_flux::plan::TrialPlan;
use crate::sampling::forward_flux::stationarity::Basin;
use crate::sampling::forward_flux::walker::{Arrival, Trajectory, Walker};
use crate::sampling::forward_flux::{Failure, Options};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The rate of the flips that would raise λ is taken from so many of the starts.
const STARTS_FOR_RATE: u32 = 4;

pub enum ScoutReport {
    Plan(TrialPlan),
    /// There is no further interface, or too little weight would reach one to matter.
    Negligible,
    /// No further interface could be placed. The probability of reaching one is at most about this.
    Blocked(f64),
}

#[derive(Serialize, Deserialize)]
pub struct Scouts {
    floor: Lambdas,
    finished: usize,
    /// The numbers that passed into another channel, and that settled in another basin.
    handed: usize,
    settled: usize,
    /// The highest λ of each scout that rose at all. For one that escaped it is infinite.
    maxima: Vec<u32>,
    /// That of the present scout so far.
    maximum: u32,
    /// Whether the present scout stops when a larger cluster appears in another channel.
    watches_others: bool,
    /// A scout is followed no further than this. If all get so far, one more is followed to its end.
    far_enough: u32,
    work_limit: u64,
    mcs: f64,
}

/// In each channel of clusters, the λ of one that is larger than those of the interface.
fn larger_than(interface: &Interface, cycles: &Cycles) -> Lambdas {
    let larger = cycles.boundaries.lambda_0.0.map(|lambda_0| lambda_0.max(interface.lambda + 1));
    Lambdas(larger).with(UP_SPINS, UNREACHABLE).with(MISSING_SPINS, UNREACHABLE)
}

/// The highest total rate of the flips that would raise λ, in a few of the starts.
fn rising_rate(interface: &Interface, cycles: &Cycles, walker: &mut Walker) -> f64 {
    let channels = &cycles.boundaries.channels;
    let rates = interface.starts.spread(STARTS_FOR_RATE).map(|(start, _)| {
        walker.rising_flips(channels, &start.configuration.up_sites, interface.channel).total_rate()
    });
    rates.fold(0.0, f64::max)
}

impl Scouts {
    pub fn new(
        interface: &Interface,
        cycles: &Cycles,
        basin: &Basin,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Self {
        // A nucleus that came from another channel may be far above the interface.
        let is_alone = cycles.boundaries.channels.has_only_bulk();
        let base =
            if is_alone { interface.lambda } else { interface.starts.highest(interface.channel) };
        walker.begin_trial(interface.starts.at(generator.random()).0, basin);
        let options = walker.options();
        let trials = options.trials_per_success as f64 * f64::from(interface.successes);
        let weight = interface.starts.weight() / trials;
        Self {
            floor: bands(interface, weight, &cycles.front, cycles, options)[0].floor,
            finished: 0,
            handed: 0,
            settled: 0,
            maxima: Vec::new(),
            maximum: interface.lambda,
            watches_others: true,
            far_enough: base + base / 2 + options.scout_headroom,
            work_limit: walker.work() + options.most_scout_work,
            mcs: 0.0,
        }
    }

    pub fn advance(
        &mut self,
        interface: &Interface,
        cycles: &Cycles,
        catalogue: &mut Catalogue,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<Option<ScoutReport>, Failure> {
        let is_last = self.far_enough == UNREACHABLE;
        let goal = if is_last {
            Lambdas::NEVER
        } else {
            let others = match self.watches_others {
                true => cycles.front.zip_with(larger_than(interface, cycles), u32::min),
                false => cycles.front,
            };
            others.with(interface.channel, self.maximum + 1)
        };
        let Some(arrival) =
            catalogue.walk(interface.basin, walker, &self.floor, &goal, f64::INFINITY)?
        else {
            return Ok(None);
        };
        let lambda = walker.lambdas().0[interface.channel];
        match arrival {
            Arrival::Rose if lambda <= self.maximum => {
                // A cluster that grows may come to belong to another channel.
                let has_moved = lambda < interface.lambda && self.maximum == interface.lambda;
                if !has_moved
                    && !walker.lambdas().reaches(&cycles.front.with(interface.channel, UNREACHABLE))
                {
                    self.watches_others = false;
                    return Ok(None);
                }
                self.handed += 1;
            }
            Arrival::Rose if lambda < self.far_enough => {
                self.maximum = lambda;
                return Ok(None);
            }
            Arrival::Rose => self.maximum = lambda,
            Arrival::Escaped => self.maximum = UNREACHABLE,
            Arrival::Entered(_) => self.settled += 1,
            Arrival::Settled(basin) => {
                self.settled +=
                    usize::from(catalogue.identify(*basin, walker.model()) != interface.basin);
            }
            Arrival::Fell | Arrival::TimeUp => {}
        }
        if is_last {
            self.maximum = self.maximum.max(lambda);
            return Ok(Some(ScoutReport::Plan(self.plan_for_growth(interface, walker.options()))));
        }
        (self.finished, self.mcs) = (self.finished + 1, self.mcs + walker.time());
        if self.maximum > interface.lambda {
            self.maxima.push(self.maximum);
        }
        (self.maximum, self.watches_others) = (interface.lambda, true);

        let report = self.report(interface, cycles, walker);
        if report.is_none() {
            let basin = &catalogue.0[interface.basin].basin;
            walker.begin_trial(interface.starts.at(generator.random()).0, basin);
        }
        Ok(report)
    }

    /// `None` if more scouts are needed.
    fn report(
        &mut self,
        interface: &Interface,
        cycles: &Cycles,
        walker: &mut Walker,
    ) -> Option<ScoutReport> {
        let options = *walker.options();
        let wanted = (interface.successes as usize / options.successes_per_scout)
            .clamp(options.fewest_risen_scouts, options.most_risen_scouts);
        let is_long =
            self.finished >= options.most_scouts_before_forcing || walker.work() > self.work_limit;
        if (is_long || self.finished >= options.trials_per_success * wanted)
            && self.maxima.len().max(self.diverted(&options)) >= wanted
        {
            return self.plan(interface, wanted, &options).map(ScoutReport::Plan);
        }
        // Fewer than `wanted` have risen, so the probability is hardly above twice that share.
        let at_most = (2 * (wanted + self.handed + self.settled)) as f64 / self.finished as f64;
        if interface.starts.weight() * at_most <= interface.negligible {
            return Some(ScoutReport::Negligible);
        }

        let is_due =
            is_long || (self.finished == options.scouts_before_forcing && self.maxima.is_empty());
        if is_due {
            let rate = rising_rate(interface, cycles, walker);
            let is_rare = rate * self.mcs < options.least_rising_probability * self.finished as f64;
            // The window's count of up spins includes some that are not simulated, so it allows no forcing.
            let can_force = walker.strategy.window.is_none();
            if !can_force && rate == 0.0 {
                // No flip can raise λ, as when a droplet has emptied. That is an end, and no obstacle.
                return Some(ScoutReport::Negligible);
            }
            if can_force && (is_long || is_rare) {
                let trials = options.forced_trials_per_success * interface.successes;
                let rare_rate = Some(options.rare_rate_factor * rate);
                return Some(ScoutReport::Plan(TrialPlan {
                    rare_rate,
                    ..TrialPlan::new(interface.lambda + 1, trials)
                }));
            }
        }
        let is_spent = self.finished == options.most_scouts || walker.work() > self.work_limit;
        is_spent.then_some(ScoutReport::Blocked(at_most))
    }

    /// The scouts that went elsewhere, each counted as a part of one that rose.
    fn diverted(&self, options: &Options) -> usize {
        self.handed / options.handed_per_risen_scout
            + self.settled / options.settled_per_risen_scout
    }

    /// The λ that `wanted` of the scouts reached, and the number of trials to make towards it. `None` if
    /// they all got far enough, so that a last one must show where that growth ends.
    fn plan(
        &mut self,
        interface: &Interface,
        wanted: usize,
        options: &Options,
    ) -> Option<TrialPlan> {
        self.maxima.sort_unstable();
        let reached = self.maxima.len().checked_sub(wanted).map(|rank| self.maxima[rank]);
        let goal = reached.unwrap_or(interface.lambda + 1);
        let through = self.maxima.iter().filter(|&&own| own >= goal.min(self.far_enough)).count();
        if through == self.finished && self.maxima[0] == UNREACHABLE {
            // The threshold is near, so they have not shown that growth goes on beyond it.
            let plan = TrialPlan::to_the_end(2 * interface.successes, options);
            return Some(TrialPlan { is_growth_certain: false, ..plan });
        }
        if through == self.finished && goal >= self.far_enough {
            self.far_enough = UNREACHABLE;
            return None;
        }
        let through = through.max(self.diverted(options));
        let trials = (interface.successes as usize * self.finished).div_ceil(through);
        Some(TrialPlan::new(goal, trials as u32))
    }

    /// Growth that ends short of the threshold, as in a pore, is followed by further interfaces.
    fn plan_for_growth(&self, interface: &Interface, options: &Options) -> TrialPlan {
        match self.maximum {
            UNREACHABLE => TrialPlan::to_the_end(interface.successes, options),
            end => TrialPlan::new(end.max(self.maxima[0]), interface.successes),
        }
    }
}
