//! Checks the student's model against a task, in a worker of its own.

use bindery::exercise::{Attempt, Submission, Verdict};
use bindery::protocol::{Answer, Call};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::engine::{Engine, unexpected};
use crate::failure::{Failure, Outcome};
use crate::state::App;

/// What came of the last check.
#[derive(Clone, PartialEq)]
pub struct Checked {
    /// The title of the task.
    pub step: String,
    pub attempt: Attempt,
    pub verdict: Outcome<Verdict>,
}

pub struct TaskChecker {
    /// The title of the task that is being checked, and the fraction of its runs that are done.
    pub running: RwSignal<Option<(String, f64)>>,
    pub last: RwSignal<Option<Checked>>,
    engine: Engine,
    /// Increases at each start and stop. A check that finds it changed ends.
    check_id: StoredValue<u32>,
}

impl TaskChecker {
    pub(super) fn new() -> Self {
        let (running, last, check_id) = Default::default();
        Self { running, last, engine: Engine::new(), check_id }
    }

    /// Ends the check that is under way, if there is one.
    pub fn stop(&self) {
        *self.check_id.write_value() += 1;
        if self.running.write().take().is_some() {
            self.engine.stop();
        }
    }

    pub(super) fn forget(&self) {
        self.stop();
        self.last.set(None);
    }

    async fn verdict(&self, submission: Submission, check_id: u32) -> Outcome<Verdict> {
        let mut fraction = 0.0;
        while self.check_id.get_value() == check_id {
            self.running.set(Some((submission.step.clone(), fraction)));
            match self.engine.call(Call::CheckTask(submission.clone())).await? {
                Answer::Verdict(Some(verdict), _) => return Ok(verdict),
                Answer::Verdict(None, done) => fraction = done,
                _ => return Err(unexpected()),
            }
        }
        Err(Failure::Cancelled)
    }
}

impl App {
    /// Checks the model against the step on screen, if that is a task, and plots the model too.
    pub fn check_task(&'static self) {
        let (checker, project) = (&self.exercises.checker, self.workspace.current());
        let Some((open, step)) = untrack(|| self.exercises.open.get().zip(self.exercises.step()))
        else {
            return;
        };
        if open.exercise.task(&step.title).is_none() {
            return;
        }
        checker.forget();
        let (check_id, attempt) = (checker.check_id.get_value(), project.attempt());
        let submission = Submission::new(&open.file.text, &step.title, attempt.clone());
        spawn_local(async move {
            let verdict = checker.verdict(submission, check_id).await;
            if checker.check_id.get_value() != check_id {
                return;
            }
            checker.running.set(None);
            if let Ok(verdict) = &verdict {
                self.record_attempt(&step.title, &attempt, verdict);
            }
            checker.last.set(Some(Checked { step: step.title, attempt, verdict }));
        });
    }

    fn record_attempt(&self, step: &str, attempt: &Attempt, verdict: &Verdict) {
        self.workspace.change(|project| {
            let kept = |it: &bindery::exercise::Progress| it.response(step)?.attempt.clone();
            let before = kept(&project.progress);
            project.progress.record(step, attempt.clone(), verdict);
            if kept(&project.progress) != before {
                project.plots.retain(|plot| plot.title != step);
            }
        });
        let can_run = verdict.outcome != bindery::exercise::Outcome::CannotRun;
        if can_run && untrack(|| self.plotted_attempt()).as_ref() != Some(attempt) {
            self.runner.rerun_for_slider();
        }
    }
}
