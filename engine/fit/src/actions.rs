//! The problem of a model whose own actions give what was measured, as those of a BNGL file do.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Model;
use bindery_base::number::exact;
use bindery_base::run::{ActionTable, Method, RunSettings};
use bindery_base::source::{base_name, extension, stem};
use bindery_data::{Measurements, Names};
use serde::{Deserialize, Serialize};

use crate::objective::Objective;
use crate::problem::{Curve, Description, Measurement, Pending, Prediction, Problem, Series};
use crate::runner::Runner;
use crate::tables::{self, Setup, design};

/// The points of a curve over time, and of one over a scanned parameter.
const CURVE_TIMES: u32 = 200;
const CURVE_DOSES: usize = 30;

/// The share by which a measured time or dose may differ from that of its row.
const ROUNDING: f64 = 1e-5;

/// What each column of an action's results is divided by, before it is compared with the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Normalisation {
    /// Its value in the first row of the run or the scan.
    First,
    /// Its largest value at the measured times or doses.
    Peak,
}

/// A model with tables that are each named after the `suffix` of a run or a scan among its actions.
/// One simulation carries out all the actions, and writes no files.
///
/// As in PyBioNetFit, the objective is half of chi-square if every measurement has a deviation, and
/// otherwise the sum of squares.
pub struct ActionProblem {
    model: Arc<dyn Model>,
    settings: RunSettings,
    normalisation: Option<Normalisation>,
    /// The sets of constants that the data's columns give. The actions are carried out for each.
    experiments: Vec<Vec<(String, f64)>>,
    /// One for each series of the description.
    sources: Vec<Source>,
    description: Description,
}

/// Where a series is read.
struct Source {
    experiment: usize,
    /// It has no rows.
    table: ActionTable,
    column: usize,
    /// Its measured times or doses, in the order of its measurements.
    places: Vec<f64>,
}

impl ActionProblem {
    /// The results that a table of this name describes: those whose suffix is the name without its
    /// extension. An `.exp` file may also have the whole name of the results.
    pub fn action_of(model: &dyn Model, table: &str) -> Option<ActionTable> {
        let (own, all) = (stem(base_name(table)), model.about().action_tables);
        let with_suffix = all.iter().filter(|it| it.name.ends_with(&format!("_{own}")));
        let whole = || all.iter().find(|it| it.name == own && is_exp(table));
        with_suffix.min_by_key(|it| it.name.len()).or_else(whole).cloned()
    }

    /// The names that the columns of a table can have, if it describes an action.
    pub fn names(model: &dyn Model, table: &str) -> Option<Names> {
        let action = Self::action_of(model, table)?;
        let mut columns = action.columns.into_iter().map(|column| column.name);
        let scanned = columns.next().filter(|_| action.is_scan);
        let others = model.all_parameters().into_iter().map(|parameter| parameter.name);
        let others: Vec<String> = others.filter(|name| Some(name) != scanned.as_ref()).collect();
        Some(Names {
            observables: columns.collect(),
            constants: scanned.into_iter().chain(others).collect(),
        })
    }

    /// Whether tables of these names are meant for the model's actions, and not for plain runs.
    pub fn suits<'a>(model: &dyn Model, mut tables: impl Iterator<Item = &'a str>) -> bool {
        model.about().has_runs
            && tables.any(|name| is_exp(name) || Self::action_of(model, name).is_some())
    }

    /// The error for a table that describes no action.
    pub fn unmatched(model: &dyn Model, table: &str) -> Diagnostic {
        let names: Vec<String> =
            model.about().action_tables.into_iter().map(|it| it.name).collect();
        let message = format!("{table}: no action has the suffix `{}`", stem(base_name(table)));
        Diagnostic::error(None, message)
            .hint(format!("name the file after the end of one of `{}`", names.join("`, `")))
    }

    /// The problem, or what is wrong with the setup.
    pub fn new(model: Arc<dyn Model>, setup: &Setup) -> Result<Self, Diagnostic> {
        let mut settings = setup.settings.unattended();
        settings.set_follows_actions();
        let description =
            Description::new(Vec::new(), Vec::new(), Vec::new(), Objective::HalfChiSquare);
        let (normalisation, experiments, sources) = (setup.normalisation, Vec::new(), Vec::new());
        let mut problem =
            Self { model, settings, normalisation, experiments, sources, description };
        setup.data.iter().try_for_each(|table| problem.add(table, setup.data.len() > 1))?;

        let Self { model, settings, experiments, sources, description, .. } = &mut problem;
        let name_of = |source: &Source| source.table.columns[source.column].name.clone();
        description.observables = sources.iter().map(name_of).collect();
        description.observables.sort();
        description.observables.dedup();
        let position = |it| description.observables.partition_point(|name| *name < name_of(it));
        let (observed, names): (Vec<usize>, _) =
            (sources.iter().map(position).collect(), description.observables.clone());
        design::weigh(description, &names, &observed);
        description.remarks.extend(normalisation.map(|normalisation| match normalisation {
            Normalisation::First => {
                "The model's values are divided by the first of their run or scan.".into()
            }
            Normalisation::Peak => {
                "The model's values are divided by the largest of their series.".into()
            }
        }));
        description.is_stochastic = match settings.option(Method::OPTION) {
            Some(method) => method != Method::Ode.key(),
            None => model.about().has_random_runs,
        };
        let scanned =
            sources.iter().filter(|it| it.table.is_scan).map(|it| &it.table.columns[0].name);
        let scanned: Vec<&String> = scanned.collect();
        let always_sets = |name: &str| {
            let sets = |constants: &Vec<(String, f64)>| constants.iter().any(|it| it.0 == name);
            let is_scanned = scanned.len() == sources.len() && scanned.iter().all(|it| *it == name);
            !experiments.is_empty() && (is_scanned || experiments.iter().all(sets))
        };
        tables::add_constants(
            description,
            &**model,
            setup,
            experiments.iter().flatten(),
            always_sets,
        )?;
        Ok(problem)
    }

    fn add(&mut self, data: &Measurements, names_table: bool) -> Result<(), Diagnostic> {
        let table = Self::action_of(&*self.model, &data.name);
        let table = table.ok_or_else(|| Self::unmatched(&*self.model, &data.name))?;
        let (axis, refuse) =
            (&table.columns[0].name, |problem: &str| design::table_error(data, problem));
        for series in &data.series {
            let column = table.columns.iter().rposition(|it| it.name == series.observable);
            let column = column
                .ok_or_else(|| refuse(&format!("its action gives no `{}`", series.observable)))?;
            let scales = self.description.series.iter().filter_map(|it| it.free_scale);
            let free_scale = series.has_free_scale.then(|| scales.max().map_or(0, |last| last + 1));
            let first = self.sources.len();
            for point in &series.points {
                let conditions = data.experiments.get(point.experiment).cloned();
                let mut conditions =
                    conditions.ok_or_else(|| refuse("a point belongs to no experiment"))?;
                let dose =
                    conditions.constants.extract_if(.., |it| table.is_scan && it.0 == *axis).next();
                let x = match (dose, point.time) {
                    (Some((_, dose)), None) => dose,
                    (None, Some(time)) if !table.is_scan => time,
                    (Some(_), Some(_)) => {
                        return Err(
                            refuse("it has times, but its action is a scan").hint("remove them")
                        );
                    }
                    _ => {
                        return Err(refuse(&format!(
                            "each row needs a value in the column `{axis}`"
                        )));
                    }
                };
                let experiment = self.experiments.iter().position(|it| *it == conditions.constants);
                let experiment = experiment.unwrap_or_else(|| {
                    self.experiments.push(conditions.constants.clone());
                    self.experiments.len() - 1
                });
                let known = (first..self.sources.len())
                    .find(|&at| self.sources[at].experiment == experiment);
                let at = known.unwrap_or_else(|| {
                    let file = if names_table { stem(base_name(&data.name)) } else { "" };
                    let parts = [file, &conditions.label()].join(", ");
                    let name = match parts.trim_matches([',', ' ']) {
                        "" => series.observable.clone(),
                        label => format!("{} ({label})", series.observable),
                    };
                    self.description.series.push(Series { free_scale, ..Series::new(&name, axis) });
                    self.sources.push(Source {
                        experiment,
                        table: table.clone(),
                        column,
                        places: Vec::new(),
                    });
                    self.sources.len() - 1
                });
                self.sources[at].places.push(x);
                let measurement = Measurement {
                    deviation: point.deviation,
                    ..Measurement::new(at, x, point.value)
                };
                self.description.measurements.push(measurement);
            }
        }
        Ok(())
    }

    /// For each series, the mean of its column in every row that the actions give when they are asked
    /// for the rows at `places`. `other` sets one more constant.
    async fn columns(
        &self,
        values: &[f64],
        other: Option<(&str, f64)>,
        places: impl Fn(&Source) -> Vec<f64>,
        runner: &Runner,
    ) -> Result<Vec<Vec<(f64, f64)>>, Diagnostic> {
        let mut columns: Vec<Vec<(f64, f64)>> = vec![Vec::new(); self.sources.len()];
        for (experiment, constants) in self.experiments.iter().enumerate() {
            let own =
                || self.sources.iter().enumerate().filter(|(_, it)| it.experiment == experiment);
            let other = other.map(|(name, value)| (name.to_owned(), value));
            let constants = [Vec::from_iter(other), constants.clone()].concat();
            let mut settings =
                tables::with_values(&self.settings, &self.description, values, &constants);
            runner.prepare(&mut settings);
            for (_, source) in own() {
                let all =
                    settings.wanted_rows(&source.table.name).into_iter().chain(places(source));
                settings.set_wanted_rows(&source.table.name, &design::distinct(all));
            }
            for stream in 0..runner.runs() {
                settings.stream = stream;
                let mut run = self.model.clone().start(&settings)?;
                runner.finish(&mut *run, &mut Vec::new()).await?;
                let parts = run.take_tables();
                for (series, source) in own() {
                    let (sums, rows) = (&mut columns[series], source.rows(&parts));
                    if stream == 0 {
                        *sums = rows;
                    } else {
                        // Runs that stop early share only some of their rows.
                        let next = |(x, sum): (f64, f64)| Some((x, sum + value_at(&rows, x)?));
                        *sums = sums.drain(..).filter_map(next).collect();
                    }
                }
            }
        }
        for (column, source) in columns.iter_mut().zip(&self.sources) {
            let measured = source.places.iter().filter_map(|&x| value_at(column, x));
            let divisor = match self.normalisation {
                None => runner.runs() as f64,
                Some(Normalisation::First) => column.first().map_or(f64::NAN, |first| first.1),
                Some(Normalisation::Peak) => measured.fold(f64::NEG_INFINITY, f64::max),
            };
            column.iter_mut().for_each(|(_, value)| *value /= divisor);
        }
        Ok(columns)
    }
}

impl Source {
    /// Its time or dose and its value in each row. Later results replace earlier ones of their name.
    fn rows(&self, parts: &[ActionTable]) -> Vec<(f64, f64)> {
        let is_own =
            |it: &&ActionTable| it.name == self.table.name && it.columns == self.table.columns;
        let number = parts.iter().filter(is_own).map(|part| part.number).max();
        let own = parts.iter().filter(|part| Some(part.number) == number);
        let rows = own.flat_map(|part| part.rows.chunks_exact(part.columns.len()));
        rows.map(|row| (row[0], row[self.column])).collect()
    }

    /// The measured places, and enough between them for a smooth curve.
    fn smooth_places(&self) -> Vec<f64> {
        let end = self.places.iter().copied().fold(0.0, f64::max);
        let even = (0..CURVE_TIMES).map(|step| end * f64::from(step) / f64::from(CURVE_TIMES));
        match self.table.is_scan {
            true => design::doses_between(&self.places, CURVE_DOSES),
            false => even.chain(self.places.iter().copied()).collect(),
        }
    }
}

/// The value in the first of the rows that are nearest to `x`, if only rounding sets them apart.
fn value_at(rows: &[(f64, f64)], x: f64) -> Option<f64> {
    let distance = |row: &&(f64, f64)| (row.0 - x).abs();
    let nearest = rows.iter().min_by(|left, right| distance(left).total_cmp(&distance(right)));
    nearest.filter(|row| distance(row) <= ROUNDING * x.abs()).map(|row| row.1)
}

fn is_exp(name: &str) -> bool {
    extension(name).is_some_and(|it| it.eq_ignore_ascii_case("exp"))
}

impl Problem for ActionProblem {
    fn description(&self) -> &Description {
        &self.description
    }

    fn simulate<'a>(&'a self, values: &'a [f64], runner: &'a Runner) -> Pending<'a, Vec<f64>> {
        Box::pin(async move {
            let columns =
                self.columns(values, None, |source| source.places.clone(), runner).await?;
            let value = |&Measurement { series, x, .. }: &Measurement| {
                value_at(&columns[series], x).ok_or_else(|| {
                    let ActionTable { name, columns, .. } = &self.sources[series].table;
                    let message = format!(
                        "the results `{name}` have no row at {} {}",
                        columns[0].name,
                        exact(x)
                    );
                    Diagnostic::error(None, message)
                        .hint("make the action reach it, or remove that measurement")
                })
            };
            self.description.measurements.iter().map(value).collect()
        })
    }

    fn predict(&self, _values: &[f64], simulated: &[f64]) -> Prediction {
        tables::with_free_scales(&self.description, simulated)
    }

    fn curves<'a>(
        &'a self,
        values: &'a [f64],
        scales: &'a [f64],
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Curve>> {
        // Each further dose would take an ensemble of its own.
        let places = |source: &Source| match self.description.is_stochastic && source.table.is_scan
        {
            true => source.places.clone(),
            false => source.smooth_places(),
        };
        Box::pin(async move {
            let columns = self.columns(values, None, places, runner).await?;
            let curve = |(at, rows): (usize, Vec<(f64, f64)>)| {
                let scale = self.description.series[at].free_scale.and_then(|it| scales.get(it));
                let end = self.sources[at].places.iter().copied().fold(f64::MIN, f64::max);
                let rows = rows.into_iter().filter(|row| row.0 <= end + ROUNDING * end.abs());
                Curve::new(at, rows.map(|(x, y)| (x, y * scale.unwrap_or(&1.0))))
            };
            Ok(columns.into_iter().enumerate().map(curve).collect())
        })
    }

    /// The course of an observable is its values at all its measured times and doses.
    fn observe<'a>(
        &'a self,
        values: &'a [f64],
        other: Option<(&'a str, f64)>,
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Vec<f64>>> {
        Box::pin(async move {
            let columns =
                self.columns(values, other, |source| source.places.clone(), runner).await?;
            let course = |name: &String| {
                let own = self
                    .sources
                    .iter()
                    .zip(&columns)
                    .filter(|(it, _)| it.table.columns[it.column].name == *name);
                own.flat_map(|(it, rows)| {
                    it.places.iter().map(|&x| value_at(rows, x).unwrap_or(f64::NAN))
                })
                .collect()
            };
            Ok(self.description.observables.iter().map(course).collect())
        })
    }
}
