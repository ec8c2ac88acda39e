//! Puts the tables and the model together, and simulates them for a fit.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::run::RunSettings;
use bindery_base::source::{Edit, SourceFile, Span};
use bindery_fit::{Curve, Description, Objective, Pending, Prediction, Problem, Runner, Unknown};

use crate::conditions::{self, Setup};
use crate::course::Course;
use crate::manifest::{self, Manifest};
use crate::measurements::{self, Experiment, Measurements, Predictor};
use crate::observables::{self, Observable, Resolver};
use crate::parameters::{self, Parameters};
use crate::table::{Layout, Table};
use crate::{Outcome, evaluate, in_file};

/// The number of steps in a curve.
const CURVE_STEPS: u32 = 200;

/// A PEtab problem. Its measurements are in the order of their rows, and any priors follow them.
pub struct Petab {
    description: Description,
    setups: Vec<Setup>,
    experiments: Vec<Experiment>,
    predictors: Vec<Predictor>,
    /// The numbers in a simulated row.
    width: usize,
    /// Where the row of each measurement begins in the result of a simulation.
    offsets: Vec<usize>,
    places: Vec<Option<Span>>,
    model_file: u32,
}

impl Petab {
    /// Reads the problem whose YAML file has the position `manifest`. All spans point into `files`.
    ///
    /// `given` replaces nominal values. Each of `fitted` replaces the bounds of a parameter, and has
    /// it estimated.
    pub fn read(
        files: &[SourceFile],
        manifest: usize,
        given: &[(String, f64)],
        fitted: &[Unknown],
    ) -> Result<Self, Diagnostic> {
        let missing = || Diagnostic::error(None, "the problem has no YAML file");
        let names = Manifest::read(files.get(manifest).ok_or_else(missing)?, manifest as u32)?;
        let find = |path: &Name| manifest::find(files, manifest as u32, path);
        let tables = |paths: &[Name], layout: &Layout| -> Outcome<Vec<Table>> {
            paths.iter().map(|path| Table::read(files, find(path)?, layout)).collect()
        };
        let model_file = find(&names.models[0])?;
        let (model, moved) = (&files[model_file as usize], |found| in_file(found, model_file));
        let roles = bindery_sbml::identifiers(model).map_err(moved)?;
        let of_parameters = tables(&names.parameters, &parameters::LAYOUT)?;
        let mut parameters = Parameters::read(&of_parameters, roles, given, fitted)?;
        let of_observables = tables(&names.observables, &observables::LAYOUT)?;
        let observables = observables::read(&of_observables)?;
        let of_conditions = tables(&names.conditions, &conditions::LAYOUT)?;
        let in_formulas = observables.iter().flat_map(Observable::names).collect();
        let (conditions, of_conditions) =
            conditions::read(&of_conditions, &parameters, in_formulas)?;
        let mut resolver = Resolver { parameters: &parameters, read: Vec::new() };
        let of_measurements = tables(&names.measurements, &measurements::LAYOUT)?;
        let mut data =
            Measurements::read(&of_measurements, &observables, &conditions, &mut resolver)?;
        if data.all.is_empty() {
            return Err(Diagnostic::error(names.measurements[0].span, "there are no measurements"));
        }

        let (read, mut found) = (resolver.read, Vec::new());
        let read: Vec<&str> = read.iter().map(String::as_str).collect();
        let setups = conditions::compile(model, &conditions, &parameters, &read, &mut found);
        let (errors, mut warnings): (Vec<_>, Vec<_>) =
            found.into_iter().map(moved).partition(Diagnostic::is_error);
        let setups = setups.ok_or_else(|| errors.into_iter().next().unwrap_or_else(missing))?;
        let mut simulated = BTreeSet::new();
        setups.iter().for_each(|setup| setup.add_unknowns_read(&mut simulated));
        for (at, unknown) in parameters.unknowns.iter_mut().enumerate() {
            unknown.is_simulated = simulated.contains(&at);
        }
        let Parameters { unknowns, places, priors, warnings: of_parameters, .. } = parameters;
        let remark = (!priors.is_empty()).then(|| {
            "Each prior counts as a measurement, whose term is its negative log-density.".to_owned()
        });
        priors.into_iter().for_each(|prior| data.add_prior(prior));
        let Measurements { all, predictors, series, experiments, warnings: of_data } = data;
        warnings.extend([of_parameters, of_conditions, of_data].concat());
        let mut description =
            Description::new(unknowns, series, all, Objective::NegativeLogLikelihood);
        description.observables = observables.iter().map(|it| it.id.to_owned()).collect();
        (description.warnings, description.remarks) = (warnings, Vec::from_iter(remark));
        let width = 1 + read.len();
        let offsets = first_rows(&experiments, &predictors).map(|row| row * width).collect();
        Ok(Self {
            description,
            setups,
            experiments,
            predictors,
            width,
            offsets,
            places,
            model_file,
        })
    }

    /// The edits that make these values of the unknowns the nominal ones.
    pub fn edits(&self, values: &[f64]) -> Result<Vec<Edit>, Diagnostic> {
        let edit = |((unknown, place), &value): ((&Unknown, &Option<Span>), &f64)| {
            let message = format!("`{}` has no cell in the column `nominalValue`", unknown.name);
            let span = place.ok_or_else(|| Diagnostic::error(None, message).hint("add one"))?;
            Ok(Edit { span, text: significant(value, 12) })
        };
        self.description.unknowns.iter().zip(&self.places).zip(values).map(edit).collect()
    }

    /// The rows of each experiment in turn, at the times that `times` gives for it.
    async fn rows(&self, values: &[f64], times: &[&[f64]], runner: &Runner) -> Outcome<Vec<f64>> {
        let (mut rows, mut steady) = (Vec::new(), BTreeMap::new());
        for (&Experiment { before, condition, .. }, times) in self.experiments.iter().zip(times) {
            let before = match before.map(|at| steady.entry(at)) {
                None => None,
                Some(Entry::Occupied(known)) => Some(&*known.into_mut()),
                Some(Entry::Vacant(new)) => {
                    let start = (*new.key(), None);
                    Some(
                        &*new.insert(
                            self.follow(start, values, &[f64::INFINITY], runner, &mut Vec::new())
                                .await?,
                        ),
                    )
                }
            };
            self.follow((condition, before), values, times, runner, &mut rows).await?;
        }
        Ok(rows)
    }

    /// Simulates one condition, perhaps after a pre-equilibration. An error names the condition.
    async fn follow(
        &self,
        (condition, before): (usize, Option<&Course>),
        values: &[f64],
        times: &[f64],
        runner: &Runner,
        rows: &mut Vec<f64>,
    ) -> Outcome<Course> {
        let (setup, mut settings) = (&self.setups[condition], RunSettings::default());
        let explain = |mut error: Diagnostic| {
            error.message += &format!(", in the condition `{}`", setup.id);
            in_file(error, self.model_file)
        };
        runner.prepare(&mut settings);
        let mut course = setup.start(values, before, settings).map_err(explain)?;
        course.follow(times, runner, rows).await.map_err(explain)?;
        Ok(course)
    }

    /// For each series of times whose measurements share one formula, the first of them.
    fn smooth_series(&self) -> impl Iterator<Item = (usize, &Predictor)> {
        let mut firsts: BTreeMap<usize, Option<&Predictor>> = BTreeMap::new();
        for (measurement, own) in self.description.measurements.iter().zip(&self.predictors) {
            let first = firsts.entry(measurement.series).or_insert(Some(own));
            first.take_if(|first| first.value != own.value || own.time.is_infinite());
        }
        firsts.into_iter().filter_map(|(series, first)| Some((series, first?)))
    }
}

/// The row of each measurement, among those of all the experiments.
fn first_rows(experiments: &[Experiment], predictors: &[Predictor]) -> impl Iterator<Item = usize> {
    let firsts =
        experiments.iter().scan(0, |row, it| Some(std::mem::replace(row, *row + it.times.len())));
    let firsts: Vec<usize> = firsts.collect();
    predictors.iter().map(move |Predictor { source, time, .. }| {
        source
            .map_or(0, |(_, at)| firsts[at] + experiments[at].times.partition_point(|it| it < time))
    })
}

impl Problem for Petab {
    fn description(&self) -> &Description {
        &self.description
    }

    fn simulate<'a>(&'a self, values: &'a [f64], runner: &'a Runner) -> Pending<'a, Vec<f64>> {
        let times: Vec<&[f64]> = self.experiments.iter().map(|it| &it.times[..]).collect();
        Box::pin(async move { self.rows(values, &times, runner).await })
    }

    fn predict(&self, values: &[f64], simulated: &[f64]) -> Prediction {
        let both = self.predictors.iter().zip(&self.offsets).map(|(own, &offset)| {
            let row = &simulated[offset..];
            (evaluate(&own.value, values, row), evaluate(&own.noise, values, row))
        });
        let (predicted, deviations) = both.unzip();
        Prediction::new(predicted, deviations)
    }

    fn curves<'a>(
        &'a self,
        values: &'a [f64],
        _: &'a [f64],
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Curve>> {
        Box::pin(async move {
            let even = |Experiment { times, .. }: &Experiment| -> Vec<f64> {
                let end = times.iter().copied().rfind(|time| time.is_finite()).unwrap_or(0.0);
                (0..=CURVE_STEPS)
                    .map(|step| end * f64::from(step) / f64::from(CURVE_STEPS))
                    .collect()
            };
            let times: Vec<Vec<f64>> = self.experiments.iter().map(even).collect();
            let rows = self
                .rows(values, &times.iter().map(Vec::as_slice).collect::<Vec<_>>(), runner)
                .await?;
            let courses: Vec<&[f64]> =
                rows.chunks(self.width * (CURVE_STEPS as usize + 1)).collect();
            let curve = |(series, Predictor { source, value, .. }): (usize, &Predictor)| {
                let rows = courses[source.as_ref()?.1].chunks(self.width);
                Some(Curve::new(series, rows.map(|row| (row[0], evaluate(value, values, row)))))
            };
            Ok(self.smooth_series().filter_map(curve).collect())
        })
    }

    /// The course of an observable is its predictions under all conditions.
    fn observe<'a>(
        &'a self,
        values: &'a [f64],
        _other: Option<(&'a str, f64)>,
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Vec<f64>>> {
        Box::pin(async move {
            let prediction = self.predict(values, &self.simulate(values, runner).await?);
            let mut courses = vec![Vec::new(); self.description.observables.len()];
            for (predictor, value) in self.predictors.iter().zip(prediction.values) {
                predictor.source.inspect(|&(observable, _)| courses[observable].push(value));
            }
            Ok(courses)
        })
    }
}
