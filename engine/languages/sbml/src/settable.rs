//! A model whose starting values are set from outside, as the tables of a PEtab problem do.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::SourceFile;
use bindery_network::formula::Formula;
use bindery_network::{Network, xml};

use crate::check;
use crate::syntax::{has_math, list, number};

/// What an identifier of a model stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A parameter that is a plain number.
    Number(f64),
    /// A species, a compartment or any other parameter. Its value at the start can be set.
    Settable,
    /// A reaction, or what an assignment rule defines. It can only be read.
    Derived,
}

/// A network in which some identifiers start at the values of constants.
pub struct SettableNetwork {
    /// Its first constants are named after the identifiers that are set, in their order.
    pub network: Network,
    /// The value during a run of each identifier that is read.
    pub readings: Vec<Formula>,
    /// For each species of the network, its amount divided by what its identifier stands for.
    pub sizes: Vec<Formula>,
}

/// The identifiers that a formula about the model can read. Spans point into file 0.
pub fn identifiers(file: &SourceFile) -> Result<BTreeMap<String, Role>, Diagnostic> {
    let text = xml::prepare(&file.text)?;
    let document = xml::parse(&text)?;
    let model = check::model_of(document.root_element(), &mut Vec::new())?;
    let mut roles = BTreeMap::new();
    for kind in ["Compartments", "Species", "Parameters", "Reactions"] {
        for element in list(model, &format!("listOf{kind}")) {
            let role = match (kind, number(element, "value")?) {
                ("Reactions", _) => Role::Derived,
                ("Parameters", Some(value)) => Role::Number(value),
                _ => Role::Settable,
            };
            roles.extend(element.attribute("id").map(|id| (id.trim().to_owned(), role)));
        }
    }
    let setters = [list(model, "listOfInitialAssignments"), list(model, "listOfRules")].concat();
    for setter in setters.into_iter().filter(has_math) {
        let id = setter.attribute("symbol").or(setter.attribute("variable")).unwrap_or_default();
        if let Some(role) = roles.get_mut(id.trim()) {
            let is_derived = setter.tag_name().name() == "assignmentRule";
            *role = if is_derived { Role::Derived } else { Role::Settable };
        }
    }
    Ok(roles)
}

impl SettableNetwork {
    /// Reads a model. A value of `set` replaces the initial assignment of its identifier, so for a
    /// species it is what the identifier stands for. The names must be among the [`identifiers`].
    ///
    /// The network is only complete if no error is added to `diagnostics`.
    pub fn read(
        file: &SourceFile,
        set: &[&str],
        read: &[&str],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let text = xml::prepare(&file.text)?;
        let document = xml::parse(&text)?;
        let model = check::model_of(document.root_element(), diagnostics)?;
        Ok(check::read_settable(model, Default::default(), set, Some(read), diagnostics))
    }
}
