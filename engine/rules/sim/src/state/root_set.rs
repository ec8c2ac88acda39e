//! The matches of one component.
//!
//! Activities follow a *ceiling* on the number of matches, which only moves when the count leaves
//! a band around it. A draw picks a place below the ceiling, and is dropped if no root is there.
//! This thinning is exact, and most changes of a count then touch no activity at all.
//!
//! The random bits of the next few draws are fixed in advance. Since the ceiling seldom moves,
//! they tell which agents to fetch from memory before they are needed.

use bindery_base::random::{Random, scaled};

use super::mixture::{AgentId, Mixture};
use super::prefetch::prefetch;
use crate::program::case::Part;

/// The size from which agents are prefetched. Smaller sets stay in the cache anyway.
const MIN_PREFETCHED: usize = 1024;

/// The roots of a component, with the band around their count.
#[derive(Clone, Default)]
pub struct RootSet {
    /// The roots. This stays empty if only the count is kept.
    pub roots: Vec<AgentId>,
    pub count: u32,
    floor: u32,
    pub ceiling: u32,
    /// A new count need not be reported if it is among the `ignored_len` numbers from this one on.
    ignored_from: u32,
    ignored_len: u32,
    /// A formula reads the count, so every change must be reported.
    is_read: bool,
    /// The random bits of the next three draws.
    upcoming: [u64; 3],
}

impl RootSet {
    /// The set that always has one match.
    pub fn unit() -> Self {
        Self { count: 1, floor: 1, ceiling: 1, ..Self::default() }
    }

    /// Whether no activity or formula depends on the latest change of the count.
    #[inline(always)]
    pub fn can_ignore_change(&self) -> bool {
        self.count.wrapping_sub(self.ignored_from) < self.ignored_len
    }

    /// Whether a formula reads the count.
    #[inline(always)]
    pub fn is_read(&self) -> bool {
        self.is_read
    }

    /// Says whether a formula reads the count.
    pub fn set_read(&mut self, is_read: bool) {
        self.is_read = is_read;
        self.ignored_from = self.floor;
        self.ignored_len = if is_read { 0 } else { self.ceiling - self.floor + 1 };
    }

    /// Moves the band if the count has left it, and tells whether it did. A ceiling is 0 or 1 only
    /// when the count is, so a rate class has an activity exactly when it has embeddings.
    #[inline]
    pub fn update_band(&mut self) -> bool {
        if (self.floor..=self.ceiling).contains(&self.count) {
            return false;
        }
        let slack = (self.count / 8).min(32).max(self.count / 32);
        (self.floor, self.ceiling) = (self.count - slack, self.count + slack);
        self.set_read(self.is_read);
        true
    }

    /// Fixes the random bits of the first draws. It must be called before any draw.
    pub fn draw_ahead(&mut self, random: &mut Random) {
        self.upcoming = [(); 3].map(|()| random.bits());
    }

    /// A uniform place below `bound`.
    #[inline(always)]
    pub fn draw(&mut self, bound: u32, random: &mut Random) -> u32 {
        let [bits, second, third] = self.upcoming;
        self.upcoming = [second, third, random.bits()];
        scaled(bits, bound)
    }

    /// The place that the third draw from now is likely to take, if the set is worth fetching from.
    #[inline(always)]
    pub fn last_known_place(&self) -> Option<u32> {
        let place = ((self.upcoming[2] >> 32) * u64::from(self.ceiling)) >> 32;
        (self.roots.len() >= MIN_PREFETCHED).then_some(place as u32)
    }

    /// Prefetches for the next three draws of a part: the place in the set for the third, the root's
    /// record for the second, and for the first the root's partner if the part has one.
    #[inline(always)]
    pub fn prefetch(&self, mixture: &Mixture, part: &Part) {
        if self.roots.len() < MIN_PREFETCHED {
            return;
        }
        let [next, second, third] = self
            .upcoming
            .map(|bits| self.roots.get((((bits >> 32) * u64::from(self.ceiling)) >> 32) as usize));
        if let Some(place) = third {
            prefetch(&place.0);
        }
        if let Some(&root) = second {
            mixture.prefetch(root, part.last_word);
        }
        if let (Some(&root), 1..) = (next, part.first_partner) {
            mixture.prefetch(mixture.partner(root, part.first_partner), part.last_word);
        }
    }
}
