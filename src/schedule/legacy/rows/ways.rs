//! The time to the threshold, pooled over a point's units.

use super::chain::ChainSolution;
use super::step::{Escape, RowStep};
use crate::sampling::forward_flux::RunFindings;
use crate::sort::OrderBy;
use crate::stats::estimate::Reason;
use std::collections::BTreeMap;

/// Two units settled in the same basin if their amounts of liquid differ by no more than this share and
/// so many spins.
const SAME_BASIN_SHARE: f64 = 0.25;
const SAME_BASIN_SPINS: u32 = 2;

/// One unit's quenched replicas, and the steps of the one that settled.
pub struct RowRun {
    replicas: f64,
    pub direct_mcs: f64,
    pub settling_mcs: f64,
    pub steps: Vec<RowStep>,
    /// The same number for all units that settled in the same basin, if this one settled.
    pub first_basin: Option<usize>,
}

impl RowRun {
    /// Formats 1 and 2 knew one basin, and recorded only the `escape` from it.
    pub fn new(run: RunFindings, steps: &[RowStep], escape: Option<Escape>) -> Self {
        let steps = match (steps, escape) {
            ([], Some(escape)) => vec![RowStep { escape, ..RowStep::default() }],
            _ => steps.to_vec(),
        };
        let RunFindings { replicas, direct_mcs, settling_mcs, .. } = run;
        Self { replicas: replicas.into(), direct_mcs, settling_mcs, steps, first_basin: None }
    }

    /// One replica may settle before a pore fills and another after. Their times from there differ,
    /// so their rates must not be pooled.
    pub fn sorted_into_basins(mut attempts: Vec<Self>) -> Vec<Self> {
        let mut settled: Vec<&mut Self> =
            attempts.iter_mut().filter(|attempt| !attempt.steps.is_empty()).collect();
        settled.order_by_key(|attempt| attempt.steps[0].liquid);
        let basins = settled.chunk_by_mut(|lower, higher| lower.settled_like(higher));
        for (number, basin) in basins.enumerate() {
            for attempt in basin {
                attempt.first_basin = Some(number);
            }
        }
        attempts
    }

    /// Whether `higher`, which has the next larger amount of liquid, settled in the same basin.
    fn settled_like(&self, higher: &Self) -> bool {
        let liquid = self.steps[0].liquid;
        let gap = (SAME_BASIN_SHARE * f64::from(liquid)) as u32 + SAME_BASIN_SPINS;
        higher.steps[0].liquid <= liquid + gap
    }
}

/// The way from one first basin, for the units that settled there.
pub struct RowOfBasins {
    units: f64,
    /// [`RowStep::liquid`] of one of them.
    pub liquid: u32,
    pub chain: ChainSolution,
}

fn ways<'a>(attempts: impl Iterator<Item = &'a RowRun>) -> Vec<RowOfBasins> {
    let mut by_basin: BTreeMap<usize, Vec<&[RowStep]>> = BTreeMap::new();
    for (basin, attempt) in attempts.filter_map(|attempt| Some((attempt.first_basin?, attempt))) {
        by_basin.entry(basin).or_default().push(&attempt.steps);
    }
    let way = |runs: &Vec<&[RowStep]>| RowOfBasins {
        units: runs.len() as f64,
        liquid: runs[0][0].liquid,
        chain: ChainSolution::of(runs),
    };
    by_basin.values().map(way).collect()
}

/// The mean MCS per replica. The two functions pick the part of each direct time, and of each way
/// from a basin, that is to be counted.
pub fn mean_mcs<'a>(
    attempts: impl Iterator<Item = &'a RowRun>,
    of_direct: impl Fn(&RowRun) -> f64,
    of_way: impl Fn(&RowOfBasins) -> f64,
) -> f64 {
    let attempts: Vec<&RowRun> = attempts.collect();
    let from_basins =
        ways(attempts.iter().copied()).into_iter().map(|way| way.units * of_way(&way));
    let direct = attempts.iter().copied().map(of_direct);
    let replicas: f64 = attempts.iter().map(|attempt| attempt.replicas).sum();
    (direct.sum::<f64>() + from_basins.sum::<f64>()) / replicas
}

/// The total time that the settled replicas of these runs take from their basins to the threshold.
pub fn total_mcs<'a>(runs: impl Iterator<Item = &'a RowRun>) -> f64 {
    ways(runs).iter().map(|way| way.units * way.chain.total_mcs()).sum()
}

/// Why these runs give no lifetime, if they do not.
pub fn refusal(runs: &[RowRun]) -> Option<Reason> {
    let ways = ways(runs.iter());
    let any = |has: fn(&ChainSolution) -> bool| ways.iter().any(|way| has(&way.chain));
    if any(ChainSolution::is_network) {
        return Some(Reason::NetworkOfBasins);
    }
    any(ChainSolution::is_undersampled).then_some(Reason::ManyRoutes)
}
