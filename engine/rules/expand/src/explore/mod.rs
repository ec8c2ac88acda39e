//! Finds every species that the rules can make, and every way in which a rule can fire.
//!
//! Species are taken in the order of their discovery. For each, the rules are tried on every
//! combination of it with the species before it, so that no combination is tried twice. The seeds
//! are the first round, and what one round makes is the next.

mod fire;
mod matches;

use std::collections::BTreeMap;
use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_network::SpeciesId;
use bindery_rules::{
    CountedUnit, Initial, Model, NetworkBounds, Pattern, PatternId, Rule, RuleId, SiteType,
};
use rustc_hash::FxHashSet;

use crate::budget::{Budget, Capacity};
use crate::complex::Application;
use crate::counting::Counter;
use crate::laws::Circumstances;
use crate::species::SpeciesList;
use matches::{Placement, RuleMatches};

/// A reaction of one rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Firing {
    pub rule: RuleId,
    /// The reactants in order, each as often as it takes part.
    pub reactants: Vec<SpeciesId>,
    pub products: Vec<SpeciesId>,
    pub is_unary: bool,
    /// The values of the counters, or of the local counts, that the rule's formulas read.
    pub counters: Vec<i32>,
    /// The counter that it would take past its maximum. It then has no products.
    pub overflow: Option<SiteType>,
    pub circumstances: Circumstances,
}

/// What the expansion needs to know about the rates of a rule.
#[derive(Clone, PartialEq)]
pub struct RateSummary {
    /// The most bonds between components that react at the unary rate.
    pub radius: f64,
    /// Whether the ordinary rate, and the unary one, can be above 0.
    pub can_fire: [bool; 2],
}

impl RateSummary {
    /// For a rule that has one rate, and is applied whatever that is.
    pub const ALWAYS: Self = Self { radius: f64::INFINITY, can_fire: [true, false] };
}

/// How a model is explored.
pub struct Plan<'a> {
    /// One for each of the first rules of the model. The others are not tried.
    pub summaries: &'a [RateSummary],
    pub bounds: &'a NetworkBounds,
    /// The most steps of work.
    pub steps: usize,
    /// Whether a counter that passes its maximum is a firing, and not an error. A stochastic run
    /// only fails when that really happens.
    pub keeps_overflows: bool,
}

/// The species and reactions of a model, without rates or amounts.
#[derive(Default)]
pub struct Explored {
    pub species: SpeciesList,
    /// Each reaction with the number of embeddings that give it, for one ordered choice of
    /// molecules.
    pub firings: BTreeMap<Firing, u32>,
    /// What each initial line and each `$ADD` creates.
    pub created: BTreeMap<RuleId, Vec<SpeciesId>>,
    /// For each factor of a counted pattern, the species that add to it and how much.
    pub components: Vec<Vec<(SpeciesId, f64)>>,
    /// The factors of each pattern.
    pub patterns: Vec<Range<usize>>,
    /// The bound on rounds left some species without their reactions.
    pub is_cut_short: bool,
}

impl Explored {
    /// Goes on from what the model starts with until no new species appears.
    pub fn new(model: &Model, plan: &Plan<'_>) -> Result<Self, Diagnostic> {
        let mut explorer = Explorer::new(model, plan);
        let rules = (0..).map(RuleId).zip(&model.rules).skip(model.kinetic_rules().len());
        for (id, rule) in rules.filter(|(_, rule)| rule.left.agents.is_empty()) {
            let created = explorer.created_by(rule)?;
            explorer.found.created.insert(id, created);
        }
        explorer.explore()?;
        explorer.found.count_patterns(model)?;
        Ok(explorer.found)
    }

    fn count_patterns(&mut self, model: &Model) -> Result<(), Diagnostic> {
        let mut budget = Budget::new(model, Capacity::of(model).steps);
        for pattern in (0..model.patterns.len()).map(PatternId::new) {
            let first = self.components.len();
            for counter in Counter::factors(model, pattern) {
                let mut counts = Vec::new();
                for species in (0..self.species.len()).map(SpeciesId::new) {
                    let count = counter.count(self.species.placed(species), None, &mut budget)?;
                    counts.extend((count > 0.0).then_some((species, count)));
                }
                self.components.push(counts);
            }
            self.patterns.push(first..self.components.len());
        }
        Ok(())
    }

    /// The species that the initial line with this index creates.
    pub fn seeded_by(&self, model: &Model, init: usize) -> &[SpeciesId] {
        match model.inits[init].what {
            Initial::Agents(rule) => &self.created[&rule],
            Initial::Token(_) => &[],
        }
    }

    /// The amount of each species that the initial lines give, if those are constant.
    pub fn seed_amounts(&self, model: &Model, parameters: &[(String, f64)]) -> Vec<f64> {
        let (constants, mut amounts) = (model.constants(parameters), vec![0.0; self.species.len()]);
        for (index, init) in model.inits.iter().enumerate() {
            let amount = init.amount.constant(&constants).unwrap_or(f64::NAN);
            self.seeded_by(model, index).iter().for_each(|species| amounts[species.at()] += amount);
        }
        amounts
    }

    /// For each species, whether no rule changes its amount.
    pub fn fixed(&self, model: &Model) -> Vec<bool> {
        let mut is_fixed = vec![false; self.species.len()];
        let fixed = model.fixed_inits.iter().flat_map(|&init| self.seeded_by(model, init));
        fixed.for_each(|species| is_fixed[species.at()] = true);
        is_fixed
    }
}

struct Explorer<'a> {
    model: &'a Model,
    plan: &'a Plan<'a>,
    budget: Budget<'a>,
    found: Explored,
    /// Each energy pattern with its symmetries.
    energy_counters: Vec<(Counter, f64)>,
    /// For each species, how often each energy pattern occurs in it.
    energies: Vec<Vec<i32>>,
    /// For each species, its [`NetworkBounds::sizes`].
    sizes: Vec<Vec<usize>>,
    /// Where the centre was in the firings of the present rule, if several matches can share that.
    fired: FxHashSet<Vec<(SpeciesId, usize)>>,
    /// The bound on rounds is likely to be reached before the network is too large.
    will_stop: bool,
}

impl<'a> Explorer<'a> {
    fn new(model: &'a Model, plan: &'a Plan<'a>) -> Self {
        let energy_counters = model.energies.iter().map(|energy| {
            let symmetries = energy.pattern.pattern.canonical(&model.signatures).automorphisms;
            (Counter::new(model, &energy.pattern, CountedUnit::Match), symmetries)
        });
        Self {
            model,
            plan,
            budget: Budget::new(model, plan.steps),
            found: Explored::default(),
            energy_counters: energy_counters.collect(),
            energies: Vec::new(),
            sizes: Vec::new(),
            fired: FxHashSet::default(),
            will_stop: plan.bounds.rounds.is_some(),
        }
    }

    fn overflow_error(&self, rule: &Rule, site: SiteType) -> Diagnostic {
        let name = self.model.signatures.site_name(site);
        Diagnostic::error(rule.span, format!("this rule can take `{name}` past its range"))
            .hint("a network lists every value, so test the counter, as in `c{=x / +=1}`")
    }

    /// The species that a rule with an empty left side creates.
    fn created_by(&mut self, rule: &Rule) -> Result<Vec<SpeciesId>, Diagnostic> {
        self.budget.spend(rule.created.len().saturating_mul(rule.created.len()) / 16)?;
        let (mixture, images) = Default::default();
        let products = Application { rule, mixture, images, sites: &|port| port.site }
            .products(&self.model.signatures)
            .map_err(|site| self.overflow_error(rule, site))?;
        products.iter().map(|product| self.intern(product)).collect()
    }

    fn intern(&mut self, complex: &Pattern) -> Result<SpeciesId, Diagnostic> {
        let species = self.found.species.intern(self.model, complex, &mut self.budget)?;
        if species.at() == self.sizes.len() {
            self.sizes
                .push(self.plan.bounds.sizes(complex.agents.iter().map(|it| it.kind)).collect());
            let placed = self.found.species.placed(species);
            let occurrences = self.energy_counters.iter().map(|(counter, symmetries)| {
                Ok((counter.count(placed, None, &mut self.budget)? / symmetries).round() as i32)
            });
            self.energies.push(occurrences.collect::<Result<_, Diagnostic>>()?);
        }
        Ok(species)
    }

    fn explore(&mut self) -> Result<(), Diagnostic> {
        let rules = (0..).map(RuleId).zip(self.plan.summaries);
        let rules = rules.filter(|(_, summary)| summary.can_fire != [false; 2]);
        let mut rules: Vec<_> = rules
            .map(|(id, summary)| RuleMatches::new(self.model, self.plan.bounds, id, summary))
            .collect();
        let (mut round, mut members) = (0, 0..self.found.species.len());
        let is_within = |round| self.plan.bounds.rounds.is_none_or(|rounds| round < rounds);
        for rule in rules.iter().filter(|rule| rule.parts.is_empty()) {
            if is_within(0) || rule.id.at() >= self.model.kinetic_rules().len() {
                self.fired.clear();
                self.fire(rule, &Placement::default())?;
            }
        }
        let mut next = 0;
        while next < self.found.species.len() {
            if next == members.end {
                let before = members.len();
                (round, members) = (round + 1, next..self.found.species.len());
                self.forecast(round, [before, members.len()]);
            }
            if !is_within(round) {
                self.found.is_cut_short = true;
                break;
            }
            rules.iter_mut().try_for_each(|rule| self.try_rule(rule, SpeciesId::new(next)))?;
            next += 1;
        }
        Ok(())
    }

    /// Judges from the sizes of a round and the one before whether the last round can be reached.
    fn forecast(&mut self, round: usize, [before, size]: [usize; 2]) {
        /// Growth by half in each of so many rounds passes the limit on species.
        const MANY_ROUNDS: usize = 25;
        /// The growth of smaller rounds says little.
        const LEAST_SIZE: usize = 8;
        let Some(rounds) = self.plan.bounds.rounds else { return };
        let grows_fast = size >= LEAST_SIZE && 2 * size >= 3 * before;
        self.will_stop = !grows_fast || rounds < round + MANY_ROUNDS;
        if self.will_stop {
            self.budget.drop_suspicion();
        }
    }

    /// Fires a rule in every way that uses a species and none after it.
    fn try_rule(
        &mut self,
        rule: &mut RuleMatches<'_>,
        species: SpeciesId,
    ) -> Result<(), Diagnostic> {
        if !rule.add_matches(&self.found.species, species, &mut self.budget)? {
            return Ok(());
        }
        self.fired.clear();
        // `first` is the first part that is matched in the new species.
        for first in 0..rule.parts.len() {
            let range = |(index, part): (usize, &matches::Part)| match index.cmp(&first) {
                std::cmp::Ordering::Less => 0..part.earlier,
                std::cmp::Ordering::Equal => part.earlier..part.matches.len(),
                std::cmp::Ordering::Greater => 0..part.matches.len(),
            };
            let ranges: Vec<_> = rule.parts.iter().enumerate().map(range).collect();
            if !ranges.iter().any(Range::is_empty) {
                self.combine(rule, &ranges, &mut Placement::default())?;
            }
        }
        Ok(())
    }

    /// Matches the next part in a molecule of its own. Unless the rule is about whole complexes, it
    /// is also matched in each chosen molecule where it overlaps no earlier part.
    fn combine<'m>(
        &mut self,
        rule: &'m RuleMatches<'_>,
        ranges: &[Range<usize>],
        placement: &mut Placement<'m>,
    ) -> Result<(), Diagnostic> {
        let part = placement.placed.len();
        let Some(range) = ranges.get(part) else { return self.fire(rule, placement) };
        for found in &rule.parts[part].matches[range.clone()] {
            let chosen = placement.molecules.len();
            self.budget.spend(1 + chosen)?;
            placement.molecules.push(found.species);
            let first = if rule.whole.is_some() { chosen } else { 0 };
            for molecule in (first..=chosen).rev() {
                if placement.molecules[molecule] == found.species
                    && !placement.clashes(molecule, found)
                {
                    placement.placed.push((molecule, found));
                    self.combine(rule, ranges, placement)?;
                    placement.placed.pop();
                }
                placement.molecules.truncate(chosen);
            }
        }
        Ok(())
    }
}
