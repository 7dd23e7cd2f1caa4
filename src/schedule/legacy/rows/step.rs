//! What a run records of each basin that it sampled. The names of the fields are part of the journal's
//! format.
//!
//! Each rate is the number of cycles that ended in that way, per MCS that was allotted to the flux
//! stage. It is unbiased, and becomes a rate per MCS in the basin when divided by the exposure.

use crate::sampling::forward_flux::Zone;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Escape {
    /// The rate of reaching the threshold.
    pub rate: f64,
    /// The total duration of the cycles, over the time that was allotted: about 1.
    pub exposure: f64,
    /// About the mean time from λ_0 to the end, on the way out.
    pub transit_mcs: f64,
    /// The number of interfaces in the channel that has most.
    pub interfaces: u32,
}

/// The part of the escapes and of the stuck trials that came through one channel.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RowRoute {
    pub zone: Zone,
    pub rate: f64,
    /// x, y and z of one nucleus on its way up.
    pub nucleus: [f32; 3],
}

/// What became of replicas that went on from stuck trials. Each figure is a mean over all of them;
/// those that neither escaped nor settled went back.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Followed {
    pub escaped: f64,
    /// The share that settled in a further basin.
    pub settled: f64,
    pub mcs: f64,
    /// The parts of that which belong to those that settled, and to those that went back.
    pub settling_mcs: f64,
    pub returning_mcs: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RowStep {
    pub escape: Escape,
    /// The up spins of the basin's droplets, which tell it from other basins. Where clusters are not
    /// counted, this is λ_A.
    pub liquid: u32,
    pub stuck_rate: f64,
    /// The rate of returning to the previous basin.
    pub back_rate: f64,
    /// The parts of the exposure that were spent in trials, by their goal's height above λ_A.
    pub lingering: Vec<(u32, f32)>,
    pub routes: Vec<RowRoute>,
    /// The part of the routes' rates that is not through the channel of `gain`.
    pub unrelated_rate: f64,
    /// The droplet that this basin has and the previous one has not.
    pub gain: Option<Zone>,
    pub followed: Option<Followed>,
}

impl RowStep {
    pub fn forward_rate(&self) -> f64 {
        self.escape.rate + self.stuck_rate
    }

    /// The exposure that belongs to the next basin, which has gained a droplet of so many sites:
    /// trials linger there before they are seen to be stuck, and then before they are seen to settle.
    pub fn exposure_beyond(&self, gained_sites: u32) -> f64 {
        let lingering = self.lingering.iter().filter(|&&(height, _)| height > gained_sites / 2);
        let followed = self.followed.map_or(0.0, |stuck| stuck.mcs - stuck.returning_mcs / 2.0);
        lingering.map(|&(_, exposure)| f64::from(exposure)).sum::<f64>()
            + self.stuck_rate * followed
    }
}
