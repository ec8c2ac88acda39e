//! Assigns a row to each leaf of the trees. The layout does not depend on the zoom, so it is
//! computed once.

use std::collections::BTreeSet;

use crate::export::Lineages;
use crate::tree::NodeId;

/// All that a layout depends on. It is computed again when this changes.
#[derive(Clone, PartialEq)]
pub struct LayoutKey {
    /// The size of the tree, which grows during a run.
    pub nodes: usize,
    pub collapsed: BTreeSet<NodeId>,
    pub hides_dead: bool,
}

/// A node with its descendants.
#[derive(Clone, Copy)]
pub struct Clade {
    /// The number of rows that it takes, or 0 if it is hidden.
    pub rows: u32,
    /// How many rows below its top the node's own line runs.
    pub anchor: f32,
    /// The leaf that lives longest. A clade that is too thin to draw is shown as this leaf's line
    /// of ancestors.
    pub last: NodeId,
}

pub struct Layout {
    pub key: LayoutKey,
    clades: Vec<Clade>,
}

impl Layout {
    pub fn new(lineages: Lineages, key: LayoutKey) -> Self {
        let tree = lineages.tree;
        let mut clades = vec![Clade { rows: 0, anchor: 0.5, last: NodeId(0) }; tree.len()];
        for node in tree.nodes().rev() {
            let mut clade = Clade { rows: 0, anchor: 0.5, last: node };
            let (mut first_anchor, mut best) = (None, (f64::NEG_INFINITY, 0));
            for child in tree.children(node).map(|it| clades[it.at()]).filter(|it| it.rows > 0) {
                let anchor = clade.rows as f32 + child.anchor;
                clade.anchor = f32::midpoint(*first_anchor.get_or_insert(anchor), anchor);
                clade.rows += child.rows;
                let rank = (lineages.end(child.last), child.rows);
                if rank > best {
                    (best, clade.last) = (rank, child.last);
                }
            }
            let is_leaf = tree.children(node).len() == 0;
            let is_hidden = key.hides_dead && tree.end(node).is_some();
            if (is_leaf && !is_hidden) || (clade.rows > 0 && key.collapsed.contains(&node)) {
                (clade.rows, clade.anchor) = (1, 0.5);
            }
            clades[node.at()] = clade;
        }
        Self { key, clades }
    }

    pub fn clade(&self, node: NodeId) -> Clade {
        self.clades[node.at()]
    }
}
