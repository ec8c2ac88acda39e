//! From the form of the Experiments panel to a plan, and from results to charts.

use bindery::chart::{Chart, Interval, Mark, Point, Series, Stroke, Tile};
use bindery::diagnostic::Diagnostic;
use bindery::experiment::{Axis, Estimate, Plan, Results, Values};
use bindery::language::Parameter;
use bindery::number::significant;
use bindery::run::{Limit, RunSettings, Sampling};
use serde::{Deserialize, Serialize};

use crate::error;
use crate::readout::Readout;
use crate::settings::{optional, parse_number};

/// Histograms and sweeps can be read at this many even steps of the time limit.
const TIME_STEPS: u32 = 20;
const KEPT_RUNS: u64 = 10;
const MAX_BINS: usize = 40;

/// The fields of the form, as they were typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Form {
    pub runs: String,
    /// A time at which to keep histograms, besides the even steps.
    pub histogram_time: String,
    /// Empty for an ensemble, and one or two for a sweep.
    pub axes: Vec<AxisForm>,
}

/// The fields for one varied parameter, as they were typed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AxisForm {
    pub name: String,
    pub from: String,
    pub to: String,
    pub count: String,
    pub is_logarithmic: bool,
}

impl Default for Form {
    fn default() -> Self {
        Self { runs: "100".into(), histogram_time: String::new(), axes: Vec::new() }
    }
}

impl AxisForm {
    /// A range around the parameter's value.
    pub fn around(&Parameter { ref name, value, is_integer, .. }: &Parameter) -> Self {
        let is_logarithmic = value > 0.0 && !is_integer;
        let (from, to) = match value {
            _ if is_logarithmic => (value / 10.0, value * 10.0),
            0.0 => (0.0, 8.0),
            // Nine values then have whole steps.
            _ if is_integer => (0.0, 8.0 * value.signum() * (value.abs() / 4.0).ceil()),
            _ => (0.0, 2.0 * value),
        };
        let digits = if is_integer { 15 } else { 6 };
        let (from, to) = (significant(from, digits), significant(to, digits));
        Self { name: name.clone(), from, to, count: "9".into(), is_logarithmic }
    }

    fn axis(&self) -> Result<Axis, Diagnostic> {
        let end = |text| parse_number(text).ok_or_else(|| error("From and To must be numbers"));
        let (from, to, is_logarithmic) = (end(&self.from)?, end(&self.to)?, self.is_logarithmic);
        let count = whole("Points", &self.count)?;
        Ok(Axis {
            name: self.name.clone(),
            values: Values::Range { from, to, count, is_logarithmic },
        })
    }
}

impl Form {
    /// The most parameters that the page can vary at once.
    pub const MAX_AXES: usize = 2;

    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Checks the fields, and makes a plan for a model with the `known` parameters.
    pub fn plan(&self, mut settings: RunSettings, known: &[Parameter]) -> Result<Plan, Diagnostic> {
        let Some(Limit::Time(end)) = settings.limit else {
            return Err(error("an experiment needs a time limit").hint("fill in Time limit above"));
        };
        let axes = self.axes.iter().map(AxisForm::axis).collect::<Result<Vec<_>, _>>()?;
        let mut plan = Plan { runs: whole("Runs", &self.runs)?, axes, ..Plan::default() };
        if plan.axes.is_empty() {
            let steps = (1..=TIME_STEPS).map(|step| end * f64::from(step) / f64::from(TIME_STEPS));
            let chosen = optional("Histogram time", &self.histogram_time)?;
            if chosen.is_some_and(|time| time > end) {
                return Err(error("Histogram time is past the time limit"));
            }
            plan.histogram_times = steps.chain(chosen).collect();
            plan.histogram_times.sort_by(f64::total_cmp);
            plan.histogram_times.dedup();
            plan.kept_runs = KEPT_RUNS;
        } else if settings.sampling == Sampling::Automatic && end > 0.0 {
            settings.sampling = Sampling::Time(end / f64::from(TIME_STEPS));
        }
        plan.settings = settings;
        plan.check(known)?;
        Ok(plan)
    }
}

fn whole(label: &str, text: &str) -> Result<u64, Diagnostic> {
    let value = parse_number(text).filter(|value| *value >= 1.0 && value.fract() == 0.0);
    value
        .map(|value| value as u64)
        .ok_or_else(|| error(format!("{label} must be a whole number, 1 or more")))
}

/// An experiment's plan, with its results so far.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub plan: Plan,
    pub results: Results,
}

impl Outcome {
    /// The times at which a histogram or a sweep can be read.
    pub fn times(&self) -> Vec<f64> {
        if self.plan.axes.is_empty() {
            return self.plan.histogram_times.clone();
        }
        let ensembles = self.results.ensembles().map(|(_, ensemble)| ensemble);
        let longest = ensembles.max_by_key(|ensemble| ensemble.times().len());
        longest.map(|ensemble| ensemble.times().collect()).unwrap_or_default()
    }

    /// Whether each axis of the sweep is logarithmic.
    pub fn logarithmic(&self) -> [bool; 2] {
        [0, 1].map(|index| self.plan.axes.get(index).is_some_and(is_logarithmic))
    }

    /// The row of an ensemble that is nearest to the time `x`.
    pub fn bands_readout(&self, x: f64) -> Option<Readout> {
        let ensemble = self.results.ensemble(0)?;
        let (row, x) = nearest(ensemble.times(), x)?;
        let heading = format!("t = {}, {} runs", significant(x, 6), ensemble.estimate(row, 0).runs);
        Some(self.readout(x, heading, |observable| Some(ensemble.estimate(row, observable))))
    }

    pub fn histogram(&self, time_index: usize, observable: usize) -> Chart {
        let time = self.plan.histogram_times.get(time_index).copied().unwrap_or_default();
        let mut chart = self.chart(&self.title(observable, time), "runs");
        chart.series = chart.series.into_iter().skip(observable).take(1).collect();
        if let Some((series, ensemble)) = chart.series.first_mut().zip(self.results.ensemble(0)) {
            let bins = ensemble.histogram(time_index, observable, MAX_BINS).bins;
            let bars = bins.iter().map(|bin| ((bin.low, bin.high), bin.runs as f64));
            series.marks.push(Mark::Bars(bars.collect()));
        }
        chart
    }

    /// For a sweep of one parameter: each observable against it, with its standard deviation.
    pub fn response(&self, time: f64) -> Chart {
        let [axis] = &self.plan.axes[..] else { return Chart::default() };
        let mut chart =
            self.chart(&axis.name, &format!("mean ± sd at t = {}", significant(time, 6)));
        for (observable, series) in chart.series.iter_mut().enumerate() {
            let bar = |point| {
                let at = self.estimate(point, time, observable)?;
                Some(((axis.value(point), at.mean), at.spread()))
            };
            let bars: Vec<_> = (0..axis.count()).filter_map(bar).collect();
            let line = Mark::Line(bars.iter().map(|(point, _)| *point).collect(), Stroke::Full);
            series.marks = vec![line, Mark::ErrorBars(bars)];
        }
        chart
    }

    /// For a sweep of two parameters: the mean of one observable.
    pub fn heat_map(&self, time: f64, observable: usize) -> Chart {
        let [across, up] = &self.plan.axes[..] else { return Chart::default() };
        let (runs, title) = (self.results.caption(&self.plan), self.title(observable, time));
        let mut chart = Chart::new(&across.name, &up.name, format!("{runs}; mean of {title}"));
        let tile = |point: u64| {
            let value = self.estimate(point, time, observable)?.mean;
            let (x, y) = (extent(across, point / up.count()), extent(up, point % up.count()));
            value.is_finite().then_some(Tile::new(x, y, value))
        };
        chart.tiles = self.results.ensembles().filter_map(|(point, _)| tile(point)).collect();
        chart
    }

    /// The point of a sweep that is nearest to a place in its chart.
    pub fn sweep_readout(&self, time: f64, (x, y): Point) -> Option<Readout> {
        let (mut point, mut places) = (0, Vec::new());
        for (axis, wanted) in self.plan.axes.iter().zip([x, y]) {
            let along = |value| if is_logarithmic(axis) { libm::log10(value) } else { value };
            let values = (0..axis.count()).map(|index| along(axis.value(index)));
            let index = nearest(values, along(wanted))?.0 as u64;
            point = point * axis.count() + index;
            places.push(format!("{} = {}", axis.name, significant(axis.value(index), 4)));
        }
        let x = *self.plan.coordinates(point).first()?;
        Some(
            self.readout(x, places.join(", "), |observable| self.estimate(point, time, observable)),
        )
    }

    fn estimate(&self, point: u64, time: f64, observable: usize) -> Option<Estimate> {
        self.results.ensemble(point)?.at_time(time, observable)
    }

    fn readout(&self, x: f64, heading: String, at: impl Fn(usize) -> Option<Estimate>) -> Readout {
        let value = |(index, entry)| {
            let Estimate { mean, sd, .. } = at(index)?;
            Some((entry, format!("{} ± {}", significant(mean, 5), significant(sd, 3))))
        };
        let values = self.results.legend().enumerate().filter_map(value).collect();
        Readout { x, heading, values }
    }

    fn chart(&self, x_label: &str, y_label: &str) -> Chart {
        let mut chart = Chart::new(x_label, y_label, self.results.caption(&self.plan));
        chart.series = self.results.legend().map(Series::new).collect();
        chart
    }

    fn title(&self, observable: usize, time: f64) -> String {
        let name = self.results.observables.get(observable).map_or("", String::as_str);
        format!("{name} at t = {}", significant(time, 6))
    }
}

fn nearest(values: impl Iterator<Item = f64>, wanted: f64) -> Option<(usize, f64)> {
    let distance = |&(_, value): &(usize, f64)| (value - wanted).abs();
    values.enumerate().min_by(|one, other| distance(one).total_cmp(&distance(other)))
}

fn is_logarithmic(axis: &Axis) -> bool {
    matches!(axis.values, Values::Range { is_logarithmic: true, .. })
}

/// The stretch of an axis that a tile covers: half a step to each side.
fn extent(axis: &Axis, index: u64) -> Interval {
    let value = axis.value(index);
    let (first, second) = (axis.value(0), axis.value(1.min(axis.count() - 1)));
    if is_logarithmic(axis) {
        let ratio = if first == second { 2.0 } else { (second / first).max(first / second).sqrt() };
        (value / ratio, value * ratio)
    } else {
        let half = if first == second { 0.5 } else { (second - first).abs() / 2.0 };
        (value - half, value + half)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_form_becomes_the_command_that_it_stands_for() {
        let known = [Parameter {
            name: "k".into(),
            value: 0.1,
            span: Default::default(),
            is_integer: false,
        }];
        let form = Form { axes: vec![AxisForm::around(&known[0])], ..Form::default() };
        assert!(
            form.plan(RunSettings::default(), &known).unwrap_err().message.contains("time limit")
        );

        let settings = RunSettings { limit: Some(Limit::Time(10.0)), ..RunSettings::default() };
        assert_eq!(
            form.plan(settings, &known).unwrap().command_line(&["m.ka"]),
            "bindery sweep m.ka -l 10 -p 0.5 -seed 0 --vary k=0.01:1:9:log --runs 100"
        );
    }

    #[test]
    fn tiles_meet_halfway() {
        assert_eq!(extent(&"k=4:0:3".parse().unwrap(), 1), (1.0, 3.0));
        assert_eq!(extent(&"k=1:16:3:log".parse().unwrap(), 1), (2.0, 8.0));
    }
}
