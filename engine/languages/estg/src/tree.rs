//! The lineage trees of a run, at 24 bytes a node.
//!
//! A node is one individual from its birth to the event that ends it. A death is a child without
//! a species. Nodes are stored in order of birth: founders first, and siblings side by side.

use bindery_base::index_type;
use bindery_base::memory::reserve;

use crate::grammar::{Grammar, SpeciesId};

/// The most nodes that are recorded.
pub const MAX_NODES: usize = 8_000_000;

/// The most values in the states of all nodes. A child with its parent's states adds none.
pub const MAX_VALUES: usize = 32_000_000;

const NONE: u32 = u32::MAX;

index_type! {
    /// The number of a node, in order of birth.
    pub struct NodeId;
}

struct Node {
    birth: f64,
    parent: u32,
    first_child: u32,
    species: u32,
    /// Where its states start in [`Tree::values`].
    states: u32,
}

/// The lineages of all founders.
#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    values: Vec<f64>,
    founders: usize,
    /// When recording stopped at a limit.
    pub cut_at: Option<f64>,
}

impl Tree {
    /// The tree, if it has room for this many more nodes and values. If not, recording ends at
    /// `time`.
    #[inline]
    pub fn with_room(&mut self, nodes: usize, values: usize, time: f64) -> Option<&mut Self> {
        let fits = self.cut_at.is_none()
            && self.nodes.len() + nodes <= MAX_NODES
            && self.values.len() + values <= MAX_VALUES
            && reserve(&mut self.nodes, nodes)
            && reserve(&mut self.values, values);
        if !fits {
            self.cut_at.get_or_insert(time);
        }
        self.cut_at.is_none().then_some(self)
    }

    /// Adds a node. Founders must be added first, and siblings one after another.
    #[inline]
    pub fn add(
        &mut self,
        parent: Option<NodeId>,
        birth: f64,
        species: Option<SpeciesId>,
        values: &[f64],
    ) -> NodeId {
        let id = NodeId::new(self.nodes.len());
        let mut states = 0;
        match parent.map(|parent| &mut self.nodes[parent.at()]) {
            Some(parent) => {
                (parent.first_child, states) = (parent.first_child.min(id.0), parent.states)
            }
            None => self.founders += 1,
        }
        if !self.values[states as usize..].starts_with(values) {
            states = self.values.len() as u32;
            self.values.extend_from_slice(values);
        }
        let (parent, species) = (parent.map_or(NONE, |it| it.0), species.map_or(NONE, |it| it.0));
        self.nodes.push(Node { birth, parent, first_child: NONE, species, states });
        id
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes, in order of birth.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// The nodes that have no parent.
    pub fn founders(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.founders).map(NodeId::new)
    }

    /// The parent of a node, unless it is a founder.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        Some(NodeId(self.nodes[node.at()].parent)).filter(|parent| parent.0 != NONE)
    }

    /// The children of a node, in order.
    pub fn children(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        let first = self.nodes[node.at()].first_child as usize;
        let siblings = self.nodes.get(first..).unwrap_or_default().iter();
        (first..first + siblings.take_while(|child| child.parent == node.0).count())
            .map(NodeId::new)
    }

    /// The species of a node, or `None` if it marks a death.
    pub fn species(&self, node: NodeId) -> Option<SpeciesId> {
        Some(SpeciesId(self.nodes[node.at()].species)).filter(|species| species.0 != NONE)
    }

    /// The time at which a node was born.
    pub fn birth(&self, node: NodeId) -> f64 {
        self.nodes[node.at()].birth
    }

    /// The time at which a node was replaced, or `None` if it is still alive.
    pub fn end(&self, node: NodeId) -> Option<f64> {
        let node = &self.nodes[node.at()];
        match node.species {
            NONE => Some(node.birth),
            _ => self.nodes.get(node.first_child as usize).map(|child| child.birth),
        }
    }

    /// The values of all its states.
    pub fn states(&self, node: NodeId, grammar: &Grammar) -> &[f64] {
        let width = self.species(node).map_or(0, |species| grammar.species[species.at()].width);
        &self.values[self.nodes[node.at()].states as usize..][..width]
    }

    /// A node's name, such as `SC_3` or `Dead_7`. Nodes are numbered from 1.
    pub fn name(&self, node: NodeId, grammar: &Grammar) -> String {
        let species =
            self.species(node).map_or(&grammar.death_name, |it| &grammar.species[it.at()].name);
        format!("{species}_{}", node.0 + 1)
    }
}
