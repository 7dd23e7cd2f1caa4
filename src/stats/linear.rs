//! Three linear equations in three unknowns.

/// By Gauss and Jordan's elimination without pivoting, so no leading minor may be 0. A positive matrix has none.
pub fn solve(mut matrix: [[f64; 3]; 3], mut vector: [f64; 3]) -> [f64; 3] {
    for pivot in 0..3 {
        for row in (0..3).filter(|&row| row != pivot) {
            let (factor, pivot_row) = (matrix[row][pivot] / matrix[pivot][pivot], matrix[pivot]);
            (0..3).for_each(|column| matrix[row][column] -= factor * pivot_row[column]);
            vector[row] -= factor * vector[pivot];
        }
    }
    std::array::from_fn(|k| vector[k] / matrix[k][k])
}
