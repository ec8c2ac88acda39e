//! Splits a pattern or a rule into cases that exclude each other.

use bindery_rules::{Change, Link, Pattern, PatternAgent, Port, Rule, SiteType, StateId};

use crate::{Converted, Source, obstacle};

/// The most cases that one rule or pattern is split into.
pub const MAX_CASES: usize = 500;

/// The obstacle of a rule or pattern with more cases than [`MAX_CASES`].
pub fn too_many_cases<T>() -> Converted<T> {
    obstacle(format!("it would have to be split into over {MAX_CASES} cases"), "")
}

/// Splits the items until `step` gives nothing for any, and keeps their order.
pub fn split_fully<T>(first: T, mut step: impl FnMut(&T) -> Option<Vec<T>>) -> Converted<Vec<T>> {
    let (mut pending, mut done) = (vec![first], Vec::new());
    // Cases that turn out to be impossible count too, so that the work is bounded.
    for _ in 0..20 * MAX_CASES {
        let Some(item) = pending.pop() else { return Ok(done) };
        match step(&item) {
            Some(cases) => pending.extend(cases.into_iter().rev()),
            None if done.len() == MAX_CASES => break,
            None => done.push(item),
        }
    }
    too_many_cases()
}

/// A pattern with another test of a link.
pub fn with_link(pattern: &Pattern, port: Port, link: Link) -> Pattern {
    let mut case = pattern.clone();
    case.site_mut(port).link = link;
    case
}

/// All the agents of a pattern.
pub fn all_agents(pattern: &Pattern) -> Vec<usize> {
    (0..pattern.agents.len()).collect()
}

impl Source<'_> {
    /// Whether the analysis allows the pattern to match.
    pub fn can_match(&self, pattern: &Pattern) -> bool {
        self.analysis.can_match(self.model, pattern)
    }

    /// Whether these agents are sure to be bound to nothing but what the pattern names.
    pub fn is_closed(&self, pattern: &Pattern, agents: &[usize]) -> bool {
        self.shapes.unnamed_bonds(pattern, agents).is_empty()
    }

    /// The cases of the state of a site.
    pub fn state_cases(&self, pattern: &Pattern, port: Port) -> Vec<Pattern> {
        let states = 0..self.model.signatures[pattern.site_type(port)].states.len();
        let case = |state| {
            let mut case = pattern.clone();
            case.site_mut(port).state = Some(StateId::new(state));
            case
        };
        states.map(case).filter(|case| self.can_match(case)).collect()
    }

    /// The cases of a link that names no agent: free, or bound to each kind of site.
    pub fn link_cases(&self, pattern: &Pattern, port: Port) -> Vec<Pattern> {
        let bonds = self.shapes.unnamed_bonds(pattern, &[port.agent]).into_iter();
        let typed = bonds.filter(|bond| bond.0 == port).map(|bond| Link::Typed(bond.1));
        let free = (pattern.site(port).link == Link::Any).then_some(Link::Free);
        let cases = free.into_iter().chain(typed).map(|link| with_link(pattern, port, link));
        cases.filter(|case| self.can_match(case)).collect()
    }

    /// The cases of who the partner of a site is, given its kind: a further agent, or one of the
    /// `candidates` among the pattern's own.
    pub fn partner_cases(
        &self,
        pattern: &Pattern,
        port: Port,
        partner: SiteType,
        candidates: &[usize],
    ) -> Vec<Pattern> {
        let bound = |pattern: &Pattern, agent| {
            let other = Port { agent, site: partner.site };
            with_link(&with_link(pattern, port, Link::Bond(other)), other, Link::Bond(port))
        };
        let mut larger = pattern.clone();
        let span = pattern.agents[port.agent].span;
        larger.agents.push(PatternAgent { kind: partner.agent, sites: Vec::new(), span });
        let parts = pattern.components();
        let closes_ring =
            |agent| parts.iter().any(|part| part.contains(&agent) && part.contains(&port.agent));
        let open = self.shapes.unnamed_bonds(pattern, candidates).into_iter();
        let own = open.filter(|&(other, wanted)| {
            other != port
                && pattern.site_type(other) == partner
                && wanted == pattern.site_type(port)
                && (self.shapes.may_have_rings() || !closes_ring(other.agent))
        });
        let own = own.map(|(other, _)| bound(pattern, other.agent)).filter(|it| self.can_match(it));
        [bound(&larger, pattern.agents.len())].into_iter().chain(own).collect()
    }

    /// How many matches a connected pattern has in each complex that it matches, if that is always
    /// the same because it is the whole complex. It must have no equal sites.
    pub fn matches_in_whole(&self, pattern: &Pattern) -> Option<f64> {
        let signatures = &self.model.signatures;
        let mut shape = pattern.clone();
        for agent in &mut shape.agents {
            agent.sites.retain(|mention| matches!(mention.link, Link::Bond(_)));
            agent.sites.iter_mut().for_each(|mention| mention.state = None);
        }
        let is_plain =
            pattern.agents.iter().all(|it| !signatures[it.kind].has_exchangeable_sites());
        let [own, most] = [pattern, &shape].map(|it| it.canonical(signatures).automorphisms);
        (is_plain && own == most && self.is_closed(pattern, &all_agents(pattern))).then_some(own)
    }

    /// An agent of a connected part that all the part's matches in one complex have in common.
    pub fn sole_agent(&self, pattern: &Pattern, part: &[usize]) -> Option<usize> {
        let alone = pattern.part(part);
        (0..part.len()).find(|&agent| !self.shapes.may_repeat(&alone, agent)).map(|it| part[it])
    }
}

/// A rule with a left side that is a case of its own. The agents that this adds are kept, and freed
/// where they were bound to what goes or is bound anew. Changes that change nothing are left out.
pub fn narrowed(rule: &Rule, left: Pattern) -> Rule {
    let added = left.agents.len() - rule.left.agents.len();
    let moved = |port: Port| Port {
        agent: port.agent + if rule.is_created(port.agent) { added } else { 0 },
        ..port
    };
    let before = |port: Port| left.agents.get(port.agent).map(|agent| agent.site(port.site));
    let (mut changes, mut relinked) = (Vec::new(), Vec::new());
    for &change in &rule.changes {
        let change = change.with_ports(moved);
        match change {
            Change::SetState(port, state)
                if before(port).is_some_and(|it| it.state == Some(state)) =>
            {
                continue;
            }
            Change::Free(port) if before(port).is_none_or(|it| it.link == Link::Free) => continue,
            Change::Bind(port, other)
                if before(port).is_some_and(|it| it.link == Link::Bond(other)) =>
            {
                continue;
            }
            Change::Free(port) => relinked.push(port),
            Change::Bind(first, second) => relinked.extend([first, second]),
            _ => {}
        }
        changes.push(change);
    }
    for (agent, tested) in left.agents.iter().enumerate().filter(|it| !rule.is_deleted(it.0)) {
        for (port, other) in tested.bonds().map(|(site, other)| (Port { agent, site }, other)) {
            if (rule.is_deleted(other.agent) || relinked.contains(&other))
                && !relinked.contains(&port)
            {
                changes.push(Change::Free(port));
            }
        }
    }
    Rule { left, changes, ..rule.clone() }
}
