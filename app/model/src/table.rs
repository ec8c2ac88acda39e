//! The rows of a run, in bounded memory, and their chart.

use bindery::number::significant;
use bindery::plot_file::{self, Format};
use bindery::run::{Column, ColumnKind, Limit, RunSettings};

use crate::chart::{Chart, Mark, Point, Readout, Series, Stroke, Viewport, thin};

/// 64 MiB. Past this, every other row is dropped.
const MAX_VALUES: usize = 1 << 23;

/// A chart that is redrawn during a run looks at no more values than this.
const MAX_LIVE_VALUES: usize = 200_000;

/// Ends the name of a deterministic curve that is shown beside its stochastic twin.
const TWIN_SUFFIX: &str = " (ODE)";

#[derive(Clone, Debug)]
pub struct Table {
    pub columns: Vec<Column>,
    pub settings: RunSettings,
    values: Vec<f64>,
    /// One row in so many is kept.
    stride: u64,
    rows_seen: u64,
    capacity: usize,
}

/// How a person has chosen to see a run.
#[derive(Clone, Copy)]
pub struct Look<'a> {
    /// The column on the x axis, if that is not the time.
    pub across: Option<&'a str>,
    pub pinned: Option<&'a Table>,
    pub is_live: bool,
}

impl Table {
    pub fn new(columns: Vec<Column>, settings: RunSettings) -> Self {
        let (values, capacity) = (Vec::new(), MAX_VALUES);
        Self { columns, settings, values, stride: 1, rows_seen: 0, capacity }
    }

    pub fn stride(&self) -> u64 {
        self.stride
    }

    pub fn append(&mut self, rows: &[f64]) {
        let width = self.width();
        for row in rows.chunks_exact(width) {
            if self.values.len() + width > self.capacity {
                self.values = self.rows().step_by(2).flatten().copied().collect();
                self.stride *= 2;
            }
            if self.rows_seen.is_multiple_of(self.stride) {
                self.values.extend_from_slice(row);
            }
            self.rows_seen += 1;
        }
    }

    /// The same text as the command line writes, unless rows were dropped.
    pub fn to_csv(&self) -> String {
        let text = plot_file::write(Format::Csv, &self.columns, &self.values, self.settings.seed);
        match self.stride {
            1 => text,
            stride => format!("# one row in {stride} is kept\n{text}"),
        }
    }

    pub fn chart(&self, look: Look, viewport: &Viewport) -> Chart {
        let across = self.column(look.across).unwrap_or(self.time_column());
        let is_over_time = across == self.time_column();
        let x_label = if is_over_time { "Time" } else { &self.columns[across].name };
        let mut chart = Chart::new(x_label, "", format!("seed {}", self.settings.seed));
        if let (true, Some(Limit::Time(end))) = (is_over_time, self.settings.limit) {
            chart.x_reach = Some(end);
        }
        if let Some(pinned) = look.pinned {
            chart.caption += &format!("; faint: seed {}", pinned.settings.seed);
        }
        for (colour, column) in self.observables().filter(|&(_, column)| column != across) {
            let name = &self.columns[column].name;
            let mut series = Series::new(name, colour);
            if !viewport.hides(name) {
                let runs = look.pinned.map(|pinned| (pinned, Stroke::Faint)).into_iter();
                let stroke = if self.twin(column).is_some() { Stroke::Broad } else { Stroke::Full };
                for (table, stroke) in runs.chain([(self, stroke)]) {
                    let points = table.points(name, look, viewport);
                    series.marks.extend(points.map(|points| Mark::Line(points, stroke)));
                }
            }
            chart.series.push(series);
        }
        chart
    }

    /// The row that is nearest to `x` on the x axis.
    pub fn readout(&self, look: Look, x: f64) -> Option<Readout> {
        let across = self.column(look.across).unwrap_or(self.time_column());
        let distance = |row: &&[f64]| (row[across] - x).abs();
        let rows = self.rows().step_by(self.live_step()).filter(|row| row[across].is_finite());
        let row = rows.min_by(|one, other| distance(one).total_cmp(&distance(other)))?;
        let values = self.observables().map(|(colour, column)| {
            (self.columns[column].name.clone(), colour, significant(row[column], 7))
        });
        let heading = format!("t = {}", significant(row[self.time_column()], 7));
        Some(Readout { x: row[across], heading, values: values.collect() })
    }

    /// The colour and the column of each observable.
    pub fn observables(&self) -> impl Iterator<Item = (usize, usize)> {
        let time = self.time_column();
        let colour = move |column| column - usize::from(column > time);
        (0..self.columns.len())
            .filter(move |&column| column != time)
            .map(move |column| (colour(self.twin(column).unwrap_or(column)), column))
    }

    /// The stochastic column that goes with a deterministic one.
    fn twin(&self, column: usize) -> Option<usize> {
        self.column(self.columns[column].name.strip_suffix(TWIN_SUFFIX))
    }

    fn points(&self, name: &str, look: Look, viewport: &Viewport) -> Option<Vec<Point>> {
        let y = self.column(Some(name))?;
        if look.across.is_some() {
            let x = self.column(look.across)?;
            let step = self.live_step().max(self.rows().len() / 5000 + 1);
            return Some(self.rows().step_by(step).map(|row| (row[x], row[y])).collect());
        }
        let x = self.time_column();
        let rows = self.rows().step_by(if look.is_live { self.live_step() } else { 1 });
        Some(thin(rows.map(|row| (row[x], row[y])), viewport))
    }

    fn live_step(&self) -> usize {
        self.values.len() / MAX_LIVE_VALUES + 1
    }

    fn column(&self, name: Option<&str>) -> Option<usize> {
        let name = name?;
        let is_it = |column: &Column| column.kind != ColumnKind::Time && column.name == name;
        self.columns.iter().position(is_it)
    }

    fn time_column(&self) -> usize {
        plot_file::time_column(&self.columns)
    }

    fn width(&self) -> usize {
        self.columns.len().max(1)
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deterministic_curve_has_the_colour_of_its_twin() {
        let column = |name: &str| {
            let kind = if name == "[T]" { ColumnKind::Time } else { ColumnKind::Real };
            Column { name: name.into(), kind }
        };
        let columns = ["[T]", "A", "B", "B (ODE)", "C (ODE)"].map(column).to_vec();
        let table = Table::new(columns, RunSettings::default());
        assert_eq!(table.observables().collect::<Vec<_>>(), [(0, 1), (1, 2), (1, 3), (3, 4)]);
    }

    #[test]
    fn a_long_run_is_thinned_evenly_and_says_so() {
        let columns = vec![Column { name: "[T]".into(), kind: ColumnKind::Time }];
        let mut table = Table { capacity: 5, ..Table::new(columns, RunSettings::default()) };
        (0..14).for_each(|time| table.append(&[f64::from(time)]));
        assert_eq!(table.values, [0.0, 4.0, 8.0, 12.0]);
        assert!(table.to_csv().starts_with("# one row in 4 is kept\n"));
    }
}
