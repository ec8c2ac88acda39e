//! Reads a reaction.

use bindery_network::{ComputedTerm, Law, Reaction, Side, SpeciesId, SpeciesKind};

use super::scope::When;
use super::{Outcome, Reader, named_terms};
use crate::syntax::{Element, flag, list, required, span, terms, unsupported};

impl<'a> Reader<'a> {
    /// A species that an assignment rule defines is no part of the state, and is left out.
    pub(super) fn reaction(&mut self, element: Element<'a>) -> Outcome {
        if flag(element, "fast") == Some(true) {
            return Err(unsupported(element, "a `fast` reaction"));
        }
        for term in named_terms(element) {
            if let Some(&index) = self.scope.changing.get(required(term, "id")?) {
                self.network.species[index.at()].initial = self.scope.initial_amount(term)?;
            }
        }
        let (mut reactants, mut products, mut computed) = (Side::new(), Side::new(), Vec::new());
        for (term, is_product) in terms(element) {
            let count = self.scope.stoichiometry(term)?;
            let Some(species) = self.species_of(term) else { continue };
            match count.as_constant().filter(|count| count.is_finite()) {
                Some(count) if is_product => products.push((species, count)),
                Some(count) => reactants.push((species, count)),
                None => computed.push(ComputedTerm { species, count, is_product }),
            }
        }
        let law = Law::Algebraic(self.scope.kinetic_law(element, When::Now)?);
        let modifiers = list(element, "listOfModifiers").into_iter();
        self.network.reactions.push(Reaction {
            name: element.attribute("id").map(String::from),
            computed,
            modifiers: modifiers.filter_map(|modifier| self.species_of(modifier)).collect(),
            is_reversible: flag(element, "reversible") != Some(false),
            ..Reaction::new(reactants, products, law, Some(span(element)))
        });
        Ok(())
    }

    fn species_of(&self, term: Element<'a>) -> Option<SpeciesId> {
        let id = *self.scope.changing.get(term.attribute("species")?.trim())?;
        (self.network.species[id.at()].kind != SpeciesKind::Variable).then_some(id)
    }
}
