//! Checks `%init` lines.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::expression::Counters;
use super::pattern::refuse_edits;
use super::variable::depends_on;
use super::{Check, Checker};
use crate::syntax::tree::{self, Agent, Expression, Fate};
use bindery_rules::{Init, Initial, Leaf, Origin, RuleId};

impl Checker<'_> {
    /// Checks an `%init` and adds it to the model. `counting` marks the variables that count a
    /// pattern.
    pub fn init(
        &mut self,
        amount: &Expression,
        what: &tree::Initial,
        span: Span,
        counting: &[bool],
    ) -> Check<()> {
        let amount = self.formula(amount)?;
        if depends_on(&amount.value, counting, |leaf| matches!(leaf, Leaf::Count(_))) {
            return Err(Diagnostic::error(amount.span, "an initial amount cannot count a pattern")
                .hint("the mixture is still empty here; use a constant, or `%mod: do $ADD ...;`"));
        }
        let targets = match what {
            tree::Initial::Agents(pattern) => {
                vec![Initial::Agents(self.whole_pattern_rule(
                    pattern,
                    Fate::Created,
                    Origin::Init,
                    span,
                )?)]
            }
            tree::Initial::Tokens(names) => names
                .iter()
                .map(|name| self.token(name).map(Initial::Token))
                .collect::<Check<_>>()?,
        };
        self.model.inits.extend(targets.into_iter().map(|what| Init {
            amount: amount.clone(),
            what,
            span,
        }));
        Ok(())
    }

    /// Adds the rule that creates or deletes all agents of a pattern.
    pub fn whole_pattern_rule(
        &mut self,
        pattern: &tree::Pattern,
        fate: Fate,
        origin: Origin,
        span: Span,
    ) -> Check<RuleId> {
        refuse_edits(
            &pattern.agents,
            "these agents are added or removed as they are, without a change",
        )?;
        let agents: Vec<Agent> =
            pattern.agents.iter().map(|agent| Agent { fate, ..agent.clone() }).collect();
        let rule = self.edited_agents(&agents, origin, span, &mut Counters::default())?;
        self.model.rules.push(rule);
        Ok(RuleId::new(self.model.rules.len() - 1))
    }
}
