//! What a file says for people: its title, its notes, and the names and units of its quantities.

use std::collections::{BTreeMap, HashMap};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::OutlineEntry;
use bindery_base::editor_help::on_one_line;
use bindery_network::{Label, xml};

use crate::syntax::{Element, child, flag, list, name, span};
use crate::units::Symbols;

/// Notes are cut off after about this many bytes, and a name after this many characters.
const MAX_NOTE_BYTES: usize = 20_000;
const MAX_NAME_LENGTH: usize = 200;

/// The elements of XHTML that begin a paragraph, and those whose text is not shown.
const BLOCKS: [&str; 14] =
    ["p", "div", "br", "li", "tr", "dt", "dd", "pre", "h1", "h2", "h3", "h4", "h5", "h6"];
const HIDDEN: [&str; 3] = ["head", "script", "style"];

/// The name that an element has for people, if it has one.
fn given_name(element: Element<'_>) -> Option<String> {
    let start: String = element.attribute("name")?.chars().take(MAX_NAME_LENGTH).collect();
    Some(on_one_line(&start)).filter(|name| !name.is_empty())
}

pub(crate) fn title(model: Element<'_>) -> String {
    given_name(model).unwrap_or_default()
}

/// The paragraphs of the notes on the model and on the document, without their markup.
pub(crate) fn notes(model: Element<'_>) -> Vec<String> {
    let owners = [Some(model), model.parent_element()].into_iter().flatten();
    let mut text = String::new();
    for notes in owners.flat_map(|it| it.children()).filter(|it| name(*it) == "notes") {
        text.push('\0');
        append_text(notes, &mut text);
    }
    if text.len() > MAX_NOTE_BYTES {
        text.replace_range(text.floor_char_boundary(MAX_NOTE_BYTES).., " …");
    }
    text.split('\0').map(on_one_line).filter(|paragraph| !paragraph.is_empty()).collect()
}

/// Appends the text inside an element, with a null character between paragraphs. XML has none.
fn append_text(element: Element<'_>, text: &mut String) {
    for node in element.children().filter(|node| !HIDDEN.contains(&name(*node))) {
        let edge = match name(node) {
            "td" | "th" => " ",
            tag if BLOCKS.contains(&tag) => "\0",
            _ => "",
        };
        *text += edge;
        *text += node.text().filter(|_| node.is_text()).unwrap_or_default();
        append_text(node, text);
        *text += edge;
    }
}

/// The label of each species, parameter and compartment. Those that share a name keep their
/// identifiers beside it.
pub(crate) fn labels(model: Element<'_>) -> BTreeMap<String, Label> {
    let elements = ["listOfSpecies", "listOfParameters", "listOfCompartments"];
    let elements = elements.map(|kind| list(model, kind)).concat();
    let shown = |it: Element<'_>| given_name(it).or(it.attribute("id").map(String::from));
    let mut counts = HashMap::<String, usize>::new();
    for name in elements.iter().filter_map(|it| shown(*it)) {
        *counts.entry(name).or_default() += 1;
    }
    let symbols = Symbols::new(model);
    let label = |element: &Element<'_>| {
        let (element, id) = (*element, element.attribute("id")?.trim());
        let is_species = name(element) == "species";
        let name = given_name(element).filter(|name| name != id);
        let name = name.map(|name| if counts[&name] > 1 { format!("{name} ({id})") } else { name });
        let [unit, concentration_unit] = symbols.of(element);
        let is_concentration = is_species && flag(element, "hasOnlySubstanceUnits") != Some(true);
        Some((id.to_owned(), Label { name, unit, concentration_unit, is_concentration }))
    };
    elements.iter().filter_map(label).collect()
}

/// An entry for each part of the model that has an identifier.
pub(crate) fn outline(text: &str) -> Result<Vec<OutlineEntry>, Diagnostic> {
    let text = xml::prepare(text)?;
    let document = xml::parse(&text)?;
    let (model, mut entries) = (child(document.root_element(), "model"), Vec::new());
    for group in ["Compartments", "Species", "Parameters", "Rules", "Reactions", "Events"] {
        for element in model.iter().flat_map(|model| list(*model, &format!("listOf{group}"))) {
            let id = element.attribute("id").or(element.attribute("variable"));
            let name = given_name(element).or(id.map(String::from));
            entries.extend(name.map(|name| OutlineEntry::new(group, &name, span(element))));
        }
    }
    Ok(entries)
}
