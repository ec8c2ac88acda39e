//! Finds the header and the rows of numbers among titles, comments, units and footnotes.

use bindery_base::diagnostic::Diagnostic;

use crate::cell::Content;
use crate::matching::{is_time, is_unit};
use crate::split::{Cell, Row};
use crate::{cell_error, error, excerpt, letters};

/// A table without what surrounds it.
pub(crate) struct Layout {
    /// The row of the titles, or the first row of numbers if there are none.
    pub header_row: usize,
    /// A title for each column, which may be empty.
    pub titles: Vec<String>,
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
}

/// Some rows with no number, and the rows with numbers that follow them.
#[derive(Default)]
struct Block {
    above: Vec<Row>,
    rows: Vec<Row>,
    /// Remarks of one cell, between or below the rows.
    remarks: Vec<Row>,
}

impl Block {
    /// The rows that are not just a label and a value, as the details of an export are.
    fn full_rows(&self) -> usize {
        self.rows.iter().filter(|row| row.numbers() > 1).count()
    }
}

pub(crate) fn find(name: &str, rows: Vec<Row>, separator: char) -> Result<Layout, Diagnostic> {
    let mut blocks = blocks(rows);
    let size = |index: &usize| (blocks[*index].full_rows(), blocks[*index].rows.len());
    let largest = (0..blocks.len()).max_by_key(size).filter(|index| size(index).1 > 0);
    let Some(largest) = largest else {
        let hint = "a table has a row of names, such as `time` and `A`, above rows of numbers";
        return Err(error(name, "the table has no rows of numbers").hint(hint));
    };
    let is_table =
        |index: &usize| *index == largest || size(index).0 > usize::from(*index < largest);
    if let Some(second) = (0..blocks.len()).filter(is_table).nth(1) {
        let row = &blocks[second].above[0];
        let column = row.cells.iter().position(|cell| cell.content == Content::Text).unwrap_or(0);
        let text = excerpt(&row.cells[column].text);
        let message = format!("`{text}` seems to start a second table");
        let hint = "give each table a file or a sheet of its own, or remove this row";
        return Err(cell_error(name, column, row.number, message).hint(hint));
    }
    let below = blocks.split_off(largest + 1);
    let Block { mut above, mut rows, remarks } = blocks.swap_remove(largest);
    // Titles such as `0.1` look like data, but for the `time` beside them.
    let has_time = |row: &Row| !row.is_comment && row.cells.iter().any(|it| is_time(&it.text));
    if let Some(header) = rows.iter().position(has_time).filter(|_| !above.iter().any(has_time))
        && rows.len() > header + 1
        && rows[header + 1..].iter().all(|row| !has_time(row))
    {
        above = rows.drain(..=header).skip(header).collect();
    }
    let (header_row, mut titles) = titles(above, &rows[0], separator);
    check_widths(name, titles.len(), &rows, separator)?;
    titles.resize(rows.iter().map(Row::width).fold(titles.len(), usize::max), String::new());
    let left_out = below.iter().flat_map(|block| block.above.iter().chain(&block.rows));
    let left_out = remarks.iter().chain(left_out).filter(|row| !row.is_comment);
    let notes = rows_note(left_out.map(|row| row.number).collect(), "no measurement");
    Ok(Layout { header_row, titles, rows, notes: notes.into_iter().collect() })
}

/// Says that some rows were left out because they have `what`.
pub(crate) fn rows_note(mut rows: Vec<usize>, what: &str) -> Option<String> {
    rows.dedup();
    Some(match rows[..] {
        [] => return None,
        [row] => format!("row {row} has {what}, and is left out"),
        [row, ..] => format!("row {row} and {} more have {what}, and are left out", rows.len() - 1),
    })
}

fn blocks(rows: Vec<Row>) -> Vec<Block> {
    let (mut blocks, mut block) = (Vec::new(), Block::default());
    for row in rows {
        let is_repeated = || block.above.iter().rev().take(3).any(|it| it.cells == row.cells);
        if row.cells[0].text.starts_with("```") {
            continue;
        } else if row.numbers() > 0 && !row.is_comment {
            block.rows.push(row);
        } else if block.rows.is_empty() {
            block.above.push(row);
        } else if row.is_comment || row.texts() == 0 || is_repeated() {
            // A comment can be the header of the table that follows some details.
            if row.is_comment && row.texts() > 1 && block.full_rows() == 0 && block.above.is_empty()
            {
                block = Block { above: vec![row], ..Block::default() };
            }
        } else if row.texts() == 1 {
            block.remarks.push(row);
        } else {
            let next = Block { above: vec![row], ..Block::default() };
            blocks.push(std::mem::replace(&mut block, next));
        }
    }
    blocks.push(block);
    blocks
}

/// The number of the header's row and its titles, with the units of a row below it in brackets.
fn titles(mut above: Vec<Row>, first: &Row, separator: char) -> (usize, Vec<String>) {
    if separator == ' ' {
        above.iter_mut().for_each(|row| join_units(row, first.width()));
    }
    let has_time = |row: &Row| row.cells.iter().any(|cell| is_time(&cell.text));
    // A comment is the header only if it has a name for each column.
    above.retain(|row| {
        let is_as_wide = row.width() == first.width() || has_time(row);
        row.texts() > 0 && (!row.is_comment || (is_as_wide && row.width() > 1))
    });
    if above.iter().any(|row| !row.is_comment && row.width() >= first.width()) {
        above.retain(|row| !row.is_comment);
    }
    let are_units = |row: &Row| {
        row.cells.iter().all(|cell| cell.content != Content::Text || is_unit(&cell.text))
    };
    let (header, units) = match &above[..] {
        [.., header, last] if header.texts() > 1 && are_units(last) => (header, Some(last)),
        [.., header, last] if header.texts() > 1 && has_time(header) && !has_time(last) => {
            let is_remark = last.texts() == 1 || header.width() >= last.width();
            if is_remark && !header.is_comment { (header, None) } else { (last, None) }
        }
        [.., header] if header.width() > 1 || first.width() == 1 => (header, None),
        _ => return (first.number, Vec::new()),
    };
    let title = |(index, cell): (usize, &Cell)| {
        let unit = units.and_then(|row| row.cells.get(index));
        match unit.filter(|unit| unit.content == Content::Text && !cell.text.is_empty()) {
            Some(unit) => {
                format!("{} ({})", cell.text, unit.text.trim_matches(['(', ')', '[', ']']))
            }
            None => cell.text.clone(),
        }
    };
    (header.number, header.cells[..header.width()].iter().enumerate().map(title).collect())
}

/// Where spaces separate the cells, `Time (min)` is still one title.
fn join_units(row: &mut Row, width: usize) {
    let mut index = 1;
    while index < row.cells.len() && row.cells.len() > width {
        if row.cells[index].text.starts_with(['(', '[']) {
            let unit = row.cells.remove(index).text;
            row.cells[index - 1] = Cell::new(&format!("{} {unit}", row.cells[index - 1].text));
        } else {
            index += 1;
        }
    }
}

/// Refuses a row whose cells may have slipped into other columns.
fn check_widths(name: &str, width: usize, rows: &[Row], separator: char) -> Result<(), Diagnostic> {
    let expected = if width == 0 { rows[0].width() } else { width };
    let is_number_beyond =
        |row: &Row| row.cells.iter().skip(expected).any(|it| it.content.is_number());
    let has_slipped = |row: &&Row| match separator {
        ' ' => row.width() != expected,
        ',' => width > 0 && is_number_beyond(row),
        _ => false,
    };
    let Some(row) = rows.iter().find(has_slipped) else { return Ok(()) };
    let (count, last) = (row.width(), letters(expected.saturating_sub(1)));
    let message = format!("this row has {count} cells, but the header ends at column {last}");
    Err(cell_error(name, count.min(expected), row.number, message).hint(if separator == ' ' {
        "write `nan` for a missing value, and no spaces in a name"
    } else {
        "give each column a name; if numbers have decimal commas, put semicolons between the cells"
    }))
}
