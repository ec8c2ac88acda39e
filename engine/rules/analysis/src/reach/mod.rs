//! Reachability by abstract interpretation.
//!
//! Three abstractions describe all reachable mixtures at once: the local [`views`] of each kind of
//! agent, the states [`across`] a bond, and the partners of [`double`] bonds. Starting from
//! nothing, every rule that they let match adds its results to them, until no rule adds more.
//! `%init` lines and the rewrites of interventions count as rules.

pub mod across;
pub mod attribute;
pub mod double;
pub mod views;

use std::collections::{BTreeSet, VecDeque};

use bindery_rules::{
    AgentType, Change, Link, Model, Origin, Pattern, Port, Rule, Signatures, SiteType,
};
use rustc_hash::FxHashSet;

use across::Across;
use attribute::{Attribute, Update, Values, bound_to, is_open, only, partner_type, update_of};
use double::Doubles;
use views::Views;

/// The views that an exploration may visit.
const WORK: usize = 40_000_000;
/// The coarsest exploration gets this much more for each rule.
const WORK_PER_RULE: usize = 2000;
/// The fixed cost of a rule's agent, in visits of views.
const OVERHEAD: usize = 150;

pub struct Reach {
    /// By kind of agent.
    pub views: Vec<Views>,
    pub across: Across,
    pub doubles: Doubles,
    /// Each from both ends.
    pub bonds: FxHashSet<[SiteType; 2]>,
    /// By rule.
    pub fires: Vec<bool>,
}

/// A rule that can match, with what is known of its agents when it does.
pub struct Step<'a> {
    signatures: &'a Signatures,
    rule: &'a Rule,
    right: &'a Pattern,
    /// For each agent of the left side and each of its attributes.
    allowed: Vec<Vec<Values>>,
    updates: Vec<Vec<(Attribute, Update)>>,
}

impl Step<'_> {
    fn before(&self, agent: usize, attribute: Attribute) -> Values {
        self.allowed.get(agent).map_or(only(0), |allowed| allowed[attribute.at()])
    }

    fn set_to(&self, agent: usize, attribute: Attribute) -> Option<u32> {
        match update_of(&self.updates[agent], attribute)? {
            Update::Set(number) => Some(number),
            Update::Add(_) => None,
        }
    }

    fn after(&self, agent: usize, state: Attribute) -> Values {
        self.set_to(agent, state).map_or(self.before(agent, state), only)
    }

    fn binds(&self, port: Port) -> bool {
        self.set_to(port.agent, Attribute::link(port.site)).is_some_and(|link| link > 0)
    }

    /// The rule leaves the site alone, and it may be bound to an unnamed partner of this kind.
    fn may_stay_bound(&self, port: Port, partner: SiteType) -> bool {
        let links = bound_to(&self.signatures[self.rule.site_type(port)], partner);
        is_open(self.right.site(port).link)
            && self.before(port.agent, Attribute::link(port.site)) & links != 0
    }
}

impl Reach {
    /// Gives nothing if the work runs out. `most_bits` bounds the packs of views.
    pub fn explore(model: &Model, most_bits: u32) -> Option<Self> {
        let mut work = WORK + if most_bits == 0 { WORK_PER_RULE * model.rules.len() } else { 0 };
        // A rule has about two agents and is tried about three times.
        if 6 * OVERHEAD * model.rules.len() > work {
            return None;
        }
        let mut reach = Self::empty(model, most_bits);
        let mut readers: Vec<Vec<usize>> = vec![Vec::new(); reach.views.len()];
        for (index, rule) in model.rules.iter().enumerate() {
            rule.left.agents.iter().for_each(|agent| readers[agent.kind.at()].push(index));
        }
        let mut is_queued = vec![true; model.rules.len()];
        let mut queue: VecDeque<usize> = (0..model.rules.len()).rev().collect();
        while let Some(index) = queue.pop_front() {
            is_queued[index] = false;
            let rule = &model.rules[index];
            let kinds = (0..rule.agent_count()).map(|agent| rule.agent_type(agent));
            let cost = |(agent, kind): (usize, AgentType)| {
                let views = &reach.views[kind.at()];
                let visits = if rule.is_created(agent) { views.packs.len() } else { views.size() };
                OVERHEAD + visits + reach.across.size(kind)
            };
            work = work.checked_sub(kinds.enumerate().map(cost).fold(0, usize::saturating_add))?;
            let Some(news) = reach.apply(&model.signatures, rule) else { continue };
            reach.fires[index] = true;
            if news.iter().any(|kind| reach.views[kind.at()].has_overflowed) {
                return None;
            }
            for &reader in news.iter().flat_map(|kind| &readers[kind.at()]) {
                if !std::mem::replace(&mut is_queued[reader], true) {
                    queue.push_back(reader);
                }
            }
        }
        Some(reach)
    }

    /// Chooses what to follow together, from what rules mention together.
    fn empty(model: &Model, most_bits: u32) -> Self {
        let signatures = &model.signatures;
        let (mut across, mut doubles) = (Across::default(), Doubles::default());
        let mut groups = vec![BTreeSet::new(); signatures.agents.len()];
        let is_telling = |rule: &&Rule| rule.origin != Origin::Init && most_bits > 0;
        for rule in model.rules.iter().filter(is_telling) {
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
                across.follow(side);
                doubles.follow(side);
            }
        }
        let agents = signatures.agents.iter().zip(groups);
        let views = agents.map(|(agent, groups)| Views::new(agent, groups, most_bits)).collect();
        let fires = vec![false; model.rules.len()];
        Self { views, across, doubles, bonds: FxHashSet::default(), fires }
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
            allowed.push(self.views[agent.kind.at()].narrow(&tests)?);
        }
        (self.doubles.allow(pattern) && self.across.narrow(pattern, &mut allowed))
            .then_some(allowed)
    }

    /// Adds the results of a rule if it can match, and gives the kinds of agent that have news.
    fn apply(&mut self, signatures: &Signatures, rule: &Rule) -> Option<BTreeSet<AgentType>> {
        let allowed = self.narrow(signatures, &rule.left)?;
        let (right, updates) = (&rule.right(signatures), attribute::updates(signatures, rule));
        let step = Step { signatures, rule, right, allowed, updates };
        let mut news = BTreeSet::new();
        for (agent, updates) in step.updates.iter().enumerate() {
            let kind = rule.agent_type(agent);
            let is_news = match step.allowed.get(agent) {
                None => self.views[kind.at()].create(updates),
                Some(_) if updates.is_empty() => continue,
                Some(allowed) => self.views[kind.at()].change(allowed, updates),
            };
            news.extend((is_news | self.doubles.apply(&step, agent)).then_some(kind));
            news.extend(self.across.apply(&step, agent));
        }
        for change in &rule.changes {
            if let Change::Bind(first, second) = *change {
                let [a, b] = [first, second].map(|port| rule.site_type(port));
                if self.bonds.insert([a, b]) | self.bonds.insert([b, a]) {
                    news.extend([a.agent, b.agent]);
                }
            }
        }
        for port in attribute::severed_ports(signatures, rule) {
            let (here, links) =
                (rule.site_type(port), step.before(port.agent, Attribute::link(port.site)));
            for there in attribute::partners_among(&signatures[here], links) {
                let lost = bound_to(&signatures[there], here);
                if self.views[there.agent.at()].lose(Attribute::link(there.site), lost) {
                    news.insert(there.agent);
                }
            }
        }
        Some(news)
    }
}
