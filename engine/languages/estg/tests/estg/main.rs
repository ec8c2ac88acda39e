//! Tests of eSTG that give text and expect text or exact statistics.

mod diagnostics;
mod inputs;
mod odes;
mod panels;
mod runs;
mod statistics;
mod summaries;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Compiled, Language, Run};
use bindery_base::run::{Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_estg::Estg;

const EXAMPLES: [&str; 4] = [
    include_str!("../../../../../static/examples/estg/01-niche.estg"),
    include_str!("../../../../../static/examples/estg/02-telomeres.estg"),
    include_str!("../../../../../static/examples/estg/03-relapse.estg"),
    include_str!("../../../../../static/examples/estg/04-barcodes.estg"),
];

const XML: &str = include_str!("program.xml");

fn files(text: &str) -> [SourceFile; 1] {
    [SourceFile::new("m.estg", text)]
}

fn compile(text: &str) -> Compiled {
    Estg.compile(&files(text), &CompileOptions::default())
}

struct Finished {
    run: Box<dyn Run>,
    status: Status,
    output: Output,
}

impl Finished {
    /// The populations in the last row.
    fn last(&self) -> &[f64] {
        &self.output.rows[self.output.rows.len() + 1 - self.run.columns().len()..]
    }

    fn file(&self, name: &str) -> &str {
        let file = self.output.files.iter().find(|file| file.name == name).unwrap();
        str::from_utf8(&file.bytes).unwrap()
    }
}

fn run_with(text: &str, options: &[(&str, &str)], stream: u64, work: u64) -> Finished {
    run_changed(text, work, |settings| {
        settings.stream = stream;
        settings.options = options.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    })
    .unwrap()
}

/// A run with a row at each whole time, unless `change` says otherwise.
fn run_changed(
    text: &str,
    work: u64,
    change: impl FnOnce(&mut RunSettings),
) -> Result<Finished, Diagnostic> {
    let compiled = compile(text);
    let model = compiled.model.unwrap_or_else(|| panic!("{text}\n{:#?}", compiled.diagnostics));
    let mut settings = RunSettings {
        seed: 1,
        limit: model.defaults().limit,
        sampling: Sampling::Time(1.0),
        ..RunSettings::default()
    };
    change(&mut settings);
    let (mut run, mut output) = (model.start(&settings)?, Output::default());
    loop {
        let status = run.advance(Slice::of(work), &mut output);
        if !matches!(status, Status::Running | Status::Loading(_)) {
            run.close(&mut output);
            return Ok(Finished { run, status, output });
        }
    }
}

fn run(text: &str, options: &[(&str, &str)]) -> Finished {
    run_with(text, options, 0, 10_000)
}
