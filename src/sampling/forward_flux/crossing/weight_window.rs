//! Russian roulette and splitting, which keep a trial's weight in step with where it is.
//!
//! Most of the time of a failed trial would go on its return to the basin. But the trials of each lower
//! interface carried more weight than this one does, so down there it is needlessly fine-grained. Whenever
//! it is too light for its place, it ends with probability ½ and otherwise doubles its weight. If it climbs
//! again, it splits in two. Neither changes any expectation. This is the weight window of particle transport.

use super::interface::Interface;
use crate::sampling::forward_flux::Options;
use crate::sampling::forward_flux::basin::{Boundaries, Cycles};
use crate::sampling::forward_flux::order_parameter::Lambdas;
use serde::{Deserialize, Serialize};

/// No trial survives so many rounds of roulette.
const MOST_DOUBLINGS: usize = 48;

/// The limits for a trial of one weight.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Band {
    /// Where it plays roulette or, in the last band, λ_A.
    pub floor: Lambdas,
    /// Where it splits or, in the first band, succeeds.
    pub ceiling: Lambdas,
}

/// The band for each number of doublings, for trials that start with this `weight` and aim at this `front`.
pub fn bands(
    interface: &Interface,
    weight: f64,
    front: &Lambdas,
    cycles: &Cycles,
    options: &Options,
) -> Vec<Band> {
    let Boundaries { lambda_a, lambda_0, .. } = cycles.boundaries;
    // The weight that suits each λ falls in proportion to the probability of reaching it.
    let passed = cycles.passed.iter().flat_map(|own| {
        let weight = move |reached: f64| own.trial_weight * reached / own.reached[0].1;
        let marks = own.reached.iter().filter(|&&(_, reached)| reached > 0.0);
        marks.map(move |&(lambda, reached)| (own.channel, lambda, weight(reached)))
    });
    let all: Vec<_> = passed.chain([(interface.channel, interface.lambda, weight)]).collect();
    // In each channel, the lowest λ that is suited to no more than this weight.
    let suited_to = |heaviest: f64| {
        let mut lowest = cycles.front;
        for &(channel, lambda, _) in all.iter().filter(|&&(.., own)| own <= heaviest) {
            // The first interface stands for all of the way from λ_A.
            let from = if lambda == lambda_0.0[channel] { lambda_a.0[channel] + 1 } else { lambda };
            lowest.0[channel] = lowest.0[channel].min(from);
        }
        lowest
    };
    let mut bands = Vec::new();
    let (mut heaviest, step) = (options.weight_window * weight, options.window_step);
    loop {
        let ceiling =
            if bands.is_empty() { *front } else { suited_to((heaviest / step / step).max(weight)) };
        if bands.len() == MOST_DOUBLINGS || all.iter().all(|&(.., own)| own <= heaviest) {
            bands.push(Band { floor: lambda_a, ceiling });
            return bands;
        }
        bands.push(Band { floor: suited_to(heaviest).below(), ceiling });
        heaviest *= step;
    }
}
