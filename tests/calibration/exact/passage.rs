//! First passage on a tiny lattice: equilibration with no threshold, the quench, and then the wait.

use super::chain::{Chain, State};
use super::cholesky::Cholesky;
use super::clusters::Clusters;
use super::krylov::Law;
use crate::system::System;

/// Rounding errs by about 10⁻¹⁵ of the lifetime for each MCS of it.
const LONGEST_MEAN: f64 = 1e11;

pub struct Passage {
    pub(super) chain: Chain,
    pub(super) factor: Cholesky,
    /// The chances at the quench of the states below the nucleation threshold.
    pub(super) start: Vec<f64>,
    /// The mean time in each state until nucleation, and until the end of growth.
    until_nucleated: Vec<f64>,
    until_grown: Vec<f64>,
}

impl Passage {
    /// `None` if the wait is too long to be computed.
    pub fn new(system: &System) -> Option<Self> {
        let chain = Chain::new(system);
        let (nucleation, growth) = (chain.below(system.nucleation), chain.below(system.growth));
        let factor = Cholesky::new(&chain, growth)?;
        let mut start = chain.all_down();
        if system.equilibration_mcs > 0.0 {
            let unquenched = Chain::new(&System { h_b: 0.0, ..*system });
            start = unquenched.evolve(&start, system.equilibration_mcs);
        }
        let until_grown = factor.dwell_times(&start[..growth]);
        start.truncate(nucleation);
        let until_nucleated = factor.dwell_times(&start);
        let is_accurate = until_grown.iter().sum::<f64>() < LONGEST_MEAN;
        is_accurate.then_some(Self { chain, factor, start, until_nucleated, until_grown })
    }

    fn integral(&self, weights: &[f64], quantity: impl Fn(&State) -> f64) -> f64 {
        weights.iter().zip(&self.chain.0).map(|(weight, state)| weight * quantity(state)).sum()
    }

    /// The chance that τ_N is above zero.
    pub fn starts_below(&self) -> f64 {
        self.start.iter().sum()
    }

    pub fn mean_tau_n(&self) -> f64 {
        self.until_nucleated.iter().sum()
    }

    /// σ/⟨τ_N⟩. The second power of the inverse rates gives half of the mean square.
    pub fn relative_spread(&self) -> f64 {
        let square = 2.0 * self.factor.dwell_times(&self.until_nucleated).iter().sum::<f64>();
        (square / self.mean_tau_n().powi(2) - 1.0).sqrt()
    }

    /// The mean time from all spins down until some cluster has this size. `None` if none can, or not soon.
    pub fn mean_to_cluster(system: &System, size: usize) -> Option<f64> {
        const LONGEST_MEAN: f64 = 1e6;
        let (chain, transient) = Clusters::new(system).with_smaller_first(size);
        let factor = Cholesky::new(&chain, transient).filter(|_| transient < chain.0.len())?;
        let mean = factor.dwell_times(&chain.all_down()[..transient]).iter().sum();
        (mean < LONGEST_MEAN).then_some(mean)
    }

    pub fn mean_tau_g(&self) -> f64 {
        self.until_grown.iter().sum::<f64>() - self.mean_tau_n()
    }

    /// What one replica costs, on average.
    pub fn flips(&self) -> f64 {
        self.integral(&self.until_grown, State::exit_rate)
    }

    /// The law of τ_N.
    pub fn law(&self) -> Option<Law> {
        let states = self.start.len();
        let escape_rate = |state: &State| {
            state.flips.iter().filter(|flip| flip.0 >= states).map(|flip| flip.1).sum()
        };
        let escape_rates: Vec<f64> = self.chain.0[..states].iter().map(escape_rate).collect();
        Law::new(&self.factor, &self.start, &escape_rates)
    }

    /// The mean count of up spins until nucleation, if the count has come to that within `mcs`.
    /// If not, there is more than one metastable state.
    pub fn metastable_up_spins(&self, mcs: f64) -> Option<f64> {
        const TOLERANCE: f64 = 1e-3;
        let mean = |weights: &[f64]| {
            self.integral(weights, |state| state.up_spins as f64) / weights.iter().sum::<f64>()
        };
        let (lifelong, early) =
            (mean(&self.until_nucleated), mean(&self.chain.evolve(&self.start, mcs)));
        ((early / lifelong - 1.0).abs() < TOLERANCE).then_some(lifelong)
    }
}
