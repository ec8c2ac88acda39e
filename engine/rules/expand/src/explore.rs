//! Finds every species that the rules can make, and every way in which a rule can fire.
//!
//! Species are taken in the order of their discovery. For each, the rules are tried on every
//! combination of it with the species before it, so that no combination is tried twice.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_network::SpeciesId;
use bindery_rules::port_graph::PortGraph;
use bindery_rules::{Model, Pattern, Rule, RuleId};

use crate::{complex, polymer};

const MAX_SPECIES: usize = 20_000;
const MAX_REACTIONS: usize = 200_000;

/// A step is about the handling of one site.
const MAX_STEPS: usize = 100_000_000;

/// Once a chain has been seen, the expansion has this long to come to an end.
const STEPS_AFTER_A_CHAIN: usize = 2_000_000;

/// A reaction of one rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Firing {
    pub rule: RuleId,
    /// In order, with repeats.
    pub reactants: Vec<SpeciesId>,
    pub products: Vec<SpeciesId>,
    pub is_unary: bool,
    /// The values of the counters that the rule's formulas read.
    pub counters: Vec<i32>,
}

/// What the expansion needs to know about the rates of a rule.
pub struct Reach {
    /// The most bonds between components that react at the unary rate.
    pub radius: f64,
    /// Whether the ordinary rate, and the unary one, can be above 0.
    pub can_fire: [bool; 2],
}

/// Where one component of a left side fits.
struct Match {
    species: SpeciesId,
    agents: Vec<usize>,
}

/// A rule with all the matches of each of its components so far, in the order of their species.
struct Matcher<'a> {
    id: RuleId,
    rule: &'a Rule,
    reach: &'a Reach,
    components: Vec<Vec<usize>>,
    matches: Vec<Vec<Match>>,
}

/// The molecules that the first few components have landed in.
#[derive(Default)]
struct Choice<'a> {
    molecules: Vec<SpeciesId>,
    /// For each component, its molecule and its match there.
    placed: Vec<(usize, &'a Match)>,
}

pub struct Explorer<'a> {
    model: &'a Model,
    pub species: Vec<Pattern>,
    ids: HashMap<Vec<u32>, SpeciesId>,
    /// Each with the number of embeddings that give it, for one ordered choice of molecules.
    pub firings: BTreeMap<Firing, u32>,
    steps_left: usize,
    chain: Option<Diagnostic>,
}

impl<'a> Explorer<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (species, ids, firings) = Default::default();
        Self { model, species, ids, firings, steps_left: MAX_STEPS, chain: None }
    }

    fn refusal(&self, limit: usize, what: &str) -> Diagnostic {
        self.chain.clone().unwrap_or_else(|| {
            Diagnostic::error(
                None,
                format!("the network is larger than the limit of {limit} {what}"),
            )
            .hint("simulate the model stochastically, which needs no network")
        })
    }

    fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.ok_or_else(|| self.refusal(MAX_STEPS, "steps"))?;
        Ok(())
    }

    /// The species that a rule with an empty left side creates.
    pub fn created_by(&mut self, rule: &Rule) -> Result<Vec<SpeciesId>, Diagnostic> {
        self.spend(rule.created.len().saturating_mul(rule.created.len()) / 16)?;
        let products =
            complex::rewrite(rule, &self.model.signatures, Pattern::default(), Vec::new())?;
        products.iter().map(|product| self.intern(product)).collect()
    }

    fn intern(&mut self, complex: &Pattern) -> Result<SpeciesId, Diagnostic> {
        let agents: Vec<usize> = (0..complex.agents.len()).collect();
        self.spend(complex::size(complex).saturating_mul(2 + agents.len() / 4))?;
        let form = PortGraph::of_agents(&complex.agents).canonical(&agents);
        if let Some(&id) = self.ids.get(&form.code) {
            return Ok(id);
        }
        if self.species.len() == MAX_SPECIES {
            return Err(self.refusal(MAX_SPECIES, "species"));
        }
        // What is kept costs memory as well as time.
        self.spend(20 * complex::size(complex))?;
        let id = SpeciesId::new(self.species.len());
        self.species.push(complex::extract(complex, &form.order));
        self.ids.insert(form.code, id);
        Ok(id)
    }

    fn matches(
        &mut self,
        pattern: &Pattern,
        component: &[usize],
        species: SpeciesId,
    ) -> Result<Vec<Match>, Diagnostic> {
        let complex = &self.species[species.at()];
        let roots = 0..complex.agents.len();
        let found =
            roots.clone().filter_map(|root| complex::embed(pattern, component, complex, root));
        let found: Vec<_> = found.map(|agents| Match { species, agents }).collect();
        self.spend(1 + roots.len() * component.len() / 4 + found.len() * (20 + component.len()))?;
        Ok(found)
    }

    /// The species that a component of a pattern fits into, each with its number of embeddings.
    pub fn count(
        &mut self,
        pattern: &Pattern,
        component: &[usize],
    ) -> Result<Vec<(SpeciesId, usize)>, Diagnostic> {
        let mut counts = Vec::new();
        for species in (0..self.species.len()).map(SpeciesId::new) {
            counts.push((species, self.matches(pattern, component, species)?.len()));
        }
        counts.retain(|&(_, count)| count > 0);
        Ok(counts)
    }

    /// Goes on from the species that are known until no new one appears.
    pub fn explore(&mut self, reaches: &[Reach]) -> Result<(), Diagnostic> {
        let rules = (0..).map(RuleId).zip(self.model.kinetic_rules()).zip(reaches);
        let matchers =
            rules.filter(|(_, reach)| reach.can_fire != [false; 2]).map(|((id, rule), reach)| {
                let components = rule.left.components();
                Matcher {
                    id,
                    rule,
                    reach,
                    matches: components.iter().map(|_| Vec::new()).collect(),
                    components,
                }
            });
        let mut matchers: Vec<_> = matchers.collect();
        for matcher in matchers.iter().filter(|matcher| matcher.components.is_empty()) {
            self.fire(matcher, &Choice::default())?;
        }
        let mut next = 0;
        while next < self.species.len() {
            matchers
                .iter_mut()
                .try_for_each(|matcher| self.try_on(matcher, SpeciesId::new(next)))?;
            next += 1;
        }
        (self.chain, self.steps_left) = (None, MAX_STEPS);
        Ok(())
    }

    fn try_on(&mut self, matcher: &mut Matcher<'_>, species: SpeciesId) -> Result<(), Diagnostic> {
        let earlier: Vec<usize> = matcher.matches.iter().map(Vec::len).collect();
        for (component, matches) in matcher.components.iter().zip(&mut matcher.matches) {
            matches.extend(self.matches(&matcher.rule.left, component, species)?);
        }
        // `first` is the first component that lands on the new species.
        for first in (0..earlier.len()).filter(|&it| matcher.matches[it].len() > earlier[it]) {
            let range = |component: usize| match component.cmp(&first) {
                std::cmp::Ordering::Less => 0..earlier[component],
                std::cmp::Ordering::Equal => earlier[component]..matcher.matches[component].len(),
                std::cmp::Ordering::Greater => 0..matcher.matches[component].len(),
            };
            let ranges: Vec<_> = (0..earlier.len()).map(range).collect();
            if !ranges.iter().any(Range::is_empty) {
                self.combine(matcher, &ranges, &mut Choice::default())?;
            }
        }
        Ok(())
    }

    /// Puts the next component into a molecule of its own, and into each chosen one where it has room.
    fn combine<'m>(
        &mut self,
        matcher: &'m Matcher<'_>,
        ranges: &[Range<usize>],
        choice: &mut Choice<'m>,
    ) -> Result<(), Diagnostic> {
        let component = choice.placed.len();
        let Some(range) = ranges.get(component) else { return self.fire(matcher, choice) };
        for found in &matcher.matches[component][range.clone()] {
            let chosen = choice.molecules.len();
            self.spend(1 + chosen)?;
            choice.molecules.push(found.species);
            for molecule in (0..=chosen).rev() {
                let clashes = |&(other, taken): &(usize, &Match)| {
                    other == molecule
                        && taken.agents.iter().any(|agent| found.agents.contains(agent))
                };
                if choice.molecules[molecule] == found.species && !choice.placed.iter().any(clashes)
                {
                    choice.placed.push((molecule, found));
                    self.combine(matcher, ranges, choice)?;
                    choice.placed.pop();
                }
                choice.molecules.truncate(chosen);
            }
        }
        Ok(())
    }

    fn fire(&mut self, matcher: &Matcher<'_>, choice: &Choice<'_>) -> Result<(), Diagnostic> {
        let Matcher { rule, reach, .. } = *matcher;
        let is_unary = match (&choice.molecules[..], &choice.placed[..]) {
            ([species], [(_, first), (_, second)]) if rule.unary.is_some() => {
                complex::distance(&self.species[species.at()], &first.agents, &second.agents) as f64
                    <= reach.radius
            }
            _ => false,
        };
        if !reach.can_fire[usize::from(is_unary)] {
            return self.spend(10);
        }
        let (mixture, images) = self.assemble(matcher, choice);
        self.spend(20 + 3 * complex::size(&mixture))?;
        let counters = rule.counter_variables.iter().map(|port| {
            mixture.agents[images[port.agent]].site(port.site).counter.map_or(0, |value| value.min)
        });
        let counters = counters.collect();
        let mut products = Vec::new();
        for product in complex::rewrite(rule, &self.model.signatures, mixture, images)? {
            let known = self.species.len();
            products.push(self.intern(&product)?);
            if self.species.len() > known && self.chain.is_none() {
                self.chain = polymer::chain(rule, &product, &self.model.signatures);
                if self.chain.is_some() {
                    self.steps_left = self.steps_left.min(STEPS_AFTER_A_CHAIN);
                }
            }
        }
        let mut reactants = choice.molecules.clone();
        reactants.sort();
        products.sort();
        *self
            .firings
            .entry(Firing { rule: matcher.id, reactants, products, is_unary, counters })
            .or_default() += 1;
        if self.firings.len() > MAX_REACTIONS {
            Err(self.refusal(MAX_REACTIONS, "reactions"))
        } else {
            Ok(())
        }
    }

    /// The chosen molecules side by side, and where each agent of the left side is among them.
    fn assemble(&self, matcher: &Matcher<'_>, choice: &Choice<'_>) -> (Pattern, Vec<usize>) {
        let (mut mixture, mut offsets) = (Pattern::default(), Vec::new());
        for species in &choice.molecules {
            let offset = mixture.agents.len();
            complex::append(&mut mixture, self.species[species.at()].agents.iter(), |it| {
                it + offset
            });
            offsets.push(offset);
        }
        let mut images = vec![0; matcher.rule.left.agents.len()];
        for (component, (molecule, found)) in matcher.components.iter().zip(&choice.placed) {
            for (&agent, &image) in component.iter().zip(&found.agents) {
                images[agent] = offsets[*molecule] + image;
            }
        }
        (mixture, images)
    }
}
