//! The table of measurements, grouped into the simulations that they need and the series of a plot.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_fit::{Measurement, Series};

use crate::conditions::Condition;
use crate::observables::{Observable, Resolver};
use crate::parameters::Prior;
use crate::table::{Cell, Layout, Row, Table};
use crate::{Formula, Outcome};

pub const LAYOUT: Layout = Layout {
    columns: &[
        "observableId",
        "simulationConditionId",
        "time",
        "measurement",
        "preequilibrationConditionId",
        "observableParameters",
        "noiseParameters",
    ],
    required: 4,
};

/// One simulation: a condition, perhaps after the steady state of another.
pub struct Experiment {
    pub before: Option<usize>,
    pub condition: usize,
    /// They rise, and the last is infinite if the steady state is measured.
    pub times: Vec<f64>,
}

/// How one measurement is predicted.
pub struct Predictor {
    /// The positions of its observable and of its experiment. A prior has neither.
    pub source: Option<(usize, usize)>,
    pub time: f64,
    pub value: Formula,
    pub noise: Formula,
}

/// All the measurements, in the order of their files and rows.
#[derive(Default)]
pub struct Measurements {
    pub all: Vec<Measurement>,
    pub predictors: Vec<Predictor>,
    pub series: Vec<Series>,
    pub experiments: Vec<Experiment>,
    pub warnings: Vec<Diagnostic>,
}

/// The positions of the things that rows name or share.
#[derive(Default)]
struct Positions {
    observables: BTreeMap<String, usize>,
    conditions: BTreeMap<String, usize>,
    experiments: BTreeMap<(Option<usize>, usize), usize>,
    /// By observable and experiment. The steady states of an observable form one series.
    series: BTreeMap<(usize, Option<usize>), usize>,
}

fn position(cell: Cell<'_>, kind: &str, known: &BTreeMap<String, usize>) -> Outcome<usize> {
    known.get(cell.required()?).copied().ok_or_else(|| cell.unknown(kind, known.keys()))
}

impl Measurements {
    pub fn read(
        tables: &[Table],
        observables: &[Observable<'_>],
        conditions: &[Condition],
        resolver: &mut Resolver<'_>,
    ) -> Outcome<Self> {
        let mut at = Positions {
            observables: observables.iter().map(|it| it.id.to_owned()).zip(0..).collect(),
            conditions: conditions.iter().map(|it| it.id.clone()).zip(0..).collect(),
            ..Positions::default()
        };
        let mut read = Self::default();
        for row in tables.iter().flat_map(Table::rows) {
            let cell = row.cell("measurement");
            if cell.is_missing() {
                let message = "the rows without a measurement are left out, and this is the first";
                read.warnings.extend(
                    read.warnings.is_empty().then(|| Diagnostic::warning(cell.span, message)),
                );
                continue;
            }
            let observable = position(row.cell("observableId"), "observable", &at.observables)?;
            let (experiment, time) = read.experiment(row, &mut at)?;
            let (own, condition) =
                (&observables[observable], read.experiments[experiment].condition);
            let [value, noise] = resolver.formulas(own, &conditions[condition], row)?;
            let (key, next) =
                ((observable, time.is_finite().then_some(experiment)), at.series.len());
            let x = if time.is_finite() { time } else { (condition + 1) as f64 };
            let mut measurement =
                Measurement::new(*at.series.entry(key).or_insert(next), x, cell.number()?);
            (measurement.transform, measurement.noise) = (own.transform, own.noise);
            measurement.deviation = noise.as_constant();
            check(&measurement, cell)?;
            read.all.push(measurement);
            read.predictors.push(Predictor {
                source: Some((observable, experiment)),
                time,
                value,
                noise,
            });
        }
        for Experiment { times, .. } in &mut read.experiments {
            times.sort_by(f64::total_cmp);
            times.dedup();
        }
        let mut keys: Vec<_> = at.series.into_iter().collect();
        keys.sort_by_key(|(_, position)| *position);
        let series = keys.into_iter().map(|((observable, experiment), _)| {
            read.series_of(observables[observable].id, experiment, conditions)
        });
        read.series = series.collect();
        Ok(read)
    }

    /// The experiment of a row, to which its time is added, and that time.
    fn experiment(&mut self, row: Row<'_>, at: &mut Positions) -> Outcome<(usize, f64)> {
        let condition = position(row.cell("simulationConditionId"), "condition", &at.conditions)?;
        let before = row.cell("preequilibrationConditionId");
        let is_given = !before.is_missing() || at.conditions.contains_key(before.text);
        let before = is_given.then(|| position(before, "condition", &at.conditions)).transpose()?;
        // Adding 0 turns -0 into 0.
        let time = row.cell("time").number()? + 0.0;
        if time < 0.0 {
            return Err(row
                .cell("time")
                .error("a time cannot be negative")
                .hint("a simulation starts at 0"));
        }
        let experiment = *at.experiments.entry((before, condition)).or_insert_with(|| {
            self.experiments.push(Experiment { before, condition, times: Vec::new() });
            self.experiments.len() - 1
        });
        self.experiments[experiment].times.push(time);
        Ok((experiment, time))
    }

    fn series_of(&self, id: &str, experiment: Option<usize>, conditions: &[Condition]) -> Series {
        let Some(Experiment { before, condition, .. }) = experiment.map(|at| &self.experiments[at])
        else {
            return Series::new(&format!("{id} (steady state)"), "condition");
        };
        let after = before.map(|at| format!(" after {}", conditions[at].id)).unwrap_or_default();
        match self.experiments.len() {
            1 => Series::new(id, "time"),
            _ => Series::new(&format!("{id} ({}{after})", conditions[*condition].id), "time"),
        }
    }

    /// Adds a prior, as a series of its own.
    pub fn add_prior(&mut self, Prior { parameter, mut measurement, prediction }: Prior) {
        measurement.series = self.series.len();
        self.series.push(Series::new(&format!("prior of {parameter}"), "prior"));
        let noise = Expr::Constant(measurement.deviation.unwrap_or(1.0));
        self.predictors.push(Predictor { source: None, time: 0.0, value: prediction, noise });
        self.all.push(measurement);
    }
}

fn check(measurement: &Measurement, cell: Cell<'_>) -> Outcome {
    let problem = if !measurement.value.is_finite() {
        "is not a finite number"
    } else if !measurement.transform.apply(measurement.value).is_finite() {
        "is not above 0, but its observable is compared on a log scale"
    } else if measurement.deviation.is_some_and(|it| !(it > 0.0 && it.is_finite())) {
        "has a noise that is not a finite number above 0"
    } else {
        return Ok(());
    };
    Err(cell.error(format!("the measurement `{}` {problem}", cell.text)))
}
