//! The symmetries of a rule, by which a convention may divide its rate.

use std::collections::BTreeMap;

use crate::port_graph::PortGraph;
use crate::{Change, Rule, Signatures};

/// Which embeddings count as one and the same event.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Symmetry {
    /// None do, as in KaSim.
    #[default]
    None,
    /// Those related by a symmetry of the left side.
    Pattern,
    /// Those related by a symmetry of the left side that the right side keeps.
    Rule,
}

impl Symmetry {
    /// Reads the value of the `symmetry` option.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "none" => Some(Self::None),
            "pattern" => Some(Self::Pattern),
            "rule" => Some(Self::Rule),
            _ => None,
        }
    }
}

impl Rule {
    /// The number that the rate is divided by under a convention.
    pub fn symmetries(&self, signatures: &Signatures, convention: Symmetry) -> f64 {
        let graph = match convention {
            Symmetry::None => return 1.0,
            Symmetry::Pattern => PortGraph::of_agents(&self.left.agents),
            Symmetry::Rule => self.both_sides(signatures),
        };
        let mut copies = BTreeMap::new();
        let mut symmetries = 1.0;
        // New agents that are bound to no old one cannot tell the old ones apart.
        for component in graph.components().iter().filter(|nodes| !self.is_created(nodes[0])) {
            let form = graph.canonical(component);
            let count = copies.entry(form.code).or_insert(0.0);
            *count += 1.0;
            symmetries *= *count * form.automorphisms as f64;
        }
        symmetries
    }

    /// One graph with the tests and bonds of both sides.
    fn both_sides(&self, signatures: &Signatures) -> PortGraph {
        let mut graph = PortGraph::of_agents(&self.right(signatures).agents);
        for (agent, node) in graph.nodes.iter_mut().enumerate() {
            node.label.extend([self.is_created(agent), self.is_deleted(agent)].map(u32::from));
            if let Some(tested) = self.left.agents.get(agent) {
                node.describe(tested);
            }
            let counters: BTreeMap<u32, i32> = (self.changes.iter())
                .filter_map(|change| match *change {
                    Change::AddToCounter(port, amount) if port.agent == agent => {
                        Some((port.site.0, amount))
                    }
                    _ => None,
                })
                .collect();
            node.label.push(counters.len() as u32);
            node.label.extend(counters.iter().flat_map(|(&site, &amount)| [site, amount as u32]));
        }
        graph
    }
}
