//! The generalised minimal residual method, which solves `A x = b` from products with `A` alone.

/// The most products in one solution.
const MAX_PRODUCTS: usize = 60;

/// The memory of the method, which is kept from one solution to the next.
#[derive(Default)]
pub struct Gmres {
    /// Orthonormal vectors, one after another.
    basis: Vec<f64>,
}

impl Gmres {
    /// Replaces `b` by an `x` whose residual is no longer than `tolerance`, and says whether it has
    /// found one. `multiply` replaces a vector by its product with `A`.
    pub fn solve(
        &mut self,
        b: &mut [f64],
        tolerance: f64,
        mut multiply: impl FnMut(&mut [f64]),
    ) -> bool {
        let size = b.len();
        let mut length = dot(b, b).sqrt();
        if length == 0.0 {
            return true;
        }
        // `A` in the basis, made triangular by rotations, and `b` under the same rotations.
        let (mut columns, mut rotations) = (Vec::new(), Vec::<(f64, f64)>::new());
        let (mut target, mut residual) = (Vec::new(), length);
        self.basis.clear();
        while columns.is_empty() || residual.abs() > tolerance {
            if columns.len() == MAX_PRODUCTS {
                return false;
            }
            let scale = 1.0 / length;
            b.iter_mut().for_each(|it| *it *= scale);
            self.basis.extend_from_slice(b);
            multiply(b);
            let project = |vector: &[f64]| {
                let share = dot(vector, b);
                add_multiple(b, -share, vector);
                share
            };
            let mut column: Vec<f64> = self.basis.chunks(size).map(project).collect();
            length = dot(b, b).sqrt();
            for (at, &(cos, sin)) in rotations.iter().enumerate() {
                let (upper, lower) = (column[at], column[at + 1]);
                (column[at], column[at + 1]) =
                    (cos * upper + sin * lower, cos * lower - sin * upper);
            }
            let last = &mut column[rotations.len()];
            let diagonal = libm::hypot(*last, length);
            let (cos, sin) = (*last / diagonal, length / diagonal);
            *last = diagonal;
            rotations.push((cos, sin));
            columns.push(column);
            target.push(cos * residual);
            residual *= -sin;
        }
        b.fill(0.0);
        for (at, (column, vector)) in columns.iter().zip(self.basis.chunks(size)).enumerate().rev()
        {
            let share = target[at] / column[at];
            add_multiple(&mut target[..at], -share, column);
            add_multiple(b, share, vector);
        }
        residual.is_finite()
    }
}

/// The scalar product. It keeps four sums, so that an addition need not wait for the last.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((lefts, left_rest), (rights, right_rest)) =
        (left.as_chunks::<4>(), right.as_chunks::<4>());
    let sums = lefts.iter().zip(rights).fold([0.0; 4], |sums, (left, right)| {
        std::array::from_fn(|at| sums[at] + left[at] * right[at])
    });
    left_rest.iter().zip(right_rest).map(|(left, right)| left * right).chain(sums).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
}
