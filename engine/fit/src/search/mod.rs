//! The numerical work of each kind of job.

mod cholesky;
mod effects;
mod evaluation;
mod evolution;
mod linearisation;
mod profile;
mod trust_region;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use bindery_base::random::Random;

use self::evaluation::{Point, Search};
use self::trust_region::Descent;
use crate::job::{Calibration, Candidate, Job, Minimum, Outcome, Step, Tally};
use crate::problem::{Curve, Description, Problem};
use crate::runner::{Meter, Runner};

/// The relative tolerances of the ODE solver: on the way to a minimum, near one, and for the best fit.
const COARSE: f64 = 1e-4;
const MEDIUM: f64 = 1e-6;
const FINE: f64 = 1e-8;

/// The most work for a run at the present values.
const FIRST_WORK_LIMIT: u64 = 300_000_000;
/// Other runs may take this many times as much as those did, and at least the least limit.
const WORK_FACTOR: u64 = 30;
const LEAST_WORK_LIMIT: u64 = 1_000_000;
/// The limit if the present values cannot be simulated.
const BLIND_WORK_LIMIT: u64 = 10_000_000;

/// An ensemble takes about this much work, with at least and at most so many runs.
const ENSEMBLE_WORK: u64 = 1_000_000;
const AUTOMATIC_RUNS: [u64; 2] = [8, 128];

/// A start gives up after so many values that cannot be simulated.
const MAX_DRAWS: usize = 20;

/// The number of other seeds that measure the noise of a stochastic objective.
const OTHER_SEEDS: u64 = 8;

/// What a job shows to its [`crate::Solver`] while it runs.
#[derive(Default)]
pub struct Findings {
    pub meter: Rc<Meter>,
    pub tally: RefCell<Tally>,
    /// The best values, until they are taken.
    pub best: Cell<Option<Candidate>>,
    /// The lowest objective that has been put there.
    lowest: Cell<Option<f64>>,
    pub draws_below: Cell<Option<f64>>,
    pub curves: Cell<Option<(f64, Vec<Curve>)>>,
}

/// Whether a job can be done on a problem.
pub fn suits(description: &Description, job: &Job) -> bool {
    let count = description.unknowns.len();
    job.values.len() == count
        && match job.step {
            Step::Profile { unknown, .. } => unknown < count,
            Step::Effects(constant) => constant < count + description.other_constants.len(),
            _ => true,
        }
}

/// Does a job.
pub async fn carry_out(problem: Arc<dyn Problem>, job: Job, findings: Rc<Findings>) -> Outcome {
    let Job { step, values, seed, calibration, noise } = job;
    let description = problem.description();
    let runs = calibration.runs.filter(|_| description.is_stochastic).unwrap_or(1).max(1);
    let mut work_limit = calibration.work_limit.unwrap_or(FIRST_WORK_LIMIT);
    if step > Step::Start(u32::MAX) {
        // What a start could simulate must not fail for the finer tolerance alone.
        work_limit = work_limit.saturating_mul(4);
    }
    let runner = Runner { meter: findings.meter.clone(), seed, runs, tolerance: FINE, work_limit };
    let search = Search::new(&*problem, runner, &findings, &calibration.is_stepwise);
    let outcome = match step {
        Step::Evaluation | Step::Survey => {
            Some(survey(search, values, calibration.clone(), step == Step::Survey).await)
        }
        Step::Start(number) => start(search, values, number).await.map(Outcome::Found),
        Step::Refinement { .. } => refine(search, values).await.map(Outcome::Found),
        Step::Profile { round, unknown, is_upward } => {
            let side = profile::Course { unknown, is_upward, round, noise };
            side.follow(search, values).await.map(Outcome::Profiled)
        }
        Step::Effects(constant) => {
            effects::of(&search, &values, constant).await.map(Outcome::Effects)
        }
    };
    outcome.unwrap_or(Outcome::Failed)
}

/// Scores the present values, and learns from them what the other jobs need to know.
async fn survey(
    mut search: Search<'_>,
    values: Vec<f64>,
    given: Calibration,
    searches: bool,
) -> Outcome {
    let description = search.description;
    let longest_run = &search.findings.meter.longest_run;
    let mut point = search.evaluate(values.clone()).await;
    if description.is_stochastic && given.runs.is_none() {
        let work = search.findings.meter.spent.get().max(1);
        let [least, most] = AUTOMATIC_RUNS;
        let runs =
            if point.is_some() { (ENSEMBLE_WORK / work).clamp(least, most) } else { most / 4 };
        search.runner.runs = runs as u32;
        if point.is_some() {
            point = search.evaluate(values.clone()).await;
        }
    }
    let usual = match point {
        Some(_) => (WORK_FACTOR * longest_run.get()).max(LEAST_WORK_LIMIT),
        None => BLIND_WORK_LIMIT,
    };
    search.runner.work_limit = given.work_limit.unwrap_or(usual);
    let is_allowed =
        description.unknowns.iter().zip(&values).all(|(it, &value)| it.allowed(value) == value);
    if let Some(point) = &point
        && (!searches || (description.tries_present_values && is_allowed))
    {
        search.show(point, true).await;
    }
    let mut is_stepwise = Vec::new();
    for unknown in (0..values.len()).filter(|_| searches && !description.is_stochastic) {
        is_stepwise.push(is_rounded(&search, &values, unknown).await);
    }
    let Runner { runs, work_limit, .. } = search.runner;
    let calibration = Calibration { runs: Some(runs), work_limit: Some(work_limit), is_stepwise };
    Outcome::Surveyed { objective: point.map(|point| point.objective), calibration }
}

/// Whether a tiny change of an unknown does nothing while a large one does, as when Kappa rounds an
/// initial amount.
async fn is_rounded(search: &Search<'_>, values: &[f64], index: usize) -> bool {
    let (unknowns, unknown) = (&search.description.unknowns, &search.description.unknowns[index]);
    if unknown.is_integer || !unknown.is_simulated {
        return unknown.is_integer;
    }
    let mut values: Vec<f64> =
        unknowns.iter().zip(values).map(|(it, &value)| it.allowed(value)).collect();
    let ([lowest, highest], from) = (unknown.range(), unknown.coordinate(values[index]));
    let inward = (highest - lowest).min(1.0).copysign(lowest + highest - 2.0 * from);
    let mut results = Vec::new();
    // The present value may lie just where the rounding jumps, so the changes start a little off it.
    for distance in [0.0137, 0.0137 + 1e-7, 0.5] {
        values[index] = unknown.value_at(from + inward * distance);
        let Some(point) = search.evaluate(values.clone()).await else { return false };
        results.push(point.simulated);
        if results.len() == 2 && results[0] != results[1] {
            return false;
        }
    }
    results[0] != results[2]
}

/// Searches from one start.
async fn start(mut search: Search<'_>, mut values: Vec<f64>, number: u32) -> Option<Minimum> {
    let description = search.description;
    let mut random = Random::new(!search.runner.seed, 2 * u64::from(number) + 1);
    search.runner.tolerance = COARSE;
    let point = if description.is_stochastic {
        let is_present = number == 0 && description.tries_present_values;
        evolution::evolve(&search, &values, is_present, &mut random).await?
    } else {
        let mut draws = 1..MAX_DRAWS;
        let point = loop {
            match search.evaluate(values).await {
                Some(point) => break point,
                None => values = draws.next().map(|_| description.draw(&mut random))?,
            }
        };
        if number % 2 == 1 { approach(&search, point).await } else { point }
    };
    let mut point = Descent::of_start(&search).minimise(&search, point).await;
    search.runner.tolerance = MEDIUM;
    if let Some((finer, differs)) = search.again(&point).await {
        point =
            if differs { Descent::of_start(&search).minimise(&search, finer).await } else { finer };
    }
    search.show(&point, false).await;
    Some(point.minimum())
}

/// Brings the model to the data's orders of magnitude. Where it is far too high or low, squared
/// differences are ruled by a few measurements or are flat, and ratios are a better guide.
async fn approach(search: &Search<'_>, point: Point) -> Point {
    let by_ratios = search.by_ratios();
    let Ok(first) = by_ratios.score(point.values.clone(), point.simulated.clone()) else {
        return point;
    };
    let last = Descent::of_approach(&by_ratios).minimise(&by_ratios, first).await;
    search.score(last.values, last.simulated).unwrap_or(point)
}

/// Takes the best start to its minimum with fine tolerances.
async fn refine(search: Search<'_>, values: Vec<f64>) -> Option<Minimum> {
    let point = search.evaluate(values).await?;
    let point = Descent::of_refinement(&search).minimise(&search, point).await;
    let mut objectives = Vec::new();
    for offset in (1..=OTHER_SEEDS).filter(|_| search.description.is_stochastic) {
        let other = search.with_other_seed(offset).evaluate(point.values.clone()).await;
        objectives.extend(other.map(|other| other.objective));
    }
    let count = objectives.len().max(2) as f64;
    let mean = objectives.iter().sum::<f64>() / objectives.len().max(1) as f64;
    let squares: f64 = objectives.iter().map(|it| (it - mean) * (it - mean)).sum();
    search.show(&point, true).await;
    Some(Minimum {
        noise: (squares / (count - 1.0)).sqrt().clamp(0.0, f64::MAX),
        ..point.minimum()
    })
}
