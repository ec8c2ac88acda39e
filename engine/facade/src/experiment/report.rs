//! The results of an experiment as a table and as a chart, and how its runs ended in words.

use bindery_base::number;

use super::ensemble::{Counts, Ensemble};
use super::moments::Estimate;
use super::plan::{Axis, Plan};
use super::results::{Failure, Results};
use crate::chart::{Chart, Interval, LegendEntry, Mark, Purpose, Series, Stroke, Viewport, thin};
use crate::plot_file::{APPROXIMATE, Format, text_cell, with_method};

/// The columns that every table has. Those of the varied parameters come before the last.
const TITLES: [&str; 5] = ["time", "observable", "mean", "sd", "runs"];

impl Axis {
    /// The title of its column in a table. It is the name, unless another column has that title.
    pub fn column_title(&self) -> String {
        let suffix = if TITLES.contains(&&*self.name) { " (varied)" } else { "" };
        format!("{}{suffix}", self.name)
    }
}

impl Results {
    /// The results as a file. A table has the columns `time,observable,mean,sd`, the varied
    /// parameters and `runs`, and is ordered by point, time and observable. SVG is [`Self::chart`].
    pub fn write(&self, plan: &Plan, format: Format) -> String {
        match format {
            Format::Csv | Format::Tsv => {
                with_method(self.table(plan, format), format, &plan.settings)
            }
            Format::Svg => {
                let viewport = Viewport::new(Viewport::FILE_SIZE);
                self.chart(plan, &viewport, false).draw(&viewport, Purpose::File).svg
            }
        }
    }

    /// The means over time, each in a band of one standard deviation. A sweep has a series for each
    /// observable at each point. `with_runs` adds the kept runs as faint lines.
    pub fn chart(&self, plan: &Plan, viewport: &Viewport, with_runs: bool) -> Chart {
        let mut chart = Chart::new("Time", "mean ± sd", self.caption(plan));
        for (point, ensemble) in self.ensembles() {
            let first_colour = chart.series.len();
            for (observable, mut entry) in self.legend().enumerate() {
                entry.name += &describe_point(plan, point);
                entry.colour += first_colour;
                let mut series = Series::new(entry);
                if !viewport.hides(&series.entry.name) {
                    series.marks = marks(ensemble, observable, viewport, with_runs);
                }
                chart.series.push(series);
            }
        }
        chart
    }

    /// The name and look of each of the [`Self::observables`].
    pub fn legend(&self) -> impl Iterator<Item = LegendEntry> {
        self.observables.iter().enumerate().map(|(observable, name)| {
            match self.twins.iter().find(|(twin, _)| *twin == observable) {
                Some(&(_, stochastic)) => LegendEntry::twin(name, stochastic),
                None => LegendEntry::new(name, observable),
            }
        })
    }

    /// The caption of a chart of these results, such as `seed 5; 10 runs: 10 reached the limit`.
    pub fn caption(&self, plan: &Plan) -> String {
        let method =
            if plan.settings.is_approximate() { format!("; {APPROXIMATE}") } else { String::new() };
        format!("seed {}{method}; {}", plan.settings.seed, self.counts().describe())
    }

    fn table(&self, plan: &Plan, format: Format) -> String {
        let line = |cells: Vec<String>| cells.join(format.separator()) + "\n";
        let cell = |text: &str| text_cell(text).into_owned();
        let number = |value: f64| match value.is_finite() {
            true => number::significant(value, 12),
            false => String::new(),
        };
        let varied = plan.axes.iter().map(|axis| cell(&axis.column_title()));
        let [first @ .., last] = TITLES.map(cell);
        let titles = first.into_iter().chain(varied).chain([last]);
        let mut text = format.comments(plan.settings.seed) + &line(titles.collect());
        for (point, ensemble) in self.ensembles() {
            let coordinates = plan.coordinates(point);
            for (row, time) in ensemble.times().enumerate() {
                for (observable, name) in self.observables.iter().enumerate() {
                    let at = ensemble.estimate(row, observable);
                    let mut cells = vec![number(time), cell(name), number(at.mean), number(at.sd)];
                    cells.extend(coordinates.iter().copied().map(number::exact));
                    cells.push(at.runs.to_string());
                    text.push_str(&line(cells));
                }
            }
        }
        text
    }
}

/// The band, the kept runs if they are wanted, and the mean of one observable.
fn marks(
    ensemble: &Ensemble,
    observable: usize,
    viewport: &Viewport,
    with_runs: bool,
) -> Vec<Mark> {
    let estimates: Vec<(f64, Estimate)> = ensemble.curve(observable).collect();
    let curve = |value: fn(&Estimate) -> f64| {
        thin(estimates.iter().map(|(time, estimate)| (*time, value(estimate))), viewport)
    };
    let mut marks = vec![Mark::Band(curve(|at| at.spread().0), curve(|at| at.spread().1))];
    for kept in ensemble.kept_runs.iter().filter(|_| with_runs) {
        let rows = kept.rows.iter().map(|(time, row)| (*time, row[observable].unwrap_or(f64::NAN)));
        marks.push(Mark::Line(thin(rows, viewport), Stroke::Faint));
    }
    marks.push(Mark::Line(curve(|at| at.mean), Stroke::Full));
    marks
}

impl Estimate {
    /// The interval of one standard deviation around the mean. If the deviation is unknown, as
    /// after a single run, both ends are the mean.
    pub fn spread(&self) -> Interval {
        let sd = if self.sd.is_finite() { self.sd } else { 0.0 };
        (self.mean - sd, self.mean + sd)
    }
}

impl Failure {
    /// Says which run failed, such as `run 17 of seed 5 at k = 0.1`.
    pub fn title(&self, plan: &Plan) -> String {
        format!(
            "run {} of seed {}{}",
            self.run,
            plan.settings.seed,
            describe_point(plan, self.point)
        )
    }
}

impl Counts {
    /// Says how the runs ended, such as `100 runs: 97 reached the limit, 3 failed`.
    pub fn describe(&self) -> String {
        let endings = [
            (self.reached_limit, "reached the limit"),
            (self.deadlocked, "ran out of events"),
            (self.stopped, "stopped early"),
            (self.failed, "failed"),
        ];
        let occurring = endings.iter().filter(|(count, _)| *count > 0);
        let endings: Vec<String> = occurring.map(|(count, how)| format!("{count} {how}")).collect();
        match self.total() {
            0 => "no runs".to_owned(),
            1 => format!("1 run: {}", endings.join(", ")),
            total => format!("{total} runs: {}", endings.join(", ")),
        }
    }
}

/// The values at a point of a sweep, such as ` at k = 0.1, n = 5`. A plain ensemble has none.
fn describe_point(plan: &Plan, point: u64) -> String {
    let values = plan.axes.iter().zip(plan.coordinates(point));
    let values: Vec<String> =
        values.map(|(axis, value)| format!("{} = {}", axis.name, number::exact(value))).collect();
    if values.is_empty() { String::new() } else { format!(" at {}", values.join(", ")) }
}
