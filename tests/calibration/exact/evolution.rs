//! The master equation of a tiny lattice, with a field and a temperature that change.

use super::chain::Chain;
use crate::system::System;

/// Each leg is solved in at least so many steps, with the conditions of their middles.
const STEPS_PER_LEG: usize = 160;
/// On a leg, the step is halved whenever more than this share of all replicas nucleates in one, so
/// that quantiles can be interpolated. After the last leg the step is always `HELD_STEP_MCS`.
const MOST_LOSS_PER_STEP: f64 = 0.05;
/// The last values are held until no more than this is left, for at most so many steps.
const NEGLIGIBLE_SURVIVAL: f64 = 1e-6;
const MOST_HELD_STEPS: usize = 600;
const HELD_STEP_MCS: f64 = 0.1;

/// A linear change to these values.
#[derive(Clone, Copy)]
pub struct Ramp {
    pub mcs: f64,
    pub t: f64,
    pub h_b: f64,
}

/// The end of a step, the survival there, and the t and the field of its middle.
#[derive(Clone, Copy)]
struct Moment {
    time: f64,
    survival: f64,
    conditions: [f64; 2],
}

pub struct Evolution(Vec<Moment>);

impl Evolution {
    /// From all spins down. `None` if the last values leave survivors for too long.
    pub fn new(system: &System, ramps: &[Ramp]) -> Option<Self> {
        let chain_at = |[t, h_b]: [f64; 2]| Chain::unlumped(&System { t, h_b, ..*system });
        let mut from = [system.t, system.h_b];
        let mut chances = chain_at(from).all_down();
        chances.truncate(chain_at(from).below(system.nucleation));
        let mut law = Self(vec![Moment { time: 0.0, survival: 1.0, conditions: from }]);
        for &Ramp { mcs, t, h_b } in ramps {
            let (mut done, mut step) = (0.0, mcs / STEPS_PER_LEG as f64);
            while done + step / 2.0 < mcs {
                let share = (done + step / 2.0) / mcs;
                let middle = [from[0] + share * (t - from[0]), from[1] + share * (h_b - from[1])];
                let later = chain_at(middle).evolve(&chances, step);
                if law.last().survival - later.iter().sum::<f64>() > MOST_LOSS_PER_STEP {
                    step /= 2.0;
                    continue;
                }
                (chances, done) = (later, done + step);
                if law.add_step(step, &chances, middle) {
                    return Some(law);
                }
            }
            from = [t, h_b];
        }
        let held = chain_at(from);
        let has_ended = (0..MOST_HELD_STEPS).any(|_| {
            chances = held.evolve(&chances, HELD_STEP_MCS);
            law.add_step(HELD_STEP_MCS, &chances, from)
        });
        has_ended.then_some(law)
    }

    fn last(&self) -> Moment {
        self.0[self.0.len() - 1]
    }

    /// Returns whether next to nothing survives the step.
    fn add_step(&mut self, mcs: f64, chances: &[f64], conditions: [f64; 2]) -> bool {
        let survival = chances.iter().sum();
        self.0.push(Moment { time: self.last().time + mcs, survival, conditions });
        survival <= NEGLIGIBLE_SURVIVAL
    }

    /// The means of t and of the field at nucleation.
    pub fn mean_conditions(&self) -> [f64; 2] {
        let part = |pair: &[Moment], k: usize| {
            (pair[0].survival - pair[1].survival) * pair[1].conditions[k]
        };
        let nucleated = 1.0 - self.last().survival;
        [0, 1].map(|k| self.0.windows(2).map(|pair| part(pair, k)).sum::<f64>() / nucleated)
    }

    fn survival(&self, time: f64) -> f64 {
        let after = self.0.partition_point(|own| own.time <= time).min(self.0.len() - 1);
        let (early, late) = (self.0[after - 1], self.0[after]);
        early.survival
            * (late.survival / early.survival).powf((time - early.time) / (late.time - early.time))
    }

    pub fn time_at(&self, survival: f64) -> f64 {
        let after = self.0.partition_point(|own| own.survival > survival);
        let (early, late) = (self.0[after - 1], self.0[after]);
        early.time
            + (late.time - early.time) * (survival / early.survival).ln()
                / (late.survival / early.survival).ln()
    }

    /// The chance of nucleating between two times, over the mean time at risk there.
    pub fn hazard(&self, from: f64, to: f64) -> f64 {
        const POINTS: u32 = 200;
        let width = (to - from) / f64::from(POINTS);
        let at_risk: f64 =
            (0..POINTS).map(|k| width * self.survival(from + width * (f64::from(k) + 0.5))).sum();
        (self.survival(from) - self.survival(to)) / at_risk
    }
}
