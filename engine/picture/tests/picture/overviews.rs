//! Graphs that are too large for their panel: overviews, search, focus and dragging.

use std::collections::BTreeMap;

use bindery_base::form::Form;
use bindery_base::random::Random;
use bindery_base::view::{Block, Control, Picture, View, ViewRequest};
use bindery_picture::{
    Direction, Edge, Font, Graph, GraphPanel, Node, NodeId, Point, Rect, Role, Shape,
};

const PANE: [f64; 2] = [772.0, 244.0];

/// A ring of species with a few chords. Each edge passes a junction.
fn ring(count: usize) -> Graph {
    let mut graph = Graph::new("ring", Direction::Right);
    for index in 0..count {
        graph.add_node(Node::new(format!("Species{index}")));
    }
    let chords = (0..count / 6).map(|index| [5 * index, index + 9]);
    for ends in (0..count).map(|index| [index, (index + 1) % count]).chain(chords) {
        let [from, to] = ends.map(NodeId::new);
        let dot = graph.add_node(Node { shape: Shape::Dot, role: Role::Junction, ..Node::new("") });
        graph.add_edge(Edge::new(from, dot));
        graph.add_edge(Edge::new(dot, to));
    }
    graph
}

fn show(graph: Graph, size: [f64; 2], controls: &[(&str, &str)]) -> View {
    let controls = controls.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    let request = ViewRequest { controls, size, ..ViewRequest::default() };
    let mut form = Form::new(&request);
    let blocks = GraphPanel::of_model(size, "Find").blocks(&mut form, graph);
    form.finish(blocks)
}

fn picture(view: &View) -> &Picture {
    let Block::Picture(picture) = &view.blocks[0] else { panic!("no picture") };
    picture
}

/// The drawing that the page opens with.
struct Opening {
    size: Point,
    anchors: BTreeMap<String, Point>,
    labels: Vec<Rect>,
}

fn opening(view: &View) -> Opening {
    let document = roxmltree::Document::parse(&picture(view).svg).unwrap();
    let svg = document.descendants().rfind(|node| node.has_tag_name("svg")).unwrap();
    let point = |node: roxmltree::Node, [x, y]: [&str; 2]| {
        let [x, y] = [x, y].map(|name| node.attribute(name).unwrap().parse().unwrap());
        Point::new(x, y)
    };
    let anchors = svg.descendants().filter_map(|node| {
        let (x, y) = node.attribute("data-at")?.split_once(',')?;
        Some((node.attribute("data-anchor")?.into(), Point::new(x.parse().ok()?, y.parse().ok()?)))
    });
    let labels = svg.descendants().filter(|node| node.has_tag_name("text"));
    let font = Font::new(12.0).centred();
    let labels = labels.map(|node| font.bounds(point(node, ["x", "y"]), node.text().unwrap()));
    Opening {
        size: point(svg, ["width", "height"]),
        anchors: anchors.collect(),
        labels: labels.collect(),
    }
}

fn assert_no_overlap(labels: &[Rect]) {
    for (index, label) in labels.iter().enumerate() {
        assert!(labels[..index].iter().all(|other| !other.overlaps(label.grown(-0.2))));
    }
}

fn has_button(view: &View, wanted: &str) -> bool {
    view.controls.iter().any(|it| matches!(it, Control::Button { label, .. } if label == wanted))
}

#[test]
fn an_overview_has_every_name_at_ten_pixels_and_the_download_has_no_overview() {
    let view = show(ring(36), PANE, &[]);
    let Opening { size, anchors, labels } = opening(&view);
    assert_eq!([anchors.len(), labels.len()], [36, 36]);
    assert!(12.0 * (PANE[0] / size.x).min(PANE[1] / size.y) >= 10.0);
    assert_no_overlap(&labels);
    assert_eq!(view, show(ring(36), PANE, &[]));
    let download = picture(&view).detailed_svg();
    roxmltree::Document::parse(&download).unwrap();
    // Each of the 42 junctions is a tint over the background, which takes two ellipses.
    assert_eq!([download.matches("<svg").count(), download.matches("<ellipse").count()], [1, 84]);
}

#[test]
fn labels_never_overlap_in_any_panel_with_any_clusters() {
    for seed in 0..24 {
        let mut random = Random::new(seed, 0);
        let mut graph = Graph::new("random", Direction::Right);
        let mut clusters = vec![None];
        for _ in 0..random.below(4) {
            let parent = clusters[random.below(clusters.len() as u32) as usize];
            clusters.push(Some(graph.add_cluster("", parent)));
        }
        let count = 2 + random.below(if seed % 6 == 0 { 140 } else { 25 });
        for _ in 0..count {
            let cluster = clusters[random.below(clusters.len() as u32) as usize];
            graph
                .add_node(Node { cluster, ..Node::new("x".repeat(1 + random.below(14) as usize)) });
        }
        for _ in 0..random.below(2 * count) {
            let [from, to] = [(); 2].map(|()| NodeId(random.below(count)));
            graph.add_edge(Edge::new(from, to));
        }
        let size = [PANE, [380.0, 290.0], [60.0, 20.0]][random.below(3) as usize];
        let shown = opening(&show(graph, size, &[("overview of x", "0.5,0.5")]));
        assert_eq!(shown.labels.len(), count as usize, "seed {seed}");
        assert_no_overlap(&shown.labels);
    }
}

#[test]
fn an_edit_moves_no_node_far_and_the_layout_can_be_reset() {
    let first = show(ring(30), PANE, &[]);
    let (key, memo) = first.memo.clone().unwrap();
    assert_eq!(show(ring(30), PANE, &[(&key, &memo)]), first);
    let mut edited = ring(30);
    let new = edited.add_node(Node::new("New"));
    edited.add_edge(Edge::new(NodeId(3), new));
    let later = show(edited, PANE, &[(&key, &memo)]);
    let anchors = opening(&later).anchors;
    for (name, old) in opening(&first).anchors {
        assert!((anchors[&name] - old).length() < 15.0, "{name}");
    }
    assert_eq!([&first, &later].map(|view| has_button(view, "Reset layout")), [false, true]);
}

#[test]
fn a_dragged_node_lies_where_it_was_dropped() {
    let controls = [("overview of Species4", "0.25,0.5"), ("overview of Species5", "NaN,1")];
    let Opening { size, anchors, labels } = opening(&show(ring(30), PANE, &controls));
    let expected = Point::new(0.25 * (size.x - 16.0), 0.5 * (size.y - 16.0));
    assert!((anchors["Species4"] - expected).length() < 1.0);
    assert_no_overlap(&labels);
}

#[test]
fn focus_reaches_the_next_names_even_in_a_graph_too_large_to_draw() {
    let found = show(ring(400), PANE, &[("find", "ies399")]);
    assert!(picture(&found).svg.contains("At most") && has_button(&found, "Focus on Species399"));
    let focused = show(ring(400), PANE, &[("focus", "Species399")]);
    let names: Vec<String> = opening(&focused).anchors.into_keys().collect();
    assert_eq!(names, ["Species0", "Species398", "Species399"]);
    assert!(has_button(&focused, "Show all"));
}
