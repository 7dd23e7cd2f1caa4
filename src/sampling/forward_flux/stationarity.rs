//! Recognising a basin: a state whose occupancy has stopped changing.
//!
//! A trajectory that has lasted long enough is sampled for twice as long again. It has settled if the two
//! halves of those samples show the same pattern, and it has then forgotten how it came there. Otherwise
//! the span doubles. The same test serves for a quenched replica and for a trial.
//!
//! A quiet state needs a long span, and that would cost far too much in a busy one. So the test starts afresh
//! when the flips have become much more frequent.

use super::occupancy::{Occupancy, UpCounts};
use super::{CRITERIA, Failure, Obstacle};
use crate::lattice::engine::{
    Configuration, Engine, differences, for_each_cluster, largest_cluster,
};
use crate::lattice::model::{Model, Site};
use crate::sampling::guess;
use serde::{Deserialize, Serialize};

const SAMPLES_PER_HALF: u8 = 64;
/// So many further samples may be taken to find a typical configuration.
const SPARE_SAMPLES: u8 = 16;
/// The age of a trajectory grows by this factor between two checks of whether to sample it.
const AGE_FACTOR: f64 = 1.25;
/// A stretch of the test may cost so many times the expected work, or `LEAST_OVERRUN` flips if that is more.
const OVERRUN_FACTOR: f64 = 16.0;
const LEAST_OVERRUN: u64 = 30_000;
/// In MCS. Beyond this the clock cannot tell one flip from the next.
const LONGEST_SPAN: f64 = 1e18;

#[derive(Clone, Serialize, Deserialize)]
pub struct Basin {
    pub occupancy: Occupancy,
    /// A typical configuration.
    pub origin: Configuration,
    /// The MCS of sampling that were needed to recognise it.
    pub span: f64,
    /// The cost of simulating it, in flips or their equivalent.
    pub work_per_mcs: f64,
    /// The count of up spins in each of the samples.
    pub up_spins: Vec<u32>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Halves {
    start: f64,
    span: f64,
    work_before: u64,
    first: UpCounts,
    both: UpCounts,
    second: UpCounts,
    /// The liquid of the first half.
    liquid: Vec<u32>,
    /// For each sample of the second half, the largest cluster by which it differs from that.
    deviations: Vec<usize>,
    /// The sample that differs most.
    farthest: Vec<u32>,
    up_spins: Vec<u32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StationarityTest {
    /// When the trajectory must next be looked at.
    pub deadline: f64,
    /// The time and the work from which its age counts.
    born: (f64, u64),
    /// A state is a basin only if it lasts for this much work.
    least_work: u64,
    /// The work at which the present stretch has overrun.
    most_work: u64,
    halves: Option<Box<Halves>>,
}

fn allowed_work(expected: f64) -> u64 {
    LEAST_OVERRUN.max((OVERRUN_FACTOR * expected) as u64)
}

impl StationarityTest {
    /// For a replica that is left alone until it is so old.
    pub fn after_quench(least_age: f64, least_work: u64) -> Self {
        Self { deadline: least_age, born: (0.0, 0), least_work, most_work: u64::MAX, halves: None }
    }

    /// For a trial that is left alone for so many of its basin's spans.
    pub fn of_trial(basin: &Basin, spans: f64) -> Self {
        let least_age = spans * basin.span;
        let most_work = allowed_work(least_age * basin.work_per_mcs);
        Self { most_work, ..Self::after_quench(least_age, CRITERIA.least_settling_work) }
    }

    /// The same new test, for a trajectory whose clock does not start at 0.
    pub fn starting_at(self, time: f64) -> Self {
        Self { deadline: time + self.deadline, born: (time, 0), ..self }
    }

    /// To be called now and then between the deadlines.
    pub fn check_cost(&mut self, model: &Model, engine: &Engine, work: u64) {
        if work < self.most_work {
            return;
        }
        self.most_work = u64::MAX;
        let (now, span) = (engine.time(), settling_mcs(model, &engine.configuration().up_sites));
        let end = match &self.halves {
            Some(halves) => halves.start + halves.span,
            None => self.deadline + 2.0 * (self.deadline - self.born.0),
        };
        // Late on a long clock, so short a span might be lost to rounding.
        let span = span.max(now * f64::EPSILON.sqrt());
        // A new test takes one and a half spans.
        if end - now > 3.0 * span {
            (self.deadline, self.born, self.halves) = (now + span / 2.0, (now, work), None);
        }
    }

    /// To be called at the deadline, with the trajectory's `work` so far.
    pub fn look(
        &mut self,
        model: &Model,
        engine: &Engine,
        work: u64,
    ) -> Result<Option<Basin>, Failure> {
        let now = self.deadline;
        let Some(halves) = &mut self.halves else {
            let (age, work_so_far) = (now - self.born.0, work - self.born.1);
            let needed = match work_so_far < self.least_work / 2 {
                true => AGE_FACTOR * age,
                false => settling_mcs(model, &engine.configuration().up_sites) / 2.0,
            };
            if age >= needed {
                return self.begin_sampling(2.0 * age, work, work_so_far as f64 / age);
            }
            let wait = needed.max(AGE_FACTOR * age) - age;
            self.deadline += wait;
            self.most_work = work.saturating_add(allowed_work(work_so_far as f64 / age * wait));
            return within_the_clock(now);
        };
        let configuration = engine.configuration();
        halves.up_spins.push(engine.up_spins());
        let is_typical = halves.add(model, &configuration.up_sites);
        let (taken, span) = (halves.both.samples, halves.span);
        self.deadline =
            halves.start + span * f64::from(taken + 1) / f64::from(2 * SAMPLES_PER_HALF);
        // A droplet that comes and goes may have been away when the span was chosen.
        let has_changed = taken == 2 * SAMPLES_PER_HALF
            && (!halves.first.occupancy().is_same_basin(&halves.second.occupancy(), model)
                || span < settling_mcs(model, &halves.farthest));
        if has_changed || taken == 2 * SAMPLES_PER_HALF + SPARE_SAMPLES {
            let work_per_mcs = (work - halves.work_before) as f64 / span;
            self.deadline = now;
            return self.begin_sampling(2.0 * span, work, work_per_mcs);
        }
        Ok(is_typical.then(|| Basin {
            occupancy: halves.both.occupancy(),
            origin: configuration,
            up_spins: halves.up_spins.clone(),
            span,
            work_per_mcs: (work - halves.work_before).max(1) as f64 / span,
        }))
    }

    fn begin_sampling(
        &mut self,
        span: f64,
        work: u64,
        work_per_mcs: f64,
    ) -> Result<Option<Basin>, Failure> {
        self.most_work = work.saturating_add(allowed_work(work_per_mcs * span));
        self.halves = Some(Box::new(Halves {
            start: self.deadline,
            span,
            work_before: work,
            first: UpCounts::default(),
            both: UpCounts::default(),
            second: UpCounts::default(),
            liquid: Vec::new(),
            deviations: Vec::new(),
            farthest: Vec::new(),
            up_spins: Vec::new(),
        }));
        self.deadline += span / f64::from(2 * SAMPLES_PER_HALF);
        within_the_clock(span)
    }
}

fn within_the_clock(mcs: f64) -> Result<Option<Basin>, Failure> {
    if mcs > LONGEST_SPAN { Err(Failure::Obstacle(Obstacle::NoBasin)) } else { Ok(None) }
}

impl Halves {
    /// Returns whether both halves are complete, and this sample deviates no more than most do. One that
    /// deviates more may have begun to leave the basin.
    fn add(&mut self, model: &Model, up_sites: &[u32]) -> bool {
        self.both.add(up_sites);
        if self.first.samples < SAMPLES_PER_HALF {
            self.first.add(up_sites);
            if self.first.samples == SAMPLES_PER_HALF {
                self.liquid = self.first.occupancy().liquid();
            }
            return false;
        }
        let [gained, lost] = differences(up_sites, &self.liquid)
            .map(|sites| largest_cluster(model, &sites, |_| true).len());
        let deviation = gained.max(lost);
        if self.second.samples < SAMPLES_PER_HALF {
            self.second.add(up_sites);
            if self.deviations.iter().all(|&other| other < deviation) {
                up_sites.clone_into(&mut self.farthest);
            }
            self.deviations.push(deviation);
        }
        let lower = self.deviations.iter().filter(|&&other| other < deviation).count();
        self.second.samples == SAMPLES_PER_HALF && 2 * lower < self.deviations.len()
    }
}

/// A droplet drifts so slowly that a shorter span could not tell it from one at rest.
fn settling_mcs(model: &Model, up_sites: &[u32]) -> f64 {
    let mut sites = model.substrate.sites(model.lattice);
    for &site in up_sites {
        sites[site as usize] = Site::Up;
    }
    let is_at_interface =
        |site: &&u32| model.neighbours(**site).any(|other| sites[other as usize] == Site::Free);
    let mut longest = guess::least_settling_mcs(model);
    for_each_cluster(model, up_sites, |cluster| {
        let interface = cluster.iter().filter(is_at_interface).count();
        longest = longest.max(guess::settling_mcs_of(model, cluster.len(), interface));
    });
    longest
}
