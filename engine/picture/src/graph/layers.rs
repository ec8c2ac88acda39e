//! The layered form of a graph, in which every link joins neighbouring layers.
//!
//! Nodes lie in the even layers. An edge has a bend in each layer that it crosses, and its label
//! is one of these bends. A cluster has two borders in each layer that it spans. Lengths are
//! measured *along* the direction of the edges and *across* it.

use std::ops::RangeInclusive;

use super::draw::{CLUSTER_FONT, EDGE_FONT, Label, loop_room, node_room};
use super::{ClusterId, Direction, Graph};
use crate::{Point, Rect};

/// What an [`Item`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Node,
    /// The place where an edge crosses a layer.
    Bend,
    /// The side of a cluster that comes before its members in a layer.
    OpeningBorder,
    /// The side of a cluster that comes after them.
    ClosingBorder,
}

/// Something that takes room in a layer. The graph's nodes are the first items, in their order.
pub struct Item {
    pub kind: Kind,
    pub layer: usize,
    /// The clusters around it, outermost first. A border is inside its cluster.
    pub nesting: Vec<ClusterId>,
    /// The room that it takes before and after its position across the layer.
    pub reach: [f64; 2],
    /// The room that it takes along the direction.
    pub thickness: f64,
    /// The linked items of the previous layer and of the next.
    pub links: [Vec<usize>; 2],
    /// Its position across the layer.
    pub across: f64,
}

/// The items that an edge passes, from its lowest layer to its highest. A loop has none.
#[derive(Default)]
pub struct Route {
    pub items: Vec<usize>,
    /// The bend that carries the edge's label.
    pub label: Option<usize>,
}

/// The rectangle around a cluster.
pub struct Frame {
    pub cluster: ClusterId,
    /// The layers that it spans.
    pub layers: RangeInclusive<usize>,
    /// The items of its opening border and of its closing border, one in each layer.
    pub borders: [Vec<usize>; 2],
    pub label_width: f64,
    pub area: Rect,
}

/// A graph in layers. Items are known by their index in `items`.
pub struct Layers {
    pub direction: Direction,
    pub items: Vec<Item>,
    /// The items of each layer, in order.
    pub rows: Vec<Vec<usize>>,
    /// Where each layer starts and ends along the direction.
    pub bands: Vec<[f64; 2]>,
    /// The route of each edge.
    pub routes: Vec<Route>,
    /// Outer frames come before inner ones.
    pub frames: Vec<Frame>,
}

impl Layers {
    /// Puts each node in the layer of its rank. The layers are not yet ordered or placed.
    pub fn new(graph: &Graph, ranks: &[usize]) -> Self {
        let mut layers = Self {
            direction: graph.direction,
            items: Vec::new(),
            rows: vec![Vec::new(); ranks.iter().max().map_or(0, |last| 2 * last + 1)],
            bands: Vec::new(),
            routes: Vec::new(),
            frames: Vec::new(),
        };
        for (node, rank) in graph.nodes.iter().zip(ranks) {
            let item = layers.add(Kind::Node, 2 * rank, graph.nesting(node.cluster));
            let item = &mut layers.items[item];
            (item.reach, item.thickness) = node_room(node, graph.direction);
        }
        for cluster in (0..graph.clusters.len()).map(ClusterId::new) {
            layers.add_frame(graph, cluster);
        }
        for edge in &graph.edges {
            let size = graph.direction.swap_axes(Label::new(&edge.label, EDGE_FONT).size);
            if edge.from == edge.to {
                let item = &mut layers.items[edge.from.at()];
                item.reach[1] += loop_room(size.x);
                item.thickness = item.thickness.max(size.y);
                layers.routes.push(Route::default());
            } else {
                layers.add_route([edge.from.at(), edge.to.at()], size);
            }
        }
        layers
    }

    /// The position of an item in the picture.
    pub fn centre(&self, item: usize) -> Point {
        let [start, end] = self.bands[self.items[item].layer];
        self.direction.point(self.items[item].across, (start + end) / 2.0)
    }

    /// The area that an item covers in the picture.
    pub fn area(&self, index: usize) -> Rect {
        let Item { reach, thickness, .. } = self.items[index];
        let corner = |across, along| self.centre(index) + self.direction.point(across, along);
        Rect::between(corner(-reach[0], -thickness / 2.0), corner(reach[1], thickness / 2.0))
    }

    fn add(&mut self, kind: Kind, layer: usize, nesting: Vec<ClusterId>) -> usize {
        let (reach, links) = ([0.0; 2], Default::default());
        self.items.push(Item { kind, layer, nesting, reach, thickness: 0.0, links, across: 0.0 });
        self.rows[layer].push(self.items.len() - 1);
        self.items.len() - 1
    }

    fn link(&mut self, chain: &[usize]) {
        for pair in chain.windows(2) {
            self.items[pair[0]].links[1].push(pair[1]);
            self.items[pair[1]].links[0].push(pair[0]);
        }
    }

    fn add_frame(&mut self, graph: &Graph, cluster: ClusterId) {
        let members = self.items[..graph.nodes.len()].iter();
        let used = members.filter(|item| item.nesting.contains(&cluster)).map(|item| item.layer);
        let (Some(first), Some(last)) = (used.clone().min(), used.max()) else { return };
        let nesting = graph.nesting(Some(cluster));
        let borders = [Kind::OpeningBorder, Kind::ClosingBorder].map(|kind| {
            let border: Vec<usize> =
                (first..=last).map(|layer| self.add(kind, layer, nesting.clone())).collect();
            self.link(&border);
            border
        });
        let label_width = Label::new(&graph.clusters[cluster.at()].label, CLUSTER_FONT).size.x;
        let area = Rect::default();
        self.frames.push(Frame { cluster, layers: first..=last, borders, label_width, area });
    }

    fn add_route(&mut self, mut ends: [usize; 2], label_size: Point) {
        ends.sort_by_key(|&end| self.items[end].layer);
        let [first, last] = ends.map(|end| self.items[end].layer);
        let mut items = vec![ends[0]];
        for layer in first + 1..last {
            let [start, end] = ends.map(|end| self.nesting_at(end, layer));
            let shared = start.iter().zip(&end).take_while(|(a, b)| a == b).count();
            // An edge stays in the clusters of one end for as long as the other end has none here.
            let nesting = match (start.len() > shared, end.len() > shared) {
                (true, false) if layer == first + 1 => start,
                (false, true) if layer == last - 1 => end,
                _ => start[..shared].to_vec(),
            };
            items.push(self.add(Kind::Bend, layer, nesting));
        }
        items.push(ends[1]);
        self.link(&items);
        let label = (label_size.x > 0.0).then(|| items[((last - first) / 2 - 1) | 1]);
        if let Some(label) = label {
            self.items[label].reach = [label_size.x / 2.0 + 2.0; 2];
            self.items[label].thickness = label_size.y + 4.0;
        }
        self.routes.push(Route { items, label });
    }

    /// The clusters around an item that span a layer.
    fn nesting_at(&self, item: usize, layer: usize) -> Vec<ClusterId> {
        let spans = |cluster: &ClusterId| {
            let frame = self.frames.binary_search_by_key(cluster, |frame| frame.cluster);
            frame.is_ok_and(|frame| self.frames[frame].layers.contains(&layer))
        };
        self.items[item].nesting.iter().copied().take_while(spans).collect()
    }
}

impl Direction {
    /// The point of the picture at these distances across and along the direction.
    pub(crate) fn point(self, across: f64, along: f64) -> Point {
        match self {
            Self::Down => Point::new(across, along),
            Self::Right => Point::new(along, across),
        }
    }

    /// Turns x and y into across and along, or back.
    pub(super) fn swap_axes(self, point: Point) -> Point {
        self.point(point.x, point.y)
    }
}
