//! Pictures as their users get them.

mod charts;
mod overviews;

use bindery_base::view::{Action, Zoom};
use bindery_picture::{Bar, Canvas, Direction, Edge, Font, Graph, Group, Node, PanelChart, Point};

const MARKUP: &str = "\"><img src=x onerror=alert(1)>";

#[test]
fn names_stay_text_in_svg_and_dot() {
    let mut graph = Graph::new(MARKUP, Direction::Down);
    let cluster = Some(graph.add_cluster(MARKUP, None));
    let node = graph.add_node(Node { cluster, ..Node::new(MARKUP) });
    graph.add_edge(Edge { label: MARKUP.into(), tooltip: MARKUP.into(), ..Edge::new(node, node) });
    let chart = PanelChart::new(MARKUP, MARKUP, MARKUP, [0.0; 2]);
    for picture in [graph.picture(), chart.bars(&[Bar::new(MARKUP, 1.0)]), chart.histogram(&[])] {
        assert!(picture.svg.contains("&quot;&gt;&lt;img") && !picture.svg.contains("<img"));
    }
    assert_eq!(graph.dot().matches("\"\\\"><img").count(), 4);
}

#[test]
fn clicks_are_numbered_and_drags_carry_their_position() {
    let mut canvas = Canvas::new("test");
    let action = Action::Set { key: "key".into(), value: "value".into() };
    let drag = Some(("at".to_owned(), Point::new(-1.25, 2.0)));
    canvas.group(Group { action: Some(action.clone()), drag, ..Group::default() }, |canvas| {
        canvas.text(Point::default(), "word", Font::new(12.0));
    });
    let picture = canvas.finish(Zoom::None);
    assert_eq!(picture.actions, [action]);
    assert!(picture.svg.contains(r#"data-action="0""#));
    assert!(picture.svg.contains(r#"data-drag="at" data-x="-1.3" data-y="2""#));
}

#[test]
fn a_chain_is_turned_to_fit_its_panel() {
    let mut graph = Graph::new("chain", Direction::Down);
    let nodes: Vec<_> = (0..10).map(|_| graph.add_node(Node::new("n"))).collect();
    nodes.windows(2).for_each(|pair| graph.add_edge(Edge::new(pair[0], pair[1])));
    let is_wide = |size| {
        let picture = graph.clone().picture_within(size);
        picture.width > picture.height
    };
    assert_eq!([[800.0, 200.0], [200.0, 800.0], [0.0, 0.0]].map(is_wide), [true, false, false]);
}

#[test]
fn a_graph_over_the_limit_says_so() {
    let mut graph = Graph::new("large", Direction::Right);
    for _ in 0..=Graph::MAX_NODES {
        graph.add_node(Node::new("n"));
    }
    assert!(graph.picture().svg.contains("At most 600 nodes"));
}

#[test]
fn charts_keep_their_size_on_extreme_values() {
    let extremes = [0.0, -1e299, 1e299, 5e-324, f64::NAN, f64::INFINITY, 1.0, 1.0 + 1e-15];
    for (a, b) in extremes.into_iter().flat_map(|a| extremes.map(|b| (a, b))) {
        for is_log in [false, true] {
            let chart = PanelChart {
                log_x: is_log,
                log_y: is_log,
                ..PanelChart::new("", "", "", [0.0; 2])
            };
            let bars = chart.bars(&[Bar::new("a", a), Bar::new("b", b)]);
            for picture in [chart.histogram(&[a, b]), chart.scatter(&[(a, b), (b, a)]), bars] {
                assert!(picture.width < 800.0 && picture.height < 400.0, "{a} {b}");
            }
        }
    }
}
