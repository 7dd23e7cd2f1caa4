//! The trials from one interface to the next, which estimate P(λ_(i+1)|λ_i).

use super::plan::{Interface, TrialPlan};
use super::weight_window::{Band, bands};
use crate::sampling::forward_flux::Failure;
use crate::sampling::forward_flux::basin::{
    Ancestor, Cycles, Departure, Descent, LeadingCluster, PassedInterface,
};
use crate::sampling::forward_flux::catalogue::Catalogue;
use crate::sampling::forward_flux::findings::InterfaceCounts;
use crate::sampling::forward_flux::order_parameter::{Lambdas, UNREACHABLE, next_mark};
use crate::sampling::forward_flux::walker::{Arrival, PausedTrial, ShootingPoint, Walker};
use crate::sampling::replica::Snapshot;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The mean size of the starts' clusters is taken from so many of them.
const STARTS_FOR_SIZE: u32 = 32;

#[derive(Clone, Serialize, Deserialize)]
struct Trial {
    /// The node of its start.
    parent: usize,
    /// Its weight is 2 to this power.
    doublings: usize,
    /// The highest λ that it has been seen with in its own channel, and the marks that this has passed.
    highest: u32,
    marks_passed: usize,
    /// Its time is counted as far as this.
    counted_until: f64,
    /// Where it is next drawn, and its frames so far, if paths are kept.
    next_frame: Lambdas,
    frames: Vec<Snapshot>,
}

#[derive(Serialize, Deserialize)]
enum Destination {
    /// The highest interface of this channel.
    Interface(usize, ShootingPoint),
    Threshold(ShootingPoint),
    /// With the span that showed it.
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
    /// The other halves of trials that have split.
    copies: Vec<(Trial, PausedTrial)>,
    /// These are all weighted by the doublings.
    mcs: f64,
    reached: Vec<(u32, f64)>,
    /// With the node at which each arrived.
    arrivals: Vec<(Destination, usize, u64)>,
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
        let Band { floor, ceiling } = self.bands[trial.doublings];
        let mark = self.reached.get(trial.marks_passed).map_or(UNREACHABLE, |&(mark, _)| mark);
        let next_stop =
            trial.next_frame.zip_with(Lambdas::NEVER.with(interface.channel, mark), u32::min);
        let goal = ceiling.zip_with(next_stop, u32::min);
        let Some(arrival) = walker.walk(&cycles.boundaries.channels, Some(&floor), &goal)? else {
            self.present = Some(trial);
            return Ok(false);
        };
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
                return Ok(false);
            }
            Arrival::Fell | Arrival::TimeUp => {
                if !lambdas.is_within(&cycles.boundaries.lambda_a) && generator.random() {
                    self.present = Some(Trial { doublings: trial.doublings + 1, ..trial });
                }
                return Ok(false);
            }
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
            Arrival::Settled(basin) => {
                match (basin.span, catalogue.identify(*basin, walker.model())) {
                    (_, same) if same == interface.basin => return Ok(false),
                    (span, other) => Destination::Basin(other, span),
                }
            }
        };
        self.arrive(trial, destination, interface.channel, cycles, walker);
        Ok(false)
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
        walker.begin_trial(start, catalogue.0[interface.basin].basin.span);
        self.begun += 1;
        self.reached[0].1 += 1.0;
        let lambda_0 = cycles.boundaries.lambda_0;
        Some(Trial {
            parent,
            doublings: 0,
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
        let weight = (1u64 << trial.doublings) as f64;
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
        let Trial { parent, highest, frames, doublings, .. } = trial;
        let node = cycles.lineage.add(Ancestor {
            descent: Some(Descent { parent, interface: cycles.passed.len(), highest }),
            cluster: LeadingCluster::of(&walker.up_sites(), channel, &cycles.boundaries, walker),
            mcs: cycles.lineage.0[parent].mcs + walker.time(),
            frames,
        });
        self.arrivals.push((destination, node, 1 << doublings));
    }

    /// Moves the interface's weight on to where its trials arrived.
    pub fn add_to(self, cycles: &mut Cycles, interface: &Interface) {
        let trial_weight = interface.starts.weight() / f64::from(self.begun);
        let mut counts = InterfaceCounts {
            lambda: interface.lambda,
            arrivals: interface.starts.weight() / cycles.allotted_mcs,
            trials: self.begun,
            ..InterfaceCounts::default()
        };
        for (destination, node, count) in self.arrivals {
            let weight = trial_weight * count as f64;
            match destination {
                Destination::Interface(channel, start) => {
                    let is_own = channel == interface.channel;
                    *if is_own { &mut counts.successes } else { &mut counts.to_other_channels } +=
                        count;
                    cycles.waiting[channel].push(start, node, weight);
                }
                Destination::Threshold(start) => {
                    let is_last = self.plan.goal == UNREACHABLE;
                    *if is_last { &mut counts.successes } else { &mut counts.to_other_channels } +=
                        count;
                    cycles.at_threshold.push(start, node, weight);
                    cycles.departures.push(Departure { node, weight, settled: None });
                }
                Destination::Basin(basin, span) => {
                    counts.to_other_basins += count;
                    cycles.departures.push(Departure {
                        node,
                        weight,
                        settled: Some((basin, span)),
                    });
                }
            }
        }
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
