//! Does one job of a fit, a slice at a time.

use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use bindery_base::diagnostic::Diagnostic;

use crate::job::{Candidate, Job, Outcome, Update};
use crate::problem::Problem;
use crate::search::{self, Findings};
use crate::settings::Settings;

/// One worker's job in progress.
pub struct Solver {
    job: Job,
    findings: Rc<Findings>,
    search: Pin<Box<dyn Future<Output = Outcome>>>,
    outcome: Option<Outcome>,
}

impl Solver {
    /// A job that has not begun. It is an error if the job was made for another problem.
    pub fn new(problem: Arc<dyn Problem>, job: Job) -> Result<Self, Diagnostic> {
        let description = problem.description();
        description.check()?;
        if !search::suits(description, &job) {
            return Err(Diagnostic::error(None, "this job belongs to another fit"));
        }
        let findings = Rc::new(Findings::default());
        let search = Box::pin(search::carry_out(problem, job.clone(), findings.clone()));
        Ok(Self { job, findings, search, outcome: None })
    }

    /// The job that it does.
    pub fn job(&self) -> &Job {
        &self.job
    }

    /// Asks for the curves of the next values that the job finds with an objective below this. Pass
    /// [`crate::Fit::drawn_objective`] now and then, to watch the best curves approach the data.
    /// Drawing changes no result.
    pub fn draw_below(&mut self, objective: f64) {
        self.findings.draws_below.set(Some(objective));
    }

    /// Does about this much [work](bindery_base::run::Slice::work), and says whether the job has ended.
    pub fn advance(&mut self, work: u64) -> bool {
        if self.outcome.is_none() {
            let meter = &self.findings.meter;
            meter.allowed.set(meter.spent.get().saturating_add(work.max(1)));
            let poll = self.search.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            if let Poll::Ready(outcome) = poll {
                self.outcome = Some(outcome);
            }
        }
        self.outcome.is_some()
    }

    /// What [`crate::Fit::record`] needs to know.
    pub fn take_update(&mut self) -> Update {
        Update {
            step: self.job.step,
            tally: self.findings.tally.borrow().clone(),
            best: self.findings.best.take(),
            curves: self.findings.curves.take(),
            outcome: self.outcome.clone(),
        }
    }
}

/// Scores values of the unknowns, and returns only when that is done.
pub fn evaluate(
    problem: Arc<dyn Problem>,
    values: &[f64],
    settings: &Settings,
) -> Result<Candidate, Diagnostic> {
    let mut solver = Solver::new(problem, Job::evaluation(values.to_vec(), settings))?;
    while !solver.advance(u64::MAX) {}
    let Update { best, tally, .. } = solver.take_update();
    let unexplained = || Diagnostic::error(None, "the simulation failed");
    best.ok_or_else(|| tally.reason.unwrap_or_else(unexplained))
}
