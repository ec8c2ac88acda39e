//! Solves and samples with a small symmetric matrix.

/// The lower triangle `L` of a positive definite matrix `L Lᵀ`, row by row.
pub struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Factorises the matrix with these entries, unless it is not positive definite.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
        for index in 0..size {
            let mut row = Vec::with_capacity(index + 1);
            for (column, earlier) in rows.iter().enumerate() {
                row.push((entry(index, column) - dot(&row, earlier)) / earlier[column]);
            }
            let square = entry(index, index) - dot(&row, &row);
            row.push(Some(square).filter(|it| *it > 0.0 && it.is_finite())?.sqrt());
            rows.push(row);
        }
        Some(Self(rows))
    }

    /// `L` times a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.0.iter().map(|row| dot(row, vector)).collect()
    }

    /// The inverse of `L` times a vector.
    pub fn solve_lower(&self, vector: &[f64]) -> Vec<f64> {
        let mut solution = Vec::with_capacity(vector.len());
        for (index, row) in self.0.iter().enumerate() {
            solution.push((vector[index] - dot(&solution, row)) / row[index]);
        }
        solution
    }

    /// The inverse of the whole matrix times a vector.
    pub fn solve(&self, vector: &[f64]) -> Vec<f64> {
        let mut solution = self.solve_lower(vector);
        for (index, row) in self.0.iter().enumerate().rev() {
            let value = solution[index] / row[index];
            solution[index] = value;
            solution[..index].iter_mut().zip(row).for_each(|(it, entry)| *it -= entry * value);
        }
        solution
    }
}

/// The sum of the products, as far as the shorter vector goes.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

pub fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// `from + factor * step`.
pub fn along(from: &[f64], factor: f64, step: &[f64]) -> Vec<f64> {
    from.iter().zip(step).map(|(from, step)| from + factor * step).collect()
}
