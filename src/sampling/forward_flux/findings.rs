//! What a run records of each basin that it met. The names of the fields are part of the journal's format.
//!
//! Each rate is a number of cycles per MCS that was allotted to the flux stage. It is unbiased, and becomes
//! a rate per MCS in the basin when it is divided by the exposure.

use super::occupancy::Occupancy;
use super::order_parameter::{ChannelKind, next_mark};
use super::zone::Zone;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BasinFindings {
    pub occupancy: Occupancy,
    /// `None` if it is entered so seldom that it was not sampled.
    pub rates: Option<BasinRates>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BasinRates {
    /// The total duration of the cycles, over the time that was allotted. It is at least 1.
    pub exposure: f64,
    pub routes: Vec<Route>,
    pub channels: Vec<ChannelCounts>,
    /// The trials that went on from the threshold, and those of them that grew.
    pub threshold_trials: u32,
    pub threshold_successes: u32,
}

/// The departures for one destination whose critical nuclei were in one zone.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Route {
    /// A place in the run's list of basins. `None` is the threshold.
    pub to: Option<usize>,
    pub zone: Zone,
    /// If not, a droplet emptied.
    pub adds_liquid: bool,
    pub rate: f64,
    /// x, y and z of one critical nucleus.
    pub nucleus: [f32; 3],
    pub critical_size: Option<f64>,
    /// The mean time from λ_0 to the end.
    pub transit_mcs: f64,
    /// The last part of that time, in which the trials were seen to be at rest in the next basin.
    pub settling_mcs: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChannelCounts {
    pub kind: ChannelKind,
    pub zone: Zone,
    /// If the channel was found to be negligible, the last has no trials.
    pub interfaces: Vec<InterfaceCounts>,
    /// The rate of reaching each mark from the first interface on. The last one holds for all later marks.
    pub crossings: Vec<f64>,
}

/// A trial that has survived Russian roulette counts as several in each of the outcomes. Where flips were
/// forced, the counts are those of the plain trials that would have given as many successes.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(from = "InterfaceRow", into = "InterfaceRow")]
pub struct InterfaceCounts {
    pub lambda: u32,
    /// The rate of reaching it, from this channel or any other.
    pub arrivals: f64,
    pub trials: u64,
    /// Those that reached the next interface or, from the last, the threshold.
    pub successes: u64,
    pub to_other_channels: u64,
    pub to_other_basins: u64,
    /// The effective number of its configurations from which the departures descend.
    pub ancestors: f64,
}

/// The same fields in order, without the names that would take most of a record.
type InterfaceRow = (u32, f64, u64, u64, u64, u64, f64);

impl From<InterfaceRow> for InterfaceCounts {
    fn from(row: InterfaceRow) -> Self {
        let (lambda, arrivals, trials, successes, to_other_channels, to_other_basins, ancestors) =
            row;
        Self { lambda, arrivals, trials, successes, to_other_channels, to_other_basins, ancestors }
    }
}

impl From<InterfaceCounts> for InterfaceRow {
    fn from(own: InterfaceCounts) -> Self {
        let InterfaceCounts { lambda, arrivals, trials, successes, ancestors, .. } = own;
        (lambda, arrivals, trials, successes, own.to_other_channels, own.to_other_basins, ancestors)
    }
}

impl InterfaceCounts {
    pub fn probability(&self) -> f64 {
        self.successes as f64 / self.trials.max(1) as f64
    }
}

impl ChannelCounts {
    /// The interface at which the channel was dropped, if it was.
    pub fn unfollowed(&self) -> Option<&InterfaceCounts> {
        self.interfaces.last().filter(|last| last.trials == 0)
    }

    /// The λ of each of the `crossings`, and of all later marks.
    pub fn marks(&self) -> impl Iterator<Item = u32> + use<> {
        let first = self.interfaces.first().map(|first| next_mark(first.lambda.saturating_sub(1)));
        std::iter::successors(first, |&mark| Some(next_mark(mark)))
    }
}

impl BasinRates {
    pub fn unfollowed_rate(&self) -> f64 {
        self.channels.iter().filter_map(ChannelCounts::unfollowed).map(|own| own.arrivals).sum()
    }
}
