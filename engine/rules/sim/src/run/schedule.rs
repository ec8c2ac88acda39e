//! When each intervention is tried.
//!
//! One with an alarm is tried at its times. Any other is tried when an input of its condition has
//! changed. The two commonest conditions, `[T] > c` and a test of `[E]` against a constant, are
//! not evaluated at all until the time or the count comes near.

use bindery_base::expr::{Binary, Expr};
use bindery_base::sampler::rounding;

use crate::state::{Folded, Input, Reader, State};

/// What makes an intervention due to be tried.
#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    /// The next alarm is this many periods from time 0.
    Alarm { period: f64, multiple: f64 },
    /// The time is past this one.
    AfterTime(f64),
    /// The number of events lies between these two.
    AtEvents(u64, u64),
    /// An input of its condition has changed.
    Inputs,
    /// It has fired and does not repeat.
    Never,
}

struct Entry {
    trigger: Trigger,
    condition: Folded,
    changes_model: bool,
    /// The last instant at which it fired.
    fired: u64,
}

/// The triggers of all interventions, and the earliest times and counts at which they can be due.
#[derive(Default)]
pub struct Schedule {
    entries: Vec<Entry>,
    /// The interventions that have fired and repeat. They are tried after the next event, whatever
    /// it changes.
    repeating: Vec<u32>,
    /// Counts the moments at which something may happen. Events at one time each have their own.
    pub instant: u64,
    /// The time of the earliest alarm.
    pub next_alarm: f64,
    /// No condition `[T] > c` holds until the time is past this.
    pub time_threshold: f64,
    /// No intervention needs to be tried after an event until there have been this many.
    pub event_threshold: u64,
    /// An alarm is pending that may change the model, so a lack of activity is no deadlock.
    pub may_end_deadlock: bool,
}

impl Schedule {
    /// Folds the conditions and connects them to their inputs, after the state has done the same.
    pub fn connect(&mut self, state: &mut State) {
        let model = state.model.clone();
        for (index, intervention) in model.interventions.iter().enumerate() {
            let condition = state.fold(&intervention.condition);
            let earlier = self.entries.get(index);
            let trigger = match (earlier.map(|entry| entry.trigger), intervention.alarm) {
                (Some(kept @ (Trigger::Alarm { .. } | Trigger::Never)), _) => kept,
                (_, Some(period)) => {
                    let multiple = ((state.time() + rounding(state.time())) / period).floor() + 1.0;
                    Trigger::Alarm { period, multiple }
                }
                (_, None) => threshold_trigger(&condition).unwrap_or(Trigger::Inputs),
            };
            if trigger == Trigger::Inputs {
                state.readers.follow(
                    &state.values,
                    &condition,
                    Some(Reader::Condition(index as u32)),
                );
            }
            let fired = earlier.map_or(u64::MAX, |entry| entry.fired);
            let entry =
                Entry { trigger, condition, changes_model: intervention.changes_model(), fired };
            match self.entries.get_mut(index) {
                Some(place) => *place = entry,
                None => self.entries.push(entry),
            }
        }
        self.update_thresholds(state);
    }

    fn update_thresholds(&mut self, state: &State) {
        (self.next_alarm, self.time_threshold, self.may_end_deadlock) =
            (f64::INFINITY, f64::INFINITY, false);
        self.event_threshold = if self.repeating.is_empty() { u64::MAX } else { 0 };
        for entry in &self.entries {
            match entry.trigger {
                Trigger::Alarm { period, multiple } => {
                    self.next_alarm = self.next_alarm.min(period * multiple);
                    self.may_end_deadlock |= entry.changes_model;
                }
                Trigger::AfterTime(time) => self.time_threshold = self.time_threshold.min(time),
                Trigger::AtEvents(first, last) if state.events() < last => {
                    self.event_threshold = self.event_threshold.min(first)
                }
                _ => {}
            }
        }
    }

    /// Marks the interventions that are tried at the start.
    pub fn at_start(&self, state: &mut State) {
        for (index, intervention) in (0..).zip(&state.model.interventions) {
            if !intervention.waits {
                state.stale.conditions.push(index);
            }
        }
    }

    /// Marks the interventions whose alarm is now. Alarms that differ only by rounding, as 3 × 0.1
    /// and 0.3 do, count as simultaneous.
    pub fn at_alarm(&mut self, state: &mut State) {
        let now = state.time() + rounding(state.time());
        for (index, entry) in (0..).zip(&mut self.entries) {
            if let Trigger::Alarm { period, multiple } = &mut entry.trigger
                && *period * *multiple <= now
            {
                *multiple = (*multiple + 1.0).max(multiple.next_up());
                state.stale.conditions.push(index);
            }
        }
        self.update_thresholds(state);
    }

    /// Marks the conditions `[T] > c` that hold. This is done just before an event, and when an
    /// effect changes the model.
    #[inline]
    pub fn test_time(&self, state: &mut State) {
        if state.time() > self.time_threshold {
            for (index, entry) in (0..).zip(&self.entries) {
                if matches!(entry.trigger, Trigger::AfterTime(time) if state.time() > time) {
                    state.stale.conditions.push(index);
                }
            }
        }
    }

    /// Marks the interventions that repeat, and those that wait for this number of events.
    pub fn after_event(&mut self, state: &mut State) {
        if state.events() < self.event_threshold {
            return;
        }
        self.repeating.drain(..).for_each(|index| state.stale.conditions.push(index));
        for (index, entry) in (0..).zip(&self.entries) {
            if matches!(entry.trigger, Trigger::AtEvents(first, last) if (first..=last).contains(&state.events()))
            {
                state.stale.conditions.push(index);
            }
        }
        self.update_thresholds(state);
    }

    /// The first intervention in the text that is to be tried now and whose condition holds.
    pub fn next_to_fire(&mut self, state: &mut State) -> Option<u32> {
        state.refresh_variables();
        while let Some(index) = state.stale.conditions.pop() {
            let entry = &mut self.entries[index as usize];
            if entry.trigger == Trigger::Never || entry.fired == self.instant {
                continue;
            }
            if entry.trigger != Trigger::Inputs {
                state.values.refresh_all(&state.graph.matches);
            }
            if state.evaluate_folded(&entry.condition) != 0.0 {
                entry.fired = self.instant;
                return Some(index);
            }
        }
        None
    }

    /// Records that an intervention's effects are done, and whether it repeats.
    pub fn after_firing(&mut self, state: &State, index: u32, repeats: bool) {
        let entry = &mut self.entries[index as usize];
        if !repeats {
            entry.trigger = Trigger::Never;
        } else if entry.trigger == Trigger::Inputs {
            self.repeating.push(index);
        }
        self.update_thresholds(state);
    }
}

/// The trigger of a condition that compares the time or the number of events with a constant.
fn threshold_trigger(condition: &Folded) -> Option<Trigger> {
    let Expr::Chain(first, rest) = condition else { return None };
    let (Expr::Leaf(input), [(operator, Expr::Constant(bound))]) = (&**first, &rest[..]) else {
        return None;
    };
    match (input, operator) {
        (Input::Time, Binary::Greater) => Some(Trigger::AfterTime(*bound)),
        (Input::Events, Binary::Greater) => Some(Trigger::AtEvents(*bound as u64, u64::MAX)),
        (Input::Events, Binary::Equal) => Some(Trigger::AtEvents(*bound as u64, *bound as u64)),
        _ => None,
    }
}
