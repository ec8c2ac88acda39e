//! Rules, whichever notation they were written in.

use bindery_base::source::Span;

use crate::{
    AgentType, ComplexRule, CounterRange, Formula, Link, Pattern, PatternAgent, Port, Signatures,
    SiteType, StateId, TokenId,
};

/// A pattern with the changes that are made to a match of it. The agents are numbered: those of the
/// left side first, then the created ones.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The label. The reverse of `'r'` has `r_op`.
    pub label: Option<String>,
    pub origin: Origin,
    /// This is the reverse of the rule before it.
    pub is_reverse: bool,
    /// Its counter tests include what the changes need in order to stay above the minimum.
    pub left: Pattern,
    /// Agents of the left side, in order. Their partners are freed, whether mentioned or not.
    pub deleted: Vec<usize>,
    /// These start with default states and free sites, and then take part in the changes.
    pub created: Vec<(AgentType, Span)>,
    /// No two change the same link, state or counter, and none is of a deleted agent.
    pub changes: Vec<Change>,
    /// Amounts added to tokens. All are evaluated before the rule changes anything.
    pub tokens: Vec<(TokenId, Formula)>,
    /// The counters that formulas read.
    pub counter_variables: Vec<Port>,
    /// The rate for each embedding. It is 0 unless the origin is [`Origin::Rule`].
    pub rate: Formula,
    /// Only a left side of two components can have a unary rate.
    pub unary: Option<UnaryRate>,
    /// What it says about whole complexes. Such a rule has no unary rate, tokens or counters.
    pub complexes: Option<Box<ComplexRule>>,
    pub span: Span,
}

/// The kind of statement that a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Rule,
    Init,
    Effect,
}

/// The rate of embeddings whose two components are in one complex.
#[derive(Clone, Debug)]
pub struct UnaryRate {
    pub rate: Formula,
    /// Components that are more bonds apart than this react at the binary rate.
    pub radius: Option<Formula>,
}

/// One change that a rule makes. Freeing or binding a site also frees whatever it was bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    SetState(Port, StateId),
    /// A bond of the left side has one of these for each end that is kept and not bound anew.
    Free(Port),
    Bind(Port, Port),
    /// For a created agent, the amount is counted from the default.
    AddToCounter(Port, i32),
}

impl Change {
    /// The same change at other sites.
    pub fn with_ports(self, new: impl Fn(Port) -> Port) -> Self {
        match self {
            Self::SetState(port, state) => Self::SetState(new(port), state),
            Self::Free(port) => Self::Free(new(port)),
            Self::Bind(first, second) => Self::Bind(new(first), new(second)),
            Self::AddToCounter(port, step) => Self::AddToCounter(new(port), step),
        }
    }
}

impl Rule {
    /// The number of agents, the created ones included.
    pub fn agent_count(&self) -> usize {
        self.left.agents.len() + self.created.len()
    }

    /// The kind of the agent with this number.
    pub fn agent_type(&self, agent: usize) -> AgentType {
        match self.left.agents.get(agent) {
            Some(tested) => tested.kind,
            None => self.created[agent - self.left.agents.len()].0,
        }
    }

    /// The kind of agent and the site that a port is.
    pub fn site_type(&self, port: Port) -> SiteType {
        SiteType { agent: self.agent_type(port.agent), site: port.site }
    }

    /// Whether the rule creates the agent with this number.
    pub fn is_created(&self, agent: usize) -> bool {
        agent >= self.left.agents.len()
    }

    /// Whether the rule deletes the agent with this number.
    pub fn is_deleted(&self, agent: usize) -> bool {
        self.deleted.binary_search(&agent).is_ok()
    }

    /// What is known after the rule, with the rule's own numbering of agents. A deleted agent
    /// keeps its place but has no sites, and a created one has all its sites.
    pub fn right(&self, signatures: &Signatures) -> Pattern {
        let mut right = self.left.clone();
        for &agent in &self.deleted {
            right.agents[agent].sites.clear();
        }
        for &(kind, span) in &self.created {
            right.agents.push(PatternAgent::created(signatures, kind, span));
        }
        for &change in &self.changes {
            match change {
                Change::SetState(port, state) => right.site_mut(port).state = Some(state),
                Change::Free(port) => right.site_mut(port).link = Link::Free,
                Change::Bind(first, second) => {
                    right.site_mut(first).link = Link::Bond(second);
                    right.site_mut(second).link = Link::Bond(first);
                }
                Change::AddToCounter(port, amount) => {
                    let Some(whole) = signatures[self.site_type(port)].counter else { continue };
                    let counter = &mut right.site_mut(port).counter;
                    let CounterRange { min, max } = counter.unwrap_or(whole);
                    *counter =
                        Some(CounterRange { min: min + amount, max: whole.max.min(max + amount) });
                }
            }
        }
        right
    }
}
