//! Timing a case's units for a moment, to forecast their cost. No record depends on it.

use super::{Measure, Shared};
use crate::scan::Case;
use std::time::Instant;

/// A unit takes at least this share of the time of its case's pilot.
const LEAST_UNIT_PER_PILOT: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub struct Forecast {
    /// On one core: for each unit, and once for the case.
    pub unit_seconds: f64,
    pub pilot_seconds: f64,
    pub is_lower_bound: bool,
    /// Scan keys that would make the case cheaper, each with the seconds that would then stand for one unit.
    pub alternatives: Vec<(&'static str, f64)>,
}

pub trait Timing {
    /// Works for at most some tens of milliseconds.
    fn advance(&mut self);

    /// The number of units that it has seen to their end.
    fn units_ended(&self) -> u32;

    fn forecast(&self) -> Forecast;
}

/// What an unfinished unit can tell of its cost.
pub enum CostSoFar {
    Unknown,
    /// It is still working out what the case's units [share](Shared).
    InPilot,
    /// A unit takes this many times as long as that pilot did.
    PilotsPerUnit(f64),
    /// It has done about this share of its work.
    ShareDone(f64),
}

/// Runs a measure's own units, one after another.
pub struct TimedUnits<M: Measure> {
    case: Case,
    shared: Shared,
    unit: Option<M::Unit>,
    ended: u32,
    pilot_seconds: f64,
    /// Of the units that have ended, and of the present one.
    ended_seconds: f64,
    present_seconds: f64,
    /// The latest that the first unit expected of itself.
    expected_seconds: Option<f64>,
}

impl<M: Measure> TimedUnits<M> {
    pub fn new(case: &Case) -> Self {
        Self {
            case: case.clone(),
            shared: Shared::default(),
            unit: None,
            ended: 0,
            pilot_seconds: 0.0,
            ended_seconds: 0.0,
            present_seconds: 0.0,
            expected_seconds: None,
        }
    }
}

impl<M: Measure> Timing for TimedUnits<M> {
    fn advance(&mut self) {
        let started = Instant::now();
        let unit = self.unit.get_or_insert_with(|| M::start(&self.case, self.ended));
        M::share(unit, &self.shared);
        let is_in_pilot = self.ended == 0 && matches!(M::cost_so_far(unit), CostSoFar::InPilot);
        let has_ended = M::advance(unit).is_some();
        *if is_in_pilot { &mut self.pilot_seconds } else { &mut self.present_seconds } +=
            started.elapsed().as_secs_f64();
        match M::cost_so_far(unit) {
            CostSoFar::Unknown | CostSoFar::InPilot => {}
            CostSoFar::PilotsPerUnit(ratio) => {
                self.expected_seconds = Some(ratio * self.pilot_seconds)
            }
            CostSoFar::ShareDone(share) => {
                self.expected_seconds = Some(self.present_seconds / share)
            }
        }
        if has_ended {
            self.ended_seconds += std::mem::take(&mut self.present_seconds);
            (self.unit, self.ended) = (None, self.ended + 1);
        }
    }

    fn units_ended(&self) -> u32 {
        self.ended
    }

    fn forecast(&self) -> Forecast {
        let so_far = (self.ended_seconds + self.present_seconds) / f64::from(self.ended + 1);
        let expected = match self.ended {
            0 => self.expected_seconds,
            ended => Some(self.ended_seconds / f64::from(ended)),
        };
        Forecast {
            unit_seconds: expected.unwrap_or(LEAST_UNIT_PER_PILOT * self.pilot_seconds).max(so_far),
            pilot_seconds: self.pilot_seconds,
            is_lower_bound: expected.is_none(),
            alternatives: Vec::new(),
        }
    }
}
