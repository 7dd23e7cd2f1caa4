//! The trials from one interface to the next, which estimate P(λ_(i+1)|λ_i).

use super::forcing::{ForcedFlip, MissedFlips, Wait};
use super::plan::{Interface, TrialPlan};
use super::weight_window::{Band, bands};
use crate::sampling::forward_flux::Failure;
use crate::sampling::forward_flux::basin::{
    Ancestor, Catalogue, Cycles, Departure, Descent, LeadingCluster, PassedInterface,
};
use crate::sampling::forward_flux::findings::InterfaceCounts;
use crate::sampling::forward_flux::order_parameter::{Lambdas, UNREACHABLE, next_mark};
use crate::sampling::forward_flux::stationarity::Basin;
use crate::sampling::forward_flux::walker::{Arrival, PausedTrial, ShootingPoint, Walker};
use crate::sampling::replica::Snapshot;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The mean size of the starts' clusters is taken from so many of them.
const STARTS_FOR_SIZE: u32 = 32;
/// A table holds whole numbers exactly up to this.
const MOST_COUNTED: f64 = 1e15;

#[derive(Clone, Serialize, Deserialize)]
struct Trial {
    /// The node of its start.
    parent: usize,
    /// Its weight is 2 to this power, times the next.
    doublings: usize,
    /// That of a forced flip, if it began with one.
    forced_weight: Option<f64>,
    /// The highest λ that it has been seen with in its own channel, and the marks that this has passed.
    highest: u32,
    marks_passed: usize,
    /// Its time is counted as far as this.
    counted_until: f64,
    /// Where it is next drawn, and its frames so far, if paths are kept.
    next_frame: Lambdas,
    frames: Vec<Snapshot>,
}

impl Trial {
    /// In units of the weight with which the trials start.
    fn weight(&self) -> f64 {
        (1u64 << self.doublings) as f64 * self.forced_weight.unwrap_or(1.0)
    }
}

#[derive(Serialize, Deserialize)]
enum Destination {
    /// The highest interface of this channel.
    Interface(usize, ShootingPoint),
    Threshold(ShootingPoint),
    /// With the time for which it was watched there.
    Basin(usize, f64),
}

#[derive(Serialize, Deserialize)]
pub struct InterfaceTrials {
    plan: TrialPlan,
    /// Where a trial succeeds, or passes into another channel.
    front: Lambdas,
    bands: Vec<Band>,
    /// Systematic resampling: trial k starts at the share (k + offset)/trials of the weight.
    offset: f64,
    begun: u32,
    present: Option<Trial>,
    /// The other halves of trials that have split, and the copies in which a flip was forced.
    copies: Vec<(Trial, PausedTrial)>,
    /// The rare flips that the present trial has missed so far.
    missed: MissedFlips,
    /// These all count each trial by its weight.
    mcs: f64,
    reached: Vec<(u32, f64)>,
    /// With the node at which each arrived.
    arrivals: Vec<(Destination, usize, f64)>,
}

impl InterfaceTrials {
    pub fn new(
        interface: &Interface,
        plan: TrialPlan,
        cycles: &Cycles,
        walker: &Walker,
        generator: &mut ChaCha8Rng,
    ) -> Self {
        // A droplet that is sure to grow would otherwise start afresh in every channel that it touches.
        let others = if plan.is_growth_certain { Lambdas::NEVER } else { cycles.front };
        let front = others.with(interface.channel, plan.goal);
        let weight = interface.starts.weight() / f64::from(plan.trials);
        // Where growth is certain, the first mark stands for all later ones.
        let last =
            if plan.is_growth_certain { next_mark(interface.lambda) } else { walker.threshold };
        let end = plan.goal.min(last + 1).max(interface.lambda + 1);
        let marks = std::iter::successors(Some(interface.lambda), |&mark| Some(next_mark(mark)));
        Self {
            plan,
            front,
            bands: bands(interface, weight, &front, cycles, walker.options()),
            offset: generator.random(),
            begun: 0,
            present: None,
            copies: Vec::new(),
            missed: MissedFlips::default(),
            mcs: 0.0,
            reached: marks.take_while(|&mark| mark < end).map(|mark| (mark, 0.0)).collect(),
            arrivals: Vec::new(),
        }
    }

    /// Returns whether all trials have been made.
    pub fn advance(
        &mut self,
        interface: &Interface,
        cycles: &mut Cycles,
        catalogue: &mut Catalogue,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<bool, Failure> {
        let Some(mut trial) = self.present.take() else {
            self.present = self.next_trial(interface, cycles, catalogue, walker);
            return Ok(self.present.is_none());
        };
        let (channels, Band { floor, .. }) =
            (&cycles.boundaries.channels, self.bands[trial.doublings]);
        let rare_rate = self.plan.rare_rate.filter(|_| trial.forced_weight.is_none());
        let wait = rare_rate.map(|rate| Wait::begin(walker, channels, interface.channel, rate));
        walker.stop_at_each_flip(wait.is_some());
        let arrival = catalogue.walk(
            interface.basin,
            walker,
            &floor,
            &self.next_stop(&trial, interface),
            f64::INFINITY,
        )?;
        let mut is_dropped = false;
        if let Some(wait) = wait {
            is_dropped = wait.has_ended_in_rare_flip(walker);
            self.missed.add(wait, walker.time(), trial.weight(), generator);
        }
        // A trial that ends leaves a copy, in which one of the flips that it missed is forced.
        let origin = (self.missed.weight > 0.0).then(|| trial.clone());
        match arrival {
            _ if is_dropped => self.account_for(&mut trial, false, interface.channel, walker),
            None => self.present = Some(trial),
            Some(Arrival::Fell | Arrival::TimeUp) => {
                self.account_for(&mut trial, false, interface.channel, walker);
                if !walker.lambdas().is_within(&cycles.boundaries.lambda_a) && generator.random() {
                    self.present = Some(Trial { doublings: trial.doublings + 1, ..trial });
                }
            }
            Some(arrival) => {
                self.after_progress(trial, arrival, interface, cycles, catalogue, walker)
            }
        }
        if let Some(origin) = origin.filter(|_| self.present.is_none()) {
            self.force_flip(origin, &catalogue.0[interface.basin].basin, cycles, walker);
        }
        Ok(false)
    }

    /// Where a trial succeeds or splits, passes a mark, or is drawn.
    fn next_stop(&self, trial: &Trial, interface: &Interface) -> Lambdas {
        let mark = self.reached.get(trial.marks_passed).map_or(UNREACHABLE, |&(mark, _)| mark);
        let stops = [trial.next_frame, Lambdas::NEVER.with(interface.channel, mark)];
        let ceiling = self.bands[trial.doublings].ceiling;
        stops.into_iter().fold(ceiling, |lowest, own| lowest.zip_with(own, u32::min))
    }

    fn force_flip(
        &mut self,
        mut trial: Trial,
        basin: &Basin,
        cycles: &Cycles,
        walker: &mut Walker,
    ) {
        let MissedFlips { weight, chosen } = std::mem::take(&mut self.missed);
        let Some(ForcedFlip { before, site, time }) = chosen else { return };
        let start = walker.measured(before.with_flip(site), &cycles.boundaries.channels);
        trial.frames.retain(|frame| frame.time < time);
        let copy =
            Trial { doublings: 0, forced_weight: Some(weight), counted_until: time, ..trial };
        self.copies.push((copy, walker.postpone(start, time, basin)));
    }

    /// For a trial that has not fallen.
    fn after_progress(
        &mut self,
        mut trial: Trial,
        arrival: Arrival,
        interface: &Interface,
        cycles: &mut Cycles,
        catalogue: &mut Catalogue,
        walker: &Walker,
    ) {
        let ceiling = self.bands[trial.doublings].ceiling;
        let lambdas = walker.lambdas();
        // A channel that has no interface left takes no trial over, so one can escape by it from here.
        let is_own = self.plan.goal == UNREACHABLE
            || lambdas.leading(interface.channel) == interface.channel;
        let has_escaped_here = is_own && matches!(arrival, Arrival::Escaped);
        self.account_for(&mut trial, has_escaped_here, interface.channel, walker);
        let destination = match arrival {
            Arrival::Rose if !lambdas.reaches(&self.front) => {
                if lambdas.reaches(&ceiling) {
                    trial.doublings -= 1;
                    self.copies.push((trial.clone(), walker.pause()));
                }
                self.present = Some(trial);
                return;
            }
            Arrival::Fell | Arrival::TimeUp => return,
            Arrival::Escaped if self.plan.goal == UNREACHABLE || !is_own => {
                Destination::Threshold(walker.shooting_point())
            }
            // One that escapes early passes each later interface too, so that the rate is their product.
            Arrival::Escaped => Destination::Interface(interface.channel, walker.shooting_point()),
            Arrival::Rose => {
                let channel = lambdas.reaching(&self.front, interface.channel);
                Destination::Interface(
                    channel.unwrap_or(interface.channel),
                    walker.shooting_point(),
                )
            }
            Arrival::Entered(other) => Destination::Basin(other, 0.0),
            Arrival::Settled(basin) => {
                match (basin.span, catalogue.identify(*basin, walker.model())) {
                    (_, same) if same == interface.basin => return,
                    (span, other) => Destination::Basin(other, span),
                }
            }
        };
        self.arrive(trial, destination, interface.channel, cycles, walker);
    }

    fn next_trial(
        &mut self,
        interface: &Interface,
        cycles: &Cycles,
        catalogue: &Catalogue,
        walker: &mut Walker,
    ) -> Option<Trial> {
        if let Some((trial, paused)) = self.copies.pop() {
            walker.resume(paused);
            return Some(trial);
        }
        let goes_on = walker.strategy.is_pilot
            && self.arrivals.is_empty()
            && self.plan.goal != UNREACHABLE
            && self.begun / self.plan.trials < walker.options().pilot_retries;
        if self.begun >= self.plan.trials && !goes_on {
            return None;
        }
        let share = (f64::from(self.begun) + self.offset) / f64::from(self.plan.trials);
        let (start, parent) = interface.starts.at(share.fract());
        walker.begin_trial(start, &catalogue.0[interface.basin].basin);
        self.begun += 1;
        self.reached[0].1 += 1.0;
        let lambda_0 = cycles.boundaries.lambda_0;
        Some(Trial {
            parent,
            doublings: 0,
            forced_weight: None,
            highest: interface.lambda,
            marks_passed: 1,
            counted_until: 0.0,
            next_frame: if walker.strategy.keeps_paths {
                start.lambdas.next_marks(lambda_0)
            } else {
                Lambdas::NEVER
            },
            frames: Vec::new(),
        })
    }

    /// Adds the trial's time, and the marks that it has passed, at its present weight.
    fn account_for(
        &mut self,
        trial: &mut Trial,
        has_escaped: bool,
        channel: usize,
        walker: &Walker,
    ) {
        let weight = trial.weight();
        self.mcs += weight * (walker.time() - trial.counted_until);
        trial.counted_until = walker.time();
        trial.highest =
            if has_escaped { UNREACHABLE } else { trial.highest.max(walker.lambdas().0[channel]) };
        let marks_passed = trial.marks_passed;
        while let Some((mark, reached)) = self.reached.get_mut(trial.marks_passed)
            && *mark <= trial.highest
        {
            (*reached, trial.marks_passed) = (*reached + weight, trial.marks_passed + 1);
        }
        if trial.marks_passed > marks_passed || walker.lambdas().reaches(&trial.next_frame) {
            trial.frames.extend(walker.frame());
            trial.next_frame = walker.lambdas().next_marks(trial.next_frame);
        }
    }

    fn arrive(
        &mut self,
        mut trial: Trial,
        destination: Destination,
        own_channel: usize,
        cycles: &mut Cycles,
        walker: &Walker,
    ) {
        let channel = match destination {
            Destination::Interface(channel, _) => channel,
            Destination::Threshold(_) | Destination::Basin(..) => {
                walker.lambdas().leading(own_channel)
            }
        };
        trial.frames.extend(walker.frame());
        let (weight, Trial { parent, highest, frames, .. }) = (trial.weight(), trial);
        let node = cycles.lineage.add(Ancestor {
            descent: Some(Descent { parent, interface: cycles.passed.len(), highest }),
            cluster: LeadingCluster::of(&walker.up_sites(), channel, &cycles.boundaries, walker),
            mcs: cycles.lineage.0[parent].mcs + walker.time(),
            frames,
        });
        self.arrivals.push((destination, node, weight));
    }

    /// Moves the interface's weight on to where its trials arrived.
    pub fn add_to(self, cycles: &mut Cycles, interface: &Interface) {
        let trial_weight = interface.starts.weight() / f64::from(self.begun);
        // Forced flips are recorded as the plain trials that would have given as many arrivals.
        let total: f64 = self.arrivals.iter().map(|&(.., own)| own).sum();
        let scale =
            (self.arrivals.len() as f64 / total).max(1.0).min(MOST_COUNTED / f64::from(self.begun));
        let [mut successes, mut to_other_channels, mut to_other_basins] = [0.0; 3];
        for (destination, node, share) in self.arrivals {
            let weight = trial_weight * share;
            let outcome = match destination {
                Destination::Interface(channel, start) => {
                    cycles.waiting[channel].push(start, node, weight);
                    if channel == interface.channel {
                        &mut successes
                    } else {
                        &mut to_other_channels
                    }
                }
                Destination::Threshold(start) => {
                    cycles.at_threshold.push(start, node, weight);
                    cycles.departures.push(Departure { node, weight, settled: None });
                    if self.plan.goal == UNREACHABLE {
                        &mut successes
                    } else {
                        &mut to_other_channels
                    }
                }
                Destination::Basin(basin, span) => {
                    cycles.departures.push(Departure {
                        node,
                        weight,
                        settled: Some((basin, span)),
                    });
                    &mut to_other_basins
                }
            };
            *outcome += share;
        }
        let count = |trials: f64| (scale * trials).round() as u64;
        let counts = InterfaceCounts {
            lambda: interface.lambda,
            arrivals: interface.starts.weight() / cycles.allotted_mcs,
            trials: count(self.begun.into()),
            successes: count(successes),
            to_other_channels: count(to_other_channels),
            to_other_basins: count(to_other_basins),
            ancestors: 0.0,
        };
        let sizes = interface.starts.spread(STARTS_FOR_SIZE);
        let sizes = sizes.map(|(_, node)| f64::from(cycles.lineage.0[node].cluster.size));
        cycles.passed.push(PassedInterface {
            channel: interface.channel,
            counts,
            trial_weight,
            reached: self
                .reached
                .iter()
                .map(|&(mark, count)| (mark, trial_weight * count))
                .collect(),
            cluster_size: sizes.sum::<f64>() / f64::from(STARTS_FOR_SIZE),
        });
        cycles.mcs += trial_weight * self.mcs;
        cycles.front.0[interface.channel] = self.plan.goal;
    }
}
