//! The centre of a rule about whole complexes, and the symmetries that its rate is divided by.

use std::collections::BTreeMap;

use crate::canonical::SiteGraph;
use crate::labelling::mix;
use crate::{Change, CompartmentId, ComplexRule, Link, Port, Reactant, Rule, Signatures, SiteRole};

/// What a rule changes, in terms of its left side. Matches that put it in the same place count once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Centre {
    /// The agents that are deleted or moved, other than with their whole complex.
    pub agents: Vec<usize>,
    /// The written sites whose state or bonds change, so the owner stands for a slot. A site that is
    /// only freed by the deletion of its partner is not one.
    pub sites: Vec<Port>,
    /// The reactants whose whole complex is deleted or moved.
    pub reactants: Vec<usize>,
    /// What the rate is divided by: the number of ways in which the rule's symmetries permute the
    /// centre, times n! for each n equal reactants that do not change.
    pub divisor: f64,
}

impl Centre {
    /// Whether the agent, or one of its sites, is in the centre.
    pub fn touches(&self, agent: usize) -> bool {
        self.agents.contains(&agent) || self.sites.iter().any(|port| port.agent == agent)
    }

    /// The agents of a reactant, those of the centre first. It suits [`crate::Matcher::by_centre`].
    pub fn ordered_agents(&self, reactant: &Reactant) -> Vec<usize> {
        let mut agents: Vec<usize> = reactant.agents.clone().collect();
        agents.sort_by_key(|&agent| !self.touches(agent));
        agents
    }
}

impl ComplexRule {
    /// Where the whole complex of a reactant moves from and to. It does if a product has the same
    /// agents and the two name different places.
    pub fn transport(&self, reactant: usize) -> Option<[CompartmentId; 2]> {
        let Reactant { agents, place, .. } = &self.reactants[reactant];
        let product = self.products.iter().find(|product| {
            product.agents.len() == agents.len()
                && product.agents.iter().all(|it| agents.contains(it))
        })?;
        Some([(*place)?, product.place?]).filter(|[from, to]| from != to)
    }
}

impl Rule {
    /// Its centre. A rule that says nothing about complexes has no reactants in it.
    pub fn centre(&self, signatures: &Signatures) -> Centre {
        let plain = ComplexRule::default();
        let complexes = self.complexes.as_deref().unwrap_or(&plain);
        let mut centre = Centre { agents: self.deleted.clone(), ..Centre::default() };
        for (index, reactant) in complexes.reactants.iter().enumerate() {
            if reactant.is_deleted_whole {
                centre.agents.retain(|agent| !reactant.agents.contains(agent));
            }
            if reactant.is_deleted_whole || complexes.transport(index).is_some() {
                centre.reactants.push(index);
            }
        }
        let mut changed: Vec<Port> = complexes.copied_states.iter().map(|it| it[1]).collect();
        for &change in &self.changes {
            match change {
                Change::Free(port) if self.loses_partner(port) => {}
                Change::SetState(port, _) | Change::Free(port) | Change::AddToCounter(port, _) => {
                    changed.push(port);
                }
                Change::Bind(first, second) => changed.extend([first, second]),
            }
        }
        for port in changed.into_iter().filter(|port| !self.is_created(port.agent)) {
            match signatures[self.site_type(port)].role {
                SiteRole::Compartment => centre.agents.push(port.agent),
                SiteRole::BondSlot { owner } => centre.sites.push(Port { site: owner, ..port }),
                _ => centre.sites.push(port),
            }
        }
        centre.agents.sort_unstable();
        centre.sites.sort_unstable();
        centre.sites.dedup();
        centre.divisor = self.centre_permutations(signatures, complexes, &centre)
            * self.context_permutations(signatures, complexes, &centre);
        centre
    }

    /// Whether a site is bound to an agent that the rule deletes, or belongs to a created one.
    fn loses_partner(&self, port: Port) -> bool {
        self.is_created(port.agent)
            || matches!(self.left.site(port).link, Link::Bond(it) if self.is_deleted(it.agent))
    }

    /// The symmetries of both sides, over those that leave the centre where it is. As in BioNetGen,
    /// a symmetry keeps each created agent and its sites in place, and need not respect what is only
    /// said of a whole complex.
    fn centre_permutations(
        &self,
        signatures: &Signatures,
        complexes: &ComplexRule,
        centre: &Centre,
    ) -> f64 {
        let right = self.right(signatures);
        let mut graph = SiteGraph::new(signatures, &right);
        graph.describe(&self.left, Some(1));
        graph.describe(&right, Some(2));
        self.deleted.iter().for_each(|&agent| graph.mark(agent, mix(3, 0)));
        for agent in self.left.agents.len()..self.agent_count() {
            graph.mark(agent, mix(4, agent as u64));
            for (site, _) in signatures[self.agent_type(agent)].written_sites() {
                let vertex = graph.vertex(Port { agent, site });
                graph.mark(vertex, mix(4, vertex as u64));
            }
        }
        let symmetries = graph.graph.labelling().automorphisms;
        if symmetries == 1.0 {
            return 1.0;
        }
        let sites: Vec<usize> = centre.sites.iter().map(|&port| graph.vertex(port)).collect();
        for vertex in sites.into_iter().chain(centre.agents.iter().copied()) {
            graph.mark(vertex, mix(5, vertex as u64));
        }
        for &reactant in &centre.reactants {
            for agent in complexes.reactants[reactant].agents.clone() {
                graph.mark(agent, mix(6, reactant as u64));
            }
        }
        (symmetries / graph.graph.labelling().automorphisms).round()
    }

    /// The orders of equal reactants that do not change.
    fn context_permutations(
        &self,
        signatures: &Signatures,
        complexes: &ComplexRule,
        centre: &Centre,
    ) -> f64 {
        let (mut copies, mut orders) = (BTreeMap::new(), 1.0);
        for (index, reactant) in complexes.reactants.iter().enumerate() {
            let agents: Vec<usize> = reactant.agents.clone().collect();
            if !centre.reactants.contains(&index) && !agents.iter().any(|&it| centre.touches(it)) {
                let code = self.left.part(&agents).canonical(signatures).code;
                let count = copies.entry((code, reactant.place)).or_insert(0.0);
                *count += 1.0;
                orders *= *count;
            }
        }
        orders
    }
}
