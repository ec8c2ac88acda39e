//! Exact events, by rejection.
//!
//! Each amount and each rate lies in a *band* around its value. A tree of sums holds the propensities
//! at the ceilings of the bands, and a candidate from that tree is accepted with the probability that
//! its true propensity is of that bound. The tree only changes when a value leaves its band, so an
//! event among large amounts costs the same however many reactions share its species.

use bindery_base::choice::WeightedChoice;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::thinning::{Resolution, Thinning};

use super::scheme::{Clock, Scheme, as_slot};
use super::table::Table;
use super::{Laws, Moment, Step, add_events, overflow};

/// Effort is counted in parts of a plain event, which is one unit of work.
pub(super) const EVENT_EFFORT: u64 = 4;
pub(super) const FORMULA_EFFORT: u64 = 6;

/// A band reaches this share of its value to each side. So an amount below 16 has no slack, and a
/// bound is 0 exactly when its propensity is.
const SLACK: f64 = 1.0 / 16.0;

/// The candidates in one window of time that are expected to fail.
const MAX_REJECTIONS: f64 = 1.0;

const EVERYWHERE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const NOWHERE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// The state of a chain between two steps.
pub(super) struct Exact {
    pub scheme: Scheme,
    pub slots: Vec<f64>,
    pub time: f64,
    pub events: u64,
    pub random: Random,
    /// What has been done and not yet charged.
    pub effort: u64,
    floors: Vec<f64>,
    ceilings: Vec<f64>,
    /// For each amount and the 1 after them, the values that it can take without anything else needing attention.
    quiet: Vec<[f64; 2]>,
    bounds: WeightedChoice,
    table: Table,
    /// Which transitions have an infinite bound, and how many.
    is_instant: Vec<bool>,
    instants: usize,
    /// The rates whose amounts have changed.
    stale: Vec<u32>,
    is_stale: Vec<bool>,
    /// The amounts have been replaced, and the bands do not know yet.
    has_jumped: bool,
    followed: Vec<usize>,
    thinning: Thinning,
}

impl Exact {
    /// [`Self::jump_to`] and [`Self::evaluate_all_rates`] must come next.
    pub fn new(scheme: Scheme, random: Random) -> Self {
        let (one, count) = (scheme.amounts(), scheme.slot(scheme.rates.len()));
        let (mut slots, transitions) = (vec![0.0; count], scheme.terms.len());
        slots[one] = 1.0;
        let is_followed = |&rate: &usize| scheme.rates[rate].clock == Clock::Followed;
        let mut exact = Self {
            time: 0.0,
            events: 0,
            random,
            effort: 0,
            floors: slots.clone(),
            ceilings: slots.clone(),
            slots,
            quiet: [vec![NOWHERE; one], vec![EVERYWHERE]].concat(),
            table: Table::default(),
            bounds: WeightedChoice::new(transitions),
            is_instant: vec![false; transitions],
            instants: 0,
            stale: Vec::new(),
            is_stale: vec![false; scheme.rates.len()],
            has_jumped: true,
            followed: scheme.clocked.iter().copied().filter(is_followed).collect(),
            thinning: Thinning::new(Resolution::Relative, MAX_REJECTIONS),
            scheme,
        };
        exact.refresh_users(one);
        exact
    }

    #[inline]
    pub fn moment(&self) -> Moment<'_> {
        self.scheme.moment(&self.slots, self.time, self.events as f64)
    }

    /// Whether a transition of infinite rate can happen, as of the last draw.
    #[inline]
    pub fn has_instant(&self) -> bool {
        self.instants > 0
    }

    /// Whether some rate changes between events.
    pub fn follows_time(&self) -> bool {
        !self.followed.is_empty()
    }

    /// Replaces the amounts and the time.
    pub fn jump_to(&mut self, amounts: &[f64], time: f64) {
        self.slots[..amounts.len()].copy_from_slice(amounts);
        (self.time, self.has_jumped) = (time, true);
    }

    pub fn evaluate_all_rates(&mut self, laws: &mut dyn Laws) {
        (0..self.scheme.rates.len()).for_each(|rate| self.evaluate(rate, laws));
    }

    /// Draws the next event, or the end of the time over which the bounds hold.
    #[inline(always)]
    pub fn draw(&mut self, laws: &mut dyn Laws) -> Result<Step, Diagnostic> {
        if self.has_jumped || !self.scheme.varying.is_empty() {
            self.refresh(laws);
            if self.follows_time() {
                return self.draw_in_window(laws);
            }
        }
        let total = self.bounds.total();
        if self.has_instant() || total == 0.0 || total == f64::INFINITY {
            return self.without_wait(total, laws);
        }
        if self.table.is_ready() {
            let (wait, transition) = self.table.draw(&self.scheme, &self.slots, &mut self.random);
            return Ok(Step { time: self.time + wait, transition: Some(transition) });
        }
        self.table.count_event(&self.scheme, &self.floors, &self.ceilings, total);
        let mut wait = 0.0;
        loop {
            wait += self.random.exponential();
            let transition = self.bounds.choose(self.random.uniform());
            let threshold = self.random.uniform() * self.bounds.get(transition);
            if threshold < self.scheme.propensity(transition, &self.slots) {
                let transition = Some(transition as u32);
                return Ok(Step { time: self.time + wait / total, transition });
            }
        }
    }

    /// Whether the next draw needs nothing but the table.
    #[inline]
    pub fn can_run_on_table(&self) -> bool {
        self.table.is_ready() && !self.has_jumped && self.scheme.varying.is_empty()
    }

    /// The innermost loop, which has the same result as drawing and taking steps. It ends after event
    /// number `last_event` or one that moves a band, or else with a step that it has only drawn.
    #[inline(never)]
    pub fn run_on_table(&mut self, until: f64, last_event: u64) -> Option<Step> {
        let (scheme, table, quiet) = (&self.scheme, &self.table, &self.quiet[..]);
        let (slots, mut random) = (&mut self.slots[..], self.random.clone());
        let (mut time, mut events, mut drawn, mut moved) = (self.time, self.events, None, None);
        while events < last_event {
            let (wait, transition) = table.draw(scheme, slots, &mut random);
            let changes = scheme.short_changes[transition as usize].as_ref();
            let Some(changes) = changes.filter(|_| time + wait < until) else {
                drawn = Some(Step { time: time + wait, transition: Some(transition) });
                break;
            };
            (time, events) = (time + wait, events + 1);
            let mut is_quiet = true;
            for &(amount, change) in changes {
                let (value, [low, high]) = (slots[amount] + change, quiet[amount]);
                slots[amount] = value;
                is_quiet &= low <= value && value <= high;
            }
            if !is_quiet {
                moved = Some(*changes);
                break;
            }
        }
        self.effort += EVENT_EFFORT * (events - self.events);
        (self.time, self.events, self.random) = (time, events, random);
        moved.into_iter().flatten().for_each(|(amount, _)| self.add(amount, 0.0));
        drawn
    }

    /// The step if the total rate is 0 or infinite.
    #[cold]
    fn without_wait(&mut self, total: f64, laws: &mut dyn Laws) -> Result<Step, Diagnostic> {
        if self.has_instant() {
            let moment = self.scheme.moment(&self.slots, self.time, self.events as f64);
            let transition = laws.instant_transition(moment, &mut self.random)?;
            self.effort += FORMULA_EFFORT * self.scheme.rates.len() as u64;
            Ok(Step { time: self.time, transition: Some(transition as u32) })
        } else if total == 0.0 {
            Ok(Step { time: f64::INFINITY, transition: None })
        } else {
            Err(overflow(self.time))
        }
    }

    /// Moves to the end of a step, and carries out its transition.
    #[inline(always)]
    pub fn take(&mut self, step: Step, laws: &mut dyn Laws) -> Result<(), Diagnostic> {
        self.time = step.time;
        self.effort += EVENT_EFFORT;
        let Some(transition) = step.transition.map(|it| it as usize) else { return Ok(()) };
        if self.scheme.terms[transition].is_computed {
            self.effort += FORMULA_EFFORT;
            for (amount, change) in laws.computed_changes(transition, self.moment())? {
                self.add(amount, change);
            }
        }
        for place in self.scheme.changes.range(transition) {
            let (amount, change) = *self.scheme.changes.item(place);
            self.add(amount, change);
        }
        self.events = add_events(self.events, 1);
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, amount: usize, change: f64) {
        self.slots[amount] += change;
        let (value, [low, high]) = (self.slots[amount], self.quiet[amount]);
        if !(low..=high).contains(&value) {
            self.follow(amount);
        }
    }

    /// Marks the rates that read an amount, and moves its band if it has left that.
    #[inline(never)]
    fn follow(&mut self, amount: usize) {
        let (value, readers) = (self.slots[amount], self.scheme.readers.of(amount));
        for &rate in readers {
            if !std::mem::replace(&mut self.is_stale[rate as usize], true) {
                self.stale.push(rate);
            }
        }
        let (is_read, is_used) = (!readers.is_empty(), !self.scheme.users.of(amount).is_empty());
        if is_used && !(self.floors[amount]..=self.ceilings[amount]).contains(&value) {
            // A large amount takes long to cross even a narrow band.
            self.set_band(amount, (value * SLACK).min(4.0 * value.sqrt()) as u64 as f64);
        }
        self.quiet[amount] = match (is_read, is_used) {
            (true, _) => NOWHERE,
            (_, true) => [self.floors[amount], self.ceilings[amount]],
            _ => EVERYWHERE,
        };
    }

    fn set_band(&mut self, slot: usize, slack: f64) {
        let value = self.slots[slot];
        (self.floors[slot], self.ceilings[slot]) = (value - slack, value + slack);
        self.refresh_users(slot);
    }

    fn refresh_users(&mut self, slot: usize) {
        self.table.clear();
        let users = self.scheme.users.of(slot);
        for transition in users.iter().map(|&it| it as usize) {
            let bound = self.scheme.propensity(transition, &self.ceilings);
            let is_instant = bound == f64::INFINITY;
            if is_instant || self.instants > 0 {
                let was_instant = std::mem::replace(&mut self.is_instant[transition], is_instant);
                self.instants = self.instants + usize::from(is_instant) - usize::from(was_instant);
            }
            self.bounds.set(transition, if is_instant { 0.0 } else { bound });
        }
        self.effort += 1 + users.len() as u64;
    }

    /// Brings the bands and the rates up to date.
    #[inline(never)]
    fn refresh(&mut self, laws: &mut dyn Laws) {
        if std::mem::take(&mut self.has_jumped) {
            (0..self.scheme.amounts()).for_each(|amount| self.follow(amount));
            self.effort += self.scheme.amounts() as u64;
        }
        while let Some(rate) = self.stale.pop().map(|rate| rate as usize) {
            self.is_stale[rate] = false;
            if self.scheme.rates[rate].clock == Clock::Unread {
                self.evaluate(rate, laws);
            }
        }
        for place in 0..self.scheme.clocked.len() {
            self.evaluate(self.scheme.clocked[place], laws);
        }
    }

    fn evaluate(&mut self, rate: usize, laws: &mut dyn Laws) {
        let value = as_slot(laws.rate(rate, self.moment()));
        self.effort += FORMULA_EFFORT;
        let rule = &self.scheme.rates[rate];
        let is_fixed = rule.reads.is_empty() && rule.clock == Clock::Unread;
        self.set_rate(rate, value, if is_fixed { 0.0 } else { SLACK });
    }

    fn set_rate(&mut self, rate: usize, value: f64, slack: f64) {
        let slot = self.scheme.slot(rate);
        self.slots[slot] = value;
        if !(self.floors[slot]..=self.ceilings[slot]).contains(&value) {
            self.set_band(slot, if value.is_finite() { value * slack } else { 0.0 });
        }
    }

    /// Bounds the rates that follow the time over a window, and draws by thinning.
    #[inline(never)]
    fn draw_in_window(&mut self, laws: &mut dyn Laws) -> Result<Step, Diagnostic> {
        let end = if self.has_instant() { self.time } else { self.open_window(laws)? };
        let total = self.bounds.total();
        if self.has_instant() || total == f64::INFINITY {
            return self.without_wait(total, laws);
        }
        let time = if total > 0.0 { self.time + self.random.exponential() / total } else { end };
        if time >= end {
            return Ok(Step { time: end, transition: None });
        }
        let transition = self.bounds.choose(self.random.uniform());
        let slot = self.scheme.terms[transition].rate as usize;
        let rate = match slot.checked_sub(self.scheme.slot(0)) {
            Some(rate) if self.scheme.rates[rate].clock == Clock::Followed => {
                laws.rate(rate, Moment { time, ..self.moment() })
            }
            _ => self.slots[slot],
        };
        let threshold = self.random.uniform() * self.bounds.get(transition);
        let is_accepted = threshold < rate * self.scheme.weight(transition, &self.slots);
        Ok(Step { time, transition: is_accepted.then_some(transition as u32) })
    }

    /// Raises each rate that follows the time to its bound, and gives the time up to which that
    /// holds.
    fn open_window(&mut self, laws: &mut dyn Laws) -> Result<f64, Diagnostic> {
        let scheme = &self.scheme;
        let moment = scheme.moment(&self.slots, self.time, self.events as f64);
        let weighed = self.followed.iter().map(|&rate| {
            let users = scheme.users.of(scheme.slot(rate)).iter();
            (rate, users.map(|&it| scheme.weight(it as usize, &self.slots)).sum::<f64>(), 0.0)
        });
        let mut active: Vec<(usize, f64, f64)> = weighed.filter(|it| it.1 > 0.0).collect();
        let stays_idle = |&(rate, ..): &(usize, f64, f64)| {
            moment.time < f64::MAX && self.slots[scheme.slot(rate)] == 0.0 && {
                let range = laws.rate_range(rate, moment, f64::MAX);
                range.low == 0.0 && range.high == 0.0
            }
        };
        if active.iter().all(stays_idle) {
            return Ok(f64::INFINITY);
        }
        self.thinning.widen();
        let window = self.thinning.open(moment.time, |times| {
            self.effort += 4 * FORMULA_EFFORT * active.len() as u64;
            let excess = active.iter_mut().map(|(rate, weight, high)| {
                let range = laws.rate_range(*rate, moment, times.high);
                *high = range.high;
                if range.is_nan() { f64::INFINITY } else { *weight * (range.high - range.low) }
            });
            excess.sum()
        });
        if self.thinning.is_stuck() {
            let message = format!("a rate cannot be bounded at time {}", significant(self.time, 6));
            return Err(Diagnostic::error(None, message).hint("look for a division by 0"));
        }
        // A rate without a finite bound keeps its present value, for the narrowest of windows.
        for (rate, _, high) in active.into_iter().filter(|it| it.2.is_finite()) {
            self.set_rate(rate, high.max(0.0), SLACK);
        }
        Ok(window.end)
    }
}
