//! The chart of a single run.

use bindery_base::run::{Column, Curve};

use super::{Chart, LegendEntry, Mark, Point, Scale, Series, Stroke, Viewport, curve_marks};
use crate::plot_file::{APPROXIMATE, time_column};

/// A curve against another observable cannot be thinned by x, so evenly spaced rows are taken.
const MAX_PHASE_POINTS: usize = 5000;

/// The rows of a run, and the choice of what to plot them against.
#[derive(Clone, Copy, Debug)]
pub struct RunPlot<'a> {
    columns: &'a [Column],
    curves: &'a [Curve],
    rows: &'a [f64],
    seed: u64,
    x_column: usize,
    row_step: usize,
}

impl<'a> RunPlot<'a> {
    /// Plots every observable over time. `rows` holds one row after another.
    ///
    /// `curves` is what [`crate::language::Run::curves`] gave. If it is empty, every column is an
    /// ordinary curve.
    pub fn new(columns: &'a [Column], curves: &'a [Curve], rows: &'a [f64], seed: u64) -> Self {
        Self { columns, curves, rows, seed, x_column: time_column(columns), row_step: 1 }
    }

    /// Puts the column at this position on the x axis. Gives nothing if there is no such column.
    pub fn against(self, x_column: usize) -> Option<Self> {
        (x_column < self.columns.len()).then_some(Self { x_column, ..self })
    }

    /// Reads only one row in `step`, which is faster but can miss a spike.
    pub fn with_row_step(self, step: usize) -> Self {
        Self { row_step: step.max(1), ..self }
    }

    /// The position of each observable among the columns, with its name and look.
    pub fn legend(self) -> impl Iterator<Item = (usize, LegendEntry)> {
        let time = time_column(self.columns);
        let colour = move |column: usize| column - usize::from(column > time);
        let observables = self.columns.iter().enumerate().filter(move |(at, _)| *at != time);
        let has_common_unit = self.common_unit().is_some();
        observables.map(move |(column, _)| {
            let name = &self.title(column, !has_common_unit);
            match self.curves.get(column).and_then(|curve| curve.twin_of) {
                Some(stochastic) => (column, LegendEntry::twin(name, colour(stochastic))),
                None => (column, LegendEntry::new(name, colour(column))),
            }
        })
    }

    /// The chart, with as much detail as this viewport can show. Hidden series get no marks.
    pub fn chart(self, viewport: &Viewport) -> Chart {
        let x_label = match self.is_over_time() {
            true => with_unit(self.time_label().unwrap_or("Time"), self.unit(self.x_column)),
            false => self.title(self.x_column, true),
        };
        let y_label = self.common_unit().unwrap_or_default();
        let mut chart = Chart::new(&x_label, y_label, format!("seed {}", self.seed));
        if self.curves.iter().any(|curve| curve.is_approximate) {
            chart.caption += &format!("; {APPROXIMATE}");
        }
        let legend: Vec<_> = self.legend().filter(|(column, _)| *column != self.x_column).collect();
        let shown = legend.iter().filter(|(_, entry)| !viewport.hides(&entry.name));
        let values =
            shown.flat_map(|(column, _)| self.points(*column, self.row_step).map(|it| it.1));
        let y = viewport.y_scale(values);
        for (column, entry) in legend {
            let mut series = Series::new(entry);
            if !viewport.hides(&series.entry.name) {
                series.marks = self.marks(column, y, viewport);
            }
            chart.series.push(series);
        }
        if chart.has_bands() {
            chart.caption += "; a band shows the range of a dense curve, and the line its mean";
        }
        chart
    }

    /// What stands in the place of the time, such as the parameter of a scan.
    pub fn time_label(self) -> Option<&'a str> {
        self.curves.get(time_column(self.columns))?.label.as_deref()
    }

    /// The name of a column for people, with its unit if that is asked for and known.
    fn title(self, column: usize, has_unit: bool) -> String {
        let label = self.curves.get(column).and_then(|curve| curve.label.as_deref());
        let unit = self.unit(column).filter(|_| has_unit);
        with_unit(label.unwrap_or(&self.columns[column].name), unit)
    }

    fn unit(self, column: usize) -> Option<&'a str> {
        self.curves.get(column)?.unit.as_deref()
    }

    /// The unit of the observables, if they all have the same.
    fn common_unit(self) -> Option<&'a str> {
        let time = time_column(self.columns);
        let mut units = (0..self.columns.len()).filter(|it| *it != time).map(|it| self.unit(it));
        let first = units.next()?;
        first.filter(|_| units.all(|unit| unit == first))
    }

    fn is_over_time(self) -> bool {
        self.x_column == time_column(self.columns)
    }

    fn marks(self, column: usize, y: Scale, viewport: &Viewport) -> Vec<Mark> {
        if self.is_over_time() {
            return curve_marks(self.points(column, self.row_step), y, viewport);
        }
        let step = self.row_step.max(self.rows.len() / self.columns.len() / MAX_PHASE_POINTS + 1);
        vec![Mark::Line(self.points(column, step).collect(), Stroke::Full)]
    }

    fn points(self, column: usize, step: usize) -> impl Iterator<Item = Point> + Clone {
        let rows = self.rows.chunks_exact(self.columns.len()).step_by(step);
        rows.map(move |row| (row[self.x_column], row[column]))
    }
}

fn with_unit(name: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| name.to_owned(), |unit| format!("{name} ({unit})"))
}
