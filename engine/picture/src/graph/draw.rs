//! Measures and draws the nodes, edges and frames of a graph.

use super::layers::{Layers, Route};
use super::{Direction, Edge, Graph, Node, Role, Shape};
use crate::text::LABEL_SIZE;
use crate::{Canvas, Colour, Font, Group, Head, Path, Point, Rect, Style};

/// For the labels inside nodes.
pub const NODE_FONT: Font = Font::new(LABEL_SIZE).centred();
/// For the labels of edges and of markers.
pub const EDGE_FONT: Font = Font::new(LABEL_SIZE).centred().colour(Colour::Muted);
/// For the labels of clusters.
pub const CLUSTER_FONT: Font = Font::new(LABEL_SIZE).bold().colour(Colour::Muted);
const MARKER_SIZE: f64 = 11.0;
const LOOP_SIZE: f64 = 20.0;

/// Lines of text, cut to a size that a graph can hold.
pub struct Label {
    lines: Vec<String>,
    font: Font,
    /// The width and height of all the lines.
    pub size: Point,
}

impl Label {
    /// Keeps the first twelve lines of the text, and wraps long ones.
    pub fn new(text: &str, font: Font) -> Self {
        Self::wrapped(text, font, 200.0, 3)
    }

    /// Like [`Self::new`], with each line wrapped into at most `max_lines` of about this width.
    pub fn wrapped(text: &str, font: Font, width: f64, max_lines: usize) -> Self {
        let lines = text.lines().flat_map(|line| font.wrap(line, width, max_lines));
        let lines: Vec<String> = lines.take(12).collect();
        let width = lines.iter().map(|line| font.width(line)).fold(0.0, f64::max);
        Self { size: Point::new(width, lines.len() as f64 * font.line_height()), lines, font }
    }

    /// Draws the lines, centred on the height of `at`.
    pub fn draw(&self, canvas: &mut Canvas, at: Point) {
        for (index, line) in self.lines.iter().enumerate() {
            let down = (index as f64 + 0.5) * self.font.line_height() - self.size.y / 2.0;
            canvas.text(at + Point::new(0.0, down), line, self.font);
        }
    }
}

fn label_of(node: &Node) -> Label {
    Label::new(&node.label, font_of(node))
}

/// The font of a node's label.
pub fn font_of(node: &Node) -> Font {
    match node.shape {
        Shape::Dot | Shape::Square => EDGE_FONT,
        Shape::Pill => NODE_FONT.bold(),
        _ => NODE_FONT,
    }
}

/// The fill and the outline of a node.
pub fn style_of(node: &Node) -> Style {
    let colour = node.colour.unwrap_or(Colour::Muted);
    let share = match node.shape {
        Shape::Dot | Shape::Square => 0.8,
        Shape::Pill => 0.26,
        _ => node.colour.map_or(0.06, |_| 0.18),
    };
    let (border, width) = if node.is_selected { (Colour::Accent, 2.6) } else { (colour, 1.2) };
    Style::tint(colour, share).outlined(border, width)
}

/// The tooltip, click and anchor of a node that is drawn at this point.
pub fn node_group(node: &Node, at: Point) -> Group {
    let is_anchor = !node.name.is_empty() && (node.role == Role::Main || node.is_selected);
    Group {
        tooltip: if node.tooltip.is_empty() { &node.label } else { &node.tooltip }.clone(),
        action: node.action.clone(),
        is_dimmed: node.is_dimmed,
        anchor: is_anchor.then(|| (node.name.clone(), at)),
        is_current: node.is_selected,
        drag: None,
    }
}

/// The tooltip and click of an edge.
pub fn edge_group(graph: &Graph, edge: &Edge) -> Group {
    let is_dimmed = [edge.from, edge.to].iter().any(|end| graph.nodes[end.at()].is_dimmed);
    let (tooltip, action) = (edge.tooltip.clone(), edge.action.clone());
    Group { tooltip, action, is_dimmed, ..Group::default() }
}

/// Draws the frame of a cluster, with its label in the top left corner.
pub fn draw_frame(canvas: &mut Canvas, area: Rect, label: &str) {
    canvas.rect(area, 10.0, Style::fill(Colour::Muted).translucent(0.06));
    canvas.rect(area, 10.0, Style::stroke(Colour::Line, 1.2));
    let label = CLUSTER_FONT.shorten(label, area.width - 14.0);
    canvas.text(Point::new(area.x + 10.0, area.y + 13.0), &label, CLUSTER_FONT);
}

/// The width and height of a node's outline.
fn outline_size(node: &Node) -> Point {
    let text = label_of(node).size;
    match node.shape {
        Shape::Rounded | Shape::Pill | Shape::Box => {
            Point::new(text.x + 16.0, text.y.max(12.0) + 9.0)
        }
        Shape::Ellipse => Point::new(text.x * 1.2 + 22.0, text.y.max(12.0) * 1.4 + 9.0),
        Shape::Circle => Point::new(1.0, 1.0) * (text.length() + 10.0).max(26.0),
        Shape::Diamond => Point::new(text.x * 1.5 + 24.0, text.y * 2.6 + 8.0),
        Shape::Dot | Shape::Square => Point::new(MARKER_SIZE, MARKER_SIZE),
        Shape::Text => text + Point::new(6.0, 4.0),
    }
}

/// How far a node extends to each side across its layer, and its thickness along the direction.
pub fn node_room(node: &Node, direction: Direction) -> ([f64; 2], f64) {
    let size = direction.swap_axes(outline_size(node));
    if !node.is_marker() || node.label.is_empty() {
        return ([size.x / 2.0; 2], size.y);
    }
    let text = direction.swap_axes(label_of(node).size);
    ([size.x / 2.0 + 4.0 + text.x, size.x / 2.0], size.y.max(text.y))
}

/// The room that an edge from a node to itself takes beside that node, with its label.
pub fn loop_room(label_breadth: f64) -> f64 {
    LOOP_SIZE + 4.0 + label_breadth
}

/// Draws the frames of the clusters, then the edges, then the nodes.
pub fn draw(graph: &Graph, layers: &Layers, canvas: &mut Canvas) {
    for frame in &layers.frames {
        draw_frame(canvas, frame.area, &graph.clusters[frame.cluster.at()].label);
    }
    let mut loop_reach = vec![0.0; graph.nodes.len()];
    for (edge, route) in graph.edges.iter().zip(&layers.routes) {
        canvas.group(edge_group(graph, edge), |canvas| {
            if edge.from == edge.to {
                draw_loop(canvas, graph, layers, edge, &mut loop_reach[edge.from.at()]);
            } else {
                draw_edge(canvas, graph, layers, edge, route);
            }
        });
    }
    for (index, node) in graph.nodes.iter().enumerate() {
        canvas.group(node_group(node, layers.centre(index)), |canvas| {
            draw_node(canvas, node, layers.centre(index), graph.direction);
        });
        canvas.include(layers.area(index));
    }
}

fn draw_node(canvas: &mut Canvas, node: &Node, centre: Point, direction: Direction) {
    let (size, label) = (outline_size(node), label_of(node));
    let (area, style) = (Rect::around(centre, size.x, size.y), style_of(node));
    match node.shape {
        Shape::Rounded => canvas.rect(area, 8.0, style),
        Shape::Pill => canvas.rect(area, size.y / 2.0, style),
        Shape::Box | Shape::Square => canvas.rect(area, 1.0, style),
        Shape::Ellipse | Shape::Circle | Shape::Dot => canvas.ellipse(area, style),
        Shape::Diamond => {
            let (right, down) = (Point::new(size.x / 2.0, 0.0), Point::new(0.0, size.y / 2.0));
            let corners = Path::new(centre + right).line(centre + down).line(centre - right);
            canvas.path(&corners.line(centre - down).close(), style);
        }
        Shape::Text => {}
    }
    let aside = (MARKER_SIZE + direction.swap_axes(label.size).x) / 2.0 + 4.0;
    label.draw(canvas, centre - direction.point(if node.is_marker() { aside } else { 0.0 }, 0.0));
}

/// The line of an edge.
pub fn stroke_of(edge: &Edge) -> Style {
    let style = Style::stroke(edge.colour, edge.width);
    if edge.is_dashed { style.dashed() } else { style }
}

/// How far a shape's outline is from its centre line, at the offset `aside` along that line. Both
/// are fractions of half the shape's size.
fn outline_distance(shape: Shape, aside: f64) -> f64 {
    match shape {
        Shape::Ellipse | Shape::Circle | Shape::Dot => (1.0 - aside * aside).sqrt(),
        Shape::Diamond => 1.0 - aside.abs(),
        _ => 1.0,
    }
}

/// Where the edge through `bend` meets a node, across and along. The edges on one side of a node
/// are spread out.
fn port(graph: &Graph, layers: &Layers, node: usize, side: usize, bend: usize) -> Point {
    let half = graph.direction.swap_axes(outline_size(&graph.nodes[node])) * 0.5;
    let links = &layers.items[node].links[side];
    let across = |item: usize| layers.items[item].across;
    let before = links.iter().filter(|&&link| across(link) < across(bend)).count();
    let spacing = (1.5 * half.x / links.len() as f64).min(12.0);
    let aside = (before as f64 - (links.len() - 1) as f64 / 2.0) * spacing;
    let out = half.y * outline_distance(graph.nodes[node].shape, aside / half.x) + 1.5;
    graph.direction.swap_axes(layers.centre(node)) + Point::new(aside, [-out, out][side])
}

/// The points that an edge passes, across and along. It runs straight through each layer.
fn waypoints(graph: &Graph, layers: &Layers, route: &[usize]) -> Vec<Point> {
    let last = route.len() - 1;
    let band = |item: usize| layers.bands[layers.items[item].layer];
    let start = port(graph, layers, route[0], 1, route[1]);
    let end = port(graph, layers, route[last], 0, route[last - 1]);
    let mut points = vec![start, Point::new(start.x, band(route[0])[1] + 13.0)];
    for &bend in route[1..last].iter().filter(|&&bend| band(bend)[0] < band(bend)[1]) {
        let [entry, exit] = band(bend);
        let passage = [entry - 4.0, (entry + exit) / 2.0, exit + 4.0];
        points.extend(passage.map(|along| Point::new(layers.items[bend].across, along)));
    }
    points.extend([Point::new(end.x, band(route[last])[0] - 13.0), end]);
    points
}

/// The uniform B-spline that follows the points from the first to the last.
fn spline(points: &[Point]) -> Path {
    let at = |index: usize| points[index.min(points.len() - 1)];
    (0..points.len()).fold(Path::new(points[0]), |path, index| {
        let (a, b, c) = (at(index), at(index + 1), at(index + 2));
        let (first, second) = (a + (b - a) * (1.0 / 3.0), a + (b - a) * (2.0 / 3.0));
        path.curve(first, second, (a + b * 4.0 + c) * (1.0 / 6.0))
    })
}

fn draw_edge(canvas: &mut Canvas, graph: &Graph, layers: &Layers, edge: &Edge, route: &Route) {
    let mut points = waypoints(graph, layers, &route.items);
    let is_forward = route.items[0] == edge.from.at();
    let heads = if is_forward { [edge.tail, edge.head] } else { [edge.head, edge.tail] };
    let last = points.len() - 1;
    points[0].y += if heads[0] == Head::Bar { 3.0 } else { 0.0 };
    points[last].y -= if heads[1] == Head::Bar { 3.0 } else { 0.0 };
    let tips = [points[0], points[last]];
    points[0].y += if heads[0] == Head::Arrow { 4.0 } else { 0.0 };
    points[last].y -= if heads[1] == Head::Arrow { 4.0 } else { 0.0 };
    let shown = |point| graph.direction.swap_axes(point);
    canvas.path(&spline(&points.into_iter().map(shown).collect::<Vec<_>>()), stroke_of(edge));
    for ((tip, head), back) in tips.into_iter().zip(heads).zip([1.0, -1.0]) {
        canvas.head(shown(tip), shown(tip + Point::new(0.0, back)), head, stroke_of(edge));
    }
    if let Some(item) = route.label {
        canvas.rect(layers.area(item).grown(-1.0), 3.0, Style::fill(Colour::Paper));
        Label::new(&edge.label, EDGE_FONT).draw(canvas, layers.centre(item));
    }
}

/// `reach` is the room that the node's earlier loops have taken.
fn draw_loop(canvas: &mut Canvas, graph: &Graph, layers: &Layers, edge: &Edge, reach: &mut f64) {
    let (node, direction) = (&graph.nodes[edge.from.at()], graph.direction);
    let half = direction.swap_axes(outline_size(node)) * 0.5;
    let at = |across, along| layers.centre(edge.from.at()) + direction.point(across, along);
    let (side, along) = (half.x * outline_distance(node.shape, 0.4) + 1.0, (0.4 * half.y).min(8.0));
    let far = half.x + (*reach + LOOP_SIZE) * 1.3;
    let controls =
        [at(side, -along), at(far, -along - 14.0), at(far, along + 14.0), at(side, along)];
    let [start, first, second, end] = controls;
    canvas.path(&Path::new(start).curve(first, second, end), stroke_of(edge));
    canvas.head(end, second, edge.head, stroke_of(edge));
    canvas.head(start, first, edge.tail, stroke_of(edge));
    let label = Label::new(&edge.label, EDGE_FONT);
    let breadth = direction.swap_axes(label.size).x;
    *reach += loop_room(breadth);
    label.draw(canvas, at(half.x + *reach - breadth / 2.0, 0.0));
}
