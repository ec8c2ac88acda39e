//! A checked query: how to find each of its events, and what to compute from them.

use bindery_base::index_type;
use bindery_base::source::Span;
use bindery_rules::{AgentType, RuleId, SiteId, SiteType, StateId};

use crate::Value;
use crate::syntax::tree::{Moment, Operator, Order};

index_type! {
    /// An agent of a query's patterns. Those with a name come first.
    pub struct Variable;
    /// An event of a query. The root is first, and each other follows the one it is relative to.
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
    pub(crate) every: Option<f64>,
    pub(crate) when: Option<Expr>,
    pub(crate) cells: Vec<Expr>,
    /// With several events, the parts of the expressions that are computed at one of them.
    pub(crate) stored: Vec<(EventVariable, Expr)>,
}

#[derive(Clone, Debug, Default)]
pub struct Event {
    pub order: Option<(Order, EventVariable)>,
    /// Finds the agents of the defining clause in one step of a trace.
    pub defining: Vec<Instruction>,
    /// Goes on from there for the other clauses.
    pub auxiliary: Vec<Instruction>,
    /// The agents of the defining clause that an earlier event has fixed.
    pub links: Vec<Variable>,
    /// Its other named agents, each with whether an earlier event has fixed it.
    pub others: Vec<(Variable, bool)>,
}

#[derive(Clone, Debug)]
pub enum Instruction {
    /// Tries each agent of this type that the step touched.
    Pick(Variable, AgentType),
    /// Takes the agent at the other end of a bond.
    Follow(Moment, Place, Variable),
    Require(Condition),
}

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

/// What a rule constraint can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Rule(RuleId),
    Initial,
    Intervention,
    Observation,
}

impl Origin {
    /// The names of the steps that are no rule's.
    pub const SPECIAL: [(&str, Self); 3] =
        [("_init_", Self::Initial), ("_pert_", Self::Intervention), ("_obs_", Self::Observation)];
}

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

/// Gives one value. Tuples have been taken apart.
#[derive(Clone, Debug)]
pub enum Expr {
    Constant(Value),
    AgentId(Variable),
    EventId(EventVariable),
    Measure(EventVariable, Measure),
    /// An index into [`Query::stored`].
    Stored(usize),
    Binary(Operator, Box<[Expr; 2]>),
    /// Whether all of the comparisons of two tuples' values hold.
    All(Vec<Expr>),
    Not(Box<Expr>),
    Size(Box<Expr>),
    /// The name of a type of agent, and a set.
    Count(Box<[Expr; 2]>),
    Similarity(Box<[Expr; 2]>),
}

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
}

impl Expr {
    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Binary(_, pair) | Self::Count(pair) | Self::Similarity(pair) => &mut pair[..],
            Self::Not(only) | Self::Size(only) => std::slice::from_mut(only),
            Self::All(parts) => parts,
            _ => &mut [],
        }
    }
}
