//! Sharing out the trials among the interfaces, after Borrero and Escobedo, doi:10.1063/1.2953325.
//!
//! If a success at interface i costs c_i and adds v_i/S_i to the relative variance of the rate, where S_i is the
//! number of successes, then the cost times the variance is least for S_i ∝ √(v_i/c_i).

use super::{BasinGuide, ChannelGuide, Guide, GuidedInterface};
use crate::sampling::forward_flux::Options;

#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    Even,
    ByCost,
    ByCostInVectors,
}

impl GuidedInterface {
    fn variance_of_one_success(&self, options: &Options) -> f64 {
        (1.0 - self.progress).max(options.least_success_variance)
    }

    fn work_of_one_success(&self, sharing: Sharing) -> f64 {
        let in_vector = sharing == Sharing::ByCostInVectors && self.may_use_vector;
        let alone = self.cost.alone();
        (if in_vector { alone.min(self.cost.in_full_vector()) } else { alone }) / self.progress
    }

    fn work(&self, effort: f64, sharing: Sharing, options: &Options) -> f64 {
        let trials = effort * f64::from(self.successes) / self.progress;
        let may_use_vector = sharing == Sharing::ByCostInVectors && self.may_use_vector;
        match may_use_vector && self.cost.is_vector_cheaper(trials, options) {
            true => trials * self.cost.in_full_vector() + self.cost.of_emptying(options),
            false => trials * self.cost.alone(),
        }
    }
}

impl BasinGuide {
    /// What a flux stage of the usual length adds to the relative variance of the rate.
    fn flux_variance(&self, options: &Options) -> f64 {
        let of_channel = |own: &ChannelGuide| {
            let crossings = own.interfaces.first()?.arrivals * self.flux_mcs;
            Some(own.sensitivity.powi(2) * options.crossing_variance / crossings.max(1.0))
        };
        self.channels.iter().filter_map(of_channel).sum()
    }
}

/// Gives the guide its successes and its flux stages. Its variance is about that of the `usual` successes
/// everywhere, or less if that lets vectors pay.
pub fn best(guide: Guide, usual: u32, is_detailed: bool, options: &Options) -> Guide {
    if !is_detailed {
        return allocate(guide, usual, Sharing::Even, options);
    }
    let in_vectors = allocate(guide.clone(), usual, Sharing::ByCostInVectors, options);
    let plain = allocate(guide, usual, Sharing::ByCost, options);
    let gain = plain.work * plain.variance / (in_vectors.work * in_vectors.variance);
    if gain >= options.least_vector_gain { in_vectors } else { plain }
}

fn allocate(mut guide: Guide, usual: u32, sharing: Sharing, options: &Options) -> Guide {
    let (usual, bounded) =
        (f64::from(usual), |effort: f64| effort.clamp(options.least_effort, 1.0));
    let mut roots: f64 =
        guide.basins.iter().map(|own| (own.flux_variance(options) * own.flux_work).sqrt()).sum();
    let mut wanted_variance = 0.0;
    for channel in guide.basins.iter().flat_map(|basin| &basin.channels) {
        for own in &channel.interfaces {
            let (effort, variance) =
                (bounded(channel.effort), own.variance_of_one_success(options));
            roots += effort * (variance * own.work_of_one_success(sharing)).sqrt();
            wanted_variance += effort * variance / usual;
        }
    }
    if sharing == Sharing::ByCostInVectors {
        wanted_variance /= options.vector_effort;
    }
    for basin in &mut guide.basins {
        let mut trial_work = 0.0;
        for channel in &mut basin.channels {
            let effort = bounded(channel.effort);
            for own in &mut channel.interfaces {
                let variance = own.variance_of_one_success(options);
                let best =
                    roots / wanted_variance * (variance / own.work_of_one_success(sharing)).sqrt();
                let successes = match sharing {
                    Sharing::Even if own.plan.is_growth_certain => {
                        options.growth_trials(usual as u32).into()
                    }
                    Sharing::Even => usual,
                    Sharing::ByCost | Sharing::ByCostInVectors => {
                        let fewest = match own.plan.is_growth_certain {
                            true => options.growth_trials(usual as u32).into(),
                            false => options.least_allocation * usual,
                        };
                        best.clamp(fewest, options.most_allocation * usual)
                    }
                };
                own.successes = successes.ceil() as u32;
                trial_work += own.work(effort, sharing, options);
                guide.variance += channel.sensitivity.powi(2) * variance / (effort * successes);
            }
        }
        let variance = basin.flux_variance(options);
        let (best, least) = match sharing {
            Sharing::Even => (options.flux_work_share * trial_work / basin.flux_work, 1.0),
            Sharing::ByCost | Sharing::ByCostInVectors => (
                roots / wanted_variance * (variance / basin.flux_work).sqrt(),
                options.least_allocation,
            ),
        };
        basin.flux_effort = best.max(least).min(options.most_flux_effort);
        guide.variance += variance / basin.flux_effort;
        guide.work += trial_work + basin.flux_effort * basin.flux_work;
    }
    guide
}
