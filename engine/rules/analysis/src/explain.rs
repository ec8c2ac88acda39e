//! Says why a pattern can never match, by shrinking it to a part that still cannot.

use bindery_rules::{
    AgentType, Link, Model, Notation, Pattern, PatternAgent, PatternSite, Port, SiteRole,
};

use crate::Analysis;

/// Larger patterns are only searched for one impossible agent.
const MAX_AGENTS: usize = 16;
/// The most local views to visit while trying to remove tests.
const MAX_WORK: usize = 50_000;

impl Analysis {
    /// A clause such as "`R(l[.] y{p})` never occurs", for a pattern that cannot match.
    pub fn why_not(&self, model: &Model, pattern: &Pattern) -> String {
        let signatures = &model.signatures;
        if let Some(agent) = pattern.agents.iter().find(|agent| !self.can_exist(agent.kind)) {
            return format!("no `{}` is ever created", signatures[agent.kind].name);
        }
        let Some(core) = self.impossible_core(model, pattern) else {
            return format!("its {}s are never bound like this", model.notation.agent_word());
        };
        if let [agent] = &core.agents[..]
            && let [mention] = agent.sites[..]
            && signatures[agent.kind].owner(mention.site) == mention.site
        {
            let site = core.site_type(Port { agent: 0, site: mention.site });
            let name = signatures.site_name(site);
            match (mention.state, mention.link) {
                (Some(state), _) if signatures[site].role == SiteRole::Compartment => {
                    let (agent, place) =
                        (&signatures[site.agent], &signatures[site].states[state.at()]);
                    return format!("no `{}` is ever in `{place}`", agent.name);
                }
                (Some(state), Link::Any) => {
                    return format!("`{name}` is never `{}`", signatures[site].states[state.at()]);
                }
                (None, Link::Free) => return format!("`{name}` is never free"),
                (None, Link::Bound) => return format!("`{name}` is never bound"),
                (None, Link::Typed(other)) => {
                    return format!("`{name}` is never bound to `{}`", signatures.site_name(other));
                }
                _ => {}
            }
        }
        let core = if model.notation == Notation::Bngl { with_partners(core) } else { core };
        format!("`{}` never occurs", model.pattern_text(&core))
    }

    fn impossible_core(&self, model: &Model, pattern: &Pattern) -> Option<Pattern> {
        let is_impossible = |pattern: &Pattern| !self.can_match(model, pattern);
        let count = pattern.agents.len();
        let mut core = (0..count).map(|agent| part(pattern, &[agent])).find(is_impossible);
        if core.is_none() && count <= MAX_AGENTS {
            let mut kept: Vec<usize> = (0..count).collect();
            for agent in 0..count {
                let fewer: Vec<usize> =
                    kept.iter().copied().filter(|&kept| kept != agent).collect();
                if is_impossible(&part(pattern, &fewer)) {
                    kept = fewer;
                }
            }
            core = Some(part(pattern, &kept));
        }
        let mut core = core?;
        let ports = core.agents.iter().enumerate().flat_map(|(agent, tested)| {
            tested.sites.iter().map(move |mention| Port { agent, site: mention.site })
        });
        // BNGL cannot write a test of only some slots of a site.
        let is_slot = |port: &Port| {
            matches!(model.signatures[core.site_type(*port)].role, SiteRole::BondSlot { .. })
        };
        let ports = ports.filter(|port| !is_slot(port));
        let local_views = |kind: AgentType| {
            self.reach.as_ref().map_or(0, |reach| reach.local_views[kind.at()].size())
        };
        let cost: usize = core.agents.iter().map(|agent| 100 + local_views(agent.kind)).sum();
        for port in ports.take(MAX_WORK / cost.max(1)).collect::<Vec<_>>() {
            for relax in RELAXATIONS {
                let mut relaxed = core.clone();
                relax(relaxed.site_mut(port));
                if relaxed != core && is_impossible(&relaxed) {
                    core = relaxed;
                }
            }
        }
        core.agents.iter_mut().for_each(|agent| agent.sites.retain(|mention| !mention.is_open()));
        Some(core)
    }
}

const RELAXATIONS: [fn(&mut PatternSite); 3] = [
    |mention| (mention.state, mention.counter) = (None, None),
    |mention| {
        if let Link::Typed(_) = mention.link {
            mention.link = Link::Bound;
        }
    },
    |mention| {
        if let Link::Free | Link::Bound | Link::Typed(_) = mention.link {
            mention.link = Link::Any;
        }
    },
];

/// The pattern with an agent for each partner that it gives by kind, which BNGL cannot write.
fn with_partners(mut pattern: Pattern) -> Pattern {
    for agent in 0..pattern.agents.len() {
        let span = pattern.agents[agent].span;
        for mention in pattern.agents[agent].sites.clone() {
            let Link::Typed(partner) = mention.link else { continue };
            let here = Port { agent, site: mention.site };
            let there = Port { agent: pattern.agents.len(), site: partner.site };
            pattern.agents.push(PatternAgent { kind: partner.agent, sites: Vec::new(), span });
            pattern.site_mut(here).link = Link::Bond(there);
            pattern.site_mut(there).link = Link::Bond(here);
        }
    }
    pattern
}

/// Some agents of a pattern, given in order. A bond to another agent keeps only its kind.
pub(crate) fn part(pattern: &Pattern, kept: &[usize]) -> Pattern {
    let mut agents: Vec<_> = kept.iter().map(|&agent| pattern.agents[agent].clone()).collect();
    for mention in agents.iter_mut().flat_map(|agent| &mut agent.sites) {
        if let Link::Bond(other) = mention.link {
            mention.link = match kept.binary_search(&other.agent) {
                Ok(agent) => Link::Bond(Port { agent, ..other }),
                Err(_) => Link::Typed(pattern.site_type(other)),
            };
        }
    }
    Pattern { agents }
}
