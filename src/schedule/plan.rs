//! Which units are left, and in what order they run.

use super::unit::{Measure, Precision};
use super::{Checkpoints, Reader, Shard, Tally, UnitId, Workload};
use crate::scan::Scan;
use std::cmp::Reverse;
use std::collections::HashSet;

/// A shard runs this far beyond its forecast of a case's last round, so that little is left over.
const FORECAST_MARGIN: f64 = 1.15;
/// Fewer records than this say too little of their spread to forecast by.
const FEWEST_FOR_FORECAST: usize = 6;

/// The units that a shard can run now.
pub struct Plan {
    /// Sorted, until [`Self::order`].
    pub units: Vec<UnitId>,
    pub workload: Workload,
}

impl Plan {
    pub fn new<M: Measure>(scan: &Scan, shard: Shard, reader: &Reader<M>) -> Self {
        let tally = reader.tally();
        let (mut units, mut left) = (Vec::new(), Vec::new());
        for (case, counts) in tally.cases.iter().enumerate() {
            let horizon = horizon(scan, shard, reader, case);
            units.extend(missing(scan, shard, tally, case).take_while(|unit| unit.index < horizon));
            let end = counts.round.units_expected(scan.budget).max(horizon);
            left.push(
                missing(scan, shard, tally, case).take_while(|unit| unit.index < end).count()
                    as u32,
            );
        }
        let finished = tally.cases.iter().map(|case| case.timed);
        Self { units, workload: Workload::new(left.into_iter().zip(finished)) }
    }

    /// Half-done units go first, and then far slower cases, so that quick units fill the cores at
    /// the end. Cases of like cost take turns, so that a stopped scan has something to show for each.
    pub fn order(&mut self, scan: &Scan, checkpoints: &Checkpoints) {
        let class: Vec<i32> = self
            .workload
            .unit_times()
            .iter()
            .map(|own| own.seconds.log10().floor() as i32)
            .collect();
        let saved: HashSet<UnitId> =
            checkpoints.units.keys().map(|unit| unit.first_of_task(scan)).collect();
        // The sort is stable, so the units of a batch stay together.
        self.units.sort_by_cached_key(|unit| {
            let batch = unit.first_of_task(scan);
            (!saved.contains(&batch), Reverse(class[unit.case]), batch.index)
        });
    }
}

fn missing(scan: &Scan, shard: Shard, tally: &Tally, case: usize) -> impl Iterator<Item = UnitId> {
    let units = shard.indices(scan, case).map(move |index| UnitId { case, index });
    units.filter(|&unit| !tally.is_done(unit))
}

/// The index below which the shard runs its units of a case.
///
/// A round ends only when every shard has done its part, and they may run hours apart. So one that
/// is ahead goes on to the rounds that the records so far say will come, doubling as they do. That
/// changes which records the journal has to spare, and never a result.
fn horizon<M: Measure>(scan: &Scan, shard: Shard, reader: &Reader<M>, case: usize) -> u32 {
    let (round, budget) = (reader.tally().cases[case].round, scan.budget);
    let next = missing(scan, shard, reader.tally(), case).next().map_or(0, |unit| unit.index);
    let is_ahead = shard != Shard::WHOLE && round.ending.is_none() && next >= round.units;
    let Some(wanted) = budget.precision.filter(|_| is_ahead) else { return round.units };
    let sample = reader.sample(case, budget.replicas);
    let units = sample.finished.len();
    let needed = match (units >= FEWEST_FOR_FORECAST).then(|| M::precision(&sample)) {
        Some(Precision::Unattainable(_)) => Some(0.0),
        Some(known @ Precision::Known(_)) => known.units_needed(units, wanted),
        _ => None,
    };
    let forecast = needed.map_or(u32::MAX, |needed| (FORECAST_MARGIN * needed) as u32);
    budget.in_whole_tasks(forecast.min(next.saturating_mul(2))).max(round.units)
}
