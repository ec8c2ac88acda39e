//! A worker's part in a fit.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;

use super::Clock;
use crate::fit::{Job, Problem, Solver, Update};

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
