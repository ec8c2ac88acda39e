//! Results in SPiM's own layout, whose rows are at events and not on a grid.

use std::fmt::Write;

use bindery_base::number::kasim;
use bindery_base::run::{FileWrite, WriteMode};

use crate::machine::Machine;
use crate::program::Program;
use crate::syntax::tree::Sample;

pub struct EventLog {
    name: String,
    /// A row is written at the first event more than this long after the last row.
    gap: f64,
    last_row: Option<f64>,
    text: String,
}

impl EventLog {
    pub fn new(name: String, sample: Option<Sample>) -> Self {
        let gap = sample.and_then(Sample::period).unwrap_or(0.0);
        Self { name, gap, last_row: None, text: String::new() }
    }

    /// Writes the state after an event, if a row is due.
    pub fn offer(&mut self, time: f64, program: &Program, machine: &Machine) {
        match self.last_row {
            Some(last) if time - last <= self.gap => return,
            Some(_) => {}
            None => {
                let labels = program.points.iter().map(|point| quoted(&point.label));
                self.text =
                    labels.fold("Time".to_owned(), |header, label| header + "," + &label) + "\n";
            }
        }
        self.last_row = Some(time);
        self.text.push_str(&kasim(time, false));
        for value in machine.row(program) {
            let _ = write!(self.text, ",{}", kasim(value, true));
        }
        self.text.push('\n');
    }

    /// What has been written since the last call.
    pub fn take(&mut self) -> Option<FileWrite> {
        let bytes = std::mem::take(&mut self.text).into_bytes();
        (!bytes.is_empty()).then(|| FileWrite {
            name: self.name.clone(),
            bytes,
            mode: WriteMode::Append,
        })
    }
}

/// A label as one cell that no spreadsheet takes for a formula.
fn quoted(label: &str) -> String {
    let label = label.replace(char::is_control, " ").replace('"', "\"\"");
    let guard = if label.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("\"{guard}{label}\"")
}
