//! The charts and tables of what a fit has found.

use bindery::chart::{Chart, LegendEntry, Mark, Point, Series, Stroke};
use bindery::fit::{Effect, End, Estimate, Fit, Report, Settings};
use bindery::view::{Cell, Row, Table};

use super::Comparison;

/// A chart of effects shows no more constants than there are colours.
const MAX_BARS: usize = 12;

/// A fit as it stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub settings: Settings,
    pub report: Report,
    /// The data beside the best curves.
    pub best: Comparison,
}

pub(super) fn table(title: &str, columns: &[&str], rows: impl Iterator<Item = Vec<Cell>>) -> Table {
    let columns = columns.iter().map(|&column| column.to_owned()).collect();
    let rows = rows.map(|cells| Row { cells, ..Row::default() }).collect();
    Table { title: title.to_owned(), columns, rows }
}

fn series(name: &str, colour: usize, marks: Vec<Mark>) -> Series {
    let mut series = Series::new(LegendEntry::new(name, colour));
    series.marks = marks;
    series
}

/// Joins the few points of a profile. Its rise is nearly a parabola, so the square root is
/// interpolated, and the line meets the limit where the interval ends.
fn parabolas(points: &[Point]) -> Vec<Point> {
    const STEPS: u32 = 12;
    let between = |pair: &[Point]| {
        let [(left, from), (right, to)] = [pair[0], pair[1]].map(|(x, y)| (x, y.max(0.0).sqrt()));
        (0..=STEPS).map(move |step| {
            let share = f64::from(step) / f64::from(STEPS);
            let root = from + share * (to - from);
            (left + share * (right - left), root * root)
        })
    };
    points.windows(2).flat_map(between).collect()
}

impl Outcome {
    pub fn new(fit: &Fit) -> Self {
        let (report, description) = (fit.report(), fit.description().clone());
        let best = Comparison {
            description,
            candidate: report.best.clone(),
            curves: report.curves.clone(),
        };
        Self { settings: fit.settings().clone(), report, best }
    }

    /// The best values. There are none if the present ones were only scored.
    pub fn estimates(&self) -> &[Estimate] {
        if self.settings.searches { &self.report.estimates } else { &[] }
    }

    /// A row for each constant. An end of an interval that the data do not set is empty.
    pub fn estimate_table(&self) -> Table {
        let row = |it: &Estimate| {
            let ends = it.interval.map_or([None; 2], |ends| ends.map(End::limit));
            let [low, high] = ends.map(|end| Cell::Number(end.unwrap_or(f64::NAN)));
            vec![
                Cell::Code(it.name.clone()),
                Cell::Number(it.value),
                low,
                high,
                Cell::Text(it.remark.clone()),
            ]
        };
        let columns = ["Constant", "Best value", "95% from", "95% to", "Remark"];
        table("Fitted constants", &columns, self.estimates().iter().map(row))
    }

    fn starts(&self) -> impl Iterator<Item = Point> {
        (1..).map(f64::from).zip(self.report.start_objectives.iter().copied())
    }

    /// Where the starts ended, the best first.
    pub fn start_chart(&self) -> Chart {
        let mut chart = self.chart("Starts, the best first", self.objective_name());
        let mut agreeing: Vec<Point> = self.starts().collect();
        let others = agreeing.split_off(self.report.agreeing_starts);
        chart.series.push(series("At the best fit", 0, vec![Mark::Dots(agreeing)]));
        chart.series.push(series("Elsewhere", 1, vec![Mark::Dots(others)]));
        chart
    }

    pub fn start_table(&self) -> Table {
        let rows = self.starts().map(|(rank, value)| vec![Cell::Number(rank), Cell::Number(value)]);
        table("Starts", &["Rank", "Objective"], rows)
    }

    fn profile(&self, constant: &str) -> &[Point] {
        self.estimates().iter().find(|it| it.name == constant).map_or(&[], |it| &it.profile)
    }

    /// Whether a profile spans so many decades that it needs a log scale.
    pub fn has_wide_profile(&self, constant: &str) -> bool {
        matches!(self.profile(constant), [(least, _), .., (most, _)] if *least > 0.0 && *most > 10.0 * least)
    }

    /// How far the objective rises from its best as one constant moves and the others follow.
    pub fn profile_chart(&self, constant: &str) -> Chart {
        let mut chart = self.chart(constant, &format!("Rise of the {}", self.objective_name()));
        let best = self.report.best.as_ref().map_or(0.0, |best| best.objective);
        let points: Vec<Point> =
            self.profile(constant).iter().map(|&(x, y)| (x, y - best)).collect();
        let limit = points.iter().filter_map(|&(x, _)| Some((x, self.report.threshold? - best)));
        let limit = series("95% limit", 1, vec![Mark::Line(limit.collect(), Stroke::Full)]);
        let marks = vec![Mark::Line(parabolas(&points), Stroke::Full), Mark::Dots(points)];
        chart.series.extend([series("Profile", 0, marks), limit]);
        chart
    }

    pub fn profile_table(&self, constant: &str) -> Table {
        let rows =
            self.profile(constant).iter().map(|&(x, y)| vec![Cell::Number(x), Cell::Number(y)]);
        table("Profile", &[constant, "Objective"], rows)
    }

    fn effects(&self, observable: &str) -> &[Effect] {
        let ranking = self.report.rankings.iter().find(|it| it.observable == observable);
        ranking.map_or(&[], |ranking| &ranking.effects)
    }

    /// A bar for each of the constants that move an observable most.
    pub fn effect_chart(&self, observable: &str) -> Chart {
        let mut chart = self.chart(&format!("Rank of the effect on {observable}"), "% for 1% more");
        for (index, effect) in self.effects(observable).iter().take(MAX_BARS).enumerate() {
            let bar = ((index as f64 + 0.6, index as f64 + 1.4), effect.sensitivity);
            chart.series.push(series(&effect.constant, index, vec![Mark::Bars(vec![bar])]));
        }
        chart
    }

    pub fn effect_table(&self, observable: &str) -> Table {
        let row = |it: &Effect| vec![Cell::Code(it.constant.clone()), Cell::Number(it.sensitivity)];
        let change = format!("% change of {observable} for 1% more");
        table("Effects", &["Constant", &change], self.effects(observable).iter().map(row))
    }

    fn objective_name(&self) -> &'static str {
        self.best.description.objective.name()
    }

    fn chart(&self, x_label: &str, y_label: &str) -> Chart {
        Chart::new(x_label, y_label, format!("seed {}", self.settings.seed))
    }
}
