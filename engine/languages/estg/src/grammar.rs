//! A checked program.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::index_type;
use bindery_base::language::Parameter;
use bindery_base::parameters;
use bindery_base::source::Span;

use crate::formula::{self, Formula, Leaf};

index_type! {
    /// An index into [`Grammar::species`].
    pub struct SpeciesId;
    /// The name of a state. Each species that has it has its own [`Field`].
    pub struct StateId;
    /// An index into [`Grammar::latches`].
    pub struct LatchId;
    /// An index into [`Grammar::parameters`].
    pub struct ParameterId;
    /// An index into [`Grammar::formulas`].
    pub struct FormulaId;
    /// An index into [`Grammar::summaries`].
    pub struct SummaryId;
}

/// The title of the first column of a plot.
pub const TIME_TITLE: &str = "Time";

/// The species with their rules, and the conditions and settings of a program.
#[derive(Debug, Default)]
pub struct Grammar {
    pub species: Vec<Species>,
    pub states: Vec<String>,
    /// What the table of states calls each state.
    pub state_titles: Vec<String>,
    /// What a death is called in a tree. No species has this name.
    pub death_name: String,
    pub summaries: Vec<Summary>,
    /// The name of each latch, and the condition that sets it for good.
    pub latches: Vec<(String, FormulaId)>,
    /// The conditions that end a run.
    pub stops: Vec<FormulaId>,
    pub formulas: Vec<Formula>,
    /// Where each formula is written.
    pub spans: Vec<Span>,
    pub parameters: Vec<Parameter>,
    pub until: Option<f64>,
    pub seed: Option<u64>,
}

/// A kind of individual.
#[derive(Debug, Default)]
pub struct Species {
    pub name: String,
    /// The title of its column in a plot.
    pub title: String,
    pub span: Span,
    /// The number of individuals at the start.
    pub founders: Option<FormulaId>,
    pub rule: Option<Rule>,
    pub fields: Vec<Field>,
    /// The number of values in an individual's states.
    pub width: usize,
    pub conversions: Vec<Conversion>,
}

/// A state of one species: `length` values from `offset` on.
#[derive(Debug)]
pub struct Field {
    pub state: StateId,
    pub offset: usize,
    pub length: usize,
    /// Its value in an individual that does not inherit it.
    pub initial: FormulaId,
    /// Its value in a child, computed from the parent's states. Without one it is copied.
    pub next: Option<FormulaId>,
}

/// A statistic of one state over the living members of a species.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Summary {
    pub statistic: Statistic,
    pub species: SpeciesId,
    /// Where the state is among the values of a member.
    pub offset: usize,
}

/// How the values of many individuals are summed up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Statistic {
    Sum,
    Mean,
    Min,
    Max,
}

/// How often an individual is replaced, and by what.
#[derive(Debug)]
pub struct Rule {
    pub rate: FormulaId,
    pub branches: Vec<Branch>,
    pub span: Span,
}

/// One outcome of a rule.
#[derive(Debug)]
pub struct Branch {
    pub children: Vec<Child>,
    /// Its probability, or `None` if it has what the other branches leave.
    pub probability: Option<FormulaId>,
    pub span: Span,
}

/// An individual that a branch makes, with the states that the branch sets.
#[derive(Debug)]
pub struct Child {
    pub species: SpeciesId,
    pub assignments: Vec<(StateId, FormulaId)>,
}

/// A test on each newborn, which turns it into another species if it holds.
#[derive(Debug)]
pub struct Conversion {
    /// The new species, or `None` for death.
    pub target: Option<SpeciesId>,
    pub condition: FormulaId,
}

impl Species {
    /// Where this species keeps a state, if it has it.
    pub fn field(&self, state: StateId) -> Option<&Field> {
        self.fields.iter().find(|field| field.state == state)
    }

    /// One state among the values of an individual. It is empty if the species lacks it.
    pub fn state<'a>(&self, state: StateId, values: &'a [f64]) -> &'a [f64] {
        self.field(state).map_or(&[], |field| &values[field.offset..][..field.length])
    }
}

impl Grammar {
    /// The identifiers of all species, in order.
    pub fn species_ids(&self) -> impl Iterator<Item = SpeciesId> + use<> {
        (0..self.species.len()).map(SpeciesId::new)
    }

    /// Every rule with its species.
    pub fn rules(&self) -> impl Iterator<Item = (SpeciesId, &Rule)> {
        self.species_ids().zip(&self.species).filter_map(|(id, it)| Some((id, it.rule.as_ref()?)))
    }

    /// The children of a branch as text, such as `{A,B}`.
    pub fn branch_text(&self, branch: &Branch) -> String {
        let names = branch.children.iter().map(|child| &*self.species[child.species.at()].name);
        let names = names.collect::<Vec<_>>().join(",");
        format!("{{{}}}", if names.is_empty() { "0" } else { &names })
    }

    /// The value of each parameter, with those that are `changed`.
    pub fn parameter_values(&self, changed: &[(String, f64)]) -> Result<Vec<f64>, Diagnostic> {
        let hint = "a `param` or `init` that is given as a number can be set";
        parameters::values(&self.parameters, changed, hint)
    }

    /// The formulas with these values for the parameters, and their constant parts worked out.
    pub fn folded(&self, values: &[f64]) -> Vec<Formula> {
        let mut replace = |leaf: &Leaf| match leaf {
            Leaf::Parameter(id) => Some(Expr::Constant(values[id.at()])),
            _ => None,
        };
        self.formulas.iter().map(|it| formula::rewrite(it, &mut replace)).collect()
    }
}
