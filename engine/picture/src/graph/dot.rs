//! Writes a graph in Graphviz's DOT language.

use std::fmt::Write;

use super::{ClusterId, Direction, Edge, Graph, Node, Shape};
use crate::Head;

/// The text of a DOT file.
pub fn write(graph: &Graph) -> String {
    let direction = if graph.direction == Direction::Down { "TB" } else { "LR" };
    let mut text = format!("digraph {} {{\n  rankdir={direction};\n", dot_string(&graph.title));
    let nestings = graph.nodes.iter().map(|node| graph.nesting(node.cluster));
    let mut nodes: Vec<(Vec<ClusterId>, usize)> = nestings.zip(0..).collect();
    nodes.sort();
    let mut open: &[ClusterId] = &[];
    for (nesting, index) in &nodes {
        let shared = open.iter().zip(nesting).take_while(|(a, b)| a == b).count();
        text.push_str(&"  }\n".repeat(open.len() - shared));
        for cluster in &nesting[shared..] {
            let label = dot_string(&graph.clusters[cluster.at()].label);
            let _ = writeln!(text, "  subgraph cluster_{} {{\n  label={label};", cluster.0);
        }
        open = nesting;
        let _ = writeln!(text, "  n{index} [{}];", node_attributes(&graph.nodes[*index]));
    }
    text.push_str(&"  }\n".repeat(open.len()));
    for edge in &graph.edges {
        let _ = writeln!(text, "  n{} -> n{} [{}];", edge.from.0, edge.to.0, edge_attributes(edge));
    }
    text + "}\n"
}

fn node_attributes(node: &Node) -> String {
    let shape = match node.shape {
        Shape::Rounded | Shape::Pill => "box, style=rounded",
        Shape::Box | Shape::Square => "box",
        Shape::Ellipse => "ellipse",
        Shape::Circle | Shape::Dot => "circle",
        Shape::Diamond => "diamond",
        Shape::Text => "plaintext",
    };
    let mut text = format!("label={}, shape={shape}", dot_string(&node.label));
    if let Some(colour) = node.colour {
        let _ = write!(text, ", color=\"{}\"", colour.hex());
    }
    text
}

fn edge_attributes(edge: &Edge) -> String {
    let name = |head| match head {
        Head::None => "none",
        Head::Arrow => "normal",
        Head::Bar => "tee",
        Head::Dot => "odot",
    };
    let mut text = format!("color=\"{}\", arrowhead={}", edge.colour.hex(), name(edge.head));
    if edge.tail != Head::None {
        let _ = write!(text, ", dir=both, arrowtail={}", name(edge.tail));
    }
    if !edge.label.is_empty() {
        let _ = write!(text, ", label={}", dot_string(&edge.label));
    }
    if edge.is_dashed {
        text.push_str(", style=dashed");
    }
    let _ = write!(text, ", penwidth={:.1}", edge.width);
    text
}

/// A string in DOT's syntax. Graphviz reads HTML entities in labels, so `&` is escaped too.
pub fn dot_string(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.replace('\n', "\\n").replace(char::is_control, " "))
}
