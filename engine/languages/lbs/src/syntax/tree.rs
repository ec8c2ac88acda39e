//! The syntax tree. Every name in it is already tied to its definition.

use std::rc::Rc;

use bindery_base::expr::Expr;
use bindery_base::index_type;
use bindery_base::source::Span;

/// The text of a name. Expansion copies names often, so they are shared.
pub type Text = Rc<str>;

index_type! {
    /// An index into [`super::scope::Names::bindings`].
    pub struct BindingId;
}

/// A name and where it is written.
pub type Name = bindery_base::cursor::Name<Text>;

/// A use of a name.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub binding: BindingId,
    pub span: Span,
}

/// A variable of a site. One that is passed into a module is sealed once more, which keeps it
/// apart from the module's own variable of that name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Text,
    pub seals: u32,
}

/// A truth value that may depend on site variables.
pub type Condition = Expr<Variable>;

/// The name of a member of a complex, inside compartments that are named from the outside in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub path: Vec<Text>,
    pub name: Text,
}

impl std::fmt::Display for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.iter().try_for_each(|compartment| write!(formatter, "{compartment}["))?;
        write!(formatter, "{}{}", self.name, "]".repeat(self.path.len()))
    }
}

/// A member of a complex with some of its sites, in an update or an annotation.
#[derive(Clone, Debug)]
pub struct Member {
    pub key: Key,
    /// No member was written, as in `A{p}`, so if the key is not found and the complex has just one
    /// member, that one is meant.
    pub is_implied: bool,
    /// An annotation does not read the values.
    pub sites: Vec<(Name, Condition)>,
    pub span: Span,
}

/// A species expression with its span.
#[derive(Clone, Debug)]
pub struct Species {
    pub form: SpeciesForm,
    pub span: Span,
}

/// How a species is built. `Complex` is `a-b`, `Choice` is `a or b` and `Located` is `c[a]`.
#[derive(Clone, Debug)]
pub enum SpeciesForm {
    Name(BindingId),
    Nil,
    New { name: Text, sites: Vec<Text> },
    Located(Use, Box<Species>),
    Complex(Vec<Species>),
    Choice(Vec<Species>),
    Changed(Box<Species>, Vec<Step>),
}

/// What can follow a species: `<a{p}>`, `.a`, `\a` or `:a{p}`.
#[derive(Clone, Debug)]
pub enum Step {
    Update(Member),
    Select(Member),
    Remove(Member),
    Annotate(Vec<Member>),
}

/// A compartment expression: a name, `new comp` or `CNil`.
#[derive(Debug)]
pub enum Compartment {
    Name(Use),
    New { name: Name, volume: Rate, parent: Option<Box<Compartment>> },
    Nil { parent: Option<Box<Compartment>> },
}

/// An arithmetic expression with its span.
#[derive(Debug)]
pub struct Rate {
    pub expr: Expr<RateLeaf>,
    pub span: Span,
}

/// A leaf of a rate, other than a number.
#[derive(Debug)]
pub enum RateLeaf {
    Volume(Use),
    Population(Species),
    Variable(Variable),
    /// A constant, a parameter, or a function with its arguments.
    Call(Use, Vec<Argument>),
}

/// What a call gives for one parameter.
#[derive(Debug)]
pub enum Argument {
    Compartment(Compartment),
    Species(Species),
    Rate(Rate),
    Output(BindingId),
}

/// A parameter of a module or of a rate function.
#[derive(Debug)]
pub struct Parameter {
    pub binding: BindingId,
    pub form: ParameterForm,
    pub span: Span,
}

/// The sort of a parameter. That of a species has its annotation.
#[derive(Debug)]
pub enum ParameterForm {
    Compartment,
    Species(Vec<Member>),
    Rate,
    /// With the species whose members the caller may name.
    Output(Option<Species>),
}

/// Each item is in the scope of the definitions before it.
pub type Sequence = Vec<Item>;

/// A definition or a program in a sequence.
#[derive(Debug)]
pub enum Item {
    Species(BindingId, Species),
    Force(BindingId, Species),
    Compartment(BindingId, Compartment),
    Rate(BindingId, Rate),
    Module(BindingId, Sequence),
    /// A program, and the names that it binds for what follows. Each of those stands for
    /// whichever of several bindings in the program was made last.
    Program(Program, Vec<(BindingId, Vec<BindingId>)>),
}

/// A program with its span.
#[derive(Debug)]
pub struct Program {
    pub form: ProgramForm,
    pub span: Span,
}

/// How a program is built. `Parallel` is `p | q`, and `Variation` is `p || q`.
#[derive(Debug)]
pub enum ProgramForm {
    Parallel(Vec<Program>),
    Variation(Vec<Program>),
    Sequence(Sequence),
    Located(Use, Sequence),
    Copies(u32, Sequence),
    Call(Use, Vec<Argument>),
    Reaction(Box<Reaction>),
    Initial(Box<Initial>),
}

/// An amount of a species that is there at the start, or is added later.
#[derive(Debug)]
pub struct Initial {
    pub species: Species,
    pub amount: Rate,
    pub is_clamped: bool,
    /// When it is added, unless that is at the start.
    pub time: Option<Box<Rate>>,
}

/// How a reaction treats species that have alternatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    /// `=>` takes no choices.
    Deterministic,
    /// `->` makes one choice for each name.
    Selecting,
    /// `->>` makes one for each occurrence of a name on a side.
    Pairing,
}

/// Species with their stoichiometries.
pub type Terms = Vec<(u32, Species)>;

/// A reaction in one direction or in both.
#[derive(Debug)]
pub struct Reaction {
    pub arrow: Arrow,
    /// What `as` binds.
    pub bindings: Vec<(BindingId, Species)>,
    pub left: Terms,
    pub right: Terms,
    pub forward: Direction,
    pub backward: Option<Direction>,
}

/// The enzymes, rate and condition of one direction of a reaction.
#[derive(Debug)]
pub struct Direction {
    pub enzymes: Terms,
    pub rate: Rate,
    pub is_mass_action: bool,
    pub guard: Condition,
}
