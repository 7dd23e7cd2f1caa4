//! Keeping the vector full in a decay, by merging the last replicas of several batches.
//!
//! Where waits are exponential, a vector spends most of its time nearly empty. So each of the n batches of a group
//! stops when 1/n of its lanes are left, and those survivors go on in one vector. A batch decides that by its own
//! history alone. It is run only as far as the wanted replicas need it, so a record still depends neither on the
//! count of replicas nor on the observation.

use super::batch::{Batch, StoppedBatch};
use super::watch::{Watch, Watched};
use super::{CRITERIA, Passages};
use crate::lattice::engine::{LANES, Stream, Until};
use crate::sampling::Setup;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The batches of the first groups. A small scan then has work for several cores, and runs few unwanted replicas.
const FIRST_GROUPS: [u32; 3] = [1, 1, 2];
const LATER_GROUPS: u32 = 4;

/// The indices of the replicas in the group with this number.
pub fn group(number: u32) -> Range<u32> {
    let first = FIRST_GROUPS.iter().take(number as usize).sum::<u32>()
        + number.saturating_sub(FIRST_GROUPS.len() as u32) * LATER_GROUPS;
    let batches = FIRST_GROUPS.get(number as usize).unwrap_or(&LATER_GROUPS);
    first * LANES as u32..(first + batches) * LANES as u32
}

/// The number of the group that holds this replica.
pub fn group_number(index: u32) -> u32 {
    let later = FIRST_GROUPS.len() as u32;
    let first = (0..later).find(|&number| group(number).contains(&index));
    first.unwrap_or_else(|| later + (index - group(later).start) / (LATER_GROUPS * LANES as u32))
}

#[derive(Serialize, Deserialize)]
enum BatchState {
    /// It has not been run, or only as far as its own wanted replicas needed.
    Open,
    Stopped(StoppedBatch),
    /// It does not merge, or has done so.
    Closed,
}

#[derive(Serialize, Deserialize)]
pub struct BatchGroup {
    setup: Setup,
    first_index: u32,
    /// The stream of the first replica.
    stream: Stream,
    /// The wanted replicas of the batches that have not begun.
    wanted: Vec<u32>,
    states: Vec<BatchState>,
    /// The vector that is running, with its place in that list unless it is the merged one.
    present: Option<(Batch, Option<usize>)>,
}

impl BatchGroup {
    /// The `indices` are all of one group, and `stream` is that of its first replica.
    pub fn new(setup: &Setup, indices: &[u32], stream: Stream) -> Self {
        let all = group(group_number(indices[0]));
        let states = (0..all.len() / LANES).map(|_| BatchState::Open).collect();
        Self {
            setup: setup.clone(),
            first_index: all.start,
            stream,
            wanted: indices.into(),
            states,
            present: None,
        }
    }

    /// One step, which also ends where the wanted replicas are at `stop_at`.
    pub fn advance_until(&mut self, stop_at: Until) -> Vec<(u32, Passages)> {
        let awaits_merging = self.stopped().any(|survivors| survivors.wanted().next().is_some());
        match self.present.take() {
            Some((batch, Some(place))) if batch.has_stopped() => {
                self.states[place] = BatchState::Stopped(batch.into_stopped())
            }
            Some((mut batch, place))
                if batch.wanted().next().is_some() || (awaits_merging && batch.may_stop()) =>
            {
                let ended = batch.advance_until(stop_at);
                self.present = Some((batch, place));
                return ended;
            }
            Some((batch, Some(place))) if !batch.may_stop() => {
                self.states[place] = BatchState::Closed
            }
            Some(_) => {}
            None => self.present = Some(self.next_vector()),
        }
        Vec::new()
    }

    /// First the batches with wanted replicas, then the others, and then their survivors.
    fn next_vector(&mut self) -> (Batch, Option<usize>) {
        let place_of = |index: u32| (index - self.first_index) as usize / LANES;
        let open = self.states.iter().position(|own| matches!(own, BatchState::Open));
        let Some(place) = self.wanted.first().map(|&index| place_of(index)).or(open) else {
            let all = self.states.iter_mut().filter_map(|own| {
                match std::mem::replace(own, BatchState::Closed) {
                    BatchState::Stopped(survivors) => Some(survivors),
                    BatchState::Open | BatchState::Closed => None,
                }
            });
            return (
                Batch::merged(&self.setup, all.collect(), self.first_index, self.stream),
                None,
            );
        };
        let indices = Vec::from_iter(self.wanted.extract_if(.., |index| place_of(*index) == place));
        let offset = (place * LANES) as u32;
        let batch = Batch::new(
            &self.setup,
            self.first_index + offset,
            &indices,
            self.stream.of_later_unit(offset),
            CRITERIA.stagger_mcs,
        );
        (batch.merging_with(self.states.len() - 1), Some(place))
    }

    fn stopped(&self) -> impl Iterator<Item = &StoppedBatch> {
        self.states.iter().filter_map(|own| match own {
            BatchState::Stopped(survivors) => Some(survivors),
            BatchState::Open | BatchState::Closed => None,
        })
    }

    /// A replica's watch and its lattice, once that has been quenched and until the step after its end.
    pub fn member(&self, index: u32) -> Option<(&Watch, Watched<'_>)> {
        let running = self.present.as_ref().and_then(|(batch, _)| batch.member(index));
        running.or_else(|| self.stopped().find_map(|survivors| survivors.member(index)))
    }

    /// The replicas that have begun, and whose records are still to be given.
    pub fn begun(&self) -> impl Iterator<Item = u32> {
        let running = self.present.iter().flat_map(|(batch, _)| batch.wanted());
        running.chain(self.stopped().flat_map(StoppedBatch::wanted))
    }

    /// Narrows a saved group to these replicas. Returns whether it can still give all of them.
    pub fn resume(&mut self, observation_mcs: f64, indices: &[u32]) -> bool {
        // Replicas that were not wanted, or not for so long, may have been dropped.
        let held = self
            .begun()
            .chain(self.wanted.iter().copied())
            .filter(|index| indices.contains(index))
            .count();
        self.wanted.retain(|index| indices.contains(index));
        self.present.iter_mut().for_each(|(batch, _)| batch.narrow_to(indices));
        for state in &mut self.states {
            if let BatchState::Stopped(survivors) = state {
                survivors.narrow_to(indices);
            }
        }
        held == indices.len() && observation_mcs == self.setup.observation_mcs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_follow_one_another_and_each_index_is_in_its_own() {
        assert_eq!([0, 1, 2, 3, 4].map(|number| group(number).end), [256, 512, 1024, 2048, 3072]);
        for number in 0..20 {
            assert_eq!(group(number).end, group(number + 1).start);
            assert!(group(number).all(|index| group_number(index) == number));
        }
    }
}
