//! What an experiment is to do.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model, Parameter};
use bindery_base::memory;
use bindery_base::number;
use bindery_base::run::{Column, ColumnKind, Limit, RunSettings, Sampling};
use bindery_base::sampler::automatic_period;
use serde::{Deserialize, Serialize};

const MAX_POINTS: u64 = 1_000_000;
const MAX_JOBS: u64 = 1_000_000_000_000;
/// The limit on the rows of all points together.
const MAX_ROWS: f64 = 5e6;
const FEW_ROWS: f64 = 2000.0;
/// Rows of all points together, times the observables.
const MAX_VALUES: f64 = 1e8;
/// About the most memory that one of those takes, with its line in the table of results. The exact
/// sums of numbers that are not whole need more than those of counts.
const BYTES_PER_COUNT: f64 = 250.0;
const BYTES_PER_REAL: f64 = 450.0;

/// An ensemble at each point of a grid of parameters. A plain ensemble has no axes, and one point.
///
/// Run `i` uses the random stream `i` at every point. So a point of a sweep equals the plain
/// ensemble with those parameters, and differences between neighbouring points are less noisy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    /// What all runs share.
    pub settings: RunSettings,
    /// The number of runs at each point.
    pub runs: u64,
    /// Points are numbered with the last axis changing fastest.
    pub axes: Vec<Axis>,
    /// How many of the first runs at each point keep their rows.
    pub kept_runs: u64,
    /// The times at which the distribution of every observable is kept.
    pub histogram_times: Vec<f64>,
}

impl Plan {
    /// The number of points of the grid.
    pub fn points(&self) -> u64 {
        self.axes.iter().fold(1, |points, axis| points.saturating_mul(axis.count()))
    }

    /// The number of runs at all points together. Job `j` is run `j % runs` of point `j / runs`.
    pub fn jobs(&self) -> u64 {
        self.points().saturating_mul(self.runs)
    }

    /// Divides the jobs into `parts` ranges of nearly equal size, and returns the one at `index`,
    /// from 0.
    pub fn part(&self, index: u64, parts: u64) -> Range<u64> {
        let edge = |index: u64| u128::from(self.jobs()) * u128::from(index) / u128::from(parts);
        edge(index) as u64..edge(index + 1) as u64
    }

    /// The value of each axis at a point.
    pub fn coordinates(&self, mut point: u64) -> Vec<f64> {
        let mut values = vec![0.0; self.axes.len()];
        for (value, axis) in values.iter_mut().zip(&self.axes).rev() {
            *value = axis.value(point % axis.count());
            point /= axis.count();
        }
        values
    }

    /// The settings that repeat one run of the experiment on its own.
    pub fn single_run(&self, point: u64, run: u64) -> RunSettings {
        let mut settings = RunSettings { stream: run, ..self.settings.clone() };
        for (axis, value) in self.axes.iter().zip(self.coordinates(point)) {
            settings.parameters.retain(|(name, _)| *name != axis.name);
            settings.parameters.push((axis.name.clone(), value));
        }
        settings
    }

    /// Checks the plan against a model with these parameters. The other methods expect a plan that
    /// has passed this check.
    pub fn check(&self, parameters: &[Parameter]) -> Result<(), Diagnostic> {
        for (position, axis) in self.axes.iter().enumerate() {
            axis.check(parameters)?;
            if self.axes[..position].iter().any(|earlier| earlier.name == axis.name) {
                return Err(Diagnostic::error(None, format!("`{}` is varied twice", axis.name)));
            }
        }
        self.check_size()
    }

    /// Like [`Plan::check`], and also refuses a plan whose results would not fit in memory.
    pub fn check_for(&self, model: &Arc<dyn Model>) -> Result<(), Diagnostic> {
        self.check(&model.all_parameters())?;
        // Few rows need no check, and so no trial run. A run that cannot start fails in its turn.
        let is_large = self.rows_per_run()? * self.points() as f64 > FEW_ROWS;
        match is_large.then(|| Arc::clone(model).start(&self.single_run(0, 0))) {
            Some(Ok(run)) => self.check_memory(&run.columns()),
            _ => Ok(()),
        }
    }

    fn check_memory(&self, columns: &[Column]) -> Result<(), Diagnostic> {
        let rows = self.rows_per_run()? * self.points() as f64;
        let bytes_of = |column: &Column| match column.kind {
            ColumnKind::Time => 0.0,
            ColumnKind::Count => BYTES_PER_COUNT,
            ColumnKind::Real => BYTES_PER_REAL,
        };
        let (values, bytes) =
            (rows * (columns.len() as f64 - 1.0), rows * columns.iter().map(bytes_of).sum::<f64>());
        let message = if values > MAX_VALUES {
            format!("the experiment has more than the limit of {MAX_VALUES} values")
        } else if !memory::has_room(bytes as usize) {
            let mebibytes = (bytes / f64::from(1 << 20)).ceil();
            format!(
                "the experiment needs about {mebibytes} MiB, which passes the limit of the memory"
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(None, message).hint("use a longer plot period, or fewer observables"))
    }

    /// The part of [`Plan::check`] that needs no model.
    pub fn check_size(&self) -> Result<(), Diagnostic> {
        let refuse = |message: String| Err(Diagnostic::error(None, message));
        if self.jobs() == 0 {
            return refuse("an experiment needs at least one run".into());
        }
        if self.points() > MAX_POINTS {
            return refuse(format!("the sweep has more than the limit of {MAX_POINTS} points"));
        }
        if self.jobs() > MAX_JOBS {
            return refuse(format!("the experiment has more than the limit of {MAX_JOBS} runs"));
        }
        if self.rows_per_run()? * self.points() as f64 > MAX_ROWS {
            let message = format!("the experiment has more than the limit of {MAX_ROWS} rows");
            return Err(Diagnostic::error(None, message).hint("use a longer plot period"));
        }
        Ok(())
    }

    /// An estimate from the settings. It is an error if the rows of different runs would not have
    /// the same times.
    fn rows_per_run(&self) -> Result<f64, Diagnostic> {
        let length = match self.settings.limit {
            Some(Limit::Time(end)) => Some(end - self.settings.start_time.unwrap_or(0.0)),
            _ => None,
        };
        match (self.settings.sampling, length) {
            (Sampling::Time(period), Some(length)) if period > 0.0 => Ok(length / period),
            (Sampling::Automatic, Some(length)) if length.is_finite() => {
                Ok(length / automatic_period(length))
            }
            (Sampling::Time(_) | Sampling::Never, _) => Ok(1.0),
            (Sampling::Automatic | Sampling::Events(_), _) => {
                Err(Diagnostic::error(None, "runs can only be averaged at the same times")
                    .hint("give a limit and a plot period in time, not in events"))
            }
        }
    }
}

/// A parameter with the values that a sweep gives it.
///
/// As text it is `NAME=a,b,c`, `NAME=FROM:TO:N` or `NAME=FROM:TO:N:log`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// The name of the parameter.
    pub name: String,
    /// The values that it takes.
    pub values: Values,
}

/// The values of an [`Axis`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Values {
    /// These values, in order.
    List(Vec<f64>),
    /// `count` values with both ends among them, at equal steps or at equal ratios.
    Range {
        /// The first value.
        from: f64,
        /// The last value.
        to: f64,
        /// The number of values.
        count: u64,
        /// Neighbours have equal ratios, and not equal differences.
        is_logarithmic: bool,
    },
}

impl Axis {
    /// The number of values.
    pub fn count(&self) -> u64 {
        match &self.values {
            Values::List(values) => values.len() as u64,
            Values::Range { count, .. } => *count,
        }
    }

    /// The value at an index. Inner values of a range are rounded to 12 digits, so that the printed
    /// value is the one that ran.
    pub fn value(&self, index: u64) -> f64 {
        match self.values {
            Values::List(ref values) => values[index as usize],
            Values::Range { from, .. } if index == 0 => from,
            Values::Range { to, count, .. } if index + 1 == count => to,
            Values::Range { from, to, count, is_logarithmic } => {
                let (after, before) = (index as f64, (count - 1 - index) as f64);
                let between = |from: f64, to: f64| (from * before + to * after) / (before + after);
                let value = if is_logarithmic {
                    libm::exp10(between(libm::log10(from), libm::log10(to)))
                } else {
                    between(from, to)
                };
                number::significant(value, 12).parse().unwrap_or(value)
            }
        }
    }

    fn check(&self, parameters: &[Parameter]) -> Result<(), Diagnostic> {
        let name = &self.name;
        let names = || parameters.iter().map(|parameter| parameter.name.as_str());
        if !names().any(|known| known == name) {
            let hint = match parameters {
                [] => "give the number a name in the model".to_owned(),
                _ => format!("it has {}", names().take(20).collect::<Vec<_>>().join(", ")),
            };
            let message = format!("`{name}` is not a constant of the model");
            return Err(Diagnostic::error(None, message).hint(hint).suggest_name(name, names()));
        }
        let problem = match self.values {
            _ if self.count() == 0 => "needs at least one value",
            Values::Range { from, to, is_logarithmic: true, .. } if from.min(to) <= 0.0 => {
                "is logarithmic, so both its ends must be above 0"
            }
            _ if (0..self.count().min(MAX_POINTS)).any(|at| !self.value(at).is_finite()) => {
                "has a value that is not a finite number"
            }
            _ => return self.check_whole(parameters),
        };
        Err(Diagnostic::error(None, format!("the sweep of `{name}` {problem}")))
    }

    fn check_whole(&self, parameters: &[Parameter]) -> Result<(), Diagnostic> {
        let integer = parameters.iter().find(|it| it.name == self.name && it.is_integer);
        let mut values = (0..self.count().min(MAX_POINTS)).map(|at| self.value(at));
        let Some((_, value)) = integer.zip(values.find(|value| value.fract() != 0.0)) else {
            return Ok(());
        };
        let message = format!(
            "`{}` is a whole number, but the sweep gives it {}",
            self.name,
            number::fractional(value)
        );
        Err(Diagnostic::error(None, message)
            .hint("list its values, or choose ends and a count that give whole steps"))
    }
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORMS: &str = "write NAME=FROM:TO:N, NAME=FROM:TO:N:log or NAME=a,b,c";
        let number = |text: &str| {
            text.trim().parse::<f64>().map_err(|_| format!("`{text}` is not a number; {FORMS}"))
        };
        let (name, values) = text.rsplit_once('=').ok_or(FORMS)?;
        let values = match values.split(':').collect::<Vec<_>>()[..] {
            [list] => Values::List(list.split(',').map(number).collect::<Result<_, _>>()?),
            [from, to, count, ref scale @ ..] if matches!(scale, [] | ["log" | "lin"]) => {
                let count =
                    count.trim().parse().map_err(|_| format!("`{count}` is not a count"))?;
                let is_logarithmic = scale == ["log"];
                Values::Range { from: number(from)?, to: number(to)?, count, is_logarithmic }
            }
            _ => return Err(FORMS.into()),
        };
        Ok(Self { name: name.trim().trim_matches('\'').to_owned(), values })
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = match self.values {
            Values::List(ref values) => {
                values.iter().copied().map(number::exact).collect::<Vec<_>>().join(",")
            }
            Values::Range { from, to, count, is_logarithmic } => {
                let scale = if is_logarithmic { ":log" } else { "" };
                format!("{}:{}:{count}{scale}", number::exact(from), number::exact(to))
            }
        };
        write!(formatter, "{}={values}", self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Vec<f64> {
        let axis: Axis = text.parse().unwrap();
        assert_eq!(axis.to_string(), text);
        (0..axis.count()).map(|index| axis.value(index)).collect()
    }

    #[test]
    fn axes_have_round_values() {
        assert_eq!(values("k=0:0.4:5"), [0.0, 0.1, 0.2, 0.3, 0.4]);
        assert_eq!(values("k=0.001:1:4:log"), [0.001, 0.01, 0.1, 1.0]);
        assert_eq!(values("on rate=3,-1"), [3.0, -1.0]);
        for wrong in ["k", "k=", "k=1:2", "k=1:2:x", "k=1:2:3:4"] {
            assert!(wrong.parse::<Axis>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn the_last_axis_changes_fastest_and_parts_cover_the_jobs() {
        let axes = vec!["a=1,2".parse().unwrap(), "b=5,6,7".parse().unwrap()];
        let plan = Plan { runs: 3, axes, ..Plan::default() };
        assert_eq!(plan.coordinates(4), [2.0, 6.0]);
        assert!((0..25).flat_map(|index| plan.part(index, 25)).eq(0..18));
    }
}
