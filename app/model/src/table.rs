//! The rows of a run, in bounded memory, and their chart.

use bindery::chart::{Chart, LegendEntry, Mark, RunPlot, Stroke, Viewport};
use bindery::number::significant;
use bindery::plot_file::{self, Format, time_column};
use bindery::run::{ActionTable, Column, Curve, Limit, RunSettings};

use crate::readout::Readout;
use crate::settings::next_duration;

/// 64 MiB. When the table is this full, every other row is dropped.
const MAX_VALUES: usize = 1 << 23;

/// A chart that is redrawn during a run reads no more values than this.
const MAX_LIVE_VALUES: usize = 200_000;

/// A table with this many rows and moments draws its curves finely enough without more moments.
const ENOUGH_POINTS: usize = 1000;

/// The results of the run that the page shows.
#[derive(Clone, Debug)]
pub struct Table {
    /// The time and the observables.
    pub columns: Vec<Column>,
    /// What the run was started with.
    pub settings: RunSettings,
    /// How to draw each column.
    curves: Vec<Curve>,
    /// Whole rows, one after another.
    values: Vec<f64>,
    /// Rows from between those, which let the curves of a slow run grow with every event.
    moments: Vec<f64>,
    stride: u64,
    rows_seen: u64,
    capacity: usize,
}

/// How a run is plotted.
#[derive(Clone, Copy, Default)]
pub struct PlotOptions<'a> {
    /// The name of the observable on the x axis. Without one, the x axis is the time.
    pub x_observable: Option<&'a str>,
    /// An earlier run, which is drawn faintly behind this one.
    pub pinned: Option<&'a Table>,
    /// The run is going on, so a quick chart matters more than one that shows every row.
    pub is_live: bool,
}

impl Table {
    /// A table without rows. `curves` has an item for each column.
    pub fn new(columns: Vec<Column>, curves: Vec<Curve>, settings: RunSettings) -> Self {
        let (values, moments, capacity) = (Vec::new(), Vec::new(), MAX_VALUES);
        Self { columns, settings, curves, values, moments, stride: 1, rows_seen: 0, capacity }
    }

    /// A table without rows, for the results of one of a model's actions.
    pub fn for_action(results: &ActionTable, settings: RunSettings) -> Self {
        let mut curves = vec![Curve::default(); results.columns.len()];
        curves.iter_mut().for_each(|curve| curve.is_approximate = results.is_approximate);
        if let Some((curve, column)) = curves.first_mut().zip(results.columns.first()) {
            curve.label = results.is_scan.then(|| column.name.clone());
        }
        Self::new(results.columns.clone(), curves, settings)
    }

    /// Adds a further part of those results. A scan is kept in the order of its parameter.
    pub fn append_results(&mut self, results: &ActionTable) {
        self.append(&results.rows);
        if results.is_scan {
            let mut rows: Vec<_> = self.rows().collect();
            rows.sort_by(|one, other| one[0].total_cmp(&other[0]));
            self.values = rows.concat();
        }
    }

    /// The parameter that stands in the place of the time, if this is a scan.
    pub fn scanned(&self) -> Option<&str> {
        self.plot().time_label()
    }

    /// One row in this many is kept. It is 1 until the table has been full.
    pub fn stride(&self) -> u64 {
        self.stride
    }

    /// Adds whole rows, given one after another.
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

    /// Whether [`Table::growing_chart`] would gain from [`Table::note_moment`].
    pub fn wants_moments(&self) -> bool {
        let values = self.values.len() + self.moments.len();
        values < MAX_LIVE_VALUES && values / self.width() < ENOUGH_POINTS
    }

    /// Keeps the row of a moment at which none was due. It is no part of the run's results.
    pub fn note_moment(&mut self, row: &[f64]) {
        if row.len() == self.width() {
            self.moments.extend_from_slice(row);
        }
    }

    /// The chart of a run that is watched. It has the moments too, and its time axis widens as the
    /// run goes on, so that the first events can be seen.
    pub fn growing_chart(&self, is_live: bool, viewport: &Viewport) -> Chart {
        let (time, merged) = (time_column(&self.columns), self.rows_and_moments());
        let values = merged.as_deref().unwrap_or(&self.values);
        let plot = RunPlot::new(&self.columns, &self.curves, values, self.settings.seed);
        let mut chart =
            plot.with_row_step(if is_live { self.live_step() } else { 1 }).chart(viewport);
        let mut times = values.chunks_exact(self.width()).map(|row| row[time]);
        let span = times.next().zip(times.next_back()).filter(|(start, now)| now > start);
        let end = span.map(|(start, now)| start + next_duration((now - start) / 1.5, true));
        chart.expected_x_end = match self.settings.limit {
            Some(Limit::Time(limit)) => Some(end.map_or(limit, |end| end.min(limit))),
            _ => end.filter(|_| is_live),
        };
        chart
    }

    /// The rows with the moments in their places, if there are moments and the rows are few.
    fn rows_and_moments(&self) -> Option<Vec<f64>> {
        if self.moments.is_empty() || self.rows().len() > ENOUGH_POINTS {
            return None;
        }
        let time = time_column(&self.columns);
        let (mut merged, mut rows) = (Vec::new(), self.rows().peekable());
        for moment in self.moments.chunks_exact(self.width()) {
            while let Some(row) = rows.next_if(|row| row[time] <= moment[time]) {
                merged.extend_from_slice(row);
            }
            merged.extend_from_slice(moment);
        }
        merged.extend(rows.flatten());
        Some(merged)
    }

    /// The same text as the command line writes, unless rows were dropped.
    pub fn to_csv(&self) -> String {
        let text = plot_file::write(Format::Csv, &self.columns, &self.values, self.settings.seed);
        let text = plot_file::with_method(text, Format::Csv, &self.settings);
        match self.stride {
            1 => text,
            stride => format!("# one row in {stride} is kept\n{text}"),
        }
    }

    /// The chart of the run. It is empty if the run lacks the observable for the x axis.
    pub fn chart(&self, options: PlotOptions, viewport: &Viewport) -> Chart {
        let is_over_time = options.x_observable.is_none();
        let row_step = if is_over_time && !options.is_live { 1 } else { self.live_step() };
        let plot = self.x_column(options).and_then(|column| self.plot().against(column));
        let Some(plot) = plot else { return Chart::default() };
        let mut chart = plot.with_row_step(row_step).chart(viewport);
        if let (true, Some(Limit::Time(end))) = (is_over_time, self.settings.limit) {
            chart.expected_x_end = Some(end);
        }
        if let Some(pinned) = options.pinned {
            chart.caption += &format!("; faint: seed {}", pinned.settings.seed);
            add_behind(&mut chart, pinned.chart(PlotOptions { pinned: None, ..options }, viewport));
        }
        chart
    }

    /// The row that is nearest to `x` on the x axis.
    pub fn readout(&self, options: PlotOptions, x: f64) -> Option<Readout> {
        let x_column = self.x_column(options)?;
        let distance = |row: &&[f64]| (row[x_column] - x).abs();
        let rows = self.rows().step_by(self.live_step()).filter(|row| row[x_column].is_finite());
        let row = rows.min_by(|one, other| distance(one).total_cmp(&distance(other)))?;
        let values = self.legend().map(|(column, entry)| (entry, significant(row[column], 7)));
        let time = significant(row[time_column(&self.columns)], 7);
        let heading = format!("{} = {time}", self.scanned().unwrap_or("t"));
        Some(Readout { x: row[x_column], heading, values: values.collect() })
    }

    /// The position of each observable among the columns, with its name and look.
    pub fn legend(&self) -> impl Iterator<Item = (usize, LegendEntry)> {
        self.plot().legend()
    }

    fn plot(&self) -> RunPlot<'_> {
        RunPlot::new(&self.columns, &self.curves, &self.values, self.settings.seed)
    }

    /// Reading one row in this many stays within [`MAX_LIVE_VALUES`].
    fn live_step(&self) -> usize {
        self.values.len() / MAX_LIVE_VALUES + 1
    }

    fn x_column(&self, options: PlotOptions) -> Option<usize> {
        let Some(name) = options.x_observable else { return Some(time_column(&self.columns)) };
        self.legend().find(|(_, entry)| entry.name == name).map(|(column, _)| column)
    }

    fn width(&self) -> usize {
        self.columns.len().max(1)
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width())
    }
}

/// Puts each line of `earlier`, faintly, behind the series of the same name.
fn add_behind(chart: &mut Chart, mut earlier: Chart) {
    for series in &mut chart.series {
        let namesake = earlier.series.iter().position(|old| old.entry.name == series.entry.name);
        let line = namesake.and_then(|index| earlier.series.remove(index).marks.pop());
        if let Some(Mark::Line(points, _)) = line {
            series.marks.insert(0, Mark::Line(points, Stroke::Faint));
        }
    }
}

#[cfg(test)]
mod tests {
    use bindery::chart::Purpose;
    use bindery::run::ColumnKind;

    use super::*;

    /// A table with the time and these observables, none of which is a twin.
    fn table(names: &[&str], rows: &[f64]) -> Table {
        let time = Column { name: "[T]".into(), kind: ColumnKind::Time };
        let column = |name: &&str| Column { name: name.to_string(), kind: ColumnKind::Real };
        let columns: Vec<Column> = [time].into_iter().chain(names.iter().map(column)).collect();
        let curves = vec![Curve::default(); columns.len()];
        let limit = Some(Limit::Time(50.0));
        let mut table = Table::new(columns, curves, RunSettings { limit, ..Default::default() });
        table.append(rows);
        table
    }

    #[test]
    fn a_twin_is_known_by_its_curve_and_not_by_its_name() {
        let mut table = table(&["A", "B", "A (ODE)", "smooth"], &[]);
        table.curves[4].twin_of = Some(2);
        let looks: Vec<_> = table.legend().map(|(_, it)| (it.colour, it.is_twin)).collect();
        assert_eq!(looks, [(0, false), (1, false), (2, false), (1, true)]);
    }

    #[test]
    fn the_download_is_the_svg_that_the_command_line_writes() {
        let row = |step: u32| [f64::from(step) / 1e3, f64::from(step % 97), 48.0];
        let rows: Vec<f64> = (0..20_000).flat_map(row).collect();
        let mut table = table(&["A", "A (ODE)"], &rows);
        table.curves[2].twin_of = Some(1);
        let viewport = Viewport::new(Viewport::FILE_SIZE);
        let download =
            table.chart(PlotOptions::default(), &viewport).draw(&viewport, Purpose::File);
        assert_eq!(download.svg, plot_file::svg(&table.columns, &table.curves, &rows, 0));
    }

    #[test]
    fn a_pinned_run_is_drawn_behind_the_curves_of_the_same_name() {
        let (pinned, table) = (table(&["C", "B"], &[0.0, 1.0, 2.0]), table(&["A", "B"], &[0.0; 3]));
        let options = PlotOptions { pinned: Some(&pinned), ..PlotOptions::default() };
        let chart = table.chart(options, &Viewport::new([400.0, 300.0]));
        let line = |y, stroke| Mark::Line(vec![(0.0, y)], stroke);
        assert_eq!(chart.series[0].marks, [line(0.0, Stroke::Full)]);
        assert_eq!(chart.series[1].marks, [line(2.0, Stroke::Faint), line(0.0, Stroke::Full)]);
    }

    #[test]
    fn a_watched_curve_has_the_moments_between_its_rows_and_the_results_do_not() {
        let mut table = table(&["A"], &[0.0, 9.0]);
        let drawn = |table: &Table| {
            let mut chart = table.growing_chart(true, &Viewport::new([400.0, 300.0]));
            (chart.series[0].marks.remove(0), chart.expected_x_end.unwrap())
        };
        let line = |points: &[(f64, f64)]| Mark::Line(points.to_vec(), Stroke::Full);
        table.note_moment(&[0.03, 8.0]);
        assert_eq!(drawn(&table), (line(&[(0.0, 9.0), (0.03, 8.0)]), 0.05));
        table.append(&[25.0, 8.0]);
        table.note_moment(&[49.0, 7.0]);
        let points = [(0.0, 9.0), (0.03, 8.0), (25.0, 8.0), (49.0, 7.0)];
        assert_eq!(drawn(&table), (line(&points), 50.0));
        assert_eq!(table.values, [0.0, 9.0, 25.0, 8.0]);
    }

    #[test]
    fn a_scan_is_drawn_against_its_parameter_in_order() {
        let mut scan = ActionTable::default();
        (scan.columns, scan.is_scan) = (table(&["A"], &[]).columns, true);
        scan.columns[0].name = "k".into();
        let mut table = Table::for_action(&scan, RunSettings::default());
        for row in [[2.0, 20.0], [1.0, 10.0]] {
            scan.rows = row.into();
            table.append_results(&scan);
        }
        assert_eq!(table.values, [1.0, 10.0, 2.0, 20.0]);
        assert_eq!(table.readout(PlotOptions::default(), 1.9).unwrap().heading, "k = 2");
    }

    #[test]
    fn a_long_run_is_thinned_evenly_and_says_so() {
        let mut table = Table { capacity: 5, ..table(&[], &[]) };
        (0..14).for_each(|time| table.append(&[f64::from(time)]));
        assert_eq!(table.values, [0.0, 4.0, 8.0, 12.0]);
        assert!(table.to_csv().starts_with("# one row in 4 is kept\n"));
    }
}
