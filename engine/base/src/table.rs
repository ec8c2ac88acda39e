//! Text as a cell of a CSV or TSV file, written so that no spreadsheet runs it as a formula.
//!
//! A spreadsheet takes a cell for a formula if it starts with `=`, `+`, `-` or `@`. An apostrophe
//! in front makes it text. A cell can also start in the middle of our text, wherever a spreadsheet
//! splits the line in a place that we did not mean, so those places get an apostrophe too.

use std::borrow::Cow;

/// Whether a spreadsheet could take a cell with this text for a formula. Leading blanks and control
/// characters are ignored, because some spreadsheets drop them.
pub fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches(is_blank).starts_with(['=', '+', '-', '@'])
}

/// Text as one cell that no spreadsheet takes for a formula, in quotes only where it needs them.
///
/// Control characters become spaces. An apostrophe is put before `=`, `+`, `-` or `@` at the start
/// of the text or after a semicolon.
pub fn text_cell(text: &str) -> Cow<'_, str> {
    let is_special = |character: char| character.is_control() || "\",;#".contains(character);
    if looks_like_formula(text) || text.contains(is_special) {
        Cow::Owned(quoted_cell(text))
    } else {
        Cow::Borrowed(text)
    }
}

/// Like [`text_cell`], but always in quotes.
pub fn quoted_cell(text: &str) -> String {
    let apostrophe = if looks_like_formula(text) { "'" } else { "" };
    let one_line = text.replace(char::is_control, " ");
    // Where the comma is the decimal mark, spreadsheets split lines at semicolons. Our quotes are
    // then in the middle of a cell, where they have no effect.
    in_quotes(&format!("{apostrophe}{}", guard_after(&one_line, &[';'])))
}

/// For a layout whose quotes a spreadsheet ignores: the text with an apostrophe after each comma,
/// semicolon, tab or line break that is followed by a formula.
///
/// The start of the text is left alone. The layout must put something before it, such as a quote.
pub fn guard_after_separators(text: &str) -> Cow<'_, str> {
    guard_after(text, &[',', ';', '\t', '\n', '\r'])
}

/// The text in double quotes, with each double quote inside it written twice.
pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn guard_after<'a>(text: &'a str, separators: &[char]) -> Cow<'a, str> {
    if !text.contains(separators) {
        return Cow::Borrowed(text);
    }
    let mut guarded = String::with_capacity(text.len());
    for (index, piece) in text.split_inclusive(separators).enumerate() {
        // A spreadsheet removes the quotes at the start of a cell, so they hide no formula.
        let is_skipped = |character: char| character == '"' || is_blank(character);
        if index > 0 && looks_like_formula(piece.trim_start_matches(is_skipped)) {
            guarded.push('\'');
        }
        guarded.push_str(piece);
    }
    Cow::Owned(guarded)
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_text_is_quoted_only_where_it_must_be() {
        assert_eq!(text_cell("A-B+"), "A-B+");
        assert_eq!(text_cell("a,\"b\""), "\"a,\"\"b\"\"\"");
        assert_eq!(text_cell("P(1,-2)"), "\"P(1,-2)\"");
        assert_eq!(quoted_cell("two\nlines"), "\"two lines\"");
    }

    #[test]
    fn a_formula_gets_an_apostrophe_even_after_blanks() {
        assert_eq!(text_cell("=1+1"), "\"'=1+1\"");
        assert_eq!(text_cell("\u{a0} -1"), "\"'\u{a0} -1\"");
        assert_eq!(text_cell("\u{1}@A1"), "\"' @A1\"");
    }

    #[test]
    fn a_formula_after_a_separator_gets_an_apostrophe() {
        assert_eq!(text_cell("x;=2+2;y"), "\"x;'=2+2;y\"");
        assert_eq!(text_cell("x;\t\"+2"), "\"x;' \"\"+2\"");
        assert_eq!(guard_after_separators("-x,=2+2; @y\n+z, A()"), "-x,'=2+2;' @y\n'+z, A()");
    }
}
