//! Mean times in a continuous-time Markov chain that ends by absorption.
//!
//! With the rates k_ij between states and the absorption rates a_i, the mean time to absorption solves
//!
//! (a_i + Σ_j k_ij) T_i = 1 + Σ_j k_ij T_j.
//!
//! The states are eliminated one by one, as in the method of Grassmann, Taksar and Heyman. It never
//! subtracts, so it stays accurate when the rates differ by many orders of magnitude.

#[derive(Clone)]
pub struct MarkovChain {
    /// From each state to each other one. The diagonal is ignored.
    pub rates: Vec<Vec<f64>>,
    pub absorption: Vec<f64>,
}

/// A chain in which each state leads only to earlier ones, and to absorption.
pub struct EliminatedChain {
    rates: Vec<Vec<f64>>,
    leaving: Vec<f64>,
}

/// A state that is never entered takes no time, even if it could never be left.
fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl MarkovChain {
    pub fn new(states: usize) -> Self {
        Self { rates: vec![vec![0.0; states]; states], absorption: vec![0.0; states] }
    }

    pub fn leaving_rate(&self, state: usize) -> f64 {
        self.absorption[state] + self.rates[state].iter().sum::<f64>()
    }

    /// For each state, the probability of being absorbed before reaching any state that `is_avoided`.
    pub fn absorbed_avoiding(&self, is_avoided: &dyn Fn(usize) -> bool) -> Vec<f64> {
        let (mut chain, mut absorption) = (self.clone(), self.absorption.clone());
        for state in (0..absorption.len()).filter(|&state| is_avoided(state)) {
            chain.rates[state].fill(0.0);
            (chain.absorption[state], absorption[state]) = (1.0, 0.0);
        }
        chain.eliminate().totals(&absorption)
    }

    pub fn eliminate(self) -> EliminatedChain {
        let Self { mut rates, absorption: mut leaving } = self;
        for last in (0..leaving.len()).rev() {
            let (earlier, own) = rates.split_at_mut(last);
            let (onward, absorption) = (&own[0][..last], leaving[last]);
            leaving[last] += onward.iter().sum::<f64>();
            for (state, row) in earlier.iter_mut().enumerate().filter(|(_, row)| row[last] > 0.0) {
                if leaving[last] == 0.0 {
                    // The time spent there is infinite, whatever would come after it.
                    leaving[state] += row[last];
                    continue;
                }
                let share = row[last] / leaving[last];
                leaving[state] += share * absorption;
                for (rate, onward) in row.iter_mut().zip(onward) {
                    *rate += share * onward;
                }
            }
        }
        EliminatedChain { rates, leaving }
    }
}

impl EliminatedChain {
    /// The mean time that is spent in each state, if so many trajectories start in each.
    pub fn occupation(&self, starts: &[f64]) -> Vec<f64> {
        self.solve(starts, &|from, to| self.rates[to][from])
    }

    /// From each state, the mean total of a quantity that accrues at these rates in the states.
    fn totals(&self, accrual: &[f64]) -> Vec<f64> {
        self.solve(accrual, &|from, to| self.rates[from][to])
    }

    /// The mean time to absorption from each state.
    pub fn lifetimes(&self) -> Vec<f64> {
        self.totals(&vec![1.0; self.leaving.len()])
    }

    fn solve(&self, sources: &[f64], rate: &dyn Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut values = sources.to_vec();
        for last in (0..values.len()).rev() {
            let carried = product(values[last], self.leaving[last].recip());
            for (state, value) in values[..last].iter_mut().enumerate() {
                *value += product(rate(state, last), carried);
            }
        }
        for state in 0..values.len() {
            let earlier: f64 = (0..state).map(|to| product(rate(state, to), values[to])).sum();
            values[state] = product(values[state] + earlier, self.leaving[state].recip());
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn a_quick_exchange_does_not_round_away_a_slow_escape() {
        let rates = vec![vec![0.0, 1.0], vec![3.0, 0.0]];
        let chain = MarkovChain { rates, absorption: vec![0.0, 1e-40] }.eliminate();
        let times = chain.occupation(&[1.0, 0.0]);
        assert!((times[0] / 3e40 - 1.0).abs() < 1e-12 && (times[1] / 1e40 - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_trap_takes_for_ever_only_if_it_can_be_entered() {
        let lifetime = |entry: f64| {
            let rates = vec![vec![0.0, entry], vec![0.0; 2]];
            let chain = MarkovChain { rates, absorption: vec![0.5, 0.0] }.eliminate();
            [chain.lifetimes()[0], chain.occupation(&[1.0, 0.0]).iter().sum()]
        };
        assert_eq!([lifetime(0.0), lifetime(0.1)], [[2.0; 2], [f64::INFINITY; 2]]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn the_times_solve_their_equations(
            rates in prop::collection::vec(prop::collection::vec(0.0..2.0f64, 5), 5),
            absorption in prop::collection::vec(0.01..1.0f64, 5),
        ) {
            let chain = MarkovChain { rates: rates.clone(), absorption: absorption.clone() }.eliminate();
            let lifetimes = chain.lifetimes();
            for (i, row) in rates.iter().enumerate() {
                let exchange: f64 = row.iter().zip(&lifetimes).map(|(k, t)| k * (lifetimes[i] - t)).sum();
                prop_assert!((absorption[i] * lifetimes[i] + exchange - 1.0).abs() < 1e-9);
            }
            let times = chain.occupation(&[0.0, 0.0, 1.0, 0.0, 0.0]);
            prop_assert!((times.iter().sum::<f64>() - lifetimes[2]).abs() < 1e-9);
            prop_assert!((times.iter().zip(&absorption).map(|(t, a)| t * a).sum::<f64>() - 1.0).abs() < 1e-9);
        }
    }
}
