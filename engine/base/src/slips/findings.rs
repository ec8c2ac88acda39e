//! Collects the slips of each line, and turns them into errors of the original text.

use super::Slip;
use crate::diagnostic::{Diagnostic, Fix};
use crate::diagnostic_list::DiagnosticList;
use crate::editor_help::on_one_line;
use crate::revision::{Revision, touch};
use crate::source::{Edit, SourceFile, Span, apply_edits};

/// A line with more slips than this is not in the language at all.
const MAX_SLIPS_IN_A_LINE: usize = 16;

/// The most slips that one message names.
const MAX_NAMED: usize = 3;

/// The slips that have been found. All spans are of the original text.
pub(super) struct Findings<'a> {
    files: &'a [SourceFile],
    /// The syntax errors before any correction.
    syntax_errors: Vec<Diagnostic>,
    lines: Vec<FaultyLine>,
}

/// A line with slips, or several lines if one slip runs over them.
struct FaultyLine {
    span: Span,
    /// The error that led to the first slip.
    cause: Diagnostic,
    /// The slips that are sure, up to the first that is not.
    sure: Vec<Diagnostic>,
    unsure: Vec<Diagnostic>,
    /// The corrections so far, kept from the moment at which a slip is not sure.
    sure_edits: Option<Vec<Edit>>,
    count: usize,
}

impl<'a> Findings<'a> {
    pub fn new(files: &'a [SourceFile], diagnostics: &[Diagnostic]) -> Self {
        let syntax_errors = diagnostics.iter().filter(|it| is_syntax_error(it)).cloned().collect();
        Self { files, syntax_errors, lines: Vec::new() }
    }

    /// Records that these `lines` of the revision are about to be corrected, by the slip or else by
    /// the error's own fix. It refuses if they have been corrected too often.
    pub fn add(
        &mut self,
        revision: &Revision,
        lines: Span,
        cause: &Diagnostic,
        slip: Option<&Slip>,
    ) -> bool {
        let span = whole_lines(self.files, revision.original_span(lines));
        let cause = revision.original_diagnostic(cause.clone());
        let touching: Vec<usize> =
            (0..self.lines.len()).filter(|&at| touch(self.lines[at].span, span)).collect();
        let index = touching.first().copied().unwrap_or(self.lines.len());
        if touching.is_empty() {
            let (cause, sure, unsure) = (cause.clone(), Vec::new(), Vec::new());
            self.lines.push(FaultyLine { span, cause, sure, unsure, sure_edits: None, count: 0 });
        }
        for &other in touching.iter().skip(1).rev() {
            let other = self.lines.remove(other);
            self.lines[index].join(other, revision);
        }
        let line = &mut self.lines[index];
        if line.count >= MAX_SLIPS_IN_A_LINE {
            return false;
        }
        (line.span, line.count) = (line.span.to(span), line.count + 1);
        let error = slip.map(|slip| revision.original_diagnostic(slip.to_error(&cause)));
        if slip.is_some_and(|slip| slip.advice.is_some()) {
            line.sure_edits = Some(line.edits(revision));
            line.unsure.extend(error);
        } else if line.sure_edits.is_none() {
            line.sure.push(error.unwrap_or(cause));
        }
        true
    }

    /// The errors for the slips, together with what is still wrong with the revision.
    pub fn into_diagnostics(self, revision: &Revision, rest: Vec<Diagnostic>) -> Vec<Diagnostic> {
        if self.lines.is_empty() {
            return rest;
        }
        let mut all: Vec<_> = rest.into_iter().map(|it| revision.original_diagnostic(it)).collect();
        let mut slips = Vec::new();
        for line in self.lines {
            let is_here = |it: &Diagnostic| it.span.is_some_and(|span| touch(span, line.span));
            let is_cause =
                |it: &Diagnostic| (it.span, &it.message) == (line.cause.span, &line.cause.message);
            let is_misread =
                all.iter().any(|it| is_syntax_error(it) && (is_here(it) || is_cause(it)));
            all.retain(|it| !is_here(it) || (it.is_error() && !is_misread));
            if is_misread {
                let mut own: Vec<_> =
                    self.syntax_errors.iter().filter(|it| is_here(it)).cloned().collect();
                all.retain(|it| !is_cause(it));
                if own.is_empty() || !is_here(&line.cause) {
                    own.push(line.cause.clone());
                }
                own.iter_mut().for_each(Diagnostic::mark_as_guess);
                slips.extend(own);
            } else {
                // Further fixes could undo that of the slips, or rest on one reading of them.
                all.iter_mut().filter(|it| is_here(it)).for_each(Diagnostic::mark_as_guess);
                slips.extend(line.sure_error(self.files, revision));
                slips.extend(line.unsure);
            }
        }
        all.extend(slips);
        all.sort_by_key(|diagnostic| diagnostic.span);
        all.dedup();
        let mut limited = DiagnosticList::default();
        limited.extend(all);
        keep_kind_of_failure(&mut limited, !self.syntax_errors.is_empty());
        limited.into()
    }
}

impl FaultyLine {
    fn join(&mut self, other: Self, revision: &Revision) {
        if self.sure_edits.is_some() || other.sure_edits.is_some() {
            self.sure_edits = Some([self.edits(revision), other.edits(revision)].concat());
        }
        (self.span, self.count) = (self.span.to(other.span), self.count + other.count);
        self.sure.extend(other.sure);
        self.unsure.extend(other.unsure);
    }

    /// The corrections that are sure.
    fn edits(&self, revision: &Revision) -> Vec<Edit> {
        let all = || revision.edits().filter(|edit| touch(edit.span, self.span)).collect();
        self.sure_edits.clone().unwrap_or_else(all)
    }

    /// One error for all the slips that are sure.
    fn sure_error(&self, files: &[SourceFile], revision: &Revision) -> Option<Diagnostic> {
        let (mut error, edits) = (self.sure.first()?.clone(), self.edits(revision));
        if let Some(fix) = error.fix.as_mut().filter(|_| self.sure.len() == 1) {
            fix.edits = edits;
            return Some(error);
        }
        let mut messages: Vec<&str> = Vec::new();
        for slip in &self.sure {
            if messages.len() < MAX_NAMED && !messages.contains(&&*slip.message) {
                messages.push(&slip.message);
            }
        }
        error.message = messages.join("; ");
        error.is_syntax = self.sure.iter().any(|slip| slip.is_syntax);
        error.hint = Some(format!("write `{}`", corrected_text(files, self.span, &edits)));
        error.fix = Some(Fix { title: title(files, &edits), edits });
        Some(error)
    }
}

fn is_syntax_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.is_error() && diagnostic.is_syntax
}

/// The exit status tells a syntax error from others, and is decided by the original text.
fn keep_kind_of_failure(diagnostics: &mut [Diagnostic], is_syntax: bool) {
    if !is_syntax {
        diagnostics.iter_mut().for_each(|diagnostic| diagnostic.is_syntax = false);
    } else if !diagnostics.iter().any(is_syntax_error)
        && let Some(first) = diagnostics.iter_mut().find(|it| it.is_error())
    {
        first.is_syntax = true;
    }
}

/// The lines that a span lies in, without the last line end.
pub(super) fn whole_lines(files: &[SourceFile], span: Span) -> Span {
    let text = &files[span.file as usize].text;
    let [start, end] = [span.start, span.end].map(|it| text.floor_char_boundary(it as usize));
    let start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    Span::new(span.file, start..text[end..].find('\n').map_or(text.len(), |length| end + length))
}

/// The lines after the edits. Of a long text, only the part from the first edit on is given.
fn corrected_text(files: &[SourceFile], lines: Span, edits: &[Edit]) -> String {
    const MAX_BYTES: usize = 160;
    const BYTES_BEFORE_EDIT: usize = 40;
    let moved = |edit: &Edit| {
        let [start, end] =
            [edit.span.start, edit.span.end].map(|it| it.saturating_sub(lines.start));
        Edit { span: Span { start, end, ..edit.span }, text: edit.text.clone() }
    };
    let edits: Vec<Edit> = edits.iter().map(moved).collect();
    let text = apply_edits(lines.text(files), &edits);
    if text.len() <= MAX_BYTES {
        return on_one_line(&text);
    }
    let first = edits.first().map_or(0, |edit| edit.span.start as usize);
    let start = text.floor_char_boundary(first.saturating_sub(BYTES_BEFORE_EDIT));
    let end = text.floor_char_boundary(start + MAX_BYTES);
    let dots = |is_cut: bool| if is_cut { "..." } else { "" };
    [dots(start > 0), &on_one_line(&text[start..end]), dots(end < text.len())].concat()
}

fn title(files: &[SourceFile], edits: &[Edit]) -> String {
    const MAX_BYTES: usize = 20;
    if let [Edit { span, text }] = edits {
        match (on_one_line(span.text(files)), on_one_line(text)) {
            (old, new) if old.len().max(new.len()) > MAX_BYTES || old == new => {}
            (old, new) if new.is_empty() => return format!("Remove {old}"),
            (old, new) if old.is_empty() => return format!("Add {new}"),
            (_, new) => return format!("Change to {new}"),
        }
    }
    "Rewrite the line".into()
}
