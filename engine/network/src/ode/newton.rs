//! The linear equations of the stiff method, `(I - c J) x = b`, solved with `rsparse`.

use rsparse::data::{Nmrc, Sprs, Symb};

use super::System;

/// Larger systems are not worth factorising, in entries of the Jacobian and in multiplications.
const MAX_ENTRIES: usize = 10_000_000;
const MAX_WORK: f64 = 5e9;

/// A diagonal pivot is kept unless it is this much smaller than the best, as the order relies on it.
const PIVOT_SHARE: f64 = 1e-3;

/// Costly factors are kept while `c` stays within this ratio. Newton's method makes up for it.
const DRIFT: f64 = 1.25;

#[derive(Debug)]
pub struct Newton {
    jacobian: Sprs<f64>,
    /// Where each term of the system's Jacobian goes, and where the diagonal is.
    places: Vec<u32>,
    diagonal: Vec<usize>,
    order: Symb,
    /// With the `c` that they are for.
    factors: Option<(f64, Nmrc<f64>)>,
    /// The multiplications in one factorisation, at most.
    work: f64,
    pub reuses_factors: bool,
    /// Multiplications since this was last reset.
    pub effort: f64,
}

impl Newton {
    /// Nothing if the system is too large.
    pub fn new(system: &dyn System, size: usize) -> Option<Self> {
        let ties: Vec<(u32, u32)> = system.ties().take(MAX_ENTRIES + 1).collect();
        if ties.len() > MAX_ENTRIES {
            return None;
        }
        let mirrored = ties.iter().flat_map(|&(row, column)| [(row, column), (column, row)]);
        let (order, work) = analyse(&pattern(size, mirrored));
        let jacobian = pattern(size, ties.iter().copied());
        let place = |row: usize, column: usize| {
            let start = jacobian.p[column] as usize;
            start
                + jacobian.i[start..jacobian.p[column + 1] as usize].partition_point(|&it| it < row)
        };
        (work <= MAX_WORK).then(|| Self {
            places: ties.iter().map(|&(row, column)| place(row as _, column as _) as u32).collect(),
            diagonal: (0..size).map(|index| place(index, index)).collect(),
            jacobian: jacobian.clone(),
            order,
            factors: None,
            work,
            reuses_factors: work > 20.0 * ties.len() as f64,
            effort: 0.0,
        })
    }

    /// `terms` are in the order of [`System::ties`].
    pub fn set_jacobian(&mut self, terms: impl Iterator<Item = f64>) {
        self.jacobian.x.fill(0.0);
        for (&place, term) in self.places.iter().zip(terms).filter(|(_, term)| term.is_finite()) {
            self.jacobian.x[place as usize] += term;
        }
        self.factors = None;
    }

    pub fn fastest_decay(&self) -> f64 {
        self.diagonal.iter().map(|&place| -self.jacobian.x[place]).fold(0.0, f64::max)
    }

    /// Turns `b` into `x`. If the matrix is singular it gives NaN, and so a shorter step.
    pub fn solve(&mut self, c: f64, b: &mut [f64]) {
        let drift = if self.reuses_factors { DRIFT } else { 1.0 };
        if !self.factors.as_ref().is_some_and(|(old, _)| c <= old * drift && *old <= c * drift) {
            self.factorise(c);
        }
        let Some((_, Nmrc { l, u, pinv: Some(rows), .. })) = &self.factors else {
            return b.fill(f64::NAN);
        };
        let mut x = vec![0.0; b.len()];
        rows.iter().zip(&*b).for_each(|(&row, &value)| x[row as usize] = value);
        rsparse::lsolve(l, &mut x);
        rsparse::usolve(u, &mut x);
        let columns = self.order.q.iter().flatten();
        columns.zip(x).for_each(|(&column, value)| b[column as usize] = value);
        self.effort += (l.x.len() + u.x.len()) as f64;
    }

    fn factorise(&mut self, c: f64) {
        let mut matrix = self.jacobian.clone();
        matrix.x.iter_mut().for_each(|entry| *entry *= -c);
        self.diagonal.iter().for_each(|&place| matrix.x[place] += 1.0);
        let factors = rsparse::lu(&matrix, &mut self.order.clone(), PIVOT_SHARE);
        self.factors = factors.ok().map(|factors| (c, factors));
        self.effort += self.work;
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

    struct Ties(Vec<(u32, u32)>);

    impl System for Ties {
        fn derivative(&self, _: f64, _: &[f64], _: &mut [f64]) {}

        fn ties(&self) -> Box<dyn Iterator<Item = (u32, u32)> + '_> {
            Box::new(self.0.iter().copied())
        }

        fn jacobian(&self, _: f64, _: &[f64], _: f64) -> Vec<f64> {
            Vec::new()
        }
    }

    #[test]
    fn random_sparse_equations_are_solved() {
        let mut random = Random::new(3, 0);
        for trial in 0..400 {
            let size = 1 + trial % 80 * (1 + trial / 300 * 4);
            let mut ties: Vec<_> = (0..random.below(6 * size))
                .map(|_| (random.below(size), random.below(size)))
                .collect();
            ties.extend((0..size).filter(|_| trial % 3 == 0).map(|other| (0, other)));
            let terms: Vec<f64> = ties.iter().map(|_| random.uniform() - 0.5).collect();
            let b: Vec<f64> = (0..size).map(|_| random.uniform()).collect();
            let mut newton = Newton::new(&Ties(ties.clone()), size as usize).unwrap();
            newton.set_jacobian(terms.iter().copied());
            let mut x = b.clone();
            newton.solve(0.7, &mut x);
            let mut product = x.clone();
            for (&(row, column), term) in ties.iter().zip(&terms) {
                product[row as usize] -= 0.7 * term * x[column as usize];
            }
            assert!(product.iter().zip(&b).all(|(one, other)| (one - other).abs() < 1e-7));
        }
    }
}
