//! The chance that our runs and a reference would differ as they do, if both came from one
//! distribution. We have each of our values, but only the mean and spread of the reference.

use std::fmt;

/// The relative error of a reference's numbers, which have at least six digits.
pub const PRECISION: f64 = 1e-5;

/// The chance that a correct simulator fails one [`assert_mean`].
const FALSE_ALARM_OF_ONE_MEAN: f64 = 1e-5;

// A sum is only near normal if many runs contribute to it. The number of runs divided by the
// kurtosis says how many do: for a rare event, it is the number of runs that had the event.
const MIN_CONTRIBUTORS_TO_POOL: f64 = 10.0;
const MIN_CONTRIBUTORS_TO_VARIANCE: f64 = 20.0;

/// The mean and standard deviation of some runs.
#[derive(Clone, Copy)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    /// Infinite if the values are exact.
    pub runs: f64,
}

impl Summary {
    /// The summary of a sample.
    pub fn of(values: &[f64]) -> Self {
        let runs = values.len() as f64;
        let mean = values.iter().sum::<f64>() / runs;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { mean, sd: (squares / (runs - 1.0)).sqrt(), runs }
    }

    /// Whether the runs differ by more than the rounding of their sum.
    fn has_spread(&self) -> bool {
        self.sd > 1e-10 * self.mean.abs()
    }
}

/// One observable at one time.
pub struct Point<'a> {
    values: &'a [f64],
    ours: Summary,
    theirs: Summary,
    /// That of our values, and at least the 3 of a normal distribution.
    kurtosis: f64,
}

impl<'a> Point<'a> {
    /// Sets the value of each of our runs against a reference.
    pub fn new(values: &'a [f64], theirs: Summary) -> Self {
        let ours = Summary::of(values);
        let powers: f64 = values.iter().map(|it| ((it - ours.mean) / ours.sd).powi(4)).sum();
        Self { values, ours, theirs, kurtosis: (powers / ours.runs).max(3.0) }
    }

    /// The chance of a difference of the means that is at least as large.
    pub fn chance_of_mean(&self) -> f64 {
        if !(self.ours.mean + self.theirs.mean).is_finite() {
            0.0
        } else if self.theirs.has_spread() {
            chance_of_score(self.score(), self.ours.runs + self.theirs.runs - 2.0)
        } else {
            self.chance_of_unseen_event()
        }
    }

    /// The difference of the means, in standard errors.
    ///
    /// A sample that has too few of some rare event shows too small a spread. So the larger of the
    /// two spreads stands for both.
    fn score(&self) -> f64 {
        let Self { ours, theirs, .. } = self;
        let (difference, rounding) = (ours.mean - theirs.mean, PRECISION * theirs.mean.abs());
        let error = ours.sd.max(theirs.sd) * (1.0 / ours.runs + 1.0 / theirs.runs).sqrt();
        (difference - difference.clamp(-rounding, rounding)) / error
    }

    /// The chance that the reference has no spread, given how many of our runs differ from it.
    ///
    /// If k of our n runs differ and none of its m runs, then all k exceptions among n + m runs
    /// fell to us. That has the chance n/(n+m) * (n-1)/(n+m-1) * ..., with k factors, which is
    /// Fisher's exact test. For large n it allows an event of probability ln(1/chance) / m. An
    /// exact reference has an infinite m, and allows none.
    fn chance_of_unseen_event(&self) -> f64 {
        let Summary { mean, runs: m, .. } = self.theirs;
        let agree = self.values.iter().filter(|it| (*it - mean).abs() <= PRECISION * mean.abs());
        (agree.count() + 1..=self.values.len()).map(|n| n as f64 / (n as f64 + m)).product()
    }

    /// The chance of a ratio of the variances that is as far from 1, if the runs can tell.
    ///
    /// The cube root of a sample variance is near normal (Wilson and Hilferty), and the kurtosis
    /// gives its spread. The variance of a sampled reference may owe any amount to one extreme run,
    /// and we cannot see its runs. So against such a reference, only an excess of ours counts.
    pub fn chance_of_variance(&self) -> Option<f64> {
        let Self { ours, theirs, kurtosis, .. } = self;
        self.has_contributors(MIN_CONTRIBUTORS_TO_VARIANCE).then(|| {
            let root = libm::cbrt((ours.sd / theirs.sd).powi(2));
            let root = if theirs.runs.is_finite() { root.max(1.0) } else { root };
            let variance = (kurtosis - 1.0) / 9.0 * (1.0 / ours.runs + root * root / theirs.runs);
            chance_of_score((root - 1.0) / variance.sqrt(), ours.runs / kurtosis)
        })
    }

    fn has_contributors(&self, least: f64) -> bool {
        let Self { ours, theirs, kurtosis, .. } = self;
        ours.has_spread() && theirs.has_spread() && ours.runs.min(theirs.runs) / kurtosis >= least
    }
}

impl fmt::Display for Point<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [ours, theirs] = [self.ours, self.theirs]
            .map(|it| format!("mean {:.5} and sd {:.5} in {} runs", it.mean, it.sd, it.runs));
        write!(out, "we have {ours}, and the reference has {theirs}")
    }
}

/// The chance that the scores of an observable's times add up to as much, if any can be pooled.
///
/// A wrong rate moves a curve to one side at many times, each perhaps by too little to notice. The
/// times of a run are correlated, so the spread of the sum is measured: it is the spread over our
/// runs of the sum of their standardised values.
pub fn pooled_chance(points: &[Point]) -> Option<f64> {
    let points: Vec<_> =
        points.iter().filter(|point| point.has_contributors(MIN_CONTRIBUTORS_TO_POOL)).collect();
    let sum_of_run = |run| points.iter().map(|it| it.values[run] / it.ours.sd).sum::<f64>();
    let sums: Vec<f64> = (0..points.first()?.values.len()).map(sum_of_run).collect();
    let (sums, score) = (Summary::of(&sums), points.iter().map(|it| it.score()).sum::<f64>());
    sums.has_spread().then(|| chance_of_score(score / sums.sd, sums.runs - 1.0))
}

/// The chance that Student's t is further from 0 than `score`, by Wallace's bound on the normal
/// score of the same chance. It errs on the high side.
fn chance_of_score(score: f64, degrees_of_freedom: f64) -> f64 {
    let degrees = degrees_of_freedom.min(1e12);
    libm::erfc(((degrees - 0.5) * libm::log1p(score * score / degrees) / 2.0).sqrt())
}

/// Compares the mean of independent values with a reference.
#[track_caller]
pub fn assert_mean(values: &[f64], reference: Summary) {
    let point = Point::new(values, reference);
    assert!(point.chance_of_mean() >= FALSE_ALARM_OF_ONE_MEAN, "{point}");
}

/// The same for an exact mean whose spread is not known.
#[track_caller]
pub fn assert_exact_mean(values: &[f64], mean: f64) {
    assert_mean(values, Summary { mean, sd: Summary::of(values).sd, runs: f64::INFINITY });
}
