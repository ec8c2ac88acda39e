//! Paths through complexes, which reveal unbounded polymers and ambiguous molecularity.
//!
//! A crossing is a bond with a direction, and a path is a sequence of crossings. One crossing can
//! follow another if an agent can have both bonds at once, to two different partners.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use bindery_base::source::Span;
use bindery_rules::{
    Change, Link, Model, Pattern, PatternAgent, Port, Rule, RuleId, Signatures, SiteType,
};

use crate::Analysis;
use crate::reach::Reach;
use crate::reach::attribute::{Attribute, bound_to, may_have_unnamed_partner, partners_among};

/// Steps of search, and visits of local views, that the whole analysis may take.
const MAX_WORK: usize = 20_000_000;

/// A cycle of bonds that may repeat without end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polymer {
    /// Each bond ends at the kind of agent where the next one starts.
    pub bonds: Vec<[SiteType; 2]>,
    /// The first rule that makes one of them.
    pub rule: RuleId,
}

/// What the possible paths through complexes show.
#[derive(Clone, Debug, Default)]
pub struct Connectivity {
    /// One for each family of cycles that share bonds.
    pub polymers: Vec<Polymer>,
    /// Rules with one rate whose two reactants may be in one complex.
    pub ambiguous_rules: Vec<RuleId>,
    /// The limit on work was not reached. If it was, the lists may lack entries.
    pub is_complete: bool,
}

impl Analysis {
    /// Looks for unbounded polymers and for rules of ambiguous molecularity.
    pub fn connectivity(&self, model: &Model) -> Connectivity {
        let mut found = Connectivity::default();
        let graph = self.reach.as_ref().and_then(|reach| CrossingGraph::new(model, reach));
        found.is_complete = graph.and_then(|graph| graph.search(&mut found)).is_some();
        found
    }
}

/// Which crossings can follow which. A method gives nothing if it reaches the limit on work.
pub(crate) struct CrossingGraph<'a> {
    model: &'a Model,
    reach: &'a Reach,
    /// Each bond in both directions, in order.
    crossings: Vec<[SiteType; 2]>,
    next: Vec<Vec<usize>>,
    work: Cell<usize>,
}

impl<'a> CrossingGraph<'a> {
    pub fn new(model: &'a Model, reach: &'a Reach) -> Option<Self> {
        let crossings = Vec::from_iter(distinct_bonds(&model.signatures, reach));
        let (mut next, mut work) = (Vec::new(), MAX_WORK);
        for &[from, entry] in &crossings {
            let first = crossings.partition_point(|crossing| crossing[0].agent < entry.agent);
            let exits =
                (first..crossings.len()).take_while(|&i| crossings[i][0].agent == entry.agent);
            let mut onward = Vec::new();
            for index in exits {
                let [exit, to] = crossings[index];
                work = work.checked_sub(100 + reach.local_views[entry.agent.at()].size())?;
                let path = || chain([[entry, from], [exit, to]]);
                if exit != entry && reach.narrow(&model.signatures, &path()).is_some() {
                    onward.push(index);
                }
            }
            next.push(onward);
        }
        Some(Self { model, reach, crossings, next, work: Cell::new(work) })
    }

    fn search(&self, found: &mut Connectivity) -> Option<()> {
        self.find_polymers(&mut found.polymers)?;
        for (index, rule) in self.model.kinetic_rules().iter().enumerate() {
            let has_one_rate = rule.unary.is_none() && rule.complexes.is_none();
            if has_one_rate && self.reach.fires[index] && self.is_ambiguous(rule)? {
                found.ambiguous_rules.push(RuleId::new(index));
            }
        }
        Some(())
    }

    fn index(&self, crossing: [SiteType; 2]) -> Option<usize> {
        self.crossings.binary_search(&crossing).ok()
    }

    fn reversed(&self, index: usize) -> usize {
        let [from, to] = self.crossings[index];
        self.index([to, from]).unwrap_or(index)
    }

    /// Each crossing that can follow the `starts`, with the one before it on a shortest path.
    fn paths(&self, starts: &[usize]) -> Option<BTreeMap<usize, usize>> {
        let mut previous = BTreeMap::new();
        let mut queue: VecDeque<usize> = starts.iter().copied().collect();
        while let Some(crossing) = queue.pop_front() {
            self.work.set(self.work.get().checked_sub(4 * (1 + self.next[crossing].len()))?);
            for &next in &self.next[crossing] {
                previous.entry(next).or_insert_with(|| {
                    queue.push_back(next);
                    crossing
                });
            }
        }
        Some(previous)
    }

    fn find_polymers(&self, polymers: &mut Vec<Polymer>) -> Option<()> {
        let first_rules = self.first_rules();
        let mut is_reported = vec![false; self.crossings.len()];
        for (&start, &rule) in &first_rules {
            if is_reported[start] {
                continue;
            }
            let onward = self.paths(&[start])?;
            let Some(&last) = onward.get(&start) else { continue };
            let back = self.paths(&[self.reversed(start)])?;
            for &crossing in onward.keys().filter(|&&i| back.contains_key(&self.reversed(i))) {
                is_reported[crossing] = true;
                is_reported[self.reversed(crossing)] = true;
            }
            let step_back = |&crossing: &usize| (crossing != start).then(|| onward[&crossing]);
            let cycle: Vec<usize> = std::iter::successors(Some(last), step_back).collect();
            let bonds = cycle.iter().rev().map(|&crossing| self.crossings[crossing]).collect();
            let rule = cycle.iter().filter_map(|i| first_rules.get(i)).fold(rule, |a, &b| a.min(b));
            let polymer = Polymer { bonds, rule };
            // Cycles that differ only in equal sites read the same.
            let reads_same = |it: &Polymer| it.describe(self.model) == polymer.describe(self.model);
            if !polymers.iter().any(|it| it.rule == rule && reads_same(it)) {
                polymers.push(polymer);
            }
        }
        Some(())
    }

    /// The first live rule that makes each crossing. Bonds that only `%init` makes cannot grow.
    fn first_rules(&self) -> BTreeMap<usize, RuleId> {
        let mut first_rules = BTreeMap::new();
        let rules = self.model.kinetic_rules().iter().enumerate().rev();
        for (index, rule) in rules.filter(|&(index, _)| self.reach.fires[index]) {
            for change in &rule.changes {
                if let Change::Bind(first, second) = *change {
                    let [a, b] = [first, second].map(|port| rule.site_type(port));
                    let crossings =
                        [[a, b], [b, a]].into_iter().filter_map(|ends| self.index(ends));
                    first_rules.extend(crossings.map(|crossing| (crossing, RuleId::new(index))));
                }
            }
        }
        first_rules
    }

    fn is_ambiguous(&self, rule: &Rule) -> Option<bool> {
        let signatures = &self.model.signatures;
        let [first, second] = &rule.left.components()[..] else { return Some(false) };
        let Some(allowed) = self.reach.narrow(signatures, &rule.left) else { return Some(false) };
        let [leaving, arriving] = [first, second].map(|component| {
            let mut exits = Vec::new();
            for &agent in component {
                let tested = &rule.left.agents[agent];
                let sites = signatures[tested.kind].numbered_sites();
                for (site, signature) in
                    sites.filter(|(site, _)| may_have_unnamed_partner(tested.site(*site).link))
                {
                    let partners =
                        partners_among(signature, allowed[agent][Attribute::link(site).at()]);
                    let here = SiteType { agent: tested.kind, site };
                    exits.extend(partners.filter_map(|there| self.index([here, there])));
                }
            }
            exits
        });
        self.leads(&leaving, &arriving)
    }

    /// Whether a path can start with one of the first bonds, and end with one of the second ones
    /// crossed backwards. It has a limit on work of its own.
    pub fn may_join(&self, exits: &[Vec<[SiteType; 2]>; 2]) -> Option<bool> {
        self.work.set(MAX_WORK);
        let [leaving, arriving] = exits
            .each_ref()
            .map(|exits| Vec::from_iter(exits.iter().filter_map(|&it| self.index(it))));
        self.leads(&leaving, &arriving)
    }

    fn leads(&self, leaving: &[usize], arriving: &[usize]) -> Option<bool> {
        let onward = self.paths(leaving)?;
        let mut entries = arriving.iter().map(|&exit| self.reversed(exit));
        Some(entries.any(|entry| leaving.contains(&entry) || onward.contains_key(&entry)))
    }
}

/// The bonds, from both ends, except those that always join the same two agents as another bond.
fn distinct_bonds(signatures: &Signatures, reach: &Reach) -> BTreeSet<[SiteType; 2]> {
    let mut bonds: BTreeSet<[SiteType; 2]> = reach.bonds.iter().copied().collect();
    let test = |[here, there]: [SiteType; 2]| {
        (Attribute::link(here.site), bound_to(&signatures[here], there))
    };
    let doubles = reach.doubles.by_agent.values().flatten();
    for (&[a, b], _) in doubles.filter(|(_, partners)| !partners.may_be_two) {
        for [second, main] in [[b, a], [a, b]] {
            let (link, links) = test(main);
            let allowed = reach.local_views[main[0].agent.at()].narrow(&[test(second)]);
            let is_implied = allowed.is_some_and(|allowed| allowed[link.at()] == links);
            if is_implied && bonds.contains(&main) && main != [second[1], second[0]] {
                bonds.remove(&second);
                bonds.remove(&[second[1], second[0]]);
            }
        }
    }
    bonds
}

/// Three agents, the first of which has these two bonds to the others.
fn chain(bonds: [[SiteType; 2]; 2]) -> Pattern {
    let agent = |site: SiteType| PatternAgent {
        kind: site.agent,
        sites: Vec::new(),
        span: Span::default(),
    };
    let mut pattern = Pattern { agents: [bonds[0][0], bonds[0][1], bonds[1][1]].map(agent).into() };
    for ([near, far], other) in bonds.into_iter().zip(1..) {
        let (near, far) =
            (Port { agent: 0, site: near.site }, Port { agent: other, site: far.site });
        pattern.site_mut(near).link = Link::Bond(far);
        pattern.site_mut(far).link = Link::Bond(near);
    }
    pattern
}
