//! Reachability by abstract interpretation.
//!
//! Three abstractions describe all reachable mixtures at once: the [`local_views`] of each kind of
//! agent, the states [`across`] a bond, and the partners of [`double`] bonds. Starting from
//! nothing, every rule that they let match adds its results to them, until no rule adds more.
//! `%init` lines and the rewrites of interventions count as rules.

pub mod across;
pub mod attribute;
pub mod double;
pub mod local_views;

use std::collections::{BTreeSet, VecDeque};

use bindery_rules::{AgentType, Change, Link, Origin, Pattern, Port, Rule, Signatures, SiteType};
use rustc_hash::FxHashSet;

use across::BondStates;
use attribute::{
    Attribute, Update, Values, bound_to, may_have_unnamed_partner, partner_type, singleton,
    update_of,
};
use double::DoubleBonds;
use local_views::LocalViews;

/// The most local views that an exploration may visit.
const MAX_WORK: usize = 40_000_000;
/// The coarsest exploration gets this much more for each rule.
const WORK_PER_RULE: usize = 2000;
/// The fixed cost of a rule's agent, in visits of local views.
const OVERHEAD: usize = 150;

/// An over-approximation of all reachable mixtures.
pub struct Reach {
    /// The local views of each kind of agent.
    pub local_views: Vec<LocalViews>,
    pub across: BondStates,
    pub doubles: DoubleBonds,
    /// The bonds that can form, each from both ends.
    pub bonds: FxHashSet<[SiteType; 2]>,
    /// For each rule, whether it can match.
    pub fires: Vec<bool>,
}

/// A rule that can match, with what is known of its agents when it does.
pub struct Step<'a> {
    signatures: &'a Signatures,
    rule: &'a Rule,
    right: &'a Pattern,
    /// The possible values of each attribute of each agent of the left side.
    allowed: Vec<Vec<Values>>,
    updates: Vec<Vec<(Attribute, Update)>>,
}

impl Step<'_> {
    fn before(&self, agent: usize, attribute: Attribute) -> Values {
        self.allowed.get(agent).map_or(singleton(0), |allowed| allowed[attribute.at()])
    }

    fn set_to(&self, agent: usize, attribute: Attribute) -> Option<u32> {
        match update_of(&self.updates[agent], attribute)? {
            Update::Set(number) => Some(number),
            Update::Add(_) => None,
        }
    }

    fn after(&self, agent: usize, state: Attribute) -> Values {
        self.set_to(agent, state).map_or(self.before(agent, state), singleton)
    }

    fn binds(&self, port: Port) -> bool {
        self.set_to(port.agent, Attribute::link(port.site)).is_some_and(|link| link > 0)
    }

    /// The rule leaves the site alone, and it may be bound to an unnamed partner of this kind.
    fn may_stay_bound(&self, port: Port, partner: SiteType) -> bool {
        let links = bound_to(&self.signatures[self.rule.site_type(port)], partner);
        may_have_unnamed_partner(self.right.site(port).link)
            && self.before(port.agent, Attribute::link(port.site)) & links != 0
    }
}

impl Reach {
    /// Applies the rules until nothing is added, or gives nothing at the limit on work. `max_bits`
    /// bounds the size of a pack of attributes.
    pub fn explore(signatures: &Signatures, rules: &[Rule], max_bits: u32) -> Option<Self> {
        let mut work = MAX_WORK + if max_bits == 0 { WORK_PER_RULE * rules.len() } else { 0 };
        // A rule has about two agents and is tried about three times.
        if 6 * OVERHEAD * rules.len() > work {
            return None;
        }
        let mut reach = Self::empty(signatures, rules, max_bits);
        let mut readers: Vec<Vec<usize>> = vec![Vec::new(); reach.local_views.len()];
        for (index, rule) in rules.iter().enumerate() {
            rule.left.agents.iter().for_each(|agent| readers[agent.kind.at()].push(index));
        }
        let mut is_queued = vec![true; rules.len()];
        let mut queue: VecDeque<usize> = (0..rules.len()).rev().collect();
        while let Some(index) = queue.pop_front() {
            is_queued[index] = false;
            let rule = &rules[index];
            let kinds = (0..rule.agent_count()).map(|agent| rule.agent_type(agent));
            let cost = |(agent, kind): (usize, AgentType)| {
                let local_views = &reach.local_views[kind.at()];
                let visits = if rule.is_created(agent) {
                    local_views.packs.len()
                } else {
                    local_views.size()
                };
                OVERHEAD + visits + reach.across.size(kind)
            };
            work = work.checked_sub(kinds.enumerate().map(cost).fold(0, usize::saturating_add))?;
            let Some(grown_kinds) = reach.apply(signatures, rule) else { continue };
            reach.fires[index] = true;
            if grown_kinds.iter().any(|kind| reach.local_views[kind.at()].has_overflowed) {
                return None;
            }
            for &reader in grown_kinds.iter().flat_map(|kind| &readers[kind.at()]) {
                if !std::mem::replace(&mut is_queued[reader], true) {
                    queue.push_back(reader);
                }
            }
        }
        Some(reach)
    }

    /// The state before any rule. What rules mention together is tracked together.
    fn empty(signatures: &Signatures, rules: &[Rule], max_bits: u32) -> Self {
        let (mut across, mut doubles) = (BondStates::default(), DoubleBonds::default());
        let mut groups = vec![BTreeSet::new(); signatures.agents.len()];
        let is_tracked = |rule: &&Rule| rule.origin != Origin::Init && max_bits > 0;
        for rule in rules.iter().filter(is_tracked) {
            let updates = attribute::updates(signatures, rule);
            for (agent, tested) in rule.left.agents.iter().enumerate() {
                let tests = attribute::tests(signatures, &rule.left, agent);
                let changed = updates[agent].iter().map(|update| update.0);
                let mut group: Vec<Attribute> =
                    tests.iter().map(|test| test.0).chain(changed).collect();
                group.retain(|attribute| attribute.last(&signatures[tested.kind]) > 0);
                group.sort_unstable();
                group.dedup();
                groups[tested.kind.at()].insert(group);
            }
            for side in [&rule.left, &rule.right(signatures)] {
                across.track(side);
                doubles.track(side);
            }
        }
        let agents = signatures.agents.iter().zip(groups);
        let local_views =
            agents.map(|(agent, groups)| LocalViews::new(agent, groups, max_bits)).collect();
        let fires = vec![false; rules.len()];
        Self { local_views, across, doubles, bonds: FxHashSet::default(), fires }
    }

    /// The values that each attribute of each agent can have in a match, if there can be one.
    pub fn narrow(&self, signatures: &Signatures, pattern: &Pattern) -> Option<Vec<Vec<Values>>> {
        let mut allowed = Vec::with_capacity(pattern.agents.len());
        for (index, agent) in pattern.agents.iter().enumerate() {
            let can_form = |site, link: Link| {
                let here = SiteType { agent: agent.kind, site };
                partner_type(pattern, link).is_none_or(|there| self.bonds.contains(&[here, there]))
            };
            if !agent.sites.iter().all(|mention| can_form(mention.site, mention.link)) {
                return None;
            }
            let tests = attribute::tests(signatures, pattern, index);
            allowed.push(self.local_views[agent.kind.at()].narrow(&tests)?);
        }
        (self.doubles.allow(pattern) && self.across.narrow(pattern, &mut allowed))
            .then_some(allowed)
    }

    /// Adds the results of a rule if it can match, and gives the kinds of agent for which something
    /// was added.
    fn apply(&mut self, signatures: &Signatures, rule: &Rule) -> Option<BTreeSet<AgentType>> {
        let allowed = self.narrow(signatures, &rule.left)?;
        let (right, updates) = (&rule.right(signatures), attribute::updates(signatures, rule));
        let step = Step { signatures, rule, right, allowed, updates };
        let mut grown_kinds = BTreeSet::new();
        for (agent, updates) in step.updates.iter().enumerate() {
            let kind = rule.agent_type(agent);
            let has_grown = match step.allowed.get(agent) {
                None => self.local_views[kind.at()].create(updates),
                Some(_) if updates.is_empty() => continue,
                Some(allowed) => self.local_views[kind.at()].change(allowed, updates),
            };
            grown_kinds.extend((has_grown | self.doubles.apply(&step, agent)).then_some(kind));
            grown_kinds.extend(self.across.apply(&step, agent));
        }
        for change in &rule.changes {
            if let Change::Bind(first, second) = *change {
                let [a, b] = [first, second].map(|port| rule.site_type(port));
                if self.bonds.insert([a, b]) | self.bonds.insert([b, a]) {
                    grown_kinds.extend([a.agent, b.agent]);
                }
            }
        }
        for port in attribute::side_effect_ports(signatures, rule) {
            let (here, links) =
                (rule.site_type(port), step.before(port.agent, Attribute::link(port.site)));
            for there in attribute::partners_among(&signatures[here], links) {
                let broken = bound_to(&signatures[there], here);
                if self.local_views[there.agent.at()]
                    .free_by_side_effect(Attribute::link(there.site), broken)
                {
                    grown_kinds.insert(there.agent);
                }
            }
        }
        Some(grown_kinds)
    }
}
