//! Choosing what to sample next.
//!
//! What is known so far is a Markov chain over the basins. It ends at the threshold, at the highest interface
//! of some channel, or in a basin that has not been sampled. Whichever of the last two a replica is likeliest
//! to reach is sampled next, until none is likely enough to matter. So a channel is dropped for its share of
//! the whole lifetime, and not for its share of one basin's traffic, most of which may lead nowhere.

use super::basin::Cycles;
use super::order_parameter::MOST_CHANNELS;
use super::{CRITERIA, Failure, Obstacle};
use crate::stats::MarkovChain;

/// The places are those of the catalogue.
#[derive(Clone, Copy)]
pub enum OpenEnd {
    Basin(usize),
    Channel { basin: usize, channel: usize },
}

pub struct Frontier<'a> {
    /// The cycles of each basin that has been sampled.
    pub sampled: Vec<Option<&'a Cycles>>,
    /// The basin in which the quenched replica settled.
    pub first: usize,
    /// Every basin is also left at this rate, so that no time is infinite.
    pub lowest_rate: f64,
}

impl Frontier<'_> {
    fn chain(&self, ends_where_open: bool) -> MarkovChain {
        let mut chain = MarkovChain::new(self.sampled.len());
        for (basin, cycles) in self.sampled.iter().enumerate() {
            // The time in such a basin is then the probability of reaching it.
            let Some(cycles) = cycles else {
                chain.absorption[basin] = 1.0;
                continue;
            };
            chain.absorption[basin] = self.lowest_rate;
            for departure in &cycles.departures {
                match departure.settled {
                    None => chain.absorption[basin] += departure.weight / cycles.mcs,
                    Some((to, _)) if ends_where_open || self.sampled[to].is_some() => {
                        chain.rates[basin][to] += departure.weight / cycles.mcs;
                    }
                    Some(_) => {}
                }
            }
            if ends_where_open {
                let waiting: f64 = cycles.waiting.iter().map(|own| own.weight()).sum();
                chain.absorption[basin] += waiting / cycles.mcs;
            }
        }
        chain
    }

    fn occupation(&self, chain: MarkovChain) -> Vec<f64> {
        let mut starts = vec![0.0; self.sampled.len()];
        starts[self.first] = 1.0;
        chain.eliminate().occupation(&starts)
    }

    /// The mean time in each sampled basin, if no open end should lead anywhere.
    pub fn longest_times(&self) -> Vec<f64> {
        self.occupation(self.chain(false))
    }

    /// The mean time from each sampled basin to the threshold, on the same assumption.
    pub fn lifetimes(&self) -> Vec<f64> {
        self.chain(false).eliminate().lifetimes()
    }

    /// The weight below which an interface of this basin is negligible, whatever else may yet be found.
    pub fn negligible_weight(&self, basin: usize, cycles: &Cycles) -> f64 {
        let departed: f64 = cycles.departures.iter().map(|own| own.weight).sum();
        let of_lifetime = CRITERIA.negligible_share * cycles.mcs / self.longest_times()[basin];
        of_lifetime
            .min(CRITERIA.negligible_share_of_visit * departed.max(self.lowest_rate * cycles.mcs))
    }

    /// `None` if nothing that is left can matter.
    pub fn next(&self) -> Result<Option<OpenEnd>, Failure> {
        let chain = self.chain(true);

        let times = self.occupation(chain.clone());
        // Each with its probability, in units of what is negligible.
        let mut ends = Vec::new();
        let (mut lifetime, mut unresolved) = (0.0, 0.0);
        for (basin, cycles) in self.sampled.iter().enumerate() {
            let Some(cycles) = cycles else {
                ends.push((times[basin] / CRITERIA.negligible_share, OpenEnd::Basin(basin)));
                continue;
            };
            lifetime += times[basin];
            unresolved += times[basin] * cycles.unresolved / cycles.mcs;
            // Even a rare basin must be followed until it has a way out, or it would be a trap.
            let scale = (times[basin] / CRITERIA.negligible_share)
                .max(1.0 / (chain.leaving_rate(basin) * CRITERIA.negligible_share_of_visit));
            ends.extend((0..MOST_CHANNELS).map(|channel| {
                let rate = cycles.waiting[channel].weight() / cycles.mcs;
                (rate * scale, OpenEnd::Channel { basin, channel })
            }));
        }
        let next =
            ends.into_iter().filter(|&(own, _)| own > 1.0).max_by(|a, b| a.0.total_cmp(&b.0));
        match next {
            Some(_) if lifetime * self.lowest_rate > 0.5 => Err(Failure::TooSlow),
            Some((_, OpenEnd::Basin(_)))
                if self.sampled.iter().flatten().count() == CRITERIA.most_basins =>
            {
                Err(Failure::Obstacle(Obstacle::TooManyBasins))
            }
            Some((_, end)) => Ok(Some(end)),
            None if unresolved > CRITERIA.negligible_share_of_visit => {
                Err(Failure::Obstacle(Obstacle::NoProgress))
            }
            None => Ok(None),
        }
    }
}
