//! The fixes of diagnostics, as code actions.

use std::collections::HashMap;

use bindery::diagnostic::Diagnostic;
use bindery::registry;
use bindery::source::Edit;
use lsp_types::{CodeAction, CodeActionKind, Range, WorkspaceEdit};

use crate::diagnostics::convert;
use crate::workspace::Model;

/// The kinds of action, as the protocol names them.
pub const KINDS: [&str; 2] = ["quickfix", "source.fixAll"];

/// The fixes for these lines of the open file. `only` names the kinds that are wanted, unless it is
/// empty.
pub fn actions(
    model: &Model,
    diagnostics: &[Diagnostic],
    lines: Range,
    only: &[String],
) -> Vec<CodeAction> {
    let is_in_lines = |found: &&Diagnostic| {
        let span = found.span.filter(|span| span.file == model.open_index());
        span.map(|span| model.open.range(span)).is_some_and(|range| {
            range.start.line <= lines.end.line && lines.start.line <= range.end.line
        })
    };
    let here: Vec<&Diagnostic> = diagnostics.iter().filter(is_in_lines).collect();
    let [wants_one, wants_all] = KINDS.map(|kind| {
        only.iter().any(|wanted| format!("{kind}.").starts_with(&format!("{wanted}.")))
    });
    let mut actions = Vec::new();
    if wants_one || only.is_empty() {
        actions.extend(here.iter().filter_map(|found| fix_one(model, found)));
    }
    if wants_all {
        actions.extend(fix_all(model, 1));
    } else if only.is_empty() && here.iter().any(|found| found.sure_fix().is_some()) {
        actions.extend(fix_all(model, 2));
    }
    actions
}

fn fix_one(model: &Model, found: &Diagnostic) -> Option<CodeAction> {
    let fix = found.fix.as_ref()?;
    Some(CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QuickFix),
        diagnostics: Some(vec![convert(model, found)]),
        is_preferred: Some(found.sure_fix().is_some()),
        edit: Some(workspace_edit(model, &fix.edits)),
        ..Default::default()
    })
}

/// Applies every sure fix of the open file, if that mends at least `least` errors. An editor may do
/// this on saving, so other files are left alone.
fn fix_all(model: &Model, least: usize) -> Option<CodeAction> {
    let (files, index) = (model.files(), model.open_index());
    let language = registry::for_file(files.first()?);
    let mut fixed = bindery::fixes::fix_all(language, &files, &Default::default());
    fixed.edits.retain(|edit| edit.span.file == index);
    fixed.errors.retain(|error| error.span.is_some_and(|span| span.file == index));
    (fixed.errors.len() >= least).then(|| CodeAction {
        title: "Apply every sure fix in this file".to_owned(),
        kind: Some(CodeActionKind::SourceFixAll),
        edit: Some(workspace_edit(model, &fixed.edits)),
        ..Default::default()
    })
}

fn workspace_edit(model: &Model, edits: &[Edit]) -> WorkspaceEdit {
    let mut changes: HashMap<_, Vec<_>> = HashMap::new();
    for Edit { span, text } in edits {
        if let Some(document) = model.document(*span) {
            changes.entry(document.uri.clone()).or_default().push(document.edit(*span, text));
        }
    }
    WorkspaceEdit { changes: Some(changes), ..Default::default() }
}
