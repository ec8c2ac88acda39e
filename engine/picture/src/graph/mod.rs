//! Directed graphs with nested clusters, drawn in layers or written as DOT.
//!
//! The layout is Sugiyama's: [`rank`] puts nodes in layers, [`order`] sorts each layer to reduce
//! crossings, [`place`] gives coordinates and [`draw`] writes the picture.
//!
//! [`panel`] shows a graph in a panel. If it is too large to be read there, [`simplify`] leaves
//! out detail and [`overview`] packs the rest into the room.

mod dot;
mod draw;
mod layers;
mod order;
mod overview;
mod panel;
mod place;
mod rank;
mod simplify;

use bindery_base::index_type;
use bindery_base::view::{Action, Picture, Zoom};

use crate::text::LEAST_SCALE;
use crate::{Canvas, Colour, Font, Head, Point};
pub use dot::dot_string;
pub(crate) use overview::Start;
pub use overview::{OverviewMemo, Room};
pub use panel::GraphPanel;

index_type! {
    /// A node of a [`Graph`].
    pub struct NodeId;
    /// A cluster of a [`Graph`].
    pub struct ClusterId;
}

/// Where the edges mostly point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From top to bottom.
    Down,
    /// From left to right.
    Right,
}

/// The outline of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A box with rounded corners.
    Rounded,
    /// A box with round ends and a bold label, as for an agent.
    Pill,
    /// A box with square corners.
    Box,
    /// An ellipse around the label.
    Ellipse,
    /// A circle around the label.
    Circle,
    /// A diamond around the label.
    Diamond,
    /// A small disc with the label beside it.
    Dot,
    /// A small square with the label beside it.
    Square,
    /// The label alone.
    Text,
}

/// What a node is to a reader. It decides what an overview keeps, and how far a neighbourhood
/// reaches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// One of the things that the graph is about. It can be searched for and focused on.
    Main,
    /// It joins main nodes and is always drawn, as a transition of a Petri net is.
    Step,
    /// It joins main nodes, and an overview may join them directly instead.
    Junction,
    /// An overview may leave it out, with its edges.
    Aside,
}

/// A node of a [`Graph`], and how it looks.
#[derive(Clone, Debug)]
pub struct Node {
    /// The text, which may have several lines. Very long ones are cut in a picture.
    pub label: String,
    /// What it is called in searches and in saved layouts. If this is empty, the first line of the
    /// label is used.
    pub name: String,
    /// What it is to a reader.
    pub role: Role,
    /// The outline.
    pub shape: Shape,
    /// The colour of the outline and the fill. Without one, the node is grey.
    pub colour: Option<Colour>,
    /// The innermost cluster that holds it.
    pub cluster: Option<ClusterId>,
    /// Shown while the pointer rests on the node. If it is empty, the label is shown.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
    /// Whether the node is outlined in the accent colour.
    pub is_selected: bool,
    /// Whether the node and its edges are faded.
    pub is_dimmed: bool,
}

impl Node {
    /// A grey, rounded node outside all clusters.
    pub fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            name: String::new(),
            role: Role::Main,
            shape: Shape::Rounded,
            colour: None,
            cluster: None,
            tooltip: String::new(),
            action: None,
            is_selected: false,
            is_dimmed: false,
        }
    }

    /// Whether it is a small shape, with any label beside it.
    fn is_marker(&self) -> bool {
        matches!(self.shape, Shape::Dot | Shape::Square)
    }
}

/// An edge of a [`Graph`], and how it looks.
#[derive(Clone, Debug)]
pub struct Edge {
    /// The node at which it starts.
    pub from: NodeId,
    /// The node at which it ends, which may be the same.
    pub to: NodeId,
    /// The text on the edge, which may be empty.
    pub label: String,
    /// The mark at `to`.
    pub head: Head,
    /// The mark at `from`.
    pub tail: Head,
    /// The colour of the line and its marks.
    pub colour: Colour,
    /// The width of the line, in pixels.
    pub width: f64,
    /// Whether the line is dashed.
    pub is_dashed: bool,
    /// Shown while the pointer rests on the edge.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
}

impl Edge {
    /// A thin grey arrow without a label.
    pub fn new(from: NodeId, to: NodeId) -> Self {
        Self {
            from,
            to,
            label: String::new(),
            head: Head::Arrow,
            tail: Head::None,
            colour: Colour::Muted,
            width: 1.2,
            is_dashed: false,
            tooltip: String::new(),
            action: None,
        }
    }
}

#[derive(Clone, Debug)]
struct Cluster {
    label: String,
    /// Always an earlier cluster.
    parent: Option<ClusterId>,
}

/// A directed graph, whose nodes can be grouped in nested clusters.
#[derive(Clone, Debug)]
pub struct Graph {
    title: String,
    direction: Direction,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    clusters: Vec<Cluster>,
}

impl Graph {
    /// A graph with more nodes is not drawn.
    pub const MAX_NODES: usize = 600;
    /// A graph with more edges is not drawn.
    pub const MAX_EDGES: usize = 2000;

    /// An empty graph.
    pub fn new(title: impl Into<String>, direction: Direction) -> Self {
        let (nodes, edges, clusters) = (Vec::new(), Vec::new(), Vec::new());
        Self { title: title.into(), direction, nodes, edges, clusters }
    }

    /// Adds a frame around nodes and other clusters. One without nodes is not drawn.
    pub fn add_cluster(
        &mut self,
        label: impl Into<String>,
        parent: Option<ClusterId>,
    ) -> ClusterId {
        self.clusters.push(Cluster { label: label.into(), parent });
        ClusterId::new(self.clusters.len() - 1)
    }

    /// Adds a node.
    pub fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// Adds an edge between nodes that have been added.
    pub fn add_edge(&mut self, edge: Edge) {
        self.edges.push(edge);
    }

    /// Whether the graph is within the limits for a picture.
    pub fn is_drawable(&self) -> bool {
        self.nodes.len() <= Self::MAX_NODES && self.edges.len() <= Self::MAX_EDGES
    }

    /// The drawing, or a sentence that names the limit if the graph is too large.
    pub fn picture(&self) -> Picture {
        let mut canvas = Canvas::new(&self.title);
        if !self.is_drawable() {
            let (nodes, edges) = (self.nodes.len(), self.edges.len());
            let size = format!("This graph has {nodes} nodes and {edges} edges.");
            let limit = format!(
                "At most {} nodes and {} edges are drawn.",
                Self::MAX_NODES,
                Self::MAX_EDGES
            );
            canvas.text(Point::new(0.0, 0.0), &size, Font::new(13.0));
            canvas.text(Point::new(0.0, 20.0), &limit, Font::new(13.0));
            return canvas.finish(Zoom::None);
        }
        draw::draw(self, &self.layout(), &mut canvas);
        canvas.finish(Zoom::Page)
    }

    /// Like [`Self::picture`], but in the other direction if the graph can then be shown much
    /// larger in a panel of this width and height.
    pub fn picture_within(mut self, size: [f64; 2]) -> Picture {
        self.turn_to_fit(size)
    }

    fn turn_to_fit(&mut self, [width, height]: [f64; 2]) -> Picture {
        let scale =
            |picture: &Picture| (width / picture.width).min(height / picture.height).min(1.0);
        let usual = self.picture();
        if !(0.01..0.95).contains(&scale(&usual)) {
            return usual;
        }
        self.direction = match self.direction {
            Direction::Down => Direction::Right,
            Direction::Right => Direction::Down,
        };
        let turned = self.picture();
        let is_only_readable = scale(&usual) < LEAST_SCALE && scale(&turned) >= LEAST_SCALE;
        if is_only_readable || scale(&turned) > 1.15 * scale(&usual) { turned } else { usual }
    }

    /// The graph in Graphviz's language, whatever its size.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    fn layout(&self) -> layers::Layers {
        let mut layers = layers::Layers::new(self, &rank::ranks(self));
        order::reduce_crossings(&mut layers);
        place::place(self, &mut layers);
        layers
    }

    /// A cluster and those around it, outermost first.
    fn nesting(&self, cluster: Option<ClusterId>) -> Vec<ClusterId> {
        let mut nesting: Vec<ClusterId> =
            std::iter::successors(cluster, |inner| self.clusters[inner.at()].parent).collect();
        nesting.reverse();
        nesting
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    fn random_graph(seed: u64) -> Graph {
        let mut random = Random::new(seed, 0);
        let mut below = |bound: u32| random.below(bound);
        let direction = [Direction::Down, Direction::Right][below(2) as usize];
        let mut graph = Graph::new("random", direction);
        let mut clusters = vec![None];
        for _ in 0..below(5) {
            let parent = clusters[below(clusters.len() as u32) as usize];
            clusters.push(Some(graph.add_cluster("a cluster", parent)));
        }
        let count = 1 + below(20);
        for _ in 0..count {
            let cluster = clusters[below(clusters.len() as u32) as usize];
            graph.add_node(Node { cluster, ..Node::new("x".repeat(below(12) as usize)) });
        }
        for _ in 0..below(30) {
            let label = "k".repeat(below(3) as usize);
            graph.add_edge(Edge { label, ..Edge::new(NodeId(below(count)), NodeId(below(count))) });
        }
        graph
    }

    #[test]
    fn nodes_never_overlap_and_lie_in_exactly_their_clusters() {
        for seed in 0..200 {
            let graph = random_graph(seed);
            let layers = graph.layout();
            let area = |node: usize| layers.area(node);
            for (index, node) in graph.nodes.iter().enumerate() {
                assert!((0..index).all(|other| !area(index).overlaps(area(other))), "seed {seed}");
                for frame in &layers.frames {
                    let is_member = graph.nesting(node.cluster).contains(&frame.cluster);
                    assert_eq!(frame.area.overlaps(area(index)), is_member, "seed {seed}");
                }
            }
        }
    }
}
