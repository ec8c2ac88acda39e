//! What others may read of a state.

use std::sync::Arc;

use bindery_base::expr::Expr;
use bindery_rules::{
    AgentType, Formula, Leaf, Model, PatternId, RuleId, SiteId, SiteType, StateId,
};

use super::activities::embeddings;
use super::{AgentId, Input, State};
use crate::program::case::Draw;

impl State {
    /// The model, with the rules and patterns that typed interventions have added.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    /// The time of the latest event, alarm or limit.
    pub fn time(&self) -> f64 {
        self.values.clock.time
    }

    /// The number of rule firings so far.
    pub fn events(&self) -> u64 {
        self.values.clock.events
    }

    /// The number of draws that clashed, were at the wrong distance or failed a check.
    pub fn null_events(&self) -> u64 {
        self.values.clock.null_events
    }

    /// The amount of each token.
    pub fn tokens(&self) -> &[f64] {
        &self.values.tokens
    }

    /// The number of agents in the mixture.
    pub fn agent_count(&self) -> u64 {
        self.graph.mixture.agent_count
    }

    /// All agents, in the order of their identifiers.
    pub fn agents(&self) -> impl Iterator<Item = AgentId> {
        self.graph.mixture.agents(&self.program.layout)
    }

    /// Starts to number the agents in the order of their creation, which costs time and memory.
    /// Those that exist already come first.
    pub fn number_agents(&mut self) {
        self.graph.mixture.start_numbering(&self.program.layout);
    }

    /// The number of an agent in snapshots and traces, once [`Self::number_agents`] has been called.
    #[inline]
    pub fn agent_number(&self, agent: AgentId) -> u32 {
        self.graph.mixture.number(agent)
    }

    /// The type of an agent.
    pub fn agent_type(&self, agent: AgentId) -> AgentType {
        self.graph.mixture.kind(agent)
    }

    /// The other end of the bond on a site.
    pub fn link(&self, agent: AgentId, site: SiteId) -> Option<(AgentId, SiteId)> {
        let site = SiteType { agent: self.agent_type(agent), site };
        let (partner, there) =
            self.graph.link_of(&self.program, &self.model.signatures, agent, site)?;
        Some((partner, there.site))
    }

    /// The internal state of a site, if it has states.
    pub fn site_state(&self, agent: AgentId, site: SiteId) -> Option<StateId> {
        let site = SiteType { agent: self.agent_type(agent), site };
        (!self.model.signatures[site].states.is_empty()).then(|| StateId(self.field(agent, site)))
    }

    /// The value of a site, if it is a counter.
    pub fn counter(&self, agent: AgentId, site: SiteId) -> Option<i32> {
        let site = SiteType { agent: self.agent_type(agent), site };
        Some(self.model.signatures[site].counter?.min + self.field(agent, site) as i32)
    }

    fn field(&self, agent: AgentId, site: SiteType) -> u32 {
        let field = self.program.layout.site(site).value;
        field.decode(self.graph.mixture.word(agent, field.word))
    }

    /// A label that the agents of one complex share. Only models that need it keep it.
    pub fn complex(&self, agent: AgentId) -> Option<u32> {
        self.graph.complex_of(agent).map(|complex| complex.0)
    }

    /// The value of [`Leaf::Count`] for a pattern.
    pub fn count(&self, pattern: PatternId) -> f64 {
        match self.values.fold_leaf(&self.program, Leaf::Count(pattern), &[]) {
            Expr::Leaf(Input::Tally(tally)) => self.count_tallies()[tally as usize],
            count => self.evaluate_folded(&count),
        }
    }

    /// The rate at which a kinetic rule is tried, which includes the tries that will be null events.
    pub fn activity(&self, rule: RuleId) -> f64 {
        self.program.classes_of_rule[rule.at()].clone().fold(0.0, |sum, index| {
            let class = self.program.classes[index];
            let count = embeddings(&self.program.cases[class.case.at()], class.scope, &self.graph);
            if self.activities.is_active(index) {
                sum + self.activities.rates[index] * count
            } else {
                sum
            }
        })
    }

    /// Like [`Self::activity`], with the rate worked out afresh. The variables must be up to date.
    /// Under exact time the simulator itself only holds an upper bound.
    pub(crate) fn present_activity(&self, rule: RuleId) -> f64 {
        self.program.classes_of_rule[rule.at()].clone().fold(0.0, |sum, index| {
            let class = self.program.classes[index];
            let count = embeddings(&self.program.cases[class.case.at()], class.scope, &self.graph);
            let rate = || match class.draw {
                Draw::Local => self.activities.rates[index],
                _ => self.evaluate_folded(&self.activities.formulas[index]).max(0.0),
            };
            if count > 0.0 { sum + rate() * count } else { sum }
        })
    }

    /// The rate that an `$UPDATE` of its name has given to a kinetic rule.
    pub fn given_rate(&self, rule: RuleId) -> Option<f64> {
        self.activities.given[rule.at()]
    }

    /// How often a kinetic rule has fired.
    pub fn firings(&self, rule: RuleId) -> u64 {
        self.firings[rule.at()]
    }

    /// The value now of a formula of the model. There is none if it reads a counter or a local count.
    pub fn evaluate(&mut self, formula: &Formula) -> Option<f64> {
        if formula.value.any_leaf(|leaf| matches!(leaf, Leaf::Counter(_) | Leaf::Local(_))) {
            return None;
        }
        self.recount();
        self.values.refresh_all(&self.graph.matches);
        Some(self.evaluate_folded(&self.fold(formula)))
    }
}
