//! Picks the next reaction in proportion to its propensity.

use bindery_base::choice::WeightedChoice;
use bindery_base::random::Random;

/// Holds the propensities and draws from them. For each event, the methods are called in order.
pub(super) trait Chooser {
    /// Sets the propensity of a reaction.
    fn set(&mut self, reaction: usize, propensity: f64);
    /// The rate at which candidates are drawn, which is 0 exactly when no reaction can fire.
    fn total(&mut self) -> f64;
    /// The wait for the next reaction, multiplied by the total. The total must be above 0.
    fn draw_wait(&mut self, random: &mut Random) -> f64;
    /// The reaction that fires after that wait.
    fn choose(&self, random: &mut Random) -> usize;
}

/// The chooser for few reactions. It scans the propensities, which are padded with zeros to a
/// multiple of four.
pub(super) struct Scan {
    propensities: Vec<f64>,
    total: f64,
}

impl Scan {
    /// All propensities are 0.
    pub fn new(reactions: usize) -> Self {
        Self { propensities: vec![0.0; reactions.next_multiple_of(4)], total: 0.0 }
    }
}

impl Chooser for Scan {
    #[inline(always)]
    fn set(&mut self, reaction: usize, propensity: f64) {
        self.propensities[reaction] = propensity;
    }

    #[inline(always)]
    fn total(&mut self) -> f64 {
        let fours = self.propensities.as_chunks().0.iter();
        self.total = fours.fold(0.0, |total, [a, b, c, d]| total + ((a + b) + (c + d)));
        self.total
    }

    #[inline(always)]
    fn draw_wait(&mut self, random: &mut Random) -> f64 {
        random.exponential()
    }

    #[inline(always)]
    fn choose(&self, random: &mut Random) -> usize {
        let (target, mut passed) = (random.uniform() * self.total, 0.0);
        let found = self.propensities.iter().position(|propensity| {
            passed += propensity;
            passed > target
        });
        // Rounding can carry the target past the last reaction that can fire.
        let last = || self.propensities.iter().rposition(|&propensity| propensity > 0.0);
        found.or_else(last).unwrap_or(0)
    }
}

/// The chooser for many reactions. A sum tree holds a ceiling a little above each propensity, and a
/// draw that lands in the gap is rejected. That is exact, and most changes then leave the tree
/// alone.
pub(super) struct CeilingTree {
    ceilings: WeightedChoice,
    /// The propensity and the ceiling of each reaction, side by side so that they share a cache
    /// line.
    reactions: Vec<[f64; 2]>,
    next: usize,
}

impl CeilingTree {
    /// A new ceiling is this factor above its propensity. It is kept until the propensity rises
    /// above it, or falls by the same factor.
    const SLACK: f64 = 1.15;

    /// All propensities are 0.
    pub fn new(reactions: usize) -> Self {
        Self {
            ceilings: WeightedChoice::new(reactions),
            reactions: vec![[0.0; 2]; reactions],
            next: 0,
        }
    }
}

impl Chooser for CeilingTree {
    #[inline(always)]
    fn set(&mut self, reaction: usize, propensity: f64) {
        let [exact, ceiling] = &mut self.reactions[reaction];
        *exact = propensity;
        if !(propensity..=propensity * (Self::SLACK * Self::SLACK)).contains(ceiling) {
            *ceiling = propensity * Self::SLACK;
            self.ceilings.set(reaction, *ceiling);
        }
    }

    #[inline(always)]
    fn total(&mut self) -> f64 {
        self.ceilings.total()
    }

    #[inline(always)]
    fn draw_wait(&mut self, random: &mut Random) -> f64 {
        let mut wait = 0.0;
        loop {
            wait += random.exponential();
            self.next = self.ceilings.choose(random.uniform());
            let [propensity, ceiling] = self.reactions[self.next];
            if random.uniform() * ceiling < propensity {
                return wait;
            }
        }
    }

    #[inline(always)]
    fn choose(&self, _random: &mut Random) -> usize {
        self.next
    }
}
