//! What to do for a component when one word of one agent changes.
//!
//! A *watch* is one node's tests on one word. When an agent stops passing them, a short walk leads
//! to the root whose match is lost. When it starts passing them, a walk over the whole component
//! tells whether there is a new match.

use std::ops::Range;

use super::component::{Component, ComponentId, Edge, Node, Storage, Test};

/// One move of a walk. The agents that it has come to are numbered from 0, where it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// Goes to a partner, whose first word must have these bits.
    Follow {
        from: u16,
        to: u16,
        partner: u32,
        mask: u32,
        bits: u32,
    },
    Test {
        agent: u16,
        test: Test,
    },
    /// A bond that closes a ring.
    Meets {
        from: u16,
        to: u16,
        partner: u32,
    },
    /// The agent is none of those before it.
    IsNew {
        agent: u16,
    },
}

/// A walk, and what to do with the root that it finds.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub component: ComponentId,
    pub storage: Storage,
    pub reports_changes: bool,
    /// The word that holds the place of the root, if there is no walk and nothing to report. Else 0.
    pub own_word: u32,
    /// The number of the root in the walk.
    pub root: u16,
    /// The walk is the program's steps from here up to `end_step`.
    pub first_step: u32,
    pub end_step: u32,
}

impl Probe {
    /// The range of the walk in the program's steps.
    #[inline]
    pub fn steps(&self) -> Range<usize> {
        self.first_step as usize..self.end_step as usize
    }
}

/// One node's tests on one word, and the walks to take when their result changes.
#[derive(Clone, Debug)]
pub struct Watch {
    pub tests: Vec<Test>,
    /// All tested bits.
    pub mask: u32,
    /// The links that the component follows. Binding one anew changes the match even if the new
    /// partner is of the same kind.
    pub followed: u32,
    /// The link towards the root. If it changes, so does its other end, whose watch does the work.
    pub towards_root: u32,
    pub on_loss: Probe,
    pub on_gain: Probe,
}

/// The watches on one word of one type of agent.
#[derive(Clone, Debug, Default)]
pub struct WordWatches {
    pub watches: Vec<Watch>,
    /// For each bit, the bits that are tested together with it.
    tested_with: [u32; 32],
}

impl WordWatches {
    /// Adds a watch on this word.
    pub fn add(&mut self, watch: Watch) {
        for bit in set_bits(watch.mask) {
            self.tested_with[bit] |= watch.mask;
        }
        self.watches.push(watch);
    }

    /// The bits that decide which watches a change of these bits triggers.
    pub fn relevant_to(&self, changed: u32) -> u32 {
        set_bits(changed).fold(0, |mask, bit| mask | self.tested_with[bit])
    }
}

fn set_bits(mask: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |bit| mask >> bit & 1 == 1)
}

/// Writes the walks of one component.
pub struct Walks<'a> {
    id: ComponentId,
    component: &'a Component,
    /// For each node but the root, its edge toward the root.
    parents: Vec<Option<Edge>>,
    steps: &'a mut Vec<Step>,
}

impl<'a> Walks<'a> {
    /// The walks will be appended to `steps`.
    pub fn new(id: ComponentId, component: &'a Component, steps: &'a mut Vec<Step>) -> Self {
        // Nodes are in breadth-first order, so the least neighbour is nearer to the root.
        let parent = |(index, node): (usize, &Node)| {
            node.edges.iter().filter(|edge| edge.to < index).min_by_key(|edge| edge.to).copied()
        };
        Self {
            id,
            component,
            parents: component.nodes.iter().enumerate().map(parent).collect(),
            steps,
        }
    }

    /// The watch on one word of the node with this index.
    pub fn watch(&mut self, index: usize, word: u32) -> Watch {
        let node = &self.component.nodes[index];
        let tests: Vec<Test> =
            node.tests.iter().filter(|test| test.word == word).copied().collect();
        let bits_of = |edge: &Edge| if edge.link.word == word { edge.link.mask } else { 0 };
        Watch {
            mask: tests.iter().fold(0, |mask, test| mask | test.mask),
            tests,
            followed: node.edges.iter().fold(0, |mask, edge| mask | bits_of(edge)),
            towards_root: self.parents[index].as_ref().map_or(0, bits_of),
            on_loss: self.up_to_root(index, word),
            on_gain: self.whole(index, Some(word)),
        }
    }

    /// The walk from a node to the root. It repeats the root's own tests, because they show which
    /// component's place a shared word holds.
    fn up_to_root(&mut self, mut index: usize, known_word: u32) -> Probe {
        let first_step = self.start(index, Some(known_word));
        let mut visited = 0;
        while let Some(edge) = self.parents[index] {
            self.follow(visited, visited + 1, edge);
            (index, visited) = (edge.to, visited + 1);
        }
        self.probe(first_step, visited)
    }

    /// The walk that tests the whole component, from a root of the right type.
    pub fn at_root(&mut self) -> Probe {
        if self.component.nodes.is_empty() {
            self.probe(self.steps.len(), 0)
        } else {
            self.whole(0, None)
        }
    }

    /// The walk that tests the whole component from one node, except for a word known to pass.
    fn whole(&mut self, start: usize, known_word: Option<u32>) -> Probe {
        let nodes = &self.component.nodes;
        let first_step = self.start(start, known_word);
        let mut order = vec![start];
        let mut number = vec![None; nodes.len()];
        number[start] = Some(0);
        let mut from = 0;
        while let Some(&index) = order.get(usize::from(from)) {
            for &edge in &nodes[index].edges {
                match number[edge.to] {
                    // Each bond is seen from both ends, and is dealt with at the first.
                    Some(to) if (to, edge.back) < (from, edge.partner) => {}
                    Some(to) => self.steps.push(Step::Meets { from, to, partner: edge.partner }),
                    None => {
                        let to = order.len() as u16;
                        self.follow(from, to, edge);
                        if order.iter().any(|&earlier| nodes[earlier].kind == nodes[edge.to].kind) {
                            self.steps.push(Step::IsNew { agent: to });
                        }
                        number[edge.to] = Some(to);
                        order.push(edge.to);
                    }
                }
            }
            from += 1;
        }
        self.probe(first_step, number[0].unwrap_or(0))
    }

    fn start(&mut self, index: usize, known_word: Option<u32>) -> usize {
        let first_step = self.steps.len();
        let unknown =
            self.component.nodes[index].tests.iter().filter(|test| Some(test.word) != known_word);
        self.steps.extend(unknown.map(|&test| Step::Test { agent: 0, test }));
        first_step
    }

    fn follow(&mut self, from: u16, to: u16, edge: Edge) {
        let tests = &self.component.nodes[edge.to].tests;
        self.steps.push(Step::Follow {
            from,
            to,
            partner: edge.partner,
            mask: tests[0].mask,
            bits: tests[0].low,
        });
        self.steps.extend(tests[1..].iter().map(|&test| Step::Test { agent: to, test }));
    }

    fn probe(&self, first_step: usize, root: u16) -> Probe {
        let is_simple = first_step == self.steps.len() && !self.component.reports_changes;
        let own_word = match self.component.storage {
            Storage::Word(word) if is_simple => word,
            _ => 0,
        };
        Probe {
            own_word,
            component: self.id,
            storage: self.component.storage,
            reports_changes: self.component.reports_changes,
            root,
            first_step: first_step as u32,
            end_step: self.steps.len() as u32,
        }
    }
}
