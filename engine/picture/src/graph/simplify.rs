//! Smaller versions of a graph, for overviews and for the neighbourhood of one node.

use std::collections::BTreeSet;

use super::{Edge, Graph, Node, NodeId, Role, Shape};
use crate::{Colour, Head};

/// A junction is kept if joining its neighbours directly would take more edges than this.
const MAX_JOINING_EDGES: usize = 64;

impl Graph {
    /// A node, the main nodes next to it, and whatever lies between them.
    pub(super) fn neighbourhood(&self, centre: usize) -> Self {
        let mut edges_at = vec![Vec::new(); self.nodes.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            edges_at[edge.from.at()].push((index, edge.to.at()));
            edges_at[edge.to.at()].push((index, edge.from.at()));
        }
        let (mut nodes, mut edges) = (BTreeSet::from([centre]), BTreeSet::new());
        let mut stack = vec![centre];
        while let Some(node) = stack.pop() {
            for &(edge, other) in &edges_at[node] {
                edges.insert(edge);
                let leads_on = matches!(self.nodes[other].role, Role::Step | Role::Junction);
                if nodes.insert(other) && leads_on {
                    stack.push(other);
                }
            }
        }
        let edges = edges.into_iter().map(|edge| self.edges[edge].clone()).collect();
        self.part(edges, |node| nodes.contains(&node))
    }

    /// The whole graph, with a node in the middle of each edge that has a label.
    pub(super) fn with_edge_labels_as_nodes(&self) -> Self {
        let mut graph = Self { edges: Vec::new(), ..self.clone() };
        for edge in &self.edges {
            let plain = Edge { label: String::new(), ..edge.clone() };
            if edge.label.is_empty() {
                graph.add_edge(plain);
                continue;
            }
            let [from, to] = [edge.from, edge.to].map(|end| &self.nodes[end.at()]);
            let middle = graph.add_node(Node {
                name: format!("{}·{}·{}", from.name, edge.label, to.name),
                role: Role::Aside,
                shape: Shape::Text,
                cluster: from.cluster.filter(|_| from.cluster == to.cluster),
                tooltip: edge.tooltip.clone(),
                action: edge.action.clone(),
                is_dimmed: from.is_dimmed || to.is_dimmed,
                ..Node::new(&edge.label)
            });
            graph.add_edge(Edge { to: middle, head: Head::None, ..plain.clone() });
            graph.add_edge(Edge { from: middle, tail: Head::None, ..plain });
        }
        graph
    }

    /// The graph without asides and the labels of edges. A junction stays, as a dot, only where
    /// three or more ways meet or where it is acted on.
    pub(super) fn with_fewer_junctions(&self) -> Self {
        self.joined(|inward, outward| {
            let ends = inward.iter().map(|it| it.from).chain(outward.iter().map(|it| it.to));
            let is_acted_on = inward.iter().any(|edge| edge.head == Head::Dot);
            let count = ends.collect::<BTreeSet<_>>().len();
            count > 2 || (count == 2 && (outward.is_empty() || (is_acted_on && inward.len() > 1)))
        })
    }

    /// The main nodes, joined directly. Those in boxes have only the first line of their label.
    pub(super) fn without_junctions(&self) -> Self {
        let mut graph = self.joined(|_, _| false);
        for node in graph.nodes.iter_mut().filter(|node| node.shape == Shape::Rounded) {
            node.label = node.label.lines().next().unwrap_or_default().to_owned();
        }
        graph
    }

    /// Leaves out asides, and replaces junctions with direct edges unless `is_needed` holds for the
    /// edges that arrive and leave.
    fn joined(&self, is_needed: impl Fn(&[Edge], &[Edge]) -> bool) -> Self {
        let mut is_kept: Vec<bool> = self.nodes.iter().map(|it| it.role != Role::Aside).collect();
        let edges = self.edges.iter().filter(|it| is_kept[it.from.at()] && is_kept[it.to.at()]);
        let mut edges: Vec<Edge> =
            edges.map(|edge| Edge { label: String::new(), ..edge.clone() }).collect();
        for (index, node) in self.nodes.iter().enumerate().filter(|it| it.1.role == Role::Junction)
        {
            let inward: Vec<Edge> = edges.extract_if(.., |edge| edge.to.at() == index).collect();
            let outward: Vec<Edge> = edges.extract_if(.., |edge| edge.from.at() == index).collect();
            if is_needed(&inward, &outward) || inward.len() * outward.len() > MAX_JOINING_EDGES {
                edges.extend(inward.into_iter().chain(outward));
                continue;
            }
            is_kept[index] = false;
            for first in inward.iter().filter(|edge| edge.from != edge.to) {
                let onward = outward.iter().filter(|second| second.to != first.from);
                edges.extend(onward.map(|second| join(first, node, second)));
            }
        }
        // Of the edges that look alike, one that is selected is kept.
        edges.sort_by_key(|edge| edge.colour != Colour::Accent);
        let mut seen = BTreeSet::new();
        edges.retain(|edge| seen.insert((edge.from, edge.to, edge.head as u8)));
        let mut graph = self.part(edges, |node| is_kept[node]);
        for node in graph.nodes.iter_mut().filter(|node| node.role == Role::Junction) {
            node.label.clear();
            node.shape = if node.is_marker() { node.shape } else { Shape::Dot };
        }
        graph
    }

    /// The graph of some of the nodes, with these edges among them.
    fn part(&self, mut edges: Vec<Edge>, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.nodes.len()).filter(|&node| is_kept(node)).collect();
        let renumbered = |node: NodeId| NodeId::new(kept.partition_point(|&it| it < node.at()));
        for edge in &mut edges {
            (edge.from, edge.to) = (renumbered(edge.from), renumbered(edge.to));
        }
        let nodes = kept.iter().map(|&node| self.nodes[node].clone()).collect();
        let (title, clusters) = (self.title.clone(), self.clusters.clone());
        Self { title, direction: self.direction, nodes, edges, clusters }
    }
}

/// One edge in place of two that meet at a junction.
fn join(first: &Edge, junction: &Node, second: &Edge) -> Edge {
    let (colour, width) =
        if junction.is_selected { (Colour::Accent, 2.6) } else { (second.colour, second.width) };
    Edge {
        from: first.from,
        tail: first.tail,
        head: if first.head == Head::Dot { Head::Dot } else { second.head },
        colour,
        width,
        is_dashed: first.is_dashed,
        tooltip: junction.tooltip.clone(),
        action: junction.action.clone(),
        ..second.clone()
    }
}
