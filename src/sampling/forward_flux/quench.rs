//! Watching quenched replicas directly, until one settles in a basin.
//!
//! With no barrier none settles, and their times are the answer.

use super::Failure;
use super::order_parameter::{Channels, Lambdas, UP_SPINS, next_mark};
use super::stationarity::Basin;
use super::walker::{Arrival, Trajectory, Walker};
use crate::lattice::engine::Stream;
use crate::sampling::replica::Snapshot;
use serde::{Deserialize, Serialize};

/// The replicas that were watched directly.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct DirectReplicas {
    pub replicas: u32,
    /// The number that were past the threshold before the quench.
    pub immediate: u32,
    /// Their total time until they nucleated or, for the last one, settled.
    pub mcs: f64,
    /// When the last one first had as many up spins as it settled with, and the time from then on.
    pub arrival_mcs: f64,
    pub settling_mcs: f64,
    /// The work of all but the last one.
    pub work: f64,
}

pub enum QuenchEnd {
    Settled(Box<Basin>),
    AllEscaped,
}

#[derive(Serialize, Deserialize)]
pub struct Quenching {
    stream: Stream,
    channels: Channels,
    /// Each count of up spins that was the present replica's highest so far, and when it was reached.
    maxima: Vec<(u32, f64)>,
    /// The present replica's path so far, if paths are kept.
    pub frames: Vec<Snapshot>,
}

impl Quenching {
    /// The walker is the first replica. Replica k takes branch k of the `stream`.
    pub fn new(walker: &Walker, stream: Stream) -> Self {
        let channels = Channels::of_up_spins(&walker.setup);
        Self { stream, channels, maxima: vec![(0, 0.0)], frames: Vec::new() }
    }

    pub fn advance(
        &mut self,
        direct: &mut DirectReplicas,
        walker: &mut Walker,
    ) -> Result<Option<QuenchEnd>, Failure> {
        let highest = self.maxima.last().map_or(0, |&(count, _)| count);
        let goal = Lambdas::NEVER.with(UP_SPINS, highest + 1);
        let basin = match walker.walk(&self.channels, None, &goal)? {
            None | Some(Arrival::Fell | Arrival::TimeUp | Arrival::Entered(_)) => return Ok(None),
            Some(Arrival::Rose) => {
                self.maxima.push((walker.up_spins(), walker.time()));
                if walker.up_spins() >= next_mark(highest) {
                    self.frames.extend(walker.frame());
                }
                return Ok(None);
            }
            Some(Arrival::Settled(basin)) => Some(basin),
            Some(Arrival::Escaped) => None,
        };
        direct.replicas += 1;
        direct.immediate += u32::from(walker.time() == 0.0);
        direct.mcs += walker.time();
        if let Some(basin) = basin {
            let arrival = self.maxima.iter().find(|&&(count, _)| count >= walker.up_spins());
            direct.arrival_mcs = arrival.map_or(0.0, |&(_, time)| time);
            direct.settling_mcs = walker.time() - direct.arrival_mcs;
            return Ok(Some(QuenchEnd::Settled(basin)));
        }
        let (strategy, options) = (walker.strategy, walker.options());
        let most =
            if strategy.is_pilot { options.pilot_direct_replicas } else { options.direct_replicas };
        if direct.replicas == most {
            self.frames.extend(walker.frame());
            return Ok(Some(QuenchEnd::AllEscaped));
        }
        direct.work += walker.whole_work();
        *walker = Walker::new(&walker.setup, strategy, self.stream.branch(direct.replicas + 1));
        self.maxima.truncate(1);
        self.frames.clear();
        Ok(None)
    }
}
