//! The error of a command, and its exit status.

use std::io;
use std::path::Path;

use bindery::diagnostic::Diagnostic;
use bindery::source::SourceFile;

use crate::report;

/// The result of a command or of a part of one.
pub type Outcome<T = ()> = Result<T, Failure>;

/// The first two statuses are KaSim's. The others are the shell's for SIGINT and SIGPIPE.
const WRONG_MODEL_OR_CALL: u8 = 2;
const SYNTAX_ERROR: u8 = 3;
const INTERRUPTED: u8 = 130;
const CLOSED_PIPE: u8 = 141;

/// Why a command failed, with the status to exit with.
pub struct Failure {
    status: u8,
    /// The message to show on exit, unless one has been shown already. It has no place in a file.
    message: Option<Diagnostic>,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(None, message).into()
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { message: self.message.map(|message| message.hint(hint)), ..self }
    }

    /// A failure whose reason has already been shown.
    pub fn silent(status: u8) -> Self {
        Self { status, message: None }
    }

    /// Shows diagnostics at their places in `files`, and returns the failure for the error among
    /// them.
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

    /// A failure to write a file. A closed pipe, as after `| head`, gives no message.
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::silent(CLOSED_PIPE);
        }
        Self::new(format!("cannot write {}: {error}", path.display()))
    }

    /// The failure as a diagnostic, for a callback whose error is returned through the engine.
    pub fn into_message(self) -> Diagnostic {
        self.message.unwrap_or_else(|| Diagnostic::error(None, "the output was closed"))
    }

    /// Shows the message, and returns the exit status.
    pub fn exit(self) -> u8 {
        report::show(self.message.as_slice(), &[]);
        self.status
    }
}

impl From<Diagnostic> for Failure {
    fn from(message: Diagnostic) -> Self {
        Self { status: WRONG_MODEL_OR_CALL, message: Some(message) }
    }
}
