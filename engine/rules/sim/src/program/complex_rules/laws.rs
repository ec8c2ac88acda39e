//! The rate laws that read the amounts of their reactants.
//!
//! Such a law saturates in the amount of each species by itself. Without a network that amount is
//! only known if the pattern is one species.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{
    CompartmentId, ComplexRule, Formula, Pattern, RateLaw, Rule, RuleId, SiteRole,
};

use super::places::has_membranes;
use super::{Compiler, Sum};
use crate::program::Need;

/// The formulas of a rule's rate and of its law.
pub fn formulas(rule: &Rule) -> Vec<&Formula> {
    match rule.complexes.as_ref().map(|details| &details.law) {
        Some(RateLaw::Saturating { half } | RateLaw::MichaelisMenten { half }) => {
            vec![&rule.rate, half]
        }
        Some(RateLaw::Hill { half, exponent }) => vec![&rule.rate, half, exponent],
        _ => vec![&rule.rate],
    }
}

impl Compiler<'_> {
    /// The amounts that the law of a rule reads, when its reactants are in these places.
    pub(super) fn amounts_of_law(
        &mut self,
        (id, details): (RuleId, &ComplexRule),
        places: &[CompartmentId],
    ) -> Result<Vec<Sum>, Diagnostic> {
        let rule = &self.model.rules[id.at()];
        let (name, read) = match details.law {
            RateLaw::MassAction | RateLaw::Total => return Ok(Vec::new()),
            RateLaw::Saturating { .. } => ("Sat", 1),
            RateLaw::Hill { .. } => ("Hill", 1),
            RateLaw::MichaelisMenten { .. } => ("MM", 2),
            RateLaw::Arrhenius { .. } => {
                return Err(self.refusal(id, rule.rate.span, "has the energy law `Arrhenius`"));
            }
        };
        let mut amounts = Vec::new();
        for (index, reactant) in details.reactants.iter().enumerate().take(read) {
            let species = rule.left.part(&reactant.agents.clone().collect::<Vec<_>>());
            let place = places.get(index).copied();
            let amount = self
                .is_one_species(&species)
                .then(|| self.species_amount(&species, place, Need::Count));
            amounts.push(amount.flatten().ok_or_else(|| {
                let what =
                    format!("has the law `{name}` and a reactant that is not one complete species");
                self.refusal(id, reactant.span, &what)
            })?);
        }
        Ok(amounts)
    }

    /// Whether a pattern matches only one species among the complexes of any one place.
    fn is_one_species(&self, pattern: &Pattern) -> bool {
        let is_in_one_place = pattern.agents.len() == 1 || !has_membranes(self.model);
        pattern.components().len() == 1
            && self.has_only_own_symmetries(pattern)
            && pattern.agents.iter().all(|agent| {
                self.model.signatures[agent.kind].numbered_sites().all(|(site, details)| {
                    let is_implied = details.role == SiteRole::Compartment && is_in_one_place;
                    details.states.len() <= 1 || agent.site(site).state.is_some() || is_implied
                })
            })
    }
}
