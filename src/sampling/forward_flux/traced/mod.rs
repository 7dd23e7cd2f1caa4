//! Direct runs that are traced from basin to basin. They give the steps and channels of a lifetime, with no interfaces.
//!
//! A replica is followed from the quench to the threshold, with the basins and the order parameter of forward
//! flux sampling. Its time in each basin and its count of each kind of departure are recorded as a run's
//! exposures and rates are, so the same Markov chain pools them.
//!
//! The test of stationarity misses most brief visits to a basin, whereas every visit to a known basin is seen. So all
//! replicas must know the same basins from the start, and a search by other replicas finds them first.

mod excursion;
mod visits;

use super::basin::{Boundaries, Catalogue, Population, Survey};
use super::findings::BasinFindings;
use super::order_parameter::{Lambdas, UNREACHABLE};
use super::quench::{DirectReplicas, QuenchEnd, Quenching};
use super::threshold_trials::ThresholdTrials;
use super::walker::{Arrival, ShootingPoint, Trajectory, Walker};
use super::{Failure, Options, Strategy};
use crate::lattice::engine::{Stream, WindowTerms};
use crate::sampling::Setup;
use crate::sampling::replica::Snapshot;
use excursion::Excursion;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use visits::Visits;

/// A call returns after so many steps, or this much work, so that a job can stop promptly.
const STEPS_PER_CALL: usize = 64;
const WORK_PER_CALL: u64 = 1 << 18;
/// In MCS. A basin that is not left by then never will be.
const LONGEST_WAIT: f64 = 1e30;
/// A basin that the search missed must pass the test so many times. It is then a lasting one that few replicas
/// reach, and not a brief one whose other visits would go unseen.
const TESTS_OF_LATE_BASIN: u32 = 3;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Purpose {
    /// Only the catalogue of basins is wanted.
    Search,
    Record,
    RecordWithPaths,
}

/// The names of the fields are part of the journal's format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TracedReplica {
    /// Its time until it nucleated or first settled, and the part of that which it spent in that basin.
    pub direct_mcs: f64,
    pub settling_mcs: f64,
    /// An exposure is in MCS, and a rate is a count. There are none if it never settled.
    pub basins: Vec<BasinFindings>,
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Quench(Quenching),
    /// With the spins from which the replica then goes on.
    Survey(Box<Survey>, ShootingPoint),
    /// It has not crossed λ_0 since it was last at λ_A.
    Waiting,
    Excursion,
    Threshold(ThresholdTrials, Population),
}

#[derive(Serialize, Deserialize)]
pub struct TracedRuns {
    stream: Stream,
    generator: ChaCha8Rng,
    purpose: Purpose,
    pub catalogue: Catalogue,
    wanted: u32,
    begun: u32,
    pub replicas: Vec<TracedReplica>,
    /// The last replica's way from its first basin to the threshold, if paths are kept.
    pub path: Vec<Snapshot>,
    /// The rest is of the present replica.
    walker: Walker,
    phase: Phase,
    direct: DirectReplicas,
    /// A place in the catalogue.
    basin: usize,
    visits: Visits,
    excursion: Excursion,
}

fn boundaries(catalogue: &Catalogue, basin: usize) -> &Boundaries {
    catalogue.0[basin].boundaries.as_ref().expect("the survey comes first")
}

impl TracedRuns {
    /// Replica k takes the branch k + 1 of the `stream`.
    pub fn new(
        setup: &Setup,
        options: Options,
        window: Option<WindowTerms>,
        wanted: u32,
        stream: Stream,
        purpose: Purpose,
    ) -> Self {
        let keeps_paths = purpose == Purpose::RecordWithPaths;
        let options = Options { pilot_direct_replicas: 1, ..options };
        let walker = Walker::new(
            setup,
            Strategy { keeps_paths, ..Strategy::pilot(options, window) },
            stream.branch(1),
        );
        Self {
            stream,
            generator: stream.generator(),
            purpose,
            catalogue: Catalogue::default(),
            wanted,
            begun: 1,
            replicas: Vec::new(),
            path: Vec::new(),
            phase: Phase::Quench(Quenching::new(&walker, stream)),
            walker,
            direct: DirectReplicas::default(),
            basin: 0,
            visits: Visits::default(),
            excursion: Excursion::default(),
        }
    }

    /// Returns whether all replicas have been traced. One that can be followed no further is left out.
    pub fn advance(&mut self) -> bool {
        let work_before = self.walker.work();
        for _ in 0..STEPS_PER_CALL {
            if self.step().unwrap_or(true) {
                return self.begin_replica();
            }
            if matches!(self.phase, Phase::Quench(_))
                || self.walker.work() > work_before + WORK_PER_CALL
            {
                break;
            }
        }
        false
    }

    /// Returns whether there is none left to begin.
    fn begin_replica(&mut self) -> bool {
        if self.begun == self.wanted {
            return true;
        }
        self.begun += 1;
        self.walker =
            Walker::new(&self.walker.setup, self.walker.strategy, self.stream.branch(self.begun));
        self.phase = Phase::Quench(Quenching::new(&self.walker, self.stream));
        (self.direct, self.visits) = Default::default();
        false
    }

    /// Returns whether the present replica is over.
    fn step(&mut self) -> Result<bool, Failure> {
        let Self { walker, catalogue, excursion, basin, .. } = self;
        match &mut self.phase {
            Phase::Quench(quenching) => match quenching.advance(&mut self.direct, walker)? {
                None if !walker.is_quenched() => {}
                None => {
                    if let Some(place) = catalogue.holding(walker) {
                        self.direct.mcs = walker.time();
                        self.enter(place);
                    }
                }
                Some(QuenchEnd::AllEscaped) => {
                    self.path = std::mem::take(&mut quenching.frames);
                    self.record();
                    return Ok(true);
                }
                Some(QuenchEnd::Settled(found)) => {
                    let place = catalogue.identify(*found, walker.model());
                    if self.is_accepted(place) {
                        self.enter(place);
                    } else {
                        self.direct = DirectReplicas::default();
                        self.walker.test_again(&self.catalogue.0[place].basin);
                    }
                }
            },
            Phase::Survey(survey, spins) => {
                let known = &mut catalogue.0[*basin];
                known.boundaries = survey.advance(&known.basin, walker);
                if known.boundaries.is_some() {
                    let spins = spins.clone();
                    self.begin_visit(&spins);
                }
            }
            Phase::Waiting => {
                let Boundaries { channels, lambda_0, .. } = boundaries(catalogue, *basin);
                match walker.walk_until(channels, None, lambda_0, LONGEST_WAIT) {
                    None => {}
                    Some(Arrival::TimeUp) => return Err(Failure::TooSlow),
                    Some(_) => self.begin_excursion(),
                }
            }
            Phase::Excursion => {
                let Boundaries { lambda_a, .. } = boundaries(catalogue, *basin);
                if let Some(arrival) = catalogue.walk(
                    *basin,
                    walker,
                    lambda_a,
                    &excursion.next_marks,
                    f64::INFINITY,
                )? {
                    self.after_arrival(arrival);
                }
            }
            Phase::Threshold(..) if self.purpose == Purpose::Search => return Ok(true),
            Phase::Threshold(trials, start) => {
                if trials.advance(
                    boundaries(catalogue, *basin),
                    start,
                    catalogue,
                    walker,
                    &mut self.generator,
                )? {
                    self.visits.add_threshold_trials(*basin, trials.trials, trials.successes);
                    self.record();
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn is_accepted(&self, basin: usize) -> bool {
        let known = &self.catalogue.0[basin];
        known.boundaries.is_some()
            || known.tests >= TESTS_OF_LATE_BASIN
            || self.purpose == Purpose::Search
    }

    fn enter(&mut self, basin: usize) {
        let (known, spins) = (&self.catalogue.0[basin], self.walker.shooting_point());
        self.basin = basin;
        match known.boundaries {
            Some(_) => self.begin_visit(&spins),
            None => {
                self.phase =
                    Phase::Survey(Box::new(Survey::new(&known.basin, &mut self.walker)), spins)
            }
        }
    }

    fn begin_visit(&mut self, spins: &ShootingPoint) {
        self.walker.begin_trial(spins, &self.catalogue.0[self.basin].basin);
        self.walker.evaluate(&boundaries(&self.catalogue, self.basin).channels);
        self.visits.begin(self.basin);
        (self.excursion, self.phase) =
            (Excursion::after(self.walker.frame(), Lambdas::default()), Phase::Waiting);
    }

    /// The walker's clock starts again, and with it the test of whether it has settled.
    fn restart_clock(&mut self) {
        self.visits.add_time(self.basin, self.walker.time());
        self.excursion.turn_back(self.walker.time());
        self.walker.begin_trial(&self.walker.shooting_point(), &self.catalogue.0[self.basin].basin);
    }

    fn begin_excursion(&mut self) {
        self.restart_clock();
        self.excursion.add_frame(&self.walker, boundaries(&self.catalogue, self.basin));
        self.phase = Phase::Excursion;
    }

    fn after_arrival(&mut self, arrival: Arrival) {
        let destination = match arrival {
            Arrival::Rose => {
                return self
                    .excursion
                    .add_frame(&self.walker, boundaries(&self.catalogue, self.basin));
            }
            Arrival::Fell | Arrival::TimeUp => {
                self.excursion =
                    Excursion::after(self.walker.frame(), self.excursion.highest_so_far());
                self.phase = Phase::Waiting;
                return;
            }
            Arrival::Escaped => None,
            Arrival::Entered(other) => Some((other, 0.0)),
            Arrival::Settled(found) => {
                let (span, place) =
                    (found.span, self.catalogue.identify(*found, self.walker.model()));
                if place == self.basin || !self.is_accepted(place) {
                    return self.restart_clock();
                }
                Some((place, span))
            }
        };
        self.visits.add_time(self.basin, self.walker.time());
        let own = boundaries(&self.catalogue, self.basin);
        self.excursion.add_frame(&self.walker, own);
        let route = self.excursion.route(destination, own, &mut self.walker);
        let frames = std::mem::take(&mut self.excursion).into_frames();
        self.visits.depart(self.basin, route, self.walker.strategy.keeps_paths.then_some(frames));
        match destination {
            Some((other, _)) => self.enter(other),
            None => {
                let mut start = Population::default();
                start.push(self.walker.shooting_point(), 0, 1.0);
                self.walker.threshold = UNREACHABLE;
                self.phase = Phase::Threshold(ThresholdTrials::single(self.basin), start);
            }
        }
    }

    fn record(&mut self) {
        let (basins, path) = std::mem::take(&mut self.visits).finish(&self.catalogue);
        if !basins.is_empty() {
            self.path = path;
        }
        let DirectReplicas { mcs: direct_mcs, settling_mcs, .. } = self.direct;
        self.replicas.push(TracedReplica { direct_mcs, settling_mcs, basins });
    }
}
