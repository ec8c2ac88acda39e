//! Remembers which watches each update triggers.
//!
//! That depends only on the update and on a few bits of the old word. So the tests that patterns
//! make on an agent itself are done once for each such combination, not once for each event.

use std::ops::Range;

use super::shared_walks::SharedWalks;
use crate::program::Program;
use crate::program::action::UpdateId;
use crate::program::watch::{Probe, Watch};

/// Past this many entries or probes the memo starts afresh.
const MAX_SIZE: usize = 1 << 18;

/// The probes that one update of one old word triggers, as ranges in [`Memo::probes`].
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// 0 marks an empty entry.
    key: u64,
    first_loss: u32,
    first_gain: u32,
    end: u32,
    /// Its number in [`Memo::shared`], from 1, or 0 if each probe walks by itself.
    shared: u32,
}

impl Entry {
    /// The probes that lead to lost matches.
    #[inline]
    pub fn losses(self) -> Range<usize> {
        self.first_loss as usize..self.first_gain as usize
    }

    /// The probes that look for new matches.
    #[inline]
    pub fn gains(self) -> Range<usize> {
        self.first_gain as usize..self.end as usize
    }
}

/// An open-addressed hash table, at most a quarter full.
#[derive(Clone)]
pub struct Memo {
    entries: Vec<Entry>,
    len: usize,
    pub probes: Vec<Probe>,
    /// For the entries with many probes, the merged walks of their losses and of their gains.
    shared: Vec<[Option<SharedWalks>; 2]>,
    branches: usize,
}

impl Memo {
    /// An empty memo.
    pub fn new() -> Self {
        Self {
            entries: vec![Entry::default(); 64],
            len: 0,
            probes: Vec::new(),
            shared: Vec::new(),
            branches: 0,
        }
    }

    /// Empties the memo if it has grown too large. That invalidates its entries, so it must only be
    /// called between events.
    #[inline]
    pub fn clear_if_full(&mut self) {
        if self.len + self.probes.len() / 4 + self.branches / 32 > MAX_SIZE {
            *self = Self::new();
        }
    }

    /// The entry for an update of the word `old`, of which only the bits `relevant` matter.
    #[inline(always)]
    pub fn get(&mut self, program: &Program, update: UpdateId, relevant: u32, old: u32) -> Entry {
        let key = u64::from(update.0 + 1) << 32 | u64::from(old & relevant);
        let mut place = self.place(key);
        if self.entries[place].key != key {
            self.compute(program, update, old, key);
            place = self.place(key);
        }
        self.entries[place]
    }

    /// The merged walks of an entry's gains or losses, if they are merged.
    #[inline(always)]
    pub fn shared_walks(&self, entry: Entry, is_gain: bool) -> Option<&SharedWalks> {
        self.shared[entry.shared.checked_sub(1)? as usize][usize::from(is_gain)].as_ref()
    }

    /// Where a key is, or would go.
    #[inline]
    fn place(&self, key: u64) -> usize {
        let mask = self.entries.len() - 1;
        let mut place = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize & mask;
        while self.entries[place].key != key && self.entries[place].key != 0 {
            place = (place + 1) & mask;
        }
        place
    }

    #[cold]
    #[inline(never)]
    fn compute(&mut self, program: &Program, update: UpdateId, old: u32, key: u64) {
        let (update, _) = program.updates[update.at()];
        let new = update.apply(old);
        let passes = |watch: &Watch, word| watch.tests.iter().all(|test| test.passes(word));
        let triggers = |watch: &Watch, passing, other| {
            watch.mask & update.changed != 0
                && watch.towards_root & update.relinked == 0
                && passes(watch, passing)
                && (watch.followed & update.relinked != 0 || !passes(watch, other))
        };
        let watches = program.watches[update.kind.at()][update.word as usize].watches.iter();
        let first_loss = self.probes.len() as u32;
        self.probes.extend(
            watches.clone().filter(|watch| triggers(watch, old, new)).map(|watch| watch.on_loss),
        );
        let first_gain = self.probes.len() as u32;
        self.probes
            .extend(watches.filter(|watch| triggers(watch, new, old)).map(|watch| watch.on_gain));
        let mut entry =
            Entry { key, first_loss, first_gain, end: self.probes.len() as u32, shared: 0 };
        let trees = [entry.losses(), entry.gains()]
            .map(|probes| SharedWalks::new(&self.probes[probes], program));
        if trees.iter().any(Option::is_some) {
            self.branches += trees.iter().flatten().map(|tree| tree.branches.len()).sum::<usize>();
            self.shared.push(trees);
            entry.shared = self.shared.len() as u32;
        }
        self.insert(entry);
    }

    fn insert(&mut self, entry: Entry) {
        self.len += 1;
        let mut old_entries = Vec::new();
        if 4 * self.len > self.entries.len() {
            let larger = vec![Entry::default(); 4 * self.entries.len()];
            old_entries = std::mem::replace(&mut self.entries, larger);
        }
        for entry in old_entries.into_iter().filter(|entry| entry.key != 0).chain([entry]) {
            let place = self.place(entry.key);
            self.entries[place] = entry;
        }
    }
}
