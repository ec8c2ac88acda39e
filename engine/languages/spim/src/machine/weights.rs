//! Weighted choice among a number of things that grows without a known bound.

use bindery_base::choice::WeightedChoice;
use bindery_base::random::Random;

/// The most weights in one [`WeightedChoice`], whose total takes time in proportion to its size.
const BLOCK: usize = 4096;

/// Blocks of weights, with one more choice among the blocks.
pub struct Weights {
    blocks: Vec<WeightedChoice>,
    among_blocks: WeightedChoice,
    changed_blocks: Vec<usize>,
    capacity: usize,
    total: f64,
}

impl Weights {
    /// All weights are 0.
    pub fn new() -> Self {
        let capacity = 8;
        let (blocks, among_blocks) = (vec![WeightedChoice::new(capacity)], WeightedChoice::new(1));
        Self { blocks, among_blocks, changed_blocks: Vec::new(), capacity, total: 0.0 }
    }

    /// Sets a weight at any index.
    #[inline(always)]
    pub fn set(&mut self, index: usize, weight: f64) {
        while index >= self.capacity {
            self.grow();
        }
        let block = index / BLOCK;
        self.blocks[block].set(index % BLOCK, weight);
        if self.changed_blocks.last() != Some(&block) {
            self.changed_blocks.push(block);
        }
    }

    #[cold]
    fn grow(&mut self) {
        if self.capacity < BLOCK {
            let mut wider = WeightedChoice::new(self.capacity * 8);
            (0..self.capacity).for_each(|index| wider.set(index, self.blocks[0].get(index)));
            self.blocks[0] = wider;
            self.capacity *= 8;
        } else {
            self.blocks.push(WeightedChoice::new(BLOCK));
            self.among_blocks = WeightedChoice::new(self.blocks.len());
            self.capacity += BLOCK;
        }
        self.changed_blocks = (0..self.blocks.len()).collect();
    }

    /// Brings the sums up to date and returns the sum of all weights.
    #[inline(always)]
    pub fn total(&mut self) -> f64 {
        if self.changed_blocks.is_empty() { self.total } else { self.add_up() }
    }

    fn add_up(&mut self) -> f64 {
        if let [only] = &mut self.blocks[..] {
            self.total = only.total();
        } else {
            for &block in &self.changed_blocks {
                self.among_blocks.set(block, self.blocks[block].total());
            }
            self.total = self.among_blocks.total();
        }
        self.changed_blocks.clear();
        self.total
    }

    /// Draws an index in proportion to its weight. [`Self::total`] must have been called since the
    /// last change, and have been above 0.
    #[inline(always)]
    pub fn choose(&self, random: &mut Random) -> usize {
        let block =
            if self.blocks.len() > 1 { self.among_blocks.choose(random.uniform()) } else { 0 };
        block * BLOCK + self.blocks[block].choose(random.uniform())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_survive_growth_and_are_chosen_in_proportion() {
        let (mut weights, mut random) = (Weights::new(), Random::new(1, 0));
        let indices = [3, 70, 5000, 40_000];
        for (rank, index) in indices.into_iter().enumerate() {
            weights.set(index, rank as f64 + 1.0);
        }
        assert_eq!(weights.total(), 10.0);
        let draws: Vec<_> = (0..10_000).map(|_| weights.choose(&mut random)).collect();
        for (rank, index) in indices.into_iter().enumerate() {
            let seen = draws.iter().filter(|&&draw| draw == index).count();
            assert!(seen.abs_diff(1000 * (rank + 1)) < 200, "{index}: {seen}");
        }
    }
}
