//! When each intervention is tried.
//!
//! One with an alarm is tried at its times. Any other is tried when an input of its condition has
//! changed. The two commonest conditions, `[T] > c` and a test of `[E]` against a constant, are
//! not evaluated at all until the time or the count comes near.

mod idle;

use bindery_base::expr::{Binary, Expr};
use bindery_base::sampler::rounding;
use bindery_rules::Intervention;

use crate::state::{FirstTime, Folded, Input, Reader, State, TimeCourse};
pub use idle::directly_after;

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
    /// Its condition reads the time, and it has no alarm.
    tests_time: bool,
    /// When it will next act if nothing else happens, once that has been worked out.
    due: Option<FirstTime>,
    history: History,
}

/// What is remembered of an intervention's firings.
#[derive(Clone, Copy, Default)]
struct History {
    /// The instant and the time of the last one.
    last: Option<(u64, f64)>,
    /// The number of events before the last one, and how many firings came after that many.
    without_event: (u64, u64),
    /// The number of draws before a firing in the last step of a run, whose output is not written
    /// again if the run goes on.
    written_after: Option<u64>,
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
    course: TimeCourse,
    /// The constants at the start, which the periods of alarms read.
    constants: Vec<Option<f64>>,
}

impl Schedule {
    /// [`Self::connect`] must come before anything else.
    pub fn new(constants: Vec<Option<f64>>) -> Self {
        Self { constants, ..Self::default() }
    }

    /// Folds the conditions and connects them to their inputs, after the state has done the same.
    pub fn connect(&mut self, state: &mut State) {
        let model = state.model.clone();
        self.course = TimeCourse::new(state);
        for (index, intervention) in model.interventions.iter().enumerate() {
            let condition = state.fold(&intervention.condition);
            let earlier = self.entries.get(index);
            let period = intervention.alarm.as_ref().map(|alarm| alarm.timing(&self.constants).0);
            let trigger = match (earlier.map(|entry| entry.trigger), period) {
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
            let history = earlier.map(|entry| entry.history).unwrap_or_default();
            let tests_time = period.is_none() && self.course.reads_time(&condition);
            let entry = Entry { trigger, condition, tests_time, due: None, history };
            match self.entries.get_mut(index) {
                Some(place) => *place = entry,
                None => self.entries.push(entry),
            }
        }
        self.update_thresholds(state);
    }

    fn update_thresholds(&mut self, state: &State) {
        (self.next_alarm, self.time_threshold) = (f64::INFINITY, f64::INFINITY);
        self.event_threshold = if self.repeating.is_empty() { u64::MAX } else { 0 };
        for entry in &self.entries {
            match entry.trigger {
                Trigger::Alarm { period, multiple } => {
                    self.next_alarm = self.next_alarm.min(period * multiple);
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
            if !intervention.alarm.as_ref().is_some_and(|alarm| alarm.timing(&self.constants).1) {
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
                entry.due = None;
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
            let has_fired = entry.history.last.is_some_and(|last| last.0 == self.instant);
            if entry.trigger == Trigger::Never || has_fired {
                continue;
            }
            if entry.trigger != Trigger::Inputs {
                state.values.refresh_all(&state.graph.matches);
            }
            if state.evaluate_folded(&entry.condition) != 0.0 {
                let (events, firings) = entry.history.without_event;
                let firings = if events == state.events() { firings + 1 } else { 1 };
                entry.history.without_event = (state.events(), firings);
                entry.history.last = Some((self.instant, state.time()));
                return Some(index);
            }
        }
        None
    }

    /// Records that an intervention's effects are done, and whether it repeats.
    pub fn after_firing(&mut self, state: &State, index: u32, repeats: bool) {
        let entry = &mut self.entries[index as usize];
        (entry.due, entry.history.written_after) = (None, None);
        if !repeats {
            entry.trigger = Trigger::Never;
        } else if entry.trigger == Trigger::Inputs {
            self.repeating.push(index);
        }
        self.update_thresholds(state);
    }

    /// Marks the tests of the time, for the last step. Nothing is marked if no intervention is left
    /// that could write something in it.
    pub fn at_limit(&self, state: &mut State) {
        let writes = |(entry, intervention): (&Entry, &Intervention)| {
            entry.is_waiting_for_condition()
                && intervention.effects.iter().any(|effect| !effect.kind.changes_model())
        };
        if self.entries.iter().zip(&state.model.interventions).any(writes) {
            let tests = (0..).zip(&self.entries).filter(|(_, entry)| entry.tests_time);
            tests.for_each(|(index, _)| state.stale.conditions.push(index));
        }
    }

    /// Whether the condition of an intervention without an alarm holds now, and whether it does
    /// directly afterwards. The variables must be up to date.
    pub fn holds_at_limit(&mut self, state: &State, index: u32) -> [bool; 2] {
        let entry = &self.entries[index as usize];
        [state.time(), directly_after(state.time())].map(|time| {
            entry.is_waiting_for_condition() && self.course.holds_at(state, &entry.condition, time)
        })
    }

    /// Records that an intervention has written its output in the last step.
    pub fn after_early_firing(&mut self, state: &State, index: u32) {
        self.entries[index as usize].history.written_after = Some(draws(state));
    }

    /// Whether an intervention has already written the output of its present firing.
    pub fn has_written(&self, state: &State, index: u32) -> bool {
        self.entries[index as usize].history.written_after == Some(draws(state))
    }
}

impl Entry {
    fn is_waiting_for_condition(&self) -> bool {
        !matches!(self.trigger, Trigger::Alarm { .. } | Trigger::Never)
    }
}

/// The number of events, null or not.
fn draws(state: &State) -> u64 {
    state.events() + state.null_events()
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
