//! The passing of time: waits, alarms, limits and events.

use bindery_base::driver::{Goal, Halt};
use bindery_base::run::Output;
use bindery_base::sampler::rounding;
use bindery_base::thinning::{Step, Window};
use bindery_rules::limits::max_events_at_one_instant;
use bindery_rules::{Notation, RuleId};

use super::{Outcome, Simulation, Stage};
use crate::observer::Application;
use crate::program::Program;
use crate::state::Failure;

impl Simulation {
    /// Once the interventions of an instant are done, halts for a row by events and then for the
    /// pause condition.
    pub(super) fn conclude_instant(&mut self, goal: &Goal) -> Option<Halt> {
        if self.state.events() >= goal.row_event {
            return Some(Halt::Row { until: self.state.time() });
        }
        self.stage = Stage::Waiting;
        let (_, condition) = self.pause.as_ref()?;
        if self.state.evaluate_folded(condition) == 0.0 {
            return None;
        }
        self.pause = None;
        Some(Halt::Paused)
    }

    /// Moves on to whichever comes first: a row, an alarm, a test of the time in a deadlock, the
    /// limit or an event.
    pub(super) fn wait(&mut self, program: &Program, goal: &Goal, output: &mut Output) -> Outcome {
        let (now, time_limit) = (self.state.time(), goal.time_limit);
        let has_ended = self.state.events() >= goal.event_limit;
        let next = match self.pending {
            _ if has_ended => Step { time: now, is_candidate: false },
            Some(pending) => pending,
            None => return self.draw(program, goal, output),
        };
        let (mut alarm, mut test) = (self.schedule.next_alarm, f64::INFINITY);
        if self.deadlock.is_some() && !has_ended {
            (alarm, test) = self.plan_deadlock(goal, output);
            if !self.tasks.is_empty() {
                return Ok(None);
            }
        }
        let until = next.time.min(alarm).min(test).min(time_limit).max(now);
        let is_endless = until.is_infinite();
        let until = if is_endless { now } else { until };
        // A row that misses an alarm only by rounding, as 3 × 0.1 misses 0.3, comes before it.
        let rows_until = until + rounding(until);
        if goal.row_time.is_finite() && goal.row_time <= rows_until {
            return Ok(Some(Halt::Row { until: rows_until }));
        }
        if has_ended {
            return Ok(Some(Halt::Limit));
        }
        let end = time_limit + rounding(time_limit);
        let is_alarm = alarm.is_finite() && alarm <= next.time.min(test + rounding(test)).min(end);
        if is_alarm || (test.is_finite() && test <= time_limit) {
            self.move_clock(if is_alarm { alarm } else { test }.max(now));
            if is_alarm {
                self.schedule.at_alarm(&mut self.state);
            }
            if self.deadlock.is_some() {
                self.try_due_tests(output);
            }
            self.stage = Stage::Concluding;
        } else if next.time > time_limit || is_endless || now >= time_limit {
            self.state.values.clock.time = until;
            if !is_endless && now <= end && self.begin_last_step(until) {
                return Ok(None);
            }
            return Ok(Some(if self.deadlock.is_some() { Halt::Deadlock } else { Halt::Limit }));
        } else {
            self.pending = None;
            self.begin_instant(next.time);
            if next.is_candidate {
                self.stage = Stage::Firing;
            } else {
                self.state.refresh()?;
            }
        }
        Ok(None)
    }

    /// Moves the time on, without marking the formulas that read it as stale.
    #[inline(always)]
    fn move_clock(&mut self, time: f64) {
        if time > self.state.time() {
            self.instant_events = (0, self.state.agent_count());
        }
        self.state.values.clock.time = time;
        self.schedule.instant += 1;
        self.work.spend(1);
    }

    /// Moves the time on to an event or the end of a window, and marks what reads it as stale.
    #[inline(always)]
    fn begin_instant(&mut self, time: f64) {
        self.move_clock(time);
        self.state.set_time(time);
        self.schedule.test_time(&mut self.state);
    }

    /// Draws the time of the next event, and runs the inner loop if nothing else is due.
    fn draw(&mut self, program: &Program, goal: &Goal, output: &mut Output) -> Outcome {
        self.state.refresh()?;
        let window = self.state.open_window()?;
        let mut time = self.state.time() + self.state.draw_wait(program);
        if self.pause.is_none() && self.state.can_use_inner_loop() {
            match self.run_events(program, goal, time, output)? {
                Some(later) => time = later,
                None => return Ok(None),
            }
        }
        if time.is_infinite() && (window.end.is_infinite() || self.state.stays_idle()) {
            self.deadlock = self.find_deadlock(goal, output);
        }
        let window = if self.deadlock.is_some() { Window::ENDLESS } else { window };
        self.pending = Some(window.next_step(time));
        Ok(None)
    }

    /// The inner loop. It has the same result as taking steps, and runs for as long as those would
    /// only fire rules. If it ends with an event drawn but not fired, it returns that event's time.
    #[inline(never)]
    fn run_events(
        &mut self,
        program: &Program,
        goal: &Goal,
        mut time: f64,
        output: &mut Output,
    ) -> Result<Option<f64>, Failure> {
        let horizon = goal
            .row_time
            .min(goal.time_limit)
            .min(self.schedule.next_alarm)
            .min(self.schedule.time_threshold);
        let horizon = if horizon.is_finite() { horizon - 2.0 * rounding(horizon) } else { horizon };
        let last_event = goal.events().min(self.schedule.event_threshold);
        while time < horizon {
            self.begin_instant(time);
            if !self.state.stale.conditions.is_empty() || !self.state.stale.variables.is_empty() {
                self.stage = Stage::Firing;
                return Ok(None);
            }
            let has_fired = self.event(program, output)?;
            if self.work.is_spent()
                || self.state.events() >= last_event
                || !self.state.can_use_inner_loop()
            {
                self.after_event(has_fired);
                return Ok(None);
            }
            time += self.state.draw_wait(program);
        }
        Ok(Some(time))
    }

    /// Carries out the event whose time has come.
    pub(super) fn fire(&mut self, program: &Program, goal: &Goal, output: &mut Output) -> Outcome {
        self.work.spend(1);
        if let Some(rule) = self.state.instant_rule()
            && self.state.model.notation == Notation::Bngl
        {
            let failure = self.state.failure(rule, "has a rate that is infinite or not a number");
            return Err(failure.hint("look for a division by 0, and guard it with `if`"));
        }
        if let Some(rule) = self.state.instant_rule()
            && goal.event_limit == u64::MAX
        {
            self.count_instant_event(
                rule,
                "look for rules of infinite rate that undo each other, or that change nothing",
            )?;
        }
        // An intervention just before the event may have left nothing to happen.
        let has_fired = self.state.has_activity() && self.event(program, output)?;
        self.after_event(has_fired);
        Ok(None)
    }

    fn after_event(&mut self, has_fired: bool) {
        if has_fired {
            self.schedule.after_event(&mut self.state);
        }
        self.stage = Stage::Concluding;
    }

    /// Tries one event, and returns whether a rule fired.
    #[inline(always)]
    fn event(&mut self, program: &Program, output: &mut Output) -> Result<bool, Failure> {
        self.last_event_time = self.state.time();
        let fired = self.state.fire(program)?;
        self.state.refresh()?;
        if let Some(complexes) = &mut self.state.graph.complexes {
            self.work.spend(std::mem::take(&mut complexes.effort) / 16);
        }
        let Some(rule) = fired else { return Ok(false) };
        self.state.firings[rule.at()] += 1;
        if self.is_observed {
            self.report_application(rule, output);
        }
        Ok(true)
    }

    /// Tells `$SPECIES_OF` and the observer that a rule has been applied.
    #[inline(never)]
    pub(super) fn report_application(&mut self, rule: RuleId, output: &mut Output) {
        self.report_species(output);
        if self.is_provisional() {
            return;
        }
        if let Some(observer) = self.observer.as_mut().filter(|observer| observer.is_listening()) {
            let agents = &self.state.agents[..self.state.model.rules[rule.at()].agent_count()];
            let rewrites = &self.state.complex_state.rewrites;
            observer.applied(Application { rule, agents, rewrites }, &self.state, output);
            self.state.journal.clear();
        }
    }

    /// Counts one more application that takes no time, and fails if there have been too many.
    pub(super) fn count_instant_event(&mut self, rule: RuleId, hint: &str) -> Result<(), Failure> {
        let limit = max_events_at_one_instant(self.instant_events.1);
        self.instant_events.0 += 1;
        if self.instant_events.0 <= limit {
            return Ok(());
        }
        Err(self.state.model.endless_instant(rule, self.state.time(), limit).hint(hint))
    }
}
