//! Less of a site graph: its agents alone, and the neighbourhood of one agent.

use std::collections::BTreeMap;

use bindery_base::view::{Picture, Zoom};

use super::arrange::arrange;
use super::{Agent, Bond, Emphasis, SiteGraph, draw};
use crate::finder::distinct_names;
use crate::graph::Start;
use crate::{
    Canvas, Colour, Direction, Edge, Graph, Head, Node, NodeId, OverviewMemo, Point, Room, Shape,
};

impl SiteGraph {
    /// If the picture is too large for the room, adds an overview of the agents alone. It is
    /// arranged roughly like `centres`.
    pub(super) fn add_overview(
        &self,
        picture: &mut Picture,
        centres: impl Iterator<Item = Point>,
        room: &Room,
    ) -> Option<OverviewMemo> {
        if room.holds(picture) {
            return None;
        }
        let mut graph = self.agents_alone();
        let ends = |bond: &Bond| bond.ends.map(|end| NodeId::new(end.0));
        add_bonds(&mut graph, self.bonds.iter().map(|bond| (ends(bond), bond)));
        Some(graph.add_overview(picture, Start::Like(centres.collect()), room))
    }

    /// Draws an agent with all its sites and bonds, and its partners with the sites that bind it.
    pub fn neighbourhood_picture(&self, agent: usize, title: &str, size: [f64; 2]) -> Picture {
        let mut part = self.neighbourhood(agent);
        part.cut_to_limits();
        let mut canvas = Canvas::new(title);
        draw::draw(&mut canvas, &part, &arrange(&[&part]));
        let (mut picture, room) = (canvas.finish(Zoom::Page), Room::new(size));
        if !room.holds(&picture) {
            part.around_first_agent().add_overview(&mut picture, Start::Free, &room);
        }
        picture
    }

    /// The graph that [`Self::neighbourhood_picture`] draws. The agent comes first in it.
    fn neighbourhood(&self, centre: usize) -> Self {
        let fixed = |agent: &Agent| Agent { drag: None, pinned: None, ..agent.clone() };
        let mut agents = vec![fixed(&self.agents[centre])];
        let (mut new_agents, mut new_sites) = (BTreeMap::new(), BTreeMap::new());
        let mut new_end = |(agent, site): (usize, usize)| {
            if agent == centre {
                return (0, site);
            }
            let index = *new_agents.entry(agent).or_insert_with(|| {
                agents.push(Agent { sites: Vec::new(), ..fixed(&self.agents[agent]) });
                agents.len() - 1
            });
            let sites = &mut agents[index].sites;
            *new_sites.entry((agent, site)).or_insert_with(|| {
                sites.push(self.agents[agent].sites[site].clone());
                (index, sites.len() - 1)
            })
        };
        let bonds = self.bonds.iter().filter(|bond| bond.ends.iter().any(|end| end.0 == centre));
        let bonds = bonds.map(|bond| Bond { ends: bond.ends.map(&mut new_end), ..bond.clone() });
        Self { bonds: bonds.collect(), agents }
    }

    /// A node for each agent, and no edges.
    fn agents_alone(&self) -> Graph {
        let mut graph = Graph::new("", Direction::Right);
        let names = distinct_names(self.agents.iter().map(|agent| agent.name.clone()));
        for (agent, name) in self.agents.iter().zip(names) {
            graph.add_node(Node {
                name,
                shape: Shape::Pill,
                colour: Some(agent.colour),
                tooltip: agent.tooltip.clone(),
                action: agent.action.clone(),
                is_selected: agent.emphasis >= Emphasis::Lit,
                is_dimmed: agent.emphasis <= Emphasis::Dimmed,
                ..Node::new(&agent.name)
            });
        }
        graph
    }

    /// The agents alone, except that the first has a node for each of its sites that binds.
    fn around_first_agent(&self) -> Graph {
        let (mut graph, first) = (self.agents_alone(), &self.agents[0]);
        let mut site_nodes = BTreeMap::new();
        let mut node = |(agent, index): (usize, usize)| match agent {
            0 => *site_nodes.entry(index).or_insert_with(|| {
                let site = &first.sites[index];
                let node = graph.add_node(Node {
                    tooltip: site.tooltip.clone(),
                    action: site.action.clone(),
                    is_selected: site.emphasis >= Emphasis::Lit,
                    ..Node::new(&site.name)
                });
                let spoke = Edge::new(NodeId(0), node);
                graph.add_edge(Edge {
                    head: Head::None,
                    colour: first.colour,
                    width: 4.0,
                    ..spoke
                });
                node
            }),
            _ => NodeId::new(agent),
        };
        let bonds: Vec<_> =
            self.bonds.iter().map(|bond| (bond.ends.map(&mut node), bond)).collect();
        add_bonds(&mut graph, bonds.into_iter());
        graph
    }
}

/// Adds one edge for all the bonds between two nodes. It has the look and the action of the one
/// that stands out most.
fn add_bonds<'a>(graph: &mut Graph, bonds: impl Iterator<Item = ([NodeId; 2], &'a Bond)>) {
    let mut between = BTreeMap::<_, Vec<&Bond>>::new();
    for ([a, b], bond) in bonds {
        between.entry([a.min(b), a.max(b)]).or_default().push(bond);
    }
    for ([from, to], bonds) in between {
        let Some(main) = bonds.iter().rev().max_by_key(|bond| bond.emphasis) else { continue };
        let (colour, width) = match main.emphasis {
            Emphasis::Absent | Emphasis::Dimmed => (Colour::Muted, 0.8),
            Emphasis::Normal => (Colour::Muted, 1.1),
            Emphasis::Lit => (Colour::Accent, 2.0),
            Emphasis::Strong => (Colour::Accent, 3.4),
        };
        let tooltips: Vec<&str> = bonds.iter().map(|bond| &*bond.tooltip).collect();
        graph.add_edge(Edge {
            head: Head::None,
            colour,
            width,
            is_dashed: main.emphasis <= Emphasis::Dimmed,
            tooltip: tooltips.join("\n").trim().to_owned(),
            action: main.action.clone(),
            ..Edge::new(from, to)
        });
    }
}
