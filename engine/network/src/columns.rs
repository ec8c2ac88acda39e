//! The columns that a run's settings ask for, in place of the network's own.

use std::collections::{BTreeMap, HashMap, HashSet};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::parameters::unknown_curve;
use bindery_base::run::{ColumnKind, RunSettings, Units};

use crate::formula::{self, Term};
use crate::network::{CompartmentId, ConstantId, Network, Observable, SpeciesId, SpeciesKind};

/// What a name can stand for, by its position in the network.
#[derive(Clone, Copy)]
enum Named {
    Observable(usize),
    Quantity(usize),
    Species(usize),
    Constant(usize),
    Compartment(usize),
    Flux(usize),
}

/// The columns of a run, or `None` for the network's own.
pub(crate) fn chosen(
    network: &Network,
    settings: &RunSettings,
) -> Result<Option<Vec<Observable>>, Diagnostic> {
    let (units, has_fluxes) = (settings.units()?, settings.extra_curves().next().is_some());
    let mut columns = match settings.plotted() {
        Some(names) => named(network, names)?,
        None if units != Units::Amount || has_fluxes => network.observables.clone(),
        None => return Ok(None),
    };
    divide_by_sizes(network, &mut columns, units);
    let names = if has_fluxes { flux_names(network) } else { Vec::new() };
    for name in settings.extra_curves() {
        let reaction = names.iter().position(|known| known == name);
        let reaction = reaction.ok_or_else(|| unknown_curve(name, names.iter().map(|it| &**it)))?;
        columns.push(column(network, name, Named::Flux(reaction)));
    }
    Ok(Some(columns))
}

/// The name of each reaction's flux as an extra curve. A large network offers only its first ones.
pub(crate) fn flux_names(network: &Network) -> Vec<String> {
    const MAX_OFFERED: usize = 2000;
    let mut counts = HashMap::<String, usize>::new();
    let name = |reaction| {
        let name = format!("flux({})", network.reaction_title(reaction));
        match *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name,
            count => format!("{name}#{count}"),
        }
    };
    network.reactions.iter().take(MAX_OFFERED).map(name).collect()
}

/// A column for each name, after the model's own column for the time if it has one.
fn named(network: &Network, mut names: Vec<&str>) -> Result<Vec<Observable>, Diagnostic> {
    let known = known_names(network);
    let time = network.observables.iter().find(|column| column.kind == ColumnKind::Time);
    let mut seen: HashSet<&str> = time.iter().map(|time| time.name.as_str()).collect();
    names.retain(|name| seen.insert(name));
    let column = |name: &str| match known.get(name) {
        Some(&named) => Ok(column(network, name, named)),
        None => Err(Diagnostic::error(None, format!("there is no `{name}` to plot"))
            .hint("name species, reactions, parameters or compartments, with commas between them")
            .suggest_name(name, known.keys().map(String::as_str))),
    };
    time.cloned().map(Ok).into_iter().chain(names.into_iter().map(column)).collect()
}

/// Of two things with one name, the earlier kind is meant.
fn known_names(network: &Network) -> BTreeMap<String, Named> {
    let mut known = BTreeMap::new();
    let mut add = |kind: fn(usize) -> Named, names: Vec<String>| {
        for (index, name) in names.into_iter().enumerate() {
            known.entry(name).or_insert(kind(index));
        }
    };
    add(Named::Observable, network.observables.iter().map(|it| it.name.clone()).collect());
    add(Named::Quantity, network.quantities.iter().map(|it| it.name.clone()).collect());
    add(Named::Species, network.species.iter().map(|it| it.name.clone()).collect());
    add(Named::Constant, network.constants.iter().map(|it| it.name.clone()).collect());
    add(Named::Compartment, network.compartments.iter().map(|it| it.name.clone()).collect());
    add(Named::Flux, (0..network.reactions.len()).map(|at| network.reaction_name(at)).collect());
    known
}

fn column(network: &Network, name: &str, named: Named) -> Observable {
    let value = match named {
        Named::Observable(at) => return network.observables[at].clone(),
        Named::Quantity(at) => network.quantities[at].value.clone(),
        Named::Species(at) => formula::amount(SpeciesId::new(at)),
        Named::Constant(at) => Expr::Leaf(Term::Constant(ConstantId::new(at))),
        Named::Compartment(at) => network.size(Some(CompartmentId::new(at))),
        Named::Flux(at) => network.reactions[at].flux(),
    };
    let kind = match named {
        Named::Species(at) if network.species[at].kind != SpeciesKind::Variable => {
            ColumnKind::Count
        }
        _ => ColumnKind::Real,
    };
    Observable { name: name.to_owned(), value, kind }
}

/// Turns columns of amounts into concentrations, as far as the units ask for that. In a sum of
/// species, each is divided by the size of its own compartment.
fn divide_by_sizes(network: &Network, columns: &mut [Observable], units: Units) {
    let homes = network.quantities.iter().filter_map(|it| Some((&it.name, it.compartment?)));
    let homes: HashMap<_, _> = homes.collect();
    let is_divided = |column: &&mut Observable| {
        column.kind == ColumnKind::Count && network.shows_concentration(&column.name, units)
    };
    for column in columns.iter_mut().filter(is_divided) {
        column.kind = ColumnKind::Real;
        column.value = match homes.get(&column.name) {
            Some(&home) => formula::quotient(column.value.clone(), network.size(Some(home))),
            None => column.value.substitute(&mut |&term| match term {
                Term::Amount(it) => formula::quotient(formula::amount(it), network.size_around(it)),
                _ => Expr::Leaf(term),
            }),
        };
    }
}
