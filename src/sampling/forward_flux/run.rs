//! One run of forward flux sampling.
//!
//! Replicas are quenched until one settles in a basin. From then on the [frontier](super::frontier) says
//! which basin or interface to sample next. Last, some trials go on from the threshold.

use super::basin::{Catalogue, Cycles, FluxStage, Survey};
use super::crossing::{CrossingStage, Interface, Prediction};
use super::findings::BasinFindings;
use super::frontier::{Frontier, OpenEnd};
use super::guide::{BasinGuide, Guide, PilotBasin};
use super::order_parameter::{ClusterCounter, UNREACHABLE, UP_SPINS};
use super::quench::{DirectReplicas, QuenchEnd, Quenching};
use super::strategy::{Choices, OrderParameter, Strategy};
use super::threshold_trials::ThresholdTrials;
use super::walker::{PausedTrial, Trajectory, Walker};
use super::{CRITERIA, Failure, path};
use crate::lattice::engine::Stream;
use crate::sampling::Setup;
use crate::sampling::replica::Snapshot;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// Each run of a unit has so many branches of its stream: 0 for its choices, and one for each replica.
const BRANCHES_PER_RUN: u32 = 32;
/// A run returns after so many steps, or this much work, so that a job can stop promptly.
const STEPS_PER_CALL: usize = 64;
const WORK_PER_CALL: u64 = 1 << 18;

pub struct RunResult {
    pub strategy: Strategy,
    pub choices: Choices,
    pub direct: DirectReplicas,
    /// The first is the one in which a replica settled. There are none if no replica did.
    pub basins: Result<Vec<BasinFindings>, Failure>,
    /// The number of interfaces in the channel that has most.
    pub interfaces: usize,
}

#[derive(Serialize, Deserialize)]
struct SampledBasin {
    cycles: Cycles,
    /// `None` where there is no theory, or once the trials have contradicted it.
    prediction: Option<Prediction>,
    /// The trials from the threshold, and their successes, once they have been made.
    from_threshold: Option<(u32, u32)>,
    guide: Option<BasinGuide>,
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Quench(Quenching),
    Choosing,
    /// Each of these two has the place of its basin in the catalogue.
    Survey(usize, Box<Survey>),
    Flux(usize, Box<FluxStage>, Option<BasinGuide>),
    /// With the probability of success that the guide expects, if it made the plan.
    Crossing(Box<CrossingStage>, Option<f64>),
    Threshold(ThresholdTrials),
}

#[derive(Serialize, Deserialize)]
pub struct FluxRun {
    walker: Walker,
    generator: ChaCha8Rng,
    counter: ClusterCounter,
    phase: Phase,
    /// The survey of the basin at this place, for which a trial has been interrupted.
    detour: Option<(usize, Box<Survey>, PausedTrial)>,
    direct: DirectReplicas,
    catalogue: Catalogue,
    guide: Guide,
    /// The basin in which a replica settled.
    first: Option<usize>,
    /// By their places in the catalogue.
    sampled: Vec<(usize, SampledBasin)>,
}

fn find(sampled: &mut [(usize, SampledBasin)], basin: usize) -> &mut SampledBasin {
    let found = sampled.iter_mut().find(|(place, _)| *place == basin);
    &mut found.expect("only a basin that has been sampled has interfaces").1
}

impl FluxRun {
    /// The run with this `number` takes branches of the unit's `stream` that no other run uses.
    pub fn new(setup: &Setup, strategy: Strategy, stream: Stream, number: u32) -> Self {
        assert!(strategy.options.direct_replicas < BRANCHES_PER_RUN);
        let stream = stream.branch(number * BRANCHES_PER_RUN);
        let walker = Walker::new(setup, strategy, stream.branch(1));
        Self {
            phase: Phase::Quench(Quenching::new(&walker, stream)),
            walker,
            detour: None,
            generator: stream.generator(),
            counter: ClusterCounter::new(&setup.model),
            direct: DirectReplicas::default(),
            catalogue: Catalogue::default(),
            guide: Guide::default(),
            first: None,
            sampled: Vec::new(),
        }
    }

    pub fn guided_by(self, guide: Guide) -> Self {
        Self { guide, ..self }
    }

    /// Takes over the basins and the guide of a finished pilot run of the same setup.
    pub fn after_pilot(self, pilot: &Self) -> Self {
        let guide = pilot.guide_for(self.walker.strategy.successes);
        Self { catalogue: pilot.catalogue.clone(), guide, ..self }
    }

    /// What a finished pilot run passes on to runs with usually so many `successes` at each interface.
    pub fn guide_for(&self, successes: u32) -> Guide {
        let Some(frontier) = self.frontier() else { return Guide::default() };
        let (times, lifetimes) = (frontier.longest_times(), frontier.lifetimes());
        let basins = Vec::from_iter(self.sampled.iter().map(|(place, own)| PilotBasin {
            basin: &self.catalogue.0[*place].basin,
            cycles: &own.cycles,
            mcs: times[*place],
            place: *place,
        }));
        Guide::new(&basins, &lifetimes, &self.walker.strategy, self.walker.is_cold(), successes)
    }

    /// For a finished run: the mean time from its first basin to the threshold, or 0 if it found no basin.
    pub fn mcs_in_basins(&self) -> f64 {
        let Some(frontier) = self.frontier() else { return 0.0 };
        let times = frontier.longest_times();
        self.sampled.iter().map(|&(place, _)| times[place]).sum()
    }

    /// That of all of its replicas, and of counting their clusters.
    pub fn whole_work(&self) -> f64 {
        self.direct.work + self.walker.whole_work()
    }

    /// In flips or their equivalent, since the last replica was quenched.
    pub fn work(&self) -> u64 {
        self.walker.work()
    }

    pub fn advance(&mut self) -> Option<RunResult> {
        let work_before = self.walker.work();
        for _ in 0..STEPS_PER_CALL {
            match self.step() {
                Ok(false) => {}
                Ok(true) => return Some(self.result(Ok(self.findings()))),
                Err(failure) => return Some(self.result(Err(failure))),
            }
            if matches!(self.phase, Phase::Quench(_))
                || self.walker.work() > work_before + WORK_PER_CALL
            {
                break;
            }
        }
        None
    }

    /// Returns whether the run is over.
    fn step(&mut self) -> Result<bool, Failure> {
        if matches!(self.phase, Phase::Crossing(..)) && self.advance_detour() {
            return Ok(false);
        }
        let Self { walker, generator, counter, catalogue, sampled, .. } = self;
        match &mut self.phase {
            Phase::Quench(quenching) => match quenching.advance(&mut self.direct, walker)? {
                None => return Ok(false),
                Some(QuenchEnd::AllEscaped) => return Ok(true),
                Some(QuenchEnd::Settled(basin)) => {
                    self.first = Some(catalogue.identify(*basin, walker.model()));
                }
            },
            Phase::Choosing => return self.choose(),
            Phase::Survey(place, survey) => {
                let known = &mut catalogue.0[*place];
                known.boundaries = survey.advance(&known.basin, walker);
                if known.boundaries.is_none() {
                    return Ok(false);
                }
            }
            Phase::Flux(place, flux, guide) => {
                if !flux.advance(*place, catalogue, walker, generator)? {
                    return Ok(false);
                }
                let known = &catalogue.0[*place];
                let boundaries = known.boundaries.as_ref().expect("the survey comes first");
                let cycles = Cycles::new(flux, boundaries.clone(), counter, walker);
                let prediction = Prediction::for_basin(&cycles, walker);
                let guide = guide.take();
                sampled.push((
                    *place,
                    SampledBasin { cycles, prediction, guide, from_threshold: None },
                ));
            }
            Phase::Crossing(stage, expected) => {
                let SampledBasin { cycles, prediction, guide, .. } =
                    find(sampled, stage.interface.basin);
                if !stage.advance(cycles, catalogue, counter, walker, generator)? {
                    return Ok(false);
                }
                if let (Some(guide), Some(expected), Some(passed)) =
                    (guide, *expected, cycles.passed.last())
                    && passed.counts.probability() < walker.options().least_guided_ratio * expected
                {
                    guide.channels[passed.channel].abandon();
                }
                prediction.take_if(|theory| !theory.agrees_with_latest(cycles, walker.options()));
            }
            Phase::Threshold(trials) => {
                let basin = find(sampled, trials.basin);
                if !trials.advance(
                    &basin.cycles.boundaries,
                    &basin.cycles.at_threshold,
                    catalogue,
                    walker,
                    generator,
                )? {
                    return Ok(false);
                }
                basin.from_threshold = Some((trials.trials, trials.successes));
            }
        }
        self.walker.stop_at_each_flip(false);
        self.phase = Phase::Choosing;
        Ok(false)
    }

    /// Surveys any basin in which trials keep settling. Returns whether there is one.
    fn advance_detour(&mut self) -> bool {
        let Self { walker, catalogue, detour, .. } = self;
        if let Some((place, mut survey, trial)) = detour.take() {
            let known = &mut catalogue.0[place];
            known.boundaries = survey.advance(&known.basin, walker);
            match known.boundaries {
                Some(_) => walker.resume(trial),
                None => *detour = Some((place, survey, trial)),
            }
            return true;
        }
        *detour = catalogue.worth_a_survey().map(|place| {
            let trial = walker.pause();
            walker.stop_at_each_flip(false);
            (place, Box::new(Survey::new(&catalogue.0[place].basin, walker)), trial)
        });
        detour.is_some()
    }

    fn frontier(&self) -> Option<Frontier<'_>> {
        let mut sampled = vec![None; self.catalogue.0.len()];
        for (place, basin) in &self.sampled {
            sampled[*place] = Some(&basin.cycles);
        }
        Some(Frontier {
            sampled,
            first: self.first?,
            lowest_rate: self.walker.strategy.lowest_rate,
        })
    }

    /// Begins the next phase, and returns whether there is none.
    fn choose(&mut self) -> Result<bool, Failure> {
        let Some(frontier) = self.frontier() else { return Ok(true) };
        self.phase = match frontier.next()? {
            Some(OpenEnd::Basin(place)) => {
                let known = &self.catalogue.0[place];
                match &known.boundaries {
                    None => {
                        Phase::Survey(place, Box::new(Survey::new(&known.basin, &mut self.walker)))
                    }
                    Some(own) => {
                        let guide = self.guide.for_basin(&known.basin, &own.channels, &self.walker);
                        let effort = guide.as_ref().map_or(1.0, |guide| guide.flux_effort);
                        let flux = FluxStage::new(&known.basin, own, effort, &mut self.walker);
                        Phase::Flux(place, Box::new(flux), guide)
                    }
                }
            }
            Some(OpenEnd::Channel { basin, channel }) => {
                let cycles = frontier.sampled[basin];
                let negligible = cycles.map_or(0.0, |own| frontier.negligible_weight(basin, own));
                self.begin_crossing(basin, channel, negligible)
            }
            None => {
                let is_due = |(_, own): &&(usize, SampledBasin)| {
                    own.from_threshold.is_none() && own.cycles.at_threshold.weight() > 0.0
                };
                let next = self.sampled.iter().find(is_due);
                let Some((place, _)) = next.filter(|_| self.walker.strategy.tests_threshold) else {
                    return Ok(true);
                };
                self.walker.threshold = UNREACHABLE;
                Phase::Threshold(ThresholdTrials::new(*place, &self.walker))
            }
        };
        Ok(false)
    }

    fn begin_crossing(&mut self, basin: usize, channel: usize, negligible: f64) -> Phase {
        let (strategy, options) = (&self.walker.strategy, self.walker.options());
        let SampledBasin { cycles, prediction, guide, .. } = find(&mut self.sampled, basin);
        let (starts, lambda) =
            (std::mem::take(&mut cycles.waiting[channel]), cycles.front.0[channel]);
        let guide = guide.as_ref().map(|own| &own.channels[channel]);
        let greatest_share = CRITERIA.negligible_share * starts.weight() / negligible;
        let effort = greatest_share.sqrt().min(guide.map_or(1.0, |own| own.effort));
        let full = guide.and_then(|own| own.successes(lambda)).unwrap_or(strategy.successes);
        let successes = strategy.successes_at(full, effort);
        let arrivals = starts.weight() / cycles.allotted_mcs;
        let (guided, expected) =
            guide.and_then(|own| own.plan(lambda, arrivals, successes, options)).unzip();
        let prediction = prediction.as_ref().filter(|_| channel == UP_SPINS);
        let plan = guided.or(prediction.map(|own| own.plan(lambda, successes, options)));
        let interface = Interface { basin, channel, lambda, starts, successes, negligible };
        Phase::Crossing(Box::new(CrossingStage::new(interface, plan)), expected)
    }

    /// The sampled basins in their order, and then the others that they lead to.
    fn findings(&self) -> Vec<BasinFindings> {
        let mut places: Vec<usize> = self.sampled.iter().map(|&(place, _)| place).collect();
        let mut findings = Vec::new();
        for (own, SampledBasin { cycles, from_threshold, .. }) in &self.sampled {
            let mut rates = cycles.rates();
            (rates.threshold_trials, rates.threshold_successes) =
                from_threshold.unwrap_or_default();
            for to in rates.routes.iter_mut().filter_map(|route| route.to.as_mut()) {
                if !places.contains(to) {
                    places.push(*to);
                }
                *to = places.iter().take_while(|&place| place != to).count();
            }
            // The flux stage gives the sharper occupancy, unless it has drifted towards that of another basin.
            let is_own = self.catalogue.find(&cycles.occupancy, self.walker.model()) == Some(*own);
            let occupancy =
                if is_own { &cycles.occupancy } else { &self.catalogue.0[*own].basin.occupancy };
            findings.push(BasinFindings { occupancy: occupancy.clone(), rates: Some(rates) });
        }
        let others =
            places[self.sampled.len()..].iter().map(|&place| &self.catalogue.0[place].basin);
        findings.extend(
            others.map(|own| BasinFindings { occupancy: own.occupancy.clone(), rates: None }),
        );
        findings
    }

    fn result(&self, basins: Result<Vec<BasinFindings>, Failure>) -> RunResult {
        let (strategy, all) =
            (self.walker.strategy, || self.sampled.iter().map(|(_, own)| &own.cycles));
        let counts_clusters = all().any(|cycles| cycles.boundaries.channels.counts_clusters);
        let order_parameter =
            if counts_clusters { OrderParameter::NewLiquid } else { OrderParameter::UpSpins };
        RunResult {
            strategy,
            choices: Choices {
                order_parameter,
                window: strategy.window.is_some(),
                successes: strategy.successes,
            },
            direct: self.direct,
            basins,
            interfaces: all().map(Cycles::most_interfaces).fold(0, usize::max),
        }
    }

    /// For a finished run that keeps paths: one from the first basin to the threshold, if there is any.
    /// If no replica settled, it is the whole life of the last.
    pub fn transition_path(&self) -> Option<Vec<Snapshot>> {
        if let Phase::Quench(quenching) = &self.phase {
            return Some(quenching.frames.clone());
        }
        let mut generator = self.generator.clone();
        path::draw(&self.frontier()?, &mut generator)
    }

    /// Whether theory has placed all interfaces of the first basin's count of up spins so far.
    #[cfg(test)]
    pub fn follows_theory(&self) -> bool {
        self.sampled.first().is_some_and(|(_, basin)| basin.prediction.is_some())
    }
}
