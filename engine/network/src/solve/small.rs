//! The event loop for a small network whose propensities are all plain products.
//!
//! It computes every propensity after each event, and chooses by counting the partial sums below a
//! target. That is more arithmetic than following a dependency graph, but no branch depends on
//! chance.

use bindery_base::random::Random;

use super::propensity::Dependencies;

const MAX_REACTIONS: usize = 24;
const MAX_CHANGES: usize = 4;

/// Room for the amounts, and for the dummy amounts that pad a reaction with fewer changes.
const SLOTS: usize = 64;

/// The propensity `rate * amounts[first] * (amounts[second] - offset)`.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub rate: f64,
    pub offset: f64,
    pub first: usize,
    pub second: usize,
}

/// The reactions of a small network, in arrays of fixed size.
pub(super) struct SmallNetwork {
    /// The propensities in groups of four, padded with rates of 0.
    fours: Vec<[Product; 4]>,
    changes: [[(usize, f64); MAX_CHANGES]; MAX_REACTIONS],
}

/// The state between two events.
pub(super) struct SmallState<'a> {
    small: &'a SmallNetwork,
    pub amounts: [f64; SLOTS],
    /// For each reaction, the sum of the propensities up to it.
    sums: [[f64; 4]; MAX_REACTIONS / 4],
    pub total: f64,
}

impl SmallNetwork {
    /// Returns `None` if the network is too large, or has a propensity that is not a [`Product`].
    pub fn new(dependencies: &Dependencies, amounts: usize) -> Option<Self> {
        let kernels = &dependencies.kernels;
        if kernels.len() > MAX_REACTIONS || amounts + MAX_CHANGES > SLOTS {
            return None;
        }
        let spares = std::array::from_fn(|index| (amounts + index, 0.0));
        let idle = Product { rate: 0.0, offset: 0.0, first: amounts, second: amounts };
        let fours = vec![[idle; 4]; kernels.len().div_ceil(4)];
        let mut small = Self { fours, changes: [spares; MAX_REACTIONS] };
        for (reaction, kernel) in kernels.iter().enumerate() {
            small.fours[reaction / 4][reaction % 4] = kernel.as_product()?;
            for (index, change) in dependencies.changes(reaction).iter().enumerate() {
                *small.changes[reaction].get_mut(index)? =
                    (change.species as usize, f64::from(change.amount));
            }
        }
        Some(small)
    }

    /// The state with these amounts.
    #[inline(always)]
    pub fn state(&self, amounts: &[f64]) -> SmallState<'_> {
        let sums = [[f64::INFINITY; 4]; MAX_REACTIONS / 4];
        let mut state = SmallState { small: self, amounts: [0.0; SLOTS], sums, total: 0.0 };
        state.amounts[..amounts.len()].copy_from_slice(amounts);
        state.add_up();
        state
    }
}

impl SmallState<'_> {
    /// Draws a reaction. The total must be above 0.
    #[inline(always)]
    pub fn choose(&self, random: &mut Random) -> usize {
        // A reaction that cannot fire has the sum of the one before it, so it is never the first
        // past the target. Only the tiniest of totals lets the target round up to it.
        let target = loop {
            let target = random.uniform() * self.total;
            if target < self.total {
                break target;
            }
        };
        let four = self.sums.iter().filter(|sums| sums[3] <= target).count();
        let within = self.sums[four][..3].iter().filter(|&&sum| sum <= target).count();
        4 * four + within
    }

    /// Draws a reaction and carries it out.
    #[inline(always)]
    pub fn fire(&mut self, random: &mut Random) {
        for (species, amount) in self.small.changes[self.choose(random)] {
            self.amounts[species % SLOTS] += amount;
        }
        self.add_up();
    }

    #[inline(always)]
    fn add_up(&mut self) {
        let amount = |species: usize| self.amounts[species % SLOTS];
        let value = |it: &Product| it.rate * amount(it.first) * (amount(it.second) - it.offset);
        let mut total = 0.0;
        for ([a, b, c, d], sums) in self.small.fours.iter().zip(&mut self.sums) {
            let (first, third) = (value(a), value(c));
            let two = first + value(b);
            *sums = [total + first, total + two, total + (two + third), 0.0];
            total += (two + third) + value(d);
            sums[3] = total;
        }
        self.total = total;
    }
}
