//! How a problem is searched.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::random::Random;
use serde::{Deserialize, Serialize};

use crate::problem::Description;

const MAX_STARTS: u32 = 100_000;
const MAX_RUNS: u32 = 1_000_000;

/// All that decides a fit, apart from the problem. Equal settings give equal reports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// The seed of the starts, and of stochastic runs.
    pub seed: u64,
    /// Whether to search. Otherwise the present values are scored, and nothing changes them.
    pub searches: bool,
    /// The number of starts. Without one, starts are added until enough agree for the work spent.
    pub starts: Option<u32>,
    /// The values of the first starts, if they are not to be random.
    pub given_starts: Vec<Vec<f64>>,
    /// The runs of an ensemble in a stochastic fit. Without a number, cheap runs get more.
    pub runs: Option<u32>,
    /// Whether to find the 95% interval of each unknown.
    pub finds_intervals: bool,
    /// Whether to rank the constants by how much they move each observable.
    pub ranks: bool,
    /// The most [work](bindery_base::run::Slice::work) for one run. Without a number, it is a
    /// multiple of the work at the present values.
    pub work_limit: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            searches: true,
            starts: None,
            given_starts: Vec::new(),
            runs: None,
            finds_intervals: true,
            ranks: true,
            work_limit: None,
        }
    }
}

impl Settings {
    /// A whole fit with this seed.
    pub fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    /// The values from which the start with this number, counted from 0, begins. If the model cannot
    /// be simulated there, the start draws others.
    pub fn start_values(&self, description: &Description, start: u32) -> Vec<f64> {
        let present = start == 0 && description.tries_present_values;
        let given = self.given_starts.get(start as usize).cloned();
        match given.or_else(|| present.then(|| description.present_values())) {
            Some(values) => description
                .unknowns
                .iter()
                .zip(values)
                .map(|(it, value)| it.allowed(value))
                .collect(),
            // The streams of the seed itself are those of the runs.
            None => description.draw(&mut Random::new(!self.seed, 2 * u64::from(start))),
        }
    }

    pub(crate) fn check(&self, description: &Description) -> Result<(), Diagnostic> {
        let count = description.unknowns.len();
        let is_wrong = |values: &Vec<f64>| {
            values.len() != count || values.iter().any(|value| !value.is_finite())
        };
        let message = if self.starts.is_some_and(|starts| !(1..=MAX_STARTS).contains(&starts)) {
            format!("a fit has from 1 to {MAX_STARTS} starts")
        } else if self.runs.is_some_and(|runs| !(1..=MAX_RUNS).contains(&runs)) {
            format!("an ensemble of a fit has from 1 to {MAX_RUNS} runs")
        } else if self.given_starts.iter().any(is_wrong) {
            format!("each given start needs {count} finite numbers, one for each fitted constant")
        } else if self.searches && count == 0 {
            return Err(
                Diagnostic::error(None, "there is no constant to fit").hint("choose at least one")
            );
        } else if self.searches && description.measurements.is_empty() {
            return Err(Diagnostic::error(None, "there are no measurements to fit")
                .hint("give a table with a column that is named after an observable"));
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(None, message))
    }
}

impl Description {
    /// Random values within the bounds.
    pub(crate) fn draw(&self, random: &mut Random) -> Vec<f64> {
        self.unknowns.iter().map(|unknown| unknown.at_share(random.uniform())).collect()
    }
}
