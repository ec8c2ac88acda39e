//! A run's trees as Newick, and its individuals as CSV.
//!
//! Names start with a letter and go on with letters, digits and `_`, so Newick needs no quotes.

use std::fmt::Write;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::memory;
use bindery_base::number::exact;
use bindery_base::table::text_cell;

use crate::grammar::{Grammar, Species, StateId};
use crate::simulation::Simulation;
use crate::tree::{NodeId, Tree};

const MAX_BYTES: usize = 512 << 20;

/// More bytes than a node takes, or a row without its states.
const ROW_BYTES: usize = 4096;

/// The most bytes of a number and its comma.
const CELL_BYTES: usize = 26;

/// The columns before the states, in a table of all individuals and in one of the living.
pub const INDIVIDUAL_COLUMNS: [&str; 5] = ["node", "parent", "species", "born", "ended"];
pub const LIVING_COLUMNS: [&str; 2] = ["founder", "species"];

/// A tree with what is needed to name and date its nodes.
#[derive(Clone, Copy)]
pub struct Lineages<'a> {
    /// The individuals of the run, and who descends from whom.
    pub tree: &'a Tree,
    /// The model, which names the species and states.
    pub grammar: &'a Grammar,
    /// The time up to which the tree is complete.
    pub now: f64,
    /// The number of the run, counted from 1.
    pub run: u64,
}

impl Lineages<'_> {
    /// The time at which an individual ended, or the present time if it is alive.
    pub fn end(&self, node: NodeId) -> f64 {
        self.tree.end(node).unwrap_or(self.now)
    }

    fn name(&self, node: NodeId) -> String {
        format!("Run{}_{}", self.run, self.tree.name(node, self.grammar))
    }

    /// Appends one tree in Newick format. Several roots become the children of an added root.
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
        while let Some((node, children, has_written_child)) = open.last_mut() {
            if let Some(child) = children.next() {
                text.push(if std::mem::replace(has_written_child, true) { ',' } else { '(' });
                if !memory::reserve(&mut open, 1) {
                    return Err(not_written("the available memory"));
                }
                make_room(text, ROW_BYTES)?;
                open.push((child, self.tree.children(child), false));
                continue;
            }
            let closing = if *has_written_child { ")" } else { "" };
            let lifetime = exact(self.end(*node) - self.tree.birth(*node));
            let _ = write!(text, "{closing}{}:{lifetime}", self.name(*node));
            make_room(text, ROW_BYTES)?;
            open.pop();
        }
        Ok(())
    }

    /// CSV with a row for every individual that has lived. `ended` is empty for the living.
    pub fn states(&self) -> Result<String, Diagnostic> {
        let mut table = StateTable::new(self.grammar, &INDIVIDUAL_COLUMNS)?;
        for node in self.tree.nodes() {
            let Some(species) = self.tree.species(node) else { continue };
            let species = &self.grammar.species[species.at()];
            let parent = self.tree.parent(node).map(|it| self.name(it)).unwrap_or_default();
            let (born, ended) = (exact(self.tree.birth(node)), self.tree.end(node).map(exact));
            let (name, ended) = (self.name(node), ended.unwrap_or_default());
            let cells = [&name, &parent, &species.name].map(|text| text_cell(text)).join(",");
            let _ = write!(table.text, "{cells},{born},{ended}");
            table.end_row(species, self.tree.states(node, self.grammar))?;
        }
        Ok(table.text)
    }
}

/// CSV with a row for each living individual, for a run that has not kept its whole tree.
pub fn living_states(simulation: &Simulation) -> Result<String, Diagnostic> {
    let mut table = StateTable::new(&simulation.grammar, &LIVING_COLUMNS)?;
    for (species, living) in simulation.grammar.species.iter().zip(&simulation.living) {
        for (index, member) in living.members.iter().enumerate() {
            let _ = write!(table.text, "{},{}", member.founder + 1, text_cell(&species.name));
            table.end_row(species, living.states(index, species.width))?;
        }
    }
    Ok(table.text)
}

/// A CSV file whose last columns hold the states of an individual, one for each element.
struct StateTable {
    text: String,
    /// For each state, the most elements that it has in any species.
    lengths: Vec<usize>,
}

impl StateTable {
    fn new(grammar: &Grammar, first_columns: &[&str]) -> Result<Self, Diagnostic> {
        let mut lengths = vec![0; grammar.states.len()];
        for field in grammar.species.iter().flat_map(|species| &species.fields) {
            lengths[field.state.at()] = field.length.max(lengths[field.state.at()]);
        }
        let mut text = first_columns.join(",");
        for (name, &length) in grammar.state_titles.iter().zip(&lengths) {
            for element in 1..=length {
                let title = if length == 1 { name.clone() } else { format!("{name}[{element}]") };
                let _ = write!(text, ",{}", text_cell(&title));
                make_room(&mut text, ROW_BYTES)?;
            }
        }
        Ok(Self { text: text + "\n", lengths })
    }

    /// Appends the cells of the states. Those that the species lacks stay empty.
    fn end_row(&mut self, species: &Species, values: &[f64]) -> Result<(), Diagnostic> {
        for (state, &length) in self.lengths.iter().enumerate() {
            let own = species.state(StateId::new(state), values);
            make_room(&mut self.text, ROW_BYTES + length + own.len() * CELL_BYTES)?;
            for &value in own {
                // Adding 0 turns -0 into 0.
                let _ = write!(self.text, ",{}", exact(value + 0.0));
            }
            self.text.extend(std::iter::repeat_n(',', length - own.len()));
        }
        self.text.push('\n');
        make_room(&mut self.text, ROW_BYTES)
    }
}

/// Fails if a file has passed its limit, or there is no memory for this many more bytes of it.
fn make_room(text: &mut String, bytes: usize) -> Result<(), Diagnostic> {
    if text.len() > MAX_BYTES {
        return Err(not_written(&format!("{} MiB", MAX_BYTES >> 20)));
    }
    let step = bytes + text.len() / 4;
    if bytes <= text.capacity() - text.len() || text.try_reserve_exact(step).is_ok() {
        return Ok(());
    }
    Err(not_written("the available memory"))
}

fn not_written(limit: &str) -> Diagnostic {
    let message = format!("the file would pass the limit of {limit}, so it is not written");
    Diagnostic::warning(None, message).hint("end the run sooner")
}
