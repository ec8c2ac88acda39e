//! Measures and draws the nodes and edges of an overview.

use std::collections::BTreeMap;

use super::plan::Plan;
use crate::geometry::exit_distance;
use crate::graph::draw::{
    EDGE_FONT, Label, draw_frame, edge_group, font_of, node_group, stroke_of, style_of,
};
use crate::{Canvas, Colour, Edge, Graph, Group, Head, Node, Path, Point, Rect, Shape, Style};

const MARKER_SIZE: f64 = 9.0;
/// The sideways shifts of an edge's middle that are tried, in order, to pass other nodes.
const BENDS: [f64; 7] = [0.0, 10.0, -10.0, 20.0, -20.0, 32.0, -32.0];
/// With more edges than this, they are not bent around nodes.
const MAX_ROUTED: usize = 300;
/// The distance between the middles of edges that join the same two nodes.
const PARALLEL_GAP: f64 = 10.0;

/// The width and height of each node.
pub fn sizes(graph: &Graph) -> Vec<Point> {
    let size = |node: &Node| match node.shape {
        Shape::Dot | Shape::Square => Point::new(MARKER_SIZE, MARKER_SIZE),
        Shape::Text => label_of(node).size + Point::new(2.0, 0.0),
        _ => label_of(node).size + Point::new(12.0, 6.0),
    };
    graph.nodes.iter().map(size).collect()
}

fn label_of(node: &Node) -> Label {
    let font = if node.shape == Shape::Text { EDGE_FONT } else { font_of(node) };
    Label::wrapped(if node.is_marker() { "" } else { &node.label }, font, 125.0, 3)
}

fn corner_radius(node: &Node, size: Point) -> f64 {
    match node.shape {
        Shape::Box | Shape::Square | Shape::Diamond => 1.0,
        Shape::Rounded | Shape::Text => 6.0,
        Shape::Pill | Shape::Ellipse | Shape::Circle | Shape::Dot => size.x.min(size.y) / 2.0,
    }
}

/// Draws the clusters, then the edges, then the nodes. If there is a `drag_prefix`, dragging a node
/// sets the control whose key is that followed by the node's name.
pub fn draw(
    canvas: &mut Canvas,
    graph: &Graph,
    plan: &Plan,
    centres: &[Point],
    drag_prefix: Option<&str>,
) {
    for &(cluster, area) in &plan.regions.frames {
        draw_frame(canvas, area, &graph.clusters[cluster.at()].label);
    }
    let drawing = Drawing { graph, plan, centres };
    let mut between = BTreeMap::<_, Vec<&Edge>>::new();
    for edge in &graph.edges {
        between.entry([edge.from.min(edge.to), edge.from.max(edge.to)]).or_default().push(edge);
    }
    for edges in between.values() {
        for (rank, edge) in edges.iter().enumerate() {
            let aside = (rank as f64 - (edges.len() - 1) as f64 / 2.0) * PARALLEL_GAP;
            let curve = match edge.from.cmp(&edge.to) {
                std::cmp::Ordering::Equal => drawing.own_loop(edge.from.at(), rank),
                order => drawing.route(edge, if order.is_lt() { aside } else { -aside }),
            };
            canvas.group(edge_group(graph, edge), |canvas| draw_edge(canvas, edge, curve));
        }
    }
    for (index, (node, &at)) in graph.nodes.iter().zip(centres).enumerate() {
        let drag = drag_prefix.map(|prefix| (format!("{prefix}{}", node.name), at));
        let (area, radius) = (plan.area(index, at), corner_radius(node, plan.sizes[index]));
        if node.is_dimmed || node.shape == Shape::Text {
            canvas.rect(area, radius, Style::fill(Colour::Paper));
        }
        canvas.group(Group { drag, ..node_group(node, at) }, |canvas| {
            if node.is_selected {
                canvas.rect(area, radius, Style::stroke(Colour::Accent, 8.0).translucent(0.25));
            }
            if node.shape != Shape::Text {
                canvas.rect(area, radius, style_of(node));
            }
            label_of(node).draw(canvas, at);
        });
    }
}

fn draw_edge(canvas: &mut Canvas, edge: &Edge, [start, first, second, end]: [Point; 4]) {
    // A line stops short of an arrow's tip, which it would make blunt.
    let short = |tip: Point, from: Point, head| match head {
        Head::Arrow => tip + (from - tip).unit() * 4.0,
        _ => tip,
    };
    let path = Path::new(short(start, first, edge.tail));
    let path = path.curve(first, second, short(end, second, edge.head));
    if edge.action.is_some() {
        canvas.path(&path, Style::stroke(Colour::Paper, 8.0).translucent(0.0));
    }
    canvas.path(&path, stroke_of(edge));
    canvas.head(end, second, edge.head, stroke_of(edge));
    canvas.head(start, first, edge.tail, stroke_of(edge));
}

struct Drawing<'a> {
    graph: &'a Graph,
    plan: &'a Plan<'a>,
    centres: &'a [Point],
}

impl Drawing<'_> {
    /// The control points of the least bent curve that passes under the fewest nodes.
    fn route(&self, edge: &Edge, aside: f64) -> [Point; 4] {
        let ends = [edge.from.at(), edge.to.at()];
        let bends = if self.graph.edges.len() <= MAX_ROUTED { &BENDS[..] } else { &BENDS[..1] };
        let mut best = (f64::INFINITY, [Point::default(); 4]);
        for &bend in bends {
            let curve = self.bent(edge, aside + bend);
            let hidden = if bends.len() > 1 { self.hidden_samples(curve, ends) } else { 0 };
            let cost = hidden as f64 + bend.abs() / 16.0;
            if cost < best.0 {
                best = (cost, curve);
            }
            if hidden == 0 {
                break;
            }
        }
        best.1
    }

    /// The curve of an edge whose middle is shifted sideways by `bend`.
    fn bent(&self, edge: &Edge, bend: f64) -> [Point; 4] {
        let [from, to] = [edge.from, edge.to].map(|end| self.centres[end.at()]);
        let normal = (to - from).unit().perpendicular();
        let aim = (from + to) * 0.5 + normal * (2.0 * bend);
        let [start, end] = [(edge.from, edge.tail), (edge.to, edge.head)].map(|(end, head)| {
            let (node, size) = (&self.graph.nodes[end.at()], self.plan.sizes[end.at()]);
            let direction = (aim - self.centres[end.at()]).unit();
            let clearance = match head {
                Head::None => 0.0,
                Head::Bar => 4.0,
                Head::Arrow | Head::Dot => 1.5,
            };
            let distance = exit_distance(size, corner_radius(node, size), direction) + clearance;
            self.centres[end.at()] + direction * distance
        });
        let aim = (start + end) * 0.5 + normal * (1.4 * bend);
        [start, start + (aim - start) * (2.0 / 3.0), end + (aim - end) * (2.0 / 3.0), end]
    }

    /// How many points along a curve lie outside the frame, or under a node other than its ends.
    fn hidden_samples(&self, curve: [Point; 4], ends: [usize; 2]) -> usize {
        let frame = Rect::new(0.0, 0.0, self.plan.frame.x, self.plan.frame.y);
        let is_hidden = |point: &Rect| {
            let mut others = self.centres.iter().enumerate().filter(|it| !ends.contains(&it.0));
            !frame.overlaps(*point)
                || others.any(|(it, &at)| self.plan.area(it, at).overlaps(*point))
        };
        let sample = |step| Rect::around(Path::on_curve(curve, f64::from(step) / 20.0), 5.0, 5.0);
        (1..20).map(sample).filter(is_hidden).count()
    }

    /// The curve of a node's edge to itself, on its upper side. `rank` counts its earlier loops.
    fn own_loop(&self, node: usize, rank: usize) -> [Point; 4] {
        let area = self.plan.area(node, self.centres[node]);
        let x = (area.right() - 14.0 - 16.0 * rank as f64).max(area.x + 4.0);
        [(-4.0, 0.0), (-11.0, -13.0), (11.0, -13.0), (4.0, 0.0)]
            .map(|(right, down)| Point::new(x + right, area.y + down))
    }
}
