//! Warns of valid text that looks like one number in another notation, and is read differently.

use super::Notation;
use super::line::Line;
use super::words::{Kind, Text};
use crate::diagnostic::Diagnostic;
use crate::diagnostic_list::MAX_ERRORS;
use crate::revision::touch;
use crate::source::SourceFile;

/// Adds the warnings for these files.
pub(super) fn add_warnings(
    files: &[SourceFile],
    notation: &impl Fn(u32) -> &'static Notation,
    diagnostics: &mut Vec<Diagnostic>,
) {
    for (file, index) in files.iter().zip(0..).filter(|(file, _)| may_have_any(&file.text)) {
        let text = Text::new(index, &file.text, notation(index));
        let lines = Line::all(&text).filter(Line::is_short);
        let warnings =
            lines.flat_map(|line| line.indices().filter_map(move |at| warning(&line, at)));
        let errors: Vec<_> =
            diagnostics.iter().filter(|it| it.is_error()).filter_map(|it| it.span).collect();
        let is_new = |warning: &Diagnostic| {
            !errors.iter().any(|&error| warning.span.is_some_and(|it| touch(it, error)))
        };
        diagnostics.extend(warnings.filter(is_new).take(MAX_ERRORS));
    }
}

/// A quick test that spares most texts from being split into words.
fn may_have_any(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_candidate = |at: usize| {
        matches!(
            bytes[at..],
            [_, b',', b'0'..=b'9', ..]
                | [_, b' ', b'0', b'0'..=b'9', ..]
                | [_, b'.', _, b'0', b'0', ..]
                | [b'1', b'0', b'-' | 0xe2, ..]
        )
    };
    let is_xml = text.trim_start().starts_with('<');
    !is_xml && (0..bytes.len()).any(|at| bytes[at].is_ascii_digit() && is_candidate(at))
}

fn warning(line: &Line, at: usize) -> Option<Diagnostic> {
    line.number(at)?;
    let has_leading_zero = |at| {
        line.has_kind(at, Kind::Number)
            && matches!(line.text(at).as_bytes(), [b'0', b'0'..=b'9', ..])
    };
    let (first, third) = (line.text(at), line.text(at + 2));
    let (end, reading, hint) = if line.is_decimal_comma(at)
        && (has_leading_zero(at + 2) || is_odd_in_list(line, at))
    {
        let hint = format!("write `{first}.{third}` for one number, or `{first}, {third}` for two");
        (at + 3, format!("two numbers, {first} and {third}"), hint)
    } else if has_leading_zero(at + 1) {
        let hint = format!("write `{first}{}` for one number", line.text(at + 1));
        (at + 2, "two numbers".to_owned(), hint)
    } else if is_thousands_of_amount(line, at) {
        let value = line.number(at)?;
        let hint = format!(
            "write `{}` if the point separates thousands, or else `{value}`",
            first.replace('.', "")
        );
        (at + 1, value.to_string(), hint)
    } else if line.after(at, "10-").is_some() && line.follows(at, "*") && line.is_attached(at + 2) {
        line.number(at + 2)?;
        let hint = format!("write `1e-{third}` for a power of ten, or put spaces around the `-`");
        (at + 3, format!("10 minus {third}"), hint)
    } else {
        return None;
    };
    let message = format!("`{}` is read as {reading}", line.source(at..end));
    Some(Diagnostic::warning(line.span(at..end), message).hint(hint))
}

/// Whether the comma after this number is unlikely to separate two items.
fn is_odd_in_list(line: &Line, at: usize) -> bool {
    let opening = line.opening_bracket(at);
    let is_spaced_comma = |other: usize| {
        line.is(other, ",")
            && !line.is_attached(other + 1)
            && line.opening_bracket(other) == opening
    };
    match opening {
        _ if line.text(at + 2) == "0" => false,
        Some(_) => line.indices().any(is_spaced_comma),
        // LBS's `sample 0,100` gives the two ends of a run.
        None => !line.follows(at, "sample duration") || line.text(at) != "0",
    }
}

/// Whether an initial amount is written like `1.000` or `12.500`.
fn is_thousands_of_amount(line: &Line, at: usize) -> bool {
    let is_grouped = line.text(at).split_once('.').is_some_and(|(whole, fraction)| {
        let leads = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        leads && fraction.len() == 3 && fraction.ends_with("00")
    });
    is_grouped && (2..=3).any(|distance| at >= distance && line.is(at - distance, "init"))
}
