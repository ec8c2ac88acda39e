//! Why a task of the page gave no result.

use bindery::diagnostic::Diagnostic;

/// The result of a task that can fail or be cancelled.
pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The result is not wanted any more. No message is shown.
    Cancelled,
    /// The model has this many errors, which the Problems pane lists already.
    ModelErrors(usize),
    /// Something that the person should be told.
    Error(Diagnostic),
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self::Error(Diagnostic::error(None, message))
    }

    /// The message and the hint on one line, unless the task was cancelled.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Cancelled => None,
            Self::ModelErrors(1) => Some("the model has an error; see Problems".to_owned()),
            Self::ModelErrors(count) => Some(format!("the model has {count} errors; see Problems")),
            Self::Error(error) => Some(error.with_hint()),
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

/// The message to show for an outcome, if it failed and was not cancelled.
pub fn error_text<T>(outcome: &Outcome<T>) -> Option<String> {
    outcome.as_ref().err()?.text()
}
