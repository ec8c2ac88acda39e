//! Turns the results of checks into the diagnostics that the editor shows for each file.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery::diagnostic::{Diagnostic, Severity};
use bindery::source::Span;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Message,
    PublishDiagnosticsParams,
};

use crate::checker::Checked;
use crate::document::Document;
use crate::workspace::Model;

/// What the editor shows, by URI.
#[derive(Default)]
pub struct Shown(BTreeMap<String, (Arc<Document>, Vec<lsp_types::Diagnostic>)>);

impl Shown {
    /// An open file shows the results of its own model. Another shows those of the first model
    /// that has it.
    fn of(results: &[Checked]) -> Self {
        let mut files = BTreeMap::new();
        for Checked { model, diagnostics } in results {
            for (document, index) in model.documents.iter().zip(0..) {
                let is_own = Arc::ptr_eq(document, &model.open);
                let is_here =
                    |found: &&Diagnostic| found.span.map_or(is_own, |it| it.file == index);
                let found = model.problems.iter().chain(diagnostics).filter(is_here);
                let found: Vec<_> = found.map(|found| convert(model, found)).collect();
                if is_own || (document.version.is_none() && !found.is_empty()) {
                    files.entry(document.uri.to_string()).or_insert((document.clone(), found));
                }
            }
        }
        Self(files)
    }

    /// Takes new results, and gives the messages that bring the editor up to date.
    pub fn update(&mut self, results: &[Checked]) -> Vec<PublishDiagnosticsParams> {
        let old = std::mem::replace(self, Self::of(results)).0;
        let message = |uri: &str, version, diagnostics: &[lsp_types::Diagnostic]| {
            PublishDiagnosticsParams { uri: uri.into(), version, diagnostics: diagnostics.to_vec() }
        };
        // These come first, since a file that has been opened may be here under another URI.
        let gone = old.keys().filter(|uri| !self.0.contains_key(*uri));
        let mut messages: Vec<_> = gone.map(|uri| message(uri, None, &[])).collect();
        for (uri, (document, found)) in &self.0 {
            if !old.get(uri).is_some_and(|it| Arc::ptr_eq(&it.0, document) && it.1 == *found) {
                messages.push(message(uri, document.version, found));
            }
        }
        messages
    }
}

/// A diagnostic in the protocol's form. One without a place is put at the start of the file.
pub fn convert(model: &Model, found: &Diagnostic) -> lsp_types::Diagnostic {
    let related = found.related.iter().filter_map(|(span, label): &(Span, String)| {
        let location = model.location(*span)?;
        Some(DiagnosticRelatedInformation { location, message: label.clone() })
    });
    let place = found.span.and_then(|span| model.location(span));
    lsp_types::Diagnostic {
        range: place.map(|location| location.range).unwrap_or_default(),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::Error,
            Severity::Warning => DiagnosticSeverity::Warning,
            Severity::Note => DiagnosticSeverity::Information,
            Severity::Unused => DiagnosticSeverity::Hint,
        }),
        source: Some("bindery".to_owned()),
        message: Message::String(found.with_hint()),
        tags: (found.severity == Severity::Unused).then(|| vec![DiagnosticTag::Unnecessary]),
        related_information: Some(related.collect::<Vec<_>>()).filter(|list| !list.is_empty()),
        ..Default::default()
    }
}
