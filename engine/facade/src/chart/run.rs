//! The chart of a single run.

use bindery_base::run::{Column, Curve};

use super::{Chart, LegendEntry, Mark, Point, Series, Stroke, Viewport, thin};
use crate::plot_file::time_column;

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
        observables.map(move |(column, Column { name, .. })| {
            match self.curves.get(column).and_then(|curve| curve.twin_of) {
                Some(stochastic) => (column, LegendEntry::twin(name, colour(stochastic))),
                None => (column, LegendEntry::new(name, colour(column))),
            }
        })
    }

    /// The chart, with as much detail as this viewport can show. Hidden series get no marks.
    pub fn chart(self, viewport: &Viewport) -> Chart {
        let x_label = if self.is_over_time() { "Time" } else { &self.columns[self.x_column].name };
        let mut chart = Chart::new(x_label, "", format!("seed {}", self.seed));
        for (column, entry) in self.legend().filter(|(column, _)| *column != self.x_column) {
            let mut series = Series::new(entry);
            if !viewport.hides(&series.entry.name) {
                series.marks.push(Mark::Line(self.points(column, viewport), Stroke::Full));
            }
            chart.series.push(series);
        }
        chart
    }

    fn is_over_time(self) -> bool {
        self.x_column == time_column(self.columns)
    }

    fn points(self, column: usize, viewport: &Viewport) -> Vec<Point> {
        let (rows, x_column) = (self.rows.chunks_exact(self.columns.len()), self.x_column);
        let point = move |row: &[f64]| (row[x_column], row[column]);
        if self.is_over_time() {
            return thin(rows.step_by(self.row_step).map(point), viewport);
        }
        let step = self.row_step.max(rows.len() / MAX_PHASE_POINTS + 1);
        rows.step_by(step).map(point).collect()
    }
}
