//! Compiles models and runs them.

use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::language::{CompileOptions, Compiled, Model};
use bindery::registry;
use bindery::run::{Column, ColumnKind, Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery::source::SourceFile;

/// Compiles files in the language of the first. `syntax` is Kappa's version, if it is stated.
pub fn compile(files: &[SourceFile], syntax: Option<u8>) -> Compiled {
    let options = CompileOptions { syntax, ..CompileOptions::default() };
    registry::for_file(&files[0]).compile(files, &options)
}

/// The model in the files, or their first error.
pub fn model(files: &[SourceFile], syntax: Option<u8>) -> Result<Arc<dyn Model>, Diagnostic> {
    let Compiled { model, diagnostics } = compile(files, syntax);
    model.ok_or_else(|| diagnostics.into_iter().find(Diagnostic::is_error).unwrap())
}

/// Settings for a run from seed 1 to the time `end`, with a row every `period`.
pub fn settings(end: f64, period: f64) -> RunSettings {
    let (limit, sampling) = (Some(Limit::Time(end)), Sampling::Time(period));
    RunSettings { seed: 1, limit, sampling, ..RunSettings::default() }
}

/// The same settings with one more option.
pub fn with_option(mut settings: RunSettings, key: &str, value: &str) -> RunSettings {
    settings.options.insert(key.into(), value.into());
    settings
}

/// A run that has ended.
pub struct Ended {
    pub status: Status,
    pub columns: Vec<Column>,
    pub output: Output,
}

impl Ended {
    /// Runs a model until it finishes, pauses or fails. A failure to start is a status too.
    pub fn run(model: &Arc<dyn Model>, settings: &RunSettings) -> Self {
        let mut output = Output::default();
        let mut run = match model.clone().start(settings) {
            Ok(run) => run,
            Err(error) => return Self { status: Status::Failed(error), columns: vec![], output },
        };
        let status = loop {
            match run.advance(Slice::of(100_000), &mut output) {
                Status::Loading(_) | Status::Running => {}
                status => break status,
            }
        };
        run.close(&mut output);
        Self { status, columns: run.columns(), output }
    }

    /// The rows, with the time among their values.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.output.rows.chunks(self.columns.len())
    }

    /// The error, if the run ended in one.
    pub fn into_result(self) -> Result<Self, Diagnostic> {
        match self.status {
            Status::Failed(error) => Err(error),
            _ => Ok(self),
        }
    }
}

/// Every value of every run of an ensemble.
#[derive(Clone, Default)]
pub struct Sample {
    pub times: Vec<f64>,
    pub observables: Vec<Observed>,
}

/// The values of one observable.
#[derive(Clone)]
pub struct Observed {
    pub name: String,
    /// For each time, the value in each run.
    pub rows: Vec<Vec<f64>>,
}

impl Sample {
    /// Simulates the runs that `bindery run --runs` would. All must have rows at the same times.
    pub fn simulate(
        model: &Arc<dyn Model>,
        settings: &RunSettings,
        runs: u64,
    ) -> Result<Self, String> {
        let mut sample = Self::default();
        for stream in 0..runs {
            let ended = Ended::run(model, &RunSettings { stream, ..settings.clone() });
            let mut ended = ended.into_result().map_err(|error| error.to_string())?;
            let time = ended.columns.iter().position(|it| it.kind == ColumnKind::Time).unwrap();
            let mut rows: Vec<_> = ended.rows().map(Vec::from).collect();
            // Of several rows at one instant, the first is the periodic one.
            rows.dedup_by_key(|row| row[time]);
            let times: Vec<f64> = rows.iter_mut().map(|row| row.remove(time)).collect();
            if stream == 0 {
                ended.columns.remove(time);
                let empty = |it: Column| Observed { name: it.name, rows: vec![vec![]; rows.len()] };
                sample =
                    Self { times, observables: ended.columns.into_iter().map(empty).collect() };
            } else if times != sample.times {
                return Err(format!("run {stream} has rows at {times:?}, unlike the first"));
            }
            for (column, observable) in sample.observables.iter_mut().enumerate() {
                observable.rows.iter_mut().zip(&rows).for_each(|(to, row)| to.push(row[column]));
            }
        }
        Ok(sample)
    }
}
