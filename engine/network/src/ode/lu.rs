//! Gaussian elimination of a sparse matrix, complete or with the small entries dropped.
//!
//! The pivots are the diagonal, so none is searched for. That suits `I - c J`: a poor pivot makes
//! Newton's method fail, and the shorter step brings the matrix closer to `I`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::sparsity::Pattern;

/// A pivot below this share of its first value is all rounding error.
const CANCELLED: f64 = 4.0 * f64::EPSILON;

/// An entry that is filled in takes as long as so many multiplications.
const WORK_OF_FILLING: u64 = 40;

/// Nothing more is filled in after so many multiplications, which bounds the time and the memory.
const MAX_WORK: u64 = 1_000_000_000;

/// The values of both factors of a matrix. The diagonal holds the inverse of each pivot.
#[derive(Default)]
pub struct Factors {
    values: Vec<f64>,
    /// The row that is being eliminated, by column.
    row: Vec<f64>,
}

impl Factors {
    /// Factorises a matrix within a pattern that has room for all that is filled in. Returns the
    /// multiplications that this took.
    pub fn complete(&mut self, pattern: &Pattern, matrix: &Pattern, entries: &[f64]) -> f64 {
        self.values.resize(pattern.columns.len(), 0.0);
        self.row.resize(pattern.rows.len(), 0.0);
        let (values, dense, columns) = (&mut self.values[..], &mut self.row[..], &pattern.columns);
        let mut work = 0;
        for (index, (row, given)) in pattern.rows.iter().zip(&matrix.rows).enumerate() {
            for (&column, &entry) in matrix.columns[given.all()].iter().zip(&entries[given.all()]) {
                dense[column as usize] = entry;
            }
            for &pivot in &columns[row.lower()] {
                let above = pattern.rows[pivot as usize];
                let multiple = dense[pivot as usize] * values[above.diagonal];
                dense[pivot as usize] = multiple;
                for (&column, value) in columns[above.upper()].iter().zip(&values[above.upper()]) {
                    dense[column as usize] -= multiple * value;
                }
                work += above.upper().len() as u64;
            }
            dense[index] = inverse_pivot(dense[index], entries[given.diagonal]);
            for (value, &column) in values[row.all()].iter_mut().zip(&columns[row.all()]) {
                *value = std::mem::take(&mut dense[column as usize]);
            }
        }
        work as f64 + 3.0 * columns.len() as f64
    }

    /// Like [`Self::complete`], but only fills in an entry that exceeds `share` of the diagonal of
    /// its column, and writes the pattern that results. The fast reactions of a network are thus
    /// eliminated exactly, and the slow ones roughly.
    pub fn incomplete(
        &mut self,
        pattern: &mut Pattern,
        matrix: &Pattern,
        entries: &[f64],
        share: f64,
    ) -> f64 {
        self.values.clear();
        self.row.resize(matrix.rows.len(), 0.0);
        pattern.clear();
        let (values, dense) = (&mut self.values, &mut self.row[..]);
        let mut least: Vec<f64> =
            matrix.rows.iter().map(|row| share * entries[row.diagonal].abs()).collect();
        // The last row in which each column has had an entry.
        let mut met = vec![usize::MAX; dense.len()];
        let (mut columns, mut pivots, mut work) = (Vec::new(), BinaryHeap::new(), 0);
        for (index, given) in matrix.rows.iter().enumerate() {
            columns.extend_from_slice(&matrix.columns[given.all()]);
            pivots.extend(matrix.columns[given.lower()].iter().copied().map(Reverse));
            for (&column, &entry) in columns.iter().zip(&entries[given.all()]) {
                (dense[column as usize], met[column as usize]) = (entry, index);
            }
            while let Some(Reverse(pivot)) = pivots.pop() {
                let above = pattern.rows[pivot as usize];
                let multiple = dense[pivot as usize] * values[above.diagonal];
                dense[pivot as usize] = multiple;
                let upper = pattern.columns[above.upper()].iter().zip(&values[above.upper()]);
                for (&column, value) in upper {
                    let (at, change) = (column as usize, multiple * value);
                    if met[at] == index {
                        dense[at] -= change;
                    } else if change.abs() > least[at] && work < MAX_WORK {
                        (dense[at], met[at]) = (-change, index);
                        columns.push(column);
                        pivots.extend((at < index).then_some(Reverse(column)));
                    }
                }
                work += above.upper().len() as u64;
            }
            dense[index] = inverse_pivot(dense[index], entries[given.diagonal]);
            least[index] = share / dense[index].abs();
            work += WORK_OF_FILLING * columns.len() as u64;
            pattern.push_row(&mut columns);
            let added = &pattern.columns[values.len()..];
            values.extend(added.iter().map(|&column| dense[column as usize]));
        }
        work as f64
    }

    /// Divides a vector by the product of the factors.
    pub fn solve(&self, pattern: &Pattern, vector: &mut [f64]) {
        for (index, row) in pattern.rows.iter().enumerate() {
            vector[index] -= pattern.dot(row.lower(), &self.values, vector);
        }
        for (index, row) in pattern.rows.iter().enumerate().rev() {
            let rest = vector[index] - pattern.dot(row.upper(), &self.values, vector);
            vector[index] = rest * self.values[row.diagonal];
        }
    }
}

/// With a conserved sum and a very long step, the `I` is lost beside `c J`, and a pivot cancels. The
/// 1 is then put back.
fn inverse_pivot(pivot: f64, first_value: f64) -> f64 {
    if pivot.abs() <= CANCELLED * first_value.abs() { 1.0 } else { 1.0 / pivot }
}
