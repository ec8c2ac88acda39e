//! The problem of a model in any language with tables of measurements.

pub mod design;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model, Parameter};
use bindery_base::run::{ColumnKind, Limit, Method, Output, RunSettings, Sampling, Slice};
use bindery_data::{Measurements, Names};
use serde::{Deserialize, Serialize};

use self::design::{Course, Design};
use crate::actions::{ActionProblem, Normalisation};
use crate::problem::{Curve, Description, Pending, Prediction, Problem};
use crate::runner::{Rows, Runner};
use crate::unknown::Unknown;

/// The points of a curve over time, and of one over a dose.
const CURVE_TIMES: usize = 200;
const CURVE_DOSES: usize = 30;

/// Constants are ranked by the courses of at most so many experiments, at so many times.
const RANKED_EXPERIMENTS: usize = 8;
const RANKED_TIMES: usize = 50;
const MAX_OTHER_CONSTANTS: usize = 200;

/// What to fit a model to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// The tables, matched to the model's [names](TableProblem::names).
    pub data: Vec<Measurements>,
    /// Some of [`Model::all_parameters`], with their bounds. The model gives their present values,
    /// and says which are integers.
    pub unknowns: Vec<Unknown>,
    /// The method, the options and the values of constants. The method `both` is fitted by its ODEs.
    /// The limit is only read as the time of measurements that have none.
    pub settings: RunSettings,
    /// Only an [`ActionProblem`] can have one.
    #[serde(default)]
    pub normalisation: Option<Normalisation>,
}

impl Setup {
    /// A setup of these parts.
    pub fn new(data: Vec<Measurements>, unknowns: Vec<Unknown>, settings: RunSettings) -> Self {
        Self { data, unknowns, settings, normalisation: None }
    }
}

/// The [`ActionProblem`] of a model if the tables [suit](ActionProblem::suits) its actions, and
/// otherwise its [`TableProblem`].
pub fn problem(model: Arc<dyn Model>, setup: &Setup) -> Result<Arc<dyn Problem>, Diagnostic> {
    match ActionProblem::suits(&*model, setup.data.iter().map(|table| table.name.as_str())) {
        true => Ok(Arc::new(ActionProblem::new(model, setup)?)),
        false => Ok(Arc::new(TableProblem::new(model, setup)?)),
    }
}

/// A model with tables of measurements. Each experiment is simulated once, at its own times.
///
/// The objective is chi-square if every measurement has a deviation, and otherwise the sum of squares.
pub struct TableProblem {
    model: Arc<dyn Model>,
    settings: RunSettings,
    design: Design,
    description: Description,
    /// The column of each of the description's observables.
    columns: Vec<usize>,
    /// The time of the first row of a run.
    start: f64,
}

impl TableProblem {
    /// The names that the columns of a table can have, for runs with these settings.
    pub fn names(model: &Arc<dyn Model>, settings: &RunSettings) -> Result<Names, Diagnostic> {
        let observables = Trial::of(model, &for_fitting(&**model, settings))?.observables;
        let constants = model.all_parameters().into_iter().map(|parameter| parameter.name);
        Ok(Names { observables, constants: constants.collect() })
    }

    /// The problem, or what is wrong with the setup.
    pub fn new(model: Arc<dyn Model>, setup: &Setup) -> Result<Self, Diagnostic> {
        let settings = for_fitting(&*model, &setup.settings);
        if setup.normalisation.is_some() {
            return Err(Diagnostic::error(
                None,
                "only the results of a model's actions can be normalised",
            )
            .hint("give the observable a free scale"));
        }
        let Trial { observables, columns, start, mut warnings } = Trial::of(&model, &settings)?;
        let end = match setup.settings.limit.or(model.defaults().limit) {
            Some(Limit::Time(end)) if end.is_finite() => Some(end),
            _ => None,
        };
        let (design, mut description) = Design::of(&setup.data, &observables, start, end)?;
        description.warnings.append(&mut warnings);
        description.is_stochastic = settings.option(Method::OPTION) != Some(Method::Ode.key());
        description.observables = observables;
        let set = design.experiments.iter().flat_map(|it| &it.constants);
        add_constants(&mut description, &*model, setup, set, |name| design.always_sets(name))?;
        Ok(Self { model, settings, design, description, columns, start })
    }

    /// The rows of a run in which some constants are set, besides the unknowns. Later ones win.
    async fn rows(
        &self,
        values: &[f64],
        constants: &[(String, f64)],
        times: &[f64],
        runner: &Runner,
    ) -> Result<Rows, Diagnostic> {
        let settings = with_values(&self.settings, &self.description, values, constants);
        runner.rows_at(&self.model, settings, times).await
    }

    /// Evenly spaced times from the start to the last of an experiment.
    fn even_times(&self, experiment: usize, steps: usize) -> Vec<f64> {
        let end = self.design.experiments[experiment].times.last().map_or(self.start, |end| *end);
        let time = |step: usize| self.start + (end - self.start) * (step as f64 / steps as f64);
        let mut times: Vec<f64> = (0..steps).map(time).chain([end]).collect();
        times.dedup();
        times
    }
}

impl Problem for TableProblem {
    fn description(&self) -> &Description {
        &self.description
    }

    fn simulate<'a>(&'a self, values: &'a [f64], runner: &'a Runner) -> Pending<'a, Vec<f64>> {
        Box::pin(async move {
            let mut simulated = vec![0.0; self.description.measurements.len()];
            for experiment in &self.design.experiments {
                let rows =
                    self.rows(values, &experiment.constants, &experiment.times, runner).await?;
                for cell in &experiment.cells {
                    let time = experiment.times.partition_point(|&time| time < cell.time);
                    simulated[cell.measurement] = rows.row(time)[self.columns[cell.observable]];
                }
            }
            Ok(simulated)
        })
    }

    fn predict(&self, _values: &[f64], simulated: &[f64]) -> Prediction {
        with_free_scales(&self.description, simulated)
    }

    fn curves<'a>(
        &'a self,
        values: &'a [f64],
        scales: &'a [f64],
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Curve>> {
        Box::pin(async move {
            let (mut curves, mut simulated) =
                (Vec::new(), vec![None; self.design.experiments.len()]);
            for (series, (observable, course)) in self.design.courses.iter().enumerate() {
                let (column, mut points) = (self.columns[*observable], Vec::new());
                match course {
                    &Course::Time { experiment } => {
                        let times = self.even_times(experiment, CURVE_TIMES);
                        let constants = &self.design.experiments[experiment].constants;
                        let rows = match &mut simulated[experiment] {
                            Some(rows) => rows,
                            empty => {
                                empty.insert(self.rows(values, constants, &times, runner).await?)
                            }
                        };
                        points.extend(times.into_iter().zip(rows.column(column)));
                    }
                    // Each further dose would take an ensemble of its own.
                    Course::Dose { .. } if self.description.is_stochastic => continue,
                    Course::Dose { name, others, time, doses } => {
                        for dose in design::doses_between(doses, CURVE_DOSES) {
                            let constants = [&others[..], &[(name.clone(), dose)]].concat();
                            // A dose that the model refuses, such as half a molecule, is left out.
                            let rows = self.rows(values, &constants, &[*time], runner).await;
                            points.extend(rows.ok().map(|rows| (dose, rows.row(0)[column])));
                        }
                    }
                }
                let scale =
                    self.description.series[series].free_scale.and_then(|it| scales.get(it));
                let scaled = points.into_iter().map(|(x, y)| (x, y * scale.unwrap_or(&1.0)));
                curves.push(Curve::new(series, scaled));
            }
            Ok(curves)
        })
    }

    fn observe<'a>(
        &'a self,
        values: &'a [f64],
        other: Option<(&'a str, f64)>,
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Vec<f64>>> {
        Box::pin(async move {
            let (mut courses, all) =
                (vec![Vec::new(); self.columns.len()], &self.design.experiments);
            for experiment in
                (0..all.len()).rev().step_by(all.len().div_ceil(RANKED_EXPERIMENTS).max(1))
            {
                let other = other.map(|(name, value)| (name.to_owned(), value));
                let constants: Vec<_> =
                    other.into_iter().chain(all[experiment].constants.clone()).collect();
                let times = self.even_times(experiment, RANKED_TIMES);
                let rows = self.rows(values, &constants, &times, runner).await?;
                for (course, &column) in courses.iter_mut().zip(&self.columns) {
                    course.extend(rows.column(column));
                }
            }
            Ok(courses)
        })
    }
}

/// Completes a description with its unknowns and its other constants, and checks it. `set` are the
/// values that the data give to constants.
pub fn add_constants<'a>(
    description: &mut Description,
    model: &dyn Model,
    setup: &Setup,
    set: impl Iterator<Item = &'a (String, f64)>,
    always_sets: impl Fn(&str) -> bool,
) -> Result<(), Diagnostic> {
    let mut parameters = model.all_parameters();
    for parameter in &mut parameters {
        let given = setup.settings.parameters.iter().rfind(|(name, _)| *name == parameter.name);
        parameter.value = given.map_or(parameter.value, |(_, value)| *value);
    }
    let unknowns = setup.unknowns.iter().map(|unknown| of_model(unknown, &parameters));
    let unknowns = unknowns.collect::<Result<Vec<_>, _>>()?;
    for (name, value) in set {
        bindery_base::parameters::accepted(named(name, &parameters)?, *value)?;
    }
    if let Some(unknown) = unknowns.iter().find(|unknown| always_sets(&unknown.name)) {
        let message =
            format!("`{}` cannot be fitted, as the data set it in every row", unknown.name);
        return Err(Diagnostic::error(None, message).hint("fit another, or leave its column out"));
    }
    parameters.retain(|Parameter { name, value, .. }| {
        value.is_normal() && !always_sets(name) && unknowns.iter().all(|it| it.name != *name)
    });
    parameters.truncate(MAX_OTHER_CONSTANTS);
    description.tries_present_values = true;
    (description.unknowns, description.other_constants) = (unknowns, parameters);
    description.check()
}

/// Settings with these values of the unknowns, and then these constants. Later ones win.
pub fn with_values(
    settings: &RunSettings,
    description: &Description,
    values: &[f64],
    constants: &[(String, f64)],
) -> RunSettings {
    let mut settings = settings.clone();
    let names = description.unknowns.iter().map(|unknown| unknown.name.clone());
    for (name, value) in names.zip(values.iter().copied()).chain(constants.iter().cloned()) {
        settings.parameters.retain(|(earlier, _)| *earlier != name);
        settings.parameters.push((name, value));
    }
    settings
}

/// The prediction in which each free scale is the factor of least squares, but never negative.
pub fn with_free_scales(description: &Description, simulated: &[f64]) -> Prediction {
    let Description { series, measurements, .. } = description;
    let mut prediction = Prediction::new(simulated.to_vec(), description.given_deviations());
    let last = series.iter().filter_map(|series| series.free_scale).max();
    let mut sums = vec![(0.0, 0.0); last.map_or(0, |last| last + 1)];
    let scales = || measurements.iter().map(|measurement| series[measurement.series].free_scale);
    for (index, scale) in scales().enumerate().filter_map(|(index, it)| Some((index, it?))) {
        let [model, data] = [simulated[index], measurements[index].value]
            .map(|value| value / prediction.deviations[index]);
        sums[scale] = (sums[scale].0 + model * data, sums[scale].1 + model * model);
    }
    let factor =
        |(products, squares): (f64, f64)| Some(products / squares).filter(|it| it.is_finite());
    prediction.scales =
        sums.into_iter().map(|sums| factor(sums).map_or(1.0, |it| it.max(0.0))).collect();
    for (value, scale) in prediction.values.iter_mut().zip(scales()) {
        *value *= scale.map_or(1.0, |scale| prediction.scales[scale]);
    }
    prediction
}

/// The settings of plain runs by one method. It is named, so that it cannot change with the values.
fn for_fitting(model: &dyn Model, settings: &RunSettings) -> RunSettings {
    let mut settings =
        RunSettings { limit: None, sampling: Sampling::Never, ..settings.unattended() };
    let offered = model.options().into_iter().find(|option| option.key == Method::OPTION);
    if let Some((default, _)) = offered.and_then(|option| option.choices.into_iter().next()) {
        settings.options.entry(Method::OPTION.to_owned()).or_insert(default);
    }
    if settings.option(Method::OPTION) == Some(Method::Both.key()) {
        settings.set_method(Method::Ode);
    }
    settings
}

/// What the beginning of one run shows.
struct Trial {
    observables: Vec<String>,
    columns: Vec<usize>,
    start: f64,
    warnings: Vec<Diagnostic>,
}

impl Trial {
    fn of(model: &Arc<dyn Model>, settings: &RunSettings) -> Result<Self, Diagnostic> {
        let (mut run, mut output) = (model.clone().start(settings)?, Output::default());
        let observed =
            run.columns().into_iter().enumerate().filter(|(_, it)| it.kind != ColumnKind::Time);
        let (columns, observables) = observed.map(|(index, column)| (index, column.name)).unzip();
        let start = run.progress().time;
        run.set_limit(Some(Limit::Time(start)));
        run.advance(Slice::of(1), &mut output);
        Ok(Self { observables, columns, start, warnings: output.warnings })
    }
}

fn named<'a>(name: &str, parameters: &'a [Parameter]) -> Result<&'a Parameter, Diagnostic> {
    parameters.iter().find(|parameter| parameter.name == name).ok_or_else(|| {
        Diagnostic::error(None, format!("the model has no constant `{name}`"))
            .hint("only a constant that is given as a number can be fitted or set")
            .suggest_name(name, parameters.iter().map(|parameter| &*parameter.name))
    })
}

/// An unknown with what the model knows of it.
fn of_model(unknown: &Unknown, parameters: &[Parameter]) -> Result<Unknown, Diagnostic> {
    let Parameter { value, is_integer, .. } = *named(&unknown.name, parameters)?;
    let value = Some(value).filter(|value| value.is_finite());
    Ok(Unknown { value, is_integer, is_simulated: true, ..unknown.clone() })
}
