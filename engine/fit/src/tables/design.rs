//! Sorts the points of tables into the runs that give them, and into the curves that show them.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::{exact, significant};
use bindery_data::{self as data, Measurements};

use crate::objective::Objective;
use crate::problem::{Description, Measurement, Series};

/// A series this many times as large as another rules a plain sum of squares.
const FAR_LARGER: f64 = 30.0;

type Constants = Vec<(String, f64)>;

/// The runs and curves of some tables.
#[derive(Default)]
pub struct Design {
    /// Tables that set the same constants share an experiment.
    pub experiments: Vec<Experiment>,
    /// For each series of the description, its observable and what its curve runs over.
    pub courses: Vec<(usize, Course)>,
    /// The number of free scales. One serves all the experiments of an observable in one table.
    pub free_scales: usize,
}

/// One run, and what is read from it.
pub struct Experiment {
    pub constants: Constants,
    /// In rising order, each once.
    pub times: Vec<f64>,
    pub cells: Vec<Cell>,
}

/// Where a measurement is read.
pub struct Cell {
    pub measurement: usize,
    pub observable: usize,
    pub time: f64,
}

/// What a curve runs over.
pub enum Course {
    Time {
        experiment: usize,
    },
    /// The constant `name`, whose values in the data are `doses`.
    Dose {
        name: String,
        others: Constants,
        time: f64,
        doses: Vec<f64>,
    },
}

impl Design {
    /// The design, and a description without unknowns. Runs begin at `start`, and a measurement with
    /// no time is taken at `end`.
    pub fn of(
        tables: &[Measurements],
        observables: &[String],
        start: f64,
        end: Option<f64>,
    ) -> Result<(Self, Description), Diagnostic> {
        let description =
            Description::new(Vec::new(), Vec::new(), Vec::new(), Objective::ChiSquare);
        let mut builder =
            Builder { design: Self::default(), description, known: BTreeMap::new(), start, end };
        for table in tables {
            for series in &table.series {
                let Some(observable) = observables.iter().position(|it| *it == series.observable)
                else {
                    let problem = format!("the model has no observable `{}`", series.observable);
                    return Err(table_error(table, &problem));
                };
                let measures = |other: &&Measurements| {
                    other.series.iter().any(|it| it.observable == series.observable)
                };
                builder.add(
                    table,
                    series,
                    observable,
                    tables.iter().filter(measures).count() > 1,
                )?;
            }
        }
        let Builder { mut design, mut description, .. } = builder;
        for experiment in &mut design.experiments {
            experiment.times = distinct(experiment.cells.iter().map(|cell| cell.time));
        }
        let observed: Vec<usize> = design.courses.iter().map(|course| course.0).collect();
        weigh(&mut description, observables, &observed);
        Ok((design, description))
    }

    /// Whether every experiment sets a constant.
    pub fn always_sets(&self, name: &str) -> bool {
        let sets = |experiment: &Experiment| experiment.constants.iter().any(|it| it.0 == name);
        !self.experiments.is_empty() && self.experiments.iter().all(sets)
    }
}

/// Chooses the objective where deviations are missing. If only some are, those measurements are
/// taken to be as precise as the others, for the size of their observable. `observed` gives the
/// observable of each series.
pub fn weigh(description: &mut Description, observables: &[String], observed: &[usize]) {
    let Description { measurements, objective, remarks, warnings, .. } = description;
    let observable = |measurement: &Measurement| observed[measurement.series];
    let mut sizes = BTreeMap::<usize, f64>::new();
    for measurement in measurements.iter().filter(|measurement| measurement.value != 0.0) {
        let size = sizes.entry(observable(measurement)).or_default();
        *size = size.max(measurement.value.abs());
    }
    let size =
        |measurement: &Measurement| sizes.get(&observable(measurement)).map_or(1.0, |it| *it);
    let mut shares: Vec<f64> =
        measurements.iter().filter_map(|it| Some(it.deviation? / size(it))).collect();
    if shares.len() == measurements.len() {
        return;
    }
    *objective = Objective::SumOfSquares;
    shares.sort_by(f64::total_cmp);
    if let Some(share) = shares.get(shares.len() / 2) {
        for measurement in measurements {
            measurement.deviation = measurement.deviation.or(Some(share * size(measurement)));
        }
        remarks.push(format!(
            "Where the data give no SD, it is {}% of the observable's largest measurement, as is \
                 typical of the others.",
            significant(100.0 * share, 2)
        ));
        return;
    }
    let mut by_size: Vec<_> = sizes.iter().collect();
    by_size.sort_by(|left, right| left.1.total_cmp(right.1));
    if let [(small, least), .., (large, most)] = by_size[..]
        && *most > FAR_LARGER * least
    {
        let (small, large) = (&observables[*small], &observables[*large]);
        let message =
            format!("`{large}` is far larger than `{small}`, so it rules the sum of squares");
        let hint = format!("weigh them with the columns `{large}_SD` and `{small}_SD`");
        warnings.push(Diagnostic::warning(None, message).hint(hint));
    }
}

struct Builder {
    design: Design,
    description: Description,
    /// The position of each experiment, by its label.
    known: BTreeMap<String, usize>,
    start: f64,
    end: Option<f64>,
}

impl Builder {
    /// Adds what a table has measured of one observable.
    fn add(
        &mut self,
        table: &Measurements,
        series: &data::Series,
        observable: usize,
        names_table: bool,
    ) -> Result<(), Diagnostic> {
        let times = series.points.iter().map(|point| self.time_of(table, point));
        let times = times.collect::<Result<Vec<f64>, _>>()?;
        let dose = dose_of(table, series, distinct(times.iter().copied()).len());
        let free_scale = series.has_free_scale.then_some(self.design.free_scales);
        self.design.free_scales += usize::from(series.has_free_scale);
        let mut curves = BTreeMap::new();
        for (point, time) in series.points.iter().zip(times) {
            let mut conditions = table.experiments[point.experiment].clone();
            let experiment = self.experiment(&conditions);
            let dose =
                conditions.constants.extract_if(.., |(name, _)| Some(&**name) == dose).next();
            let at_time = dose.as_ref().and(point.time).map(|time| format!("time {}", exact(time)));
            let parts =
                [names_table.then(|| table.name.clone()), Some(conditions.label()), at_time];
            let parts: Vec<String> =
                parts.into_iter().flatten().filter(|it| !it.is_empty()).collect();
            let curve = *curves.entry(parts.join(", ")).or_insert_with_key(|label| {
                let name = &series.observable;
                let name =
                    if label.is_empty() { name.clone() } else { format!("{name} ({label})") };
                let x_label = dose.as_ref().map_or("time", |(name, _)| name);
                self.description.series.push(Series { free_scale, ..Series::new(&name, x_label) });
                let course = dose.clone().map_or(Course::Time { experiment }, |(name, _)| {
                    Course::Dose { name, others: conditions.constants, time, doses: Vec::new() }
                });
                self.design.courses.push((observable, course));
                self.design.courses.len() - 1
            });
            let x = dose.map_or(time, |(_, dose)| dose);
            if let (_, Course::Dose { doses, .. }) = &mut self.design.courses[curve] {
                doses.push(x);
            }
            let measurements = &mut self.description.measurements;
            let cell = Cell { measurement: measurements.len(), observable, time };
            self.design.experiments[experiment].cells.push(cell);
            let measurement = Measurement::new(curve, x, point.value);
            measurements.push(Measurement { deviation: point.deviation, ..measurement });
        }
        Ok(())
    }

    fn time_of(&self, table: &Measurements, point: &data::Point) -> Result<f64, Diagnostic> {
        match point.time.or(self.end) {
            _ if point.experiment >= table.experiments.len() => {
                Err(table_error(table, "a point belongs to no experiment"))
            }
            Some(time) if time >= self.start && time.is_finite() => Ok(time),
            Some(time) => {
                let [time, start] = [time, self.start].map(exact);
                Err(table_error(
                    table,
                    &format!("time {time} is not in the run, which starts at {start}"),
                ))
            }
            None => Err(table_error(table, "it has no times, so it describes the end of a run")
                .hint("give a time limit, or add a column `time`")),
        }
    }

    fn experiment(&mut self, conditions: &data::Experiment) -> usize {
        let experiments = &mut self.design.experiments;
        *self.known.entry(conditions.label()).or_insert_with(|| {
            let constants = conditions.constants.clone();
            experiments.push(Experiment { constants, times: Vec::new(), cells: Vec::new() });
            experiments.len() - 1
        })
    }
}

/// An error about a whole table.
pub fn table_error(table: &Measurements, problem: &str) -> Diagnostic {
    Diagnostic::error(None, format!("{}: {problem}", table.name))
}

/// The constant over which a series is a dose-response curve: the one with the most values, if it has
/// more than there are times.
fn dose_of<'a>(table: &'a Measurements, series: &data::Series, times: usize) -> Option<&'a str> {
    let mut values = BTreeMap::<&str, Vec<f64>>::new();
    for (name, value) in
        series.points.iter().flat_map(|it| &table.experiments[it.experiment].constants)
    {
        values.entry(name).or_default().push(*value);
    }
    let counts =
        values.into_iter().map(|(name, values)| (distinct(values.into_iter()).len(), name));
    counts.max().filter(|(count, _)| *count > times).map(|(_, name)| name)
}

/// The values in rising order, each once.
pub fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// The doses, and enough between each two to make about `count`. Those are spread by ratios where they
/// can be.
pub fn doses_between(doses: &[f64], count: usize) -> Vec<f64> {
    let doses = distinct(doses.iter().copied());
    let steps = count.div_ceil(doses.len().max(2) - 1);
    let between = doses.windows(2).flat_map(|pair| {
        (0..steps).map(move |step| match step as f64 / steps as f64 {
            share if pair[0] > 0.0 => pair[0] * libm::pow(pair[1] / pair[0], share),
            share => pair[0] + share * (pair[1] - pair[0]),
        })
    });
    between.chain(doses.last().copied()).collect()
}
