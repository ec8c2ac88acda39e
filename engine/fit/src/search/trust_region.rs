//! A Gauss-Newton method with a trust region and bounds.
//!
//! Derivatives cost a simulation for each unknown, and a trial step costs one. So each set of
//! derivatives is used for several trials: a step that goes well is lengthened, and one that goes
//! badly is bent before it is shortened.

use super::cholesky::length;
use super::evaluation::{Point, Search};
use super::linearisation::Linearisation;

/// The first and the largest radius of the trust region, in coordinates.
const FIRST_RADIUS: f64 = 1.0;
const MAX_RADIUS: f64 = 8.0;

/// The search ends below this radius. Random runs cannot tell such close values apart.
const LEAST_RADIUS: f64 = 1e-6;
const LEAST_RANDOM_RADIUS: f64 = 5e-3;

/// A step goes badly or well if it gains less or more than these shares of what the model expects.
const POOR: f64 = 0.25;
const GOOD: f64 = 0.75;

/// How often one step is bent.
const MAX_CORRECTIONS: usize = 3;

/// One search for a local minimum.
#[derive(Clone)]
pub struct Descent {
    /// The positions of the unknowns that it moves.
    free: Vec<usize>,
    max_iterations: usize,
    /// It ends when an iteration gains less than this share of [`Search::unit`].
    tolerance: f64,
    /// Below this objective, it ends when an iteration gains less than a whole unit.
    enough: f64,
    is_central: bool,
    /// Its points are candidates for the best fit.
    shows: bool,
}

impl Descent {
    pub fn of_start(search: &Search<'_>) -> Self {
        let count = search.description.unknowns.len();
        let (max_iterations, tolerance) =
            if search.description.is_stochastic { (4, 0.1) } else { (100 + 10 * count, 2e-3) };
        Self {
            free: (0..count).collect(),
            max_iterations,
            tolerance,
            enough: f64::NEG_INFINITY,
            is_central: false,
            shows: true,
        }
    }

    pub fn of_approach(search: &Search<'_>) -> Self {
        Self { max_iterations: 100, tolerance: 5e-3, ..Self::of_start(search) }
    }

    pub fn of_refinement(search: &Search<'_>) -> Self {
        let start = Self::of_start(search);
        Self { tolerance: 1e-3 * start.tolerance, is_central: true, ..start }
    }

    /// The search over all unknowns but one. A point below `enough` is well inside the interval, so
    /// it need not be found as exactly.
    pub fn of_profile(search: &Search<'_>, held: usize, enough: f64) -> Self {
        let mut descent = Self { enough, shows: false, ..Self::of_start(search) };
        descent.free.remove(held);
        descent.max_iterations = descent.max_iterations.div_ceil(2);
        descent.tolerance = descent.tolerance.max(5e-3);
        descent
    }

    /// The lowest point that it reaches.
    pub async fn minimise(&self, search: &Search<'_>, point: Point) -> Point {
        let point = self.fit_unsimulated(search, point).await;
        let point = self.iterate(search, point).await;
        // A step that is too short to change a rounded unknown fails, whatever the others could gain.
        let mut smooth = self.clone();
        smooth.free.retain(|&unknown| !search.is_stepwise(unknown));
        if smooth.free.len() < self.free.len() {
            smooth.iterate(search, point).await
        } else {
            point
        }
    }

    /// Fits the unknowns that need no new simulation, such as noise levels. Doing so at every trial
    /// keeps a poor guess of them from misleading the search for the others.
    pub async fn fit_unsimulated(&self, search: &Search<'_>, point: Point) -> Point {
        let mut free = self.free.clone();
        free.retain(|&unknown| !search.description.unknowns[unknown].is_simulated);
        if free.is_empty() || free.len() == self.free.len() {
            return point;
        }
        let tolerance = self.tolerance.min(1e-2);
        let inner =
            Self { free, max_iterations: 50, tolerance, shows: false, ..Self::of_start(search) };
        Box::pin(inner.iterate(search, point)).await
    }

    async fn iterate(&self, search: &Search<'_>, mut point: Point) -> Point {
        let (mut radius, mut small_gains) = (FIRST_RADIUS, 0);
        for _ in 0..self.max_iterations {
            if self.shows {
                search.show(&point, false).await;
            }
            let model = Linearisation::at(search, &point, &self.free, self.is_central).await;
            let Some(better) = self.improve(search, &model, &point, &mut radius).await else {
                break;
            };
            let gain = point.objective - better.objective;
            let is_small = gain < self.least_gain(search, &point);
            small_gains = if is_small { small_gains + 1 } else { 0 };
            point = better;
            if small_gains == 3 || (point.objective < self.enough && gain < search.unit(&point)) {
                break;
            }
        }
        point
    }

    fn least_gain(&self, search: &Search<'_>, point: &Point) -> f64 {
        self.tolerance * search.unit(point).max(1e-3 * point.objective.abs())
    }

    /// A lower point, unless the model has none to offer. It adapts the radius.
    async fn improve(
        &self,
        search: &Search<'_>,
        model: &Linearisation,
        point: &Point,
        radius: &mut f64,
    ) -> Option<Point> {
        let step_within = |radius: f64| {
            let to = model.lowest(search, &point.at, &model.gradient, radius);
            (model.step_between(&point.at, &to), to)
        };
        let reaches = [*radius, radius.max(MAX_RADIUS / 2.0)];
        if reaches
            .iter()
            .all(|&it| model.gain(&step_within(it).0).abs() < 0.1 * self.least_gain(search, point))
        {
            return None;
        }
        let is_random = search.description.is_stochastic;
        let (mut best, mut has_shrunk) = (None::<Point>, false);
        while *radius >= if is_random { LEAST_RANDOM_RADIUS } else { LEAST_RADIUS } {
            let (step, to) = step_within(*radius);
            let (expected, distance) = (model.gain(&step), length(&step));
            let trial = match expected > 0.0 {
                true => self.try_step(search, model, point, &to, *radius, expected).await,
                false => None,
            };
            let lowest = best.as_ref().unwrap_or(point).objective;
            let Some(trial) = trial.filter(|trial| trial.objective < lowest) else {
                if best.is_some() {
                    *radius /= 2.0;
                    break;
                }
                (*radius, has_shrunk) = (distance.min(*radius) / 4.0, true);
                continue;
            };
            let share = (point.objective - trial.objective) / expected;
            best = Some(trial);
            if share < POOR {
                *radius = distance.min(*radius) / 2.0;
            }
            if share < GOOD || distance < 0.9 * *radius || has_shrunk || *radius >= MAX_RADIUS {
                break;
            }
            *radius *= 2.0;
        }
        best
    }

    /// The point at the end of a step, which is bent for as long as it gains too little and that helps.
    async fn try_step(
        &self,
        search: &Search<'_>,
        model: &Linearisation,
        point: &Point,
        to: &[f64],
        radius: f64,
        expected: f64,
    ) -> Option<Point> {
        let mut trial = self.fit_unsimulated(search, search.moved(point, to).await?).await;
        for _ in 0..MAX_CORRECTIONS {
            if point.objective - trial.objective >= GOOD * expected {
                break;
            }
            let to =
                model.lowest(search, &point.at, &model.corrected_gradient(point, &trial), radius);
            let Some(bent) = search.moved(point, &to).await else { break };
            let bent = self.fit_unsimulated(search, bent).await;
            if bent.objective >= trial.objective {
                break;
            }
            trial = bent;
        }
        Some(trial)
    }
}
