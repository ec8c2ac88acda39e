//! Stoichiometries that are formulas. The solvers take only numbers, so a network is rewritten first.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;

use crate::formula::{self, Formula, Point};
use crate::network::{Law, Network, Reaction, SpeciesId, merged};

/// A reactant or a product whose stoichiometry is a formula. Its reaction has an algebraic law.
#[derive(Clone, Debug)]
pub struct ComputedTerm {
    pub species: SpeciesId,
    pub count: Formula,
    pub is_product: bool,
}

impl Reaction {
    /// Every reactant and product.
    pub(crate) fn participants(&self) -> impl Iterator<Item = SpeciesId> {
        let fixed = self.reactants.iter().chain(&self.products).map(|&(species, _)| species);
        fixed.chain(self.computed.iter().map(|term| term.species))
    }
}

impl Network {
    /// The same network, with a number for each stoichiometry that reads only constants.
    pub(crate) fn with_constant_stoichiometry(
        self: &Arc<Self>,
        point: Point<'_>,
    ) -> Result<Arc<Self>, Diagnostic> {
        let mut network = self.clone();
        for (index, original) in self.reactions.iter().enumerate() {
            if original.computed.is_empty() {
                continue;
            }
            let Reaction { reactants, products, computed, .. } =
                &mut Arc::make_mut(&mut network).reactions[index];
            for term in computed.extract_if(.., |term| formula::is_constant(&term.count)) {
                let count = point.value(&term.count);
                if !count.is_finite() {
                    let title = self.reaction_title(original);
                    let message = format!("`{title}` has the stoichiometry {count}");
                    return Err(Diagnostic::error(original.span, message).hint("give a finite one"));
                }
                let side = if term.is_product { &mut *products } else { &mut *reactants };
                *side = merged([&side[..], &[(term.species, count)]].concat());
            }
        }
        Ok(network)
    }

    /// A network with the same ODEs. Each term whose stoichiometry is a formula becomes a reaction of
    /// its own, with that formula in its rate.
    pub(crate) fn with_fixed_stoichiometry(self: &Arc<Self>) -> Arc<Self> {
        let mut network = self.clone();
        for (index, original) in self.reactions.iter().enumerate() {
            for ComputedTerm { species, count, is_product } in &original.computed {
                let law = Law::Algebraic(formula::product(original.flux(), count.clone()));
                let (none, one) = (Vec::new(), vec![(*species, 1.0)]);
                let (reactants, products) = if *is_product { (none, one) } else { (one, none) };
                let reaction = Reaction::new(reactants, products, law, original.span);
                let reactions = &mut Arc::make_mut(&mut network).reactions;
                reactions[index].computed.clear();
                reactions.push(Reaction { name: original.name.clone(), ..reaction });
            }
        }
        network
    }

    /// Fails if a stoichiometry is still a formula.
    pub(crate) fn check_fixed_stoichiometry(&self) -> Result<(), Diagnostic> {
        let Some(reaction) = self.reactions.iter().find(|it| !it.computed.is_empty()) else {
            return Ok(());
        };
        let title = self.reaction_title(reaction);
        let message =
            format!("`{title}` has a stoichiometry that changes, which only the ODEs can follow");
        Err(Diagnostic::error(reaction.span, message))
    }
}
