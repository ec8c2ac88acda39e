//! A checked query: how to find each of its events, and what to compute from them.

use bindery_base::index_type;
use bindery_base::source::Span;
use bindery_rules::{AgentType, RuleId, SiteId, SiteType, StateId, TokenId};

use crate::Value;
use crate::syntax::tree::{Moment, Operator, Order};

index_type! {
    /// An agent in a query's patterns. Named agents are numbered before the unnamed ones.
    pub struct Variable;
    /// An event of a query. The root event is first, and every other comes after the event that it
    /// is defined relative to.
    pub struct EventVariable;
}

/// A query that has been checked against a trace's header, ready for an [`crate::Evaluation`].
#[derive(Clone, Debug)]
pub struct Query {
    /// The name of its result file.
    pub name: String,
    /// The names that the text gives to the columns, if it gives any.
    pub header: Option<Vec<String>>,
    /// A title for each value of a row: its name, or else its text.
    pub titles: Vec<String>,
    /// Its text.
    pub span: Span,
    pub(crate) events: Vec<Event>,
    pub(crate) named_variables: usize,
    pub(crate) variables: usize,
    /// The period of an `every` clause: the least time between two rows.
    pub(crate) every: Option<f64>,
    pub(crate) when: Option<Expr>,
    /// The expression of each column.
    pub(crate) cells: Vec<Expr>,
    /// In a query of several events, the subexpressions that are computed at one event and kept
    /// until the row is written.
    pub(crate) stored: Vec<(EventVariable, Expr)>,
}

/// How to find one event of a query.
#[derive(Clone, Debug, Default)]
pub struct Event {
    /// For an event other than the root: whether it is the first after, or the last before, which
    /// other event.
    pub order: Option<(Order, EventVariable)>,
    /// Finds the agents of the defining clause in one step of a trace.
    pub defining: Vec<Instruction>,
    /// Extends a match of the defining clause to the event's other clauses.
    pub auxiliary: Vec<Instruction>,
    /// The agents of the defining clause that an earlier event has fixed.
    pub links: Vec<Variable>,
    /// Its other named agents, each with whether an earlier event has fixed it.
    pub others: Vec<(Variable, bool)>,
}

/// One step of the search for an event's agents.
#[derive(Clone, Debug)]
pub enum Instruction {
    /// Tries each agent of this type that the step touched.
    Pick(Variable, AgentType),
    /// Takes the agent at the other end of a bond.
    Follow(Moment, Place, Variable),
    /// Abandons the match unless the condition holds.
    Require(Condition),
}

/// A test on a step of the trace, and on the agents found so far.
#[derive(Clone, Debug)]
pub enum Condition {
    CausedBy(Vec<Origin>),
    Is(Variable, AgentType),
    Differ(Variable, Variable),
    Created(Variable),
    Deleted(Variable),
    /// The site had this state before the step, or the step gave it this state.
    State(Moment, Place, StateId),
    Link(Moment, Place, Link),
}

/// What caused a step, as a query's rule constraint names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Rule(RuleId),
    Initial,
    Intervention,
    Observation,
}

impl Origin {
    /// The names by which a query refers to steps that are not rule firings.
    pub const SPECIAL: [(&str, Self); 3] =
        [("_init_", Self::Initial), ("_pert_", Self::Intervention), ("_obs_", Self::Observation)];
}

/// A site of an agent of the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub agent: Variable,
    pub site: SiteId,
}

#[derive(Clone, Copy, Debug)]
pub enum Link {
    Free,
    Bound,
    Typed(SiteType),
    Bond(Place),
}

/// An expression with a single value. A tuple in the query's text becomes one of these for each of
/// its parts.
#[derive(Clone, Debug)]
pub enum Expr {
    Constant(Value),
    AgentId(Variable),
    EventId(EventVariable),
    Measure(EventVariable, Measure),
    /// An index into [`Query::stored`].
    Stored(usize),
    Binary(Operator, Box<[Expr; 2]>),
    /// Whether all of these hold. Two tuples are compared part by part in this way.
    All(Vec<Expr>),
    Not(Box<Expr>),
    Size(Box<Expr>),
    /// The number of agents of a type in a set. The operands are the type's name and the set.
    Count(Box<[Expr; 2]>),
    /// The Jaccard index of two sets of agents.
    Similarity(Box<[Expr; 2]>),
}

/// A value that is read from a step, or from the mixture before or after it.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Time,
    Rule,
    Actions,
    EventNumber,
    State(Moment, Place),
    Component(Moment, Variable),
    ComponentText(Moment, Variable),
    Snapshot(Moment),
    Token(Moment, TokenId),
}

impl Query {
    /// Whether it measures the amount of a token.
    pub(crate) fn reads_tokens(&self) -> bool {
        let stored = self.stored.iter().map(|(_, expr)| expr);
        self.cells.iter().chain(&self.when).chain(stored).any(Expr::reads_tokens)
    }
}

impl Expr {
    fn reads_tokens(&self) -> bool {
        matches!(self, Self::Measure(_, Measure::Token(..)))
            || self.clone().operands_mut().iter().any(Self::reads_tokens)
    }

    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Binary(_, pair) | Self::Count(pair) | Self::Similarity(pair) => &mut pair[..],
            Self::Not(only) | Self::Size(only) => std::slice::from_mut(only),
            Self::All(parts) => parts,
            _ => &mut [],
        }
    }
}
