//! When interventions will act while no rule can fire, so that only the time changes.

use super::{Schedule, Trigger};
use crate::state::{FirstTime, State};

/// How often a repeating intervention may change the model without an event following, before a run
/// with no time limit gives up on it.
const MAX_FIRINGS_WITHOUT_EVENT: u64 = 1000;

/// The most searches for a multiple of an alarm's period at which its condition holds.
const MAX_ALARM_SEARCHES: u32 = 1000;

/// The next time that formulas can be relied on to tell from this one, whatever they round.
pub fn directly_after(time: f64) -> f64 {
    time + (1e-12 * time.abs()).max(f64::MIN_POSITIVE)
}

/// What the tests of the time will do if nothing else happens.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// The time at which the first is due, or infinity.
    pub next_test: f64,
    /// The index of that intervention, if there is one.
    pub first: Option<usize>,
    /// The time at which the first that changes the model is due, or infinity.
    pub next_change: f64,
}

impl Schedule {
    /// Forgets when interventions are due, because the state has changed.
    pub fn forget_due_times(&mut self, state: &mut State) {
        if !self.entries.is_empty() {
            state.values.refresh_all(&state.graph.matches);
        }
        self.entries.iter_mut().for_each(|entry| entry.due = None);
    }

    /// The first time at which an alarm may change the model, or infinity.
    pub fn next_change_by_alarm(&mut self, state: &State) -> f64 {
        let mut first = f64::INFINITY;
        for (index, intervention) in state.model.interventions.iter().enumerate() {
            if intervention.alarm.is_some() && intervention.changes_model() {
                first = first.min(earliest(self.due(state, index)));
            }
        }
        first
    }

    /// When the tests of the time are due.
    pub fn outlook(&mut self, state: &State) -> Outlook {
        let mut outlook =
            Outlook { next_test: f64::INFINITY, first: None, next_change: f64::INFINITY };
        for (index, intervention) in state.model.interventions.iter().enumerate() {
            if !self.entries[index].tests_time {
                continue;
            }
            let due = self.due(state, index);
            if earliest(due) < outlook.next_test {
                (outlook.next_test, outlook.first) = (earliest(due), Some(index));
            }
            if let FirstTime::At(time) = due
                && time < outlook.next_change
                && intervention.changes_model()
            {
                outlook.next_change = time;
            }
        }
        outlook
    }

    /// Whether a run with no time limit has a reason to let the time go on. An intervention that
    /// repeats and only writes is none, since it could do so for ever.
    pub fn is_worth_waiting(&mut self, state: &State) -> bool {
        state.model.interventions.iter().enumerate().any(|(index, intervention)| {
            let (events, firings) = self.entries[index].history.without_event;
            let may_resume = intervention.changes_model()
                && (events != state.events() || firings < MAX_FIRINGS_WITHOUT_EVENT);
            (intervention.is_one_shot() || intervention.stops() || may_resume)
                && matches!(self.due(state, index), FirstTime::At(_))
        })
    }

    /// Marks the tests of the time that are due now. Returns those for which the search has ended
    /// here without a result. They are not looked at again until the state changes.
    pub fn at_due_time(&mut self, state: &mut State) -> Vec<usize> {
        state.values.refresh_all(&state.graph.matches);
        let mut abandoned = Vec::new();
        for (index, entry) in self.entries.iter_mut().enumerate().filter(|it| it.1.tests_time) {
            match entry.due {
                Some(FirstTime::At(time)) if time <= state.time() => {
                    entry.due = None;
                    state.stale.conditions.push(index as u32);
                }
                Some(FirstTime::NotBefore(time)) if time <= state.time() => {
                    entry.due = Some(FirstTime::Never);
                    abandoned.push(index);
                }
                _ => {}
            }
        }
        abandoned
    }

    fn due(&mut self, state: &State, index: usize) -> FirstTime {
        let entry = &self.entries[index];
        let due = match (entry.due, entry.trigger) {
            (Some(due), _) => due,
            (_, Trigger::Alarm { period, multiple }) => {
                self.next_successful_alarm(state, index, period, multiple)
            }
            (_, Trigger::AfterTime(time)) if state.time() <= time && time < f64::MAX => {
                FirstTime::At(time.next_up())
            }
            (_, Trigger::Inputs) if entry.tests_time => self.next_turn_to_true(state, index),
            _ => FirstTime::Never,
        };
        *self.entries[index].due.insert(due)
    }

    /// A condition that holds now has been tried, so it must fail before it counts again. That
    /// keeps an intervention that repeats from acting at every instant.
    fn next_turn_to_true(&mut self, state: &State, index: usize) -> FirstTime {
        let entry = &self.entries[index];
        let now = state.time();
        let start = entry.history.last.map_or(now, |(_, time)| directly_after(time).max(now));
        match self.course.first_time(state, &entry.condition, false, start) {
            FirstTime::At(fails) => self.course.first_time(state, &entry.condition, true, fails),
            other => other,
        }
    }

    fn next_successful_alarm(
        &mut self,
        state: &State,
        index: usize,
        period: f64,
        mut multiple: f64,
    ) -> FirstTime {
        let condition = &self.entries[index].condition;
        for _ in 0..MAX_ALARM_SEARCHES {
            let alarm = period * multiple;
            if alarm.is_finite() && self.course.holds_at(state, condition, alarm) {
                return FirstTime::At(alarm);
            }
            match self.course.first_time(state, condition, true, alarm) {
                FirstTime::At(time) => multiple = (time / period).floor().max(multiple + 1.0),
                other => return other,
            }
        }
        FirstTime::NotBefore(period * multiple)
    }
}

/// The time before which an intervention is certain not to act.
fn earliest(due: FirstTime) -> f64 {
    match due {
        FirstTime::At(time) | FirstTime::NotBefore(time) => time,
        FirstTime::Never => f64::INFINITY,
    }
}
