//! Reads tables of measurements as people save them, and matches their columns to a model.
//!
//! There are three steps:
//!
//! 1. [`decode`] turns the bytes of a CSV, TSV, `.exp` or `.xlsx` file into text.
//! 2. [`Table::parse`] finds the separator, the header and the numbers in that text. [`read`] does
//!    both steps.
//! 3. [`Table::measurements`] matches the columns to a model's [`Names`], and gives the points.
//!
//! Nothing is guessed in silence. A cell that can be read in two ways is an error that names it as
//! a spreadsheet does, such as `B7`, but only if its column is used.

#![warn(missing_docs)]

mod cell;
mod layout;
mod long_form;
mod matching;
mod measurements;
mod split;
mod table;
mod workbook;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::{SourceFile, extension};

pub use matching::{Choices, Names, Role};
pub use measurements::{Experiment, Measurements, Point, Series, Unused};
pub use table::{Column, Table};

/// The largest table that is read, in bytes of its file or of its text.
pub const MAX_BYTES: usize = 16 << 20;
/// The most rows of a table.
pub const MAX_ROWS: usize = 100_000;
/// The most columns of a table.
pub const MAX_COLUMNS: usize = 1_000;
/// The most cells of a table, counting the empty ones.
pub const MAX_CELLS: usize = 1_000_000;

/// Whether a file's extension is that of a table of measurements.
pub fn is_table_name(name: &str) -> bool {
    let known = ["csv", "tsv", "tab", "exp", "xlsx", "xlsm", "xls", "ods"];
    extension(name).is_some_and(|found| known.iter().any(|it| it.eq_ignore_ascii_case(found)))
}

/// Whether a file is a table, by its name or, where that says nothing, by its text.
pub fn is_table(file: &SourceFile) -> bool {
    let is_plain = |it: &str| ["txt", "dat"].contains(&&*it.to_ascii_lowercase());
    is_table_name(&file.name)
        || (extension(&file.name).is_some_and(is_plain) && looks_like_table(&file.text))
}

/// Whether a text is mostly rows of several numbers, as no model is.
pub fn looks_like_table(text: &str) -> bool {
    let Ok(table) = Table::parse(&SourceFile::new("", text)) else { return false };
    let has_numbers =
        |column: &&Column| column.values.iter().flatten().count() * 2 > table.rows.len();
    let (numeric, lines) = (table.columns.iter().filter(has_numbers).count(), text.lines());
    numeric > 1
        && numeric * 2 > table.columns.len()
        && table.rows.len() * 2 >= lines.filter(|line| !line.trim().is_empty()).count()
}

/// The tables of a file. Only a workbook can hold more than one.
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<Table>, Diagnostic> {
    decode(name, bytes)?.iter().map(Table::parse).collect()
}

/// The text of a file in any encoding, or each sheet of a workbook that holds numbers, as CSV with
/// every cell in its place.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Vec<SourceFile>, Diagnostic> {
    const SAVE_AS: &str = "save the table as .xlsx with no password, or as CSV";
    check_size(name, bytes.len())?;
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::sheets(name, bytes).map_err(|why| error(name, why).hint(SAVE_AS));
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(error(name, "this is an old or locked Office file").hint(SAVE_AS));
    }
    // Exports of fixed width pad some texts with zeros. UTF-16 has far more of them.
    let zeros = bytes.iter().filter(|&&byte| byte == 0).count();
    let is_padded = zeros * 8 < bytes.len() && !matches!(bytes, [0xff | 0xfe, ..]);
    let bytes: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0 || !is_padded).collect();
    match bindery_base::decode::decode(name, &bytes) {
        Ok(decoded) => Ok(vec![decoded.file]),
        Err(refusal) => {
            let message = refusal.message.replace("the text of a model", "a table");
            Err(Diagnostic::error(None, message.replace("a model", "a table")).hint(SAVE_AS))
        }
    }
}

fn check_size(name: &str, bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(error(name, format!("the table is larger than the limit of {} MiB", MAX_BYTES >> 20)))
}

/// An error about a whole table.
fn error(table: &str, message: impl AsRef<str>) -> Diagnostic {
    Diagnostic::error(None, format!("{table}: {}", message.as_ref()))
}

/// An error about one cell. Its column counts from 0, and its row from 1.
fn cell_error(table: &str, column: usize, row: usize, message: impl AsRef<str>) -> Diagnostic {
    error(&format!("{table}, cell {}{row}", letters(column)), message)
}

/// What a spreadsheet calls the column at this index: `A` to `Z`, then `AA` and so on.
fn letters(column: usize) -> String {
    let before = if column < 26 { String::new() } else { letters(column / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// The start of a cell's text, for a message.
fn excerpt(text: &str) -> String {
    let end = text.floor_char_boundary(40);
    text[..end].replace(char::is_control, " ") + if end < text.len() { "…" } else { "" }
}
