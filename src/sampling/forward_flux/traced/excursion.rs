//! One excursion of a traced replica beyond λ_0, and the nucleus that is credited if it leaves the basin.
//!
//! Where the committor is ½, as many excursions fall back as go on. So the largest cluster that has fallen back
//! since the last departure is about critical, and the nucleus is taken where the excursion first outgrew that for good.

use crate::sampling::forward_flux::Route;
use crate::sampling::forward_flux::basin::{Boundaries, LeadingCluster};
use crate::sampling::forward_flux::order_parameter::{BULK, Lambdas, UP_SPINS};
use crate::sampling::forward_flux::walker::{Trajectory, Walker};
use crate::sampling::replica::Snapshot;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Frame {
    snapshot: Snapshot,
    /// The channel that leads, and whether it is higher than it ever was in an excursion that fell back.
    channel: usize,
    is_record: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Excursion {
    /// Where the next frame is taken.
    pub next_marks: Lambdas,
    /// In earlier excursions of this visit, and in this one.
    highest_fallen: Lambdas,
    highest: Lambdas,
    /// The frame at which the replica was last in the basin, if paths are kept.
    entry: Option<Snapshot>,
    frames: Vec<Frame>,
}

impl Excursion {
    /// One that has yet to begin.
    pub fn after(entry: Option<Snapshot>, highest_fallen: Lambdas) -> Self {
        Self { entry, highest_fallen, ..Self::default() }
    }

    pub fn highest_so_far(&self) -> Lambdas {
        self.highest.zip_with(self.highest_fallen, u32::max)
    }

    /// For a walker whose clock is about to be set back by so many MCS.
    pub fn turn_back(&mut self, mcs: f64) {
        let frames = self.frames.iter_mut().map(|frame| &mut frame.snapshot);
        self.entry.iter_mut().chain(frames).for_each(|snapshot| snapshot.time -= mcs);
    }

    pub fn add_frame(
        &mut self,
        walker: &Walker,
        Boundaries { channels, lambda_0, .. }: &Boundaries,
    ) {
        let lambdas = walker.lambdas();
        let channel = match channels.counts_clusters {
            true => lambdas.leading(BULK),
            false => lambdas.reaching(lambda_0, UP_SPINS).unwrap_or(UP_SPINS),
        };
        self.highest = self.highest.zip_with(lambdas, u32::max);
        self.next_marks = self.highest.next_marks(*lambda_0);
        self.frames.push(Frame {
            snapshot: Snapshot { time: walker.time(), up_sites: walker.up_sites() },
            channel,
            is_record: lambdas.0[channel] > self.highest_fallen.0[channel],
        });
    }

    /// For one that has ended at the threshold, or in this basin after it was watched there for so many MCS.
    pub fn route(
        &self,
        destination: Option<(usize, f64)>,
        boundaries: &Boundaries,
        walker: &mut Walker,
    ) -> Route {
        let first_record =
            self.frames.iter().rposition(|frame| !frame.is_record).map_or(0, |last| last + 1);
        let Frame { snapshot, channel, .. } = &self.frames[first_record.min(self.frames.len() - 1)];
        let nucleus =
            LeadingCluster::of(&snapshot.up_sites, *channel, boundaries, walker.counter());
        Route {
            to: destination.map(|(basin, _)| basin),
            zone: boundaries.zones.list[nucleus.zone],
            adds_liquid: boundaries.channels.list[*channel].kind.adds_liquid(),
            rate: 1.0,
            nucleus: nucleus.centre,
            critical_size: None,
            transit_mcs: walker.time() - self.frames[0].snapshot.time,
            settling_mcs: destination.map_or(0.0, |(_, mcs)| mcs),
        }
    }

    pub fn into_frames(self) -> Vec<Snapshot> {
        self.entry.into_iter().chain(self.frames.into_iter().map(|frame| frame.snapshot)).collect()
    }
}
