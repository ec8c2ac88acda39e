//! Queries as they are written.

pub use bindery_base::cursor::Name;
use bindery_base::source::Span;

/// `{COLUMNS} match CLAUSES every PERIOD seconds when CONDITION return RESULT`.
#[derive(Debug)]
pub struct Query {
    pub columns: Option<Vec<Name>>,
    pub clauses: Vec<Clause>,
    pub every: Option<(f64, Span)>,
    pub when: Option<Expression>,
    pub result: Expression,
}

/// What is asked of one event, as in `first e:{ A(x{u/p}) } after f`.
#[derive(Debug)]
pub struct Clause {
    pub event: Option<Name>,
    /// `first` or `last`, with the event that it is relative to.
    pub order: Option<(Order, Name)>,
    pub rules: Vec<Name>,
    pub agents: Vec<Agent>,
    pub span: Span,
}

/// `first ... after` or `last ... before`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    FirstAfter,
    LastBefore,
}

/// The state before an event, or the one after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    Before,
    After,
}

/// An agent of a clause, as in `a:A(x{u/p})`.
#[derive(Debug)]
pub struct Agent {
    pub variable: Option<Name>,
    pub kind: Name,
    pub fate: Fate,
    pub sites: Vec<Site>,
}

/// The `+` or `-` of edit notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Kept,
    Created,
    Deleted,
}

/// A site of an agent in a clause. Each pair is what stands before and after the slash.
#[derive(Debug)]
pub struct Site {
    pub name: Name,
    pub state: [Option<Name>; 2],
    pub link: [Option<Link>; 2],
}

/// `.`, `_`, `site.Agent` or the number of a bond.
#[derive(Debug)]
pub enum Link {
    Free,
    Bound,
    Typed { site: Name, agent: Name },
    Bond(Name),
}

/// An expression with its span.
#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

/// How an expression is built.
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

/// An operator with two operands.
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
