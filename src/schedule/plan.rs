//! Which units are left, whose they are, in what order they run, and how long they will take.

use super::{Checkpoints, Tally};
use crate::measure::Measure;
use crate::scan::Scan;
use std::cmp::Reverse;
use std::str::FromStr;

/// A unit, by its point's place in the scan and its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnitId {
    pub point: u32,
    pub index: u32,
}

/// One of `count` equal shares of a scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Units are dealt like cards, so each shard gets its share of every point, slow or quick.
    pub fn units(self, scan: &Scan) -> impl Iterator<Item = UnitId> {
        let replicas = u64::from(scan.replicas);
        let numbers = (u64::from(self.index)..scan.units()).step_by(self.count as usize);
        numbers.map(move |number| UnitId {
            point: (number / replicas) as u32,
            index: (number % replicas) as u32,
        })
    }

    pub fn owns(self, scan: &Scan, unit: UnitId) -> bool {
        let number = u64::from(unit.point) * u64::from(scan.replicas) + u64::from(unit.index);
        number % u64::from(self.count) == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.trim().parse().ok().zip(count.trim().parse().ok()));
        let shard = numbers
            .filter(|(index, count)| index < count)
            .map(|(index, count)| Self { index, count });
        shard.ok_or("write I/N with I from 0 to N − 1, such as 0/4")
    }
}

/// The time that each point's units take: measured where some are done, forecast elsewhere.
pub struct Workload {
    forecast: Vec<f64>,
    done: Vec<(u32, f64)>,
    pub left: Vec<u32>,
}

impl Workload {
    pub(super) fn record(&mut self, unit: UnitId, seconds: f64) {
        let point = unit.point as usize;
        self.done[point] = (self.done[point].0 + 1, self.done[point].1 + seconds);
        self.left[point] -= 1;
    }

    /// For each point, on one core.
    pub fn seconds_left(&self) -> Vec<f64> {
        let points = || self.forecast.iter().zip(&self.done);
        // What is done shows how far off the forecast is on this machine; a second's worth is kept.
        let (measured, expected) =
            points().fold((1.0, 1.0), |sums, (forecast, &(count, seconds))| {
                (sums.0 + seconds, sums.1 + forecast * f64::from(count))
            });
        let per_unit = points().map(|(forecast, &(count, seconds))| {
            (seconds + forecast * measured / expected) / f64::from(count + 1)
        });
        per_unit.zip(&self.left).map(|(seconds, &left)| seconds * f64::from(left)).collect()
    }

    pub fn units_left(&self) -> u64 {
        self.left.iter().map(|&left| u64::from(left)).sum()
    }
}

/// A shard's unfinished units.
pub struct Plan {
    pub units: Vec<UnitId>,
    pub workload: Workload,
}

impl Plan {
    pub fn new<M: Measure>(
        scan: &Scan,
        shard: Shard,
        tally: &Tally,
        checkpoints: &Checkpoints,
    ) -> Self {
        let forecast: Vec<f64> =
            scan.points.iter().map(|&point| M::cost(&scan.physics, point)).collect();
        let mut units: Vec<UnitId> =
            shard.units(scan).filter(|&unit| !tally.is_done(unit)).collect();
        // Far slower points go first, so that quick units fill the cores at the end. Points of
        // like cost take turns, so that a stopped scan has something to show for each.
        let class: Vec<i32> =
            forecast.iter().map(|seconds| seconds.log10().floor() as i32).collect();
        units.sort_by_cached_key(|unit| {
            (!checkpoints.units.contains_key(unit), Reverse(class[unit.point as usize]), unit.index)
        });
        let mut left = vec![0; scan.points.len()];
        units.iter().for_each(|unit| left[unit.point as usize] += 1);
        Self { units, workload: Workload { forecast, done: tally.done.clone(), left } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn shards_split_every_point_evenly_and_miss_nothing() {
        let scan =
            Scan::parse(r#"{"t": 0.4, "b": 5, "h_b": [0.1, 0.2, 0.3], "replicas": 10}"#, "test")
                .unwrap();
        for count in 1..40 {
            let mut seen = HashSet::new();
            for index in 0..count {
                let units: Vec<UnitId> = Shard { index, count }.units(&scan).collect();
                assert!(units.iter().all(|&unit| seen.insert(unit)));
                let owned = Shard::WHOLE
                    .units(&scan)
                    .filter(|&unit| Shard { index, count }.owns(&scan, unit));
                assert_eq!(owned.collect::<Vec<_>>(), units);
                assert!(
                    (0..3).all(|point| units.iter().filter(|unit| unit.point == point).count()
                        as u32
                        <= 10u32.div_ceil(count))
                );
            }
            assert_eq!(seen.len(), 30);
        }
    }
}
