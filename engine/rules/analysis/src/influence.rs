//! The influence map: which rules can make or break a match of which rules and variables.
//!
//! A rule has a positive influence on a pattern if the pattern can overlap its right side in
//! something that the rule changes, and a negative one if it can so overlap its left side. Whether
//! the overlap is reachable is not asked.

use std::borrow::Cow;

use bindery_base::expr::Expr;
use bindery_rules::{
    AgentType, Change, Leaf, Link, Model, Notation, Origin, Pattern, PatternSite, Port, Rule,
    RuleId, SiteId, SiteType, VariableId,
};
use rustc_hash::FxHashMap;

use crate::overlap_index::{BitSet, OverlapIndex};
use crate::reach::attribute::{partner_type, side_effect_ports};
use crate::relax::kinds_deleted_unnamed;

/// A list of all influences ends once it is longer than this, or has made this many comparisons.
const MAX_LISTED: usize = 200_000;
const MAX_COMPARED: usize = 30_000_000;
/// A pattern with more numberings of its equal sites is only compared as it is written.
const MAX_NUMBERINGS: usize = 1000;

/// What a rule can influence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Target {
    Rule(RuleId),
    /// A variable or observable that counts a pattern.
    Variable(VariableId),
}

impl Target {
    /// The name of the rule or variable.
    pub fn name(self, model: &Model) -> String {
        match self {
            Self::Rule(rule) => model.rule_name(rule),
            Self::Variable(variable) => model.variables[variable.at()].name.clone(),
        }
    }
}

/// Whether a rule can make a match or break one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    Positive,
    Negative,
}

/// One edge of the influence map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Influence {
    /// A rule, or the rewrite of an intervention.
    pub source: RuleId,
    pub target: Target,
    pub sign: Sign,
}

/// An agent of a target's pattern.
#[derive(Clone, Copy)]
struct TargetAgent {
    target: Target,
    /// An index into [`Influences::patterns`].
    pattern: usize,
    agent: usize,
}

/// An index of the targets' patterns, from which the influence map is listed.
pub struct Influences<'a> {
    model: &'a Model,
    /// The patterns of the targets, in each numbering of their equal sites.
    patterns: Vec<Cow<'a, Pattern>>,
    /// Some pattern had too many numberings.
    is_cut: bool,
    /// The agents of the targets, by their kind. The sets hold their places in these lists.
    target_agents: Vec<Vec<TargetAgent>>,
    /// The agents of a kind that test each aspect.
    readers: FxHashMap<(AgentType, Aspect), BitSet>,
    overlaps: OverlapIndex,
}

impl<'a> Influences<'a> {
    /// The map as KaSa gives it: its targets are the rules, and the variables that are one count.
    pub fn new(model: &'a Model) -> Self {
        Self::among(model, Self::targets(model))
    }

    /// The targets of [`Influences::new`]. Its rules are also the sources.
    pub fn targets(model: &Model) -> impl Iterator<Item = Target> {
        let variables = model.variables.iter().zip((0..).map(VariableId));
        // An observable of BNGL may add up several patterns.
        let is_count = |value: &Expr<Leaf>| match model.notation {
            Notation::Kappa => matches!(value, Expr::Leaf(Leaf::Count(_))),
            Notation::Bngl => value.any_leaf(|leaf| matches!(leaf, Leaf::Count(_))),
        };
        let counts = variables
            .filter(move |(variable, _)| is_count(&variable.formula.value))
            .map(|(_, variable)| Target::Variable(variable));
        sources(model).map(Target::Rule).chain(counts)
    }

    /// All influences of one rule and on it. Here a variable may be any formula of counts.
    pub fn around(model: &'a Model, rule: RuleId) -> Vec<Influence> {
        let variables = (0..model.variables.len()).map(VariableId::new).map(Target::Variable);
        let mut found =
            Self::among(model, sources(model).map(Target::Rule).chain(variables)).of(rule).0;
        let incoming = Self::among(model, [Target::Rule(rule)]);
        let others = sources(model).filter(|&source| source != rule);
        found.extend(others.flat_map(|source| incoming.of(source).0));
        found
    }

    fn among(model: &'a Model, targets: impl IntoIterator<Item = Target>) -> Self {
        let mut index = Self {
            model,
            patterns: Vec::new(),
            is_cut: false,
            target_agents: vec![Vec::new(); model.signatures.agents.len()],
            readers: FxHashMap::default(),
            overlaps: OverlapIndex::default(),
        };
        for target in targets {
            for pattern in patterns_of(model, target) {
                for numbered in index.numberings(pattern) {
                    let (pattern, agents) = (index.patterns.len(), numbered.agents.len());
                    index.patterns.push(numbered);
                    (0..agents).for_each(|agent| index.add(TargetAgent { target, pattern, agent }));
                }
            }
        }
        index
    }

    fn numberings(&mut self, pattern: &'a Pattern) -> Vec<Cow<'a, Pattern>> {
        let signatures = &self.model.signatures;
        if pattern.agents.iter().any(|agent| signatures[agent.kind].has_exchangeable_sites()) {
            match pattern.numberings(signatures, MAX_NUMBERINGS) {
                Some(all) => return all.into_iter().map(|it| Cow::Owned(it.0)).collect(),
                None => self.is_cut = true,
            }
        }
        vec![Cow::Borrowed(pattern)]
    }

    fn add(&mut self, entry: TargetAgent) {
        let pattern = &*self.patterns[entry.pattern];
        let tested = &pattern.agents[entry.agent];
        let number = self.target_agents[tested.kind.at()].len();
        self.target_agents[tested.kind.at()].push(entry);
        self.overlaps.add(number, pattern, entry.agent);
        for aspect in tested.sites.iter().flat_map(Aspect::tested_by).chain([Aspect::Existence]) {
            self.readers.entry((tested.kind, aspect)).or_default().push(number);
        }
    }

    /// The influences in order of source, target and sign, and whether the list is complete.
    pub fn all(&self) -> (Vec<Influence>, bool) {
        let (mut found, mut work) = (Vec::new(), 0);
        for source in sources(self.model) {
            if found.len() > MAX_LISTED {
                return (found, false);
            }
            let (influences, comparisons) = self.of(source);
            // A rule counts for no more than comparing each of its agents with all of that kind.
            let rule = &self.model.rules[source.at()];
            let kinds = (0..rule.agent_count()).map(|agent| rule.agent_type(agent));
            work += comparisons.min(kinds.map(|kind| self.target_agents[kind.at()].len()).sum());
            if work > MAX_COMPARED {
                return (found, false);
            }
            found.extend(influences);
        }
        (found, !self.is_cut)
    }

    /// The influences that one rule has, and the number of comparisons that found them.
    fn of(&self, source: RuleId) -> (Vec<Influence>, usize) {
        let rule = &self.model.rules[source.at()];
        let right = match rule.complexes {
            Some(_) => rule.written_sides(&self.model.signatures)[1].clone(),
            None => rule.right(&self.model.signatures),
        };
        let mut found = Vec::new();
        let mut comparisons = self.add_side_effects(rule, &mut found);
        for (sign, side) in [(Sign::Negative, &rule.left), (Sign::Positive, &right)] {
            for (agent, aspect) in changed_aspects(rule, sign) {
                let kind = rule.agent_type(agent);
                let Some(readers) = self.readers.get(&(kind, aspect)) else { continue };
                let mut candidates = readers.clone();
                comparisons += self.overlaps.sift(&mut candidates, side, agent);
                comparisons += candidates.count();
                let is_influenced = |entry: &&TargetAgent| {
                    // That a rule uses up its own match is no influence.
                    let pattern = &*self.patterns[entry.pattern];
                    let is_own = entry.target == Target::Rule(source) && entry.agent == agent;
                    !(is_own && *pattern == rule.left)
                        && can_overlap((side, agent), (pattern, entry.agent))
                };
                let entries = candidates.iter().map(|it| &self.target_agents[kind.at()][it]);
                found.extend(entries.filter(is_influenced).map(|entry| (entry.target, sign)));
            }
        }
        found.sort_unstable();
        found.dedup();
        let influence = |(target, sign)| Influence { source, target, sign };
        (found.into_iter().map(influence).collect(), comparisons)
    }

    fn readers_of(&self, kind: AgentType, aspect: Aspect) -> impl Iterator<Item = &TargetAgent> {
        let numbers = self.readers.get(&(kind, aspect)).into_iter().flat_map(BitSet::iter);
        numbers.map(move |number| &self.target_agents[kind.at()][number])
    }

    /// Adds the influences of freeing partners that the rule does not name, or of deleting them.
    /// Returns the number of agents looked at.
    fn add_side_effects(&self, rule: &Rule, found: &mut Vec<(Target, Sign)>) -> usize {
        let signatures = &self.model.signatures;
        let mut comparisons = 0;
        for kind in kinds_deleted_unnamed(signatures, rule) {
            let lost = self.readers_of(kind, Aspect::Existence);
            // An agent that is tested to be alone is in no other's complex.
            let may_be_bound = |entry: &&TargetAgent| {
                let tested = &self.patterns[entry.pattern].agents[entry.agent];
                let mut sites = signatures[kind].numbered_sites();
                sites.any(|(id, site)| {
                    !site.partners.is_empty() && tested.site(id).link != Link::Free
                })
            };
            found.extend(lost.filter(may_be_bound).map(|entry| (entry.target, Sign::Negative)));
        }
        for port in side_effect_ports(signatures, rule) {
            let (here, wanted) =
                (rule.site_type(port), partner_type(&rule.left, rule.left.site(port).link));
            let is_wanted = |partner: &&SiteType| wanted.is_none_or(|wanted| wanted == **partner);
            for there in signatures[here].partners.iter().filter(is_wanted) {
                for entry in self.readers_of(there.agent, Aspect::Link(there.site)) {
                    comparisons += 1;
                    let pattern = &*self.patterns[entry.pattern];
                    let link = pattern.agents[entry.agent].site(there.site).link;
                    if link == Link::Free {
                        found.push((entry.target, Sign::Positive));
                    } else if link == Link::Bound || partner_type(pattern, link) == Some(here) {
                        found.push((entry.target, Sign::Negative));
                    }
                }
            }
        }
        comparisons
    }
}

fn sources(model: &Model) -> impl Iterator<Item = RuleId> {
    let rules = (0..model.rules.len()).map(RuleId::new);
    rules.filter(|rule| model.rules[rule.at()].origin != Origin::Init)
}

fn patterns_of(model: &Model, target: Target) -> Vec<&Pattern> {
    match target {
        Target::Rule(rule) => vec![&model.rules[rule.at()].left],
        Target::Variable(variable) => {
            let mut patterns = Vec::new();
            model.variables[variable.at()].formula.value.for_each_leaf(&mut |leaf| {
                if let Leaf::Count(pattern) = leaf {
                    patterns.push(&model.patterns[pattern.at()]);
                }
            });
            patterns
        }
    }
}

/// What a rule changes or a pattern tests about an agent.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aspect {
    Existence,
    Link(SiteId),
    Value(SiteId),
}

impl Aspect {
    fn tested_by(mention: &PatternSite) -> impl Iterator<Item = Self> + use<> {
        let has_value = mention.state.is_some() || mention.counter.is_some();
        let link = (mention.link != Link::Any).then_some(Self::Link(mention.site));
        link.into_iter().chain(has_value.then_some(Self::Value(mention.site)))
    }
}

/// The aspects of its agents that a rule changes. Created agents count for the positive sign, and
/// deleted ones for the negative.
fn changed_aspects(rule: &Rule, sign: Sign) -> Vec<(usize, Aspect)> {
    let mut aspects = Vec::new();
    let link = |port: Port| (port.agent, Aspect::Link(port.site));
    for &change in &rule.changes {
        match change {
            Change::SetState(port, _) | Change::AddToCounter(port, _) => {
                aspects.push((port.agent, Aspect::Value(port.site)));
            }
            Change::Free(port) => aspects.push(link(port)),
            Change::Bind(first, second) => aspects.extend([link(first), link(second)]),
        }
    }
    let copies = rule.complexes.iter().flat_map(|whole| &whole.copied_states);
    aspects.extend(copies.map(|[_, to]| (to.agent, Aspect::Value(to.site))));
    aspects.retain(|&(agent, _)| !rule.is_created(agent));
    let whole = match sign {
        Sign::Positive => (rule.left.agents.len()..rule.agent_count()).collect(),
        Sign::Negative => rule.deleted.clone(),
    };
    aspects.extend(whole.into_iter().map(|agent| (agent, Aspect::Existence)));
    aspects
}

/// Whether one agent of a mixture can be both `agent` of `side` and `wanted` of `target`. Bonds
/// that both patterns have identify more agents, which must agree as well.
pub fn can_overlap((side, agent): (&Pattern, usize), (target, wanted): (&Pattern, usize)) -> bool {
    let mut pairs = vec![(agent, wanted)];
    let mut next = 0;
    while let Some(&(ours, theirs)) = pairs.get(next) {
        next += 1;
        for &mention in &side.agents[ours].sites {
            let other = target.agents[theirs].site(mention.site);
            if !agree((side, mention), (target, other)) {
                return false;
            }
            if let (Link::Bond(a), Link::Bond(b)) = (mention.link, other.link) {
                match pairs.iter().find(|pair| pair.0 == a.agent || pair.1 == b.agent) {
                    None => pairs.push((a.agent, b.agent)),
                    Some(&pair) if pair == (a.agent, b.agent) => {}
                    Some(_) => return false,
                }
            }
        }
    }
    true
}

fn agree((first, a): (&Pattern, PatternSite), (second, b): (&Pattern, PatternSite)) -> bool {
    let links_agree = match (a.link, b.link) {
        (Link::Any, _) | (_, Link::Any) => true,
        (Link::Free, _) | (_, Link::Free) => a.link == b.link,
        _ => partner_type(first, a.link)
            .zip(partner_type(second, b.link))
            .is_none_or(|(a, b)| a == b),
    };
    links_agree
        && a.state.zip(b.state).is_none_or(|(a, b)| a == b)
        && a.counter.zip(b.counter).is_none_or(|(a, b)| a.min.max(b.min) <= a.max.min(b.max))
}
