//! The linear equations of Newton's method, `(I - c J) x = b`.
//!
//! They are solved by complete factors where those are cheap. The factors of a densely connected
//! network fill in, so there [`Gmres`] iterates, with incomplete factors as its preconditioner. How
//! much they leave out is adjusted so that factorising and iterating cost about the same.

use std::sync::Arc;

use super::gmres::Gmres;
use super::lu::Factors;
use super::sparsity::{Pattern, Sparsity};

/// The bounds on the `share` of [`Factors::incomplete`]. It starts at the upper one.
const MIN_SHARE: f64 = 1e-16;
const MAX_SHARE: f64 = 0.1;

/// The share changes by this factor at a time.
const SHARE_CHANGE: f64 = 3.0;

/// Better factors are not worth having unless a solution takes more products than this.
const FEW_PRODUCTS: f64 = 3.0;

/// A matrix with its factors.
pub struct LinearSolver {
    sparsity: Arc<Sparsity>,
    entries: Vec<f64>,
    factors: Factors,
    /// It is only used if the sparsity has no pattern for complete factors.
    iteration: Iteration,
    /// A vector in the order of the matrix.
    vector: Vec<f64>,
    /// Multiplications since [`Self::take_work`].
    work: f64,
}

/// What iterating needs.
#[derive(Default)]
struct Iteration {
    gmres: Gmres,
    /// The pattern of the incomplete factors, and the share below which they drop an entry.
    pattern: Pattern,
    share: f64,
    /// The multiplications of the last factorisation, and those since that better factors may save.
    factorising: f64,
    avoidable: f64,
    /// The weights, in the order of the matrix.
    weights: Vec<f64>,
}

impl LinearSolver {
    /// There is no matrix until [`Self::factorise`].
    pub fn new(sparsity: Arc<Sparsity>) -> Self {
        Self {
            entries: vec![0.0; sparsity.matrix.columns.len()],
            factors: Factors::default(),
            iteration: Iteration { share: MAX_SHARE, ..Iteration::default() },
            vector: vec![0.0; sparsity.order.len()],
            work: 0.0,
            sparsity,
        }
    }

    /// The multiplications since the last call, roughly.
    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work)
    }

    /// Sets the matrix. `terms` are in the order of [`super::System::jacobian_entries`].
    pub fn factorise(&mut self, c: f64, terms: &[f64]) {
        let Sparsity { matrix, places, factors, .. } = &*self.sparsity;
        self.entries.fill(0.0);
        for (&place, term) in places.iter().zip(terms).filter(|(_, term)| term.is_finite()) {
            self.entries[place as usize] -= c * term;
        }
        matrix.rows.iter().for_each(|row| self.entries[row.diagonal] += 1.0);
        if let Some(pattern) = factors {
            self.work += self.factors.complete(pattern, matrix, &self.entries);
            return;
        }
        let Iteration { pattern, share, factorising, avoidable, .. } = &mut self.iteration;
        if *avoidable > *factorising {
            *share = (*share / SHARE_CHANGE).max(MIN_SHARE);
        } else if *avoidable < *factorising / SHARE_CHANGE {
            *share = (*share * SHARE_CHANGE).min(MAX_SHARE);
        }
        *factorising = self.factors.incomplete(pattern, matrix, &self.entries, *share);
        *avoidable = 0.0;
        self.work += *factorising;
    }

    /// Replaces `b` by `x`, and says whether that has succeeded. The residual may reach `tolerance`
    /// in the norm that has these weights.
    pub fn solve(&mut self, b: &mut [f64], weights: &[f64], tolerance: f64) -> bool {
        let order = &self.sparsity.order;
        self.vector.iter_mut().zip(order).for_each(|(it, &unknown)| *it = b[unknown as usize]);
        if self.sparsity.factors.is_none() && !self.iterate(b, weights, tolerance) {
            return false;
        }
        let pattern = self.sparsity.factors.as_ref().unwrap_or(&self.iteration.pattern);
        self.factors.solve(pattern, &mut self.vector);
        self.work += pattern.columns.len() as f64;
        let order = &self.sparsity.order;
        self.vector.iter().zip(order).for_each(|(&it, &unknown)| b[unknown as usize] = it);
        true
    }

    /// Replaces the vector by the one which the incomplete factors turn into `x`.
    ///
    /// The factors are applied before the matrix, so the residual is the true one. The other way
    /// round, they would hide the errors in the slow changes of a stiff system.
    fn iterate(&mut self, scratch: &mut [f64], weights: &[f64], tolerance: f64) -> bool {
        let Sparsity { order, matrix, .. } = &*self.sparsity;
        let Iteration { gmres, pattern, share, avoidable, weights: ordered, .. } =
            &mut self.iteration;
        ordered.clear();
        ordered.extend(order.iter().map(|&unknown| weights[unknown as usize]));
        let (weights, size) = (&*ordered, order.len() as f64);
        self.vector.iter_mut().zip(weights).for_each(|(it, weight)| *it *= weight);
        let mut products = 0.0;
        let is_solved = gmres.solve(&mut self.vector, tolerance * size.sqrt(), |vector| {
            for ((plain, weighted), weight) in scratch.iter_mut().zip(&*vector).zip(weights) {
                *plain = weighted / weight;
            }
            self.factors.solve(pattern, scratch);
            for ((weighted, row), weight) in vector.iter_mut().zip(&matrix.rows).zip(weights) {
                *weighted = weight * matrix.dot(row.all(), &self.entries, scratch);
            }
            products += 1.0;
        });
        self.vector.iter_mut().zip(weights).for_each(|(it, weight)| *it /= weight);
        let each = (self.entries.len() + pattern.columns.len()) as f64 + products * size;
        self.work += products * each;
        *avoidable += (products - FEW_PRODUCTS).max(0.0) * each;
        if !is_solved {
            *share = (*share / SHARE_CHANGE).max(MIN_SHARE);
        }
        is_solved
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    #[test]
    fn random_sparse_equations_are_solved_in_both_ways() {
        let mut random = Random::new(3, 0);
        for trial in 0..400 {
            let size = 1 + trial % 80 * (1 + trial / 300 * 4);
            let mut entries: Vec<_> = (0..random.below(6 * size))
                .map(|_| (random.below(size), random.below(size)))
                .collect();
            entries.extend((0..size).filter(|_| trial % 3 == 0).map(|other| (0, other)));
            let terms: Vec<f64> = entries.iter().map(|_| random.uniform() - 0.5).collect();
            let b: Vec<f64> = (0..size).map(|_| random.uniform()).collect();
            let weights: Vec<f64> = (0..size).map(|_| 1.0 + 9.0 * random.uniform()).collect();
            for is_complete in [true, false] {
                let mut sparsity = Sparsity::new(b.len(), entries.iter().copied()).unwrap();
                sparsity.factors = is_complete.then(|| sparsity.matrix.filled());
                let mut solver = LinearSolver::new(Arc::new(sparsity));
                solver.factorise(0.7, &terms);
                let mut x = b.clone();
                assert!(solver.solve(&mut x, &weights, 1e-9));
                let mut product = x.clone();
                for (&(row, column), term) in entries.iter().zip(&terms) {
                    product[row as usize] -= 0.7 * term * x[column as usize];
                }
                assert!(product.iter().zip(&b).all(|(one, other)| (one - other).abs() < 1e-7));
            }
        }
    }
}
