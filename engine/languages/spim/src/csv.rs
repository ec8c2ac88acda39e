//! The result file in SPiM's own layout, which has rows at the times of events, not at even steps.

use std::fmt::Write;

use bindery_base::number::kasim;
use bindery_base::run::{FileWrite, WriteMode};
use bindery_base::table::quoted_cell;

use crate::machine::Machine;
use crate::program::Program;
use crate::syntax::tree::Sample;

/// Collects the rows of the result file during a run.
pub struct EventLog {
    /// The name of the file.
    name: String,
    /// A row is written at the first event more than this long after the last row.
    period: f64,
    last_row_time: Option<f64>,
    /// The lines that [`Self::take`] has not yet handed over.
    text: String,
}

impl EventLog {
    /// A log for the file `name`. Without a period in `sample`, every event gets a row.
    pub fn new(name: String, sample: Option<Sample>) -> Self {
        let period = sample.and_then(Sample::period).unwrap_or(0.0);
        Self { name, period, last_row_time: None, text: String::new() }
    }

    /// Writes a row for the state after an event, unless the last row is too recent. Returns the
    /// work that this took.
    pub fn offer(&mut self, time: f64, program: &Program, machine: &Machine) -> u64 {
        match self.last_row_time {
            Some(last) if time - last <= self.period => return 0,
            Some(_) => {}
            None => {
                let labels = program.points.iter().map(|point| quoted_cell(&point.label));
                self.text =
                    labels.fold("Time".to_owned(), |header, label| header + "," + &label) + "\n";
            }
        }
        self.last_row_time = Some(time);
        self.text.push_str(&kasim(time, false));
        for value in machine.row(program) {
            let _ = write!(self.text, ",{}", kasim(value, true));
        }
        self.text.push('\n');
        program.points.len() as u64 / 8
    }

    /// The lines written since the last call, if there are any.
    pub fn take(&mut self) -> Option<FileWrite> {
        let bytes = std::mem::take(&mut self.text).into_bytes();
        (!bytes.is_empty()).then(|| FileWrite {
            name: self.name.clone(),
            bytes,
            mode: WriteMode::Append,
        })
    }
}
