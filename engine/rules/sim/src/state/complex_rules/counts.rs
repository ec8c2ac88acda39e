//! Counts the matches of patterns in complexes, and keeps the tallies that add those up.

use std::collections::BTreeMap;

use bindery_rules::{AgentType, Match};

use super::reach::Reach;
use super::{MixtureGraph, places_of};
use crate::program::Program;
use crate::program::complex_rules::{Counter, Filter, Tally, amount_for, matches_needed};
use crate::program::component::ComponentId;
use crate::state::{AgentId, Input, State};

/// Whether a complex passes a filter, given whether it contains each pattern.
pub fn passes(filter: &Filter, mut contains: impl FnMut(&Counter) -> bool) -> bool {
    filter.iter().all(|(counters, is_wanted)| counters.iter().any(&mut contains) == *is_wanted)
}

/// A summary of some types of agent. That of a part is within that of the whole.
fn kind_bits(kinds: impl Iterator<Item = AgentType>) -> u64 {
    kinds.fold(0, |bits, kind| bits | 1 << (kind.0 % 64))
}

impl State {
    /// The number of roots of a component in the complex of an agent. They must be counted there.
    pub(super) fn roots_with(&self, component: ComponentId, agent: AgentId) -> f64 {
        let Some(complexes) = &self.graph.complexes else { return 0.0 };
        complexes.pairs.roots(component, complexes.of(&self.graph.mixture, agent)).into()
    }

    fn is_placed_for(&self, counter: &Counter, agent: AgentId) -> bool {
        let place = || places_of(&self.program, &self.graph.mixture, agent).map(|it| it[1]);
        counter.place.is_none() || counter.place == place()
    }

    /// The number of matches in the complex of an agent, or those that start at the agent if it
    /// `is_root`. It may be cut short at `needed`. There is none if the complex is in the wrong place.
    pub(super) fn matches_with(
        &mut self,
        counter: &Counter,
        (agent, is_root): (AgentId, bool),
        needed: f64,
    ) -> Option<f64> {
        self.is_placed_for(counter, agent).then_some(())?;
        if let Some(sums) = counter.sums.as_ref().filter(|_| !is_root) {
            return Some(
                sums.iter().map(|sum| sum.value(|it| self.roots_with(it, agent))).product(),
            );
        }
        let (program, own) = (&*self.program, &mut self.complex_state);
        let scope = match &counter.parts[..] {
            [part] if is_root && part.is_connected() => &[],
            _ => own.reach.complex(&self.graph.mixture, &program.layout, agent),
        };
        let graph =
            MixtureGraph { graph: &self.graph, program, signatures: &self.model.signatures };
        let (root, searched) = (is_root.then_some(agent.at()), scope.len());
        let count =
            counter.search(&graph, (root, scope.iter().map(|it| it.at())), needed, &mut own.found);
        self.charge(searched);
        Some(count)
    }

    /// Whether the complex of an agent has a match.
    pub(super) fn contains(&mut self, counter: &Counter, agent: AgentId) -> bool {
        self.matches_with(counter, (agent, false), 1.0).is_some_and(|count| count > 0.0)
    }

    /// Adds the complex of an agent to the tallies that rates read, or with a `sign` of -1 takes it
    /// out of them.
    pub(super) fn tally_complex(&mut self, program: &Program, agent: AgentId, sign: f64) {
        let rules = &program.complex_rules;
        for &index in &rules.followed {
            let (counter, unit) =
                (&rules.counters[rules.tallies[index].counter], rules.tallies[index].unit);
            let matches = self.matches_with(counter, (agent, false), matches_needed(unit));
            let amount = matches.map_or(0.0, |matches| amount_for(unit, matches));
            if amount != 0.0 {
                self.values.tallies[index] += sign * amount;
                self.stale.mark(self.readers.of(Input::Tally(index as u32)));
            }
        }
    }

    /// Brings all tallies up to date, also those that no rate reads. Returns the number of agents
    /// that it has looked at.
    pub(crate) fn recount(&mut self) -> u64 {
        let events = Some(self.events());
        if self.values.tallies.is_empty()
            || std::mem::replace(&mut self.complex_state.counted_at, events) == events
        {
            return 0;
        }
        self.values.tallies = self.count_tallies();
        self.agent_count()
    }

    /// The value of each tally, from a search of every complex that may add to one.
    pub(in crate::state) fn count_tallies(&self) -> Vec<f64> {
        let (program, mixture) = (&*self.program, &self.graph.mixture);
        let rules = &program.complex_rules;
        let mut censuses: Vec<Census> = rules.counters.iter().map(Census::new).collect();
        for tally in &rules.tallies {
            let census = &mut censuses[tally.counter];
            census.needed = census.needed.max(matches_needed(tally.unit));
            census.counts_empty |= amount_for(tally.unit, 0.0) > 0.0;
        }
        let wanted =
            censuses.iter().fold(0, |bits, it| if it.counts_empty { !0 } else { bits | it.kinds });
        let graph =
            MixtureGraph { graph: &self.graph, program, signatures: &self.model.signatures };
        let (mut reach, mut found) = (Reach::default(), Match::default());
        let kinds_of = |agents: &[AgentId]| kind_bits(agents.iter().map(|&it| mixture.kind(it)));
        for agent in self.agents().filter(|&agent| kinds_of(&[agent]) & wanted != 0) {
            let members = reach.add_complex(mixture, &program.layout, agent);
            let (kinds, scope) = (kinds_of(members), members.iter().map(|it| it.at()));
            for (counter, census) in rules.counters.iter().zip(&mut censuses) {
                let may_match = census.kinds & !kinds == 0 && counter.kinds.len() <= members.len();
                if !members.is_empty()
                    && (may_match || census.counts_empty)
                    && self.is_placed_for(counter, agent)
                {
                    let count =
                        counter.search(&graph, (None, scope.clone()), census.needed, &mut found);
                    *census.complexes.entry(count.to_bits()).or_default() += 1.0;
                }
            }
        }
        let value = |tally: &Tally| {
            let complexes = censuses[tally.counter].complexes.iter();
            complexes.fold(0.0, |sum, (&count, it)| {
                sum + it * amount_for(tally.unit, f64::from_bits(count))
            })
        };
        rules.tallies.iter().map(value).collect()
    }
}

/// The complexes of a mixture, by their number of matches of one pattern.
struct Census {
    /// See [`kind_bits`].
    kinds: u64,
    /// No tally tells greater numbers of matches apart.
    needed: f64,
    /// Some tally counts complexes that have no match.
    counts_empty: bool,
    /// The number of complexes, by the bits of their number of matches.
    complexes: BTreeMap<u64, f64>,
}

impl Census {
    fn new(counter: &Counter) -> Self {
        let kinds = kind_bits(counter.kinds.iter().copied());
        Self { kinds, needed: 0.0, counts_empty: false, complexes: BTreeMap::new() }
    }
}
