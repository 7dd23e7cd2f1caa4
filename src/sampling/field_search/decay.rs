//! The decay that runs at one field show, as a search by rates needs it.

use crate::lattice::model::Model;
use crate::sampling::forward_flux::{BasinFindings, BasinGraph, PlacedRun};

#[derive(Clone, Copy)]
pub struct Decay {
    /// The inverse of the mean time from the first basin to the threshold.
    pub rate: f64,
    /// The weight of that rate among others.
    pub exposure: f64,
    /// The time that leaving a basin takes once it has begun, with that of any quick steps.
    pub transit_mcs: f64,
}

/// The mean and the standard deviation of the time to the threshold.
fn moments(graph: &BasinGraph, runs: &[&PlacedRun]) -> [f64; 2] {
    let pooled = graph.chain(runs);
    let (chain, times) = (pooled.chain.clone().eliminate(), pooled.occupation());
    let mean = times.iter().sum::<f64>() / runs.len() as f64;
    let visited = times.iter().zip(chain.lifetimes()).filter(|&(&time, _)| time > 0.0);
    let squares: f64 = visited.map(|(time, remaining)| 2.0 * time * remaining).sum();
    [mean, (squares / runs.len() as f64 - mean * mean).max(0.0).sqrt()]
}

/// Whether a run sampled several basins. Its rate then holds ratios of noisy rates, and so is biased.
pub fn needs_second_run(run: &[BasinFindings]) -> bool {
    run.iter().filter(|basin| basin.rates.is_some()).count() > 1
}

impl Decay {
    /// With two runs, Quenouille's jackknife removes that bias to first order. `None` if no replica settled.
    pub fn of(runs: &[&[BasinFindings]], model: &Model) -> Option<Self> {
        let runs: Vec<&[BasinFindings]> =
            runs.iter().copied().filter(|run| !run.is_empty()).collect();
        let exposure = runs.first()?.first()?.rates.as_ref()?.exposure;
        let (graph, placed) = BasinGraph::of(&runs, model);
        let all: Vec<&PlacedRun> = placed.iter().collect();
        let [mean, deviation] = moments(&graph, &all);
        let singly = all.iter().map(|&run| moments(&graph, &[run])[0].recip()).sum::<f64>()
            / all.len() as f64;
        // An exponential time has equal moments, and a delay raises only the mean.
        let other_steps_mcs = if mean.is_finite() { (mean - deviation).abs() } else { 0.0 };

        let routes =
            placed.iter().flat_map(PlacedRun::sampled).flat_map(|(_, rates)| &rates.routes);
        let last =
            routes.filter(|route| route.to.is_none()).max_by(|a, b| a.rate.total_cmp(&b.rate));
        Some(Self {
            rate: (2.0 / mean - singly).max(0.0),
            exposure,
            transit_mcs: last.map_or(0.0, |route| route.transit_mcs) + other_steps_mcs,
        })
    }
}
