//! The mixture now or at a `$SNAPSHOT`: a treemap, the sizes of complexes, and the complexes.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{self, Form, set, table};
use bindery_base::number::significant;
use bindery_base::view::{Action, Block, Cell, Row, View, ViewRequest};
use bindery_picture::{Bar, Colour, PanelChart, Tile, treemap};
use bindery_rules::{Model, Notation};
use bindery_sim::State;
use bindery_sim::snapshot::{Census, Format, Snapshot, Species};

use super::drawing::colour;
use super::{MAX_ROWS, capitalised, choose_page, complex, pluralise, seeds};
use crate::run::RuleRun;

/// The number of agents that are counted in one request.
const CENSUS_WORK: u64 = 300_000;
const MAX_TILES: usize = 200;
const DRAWINGS_PER_PAGE: usize = 10;
/// The key of the control that holds the index of the chosen species.
const SPECIES: &str = "species";

/// The snapshot of the current mixture, which is counted over several requests. A run empties it
/// whenever the mixture may have changed.
#[derive(Default)]
pub enum SnapshotCache {
    #[default]
    Empty,
    Counting(Box<Census>),
    Complete(Arc<Snapshot>),
}

impl SnapshotCache {
    /// Counts some more of the mixture. Returns the snapshot, or else the fraction that is done.
    pub fn advance(&mut self, state: &State) -> Result<Arc<Snapshot>, f64> {
        let snapshot = match std::mem::take(self) {
            Self::Complete(snapshot) => snapshot,
            unfinished => {
                let mut census = match unfinished {
                    Self::Counting(census) => census,
                    _ => Box::new(Census::new(state, true)),
                };
                if !census.advance(state, CENSUS_WORK) {
                    let progress = census.progress();
                    *self = Self::Counting(census);
                    return Err(progress);
                }
                Arc::new(merge_renumbered(state.model(), census.finish(state)))
            }
        };
        *self = Self::Complete(snapshot.clone());
        Ok(snapshot)
    }
}

/// Adds up the species that differ only in the numbers of equal sites or slots.
fn merge_renumbered(model: &Model, mut snapshot: Snapshot) -> Snapshot {
    if !model.signatures.agents.iter().any(|agent| agent.has_exchangeable_sites()) {
        return snapshot;
    }
    let mut of_size = BTreeMap::<usize, usize>::new();
    snapshot.species.iter().for_each(|it| *of_size.entry(it.agents.len()).or_default() += 1);
    let (mut merged, mut by_code) = (Vec::<Species>::new(), BTreeMap::new());
    for species in snapshot.species {
        // The largest complexes cost most, and seldom have another of their size.
        let index = match of_size[&species.agents.len()] {
            1 => merged.len(),
            _ => *by_code.entry(complex::code(model, &species)).or_insert(merged.len()),
        };
        match merged.get_mut(index) {
            Some(same) => same.count += species.count,
            None => merged.push(species),
        }
    }
    merged.sort_by_key(|species| Reverse(species.mass()));
    snapshot.species = merged;
    snapshot
}

pub fn view(run: &mut RuleRun, request: &ViewRequest) -> View {
    let mut form = Form::new(request);
    let snapshot = match choose_snapshot(&mut form, run) {
        Ok(snapshot) => snapshot,
        Err(progress) => {
            let blocks = vec![Block::Paragraph("Counting the complexes…".into())];
            return View { progress: Some(progress), ..form.finish(blocks) };
        }
    };
    let panel = Panel { model: &run.model.checked, snapshot: &snapshot, request };
    let layouts = [
        ("treemap", "Treemap"),
        ("sizes", "Sizes"),
        ("complexes", "Complexes"),
        ("table", "Table"),
    ];
    let layout = form.choose_value("layout", "Show", &layouts);
    let mut blocks = vec![Block::Paragraph(panel.summary())];
    blocks.extend(match layout {
        _ if snapshot.species.is_empty() => Vec::new(),
        "sizes" => vec![panel.sizes()],
        "complexes" => panel.drawings(&mut form),
        "table" => vec![panel.table(&mut form)],
        _ => vec![panel.treemap()],
    });
    if let Some(action) = seeds::as_initial_state(panel.model, &snapshot) {
        form.button("Use as initial state", action);
    }
    let file =
        if panel.model.notation == Notation::Kappa { "snapshot.ka" } else { "snapshot.bngl" };
    form.button("Download", form::download(file));
    form.finish(blocks)
}

/// The snapshot that the panel shows, in the model's language.
pub fn download(run: &mut RuleRun, request: &ViewRequest) -> Result<String, Diagnostic> {
    let snapshot = choose_snapshot(&mut Form::new(request), run).map_err(|_| super::not_ready())?;
    let model = &run.model.checked;
    Ok(match model.notation {
        Notation::Kappa => snapshot.write(model, Format::Kappa),
        Notation::Bngl => seeds::seed_block(model, &snapshot),
    })
}

/// Adds a choice between the current mixture and the run's `$SNAPSHOT`s, and returns the chosen one.
/// While the current mixture is still being counted, the error is the fraction that is done.
fn choose_snapshot(form: &mut Form, run: &mut RuleRun) -> Result<Arc<Snapshot>, f64> {
    let stored = run.simulation.snapshots().map(|(file, snapshot)| {
        let value = format!("{} {} {file}", snapshot.events, snapshot.time);
        (value, format!("{file} at time {}", significant(snapshot.time, 6)), Some(snapshot))
    });
    match form.choose_item("moment", "Mixture", ("now", "Now", None), stored) {
        Some(snapshot) => Ok(snapshot.clone()),
        None => run.snapshot.advance(run.simulation.state()),
    }
}

/// The number of agents in all copies of a species together.
fn agent_count(species: &Species) -> u64 {
    species.count * species.agents.len() as u64
}

struct Panel<'a> {
    model: &'a Model,
    snapshot: &'a Snapshot,
    request: &'a ViewRequest,
}

impl Panel<'_> {
    /// What the language calls agents.
    fn agents(&self) -> String {
        format!("{}s", self.model.notation.agent_word())
    }

    fn summary(&self) -> String {
        let Snapshot { time, species, tokens, .. } = self.snapshot;
        let mut text = format!(
            "At time {}: {} in {} of {}.",
            significant(*time, 6),
            pluralise(
                species.iter().map(agent_count).sum(),
                self.model.notation.agent_word(),
                &self.agents()
            ),
            pluralise(species.iter().map(|species| species.count).sum(), "complex", "complexes"),
            pluralise(species.len() as u64, "kind", "kinds"),
        );
        let amounts = self.model.tokens.iter().zip(tokens);
        let amounts =
            amounts.map(|(token, &amount)| format!("{} {}", token.name, significant(amount, 6)));
        if !tokens.is_empty() {
            text += &format!(" Tokens: {}.", amounts.collect::<Vec<_>>().join(", "));
        }
        text
    }

    /// The size of one of two columns, in pixels.
    fn column_size(&self) -> [f64; 2] {
        let [width, height] =
            if self.request.size[0] > 0.0 { self.request.size } else { [720.0, 320.0] };
        [(width / 2.0 - 16.0).max(200.0), (height - 40.0).max(160.0)]
    }

    /// Each kind of complex gets a tile whose area is its share of all agents. The tile is coloured
    /// by the agents in it.
    fn treemap(&self) -> Block {
        let (model, all) = (self.model, &self.snapshot.species);
        let chosen = self.request.number(SPECIES).map(|index| index as usize);
        let chosen = chosen.filter(|&index| index < all.len()).unwrap_or(0);
        let total: u64 = all.iter().map(agent_count).sum();
        let shown =
            all.iter().take(MAX_TILES).take_while(|species| 2000 * agent_count(species) >= total);
        let tile = |(index, species): (usize, &Species)| {
            let (name, copies) = (complex::formula(model, species), species.count);
            let parts = complex::composition(species).into_iter();
            let share = significant(100.0 * agent_count(species) as f64 / total as f64, 3);
            Tile {
                tooltip: format!("{copies} × {name}: {share}% of all {}", self.agents()),
                name,
                amount: format!("× {copies}"),
                parts: parts.map(|(kind, count)| (colour(kind), (count * copies) as f64)).collect(),
                action: Some(set(SPECIES, index.to_string())),
                is_selected: index == chosen,
            }
        };
        let mut tiles: Vec<Tile> = shown.enumerate().map(tile).collect();
        if let rest @ [_, ..] = &all[tiles.len()..] {
            let name = pluralise(rest.len() as u64, "rarer kind", "rarer kinds");
            let parts = vec![(Colour::Line, rest.iter().map(agent_count).sum::<u64>() as f64)];
            let (tooltip, action) = (name.clone(), Some(set("layout", "table")));
            tiles.push(Tile { name, parts, tooltip, action, ..Tile::default() });
        }
        let picture =
            treemap("Treemap of the mixture", &tiles, self.column_size().map(|side| side - 20.0));
        let details = complex::details(model, &all[chosen], self.column_size());
        Block::Columns(vec![vec![Block::Picture(picture)], details])
    }

    /// Bar charts of the sizes of complexes. If all are small each size has a bar, and otherwise
    /// each range of sizes up to a power of two.
    fn sizes(&self) -> Block {
        const MAX_SINGLE_SIZES: usize = 12;
        let all = &self.snapshot.species;
        let is_exact = all.iter().all(|species| species.agents.len() <= MAX_SINGLE_SIZES);
        let class = |size: usize| match size {
            _ if is_exact || size <= 4 => (size, size),
            _ => (size.next_power_of_two() / 2 + 1, size.next_power_of_two()),
        };
        let largest = all.iter().map(|species| species.agents.len()).max().unwrap_or(1);
        let classes = std::iter::successors(Some(class(1)), |last| {
            (last.1 < largest).then(|| class(last.1 + 1))
        });
        let mut totals: BTreeMap<_, [u64; 2]> = classes.map(|class| (class, [0; 2])).collect();
        for species in all {
            let total = totals.entry(class(species.agents.len())).or_default();
            *total = [total[0] + species.count, total[1] + agent_count(species)];
        }
        let chart = |(title, column): (&str, usize)| {
            let bars = totals.iter().map(|(&(min, max), total)| {
                let label = if min == max { min.to_string() } else { format!("{min}–{max}") };
                Bar::new(label, total[column] as f64)
            });
            vec![Block::Picture(
                PanelChart::new(title, title, "", self.column_size())
                    .bars(&bars.collect::<Vec<_>>()),
            )]
        };
        let by_agents = format!("{} in complexes of each size", capitalised(&self.agents()));
        Block::Columns([("Complexes of each size", 0), (&*by_agents, 1)].map(chart).into())
    }

    /// The indices of the species in the chosen order.
    fn sorted(&self, form: &mut Form) -> Vec<usize> {
        let share = format!("Share of {}", self.agents());
        let orders = [("share", &*share), ("copies", "Copies"), ("size", "Size")];
        let order = form.choose_value("order", "Order", &orders);
        let all = &self.snapshot.species;
        let mut indices: Vec<usize> = (0..all.len()).collect();
        indices.sort_by_key(|&index| match order {
            "copies" => Reverse(all[index].count),
            "size" => Reverse(all[index].agents.len() as u64),
            _ => Reverse(agent_count(&all[index])),
        });
        indices
    }

    fn drawings(&self, form: &mut Form) -> Vec<Block> {
        let sorted = self.sorted(form);
        let page = choose_page(form, sorted.len(), DRAWINGS_PER_PAGE);
        let species = sorted[page].iter().map(|&index| &self.snapshot.species[index]);
        species
            .flat_map(|species| complex::details(self.model, species, self.request.size))
            .collect()
    }

    fn table(&self, form: &mut Form) -> Block {
        let model = self.model;
        let sorted = self.sorted(form);
        let rows = sorted.iter().map(|&index| {
            let species = &self.snapshot.species[index];
            let text =
                complex::text(model, species).unwrap_or_else(|| complex::formula(model, species));
            let [copies, size] =
                [species.count as f64, species.agents.len() as f64].map(Cell::Number);
            let action =
                Action::All(vec![set(SPECIES, index.to_string()), set("layout", "treemap")]);
            Row {
                cells: vec![copies, size, Cell::Code(text)],
                action: Some(action),
                ..Row::default()
            }
        });
        let last = if sorted.len() > MAX_ROWS {
            format!("Complex (the first {MAX_ROWS})")
        } else {
            "Complex".into()
        };
        table("Complexes", ["Copies", "Size", &last], rows, MAX_ROWS)
    }
}
