//! A run's trees as Newick, and its individuals as CSV.
//!
//! Names start with a letter and go on with letters, digits and `_`, so neither format needs quotes.

use std::fmt::Write;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::exact;

use crate::grammar::{Grammar, Species, StateId};
use crate::simulation::Simulation;
use crate::tree::{NodeId, Tree};

const MAX_BYTES: usize = 512 << 20;

/// A tree with what is needed to name and date its nodes.
#[derive(Clone, Copy)]
pub struct Lineages<'a> {
    pub tree: &'a Tree,
    pub grammar: &'a Grammar,
    /// The time up to which the tree is complete.
    pub now: f64,
    /// Counted from 1.
    pub run: u64,
}

impl Lineages<'_> {
    pub fn end(&self, node: NodeId) -> f64 {
        self.tree.end(node).unwrap_or(self.now)
    }

    fn name(&self, node: NodeId) -> String {
        format!("Run{}_{}", self.run, self.tree.name(node, self.grammar))
    }

    /// One tree. Several roots are joined at their birth under an extra one.
    /// The length of a branch is the lifetime of its node.
    pub fn newick(&self, roots: &[NodeId], text: &mut String) -> Result<(), Diagnostic> {
        if let [root] = roots {
            self.subtree(*root, text)?;
        } else {
            for (index, &root) in roots.iter().enumerate() {
                text.push(if index == 0 { '(' } else { ',' });
                self.subtree(root, text)?;
            }
            let _ =
                write!(text, "{}Run{}_Root:0", if roots.is_empty() { "" } else { ")" }, self.run);
        }
        text.push_str(";\n");
        Ok(())
    }

    fn subtree(&self, root: NodeId, text: &mut String) -> Result<(), Diagnostic> {
        let mut open = vec![(root, self.tree.children(root), false)];
        while let Some((node, children, has_begun)) = open.last_mut() {
            if let Some(child) = children.next() {
                text.push(if std::mem::replace(has_begun, true) { ',' } else { '(' });
                open.push((child, self.tree.children(child), false));
                continue;
            }
            let closing = if *has_begun { ")" } else { "" };
            let lifetime = exact(self.end(*node) - self.tree.birth(*node));
            let _ = write!(text, "{closing}{}:{lifetime}", self.name(*node));
            within_limit(text)?;
            open.pop();
        }
        Ok(())
    }

    /// A row for every individual that has lived. `ended` is empty for the living.
    pub fn states(&self) -> Result<String, Diagnostic> {
        let mut table = StateTable::new(self.grammar, "node,parent,species,born,ended");
        for node in self.tree.nodes() {
            let Some(species) = self.tree.species(node) else { continue };
            let species = &self.grammar.species[species.at()];
            let parent = self.tree.parent(node).map(|it| self.name(it)).unwrap_or_default();
            let (born, ended) = (exact(self.tree.birth(node)), self.tree.end(node).map(exact));
            let (name, ended) = (self.name(node), ended.unwrap_or_default());
            let _ = write!(table.text, "{name},{parent},{},{born},{ended}", species.name);
            table.end_row(species, self.tree.states(node, self.grammar))?;
        }
        Ok(table.text)
    }
}

/// A row for each living individual, for a run without a whole tree.
pub fn living_states(simulation: &Simulation) -> Result<String, Diagnostic> {
    let mut table = StateTable::new(&simulation.grammar, "founder,species");
    for (species, living) in simulation.grammar.species.iter().zip(&simulation.living) {
        for (index, member) in living.members.iter().enumerate() {
            let _ = write!(table.text, "{},{}", member.founder + 1, species.name);
            table.end_row(species, living.states(index, species.width))?;
        }
    }
    Ok(table.text)
}

struct StateTable {
    text: String,
    /// By state, its greatest length.
    lengths: Vec<usize>,
}

impl StateTable {
    fn new(grammar: &Grammar, first_columns: &str) -> Self {
        let mut lengths = vec![0; grammar.states.len()];
        for field in grammar.species.iter().flat_map(|species| &species.fields) {
            lengths[field.state.at()] = field.length.max(lengths[field.state.at()]);
        }
        let mut text = first_columns.to_owned();
        for (name, &length) in grammar.states.iter().zip(&lengths) {
            for element in 1..=length {
                let _ = if length == 1 {
                    write!(text, ",{name}")
                } else {
                    write!(text, ",{name}[{element}]")
                };
            }
        }
        Self { text: text + "\n", lengths }
    }

    fn end_row(&mut self, species: &Species, values: &[f64]) -> Result<(), Diagnostic> {
        for (state, &length) in self.lengths.iter().enumerate() {
            let own = species.state(StateId::new(state), values);
            for &value in own {
                let _ = write!(self.text, ",{}", exact(value + 0.0));
            }
            self.text.extend(std::iter::repeat_n(',', length - own.len()));
        }
        self.text.push('\n');
        within_limit(&self.text)
    }
}

fn within_limit(text: &str) -> Result<(), Diagnostic> {
    if text.len() <= MAX_BYTES {
        return Ok(());
    }
    let message =
        format!("the file would pass the limit of {} MiB, so it is not written", MAX_BYTES >> 20);
    Err(Diagnostic::warning(None, message).hint("end the run sooner"))
}
