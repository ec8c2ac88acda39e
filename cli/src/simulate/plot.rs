//! The plot file of a single run. CSV and TSV rows are written after each slice, so they survive a
//! crash.

use std::io::Write;

use bindery::language::Run;
use bindery::plot_file::{self, Format};
use bindery::run::{Column, Curve, Limit, RunSettings, Sampling};

use super::duration::ChosenLimit;
use crate::failure::{Failure, Outcome};
use crate::folder::Target;

/// These limits stop a mistyped period from filling the disk, or a chart from filling the memory.
const MAX_ROWS: f64 = 1e9;
const MAX_CHART_VALUES: usize = 50_000_000;

pub struct Plot {
    target: Target,
    file: Box<dyn Write>,
    format: Format,
    columns: Vec<Column>,
    curves: Vec<Curve>,
    seed: u64,
    /// The rows of a chart, which can only be drawn at the end.
    chart_rows: Vec<f64>,
}

impl Plot {
    pub fn create(
        target: Target,
        run: &dyn Run,
        settings: &RunSettings,
        limit: &ChosenLimit,
    ) -> Outcome<Self> {
        if let (Some(Limit::Time(end)), Sampling::Time(period)) =
            (settings.limit, settings.sampling)
            && (end - settings.start_time.unwrap_or(0.0)) / period > MAX_ROWS
        {
            return Err(too_large(format!("{MAX_ROWS} rows")));
        }
        let (columns, curves, seed) = (run.columns(), run.curves(), settings.seed);
        let format = Format::of_name(&target.path().to_string_lossy());
        let file = target.create()?;
        let mut plot = Self { target, file, format, columns, curves, seed, chart_rows: Vec::new() };
        if format != Format::Svg {
            let header = plot_file::header(format, &plot.columns, seed);
            plot.write(&limit.added_to(plot_file::with_method(header, format, settings), format))?;
        }
        Ok(plot)
    }

    pub fn is_standard_output(&self) -> bool {
        self.target.is_standard_output()
    }

    pub fn add(&mut self, rows: &[f64]) -> Outcome {
        if self.format == Format::Svg {
            if self.chart_rows.len() + rows.len() > MAX_CHART_VALUES {
                return Err(too_large(format!("{MAX_CHART_VALUES} values in a chart")));
            }
            self.chart_rows.extend_from_slice(rows);
            return Ok(());
        }
        let mut text = String::new();
        plot_file::append_rows(self.format, &self.columns, rows, &mut text);
        self.write(&text)
    }

    pub fn close(mut self) -> Outcome {
        match self.format {
            Format::Svg => self.write(&plot_file::svg(
                &self.columns,
                &self.curves,
                &self.chart_rows,
                self.seed,
            )),
            Format::Csv | Format::Tsv => Ok(()),
        }
    }

    fn write(&mut self, text: &str) -> Outcome {
        self.file.write_all(text.as_bytes()).map_err(|error| self.target.failure(error))
    }
}

fn too_large(limit: String) -> Failure {
    Failure::new(format!("the plot passes the limit of {limit}"))
        .hint("use a longer period, with `-p`")
}
