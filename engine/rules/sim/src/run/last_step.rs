//! The step that passes the time limit. Its event is dropped, but the tests of the time are tried.
//!
//! A run with a higher limit would try them later, just before that event. So that the limit can be
//! raised, the step leaves nothing behind but its output: its changes to the model are undone at its
//! end, and its interventions stay pending.

use bindery_base::run::Output;
use bindery_base::thinning::Step;

use super::Simulation;
use super::deadlock::Deadlock;
use super::effects::Task;
use crate::state::State;

/// A last step that is under way.
#[derive(Default)]
pub struct LastStep {
    /// The interventions that have acted in it.
    acted: Vec<u32>,
    /// One of them had `$STOP`.
    is_stopped: bool,
    /// What to go back to, once an effect has changed the model.
    saved: Option<Box<Saved>>,
}

/// All that an effect can change.
struct Saved {
    state: State,
    pending: Option<Step>,
    deadlock: Option<Deadlock>,
}

impl Simulation {
    /// Begins the last step, unless this limit has had one. Returns whether it did.
    pub(super) fn begin_last_step(&mut self, limit: f64) -> bool {
        if self.passed_limit.replace(limit) == Some(limit) {
            return false;
        }
        self.schedule.at_limit(&mut self.state);
        self.last_step = Some(LastStep::default());
        true
    }

    /// Begins the next intervention of the last step, or else ends the step.
    pub(super) fn continue_last_step(&mut self, output: &mut Output) {
        let Some(step) = &mut self.last_step else { return };
        let state = &mut self.state;
        state.refresh_variables();
        state.values.refresh_all(&state.graph.matches);
        while let Some(index) = state.stale.conditions.pop() {
            let [holds_now, holds_after] = self.schedule.holds_at_limit(state, index);
            // In a deadlock, what holds at the limit has already acted at its first instant.
            let acts = if holds_now { self.deadlock.is_none() } else { holds_after };
            if acts && !step.is_stopped && !step.acted.contains(&index) {
                step.acted.push(index);
                self.acted_at_limit = self.passed_limit;
                return self.begin_intervention(index, output);
            }
        }
        self.end_last_step();
    }

    /// Keeps a copy of the state, if an effect is about to change it in the last step.
    pub(super) fn save_before_change(&mut self) {
        if let Some(step) = &mut self.last_step {
            step.saved.get_or_insert_with(|| {
                Box::new(Saved {
                    state: self.state.clone(),
                    pending: self.pending,
                    deadlock: self.deadlock,
                })
            });
        }
    }

    /// Whether the state has changes that will be undone, and which the observer must not record.
    pub(super) fn is_provisional(&self) -> bool {
        self.last_step.as_ref().is_some_and(|step| step.saved.is_some())
    }

    /// Carries out `$STOP` if this is the last step, and returns whether it is.
    pub(super) fn stop_last_step(&mut self) -> bool {
        let Some(step) = &mut self.last_step else { return false };
        step.is_stopped = true;
        self.tasks.retain(|task| matches!(task, Task::Conclude(_)));
        true
    }

    /// Drops a last step that is under way, so that what the user types is not undone with it. The
    /// step is taken again afterwards.
    pub(super) fn abandon_last_step(&mut self) {
        if self.last_step.is_some() {
            self.tasks.clear();
            self.passed_limit = None;
            self.end_last_step();
        }
    }

    fn end_last_step(&mut self) {
        if let Some(saved) = self.last_step.take().and_then(|step| step.saved) {
            Saved { state: self.state, pending: self.pending, deadlock: self.deadlock } = *saved;
            self.state.graph.reported = (!self.species_reports.is_empty()).then(Vec::new);
        }
        while self.state.stale.conditions.pop().is_some() {}
    }

    /// Whether the run is at its time limit, and an intervention has acted in the last step.
    pub fn has_acted_in_last_step(&self) -> bool {
        self.acted_at_limit == Some(self.state.time())
    }
}
