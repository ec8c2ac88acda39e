//! Checks a model so that a beginner's slips are named, and do not decide the file's dialect.

use bindery_base::diagnostic::{Diagnostic, Severity};
use bindery_base::language::CompileOptions;
use bindery_base::slips::explain;
use bindery_base::source::{SourceFile, Span};
use bindery_base::unnamed::Unnamed;

use super::{Checked, check, check_with};
use crate::syntax::Dialect;
use crate::syntax::slips::notation;

/// The end of the warning for a name that `%init:` uses without parentheses.
const IS_TOKEN_AND_AGENT: &str = "is a token here, and not the agent of that name";

/// Like [`check_with`], with slips in the place of the errors that they cause.
pub fn check_with_slips(
    files: &[SourceFile],
    options: &CompileOptions,
    numbers: &mut Unnamed,
) -> Checked {
    let mut checked = check_with(files, options, Some(numbers));
    let as_kappa4 = || CompileOptions { syntax: Some(4), ..options.clone() };
    if checked.has_errors() && options.syntax.is_none() && Dialect::only_lacks_bars(files) {
        checked = check(files, &as_kappa4());
    }
    // A Kappa 3 file that is read as Kappa 4 is to be converted, since its valid parts differ too.
    let is_kappa3 = |file: &SourceFile| Dialect::of_text(&file.text) == Some(Dialect::Kappa3);
    if checked.has_errors()
        && options.syntax == Some(4)
        && files.iter().any(is_kappa3)
        && !Dialect::only_lacks_bars(files)
    {
        return checked;
    }
    let dialects: Vec<Dialect> = checked.parsed.iter().map(|file| file.dialect).collect();
    let is_clash = |found: &Diagnostic| found.message.ends_with(IS_TOKEN_AND_AGENT);
    let had_clash = checked.diagnostics.iter().any(is_clash);
    let check_again = |files: &[SourceFile]| {
        let options = if dialects.contains(&Dialect::Kappa3) { options } else { &as_kappa4() };
        let mut diagnostics = check(files, options).diagnostics;
        // If a correction makes `A` an agent, the `A` of an `%init:` has to follow.
        for clash in diagnostics.iter_mut().filter(|found| is_clash(found) && !had_clash) {
            clash.severity = Severity::Error;
        }
        diagnostics
    };
    let found = std::mem::take(&mut checked.diagnostics);
    checked.diagnostics =
        explain(files, found, |file| notation(dialects[file as usize]), check_again);
    checked
}

/// The warning for a token that is not declared, and has the name of an agent.
pub(super) fn token_named_like_agent(name: &str, span: Span) -> Diagnostic {
    Diagnostic::warning(span, format!("`{name}` {IS_TOKEN_AND_AGENT}"))
        .hint(format!("write `{name}()` for the agent"))
        .fix("Add ()", span.after(), "()")
}

/// Turns the note that a file is Kappa 3 into a warning, if that is only for want of bars around a
/// pattern. Such a file is valid, so it keeps its meaning.
pub(super) fn warn_of_missing_bars(mut note: Diagnostic, files: &[SourceFile]) -> Diagnostic {
    let Some(fix) = &mut note.fix else { return note };
    let bars: Vec<Span> =
        fix.edits.iter().filter(|edit| edit.text == "|").map(|edit| edit.span).collect();
    let [opening, closing, ..] = bars[..] else { return note };
    if !Dialect::only_lacks_bars(files) {
        return note;
    }
    let pattern = opening.to(closing);
    let mut others = fix.edits.iter().filter(|edit| edit.text != "|");
    let write = format!("write `|{}|`", pattern.text(files));
    let hint = if others.all(|edit| edit.span.text(files) == edit.text) {
        fix.title = "Add the bars".into();
        write
    } else {
        format!(
            "{write}; without them the older syntax applies, in which a site with no bond is free and a rule needs no `.`"
        )
    };
    (note.severity, note.span) = (Severity::Warning, Some(pattern));
    note.message = "a pattern is counted between bars".into();
    note.hint(hint)
}
