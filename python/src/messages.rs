//! Catches the diagnostics that the command would print, for `bindery.errors` to raise or show.

use std::cell::RefCell;
use std::rc::Rc;

use bindery::diagnostic::{Diagnostic, Severity};
use bindery::source::SourceFile;
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::report;
use pyo3::prelude::*;

use crate::wording::with_keywords;

/// A diagnostic with its place looked up. In Python it has the fields of `bindery.Message`.
#[derive(IntoPyObject)]
pub struct Message {
    severity: &'static str,
    message: String,
    hint: Option<String>,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    text: String,
}

impl Message {
    fn new(diagnostic: &Diagnostic, files: &[SourceFile]) -> Self {
        let mut diagnostic = diagnostic.clone();
        diagnostic.message = with_keywords(&diagnostic.message);
        diagnostic.hint = diagnostic.hint.as_deref().map(with_keywords);
        let place = diagnostic.span.and_then(|span| {
            let file = files.get(span.file as usize)?;
            Some((file.name.clone(), file.line_and_column(span.start)))
        });
        let (file, position) = place.unzip();
        let (line, column) = position.unzip();
        let severity = match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning | Severity::Unused => "warning",
            Severity::Note => "note",
        };
        let (message, hint) = (diagnostic.message.clone(), diagnostic.hint.clone());
        let text = report::render(&diagnostic, files, false);
        Self { severity, message, hint, file, line, column, text }
    }
}

/// The result of some work, unless it failed, and all that it had to say.
pub struct Reported<T> {
    value: Option<T>,
    messages: Vec<Message>,
}

/// Does some work, and keeps its diagnostics.
pub fn collect<T>(work: impl FnOnce() -> Outcome<T>) -> Reported<T> {
    let messages = Rc::new(RefCell::new(Vec::new()));
    let shared = Rc::clone(&messages);
    let value = report::redirect(
        move |diagnostic, files| shared.borrow_mut().push(Message::new(diagnostic, files)),
        || work().map_err(Failure::exit).ok(),
    );
    Reported { value, messages: messages.take() }
}

/// A result that is worth having even if the work failed, and whether it did.
pub struct Partial<T>(T, bool);

impl<T> Partial<T> {
    /// It must be called within [`collect`], which then gets the message of a failure.
    pub fn new(value: T, outcome: Outcome) -> Self {
        Self(value, outcome.map_err(Failure::exit).is_err())
    }
}

/// The messages of work that failed and still has a result. Python raises `RunError` with both.
pub type RunFailure = Option<Vec<Message>>;

impl<T> Reported<T> {
    /// Shows the warnings and notes, and raises `ModelError` if the work failed.
    pub fn deliver(self, py: Python<'_>) -> PyResult<T> {
        let call =
            |name: &str, messages| py.import("bindery.errors")?.call_method1(name, (messages,));
        match self.value {
            Some(value) if self.messages.is_empty() => Ok(value),
            Some(value) => call("show", self.messages).map(|_| value),
            None => Err(PyErr::from_value(call("model_error", self.messages)?)),
        }
    }
}

impl<T> Reported<Partial<T>> {
    /// Like [`Reported::deliver`], but leaves a failure that has a result to the caller.
    pub fn deliver_partial(self, py: Python<'_>) -> PyResult<(T, RunFailure)> {
        match self.value {
            Some(Partial(value, true)) => Ok((value, Some(self.messages))),
            _ => self.deliver(py).map(|Partial(value, _)| (value, None)),
        }
    }
}
