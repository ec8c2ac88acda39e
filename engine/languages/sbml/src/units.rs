//! What the amount of a species is measured in.

use crate::syntax::{Element, list, number};

/// The value that SBML Level 3 fixes.
pub(crate) const AVOGADRO: f64 = 6.022_141_79e23;

/// Files round Avogadro's number, so a unit this close to one molecule is taken for one.
const TOLERANCE: f64 = 0.01;

/// The kind of a unit of substance.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Substance {
    /// Single molecules, or other things that are counted.
    Items,
    /// A plain number, which may be a count or a scaled concentration.
    Dimensionless,
    /// Moles, grams, thousands of items or the like.
    Bulk,
}

/// The name and the kind of a species' unit of substance, if the file states one.
pub(crate) fn substance<'a>(
    model: Element<'a>,
    species: Element<'a>,
) -> Option<(&'a str, Substance)> {
    let stated = [species, model].iter().find_map(|it| it.attribute("substanceUnits"));
    // Level 2 has a unit named `substance`, which a file may define.
    let id = stated.map_or("substance", str::trim);
    let definitions = list(model, "listOfUnitDefinitions");
    match (definitions.into_iter().find(|it| it.attribute("id") == Some(id)), id) {
        (Some(definition), _) => Some((
            definition.attribute("name").filter(|it| !it.is_empty()).unwrap_or(id),
            kind_of(definition),
        )),
        (None, "substance" | "") => None,
        (None, "item") => Some((id, Substance::Items)),
        (None, "dimensionless") => Some((id, Substance::Dimensionless)),
        (None, _) => Some((id, Substance::Bulk)),
    }
}

fn kind_of(definition: Element<'_>) -> Substance {
    let (mut kind, mut items) = (Substance::Dimensionless, 1.0);
    for unit in list(definition, "listOfUnits") {
        let base = match unit.attribute("kind").map(str::trim) {
            Some("dimensionless") => None,
            Some("item") => Some(1.0),
            Some("mole" | "avogadro") => Some(AVOGADRO),
            _ => return Substance::Bulk,
        };
        if base.is_some() {
            kind = Substance::Items;
        }
        let read = |name, default| number(unit, name).ok().flatten().unwrap_or(default);
        let factor = read("multiplier", 1.0) * libm::exp10(read("scale", 0.0));
        items *= libm::pow(base.unwrap_or(1.0) * factor, read("exponent", 1.0));
    }
    if (items - 1.0).abs() < TOLERANCE { kind } else { Substance::Bulk }
}
