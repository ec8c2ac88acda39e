//! Fires a rule on one choice of matches, and records the reaction.

use bindery_base::diagnostic::Diagnostic;
use bindery_network::SpeciesId;
use bindery_rules::{LocalScope, Pattern, Port, RateLaw};

use super::matches::{Placement, RuleMatches};
use super::{Explorer, Firing};
use crate::complex::{self, Application};
use crate::laws::{Circumstances, Scaling};
use crate::polymer::polymer_error;
use crate::whole::WholeRule;

impl Explorer<'_> {
    pub(super) fn fire(
        &mut self,
        matches: &RuleMatches<'_>,
        placement: &Placement<'_>,
    ) -> Result<(), Diagnostic> {
        let firing = match &matches.whole {
            Some(whole) => self.fire_on_complexes(matches, whole, placement)?,
            None => self.fire_on_agents(matches, placement)?,
        };
        let Some(mut firing) = firing else { return Ok(()) };
        firing.reactants.sort();
        firing.products.sort();
        *self.found.firings.entry(firing).or_default() += 1;
        let limit = self.budget.capacity.reactions;
        if self.found.firings.len() > limit {
            return Err(self.budget.limit_error(limit, "reactions"));
        }
        Ok(())
    }

    /// For a rule that says nothing about whole complexes.
    fn fire_on_agents(
        &mut self,
        matches: &RuleMatches<'_>,
        placement: &Placement<'_>,
    ) -> Result<Option<Firing>, Diagnostic> {
        let RuleMatches { rule, summary, .. } = *matches;
        let is_unary = match (&placement.molecules[..], &placement.placed[..]) {
            ([species], [(_, first), (_, second)]) if rule.unary.is_some() => {
                let [first, second] = [first, second].map(|it| it.images.agents());
                let graph = &self.found.species.graphs[species.at()];
                complex::distance(graph, first, second) as f64 <= summary.radius
            }
            _ => false,
        };
        if !summary.can_fire[usize::from(is_unary)] {
            return self.budget.spend(10).map(|()| None);
        }
        let (mixture, images, _) = self.assemble(matches, placement)?;
        let counters = rule.counter_variables.iter().map(|port| {
            mixture.agents[images[port.agent]].site(port.site).counter.map_or(0, |value| value.min)
        });
        let counters = counters.collect();
        let application = Application { rule, mixture, images, sites: &|port| port.site };
        let (complexes, overflow) = match application.products(&self.model.signatures) {
            Ok(complexes) => (complexes, None),
            Err(site) if self.plan.keeps_overflows => (Vec::new(), Some(site)),
            Err(site) => return Err(self.overflow_error(rule, site)),
        };
        Ok(Some(Firing {
            rule: matches.id,
            reactants: placement.molecules.clone(),
            products: self.add_products(matches, &complexes)?,
            is_unary,
            counters,
            overflow,
            circumstances: Circumstances::default(),
        }))
    }

    fn fire_on_complexes(
        &mut self,
        matches: &RuleMatches<'_>,
        whole: &WholeRule<'_>,
        placement: &Placement<'_>,
    ) -> Result<Option<Firing>, Diagnostic> {
        let (reactants, bounds) = (&placement.molecules, self.plan.bounds);
        // This is the cheap way to rule out most pairs of large species.
        let grown = matches.growth.iter().flatten().enumerate().map(|(index, added)| {
            reactants.iter().fold(*added, |sum, it| sum + self.sizes[it.at()][index])
        });
        let places = reactants.iter().filter_map(|it| self.found.species.places[it.at()]);
        let meeting = self.model.meeting_place(places.clone());
        if !bounds.allows(grown) || (meeting.is_none() && places.count() > 0) {
            return Ok(None);
        }
        let centres = matches.parts.iter().any(|part| part.has_alternatives).then(|| {
            placement.placed.iter().map(|(_, it)| (it.species, it.centre)).collect::<Vec<_>>()
        });
        if centres.as_ref().is_some_and(|centres| self.fired.contains(centres)) {
            return self.budget.spend(10).map(|()| None);
        }
        let (mixture, images, offsets) = self.assemble(matches, placement)?;
        let sites = &|port: Port| matches.site(placement, port);
        let application = Application { rule: matches.rule, mixture, images, sites };
        let is_seed = matches.id.at() >= self.model.kinetic_rules().len();
        let is_allowed = |it: &Pattern| {
            is_seed || bounds.allows(bounds.sizes(it.agents.iter().map(|it| it.kind)))
        };
        let complexes = whole.products(application, &offsets, meeting, &mut self.budget)?;
        let Some(complexes) = complexes.filter(|it| it.iter().all(is_allowed)) else {
            return Ok(None);
        };
        self.fired.extend(centres);
        let products = self.add_products(matches, &complexes)?;
        Ok(Some(Firing {
            rule: matches.id,
            is_unary: false,
            counters: self.local_counts(matches, whole, placement)?,
            overflow: None,
            circumstances: self.circumstances(&whole.details.law, reactants, &products),
            reactants: reactants.clone(),
            products,
        }))
    }

    /// The chosen molecules side by side, where each agent of the left side is among them, and
    /// where each molecule starts and the last one ends.
    fn assemble(
        &mut self,
        matches: &RuleMatches<'_>,
        placement: &Placement<'_>,
    ) -> Result<(Pattern, Vec<usize>, Vec<usize>), Diagnostic> {
        let (mut mixture, mut offsets) = (Pattern::default(), vec![0]);
        for species in &placement.molecules {
            let offset = mixture.agents.len();
            mixture.append(self.found.species.graphs[species.at()].agents.iter(), |it| it + offset);
            offsets.push(mixture.agents.len());
        }
        let mut images = vec![0; matches.rule.left.agents.len()];
        for (part, (molecule, found)) in matches.parts.iter().zip(&placement.placed) {
            for (&agent, &image) in part.matcher.agents().iter().zip(found.images.agents()) {
                images[agent] = offsets[*molecule] + image;
            }
        }
        self.budget.spend(20 + 3 * complex::size(&mixture))?;
        Ok((mixture, images, offsets))
    }

    fn add_products(
        &mut self,
        matches: &RuleMatches<'_>,
        complexes: &[Pattern],
    ) -> Result<Vec<SpeciesId>, Diagnostic> {
        let mut products = Vec::with_capacity(complexes.len());
        for product in complexes {
            let known = self.found.species.len();
            products.push(self.intern(product)?);
            if self.found.species.len() > known {
                self.budget.note_discovery(matches.id, product, || {
                    let is_bounded = self.will_stop || self.plan.bounds.restrains(product);
                    if is_bounded { None } else { polymer_error(self.model, matches.id, product) }
                });
            }
        }
        Ok(products)
    }

    fn local_counts(
        &mut self,
        matches: &RuleMatches<'_>,
        whole: &WholeRule<'_>,
        placement: &Placement<'_>,
    ) -> Result<Vec<i32>, Diagnostic> {
        let mut counts = Vec::new();
        for (local, counter) in whole.details.local_counts.iter().zip(&whole.local_counters) {
            let mut parts = matches.parts.iter().zip(&placement.placed);
            let scope = match local.scope {
                LocalScope::Reactant(reactant) => Some((placement.molecules[reactant], None)),
                LocalScope::Agent(agent) => parts.find_map(|(part, (_, found))| {
                    Some((found.species, Some(part.matcher.agent(&found.images, agent)?)))
                }),
            };
            let count = scope.map_or(Ok(0.0), |(species, root)| {
                counter.count(self.found.species.placed(species), root, &mut self.budget)
            })?;
            if count > i32::MAX.into() {
                return Err(self.budget.limit_error(i32::MAX as usize, "matches"));
            }
            counts.push(count as i32);
        }
        Ok(counts)
    }

    /// The reactants are in the order of the rule.
    fn circumstances(
        &self,
        law: &RateLaw,
        reactants: &[SpeciesId],
        products: &[SpeciesId],
    ) -> Circumstances {
        let places = |side: &[SpeciesId]| -> Vec<_> {
            side.iter().filter_map(|it| self.found.species.places[it.at()]).collect()
        };
        let mut circumstances = Circumstances::default();
        if !self.model.compartments.is_empty() && !matches!(law, RateLaw::Total) {
            circumstances.scaling = Scaling::of(self.model, &places(reactants), &places(products));
        }
        match law {
            RateLaw::MassAction | RateLaw::Total => {}
            RateLaw::Saturating { .. } | RateLaw::Hill { .. } => {
                circumstances.substrate = reactants.first().copied();
            }
            RateLaw::MichaelisMenten { .. } => {
                circumstances.substrate = reactants.first().copied();
                circumstances.enzyme = reactants.get(1).copied();
            }
            RateLaw::Arrhenius { .. } => {
                let total = |side: &[SpeciesId], energy: usize| {
                    side.iter()
                        .fold(0_i32, |sum, it| sum.saturating_add(self.energies[it.at()][energy]))
                };
                let changes = (0..self.model.energies.len())
                    .map(|energy| (energy, total(products, energy) - total(reactants, energy)));
                circumstances.energy_changes = changes.filter(|it| it.1 != 0).collect();
            }
        }
        circumstances
    }
}
