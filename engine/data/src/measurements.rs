//! The points of a table, once its columns are matched to a model.

use std::cmp::Ordering;

use bindery_base::diagnostic::{Diagnostic, nearest};
use bindery_base::number;
use serde::{Deserialize, Serialize};

use crate::layout::rows_note;
use crate::matching::{Choices, Known, Names, Role, without_unit};
use crate::table::{Column, Table};
use crate::{cell_error, error, excerpt};

/// What a table says about a model. The order of its rows and columns leaves no trace in the
/// experiments and the series.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurements {
    /// The name of the table.
    pub name: String,
    /// Each set of constants that some rows have, in the order of their values. A table with no
    /// column for a constant has one experiment, which sets nothing.
    pub experiments: Vec<Experiment>,
    /// One for each observable that has points, in the model's order. There is at least one.
    pub series: Vec<Series>,
    /// The columns that gave nothing.
    pub unused: Vec<Unused>,
    /// What was left out or assumed. Each is a clause, as a diagnostic's message is.
    pub notes: Vec<String>,
}

/// The conditions under which some rows were measured.
#[derive(Clone, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Experiment {
    /// The constants that it sets, in the model's order.
    pub constants: Vec<(String, f64)>,
}

/// All that a table has measured of one observable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// The observable's name in the model.
    pub observable: String,
    /// The values are in arbitrary units: the observable times one unknown factor.
    pub has_free_scale: bool,
    /// In the order of experiment, time and value. Replicates are points of their own.
    pub points: Vec<Point>,
}

/// One measurement.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// An index into [`Measurements::experiments`].
    pub experiment: usize,
    /// It is not negative. A dose-response table may have no times, and then describes the end of
    /// a run.
    pub time: Option<f64>,
    /// What was measured.
    pub value: f64,
    /// The standard deviation, which is positive. All points of a series have one, or none has.
    pub deviation: Option<f64>,
}

/// A column that gave nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unused {
    /// Its key, which is its title.
    pub column: String,
    /// Why not, as a clause.
    pub reason: String,
}

impl Experiment {
    /// Its constants as in `dose = 10, k = 2`.
    pub fn label(&self) -> String {
        let part = |(name, value): &(String, f64)| format!("{name} = {}", number::exact(*value));
        self.constants.iter().map(part).collect::<Vec<_>>().join(", ")
    }
}

fn in_order<T: PartialOrd>(first: &T, second: &T) -> Ordering {
    first.partial_cmp(second).unwrap_or(Ordering::Equal)
}

impl Table {
    /// The points of the columns that match the model, or the first thing that makes them doubtful.
    pub fn measurements(
        &self,
        names: &Names,
        choices: &Choices,
    ) -> Result<Measurements, Diagnostic> {
        let matched = Matched { table: self, names, choices, roles: self.roles(names, choices) };
        matched.check_titles()?;
        if let Some(problem) = matched.used().find_map(|(column, _)| column.problem.clone()) {
            return Err(problem);
        }
        let mut notes = self.notes.clone();
        let rows = matched.rows(&mut notes)?;
        let mut experiments: Vec<_> = rows.iter().map(|row| row.experiment.clone()).collect();
        experiments.sort_by(in_order);
        experiments.dedup();
        let mut series: Vec<Series> = Vec::new();
        for observable in &names.observables {
            if series.iter().all(|known| known.observable != *observable) {
                series.extend(matched.series(observable, &rows, &experiments, &mut notes)?);
            }
        }
        if series.is_empty() {
            return Err(error(&self.name, "the columns that match observables hold no numbers"));
        }
        let (name, unused) = (self.name.clone(), matched.unused(&series));
        Ok(Measurements { name, experiments, series, unused, notes })
    }
}

/// A row that has a measurement.
struct Row {
    index: usize,
    time: Option<f64>,
    experiment: Experiment,
}

struct Matched<'a> {
    table: &'a Table,
    names: &'a Names,
    choices: &'a Choices,
    roles: Vec<Role>,
}

impl Matched<'_> {
    fn all(&self) -> impl Iterator<Item = (&Column, &Role)> {
        self.table.columns.iter().zip(&self.roles)
    }

    fn used(&self) -> impl Iterator<Item = (&Column, &Role)> {
        self.all().filter(|(_, role)| **role != Role::Unused)
    }

    fn columns(&self, wanted: &Role) -> Vec<&Column> {
        self.all().filter(|(_, role)| *role == wanted).map(|(column, _)| column).collect()
    }

    fn title_error(&self, column: &Column, fault: &str) -> Diagnostic {
        let message = format!("`{}` {fault}", excerpt(&column.title));
        cell_error(&self.table.name, column.index, self.table.header_row, message)
    }

    fn check_titles(&self) -> Result<(), Diagnostic> {
        const RENAME: &str = "rename the column, or choose what it stands for";
        let known = Known::new(self.names);
        for (column, role) in self.all() {
            let lacks = |names: &[String], name: &String| !names.contains(name);
            let is_repeated = || self.columns(role)[0].key != column.key;
            let fault = match role {
                Role::Unused if self.choices.roles.contains_key(&column.key) => continue,
                Role::Unused => match known.candidates(&column.title)[..] {
                    [(first, _), (second, _), ..] => format!("could be `{first}` or `{second}`"),
                    _ => continue,
                },
                Role::Observable(name) | Role::Deviation(name)
                    if lacks(&self.names.observables, name) =>
                {
                    format!("is matched to `{name}`, which is not an observable of the model")
                }
                Role::Constant(name) if lacks(&self.names.constants, name) => {
                    format!("is matched to `{name}`, which is not a constant of the model")
                }
                Role::Time if is_repeated() => "is a second column of times".to_owned(),
                Role::Constant(name) if is_repeated() => format!("is a second column for `{name}`"),
                _ => continue,
            };
            return Err(self.title_error(column, &fault).hint(RENAME));
        }
        let has = |test: fn(&Role) -> bool| self.roles.iter().any(test);
        if !has(|role| matches!(role, Role::Observable(_))) {
            let some: Vec<_> =
                self.names.observables.iter().take(5).map(|it| format!("`{it}`")).collect();
            let hint = match some.is_empty() {
                true => "the model has none, so add one for what was measured".to_owned(),
                false => format!("name a column after one, such as {}", some.join(", ")),
            };
            return Err(error(&self.table.name, "no column matches an observable").hint(hint));
        }
        if !has(|role| matches!(role, Role::Time | Role::Constant(_))) {
            let hint = "title a column `time`, or after the constant that the rows differ in";
            return Err(error(&self.table.name, "no column holds the times").hint(hint));
        }
        Ok(())
    }

    fn rows(&self, notes: &mut Vec<String>) -> Result<Vec<Row>, Diagnostic> {
        let times = self.columns(&Role::Time).pop();
        let column_of = |name: &String| self.columns(&Role::Constant(name.clone())).pop();
        let constants = self.names.constants.iter();
        let constants: Vec<_> = constants.filter_map(|it| Some((it, column_of(it)?))).collect();
        let measured = self.used().filter(|(_, role)| matches!(role, Role::Observable(_)));
        let measured: Vec<_> = measured.map(|(column, _)| column).collect();
        let (mut rows, mut untimed) = (Vec::new(), Vec::new());
        for (index, &number) in self.table.rows.iter().enumerate() {
            if measured.iter().all(|column| column.values[index].is_none()) {
                continue;
            }
            let fail = |column: &Column, message: &str, hint: &str| {
                Err(cell_error(&self.table.name, column.index, number, message).hint(hint))
            };
            // An empty cell may mean "as above", as it does in merged cells, or "not known".
            let is_empty = |column: &&Column| column.empty_rows.binary_search(&number).is_ok();
            if let Some(column) = times.filter(is_empty) {
                let hint = "write the time, or `NA` to leave the row out";
                return fail(column, "this row has a measurement, but no time", hint);
            }
            if let Some((name, column)) = constants.iter().find(|(_, column)| is_empty(column)) {
                let hint = "write its value in every row, or `NA` for the model's own";
                return fail(column, &format!("this row has no value for `{name}`"), hint);
            }
            let time = times.and_then(|column| column.values[index]);
            match (times, time) {
                (Some(_), None) => untimed.push(number),
                (Some(column), Some(time)) if time < 0.0 => {
                    let hint = "a run starts at 0, so shift the times or remove the row";
                    return fail(column, &format!("the time {time} is negative"), hint);
                }
                _ => {
                    let set = constants.iter();
                    let set =
                        set.filter_map(|(name, it)| Some(((*name).clone(), it.values[index]?)));
                    rows.push(Row {
                        index,
                        time,
                        experiment: Experiment { constants: set.collect() },
                    });
                }
            }
        }
        notes.extend(rows_note(untimed, "no time"));
        Ok(rows)
    }

    fn series(
        &self,
        observable: &str,
        rows: &[Row],
        experiments: &[Experiment],
        notes: &mut Vec<String>,
    ) -> Result<Option<Series>, Diagnostic> {
        let deviations = self.columns(&Role::Deviation(observable.to_owned()));
        let replicates = self.columns(&Role::Observable(observable.to_owned()));
        if deviations.len() > 1 && !replicates.is_empty() && deviations.len() != replicates.len() {
            let fault = format!("is a second column of deviations for `{observable}`");
            let hint = "give one for each column of measurements, or one for all";
            return Err(self.title_error(deviations[1], &fault).hint(hint));
        }
        let mut points = Vec::new();
        for (replicate, column) in replicates.iter().enumerate() {
            let deviations = deviations.get(replicate).or(deviations.first());
            for &Row { index, time, ref experiment } in rows {
                let Some(value) = column.values[index] else { continue };
                let deviation = deviations.and_then(|column| column.values[index]);
                if let Some(column) = deviations.filter(|_| deviation.is_some_and(|it| it < 0.0)) {
                    let (row, message) = (self.table.rows[index], "a deviation cannot be negative");
                    return Err(cell_error(&self.table.name, column.index, row, message));
                }
                let experiment = experiments.partition_point(|other| other < experiment);
                points.push(Point { experiment, time, value, deviation });
            }
        }
        notes.extend(fill_deviations(observable, &mut points));
        points.sort_by(in_order);
        let has_free_scale = self.choices.free_scales.contains(observable);
        let series = Series { observable: observable.to_owned(), has_free_scale, points };
        Ok(Some(series).filter(|series| !series.points.is_empty()))
    }

    fn unused(&self, series: &[Series]) -> Vec<Unused> {
        let is_measured = |name: &String| series.iter().any(|it| it.observable == *name);
        let names = || self.names.observables.iter().chain(&self.names.constants).map(|it| &**it);
        let unused = |(column, role): (&Column, &Role)| {
            let reason = match role {
                _ if column.values.iter().all(Option::is_none) => "it holds no numbers".to_owned(),
                Role::Deviation(name) if !is_measured(name) => {
                    format!("no column measures `{name}`")
                }
                Role::Unused if self.choices.roles.contains_key(&column.key) => {
                    "it is switched off".to_owned()
                }
                Role::Unused => match nearest(without_unit(&column.title), names()) {
                    Some(near) => format!("the model has no such name, but it has `{near}`"),
                    None => "the model has no such name".to_owned(),
                },
                _ => return None,
            };
            Some(Unused { column: column.key.clone(), reason })
        };
        self.all().filter_map(unused).collect()
    }
}

/// A deviation of 0 would give its point all the weight, so it becomes the smallest of the others.
/// A missing one becomes the largest. Says so if that happened.
fn fill_deviations(observable: &str, points: &mut [Point]) -> Option<String> {
    points.iter().find(|point| point.deviation.is_some())?;
    let positive = || points.iter().filter_map(|point| point.deviation).filter(|&it| it > 0.0);
    let (smallest, largest) = (positive().reduce(f64::min), positive().reduce(f64::max));
    let (zeros, gaps) = (Some(0.0), None);
    let mut clauses = Vec::new();
    for (old, new, what) in [(gaps, largest, "no deviation"), (zeros, smallest, "a deviation of 0")]
    {
        let changed = points.iter_mut().filter(|point| point.deviation == old);
        let count = changed.map(|point| point.deviation = new).count();
        let used = new.map_or("none".to_owned(), number::exact);
        let points = if count == 1 { "point" } else { "points" };
        if count > 0 && old != new {
            clauses.push(format!(
                "`{observable}` has {count} {points} with {what}, so {used} is used there"
            ));
        }
    }
    (!clauses.is_empty()).then(|| clauses.join("; "))
}
