//! Placing interfaces by theory, where the free energy is known. A poor theory only adds noise.
//!
//! The size n of a pinned droplet diffuses over its free energy F(n), for which we take that of the
//! Wulff shape. The probability of rising from n to n′ before falling to λ_A is then
//!
//! P(n′|n) = I(n)/I(n′), where I(n) is the integral of e^(F/T) from λ_A to n.

use crate::lattice::model::Model;
use crate::sampling::forward_flux::Options;
use crate::sampling::forward_flux::basin::Cycles;
use crate::sampling::forward_flux::order_parameter::UP_SPINS;
use crate::sampling::forward_flux::plan::TrialPlan;
use crate::sampling::forward_flux::walker::Walker;
use libm::{exp, sqrt};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Prediction {
    lambda_a: u32,
    /// I, for each λ from λ_A until growth is certain.
    integrals: Vec<f64>,
}

impl Prediction {
    /// For a basin whose flux has just been measured.
    pub fn for_basin(cycles: &Cycles, walker: &Walker) -> Option<Self> {
        walker.strategy.window?;
        let vapour = walker.up_spins() - walker.up_sites().len() as u32;
        let lambda_a = cycles.boundaries.lambda_a.0[UP_SPINS];
        Self::new(walker.model(), walker.setup.h_b, lambda_a, vapour, walker.options())
    }

    /// Here λ is the count of up spins, of which the window adds so many for the `vapour` outside it.
    /// Returns `None` unless the droplet is pinned, has a rough interface, and has room to grow.
    fn new(model: &Model, h_b: f64, lambda_a: u32, vapour: u32, options: &Options) -> Option<Self> {
        let (phases, b, temperature) = (model.coexistence()?, model.b.into(), model.temperature());
        let (pinned, curve) = (phases.pinned_wulff(b, h_b)?, phases.pinned_wulff_curve(b, h_b)?);
        let height_of = |area: f64| {
            let after = curve.partition_point(|&(own, _)| own < area);
            let &[(from, low), (to, high)] = curve.get(after.checked_sub(1)?..=after)? else {
                return None;
            };
            Some(
                (low + (high - low) * (area - from) / (to - from) - pinned.free_energy)
                    / temperature,
            )
        };
        let mut area = f64::from(lambda_a) - f64::from(vapour);
        let is_pinned =
            phases.h_crit_wulff(b, model.lone_patch()?.h_w3).is_none_or(|least| least < h_b);
        let is_rough = b * model.step_rate() >= options.least_step_rate;
        if !is_pinned
            || !is_rough
            || area < pinned.area / 2.0
            || height_of(area)? > options.highest_predicted_basin
        {
            return None;
        }
        let (mut integrals, mut sum, mut top) = (vec![0.0], 0.0, f64::MIN);
        loop {
            let height = height_of(area + 0.5)?;
            (area, sum, top) = (area + 1.0, sum + exp(height), top.max(height));
            integrals.push(sum);
            if height < top - options.fall_to_certain_growth {
                break;
            }
        }
        let has_room = f64::from(model.lattice.width.min(model.lattice.height)) > 1.5 * sqrt(area);
        let has_barrier = top > options.highest_predicted_basin && sum.is_finite();
        (has_room && has_barrier).then_some(Self { lambda_a, integrals })
    }

    fn integral(&self, lambda: u32) -> f64 {
        self.integrals[((lambda - self.lambda_a) as usize).min(self.integrals.len() - 1)]
    }

    /// The plan for trials from this interface, which lies above λ_A.
    pub fn plan(&self, interface: u32, successes: u32, options: &Options) -> TrialPlan {
        let last = self.lambda_a + self.integrals.len() as u32 - 1;
        if interface >= last {
            return TrialPlan::to_the_end(successes, options);
        }
        let wanted = options.trials_per_success as f64 * self.integral(interface);
        let next = if options.least_last_odds * wanted > self.integral(last) {
            last
        } else {
            self.lambda_a + self.integrals.partition_point(|&sum| sum < wanted) as u32
        };
        let odds = self.integral(next) / self.integral(interface);
        TrialPlan::new(next, (f64::from(successes) * odds).ceil() as u32)
    }

    /// Whether the trials that were made last bear it out, if they were those of the count of up spins.
    pub fn agrees_with_latest(&self, cycles: &Cycles, options: &Options) -> bool {
        cycles.passed.last().filter(|own| own.channel == UP_SPINS).is_none_or(|own| {
            let probability = own.counts.probability();
            self.agrees_with(own.counts.lambda, cycles.front.0[UP_SPINS], probability, options)
        })
    }

    /// Whether the measured probability of rising from one λ to the other is near the predicted one.
    fn agrees_with(&self, from: u32, to: u32, probability: f64, options: &Options) -> bool {
        let ratio = probability * self.integral(to) / self.integral(from);
        (options.least_predicted_ratio..options.most_predicted_ratio).contains(&ratio)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::model::{Lattice, WallFields};

    #[test]
    fn it_is_offered_only_for_a_rough_droplet_that_is_pinned_and_has_room() {
        let paper = Model::paper(0.4, 51);
        let is_offered = |model: &Model, h_b, lambda_a| {
            Prediction::new(model, h_b, lambda_a, 25, &Options::DEFAULT).is_some()
        };
        assert!(is_offered(&paper, 0.0322, 650));
        let weak_patch = paper.walls.map(|walls| WallFields { h_w3: 0.1, ..walls });
        let others = [
            Model::paper(0.2, 51),
            Model { lattice: Lattice::square(453, 50), ..paper.clone() },
            Model { walls: weak_patch, ..paper.clone() },
        ];
        assert!(!others.iter().any(|model| is_offered(model, 0.0322, 650)));
        assert!(!is_offered(&paper, 0.04, 650) && !is_offered(&paper, 0.0322, 40));
    }

    #[test]
    fn its_top_is_the_closed_forms_barrier_and_very_different_probabilities_contradict_it() {
        let (model, h_b) = (Model::paper(0.4, 51), 0.0322);
        let pinned = model.coexistence().unwrap().pinned_wulff(51.0, h_b).unwrap();
        let lambda_a = pinned.area as u32;
        let prediction = Prediction::new(&model, h_b, lambda_a, 0, &Options::DEFAULT).unwrap();
        let top = prediction.integrals.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        assert!((top.ln() - pinned.barrier / model.temperature()).abs() < 0.01);

        let from = lambda_a + 200;
        let plan = prediction.plan(from, 1000, &Options::DEFAULT);
        let expected = 1000.0 / f64::from(plan.trials);
        let agrees = |factor: f64| {
            prediction.agrees_with(from, plan.goal, factor * expected, &Options::DEFAULT)
        };
        assert!(agrees(1.0) && !agrees(0.2) && !agrees(2.5));
    }
}
