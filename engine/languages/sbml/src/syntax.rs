//! Finds elements and attributes in an SBML document.

use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::scanner::plain_name;
use bindery_base::slips::explain_number;
use bindery_base::source::Span;
use bindery_network::xml::tag_length;
pub(crate) use bindery_network::xml::{MAX_DEPTH, too_deep};
use roxmltree::Node;

/// An element of the document.
pub(crate) type Element<'a> = Node<'a, 'a>;

/// The name of an element, without its namespace.
pub(crate) fn name<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

/// The span of the opening tag.
pub(crate) fn span(element: Element<'_>) -> Span {
    let start = element.range().start;
    Span::new(0, start..start + tag_length(&element.document().input_text()[start..]))
}

/// The child elements, without notes, annotations and what belongs to other namespaces.
pub(crate) fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> + use<'a> {
    element.children().filter(move |child| {
        let is_ours = child.tag_name().namespace() == element.tag_name().namespace();
        child.is_element()
            && (is_ours || name(*child) == "math")
            && !matches!(name(*child), "notes" | "annotation")
    })
}

/// The first of [`children`] that has this name.
pub(crate) fn child<'a>(element: Element<'a>, wanted: &str) -> Option<Element<'a>> {
    children(element).find(|child| name(*child) == wanted)
}

/// The items of a `listOf...` child.
pub(crate) fn list<'a>(element: Element<'a>, wanted: &str) -> Vec<Element<'a>> {
    children(element).filter(|child| name(*child) == wanted).flat_map(children).collect()
}

/// What is inside the `math` child. Level 3 Version 2 allows an element to have nothing there.
pub(crate) fn math_of(element: Element<'_>) -> Option<Element<'_>> {
    children(child(element, "math")?).next()
}

/// Whether an element has a formula.
pub(crate) fn has_math(element: &Element<'_>) -> bool {
    math_of(*element).is_some()
}

/// The reactants of a reaction and then its products, each with whether it is a product.
pub(crate) fn terms(reaction: Element<'_>) -> impl Iterator<Item = (Element<'_>, bool)> {
    let sides = [("listOfReactants", false), ("listOfProducts", true)].into_iter();
    sides.flat_map(move |(side, is_product)| {
        list(reaction, side).into_iter().map(move |term| (term, is_product))
    })
}

/// Whether reactions leave a species as it is.
pub(crate) fn is_boundary(species: Element<'_>) -> bool {
    ["boundaryCondition", "constant"].iter().any(|it| flag(species, it) == Some(true))
}

/// The value of an attribute that must be there.
pub(crate) fn required<'a>(element: Element<'a>, attribute: &str) -> Result<&'a str, Diagnostic> {
    element.attribute(attribute).map(str::trim).ok_or_else(|| {
        Diagnostic::error(span(element), format!("this `{}` has no `{attribute}`", name(element)))
            .hint(format!("add `{attribute}=\"...\"`"))
    })
}

/// The value of a Boolean attribute, if it is there.
pub(crate) fn flag(element: Element<'_>, attribute: &str) -> Option<bool> {
    element.attribute(attribute).map(|value| matches!(value.trim(), "true" | "1"))
}

/// The value of a numeric attribute, if it is there.
pub(crate) fn number(element: Element<'_>, attribute: &str) -> Result<Option<f64>, Diagnostic> {
    element.attribute(attribute).map(|text| parse_number(element, text)).transpose()
}

/// Reads a number. An error points at the element.
pub(crate) fn parse_number(element: Element<'_>, text: &str) -> Result<f64, Diagnostic> {
    plain_name(text).trim().parse().map_err(|_| {
        let text = text.trim();
        let error = Diagnostic::error(span(element), format!("`{text}` is not a number"));
        explain_number(error.hint("write it like `0.25` or `1e-3`"), text, place_of(element, text))
    })
}

/// Where a text is written, if it is the value of one attribute or the content of the element.
fn place_of(element: Element<'_>, text: &str) -> Option<Span> {
    let source = element.document().input_text();
    let values = element.attributes().map(|attribute| attribute.range_value());
    let mut places = values.chain(element.children().filter(Node::is_text).map(|it| it.range()));
    let is_text =
        |range: &Range<usize>| source.get(range.clone()).is_some_and(|it| it.trim() == text);
    let first = places.find(is_text)?;
    places.find(is_text).is_none().then(|| Span::new(0, first))
}

/// The error for a feature of SBML that Bindery does not have.
pub(crate) fn unsupported(element: Element<'_>, what: &str) -> Diagnostic {
    Diagnostic::error(span(element), format!("{what} is not supported"))
        .hint("leaving it out could change the results, so rewrite the model without it")
}
