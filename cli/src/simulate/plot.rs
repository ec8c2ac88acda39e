//! The plot file of a single run. Tables reach the disk slice by slice, so they survive any end.

use std::io::Write;

use bindery::plot_file::{self, Format};
use bindery::run::Column;

use crate::failure::Outcome;
use crate::folder::Target;

pub struct Plot {
    target: Target,
    file: Box<dyn Write>,
    format: Format,
    columns: Vec<Column>,
    seed: u64,
    /// The rows of a chart, which can only be drawn at the end.
    held: Vec<f64>,
}

impl Plot {
    pub fn create(target: Target, columns: Vec<Column>, seed: u64) -> Outcome<Self> {
        let format = Format::of_name(&target.path().to_string_lossy());
        let file = target.create()?;
        let mut plot = Self { target, file, format, columns, seed, held: Vec::new() };
        if format != Format::Svg {
            plot.write(&plot_file::header(format, &plot.columns, seed))?;
        }
        Ok(plot)
    }

    pub fn is_standard_output(&self) -> bool {
        self.target.is_standard_output()
    }

    pub fn add(&mut self, rows: &[f64]) -> Outcome {
        if self.format == Format::Svg {
            self.held.extend_from_slice(rows);
            return Ok(());
        }
        let mut text = String::new();
        plot_file::append_rows(self.format, &self.columns, rows, &mut text);
        self.write(&text)
    }

    pub fn close(mut self) -> Outcome {
        match self.format {
            Format::Svg => {
                self.write(&plot_file::write(Format::Svg, &self.columns, &self.held, self.seed))
            }
            Format::Csv | Format::Tsv => Ok(()),
        }
    }

    fn write(&mut self, text: &str) -> Outcome {
        self.file.write_all(text.as_bytes()).map_err(|error| self.target.failure(error))
    }
}
