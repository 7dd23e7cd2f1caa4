//! The committor at the threshold: whether a system that has reached it goes on to grow.
//!
//! A trial succeeds when its largest new cluster has doubled or has filled its part of the lattice, or when it
//! settles in a later basin. It fails when it is back in the basin that it left. A first trial only shows how many
//! can be afforded, and is discarded.

use super::Failure;
use super::basin::{Boundaries, Catalogue, Population};
use super::order_parameter::{Lambdas, UNREACHABLE, UP_SPINS};
use super::walker::{Arrival, Walker};
use crate::lattice::engine::largest_cluster;
use crate::lattice::model::{Model, Site};
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct ThresholdTrials {
    /// A place in the catalogue.
    pub basin: usize,
    pub trials: u32,
    pub successes: u32,
    begun: u32,
    /// `None` once the first trial is over.
    work_before_first: Option<u64>,
    /// The size that the present trial's cluster must reach, and the count of up spins at which it may have.
    present: Option<(u32, u32)>,
}

/// The largest cluster of new liquid, with any droplet that it is part of.
fn nucleus(boundaries: &Boundaries, walker: &mut Walker) -> Vec<u32> {
    let (channels, up_sites) = (&boundaries.channels, walker.up_sites());
    let new = channels.changed_cluster(walker.counter(), &up_sites, UP_SPINS);
    channels.with_liquid(walker.counter(), &up_sites, &new)
}

/// The up spins of the liquid phase, once it has filled the free sites that are joined to this one.
fn room(model: &Model, site: u32) -> u32 {
    let sites = model.substrate.sites(model.lattice);
    let free: Vec<u32> =
        (0..model.lattice.sites()).filter(|&at| sites[at as usize] == Site::Free).collect();
    let joined = largest_cluster(model, &free, |cluster| cluster.contains(&site)).len();
    (joined as f64 * model.m_coex().map_or(1.0, |m| m.midpoint(1.0))).round() as u32
}

impl ThresholdTrials {
    pub fn new(basin: usize, walker: &Walker) -> Self {
        Self { work_before_first: Some(walker.work()), ..Self::single(basin) }
    }

    /// Just one trial, which counts.
    pub fn single(basin: usize) -> Self {
        Self { basin, trials: 1, successes: 0, begun: 0, work_before_first: None, present: None }
    }

    /// Returns whether all trials have been made. The walker must have no threshold of its own.
    pub fn advance(
        &mut self,
        boundaries: &Boundaries,
        starts: &Population,
        catalogue: &Catalogue,
        walker: &mut Walker,
        generator: &mut ChaCha8Rng,
    ) -> Result<bool, Failure> {
        debug_assert_eq!(walker.threshold, UNREACHABLE);
        let Some((size, up_spins)) = self.present else {
            if self.begun == self.trials {
                let Some(before) = self.work_before_first.take() else { return Ok(true) };
                let (options, cost) = (walker.options(), (walker.work() - before).max(1));
                let affordable = options.threshold_work_share * before as f64 / cost as f64;
                self.trials = (affordable as u32).clamp(1, options.most_threshold_trials);
                (self.begun, self.successes) = (0, 0);
            }
            let share =
                (f64::from(self.begun) + generator.random::<f64>()) / f64::from(self.trials);
            walker.begin_trial(starts.at(share).0, &catalogue.0[self.basin].basin);
            self.begun += 1;
            let nucleus = nucleus(boundaries, walker);
            let room = nucleus.first().map_or(UNREACHABLE, |&site| room(walker.model(), site));
            self.aim_at(room.min(2 * nucleus.len().max(1) as u32), boundaries, walker);
            return Ok(false);
        };
        let goal = Lambdas::NEVER.with(UP_SPINS, up_spins);
        match walker.walk(&boundaries.channels, Some(&boundaries.lambda_a), &goal)? {
            None => {}
            Some(Arrival::Rose | Arrival::Escaped) => self.aim_at(size, boundaries, walker),
            Some(Arrival::Settled(basin)) => {
                let gain =
                    basin.occupancy.gain(&catalogue.0[self.basin].basin.occupancy, walker.model());
                let is_back = gain.is_empty()
                    || catalogue.find(&basin.occupancy, walker.model()) == Some(self.basin);
                (self.successes, self.present) = (self.successes + u32::from(!is_back), None);
            }
            Some(Arrival::Fell | Arrival::TimeUp | Arrival::Entered(_)) => self.present = None,
        }
        Ok(false)
    }

    fn aim_at(&mut self, size: u32, boundaries: &Boundaries, walker: &mut Walker) {
        let lacking = size.saturating_sub(nucleus(boundaries, walker).len() as u32);
        self.successes += u32::from(lacking == 0);
        self.present = (lacking > 0).then(|| (size, walker.up_spins() + lacking));
    }
}
