//! The processes that wait on one channel, and the choice of two that communicate.
//!
//! SPiM's activity, `inputs × outputs − mixed`, is the weight of all pairs of different
//! processes. A binary tree adds these pairs up directly, so nothing cancels or drifts, and a
//! pair is drawn without rejection in time logarithmic in the number of species.

use std::rc::Rc;

use bindery_base::choice::pick;
use bindery_base::index_type;
use bindery_base::random::Random;
use smallvec::{SmallVec, smallvec};

use super::population::SpeciesId;
use super::value::Channel;

index_type! {
    /// An index into the channels on which some process waits.
    pub struct ChannelId;
    /// A leaf of a channel's tree.
    pub struct Leaf;
}

/// The total weights of some processes.
#[derive(Clone, Copy, Default)]
struct Sums {
    outputs: f64,
    inputs: f64,
    pairs: f64,
}

impl Sums {
    #[inline]
    fn merge(self, other: Self) -> Self {
        let across = self.outputs * other.inputs + self.inputs * other.outputs;
        Self {
            outputs: self.outputs + other.outputs,
            inputs: self.inputs + other.inputs,
            pairs: self.pairs + other.pairs + across,
        }
    }
}

/// A channel on which some process waits, with a leaf for each such species.
pub struct ActiveChannel {
    pub channel: Rc<Channel>,
    /// Node `n`, counted from 1, has the children `2n` and `2n + 1`. The leaves come last.
    tree: SmallVec<[Sums; 3]>,
    /// The species at each leaf. A free leaf holds the number of the next free one.
    leaf_species: SmallVec<[u32; 2]>,
    first_free: u32,
    occupied: u32,
}

impl ActiveChannel {
    /// A channel on which nothing waits yet.
    pub fn new(channel: Rc<Channel>) -> Self {
        let tree = smallvec![Sums::default(); 3];
        Self { channel, tree, leaf_species: smallvec![1, 2], first_free: 0, occupied: 0 }
    }

    /// Whether no species has a leaf.
    pub fn is_empty(&self) -> bool {
        self.occupied == 0
    }

    /// Gives a species a leaf, with a count of 0.
    pub fn add_leaf(&mut self, species: SpeciesId) -> Leaf {
        if self.first_free as usize == self.leaf_species.len() {
            self.grow();
        }
        let leaf = Leaf(self.first_free);
        self.first_free = std::mem::replace(&mut self.leaf_species[leaf.at()], species.0);
        self.occupied += 1;
        leaf
    }

    /// Frees a leaf whose count has been set to 0.
    pub fn remove_leaf(&mut self, leaf: Leaf) {
        self.leaf_species[leaf.at()] = std::mem::replace(&mut self.first_free, leaf.0);
        self.occupied -= 1;
    }

    fn grow(&mut self) {
        let leaves = self.leaf_species.len();
        self.leaf_species.extend((leaves..2 * leaves).map(|leaf| leaf as u32 + 1));
        let mut tree: SmallVec<[Sums; 3]> = smallvec![Sums::default(); 4 * leaves - 1];
        tree[2 * leaves - 1..3 * leaves - 1].copy_from_slice(&self.tree[leaves - 1..]);
        for node in (1..2 * leaves).rev() {
            tree[node - 1] = tree[2 * node - 1].merge(tree[2 * node]);
        }
        self.tree = tree;
    }

    /// Sets a leaf to `count` copies, each with these weights.
    #[inline]
    pub fn set(&mut self, leaf: Leaf, count: f64, output: f64, input: f64) {
        let mut node = self.leaf_species.len() + leaf.at();
        let tree = &mut self.tree[..];
        let (outputs, inputs) = (count * output, count * input);
        let mut sums = Sums { outputs, inputs, pairs: outputs * input * (count - 1.0).max(0.0) };
        while node > 1 {
            tree[node - 1] = sums;
            sums = sums.merge(tree[(node ^ 1) - 1]);
            node /= 2;
        }
        tree[0] = sums;
    }

    /// The weight of all pairs that can communicate.
    pub fn pairs(&self) -> f64 {
        self.tree[0].pairs
    }

    /// The rate at which messages pass on this channel.
    pub fn propensity(&self) -> f64 {
        if self.pairs() > 0.0 { self.pairs() * self.channel.rate } else { 0.0 }
    }

    /// The total weights of the outputs and of the inputs.
    pub fn outputs_and_inputs(&self) -> (f64, f64) {
        (self.tree[0].outputs, self.tree[0].inputs)
    }

    /// A sender and a receiver, drawn in proportion to the product of their weights.
    pub fn choose(&self, random: &mut Random) -> (SpeciesId, SpeciesId) {
        let leaves = self.leaf_species.len();
        let mut node = 1;
        while node < leaves {
            let (left, right) = (2 * node, 2 * node + 1);
            let (a, b) = (self.tree[left - 1], self.tree[right - 1]);
            let ways = [a.pairs, b.pairs, a.outputs * b.inputs, a.inputs * b.outputs];
            let (sending, receiving) = match pick(ways.into_iter(), random).unwrap_or(0) {
                side @ (0 | 1) => {
                    node = left + side;
                    continue;
                }
                2 => (left, right),
                _ => (right, left),
            };
            let sender = self.descend(sending, |sums| sums.outputs, random);
            return (sender, self.descend(receiving, |sums| sums.inputs, random));
        }
        let both = SpeciesId(self.leaf_species[node - leaves]);
        (both, both)
    }

    #[inline]
    fn descend(
        &self,
        mut node: usize,
        weight: impl Fn(&Sums) -> f64,
        random: &mut Random,
    ) -> SpeciesId {
        let (leaves, tree) = (self.leaf_species.len(), &self.tree[..]);
        let mut target =
            if node < leaves { random.uniform() * weight(&tree[node - 1]) } else { 0.0 };
        while node < leaves {
            let (left, right) = (weight(&tree[2 * node - 1]), weight(&tree[2 * node]));
            let goes_right = (target >= left) & (right > 0.0);
            target -= left * f64::from(goes_right);
            node = 2 * node + usize::from(goes_right);
        }
        SpeciesId(self.leaf_species[node - leaves])
    }
}
