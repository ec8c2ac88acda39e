//! The influence map: which rules can make or break a match of which rules and variables.
//!
//! A rule has a positive influence on a pattern if the pattern can overlap its right side in
//! something that the rule changes, and a negative one if it can so overlap its left side. Whether
//! the overlap is reachable is not asked.

use std::collections::{BTreeMap, BTreeSet};

use bindery_base::expr::Expr;
use bindery_rules::{
    AgentType, Change, Leaf, Link, Model, Origin, Pattern, PatternSite, Port, Rule, RuleId, SiteId,
    SiteType, VariableId,
};

use crate::reach::attribute::{partner_type, side_effect_ports};

/// A list of all influences ends once it is longer than this, or has compared this many agents.
const MAX_LISTED: usize = 200_000;
const MAX_COMPARED: usize = 30_000_000;

/// What a rule can influence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
struct TargetAgent<'a> {
    target: Target,
    pattern: &'a Pattern,
    agent: usize,
}

/// The agents of targets by their kind, and also by each site that they mention.
type TargetAgents<'a> = BTreeMap<(AgentType, Option<SiteId>), Vec<TargetAgent<'a>>>;

/// An index of the targets' patterns, from which the influence map is listed.
pub struct Influences<'a> {
    model: &'a Model,
    target_agents: TargetAgents<'a>,
}

impl<'a> Influences<'a> {
    /// The map as KaSa gives it: its targets are the rules, and the variables that are one count.
    pub fn new(model: &'a Model) -> Self {
        let variables = model.variables.iter().zip((0..).map(VariableId));
        let counts = variables
            .filter(|(variable, _)| matches!(variable.formula.value, Expr::Leaf(Leaf::Count(_))))
            .map(|(_, variable)| Target::Variable(variable));
        Self::among(model, sources(model).map(Target::Rule).chain(counts))
    }

    /// All influences of one rule and on it. Here a variable may be any formula of counts.
    pub fn around(model: &'a Model, rule: RuleId) -> Vec<Influence> {
        let variables = (0..model.variables.len()).map(VariableId::new).map(Target::Variable);
        let mut found =
            Self::among(model, sources(model).map(Target::Rule).chain(variables)).of(rule);
        let incoming = Self::among(model, [Target::Rule(rule)]);
        let others = sources(model).filter(|&source| source != rule);
        found.extend(others.flat_map(|source| incoming.of(source)));
        found
    }

    fn among(model: &'a Model, targets: impl IntoIterator<Item = Target>) -> Self {
        let mut target_agents = TargetAgents::new();
        for target in targets {
            for pattern in patterns_of(model, target) {
                for (agent, tested) in pattern.agents.iter().enumerate() {
                    for site in tested.sites.iter().map(|mention| Some(mention.site)).chain([None])
                    {
                        let entry = TargetAgent { target, pattern, agent };
                        target_agents.entry((tested.kind, site)).or_default().push(entry);
                    }
                }
            }
        }
        Self { model, target_agents }
    }

    /// The influences in order of source, target and sign, and whether the list is complete.
    pub fn all(&self) -> (Vec<Influence>, bool) {
        let (mut found, mut work) = (Vec::new(), 0);
        for source in sources(self.model) {
            let rule = &self.model.rules[source.at()];
            let kinds = (0..rule.agent_count()).map(|agent| rule.agent_type(agent));
            work += kinds.map(|kind| self.target_agents_of(kind, None).count()).sum::<usize>();
            if found.len() > MAX_LISTED || work > MAX_COMPARED {
                return (found, false);
            }
            found.extend(self.of(source));
        }
        (found, true)
    }

    /// The influences that one rule has.
    fn of(&self, source: RuleId) -> Vec<Influence> {
        let rule = &self.model.rules[source.at()];
        let right = rule.right(&self.model.signatures);
        let mut found = BTreeSet::new();
        for (sign, side) in [(Sign::Negative, &rule.left), (Sign::Positive, &right)] {
            for (agent, aspect) in changed_aspects(rule, sign) {
                let is_influenced = |entry: &&TargetAgent| {
                    // That a rule uses up its own match is no influence.
                    let is_own = entry.target == Target::Rule(source) && entry.agent == agent;
                    !is_own && aspect.is_read_by(entry) && can_overlap(side, agent, entry)
                };
                let entries = self.target_agents_of(rule.agent_type(agent), aspect.site());
                found.extend(entries.filter(is_influenced).map(|entry| (entry.target, sign)));
            }
        }
        found.extend(self.side_effects(rule));
        found.into_iter().map(|(target, sign)| Influence { source, target, sign }).collect()
    }

    fn target_agents_of(
        &self,
        agent: AgentType,
        site: Option<SiteId>,
    ) -> impl Iterator<Item = &TargetAgent<'a>> {
        self.target_agents.get(&(agent, site)).into_iter().flatten()
    }

    /// The influences of freeing partners that the rule does not name.
    fn side_effects(&self, rule: &Rule) -> Vec<(Target, Sign)> {
        let signatures = &self.model.signatures;
        let mut found = Vec::new();
        for port in side_effect_ports(signatures, rule) {
            let (here, wanted) =
                (rule.site_type(port), partner_type(&rule.left, rule.left.site(port).link));
            let is_wanted = |partner: &&SiteType| wanted.is_none_or(|wanted| wanted == **partner);
            for there in signatures[here].partners.iter().filter(is_wanted) {
                for entry in self.target_agents_of(there.agent, Some(there.site)) {
                    let link = entry.pattern.agents[entry.agent].site(there.site).link;
                    if link == Link::Free {
                        found.push((entry.target, Sign::Positive));
                    } else if link == Link::Bound || partner_type(entry.pattern, link) == Some(here)
                    {
                        found.push((entry.target, Sign::Negative));
                    }
                }
            }
        }
        found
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

/// What a rule changes about an agent.
#[derive(Clone, Copy)]
enum Aspect {
    Existence,
    Link(SiteId),
    Value(SiteId),
}

impl Aspect {
    fn site(self) -> Option<SiteId> {
        match self {
            Self::Existence => None,
            Self::Link(site) | Self::Value(site) => Some(site),
        }
    }

    fn is_read_by(self, entry: &TargetAgent) -> bool {
        let mention = |site| entry.pattern.agents[entry.agent].site(site);
        match self {
            Self::Existence => true,
            Self::Link(site) => mention(site).link != Link::Any,
            Self::Value(site) => mention(site).state.is_some() || mention(site).counter.is_some(),
        }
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
    aspects.retain(|&(agent, _)| !rule.is_created(agent));
    let whole = match sign {
        Sign::Positive => (rule.left.agents.len()..rule.agent_count()).collect(),
        Sign::Negative => rule.deleted.clone(),
    };
    aspects.extend(whole.into_iter().map(|agent| (agent, Aspect::Existence)));
    aspects
}

/// Whether one agent of a mixture can be both `agent` of `side` and the agent of `entry`. Bonds
/// that both patterns have identify more agents, which must agree as well.
fn can_overlap(side: &Pattern, agent: usize, entry: &TargetAgent) -> bool {
    let mut pairs = vec![(agent, entry.agent)];
    let mut next = 0;
    while let Some(&(ours, theirs)) = pairs.get(next) {
        next += 1;
        for &mention in &side.agents[ours].sites {
            let other = entry.pattern.agents[theirs].site(mention.site);
            if !agree((side, mention), (entry.pattern, other)) {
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
