//! The passing of time: rows, alarms, deadlocks and the limit.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Goal, Halt, Work};
use bindery_base::run::Output;
use bindery_base::sampler::rounding;
use bindery_network::jump::{Found, Moment};
use bindery_sim::{DEADLOCK_FILE, abandoned_test, deadlock_warning};

use super::run::{Outcome, Simulation, Stage};
use super::schedule::{Entry, Trigger};

/// How often a repeating intervention may change the model without an event following, before a run
/// with no time limit gives up on it.
const MAX_FIRINGS_WITHOUT_EVENT: u64 = 1000;

/// A state in which no rule can fire, and which no alarm will change.
#[derive(Clone, Copy)]
pub struct Deadlock {
    /// The time at which it began.
    time: f64,
    is_reported: bool,
    /// The time at which the first test of the time is due.
    pub next_test: f64,
}

impl Simulation {
    /// The time of the earliest alarm.
    pub fn next_alarm(&self) -> f64 {
        self.kinetics.entries.iter().map(Entry::next_alarm).fold(f64::INFINITY, f64::min)
    }

    /// Moves on to whichever comes first: a row, an alarm, a test of the time in a deadlock, the
    /// limit or the end of a step.
    pub fn wait(&mut self, goal: &Goal, work: &mut Work, output: &mut Output) -> Outcome {
        let (now, mut alarm, mut test) = (self.time, self.next_alarm(), f64::INFINITY);
        let has_ended = self.chain.events() >= goal.event_limit;
        let next = if has_ended || alarm <= now {
            now
        } else {
            self.chain.plan(&mut self.kinetics, alarm)?
        };
        if next.is_infinite() {
            (alarm, test) = self.plan_deadlock(goal, work, output);
        } else if !has_ended && self.run_quietly(goal, next, alarm, work)? {
            return Ok(None);
        }
        let until = next.min(alarm).min(test).min(goal.time_limit).max(now);
        let is_endless = until.is_infinite();
        let until = if is_endless { now } else { until };
        // A row that misses an alarm only by rounding, as 3 × 0.1 misses 0.3, comes before it.
        let mut rows_until = until + rounding(until);
        let has_row = goal.row_time.is_finite() && goal.row_time <= rows_until;
        let end = goal.time_limit + rounding(goal.time_limit);
        let is_leaping = self.chain.is_leaping() && !has_ended;
        if is_leaping && (has_row || next > end || self.chain.events_after_step() > goal.events()) {
            self.chain.show(until.min(goal.row_time), goal.events());
            self.time = self.time.max(self.chain.present().time);
            if self.chain.events() >= goal.events() {
                self.stage = Stage::Concluding;
                return Ok(None);
            }
            rows_until = goal.row_time;
        }
        if has_row {
            return Ok(Some(Halt::Row { until: rows_until }));
        }
        if has_ended {
            return Ok(Some(Halt::Limit));
        }
        let is_alarm =
            !is_leaping && alarm.is_finite() && alarm <= next.min(test + rounding(test)).min(end);
        if is_leaping && next <= end {
            self.begin_instant(next);
            self.stage = Stage::Firing;
        } else if is_alarm || (test.is_finite() && test <= goal.time_limit) {
            self.begin_instant(if is_alarm { alarm } else { test });
            let (time, instant) = (self.time, self.instant);
            self.kinetics.entries.iter_mut().for_each(|entry| entry.ring(time, instant));
            if self.deadlock.is_some() {
                self.mark_due_tests(output);
            }
            self.try_interventions(|entry| entry.due_at == Some(instant));
            self.stage = Stage::Concluding;
            work.spend(1);
        } else if next > goal.time_limit || is_endless || now >= goal.time_limit {
            self.time = until;
            if !is_endless && now <= end && self.begin_last_step() {
                return Ok(None);
            }
            return Ok(Some(if self.deadlock.is_some() { Halt::Deadlock } else { Halt::Limit }));
        } else {
            self.begin_instant(next);
            self.stage = Stage::Firing;
            self.try_interventions(|entry| entry.tests_time);
        }
        Ok(None)
    }

    /// Marks the tests of the time that are due now. One whose search has ended here without a result
    /// is not looked at again until the model changes.
    fn mark_due_tests(&mut self, output: &mut Output) {
        let entries = self.kinetics.entries.iter_mut().zip(&self.kinetics.model.interventions);
        for (entry, intervention) in entries.filter(|it| it.0.tests_time) {
            match entry.due {
                Some(Found::At(time)) if time <= self.time => {
                    (entry.due, entry.due_at) = (None, Some(self.instant));
                }
                Some(Found::NotBefore(time)) if time <= self.time => {
                    entry.due = Some(Found::Never);
                    output.warnings.push(abandoned_test(intervention, self.time));
                }
                _ => {}
            }
        }
    }

    /// Takes exact events for as long as nothing else can be due, and returns whether there were any.
    /// The first is planned for the time `next`.
    fn run_quietly(
        &mut self,
        goal: &Goal,
        next: f64,
        alarm: f64,
        work: &mut Work,
    ) -> Result<bool, Diagnostic> {
        let horizon = goal.row_time.min(goal.time_limit).min(alarm);
        let mut until =
            if horizon.is_finite() { horizon - 2.0 * rounding(horizon) } else { horizon };
        let (before, mut last_event) = (self.chain.events(), goal.events());
        for entry in &self.kinetics.entries {
            match entry.trigger {
                Trigger::Time => until = until.min(entry.quiet_until),
                // The event after which the condition may hold is taken as a step of its own.
                Trigger::Events => last_event = last_event.min((entry.quiet_until - 1.0) as u64),
                Trigger::State => return Ok(false),
                Trigger::Alarm { .. } | Trigger::Never => {}
            }
        }
        if next >= until
            || before >= last_event
            || self.chain.is_leaping()
            || self.chain.planned_instant().is_some()
        {
            return Ok(false);
        }
        let started = self.chain.present().time;
        self.first_reaction = self.chain.planned_transition();
        let result = self.chain.run(&mut self.kinetics, until, last_event, work);
        let time = self.chain.present().time;
        let has_moved = time > started || self.chain.events() > before;
        if has_moved {
            self.begin_instant(time);
            self.stage = Stage::Concluding;
        }
        result.map(|()| has_moved)
    }

    /// The times of the next alarm and the next test of the time while no rule can fire. Both are
    /// infinite if the run is to end here. As in KaSim, the tests wait for an alarm that will change
    /// the model. A deadlock is reported if nothing ends it within the limit.
    fn plan_deadlock(&mut self, goal: &Goal, work: &mut Work, output: &mut Output) -> (f64, f64) {
        let (at, events) =
            (Moment { time: self.time, ..self.chain.present() }, self.chain.events());
        let (mut next_test, mut next_change) = (f64::INFINITY, f64::INFINITY);
        let (mut is_alarm_pending, mut is_worth_waiting) = (false, false);
        let kinetics = &mut self.kinetics;
        for (entry, intervention) in kinetics.entries.iter_mut().zip(&kinetics.model.interventions)
        {
            let due = entry.due.unwrap_or_else(|| {
                work.spend(100);
                entry.find_due(&mut kinetics.values, at)
            });
            entry.due = Some(due);
            let changes = intervention.changes_model();
            if entry.tests_time {
                next_test = next_test.min(due.earliest());
            } else {
                is_alarm_pending |= changes && due != Found::Never;
            }
            if let Found::At(time) = due {
                let (since, firings) = entry.without_event;
                let may_resume =
                    changes && (since != events || firings < MAX_FIRINGS_WITHOUT_EVENT);
                is_worth_waiting |=
                    intervention.is_one_shot() || intervention.stops() || may_resume;
                next_change = if changes { next_change.min(time) } else { next_change };
            }
        }
        if is_alarm_pending {
            return (self.next_alarm(), f64::INFINITY);
        }
        let goes_on = goal.time_limit.is_finite() || is_worth_waiting;
        let may_resume = goes_on && next_change.is_finite() && next_change <= goal.time_limit;
        let deadlock = self.deadlock.get_or_insert(Deadlock {
            time: self.time,
            is_reported: false,
            next_test,
        });
        deadlock.next_test = next_test;
        if !may_resume && !std::mem::replace(&mut deadlock.is_reported, true) {
            let is_held = !self.follows_time && self.kinetics.may_rise(at);
            output.warnings.push(deadlock_warning(deadlock.time, events, is_held));
            if self.kinetics.model.settings.dump_if_deadlocked {
                let amounts = self.now().amounts.to_vec();
                self.write_snapshot(DEADLOCK_FILE.into(), &amounts, output);
            }
        }
        if goes_on { (self.next_alarm(), next_test) } else { (f64::INFINITY, f64::INFINITY) }
    }
}
