//! Sequences that can be cut and joined in logarithmic time, with sums over their items.
//!
//! Each sequence is a treap: a binary tree in the order of the items, which is a heap in a hash of
//! their numbers. A sequence is known by its root.

use crate::state::mixture::AgentId;

/// The number of an item. 0 stands for none, and so for the empty sequence.
pub type Item = u32;

/// The sums that every item has. The later ones are each for a bit of [`Values::root_bits`].
pub const AGENTS: usize = 0;
pub const SPARE_BONDS: usize = 1;
pub const ROOTS: usize = 2;
pub const FIRST_BIT: usize = 3;

/// What one item adds to the sums.
#[derive(Clone, Copy, Default)]
pub struct Values {
    /// An item without an agent adds nothing.
    pub agent: AgentId,
    pub spare_bonds: u32,
    pub roots: u32,
    pub root_bits: u32,
}

#[derive(Clone, Copy, Default)]
struct Node {
    parent: Item,
    children: [Item; 2],
    values: Values,
    /// What the owner has attached to the sequence, if this is its root.
    label: u32,
}

/// Any number of sequences.
#[derive(Clone)]
pub struct Sequences {
    nodes: Vec<Node>,
    /// For each item, the `width` sums over its subtree.
    sums: Vec<u32>,
    width: usize,
    vacant: Vec<Item>,
}

/// A bijection, so no two items have the same priority. That of 0 is the least.
fn priority(item: Item) -> u32 {
    let hash = item.wrapping_mul(0x9e37_79b1);
    let hash = (hash ^ hash >> 15).wrapping_mul(0x85eb_ca6b);
    (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35)
}

impl Sequences {
    /// No items yet. Each will have a sum for this many of its `root_bits`.
    pub fn new(bits: usize) -> Self {
        let width = FIRST_BIT + bits;
        Self { nodes: vec![Node::default()], sums: vec![0; width], width, vacant: Vec::new() }
    }

    /// The bytes that an item takes.
    pub fn item_bytes(bits: usize) -> usize {
        size_of::<Node>() + (FIRST_BIT + bits) * size_of::<u32>()
    }

    /// A new sequence of one item.
    pub fn single(&mut self, values: Values) -> Item {
        let item = self.vacant.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.sums.resize(self.nodes.len() * self.width, 0);
            self.nodes.len() as Item - 1
        });
        self.nodes[item as usize] = Node { values, ..Node::default() };
        self.add_up(item);
        item
    }

    /// Frees an item that is alone in its sequence.
    pub fn release(&mut self, item: Item) {
        self.vacant.push(item);
    }

    /// The sums over the sequence with this root.
    pub fn sums(&self, root: Item) -> &[u32] {
        &self.sums[root as usize * self.width..][..self.width]
    }

    pub fn label(&self, root: Item) -> u32 {
        self.nodes[root as usize].label
    }

    /// Labels a sequence. Cutting or joining it loses the label.
    pub fn set_label(&mut self, root: Item, label: u32) {
        self.nodes[root as usize].label = label;
    }

    /// The sequence that an item is in.
    pub fn root(&self, mut item: Item) -> Item {
        while let parent @ 1.. = self.nodes[item as usize].parent {
            item = parent;
        }
        item
    }

    /// Changes the values of an item, and returns its sequence.
    pub fn change(&mut self, mut item: Item, change: impl FnOnce(&mut Values)) -> Item {
        change(&mut self.nodes[item as usize].values);
        loop {
            self.add_up(item);
            match self.nodes[item as usize].parent {
                0 => return item,
                parent => item = parent,
            }
        }
    }

    /// Takes an item out of its sequence, and returns the sequences before it and after it.
    pub fn cut_at(&mut self, item: Item) -> [Item; 2] {
        let Node { mut parent, children: mut parts, .. } = self.nodes[item as usize];
        self.nodes[item as usize].children = [0; 2];
        self.nodes[item as usize].parent = 0;
        self.add_up(item);
        let mut child = item;
        while parent != 0 {
            let Node { parent: next, children, .. } = self.nodes[parent as usize];
            // A parent that comes before the cut takes over what is before it, and likewise after.
            let side = usize::from(children[1] == child);
            self.attach(parent, side, parts[1 - side]);
            self.add_up(parent);
            (parts[1 - side], child, parent) = (parent, parent, next);
        }
        parts.iter().for_each(|&part| self.nodes[part as usize].parent = 0);
        parts
    }

    /// Joins sequences, in order.
    pub fn join(&mut self, parts: &[Item]) -> Item {
        let root = parts.iter().fold(0, |joined, &part| self.merge(joined, part));
        self.nodes[root as usize].parent = 0;
        root
    }

    /// Joins new single items, in linear time.
    pub fn build(&mut self, items: impl Iterator<Item = Item>, spine: &mut Vec<Item>) -> Item {
        for item in items {
            let mut below = 0;
            while let Some(last) = spine.pop_if(|last| priority(*last) < priority(item)) {
                self.add_up(last);
                below = last;
            }
            self.attach(item, 0, below);
            spine.last().copied().into_iter().for_each(|last| self.attach(last, 1, item));
            spine.push(item);
        }
        let root = spine.first().copied().unwrap_or(0);
        spine.drain(..).rev().for_each(|item| self.add_up(item));
        root
    }

    /// Calls `test` on the agents of a sequence that add to a sum, until it gives a result.
    pub fn find<T>(
        &self,
        root: Item,
        sum: usize,
        test: &mut impl FnMut(AgentId) -> Option<T>,
    ) -> Option<T> {
        let total = |item| self.sums(item)[sum];
        if total(root) == 0 {
            return None;
        }
        let Node { children: [left, right], values, .. } = self.nodes[root as usize];
        let adds = total(root) > total(left) + total(right);
        let here = adds.then(|| test(values.agent)).flatten();
        here.or_else(|| self.find(left, sum, test)).or_else(|| self.find(right, sum, test))
    }

    fn merge(&mut self, first: Item, second: Item) -> Item {
        if first == 0 || second == 0 {
            return first | second;
        }
        let (top, side, below) = match priority(first) > priority(second) {
            true => (first, 1, self.merge(self.nodes[first as usize].children[1], second)),
            false => (second, 0, self.merge(first, self.nodes[second as usize].children[0])),
        };
        self.attach(top, side, below);
        self.add_up(top);
        top
    }

    /// The parent of item 0 is never read, so that needs no test here.
    fn attach(&mut self, parent: Item, side: usize, child: Item) {
        self.nodes[parent as usize].children[side] = child;
        self.nodes[child as usize].parent = parent;
    }

    #[inline]
    fn add_up(&mut self, item: Item) {
        let Node { children, values, .. } = self.nodes[item as usize];
        let [own, left, right] =
            [item, children[0], children[1]].map(|it| it as usize * self.width);
        let plain = [u32::from(values.agent != AgentId::NONE), values.spare_bonds, values.roots];
        for sum in 0..self.width {
            let value = plain.get(sum).copied();
            let value = value.unwrap_or_else(|| values.root_bits >> (sum - FIRST_BIT) & 1);
            self.sums[own + sum] = value + self.sums[left + sum] + self.sums[right + sum];
        }
    }
}
