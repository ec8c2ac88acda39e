//! `directive scale`, which says how many molecules one unit of a program's amounts is.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::run::ColumnKind;
use bindery_base::source::Span;
use bindery_network::formula::{Formula, Term, amount, product, quotient};
use bindery_network::{Constraint, Law, Network};

/// The number of molecules in one unit.
pub struct Scale {
    /// It reads only constants.
    pub factor: Formula,
    pub span: Span,
}

impl Scale {
    /// Makes a network count molecules. Its columns stay in the program's units, so the solution of
    /// its ODEs is the same.
    pub fn apply(&self, network: &mut Network) {
        for species in &mut network.species {
            species.initial = self.in_molecules(&species.initial);
        }
        for reaction in &mut network.reactions {
            let order: f64 = reaction.reactants.iter().map(|&(_, count)| count).sum();
            match &mut reaction.law {
                Law::Algebraic(flux) => *flux = self.in_molecules(flux),
                Law::MassAction(rate) | Law::Combinations(rate) => {
                    *rate = self.rate_constant(rate.clone(), order);
                }
            }
        }
        for (species, value) in network.events.iter_mut().flat_map(|it| &mut it.assignments) {
            let added = value.substitute(&mut |&term| match term {
                Term::Amount(_) => Expr::Constant(0.0),
                _ => Expr::Leaf(term),
            });
            *value = Expr::binary(Binary::Add, amount(*species), self.in_molecules(&added));
        }
        for observable in &mut network.observables {
            observable.value = self.reading_molecules(&observable.value);
            observable.kind = ColumnKind::Real;
        }
        // A run can give the constants other values.
        if self.factor.as_constant().is_none() {
            let holds = Expr::binary(Binary::Greater, self.factor.clone(), Expr::Constant(0.0));
            network.constraints.push(Constraint { holds, problem: self.not_positive() });
        }
    }

    /// The error for a scale of 0 or less.
    pub fn not_positive(&self) -> Diagnostic {
        Diagnostic::error(self.span, "the scale is not above 0")
            .hint("give the number of molecules in one unit of the amounts")
    }

    /// The same quantity, from amounts that are in molecules.
    fn reading_molecules(&self, formula: &Formula) -> Formula {
        formula.substitute(&mut |&term| match term {
            Term::Amount(species) => quotient(amount(species), self.factor.clone()),
            _ => Expr::Leaf(term),
        })
    }

    /// An amount or a flux, in molecules.
    fn in_molecules(&self, formula: &Formula) -> Formula {
        product(self.reading_molecules(formula), self.factor.clone())
    }

    /// The constant of mass action for molecules, in a reaction with `order` reactants.
    fn rate_constant(&self, rate: Formula, order: f64) -> Formula {
        let factor = self.factor.clone();
        match order {
            0.0 => product(rate, factor),
            1.0 => rate,
            2.0 => quotient(rate, factor),
            _ => quotient(rate, Expr::binary(Binary::Power, factor, Expr::Constant(order - 1.0))),
        }
    }
}
