//! The methods `network` and `leap`, against exact results and against the default method.

mod leaps;
mod network;
mod offers;
mod slicing;

use std::sync::Arc;

use bindery::language::Model;
use bindery::run::{Limit, Method, Output, RunSettings, Sampling, Slice, Status};
use bindery::source::SourceFile;

fn compile(name: &str, text: &str) -> Arc<dyn Model> {
    let files = [SourceFile::new(name, text)];
    let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
    compiled.model.unwrap_or_else(|| panic!("{:?} in\n{text}", compiled.diagnostics))
}

fn kappa(text: &str) -> Arc<dyn Model> {
    compile("model.ka", text)
}

/// Up to a time, with rows at the start and at the end.
fn until(method: Method, end: f64) -> RunSettings {
    let (limit, sampling) = (Some(Limit::Time(end)), Sampling::Time(end));
    let mut settings = RunSettings { seed: 1, limit, sampling, ..RunSettings::default() };
    settings.set_method(method);
    settings
}

fn every(period: f64, settings: RunSettings) -> RunSettings {
    RunSettings { sampling: Sampling::Time(period), ..settings }
}

/// A run that has ended.
#[derive(Debug, PartialEq)]
struct Ran {
    rows: Vec<Vec<f64>>,
    /// Without its rows.
    output: Output,
    status: Status,
    events: u64,
}

impl Ran {
    #[track_caller]
    fn last_row(&self) -> &[f64] {
        assert!(matches!(self.status, Status::Finished(_)), "{:?}", self.status);
        self.rows.last().unwrap()
    }
}

fn run_in_slices(model: &Arc<dyn Model>, settings: &RunSettings, work: u64) -> Ran {
    let (mut run, mut output) = (model.clone().start(settings).unwrap(), Output::default());
    let statuses =
        (0..100_000_000 / work.max(50)).map(|_| run.advance(Slice::of(work), &mut output));
    let status = { statuses }.find(|it| !matches!(it, Status::Running | Status::Loading(_)));
    let status = status.unwrap_or_else(|| panic!("the run is stuck at {:?}", run.progress()));
    let rows = std::mem::take(&mut output.rows);
    let rows = rows.chunks(run.columns().len()).map(<[f64]>::to_vec).collect();
    Ran { rows, output, status, events: run.progress().events }
}

fn run(model: &Arc<dyn Model>, settings: &RunSettings) -> Ran {
    run_in_slices(model, settings, 10_000)
}

/// The last row of each of so many runs.
fn last_rows(model: &Arc<dyn Model>, settings: &RunSettings, runs: u64) -> Vec<Vec<f64>> {
    let last = |stream| run(model, &RunSettings { stream, ..settings.clone() }).last_row().to_vec();
    (0..runs).map(last).collect()
}

/// The mean and the variance of a column.
fn moments(rows: &[Vec<f64>], column: usize) -> (f64, f64) {
    let count = rows.len() as f64;
    let mean = rows.iter().map(|row| row[column]).sum::<f64>() / count;
    let squares = rows.iter().map(|row| (row[column] - mean) * (row[column] - mean));
    (mean, squares.sum::<f64>() / (count - 1.0))
}

/// Asserts that a column of independent rows, which is about normal, has this mean and this variance
/// to within four standard errors.
#[track_caller]
fn assert_moments(rows: &[Vec<f64>], column: usize, mean: f64, variance: f64) {
    let (seen, count) = (moments(rows, column), rows.len() as f64);
    let is_near = (seen.0 - mean).abs() <= 4.0 * (variance / count).sqrt()
        && (seen.1 / variance - 1.0).abs() <= 4.0 * (2.0 / count).sqrt();
    assert!(is_near, "{seen:?} is not {:?}", (mean, variance));
}
