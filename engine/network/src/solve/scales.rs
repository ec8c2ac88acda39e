//! The absolute tolerance of each amount, which follows the size of that amount.

use crate::ode::{System, Tolerance};

/// The smallest size that an amount is ever taken to have.
const SMALLEST_SIZE: f64 = 1e-30;

/// An amount that has only ever been 0 is taken to be as large as the smallest of the others, unless
/// its inflow suggests that it will stay below this share of that.
const FAR_SMALLER: f64 = 1e-4;

/// Inflows are followed through so many species that are still 0.
const ROUNDS: usize = 8;

/// A tolerance below this share of an amount's largest value would only chase rounding errors.
const ROUNDING_SHARE: f64 = 1e-18;

/// When the solver cannot keep to its tolerances, the smallest are widened by this factor.
const WIDENING: f64 = 1e4;

/// An amount counts as negative once it is below 0 by this share of its largest value.
const NEGATIVE_SHARE: f64 = 1e-4;

pub(super) struct Scales {
    /// The largest value that each amount has had.
    peaks: Vec<f64>,
    /// No amount is taken to have a smaller size than this.
    floor: f64,
    /// The smallest size that the present tolerances come from.
    smallest: f64,
}

impl Scales {
    pub fn new(count: usize) -> Self {
        Self { peaks: vec![0.0; count], floor: SMALLEST_SIZE, smallest: 1.0 }
    }

    pub fn observe(&mut self, amounts: &[f64]) {
        self.peaks
            .iter_mut()
            .zip(amounts)
            .for_each(|(peak, amount)| *peak = peak.max(amount.abs()));
    }

    /// The unknowns that are further below 0 than the solver's errors could have taken them.
    pub fn negative(&self, amounts: &[f64]) -> Vec<u32> {
        let unknowns = (0..).zip(amounts.iter().zip(&self.peaks));
        let negative = unknowns.filter(|&(_, (&amount, &peak))| amount < -NEGATIVE_SHARE * peak);
        negative.map(|(unknown, _)| unknown).collect()
    }

    /// Widens the smallest tolerances, and says whether any were below the usual one. An amount that
    /// is just leaving 0 looks smaller than it will be, and its tolerance can be below the rounding
    /// errors of its rates.
    pub fn widen(&mut self) -> bool {
        self.floor = (WIDENING * self.smallest).min(1.0);
        self.smallest < 1.0
    }

    /// The absolute tolerances for a solver that starts from these amounts.
    pub fn tolerances(
        &mut self,
        system: &dyn System,
        time: f64,
        amounts: &[f64],
        tolerance: Tolerance,
    ) -> Vec<f64> {
        self.observe(amounts);
        if let Some(absolute) = tolerance.fixed_absolute {
            return vec![absolute; amounts.len()];
        }
        let mut sizes = self.sizes(system, time, amounts);
        sizes.iter_mut().for_each(|size| *size = size.max(self.floor));
        self.smallest = smallest(&sizes);
        let allowed = |size: f64| (tolerance.absolute * size.min(1.0)).max(ROUNDING_SHARE * size);
        sizes.into_iter().map(allowed).collect()
    }

    /// The largest value of each amount so far, or a guess for one that has only been 0.
    fn sizes(&self, system: &dyn System, time: f64, amounts: &[f64]) -> Vec<f64> {
        let (mut sizes, usual) = (self.peaks.clone(), smallest(&self.peaks));
        let (mut trial, mut slopes) = (amounts.to_vec(), vec![0.0; amounts.len()]);
        for _ in 0..ROUNDS {
            system.derivative(time, &trial, &mut slopes);
            let is_fed = |&index: &usize| sizes[index] == 0.0 && slopes[index].abs() > 0.0;
            let fed: Vec<usize> = (0..sizes.len()).filter(is_fed).collect();
            if fed.is_empty() {
                break;
            }
            let decays = decay_rates(system, time, &trial, smallest(&sizes));
            for index in fed {
                let balance = slopes[index].abs() / decays[index].max(1.0);
                sizes[index] = if balance < FAR_SMALLER * usual { balance } else { usual };
                sizes[index] = sizes[index].max(SMALLEST_SIZE);
                trial[index] = sizes[index];
            }
        }
        sizes.into_iter().map(|size| if size > 0.0 { size } else { usual }).collect()
    }
}

/// The smallest size above 0, or 1 if that is less.
fn smallest(sizes: &[f64]) -> f64 {
    sizes.iter().copied().filter(|&size| size > 0.0).fold(1.0, f64::min)
}

/// How fast each amount falls for each unit of itself.
fn decay_rates(system: &dyn System, time: f64, amounts: &[f64], small: f64) -> Vec<f64> {
    let mut rates = vec![0.0; amounts.len()];
    let mut terms = Vec::new();
    system.jacobian(time, amounts, &vec![small; amounts.len()], &mut terms);
    for ((row, column), term) in system.jacobian_entries().zip(terms) {
        if row == column && term.is_finite() {
            rates[row as usize] -= term;
        }
    }
    rates
}
