//! Counts of patterns within complexes: observables, filters and the amounts of fixed species.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{
    AgentGraph, AgentType, Builtin, CompartmentId, ComplexPattern, CountedUnit, Counting, Formula,
    Initial, Leaf, Match, Matcher, Model, Pattern, PatternId, Port, RuleId, SiteRole,
};
use rustc_hash::FxHashMap;

use super::laws::formulas;
use super::overlaps::{MAX_NUMBERINGS, distinct_numberings, limit_for, too_many_numberings};
use super::{Compiler, refusal};
use crate::program::Need;
use crate::program::component::ComponentId;

/// An observable that no rate reads is searched for at each row if it has more numberings.
const MAX_PLOTTED_NUMBERINGS: usize = 64;

/// A weighted sum of the counts of components, over a divisor.
#[derive(Clone, Debug)]
pub struct Sum {
    pub terms: Vec<(ComponentId, f64)>,
    pub divisor: f64,
}

impl Sum {
    /// Its value, given the count of each component.
    pub fn value(&self, count: impl Fn(ComponentId) -> f64) -> f64 {
        self.terms.iter().fold(0.0, |sum, &(it, weight)| sum + weight * count(it)) / self.divisor
    }
}

/// How the count of a pattern in the mixture is found.
#[derive(Clone, Debug)]
pub enum Count {
    Sum(Sum),
    /// An index into the tallies.
    Tally(u32),
}

/// A count that has to be added up complex by complex.
#[derive(Clone, Copy, Debug)]
pub struct Tally {
    /// An index into the counters.
    pub counter: usize,
    pub unit: CountedUnit,
}

/// What a complex with so many matches adds to a count.
pub fn amount_for(unit: CountedUnit, matches: f64) -> f64 {
    match unit {
        CountedUnit::Match => matches,
        CountedUnit::Complex { least, most } => (least..=most).contains(&(matches as u32)).into(),
    }
}

/// The number of matches from which on more of them do not change [`amount_for`].
pub fn matches_needed(unit: CountedUnit) -> f64 {
    match unit {
        CountedUnit::Match => f64::INFINITY,
        CountedUnit::Complex { least, most: u32::MAX } => least.into(),
        CountedUnit::Complex { most, .. } => f64::from(most) + 1.0,
    }
}

/// Counts the matches of a pattern in one complex.
#[derive(Clone, Debug)]
pub struct Counter {
    /// Where the complex must be.
    pub place: Option<CompartmentId>,
    /// The type of each agent of the pattern.
    pub kinds: Vec<AgentType>,
    /// The numbers of matches of these parts multiply to that of the pattern.
    pub parts: Vec<Matcher>,
    /// The number of matches of each part, from the roots in the complex. Without these, the complex
    /// must be searched.
    pub sums: Option<Vec<Sum>>,
}

impl Counter {
    /// The number of matches among the agents of `scope`, which may be cut short at `needed`. The
    /// first agent is mapped to `root`, if that is given.
    pub fn search(
        &self,
        graph: &impl AgentGraph,
        (mut root, scope): (Option<usize>, impl Iterator<Item = usize> + Clone),
        needed: f64,
        found: &mut Match,
    ) -> f64 {
        let mut product = 1.0;
        for part in &self.parts {
            let mut count = 0.0;
            _ = part.search(graph, root.take(), scope.clone(), found, |_| {
                count += part.multiplicity();
                if count < needed { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            product *= count;
            if product == 0.0 {
                break;
            }
        }
        product
    }
}

/// Lists of patterns, each with whether a complex must contain one of them or must contain none.
pub type Filter = Vec<(Vec<Counter>, bool)>;

/// A species whose amount no rule changes.
#[derive(Clone, Debug)]
pub struct Fixed {
    /// The rule that creates one.
    pub rule: RuleId,
    pub amount: Sum,
}

/// Which patterns these formulas count, directly or through variables, and whether they
/// read the time.
pub fn inputs<'a>(model: &'a Model, mut unread: Vec<&'a Formula>) -> (BTreeSet<PatternId>, bool) {
    let (mut variables, mut patterns, mut reads_time) = (BTreeSet::new(), BTreeSet::new(), false);
    while let Some(formula) = unread.pop() {
        formula.value.for_each_leaf(&mut |&leaf| match leaf {
            Leaf::Variable(id) if variables.insert(id) => {
                unread.push(&model.variables[id.at()].formula);
            }
            Leaf::Count(pattern) => _ = patterns.insert(pattern),
            leaf => reads_time |= leaf == Leaf::Builtin(Builtin::Time),
        });
    }
    (patterns, reads_time)
}

fn all_agents(pattern: &Pattern) -> Vec<usize> {
    (0..pattern.agents.len()).collect()
}

impl Compiler<'_> {
    /// Compiles the patterns that formulas count.
    pub(super) fn add_counts(&mut self) {
        let model = self.model;
        let rates = model.kinetic_rules().iter().flat_map(formulas);
        let (read, _) = inputs(model, rates.collect());
        let mut known = FxHashMap::default();
        for (pattern, id) in model.patterns.iter().zip((0..).map(PatternId)) {
            let Some(&counting) = model.countings.get(&id) else {
                self.program.add_pattern(pattern, self.signatures, Need::Count);
                continue;
            };
            self.program.patterns.push(Vec::new());
            let is_followed = read.contains(&id) || !model.interventions.is_empty();
            let limit = if is_followed { MAX_NUMBERINGS } else { MAX_PLOTTED_NUMBERINGS };
            let count = self.plain_count(pattern, counting, limit).map(Count::Sum);
            let count = count.unwrap_or_else(|| {
                let code: Vec<_> = pattern.agents.iter().map(|it| (it.kind, &it.sites)).collect();
                let counter =
                    *known.entry((code, counting.place, is_followed)).or_insert_with(|| {
                        let counter = self.counter(pattern, counting.place, is_followed);
                        self.program.complex_rules.counters.push(counter);
                        self.program.complex_rules.counters.len() - 1
                    });
                let rules = &mut self.program.complex_rules;
                rules.followed.extend(is_followed.then_some(rules.tallies.len()));
                rules.needs_complexes |= is_followed;
                rules.tallies.push(Tally { counter, unit: counting.unit });
                Count::Tally(rules.tallies.len() as u32 - 1)
            });
            self.program.complex_rules.counts.insert(id, count);
        }
    }

    /// Compiles the amounts of the fixed species.
    pub(super) fn add_fixed(&mut self) -> Result<(), Diagnostic> {
        for init in self.model.fixed_inits.iter().map(|&index| &self.model.inits[index]) {
            let Initial::Agents(rule) = init.what else { continue };
            let species = self.model.rules[rule.at()].right(&self.model.signatures);
            let amount = self.species_amount(&species, None, Need::Roots).ok_or_else(|| {
                refusal(init.span, &format!("this fixed species {}", too_many_numberings()))
            })?;
            self.program.complex_rules.fixed.push(Fixed { rule, amount });
        }
        Ok(())
    }

    /// The amount of a species that has every state and link given, or of those in a place.
    pub(super) fn species_amount(
        &mut self,
        species: &Pattern,
        place: Option<CompartmentId>,
        need: Need,
    ) -> Option<Sum> {
        let sum = self.matches(species, place, MAX_NUMBERINGS, need)?;
        Some(Sum { divisor: species.canonical(&self.model.signatures).automorphisms, ..sum })
    }

    /// A count that needs no knowledge of complexes, if there is one.
    fn plain_count(&mut self, pattern: &Pattern, counting: Counting, limit: usize) -> Option<Sum> {
        let (signatures, agents) = (&self.model.signatures, all_agents(pattern));
        if pattern.components().len() != 1 || amount_for(counting.unit, 0.0) > 0.0 {
            return None;
        }
        if counting.unit == CountedUnit::Match {
            return self.matches(pattern, counting.place, limit, Need::Count);
        }
        if self.has_only_own_symmetries(pattern) {
            let divisor = pattern.canonical(signatures).automorphisms;
            let mut sum = self.matches(pattern, counting.place, limit, Need::Count)?;
            sum.terms.retain(|_| amount_for(counting.unit, divisor) > 0.0);
            return Some(Sum { divisor, ..sum });
        }
        let single = self.contacts.single_agent(pattern, &agents);
        let single = single
            .filter(|_| counting.unit == CountedUnit::Complex { least: 1, most: u32::MAX })?;
        let patterns = self.disjoint_patterns(pattern, (&[single], &[]), limit)?;
        Some(self.sum(patterns, counting.place, Need::Count))
    }

    /// Whether a connected pattern is a whole complex, with as many matches there as it has in itself.
    pub(super) fn has_only_own_symmetries(&self, pattern: &Pattern) -> bool {
        let mut asked = BTreeMap::new();
        self.contacts.open_sites(pattern, &all_agents(pattern)).is_empty()
            && pattern.agents.iter().all(|agent| {
                let signature = &self.model.signatures[agent.kind];
                signature.numbered_sites().all(|(site, details)| {
                    let mention = agent.sites.iter().find(|mention| mention.site == site);
                    let ask = mention.map(|mention| mention.state.is_some());
                    let name = (agent.kind, signature.first_of_name(site));
                    matches!(details.role, SiteRole::BondSlot { .. })
                        || *asked.entry(name).or_insert(ask) == ask
                })
            })
    }

    /// The number of matches of a connected pattern, unless it has more than `limit` numberings or
    /// some of them may be the same match.
    fn matches(
        &mut self,
        pattern: &Pattern,
        place: Option<CompartmentId>,
        limit: usize,
        need: Need,
    ) -> Option<Sum> {
        let (signatures, agents) = (&self.model.signatures, all_agents(pattern));
        let ports = |agent: usize| {
            let sites = pattern.agents[agent].written_sites(signatures);
            sites.into_iter().map(move |site| Port { agent, site })
        };
        let written: Vec<Port> = agents.iter().copied().flat_map(ports).collect();
        let has_slots = |port: &Port| {
            signatures[pattern.agents[port.agent].kind].bond_holders(port.site).next()
                != Some(port.site)
        };
        let patterns = if written.iter().any(has_slots) {
            self.disjoint_patterns(pattern, (&agents, &written), limit)?
        } else {
            pattern.numberings(signatures, limit_for(pattern, limit))?
        };
        Some(self.sum(patterns, place, need))
    }

    /// Rigid patterns with one match for each place of a centre, each with the weight 1.
    fn disjoint_patterns(
        &self,
        pattern: &Pattern,
        centre: (&[usize], &[Port]),
        limit: usize,
    ) -> Option<Vec<(Pattern, f64)>> {
        let whole = (pattern, &all_agents(pattern)[..]);
        let all = distinct_numberings(&self.model.signatures, whole, centre, limit)?;
        all.into_iter().map(|it| it.rivals.is_empty().then_some((it.narrowed, 1.0))).collect()
    }

    fn sum(
        &mut self,
        patterns: Vec<(Pattern, f64)>,
        place: Option<CompartmentId>,
        need: Need,
    ) -> Sum {
        let mut terms = BTreeMap::new();
        for (mut pattern, weight) in patterns {
            if place.is_none_or(|place| self.require_place(&mut pattern, 0, place)) {
                let part =
                    self.program.part(&pattern, &all_agents(&pattern), self.signatures, need);
                *terms.entry(part.component).or_insert(0.0) += weight;
            }
        }
        Sum { terms: terms.into_iter().collect(), divisor: 1.0 }
    }

    /// A counter for a pattern. One that `is_frequent` reads the roots in a complex where it can.
    pub(super) fn counter(
        &mut self,
        pattern: &Pattern,
        place: Option<CompartmentId>,
        is_frequent: bool,
    ) -> Counter {
        let kinds: Vec<AgentType> = pattern.agents.iter().map(|agent| agent.kind).collect();
        let mut parts = pattern.components();
        let mut owners = BTreeMap::new();
        let mut agents = parts.iter().flat_map(|part| part.iter().map(|&agent| (agent, part[0])));
        // Parts with different types of agent cannot compete for one.
        let are_separate =
            agents.all(|(agent, part)| *owners.entry(kinds[agent]).or_insert(part) == part);
        let matches = |part: &Vec<usize>| {
            self.matches(&pattern.part(part), None, MAX_NUMBERINGS, Need::Changes)
        };
        let sums: Option<Vec<Sum>> =
            if is_frequent && are_separate { parts.iter().map(matches).collect() } else { None };
        for &(component, _) in sums.iter().flatten().flat_map(|sum| &sum.terms) {
            self.count_in_complexes(component);
        }
        if !are_separate {
            parts = vec![all_agents(pattern)];
        }
        let parts = parts.iter().map(|part| Matcher::new(&self.model.signatures, pattern, part));
        Counter { place, kinds, parts: parts.collect(), sums }
    }

    /// Compiles a filter. See [`Self::counter`] for `is_frequent`.
    pub(super) fn filter(&mut self, filter: &bindery_rules::Filter, is_frequent: bool) -> Filter {
        let included = filter.included.iter().map(|patterns| (patterns, true));
        let excluded = Some((&filter.excluded, false)).filter(|it| !it.0.is_empty());
        let mut counter = |it: &ComplexPattern| self.counter(&it.pattern, it.place, is_frequent);
        let lists = included.chain(excluded);
        lists
            .map(|(patterns, is_wanted)| (patterns.iter().map(&mut counter).collect(), is_wanted))
            .collect()
    }
}
