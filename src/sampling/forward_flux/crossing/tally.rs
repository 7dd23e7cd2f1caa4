//! What the trials from one interface add up to, whichever engine runs them.

use super::interface::Interface;
use super::weight_window::{Band, bands};
use crate::sampling::forward_flux::basin::{
    Ancestor, Catalogue, Cycles, Departure, Descent, LeadingCluster, PassedInterface,
};
use crate::sampling::forward_flux::findings::InterfaceCounts;
use crate::sampling::forward_flux::order_parameter::{
    ClusterCounter, Lambdas, UNREACHABLE, next_mark,
};
use crate::sampling::forward_flux::plan::{TrialCost, TrialPlan};
use crate::sampling::forward_flux::stationarity::StationarityTest;
use crate::sampling::forward_flux::walker::{
    Arrival, PausedTrial, ShootingPoint, Trajectory, Walker,
};
use crate::sampling::forward_flux::{Options, Strategy};
use crate::sampling::replica::Snapshot;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The mean size of the starts' clusters is taken from so many of them.
const STARTS_FOR_SIZE: u32 = 32;
/// A table holds whole numbers exactly up to this.
const MOST_COUNTED: f64 = 1e15;

#[derive(Clone, Serialize, Deserialize)]
pub struct Trial {
    /// The node of its start.
    parent: usize,
    /// Its weight is 2 to this power, times the next.
    doublings: usize,
    /// That of a forced flip, if it began with one.
    pub forced_weight: Option<f64>,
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
    pub fn weight(&self) -> f64 {
        (1u64 << self.doublings) as f64 * self.forced_weight.unwrap_or(1.0)
    }

    /// A copy that goes on from a forced flip at this `time`.
    pub fn forced(mut self, weight: f64, time: f64) -> Self {
        self.frames.retain(|frame| frame.time < time);
        Self { doublings: 0, forced_weight: Some(weight), counted_until: time, ..self }
    }
}

#[derive(Serialize, Deserialize)]
enum Destination {
    /// The highest interface of this channel.
    Interface(usize),
    Threshold,
    /// With the time for which it was watched there.
    Basin(usize, f64),
}

/// What a trial's outcome is judged by, and added to.
pub struct Surroundings<'a> {
    pub interface: &'a Interface,
    pub cycles: &'a mut Cycles,
    pub catalogue: &'a mut Catalogue,
    pub counter: &'a mut ClusterCounter,
    pub generator: &'a mut ChaCha8Rng,
}

impl Surroundings<'_> {
    /// The test of stationarity for a trial that has just begun.
    pub fn new_test(&self, options: &Options) -> StationarityTest {
        StationarityTest::of_trial(
            &self.catalogue.0[self.interface.basin].basin,
            options.spans_before_test,
        )
    }
}

#[derive(Serialize, Deserialize)]
pub struct StageTally {
    pub plan: TrialPlan,
    /// Where a trial succeeds, or passes into another channel.
    front: Lambdas,
    bands: Vec<Band>,
    /// Systematic resampling: trial k starts at the share (k + offset)/trials of the weight.
    offset: f64,
    /// Each k is so many more than the last, round the circle. Trials with the same start then seldom
    /// run side by side in a vector, where they would move alike.
    stride: u32,
    begun: u32,
    /// The other halves of trials that have split, and the copies in which a flip was forced.
    pub copies: Vec<(Trial, PausedTrial)>,
    /// Of all trials together, whatever their weights.
    pub cost: TrialCost,
    /// These all count each trial by its weight.
    mcs: f64,
    reached: Vec<(u32, f64)>,
    /// With the node at which each arrived.
    arrivals: Vec<(Destination, ShootingPoint, usize, f64)>,
}

impl StageTally {
    pub fn new(plan: TrialPlan, around: &mut Surroundings, walker: &Walker) -> Self {
        let Surroundings { interface, cycles, generator, .. } = around;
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
            stride: stride(plan.trials),
            begun: 0,
            copies: Vec::new(),
            cost: TrialCost::default(),
            mcs: 0.0,
            reached: marks.take_while(|&mark| mark < end).map(|mark| (mark, 0.0)).collect(),
            arrivals: Vec::new(),
        }
    }

    pub fn band(&self, trial: &Trial) -> &Band {
        &self.bands[trial.doublings]
    }

    /// Where a trial succeeds or splits, passes a mark, or is drawn.
    pub fn next_stop(&self, trial: &Trial, interface: &Interface) -> Lambdas {
        let mark = self.reached.get(trial.marks_passed).map_or(UNREACHABLE, |&(mark, _)| mark);
        let stops = [trial.next_frame, Lambdas::NEVER.with(interface.channel, mark)];
        stops
            .into_iter()
            .fold(self.band(trial).ceiling, |lowest, own| lowest.zip_with(own, u32::min))
    }

    /// A copy that is waiting, or else a new trial. `None` if there is neither.
    pub fn next_trial(
        &mut self,
        around: &Surroundings,
        strategy: &Strategy,
    ) -> Option<(Trial, PausedTrial)> {
        if let Some(copy) = self.copies.pop() {
            return Some(copy);
        }
        let goes_on = strategy.is_pilot
            && self.arrivals.len() < strategy.least_arrivals(around.interface.successes)
            && self.plan.goal != UNREACHABLE
            && self.begun / self.plan.trials < strategy.options.pilot_retries;
        if self.begun >= self.plan.trials && !goes_on {
            return None;
        }
        let Surroundings { interface, cycles, .. } = around;
        let place = u64::from(self.begun) * u64::from(self.stride) % u64::from(self.plan.trials);
        let share = (place as f64 + self.offset) / f64::from(self.plan.trials);
        let (start, parent) = interface.starts.at(share);
        self.begun += 1;
        self.reached[0].1 += 1.0;
        self.cost.other_work +=
            strategy.options.count_work.at(start.configuration.up_sites.len() as f64);
        let trial = Trial {
            parent,
            doublings: 0,
            forced_weight: None,
            highest: interface.lambda,
            marks_passed: 1,
            counted_until: 0.0,
            next_frame: if strategy.keeps_paths {
                start.lambdas.next_marks(cycles.boundaries.lambda_0)
            } else {
                Lambdas::NEVER
            },
            frames: Vec::new(),
        };

        Some((trial, PausedTrial::new(start.clone(), 0.0, around.new_test(&strategy.options))))
    }

    /// Takes in how a trial's walk ended. Returns the trial if it goes on.
    pub fn conclude(
        &mut self,
        mut trial: Trial,
        arrival: Arrival,
        (seen, walker): (&dyn Trajectory, &Walker),
        around: &mut Surroundings,
    ) -> Option<Trial> {
        let (interface, lambdas) = (around.interface, seen.lambdas());
        // A channel that has no interface left takes no trial over, so one can escape by it from here.
        let is_own = self.plan.goal == UNREACHABLE
            || lambdas.leading(interface.channel) == interface.channel;
        let has_escaped_here = is_own && matches!(arrival, Arrival::Escaped);
        self.account_for(&mut trial, has_escaped_here, interface.channel, (seen, walker));
        let destination = match arrival {
            Arrival::Fell | Arrival::TimeUp => {
                let survives = !lambdas.is_within(&around.cycles.boundaries.lambda_a)
                    && around.generator.random();
                return survives.then(|| Trial { doublings: trial.doublings + 1, ..trial });
            }
            Arrival::Rose if !lambdas.reaches(&self.front) => {
                if lambdas.reaches(&self.band(&trial).ceiling) {
                    trial.doublings -= 1;
                    self.copies.push((trial.clone(), seen.pause()));
                }
                return Some(trial);
            }
            Arrival::Escaped if self.plan.goal == UNREACHABLE || !is_own => Destination::Threshold,
            // One that escapes early passes each later interface too, so that the rate is their product.
            Arrival::Escaped => Destination::Interface(interface.channel),
            Arrival::Rose => {
                let channel = lambdas.reaching(&self.front, interface.channel);
                Destination::Interface(channel.unwrap_or(interface.channel))
            }
            Arrival::Entered(other) => Destination::Basin(other, 0.0),
            Arrival::Settled(basin) => {
                match (basin.span, around.catalogue.identify(*basin, walker.model())) {
                    (_, same) if same == interface.basin => return None,
                    (span, other) => Destination::Basin(other, span),
                }
            }
        };
        let end = seen.shooting_point();
        self.cost.other_work +=
            walker.options().arrival_work.at(end.configuration.up_sites.len() as f64);
        trial.frames.extend(frame(seen, walker));
        self.arrive(trial, (destination, end, seen.time()), around);
        None
    }

    /// Adds the trial's time, and the marks that it has passed, at its present weight.
    pub fn account_for(
        &mut self,
        trial: &mut Trial,
        has_escaped: bool,
        channel: usize,
        (seen, walker): (&dyn Trajectory, &Walker),
    ) {
        let (weight, time, lambdas) = (trial.weight(), seen.time(), seen.lambdas());
        self.mcs += weight * (time - trial.counted_until);
        self.cost.mcs += time - trial.counted_until;
        trial.counted_until = time;
        trial.highest =
            if has_escaped { UNREACHABLE } else { trial.highest.max(lambdas.0[channel]) };
        let marks_passed = trial.marks_passed;
        while let Some((mark, reached)) = self.reached.get_mut(trial.marks_passed)
            && *mark <= trial.highest
        {
            (*reached, trial.marks_passed) = (*reached + weight, trial.marks_passed + 1);
        }
        if trial.marks_passed > marks_passed || lambdas.reaches(&trial.next_frame) {
            trial.frames.extend(frame(seen, walker));
            trial.next_frame = lambdas.next_marks(trial.next_frame);
        }
    }

    fn arrive(
        &mut self,
        trial: Trial,
        (destination, end, time): (Destination, ShootingPoint, f64),
        Surroundings { interface, cycles, counter, .. }: &mut Surroundings,
    ) {
        let channel = match destination {
            Destination::Interface(channel) => channel,
            Destination::Threshold | Destination::Basin(..) => {
                end.lambdas.leading(interface.channel)
            }
        };
        let (weight, Trial { parent, highest, frames, .. }) = (trial.weight(), trial);
        let node = cycles.lineage.add(Ancestor {
            descent: Some(Descent { parent, interface: cycles.passed.len(), highest }),
            cluster: LeadingCluster::of(
                &end.configuration.up_sites,
                channel,
                &cycles.boundaries,
                counter,
            ),
            mcs: cycles.lineage.0[parent].mcs + time,
            frames,
        });
        self.arrivals.push((destination, end, node, weight));
    }

    /// Moves the interface's weight on to where its trials arrived.
    pub fn add_to(self, cycles: &mut Cycles, interface: &Interface) {
        let trial_weight = interface.starts.weight() / f64::from(self.begun);
        // Forced flips are recorded as the plain trials that would have given as many arrivals.
        let total: f64 = self.arrivals.iter().map(|&(.., own)| own).sum();
        let scale =
            (self.arrivals.len() as f64 / total).max(1.0).min(MOST_COUNTED / f64::from(self.begun));
        let [mut successes, mut to_other_channels, mut to_other_basins] = [0.0; 3];
        for (destination, start, node, share) in self.arrivals {
            let weight = trial_weight * share;
            let outcome = match destination {
                Destination::Interface(channel) => {
                    cycles.waiting[channel].push(start, node, weight);
                    if channel == interface.channel {
                        &mut successes
                    } else {
                        &mut to_other_channels
                    }
                }
                Destination::Threshold => {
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
            plan: self.plan,
            cost: self.cost.per_trial(self.begun),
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

/// The trajectory as it is now, if the walker's run keeps paths.
fn frame(seen: &dyn Trajectory, walker: &Walker) -> Option<Snapshot> {
    let up_sites = || seen.shooting_point().configuration.up_sites;
    walker.strategy.keeps_paths.then(|| Snapshot { time: seen.time(), up_sites: up_sites() })
}

/// A step that visits each of so many places once, and keeps neighbours far apart in time.
fn stride(places: u32) -> u32 {
    const GOLDEN_SHARE: f64 = 0.382;
    let is_coprime = |&step: &u32| {
        let (mut larger, mut smaller) = (places, step);
        while smaller > 0 {
            (larger, smaller) = (smaller, larger % smaller);
        }
        larger == 1
    };
    ((GOLDEN_SHARE * f64::from(places)) as u32..places).find(is_coprime).unwrap_or(1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_stride_visits_every_place_once() {
        for places in 1..300 {
            let mut visited =
                Vec::from_iter((0..places).map(|k| k * super::stride(places) % places));
            visited.sort_unstable();
            assert!(visited.into_iter().eq(0..places));
        }
    }
}
