//! Solves the master equation's linear system. Detailed balance makes it symmetric, and a flip
//! changes the up spins by one, so each row of Cholesky's factor starts near the diagonal.

use super::chain::Chain;
use super::matrix::dot;

struct Row {
    first: usize,
    /// From column `first` up to, but without, the diagonal.
    entries: Vec<f64>,
    diagonal: f64,
    /// The root of the state's Boltzmann weight.
    scale: f64,
}

/// The factor for one threshold holds the factors for all lower ones.
pub struct Cholesky(Vec<Row>);

impl Cholesky {
    /// `None` if the lifetime is so long that a pivot is lost to rounding.
    pub fn new(chain: &Chain, states: usize) -> Option<Self> {
        let mut rows: Vec<Row> = Vec::with_capacity(states);
        for (index, state) in chain.0[..states].iter().enumerate() {
            let scale = (state.ln_weight / 2.0).exp();
            let downward = || state.flips.iter().filter(|flip| flip.0 < index);
            let first = downward().map(|flip| flip.0).min().unwrap_or(index);
            let mut entries = vec![0.0; index - first];
            for &(to, rate) in downward() {
                entries[to - first] -= rate * scale / rows[to].scale;
            }
            for (column, above) in rows.iter().enumerate().skip(first) {
                let from = first.max(above.first);
                let known = dot(
                    &entries[from - first..column - first],
                    &above.entries[from - above.first..],
                );
                entries[column - first] = (entries[column - first] - known) / above.diagonal;
            }
            let pivot = state.exit_rate() - dot(&entries, &entries);
            if pivot <= 0.0 {
                return None;
            }
            rows.push(Row { first, entries, diagonal: pivot.sqrt(), scale });
        }
        Some(Self(rows))
    }

    /// The mean time spent in each of the first states before leaving them, from these chances.
    pub fn dwell_times(&self, chances: &[f64]) -> Vec<f64> {
        let (rows, mut solution) = (&self.0[..chances.len()], Vec::with_capacity(chances.len()));
        for (row, chance) in rows.iter().zip(chances) {
            let known = dot(&row.entries, &solution[row.first..]);
            solution.push((chance / row.scale - known) / row.diagonal);
        }
        for (index, row) in rows.iter().enumerate().rev() {
            let value = solution[index] / row.diagonal;
            for (earlier, entry) in solution[row.first..].iter_mut().zip(&row.entries) {
                *earlier -= value * entry;
            }
            solution[index] = value * row.scale;
        }
        solution
    }
}
