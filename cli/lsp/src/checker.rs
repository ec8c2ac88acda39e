//! Checks models on a thread of their own.

use std::sync::Arc;
use std::{io, thread};

use bindery::diagnostic::Diagnostic;
use bindery::protocol::{Reply, Request};
use bindery::query::is_query_file;
use bindery::session::Session;
use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::workspace::Model;

/// The stack that a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// A model with what the engine says about it.
pub struct Checked {
    pub model: Model,
    pub diagnostics: Vec<Diagnostic>,
}

/// The models of all open files.
pub type Job = Vec<Model>;

/// The answer to a [`Job`].
pub type Results = Arc<[Checked]>;

/// Starts the thread. It leaves a job unanswered if a later one arrives.
pub fn start() -> io::Result<(Sender<Job>, Receiver<Results>)> {
    let ((job_sender, jobs), (results, result_receiver)) = (unbounded(), unbounded());
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&jobs, &results))?;
    Ok((job_sender, result_receiver))
}

fn work(jobs: &Receiver<Job>, results: &Sender<Results>) {
    let mut earlier: Results = Arc::default();
    for models in jobs {
        let mut done: Vec<Checked> = Vec::new();
        for model in models.into_iter().take_while(|_| jobs.is_empty()) {
            let known = known(&done, &model).or_else(|| known(&earlier, &model));
            let diagnostics = known.unwrap_or_else(|| check(&model, true));
            done.push(Checked { model, diagnostics });
        }
        if jobs.is_empty() {
            earlier = done.into();
            results.send(earlier.clone()).ok();
        }
    }
}

/// The diagnostics of a model, if these results have them.
pub fn known(results: &[Checked], model: &Model) -> Option<Vec<Diagnostic>> {
    results.iter().find(|it| it.model.has_files_of(model)).map(|it| it.diagnostics.clone())
}

/// What the page would list under Problems. `lints` adds the findings that take longer.
pub fn check(model: &Model, lints: bool) -> Vec<Diagnostic> {
    let mut session = Session::new(|| 0.0);
    session.handle(Request::Load(model.files()));
    let Reply::Checked(checked) = session.handle(Request::Check) else { return Vec::new() };
    let mut diagnostics = checked.diagnostics;
    if model.documents.iter().all(|document| is_query_file(&document.file().name)) {
        // Without a model, every agent and rule would be unknown.
        diagnostics.retain(|found| found.is_syntax);
    } else if lints && let Reply::Findings(findings) = session.handle(Request::Lint) {
        diagnostics.extend(findings);
    }
    diagnostics
}
