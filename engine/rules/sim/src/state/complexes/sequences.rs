//! Sequences that can be cut and joined in logarithmic time, with sums over their items.
//!
//! Each sequence is a treap: a binary tree in the order of the items, which is a heap in a hash of
//! their numbers. A sequence is known by its root.

use crate::state::mixture::AgentId;

/// The number of an item. 0 stands for none, and so for the empty sequence.
pub type Item = u32;

/// The sums that every item has. From [`ROOTS`] on there is one for each bit of
/// [`Values::root_bits`], or else a single one for [`Values::roots`].
pub const AGENTS: usize = 0;
pub const SPARE_BONDS: usize = 1;
pub const ROOTS: usize = 2;

/// The sums that are kept in a node itself. Most models need no others.
const NEAR: usize = 4;
type Sums = [u32; NEAR];

/// What one item adds to the sums.
#[derive(Clone, Copy, Default)]
pub struct Values {
    /// An item without an agent adds nothing.
    pub agent: AgentId,
    pub spare_bonds: u32,
    pub roots: u32,
    pub root_bits: u32,
}

/// What a walk through a tree reads of an item. Its sums are changed by differences, so that the
/// children beside the walk are not fetched from memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Node {
    /// The first sums over its subtree.
    sums: Sums,
    parent: Item,
    children: [Item; 2],
    /// What the owner has attached to the sequence, if this is its root.
    label: u32,
}

/// Any number of sequences.
#[derive(Clone)]
pub struct Sequences {
    nodes: Vec<Node>,
    values: Vec<Values>,
    /// For each item, the `far` other sums over its subtree.
    far_sums: Vec<u32>,
    far: usize,
    sums_bits: bool,
    vacant: Vec<Item>,
}

fn plus(first: Sums, second: Sums) -> Sums {
    std::array::from_fn(|sum| first[sum].wrapping_add(second[sum]))
}

fn minus(first: Sums, second: Sums) -> Sums {
    std::array::from_fn(|sum| first[sum].wrapping_sub(second[sum]))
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
        let far = (ROOTS + bits).saturating_sub(NEAR);
        Self {
            nodes: vec![Node::default()],
            values: vec![Values::default()],
            far_sums: vec![0; far],
            far,
            sums_bits: bits > 0,
            vacant: Vec::new(),
        }
    }

    /// The most bytes that an item takes.
    pub fn item_bytes(bits: usize) -> usize {
        size_of::<Node>() + size_of::<Values>() + bits * size_of::<u32>()
    }

    /// A new sequence of one item.
    pub fn single(&mut self, values: Values) -> Item {
        let item = self.vacant.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.values.push(values);
            self.far_sums.resize(self.nodes.len() * self.far, 0);
            self.nodes.len() as Item - 1
        });
        self.nodes[item as usize] = Node { sums: self.own_sums(values), ..Node::default() };
        self.values[item as usize] = values;
        self.add_up_far(item);
        item
    }

    /// Frees an item that is alone in its sequence.
    pub fn release(&mut self, item: Item) {
        self.vacant.push(item);
    }

    /// One of the sums over the sequence with this root.
    pub fn sum(&self, root: Item, sum: usize) -> u32 {
        match sum.checked_sub(NEAR) {
            None => self.nodes[root as usize].sums[sum],
            Some(far) => self.far_sums[root as usize * self.far + far],
        }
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

    /// The sequences of two items. The two walks go in step, so they wait for memory together.
    pub fn roots(&self, mut items: [Item; 2]) -> [Item; 2] {
        let parent = |item: Item| self.nodes[item as usize].parent;
        while let (first @ 1.., second @ 1..) = (parent(items[0]), parent(items[1])) {
            items = [first, second];
        }
        items.map(|item| self.root(item))
    }

    /// Changes the values of an item, and returns its sequence.
    pub fn change(&mut self, mut item: Item, change: impl FnOnce(&mut Values)) -> Item {
        let old = self.values[item as usize];
        change(&mut self.values[item as usize]);
        let gain = minus(self.own_sums(self.values[item as usize]), self.own_sums(old));
        loop {
            self.add_up_far(item);
            let node = &mut self.nodes[item as usize];
            node.sums = plus(node.sums, gain);
            match node.parent {
                0 => return item,
                parent => item = parent,
            }
        }
    }

    /// Takes an item out of its sequence, and returns the sequences before it and after it.
    pub fn cut_at(&mut self, item: Item) -> [Item; 2] {
        let Node { mut parent, children: mut parts, sums: mut old, .. } = self.nodes[item as usize];
        let mut sums = parts.map(|part| self.nodes[part as usize].sums);
        let own = minus(old, plus(sums[0], sums[1]));
        self.nodes[item as usize] = Node { sums: own, ..Node::default() };
        self.add_up_far(item);
        let mut child = item;
        while parent != 0 {
            let node = &mut self.nodes[parent as usize];
            // A parent that comes before the cut takes over what is before it, and likewise after.
            let (side, next) = (usize::from(node.children[1] == child), node.parent);
            let kept = plus(minus(node.sums, old), sums[1 - side]);
            old = std::mem::replace(&mut node.sums, kept);
            self.attach(parent, side, parts[1 - side]);
            self.add_up_far(parent);
            (parts[1 - side], sums[1 - side], child, parent) = (parent, kept, parent, next);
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
        let total = |item| self.sum(item, sum);
        if total(root) == 0 {
            return None;
        }
        let [left, right] = self.nodes[root as usize].children;
        let adds = total(root) > total(left) + total(right);
        let here = adds.then(|| test(self.values[root as usize].agent)).flatten();
        here.or_else(|| self.find(left, sum, test)).or_else(|| self.find(right, sum, test))
    }

    fn merge(&mut self, first: Item, second: Item) -> Item {
        if first == 0 || second == 0 {
            return first | second;
        }
        let side = usize::from(priority(first) > priority(second));
        let (top, mut parts) = ([second, first][side], [first, second]);
        let sums = plus(self.nodes[first as usize].sums, self.nodes[second as usize].sums);
        self.nodes[top as usize].sums = sums;
        parts[1 - side] = self.nodes[top as usize].children[side];
        let below = self.merge(parts[0], parts[1]);
        self.attach(top, side, below);
        self.add_up_far(top);
        top
    }

    /// The parent of item 0 is never read, so that needs no test here.
    fn attach(&mut self, parent: Item, side: usize, child: Item) {
        self.nodes[parent as usize].children[side] = child;
        self.nodes[child as usize].parent = parent;
    }

    fn own_sums(&self, values: Values) -> Sums {
        let roots = if self.sums_bits { values.root_bits & 1 } else { values.roots };
        let agents = u32::from(values.agent != AgentId::NONE);
        [agents, values.spare_bonds, roots, values.root_bits >> 1 & 1]
    }

    /// Works out the sums of an item from those of its children.
    fn add_up(&mut self, item: Item) {
        let [left, right] = self.nodes[item as usize].children.map(|it| self.nodes[it as usize]);
        let own = self.own_sums(self.values[item as usize]);
        self.nodes[item as usize].sums = plus(own, plus(left.sums, right.sums));
        self.add_up_far(item);
    }

    #[inline(always)]
    fn add_up_far(&mut self, item: Item) {
        if self.far == 0 {
            return;
        }
        let [left, right] = self.nodes[item as usize].children;
        let [own, left, right] = [item, left, right].map(|it| it as usize * self.far);
        let bits = self.values[item as usize].root_bits >> (NEAR - ROOTS);
        for sum in 0..self.far {
            let below = self.far_sums[left + sum] + self.far_sums[right + sum];
            self.far_sums[own + sum] = (bits >> sum & 1) + below;
        }
    }
}
