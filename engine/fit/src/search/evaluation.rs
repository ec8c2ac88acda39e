//! Simulates and scores values of the unknowns, and counts what that costs.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;

use super::Findings;
use crate::job::{Candidate, Minimum};
use crate::objective::{Objective, Transform};
use crate::problem::{Description, Prediction, Problem};
use crate::runner::Runner;

/// When ratios are compared, a value below this share of the largest of its series counts as small.
const SMALL_SHARE: f64 = 1e-3;

/// Values of the unknowns that have been simulated and scored.
#[derive(Clone)]
pub struct Point {
    pub values: Vec<f64>,
    /// The [coordinate](crate::Unknown::coordinate) of each value.
    pub at: Vec<f64>,
    pub simulated: Rc<[f64]>,
    /// Each measurement less its prediction, on the scale on which they are compared.
    pub differences: Vec<f64>,
    pub prediction: Prediction,
    pub objective: f64,
}

impl Point {
    pub fn residuals(&self) -> impl Iterator<Item = f64> {
        let pairs = self.differences.iter().zip(&self.prediction.deviations);
        pairs.map(|(difference, deviation)| difference / deviation)
    }

    pub fn minimum(&self) -> Minimum {
        Minimum { values: self.values.clone(), objective: self.objective, noise: 0.0 }
    }
}

/// A problem as one job sees it.
#[derive(Clone)]
pub struct Search<'a> {
    pub problem: &'a dyn Problem,
    pub description: &'a Description,
    pub runner: Runner,
    pub findings: &'a Findings,
    pub objective: Objective,
    is_stepwise: &'a [bool],
    /// If ratios are compared in place of the problem's objective, the size in each series below
    /// which differences count instead.
    small: Option<Vec<f64>>,
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a dyn Problem,
        runner: Runner,
        findings: &'a Findings,
        is_stepwise: &'a [bool],
    ) -> Self {
        let description = problem.description();
        let objective = description.objective;
        Self { problem, description, runner, findings, objective, is_stepwise, small: None }
    }

    /// The same search, whose objective is the sum of the squared logarithms of data over model.
    pub fn by_ratios(&self) -> Self {
        let mut extremes = vec![(f64::INFINITY, 0.0_f64); self.description.series.len()];
        for measurement in &self.description.measurements {
            let ((least, most), size) =
                (&mut extremes[measurement.series], measurement.value.abs());
            (*least, *most) = (least.min(size), most.max(size));
        }
        let small = |(least, most): (f64, f64)| match most > 0.0 {
            true if least > 0.0 => least.max(SMALL_SHARE * SMALL_SHARE * most),
            true => SMALL_SHARE * most,
            false => 1.0,
        };
        let small = Some(extremes.into_iter().map(small).collect());
        Self { objective: Objective::SumOfSquares, small, ..self.clone() }
    }

    /// The same search with other random numbers.
    pub fn with_other_seed(&self, offset: u64) -> Self {
        let mut other = self.clone();
        other.runner.seed = self.runner.seed.wrapping_add(offset);
        other
    }

    /// Whether the objective moves in steps as an unknown changes.
    pub fn is_stepwise(&self, unknown: usize) -> bool {
        self.description.unknowns[unknown].is_integer
            || self.is_stepwise.get(unknown) == Some(&true)
    }

    /// A change of the objective that matters, near a point.
    pub fn unit(&self, point: &Point) -> f64 {
        match self.small {
            Some(_) => (point.objective / point.differences.len() as f64).max(1e-3),
            None => self.description.unit(point.objective),
        }
    }

    /// Awaits a simulation, and counts it.
    pub async fn count<T>(
        &self,
        simulation: impl Future<Output = Result<T, Diagnostic>>,
    ) -> Option<T> {
        let before = self.runner.meter.spent.get();
        let result = simulation.await;
        self.runner.spend(self.scoring_work()).await;
        let mut tally = self.findings.tally.borrow_mut();
        tally.simulations += 1;
        tally.work += self.runner.meter.spent.get() - before;
        let count_failure = |error| {
            tally.failures += 1;
            tally.reason.get_or_insert(error);
        };
        result.map_err(count_failure).ok()
    }

    /// Simulates and scores values, unless that fails.
    pub async fn evaluate(&self, values: Vec<f64>) -> Option<Point> {
        self.count(async {
            let simulated = self.problem.simulate(&values, &self.runner).await?;
            self.score(values, simulated.into())
        })
        .await
    }

    /// A point of the ODEs that is simulated again under this search's tolerance, and whether that
    /// changes its objective enough to matter.
    pub async fn again(&self, point: &Point) -> Option<(Point, bool)> {
        if self.description.is_stochastic {
            return None;
        }
        let again = self.evaluate(point.values.clone()).await?;
        let differs = (again.objective - point.objective).abs() > 0.02 * self.unit(&again);
        Some((again, differs))
    }

    /// The point at other coordinates. It is only simulated if that would give something new.
    pub async fn moved(&self, from: &Point, to: &[f64]) -> Option<Point> {
        let (mut values, mut is_new) = (from.values.clone(), false);
        for (index, unknown) in self.description.unknowns.iter().enumerate() {
            if to[index] != from.at[index] {
                values[index] = unknown.value_at(to[index]);
                is_new |= unknown.is_simulated && values[index] != from.values[index];
            }
        }
        if is_new {
            return self.evaluate(values).await;
        }
        self.runner.spend(self.scoring_work()).await;
        self.score(values, from.simulated.clone()).ok()
    }

    fn scoring_work(&self) -> u64 {
        10 + 5 * self.description.measurements.len() as u64
    }

    /// Compares a simulation with the data.
    pub fn score(&self, values: Vec<f64>, simulated: Rc<[f64]>) -> Result<Point, Diagnostic> {
        let Description { unknowns, measurements, .. } = self.description;
        let mut prediction = self.problem.predict(&values, &simulated);
        if [&prediction.values, &prediction.deviations]
            .iter()
            .any(|it| it.len() != measurements.len())
        {
            return Err(Diagnostic::error(
                None,
                "the problem does not predict each measurement once",
            ));
        }
        let (mut differences, mut objective) = (Vec::with_capacity(measurements.len()), 0.0);
        let predicted = prediction.values.iter().zip(&mut prediction.deviations);
        for (measurement, (&value, deviation)) in measurements.iter().zip(predicted) {
            let transform = |value: f64| match (&self.small, measurement.transform) {
                (Some(small), Transform::Linear) => libm::asinh(value / small[measurement.series]),
                (_, transform) => transform.apply(value),
            };
            if self.small.is_some() {
                *deviation = 1.0;
            }
            let difference = transform(measurement.value) - transform(value);
            objective += self.objective.term(measurement, difference / *deviation, *deviation);
            differences.push(difference);
            let (what, number, problem) = if !(*deviation > 0.0 && deviation.is_finite()) {
                ("deviation", *deviation, "but must be above 0")
            } else if objective.is_finite() {
                continue;
            } else if value.is_finite() && !difference.is_finite() {
                ("model's value", value, "which has no logarithm")
            } else {
                ("model's value", value, "which cannot be compared with the data")
            };
            let (place, number) = (self.description.place_of(measurement), significant(number, 4));
            return Err(Diagnostic::error(
                None,
                format!("the {what} of {place} is {number}, {problem}"),
            ));
        }
        let at = unknowns.iter().zip(&values).map(|(it, &value)| it.coordinate(value)).collect();
        Ok(Point { values, at, simulated, differences, prediction, objective })
    }

    /// Shows a point to the caller if it is the job's best so far, with its curves if those are
    /// wanted. The result of a job that `is_final` is always shown and drawn.
    pub async fn show(&self, point: &Point, is_final: bool) {
        let (findings, objective) = (self.findings, point.objective);
        if self.small.is_some()
            || (!is_final && findings.lowest.get().is_some_and(|it| it < objective))
        {
            return;
        }
        let (values, prediction) = (point.values.clone(), point.prediction.clone());
        let candidate =
            Candidate { values, objective, prediction, residuals: point.residuals().collect() };
        findings.lowest.set(Some(objective));
        findings.best.set(Some(candidate.clone()));
        if is_final || findings.draws_below.get().is_some_and(|highest| objective < highest) {
            findings.draws_below.set(None);
            let curves = self.problem.curves(&point.values, &point.prediction.scales, &self.runner);
            // Without curves, the predictions are joined by lines.
            findings.curves.set(Some((objective, curves.await.unwrap_or_default())));
            findings.best.set(Some(candidate));
        }
    }
}
