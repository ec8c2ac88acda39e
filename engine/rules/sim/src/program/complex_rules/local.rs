//! Local functions. The roots of a part are sorted by the counts that the rate reads, so that all
//! those of one sort have one rate.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{ComplexRule, CountedUnit, LocalScope, RateLaw, RuleId};

use super::counts::inputs;
use super::{Compiler, Counter, RulePlan};
use crate::program::case::{Move, Part};
use crate::program::component::ComponentId;

/// How the roots of one component are sorted for one rule.
#[derive(Clone, Debug)]
pub struct Sorting {
    /// The rate class of the rule.
    pub class: u32,
    pub component: ComponentId,
    pub unit: Unit,
    pub reads: Vec<LocalRead>,
}

/// What is sorted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Whole complexes, since all the roots in one have the same counts.
    Complex,
    /// Single roots, whose counts depend on the agents up to so many bonds away.
    Root { radius: usize },
}

/// One local count of a root.
#[derive(Clone, Debug)]
pub struct LocalRead {
    /// Its index among those of the rule.
    pub index: usize,
    pub counter: Counter,
    pub unit: CountedUnit,
    /// If it is counted at one agent, the words that lead there from the root.
    pub path: Option<Vec<u32>>,
}

impl Compiler<'_> {
    /// Refuses the rates that cannot be worked out for each sort of root.
    pub(super) fn check_local_counts(
        &mut self,
        id: RuleId,
        details: &ComplexRule,
    ) -> Result<(), Diagnostic> {
        let (rate, most) =
            (&self.model.rules[id.at()].rate, &mut self.program.complex_rules.most_locals);
        *most = details.local_counts.len().max(*most);
        let what = match details.law {
            _ if details.local_counts.is_empty() => return Ok(()),
            RateLaw::Total => "has a local function and `TotalRate`",
            _ if inputs(self.model, vec![rate]).1 => "has a local function that reads the time",
            _ => return Ok(()),
        };
        Err(self.refusal(id, rate.span, what))
    }

    /// The parts of a case that have local counts, each with the index of its sorting.
    pub(super) fn sortings(
        &mut self,
        details: &ComplexRule,
        plan: &RulePlan,
        parts: &[Part],
        moves: &[Move],
    ) -> Vec<(usize, usize)> {
        let class = self.program.classes.len() as u32;
        let mut sortings = Vec::new();
        for (number, part) in parts.iter().enumerate() {
            let paths = details.local_counts.iter().enumerate().filter_map(|(index, count)| {
                let (agent, is_at_agent) = match count.scope {
                    LocalScope::Agent(agent) => (agent as u32, true),
                    LocalScope::Reactant(it) => (plan.reactants[it].anchor() as u32, false),
                };
                part.members
                    .contains(&agent)
                    .then(|| (index, is_at_agent.then(|| path_to(agent, moves))))
            });
            let paths: Vec<(usize, Option<Vec<u32>>)> = paths.collect();
            if paths.is_empty() {
                continue;
            }
            let is_same = |it: &Sorting| {
                let reads = it.reads.iter().map(|read| (read.index, &read.path));
                (it.class, it.component) == (class, part.component)
                    && reads.eq(paths.iter().map(|(index, path)| (*index, path)))
            };
            let known = self.program.complex_rules.sortings.iter().rposition(is_same);
            let index = known.unwrap_or_else(|| {
                let sorting = self.sorting(details, (class, part), paths);
                self.program.complex_rules.sortings.push(sorting);
                self.program.complex_rules.sortings.len() - 1
            });
            sortings.push((number, index));
        }
        sortings
    }

    fn sorting(
        &mut self,
        details: &ComplexRule,
        (class, part): (u32, &Part),
        paths: Vec<(usize, Option<Vec<u32>>)>,
    ) -> Sorting {
        let (mut reads, mut radius) = (Vec::new(), 0);
        for (index, path) in paths {
            let id = details.local_counts[index].pattern;
            let (pattern, counting) =
                (&self.model.patterns[id.at()], self.model.countings.get(&id));
            radius = match path {
                Some(_) if pattern.components().len() == 1 => {
                    radius.max(part.members.len() + pattern.agents.len() - 2)
                }
                _ => usize::MAX,
            };
            let counter = self.counter(pattern, counting.and_then(|it| it.place), path.is_none());
            let unit = counting.map_or(CountedUnit::Match, |it| it.unit);
            reads.push(LocalRead { index, counter, unit, path });
        }
        let mut unit = Unit::Root { radius };
        if reads.iter().all(|read| read.path.is_none()) {
            self.count_in_complexes(part.component);
            unit = Unit::Complex;
        }
        Sorting { class, component: part.component, unit, reads }
    }
}

/// The words that lead from the root of a part to one of its agents.
fn path_to(mut agent: u32, moves: &[Move]) -> Vec<u32> {
    let mut path = Vec::new();
    while let Some(step) = moves.iter().find(|step| step.to == agent) {
        path.insert(0, step.partner);
        agent = step.from;
    }
    path
}
