//! Drawing one transition path from a finished run.
//!
//! Each departure is drawn by its weight, and by the probability that a replica goes on from its destination
//! to the threshold without coming back. Its ancestors' trials are then one unbroken trajectory.

use super::frontier::Frontier;
use crate::sampling::replica::Snapshot;
use crate::stats::MarkovChain;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

/// For each basin, the probability of reaching the threshold before any of those that are `visited`.
fn onward(frontier: &Frontier, visited: &[usize]) -> Vec<f64> {
    let mut chain = MarkovChain::new(frontier.sampled.len());
    for (basin, cycles) in frontier.sampled.iter().enumerate() {
        for departure in cycles.iter().flat_map(|cycles| &cycles.departures) {
            match departure.settled {
                None => chain.absorption[basin] += departure.weight,
                Some((to, _)) => chain.rates[basin][to] += departure.weight,
            }
        }
    }
    chain.absorbed_avoiding(&|basin| visited.contains(&basin) || frontier.sampled[basin].is_none())
}

/// Adds the frames of a departure from the basin in which the `path` ends. The waits in the basins are left
/// out of the clock, which starts at 0.
pub fn append(path: &mut Vec<Snapshot>, frames: Vec<Snapshot>) {
    let shift =
        path.last().map_or(0.0, |last| last.time) - frames.first().map_or(0.0, |first| first.time);
    let new = frames.into_iter().skip(usize::from(!path.is_empty()));
    path.extend(new.map(|frame| Snapshot { time: frame.time + shift, ..frame }));
    path.dedup_by(|later, earlier| later.up_sites == earlier.up_sites);
}

pub fn draw(frontier: &Frontier, generator: &mut ChaCha8Rng) -> Option<Vec<Snapshot>> {
    let (mut path, mut visited, mut basin) = (Vec::<Snapshot>::new(), Vec::new(), frontier.first);
    loop {
        visited.push(basin);
        let (cycles, onward) = (frontier.sampled[basin]?, onward(frontier, &visited));
        let weights: Vec<f64> = (cycles.departures.iter())
            .map(|own| own.weight * own.settled.map_or(1.0, |(to, _)| onward[to]))
            .collect();
        let mut left = generator.random::<f64>() * weights.iter().sum::<f64>();
        let chosen = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        let departure = &cycles.departures[chosen?];
        append(&mut path, cycles.lineage.path_to(departure.node));
        match departure.settled {
            Some((next, _)) => basin = next,
            None => return Some(path),
        }
    }
}
