//! Parses the XML, and finds one's way in it.

use std::borrow::Cow;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::plain_name;
use bindery_base::source::Span;
use roxmltree::{Document, Node};

/// How deeply elements nest, also once functions and rules are pasted in.
pub(super) const MOST_DEPTH: usize = 400;

pub(super) type Element<'a> = Node<'a, 'a>;

/// Refuses what would overflow the parser's stack. Blanks out an XML declaration that blank
/// lines come before, as after pasting, because XML allows it only at the very start.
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
        if depth > MOST_DEPTH {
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
pub(super) fn tag_length(text: &str) -> usize {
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

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this is nested more deeply than the limit of {MOST_DEPTH}"))
        .hint("look for a function that calls itself")
}

/// The span of an error is in file 0.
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

pub(super) fn name<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

/// The span of the opening tag.
pub(super) fn span(element: Element<'_>) -> Span {
    let start = element.range().start;
    Span::new(0, start..start + tag_length(&element.document().input_text()[start..]))
}

/// The child elements, without notes, annotations and what belongs to other namespaces.
pub(super) fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> + use<'a> {
    element.children().filter(move |child| {
        let is_ours = child.tag_name().namespace() == element.tag_name().namespace();
        child.is_element()
            && (is_ours || name(*child) == "math")
            && !matches!(name(*child), "notes" | "annotation")
    })
}

pub(super) fn child<'a>(element: Element<'a>, wanted: &str) -> Option<Element<'a>> {
    children(element).find(|child| name(*child) == wanted)
}

/// The items of a `listOf...` child.
pub(super) fn list<'a>(element: Element<'a>, wanted: &str) -> Vec<Element<'a>> {
    children(element).filter(|child| name(*child) == wanted).flat_map(children).collect()
}

pub(super) fn required<'a>(element: Element<'a>, attribute: &str) -> Result<&'a str, Diagnostic> {
    element.attribute(attribute).map(str::trim).ok_or_else(|| {
        Diagnostic::error(span(element), format!("this `{}` has no `{attribute}`", name(element)))
            .hint(format!("add `{attribute}=\"...\"`"))
    })
}

pub(super) fn flag(element: Element<'_>, attribute: &str) -> Option<bool> {
    element.attribute(attribute).map(|value| matches!(value.trim(), "true" | "1"))
}

pub(super) fn number(element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
    element.attribute(attribute).map(|text| parse_number(element, text)).transpose()
}

pub(super) fn parse_number(element: Element<'_>, text: &str) -> Result<f64, Diagnostic> {
    plain_name(text).trim().parse().map_err(|_| {
        Diagnostic::error(span(element), format!("`{}` is not a number", text.trim()))
            .hint("write it like `0.25` or `1e-3`")
    })
}

pub(super) fn unsupported(element: Element<'_>, what: &str) -> Diagnostic {
    Diagnostic::error(span(element), format!("{what} is not supported"))
        .hint("leaving it out could change the results, so rewrite the model without it")
}
