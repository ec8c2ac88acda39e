//! Checks the outline of a document: its level, its packages and its lists.

use bindery_base::diagnostic::{Diagnostic, Fix};
use bindery_base::source::{Edit, Span};

use crate::syntax::{Element, child, children, has_math, name, required, span, unsupported};

/// The lists of a model, each with the elements that are understood in it.
const LISTS: [(&str, &[&str]); 12] = [
    ("listOfFunctionDefinitions", &["functionDefinition"]),
    ("listOfUnitDefinitions", &["unitDefinition"]),
    ("listOfCompartmentTypes", &["compartmentType"]),
    ("listOfSpeciesTypes", &["speciesType"]),
    ("listOfCompartments", &["compartment"]),
    ("listOfSpecies", &["species"]),
    ("listOfParameters", &["parameter"]),
    ("listOfInitialAssignments", &["initialAssignment"]),
    ("listOfRules", &["assignmentRule", "rateRule"]),
    ("listOfConstraints", &["constraint"]),
    ("listOfReactions", &["reaction"]),
    ("listOfEvents", &["event"]),
];

/// The elements that are ignored if they have no formula.
const WITH_FORMULAS: [&str; 10] = [
    "initialAssignment",
    "assignmentRule",
    "rateRule",
    "constraint",
    "kineticLaw",
    "stoichiometryMath",
    "trigger",
    "delay",
    "priority",
    "eventAssignment",
];

/// The `model` element. What there is to say about the packages is added to `diagnostics`.
pub(crate) fn model_of<'a>(
    root: Element<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Element<'a>, Diagnostic> {
    if name(root) != "sbml" {
        let message = format!("this is `{}` and not SBML", name(root));
        return Err(Diagnostic::error(span(root), message)
            .hint("the root element of an SBML file is `sbml`"));
    }
    let level = required(root, "level")?;
    if !matches!(level, "2" | "3") {
        return Err(Diagnostic::error(span(root), format!("SBML Level {level} is not supported"))
            .hint("convert the file to Level 2 or 3"));
    }
    let model = child(root, "model").ok_or_else(|| {
        Diagnostic::error(span(root), "this SBML file holds no model").hint("add a `model` element")
    })?;
    for attribute in root.attributes().filter(|attribute| attribute.name() == "required") {
        let is_optional = matches!(attribute.value().trim(), "false" | "0");
        diagnostics.extend(attribute.namespace().and_then(|url| package(model, url, is_optional)));
    }
    Ok(model)
}

/// An error or a note about the package with this namespace, if the model uses it.
fn package(model: Element<'_>, url: &str, is_optional: bool) -> Option<Diagnostic> {
    let package = url.rsplit('/').nth(1).unwrap_or("?");
    let is_in_package = |element: &Element<'_>| {
        element.tag_name().namespace() == Some(url)
            || element.attributes().any(|attribute| attribute.namespace() == Some(url))
    };
    // Ports only offer a model's parts to other models.
    let is_port =
        |it: &Element<'_>| package == "comp" && matches!(name(*it), "listOfPorts" | "port");
    let first_use = model.descendants().filter(is_in_package).find(|it| !is_port(it))?;
    let what = format!("the SBML package `{package}`");
    Some(if is_optional && package != "comp" {
        Diagnostic::note(span(first_use), format!("{what} is not read"))
            .hint("the file says that it does not bear on the mathematics")
    } else {
        unsupported(first_use, &what)
    })
}

/// An error for each list, and each item of a list, that is not understood.
pub(super) fn unknown_elements(model: Element<'_>) -> Vec<Diagnostic> {
    let unknown = children(model).flat_map(|list| {
        match LISTS.iter().find(|(known, _)| *known == name(list)) {
            Some((_, items)) => children(list).filter(|it| !items.contains(&name(*it))).collect(),
            None => vec![list],
        }
    });
    let refuse = |it| unsupported(it, &format!("the SBML element `{}`", name(it)));
    unknown.map(|it| wrong_case(it).unwrap_or_else(|| refuse(it))).collect()
}

/// The error for an element whose name is right but for its case. The fix renames both its tags.
fn wrong_case(element: Element<'_>) -> Option<Diagnostic> {
    let (wrong, range) = (name(element), element.range());
    let mut known = LISTS.iter().flat_map(|(list, items)| items.iter().chain([list]));
    let right = known.find(|it| it.eq_ignore_ascii_case(wrong)).filter(|it| **it != wrong)?;
    let source = &element.document().input_text()[range.clone()];
    let closing = source.rfind(wrong).filter(|_| !source.ends_with("/>"));
    let rename = |at: usize| Edit {
        span: Span::new(0, range.start + at..range.start + at + wrong.len()),
        text: (*right).into(),
    };
    let mut error = Diagnostic::error(span(element), format!("`{right}` is not written `{wrong}`"));
    let edits = source.find(wrong).into_iter().chain(closing).map(rename).collect();
    error.fix = Some(Fix { title: format!("Change to {right}"), edits });
    Some(error.hint(format!("write `<{right}>`")))
}

/// A warning for each truth value such as `True`, which is not `true` and so is read as false.
pub(super) fn misread_flags(model: Element<'_>) -> impl Iterator<Item = Diagnostic> {
    const FLAGS: [&str; 3] = ["constant", "boundaryCondition", "hasOnlySubstanceUnits"];
    let attributes = model.descendants().flat_map(|element| element.attributes());
    attributes.filter(|it| FLAGS.contains(&it.name())).filter_map(|attribute| {
        let (value, span) = (attribute.value().trim(), Span::new(0, attribute.range_value()));
        let means_true =
            value != "true" && ["true", "yes"].iter().any(|it| it.eq_ignore_ascii_case(value));
        means_true.then(|| {
            Diagnostic::warning(span, format!("`{value}` is read as false"))
                .hint("write `true`")
                .fix("Change to true", span, "true")
        })
    })
}

/// A warning for each element that is ignored because it has no formula.
pub(super) fn empty_formulas(model: Element<'_>) -> impl Iterator<Item = Diagnostic> {
    let empty = model.descendants().filter(move |it| {
        it.tag_name().namespace() == model.tag_name().namespace()
            && WITH_FORMULAS.contains(&name(*it))
            && !has_math(it)
    });
    empty.map(|element| {
        let outcome = match name(element) {
            "kineticLaw" => "its reaction does not happen",
            "trigger" => "its event does not happen",
            _ => "it has no effect",
        };
        let message = format!("this `{}` has no formula, so {outcome}", name(element));
        Diagnostic::warning(span(element), message).hint("add a `math` element")
    })
}
