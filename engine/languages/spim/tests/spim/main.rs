//! Tests of SPiM that give text and expect text or exact statistics.

mod diagnostics;
mod editor;
mod inputs;
mod language;
mod runs;
mod statistics;

use std::sync::Arc;

use bindery_base::language::{CompileOptions, Compiled, Language, Model, Run};
use bindery_base::run::{Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_spim::Spim;

const EXAMPLES: [&str; 4] = [
    include_str!("../../../../../static/examples/spim/01-enzyme.spi"),
    include_str!("../../../../../static/examples/spim/02-gene-ring.spi"),
    include_str!("../../../../../static/examples/spim/03-filaments.spi"),
    include_str!("../../../../../static/examples/spim/04-proofreading.spi"),
];

fn files(text: &str) -> [SourceFile; 1] {
    [SourceFile::new("m.spi", text)]
}

fn compile(text: &str) -> Compiled {
    Spim.compile(&files(text), &CompileOptions::default())
}

fn model(text: &str) -> Arc<dyn Model> {
    let compiled = compile(text);
    compiled.model.unwrap_or_else(|| panic!("{text}\n{:#?}", compiled.diagnostics))
}

/// The model's own limit and sampling.
fn settings(model: &dyn Model) -> RunSettings {
    let defaults = model.defaults();
    let sampling = defaults.sampling.unwrap_or(Sampling::Automatic);
    RunSettings { seed: 1, limit: defaults.limit, sampling, ..RunSettings::default() }
}

fn finish(run: &mut dyn Run, work: u64, output: &mut Output) -> Status {
    loop {
        match run.advance(Slice::of(work), output) {
            Status::Running => {}
            status => return status,
        }
    }
}

fn run_with(text: &str, change: impl FnOnce(&mut RunSettings)) -> (Status, Output) {
    let (model, mut output) = (model(text), Output::default());
    let mut settings = settings(&*model);
    change(&mut settings);
    match model.start(&settings) {
        Ok(mut run) => (finish(&mut *run, 10_000, &mut output), output),
        Err(error) => (Status::Failed(error), output),
    }
}

fn run(text: &str) -> (Status, Output) {
    run_with(text, |_| {})
}
