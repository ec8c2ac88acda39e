//! The rows of a query, kept for a panel, and the ways to show them.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::form::{Form, table};
use bindery_base::number::significant;
use bindery_base::table::quoted_cell;
use bindery_base::view::{Block, Cell, Row};
use bindery_picture::{Bar, PanelChart};
use bindery_query::{Sink, Value, snapshot_json};
use bindery_trace::State;

/// The limit on the memory for the rows and snapshots of one query.
const MAX_MIB: usize = 128;
const MAX_SNAPSHOTS: usize = 20;
const MAX_ROWS: usize = 1000;
const MAX_BARS: usize = 30;

pub struct Results {
    titles: Vec<String>,
    /// The values of all rows, one row after another.
    values: Vec<Value>,
    /// The name and text of each snapshot.
    snapshots: Vec<(String, String)>,
    bytes: usize,
}

impl Sink for Results {
    fn row(&mut self, _query: usize, row: &[Value]) -> Result<(), Diagnostic> {
        let text_bytes =
            |value: &Value| if let Value::Text(text) = value { 16 + text.len() } else { 0 };
        self.count_bytes(size_of_val(row) + row.iter().map(text_bytes).sum::<usize>())?;
        self.values.extend_from_slice(row);
        Ok(())
    }

    fn snapshot(&mut self, state: State) -> Result<String, Diagnostic> {
        if self.snapshots.len() == MAX_SNAPSHOTS {
            return Err(over_limit(&format!("{MAX_SNAPSHOTS} snapshots")));
        }
        let (name, text) =
            (format!("snapshot.{}.json", self.snapshots.len()), snapshot_json(state));
        self.count_bytes(text.len())?;
        self.snapshots.push((name.clone(), text));
        Ok(name)
    }
}

fn over_limit(limit: &str) -> Diagnostic {
    Diagnostic::error(None, format!("the results end early, at the page's limit of {limit}"))
        .hint("`bindery query` has no such limit")
}

impl Results {
    pub fn new(titles: Vec<String>) -> Self {
        Self { titles, values: Vec::new(), snapshots: Vec::new(), bytes: 0 }
    }

    fn count_bytes(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.bytes += bytes;
        if self.bytes > MAX_MIB << 20 { Err(over_limit(&format!("{MAX_MIB} MiB"))) } else { Ok(()) }
    }

    fn rows(&self) -> std::slice::Chunks<'_, Value> {
        self.values.chunks(self.titles.len())
    }

    pub fn snapshot_names(&self) -> impl Iterator<Item = &str> {
        self.snapshots.iter().map(|(name, _)| &name[..])
    }

    /// The snapshot of this name, or else all rows as CSV that a spreadsheet reads.
    pub fn file(&self, name: &str) -> String {
        if let Some((_, text)) = self.snapshots.iter().find(|it| it.0 == name) {
            return text.clone();
        }
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::Text(text) => quoted_cell(text),
            _ => value.to_string(),
        };
        let titles: Vec<Value> = self.titles.iter().map(|title| Value::from(&title[..])).collect();
        let line = |row: &[Value]| row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n";
        [&titles[..]].into_iter().chain(self.rows()).map(line).collect()
    }

    /// Adds a choice between a table, a histogram and a scatter plot, and draws the chosen one.
    pub fn blocks(&self, form: &mut Form, prefers_histogram: bool) -> Vec<Block> {
        if self.values.is_empty() {
            return vec![Block::Paragraph("Nothing in this run matches the query.".into())];
        }
        let is_numeric = |&column: &usize| self.rows().any(|row| row[column].as_number().is_some());
        let numeric: Vec<usize> = (0..self.titles.len()).filter(is_numeric).collect();
        let mut layouts = vec![("table", "Table"), ("histogram", "Histogram")];
        layouts.rotate_left(prefers_histogram.into());
        layouts.extend((numeric.len() > 1).then_some(("scatter", "Scatter plot")));
        let blocks = match form.choose_value("form", "Show", &layouts) {
            "table" => self.table(),
            "histogram" => {
                let all: Vec<usize> = (0..self.titles.len()).collect();
                let column = self.choose_column(form, "column", "Of", &all);
                if numeric.contains(&column) {
                    self.histogram(form, column)
                } else {
                    self.bars(form.request.size, column)
                }
            }
            _ => self.scatter(form, numeric),
        };
        blocks.into()
    }

    fn choose_column(&self, form: &mut Form, key: &str, label: &str, columns: &[usize]) -> usize {
        let choices =
            columns.iter().map(|&it| (format!("{it} {}", self.titles[it]), &self.titles[it]));
        columns[form.choose(key, label, choices)]
    }

    fn table(&self) -> [Block; 2] {
        let cell = |value: &Value| match value {
            Value::Text(text) => Cell::Text(text.to_string()),
            _ => value.as_number().map_or(Cell::Text("null".into()), Cell::Number),
        };
        let row = |row: &[Value]| Row { cells: row.iter().map(cell).collect(), ..Row::default() };
        let (title, summary) = match self.rows().len() {
            1 => ("Query results", "1 row.".to_owned()),
            count @ ..=MAX_ROWS => ("Query results", format!("{count} rows.")),
            count => (
                "First query results",
                format!("The first {MAX_ROWS} of {count} rows. The download has all."),
            ),
        };
        [Block::Paragraph(summary), table(title, &self.titles, self.rows().map(row), MAX_ROWS)]
    }

    fn histogram(&self, form: &mut Form, column: usize) -> [Block; 2] {
        let numbers = self.rows().filter_map(|row| row[column].as_number());
        let mut numbers: Vec<f64> = numbers.filter(|number| number.is_finite()).collect();
        let title = &self.titles[column];
        let chart =
            PanelChart::new(&format!("Histogram of {title}"), title, "rows", form.request.size);
        let chart = choose_scale(form, chart);
        [Block::Picture(chart.histogram(&numbers)), Block::Paragraph(statistics(&mut numbers))]
    }

    /// The histogram of a column of texts.
    fn bars(&self, size: [f64; 2], column: usize) -> [Block; 2] {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for row in self.rows() {
            *counts
                .entry(if let Value::Text(text) = &row[column] { text } else { "null" })
                .or_default() += 1;
        }
        let mut bars: Vec<Bar> =
            counts.iter().map(|(&text, &count)| Bar::new(text, count as f64)).collect();
        bars.sort_by(|first, second| second.value.total_cmp(&first.value));
        bars.truncate(MAX_BARS);
        let chart =
            PanelChart::new(&format!("Histogram of {}", self.titles[column]), "rows", "", size);
        let summary = format!(
            "Rows: {}. Different values: {}, of which {} shown.",
            self.rows().len(),
            counts.len(),
            bars.len()
        );
        [Block::Picture(chart.bars(&bars)), Block::Paragraph(summary)]
    }

    fn scatter(&self, form: &mut Form, mut numeric: Vec<usize>) -> [Block; 2] {
        let vertical = self.choose_column(form, "column", "Of", &numeric);
        numeric.retain(|&column| column != vertical);
        let horizontal = self.choose_column(form, "across", "Against", &numeric);
        let points: Vec<_> = self
            .rows()
            .filter_map(|row| row[horizontal].as_number().zip(row[vertical].as_number()))
            .collect();
        let (x, y) = (&self.titles[horizontal], &self.titles[vertical]);
        let chart =
            PanelChart::new(&format!("Scatter plot of {y} against {x}"), x, y, form.request.size);
        let chart = choose_scale(form, chart);
        [
            Block::Picture(chart.scatter(&points)),
            Block::Paragraph(format!("Points: {}.", points.len())),
        ]
    }
}

/// Adds a choice of linear or logarithmic axes, and applies it to the chart.
fn choose_scale(form: &mut Form, chart: PanelChart) -> PanelChart {
    let scales = [("linear", "Linear"), ("x", "Log across"), ("y", "Log up"), ("both", "Log both")];
    let scale = form.choose_value("scale", "Scale", &scales);
    PanelChart {
        log_x: matches!(scale, "x" | "both"),
        log_y: matches!(scale, "y" | "both"),
        ..chart
    }
}

fn statistics(numbers: &mut [f64]) -> String {
    numbers.sort_unstable_by(f64::total_cmp);
    let count = numbers.len();
    let (Some(&min), Some(&max)) = (numbers.first(), numbers.last()) else {
        return "No value is finite.".into();
    };
    let mean = numbers.iter().sum::<f64>() / count as f64;
    let median = numbers[(count - 1) / 2].midpoint(numbers[count / 2]);
    let [mean, median, min, max] = [mean, median, min, max].map(|it| significant(it, 4));
    format!("Values: {count}, from {min} to {max}. The mean is {mean} and the median {median}.")
}
