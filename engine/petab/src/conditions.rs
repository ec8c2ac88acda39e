//! The table of conditions, and the model as each condition sets it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bindery_base::diagnostic::{Diagnostic, nearest};
use bindery_base::diagnostic_list::has_errors;
use bindery_base::language::Model as _;
use bindery_base::run::{Method, RunSettings};
use bindery_base::source::SourceFile;
use bindery_network::formula::{self, Term};
use bindery_network::{Network, NetworkModel, Variation};
use bindery_sbml::{Role, SettableNetwork};

use crate::course::Course;
use crate::parameters::Parameters;
use crate::table::{Layout, Table};
use crate::{Formula, Leaf, Outcome, evaluate};

pub const LAYOUT: Layout = Layout { columns: &["conditionId", "conditionName"], required: 1 };

/// One row of the table.
pub struct Condition {
    pub id: String,
    /// The cells that have a value, by their columns.
    pub values: BTreeMap<String, Formula>,
}

/// All the conditions, and warnings about their columns. `known` are the names in the observables.
pub fn read<'a>(
    tables: &[Table],
    parameters: &'a Parameters,
    mut known: BTreeSet<&'a str>,
) -> Outcome<(Vec<Condition>, Vec<Diagnostic>)> {
    known.extend(parameters.roles.keys().map(String::as_str));
    let (mut conditions, mut ids, mut warnings) = (Vec::new(), BTreeSet::new(), Vec::new());
    for table in tables {
        let mut columns = BTreeMap::new();
        for (at, title, span) in table.other_columns(&LAYOUT) {
            let unknown = format!("neither the model nor an observable has `{title}`");
            if known.contains(title) {
                let twice = || Diagnostic::error(span, format!("there are two columns `{title}`"));
                columns
                    .insert(title, at)
                    .map_or(Ok(()), |_| Err(twice().hint("remove one of them")))?;
            } else if nearest(title, known.iter().copied()).is_some() {
                return Err(Diagnostic::error(span, unknown).suggest_name(title, known));
            } else {
                warnings.push(Diagnostic::warning(
                    span,
                    format!("{unknown}, so this column is ignored"),
                ));
            }
        }
        for row in table.rows() {
            let id = row.cell("conditionId").new_id(|id| !ids.insert(id.to_owned()))?.to_owned();
            let mut values = BTreeMap::new();
            for (&title, &at) in &columns {
                let cell = row.cell_at(at);
                if !cell.is_missing() || parameters.named(cell.text).is_some() {
                    parameters.require_settable(title).map_err(|error| cell.locate(error))?;
                    values.insert(title.to_owned(), parameters.value_of(cell)?);
                }
            }
            conditions.push(Condition { id, values });
        }
    }
    Ok((conditions, warnings))
}

/// The model, compiled for all the conditions that set the same identifiers.
pub struct Compiled {
    solver: NetworkModel,
    pub network: Arc<Network>,
    /// The identifiers that the observables read.
    pub readings: Vec<formula::Formula>,
    /// See [`SettableNetwork::sizes`].
    sizes: Vec<formula::Formula>,
}

impl Compiled {
    /// The positions of the constants that a simulation depends on.
    fn constants_read(&self) -> BTreeSet<usize> {
        let Network { species, reactions, events, .. } = &*self.network;
        let of_species = species.iter().flat_map(|it| it.drift.iter().chain([&it.initial]));
        let of_reactions = reactions
            .iter()
            .flat_map(|it| it.computed.iter().map(|term| &term.count).chain([it.law.formula()]));
        let of_events = events.iter().flat_map(|it| {
            let values = it.assignments.iter().map(|(_, value)| value);
            values.chain([&it.trigger]).chain(&it.delay).chain(&it.priority)
        });
        let mut read = BTreeSet::new();
        let others = self.readings.iter().chain(&self.sizes);
        for formula in of_species.chain(of_reactions).chain(of_events).chain(others) {
            formula.for_each_leaf(&mut |term| {
                if let Term::Constant(constant) = term {
                    read.insert(constant.at());
                }
            });
        }
        read
    }
}

/// The model under one condition.
pub struct Setup {
    pub id: String,
    pub model: Arc<Compiled>,
    /// The values of the first constants of its network.
    inputs: Vec<Formula>,
    /// For each species, whether the condition replaces what a pre-equilibration has left of it.
    resets: Vec<bool>,
}

/// Compiles the model for each condition. `read` are the identifiers that observables read. Warnings
/// are added to `diagnostics`, and so are the errors if there is no result.
pub fn compile(
    file: &SourceFile,
    conditions: &[Condition],
    parameters: &Parameters,
    read: &[&str],
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Setup>> {
    let mut versions: BTreeMap<Vec<&str>, Arc<Compiled>> = BTreeMap::new();
    let columns: BTreeSet<&String> = conditions.iter().flat_map(|it| it.values.keys()).collect();
    let mut setups = Vec::new();
    for Condition { id, values } in conditions {
        // A plain parameter is set even where its cell is empty, so that conditions share a version.
        let value_of = |(name, role): (&String, &Role)| {
            let own = values.get(name).or(parameters.values.get(name)).cloned();
            let is_plain = matches!(role, Role::Number(_)) && columns.contains(name);
            own.or_else(|| parameters.named(name).filter(|_| is_plain))
        };
        let set = parameters.roles.iter().filter_map(|it| Some((it.0.as_str(), value_of(it)?)));
        let (names, inputs): (Vec<&str>, Vec<Formula>) = set.unzip();
        if !versions.contains_key(&names) {
            let mut found = Vec::new();
            let outcome = SettableNetwork::read(file, &names, read, &mut found);
            found.retain(|it| !diagnostics.contains(it));
            diagnostics.extend(found);
            let outcome = outcome.map_err(|error| diagnostics.push(error)).ok();
            let SettableNetwork { network, readings, sizes } =
                outcome.filter(|_| !has_errors(diagnostics))?;
            let variation = Variation::from(network);
            let network = variation.network.clone();
            let mut solver = NetworkModel::new(vec![variation], &[]);
            solver.method = Method::Ode;
            versions.insert(names.clone(), Arc::new(Compiled { solver, network, readings, sizes }));
        }
        let model = versions[&names].clone();
        let resets = model.network.species.iter().map(|it| values.contains_key(&it.name)).collect();
        setups.push(Setup { id: id.clone(), model, inputs, resets });
    }
    Some(setups)
}

impl Setup {
    /// Adds the unknowns that a simulation under this condition depends on.
    pub fn add_unknowns_read(&self, unknowns: &mut BTreeSet<usize>) {
        let inputs = self.model.constants_read().into_iter().filter_map(|at| self.inputs.get(at));
        unknowns.extend(inputs.filter_map(|input| match *input {
            Formula::Leaf(Leaf::Unknown(unknown)) => Some(unknown),
            _ => None,
        }));
    }

    /// Starts a course at time 0, after the pre-equilibration `before` if there is one. `settings`
    /// give the tolerance.
    pub fn start(
        &self,
        unknowns: &[f64],
        before: Option<&Course>,
        mut settings: RunSettings,
    ) -> Outcome<Course> {
        let Compiled { solver, network, .. } = &*self.model;
        let mut constants: Vec<f64> = network.constants.iter().map(|it| it.value).collect();
        for ((input, value), constant) in
            self.inputs.iter().zip(&mut constants).zip(&network.constants)
        {
            *value = evaluate(input, unknowns, &[]);
            settings.parameters.push((constant.name.clone(), *value));
        }
        let amounts =
            before.map(|before| self.carried_over(before, &constants)).unwrap_or_default();
        let trajectory = solver.trajectory(&amounts, &settings)?;
        Ok(Course::new(
            self.model.clone(),
            trajectory,
            constants,
            solver.scheduled_times(&settings),
        ))
    }

    /// The amounts after a change of condition. A species that stands for a concentration keeps that,
    /// even if its compartment gets another size.
    fn carried_over(&self, before: &Course, constants: &[f64]) -> Vec<f64> {
        let Compiled { network, sizes, .. } = &*self.model;
        let value =
            |formula, amounts: &[f64]| crate::course::value(formula, 0.0, amounts, constants);
        let fresh: Vec<f64> = network.species.iter().map(|it| value(&it.initial, &[])).collect();
        let meant = |at: usize| match self.resets[at] {
            true => fresh[at] / value(&sizes[at], &fresh),
            false => before.amounts()[at] / before.value(&before.model.sizes[at]),
        };
        // A size that is part of the state is no concentration, so it is already its own amount.
        let meant: Vec<f64> = (0..fresh.len()).map(meant).collect();
        meant.iter().zip(sizes).map(|(own, size)| own * value(size, &meant)).collect()
    }
}
