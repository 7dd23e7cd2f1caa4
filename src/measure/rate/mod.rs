//! `rate`: the mean lifetime of the metastable state, by forward flux sampling.
//!
//! A unit makes a pilot run, which chooses the order parameter, the window and the number of trials.
//! Then it makes the run that counts ([`sampling`]).

pub(super) mod audit;
mod basin;
pub(super) mod chain;
mod channels;
mod climb;
mod flux;
mod level;
mod lifetime;
mod paths;
mod population;
mod report;
mod route;
pub(super) mod sampling;
pub(super) mod step;
pub(super) mod strategy;
mod summary;
mod survey;
#[cfg(test)]
mod tests;
mod walker;

pub use audit::Verdict;
pub use lifetime::{Lifetime, Stopped};

use super::{Listed, Measured};
use crate::engine::{Stream, WindowTerms};
use crate::estimate::Reason;
use crate::scan::{Case, ChosenThresholds};
use crate::unit::replica::window_for_nucleation;
use crate::unit::{Measure, Precision, Sample, Single, forecast};
use audit::Audit;
use chain::Passage;
use sampling::{Run, Sampling};
use serde::{Deserialize, Serialize};
use step::{Escape, Step};
use strategy::{Failure, PILOT_SUCCESSES, Strategy, order_parameter};
use walker::OrderParameter;

/// e⁻¹⁵⁰ per MCS. The cost grows as the square of the barrier, and this one takes hours.
const LOWEST_RATE: f64 = 7.2e-66;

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
    pub fn reason(self) -> Reason {
        match self {
            Self::NoBasin => Reason::NoBasin,
            Self::SecondBasin => Reason::SecondBasin,
            Self::TooRare => Reason::TooRare,
            Self::NoProgress => Reason::NoProgress,
        }
    }
}

/// What the pilot run chose.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Choices {
    pub order_parameter: OrderParameter,
    pub window: bool,
    pub successes: u32,
}

impl From<Strategy> for Choices {
    fn from(Strategy { order_parameter, window, successes, .. }: Strategy) -> Self {
        Self { order_parameter, window: window.is_some(), successes }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    /// Replicas that were quenched.
    pub replicas: u32,
    /// Their total MCS until they nucleated or, for the last, settled.
    pub direct_mcs: f64,
    /// The way to the threshold from the basin in which that one settled.
    pub escape: Option<Escape>,
    pub obstacle: Option<Obstacle>,
    /// Not in format 1.
    #[serde(default)]
    pub choices: Option<Choices>,
    /// Only in stream 2.
    #[serde(default)]
    pub audit: Option<Audit>,
    /// All that is known of that basin and of those after it. Formats 1 and 2 have only `escape`.
    #[serde(default)]
    steps: Vec<Step>,
    /// The part of `direct_mcs` that was spent in the first of them.
    #[serde(default)]
    settling_mcs: f64,
}

impl Record {
    fn new(Run { direct, steps, .. }: Run, strategy: Strategy) -> Self {
        let obstacle = steps.as_ref().err().map(|failure| match *failure {
            Failure::Obstacle(obstacle) => obstacle,
            Failure::TooSlow | Failure::Horizon => Obstacle::TooRare,
        });
        let steps = steps.unwrap_or_default();
        Self {
            replicas: direct.replicas,
            direct_mcs: direct.mcs,
            escape: steps.first().map(|step| step.escape),
            obstacle,
            choices: Some(strategy.into()),
            audit: None,
            steps,
            settling_mcs: direct.settling_mcs,
        }
    }

    /// One for each basin; none if no replica settled.
    pub fn steps(&self) -> Vec<Step> {
        let first = self.escape.map(Step::from).into_iter();
        if self.steps.is_empty() { first.collect() } else { self.steps.clone() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Unit {
    case: Case,
    stream: Stream,
    /// Runs begun so far.
    runs: u32,
    sampling: Sampling,
}

/// A pilot that uses the window stops where the lifetime is seen to outlast it.
fn pilot_strategy(case: &Case, window: Option<WindowTerms>) -> Strategy {
    Strategy {
        order_parameter: order_parameter(case, window, None),
        window: window.map(WindowTerms::unexpiring),
        successes: PILOT_SUCCESSES,
        is_pilot: true,
        lowest_rate: window.map_or(0.0, |terms| terms.expiry().recip()).max(LOWEST_RATE),
        onward: 1.0,
        horizon_mcs: f64::INFINITY,
    }
}

/// The variance of a run grows with its interfaces, so the trials at each grow with them too.
pub(super) fn successes_for(interfaces: f64) -> u32 {
    const PER_INTERFACE: f64 = 4.0;
    /// With fewer a run too often dies out, and with more it is too long a unit.
    const FEWEST: f64 = 32.0;
    const MOST: f64 = 600.0;
    (PER_INTERFACE * interfaces).clamp(FEWEST, MOST) as u32
}

impl Unit {
    /// That of the run after a pilot run, unless the pilot shows that there is nothing to find.
    fn strategy_after(&self, run: &Run, pilot: Strategy) -> Option<Strategy> {
        let steps = match &run.steps {
            Ok(steps) => steps,
            Err(Failure::TooSlow) if pilot.lowest_rate > LOWEST_RATE => {
                return Some(pilot_strategy(&self.case, None));
            }
            Err(_) => return None,
        };
        let interfaces = steps.iter().map(|step| step.escape.interfaces).fold(0, u32::max);
        Some(Strategy {
            order_parameter: order_parameter(&self.case, pilot.window, run.basin.as_ref()),
            successes: successes_for(interfaces.into()),
            is_pilot: false,
            lowest_rate: 0.0,
            onward: if steps.is_empty() { 1.0 } else { Passage::of(&[steps]).least_onward },
            ..pilot
        })
    }
}

pub struct Rate;

impl Listed for Rate {
    const MEASURED: fn(Vec<Self::Estimates>) -> Measured = Measured::Lifetimes;
}

impl Measure for Rate {
    type Unit = Unit;
    type Batch = Single<Self>;
    type Record = Record;
    type Estimates = Lifetime;

    fn start(case: &Case, index: u32) -> Unit {
        let stream = case.stream(index);
        let strategy = pilot_strategy(case, window_for_nucleation(case));
        let sampling = Sampling::new(case, strategy, stream, 0);
        Unit { case: case.clone(), stream, runs: 0, sampling }
    }

    fn advance(unit: &mut Unit) -> Option<Record> {
        let (run, strategy) = (unit.sampling.advance()?, unit.sampling.strategy);
        let next = strategy.is_pilot.then(|| unit.strategy_after(&run, strategy)).flatten();
        let Some(next) = next else { return Some(Record::new(run, strategy)) };
        unit.runs += 1;
        unit.sampling = Sampling::new(&unit.case, next, unit.stream, unit.runs);
        None
    }

    fn estimate(sample: &Sample<Record>, _: ChosenThresholds) -> Lifetime {
        Lifetime::new(sample)
    }

    fn precision(sample: &Sample<Record>) -> Precision {
        Precision::of(Lifetime::without_steps(sample).ln_tau.map(f64::exp))
    }

    fn flaw(case: &Case, stream: u32, _: &Record) -> Option<&'static str> {
        audit::flaw(&case.model, stream)
    }

    fn cost(case: &Case) -> f64 {
        let barrier = forecast::barrier(&case.model, case.h_b);
        let successes = if barrier > -libm::log(LOWEST_RATE) { 0 } else { successes_for(barrier) };
        forecast::sampling_seconds(case, PILOT_SUCCESSES + successes)
    }
}
