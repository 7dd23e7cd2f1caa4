//! Recording one replica's first passages, whichever engine runs it.

use super::series::{self, TimeSeries};
use super::{Passages, RecordedThresholds};
use crate::lattice::engine::{Configuration, Engine, Lane, Region, Stop, Until, WindowTerms};
use crate::sampling::Setup;
use crate::sampling::replica::Replica;
use serde::{Deserialize, Serialize};

/// At this many MCS a clock resolves only 10⁻⁶ MCS, so each later passage rewinds it.
const LONGEST_CLOCK: f64 = 4_294_967_296.0;

/// The window for a replica that is watched at every recorded threshold, if the setup allows one.
pub fn window(setup: &Setup) -> Option<WindowTerms> {
    let lowest = RecordedThresholds::new(setup.thresholds()).densities[0];
    WindowTerms::new(&setup.model, setup.h_b, setup.model.spins_at(lowest))
}

#[derive(Clone, Copy)]
pub enum Watched<'a> {
    Alone(&'a Engine),
    /// With the vector's time at which the replica's own clock was 0.
    Together(Lane<'a>, f64),
    /// Its spins wait to join the vector, at this time on its clock.
    Queued(&'a Configuration, f64),
}

impl Watched<'_> {
    fn clock(self) -> f64 {
        match self {
            Self::Alone(engine) => engine.time(),
            Self::Together(lane, origin) => lane.time() - origin,
            Self::Queued(_, time) => time,
        }
    }

    pub fn up_spins(self) -> u32 {
        match self {
            Self::Alone(engine) => engine.up_spins(),
            Self::Together(lane, _) => lane.up_spins(),
            Self::Queued(configuration, _) => configuration.up_sites.len() as u32,
        }
    }

    fn up_spins_in(self, region: Region) -> u32 {
        match self {
            Self::Alone(engine) => {
                let mut spins = vec![0; region.volume() as usize];
                engine.add_spins(region, &mut spins);
                spins.iter().sum()
            }
            Self::Together(lane, _) => lane.up_spins_in(region),
            Self::Queued(..) => {
                unreachable!("a queued replica does not advance, so it takes no sample")
            }
        }
    }

    pub fn configuration(self) -> Configuration {
        match self {
            Self::Alone(engine) => engine.configuration(),
            Self::Together(lane, _) => lane.configuration(),
            Self::Queued(configuration, _) => configuration.clone(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Watch {
    /// The recorded thresholds, in up spins.
    counts: Vec<u32>,
    nucleation_index: usize,
    pub observation_mcs: f64,
    passages: Vec<f64>,
    /// The time at which the engine's clock was last rewound, or 0.
    epoch: f64,
    /// The latest passage, on the engine's clock.
    last_passage: f64,
    /// From each passage to the next.
    gaps: Vec<f64>,
    series: Option<TimeSeries>,
    centre_column: Region,
}

impl Watch {
    pub fn new(setup: &Setup, index: u32) -> Self {
        let recorded = RecordedThresholds::new(setup.thresholds());
        Self {
            counts: recorded
                .densities
                .iter()
                .map(|&density| setup.model.spins_at(density))
                .collect(),
            nucleation_index: recorded.indices(setup.thresholds()).nucleation,
            observation_mcs: setup.observation_mcs,
            passages: Vec::new(),
            epoch: 0.0,
            last_passage: 0.0,
            gaps: Vec::new(),
            series: (index < series::REPLICAS).then(TimeSeries::default),
            centre_column: series::centre_column(&setup.model),
        }
    }

    /// MCS since the quench.
    pub fn time(&self, lattice: Watched) -> f64 {
        self.epoch + lattice.clock()
    }

    pub fn has_grown(&self) -> bool {
        self.passages.len() == self.counts.len()
    }

    fn end(&self) -> f64 {
        self.passages.get(self.nucleation_index).unwrap_or(&0.0) + self.observation_mcs
    }

    fn next_sample(&self) -> f64 {
        self.series.as_ref().map_or(f64::INFINITY, TimeSeries::next_time)
    }

    /// When the engine must stop next, in MCS since the quench. It also stops at `stop_at`.
    pub fn until(&self, stop_at: Until) -> Until {
        let deadline = self.end().min(self.next_sample()).min(stop_at.time);
        Until::time(deadline).or_at_least(self.counts[self.passages.len()].min(stop_at.at_least))
    }

    /// One step of a replica that has its own engine.
    pub fn advance(&mut self, replica: &mut Replica, stop_at: Until) -> Option<Passages> {
        let (until, passed) = (self.until(stop_at), self.passages.len());
        let stop = replica.run(Until { time: until.time - self.epoch, ..until });
        let watched = self.note_passage(stop, until, Watched::Alone(&replica.engine));
        if self.passages.len() > passed && replica.engine.time() > LONGEST_CLOCK {
            replica.engine.rewind();
            (self.epoch, self.last_passage) = (watched, replica.engine.time());
        }
        self.conclude(stop, watched, Watched::Alone(&replica.engine))
    }

    /// One step of a lane that has just stopped on its way to `until`.
    pub fn see(&mut self, stop: Stop, until: Until, lane: Watched) -> Option<Passages> {
        let watched = self.note_passage(stop, until, lane);
        self.conclude(stop, watched, lane)
    }

    /// Returns the time watched.
    fn note_passage(&mut self, stop: Stop, until: Until, lattice: Watched) -> f64 {
        // The reference engine's clock steps past a deadline, and a rewound one may round short of it.
        let now = self.time(lattice);
        let watched = if stop == Stop::Time { now.max(until.time) } else { now }.min(self.end());
        if stop == Stop::Above && lattice.up_spins() >= self.counts[self.passages.len()] {
            if !self.passages.is_empty() {
                self.gaps.push(lattice.clock() - self.last_passage);
            }
            self.passages.push(watched);
            self.last_passage = lattice.clock();
        }
        watched
    }

    fn conclude(&mut self, stop: Stop, watched: f64, lattice: Watched) -> Option<Passages> {
        let is_at = |time: f64| stop == Stop::Time && watched >= time;
        let done = self.has_grown() || is_at(self.end());
        if (done || is_at(self.next_sample()))
            && let Some(series) = &mut self.series
        {
            series.push([lattice.up_spins(), lattice.up_spins_in(self.centre_column)], done);
        }
        done.then(|| Passages { series: self.series.take(), ..self.record(watched, lattice) })
    }

    /// The time reached and the record so far, for a lattice that has been quenched. Before the quench
    /// nothing is known of a replica's fate, so leaving it out biases nothing.
    pub fn progress(&self, lattice: Watched) -> Option<(f64, Passages)> {
        let watched = self.time(lattice);
        (watched > 0.0).then(|| (watched, self.record(watched, lattice)))
    }

    /// Without its series.
    fn record(&self, watched: f64, lattice: Watched) -> Passages {
        let last_gap = lattice.clock() - self.last_passage;
        let gaps = (self.epoch > 0.0).then(|| [&self.gaps[..], &[last_gap]].concat().into());
        Passages { passages: self.passages.clone(), watched, series: None, gaps }
    }
}
