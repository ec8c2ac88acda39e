//! The syntax tree.

pub use bindery_base::cursor::Name;
use bindery_base::expr::Expr;
use bindery_base::source::Span;

/// A rule, a definition or a setting of the run.
#[derive(Debug)]
pub enum Statement {
    Rule(Rule),
    Define {
        kind: Defined,
        name: Name,
        value: Expression,
    },
    State(State),
    /// No target means death.
    Convert {
        species: Name,
        target: Option<Name>,
        condition: Expression,
    },
    Init {
        species: Name,
        count: Expression,
    },
    Until(f64, Span),
    Stop(Expression),
    Seed(u64, Span),
}

/// The keyword of a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defined {
    Param,
    Let,
    Latch,
}

/// `A -> rate {B,C}_p | ...`, which says how individuals of a species divide or change.
#[derive(Debug)]
pub struct Rule {
    pub species: Name,
    pub rate: Expression,
    pub branches: Vec<Branch>,
    pub span: Span,
}

/// One outcome of a rule. Without children it is death.
#[derive(Debug)]
pub struct Branch {
    pub children: Vec<Child>,
    /// Absent for `ow`, which takes the remaining probability.
    pub probability: Option<Expression>,
    pub span: Span,
}

/// A species in a branch, with the states that are set in it.
#[derive(Debug)]
pub struct Child {
    pub species: Name,
    pub assignments: Vec<(Name, Expression)>,
}

/// `state NAME[LENGTH] of SPECIES = INITIAL next NEXT`.
#[derive(Debug)]
pub struct State {
    pub name: Name,
    pub length: u32,
    pub species: Vec<Name>,
    pub initial: Expression,
    pub next: Option<Expression>,
    pub span: Span,
}

/// A whole expression with its span.
#[derive(Debug)]
pub struct Expression {
    pub term: Term,
    pub span: Span,
}

/// An expression or a part of one.
pub type Term = Expr<Atom>;

/// A leaf of an expression, other than a number.
#[derive(Debug)]
pub enum Atom {
    Name(Name),
    Population(Name),
    /// An element of a vector, counted from 1.
    Element(Name, u32),
    Call(Name, Vec<Term>),
    /// Values, each with its probability or `ow`.
    Choose(Vec<(Term, Option<Term>)>, Span),
    Summary(Box<Summary>),
}

/// `FUNCTION(STATE[ELEMENT] of SPECIES)`, which sums up a state over the living.
#[derive(Debug)]
pub struct Summary {
    pub function: Name,
    pub state: Name,
    /// Counted from 1.
    pub element: Option<u32>,
    pub species: Name,
}

/// The words that start a statement, with its form.
pub const STATEMENTS: [(&str, &str); 9] = [
    ("param", "param NAME = VALUE"),
    ("let", "let NAME = EXPRESSION"),
    ("latch", "latch NAME when CONDITION"),
    ("state", "state NAME of SPECIES = FIRST next LATER"),
    ("convert", "convert SPECIES to SPECIES when CONDITION"),
    ("init", "init SPECIES COUNT"),
    ("until", "until TIME"),
    ("stop", "stop when CONDITION"),
    ("seed", "seed NUMBER"),
];

/// Words that have a meaning in expressions, and so cannot name a value or a state.
pub const RESERVED: [&str; 11] =
    ["if", "then", "else", "and", "or", "not", "time", "inf", "ow", "every", "next"];

/// What `inf` stands for, as in eSTGt.
pub const INFINITE_RATE: f64 = 1e100;
