//! The flux stage: one long trajectory in the basin, and its crossings of λ_0.
//!
//! A crossing counts only if the trajectory has been at λ_A since the last one. Its clock runs only until
//! each crossing, because the trials time the rest of a cycle. If it leaves the basin, it starts again from
//! the basin's typical configuration. By Hill's relation, the mean time between two departures is then the
//! mean first-passage time from there.

use super::survey::Boundaries;
use crate::sampling::forward_flux::Failure;
use crate::sampling::forward_flux::occupancy::UpCounts;
use crate::sampling::forward_flux::order_parameter::{Lambdas, MOST_CHANNELS};
use crate::sampling::forward_flux::stationarity::Basin;
use crate::sampling::forward_flux::walker::{Arrival, ShootingPoint, Walker};
use crate::sampling::replica::Snapshot;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The occupancy is sampled so many times in the allotted time, which gives it more sharply than one span
/// did. Sampling goes on during the excursions, as far as the counts have room.
const SAMPLES: f64 = 128.0;

/// A uniform sample of one channel's crossings, by reservoir sampling.
#[derive(Default, Serialize, Deserialize)]
pub struct FirstCrossings {
    pub count: u64,
    /// Each with the frame at which its cycle began, if paths are kept.
    pub kept: Vec<(ShootingPoint, Option<Snapshot>)>,
}

#[derive(Serialize, Deserialize)]
pub struct FluxStage {
    /// The time that is spent below λ_0. It is fixed beforehand, so it divides without bias.
    pub allotted_mcs: f64,
    pub crossings: [FirstCrossings; MOST_CHANNELS],
    pub up_counts: UpCounts,
    elapsed: f64,
    /// On the walker's clock.
    next_sample: f64,
    /// The samples of the present excursion, which count only if it comes back.
    pending: Vec<Vec<u32>>,
    /// The walker's time and configuration as the present cycle began. `None` until it is back at λ_A.
    cycle: Option<(f64, Option<Snapshot>)>,
}

impl FluxStage {
    pub fn new(basin: &Basin, boundaries: &Boundaries, walker: &mut Walker) -> Self {
        let options = walker.options();
        let mcs_per_success = (options.spans_per_success * basin.span)
            .max(options.flux_work_per_success / basin.work_per_mcs);
        let allotted_mcs =
            boundaries.flux_effort * f64::from(walker.strategy.successes) * mcs_per_success;
        walker.return_to(basin, &boundaries.channels);
        Self {
            allotted_mcs,
            crossings: Default::default(),
            up_counts: UpCounts::default(),
            elapsed: 0.0,
            next_sample: 0.0,
            pending: Vec::new(),
            cycle: None,
        }
    }

    /// Returns whether the stage is over.
    pub fn advance(
        &mut self,
        basin: &Basin,
        Boundaries { channels, lambda_a, lambda_0, .. }: &Boundaries,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<bool, Failure> {
        let end = self.cycle.as_ref().map(|(began, _)| began + self.allotted_mcs - self.elapsed);
        let arrival = match end {
            Some(end) => walker.walk_until(channels, None, lambda_0, end.min(self.next_sample)),
            None => walker.walk_or_settle_until(
                channels,
                Some(lambda_a),
                &Lambdas::NEVER,
                self.next_sample,
            )?,
        };
        let time = walker.time();
        match (arrival, end) {
            (None, _) => return Ok(false),
            (Some(Arrival::TimeUp), Some(end)) if end <= self.next_sample => {
                self.keep_samples();
                return Ok(true);
            }
            (Some(Arrival::TimeUp), _) => {
                self.next_sample += self.allotted_mcs / SAMPLES;
                if self.pending.len() < usize::from(u8::MAX - self.up_counts.samples) {
                    self.pending.push(walker.up_sites());
                }
                if end.is_some() {
                    self.keep_samples();
                }
            }
            (Some(_), Some(end)) => {
                self.elapsed = self.allotted_mcs - (end - time);
                self.add_crossing(lambda_0, walker, generator);
                walker.begin_trial(&walker.shooting_point(), basin.span);
            }
            (Some(Arrival::Fell), None) => {
                self.keep_samples();
                self.cycle = Some((time, walker.frame()));
            }
            (Some(_), None) => {
                self.pending.clear();
                walker.return_to(basin, channels);
            }
        }
        // The walker's clock may have been reset.
        self.next_sample -= time - walker.time();
        Ok(false)
    }

    fn keep_samples(&mut self) {
        for up_sites in self.pending.drain(..) {
            self.up_counts.add(&up_sites);
        }
    }

    /// A walker that escapes before it has crossed any λ_0 counts for the first channel that is in use.
    fn add_crossing(&mut self, lambda_0: &Lambdas, walker: &Walker, generator: &mut ChaCha8Rng) {
        let channel = walker.lambdas().reaching(lambda_0, 0).unwrap_or(lambda_0.first_in_use());
        let entry = self.cycle.take().and_then(|(_, frame)| frame);
        let entry = entry.map(|frame| Snapshot { time: frame.time - walker.time(), ..frame });
        let FirstCrossings { count, kept } = &mut self.crossings[channel];
        *count += 1;
        if kept.len()
            < walker.options().crossings_kept_per_success * walker.strategy.successes as usize
        {
            kept.push((walker.shooting_point(), entry));
        } else if let Some(place) = kept.get_mut(generator.random_range(0..*count) as usize) {
            *place = (walker.shooting_point(), entry);
        }
    }
}
