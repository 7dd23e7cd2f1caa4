//! How many units a case gets.
//!
//! With a precision they come in rounds. Each round's size follows from the records of indices
//! 0 to n − 1, all of them, and from nothing else. So it cannot depend on threads, shards or
//! interruptions, and slow units weigh as much as quick ones.

use super::unit::Precision;
use crate::scan::Budget;
use crate::stats::estimate::Reason;

/// A round aims this far beyond the forecast, so that it is usually the last.
const AIM: f64 = 1.05;
/// Each look at the data is a chance to stop on a width that is small by luck, so looks are at
/// least this far apart.
const LEAST_GROWTH: f64 = 1.125;

/// The latest round of a case: the last one, or the first that still lacks a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Round {
    /// The total, with those of earlier rounds.
    pub units: u32,
    /// The total and the precision of the last round that was complete.
    pub last_look: Option<(u32, Precision)>,
    /// Why no round follows, if that is known.
    pub ending: Option<Ending>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// The scan asks for no precision.
    FixedCount,
    Reached,
    Capped,
    Futile(Reason),
}

impl Round {
    pub fn first(budget: Budget) -> Self {
        let ending = budget.precision.is_none().then_some(Ending::FixedCount);
        Self { units: budget.in_whole_tasks(budget.first_round), last_look: None, ending }
    }

    /// What follows this round, which is complete and has that `precision`.
    pub fn next(self, budget: Budget, precision: Precision) -> Self {
        let looked = Self { last_look: Some((self.units, precision)), ..self };
        let ending = match precision {
            Precision::Known(known) if budget.precision.is_some_and(|wanted| known <= wanted) => {
                Ending::Reached
            }
            Precision::Unattainable(reason) => Ending::Futile(reason),
            _ if self.units >= budget.replicas => Ending::Capped,
            _ => {
                let needed = precision.known().and(looked.units_needed(budget));
                let so_far = f64::from(self.units);
                let aim = (AIM * needed.unwrap_or(f64::INFINITY))
                    .clamp(LEAST_GROWTH * so_far, 2.0 * so_far);
                // Even, since half of the searches of `limit` start on each side of their guess.
                let units = budget.in_whole_tasks((aim as u32).next_multiple_of(2));
                return Self { units, ..looked };
            }
        };
        Self { ending: Some(ending), ..looked }
    }

    pub fn precision(self) -> Option<f64> {
        self.last_look?.1.known()
    }

    /// By the last look, whatever the cap.
    pub fn units_needed(self, budget: Budget) -> Option<f64> {
        let (units, precision) = self.last_look?;
        precision.units_needed(units as usize, budget.precision?)
    }

    /// A guess at the total when the case ends.
    pub fn units_expected(self, budget: Budget) -> u32 {
        let needed = self.units_needed(budget).filter(|_| self.ending.is_none());
        needed.map_or(self.units, |needed| (needed as u32).clamp(self.units, budget.replicas))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

        #[test]
        fn rounds_at_most_double_and_stop_soon_after_the_precision_or_at_the_cap(spread in 0.01..3.0f64, wanted in 0.005..0.3f64, cap in 1..50_000u32) {
            let budget = Budget { first_round: cap.min(64), replicas: cap, precision: Some(wanted), batch_size: 1 };
            let mut round = Round::first(budget);
            while round.ending.is_none() {
                let next = round.next(budget, Precision::Known(spread / f64::from(round.units).sqrt()));
                prop_assert!(next.ending.is_some() || (round.units + 1..=2 * round.units).contains(&next.units));
                round = next;
            }
            let needed = (spread / wanted).powi(2);
            if needed <= cap.into() {
                prop_assert_eq!(round.ending, Some(Ending::Reached));
                prop_assert!(f64::from(round.units) <= (1.125 * needed + 2.0).max(64.0));
            } else {
                prop_assert_eq!((round.ending, round.units), (Some(Ending::Capped), cap));
                prop_assert!((round.units_needed(budget).unwrap() - needed).abs() < 1.001);
            }
        }
    }
}
