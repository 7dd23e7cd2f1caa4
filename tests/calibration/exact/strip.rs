//! Equilibrium on a strip of few rows between walls, by the transfer matrix from column to column.

use super::matrix::Matrix;
use crate::system::System;
use std::ops::Range;

/// The mean count of up spins in these columns.
pub fn up_spins(system: &System, columns: Range<usize>) -> f64 {
    let (rows, size) = (0..system.height, 1 << system.height);
    let spin = |word: usize, row: usize| if word >> row & 1 == 1 { 1.0 } else { -1.0 };
    // The weights of the columns so far, and the same times their count of up spins.
    let (mut weights, mut counted) = (Matrix::identity(size), Matrix::from_fn(size, |_, _| 0.0));
    for column in 0..system.width {
        let weight = |word: usize, next: usize| {
            let gain = |row: usize| {
                let below = if row > 0 { spin(word, row - 1) } else { 0.0 };
                spin(word, row)
                    * (below + spin(next, row) + system.field(row * system.width + column))
            };
            (rows.clone().map(gain).sum::<f64>() / system.temperature()).exp()
        };
        let count = |word: usize| if columns.contains(&column) { word.count_ones() } else { 0 };
        let transfer = Matrix::from_fn(size, weight);
        let counting =
            Matrix::from_fn(size, |word, next| f64::from(count(word)) * weight(word, next));
        counted = counted.times(&transfer).plus(&weights.times(&counting));
        weights = weights.times(&transfer);
        let norm = weights.trace().recip();
        (weights, counted) = (weights.scaled(norm), counted.scaled(norm));
    }
    counted.trace()
}
