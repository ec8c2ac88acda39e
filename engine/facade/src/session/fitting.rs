//! A worker's part in a fit.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Compiled, Language, Model};
use bindery_base::run::RunSettings;
use bindery_base::source::SourceFile;

use super::Clock;
use crate::data::Names;
use crate::fit::{self, ActionProblem, Job, Problem, Solver, TableProblem, Update};
use crate::registry;

/// How long one call works.
const SECONDS: f64 = 0.1;
const WORK: u64 = 10_000;

/// A problem, and the job that is being done on it.
pub struct Fitting {
    problem: Arc<dyn Problem>,
    solver: Option<Solver>,
}

impl Fitting {
    pub fn new(problem: Arc<dyn Problem>) -> Self {
        Self { problem, solver: None }
    }

    /// See [`crate::protocol::Call::WorkOnFit`].
    pub fn work(
        &mut self,
        job: Job,
        draws_below: Option<f64>,
        clock: Clock,
    ) -> Result<Update, Diagnostic> {
        let mut solver = match self.solver.take() {
            Some(solver) if *solver.job() == job => solver,
            _ => Solver::new(self.problem.clone(), job)?,
        };
        if let Some(objective) = draws_below {
            solver.draw_below(objective);
        }
        let deadline = clock() + SECONDS;
        while !solver.advance(WORK) && clock() < deadline {}
        let update = solver.take_update();
        self.solver = (!update.is_last()).then_some(solver);
        Ok(update)
    }
}

/// Compiles the files. A name that they leave to a fit is 1, so that the model can be shown and
/// the name gets a slider.
pub fn compile(language: &'static dyn Language, files: &[SourceFile]) -> Compiled {
    let (free, mut options) = (fit::free_names(files), CompileOptions::default());
    options.variables.extend(free.iter().map(|name| (name.clone(), 1.0)));
    let mut compiled = registry::compile(language, files, &options);
    if !free.is_empty() {
        let message = format!("the text gives no value to `{}`, so 1 is used", free.join("`, `"));
        let hint = "fit the model to its data, or set the values under Parameters";
        compiled.diagnostics.push(Diagnostic::warning(None, message).hint(hint));
    }
    compiled
}

/// See [`crate::protocol::Call::DataNames`].
pub fn names(
    model: &Arc<dyn Model>,
    settings: &RunSettings,
    tables: &[String],
) -> Result<Vec<Names>, Diagnostic> {
    if !ActionProblem::suits(&**model, tables.iter().map(String::as_str)) {
        return Ok(vec![TableProblem::names(model, settings)?; tables.len()]);
    }
    let names = |table: &String| {
        ActionProblem::names(&**model, table)
            .ok_or_else(|| ActionProblem::unmatched(&**model, table))
    };
    tables.iter().map(names).collect()
}
