//! Canonical forms of site graphs.
//!
//! Each port of a node has at most one edge, so a walk from one node numbers its whole component.
//! Two components are isomorphic exactly when some pair of their nodes gives the same code.

use crate::pattern::connected_parts;
use crate::{Link, PatternAgent};

/// A graph whose edges join numbered ports of its nodes.
#[derive(Clone, Debug, Default)]
pub struct PortGraph {
    pub nodes: Vec<Node>,
}

/// A node with its edges.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Everything about the node, including which ports have edges and to which ports.
    pub label: Vec<u32>,
    /// The node at the other end of each edge, in the order of the ports.
    pub neighbours: Vec<usize>,
}

/// The least code of a component.
#[derive(Clone, Debug)]
pub struct Canonical {
    pub code: Vec<u32>,
    /// The nodes in the order of the walk that gives it.
    pub order: Vec<usize>,
    pub automorphisms: usize,
}

impl Node {
    /// Adds what a pattern says about an agent.
    pub fn describe(&mut self, agent: &PatternAgent) {
        let tested = agent.sites.iter().filter(|mention| !mention.is_open());
        self.label.extend([agent.kind.0, tested.clone().count() as u32]);
        for mention in tested {
            self.label.extend([mention.site.0, mention.state.map_or(0, |state| state.0 + 1)]);
            match mention.link {
                Link::Any => self.label.push(0),
                Link::Free => self.label.push(1),
                Link::Bound => self.label.push(2),
                Link::Typed(other) => self.label.extend([3, other.agent.0, other.site.0]),
                Link::Bond(other) => {
                    self.label.extend([4, other.site.0]);
                    self.neighbours.push(other.agent);
                }
            }
            match mention.counter {
                None => self.label.push(0),
                Some(range) => self.label.extend([1, range.min as u32, range.max as u32]),
            }
        }
    }
}

impl PortGraph {
    /// The graph of a pattern, with a node for each agent.
    pub fn of_agents(agents: &[PatternAgent]) -> Self {
        let mut nodes = vec![Node::default(); agents.len()];
        nodes.iter_mut().zip(agents).for_each(|(node, agent)| node.describe(agent));
        Self { nodes }
    }

    /// The nodes of each connected component.
    pub fn components(&self) -> Vec<Vec<usize>> {
        connected_parts(self.nodes.len(), |node| self.nodes[node].neighbours.iter().copied())
    }

    /// The canonical form of the component with these nodes. Its walk starts at a node with the
    /// longest label, which is the one that is tested most.
    pub fn canonical(&self, component: &[usize]) -> Canonical {
        let rank = |&node: &usize| (self.nodes[node].label.len(), &self.nodes[node].label);
        let best_rank = component.iter().map(rank).max();
        let mut best = Canonical { code: Vec::new(), order: Vec::new(), automorphisms: 0 };
        for root in component.iter().filter(|node| Some(rank(node)) == best_rank) {
            let (code, order) = self.encode(*root);
            if best.automorphisms == 0 || code < best.code {
                best = Canonical { code, order, automorphisms: 1 };
            } else if code == best.code {
                best.automorphisms += 1;
            }
        }
        best
    }

    fn encode(&self, root: usize) -> (Vec<u32>, Vec<usize>) {
        let mut number = vec![u32::MAX; self.nodes.len()];
        number[root] = 0;
        let (mut code, mut order) = (Vec::new(), vec![root]);
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            code.extend(&self.nodes[node].label);
            for &neighbour in &self.nodes[node].neighbours {
                if number[neighbour] == u32::MAX {
                    number[neighbour] = order.len() as u32;
                    order.push(neighbour);
                }
                code.push(number[neighbour]);
            }
        }
        (code, order)
    }
}
