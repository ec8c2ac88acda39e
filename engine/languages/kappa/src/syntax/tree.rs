//! The syntax tree. Names are still text, and nothing is known about their meaning.
//!
//! The span of a label or a text leaves out its quotes. A Kappa 3 file gives the tree of its
//! translation into Kappa 4.

pub use bindery_base::cursor::Name;
use bindery_base::expr::Expr;
use bindery_base::source::Span;
pub use bindery_rules::Builtin;

/// A rule or a directive.
#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// What a statement says. `%var:` and `%obs:` both give a `Variable`.
#[derive(Clone, Debug)]
pub enum StatementKind {
    Signature(Agent),
    Token(Name),
    Variable {
        name: Name,
        value: Expression,
        is_plotted: bool,
    },
    Plot(Expression),
    Init {
        guard: Option<Expression>,
        amount: Expression,
        what: Initial,
    },
    Rule(Box<Rule>),
    Intervention(Box<Intervention>),
    /// `%def:`
    Setting {
        key: Name,
        values: Vec<Name>,
    },
    GuardParameter {
        name: Name,
        value: bool,
    },
    /// `%conflict:` and `%sequential_bond:`, each about two sites of an agent.
    SiteRelation {
        agent: Name,
        sites: [Name; 2],
    },
}

/// What an `%init:` adds.
#[derive(Clone, Debug)]
pub enum Initial {
    Agents(Pattern),
    Tokens(Vec<Name>),
}

/// Agents that are counted, added or removed, outside a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub agents: Vec<Agent>,
    pub span: Span,
}

/// An agent with the sites that are written in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Agent {
    pub name: Name,
    pub sites: Vec<Site>,
    pub fate: Fate,
    pub span: Span,
}

/// The `+` or `-` of edit notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Kept,
    Created,
    Deleted,
}

/// A site with all that is written on it. Only a signature may list several states or links.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    pub name: Name,
    /// The wildcard has the text `#`.
    pub states: Vec<Name>,
    pub new_state: Option<Name>,
    pub links: Vec<Link>,
    pub new_link: Option<Link>,
    pub counter_test: Option<CounterTest>,
    pub counter_change: Option<i64>,
    pub span: Span,
}

impl Site {
    /// Whether it is tested or changed as a counter.
    pub fn is_counter(&self) -> bool {
        self.counter_test.is_some() || self.counter_change.is_some()
    }

    /// Whether it has a change in edit notation.
    pub fn has_edit(&self) -> bool {
        self.new_state.is_some() || self.new_link.is_some() || self.counter_change.is_some()
    }
}

/// One entry in the square brackets of a site.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub kind: LinkKind,
    pub span: Span,
}

/// What a link says about the partner of its site.
#[derive(Clone, Debug, PartialEq)]
pub enum LinkKind {
    /// `#`
    Any,
    /// `.`
    Free,
    /// `_`
    Bound,
    /// `site.Agent`
    Typed(Box<[Name; 2]>),
    Bond(u64),
}

/// `{=n}`, `{>=n}`, `{<=n}`, or `{=x}`, which gives the counter's value a name.
#[derive(Clone, Debug, PartialEq)]
pub enum CounterTest {
    Equal(i64),
    AtLeast(i64),
    AtMost(i64),
    Variable(Name),
}

/// A rule. Only a reversible one may have a reverse rate.
#[derive(Clone, Debug)]
pub struct Rule {
    pub label: Option<Name>,
    pub guard: Option<Expression>,
    pub rewrite: Rewrite,
    pub rate: Rate,
    pub reverse_rate: Option<Rate>,
}

/// A rule without its rate.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub left: Side,
    /// Absent in edit notation.
    pub right: Option<Side>,
    pub is_reversible: bool,
    pub span: Span,
}

/// The agents and the amounts of tokens on one side of a rule.
#[derive(Clone, Debug, Default)]
pub struct Side {
    /// A vacant slot is `None`.
    pub slots: Vec<Option<Agent>>,
    pub tokens: Vec<(Expression, Name)>,
    pub span: Span,
}

/// `binary {unary : radius}`.
#[derive(Clone, Debug)]
pub struct Rate {
    pub binary: Expression,
    pub unary: Option<Expression>,
    pub radius: Option<Expression>,
}

/// A whole expression with its span.
#[derive(Clone, Debug)]
pub struct Expression {
    pub value: Expr<Atom>,
    pub span: Span,
}

/// A leaf of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    /// A number written without a point or an exponent. Other numbers are constants.
    Integer(f64),
    Truth(bool),
    Variable(Name),
    Token(Name),
    Count(Box<Pattern>),
    Builtin(Builtin, Span),
}

/// `%mod: alarm PERIOD CONDITION do EFFECTS repeat CONDITION`.
#[derive(Clone, Debug)]
pub struct Intervention {
    pub alarm: Option<f64>,
    pub condition: Option<Expression>,
    pub effects: Vec<Effect>,
    pub repeat: Option<Expression>,
    /// It is written in Kappa 3, where `[T] = c` takes the place of an alarm.
    pub is_kappa3: bool,
}

/// One effect of an intervention.
#[derive(Clone, Debug)]
pub struct Effect {
    pub kind: EffectKind,
    pub span: Span,
}

/// An effect as it is written. [`bindery_rules::EffectKind`] is its checked form.
#[derive(Clone, Debug)]
pub enum EffectKind {
    Add(Expression, Pattern),
    Delete(Expression, Pattern),
    Apply(Expression, Rewrite),
    Update(Name, Expression),
    SetToken(Name, Expression),
    Stop(Vec<TextPart>),
    Snapshot {
        file: Vec<TextPart>,
        keeps_numbers: bool,
    },
    PlotEntry,
    Print {
        text: Vec<TextPart>,
        file: Vec<TextPart>,
    },
    SpeciesOf {
        pattern: Pattern,
        on: bool,
        file: Vec<TextPart>,
    },
    Influence {
        file: Vec<TextPart>,
        mode: Option<Name>,
        on: bool,
    },
    TrackName {
        name: Name,
        on: bool,
    },
    TrackPattern {
        pattern: Pattern,
        on: bool,
    },
    /// `$RUN`, which only a prompt takes.
    Run(Option<Expression>),
}

/// A part of a printed text or of a file's name.
#[derive(Clone, Debug)]
pub enum TextPart {
    Text(String),
    Value(Expression),
}
