//! What goes into the check of a task, and what comes out.

use serde::{Deserialize, Serialize};

use crate::progress::Attempt;

/// A model to check against one task. Equal submissions get equal verdicts, on any computer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Submission {
    /// The whole text of the exercise.
    pub exercise: String,
    /// The [title](crate::Step::title) of the task's step.
    pub step: String,
    /// The student's model.
    pub attempt: Attempt,
}

impl Submission {
    /// A model for the step of this title, in the exercise of this text.
    pub fn new(exercise: &str, step: &str, attempt: Attempt) -> Self {
        Self { exercise: exercise.to_owned(), step: step.to_owned(), attempt }
    }
}

/// How a model did at a task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether it passed.
    pub outcome: Outcome,
    /// There is at least one. They are in the order of the task's conditions.
    pub findings: Vec<Finding>,
}

impl Verdict {
    /// Whether the model does what the task asks.
    pub fn has_passed(&self) -> bool {
        self.outcome == Outcome::Passed
    }
}

/// The short form of a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Outcome {
    /// The model does what the task asks.
    Passed,
    /// It behaves otherwise, or changes something that the task does not allow.
    Missed,
    /// It has an error, or a run failed or took too much work.
    CannotRun,
}

/// One thing that a check found. [`crate::Text::parse`] gives the styles of its two texts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it is as the task asks.
    pub is_met: bool,
    /// Sentences that say what was measured, and what is needed.
    pub message: String,
    /// Advice on what to try, or nothing. Only the first condition that is not met has any.
    pub hint: String,
}
