//! The linear equations of the stiff method, `(I - c J) x = b`, solved with `rsparse`.

use std::sync::Arc;

use rsparse::data::{Nmrc, Sprs, Symb};

/// The most terms in a Jacobian that is worth factorising.
const MAX_ENTRIES: usize = 10_000_000;
/// The most multiplications in one factorisation.
const MAX_WORK: f64 = 5e9;

/// A diagonal pivot is kept unless it is below this share of the best one. The factors only stay
/// sparse if most pivots are on the diagonal.
const PIVOT_SHARE: f64 = 1e-3;

/// Costly factors are kept while `c` changes by less than this ratio. The iterations of Newton's
/// method correct the error.
const MAX_REUSE_RATIO: f64 = 1.25;

/// Where a Jacobian has entries, and the order in which to factorise it.
#[derive(Debug)]
pub struct Sparsity {
    /// A matrix of zeros with room for every entry.
    pattern: Sprs<f64>,
    /// The place in the matrix of each term of the system's Jacobian.
    places: Vec<u32>,
    /// The place of each entry of the diagonal.
    diagonal: Vec<usize>,
    order: Symb,
    /// The multiplications in one factorisation, at most.
    work: f64,
}

/// A Jacobian with its latest factors.
#[derive(Debug)]
pub struct Newton {
    sparsity: Arc<Sparsity>,
    jacobian: Sprs<f64>,
    /// The factors of `I - c J`, with their `c`.
    factors: Option<(f64, Nmrc<f64>)>,
    /// Multiplications since this was last reset.
    pub effort: f64,
}

impl Sparsity {
    /// Analyses a square matrix with terms at these rows and columns. Returns `None` if it is too
    /// large to factorise.
    pub fn new(size: usize, entries: impl Iterator<Item = (u32, u32)>) -> Option<Self> {
        let entries: Vec<(u32, u32)> = entries.take(MAX_ENTRIES + 1).collect();
        if entries.len() > MAX_ENTRIES {
            return None;
        }
        let mirrored = entries.iter().flat_map(|&(row, column)| [(row, column), (column, row)]);
        let (order, work) = analyse(&pattern(size, mirrored));
        if work > MAX_WORK {
            return None;
        }
        let pattern = pattern(size, entries.iter().copied());
        let place = |row: usize, column: usize| {
            let (start, end) = (pattern.p[column] as usize, pattern.p[column + 1] as usize);
            start + pattern.i[start..end].partition_point(|&it| it < row)
        };
        let places =
            entries.iter().map(|&(row, column)| place(row as _, column as _) as u32).collect();
        let diagonal = (0..size).map(|index| place(index, index)).collect();
        Some(Self { pattern, places, diagonal, order, work })
    }
}

impl Newton {
    /// The Jacobian is 0 until [`Self::set_jacobian`].
    pub fn new(sparsity: Arc<Sparsity>) -> Self {
        Self { jacobian: sparsity.pattern.clone(), sparsity, factors: None, effort: 0.0 }
    }

    /// Whether factorising costs so much that the factors are kept while `c` changes a little.
    pub fn reuses_factors(&self) -> bool {
        self.sparsity.work
            > 20.0 * self.sparsity.places.len().max(self.sparsity.diagonal.len()) as f64
    }

    /// Sets the Jacobian. `terms` are in the order of [`super::System::jacobian_entries`].
    pub fn set_jacobian(&mut self, terms: impl Iterator<Item = f64>) {
        self.jacobian.x.fill(0.0);
        for (&place, term) in
            self.sparsity.places.iter().zip(terms).filter(|(_, term)| term.is_finite())
        {
            self.jacobian.x[place as usize] += term;
        }
        self.factors = None;
    }

    /// The greatest rate at which any amount decays by itself.
    pub fn fastest_decay(&self) -> f64 {
        self.sparsity.diagonal.iter().map(|&place| -self.jacobian.x[place]).fold(0.0, f64::max)
    }

    /// Replaces `b` by `x`. If the matrix is singular the result is NaN, which makes the method
    /// shorten its step.
    pub fn solve(&mut self, c: f64, b: &mut [f64]) {
        let ratio = if self.reuses_factors() { MAX_REUSE_RATIO } else { 1.0 };
        if !self.factors.as_ref().is_some_and(|(old, _)| c <= old * ratio && *old <= c * ratio) {
            self.factorise(c);
        }
        let Some((_, Nmrc { l, u, pinv: Some(rows), .. })) = &self.factors else {
            return b.fill(f64::NAN);
        };
        let mut x = vec![0.0; b.len()];
        rows.iter().zip(&*b).for_each(|(&row, &value)| x[row as usize] = value);
        rsparse::lsolve(l, &mut x);
        rsparse::usolve(u, &mut x);
        let columns = self.sparsity.order.q.iter().flatten();
        columns.zip(x).for_each(|(&column, value)| b[column as usize] = value);
        self.effort += (l.x.len() + u.x.len()) as f64;
    }

    fn factorise(&mut self, c: f64) {
        let mut matrix = self.jacobian.clone();
        matrix.x.iter_mut().for_each(|entry| *entry *= -c);
        self.sparsity.diagonal.iter().for_each(|&place| matrix.x[place] += 1.0);
        let factors = rsparse::lu(&matrix, &mut self.sparsity.order.clone(), PIVOT_SHARE);
        self.factors = factors.ok().map(|factors| (c, factors));
        self.effort += self.sparsity.work;
    }
}

/// A matrix with room for these entries and its diagonal.
fn pattern(size: usize, entries: impl Iterator<Item = (u32, u32)>) -> Sprs<f64> {
    let diagonal = (0..size as u32).map(|index| (index, index));
    let mut entries: Vec<_> = entries.chain(diagonal).map(|(row, column)| (column, row)).collect();
    entries.sort_unstable();
    entries.dedup();
    let start = |column: u32| entries.partition_point(|entry| entry.0 < column) as isize;
    Sprs {
        nzmax: entries.len(),
        m: size,
        n: size,
        p: (0..=size as u32).map(start).collect(),
        i: entries.iter().map(|entry| entry.1 as usize).collect(),
        x: vec![0.0; entries.len()],
    }
}

/// An order of the unknowns that keeps the factors sparse, and the work of factorising in it.
fn analyse(symmetric: &Sprs<f64>) -> (Symb, f64) {
    const MINIMUM_DEGREE: i8 = 0;
    const AS_GIVEN: i8 = -1;
    let size = symmetric.n;
    // The library's ordering needs a few unknowns.
    let found = rsparse::schol(symmetric, if size > 8 { MINIMUM_DEGREE } else { AS_GIVEN });
    let heights = found.cp.windows(2).map(|ends| (ends[1] - ends[0]) as f64);
    let work = heights.map(|height| height * height).sum();
    let mut columns: Vec<isize> = (0..size as isize).collect();
    for (unknown, &rank) in (0..).zip(found.pinv.iter().flatten()) {
        columns[rank as usize] = unknown;
    }
    (Symb { q: Some(columns), lnz: found.lnz, unz: found.unz, ..Symb::new() }, work)
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    #[test]
    fn random_sparse_equations_are_solved() {
        let mut random = Random::new(3, 0);
        for trial in 0..400 {
            let size = 1 + trial % 80 * (1 + trial / 300 * 4);
            let mut entries: Vec<_> = (0..random.below(6 * size))
                .map(|_| (random.below(size), random.below(size)))
                .collect();
            entries.extend((0..size).filter(|_| trial % 3 == 0).map(|other| (0, other)));
            let terms: Vec<f64> = entries.iter().map(|_| random.uniform() - 0.5).collect();
            let b: Vec<f64> = (0..size).map(|_| random.uniform()).collect();
            let mut newton = Newton::new(Arc::new(
                Sparsity::new(size as usize, entries.iter().copied()).unwrap(),
            ));
            newton.set_jacobian(terms.iter().copied());
            let mut x = b.clone();
            newton.solve(0.7, &mut x);
            let mut product = x.clone();
            for (&(row, column), term) in entries.iter().zip(&terms) {
                product[row as usize] -= 0.7 * term * x[column as usize];
            }
            assert!(product.iter().zip(&b).all(|(one, other)| (one - other).abs() < 1e-7));
        }
    }
}
