//! Rates and rate laws.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_rules::{Formula, LocalCount, LocalScope, RateLaw};

use super::expression::wrong_arguments;
use super::{Check, Checker};
use crate::syntax::parse_formula;
use crate::syntax::tree::{Atom, Expression, Pattern, Term};
use crate::syntax::vocabulary::LAWS;

/// The rate of one direction of a rule.
pub struct Rate {
    pub formula: Formula,
    pub law: RateLaw,
    pub local_counts: Vec<LocalCount>,
}

impl Checker {
    /// The name and the arguments of the rate law that a rate is, if it is one.
    pub(super) fn law<'a>(&self, rate: &'a Expression) -> Option<(&'a Name, &'a [Term])> {
        let Expr::Leaf(Atom::Call(name, arguments)) = &rate.term else { return None };
        let is_law = LAWS.iter().any(|law| law.0 == name.text)
            && (arguments.len() > 1 || !self.definitions.index.contains_key(&name.text));
        is_law.then_some((name, arguments))
    }

    /// Checks the rate of a rule with these reactants. `is_total` stands for `TotalRate`.
    pub(super) fn rate(
        &self,
        written: &Expression,
        reactants: &[Pattern],
        is_total: bool,
    ) -> Check<Rate> {
        let mut resolver = self.resolver();
        let complexes = reactants.iter().enumerate();
        let molecules = reactants.iter().flat_map(|pattern| &pattern.molecules).enumerate();
        let tags = (complexes.map(|(index, it)| (&it.tag, LocalScope::Reactant(index))))
            .chain(molecules.map(|(index, it)| (&it.tag, LocalScope::Agent(index))));
        resolver.tags =
            tags.filter_map(|(tag, scope)| Some((&*tag.as_ref()?.text, scope))).collect();

        let span = written.span;
        let mut part = |term: &Term| resolver.part(term, span);
        let (formula, law) = match self.law(written) {
            None => (part(&written.term)?, RateLaw::MassAction),
            Some((name, arguments)) => match (name.text.as_str(), arguments) {
                ("Sat", [k, half]) => (part(k)?, RateLaw::Saturating { half: part(half)? }),
                ("MM", [k, half]) => (part(k)?, RateLaw::MichaelisMenten { half: part(half)? }),
                ("Hill", [k, half, exponent]) => {
                    (part(k)?, RateLaw::Hill { half: part(half)?, exponent: part(exponent)? })
                }
                ("Arrhenius", [phi, energy]) => {
                    (part(energy)?, RateLaw::Arrhenius { phi: part(phi)? })
                }
                ("FunctionProduct", [Expr::Leaf(Atom::Quoted(a)), Expr::Leaf(Atom::Quoted(b))]) => {
                    let [a, b] = [a, b].map(|quoted| parse_formula(&quoted.text, quoted.span));
                    (part(&Expr::binary(Binary::Multiply, a?.term, b?.term))?, RateLaw::MassAction)
                }
                _ => {
                    let wanted = LAWS.iter().find(|law| law.0 == name.text).map_or("", |law| law.1);
                    return Err(wrong_arguments(name, wanted));
                }
            },
        };
        let refuse = |message: &str, hint| Err(Diagnostic::error(span, message).hint(hint));
        let local_counts = resolver.local_counts;
        match law {
            RateLaw::MassAction if is_total && local_counts.is_empty() => {
                Ok(Rate { formula, law: RateLaw::Total, local_counts })
            }
            _ if is_total => refuse(
                "`TotalRate` cannot be used with a rate law or a local function",
                "remove `TotalRate`, or write the whole rate as a formula",
            ),
            RateLaw::MichaelisMenten { .. } if reactants.len() != 2 => {
                refuse("`MM` needs two reactants", "write the substrate and then the enzyme")
            }
            RateLaw::Saturating { .. } | RateLaw::Hill { .. } if reactants.is_empty() => {
                refuse("this law needs a reactant", "it saturates in the amount of the first")
            }
            _ => Ok(Rate { formula, law, local_counts }),
        }
    }
}
