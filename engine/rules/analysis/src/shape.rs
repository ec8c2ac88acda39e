//! What can be proved about the complexes around a pattern: what else is bound to it, and whether
//! its parts can be joined by bonds that it does not name.

use bindery_rules::{Change, Link, Model, Pattern, Port, Rule, RuleId, SiteRole, SiteType};

use crate::Analysis;
use crate::connectivity::CrossingGraph;
use crate::reach::attribute::{Attribute, may_have_unnamed_partner, partners_among};

/// Answers questions about the shapes of a model's complexes. "No" is a proof, and "may" is not.
pub struct Shapes<'a> {
    model: &'a Model,
    analysis: &'a Analysis,
    /// There is none if the analysis passed its limit on work.
    graph: Option<CrossingGraph<'a>>,
    may_have_rings: bool,
}

impl Analysis {
    /// Prepares to answer questions about the shapes of complexes.
    pub fn shapes<'a>(&'a self, model: &'a Model) -> Shapes<'a> {
        let graph = self.reach.as_ref().and_then(|reach| CrossingGraph::new(model, reach));
        let mut shapes = Shapes { model, analysis: self, graph, may_have_rings: true };
        let mut rules = model.rules.iter().zip((0..).map(RuleId));
        shapes.may_have_rings =
            rules.any(|(rule, id)| self.can_fire(id) && shapes.may_close_ring(rule));
        shapes
    }
}

impl Shapes<'_> {
    /// False if no complex ever has a ring.
    pub fn may_have_rings(&self) -> bool {
        self.may_have_rings
    }

    /// Each site of these agents that may be bound to a partner that the pattern does not name, with
    /// each kind of site that the partner may have.
    pub fn unnamed_bonds(&self, pattern: &Pattern, agents: &[usize]) -> Vec<(Port, SiteType)> {
        let signatures = &self.model.signatures;
        let allowed = self.analysis.reach.as_ref().map(|reach| reach.narrow(signatures, pattern));
        let mut bonds = Vec::new();
        for &agent in agents {
            for (site, signature) in signatures[pattern.agents[agent].kind].numbered_sites() {
                let port = Port { agent, site };
                let links = match &allowed {
                    _ if !may_have_unnamed_partner(pattern.site(port).link) => 0,
                    Some(Some(allowed)) => allowed[agent][Attribute::link(site).at()],
                    Some(None) => 0,
                    None => !0,
                };
                let is_wanted = |&partner: &SiteType| match pattern.site(port).link {
                    Link::Typed(wanted) => partner == wanted,
                    _ => true,
                };
                let partners = partners_among(signature, links).filter(is_wanted);
                bonds.extend(partners.map(|partner| (port, partner)));
            }
        }
        bonds
    }

    /// False if no path of bonds that the pattern does not name leads from one group of its agents to
    /// the other.
    pub fn may_be_joined(&self, pattern: &Pattern, groups: [&[usize]; 2]) -> bool {
        let exits = groups.map(|agents| {
            let bonds = self.unnamed_bonds(pattern, agents).into_iter();
            Vec::from_iter(bonds.map(|(port, partner)| [pattern.site_type(port), partner]))
        });
        let search = |graph: &CrossingGraph| graph.may_join(&exits);
        exits.iter().all(|exits| !exits.is_empty())
            && self.graph.as_ref().and_then(search) != Some(false)
    }

    /// False if all matches of a connected pattern in one complex map this agent to the same one.
    pub fn may_repeat(&self, pattern: &Pattern, agent: usize) -> bool {
        let mut other = crate::explain::part(pattern, &[agent]);
        for mention in &mut other.agents[0].sites {
            // The other match may use another of the partner's equal sites.
            mention.link = match mention.link {
                Link::Typed(partner)
                    if self.model.signatures[partner].role == SiteRole::Distinct =>
                {
                    continue;
                }
                Link::Typed(_) | Link::Bond(_) => Link::Bound,
                link => link,
            };
        }
        // If it is the only one of its kind, the other match must put it outside this match.
        let kinds = pattern.agents.iter().filter(|it| it.kind == pattern.agents[agent].kind);
        let mut both = if kinds.count() == 1 { pattern.clone() } else { other.clone() };
        let first = Vec::from_iter(0..both.agents.len());
        both.agents.append(&mut other.agents);
        self.may_be_joined(&both, [&first, &[first.len()]])
    }

    /// Whether the rule may make a ring in a mixture that has none.
    fn may_close_ring(&self, rule: &Rule) -> bool {
        let binds = rule.changes.iter().filter_map(|change| match *change {
            Change::Bind(first, second) => Some([first.agent, second.agent]),
            _ => None,
        });
        if binds.clone().next().is_none() {
            return false;
        }
        let mut complexes = Vec::from_iter(0..rule.agent_count());
        let mut join = |[first, second]: [usize; 2]| {
            let (kept, merged) = (complexes[first], complexes[second]);
            complexes.iter_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
            kept == merged
        };
        // Without rings, the two sides of a broken bond fall apart.
        let right = rule.right(&self.model.signatures);
        for (agent, tested) in rule.left.agents.iter().enumerate() {
            for (site, other) in tested.bonds() {
                if right.agents[agent].site(site).link == Link::Bond(other) {
                    join([agent, other.agent]);
                }
            }
        }
        let parts = rule.left.components();
        for (index, first) in parts.iter().enumerate() {
            for second in &parts[..index] {
                if may_act_within(rule, [first[0], second[0]])
                    && self.may_be_joined(&rule.left, [first, second])
                {
                    first.iter().chain(second).for_each(|&agent| _ = join([first[0], agent]));
                }
            }
        }
        binds.into_iter().any(join)
    }
}

/// Whether the rule can fire when these agents, which no written bonds join, are in one complex.
fn may_act_within(rule: &Rule, agents: [usize; 2]) -> bool {
    match (&rule.complexes, &rule.unary) {
        (Some(whole), _) => {
            whole.reactants.iter().any(|it| agents.iter().all(|agent| it.agents.contains(agent)))
        }
        (None, Some(unary)) => {
            unary.radius.is_some() || unary.rate.value.as_constant() != Some(0.0)
        }
        (None, None) => true,
    }
}
