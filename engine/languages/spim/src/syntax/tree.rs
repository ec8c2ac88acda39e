//! The syntax tree. Where the text has an error, the tree has a `Missing` part.

pub use bindery_base::cursor::Name;
use bindery_base::source::Span;

/// The files of one program.
#[derive(Debug, Default)]
pub struct Tree {
    pub sample: Option<Sample>,
    pub wants_graph: bool,
    pub points: Vec<Point>,
    pub declarations: Vec<Declaration>,
}

impl Tree {
    /// What is plotted, in the order of the plot's curves: channels first, as in SPiM.
    pub fn plotted(&self) -> Vec<&Point> {
        let mut points: Vec<&Point> = self.points.iter().collect();
        points.sort_by_key(|point| matches!(point.kind, PointKind::Process(_)));
        points
    }
}

/// `directive sample`.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub duration: f64,
    pub rows: Option<u64>,
}

impl Sample {
    /// The time between rows, if the directive gives their number.
    pub fn period(self) -> Option<f64> {
        self.rows.map(|rows| self.duration / rows as f64).filter(|&period| period > 0.0)
    }
}

/// One entry of `directive plot`.
#[derive(Debug)]
pub struct Point {
    pub name: Name,
    pub kind: PointKind,
    pub label: String,
}

/// What a plot counts: the actions on a channel, or the calls of a process with these arguments.
#[derive(Debug)]
pub enum PointKind {
    Channel(Direction),
    Process(Vec<Value>),
}

/// Sending (`!`) or receiving (`?`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Output,
    Input,
}

/// A declaration, named after its keyword.
#[derive(Debug)]
pub enum Declaration {
    New { name: Name, rate: Option<Value>, annotation: Type },
    Type { name: Name, meaning: Type },
    Val { pattern: Pattern, value: Value },
    Run(Process),
    Let(Vec<Definition>),
}

/// `Name(parameters) = body`, after `let` or `and`.
#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Pattern>,
    /// The name and the parameters.
    pub head: Span,
    pub body: Process,
}

/// A process with its span.
#[derive(Debug)]
pub struct Process {
    pub kind: ProcessKind,
    pub span: Span,
}

/// How a process is built. `Repeat` is `10 of P()`, and `Declare` is `(new c:chan P())`.
#[derive(Debug)]
pub enum ProcessKind {
    Null,
    Parallel(Vec<Process>),
    /// A single action is a choice with one branch.
    Choice {
        branches: Vec<Branch>,
        is_replicated: bool,
    },
    Call {
        name: Name,
        arguments: Vec<Value>,
    },
    If {
        condition: Value,
        then: Box<Process>,
        otherwise: Box<Process>,
    },
    Match {
        subject: Value,
        cases: Vec<(Value, Process)>,
    },
    Repeat {
        count: Value,
        body: Box<Process>,
    },
    Declare {
        declarations: Vec<Declaration>,
        body: Box<Process>,
    },
}

/// An action and the process that follows it.
#[derive(Debug)]
pub struct Branch {
    pub action: Action,
    /// The action alone.
    pub span: Span,
    pub then: Process,
}

/// `delay@rate`, `!channel(message)*weight` or `?channel(patterns)*weight`.
#[derive(Debug)]
pub enum Action {
    Delay(Value),
    Output { channel: Name, message: Vec<Value>, weight: Option<Value> },
    Input { channel: Name, patterns: Vec<Pattern>, weight: Option<Value> },
}

/// What receives a value in a parameter, an input or a `val`.
#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

/// One name, or a tuple of patterns.
#[derive(Debug)]
pub enum PatternKind {
    /// The wildcard has no name.
    Single {
        name: Option<Name>,
        annotation: Option<Type>,
    },
    Tuple(Vec<Pattern>),
}

/// An expression with its span.
#[derive(Debug)]
pub struct Value {
    pub kind: ValueKind,
    pub span: Span,
}

/// How a value is built.
#[derive(Debug)]
pub enum ValueKind {
    Int(i64),
    Float(f64),
    Text(String),
    Char(char),
    Bool(bool),
    EmptyList,
    Wildcard,
    Name(Name),
    Prefix(Prefix, Box<Value>),
    /// A first value, and operations applied to it from left to right.
    Chain(Box<Value>, Vec<(Infix, Value)>),
    Constructor(Name, Vec<Value>),
    Tuple(Vec<Value>),
    /// `a::b::rest`.
    List(Vec<Value>, Box<Value>),
    Missing,
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Negate,
    Show,
    Sqrt,
    FloatOfInt,
    IntOfFloat,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Add,
    Subtract,
    Multiply,
    Divide,
    Equal,
    Different,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

impl Infix {
    /// Each operator as it is written, in the order of the variants.
    pub const SPELLINGS: [(&str, Infix); 10] = [
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
        ("=", Self::Equal),
        ("<>", Self::Different),
        ("<", Self::Less),
        (">", Self::Greater),
        ("<=", Self::LessOrEqual),
        (">=", Self::GreaterOrEqual),
    ];

    /// The operator as it is written.
    pub fn spelling(self) -> &'static str {
        Self::SPELLINGS[self as usize].0
    }

    /// Whether it compares its operands.
    pub fn is_comparison(self) -> bool {
        !matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Divide)
    }
}

/// A written type with its span.
#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

/// How a type is built. `Variable` is `'a`, and `Alternatives` is `A() | B(int)`.
#[derive(Debug)]
pub enum TypeKind {
    Basic(Basic),
    Named(Name),
    Variable(String),
    Channel(Vec<Type>),
    Process(Vec<Type>),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Constructor(Name, Vec<Type>),
    Alternatives(Vec<Type>),
    Missing,
}

/// A type that has no parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basic {
    String,
    Int,
    Float,
    Char,
    Bool,
}

impl Basic {
    /// Each type as it is written, in the order of the variants.
    pub const SPELLINGS: [(&str, Basic); 5] = [
        ("string", Self::String),
        ("int", Self::Int),
        ("float", Self::Float),
        ("char", Self::Char),
        ("bool", Self::Bool),
    ];
}

/// What a table of spellings gives for a word.
pub fn look_up<T: Copy>(table: &[(&str, T)], word: &str) -> Option<T> {
    table.iter().find(|(spelling, _)| *spelling == word).map(|&(_, meaning)| meaning)
}

impl Pattern {
    /// The name, if the pattern is a single one.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            PatternKind::Single { name, .. } => name.as_ref(),
            PatternKind::Tuple(_) => None,
        }
    }

    /// All the names that it binds.
    pub fn names(&self) -> Vec<&Name> {
        match &self.kind {
            PatternKind::Single { name, .. } => name.iter().collect(),
            PatternKind::Tuple(parts) => parts.iter().flat_map(Self::names).collect(),
        }
    }
}
