//! Running units in memory, for the tests of the measures.

use super::*;
use crate::lattice::engine::EngineKind;
use crate::parallel::map_indices;
use crate::sampling::Setup;
use crate::scan::Scan;
use crate::sort::OrderBy;

/// Runs one unit to its end.
pub fn run_unit<M: Measure>(case: &Case, index: u32) -> Recorded<M::Record> {
    run_batch::<Single<M>>(case, &[index]).remove(0)
}

/// Runs some units of one batch to their ends, and returns them in order.
pub fn run_batch<W: Work>(case: &Case, indices: &[u32]) -> Vec<Recorded<W::Record>> {
    run_sharing::<W>(case, indices, &Shared::default())
}

/// Runs so many units, one after another.
pub fn run_in_turn<M: Measure>(case: &Case, units: u32) -> Sample<M::Record> {
    let shared = Shared::default();
    Sample::of(
        case,
        (0..units).flat_map(|index| run_sharing::<Single<M>>(case, &[index], &shared)).collect(),
    )
}

fn run_sharing<W: Work>(case: &Case, indices: &[u32], shared: &Shared) -> Vec<Recorded<W::Record>> {
    let (mut work, mut ended) = (W::start(case, indices), Vec::new());
    while ended.len() < indices.len() {
        work.share(shared);
        ended.extend(work.advance());
    }
    ended.order_by_key(|&(index, _)| index);
    let stream_version = case.stream_version();
    ended.into_iter().map(|(index, record)| Recorded { index, stream_version, record }).collect()
}

/// Runs the first case of a scan.
pub fn run<M: Measure>(scan: &str) -> Sample<M::Record> {
    let Scan { cases, budget, .. } = Scan::parse(scan, "test").unwrap();
    let indices: Vec<u32> = (0..budget.replicas).collect();
    let batches: Vec<&[u32]> =
        indices.chunk_by(|&a, &b| budget.task_number(a) == budget.task_number(b)).collect();
    let shared = Shared::default();
    let units = map_indices(batches.len() as u32, |batch| match budget.batch_size {
        1 => run_sharing::<Single<M>>(&cases[0], batches[batch as usize], &shared),
        _ => run_batch::<M::Batch>(&cases[0], batches[batch as usize]),
    });
    Sample::of(&cases[0], units.into_iter().flatten().collect())
}

/// Runs one unit, and saves and restores it before each step that `is_saved`. Returns its record as JSON.
pub fn run_with_saves<M: Measure>(case: &Case, is_saved: fn(u64) -> bool) -> String {
    let mut unit = M::start(case, 0);
    let record = (1..).find_map(|step| {
        if is_saved(step) {
            unit = postcard::from_bytes(&postcard::to_stdvec(&unit).unwrap()).unwrap();
        }
        M::advance(&mut unit)
    });
    serde_json::to_string(&record).unwrap()
}

/// Without a window, `full` differs from `fast` only in never using a vector.
#[track_caller]
pub fn assert_uses_vector_and_resumes<M: Measure>(scan: &str) {
    let case = Scan::parse(scan, "test").unwrap().cases.remove(0);
    let on = |engine| Case { setup: Setup { engine, ..case.setup.clone() }, ..case };
    let undisturbed = run_with_saves::<M>(&on(EngineKind::Fast), |_| false);
    assert!(run_with_saves::<M>(&on(EngineKind::Lanes), |step| step % 97 == 0) == undisturbed);
    assert!(run_with_saves::<M>(&on(EngineKind::Full), |_| false) != undisturbed);
}
