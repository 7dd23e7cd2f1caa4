//! Recognising a basin: a state whose occupancy has stopped changing.
//!
//! A trajectory that has lasted long enough is sampled for twice as long again. It has settled if the two
//! halves of those samples show the same pattern, and it has then forgotten how it came there. Otherwise
//! the span doubles. The same test serves for a quenched replica and for a trial.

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
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StationarityTest {
    /// When the trajectory must next be looked at.
    pub deadline: f64,
    halves: Option<Box<Halves>>,
}

impl StationarityTest {
    /// For a trajectory that begins at time 0, and is left alone until it is so old.
    pub fn new(least_age: f64) -> Self {
        Self { deadline: least_age, halves: None }
    }

    /// To be called at the deadline, with the trajectory's `work` so far.
    pub fn look(
        &mut self,
        model: &Model,
        engine: &Engine,
        work: u64,
    ) -> Result<Option<Basin>, Failure> {
        let age = self.deadline;
        let Some(halves) = &mut self.halves else {
            if work < CRITERIA.least_settling_work / 2 {
                self.deadline = AGE_FACTOR * age;
                return within_the_clock(age);
            }
            let needed = settling_mcs(model, &engine.configuration().up_sites) / 2.0;
            if age < needed {
                self.deadline = needed.max(AGE_FACTOR * age);
                return within_the_clock(age);
            }
            return self.begin_sampling(2.0 * age, work);
        };
        let configuration = engine.configuration();
        let is_typical = halves.add(model, &configuration.up_sites);
        let (taken, span) = (halves.both.samples, halves.span);
        self.deadline =
            halves.start + span * f64::from(taken + 1) / f64::from(2 * SAMPLES_PER_HALF);
        // A droplet that comes and goes may have been away when the span was chosen.
        let has_changed = taken == 2 * SAMPLES_PER_HALF
            && (!halves.first.occupancy().is_same_basin(&halves.second.occupancy(), model)
                || span < settling_mcs(model, &halves.farthest));
        if has_changed || taken == 2 * SAMPLES_PER_HALF + SPARE_SAMPLES {
            self.deadline = age;
            return self.begin_sampling(2.0 * span, work);
        }
        Ok(is_typical.then(|| Basin {
            occupancy: halves.both.occupancy(),
            origin: configuration,
            span,
            work_per_mcs: (work - halves.work_before).max(1) as f64 / span,
        }))
    }

    fn begin_sampling(&mut self, span: f64, work: u64) -> Result<Option<Basin>, Failure> {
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
