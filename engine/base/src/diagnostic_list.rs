//! Collecting the diagnostics of a parser or a checker, and deciding whether there is a model.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::language::{Compiled, Model};

/// The most errors that a parser or a checker reports.
pub const MAX_ERRORS: usize = 200;

/// Diagnostics in the order of their reporting. Errors past [`MAX_ERRORS`] are dropped.
#[derive(Debug, Default)]
pub struct DiagnosticList {
    diagnostics: Vec<Diagnostic>,
    errors: usize,
}

impl DiagnosticList {
    /// Adds a diagnostic, unless it is an error and the list is full.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !(diagnostic.is_error() && self.is_full()) {
            self.errors += usize::from(diagnostic.is_error());
            self.diagnostics.push(diagnostic);
        }
    }

    /// Whether further errors would be dropped, so that it is no use to look for them.
    pub fn is_full(&self) -> bool {
        self.errors >= MAX_ERRORS
    }

    /// The diagnostics in the order of the text.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        self.diagnostics
    }
}

impl Extend<Diagnostic> for DiagnosticList {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl From<DiagnosticList> for Vec<Diagnostic> {
    fn from(list: DiagnosticList) -> Self {
        list.diagnostics
    }
}

impl Deref for DiagnosticList {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl DerefMut for DiagnosticList {
    fn deref_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.diagnostics
    }
}

/// Whether any diagnostic is an error.
pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

/// The result of compiling. The model is built only if no diagnostic is an error.
pub fn compiled<M: Model>(diagnostics: Vec<Diagnostic>, model: impl FnOnce() -> M) -> Compiled {
    let model = (!has_errors(&diagnostics)).then(|| Arc::new(model()) as Arc<dyn Model>);
    Compiled { model, diagnostics }
}
