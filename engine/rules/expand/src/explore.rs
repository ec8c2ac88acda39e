//! Finds every species that the rules can make, and every way in which a rule can fire.
//!
//! Species are taken in the order of their discovery. For each, the rules are tried on every
//! combination of it with the species before it, so that no combination is tried twice.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_network::SpeciesId;
use bindery_rules::port_graph::PortGraph;
use bindery_rules::{Model, Pattern, Rule, RuleId, SiteType};

use crate::{complex, polymer};

const MAX_SPECIES: usize = 20_000;
const MAX_REACTIONS: usize = 200_000;

/// The most steps of work. A step is about the handling of one site.
pub const MAX_STEPS: usize = 100_000_000;

/// The steps of work that are still allowed once a growing polymer has been seen.
const MAX_STEPS_AFTER_POLYMER: usize = 2_000_000;

/// A reaction of one rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Firing {
    pub rule: RuleId,
    /// The reactants in order, each as often as it takes part.
    pub reactants: Vec<SpeciesId>,
    pub products: Vec<SpeciesId>,
    pub is_unary: bool,
    /// The values of the counters that the rule's formulas read.
    pub counters: Vec<i32>,
    /// The counter that it would take past its maximum. It then has no products.
    pub overflow: Option<SiteType>,
}

/// What the expansion needs to know about the rates of a rule.
#[derive(Clone, PartialEq)]
pub struct RateSummary {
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
    summary: &'a RateSummary,
    components: Vec<Vec<usize>>,
    matches: Vec<Vec<Match>>,
}

/// The molecules that the first few components are matched in.
#[derive(Default)]
struct Placement<'a> {
    molecules: Vec<SpeciesId>,
    /// For each component, its molecule and its match there.
    placed: Vec<(usize, &'a Match)>,
}

/// The species and reactions that have been found so far.
pub struct Explorer<'a> {
    model: &'a Model,
    pub species: Vec<Pattern>,
    ids: HashMap<Vec<u32>, SpeciesId>,
    /// Each reaction with the number of embeddings that give it, for one ordered choice of
    /// molecules.
    pub firings: BTreeMap<Firing, u32>,
    steps_left: usize,
    polymer_error: Option<Diagnostic>,
    /// Whether a counter that passes its maximum is a firing, and not an error.
    keeps_overflows: bool,
}

impl<'a> Explorer<'a> {
    /// An explorer that knows no species yet.
    pub fn new(model: &'a Model) -> Self {
        let (species, ids, firings) = Default::default();
        Self {
            model,
            species,
            ids,
            firings,
            steps_left: MAX_STEPS,
            polymer_error: None,
            keeps_overflows: false,
        }
    }

    /// An explorer for a stochastic run, which only fails when a counter really passes its maximum.
    /// It may take so many steps.
    pub fn for_simulation(model: &'a Model, steps_left: usize) -> Self {
        Self { steps_left, keeps_overflows: true, ..Self::new(model) }
    }

    fn overflow_error(&self, rule: &Rule, site: SiteType) -> Diagnostic {
        let name = self.model.signatures.site_name(site);
        Diagnostic::error(rule.span, format!("this rule can take `{name}` past its range"))
            .hint("a network lists every value, so test the counter, as in `c{=x / +=1}`")
    }

    fn limit_error(&self, limit: usize, what: &str) -> Diagnostic {
        self.polymer_error.clone().unwrap_or_else(|| {
            Diagnostic::error(
                None,
                format!("the network is larger than the limit of {limit} {what}"),
            )
            .hint("choose the method `stochastic`, which needs no network")
        })
    }

    fn count_steps(&mut self, steps: usize) -> Result<(), Diagnostic> {
        let left = self.steps_left.checked_sub(steps);
        self.steps_left = left.ok_or_else(|| self.limit_error(MAX_STEPS, "steps"))?;
        Ok(())
    }

    /// The species that a rule with an empty left side creates.
    pub fn created_by(&mut self, rule: &Rule) -> Result<Vec<SpeciesId>, Diagnostic> {
        self.count_steps(rule.created.len().saturating_mul(rule.created.len()) / 16)?;
        let products =
            complex::rewrite(rule, &self.model.signatures, Pattern::default(), Vec::new())
                .map_err(|site| self.overflow_error(rule, site))?;
        products.iter().map(|product| self.intern(product)).collect()
    }

    fn intern(&mut self, complex: &Pattern) -> Result<SpeciesId, Diagnostic> {
        let agents: Vec<usize> = (0..complex.agents.len()).collect();
        self.count_steps(complex::size(complex).saturating_mul(2 + agents.len() / 4))?;
        let form = PortGraph::of_agents(&complex.agents).canonical(&agents);
        if let Some(&id) = self.ids.get(&form.code) {
            return Ok(id);
        }
        if self.species.len() == MAX_SPECIES {
            return Err(self.limit_error(MAX_SPECIES, "species"));
        }
        // What is kept costs memory as well as time.
        self.count_steps(20 * complex::size(complex))?;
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
        self.count_steps(
            1 + roots.len() * component.len() / 4 + found.len() * (20 + component.len()),
        )?;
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

    /// Goes on from the species that are known until no new one appears. It tries the first
    /// rules of the model, as many as have a summary.
    pub fn explore(&mut self, rate_summaries: &[RateSummary]) -> Result<(), Diagnostic> {
        let rules = (0..).map(RuleId).zip(&self.model.rules).zip(rate_summaries);
        let matchers = rules.filter(|(_, summary)| summary.can_fire != [false; 2]).map(
            |((id, rule), summary)| {
                let components = rule.left.components();
                Matcher {
                    id,
                    rule,
                    summary,
                    matches: components.iter().map(|_| Vec::new()).collect(),
                    components,
                }
            },
        );
        let mut matchers: Vec<_> = matchers.collect();
        for matcher in matchers.iter().filter(|matcher| matcher.components.is_empty()) {
            self.fire(matcher, &Placement::default())?;
        }
        let mut next = 0;
        while next < self.species.len() {
            matchers
                .iter_mut()
                .try_for_each(|matcher| self.match_species(matcher, SpeciesId::new(next)))?;
            next += 1;
        }
        (self.polymer_error, self.steps_left) = (None, MAX_STEPS);
        Ok(())
    }

    fn match_species(
        &mut self,
        matcher: &mut Matcher<'_>,
        species: SpeciesId,
    ) -> Result<(), Diagnostic> {
        let earlier: Vec<usize> = matcher.matches.iter().map(Vec::len).collect();
        for (component, matches) in matcher.components.iter().zip(&mut matcher.matches) {
            matches.extend(self.matches(&matcher.rule.left, component, species)?);
        }
        // `first` is the first component that is matched in the new species.
        for first in (0..earlier.len()).filter(|&it| matcher.matches[it].len() > earlier[it]) {
            let range = |component: usize| match component.cmp(&first) {
                std::cmp::Ordering::Less => 0..earlier[component],
                std::cmp::Ordering::Equal => earlier[component]..matcher.matches[component].len(),
                std::cmp::Ordering::Greater => 0..matcher.matches[component].len(),
            };
            let ranges: Vec<_> = (0..earlier.len()).map(range).collect();
            if !ranges.iter().any(Range::is_empty) {
                self.combine(matcher, &ranges, &mut Placement::default())?;
            }
        }
        Ok(())
    }

    /// Matches the next component in a molecule of its own, and in each chosen molecule where it
    /// overlaps no earlier component.
    fn combine<'m>(
        &mut self,
        matcher: &'m Matcher<'_>,
        ranges: &[Range<usize>],
        placement: &mut Placement<'m>,
    ) -> Result<(), Diagnostic> {
        let component = placement.placed.len();
        let Some(range) = ranges.get(component) else { return self.fire(matcher, placement) };
        for found in &matcher.matches[component][range.clone()] {
            let chosen = placement.molecules.len();
            self.count_steps(1 + chosen)?;
            placement.molecules.push(found.species);
            for molecule in (0..=chosen).rev() {
                let clashes = |&(other, taken): &(usize, &Match)| {
                    other == molecule
                        && taken.agents.iter().any(|agent| found.agents.contains(agent))
                };
                if placement.molecules[molecule] == found.species
                    && !placement.placed.iter().any(clashes)
                {
                    placement.placed.push((molecule, found));
                    self.combine(matcher, ranges, placement)?;
                    placement.placed.pop();
                }
                placement.molecules.truncate(chosen);
            }
        }
        Ok(())
    }

    fn fire(&mut self, matcher: &Matcher<'_>, placement: &Placement<'_>) -> Result<(), Diagnostic> {
        let Matcher { rule, summary, .. } = *matcher;
        let is_unary = match (&placement.molecules[..], &placement.placed[..]) {
            ([species], [(_, first), (_, second)]) if rule.unary.is_some() => {
                complex::distance(&self.species[species.at()], &first.agents, &second.agents) as f64
                    <= summary.radius
            }
            _ => false,
        };
        if !summary.can_fire[usize::from(is_unary)] {
            return self.count_steps(10);
        }
        let (mixture, images) = self.assemble(matcher, placement);
        self.count_steps(20 + 3 * complex::size(&mixture))?;
        let counters = rule.counter_variables.iter().map(|port| {
            mixture.agents[images[port.agent]].site(port.site).counter.map_or(0, |value| value.min)
        });
        let counters = counters.collect();
        let mut products = Vec::new();
        let (complexes, overflow) =
            match complex::rewrite(rule, &self.model.signatures, mixture, images) {
                Ok(complexes) => (complexes, None),
                Err(site) if self.keeps_overflows => (Vec::new(), Some(site)),
                Err(site) => return Err(self.overflow_error(rule, site)),
            };
        for product in complexes {
            let known = self.species.len();
            products.push(self.intern(&product)?);
            if self.species.len() > known && self.polymer_error.is_none() {
                self.polymer_error = polymer::polymer_error(rule, &product, &self.model.signatures);
                if self.polymer_error.is_some() {
                    self.steps_left = self.steps_left.min(MAX_STEPS_AFTER_POLYMER);
                }
            }
        }
        let mut reactants = placement.molecules.clone();
        reactants.sort();
        products.sort();
        *self
            .firings
            .entry(Firing { rule: matcher.id, reactants, products, is_unary, counters, overflow })
            .or_default() += 1;
        if self.firings.len() > MAX_REACTIONS {
            Err(self.limit_error(MAX_REACTIONS, "reactions"))
        } else {
            Ok(())
        }
    }

    /// The chosen molecules side by side, and where each agent of the left side is among them.
    fn assemble(&self, matcher: &Matcher<'_>, placement: &Placement<'_>) -> (Pattern, Vec<usize>) {
        let (mut mixture, mut offsets) = (Pattern::default(), Vec::new());
        for species in &placement.molecules {
            let offset = mixture.agents.len();
            complex::append(&mut mixture, self.species[species.at()].agents.iter(), |it| {
                it + offset
            });
            offsets.push(offset);
        }
        let mut images = vec![0; matcher.rule.left.agents.len()];
        for (component, (molecule, found)) in matcher.components.iter().zip(&placement.placed) {
            for (&agent, &image) in component.iter().zip(&found.agents) {
                images[agent] = offsets[*molecule] + image;
            }
        }
        (mixture, images)
    }
}
