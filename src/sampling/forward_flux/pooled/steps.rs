//! The steps of a lifetime, from the Markov chain of its basins.
//!
//! A step is a basin, and steps are numbered by their amount of liquid. A step's channels share the flux of
//! the replicas that leave it for the last time, so a pore that fills and only empties again gets none.

use super::graph::PlacedRun;
use super::runs::{PooledRuns, RunFindings, Solution};
use super::shares::{ChannelShare, StepSummary, ZoneGroups};
use crate::sampling::forward_flux::{BasinRates, CRITERIA, Route, Zone, ZoneKind};
use crate::sort::OrderBy;
use crate::stats::estimate::{Estimate, Reason, UNSEEN_EVENTS};
use crate::stats::{Replicates, proportion, share};

/// What the steps of a finite lifetime are.
pub struct Steps<'a> {
    of: &'a PooledRuns<'a>,
    solutions: Replicates<Solution>,
    /// The state of each step, and the step of each state.
    pub states: Vec<usize>,
    pub step_of: Vec<usize>,
}

impl<'a> PooledRuns<'a> {
    pub fn steps(&'a self) -> Steps<'a> {
        let all: Vec<usize> = (0..self.runs.len()).collect();
        let solutions = Replicates::of(&all, |runs| self.solve(runs.copied().collect()));
        let (times, runs, occupancies) =
            (&solutions.whole.times, self.runs_in_states(), &self.graph.occupancies);
        let (total, most) = (times.iter().sum::<f64>(), runs.iter().copied().fold(0, usize::max));
        let is_step = |&state: &usize| {
            2 * runs[state] > most || times[state] > CRITERIA.least_share_of_step * total
        };
        let mut states: Vec<usize> = (0..times.len()).filter(is_step).collect();
        states.order_by_key(|&state| occupancies[state].liquid().len());
        let nearest = |state: usize| {
            let distance =
                |&step: &usize| occupancies[state].distance(occupancies[states[step]], self.model);
            (0..states.len()).min_by_key(distance).unwrap_or(0)
        };
        let step_of = (0..times.len()).map(nearest).collect();
        Steps { of: self, solutions, states, step_of }
    }
}

/// A route out of a step.
#[derive(Clone, Copy)]
struct Way<'a> {
    run: usize,
    state: usize,
    rates: &'a BasinRates,
    route: &'a Route,
    /// A state, or `None` for the threshold.
    to: Option<usize>,
}

impl<'a> Steps<'a> {
    /// The routes that lead from one step to another, or to the threshold.
    fn ways(&self) -> impl Iterator<Item = Way<'a>> {
        let all = self.of.placed.iter().enumerate().flat_map(|(run, placed)| {
            placed.sampled().flat_map(move |(state, rates)| {
                let way =
                    move |route| Way { run, state, rates, route, to: placed.destination(route) };
                rates.routes.iter().map(way)
            })
        });
        all.filter(|way| way.to.is_none_or(|to| self.step_of[to] != self.step_of[way.state]))
    }

    fn ways_from(&self, step: usize) -> Vec<Way<'a>> {
        self.ways().filter(|way| self.step_of[way.state] == step).collect()
    }

    /// For each of the `ways`, the mean number of times that a replica takes it.
    fn uses(solution: &Solution, ways: &[Way]) -> Vec<f64> {
        let is_included = |way: &Way| solution.runs.binary_search(&way.run).is_ok();
        ways.iter()
            .map(|way| if is_included(way) { solution.uses(way.state, way.route) } else { 0.0 })
            .collect()
    }

    /// For each of a step's `ways`, the probability that a replica leaves the step by it for the last time.
    fn last_uses(&self, solution: &Solution, step: usize, ways: &[Way]) -> Vec<f64> {
        let onward = solution.pooled.chain.absorbed_avoiding(&|state| self.step_of[state] == step);
        let uses = Self::uses(solution, ways).into_iter().zip(ways);
        uses.map(|(uses, way)| uses * way.to.map_or(1.0, |to| onward[to])).collect()
    }

    /// A trial is seen to be in its next basin only after it has been there for a while, and some leave again
    /// before that. Returns the least and the most time of a replica that is counted with the wrong step for
    /// this reason, from one step to another.
    fn misplaced_mcs(&self, solution: &Solution, ways: &[Way], to_step: usize) -> [f64; 2] {
        let mut sums = [0.0; 2];
        for (way, uses) in ways.iter().zip(Self::uses(solution, ways)) {
            let Some(to) = way.to.filter(|&to| self.step_of[to] == to_step && uses > 0.0) else {
                continue;
            };
            let leaving = solution.pooled.chain.leaving_rate(to);
            for (sum, mcs) in sums.iter_mut().zip([way.route.settling_mcs, way.route.transit_mcs]) {
                *sum += uses * if leaving > 0.0 { (leaving * mcs).exp_m1() / leaving } else { mcs };
            }
        }
        sums
    }

    /// The mean time of a replica in each step, and by how much that may be too high or too low.
    fn times(&self, solution: &Solution, ways: &[Vec<Way>]) -> (Vec<f64>, Vec<[f64; 2]>) {
        let mut times = vec![0.0; self.states.len()];
        for (state, time) in solution.times.iter().enumerate() {
            times[self.step_of[state]] += time;
        }
        let (main_start, mut before_settling, mut never_settled) = (self.first_step(), 0.0, 0.0);
        for &run in &solution.runs {
            let RunFindings { replicas, direct_mcs, settling_mcs, .. } = self.of.runs[run];
            let settled = self.of.placed[run].first().map(|state| self.step_of[state]);
            times[settled.unwrap_or(main_start)] += settling_mcs / solution.replicas;
            let mcs = (direct_mcs - settling_mcs) / solution.replicas;
            before_settling += mcs;
            never_settled += mcs * (1.0 - f64::from(settled.is_some()) / f64::from(replicas));
        }
        times[main_start] += before_settling;
        // A replica may pass through an earlier step before it settles, and through any step if it never does.
        let mut doubts = vec![[0.0; 2]; times.len()];
        for step in (0..times.len()).filter(|&step| step != main_start) {
            let unseen = if step < main_start { before_settling } else { never_settled };
            doubts[step][1] = unseen;
            doubts[main_start][0] = f64::max(doubts[main_start][0], unseen);
        }
        let own_times = times.clone();
        for (from, ways) in ways.iter().enumerate() {
            let misplaced =
                Vec::from_iter((0..times.len()).map(|to| self.misplaced_mcs(solution, ways, to)));
            let total: f64 = misplaced.iter().map(|&[least, most]| least.midpoint(most)).sum();
            // No step may lose all of its time.
            let scale = (0.9 * own_times[from] / total).min(1.0);
            for (to, [least, most]) in misplaced.into_iter().enumerate() {
                let moved = scale * least.midpoint(most);
                (times[from], times[to]) = (times[from] - moved, times[to] + moved);
                for step in [from, to] {
                    doubts[step] = doubts[step].map(|doubt| doubt + most - moved);
                }
            }
        }
        (times, doubts)
    }

    /// The earliest step in which any replica settled first.
    fn first_step(&self) -> usize {
        let firsts = self.of.placed.iter().filter_map(PlacedRun::first);
        firsts.map(|state| self.step_of[state]).min().unwrap_or(0)
    }

    fn share(&self, units: usize, replicates: Replicates<(f64, f64)>) -> Estimate {
        match units {
            // The point's other units never came here.
            1 => Estimate::Undetermined(Reason::FewReplicas),
            // A way that no direct run took may still have the share of a few of them.
            _ if self.of.is_traced() => share(&replicates, UNSEEN_EVENTS / units as f64),
            _ => share(&replicates, CRITERIA.negligible_share),
        }
    }

    /// The share of these ways out of a step that lead to an earlier one.
    fn share_going_back(&self, step: usize, ways: &[Way], units: usize) -> Estimate {
        let is_back = |&(_, way): &(&f64, &Way)| way.to.is_some_and(|to| self.step_of[to] < step);
        let parts = self.solutions.map(|solution| {
            let uses = Self::uses(solution, ways);
            (uses.iter().zip(ways).filter(is_back).map(|(uses, _)| uses).sum(), uses.iter().sum())
        });
        self.share(units, parts)
    }

    /// A run that never recognised an earlier step may have had no returns to it, or may have taken them for
    /// fluctuations. The interval allows for both.
    fn back_chance(&self, step: usize, ways: &[Way], units: usize) -> Estimate {
        if step == 0 {
            return Estimate::exact(0.0);
        }
        let of_all = self.share_going_back(step, ways, units);
        let Estimate::Interval { value, low, high } = of_all else { return of_all };
        let knows_earlier =
            |way: &Way| self.of.placed[way.run].met().any(|state| self.step_of[state] < step);
        let informed: Vec<Way> = ways.iter().copied().filter(knows_earlier).collect();
        let informed_units = informed.chunk_by(|a, b| a.run == b.run).count();
        match self.share_going_back(step, &informed, informed_units).high() {
            Some(highest) => Estimate::new(value, low, high.max(highest)),
            None => Estimate::Undetermined(Reason::UnseenReturns),
        }
    }

    fn channels(&self, step: usize, ways: &[Way], units: usize) -> Vec<ChannelShare> {
        let ways: Vec<Way> = ways.iter().copied().filter(|way| way.route.adds_liquid).collect();
        let by_run = ways.chunk_by(|a, b| a.run == b.run);
        let groups = ZoneGroups::of(&Vec::from_iter(
            by_run.map(|own| own.iter().map(|way| way.route.zone).collect()),
        ));
        let places = groups.places.concat();
        let last_uses = self.solutions.map(|solution| self.last_uses(solution, step, &ways));
        let channel = |(place, &zone): (usize, &Zone)| {
            let own = || (0..ways.len()).filter(|&way| places[way] == place);
            let parts = last_uses.map(|uses| (own().map(|way| uses[way]).sum(), uses.iter().sum()));
            let own: Vec<usize> = own().collect();
            let heaviest = own.chunk_by(|&a, &b| ways[a].run == ways[b].run).filter_map(|of_run| {
                of_run.iter().max_by(|&&a, &&b| last_uses.whole[a].total_cmp(&last_uses.whole[b]))
            });
            let nuclei = heaviest.map(|&way| ways[way].route.nucleus).collect();
            ChannelShare { zone, share: self.share(units, parts), nuclei }
        };
        ChannelShare::commonest_first(groups.zones.iter().enumerate().map(channel).collect())
    }

    fn gain(&self, step: usize) -> Option<Zone> {
        let (model, occupancy) =
            (self.of.model, |step: usize| self.of.graph.occupancies[self.states[step]]);
        let nearest = (0..step).rev().min_by_key(|&earlier| {
            occupancy(earlier).gain(occupancy(step), model).len() >= CRITERIA.smallest_droplet
        })?;
        let sites = occupancy(step).gain(occupancy(nearest), model);
        (!sites.is_empty()).then(|| Zone::of(ZoneKind::Droplet, model, sites))
    }

    /// Traced replicas are few, so they give only each step's share of the lifetime, which is `ln_tau`.
    pub fn summaries(&self, ln_tau: Estimate) -> Vec<StepSummary> {
        if self.states.is_empty() {
            return Vec::new();
        }
        let ways: Vec<Vec<Way>> = (0..self.states.len()).map(|step| self.ways_from(step)).collect();
        let (times, runs) =
            (self.solutions.map(|own| self.times(own, &ways)), self.of.runs_in_states());
        let summary = |(step, ways): (usize, &Vec<Way>)| {
            let units = runs[self.states[step]];
            let mut firsts = self.of.placed.iter().filter_map(PlacedRun::first);
            let total = |times: &[f64]| times.iter().sum::<f64>();
            let (ln_mcs, scale) = match ln_tau.value().filter(|_| self.of.is_traced()) {
                Some(value) => {
                    let inverse_share =
                        times.estimate(|(times, _)| Some((total(times) / times[step]).ln()));
                    (
                        ln_tau.map(f64::exp).over(inverse_share.map(f64::exp)).map(f64::ln),
                        value.exp() / total(&times.whole.0),
                    )
                }
                None => (times.estimate(|(times, _)| Some(times[step].ln())), 1.0),
            };
            let mut summary = StepSummary {
                ln_mcs,
                back_chance: self.back_chance(step, ways, units),
                gain: self.gain(step),
                follows_quench: firsts.any(|state| self.step_of[state] == step),
                units,
                channels: self.channels(step, ways, units),
            };
            let [below, above] = times.whole.1[step];
            summary.blur(scale * below, scale * above);
            summary
        };
        ways.iter().enumerate().map(summary).collect()
    }

    /// The step whose rate of being left for good matters most to the lifetime. Where a quick step is often
    /// undone before a slow one follows, that is the slow one.
    pub fn limiting_step(&self) -> Option<usize> {
        let solution = &self.solutions.whole;
        let lifetimes = solution.pooled.chain.clone().eliminate().lifetimes();
        let time_saved = |step: usize| {
            let ways = self.ways_from(step);
            let saved = |way: &Way| lifetimes[way.state] - way.to.map_or(0.0, |to| lifetimes[to]);
            let uses = self.last_uses(solution, step, &ways).into_iter().zip(&ways);
            uses.filter(|&(uses, _)| uses > 0.0).map(|(uses, way)| uses * saved(way)).sum::<f64>()
        };
        (0..self.states.len())
            .map(|step| (time_saved(step), step))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, step)| step)
    }

    /// The route by which most replicas leave a step for good.
    pub fn main_route(&self, step: usize) -> Option<&'a Route> {
        let ways = self.ways_from(step);
        let uses = self.last_uses(&self.solutions.whole, step, &ways).into_iter().zip(ways);
        let forward =
            uses.filter(|(_, way)| way.route.adds_liquid && way.route.critical_size.is_some());
        forward.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, way)| way.route)
    }

    /// The size from which half of the trials go on, in the main channel of a step.
    pub fn critical_size(&self, step: usize, channel: &Zone) -> Estimate {
        let mut ways = self.ways_from(step);
        ways.retain(|way| way.route.adds_liquid && way.route.critical_size.is_some());
        // A droplet may have been counted with the surface under it.
        ways.retain(|way| {
            let zone = way.route.zone;
            zone.is_same_place(channel)
                || (zone.kind == ZoneKind::Droplet
                    && channel.kind == ZoneKind::Surface
                    && zone.overlaps(channel))
        });
        let mean = self.solutions.estimate(|solution| {
            let uses = self.last_uses(solution, step, &ways);
            let sizes = ways
                .iter()
                .zip(&uses)
                .filter_map(|(way, uses)| Some(way.route.critical_size? * uses));
            Some(sizes.sum::<f64>() / uses.iter().sum::<f64>())
        });
        // Where one run carries the rate, the jackknife's interval can reach below zero.
        mean.map(|size| size.max(0.0)).explaining(Reason::OutOfRange, Reason::NoCriticalSize)
    }

    /// For each run, its share of the replicas that leave a step for good.
    pub fn shares_of_runs(&self, step: usize) -> Vec<f64> {
        let (ways, mut shares) = (self.ways_from(step), vec![0.0; self.of.runs.len()]);
        let uses = self.last_uses(&self.solutions.whole, step, &ways);
        let total: f64 = uses.iter().sum();
        for (way, uses) in ways.iter().zip(&uses) {
            shares[way.run] += uses / total;
        }
        shares
    }

    /// The probability that a replica at the threshold goes on to grow.
    pub fn committor_at_threshold(&self) -> Estimate {
        let is_tried = |way: &Way| way.to.is_none() && way.rates.threshold_trials > 0;
        let ways: Vec<Way> = self.ways().filter(is_tried).collect();
        let grown = |way: &Way| {
            f64::from(way.rates.threshold_successes) / f64::from(way.rates.threshold_trials)
        };
        let parts = self.solutions.map(|solution| {
            let uses = Self::uses(solution, &ways);
            (
                uses.iter().zip(&ways).map(|(uses, way)| uses * grown(way)).sum::<f64>(),
                uses.iter().sum::<f64>(),
            )
        });
        let ln_odds = parts.estimate(|&(part, whole)| Some((part / (whole - part)).ln()));
        if ln_odds.low().is_some() {
            return share(&parts, 0.0);
        }
        // Nearly all trials ended alike, so count them as a binomial sample of their effective size.
        let ((part, whole), uses) = (parts.whole, Self::uses(&self.solutions.whole, &ways));
        let weights = uses.iter().zip(&ways).map(|(uses, way)| (uses / whole, way));
        let by_basin: Vec<_> = weights.collect();
        let squares =
            by_basin.chunk_by(|a, b| (a.1.run, a.1.state) == (b.1.run, b.1.state)).map(|own| {
                own.iter().map(|(weight, _)| weight).sum::<f64>().powi(2)
                    / f64::from(own[0].1.rates.threshold_trials)
            });
        let trials = if ways.is_empty() { 0.0 } else { squares.sum::<f64>().recip().round() };
        let Estimate::Interval { low, high, .. } =
            proportion((trials * part / whole).round() as usize, trials as usize)
        else {
            return Estimate::Undetermined(Reason::NoBasinToReturnTo);
        };
        Estimate::new(part / whole, low.min(part / whole), high.max(part / whole))
    }
}
