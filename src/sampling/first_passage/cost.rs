//! What a batch of the lanes engine is expected to cost, in any unit.

use super::batch::mcs_alone;
use super::watch::window;
use crate::lattice::engine::LANES;
use crate::sampling::Setup;
use libm::{exp, log};

/// A replica's wait, as a fixed delay and then an exponential time.
#[derive(Clone, Copy)]
pub struct WaitingTime {
    pub delay_mcs: f64,
    pub lifetime_mcs: f64,
}

impl WaitingTime {
    pub fn exponential(lifetime_mcs: f64) -> Self {
        Self { delay_mcs: 0.0, lifetime_mcs }
    }

    /// The share of the replicas that are still waiting at this time.
    pub fn survival(self, mcs: f64) -> f64 {
        if mcs <= self.delay_mcs { 1.0 } else { exp((self.delay_mcs - mcs) / self.lifetime_mcs) }
    }

    /// The mean time that is spent waiting, up to this time.
    pub fn mean_until(self, mcs: f64) -> f64 {
        let later = (mcs - self.delay_mcs).max(0.0);
        let share = later / self.lifetime_mcs;
        // The ratio is 1 for an endless lifetime.
        mcs.min(self.delay_mcs)
            + if share > 0.0 { -libm::expm1(-share) / share * later } else { later }
    }
}

/// The costs from which that of a batch follows.
#[derive(Clone, Copy)]
pub struct UnitCosts {
    /// One MCS of the vector, and of a replica that runs alone.
    pub vector: f64,
    pub alone: f64,
    /// Setting up one replica.
    pub set_up: f64,
}

/// The cost of a batch up to nucleation, if it is one of so many `batches` whose survivors merge.
pub fn batch_cost(setup: &Setup, wait: WaitingTime, costs: UnitCosts, batches: f64) -> f64 {
    let UnitCosts { vector, alone, set_up } = costs;
    let (lanes, observation) = (LANES as f64, setup.observation_mcs);
    let first_mcs = mcs_alone(setup, window(setup)).min(observation);
    let time_at = |ratio: f64| match ratio > 1.0 {
        true => (wait.delay_mcs + wait.lifetime_mcs * log(ratio)).clamp(first_mcs, observation),
        false => first_mcs,
    };
    // The last replicas go on alone once that is cheaper.
    let break_even = lanes * alone / vector;
    let sharing = if wait.lifetime_mcs > wait.delay_mcs.max(setup.equilibration_mcs)
        && break_even > batches
    {
        batches
    } else {
        1.0
    };
    let (merging, handover) = (time_at(sharing), time_at(sharing * break_even));
    let vector_mcs = merging - first_mcs + (handover - merging) / sharing;
    let mcs_alone =
        wait.mean_until(first_mcs) + wait.mean_until(observation) - wait.mean_until(handover);
    setup.equilibration_mcs * vector.min(lanes * alone)
        + vector * vector_mcs
        + lanes * alone * mcs_alone
        // A replica is set up before it joins the vector, and again when it leaves.
        + 2.0 * lanes * set_up
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_costs_its_own_time_while_it_is_full_and_never_more_than_its_replicas_alone() {
        let setup = Setup { observation_mcs: 1e9, ..Setup::periodic(0.8, 0.05, 64, 0.5) };
        let costs = |vector| UnitCosts { vector, alone: 1.0, set_up: 0.0 };
        let endless = WaitingTime::exponential(f64::INFINITY);
        assert!((batch_cost(&setup, endless, costs(10.0), 1.0) / 1e10 - 1.0).abs() < 1e-5);
        let decay = WaitingTime::exponential(1e6);
        assert!((batch_cost(&setup, decay, costs(1e3), 1.0) / 256e6 - 1.0).abs() < 1e-9);
        let expected = 1e7 * (1.0 + f64::ln(25.6));
        assert!((batch_cost(&setup, decay, costs(10.0), 1.0) / expected - 1.0).abs() < 1e-3);
    }
}
