//! Shows a graph in a panel: readable from the start, with search, focus and an overview.

use bindery_base::form::Form;
use bindery_base::view::{Block, Picture};

use super::overview::{MAX_OVERVIEW_NODES, Start};
use super::{Direction, Graph, Node, OverviewMemo, Role, Room, rank};
use crate::Finder;
use crate::finder::distinct_names;

/// Followed by the subject, the key of the control that remembers the overview.
const OVERVIEW: &str = "overview";
/// An overview leaves out detail until it has no more nodes than this.
const MAX_UNCLUTTERED_NODES: usize = 64;

/// The width that a column loses to the space between columns.
const COLUMN_GAP: f64 = 14.0;
/// The height of a line of text. A picture leaves it to the blocks below, to show that there are
/// some.
const PEEK: f64 = 28.0;

/// How a graph is shown in a panel.
#[derive(Clone, Copy, Debug, Default)]
pub struct GraphPanel<'a> {
    /// The width and height in pixels that the picture has, or zeros if they are unknown.
    pub size: [f64; 2],
    /// The label of the search field, if there is to be one.
    pub search: Option<&'a str>,
    /// Whether one can focus on a node. A search field needs that.
    pub can_focus: bool,
    /// Whether a list offers the nodes to focus on. It needs room among the controls.
    pub has_list: bool,
    /// The graph changes as one types, so its overview is remembered. Unless it has a `subject`,
    /// its nodes can be dragged too.
    pub is_edited: bool,
    /// The picture opens afresh when this changes.
    pub subject: &'a str,
}

impl<'a> GraphPanel<'a> {
    /// For a graph of the model's text, with a search field that has this label.
    pub fn of_model(size: [f64; 2], search: &'a str) -> Self {
        Self {
            size,
            search: Some(search),
            can_focus: true,
            has_list: true,
            is_edited: true,
            subject: "",
        }
    }

    /// Adds the controls to the form, and returns the picture with any notes on it.
    pub fn blocks(self, form: &mut Form, mut graph: Graph) -> Vec<Block> {
        graph.name_nodes();
        let is_main = |&node: &usize| self.can_focus && graph.nodes[node].role == Role::Main;
        let main: Vec<usize> = (0..graph.nodes.len()).filter(is_main).collect();
        let names: Vec<&str> = main.iter().map(|&node| &*graph.nodes[node].name).collect();
        let finder = Finder::new(form, self.search, self.has_list, &names);
        let is_lost = finder.is_searching() && !names.iter().any(|name| finder.finds(name));
        let mut blocks = Vec::from_iter(is_lost.then(|| finder.nothing_found()));
        for node in graph.nodes.iter_mut().filter(|_| finder.is_searching()) {
            node.is_selected = node.role == Role::Main && finder.finds(&node.name);
            node.is_dimmed = node.role == Role::Main && !node.is_selected;
        }
        let memo_key = format!("{OVERVIEW}{}", self.subject);
        let mut room = Room::new(self.size);
        room.wanted_below = if is_lost { PEEK } else { 0.0 };
        if let Some(focus) = finder.focus() {
            graph = graph.neighbourhood(main[focus]);
        } else if self.is_edited {
            room = room.remembering(form.request, &memo_key);
            room.can_drag = self.subject.is_empty();
        }
        let (picture, memo) = graph.picture_in(&room);
        if self.is_edited && finder.focus().is_none() {
            room.remember(form, memo, Vec::new());
        }
        // The picture comes first, so that it keeps its place in the panel when a note appears.
        blocks.insert(0, finder.block(picture, self.subject));
        if !graph.is_drawable() && self.search.is_some() {
            blocks.push(Block::Paragraph("Focus on one name to draw its neighbourhood.".into()));
        }
        blocks
    }

    /// Like [`Self::blocks`], with other blocks in a second column. If the graph needs the whole
    /// width, they come below it.
    pub fn blocks_beside(self, form: &mut Form, graph: Graph, others: Vec<Block>) -> Vec<Block> {
        let half =
            Self { size: [(self.size[0] / 2.0 - COLUMN_GAP).max(0.0), self.size[1]], ..self };
        let room = Room::new(half.size);
        if room.is_roomy_for(&graph) || room.holds(&graph.clone().picture_within(room.size)) {
            return vec![Block::Columns(vec![half.blocks(form, graph), others])];
        }
        let above = Self { size: [self.size[0], self.size[1] - PEEK], ..self };
        above.blocks(form, graph).into_iter().chain(others).collect()
    }
}

impl Graph {
    /// Gives every node a name of its own. A node without a label is named after its neighbours.
    fn name_nodes(&mut self) {
        let own = |node: &Node| match &*node.name {
            "" => node.label.lines().next().unwrap_or_default().to_owned(),
            name => name.to_owned(),
        };
        let own: Vec<String> = self.nodes.iter().map(own).collect();
        let mut names = own.clone();
        for edge in &self.edges {
            for (end, other) in [(edge.from, edge.to), (edge.to, edge.from)] {
                if own[end.at()].is_empty() {
                    names[end.at()] += &format!("·{}", own[other.at()]);
                }
            }
        }
        for (node, name) in self.nodes.iter_mut().zip(distinct_names(names.into_iter())) {
            node.name = name;
        }
    }

    /// The picture, with an overview if it is too large for the room and one would help.
    fn picture_in(&mut self, room: &Room) -> (Picture, Option<OverviewMemo>) {
        let is_small = self.nodes.len() <= MAX_OVERVIEW_NODES;
        let mut picture = if is_small { self.turn_to_fit(room.size) } else { self.picture() };
        if room.holds(&picture) || !self.is_drawable() {
            return (picture, None);
        }
        let is_uncluttered =
            |graph: &Graph| graph.nodes.len() <= MAX_UNCLUTTERED_NODES && room.is_roomy_for(graph);
        let simplified = [Self::with_edge_labels_as_nodes, Self::with_fewer_junctions];
        let mut simplified = simplified.into_iter().map(|simplify| simplify(self));
        let mut graph = simplified.find(is_uncluttered).unwrap_or_else(|| self.without_junctions());
        graph.direction = Direction::Right;
        let has_flow = graph.is_acyclic();
        // A piece of a flow is easier to follow in layers than packed.
        if !(1..=MAX_OVERVIEW_NODES).contains(&graph.nodes.len())
            || (has_flow && !room.is_enough_for(&graph))
        {
            return (picture, None);
        }
        let layered = || {
            let layers = graph.layout();
            (0..graph.nodes.len()).map(|node| layers.centre(node)).collect()
        };
        let start = if has_flow { Start::Flow(layered()) } else { Start::Free };
        let memo = graph.add_overview(&mut picture, start, room);
        (picture, Some(memo))
    }

    /// Whether no cycle passes through two or more nodes.
    fn is_acyclic(&self) -> bool {
        let ranks = rank::ranks(self);
        self.edges.iter().all(|edge| ranks[edge.from.at()] <= ranks[edge.to.at()])
    }
}
