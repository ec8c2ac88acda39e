//! Explains errors as a beginner's slips, and says what to write instead.
//!
//! A slip is text whose meaning a person can see but the language does not allow, such as `+`
//! between agents, `0,01` or a final `;`. The parsers know nothing of slips. Once a text has been
//! refused, [`explain`] looks for a slip at each error, corrects it in a copy and checks the copy
//! again, until it finds no more. So a slip causes no further errors, and no valid text can be
//! refused or change its meaning.
//!
//! The slips of one line make one error, whose hint is the corrected line. If the corrected line
//! still cannot be parsed, the line was misread and keeps the parser's own error.

mod chemistry;
mod comments;
mod doubts;
mod findings;
mod formulas;
mod line;
mod numbers;
mod rewrite;
mod units;
mod words;

use std::collections::BTreeMap;

pub use chemistry::{Direction, Side, Term};
use findings::{Findings, whole_lines};
pub use line::Line;
pub use numbers::explain_number;
pub use rewrite::{Rewrite, rewrite};
use words::Text;
pub use words::{Kind, Word};

use crate::diagnostic::Diagnostic;
use crate::diagnostic_list::has_errors;
use crate::language::Compiled;
use crate::revision::{Revision, touch};
use crate::source::{Edit, SourceFile, Span};

/// The errors of a larger model are left as they are, since it would be slow to check it again.
const MAX_BYTES: usize = 2 << 20;

/// How often a text is checked again, and how many bytes that may come to.
const MAX_ROUNDS: usize = 100;
const MAX_CHECKED_BYTES: usize = 8 << 20;

/// What the search for slips needs to know of a language.
pub struct Notation {
    /// The name that messages use.
    pub name: &'static str,
    /// What starts a comment that runs to the end of its line. Fixes write the first.
    pub line_comments: &'static [&'static str],
    /// What opens and what closes a longer comment. Fixes write the first.
    pub block_comments: &'static [(&'static str, &'static str)],
    /// Whether a longer comment can hold another.
    pub comments_nest: bool,
    /// What a name can hold besides letters, digits and `_`.
    pub name_marks: &'static str,
    /// The words that have a meaning of their own.
    pub keywords: &'static [&'static str],
    /// Whether the name at an index of a line is used as an agent, a species or a process.
    pub is_species: fn(&Line, usize) -> bool,
    /// The first slip of a line that has an error.
    pub find: fn(&Line) -> Option<Slip>,
}

/// A slip that has been recognised.
pub struct Slip {
    span: Span,
    message: String,
    /// The correction. With `advice` it only lets the rest of the text be checked.
    edits: Vec<Edit>,
    /// The hint, if it is not sure what was meant.
    advice: Option<String>,
}

impl Slip {
    /// A slip at `span` that these edits are sure to correct.
    pub fn new(span: Span, message: impl Into<String>, edits: Vec<Edit>) -> Self {
        Self { span, message: message.into(), edits, advice: None }
    }

    /// Gives the slip this hint and no fix. Its edits, if any, are one of its possible readings.
    pub fn unsure(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }

    fn to_error(&self, cause: &Diagnostic) -> Diagnostic {
        let mut error = Diagnostic::error(self.span, &self.message);
        (error.is_syntax, error.hint) = (cause.is_syntax, self.advice.clone());
        error
    }
}

/// What `compile` gives for the files of a language with one notation, after [`explain`].
pub fn compile(
    files: &[SourceFile],
    notation: &'static Notation,
    compile: impl Fn(&[SourceFile]) -> Compiled,
) -> Compiled {
    let Compiled { model, diagnostics } = compile(files);
    let check = |files: &[SourceFile]| compile(files).diagnostics;
    Compiled { model, diagnostics: explain(files, diagnostics, |_| notation, check) }
}

/// Puts slips in the place of the errors that they cause, and warns of valid numbers that probably
/// mean something else. `diagnostics` is what `check` gives for `files`, and `notation` is that of
/// the file with an index.
pub fn explain(
    files: &[SourceFile],
    mut diagnostics: Vec<Diagnostic>,
    notation: impl Fn(u32) -> &'static Notation,
    check: impl Fn(&[SourceFile]) -> Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let bytes: usize = files.iter().map(|file| file.text.len()).sum();
    if bytes > MAX_BYTES {
        distrust_names(&mut diagnostics);
        return diagnostics;
    }
    if !has_errors(&diagnostics) {
        doubts::add_warnings(files, &notation, &mut diagnostics);
        return diagnostics;
    }
    let (mut revision, mut findings) = (Revision::new(files), Findings::new(files, &diagnostics));
    for rounds_left in (0..=MAX_ROUNDS.min(MAX_CHECKED_BYTES / bytes.max(1))).rev() {
        distrust_names(&mut diagnostics);
        let mut slips = find_slips(&revision.files, &diagnostics, &notation);
        for (index, slip) in &slips {
            if let Some(slip) = slip.as_ref().filter(|slip| slip.edits.is_empty()) {
                diagnostics[*index] = slip.to_error(&diagnostics[*index]);
            }
        }
        slips.retain(|(_, slip)| slip.as_ref().is_none_or(|slip| !slip.edits.is_empty()));
        // A statement that cannot be parsed makes others look wrong, so it is corrected first.
        if slips.iter().any(|(index, _)| diagnostics[*index].is_syntax) {
            slips.retain(|(index, _)| diagnostics[*index].is_syntax);
        }
        let (mut edits, mut edited_lines) = (Vec::new(), Vec::new());
        for (index, slip) in slips.iter().filter(|_| rounds_left > 0) {
            let cause = &diagnostics[*index];
            let own = cause.fix.as_ref().map(|fix| &fix.edits);
            let Some(new) = slip.as_ref().map(|slip| &slip.edits).or(own) else { continue };
            let Some(span) = new.iter().map(|it| it.span).reduce(Span::to) else { continue };
            let lines = whole_lines(&revision.files, span);
            if are_apart(new)
                && !edited_lines.iter().any(|&other| touch(other, lines))
                && findings.add(&revision, lines, cause, slip.as_ref())
            {
                edited_lines.push(lines);
                edits.extend_from_slice(new);
            }
        }
        if edits.is_empty() {
            break;
        }
        revision.apply(&edits);
        diagnostics = check(&revision.files);
    }
    doubts::add_warnings(&revision.files, &notation, &mut diagnostics);
    findings.into_diagnostics(&revision, diagnostics)
}

/// Whether no two edits overlap.
fn are_apart(edits: &[Edit]) -> bool {
    let mut spans: Vec<Span> = edits.iter().map(|edit| edit.span).collect();
    spans.sort();
    spans.is_sorted_by(|left, right| left.end <= right.start)
}

/// While a statement cannot be parsed, the names that it declares are missing. A fix that rests on
/// the known names is then only a guess.
fn distrust_names(diagnostics: &mut [Diagnostic]) {
    if diagnostics.iter().any(|it| it.is_error() && it.is_syntax) {
        diagnostics.iter_mut().filter(|it| !it.is_syntax).for_each(Diagnostic::mark_as_guess);
    }
}

/// The index of each error that has a slip, with that slip, or that has a sure fix of its own.
fn find_slips(
    files: &[SourceFile],
    diagnostics: &[Diagnostic],
    notation: &impl Fn(u32) -> &'static Notation,
) -> Vec<(usize, Option<Slip>)> {
    let mut texts = BTreeMap::new();
    let mut slips = Vec::new();
    for (index, error) in diagnostics.iter().enumerate().filter(|(_, it)| it.is_error()) {
        let Some(span) = error.span.filter(|it| (it.file as usize) < files.len()) else { continue };
        let read = || Text::new(span.file, &files[span.file as usize].text, notation(span.file));
        let text = &*texts.entry(span.file).or_insert_with(read);
        let find = |line: Line| line.is_short().then(|| (text.notation.find)(&line)).flatten();
        let slip = Line::of_error(text, error).and_then(|line| {
            // What is missing from one line is often noticed at the start of the next.
            find(line).or_else(|| line.previous().filter(|_| line.is_error_at(0)).and_then(find))
        });
        if slip.is_some() || error.sure_fix().is_some() {
            slips.push((index, slip));
        }
    }
    slips
}
