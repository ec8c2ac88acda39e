//! Evaluates species, compartments and rates.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::folding;
use bindery_base::rounding::Inexact;
use bindery_base::source::Span;
use bindery_network::ConstantId;
use bindery_network::formula::{self, Formula, Term};

use super::complex::{Atom, Complex};
use super::entities::{CompartmentId, CompartmentValue, LocationId, Parent};
use super::{Expander, Failed, Outcome, Value};
use crate::syntax::tree::{
    BindingId, Compartment, Rate, RateLeaf, Species, SpeciesForm, Step, Use, Variable,
};

/// A complex in its place, whose sites may still be variables. Equal members are next to each
/// other.
pub type Pattern = Vec<(Option<LocationId>, Rc<Atom>)>;

/// A leaf of an evaluated rate.
#[derive(Clone)]
pub enum Quantity {
    Constant(ConstantId),
    Variable(Variable),
    /// Only a plot may read more than one pattern.
    Population(Rc<[Pattern]>, Span),
}

/// A rate with its definitions written out. It may still read site variables.
pub type RateValue = Expr<Quantity>;

impl<'a> Expander<'a> {
    /// The alternatives that a species stands for.
    pub(super) fn species(&mut self, species: &Species) -> Outcome<Vec<Complex>> {
        let span = species.span;
        self.nested(1, span, |this| match &species.form {
            SpeciesForm::Name(binding) => this.named_species(*binding, span),
            SpeciesForm::Nil => Ok(vec![Complex::default()]),
            SpeciesForm::New { name, sites } => {
                this.count_steps(20 + sites.len(), span)?;
                Ok(vec![Complex::fresh(&mut this.entities, name.clone(), Some(sites), Some(span))])
            }
            SpeciesForm::Located(written, inner) => {
                let (compartment, mut alternatives) =
                    (this.named_compartment(*written)?, this.species(inner)?);
                this.count_steps(alternatives.iter().map(Complex::change_cost).sum(), span)?;
                let name = &this.names[written.binding].name;
                alternatives.iter_mut().for_each(|complex| complex.locate(compartment, name));
                Ok(alternatives)
            }
            SpeciesForm::Complex(members) => this.complex(members, span),
            SpeciesForm::Choice(options) => {
                let options = options.iter().map(|option| this.species(option));
                Ok(options.collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect())
            }
            SpeciesForm::Changed(inner, steps) => {
                let mut alternatives = this.species(inner)?;
                for step in steps {
                    alternatives
                        .iter_mut()
                        .try_for_each(|complex| this.change(complex, step, span))?;
                }
                Ok(alternatives)
            }
        })
    }

    fn named_species(&mut self, binding: BindingId, span: Span) -> Outcome<Vec<Complex>> {
        let all = match &self.slots[binding.at()] {
            Value::Species(all) => all.clone(),
            Value::Unbound => {
                let message =
                    format!("`{}` is not bound in every variation", self.names[binding].name);
                return Err(self
                    .fail(Diagnostic::error(span, message).hint("bind it on each side of `||`")));
            }
            _ => return Err(Failed),
        };
        let picked = self.picks.as_mut().and_then(|picks| picks.pick(binding, all.len()));
        let alternatives = picked.map_or(&all[..], |index| &all[index..=index]);
        self.count_steps(alternatives.iter().map(Complex::size).sum(), span)?;
        Ok(alternatives.to_vec())
    }

    /// Every way to take one alternative of each member.
    fn complex(&mut self, members: &[Species], span: Span) -> Outcome<Vec<Complex>> {
        let mut complexes = vec![Complex::default()];
        for member in members {
            let alternatives = self.species(member)?;
            if let [only] = &alternatives[..] {
                self.count_steps(complexes.len().saturating_mul(only.size()), span)?;
                complexes.iter_mut().for_each(|complex| complex.join(only));
                continue;
            }
            let size = |all: &[Complex]| all.iter().map(|it| 2 + it.size()).sum::<usize>();
            self.count_steps(size(&complexes).saturating_mul(alternatives.len()), span)?;
            self.count_steps(size(&alternatives).saturating_mul(complexes.len()), span)?;
            let pairs = complexes
                .iter()
                .flat_map(|left| alternatives.iter().map(move |right| (left, right)));
            let joined = pairs.map(|(left, right)| {
                let mut complex = left.clone();
                complex.join(right);
                complex
            });
            complexes = joined.collect();
        }
        Ok(complexes)
    }

    fn change(&mut self, complex: &mut Complex, step: &Step, span: Span) -> Outcome {
        let (changed, cost) = match step {
            Step::Update(member) => {
                let size: usize = member.sites.iter().map(|(_, it)| formula::measure(it).0).sum();
                self.count_steps(size.saturating_mul(complex.size()) / 2, span)?;
                (complex.update(member, &mut self.entities), complex.change_cost())
            }
            Step::Select(member) => (complex.filter(member, true), complex.size()),
            Step::Remove(member) => (complex.filter(member, false), complex.size()),
            Step::Annotate(members) => {
                self.count_steps(members.len().saturating_mul(complex.size()), span)?;
                (complex.annotate(members, &self.entities), 0)
            }
        };
        changed.map_err(|error| self.fail(error))?;
        self.count_steps(cost, span)
    }

    /// A complex in the present location.
    pub(super) fn place(&mut self, complex: Complex, span: Span) -> Outcome<Pattern> {
        let mut pattern = Pattern::with_capacity(complex.atoms.len());
        for atom in complex.atoms {
            let enter = |outer, &compartment| self.entities.enter(outer, compartment, span);
            let location = atom.path.iter().try_fold(self.location, enter);
            pattern.push((location.map_err(|error| self.fail(error))?, atom));
        }
        pattern.sort_by_key(|(location, atom)| (*location, atom.kind));
        Ok(pattern)
    }

    /// A species that has no alternatives, in the present location.
    pub(super) fn pattern(&mut self, species: &Species, hint: &str) -> Outcome<Pattern> {
        match <[Complex; 1]>::try_from(self.species(species)?) {
            Ok([complex]) => self.place(complex, species.span),
            Err(alternatives) => {
                Err(self.too_many_alternatives(alternatives.len(), species.span, hint))
            }
        }
    }

    /// Reports a species that has `count` alternatives where it may have only one.
    pub(super) fn too_many_alternatives(&mut self, count: usize, span: Span, hint: &str) -> Failed {
        let message = format!("this stands for {count} species, where one is needed");
        self.fail(Diagnostic::error(span, message).hint(hint))
    }

    /// The compartment that a name stands for.
    pub(super) fn named_compartment(&mut self, name: Use) -> Outcome<CompartmentId> {
        match self.slots[name.binding.at()] {
            Value::Compartment(compartment) => Ok(compartment),
            _ => Err(Failed),
        }
    }

    /// Evaluates a compartment expression. Each evaluation of `new` makes another compartment.
    pub(super) fn compartment(&mut self, written: &'a Compartment) -> Outcome<CompartmentId> {
        let mut parent_of = |parent: &'a Option<Box<Compartment>>, otherwise| match parent {
            Some(parent) => self.compartment(parent).map(|id| self.entities.as_parent(id)),
            None => Ok(otherwise),
        };
        let compartment = match written {
            Compartment::Name(name) => return self.named_compartment(*name),
            Compartment::Nil { parent } => {
                let (parent, volume) = (parent_of(parent, Parent::Any)?, Expr::Constant(0.0));
                CompartmentValue { name: "CNil".into(), volume, parent, is_nil: true, span: None }
            }
            Compartment::New { name, volume, parent } => {
                let parent = parent_of(parent, Parent::TopLevel)?;
                self.count_steps(20, name.span)?;
                let volume = self.constant(volume, "a volume")?;
                CompartmentValue {
                    name: name.text.clone(),
                    volume,
                    parent,
                    is_nil: false,
                    span: Some(name.span),
                }
            }
        };
        Ok(self.entities.add_compartment(compartment))
    }

    /// Evaluates a rate in the present location.
    pub(super) fn rate(&mut self, rate: &'a Rate) -> Outcome<RateValue> {
        let (size, depth) = formula::measure(&rate.expr);
        self.count_steps(size, rate.span)?;
        self.nested(depth, rate.span, |this| {
            // Both branches of an `if` are evaluated, so that their names are always picked alike.
            let mut leaves = Vec::new();
            rate.expr.for_each_leaf(&mut |leaf| leaves.push(leaf));
            let values = leaves.iter().map(|leaf| this.rate_leaf(leaf, rate.span));
            let mut values = leaves.iter().zip(values.collect::<Outcome<Vec<_>>>()?);
            Ok(folding::substitute(&rate.expr, &mut |leaf| {
                let found = values.find(|(other, _)| std::ptr::eq(**other, leaf));
                found.map_or(Expr::Constant(f64::NAN), |(_, value)| value)
            }))
        })
    }

    fn rate_leaf(&mut self, leaf: &'a RateLeaf, span: Span) -> Outcome<RateValue> {
        match leaf {
            RateLeaf::Variable(variable) => Ok(Expr::Leaf(Quantity::Variable(variable.clone()))),
            RateLeaf::Volume(name) => {
                let compartment = self.named_compartment(*name)?;
                let volume =
                    self.entities.compartments[compartment.at()].volume.substitute(&mut |term| {
                        match *term {
                            Term::Constant(constant) => Expr::Leaf(Quantity::Constant(constant)),
                            _ => Expr::Constant(f64::NAN),
                        }
                    });
                self.copy_rate(&volume, span)
            }
            RateLeaf::Population(species) => {
                let alternatives = self.species(species)?.into_iter();
                let patterns = alternatives.map(|complex| self.place(complex, species.span));
                Ok(Expr::Leaf(Quantity::Population(
                    patterns.collect::<Outcome<_>>()?,
                    species.span,
                )))
            }
            RateLeaf::Call(name, arguments) => match self.slots[name.binding.at()].clone() {
                Value::Rate(value) => self.copy_rate(&value, span),
                Value::Function(body) => self.apply(*name, arguments, body),
                _ => Err(Failed),
            },
        }
    }

    fn copy_rate(&mut self, value: &RateValue, span: Span) -> Outcome<RateValue> {
        let (size, depth) = formula::measure(value);
        self.count_steps(size, span)?;
        self.nested(depth, span, |_| Ok(value.clone()))
    }

    /// A rate that reads nothing but constants, and is 0 or more.
    pub(super) fn constant(&mut self, rate: &'a Rate, what: &str) -> Outcome<Formula> {
        let value = self.rate(rate)?;
        if value.any_leaf(|leaf| !matches!(leaf, Quantity::Constant(_))) {
            let error = Diagnostic::error(rate.span, format!("{what} must be a constant"));
            return Err(self.fail(error.hint("it cannot read a population or a variable")));
        }
        let formula = value.substitute(&mut |leaf| match *leaf {
            Quantity::Constant(constant) => Expr::Leaf(Term::Constant(constant)),
            _ => Expr::Constant(f64::NAN),
        });
        self.check_sign(&formula, rate.span, what)?;
        Ok(formula)
    }

    /// The value of a formula that reads only constants. Rounding cannot make it negative.
    pub(super) fn value_of(&self, formula: &Formula) -> f64 {
        let leaf = |term: &Term| match *term {
            Term::Constant(constant) => Inexact::rounded(self.constants[constant.at()].value),
            _ => Inexact::rounded(f64::NAN),
        };
        Inexact::of(formula, &leaf).as_rate()
    }

    /// Refuses a constant that is negative or not finite. `what` names it in the message.
    pub(super) fn check_sign(&mut self, constant: &Formula, span: Span, what: &str) -> Outcome {
        let value = self.value_of(constant);
        if (0.0..f64::INFINITY).contains(&value) {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("{what} is {value} here"));
        Err(self.fail(error.hint("it must be a finite number of 0 or more")))
    }
}
