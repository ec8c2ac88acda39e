//! What can be said of a rule-based model without running it.
//!
//! [`Analysis`] over-approximates the mixtures that the model can reach, whatever its amounts and
//! rates: what it calls impossible never happens, but not all that it allows does. [`Influences`]
//! tells which rules can enable or disable which. All work is bounded.

mod connectivity;
mod explain;
mod influence;
mod invariant;
mod lint;
mod overflow;
mod overlap_index;
mod reach;
mod relax;
pub mod report;
mod shape;

use bindery_rules::{AgentType, Model, Pattern, RuleId, SiteType, StateId};

pub use connectivity::{Connectivity, Polymer};
pub use influence::{Influence, Influences, Sign, Target, can_overlap};
pub use invariant::Invariant;
pub use overflow::overflow_warnings;
use reach::Reach;
use reach::attribute::{Attribute, singleton};
pub use shape::Shapes;

/// How much of the analysis fitted into its limit on work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Full,
    /// Fewer sites were considered together, so fewer things are found impossible.
    Reduced,
    /// Nothing is found impossible.
    None,
}

/// What a model can and cannot reach. Its methods must be given the model that was analysed.
pub struct Analysis {
    reach: Option<Reach>,
    precision: Precision,
}

impl Analysis {
    /// Analyses a model as precisely as the limit on work allows.
    pub fn of(model: &Model) -> Self {
        /// The bits of the sites that are considered together, in each attempt.
        const ATTEMPTS: [(u32, Precision); 3] =
            [(24, Precision::Full), (8, Precision::Reduced), (0, Precision::Reduced)];
        let rules = relax::relaxed_rules(model);
        let attempt = |(bits, precision)| {
            let reach = Reach::explore(&model.signatures, rules.as_deref()?, bits)?;
            Some(Self { reach: Some(reach), precision })
        };
        let fallback = Self { reach: None, precision: Precision::None };
        ATTEMPTS.into_iter().find_map(attempt).unwrap_or(fallback)
    }

    /// How much of the analysis fitted into its limit on work.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// False if the rule certainly never fires.
    pub fn can_fire(&self, rule: RuleId) -> bool {
        self.allows(|reach| reach.fires[rule.at()])
    }

    /// False if no such agent is ever created.
    pub fn can_exist(&self, agent: AgentType) -> bool {
        self.allows(|reach| reach.local_views[agent.at()].exists)
    }

    /// False if these sites are never bound to each other.
    pub fn can_bind(&self, ends: [SiteType; 2]) -> bool {
        self.allows(|reach| reach.bonds.contains(&ends))
    }

    /// False if the site never has this state.
    pub fn can_have_state(&self, site: SiteType, state: StateId) -> bool {
        let values =
            |reach: &Reach| reach.local_views[site.agent.at()].seen(Attribute::value(site.site));
        self.allows(|reach| values(reach) & singleton(state.0) != 0)
    }

    /// False if the pattern certainly never matches.
    pub fn can_match(&self, model: &Model, pattern: &Pattern) -> bool {
        self.allows(|reach| reach.narrow(&model.signatures, pattern).is_some())
    }

    /// The rules that fire by themselves, but never can.
    pub fn dead_rules(&self, model: &Model) -> Vec<RuleId> {
        let rules = (0..model.kinetic_rules().len()).map(RuleId::new);
        rules.filter(|&rule| !self.can_fire(rule)).collect()
    }

    /// The kinds of agent that are never created.
    pub fn dead_agents(&self, model: &Model) -> Vec<AgentType> {
        let agents = model.signatures.types().map(|(agent, _)| agent);
        agents.filter(|&agent| !self.can_exist(agent)).collect()
    }

    /// The bonds of the contact map that can form, each once. The first of some equal sites stands
    /// for all.
    pub fn bonds(&self, model: &Model) -> Vec<[SiteType; 2]> {
        let signatures = &model.signatures;
        signatures.written_bonds(signatures.bonds().into_iter().filter(|&ends| self.can_bind(ends)))
    }

    fn allows(&self, question: impl FnOnce(&Reach) -> bool) -> bool {
        self.reach.as_ref().is_none_or(question)
    }
}
