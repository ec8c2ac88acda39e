//! How many agents a model is certain to have.

use bindery_base::diagnostic::Diagnostic;

use crate::limits::MAX_AGENTS;
use crate::{Formula, Model, Origin, RuleId};

impl Model {
    /// The number of agents that an amount adds, or 0 if that is not known before the run.
    pub fn added_agents(
        &self,
        constants: &[Option<f64>],
        amount: &Formula,
        rule: RuleId,
        scale: f64,
    ) -> f64 {
        let rule = &self.rules[rule.at()];
        if !rule.left.agents.is_empty() || rule.created.is_empty() {
            return 0.0;
        }
        (scale * amount.constant(constants).unwrap_or(0.0)).max(0.0).ceil()
            * rule.created.len() as f64
    }

    /// The error for a model that is certain to have more agents than the method `stochastic` can hold,
    /// given [`Model::constants`] and the factor of its initial amounts.
    pub fn too_many_agents(&self, constants: &[Option<f64>], scale: f64) -> Option<Diagnostic> {
        let mut initial = 0.0;
        let (amount, _) = self.whole_amounts().find(|&(amount, rule)| {
            let agents = if self.rules[rule.at()].origin == Origin::Init {
                initial += self.added_agents(constants, amount, rule, scale);
                initial
            } else {
                self.added_agents(constants, amount, rule, 1.0)
            };
            agents > MAX_AGENTS as f64
        })?;
        let message = format!(
            "this takes the mixture past the limit of {MAX_AGENTS} agents of the method `stochastic`"
        );
        let hint = "the methods `leap`, `network` and `ode` can run it if it has finitely many species; \
                or divide the amounts by a factor and multiply the binding rates by it";
        Some(Diagnostic::error(amount.span, message).hint(hint))
    }
}
