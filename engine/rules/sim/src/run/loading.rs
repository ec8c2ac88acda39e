//! Building the initial state.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::{Output, RunSettings};
use bindery_rules::Initial;
use bindery_rules::limits::MAX_AGENTS;

use super::effects::Task;
use super::{Outcome, Simulation, Stage};
use crate::state::Failure;

impl Simulation {
    /// Evaluates the initial amounts, and leaves the creation of agents as tasks.
    pub(super) fn plan_loading(&mut self, settings: &RunSettings) -> Result<(), Failure> {
        let scale = settings.rescale()?.unwrap_or(1.0);
        let state = &mut self.state;
        let mut tokens = state.tokens().to_vec();
        let (mut agents, mut words) = (0.0, 0.0);
        let mut last_rule = None;
        for init in &state.model.inits {
            let amount = scale * state.evaluate_folded(&state.fold(&init.amount));
            match init.what {
                Initial::Token(token) => tokens[token.at()] += amount,
                Initial::Agents(_) if amount.is_nan() => {
                    return Err(Diagnostic::error(init.amount.span, "this amount is not a number")
                        .hint("look for 0 / 0"));
                }
                Initial::Agents(rule) => {
                    let copies = state.model.copies(amount);
                    for kind in &state.program.actions[rule.at()].created {
                        agents += copies;
                        words += copies * f64::from(state.program.layout.agents[kind.at()].size);
                    }
                    if agents > MAX_AGENTS as f64 {
                        return Err(state.too_many_agents(rule));
                    }
                    last_rule = Some(rule);
                    self.tasks.push_back(Task::Apply { rule, times: copies, done: 0.0 });
                }
            }
        }
        if let (Some(rule), Err(_)) = (last_rule, state.graph.mixture.reserve(words as usize)) {
            return Err(state.out_of_memory(rule));
        }
        state.values.tokens = tokens;
        self.stage = Stage::Loading(agents);
        Ok(())
    }

    /// Computes the activities of the complete mixture, and marks the first interventions.
    pub(super) fn finish_loading(&mut self, output: &mut Output) -> Outcome {
        self.stage = Stage::Concluding;
        self.instant_events = (0, self.state.agent_count());
        self.state.begin()?;
        self.report_values(output);
        self.schedule.at_start(&mut self.state);
        Ok(None)
    }
}
