//! What amounts, sizes and the time are measured in.

use std::collections::HashMap;

use bindery_base::number::significant;

use crate::syntax::{Element, list, name, number};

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

/// The symbols of the base units that have one, and the prefixes of powers of ten.
const SYMBOLS: [(&str, &str); 9] = [
    ("mole", "mol"),
    ("litre", "L"),
    ("liter", "L"),
    ("second", "s"),
    ("metre", "m"),
    ("meter", "m"),
    ("gram", "g"),
    ("item", "items"),
    ("volt", "V"),
];
const PREFIXES: [(f64, &str); 9] = [
    (1.0, ""),
    (1e3, "k"),
    (1e-1, "d"),
    (1e-2, "c"),
    (1e-3, "m"),
    (1e-6, "µ"),
    (1e-9, "n"),
    (1e-12, "p"),
    (1e-15, "f"),
];
const PERIODS: [(f64, &str); 4] =
    [(60.0, "min"), (3600.0, "h"), (86400.0, "d"), (604800.0, "weeks")];

/// The unit of the time, if the file states one.
pub(crate) fn time_symbol(model: Element<'_>) -> Option<String> {
    Symbols::new(model).symbol(model.attribute("timeUnits").unwrap_or("time"))
}

/// Writes the units of a model as people do, such as `µmol/L`.
///
/// Level 2 has default units, but few files that rely on them mean them. So a unit of substance or of
/// time is only given where the file states it.
pub(crate) struct Symbols<'a> {
    model: Element<'a>,
    /// The definitions of units, and the compartments, by their identifiers.
    definitions: HashMap<&'a str, Element<'a>>,
    compartments: HashMap<&'a str, Element<'a>>,
}

impl<'a> Symbols<'a> {
    pub fn new(model: Element<'a>) -> Self {
        let by_id = |kind| {
            let elements = list(model, kind).into_iter();
            elements.filter_map(|it| Some((it.attribute("id")?, it))).collect()
        };
        let definitions = by_id("listOfUnitDefinitions");
        Self { model, definitions, compartments: by_id("listOfCompartments") }
    }

    /// The unit of a quantity, and that of its concentration. Only for a species do they differ.
    pub fn of(&self, element: Element<'_>) -> [Option<String>; 2] {
        let own = match name(element) {
            "species" => return self.of_species(element),
            "compartment" => self.size(element),
            _ => element.attribute("units").and_then(|id| self.symbol(id)),
        };
        [own.clone(), own]
    }

    fn of_species(&self, species: Element<'_>) -> [Option<String>; 2] {
        let stated = species.attribute("substanceUnits").or(self.model.attribute("substanceUnits"));
        let amount = self.symbol(stated.unwrap_or("substance"));
        let home = species.attribute("compartment").and_then(|id| self.compartments.get(id));
        let size = home.and_then(|home| self.size(*home));
        let concentration =
            amount.as_ref().zip(size).map(|(above, below)| format!("{above}/{below}"));
        [amount, concentration]
    }

    fn size(&self, compartment: Element<'_>) -> Option<String> {
        let (attribute, default) = match number(compartment, "spatialDimensions").ok()? {
            None | Some(3.0) => ("volumeUnits", "volume"),
            Some(2.0) => ("areaUnits", "area"),
            Some(1.0) => ("lengthUnits", "length"),
            _ => return None,
        };
        let id = compartment.attribute("units").or(self.model.attribute(attribute));
        let is_level_2 = self.model.document().root_element().attribute("level") == Some("2");
        match id.unwrap_or(default) {
            "volume" if is_level_2 && !self.definitions.contains_key("volume") => Some("L".into()),
            id => self.symbol(id),
        }
    }

    fn symbol(&self, id: &str) -> Option<String> {
        let Some(&definition) = self.definitions.get(id.trim()) else {
            return SYMBOLS.iter().find(|(kind, _)| *kind == id.trim()).map(|it| it.1.to_owned());
        };
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for unit in list(definition, "listOfUnits") {
            let read = |name, default| number(unit, name).ok().flatten().unwrap_or(default);
            let factor = read("multiplier", 1.0) * libm::exp10(read("scale", 0.0));
            let (kind, exponent) = (unit.attribute("kind")?.trim(), read("exponent", 1.0));
            if kind != "dimensionless" || factor != 1.0 {
                let side = if exponent < 0.0 { &mut below } else { &mut above };
                side.push(power_symbol(kind, factor, exponent.abs()));
            }
        }
        if above.is_empty() && !below.is_empty() {
            above.push("1".to_owned());
        }
        below.insert(0, above.join("·"));
        Some(below.join("/")).filter(|symbol| !symbol.is_empty())
    }
}

/// The symbol of a multiple of a base unit, raised to a power.
fn power_symbol(kind: &str, factor: f64, exponent: f64) -> String {
    let find = |table: &[(f64, &'static str)]| {
        table.iter().find(|(value, _)| (factor / value - 1.0).abs() < 1e-6).map(|found| found.1)
    };
    let base = SYMBOLS.iter().find(|(known, _)| *known == kind).map(|found| found.1);
    let prefix = find(&PREFIXES).filter(|it| it.is_empty() || (base.is_some() && kind != "item"));
    let base = base.unwrap_or(kind);
    let symbol = match (find(&PERIODS).filter(|_| kind == "second"), prefix) {
        (Some(period), _) => period.to_owned(),
        (None, Some(prefix)) => format!("{prefix}{base}"),
        (None, None) => format!("({} {base})", significant(factor, 4)),
    };
    match exponent {
        1.0 => symbol,
        2.0 => symbol + "²",
        3.0 => symbol + "³",
        _ => format!("{symbol}^{}", significant(exponent, 4)),
    }
}
