//! Sets of indices that are filled and emptied again at every event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A set whose indices are taken out in no particular order.
#[derive(Clone, Default)]
pub struct Worklist {
    stack: Vec<u32>,
    members: Members,
}

impl Worklist {
    /// Adds an index, unless it is there already.
    #[inline]
    pub fn push(&mut self, index: u32) {
        if self.members.insert(index) {
            self.stack.push(index);
        }
    }

    /// Takes out an index.
    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.stack.pop().inspect(|&index| self.members.remove(index))
    }

    /// Whether no index is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }
}

/// A set whose least index is taken out first.
#[derive(Clone, Default)]
pub struct OrderedWorklist {
    heap: BinaryHeap<Reverse<u32>>,
    members: Members,
}

impl OrderedWorklist {
    /// Adds an index, unless it is there already.
    pub fn push(&mut self, index: u32) {
        if self.members.insert(index) {
            self.heap.push(Reverse(index));
        }
    }

    /// Takes out the least index.
    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        self.heap.pop().map(|least| least.0).inspect(|&index| self.members.remove(index))
    }

    /// Whether no index is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }
}

#[derive(Clone, Default)]
struct Members(Vec<bool>);

impl Members {
    /// Returns whether the index is new.
    #[inline]
    fn insert(&mut self, index: u32) -> bool {
        if self.0.len() <= index as usize {
            self.0.resize(index as usize + 1, false);
        }
        !std::mem::replace(&mut self.0[index as usize], true)
    }

    #[inline]
    fn remove(&mut self, index: u32) {
        self.0[index as usize] = false;
    }
}
