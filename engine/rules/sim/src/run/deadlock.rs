//! The time during which no rule can fire.
//!
//! KaSim ends a run there, unless an alarm is pending that changes the model. Here the time goes on.
//! Alarms act when they are due, and a test of the time at the first instant at which it holds.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Goal;
use bindery_base::number::significant;
use bindery_base::run::Output;
use bindery_rules::Intervention;

use super::Simulation;

/// The file for the mixture in which no rule can fire.
pub const DEADLOCK_FILE: &str = "deadlock.ka";

/// A state in which no rule can fire, and which no alarm will change.
#[derive(Clone, Copy)]
pub struct Deadlock {
    /// The time at which it began.
    time: f64,
    is_reported: bool,
    /// The time at which the first test of the time is due, as far as it is known.
    pub next_test: f64,
}

impl Simulation {
    /// Decides whether a lasting lack of activity is a deadlock. If an alarm will change the model
    /// it is not, and as in KaSim the tests of the time wait for that alarm.
    pub(super) fn find_deadlock(&mut self, goal: &Goal, output: &mut Output) -> Option<Deadlock> {
        self.schedule.forget_due_times(&mut self.state);
        let alarm = self.schedule.next_change_by_alarm(&self.state);
        if alarm.is_infinite() {
            let time = self.state.time();
            return Some(Deadlock { time, is_reported: false, next_test: f64::INFINITY });
        }
        if !self.has_delayed_test {
            let outlook = self.schedule.outlook(&self.state);
            let is_delayed = outlook.next_test < alarm.min(goal.time_limit);
            if let Some(index) = outlook.first.filter(|_| is_delayed) {
                self.has_delayed_test = true;
                output.warnings.push(self.delayed_test(index, outlook.next_test, alarm));
            }
        }
        None
    }

    fn delayed_test(&self, index: usize, due: f64, alarm: f64) -> Diagnostic {
        let [due, alarm] = [due, alarm].map(time_text);
        let message = format!(
            "this holds from time {due}, but no rule can fire, so as in KaSim it waits for the alarm at time {alarm}"
        );
        Diagnostic::warning(self.state.model.interventions[index].condition.span, message)
            .hint(format!("to act at that time, write `alarm {due}`"))
    }

    /// The times of the next alarm and the next test of the time in a deadlock. Both are infinite
    /// if the run is to end here. The deadlock is reported if nothing ends it within the limit.
    pub(super) fn plan_deadlock(&mut self, goal: &Goal, output: &mut Output) -> (f64, f64) {
        let outlook = self.schedule.outlook(&self.state);
        let goes_on = goal.time_limit.is_finite() || self.schedule.is_worth_waiting(&self.state);
        let may_resume =
            goes_on && outlook.next_change.is_finite() && outlook.next_change <= goal.time_limit;
        if let Some(deadlock) = &mut self.deadlock {
            deadlock.next_test = outlook.next_test;
            if !may_resume && !std::mem::replace(&mut deadlock.is_reported, true) {
                let time = deadlock.time;
                self.report_deadlock(time, output);
            }
        }
        if goes_on {
            (self.schedule.next_alarm, outlook.next_test)
        } else {
            (f64::INFINITY, f64::INFINITY)
        }
    }

    fn report_deadlock(&mut self, time: f64, output: &mut Output) {
        let is_held = self.state.is_idle_by_held_rate();
        output.warnings.push(deadlock_warning(time, self.state.events(), is_held));
        if self.state.model.settings.dump_if_deadlocked {
            self.begin_snapshot(DEADLOCK_FILE.into(), false);
        }
    }

    /// Marks the tests of the time that are due now.
    pub(super) fn try_due_tests(&mut self, output: &mut Output) {
        for index in self.schedule.at_due_time(&mut self.state) {
            let intervention = &self.state.model.interventions[index];
            output.warnings.push(abandoned_test(intervention, self.state.time()));
        }
    }

    /// Says, once in a run, that an intervention acts after a deadlock.
    pub(super) fn note_action_in_deadlock(&mut self, index: u32, output: &mut Output) {
        if let Some(deadlock) = self.deadlock
            && !std::mem::replace(&mut self.has_passed_deadlock, true)
        {
            let [now, start] = [self.state.time(), deadlock.time].map(time_text);
            let message = format!(
                "this acts at time {now}, but KaSim would have ended the run at the deadlock at time {start}"
            );
            let span = self.state.model.interventions[index as usize].span;
            output.warnings.push(Diagnostic::note(span, message));
        }
    }

    /// Whether an intervention has acted after a deadlock.
    pub fn has_passed_deadlock(&self) -> bool {
        self.has_passed_deadlock
    }
}

/// The warning for a deadlock. `is_held` says that a rate would rise if it were not held.
pub fn deadlock_warning(time: f64, events: u64, is_held: bool) -> Diagnostic {
    let time = time_text(time);
    let message = format!("deadlock: no rule can fire after time {time} and {events} events");
    let warning = Diagnostic::warning(None, message);
    match is_held {
        true => warning.hint("a rate that reads the time is held at 0; `--exact-time` follows it"),
        false => warning,
    }
}

/// The warning for a test of the time that has been searched up to `time` without a result.
pub fn abandoned_test(intervention: &Intervention, time: f64) -> Diagnostic {
    let time = time_text(time);
    let message = format!(
        "no rule can fire, and whether this holds at some time after {time} could not be worked out"
    );
    Diagnostic::warning(intervention.condition.span, message)
        .hint("it is not tried again until the model changes; give it an `alarm`")
}

/// The first instant after 0 is written as 0.
fn time_text(time: f64) -> String {
    significant(if time.is_subnormal() { 0.0 } else { time }, 6)
}
