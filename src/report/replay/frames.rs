//! Choosing the frames of a replica's animation, so that they follow its nucleus.
//!
//! A nucleus crosses its barrier in a tiny part of the wait, at a time that the record does not hold. So many
//! snapshots are taken, ever more densely towards τ_N. The nucleus is then traced back through them, and one
//! is kept whenever its size has changed enough.

use crate::lattice::engine::{differences, largest_cluster};
use crate::lattice::model::Model;
use crate::report::spread;
use crate::sampling::replica::Snapshot;

/// From one snapshot to the next, the time that is left until τ_N falls by this factor, down to so many MCS.
const TIME_FACTOR: f64 = 1.05;
const SHORTEST_MCS: f64 = 0.25;
/// From one frame to the next, the nucleus grows by at least this factor.
const SIZE_FACTOR: f64 = 1.12;
const WAITING_FRAMES: usize = 10;
/// After τ_N, or for the whole of a replica that did not nucleate.
const LATER_FRAMES: u32 = 24;

/// The times of the snapshots, in order, for a replica that was `watched` for so long.
pub fn snapshot_times(tau_n: Option<f64>, watched: f64) -> Vec<f64> {
    let start = tau_n.unwrap_or(0.0);
    let left = std::iter::successors(Some(start), |left| Some(left / TIME_FACTOR));
    let before = left.take_while(|&left| left > SHORTEST_MCS).map(|left| start - left);
    let later = (0..LATER_FRAMES)
        .map(|k| start + (watched - start) * f64::from(k) / f64::from(LATER_FRAMES));
    let mut times: Vec<f64> = before.chain(later).filter(|&time| time < watched).collect();
    times.dedup();
    times
}

/// The frames among those snapshots.
pub fn following_nucleus<'a>(
    snapshots: &'a [Snapshot],
    tau_n: Option<f64>,
    model: &Model,
) -> Vec<&'a Snapshot> {
    let before = snapshots.partition_point(|own| tau_n.is_some_and(|tau_n| own.time < tau_n));
    let (waiting, later) = snapshots.split_at(before.min(snapshots.len().saturating_sub(1)));
    let (Some(early), Some(at_threshold)) = (waiting.get(1), later.first()) else {
        return snapshots.iter().collect();
    };
    // A pore that was full all along may be larger than the nucleus.
    let [new, _] = differences(&at_threshold.up_sites, &early.up_sites);
    let mut nucleus = largest_cluster(model, &new, |_| true);
    let (mut kept, mut size) = (Vec::new(), f64::INFINITY);
    for snapshot in waiting.iter().rev() {
        nucleus.sort_unstable();
        let overlaps =
            |cluster: &[u32]| cluster.iter().any(|site| nucleus.binary_search(site).is_ok());
        nucleus = largest_cluster(model, &snapshot.up_sites, overlaps);
        if nucleus.is_empty() {
            break;
        }
        if SIZE_FACTOR * nucleus.len() as f64 <= size {
            size = nucleus.len() as f64;
            kept.push(snapshot);
        }
    }
    let birth = kept.last().map_or(at_threshold.time, |first| first.time);
    let evenly = (0..WAITING_FRAMES).map(|k| birth * k as f64 / WAITING_FRAMES as f64);
    let mut earlier: Vec<usize> =
        evenly.map(|time| waiting.partition_point(|own| own.time < time)).collect();
    earlier.dedup();
    let earlier = earlier.into_iter().filter_map(|k| waiting.get(k)).filter(|own| own.time < birth);
    spread(earlier, WAITING_FRAMES).into_iter().chain(kept.into_iter().rev()).chain(later).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampling::Setup;

    #[test]
    fn every_size_of_a_quick_nucleus_has_a_frame_after_a_long_wait_beside_a_larger_pore() {
        let (model, tau_n) = (Setup::periodic(0.5, 0.1, 400, 0.5).model, 1e7);
        let snapshot = |&time: &f64| {
            let size = (200.0 + time - tau_n).clamp(0.0, 390.0) as u32;
            Snapshot { time, up_sites: (0..size).chain(4000..4800).collect() }
        };
        let snapshots: Vec<_> =
            snapshot_times(Some(tau_n), tau_n + 100.0).iter().map(snapshot).collect();
        let frames = following_nucleus(&snapshots, Some(tau_n), &model);
        assert!(frames.len() < 70 && frames.is_sorted_by(|a, b| a.time < b.time));
        for size in 40..200 {
            let is_near =
                |frame: &&Snapshot| (frame.up_sites.len() - 800).abs_diff(size) <= size / 6;
            assert!(frames.iter().any(is_near), "{size}");
        }
    }
}
