//! Finds the amounts, sizes and rates that a file gives as plain numbers.

use std::collections::{HashMap, HashSet};

use bindery_base::source::Span;
use bindery_base::unnamed::{Kind, Unnamed};

use crate::syntax::{Element, child, children, list, math_of, name, number};

/// The new values of numbers, by where the element that holds each begins.
#[derive(Default)]
pub(crate) struct GivenNumbers(HashMap<usize, f64>);

impl GivenNumbers {
    /// Shows the numbers of a model to `unnamed`, and keeps the values that it has for them.
    pub fn new(model: Element<'_>, unnamed: &mut Unnamed) -> Self {
        let targets = |list_name, attribute| -> Vec<&str> {
            let setters = list(model, list_name).into_iter().filter(|it| name(*it) != "rateRule");
            setters.filter_map(|it| it.attribute(attribute)).map(str::trim).collect()
        };
        let mut computed = targets("listOfRules", "variable");
        computed.extend(targets("listOfInitialAssignments", "symbol"));
        computed.sort_unstable();
        let is_free = |id: &str| computed.binary_search(&id.trim()).is_err();
        let (changed, mut given) = (changed_ids(model), Self::default());
        let mut set = |kind, owner, element: Element<'_>, range, value| {
            let value = unnamed.number(kind, owner, Span::new(0, range), value);
            given.0.extend(value.map(|value| (element.range().start, value)));
        };
        let attributes: [(_, _, &[&str]); 3] = [
            (Kind::Amount, "listOfSpecies", &["initialConcentration", "initialAmount"]),
            (Kind::Amount, "listOfParameters", &["value"]),
            (Kind::Size, "listOfCompartments", &["size"]),
        ];
        for (kind, list_name, attributes) in attributes {
            for element in list(model, list_name) {
                if let Some(id) = element.attribute("id").filter(|id| is_free(id))
                    && (name(element) != "parameter" || changed.contains(id))
                    && let Some(text) = attributes.iter().find_map(|it| element.attribute_node(*it))
                    && let Ok(Some(value)) = number(element, text.name())
                {
                    set(kind, id, element, text.range_value(), value);
                }
            }
        }
        for reaction in list(model, "listOfReactions") {
            if let Some(id) = reaction.attribute("id")
                && let Some((kind, literal)) = coefficient(reaction)
                && let Some(text) = literal.first_child().filter(|it| it.next_sibling().is_none())
                && let Some(value) = text.text().and_then(|text| text.trim().parse().ok())
            {
                set(kind, id, literal, text.range(), value);
            }
        }
        given
    }

    /// The new value of the number that this element holds.
    pub fn of(&self, element: Element<'_>) -> Option<f64> {
        self.0.get(&element.range().start).copied()
    }
}

/// What rules and events change. The value of such a parameter is only where it starts.
fn changed_ids<'a>(model: Element<'a>) -> HashSet<&'a str> {
    let events = list(model, "listOfEvents").into_iter();
    let assignments = events.flat_map(|event| list(event, "listOfEventAssignments"));
    let setters = list(model, "listOfRules").into_iter().chain(assignments);
    setters.filter_map(|setter| setter.attribute("variable")).collect()
}

/// The number that a kinetic law is, or the first that it is multiplied by.
fn coefficient(reaction: Element<'_>) -> Option<(Kind, Element<'_>)> {
    let law = math_of(child(reaction, "kineticLaw")?)?;
    if name(law) == "cn" {
        return Some((Kind::Rate, law));
    }
    let is_product = name(law) == "apply" && child(law, "times").is_some();
    children(law).find(|factor| is_product && name(*factor) == "cn").map(|it| (Kind::Factor, it))
}
