//! Fitting, against problems whose solutions are known exactly.

mod coverage;
mod formulas;
mod languages;
mod tables;
mod workers;

use std::sync::Arc;

use bindery::data::Choices;
use bindery::diagnostic::Diagnostic;
use bindery::fit::{Estimate, Fit, Problem, Report, Settings, Setup, TableProblem, Unknown};
use bindery::language::Model;
use bindery::run::{Method, RunSettings};
use bindery::source::SourceFile;

/// The mean of `A` is `n exp(-k t)`, and `B` is the rest.
const DECAY: &str = "%agent: A(x{u p})\n%var: 'k' 3\n%var: 'n' 100\n%var: 'idle' 7\n\
    %init: 'n' A()\n'decay' A(x{u/p}) @ 'k'\n%obs: 'A' |A(x{u})|\n%obs: 'B' |A(x{p})|\n";

fn compile(name: &str, text: &str) -> Arc<dyn Model> {
    let files = [SourceFile::new(name, text)];
    let compiled = bindery::registry::for_file(&files[0]).compile(&files, &Default::default());
    compiled.model.unwrap_or_else(|| panic!("{:?} in\n{text}", compiled.diagnostics))
}

fn by(method: Method) -> RunSettings {
    let mut settings = RunSettings::default();
    settings.set_method(method);
    settings
}

/// A table with these titles and rows.
fn table<const N: usize>(titles: &str, rows: impl IntoIterator<Item = [f64; N]>) -> String {
    let lines = rows.into_iter().map(|row| row.map(|value| value.to_string()).join(",") + "\n");
    format!("{titles}\n{}", lines.collect::<String>())
}

/// The exact means of `A` in [`DECAY`] with `k` at 0.5, at uneven times.
fn decay_table(titles: &str) -> String {
    table(titles, [0.3, 1.0, 1.7, 2.9, 4.1].map(|time| [time, 100.0 * libm::exp(-0.5 * time), 2.0]))
}

fn setup(
    model: &Arc<dyn Model>,
    settings: RunSettings,
    text: &str,
    choices: &Choices,
    unknowns: &[(&str, f64, f64)],
) -> Result<Setup, Diagnostic> {
    let table = &bindery::data::read("data.csv", text.as_bytes())?[0];
    let data = table.measurements(&TableProblem::names(model, &settings)?, choices)?;
    let unknowns = unknowns.iter().map(|&(name, lower, upper)| Unknown::new(name, lower, upper));
    Ok(Setup::new(vec![data], unknowns.collect(), settings))
}

fn problem(
    model: &Arc<dyn Model>,
    settings: RunSettings,
    text: &str,
    unknowns: &[(&str, f64, f64)],
) -> Arc<dyn Problem> {
    let setup = setup(model, settings, text, &Choices::default(), unknowns).unwrap();
    Arc::new(TableProblem::new(model.clone(), &setup).unwrap())
}

fn starts(count: u32) -> Settings {
    let mut settings = Settings::new(1);
    settings.starts = Some(count);
    settings
}

fn solve(problem: &Arc<dyn Problem>, settings: Settings) -> Report {
    let mut fit = Fit::new(problem.description().clone(), settings).unwrap();
    fit.run(problem, 1, |_| true).unwrap();
    assert!(fit.is_done());
    fit.report()
}

fn ends(estimate: &Estimate) -> [f64; 2] {
    estimate.interval.unwrap().map(|end| end.value())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}

#[track_caller]
fn assert_says(report: &Report, words: &str) {
    assert!(report.notes.iter().any(|note| note.contains(words)), "{:#?}", report.notes);
}
