//! What a search needs to know of a model and its data.

use std::pin::Pin;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Parameter;
use bindery_base::number::exact;
use serde::{Deserialize, Serialize};

use crate::objective::{Noise, Objective, Transform};
use crate::runner::Runner;
use crate::unknown::Unknown;

/// The work of a search grows with the cube of this.
const MAX_UNKNOWNS: usize = 300;

/// A result that takes many slices of work. Make one with `Box::pin(async move { ... })`, and await
/// nothing in it but the methods of a [`Runner`].
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, Diagnostic>> + 'a>>;

/// A model with its data. In every method, `values` has one number for each unknown.
pub trait Problem: Send + Sync {
    /// The unknowns, the measurements and the objective.
    fn description(&self) -> &Description;

    /// Runs the model, and gives whatever numbers [`Problem::predict`] needs. An error counts as one
    /// failed simulation, and the search goes on.
    fn simulate<'a>(&'a self, values: &'a [f64], runner: &'a Runner) -> Pending<'a, Vec<f64>>;

    /// What the measurements should be, given the result of [`Problem::simulate`]. It must be quick.
    /// By default that result has one number for each measurement.
    fn predict(&self, _values: &[f64], simulated: &[f64]) -> Prediction {
        Prediction::new(simulated.to_vec(), self.description().given_deviations())
    }

    /// Smooth curves to draw through the measurements. `scales` are those of the [`Prediction`].
    /// Without any, the predictions are joined by lines.
    fn curves<'a>(
        &'a self,
        _values: &'a [f64],
        _scales: &'a [f64],
        _runner: &'a Runner,
    ) -> Pending<'a, Vec<Curve>> {
        Box::pin(async { Ok(Vec::new()) })
    }

    /// The course of each of [`Description::observables`], from which constants are ranked. `other`
    /// sets one of [`Description::other_constants`]. By default they are the predictions of each series.
    fn observe<'a>(
        &'a self,
        values: &'a [f64],
        _other: Option<(&'a str, f64)>,
        runner: &'a Runner,
    ) -> Pending<'a, Vec<Vec<f64>>> {
        Box::pin(async move {
            let prediction = self.predict(values, &self.simulate(values, runner).await?);
            let Description { series, measurements, .. } = self.description();
            let mut courses = vec![Vec::new(); series.len()];
            for (measurement, value) in measurements.iter().zip(prediction.values) {
                courses[measurement.series].push(value);
            }
            Ok(courses)
        })
    }
}

/// A [`Problem`] as plain data, without its model. Every number in it is finite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// The numbers to look for.
    pub unknowns: Vec<Unknown>,
    /// The groups of measurements that share a curve.
    pub series: Vec<Series>,
    /// The data.
    pub measurements: Vec<Measurement>,
    /// What is minimised.
    pub objective: Objective,
    /// What [`Description::formula`] cannot know, as whole sentences, such as how outputs are normalised.
    pub remarks: Vec<String>,
    /// Simulations are random, so the means of [`Runner::runs`] runs are fitted.
    pub is_stochastic: bool,
    /// The first start is at the unknowns' present values. Otherwise all starts are random.
    pub tries_present_values: bool,
    /// The names of what [`Problem::observe`] gives.
    pub observables: Vec<String>,
    /// The constants that are ranked besides the unknowns.
    pub other_constants: Vec<Parameter>,
    /// What the person should know about the problem.
    pub warnings: Vec<Diagnostic>,
}

impl Description {
    /// A deterministic problem with random starts, whose observables are its series.
    pub fn new(
        unknowns: Vec<Unknown>,
        series: Vec<Series>,
        measurements: Vec<Measurement>,
        objective: Objective,
    ) -> Self {
        Self {
            observables: series.iter().map(|series| series.name.clone()).collect(),
            unknowns,
            series,
            measurements,
            objective,
            remarks: Vec::new(),
            is_stochastic: false,
            tries_present_values: false,
            other_constants: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The present value of each unknown, or the middle of its bounds if it has none.
    pub fn present_values(&self) -> Vec<f64> {
        self.unknowns.iter().map(|it| it.value.unwrap_or_else(|| it.at_share(0.5))).collect()
    }

    /// The deviation of each measurement, or 1 where it has none.
    pub fn given_deviations(&self) -> Vec<f64> {
        self.measurements.iter().map(|it| it.deviation.unwrap_or(1.0)).collect()
    }

    /// The number of measurements, less the unknowns and the free scales.
    pub fn degrees_of_freedom(&self) -> usize {
        let scales = self.series.iter().filter_map(|series| series.free_scale);
        let scales = std::collections::BTreeSet::from_iter(scales).len();
        self.measurements.len().saturating_sub(self.unknowns.len() + scales)
    }

    /// Whether the problem can be evaluated.
    pub fn check(&self) -> Result<(), Diagnostic> {
        if self.unknowns.len() > MAX_UNKNOWNS {
            let message = format!("a fit can look for at most {MAX_UNKNOWNS} constants");
            return Err(Diagnostic::error(None, message));
        }
        for (index, unknown) in self.unknowns.iter().enumerate() {
            unknown.check()?;
            if self.unknowns[..index].iter().any(|earlier| earlier.name == unknown.name) {
                return Err(Diagnostic::error(None, format!("`{}` is fitted twice", unknown.name)));
            }
        }
        for measurement in &self.measurements {
            let problem = if measurement.series >= self.series.len() {
                return Err(Diagnostic::error(None, "a measurement belongs to no series"));
            } else if !measurement.value.is_finite() || !measurement.x.is_finite() {
                "is not a finite number"
            } else if !measurement.transform.apply(measurement.value).is_finite() {
                "is not above 0, so it has no logarithm"
            } else if measurement.deviation.is_some_and(|it| !(it > 0.0 && it.is_finite())) {
                "has a deviation that is not above 0"
            } else {
                continue;
            };
            let message = format!("the measurement of {} {problem}", self.place_of(measurement));
            return Err(Diagnostic::error(None, message));
        }
        Ok(())
    }

    /// Names a measurement in a message, as in "`A` at time 5".
    pub(crate) fn place_of(&self, measurement: &Measurement) -> String {
        let Series { name, x_label, .. } = &self.series[measurement.series];
        format!("`{name}` at {x_label} {}", exact(measurement.x))
    }
}

/// The measurements of one observable in one experiment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// The name for a legend.
    pub name: String,
    /// What [`Measurement::x`] is: `time`, or the name of a dose.
    pub x_label: String,
    /// If it is in arbitrary units, the position of its factor in [`Prediction::scales`].
    pub free_scale: Option<usize>,
}

impl Series {
    /// A series without a free scale.
    pub fn new(name: &str, x_label: &str) -> Self {
        Self { name: name.to_owned(), x_label: x_label.to_owned(), free_scale: None }
    }
}

/// One measured number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    /// A position in [`Description::series`].
    pub series: usize,
    /// Its time or its dose.
    pub x: f64,
    /// What was measured, never a logarithm.
    pub value: f64,
    /// Its standard deviation, if the data give one.
    pub deviation: Option<f64>,
    /// The scale on which it is compared with the model, and on which its deviation is meant.
    pub transform: Transform,
    /// The distribution of its error. Only [`Objective::NegativeLogLikelihood`] reads it.
    pub noise: Noise,
}

impl Measurement {
    /// A measurement with no deviation, on a linear scale and with normal noise.
    pub fn new(series: usize, x: f64, value: f64) -> Self {
        let (transform, noise) = (Transform::Linear, Noise::Normal);
        Self { series, x, value, deviation: None, transform, noise }
    }
}

/// What a model says the measurements should be.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// One for each measurement, before its transform and after any free scale.
    pub values: Vec<f64>,
    /// What each difference is divided by.
    pub deviations: Vec<f64>,
    /// The factors that [`Series::free_scale`] points to, which the problem has worked out itself.
    pub scales: Vec<f64>,
}

impl Prediction {
    /// A prediction without free scales.
    pub fn new(values: Vec<f64>, deviations: Vec<f64>) -> Self {
        Self { values, deviations, scales: Vec::new() }
    }
}

/// The model's curve through the measurements of a series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Curve {
    /// A position in [`Description::series`].
    pub series: usize,
    /// Finite pairs of x and y, in order of x.
    pub points: Vec<(f64, f64)>,
}

impl Curve {
    /// A curve through those of the points that are finite.
    pub fn new(series: usize, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut points: Vec<_> = points.into_iter().filter(|(x, y)| (x + y).is_finite()).collect();
        points.sort_by(|left, right| left.0.total_cmp(&right.0));
        points.dedup();
        Self { series, points }
    }
}
