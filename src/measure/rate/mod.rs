//! `rate`: the mean lifetime of the metastable state, by forward flux sampling.
//!
//! A unit is one whole run. It quenches replicas and watches them directly until one settles in a
//! basin ([`basin`]), and then climbs from that basin to the nucleation threshold ([`climb`]).
//! With no barrier no replica settles, and the direct times are the answer.

mod basin;
mod climb;
#[cfg(test)]
mod tests;
mod walker;

pub use climb::Escape;

use super::replica::window_for_nucleation;
use super::{Measure, Sample, forecast};
use crate::engine::Stream;
use crate::estimate::Estimate;
use crate::model::Point;
use crate::scan::Physics;
use crate::stats::jackknife;
use basin::{BasinSearch, Finding};
use climb::Climb;
use serde::{Deserialize, Serialize};
use walker::Walker;

/// A unit whose replicas all escape directly ends after this many.
const MOST_REPLICAS: u32 = 16;
/// The cost grows as the square of the barrier; this one, in units of T, takes hours.
const HIGHEST_BARRIER: f64 = 150.0;

/// Why a unit has no lifetime to give.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Obstacle {
    NoBasin,
    SecondBasin,
    TooRare,
    NoProgress,
}

impl Obstacle {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::NoBasin => {
                "the replica neither settled nor nucleated; watch it with the kinetics measure"
            }
            Self::SecondBasin => {
                "trials stuck in a second metastable state, so there are two slow steps in a row and no single rate; use the kinetics measure, or lower the nucleation threshold to time the first step alone"
            }
            Self::TooRare => "the barrier is above 150 T, which is out of reach; raise the field",
            Self::NoProgress => {
                "too few trials got past an interface, because single flips are too rare or a second slow step holds them; raise the field or the temperature"
            }
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// Replicas that were quenched.
    pub replicas: u32,
    /// Their total MCS until they nucleated or, for the last, settled.
    pub direct_mcs: f64,
    /// What became of the one that settled, if one did.
    pub escape: Option<Escape>,
    pub obstacle: Option<Obstacle>,
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Basin(BasinSearch),
    Climb(Box<Climb>),
}

#[derive(Serialize, Deserialize)]
pub struct Sampling {
    physics: Physics,
    point: Point,
    stream: Stream,
    /// Successful trials wanted at each interface.
    successes: u32,
    walker: Walker,
    phase: Phase,
    record: Record,
}

impl Sampling {
    /// Uses the branches of `stream` from 0 to 16.
    pub(super) fn new(physics: &Physics, point: Point, stream: Stream, successes: u32) -> Self {
        let model = physics.model(point);
        let obstacle =
            (forecast::barrier(&model, point.h_b) > HIGHEST_BARRIER).then_some(Obstacle::TooRare);
        Self {
            physics: *physics,
            point,
            stream,
            successes,
            walker: Walker::new(physics, point, stream.branch(1)),
            phase: Phase::Basin(BasinSearch::new(forecast::settling_mcs(&model))),
            record: Record { replicas: 1, direct_mcs: 0.0, escape: None, obstacle },
        }
    }

    pub(super) fn advance(&mut self) -> Option<Record> {
        if self.record.obstacle.is_none() {
            match self.step() {
                Ok(false) => return None,
                Ok(true) => {}
                Err(obstacle) => self.record.obstacle = Some(obstacle),
            }
        }
        Some(self.record.clone())
    }

    /// Returns whether the run is complete.
    fn step(&mut self) -> Result<bool, Obstacle> {
        let search = match &mut self.phase {
            Phase::Basin(search) => search,
            Phase::Climb(climb) => {
                self.record.escape = climb.advance(&mut self.walker)?;
                return Ok(self.record.escape.is_some());
            }
        };
        let Some(finding) = search.advance(&mut self.walker)? else { return Ok(false) };
        self.record.direct_mcs += self.walker.time();
        let model = self.physics.model(self.point);
        match finding {
            Finding::Basin(basin) => {
                // Far longer than a fall or a growth takes; a trial that lasts so long is trapped.
                let growth = forecast::growth_mcs(
                    &self.physics,
                    self.point,
                    self.physics.thresholds.nucleation,
                );
                let patience = 20.0 * (basin.watched + growth) + 1e5 * forecast::slowness(&model);
                self.phase = Phase::Climb(Box::new(Climb::new(
                    basin,
                    &mut self.walker,
                    self.successes,
                    patience,
                    self.stream,
                )));
            }
            Finding::Escaped if self.record.replicas == MOST_REPLICAS => return Ok(true),
            Finding::Escaped => {
                self.record.replicas += 1;
                self.walker = Walker::new(
                    &self.physics,
                    self.point,
                    self.stream.branch(self.record.replicas),
                );
                *search = BasinSearch::new(forecast::settling_mcs(&model));
            }
        }
        Ok(false)
    }
}

/// The variance of a run grows with its interfaces, so the trials at each grow with the barrier.
fn successes(physics: &Physics, point: Point) -> u32 {
    let model = physics.model(point);
    // Without a patch the climb starts from single spins, well below the capillary barrier's zero.
    let height = forecast::barrier(&model, point.h_b)
        + if model.attractive_patch().is_some() { 0.0 } else { 8.0 };
    (4.0 * height).clamp(32.0, 600.0) as u32
}

pub(super) fn sampling_seconds(physics: &Physics, point: Point, successes: u32) -> f64 {
    let model = physics.model(point);
    let (barrier, settling) =
        (forecast::barrier(&model, point.h_b), forecast::settling_mcs(&model));
    let growth = forecast::replica_seconds(
        &Physics { observation_mcs: settling, ..*physics },
        point,
        physics.thresholds.nucleation,
    );
    let trials = if barrier > HIGHEST_BARRIER {
        0.0
    } else {
        (1.0 + barrier / 1.2) * 4.0 * f64::from(successes)
    };
    f64::from(MOST_REPLICAS) * growth
        + trials
            * 0.2
            * settling
            * forecast::seconds_per_mcs(physics, point, 1.5 * f64::from(point.b))
}

pub struct Rate;

impl Measure for Rate {
    type Unit = Sampling;
    type Record = Record;

    fn start(physics: &Physics, point: Point, index: u32) -> Sampling {
        Sampling::new(
            physics,
            point,
            Stream::new(physics.seed, point, index),
            successes(physics, point),
        )
    }

    fn advance(unit: &mut Sampling) -> Option<Record> {
        unit.advance()
    }

    fn cost(physics: &Physics, point: Point) -> f64 {
        sampling_seconds(physics, point, successes(physics, point))
    }
}

/// The mean lifetime: the direct time, plus the time to leave the basin for those that settled.
///
/// Each run's rate is unbiased, and its logarithm and inverse are not, so runs are summed first.
pub(super) fn lifetime<'a>(records: impl Iterator<Item = &'a Record>) -> Option<f64> {
    let (mut replicas, mut direct_mcs, mut settled, mut exposure, mut rate) =
        (0.0, 0.0, 0.0, 0.0, 0.0);
    for record in records {
        replicas += f64::from(record.replicas);
        direct_mcs += record.direct_mcs;
        if let Some(escape) = record.escape {
            (settled, exposure, rate) =
                (settled + 1.0, exposure + escape.exposure, rate + escape.rate);
        }
    }
    let from_basin = if settled > 0.0 { settled * exposure / rate } else { 0.0 };
    Some((direct_mcs + from_basin) / replicas).filter(|tau| tau.is_finite())
}

pub struct Lifetime {
    pub point: Point,
    pub model: crate::model::Model,
    pub ln_tau: Estimate,
    pub units: usize,
    /// Units that sampled the way out of a basin; the others saw only direct escapes.
    pub sampled: usize,
    pub obstacle: Option<Obstacle>,
    /// The lifetime turned out so long that nucleation outside the window might compete.
    pub outlasts_window: bool,
}

impl Lifetime {
    pub fn new(physics: &Physics, sample: &Sample<Record>) -> Self {
        let (point, records): (Point, Vec<&Record>) = (sample.point, sample.records().collect());
        // Dropping the units that met an obstacle would bias the rest, so one of them voids the point.
        let obstacle = records.iter().find_map(|record| record.obstacle);
        let ln_tau = jackknife(&records, |units| {
            lifetime(units.copied()).filter(|_| obstacle.is_none()).map(f64::ln)
        });
        let outlasts = |ln_tau: f64| {
            window_for_nucleation(physics, point)
                .is_some_and(|terms| terms.lasting(ln_tau.exp() / 10.0).is_none())
        };
        Self {
            point,
            model: physics.model(point),
            ln_tau,
            units: records.len(),
            sampled: records.iter().filter(|record| record.escape.is_some()).count(),
            obstacle,
            outlasts_window: walker::window(physics, point).is_some()
                && ln_tau.value().is_some_and(outlasts),
        }
    }
}
