//! Choosing among many things in proportion to weights that keep changing.

use crate::random::Random;

/// The number of children of a node. Eight weights fill a cache line.
const FAN: usize = 8;

/// A sum tree. A sum is always added up afresh from its children, so rounding never drifts, and
/// the tree's state depends on the weights alone.
#[derive(Clone, Debug)]
pub struct WeightedChoice {
    /// All nodes, with the leaves first and the root last.
    nodes: Vec<Node>,
    /// For each node but the root, the slot that holds its sum. Slots count across nodes: slot `s`
    /// is weight `s % FAN` of node `s / FAN`.
    parent: Vec<u32>,
    /// The node under each slot of the inner nodes.
    child: Vec<u32>,
    leaf_nodes: usize,
    /// A bit for each node whose sum is out of date.
    stale: Vec<u64>,
    /// No word of `stale` before this one has a bit set.
    first_stale: usize,
    total: f64,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Node([f64; FAN]);

impl Node {
    #[inline]
    fn sum(&self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// The child that `target` falls in, and what is left of `target` inside it.
    #[inline]
    fn find(&self, target: f64) -> (usize, f64) {
        let mut starts = [0.0; FAN];
        for child in 1..FAN {
            starts[child] = starts[child - 1] + self.0[child - 1];
        }
        // Counting avoids a branch that could not be predicted. Numbers that are not negative have
        // the order of their bits, which are compared sooner.
        let is_passed = |start: &f64| usize::from(start.to_bits() <= target.to_bits());
        let mut child = starts[1..].iter().map(is_passed).sum::<usize>() % FAN;
        if self.0[child] <= 0.0 {
            child = self.last_with_weight(child);
        }
        (child, target - starts[child])
    }

    /// Rounding can carry a target past the last child that has a weight.
    #[cold]
    #[inline(never)]
    fn last_with_weight(&self, before: usize) -> usize {
        self.0[..before].iter().rposition(|&weight| weight > 0.0).unwrap_or(0)
    }
}

impl WeightedChoice {
    /// Room for `len` weights, all 0.
    pub fn new(len: usize) -> Self {
        let leaf_nodes = len.div_ceil(FAN).max(1);
        let (mut parent, mut child) = (Vec::new(), Vec::new());
        let mut level = 0..leaf_nodes;
        while level.len() > 1 {
            let above = level.end..level.end + level.len().div_ceil(FAN);
            parent.extend((0..level.len()).map(|place| (above.start * FAN + place) as u32));
            child.extend(level.map(|node| node as u32));
            child.resize(child.len().next_multiple_of(FAN), 0);
            level = above;
        }
        let nodes = vec![Node::default(); level.end];
        let stale = vec![0; nodes.len().div_ceil(64)];
        Self { nodes, parent, child, leaf_nodes, stale, first_stale: 0, total: 0.0 }
    }

    /// The weight at an index.
    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        self.nodes[index / FAN].0[index % FAN]
    }

    /// Sets a finite weight of 0 or more. The sums are updated by the next [`Self::total`].
    #[inline]
    pub fn set(&mut self, index: usize, weight: f64) {
        self.set_slot(index, weight);
        self.first_stale = self.first_stale.min(index / FAN / 64);
    }

    /// Like [`Self::set`] for each index with its weight. It is quickest in order of index.
    #[inline(always)]
    pub fn set_all(&mut self, weights: impl Iterator<Item = (u32, f64)>) {
        let (nodes, stale) = (&mut self.nodes[..], &mut self.stale[..]);
        // The bits of one word are gathered before they are stored.
        let (mut word, mut bits) = (0, 0);
        for (index, weight) in weights {
            let node = index as usize / FAN;
            nodes[node].0[index as usize % FAN] = weight;
            if node / 64 != word {
                stale[word] |= std::mem::take(&mut bits);
                word = node / 64;
            }
            bits |= 1 << (node % 64);
        }
        stale[word] |= bits;
        self.first_stale = 0;
    }

    /// Leaves `first_stale` alone, which is enough for a parent: it comes after its children.
    #[inline]
    fn set_slot(&mut self, slot: usize, weight: f64) {
        let node = slot / FAN;
        self.nodes[node].0[slot % FAN] = weight;
        self.stale[node / 64] |= 1 << (node % 64);
    }

    /// Brings the sums up to date and gives the sum of all weights.
    #[inline]
    pub fn total(&mut self) -> f64 {
        for word in self.first_stale..self.stale.len() {
            while self.stale[word] != 0 {
                let node = word * 64 + self.stale[word].trailing_zeros() as usize;
                self.stale[word] &= self.stale[word] - 1;
                let sum = self.nodes[node].sum();
                match self.parent.get(node) {
                    Some(&slot) => self.set_slot(slot as usize, sum),
                    None => self.total = sum,
                }
            }
        }
        self.first_stale = self.stale.len();
        self.total
    }

    /// The index that a `uniform` number in `[0, 1)` selects. It is never one of weight 0.
    /// [`Self::total`] must have been called since the last change, and have been above 0.
    #[inline]
    pub fn choose(&self, uniform: f64) -> usize {
        let mut target = uniform * self.total;
        let mut node = self.nodes.len() - 1;
        loop {
            let (child, rest) = self.nodes[node].find(target);
            if node < self.leaf_nodes {
                return node * FAN + child;
            }
            node = self.child[(node - self.leaf_nodes) * FAN + child] as usize;
            target = rest;
        }
    }
}

/// The index of one of a few weights, drawn in proportion to them. It is never one of weight 0, so
/// there is none if all are 0.
#[inline]
pub fn pick(weights: impl Iterator<Item = f64> + Clone, random: &mut Random) -> Option<usize> {
    let mut rest = random.uniform() * weights.clone().sum::<f64>();
    let mut picked = None;
    for (index, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        picked = Some(index);
        rest -= weight;
        if rest < 0.0 {
            break;
        }
    }
    picked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_scan_through_changes() {
        let mut random = Random::new(1, 0);
        for len in [1, 8, 9, 65, 700] {
            let mut weights = vec![0.0; len];
            let mut choice = WeightedChoice::new(len);
            for _ in 0..2000 {
                let index = random.below(len as u32) as usize;
                weights[index] = f64::from(random.below(4));
                choice.set(index, weights[index]);
                let total: f64 = weights.iter().sum();
                assert_eq!(choice.total(), total);
                let uniform = random.uniform();
                let mut rest = uniform * total;
                let scanned = weights.iter().position(|weight| {
                    rest -= weight;
                    rest < 0.0
                });
                assert_eq!((total > 0.0).then(|| choice.choose(uniform)), scanned);
            }
        }
    }

    #[test]
    fn a_huge_weight_leaves_no_trace() {
        let mut choice = WeightedChoice::new(100);
        choice.set(3, 1e-9);
        choice.set(70, 1e30);
        choice.total();
        choice.set(70, 0.0);
        assert_eq!(choice.total(), 1e-9);
        assert_eq!(choice.choose(1.0 - f64::EPSILON / 2.0), 3);
    }
}
