//! Shows diagnostics on standard error, each with its place and its line of source.

use std::cell::RefCell;
use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use bindery::diagnostic::{Diagnostic, Severity};
use bindery::source::{SourceFile, Span};

/// If there are more diagnostics than this, the most severe are shown and the rest are counted.
const MAX_SHOWN: usize = 50;

/// A longer line of source is shortened to the part around the span.
const WIDTH: usize = 200;

static ALLOWS_COLOUR: AtomicBool = AtomicBool::new(true);

/// Takes a diagnostic, and the files that its spans point into.
type Receiver = Box<dyn FnMut(&Diagnostic, &[SourceFile])>;

thread_local! {
    static RECEIVER: RefCell<Option<Receiver>> = const { RefCell::new(None) };
}

/// Does some work, during which this thread's diagnostics go to `receiver` and not to standard error.
pub fn redirect<T>(
    receiver: impl FnMut(&Diagnostic, &[SourceFile]) + 'static,
    work: impl FnOnce() -> T,
) -> T {
    let outer = RECEIVER.replace(Some(Box::new(receiver)));
    let result = work();
    RECEIVER.set(outer);
    result
}

pub fn forbid_colour() {
    ALLOWS_COLOUR.store(false, Ordering::Relaxed);
}

/// Shows diagnostics whose spans point into `files`.
pub fn show(diagnostics: &[Diagnostic], files: &[SourceFile]) {
    let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
    if shown.len() > MAX_SHOWN {
        shown.sort_by_key(|diagnostic| std::cmp::Reverse(diagnostic.severity));
    }
    for diagnostic in shown.iter().take(MAX_SHOWN) {
        RECEIVER.with_borrow_mut(|receiver| match receiver {
            Some(receiver) => receiver(diagnostic, files),
            None => write_line(&render(diagnostic, files, has_colour())),
        });
    }
    if shown.len() > MAX_SHOWN {
        note(format!("{} more messages are not shown", shown.len() - MAX_SHOWN));
    }
}

pub fn note(message: impl Into<String>) {
    show(&[Diagnostic::note(None, message)], &[]);
}

pub fn warning(message: impl Into<String>) {
    show(&[Diagnostic::warning(None, message)], &[]);
}

/// Shows an error as a bare line, for a long list of them.
pub fn brief_error(message: String) {
    match RECEIVER.with_borrow(Option::is_some) {
        true => show(&[Diagnostic::error(None, message)], &[]),
        false => write_line(&message),
    }
}

pub fn write_line(line: &str) {
    write(&format!("{line}\n"));
}

/// Writes to standard error. A failure is ignored, since there is nowhere left to report it.
pub fn write(text: &str) {
    stderr().write_all(text.as_bytes()).ok();
}

fn has_colour() -> bool {
    ALLOWS_COLOUR.load(Ordering::Relaxed)
        && stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none()
}

/// A diagnostic as text, with its place and its line of source.
pub fn render(diagnostic: &Diagnostic, files: &[SourceFile], has_colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning | Severity::Unused => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let place = diagnostic.span.and_then(|span| snippet(span, None, files));
    let related = diagnostic.related.iter();
    let hint = diagnostic.hint.as_ref().map(|hint| Level::HELP.with_name("hint").message(hint));
    let group = Group::with_title(level.primary_title(&diagnostic.message))
        .elements(place)
        .elements(related.filter_map(|(span, label)| snippet(*span, Some(label), files)))
        .elements(hint);
    let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
    renderer.term_width(WIDTH).render(&[group])
}

/// The line on which a span starts. A span with a label is a related place.
fn snippet<'a>(
    span: Span,
    label: Option<&'a str>,
    files: &'a [SourceFile],
) -> Option<Snippet<'a, Annotation<'a>>> {
    let file = files.get(span.file as usize)?;
    let text = &file.text;
    let start = text.floor_char_boundary(span.start as usize);
    let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
    let end = text.floor_char_boundary(span.end as usize).clamp(start, line_end);
    let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
    let snippet = Snippet::source(&text[line_start..line_end])
        .path(&file.name)
        .line_start(file.line_and_column(span.start).0)
        .annotation(kind.span(start - line_start..end - line_start).label(label));
    Some(snippet)
}
