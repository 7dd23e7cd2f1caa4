//! Running many trajectories of one unit in a vector of the lanes engine, by multispin coding.
//!
//! The trajectories share the order of the sites, which changes no mean. The intervals stay honest,
//! because they are taken across units. Each sampler compares costs in flips of the fast engine and
//! never in seconds, so the choice is the same on every machine.

use super::Setup;
use super::replica::{Replica, window_for_nucleation};
use crate::lattice::engine::{Configuration, Lanes, PICKS_PER_FLIP, Region, WindowTerms};
use crate::lattice::model::Model;
use serde::{Deserialize, Serialize};

/// On more sites the vector outgrows the cache, and counting the clusters of all lanes takes too long.
const MOST_SITES: u32 = 1 << 18;

/// The cost of one MCS of a vector of whole replicas, if a unit with this `window` may use one. A window leaves
/// the fast engine so little to do that such a vector would have to stay nearly full to match it.
pub fn cost_per_mcs(setup: &Setup, window: Option<WindowTerms>) -> Option<f64> {
    let fits = setup.model.lattice.sites() <= MOST_SITES;
    (setup.engine.uses_vectors_within_units() && fits && window.is_none())
        .then(|| f64::from(setup.model.free_sites()) / PICKS_PER_FLIP)
}

/// Whether trials may use a vector, which covers only the window if the setup has one.
pub fn is_allowed(setup: &Setup) -> bool {
    let has_window = window_for_nucleation(setup).is_some();
    cost_per_mcs(setup, None).is_some() || (has_window && setup.engine.uses_vectors_within_units())
}

/// The picks that a vector makes in one MCS, if it covers this region. Only a bare lattice has a window.
pub fn picks_per_mcs(model: &Model, region: Region) -> f64 {
    model.free_sites().min(region.volume()).into()
}

/// A trajectory on its way from a lane of a vector to an engine of its own.
#[derive(Serialize, Deserialize)]
pub struct Handover {
    configuration: Configuration,
    /// On the trajectory's own clock.
    time: f64,
}

impl Handover {
    /// Takes a trajectory out of its lane. `origin` is the vector's time at which its own clock was 0.
    pub fn take(lanes: &mut Lanes, lane: usize, origin: f64) -> Self {
        let (configuration, time) = (lanes.lane(lane).configuration(), lanes.time() - origin);
        lanes.remove(lane);
        Self { configuration, time }
    }

    pub fn continue_on(self, replica: &mut Replica) {
        replica.restore(&self.configuration, self.time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::engine::{LanesStop, Stream};

    #[test]
    fn a_handover_keeps_the_spins_and_the_age_and_frees_the_lane() {
        let (setup, stream) = (Setup::periodic(0.9, 0.1, 12, 0.9), Stream::new([1; 4], 0));
        let mut lanes = Lanes::new(&setup.model, setup.h_b, None, stream, 0.0);
        lanes.fill();
        while lanes.run(20.0) != LanesStop::Time {}
        let up_sites = lanes.lane(7).configuration().up_sites;

        let mut replica = Replica::new(&setup, None, stream).quenched();
        Handover::take(&mut lanes, 7, 5.0).continue_on(&mut replica);
        assert!(!up_sites.is_empty() && lanes.running().all(|lane| lane != 7));
        assert_eq!(replica.engine.configuration().up_sites, up_sites);
        assert_eq!(replica.engine.time(), 15.0);
    }
}
