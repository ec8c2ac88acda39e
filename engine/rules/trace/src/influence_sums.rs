//! What the firings of one rule have added up to, for each rule whose activity they changed.

use bindery_rules::RuleId;

/// The key of a slot that is not in use.
const EMPTY: RuleId = RuleId(u32::MAX);

/// The sums of the changes to one rule's activity, in each mode.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    pub absolute: f64,
    pub relative: f64,
    pub probability: f64,
}

/// A hash table with linear probing. An event looks up a dozen rules in it, which with a general
/// table costs about as much as the event itself.
#[derive(Clone, Debug, Default)]
pub struct SumsByRule {
    /// Their number is 0 or a power of two, and at most a quarter are in use.
    slots: Vec<(RuleId, Sums)>,
    len: usize,
}

impl SumsByRule {
    /// The sums of a rule, which start at 0.
    #[inline]
    pub fn entry(&mut self, rule: RuleId) -> &mut Sums {
        let mut slot = self.home(rule);
        if self.slots.get(slot).is_none_or(|it| it.0 != rule) {
            slot = self.find_or_insert(rule);
        }
        &mut self.slots[slot].1
    }

    /// All rules that have sums, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (RuleId, Sums)> {
        self.slots.iter().copied().filter(|slot| slot.0 != EMPTY)
    }

    /// The first slot to try, by Fibonacci hashing.
    #[inline]
    fn home(&self, rule: RuleId) -> usize {
        ((u64::from(rule.0.wrapping_mul(0x9E37_79B9)) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(never)]
    fn find_or_insert(&mut self, rule: RuleId) -> usize {
        if 4 * self.len >= self.slots.len() {
            let slots = vec![(EMPTY, Sums::default()); (2 * self.slots.len()).max(16)];
            let old = std::mem::replace(self, Self { slots, len: 0 });
            old.iter().for_each(|(rule, sums)| *self.entry(rule) = sums);
        }
        let mut slot = self.home(rule);
        while ![rule, EMPTY].contains(&self.slots[slot].0) {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.len += usize::from(self.slots[slot].0 == EMPTY);
        self.slots[slot].0 = rule;
        slot
    }
}
