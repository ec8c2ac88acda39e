//! Canonical forms of patterns whose equal sites and bond slots may be exchanged.
//!
//! Without such sites, [`crate::port_graph`] gives a form with less work.

use crate::labelling::{ColouredGraph, mix};
use crate::port_graph::Node;
use crate::{
    AgentSignature, Link, Pattern, PatternAgent, PatternSite, Port, Signatures, SiteId, SiteRole,
};

/// What is the same for all ways of writing a pattern.
#[derive(Clone, Debug)]
pub struct CanonicalPattern {
    pub pattern: Pattern,
    /// Two patterns have the same code exactly when they are isomorphic.
    pub code: Vec<u32>,
    /// The number of its matches in itself.
    pub automorphisms: f64,
    /// About the number of times that an agent or a site was handled.
    pub work: usize,
}

impl AgentSignature {
    /// Whether it has equal sites or bond slots.
    pub fn has_exchangeable_sites(&self) -> bool {
        let is_exchangeable =
            |role| matches!(role, SiteRole::Equal { .. } | SiteRole::BondSlot { .. });
        self.sites.iter().any(|site| is_exchangeable(site.role))
    }
}

impl Pattern {
    /// These agents, which are bound only to each other, in this order.
    pub fn part(&self, agents: &[usize]) -> Self {
        let mut numbers = vec![0; self.agents.len()];
        agents.iter().enumerate().for_each(|(number, &agent)| numbers[agent] = number);
        let mut part = Self::default();
        part.append(agents.iter().map(|&agent| &self.agents[agent]), |agent| numbers[agent]);
        part
    }

    /// Adds agents, with `number` giving the new number of each agent that they are bound to.
    pub fn append<'a>(
        &mut self,
        agents: impl Iterator<Item = &'a PatternAgent>,
        number: impl Fn(usize) -> usize,
    ) {
        self.agents.extend(agents.cloned().map(|mut agent| {
            for site in &mut agent.sites {
                if let Link::Bond(partner) = &mut site.link {
                    partner.agent = number(partner.agent);
                }
            }
            agent
        }));
    }

    /// Its canonical form. It need not be connected. The time is about linear in its size unless it
    /// has rings.
    pub fn canonical(&self, signatures: &Signatures) -> CanonicalPattern {
        let mut graph = SiteGraph::new(signatures, self);
        graph.describe(self, None);
        let labelling = graph.graph.labelling();
        let mut order: Vec<usize> = (0..self.agents.len()).collect();
        order.sort_unstable_by_key(|&agent| labelling.numbers[agent]);
        let mut numbers = vec![0; order.len()];
        order.iter().enumerate().for_each(|(number, &agent)| numbers[agent] = number);
        let sites = graph.renamed_sites(self, &labelling.numbers);
        let renamed =
            |port: Port| Port { agent: numbers[port.agent], site: sites[graph.index(port)] };
        let (mut pattern, mut node) = (Self::default(), Node::default());
        for agent in order {
            let mut copy = self.agents[agent].clone();
            for mention in &mut copy.sites {
                mention.site = renamed(Port { agent, site: mention.site }).site;
                if let Link::Bond(partner) = &mut mention.link {
                    *partner = renamed(*partner);
                }
            }
            copy.sites.sort_unstable_by_key(|mention| mention.site);
            node.describe(&copy);
            node.label.extend(node.neighbours.drain(..).map(|partner| partner as u32));
            // `A(x!?)` tests nothing, but matches once for each site of that name.
            let sites = &signatures[copy.kind].sites;
            let counted = copy.sites.iter().filter(|mention| {
                mention.is_open() && matches!(sites[mention.site.at()].role, SiteRole::Equal { .. })
            });
            node.label.push(counted.clone().count() as u32);
            node.label.extend(counted.map(|mention| mention.site.0));
            pattern.agents.push(copy);
        }
        let (automorphisms, work) = (labelling.automorphisms, labelling.work);
        CanonicalPattern { pattern, code: node.label, automorphisms, work }
    }
}

/// A graph with a vertex for each agent of a pattern, in order, and then one for each written site
/// that is bound or can be exchanged. Other sites are part of their agent's colour.
#[derive(Clone)]
pub(crate) struct SiteGraph<'a> {
    pub graph: ColouredGraph,
    /// The signature of each agent, and where its sites start among those of all.
    agents: Vec<(&'a AgentSignature, usize)>,
    vertices: Vec<Option<usize>>,
}

impl<'a> SiteGraph<'a> {
    /// The agents of a pattern, without their sites.
    pub fn new(signatures: &'a Signatures, pattern: &Pattern) -> Self {
        let (mut agents, mut sites) = (Vec::with_capacity(pattern.agents.len()), 0);
        for agent in &pattern.agents {
            agents.push((&signatures[agent.kind], sites));
            sites += signatures[agent.kind].sites.len();
        }
        let mut colours = Vec::with_capacity(agents.len() + sites);
        colours.extend(pattern.agents.iter().map(|agent| mix(0, agent.kind.0.into())));
        let graph = ColouredGraph { colours, edges: Vec::with_capacity(2 * sites) };
        Self { graph, agents, vertices: vec![None; sites] }
    }

    fn index(&self, port: Port) -> usize {
        self.agents[port.agent].1 + port.site.at()
    }

    fn owner(&self, port: Port) -> Port {
        Port { site: self.agents[port.agent].0.owner(port.site), ..port }
    }

    /// The vertex of the written site that a port belongs to. It is added if there is none.
    pub fn vertex(&mut self, port: Port) -> usize {
        let index = self.index(self.owner(port));
        *self.vertices[index].get_or_insert_with(|| {
            let name = self.agents[port.agent].0.first_of_name(port.site);
            self.graph.colours.push(mix(1, name.0.into()));
            self.graph.edges.push([port.agent, self.graph.colours.len() - 1]);
            self.graph.colours.len() - 1
        })
    }

    /// Adds something to the colour of a vertex. The order of the additions does not matter.
    pub fn mark(&mut self, vertex: usize, mark: u64) {
        self.graph.colours[vertex] = self.graph.colours[vertex].wrapping_add(mark);
    }

    /// Adds the tests and bonds of a pattern. Those of different sides of a rule are kept apart.
    pub fn describe(&mut self, pattern: &Pattern, side: Option<u64>) {
        for (agent, tested) in pattern.agents.iter().enumerate() {
            let signature = self.agents[agent].0;
            for mention in &tested.sites {
                let port = Port { agent, site: mention.site };
                let is_equal =
                    matches!(signature.sites[port.site.at()].role, SiteRole::Equal { .. });
                let has_vertex =
                    is_equal || self.owner(port) != port || matches!(mention.link, Link::Bond(_));
                let vertex = if has_vertex { self.vertex(port) } else { agent };
                if !mention.is_open() {
                    let name = mix(side.unwrap_or(0), signature.first_of_name(port.site).0.into());
                    self.mark(vertex, mix(name, tests_colour(mention)));
                }
                match mention.link {
                    Link::Bond(other) if port < other => self.join(vertex, other, side),
                    _ => {}
                }
            }
        }
    }

    fn join(&mut self, vertex: usize, other: Port, side: Option<u64>) {
        let other = self.vertex(other);
        if let Some(side) = side {
            let bond = self.graph.colours.len();
            self.graph.colours.push(mix(2, side));
            self.graph.edges.extend([[vertex, bond], [bond, other]]);
        } else {
            self.graph.edges.push([vertex, other]);
        }
    }

    /// The site that each site becomes when equal sites, and then slots, are put in the order of
    /// the numbers of their vertices.
    fn renamed_sites(&self, pattern: &Pattern, numbers: &[usize]) -> Vec<SiteId> {
        let number = |port: Port| self.vertices[self.index(self.owner(port))].map(|it| numbers[it]);
        let mut renamed = Vec::with_capacity(self.vertices.len());
        let mut members = Vec::new();
        for (agent, &(signature, start)) in self.agents.iter().enumerate() {
            renamed.extend(signature.numbered_sites().map(|(site, _)| site));
            let with_role = |role: SiteRole| {
                signature.numbered_sites().filter(move |it| it.1.role == role).map(|it| it.0)
            };
            for (site, details) in signature.numbered_sites() {
                if details.role == (SiteRole::Equal { first: site }) {
                    members.clear();
                    members.extend(with_role(details.role));
                    members.sort_by_key(|&site| number(Port { agent, site }).unwrap_or(usize::MAX));
                    for (old, new) in members.iter().zip(with_role(details.role)) {
                        renamed[start + old.at()] = new;
                    }
                }
            }
            if !signature.sites.iter().any(|it| matches!(it.role, SiteRole::BondSlot { .. })) {
                continue;
            }
            for (owner, _) in signature.written_sites() {
                members.clear();
                members.extend(with_role(SiteRole::BondSlot { owner }));
                // Bonds between the same two sites get one order at both of their ends.
                members.sort_by_key(|&site| match pattern.agents[agent].site(site).link {
                    Link::Bond(other) => (0, number(other), Some(other.min(Port { agent, site }))),
                    Link::Bound | Link::Typed(_) => (1, None, None),
                    Link::Free => (2, None, None),
                    Link::Any => (3, None, None),
                });
                let slots = with_role(SiteRole::BondSlot { owner: renamed[start + owner.at()] });
                members.iter().zip(slots).for_each(|(old, new)| renamed[start + old.at()] = new);
            }
        }
        renamed
    }
}

/// A colour for what is asked of a site, leaving out where a written bond leads.
fn tests_colour(mention: &PatternSite) -> u64 {
    let link = match mention.link {
        Link::Any => 0,
        Link::Free => 1,
        Link::Bound => 2,
        Link::Bond(_) => 3,
        Link::Typed(other) => mix(other.agent.0.into(), other.site.0.into()),
    };
    let counter = mention.counter.map_or(0, |range| mix(range.min as u64, range.max as u64));
    mix(mention.state.map_or(0, |state| u64::from(state.0) + 1), link) ^ counter
}
