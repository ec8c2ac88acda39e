//! The measurements beside what a model gives for them.

use bindery::chart::{self, Chart, LegendEntry, Mark, Point, Stroke, Viewport};
use bindery::fit::{Candidate, Curve, Description, Measurement, Transform};
use bindery::number::significant;
use bindery::view::{Cell, Table};

use super::outcome::table;
use crate::table::Table as RunTable;

/// The data of a problem, and the model at some values if it could be simulated there.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub description: Description,
    pub candidate: Option<Candidate>,
    /// A series that has none is drawn through its predictions.
    pub curves: Vec<Curve>,
}

impl Comparison {
    /// The axis of a time course.
    pub const TIME: &str = "time";

    /// The data alone.
    pub fn new(description: Description) -> Self {
        Self { description, candidate: None, curves: Vec::new() }
    }

    /// What the series run over: the time first, and then each dose.
    pub fn axes(&self) -> Vec<String> {
        let mut axes: Vec<_> = self.description.series.iter().map(|it| &it.x_label).collect();
        axes.sort_by_key(|&axis| (axis != Self::TIME, axis));
        axes.dedup();
        axes.into_iter().cloned().collect()
    }

    /// Whether an axis is a dose that spans so many decades that it needs a log scale.
    pub fn is_logarithmic(&self, axis: &str) -> bool {
        let doses = || self.series_over(axis).flat_map(|index| self.measurements(index));
        let doses = || doses().map(|(_, measurement)| measurement.x);
        let (least, most) = (doses().fold(f64::MAX, f64::min), doses().fold(0.0, f64::max));
        axis != Self::TIME && least > 0.0 && most >= 100.0 * least
    }

    /// Whether some series is in arbitrary units.
    pub fn has_free_scale(&self) -> bool {
        self.description.series.iter().any(|series| series.free_scale.is_some())
    }

    /// The time of the last measurement of a time course.
    pub fn last_time(&self) -> Option<f64> {
        let measurements = self.series_over(Self::TIME).flat_map(|index| self.measurements(index));
        measurements.map(|(_, it)| it.x).reduce(f64::max).filter(|&time| time > 0.0)
    }

    /// The objective with its name, as in `chi-square 12.5`.
    pub fn misfit(&self) -> Option<String> {
        let objective = significant(self.candidate.as_ref()?.objective, 7);
        Some(format!("{} {objective}", self.description.objective.name()))
    }

    /// The points and the curves of the series that run over an axis.
    pub fn chart(&self, axis: &str, viewport: &Viewport) -> Chart {
        self.chart_of(axis, "", |index| self.marks(index, 1.0, Stroke::Full, viewport))
    }

    /// Puts the data on the chart of a run. The points of an observable join its curve, and any
    /// other experiment gets a curve of its own. Points with a free scale are divided by it, so that
    /// they are in the model's units.
    pub fn add_to(&self, chart: &mut Chart, run: &RunTable, viewport: &Viewport) {
        let own = run.legend().count();
        for index in self.series_over(run.scanned().unwrap_or(Self::TIME)) {
            let series = &self.description.series[index];
            let scale = series.free_scale.zip(self.candidate.as_ref());
            let scale = scale.map(|(at, it)| it.prediction.scales[at]).filter(|&it| it > 0.0);
            let marks = |stroke| self.marks(index, scale.unwrap_or(1.0), stroke, viewport);
            match run.legend().position(|(column, _)| run.columns[column].name == series.name) {
                Some(position) => chart.series[position].marks.extend(marks(Stroke::Faint)),
                None => {
                    let mut added = chart::Series::new(LegendEntry::new(&series.name, own + index));
                    added.marks = marks(Stroke::Full);
                    chart.series.push(added);
                }
            }
        }
        if self.has_free_scale() {
            chart.caption += "; data with a free scale are divided by it";
        }
    }

    /// The residuals of the series that run over an axis.
    pub fn residual_chart(&self, axis: &str) -> Chart {
        let is_weighted =
            self.candidate.iter().flat_map(|it| &it.prediction.deviations).any(|&it| it != 1.0);
        let y_label = if is_weighted { "(data − model) / SD" } else { "data − model" };
        self.chart_of(axis, y_label, |index| {
            let dot = |(at, it): (usize, &Measurement)| {
                Some((it.x, self.candidate.as_ref()?.residuals[at]))
            };
            let dots: Vec<Point> = self.measurements(index).filter_map(dot).collect();
            let zero = dots.iter().map(|&(x, _)| (x, 0.0)).collect();
            vec![
                Mark::Line(zero, Stroke::Faint),
                Mark::ErrorBars(dots.into_iter().map(|it| (it, (it.1, it.1))).collect()),
            ]
        })
    }

    /// A row for each measurement.
    pub fn residuals(&self) -> Table {
        let row = |(index, it): (usize, &Measurement)| {
            let (series, candidate) =
                (&self.description.series[it.series], self.candidate.as_ref());
            let modelled = candidate.map(|candidate| candidate.prediction.values[index]);
            let residual = candidate.map(|candidate| candidate.residuals[index]);
            let numbers = [Some(it.x), Some(it.value), self.deviation(index), modelled, residual];
            let texts = [&series.name, &series.x_label].map(|text| Cell::Text(text.clone()));
            texts
                .into_iter()
                .chain(numbers.map(|it| Cell::Number(it.unwrap_or(f64::NAN))))
                .collect()
        };
        let columns = ["Series", "Over", "At", "Data", "SD", "Model", "Residual"];
        table("Residuals", &columns, self.description.measurements.iter().enumerate().map(row))
    }

    fn chart_of(&self, axis: &str, y_label: &str, marks: impl Fn(usize) -> Vec<Mark>) -> Chart {
        let x_label = if axis == Self::TIME { "Time" } else { axis };
        let mut chart = Chart::new(x_label, y_label, self.misfit().unwrap_or_default());
        for index in self.series_over(axis) {
            let entry = LegendEntry::new(&self.description.series[index].name, index);
            let mut series = chart::Series::new(entry);
            series.marks = marks(index);
            chart.series.push(series);
        }
        chart
    }

    fn series_over<'a>(&'a self, axis: &'a str) -> impl Iterator<Item = usize> + 'a {
        let all = &self.description.series;
        (0..all.len()).filter(move |&index| all[index].x_label == axis)
    }

    fn measurements(&self, series: usize) -> impl Iterator<Item = (usize, &Measurement)> {
        self.description.measurements.iter().enumerate().filter(move |(_, it)| it.series == series)
    }

    /// The deviation that the data give, or else the one that has been fitted.
    fn deviation(&self, index: usize) -> Option<f64> {
        let is_fitted =
            self.description.objective == bindery::fit::Objective::NegativeLogLikelihood;
        let fitted = self.candidate.as_ref().filter(|_| is_fitted);
        fitted
            .map(|it| it.prediction.deviations[index])
            .or(self.description.measurements[index].deviation)
    }

    /// The curve and the points of a series, divided by `scale`.
    fn marks(&self, series: usize, scale: f64, stroke: Stroke, viewport: &Viewport) -> Vec<Mark> {
        let bar = |(index, it): (usize, &Measurement)| {
            let (value, deviation) = (it.value, self.deviation(index).unwrap_or(0.0));
            let end = |step: f64| match it.transform {
                Transform::Log => value * libm::exp(step),
                Transform::Log10 => value * libm::exp10(step),
                _ => value + step,
            };
            ((it.x, value / scale), (end(-deviation) / scale, end(deviation) / scale))
        };
        let predicted = || {
            let point = |(at, it): (usize, &Measurement)| {
                Some((it.x, self.candidate.as_ref()?.prediction.values[at]))
            };
            Curve::new(series, self.measurements(series).filter_map(point))
        };
        let curve =
            self.curves.iter().find(|it| it.series == series).cloned().unwrap_or_else(predicted);
        let line = curve.points.into_iter().map(|(x, y)| (x, y / scale));
        let bars = Mark::ErrorBars(self.measurements(series).map(bar).collect());
        vec![Mark::Line(chart::thin(line, viewport), stroke), bars]
    }
}

#[cfg(test)]
mod tests {
    use bindery::fit::{Objective, Series};
    use bindery::run::{Column, ColumnKind, RunSettings};

    use super::*;
    use crate::table::PlotOptions;

    fn comparison() -> Comparison {
        let series = [("A", "time"), ("A (dose = 2)", "time"), ("B", "dose")];
        let points = [(0, 1.0, 5.0), (1, 3.0, 7.0), (2, 0.01, 1.0), (2, 10.0, 2.0)];
        let mut points = points.map(|(series, x, value)| Measurement::new(series, x, value));
        points[0].deviation = Some(0.5);
        let series = series.map(|(name, axis)| Series::new(name, axis)).into();
        Comparison::new(Description::new(Vec::new(), series, points.into(), Objective::ChiSquare))
    }

    #[test]
    fn points_join_their_curve_and_other_experiments_get_their_own() {
        let column = |name: &str, kind| Column { name: name.into(), kind };
        let columns = vec![column("[T]", ColumnKind::Time), column("A", ColumnKind::Count)];
        let run = RunTable::new(columns, Vec::new(), RunSettings::default());
        let viewport = Viewport::new([600.0, 400.0]);
        let mut chart = run.chart(PlotOptions::default(), &viewport);
        comparison().add_to(&mut chart, &run, &viewport);
        let last = |it: &chart::Series| (it.entry.name.clone(), it.marks.last().cloned().unwrap());
        let expected = [
            ("A".to_owned(), Mark::ErrorBars(vec![((1.0, 5.0), (4.5, 5.5))])),
            ("A (dose = 2)".to_owned(), Mark::ErrorBars(vec![((3.0, 7.0), (7.0, 7.0))])),
        ];
        assert_eq!(chart.series.iter().map(last).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn doses_have_an_axis_of_their_own() {
        let comparison = comparison();
        assert_eq!(comparison.axes(), ["time", "dose"]);
        assert!(comparison.is_logarithmic("dose") && !comparison.is_logarithmic("time"));
        assert_eq!(comparison.last_time(), Some(3.0));
    }
}
