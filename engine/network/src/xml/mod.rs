//! Parses and colours XML, for the languages whose files are XML.

mod highlight;

use std::borrow::Cow;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use roxmltree::Document;

pub use highlight::highlight;

/// The deepest nesting of elements, which also holds once functions and rules are substituted.
pub const MAX_DEPTH: usize = 400;

/// Makes a text ready for [`parse`].
///
/// It refuses nesting that would overflow the parser's stack. XML allows a declaration only at the
/// very start, so one that follows blank lines, as after pasting, is replaced by spaces.
pub fn prepare(text: &str) -> Result<Cow<'_, str>, Diagnostic> {
    let (mut depth, mut at) = (0usize, 0);
    while let Some(start) = text[at..].find('<').map(|found| at + found) {
        at = start + tag_length(&text[start..]);
        let tag = &text[start..at];
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with("<!") && !tag.starts_with("<?") && !tag.ends_with("/>") {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(too_deep(Span::new(0, start..at)));
        }
    }
    let rest = text.trim_start();
    if rest.len() == text.len() || !rest.starts_with("<?xml") {
        return Ok(Cow::Borrowed(text));
    }
    let end = text.len() - rest.len() + tag_length(rest);
    Ok(Cow::Owned(" ".repeat(end) + &text[end..]))
}

/// The length of the tag, comment or the like that the text starts with.
pub fn tag_length(text: &str) -> usize {
    for (start, end) in [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")] {
        if let Some(rest) = text.strip_prefix(start) {
            return rest.find(end).map_or(text.len(), |at| start.len() + at + end.len());
        }
    }
    let mut quote = None;
    let end = text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    });
    end.map_or(text.len(), |end| end + 1)
}

/// The error for nesting past [`MAX_DEPTH`].
pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this is nested more deeply than the limit of {MAX_DEPTH}"))
        .hint("look for a function that calls itself")
}

/// Parses a text that has passed [`prepare`]. The span of an error is in file 0.
pub fn parse(text: &str) -> Result<Document<'_>, Diagnostic> {
    Document::parse(text).map_err(|error| {
        let (row, column) = (error.pos().row as usize, error.pos().col as usize);
        let line: usize =
            text.split_inclusive('\n').take(row.saturating_sub(1)).map(str::len).sum();
        let before: usize =
            text[line..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum();
        let (start, reason) = (line + before, error.to_string());
        let reason = reason.strip_suffix(&format!(" at {}", error.pos())).unwrap_or(&reason);
        let span = Span::new(0, start..text.ceil_char_boundary(start + 1));
        Diagnostic::syntax(span, format!("this is not well-formed XML: {reason}"))
            .hint("check that the file is complete, and that every tag and quotation is closed")
    })
}
