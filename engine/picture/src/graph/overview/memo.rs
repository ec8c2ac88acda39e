//! Remembers where the nodes of an overview are, so that they stay put while the text is edited.
//!
//! The first line of a memo is `#overview STANDARD FINGERPRINT`: the standard size that the nodes
//! were arranged for, and a hash of the graph that they were. A line `#HASH X Y` follows for each
//! node, with a hash of its name.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::{Graph, Point};

/// If more nodes than this have come or gone, the overview is arranged afresh.
const MAX_CHANGED_NODES: usize = 8;

/// Where an overview has its nodes, for the next one to start from.
#[derive(Clone, Debug)]
pub struct OverviewMemo {
    pub(super) text: String,
    /// Whether the graph would get the same arrangement without an earlier memo.
    pub(super) is_fresh: bool,
}

/// What a memo says about a graph.
pub struct Earlier {
    /// The position of each node, unless it is new.
    pub fractions: Vec<Option<Point>>,
    fingerprint: String,
}

/// Reads a memo, unless it is for a very different graph or panel. A renamed node is recognised by
/// its index.
pub fn read(text: &str, graph: &Graph, standard: usize) -> Option<Earlier> {
    let mut lines = text.lines().filter_map(|line| line.strip_prefix('#'));
    let fingerprint = lines.next()?.strip_prefix(&format!("overview {standard} "))?.to_owned();
    let old: Vec<(&str, Point)> = lines.filter_map(read_line).collect();
    let names: Vec<String> = graph.nodes.iter().map(|node| hash(&node.name)).collect();
    let is_gone = |old: &&(&str, Point)| !names.iter().any(|name| name == old.0);
    let position = |(index, name): (usize, &String)| {
        let renamed = || old.get(index).filter(is_gone).filter(|_| old.len() == names.len());
        Some(old.iter().find(|old| old.0 == name).or_else(renamed)?.1)
    };
    let fractions: Vec<_> = names.iter().enumerate().map(position).collect();
    let kept = old.len() - old.iter().filter(is_gone).count();
    let changed = old.len().max(names.len()) - kept;
    (changed <= kept.min(MAX_CHANGED_NODES)).then_some(Earlier { fractions, fingerprint })
}

/// The memo for nodes at these positions.
pub fn write(
    graph: &Graph,
    standard: usize,
    fractions: &[Point],
    earlier: Option<&Earlier>,
) -> OverviewMemo {
    let names: Vec<&str> = graph.nodes.iter().map(|node| &*node.name).collect();
    let mut edges: Vec<_> = graph.edges.iter().map(|edge| [edge.from.0, edge.to.0]).collect();
    edges.sort_unstable();
    let own = hash(&(&names, edges));
    // After an edit is undone the nodes may still be elsewhere, so a changed graph stays marked.
    let is_fresh = earlier.is_none_or(|earlier| earlier.fingerprint == own);
    let mut text = format!("#overview {standard} {}\n", if is_fresh { &own } else { "edited" });
    for (name, at) in names.iter().zip(fractions) {
        text += &format!("#{} {} {}\n", hash(name), at.x, at.y);
    }
    OverviewMemo { text, is_fresh }
}

/// The point with these coordinates, brought into the range from 0 to 1.
pub fn fraction(x: &str, y: &str) -> Option<Point> {
    let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    Some(Point::new(number(x)?.clamp(0.0, 1.0), number(y)?.clamp(0.0, 1.0)))
}

fn read_line(line: &str) -> Option<(&str, Point)> {
    let mut words = line.split(' ');
    Some((words.next()?, fraction(words.next()?, words.next()?)?))
}

fn hash(value: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:x}", hasher.finish())
}
