//! Small dense matrices.

/// Several sums side by side, which the compiler turns into vector instructions.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    const LANES: usize = 8;
    let ((left, left_rest), (right, right_rest)) =
        (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// A square matrix, by rows.
#[derive(Clone)]
pub struct Matrix(Vec<Vec<f64>>);

impl Matrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self((0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect())
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |row, column| f64::from(row == column))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn trace(&self) -> f64 {
        self.0.iter().enumerate().map(|(index, row)| row[index]).sum()
    }

    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        self.0.iter().map(|row| dot(row, vector)).collect()
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self::from_fn(self.size(), |row, column| factor * self.0[row][column])
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::from_fn(self.size(), |row, column| self.0[row][column] + other.0[row][column])
    }

    pub fn times(&self, other: &Self) -> Self {
        let columns = Self::from_fn(self.size(), |row, column| other.0[column][row]);
        Self(self.0.iter().map(|row| columns.apply(row)).collect())
    }

    /// By Gauss and Jordan's elimination, with partial pivoting.
    pub fn inverse(&self) -> Self {
        let size = self.size();
        let beside = |(row, unit): (&Vec<f64>, Vec<f64>)| [row.clone(), unit].concat();
        let mut rows: Vec<Vec<f64>> =
            self.0.iter().zip(Self::identity(size).0).map(beside).collect();
        for column in 0..size {
            let height = |row: &usize| rows[*row][column].abs();
            let best = (column..size).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap();
            rows.swap(column, best);
            let pivot: Vec<f64> = rows[column].iter().map(|x| x / rows[column][column]).collect();
            for row in &mut rows {
                let factor = row[column];
                row.iter_mut().zip(&pivot).for_each(|(x, p)| *x -= factor * p);
            }
            rows[column] = pivot;
        }
        Self(rows.into_iter().map(|row| row[size..].to_vec()).collect())
    }
}
