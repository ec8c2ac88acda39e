//! The syntax tree. Names are not resolved yet.

pub use bindery_base::cursor::Name;
use bindery_base::expr::Expr;
use bindery_base::source::Span;

/// The statements of all files, by their blocks and in the order of the text.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub parameters: Vec<Definition>,
    pub molecule_types: Vec<Molecule>,
    pub compartments: Vec<Compartment>,
    pub seeds: Vec<Valued>,
    pub observables: Vec<Observable>,
    pub functions: Vec<Definition>,
    pub energies: Vec<Valued>,
    pub rules: Vec<Rule>,
    pub actions: Vec<Action<Expression>>,
    pub protocol: Vec<Action<Expression>>,
}

/// A parameter or a function.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    /// Only a local function has any.
    pub arguments: Vec<Name>,
    pub value: Expression,
    pub span: Span,
}

/// A line of the block `compartments`.
#[derive(Clone, Debug)]
pub struct Compartment {
    pub name: Name,
    pub is_membrane: bool,
    pub size: Expression,
    pub parent: Option<Name>,
    pub span: Span,
}

/// A seed with its amount, or a pattern with its energy.
#[derive(Clone, Debug)]
pub struct Valued {
    pub pattern: Pattern,
    pub value: Expression,
    pub span: Span,
}

/// A line of the block `observables`.
#[derive(Clone, Debug)]
pub struct Observable {
    pub name: Name,
    /// Its type is `Species`, and not `Molecules`.
    pub counts_species: bool,
    pub patterns: Vec<(Pattern, Option<Comparison>)>,
    pub span: Span,
}

/// A test of a number of matches, such as `>=3`.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    /// The numbers that pass, with both ends included. There may be none.
    pub least: u32,
    pub most: u32,
    pub span: Span,
}

/// Molecules that are joined by `.`.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    pub molecules: Vec<Molecule>,
    /// The compartment of `@PM:A()`.
    pub place: Option<Name>,
    /// The tag of `%c:A()`.
    pub tag: Option<Name>,
    /// Where its `$` is.
    pub fixed: Option<Span>,
    pub matches_once: bool,
    pub span: Span,
}

/// A molecule of a pattern, or the declaration of a type of molecule.
#[derive(Clone, Debug)]
pub struct Molecule {
    pub name: Name,
    pub sites: Vec<Site>,
    pub place: Option<Name>,
    pub tag: Option<Name>,
    pub span: Span,
}

/// A site with all that is written after it.
#[derive(Clone, Debug)]
pub struct Site {
    pub name: Name,
    /// `~?` is left out. Only a declaration may have several.
    pub states: Vec<Name>,
    /// The labels of its bonds.
    pub bonds: Vec<Name>,
    pub wildcard: Option<Wildcard>,
    pub tag: Option<Name>,
    pub span: Span,
}

/// What a site may have besides its labelled bonds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wildcard {
    /// `!+`: at least one more bond.
    Bound,
    /// `!?`: any number of bonds.
    Any,
}

/// A line of the block `reaction rules`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub label: Option<Name>,
    /// The left side and the right side, without any `0`.
    pub sides: [Vec<Pattern>; 2],
    pub is_reversible: bool,
    /// Both sides and the arrow.
    pub rewrite: Span,
    pub rate: Expression,
    pub reverse_rate: Option<Expression>,
    pub deletes_molecules: bool,
    pub moves_connected: bool,
    pub has_total_rate: bool,
    pub filters: Vec<Filter>,
    pub span: Span,
}

/// `include_reactants` or one of the three modifiers like it.
#[derive(Clone, Debug)]
pub struct Filter {
    pub includes: bool,
    /// An index into [`Rule::sides`].
    pub side: usize,
    /// The number of the pattern on that side, from 1, and where it is written.
    pub number: (u32, Span),
    pub patterns: Vec<Pattern>,
}

/// A formula with its place.
#[derive(Clone, Debug)]
pub struct Expression {
    pub term: Term,
    pub span: Span,
}

/// A formula or a part of one.
pub type Term = Expr<Atom>;

/// What a formula can hold besides numbers and operators.
#[derive(Clone, Debug)]
pub enum Atom {
    /// A name with its arguments. `f` and `f()` are the same.
    Call(Name, Vec<Term>),
    /// The text between quotes, which only `TFUN` and `FunctionProduct` take.
    Quoted(Name),
}

/// A call such as `simulate({t_end=>10})`. `F` is a formula, before or after checking.
#[derive(Clone, Debug)]
pub struct Action<F> {
    pub name: Name,
    pub arguments: Vec<Argument<F>>,
    pub span: Span,
}

/// A value with its place. That of a quoted text leaves out the quotes.
#[derive(Clone, Debug)]
pub struct Argument<F> {
    pub value: Value<F>,
    pub span: Span,
}

/// What an action can be given.
#[derive(Clone, Debug)]
pub enum Value<F> {
    /// A number, or arithmetic without quotes.
    Formula(F),
    /// A quoted text, or one word without quotes.
    Text(String),
    /// `[a, b]`
    List(Vec<Argument<F>>),
    /// `{key=>value}`
    Map(Vec<(Name, Argument<F>)>),
}
