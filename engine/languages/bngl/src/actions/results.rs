//! Collects the files, the tables and the warnings of the actions until the caller takes them.

use std::collections::BTreeSet;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::{ActionTable, Column, ColumnKind, FileWrite, Output, WriteMode};
use bindery_base::source::{SourceFile, Span};

/// What the actions have produced.
#[derive(Default)]
pub struct Results {
    /// Only tables are wanted.
    pub skips_files: bool,
    files: Vec<FileWrite>,
    warnings: Vec<Diagnostic>,
    pub tables: Vec<ActionTable>,
    /// The number of tables that have begun.
    table_count: usize,
    written: BTreeSet<String>,
    /// The places that have had a warning. The runs of a scan would repeat theirs.
    warned: BTreeSet<(Option<Span>, String)>,
}

impl Results {
    /// Writes a file, in place of any earlier one of its name.
    pub fn write(&mut self, name: &str, text: String) {
        self.written.insert(name.to_owned());
        let mode = WriteMode::Whole { event: 0 };
        self.files.push(FileWrite { name: name.to_owned(), bytes: text.into_bytes(), mode });
    }

    /// Adds to a file that has been written, and empties `text`.
    pub fn append(&mut self, name: &str, text: &mut String) {
        if !text.is_empty() {
            let bytes = std::mem::take(text).into_bytes();
            self.files.push(FileWrite { name: name.to_owned(), bytes, mode: WriteMode::Append });
        }
    }

    pub fn has_written(&self, name: &str) -> bool {
        self.written.contains(name)
    }

    /// Passes on each warning, unless one with the same place and hint has been.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings {
            let advice = warning.hint.as_ref().unwrap_or(&warning.message).clone();
            if self.warned.insert((warning.span, advice)) {
                self.warnings.push(warning);
            }
        }
    }

    /// A table without rows. The first of the names is that of the time or the scanned parameter.
    pub fn new_table(&mut self, name: &str, names: &[String]) -> ActionTable {
        let mut table = ActionTable::default();
        (table.number, table.columns) = (self.table_count, columns(names));
        table.name = name.to_owned();
        self.table_count += 1;
        table
    }

    /// Hands over the rows that a table has gained.
    pub fn show(&mut self, table: &mut ActionTable) {
        let rows = std::mem::take(&mut table.rows);
        match self.tables.last_mut().filter(|last| last.number == table.number) {
            Some(last) => {
                last.rows.extend(rows);
                last.title.clone_from(&table.title);
            }
            None => {
                let mut part = table.clone();
                part.rows = rows;
                self.tables.push(part);
            }
        }
    }

    pub fn move_to(&mut self, output: &mut Output) {
        if self.skips_files {
            self.files.clear();
        }
        output.files.append(&mut self.files);
        output.warnings.append(&mut self.warnings);
    }
}

/// Columns of these names, the first of which stands for the time.
pub fn columns(names: &[String]) -> Vec<Column> {
    let kind = |at| if at == 0 { ColumnKind::Time } else { ColumnKind::Real };
    names.iter().zip(0..).map(|(name, at)| Column { name: name.clone(), kind: kind(at) }).collect()
}

/// The title of a table, which ends in the line of its action.
pub fn title(content: &str, file: &str, action: Span, files: &[SourceFile]) -> String {
    let source = files.get(action.file as usize);
    let line = source.map_or(0, |source| source.line_and_column(action.start).0);
    format!("{content} ({file}, line {line})")
}
