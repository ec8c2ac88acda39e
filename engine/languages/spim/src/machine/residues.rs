//! Tells a rate that is below 0 through rounding from one that is negative.
//!
//! A program can compute `0.3 - 0.1 - 0.1 - 0.1` in steps and pass the result on, so the formula of
//! a rate does not show its rounding error. The values themselves must stay as SPiM computes them.

use std::cell::RefCell;
use std::collections::BTreeSet;

use crate::syntax::tree::Infix;

/// A sum that is at most this share of its terms is taken for their rounding error.
const CANCELLATION: f64 = 1e-10;

/// The most residues that are remembered.
const MAX_RESIDUES: usize = 100_000;

/// The residues of a run: what is left of sums that cancel, and the multiples of that. Each is kept
/// as the bits of its absolute value.
#[derive(Default)]
pub struct Residues(RefCell<BTreeSet<u64>>);

impl Residues {
    /// Remembers the result of an operation on floats, if it is a residue.
    #[inline]
    pub fn observe(&self, operator: Infix, left: f64, right: f64, result: f64) {
        let is_residue = match operator {
            Infix::Multiply => self.contains(left) || self.contains(right),
            Infix::Divide => self.contains(left),
            _ => result.abs() <= CANCELLATION * left.abs(),
        };
        // The difference of two large whole numbers is exact.
        if is_residue && result.is_finite() && result.fract() != 0.0 {
            let mut residues = self.0.borrow_mut();
            if residues.len() == MAX_RESIDUES {
                residues.clear();
            }
            residues.insert(result.abs().to_bits());
        }
    }

    /// Whether a number would be 0 in exact arithmetic.
    #[inline]
    pub fn contains(&self, value: f64) -> bool {
        self.0.borrow().contains(&value.abs().to_bits())
    }
}
