//! The results of an experiment as a file, and its runs' fates in words.

use bindery_base::number;

use super::ensemble::Counts;
use super::plan::Plan;
use super::results::{Failure, Results};
use crate::plot_file::{Chart, Curve, Format, text_cell};

impl Results {
    /// A table of `time,observable,mean,sd`, the varied parameters and `runs`, ordered by point,
    /// time and observable. As SVG, the means with a band of one standard deviation.
    pub fn write(&self, plan: &Plan, format: Format) -> String {
        match format {
            Format::Csv | Format::Tsv => self.table(plan, format),
            Format::Svg => self.chart(plan).to_svg(),
        }
    }

    fn table(&self, plan: &Plan, format: Format) -> String {
        let line = |cells: Vec<String>| cells.join(format.separator()) + "\n";
        let cell = |text: &str| text_cell(text).into_owned();
        let number = |value: f64| match value.is_finite() {
            true => number::significant(value, 12),
            false => String::new(),
        };
        let varied = plan.axes.iter().map(|axis| axis.name.as_str());
        let titles = ["time", "observable", "mean", "sd"].into_iter().chain(varied).chain(["runs"]);
        let mut text = format.comments(plan.settings.seed) + &line(titles.map(cell).collect());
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

    fn chart(&self, plan: &Plan) -> Chart {
        let mut curves = Vec::new();
        for (point, ensemble) in self.ensembles() {
            for (observable, name) in self.observables.iter().enumerate() {
                let (points, spread) =
                    ensemble.curve(observable).map(|(time, at)| ((time, at.mean), at.sd)).unzip();
                curves.push(Curve { name: name.clone() + &place(plan, point), points, spread });
            }
        }
        Chart { caption: format!("seed {}, {} runs", plan.settings.seed, plan.runs), curves }
    }
}

impl Failure {
    /// Such as `run 17 of seed 5 at k = 0.1`.
    pub fn title(&self, plan: &Plan) -> String {
        format!("run {} of seed {}{}", self.run, plan.settings.seed, place(plan, self.point))
    }
}

impl Counts {
    /// Such as `100 runs: 97 reached the limit, 3 failed`.
    pub fn describe(&self) -> String {
        let fates = [
            (self.reached_limit, "reached the limit"),
            (self.deadlocked, "ran out of events"),
            (self.stopped, "stopped early"),
            (self.failed, "failed"),
        ];
        let met = fates.iter().filter(|(count, _)| *count > 0);
        let fates: Vec<String> = met.map(|(count, fate)| format!("{count} {fate}")).collect();
        match self.total() {
            0 => "no runs".to_owned(),
            1 => format!("1 run: {}", fates.join(", ")),
            total => format!("{total} runs: {}", fates.join(", ")),
        }
    }
}

/// Such as ` at k = 0.1, n = 5`, and nothing in a plain ensemble.
fn place(plan: &Plan, point: u64) -> String {
    let values = plan.axes.iter().zip(plan.coordinates(point));
    let values: Vec<String> =
        values.map(|(axis, value)| format!("{} = {}", axis.name, number::exact(value))).collect();
    if values.is_empty() { String::new() } else { format!(" at {}", values.join(", ")) }
}
