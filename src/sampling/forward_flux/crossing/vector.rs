//! Running an interface's trials in the lanes of a vector, each of which takes a new trial as soon as it is free.
//!
//! A lane is looked at by the same [schedule](LookSchedule) as the walker is, so a trial is the same process on
//! either. The trials of a vector are correlated, which adds noise and changes no mean.

use super::interface::Interface;
use super::tally::{StageTally, Surroundings, Trial};
use crate::lattice::engine::{Configuration, LANES, Lane, Lanes, LanesStop, Region, Stream};
use crate::sampling::forward_flux::order_parameter::{Lambdas, LookSchedule, UP_SPINS};
use crate::sampling::forward_flux::plan::TrialCost;
use crate::sampling::forward_flux::stationarity::StationarityTest;
use crate::sampling::forward_flux::tracker::least_change;
use crate::sampling::forward_flux::walker::{
    Arrival, PausedTrial, ShootingPoint, Trajectory, Walker,
};
use rand::Rng;
use serde::{Deserialize, Serialize};

/// The extent of the droplets in a window is taken from so many of the starts.
const STARTS_FOR_EXTENT: u32 = 8;
/// To leave out the smallest clusters takes two passes over the vector, which pays for so many lanes.
const FEWEST_LANES_TO_FILTER: usize = 40;

/// The part of the lattice that a vector must cover for these trials.
pub fn region_for(interface: &Interface, walker: &Walker) -> Region {
    let (model, whole) = (walker.model(), Region::whole(walker.model().lattice));
    if walker.strategy.window.is_none() {
        return whole;
    }
    let starts = interface.starts.spread(STARTS_FOR_EXTENT);
    let windows = starts.map(|(start, _)| {
        Configuration::new(model, start.configuration.up_sites.clone(), walker.strategy.window)
            .window()
    });
    let tight = windows.reduce(Region::joined).unwrap_or(whole);
    let slack = (walker.options().window_slack * f64::from(tight.width())) as u32;
    tight.widened(slack, model.lattice).joined(interface.starts.window().unwrap_or(whole))
}

#[derive(Serialize, Deserialize)]
struct Occupant {
    trial: Trial,
    /// At the last count.
    lambdas: Lambdas,
    /// The vector's time at which the trial's clock was 0.
    origin: f64,
    /// The step of the vector at which it is next looked at.
    next_look: u64,
}

#[derive(Serialize, Deserialize)]
pub struct TrialVector {
    lanes: Lanes,
    schedule: LookSchedule,
    /// The vector halts only at whole steps of the schedule. This is the latest.
    step: u64,
    occupants: Vec<Option<Occupant>>,
    /// The trials that must go on alone.
    pub leavers: Vec<(Trial, PausedTrial)>,
    /// New trials start only at multiples of this step. Most lanes are then looked at together, which is cheaper.
    steps_per_start: u64,
    /// A trial leaves at this age, and all do once so few are left.
    oldest_mcs: f64,
    fewest_occupants: f64,
    is_emptying: bool,
    /// By lane.
    #[serde(skip)]
    up_sites: Vec<Vec<u32>>,
    holds_all_up_sites: bool,
}

struct LaneView<'a> {
    lane: Lane<'a>,
    /// If they have been read.
    up_sites: Option<&'a [u32]>,
    lambdas: Lambdas,
    time: f64,
    test: StationarityTest,
}

impl TrialVector {
    /// `None` if the basin has no schedule. `expected` is the cost of one trial.
    pub fn new(
        region: Region,
        expected: TrialCost,
        around: &mut Surroundings,
        walker: &Walker,
    ) -> Option<Self> {
        let schedule = around.cycles.boundaries.channels.schedule?;
        let stream = Stream::new(around.generator.random(), 0);
        let lanes = Lanes::in_region(walker.model(), walker.setup.h_b, region, stream);
        Some(Self {
            oldest_mcs: walker.options().most_durations_in_vector * expected.mcs,
            fewest_occupants: lanes.cost_per_mcs() * expected.mcs / expected.flips,
            lanes,
            schedule,
            step: 0,
            steps_per_start: (schedule.steps_at(around.interface.channel, around.interface.lambda)
                / 2)
            .max(1)
            .into(),
            occupants: Vec::from_iter((0..LANES).map(|_| None)),
            leavers: Vec::new(),
            is_emptying: false,
            up_sites: Vec::new(),
            holds_all_up_sites: false,
        })
    }

    /// Runs until the next look. Returns whether any trial is left, in a lane or among the leavers.
    pub fn advance(
        &mut self,
        tally: &mut StageTally,
        around: &mut Surroundings,
        walker: &Walker,
    ) -> bool {
        if self.step.is_multiple_of(self.steps_per_start) || self.lanes.running().next().is_none() {
            self.fill(tally, around, walker);
        }
        let Some(step) = self.occupants.iter().flatten().map(|own| own.next_look).min() else {
            return !self.leavers.is_empty();
        };
        self.step = step;
        loop {
            match self.lanes.run(step as f64 * self.schedule.step_mcs) {
                LanesStop::Pause => {}
                LanesStop::Above(lane) => self.escape(lane, tally, around, walker),
                LanesStop::Time => break,
            }
        }
        self.lanes.halt();
        self.look(tally, around, walker);
        true
    }

    fn fill(&mut self, tally: &mut StageTally, around: &Surroundings, walker: &Walker) {
        let mut joining = Vec::new();
        for lane in 0..LANES {
            while self.occupants[lane].is_none() && self.leavers.len() < LANES {
                let Some((trial, paused)) = tally.next_trial(around, &walker.strategy) else {
                    break;
                };
                let (lambdas, steps) =
                    (paused.start.lambdas, self.schedule.steps(&paused.start.lambdas));
                // A trial may start where it ends, and the walker sees to that.
                let has_ended = lambdas.reaches(&tally.band(&trial).ceiling)
                    || lambdas.is_within(&tally.band(&trial).floor)
                    || lambdas.0[UP_SPINS] >= walker.threshold;
                let fits = steps > 0 && self.lanes.admits(&paused.start.configuration, 0.0);
                if has_ended || !fits || self.is_emptying {
                    self.leavers.push((trial, paused));
                    continue;
                }
                let (origin, next_look) =
                    (self.lanes.time() - paused.time, self.step + u64::from(steps));
                let mut occupant = Occupant { trial, lambdas, origin, next_look };
                tally.account_for(
                    &mut occupant.trial,
                    false,
                    around.interface.channel,
                    (&paused, walker),
                );
                self.occupants[lane] = Some(occupant);
                joining.push((lane, paused.start.configuration));
            }
        }
        self.lanes.join(&Vec::from_iter(joining.iter().map(|(lane, spins)| (*lane, spins))));
        joining.iter().for_each(|&(lane, _)| self.lanes.set_goal(lane, walker.threshold));
        self.is_emptying |= self.leavers.len() < LANES
            && (self.lanes.running().count() as f64) < self.fewest_occupants;
    }

    /// For a lane that has just reached the threshold.
    fn escape(
        &mut self,
        lane: usize,
        tally: &mut StageTally,
        around: &mut Surroundings,
        walker: &Walker,
    ) {
        let Some(Occupant { trial, origin, .. }) = self.occupants[lane].take() else { return };
        let (channels, seen) = (&around.cycles.boundaries.channels, self.lanes.lane(lane));
        let configuration = seen.configuration();
        let lambdas = channels.lambdas(around.counter, seen.up_spins(), &configuration.up_sites);

        let end = PausedTrial::new(
            ShootingPoint { lambdas, configuration },
            seen.time() - origin,
            around.new_test(walker.options()),
        );
        tally.conclude(trial, Arrival::Escaped, (&end, walker), around);
        self.lanes.remove(lane);
    }

    fn look(&mut self, tally: &mut StageTally, around: &mut Surroundings, walker: &Walker) {
        let counts_clusters = around.cycles.boundaries.channels.counts_clusters;
        let near_edge =
            Vec::from_iter(walker.strategy.window.iter().flat_map(|_| self.lanes.near_edge()));
        let mut counted = Vec::new();
        for (lane, occupant) in self.occupants.iter_mut().enumerate() {
            let is_due =
                |own: &&mut Occupant| own.next_look == self.step || near_edge.contains(&lane);
            let Some(occupant) = occupant.as_mut().filter(is_due) else { continue };
            let has_goal = tally.next_stop(&occupant.trial, around.interface).limits_clusters();
            let least =
                least_change(occupant.lambdas.largest_cluster(), has_goal, walker.options());
            if !counts_clusters
                || self.lanes.lane(lane).up_spins().abs_diff(occupant.lambdas.0[UP_SPINS]) >= least
            {
                counted.push(lane);
            } else {
                occupant.next_look += u64::from(self.schedule.steps(&occupant.lambdas));
            }
        }
        self.up_sites.resize(LANES, Vec::new());
        self.holds_all_up_sites = counts_clusters
            && (counted.len() < FEWEST_LANES_TO_FILTER
                || !around.cycles.boundaries.ignores_pairs());
        if self.holds_all_up_sites {
            self.lanes.read_up_sites(&counted, &mut self.up_sites);
        } else if counts_clusters {
            self.lanes.read_large_clusters(&counted, &mut self.up_sites);
        }
        for lane in counted {
            self.judge(lane, near_edge.contains(&lane), tally, around, walker);
            if self.occupants[lane].is_none() {
                self.lanes.remove(lane);
            }
        }
    }

    /// Counts a lane's clusters, and lets its trial end, leave or go on.
    fn judge(
        &mut self,
        lane: usize,
        must_leave: bool,
        tally: &mut StageTally,
        around: &mut Surroundings,
        walker: &Walker,
    ) {
        let Some(Occupant { mut trial, origin, .. }) = self.occupants[lane].take() else { return };
        let (channels, in_lane) = (&around.cycles.boundaries.channels, self.lanes.lane(lane));
        let lambdas = channels.lambdas(around.counter, in_lane.up_spins(), &self.up_sites[lane]);
        let seen = LaneView {
            lane: in_lane,
            up_sites: self.holds_all_up_sites.then_some(&self.up_sites[lane]),
            lambdas,
            time: in_lane.time() - origin,
            test: around.new_test(walker.options()),
        };
        loop {
            let arrival = if lambdas.reaches(&tally.next_stop(&trial, around.interface)) {
                Arrival::Rose
            } else if lambdas.is_within(&tally.band(&trial).floor) {
                Arrival::Fell
            } else {
                break;
            };
            let Some(going_on) = tally.conclude(trial, arrival, (&seen, walker), around) else {
                return;
            };
            trial = going_on;
        }
        let steps = self.schedule.steps(&lambdas);
        if must_leave || steps == 0 || seen.time > self.oldest_mcs || self.is_emptying {
            self.leavers.push((trial, seen.pause()));
        } else {
            self.occupants[lane] =
                Some(Occupant { trial, lambdas, origin, next_look: self.step + u64::from(steps) });
        }
    }
}

impl Trajectory for LaneView<'_> {
    fn lambdas(&self) -> Lambdas {
        self.lambdas
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn shooting_point(&self) -> ShootingPoint {
        let configuration = match self.up_sites {
            Some(up_sites) => self.lane.configuration_of(up_sites.to_vec()),
            None => self.lane.configuration(),
        };
        ShootingPoint { lambdas: self.lambdas, configuration }
    }

    fn pause(&self) -> PausedTrial {
        PausedTrial::new(self.shooting_point(), self.time, self.test.clone())
    }
}
