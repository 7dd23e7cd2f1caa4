//! The flux stage: one long trajectory in the basin, and its crossings of λ_0.
//!
//! A crossing counts only if the trajectory has been at λ_A since the last one. Its clock runs only until
//! each crossing, because the trials time the rest of a cycle. If it leaves the basin, it starts again from
//! the basin's typical configuration. By Hill's relation, the mean time between two departures is then the
//! mean first-passage time from there.
//!
//! On a cold lattice, the first spin of a new cluster can be far rarer than the basin's other flips. Such a
//! channel would have no crossings and be missed, so its first flip is [forced](super::super::rare_flips).

use super::catalogue::{Catalogue, KnownBasin};
use super::survey::Boundaries;
use crate::sampling::forward_flux::Failure;
use crate::sampling::forward_flux::occupancy::UpCounts;
use crate::sampling::forward_flux::order_parameter::{BULK, Channels, Lambdas, MOST_CHANNELS};
use crate::sampling::forward_flux::stationarity::Basin;
use crate::sampling::forward_flux::walker::{Arrival, ShootingPoint, Trajectory, Walker};
use crate::sampling::replica::Snapshot;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The occupancy is sampled so many times in the allotted time, which gives it more sharply than one span
/// did. Sampling goes on during the excursions, as far as the counts have room.
const SAMPLES: f64 = 128.0;

#[derive(Serialize, Deserialize)]
pub struct Crossing {
    pub start: ShootingPoint,
    /// The frame at which its cycle began, if paths are kept.
    pub entry: Option<Snapshot>,
}

/// One channel's crossings of λ_0.
#[derive(Default, Serialize, Deserialize)]
struct FirstCrossings {
    count: u64,
    /// A uniform sample of those, by reservoir sampling.
    kept: Vec<Crossing>,
    /// One for each time that the basin was sampled, with the rate of the flips that it stands for.
    forced: Vec<(Crossing, f64)>,
}

#[derive(Serialize, Deserialize)]
pub struct FluxStage {
    /// The time that is spent below λ_0. It is fixed beforehand, so it divides without bias.
    pub allotted_mcs: f64,
    crossings: [FirstCrossings; MOST_CHANNELS],
    /// The walker's, as the stage began.
    pub work_before: f64,
    /// In each channel.
    most_kept: usize,
    /// The channels whose first flips are forced.
    forced_channels: Vec<usize>,
    /// The number of times that they were.
    forcings: u32,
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
    /// It lasts for the usual time, times the `effort`.
    pub fn new(basin: &Basin, boundaries: &Boundaries, effort: f64, walker: &mut Walker) -> Self {
        let options = walker.options();
        let mcs_per_success = (options.spans_per_success * basin.span)
            .max(options.flux_work_per_success / basin.work_per_mcs);
        let successes = effort * f64::from(walker.strategy.successes);
        let (allotted_mcs, most_kept) =
            (successes * mcs_per_success, options.crossings_kept_per_success * successes as usize);
        let fewest = options.fewest_crossings_per_success * f64::from(walker.strategy.successes);
        let channels = &boundaries.channels;
        walker.return_to(basin, channels);
        let is_rare = |&channel: &usize| {
            walker.is_cold()
                && channels.list[channel].kind.adds_liquid()
                && boundaries.lambda_0.0[channel] == 1
                && (f64::MIN_POSITIVE..fewest / allotted_mcs)
                    .contains(&walker.starting_flips(channels, channel).total_rate())
        };
        Self {
            forced_channels: (BULK..channels.list.len()).filter(is_rare).collect(),
            allotted_mcs,
            work_before: walker.whole_work(),
            most_kept,
            forcings: 0,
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
        place: usize,
        catalogue: &Catalogue,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<bool, Failure> {
        let KnownBasin { basin, boundaries, .. } = &catalogue.0[place];
        let Boundaries { channels, lambda_a, lambda_0, .. } =
            boundaries.as_ref().expect("the survey comes first");
        let end = self.cycle.as_ref().map(|(began, _)| began + self.allotted_mcs - self.elapsed);
        walker.stop_at_each_flip(end.is_some() && !self.forced_channels.is_empty());
        let up_spins = walker.up_spins();
        let arrival = match end {
            Some(end) => walker.walk_until(channels, None, lambda_0, end.min(self.next_sample)),
            None => catalogue.walk(place, walker, lambda_a, &Lambdas::NEVER, self.next_sample)?,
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
                    self.force_first_flips(channels, walker, generator);
                }
            }
            (Some(_), Some(end)) => {
                self.elapsed = self.allotted_mcs - (end - time);
                let has_begun = |&channel: &usize| walker.lambdas().0[channel] == 1;
                if walker.up_spins() <= up_spins || !self.forced_channels.iter().any(has_begun) {
                    self.add_crossing(lambda_0, walker, generator);
                }
                self.cycle = None;
                walker.begin_trial(&walker.shooting_point(), basin);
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

    fn crossing(&self, start: ShootingPoint, walker: &Walker) -> Crossing {
        let entry = self.cycle.as_ref().and_then(|(_, frame)| frame.clone());
        Crossing {
            start,
            entry: entry.map(|own| Snapshot { time: own.time - walker.time(), ..own }),
        }
    }

    /// A walker that escapes before it has crossed any λ_0 counts for the first channel that is in use.
    fn add_crossing(&mut self, lambda_0: &Lambdas, walker: &Walker, generator: &mut ChaCha8Rng) {
        let channel = walker.lambdas().reaching(lambda_0, BULK).unwrap_or(lambda_0.first_in_use());
        let most = self.most_kept;
        let FirstCrossings { count, kept, .. } = &mut self.crossings[channel];
        *count += 1;
        let place =
            if kept.len() < most { kept.len() } else { generator.random_range(0..*count) as usize };
        if place < most {
            let crossing = self.crossing(walker.shooting_point(), walker);
            match self.crossings[channel].kept.get_mut(place) {
                Some(earlier) => *earlier = crossing,
                None => self.crossings[channel].kept.push(crossing),
            }
        }
    }

    fn force_first_flips(
        &mut self,
        channels: &Channels,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) {
        self.forcings += 1;
        for &channel in &self.forced_channels {
            let flips = walker.starting_flips(channels, channel);
            if let Some(site) = flips.draw(generator) {
                let configuration = walker.shooting_point().configuration.with_flip(site);
                let crossing = self.crossing(walker.measured(configuration, channels), walker);
                self.crossings[channel].forced.push((crossing, flips.total_rate()));
            }
        }
    }

    /// Gives up a channel's crossings, each with the number of cycles that it stands for.
    pub fn take_crossings(&mut self, channel: usize) -> impl Iterator<Item = (Crossing, f64)> {
        let FirstCrossings { count, kept, forced } = std::mem::take(&mut self.crossings[channel]);
        let (weight, mcs) =
            (count as f64 / kept.len() as f64, self.allotted_mcs / f64::from(self.forcings));
        let forced = forced.into_iter().map(move |(own, rate)| (own, rate * mcs));
        kept.into_iter().map(move |own| (own, weight)).chain(forced)
    }
}
