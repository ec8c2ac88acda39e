//! Interventions and pause conditions that are typed into a paused run.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::run::{Output, Progress};
use bindery_rules::{Effect, EffectKind, Formula, Model};

use super::effects::Task;
use super::{Simulation, Stage};

/// What is needed to repeat a typed intervention from the model's text.
#[derive(Clone, Debug, PartialEq)]
pub struct TypedIntervention {
    /// Where the run was when it was typed.
    pub at: Progress,
    /// It came while the run was waiting for an event, not straight after one.
    pub is_between_events: bool,
    /// It came while no rule could fire.
    pub is_in_deadlock: bool,
    /// The text of each effect.
    pub effects: Vec<String>,
}

/// A language's checker for typed text. It adds the rules and patterns that the text needs to the
/// model.
pub type CheckTyped<T> = fn(&mut Model, &str) -> Result<T, Diagnostic>;

/// Typed effects that need no more work than this are done at once.
const IMMEDIATE_WORK: u64 = 200_000;

impl Simulation {
    /// Applies the effects that `check` reads from `text`. What takes long goes on in the next
    /// slices.
    pub fn intervene(
        &mut self,
        text: &str,
        check: CheckTyped<Vec<Effect>>,
        output: &mut Output,
    ) -> Result<(), Diagnostic> {
        if let Stage::Loading(_) = self.stage {
            return Err(Diagnostic::error(None, "the initial mixture is still being built"));
        }
        let mut model = Model::clone(&self.state.model);
        let effects = check(&mut model, text)?;
        self.switch_model(model, &effects);
        let repeated = effects
            .iter()
            .filter(|effect| !matches!(effect.kind, EffectKind::Run(_) | EffectKind::Stop(_)));
        self.typed.push(TypedIntervention {
            at: self.progress(),
            is_between_events: self.is_between_events(),
            is_in_deadlock: self.deadlock.is_some(),
            effects: repeated.map(|effect| text[effect.span.range()].to_owned()).collect(),
        });
        self.tasks.extend(effects.into_iter().map(|effect| Task::Typed(Box::new(effect))));
        self.work = Work::new(IMMEDIATE_WORK);
        let (model, program) = (self.state.model.clone(), self.state.program.clone());
        while !self.work.is_spent() && !matches!(self.tasks.front(), None | Some(Task::Stop)) {
            if let Some(Err(failure)) =
                self.tasks.pop_front().map(|task| self.perform(&model, &program, task, output))
            {
                self.tasks.clear();
                return Err(failure);
            }
        }
        Ok(())
    }

    /// Pauses after the next event or intervention at which a condition holds.
    pub fn pause_when(
        &mut self,
        condition: &str,
        check: CheckTyped<Formula>,
    ) -> Result<(), Diagnostic> {
        if condition.trim().is_empty() {
            self.pause = None;
            return Ok(());
        }
        let mut model = Model::clone(&self.state.model);
        let condition = check(&mut model, condition)?;
        self.switch_model(model, &[]);
        self.set_pause(Some(condition));
        Ok(())
    }

    /// The interventions that have been typed so far, in order.
    pub fn typed_interventions(&self) -> &[TypedIntervention] {
        &self.typed
    }

    /// Whether the time has moved past that of the last event, to a limit or an alarm.
    pub fn is_between_events(&self) -> bool {
        self.state.time() > self.last_event_time
    }

    /// Sets or clears the pause condition.
    pub(super) fn set_pause(&mut self, condition: Option<Formula>) {
        let state = &mut self.state;
        self.pause = condition.map(|formula| {
            let folded = state.fold(&formula);
            state.readers.follow(&state.values, &folded, None);
            state.mark_read_counts();
            state.values.refresh_all(&state.graph.matches);
            (formula, folded)
        });
    }

    /// Continues the run with a model that has gained rules and patterns.
    fn switch_model(&mut self, model: Model, effects: &[Effect]) {
        self.abandon_last_step();
        let state = &mut self.state;
        Arc::make_mut(&mut state.program).extend(&model, effects.iter().map(|effect| &effect.kind));
        state.model = Arc::new(model);
        state.graph.add_new_components(&state.program);
        self.connect();
    }
}
