//! The state of a run as tables.

use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block, Cell, Row, Table, View};

use super::Machine;
use super::population::Species;
use crate::program::{Program, Slot};
use crate::text;

const MAX_ROWS: usize = 100;

impl Machine {
    /// The panel that lists the most numerous processes and the channels of highest propensity.
    pub fn panel(&self, program: &Program, files: &[SourceFile]) -> View {
        let living: Vec<_> = self.population.species.iter().filter(|it| it.count > 0).collect();
        let channels: Vec<_> =
            self.population.channels.iter().filter(|it| !it.is_empty()).collect();
        let summary = format!(
            "Processes: {}. Different ones: {}. Channels waited on: {}, of {} made so far.",
            living.iter().map(|species| species.count as f64).sum::<f64>(),
            living.len(),
            channels.len(),
            self.store.channels_made,
        );
        let processes = largest(living, |species| species.count as f64).map(|species| Row {
            cells: vec![
                Cell::Code(species.describe(program, files)),
                Cell::Number(species.count as f64),
            ],
            action: Some(Action::GoTo(program.choices[species.choice.at()].span)),
            ..Row::default()
        });
        let channels = largest(channels, |active| active.propensity()).map(|active| {
            let (outputs, inputs) = active.outputs_and_inputs();
            let propensity = match active.channel.rate {
                f64::INFINITY => Cell::Text("instantaneous".into()),
                _ => Cell::Number(active.propensity()),
            };
            let name = Cell::Code(active.channel.show(program));
            let cells = vec![name, Cell::Number(outputs), Cell::Number(inputs), propensity];
            Row { cells, ..Row::default() }
        });
        let tables = vec![
            table("Processes", &["Process", "Copies"], processes.collect()),
            table("Channels", &["Channel", "Outputs", "Inputs", "Propensity"], channels.collect()),
        ];
        View::of(vec![Block::Paragraph(summary), Block::Columns(tables)])
    }
}

fn largest<T>(mut items: Vec<T>, size: impl Fn(&T) -> f64) -> impl Iterator<Item = T> {
    items.sort_by(|left, right| size(right).total_cmp(&size(left)));
    items.into_iter().take(MAX_ROWS)
}

fn table(title: &str, columns: &[&str], rows: Vec<Row>) -> Vec<Block> {
    let cut = (rows.len() == MAX_ROWS).then(|| format!("The first {MAX_ROWS} are shown."));
    let columns = columns.iter().map(|&column| column.to_owned()).collect();
    let table = Block::Table(Table { title: title.into(), columns, rows });
    [table].into_iter().chain(cut.map(Block::Paragraph)).collect()
}

impl Species {
    /// A call, with `_` for an argument that no longer matters, or else the text of its choice.
    pub(super) fn describe(&self, program: &Program, files: &[SourceFile]) -> String {
        let choice = &program.choices[self.choice.at()];
        let show = |index: usize| text::shorten(&self.captured[index].show(program, 200));
        let Some(owner) = choice.owner.map(|id| &program.definitions[id.at()]) else {
            let values: Vec<_> = (0..self.captured.len()).map(show).collect();
            let with = if values.is_empty() { "" } else { "  with " };
            return format!("{}{with}{}", text::excerpt(choice.span, files), values.join(", "));
        };
        let argument =
            |slot| choice.captured.binary_search(&Slot::new(slot)).map_or("_".into(), show);
        let mut shown: Vec<_> = (0..owner.arity).map(argument).collect();
        let first_local = choice.captured.partition_point(|slot| slot.at() < owner.arity);
        let call = format!("{}({})", owner.name, shown.join(", "));
        shown = (first_local..self.captured.len()).map(show).collect();
        if shown.is_empty() { call } else { format!("{call}  with {}", shown.join(", ")) }
    }
}
