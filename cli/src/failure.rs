//! Why a command ends badly, and its exit status.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use bindery::diagnostic::Diagnostic;
use bindery::source::SourceFile;

use crate::report;

pub type Outcome<T = ()> = Result<T, Failure>;

/// The statuses are KaSim's, and the shell's for a signal.
const WRONG_MODEL_OR_CALL: u8 = 2;
const SYNTAX_ERROR: u8 = 3;
const INTERRUPTED: u8 = 130;
const CLOSED_PIPE: u8 = 141;

pub struct Failure {
    status: u8,
    /// What is still to be said. It points into no file.
    message: Option<Diagnostic>,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(None, message).into()
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { message: self.message.map(|message| message.hint(hint)), ..self }
    }

    /// Ends with a status after the reason has been shown.
    pub fn silent(status: u8) -> Self {
        Self { status, message: None }
    }

    /// Shows diagnostics, among them an error, at their places in `files`.
    pub fn shown(diagnostics: &[Diagnostic], files: &[SourceFile]) -> Self {
        report::show(diagnostics, files);
        let is_syntax = diagnostics.iter().any(|found| found.is_error() && found.is_syntax);
        Self::silent(if is_syntax { SYNTAX_ERROR } else { WRONG_MODEL_OR_CALL })
    }

    pub fn interrupted() -> Self {
        Self::silent(INTERRUPTED)
    }

    pub fn reading(path: &Path, error: &io::Error) -> Self {
        Self::new(format!("cannot read {}: {error}", path.display()))
    }

    /// A reader that has had enough, such as `head`, is not worth a message.
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::silent(CLOSED_PIPE);
        }
        Self::new(format!("cannot write {}: {error}", path.display()))
    }

    /// For a failure that has to pass through the engine.
    pub fn into_message(self) -> Diagnostic {
        self.message.unwrap_or_else(|| Diagnostic::error(None, "the output was closed"))
    }

    pub fn exit(self) -> ExitCode {
        report::show(self.message.as_slice(), &[]);
        ExitCode::from(self.status)
    }
}

impl From<Diagnostic> for Failure {
    fn from(message: Diagnostic) -> Self {
        Self { status: WRONG_MODEL_OR_CALL, message: Some(message) }
    }
}
