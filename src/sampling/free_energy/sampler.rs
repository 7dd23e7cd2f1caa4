//! One independent estimate of F(n): finding the range of sizes, counting the time at each, and shooting
//! from near the top.

use super::becker_doring::{BeckerDoring, highest, is_barrier, later_basin};
use super::committor_trials::{CommittorTrials, SizeBounds, TrialsEnd};
use super::counts::{ClusterCounts, Obstacle};
use super::flat_histogram::FlatHistogram;
use super::preview::{Outlook, Preview, decays_at_once};
use super::reservoir::Reservoir;
use super::settings::CountLength;
use super::size_range::{FinishedRange, SizeRange};
use super::{CRITERIA, Options};
use crate::lattice::engine::Stream;
use crate::sampling::{Setup, Threshold};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const JUMPS_PER_ADVANCE: u32 = 1 << 16;
/// The branches of the growth tests count up from 1.
const RESERVOIR_BRANCH: u32 = 1 << 20;
const TRIALS_BRANCH: u32 = RESERVOIR_BRANCH + 1;
/// Each of these begins a few dozen branches.
const DECAY_BRANCH: u32 = 2 << 20;
const PREVIEW_BRANCH: u32 = 3 << 20;

/// `None` where each unit must find a range of its own.
pub type CommonRange = Arc<Option<FinishedRange>>;

/// How far a unit is with its range of sizes, which tells something of its cost.
pub enum RangeStatus {
    SeekingCommon,
    Adopted,
    FoundOwn,
}

#[derive(Serialize, Deserialize)]
enum Phase {
    Beginning,
    Previewing(Box<Preview>),
    /// The range that all units of the point have in common, and then the unit's own.
    FindingCommonRange,
    FindingRange,
    Equilibrating {
        attempts_left: u64,
    },
    /// Configurations are drawn after the first part of the count.
    Counting(Option<Box<Reservoir>>),
    Trials(Box<CommittorTrials>),
}

#[derive(Serialize, Deserialize)]
pub struct FreeEnergy {
    /// After the preview, with its bystanders fixed.
    setup: Setup,
    fixed_sites: Option<u32>,
    flux_rate: Option<f64>,
    options: Options,
    stream: Stream,
    common_stream: Stream,
    /// `None` until it has been sought.
    common_range: Option<CommonRange>,
    /// The count goes on with its lattice and its histogram.
    range: SizeRange,
    phase: Phase,
}

/// Whether the first of so many `parts` of the count is complete.
fn is_long_enough(histogram: &FlatHistogram, parts: u32, lengths: [CountLength; 2]) -> bool {
    lengths.iter().any(|length| {
        parts * histogram.counted_round_trips() >= length.round_trips
            && u64::from(parts) * histogram.jumps >= length.jumps
    })
}

impl FreeEnergy {
    /// All units of one point have the same `common_stream`.
    pub fn new(setup: &Setup, options: Options, common_stream: Stream, stream: Stream) -> Self {
        let range = SizeRange::new(setup, options, stream, None);
        Self {
            setup: setup.clone(),
            fixed_sites: None,
            flux_rate: None,
            options,
            stream,
            common_stream,
            common_range: None,
            range,
            phase: Phase::Beginning,
        }
    }

    pub fn range_status(&self) -> Option<RangeStatus> {
        match self.phase {
            Phase::FindingCommonRange => Some(RangeStatus::SeekingCommon),
            _ if self.range.is_adopted => Some(RangeStatus::Adopted),
            Phase::Equilibrating { .. } => Some(RangeStatus::FoundOwn),
            _ => None,
        }
    }

    pub fn common_range(&self) -> Option<&CommonRange> {
        self.common_range.as_ref()
    }

    /// Takes the common range that it would have found, unless it has it.
    pub fn adopt(&mut self, common: &CommonRange) {
        self.common_range.get_or_insert_with(|| common.clone());
    }

    /// On an even lattice, one careful search for the range can serve all units.
    fn advance_common_range(&mut self) {
        if let Some(common) = &self.common_range {
            self.range = SizeRange::new(&self.setup, self.options, self.stream, None);
            if let Some(finished) = &**common {
                self.range.adopt(finished);
            }
            self.phase = Phase::FindingRange;
        } else if self.range.advance(JUMPS_PER_ADVANCE) {
            let is_expensive = self.range.histogram.bias.largest >= self.options.least_common_size;
            self.common_range = Some(Arc::new(self.range.finished().filter(|_| is_expensive)));
        } else if self.obstacle().is_some() {
            self.common_range = Some(Arc::new(None));
        }
    }

    fn after_preview(&mut self, Outlook { rate, bystanders, later_barrier }: Outlook) {
        (self.flux_rate, self.phase) = (rate, Phase::FindingRange);
        if bystanders.is_empty() && later_barrier.is_none() {
            return;
        }
        let (setup, count) = (&mut self.setup, bystanders.len() as u32);
        if count > 0 {
            setup.nucleation =
                Threshold::UpSpins(setup.nucleation_spins().saturating_sub(count).max(1));
            setup.model.substrate.fix_up(bystanders);
            self.fixed_sites = Some(count);
        }
        self.range = SizeRange::new(setup, self.options, self.stream, later_barrier);
    }

    pub fn advance(&mut self) -> Option<Result<ClusterCounts, Obstacle>> {
        let (range, options) = (&mut self.range, &self.options);
        match &mut self.phase {
            Phase::Beginning => {
                if decays_at_once(&self.setup, options, self.stream.branch(DECAY_BRANCH)) {
                    return Some(Err(Obstacle::NoBarrier));
                }
                self.phase = if self.setup.model.is_uneven() {
                    Phase::Previewing(Box::new(Preview::new(
                        &self.setup,
                        options,
                        self.stream.branch(PREVIEW_BRANCH),
                    )))
                } else {
                    *range = SizeRange::new(
                        &self.setup,
                        options.for_common_range(),
                        self.common_stream,
                        None,
                    );
                    Phase::FindingCommonRange
                };
            }
            Phase::Previewing(preview) => {
                let outlook = preview.advance(&self.setup)?;
                self.after_preview(outlook);
            }
            Phase::FindingCommonRange => {
                self.advance_common_range();
                return None;
            }
            Phase::FindingRange => {
                if range.advance(JUMPS_PER_ADVANCE) {
                    let sites = u64::from(self.setup.model.lattice.sites());
                    self.phase =
                        Phase::Equilibrating { attempts_left: options.sweeps_before_count * sites };
                }
            }
            Phase::Equilibrating { attempts_left: 0 } => self.phase = Phase::Counting(None),
            Phase::Equilibrating { attempts_left } => {
                let attempts = (*attempts_left).min(JUMPS_PER_ADVANCE.into());
                range.lattice.update_vapour(attempts as u32, range.histogram.bias.cap);
                *attempts_left -= attempts;
            }
            Phase::Counting(reservoir) => {
                let parts = if reservoir.is_some() { 1 } else { options.parts_of_count };
                let SizeRange { lattice, histogram, is_adopted, .. } = range;
                let long_count = if *is_adopted {
                    options.long_count_in_common_range
                } else {
                    options.long_count
                };
                for _ in 0..JUMPS_PER_ADVANCE {
                    if let Some(reservoir) = reservoir {
                        reservoir.see(lattice, &histogram.bias);
                    }
                    if histogram.step(lattice)
                        && is_long_enough(histogram, parts, [options.usual_count, long_count])
                    {
                        let reservoir = reservoir.take();
                        return self.after_part_of_count(reservoir).map(Ok);
                    }
                }
            }
            Phase::Trials(trials) => {
                let shots = match trials.advance()? {
                    TrialsEnd::Done(shots) => Some(shots),
                    TrialsEnd::TooLong => None,
                };
                return Some(Ok(ClusterCounts { shots, ..self.counts() }));
            }
        }
        self.obstacle().map(Err)
    }

    fn obstacle(&self) -> Option<Obstacle> {
        let histogram = &self.range.histogram;
        let allowed =
            self.options.most_jumps_per_round_trip.at(f64::from(histogram.bias.largest).powi(2));
        if histogram.depth() > CRITERIA.highest_free_energy {
            Some(Obstacle::TooRare)
        } else if histogram.jumps as f64 > allowed * f64::from(histogram.round_trips + 1) {
            Some(Obstacle::NoRoundTrip)
        } else {
            None
        }
    }

    /// Returns the counts if there is no barrier to shoot from.
    fn after_part_of_count(&mut self, reservoir: Option<Box<Reservoir>>) -> Option<ClusterCounts> {
        let SizeRange { histogram, top, limit, .. } = &self.range;
        let (free_energies, largest) = (histogram.counted_free_energies(), histogram.bias.largest);
        let top = highest(&free_energies, top.sought_from as usize);
        let theory = BeckerDoring::new(&free_energies, top);
        let Some(reservoir) = reservoir else {
            let stream = self.stream.branch(RESERVOIR_BRANCH);
            let reservoir = Reservoir::new(&theory, largest, &self.options, stream);
            self.phase = Phase::Counting(Some(Box::new(reservoir)));
            return None;
        };
        if top as u32 == *limit || !is_barrier(&free_energies, top) {
            return Some(self.counts());
        }
        // B is as far again beyond the range, unless a further basin would hold the trials there.
        let beyond =
            if self.range.precedes_barrier() { 0 } else { (largest - top as u32).max(largest / 4) };
        let bounds = SizeBounds {
            fallen: theory.size_of_no_return(),
            grown: (largest + beyond).min(*limit),
        };
        let stream = self.stream.branch(TRIALS_BRANCH);
        let trials = CommittorTrials::new(
            &self.setup,
            self.options,
            stream,
            reservoir.drawn,
            bounds,
            histogram.jumps,
        );
        self.phase = Phase::Trials(Box::new(trials));
        None
    }

    /// The counts so far, with no trials.
    fn counts(&self) -> ClusterCounts {
        let SizeRange { histogram, top, .. } = &self.range;
        let free_energies = histogram.counted_free_energies();
        let counted_top = highest(&free_energies, top.sought_from as usize);
        ClusterCounts {
            weight: histogram.times[0],
            free_energies: free_energies[1..].iter().map(|&own| own as f32).collect(),
            top: *top,
            precedes_barrier: self.range.precedes_barrier()
                || later_basin(&free_energies, counted_top).is_some(),
            round_trips: histogram.counted_round_trips(),
            shots: Some(Vec::new()),
            fixed_sites: self.fixed_sites,
            flux_rate: self.flux_rate,
        }
    }
}
