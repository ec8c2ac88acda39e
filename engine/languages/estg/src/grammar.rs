//! A checked program.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::index_type;
use bindery_base::language::Parameter;
use bindery_base::source::Span;

use crate::formula::{self, Formula, Leaf};

index_type! {
    pub struct SpeciesId;
    /// The name of a state. Each species that has it has its own [`Field`].
    pub struct StateId;
    pub struct LatchId;
    pub struct ParameterId;
    pub struct FormulaId;
}

#[derive(Debug, Default)]
pub struct Grammar {
    pub species: Vec<Species>,
    pub states: Vec<String>,
    pub latches: Vec<(String, FormulaId)>,
    pub stops: Vec<FormulaId>,
    pub formulas: Vec<Formula>,
    /// Where each formula is written.
    pub spans: Vec<Span>,
    pub parameters: Vec<Parameter>,
    pub until: Option<f64>,
    pub seed: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Species {
    pub name: String,
    pub span: Span,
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
    pub initial: FormulaId,
    pub next: Option<FormulaId>,
}

#[derive(Debug)]
pub struct Rule {
    pub rate: FormulaId,
    pub branches: Vec<Branch>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Branch {
    pub children: Vec<Child>,
    /// Nothing for what the others leave.
    pub probability: Option<FormulaId>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Child {
    pub species: SpeciesId,
    pub assignments: Vec<(StateId, FormulaId)>,
}

#[derive(Debug)]
pub struct Conversion {
    /// Nothing for death.
    pub target: Option<SpeciesId>,
    pub condition: FormulaId,
}

impl Species {
    pub fn field(&self, state: StateId) -> Option<&Field> {
        self.fields.iter().find(|field| field.state == state)
    }

    /// One state among the values of an individual. It is empty if the species lacks it.
    pub fn state<'a>(&self, state: StateId, values: &'a [f64]) -> &'a [f64] {
        self.field(state).map_or(&[], |field| &values[field.offset..][..field.length])
    }
}

impl Grammar {
    pub fn species_ids(&self) -> impl Iterator<Item = SpeciesId> + use<> {
        (0..self.species.len()).map(SpeciesId::new)
    }

    /// Every rule with its species.
    pub fn rules(&self) -> impl Iterator<Item = (SpeciesId, &Rule)> {
        self.species_ids().zip(&self.species).filter_map(|(id, it)| Some((id, it.rule.as_ref()?)))
    }

    /// Such as `{A,B}`.
    pub fn branch_text(&self, branch: &Branch) -> String {
        let names = branch.children.iter().map(|child| &*self.species[child.species.at()].name);
        let names = names.collect::<Vec<_>>().join(",");
        format!("{{{}}}", if names.is_empty() { "0" } else { &names })
    }

    /// The formulas with values for the parameters, and their constant parts worked out.
    pub fn folded(&self, changed: &[(String, f64)]) -> Result<Vec<Formula>, Diagnostic> {
        let mut values: Vec<_> = self.parameters.iter().map(|parameter| parameter.value).collect();
        for (name, value) in changed {
            let index = self.parameters.iter().position(|parameter| parameter.name == *name);
            let index = index.ok_or_else(|| {
                Diagnostic::error(None, format!("there is no parameter `{name}`"))
                    .hint("a `param` or `init` that is given as a number can be set")
            })?;
            values[index] = if self.parameters[index].is_integer { value.round() } else { *value };
        }
        let mut replace = |leaf: &Leaf| match leaf {
            Leaf::Parameter(id) => Some(Expr::Constant(values[id.at()])),
            _ => None,
        };
        Ok(self.formulas.iter().map(|it| formula::rewrite(it, &mut replace)).collect())
    }
}
