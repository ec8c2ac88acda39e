//! The network-free method, against the expanded network and against exact solutions.

mod exact;
mod random_model;
mod rates;
mod traces;

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::CompileOptions;
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_bngl::check::check;
use bindery_rules::{Model, Pattern};
use bindery_sim::snapshot::Snapshot;
use bindery_sim::{Program, Simulation, State};

/// The text of a model. Each block is a name and its lines, which are separated by `;`.
fn text_of(blocks: &[(&str, &str)]) -> String {
    let block = |(name, lines): &(&str, &str)| {
        format!("begin {name}\n{}\nend {name}\n", lines.replace(';', "\n"))
    };
    blocks.iter().map(block).collect()
}

/// A model that is ready to be run.
struct Compiled {
    model: Arc<Model>,
    program: Arc<Program>,
}

/// There is none if the text has an error.
fn compile(text: &str) -> Option<Compiled> {
    let checked = check(&[SourceFile::new("model.bngl", text)], &CompileOptions::default());
    (!checked.has_errors()).then(|| Compiled {
        program: Arc::new(Program::new(&checked.model)),
        model: Arc::new(checked.model),
    })
}

/// A run up to a limit, with a row at its start and at its end.
fn settings(limit: Limit, stream: u64) -> RunSettings {
    let sampling = match limit {
        Limit::Time(time) => Sampling::Time(time),
        Limit::Events(events) => Sampling::Events(events.max(1)),
    };
    RunSettings { seed: 1, stream, limit: Some(limit), sampling, ..RunSettings::default() }
}

/// Takes slices until a run ends, and returns what it wrote.
fn finish(mut advance: impl FnMut(Slice, &mut Output) -> Status) -> Result<Output, Diagnostic> {
    let mut output = Output::default();
    loop {
        match advance(Slice::of(1 << 16), &mut output) {
            Status::Running | Status::Loading(_) => {}
            Status::Failed(error) => return Err(error),
            _ => return Ok(output),
        }
    }
}

impl Compiled {
    fn run(&self, limit: Limit, stream: u64) -> Result<(Simulation, Output), Diagnostic> {
        let (model, program) = (self.model.clone(), self.program.clone());
        let mut simulation = Simulation::new(model, program, &settings(limit, stream))?;
        let output = finish(|slice, output| simulation.advance(slice, output))?;
        Ok((simulation, output))
    }
}

/// The amount of each species that is there, by its canonical text.
type Amounts = BTreeMap<String, i64>;

fn name_of(model: &Model, species: &Pattern) -> String {
    species.canonical(&model.signatures).pattern.to_bngl(&model.signatures)
}

/// The complexes of a mixture, each with the number of its kind.
fn species_of(state: &State) -> Vec<(Pattern, i64)> {
    let all = Snapshot::of(state).species.into_iter();
    all.map(|it| (it.to_pattern(&state.model().signatures), it.count as i64)).collect()
}

fn amounts_of(state: &State) -> Amounts {
    let mut amounts = Amounts::new();
    for (species, count) in species_of(state) {
        *amounts.entry(name_of(state.model(), &species)).or_default() += count;
    }
    amounts
}
