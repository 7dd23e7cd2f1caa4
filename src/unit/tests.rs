//! Running units in memory, for the tests of the measures.

use super::*;
use crate::scan::Scan;
use rayon::prelude::*;

/// Runs one unit to its end.
pub fn run_unit<M: Measure>(case: &Case, index: u32) -> Recorded<M::Record> {
    run_batch::<Single<M>>(case, &[index]).remove(0)
}

/// Runs some units of one batch to their ends, and returns them in order.
pub fn run_batch<W: Work>(case: &Case, indices: &[u32]) -> Vec<Recorded<W::Record>> {
    let (mut work, mut ended) = (W::start(case, indices), Vec::new());
    while ended.len() < indices.len() {
        ended.extend(work.advance());
    }
    ended.sort_by_key(|&(index, _)| index);
    let stream_version = case.measure.stream_version();
    ended.into_iter().map(|(index, record)| Recorded { index, stream_version, record }).collect()
}

/// Runs the first case of a scan.
pub fn run<M: Measure>(scan: &str) -> Sample<M::Record> {
    let Scan { cases, budget, .. } = Scan::parse(scan, "test").unwrap();
    let indices: Vec<u32> = (0..budget.replicas).collect();
    let units =
        indices.par_chunks(budget.batch_size as usize).flat_map(|batch| match budget.batch_size {
            1 => run_batch::<Single<M>>(&cases[0], batch),
            _ => run_batch::<M::Batch>(&cases[0], batch),
        });
    Sample::of(&cases[0], units.collect())
}
