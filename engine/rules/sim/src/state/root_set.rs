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

/// Smaller sets stay in the cache by themselves.
const FETCHED_AHEAD_FROM: usize = 1024;

#[derive(Clone, Default)]
pub struct RootSet {
    /// Empty if only the count is kept.
    pub roots: Vec<AgentId>,
    pub count: u32,
    floor: u32,
    pub ceiling: u32,
    /// Nobody need hear of a count from `quiet_from` that is fewer than `quiet_len` above it.
    quiet_from: u32,
    quiet_len: u32,
    /// Somebody follows every change of the count.
    is_read: bool,
    upcoming: [u64; 3],
}

impl RootSet {
    /// The set that always has one match.
    pub fn unit() -> Self {
        Self { count: 1, floor: 1, ceiling: 1, ..Self::default() }
    }

    #[inline(always)]
    pub fn is_quiet(&self) -> bool {
        self.count.wrapping_sub(self.quiet_from) < self.quiet_len
    }

    pub fn set_read(&mut self, is_read: bool) {
        self.is_read = is_read;
        self.quiet_from = self.floor;
        self.quiet_len = if is_read { 0 } else { self.ceiling - self.floor + 1 };
    }

    /// Moves the band if the count has left it, and tells whether it did. A ceiling is 0 or 1 only
    /// when the count is, so a channel has an activity exactly when it has embeddings.
    #[inline]
    pub fn settle(&mut self) -> bool {
        if (self.floor..=self.ceiling).contains(&self.count) {
            return false;
        }
        let slack = (self.count / 8).min(32).max(self.count / 32);
        (self.floor, self.ceiling) = (self.count - slack, self.count + slack);
        self.set_read(self.is_read);
        true
    }

    /// Must come before the first draw.
    pub fn prime(&mut self, random: &mut Random) {
        self.upcoming = [(); 3].map(|()| random.bits());
    }

    /// A uniform place below `bound`.
    #[inline(always)]
    pub fn draw(&mut self, bound: u32, random: &mut Random) -> u32 {
        let [bits, second, third] = self.upcoming;
        self.upcoming = [second, third, random.bits()];
        scaled(bits, bound)
    }

    /// Takes each upcoming draw one step further into the cache: its place in the set, its root,
    /// and the root's partner in this word, unless that is 0.
    #[inline(always)]
    pub fn fetch_ahead(&self, mixture: &Mixture, partner: u32) {
        if self.roots.len() < FETCHED_AHEAD_FROM {
            return;
        }
        let [next, second, third] = self
            .upcoming
            .map(|bits| self.roots.get((((bits >> 32) * u64::from(self.ceiling)) >> 32) as usize));
        if let Some(place) = third {
            fetch(place.0);
        }
        if let Some(&root) = second {
            fetch(mixture.word(root, 0));
        }
        if let (Some(&root), 1..) = (next, partner) {
            fetch(mixture.word(mixture.partner(root, partner), 0));
        }
    }
}

/// Reads a word for no other reason than to have it in the cache. Such reads overlap, where those
/// of an event itself would wait for one another.
#[inline(always)]
fn fetch(word: u32) {
    std::hint::black_box(word);
}
