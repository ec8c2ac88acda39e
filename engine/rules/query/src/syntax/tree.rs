//! Queries as they are written.

pub use bindery_base::cursor::Name;
use bindery_base::source::Span;

#[derive(Debug)]
pub struct Query {
    pub columns: Option<Vec<Name>>,
    pub clauses: Vec<Clause>,
    pub every: Option<(f64, Span)>,
    pub when: Option<Expression>,
    pub result: Expression,
}

#[derive(Debug)]
pub struct Clause {
    pub event: Option<Name>,
    /// With the event that it is relative to.
    pub order: Option<(Order, Name)>,
    pub rules: Vec<Name>,
    pub agents: Vec<Agent>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    FirstAfter,
    LastBefore,
}

/// A side of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    Before,
    After,
}

#[derive(Debug)]
pub struct Agent {
    pub variable: Option<Name>,
    pub kind: Name,
    pub fate: Fate,
    pub sites: Vec<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Kept,
    Created,
    Deleted,
}

/// Each pair is what stands before and after the slash.
#[derive(Debug)]
pub struct Site {
    pub name: Name,
    pub state: [Option<Name>; 2],
    pub link: [Option<Link>; 2],
}

#[derive(Debug)]
pub enum Link {
    Free,
    Bound,
    Typed { site: Name, agent: Name },
    Bond(Name),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Constant(crate::Value),
    Tuple(Vec<Expression>),
    Not(Box<Expression>),
    Negate(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    Call(Box<Call>),
    /// A variable, perhaps with a site. Only a function can take it.
    Variable(Name, Option<Name>),
}

/// Such as `int_state[.e]{a.x}`.
#[derive(Debug)]
pub struct Call {
    pub function: Name,
    pub event: Option<(Name, Option<Moment>)>,
    pub arguments: Vec<Expression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
}
