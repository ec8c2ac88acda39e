//! Divides the frame of an overview among the clusters, as upright strips.

use crate::graph::{ClusterId, Graph, Role};
use crate::{Point, Rect};

/// With more clusters than this, they are not drawn.
const MAX_CLUSTERS: usize = 8;
/// The space inside the sides of a cluster, and above its nodes for its label.
const PADDING: f64 = 5.0;
const LABEL_HEIGHT: f64 = 22.0;
/// The space between two strips.
const GAP: f64 = 10.0;

/// Where the clusters are, and where each node may be.
pub struct Regions {
    /// The frame of each cluster that is drawn. Outer ones come first.
    pub frames: Vec<(ClusterId, Rect)>,
    /// The area that each node must lie in.
    pub allowed: Vec<Rect>,
}

impl Regions {
    /// The regions for nodes of these sizes. Clusters are left out if there are too many, if they
    /// are too narrow for their nodes, or if one holds everything.
    pub fn new(graph: &Graph, sizes: &[Point], frame: Rect) -> Self {
        let plain = || Self { frames: Vec::new(), allowed: vec![frame; sizes.len()] };
        let nestings: Vec<_> = graph.nodes.iter().map(|it| graph.nesting(it.cluster)).collect();
        let mut used: Vec<ClusterId> = nestings.concat();
        used.sort_unstable();
        used.dedup();
        if used.len() > MAX_CLUSTERS || nestings.windows(2).all(|pair| pair[0] == pair[1]) {
            return plain();
        }
        let (mut regions, divider) = (plain(), Divider { graph, sizes, nestings, used });
        divider.divide(None, frame, &mut regions);
        let fits = |(area, size): (&Rect, &Point)| area.width >= size.x && area.height >= size.y;
        if regions.allowed.iter().zip(sizes).all(fits) { regions } else { plain() }
    }
}

struct Divider<'a> {
    graph: &'a Graph,
    sizes: &'a [Point],
    nestings: Vec<Vec<ClusterId>>,
    /// The clusters that hold a node.
    used: Vec<ClusterId>,
}

impl Divider<'_> {
    /// Gives a strip to a cluster's own main nodes and one to each cluster in it. Its other nodes
    /// may lie anywhere in it below the labels.
    fn divide(&self, cluster: Option<ClusterId>, area: Rect, regions: &mut Regions) {
        let nodes = || 0..self.sizes.len();
        let own = nodes().filter(|&node| self.graph.nodes[node].cluster == cluster);
        let (main, others): (Vec<usize>, Vec<usize>) =
            own.partition(|&node| self.graph.nodes[node].role == Role::Main);
        let has_inner = self.used.iter().any(|it| self.graph.clusters[it.at()].parent == cluster);
        let top = if has_inner { LABEL_HEIGHT } else { 0.0 };
        let under_labels = Rect { y: area.y + top, height: area.height - top, ..area };
        others.into_iter().for_each(|node| regions.allowed[node] = under_labels);
        let mut strips = Vec::from_iter((!main.is_empty()).then_some((None, main)));
        for &inner in self.used.iter().filter(|it| self.graph.clusters[it.at()].parent == cluster) {
            let members = nodes().filter(|&node| self.nestings[node].contains(&inner));
            strips.push((Some(inner), members.collect()));
        }
        // A strip is as wide as its widest node, and shares the rest by its number of nodes.
        let least = |members: &[usize]| {
            members.iter().map(|&node| self.sizes[node].x).fold(0.0, f64::max) + 2.0 * PADDING
        };
        let needed: f64 = strips.iter().map(|strip| least(&strip.1) + GAP).sum();
        let weight = |members: &[usize]| -> f64 {
            let is_main = |node: usize| self.graph.nodes[node].role == Role::Main;
            members.iter().map(|&node| if is_main(node) { 1.0 } else { 0.2 }).sum()
        };
        let total: f64 = strips.iter().map(|strip| weight(&strip.1)).sum();
        let mut left = area.x;
        for (inner, members) in strips {
            let share = (area.width + GAP - needed) * weight(&members) / total;
            let strip = Rect { x: left, width: least(&members) + share, ..area };
            left = strip.right() + GAP;
            let Some(inner) = inner else {
                members.into_iter().for_each(|node| regions.allowed[node] = strip);
                continue;
            };
            regions.frames.push((inner, strip));
            let (width, height) =
                (strip.width - 2.0 * PADDING, strip.height - LABEL_HEIGHT - PADDING);
            let inside = Rect::new(strip.x + PADDING, strip.y + LABEL_HEIGHT, width, height);
            self.divide(Some(inner), inside, regions);
        }
    }
}
