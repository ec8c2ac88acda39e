//! Splits text into rows of cells, and finds out which separator it uses.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::{SourceFile, extension};

use crate::cell::Content;
use crate::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, cell_error, error};

/// The separators, the most telling first. A space stands for any run of white space.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// How much of the text decides the separator, in bytes.
const SAMPLE: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub text: String,
    pub content: Content,
}

impl Cell {
    pub(crate) fn new(text: &str) -> Self {
        let is_blank = |it: char| it.is_whitespace() || ['\u{feff}', '\u{200b}'].contains(&it);
        let text = text.trim_matches(is_blank);
        Self { text: text.to_owned(), content: Content::of(text) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// Its number as a spreadsheet shows it, from 1.
    pub number: usize,
    pub cells: Vec<Cell>,
    /// The line starts with `#`, which is not part of the first cell.
    pub is_comment: bool,
}

impl Row {
    pub(crate) fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.content.is_number()).count()
    }

    pub(crate) fn texts(&self) -> usize {
        self.cells.iter().filter(|cell| cell.content == Content::Text).count()
    }

    /// The number of cells up to the last that is not empty.
    pub(crate) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }
}

/// The rows that are not empty, and their separator.
pub(crate) fn rows(file: &SourceFile) -> Result<(Vec<Row>, char), Diagnostic> {
    let is_exp = extension(&file.name).is_some_and(|it| it.eq_ignore_ascii_case("exp"));
    let separator = match separator(&file.text[..file.text.floor_char_boundary(SAMPLE)]) {
        '\t' if is_exp => ' ',
        separator => separator,
    };
    let (mut rows, mut widest) = (Vec::new(), 0);
    let mut reader = Reader { rest: &file.text, separator, number: 0, open_quote: None };
    while let Some(row) = reader.next() {
        if let Some(column) = reader.open_quote {
            let message = "the quotation mark that starts this cell is not closed";
            return Err(cell_error(&file.name, column, row.number, message).hint("remove it"));
        }
        widest = widest.max(row.width());
        rows.extend((row.width() > 0).then_some(row));
        let sizes = [
            (rows.len(), MAX_ROWS, "rows"),
            (widest, MAX_COLUMNS, "columns"),
            (rows.len() * widest, MAX_CELLS, "cells"),
        ];
        if let Some((_, limit, what)) = sizes.iter().find(|(size, limit, _)| size > limit) {
            let message = format!("the table has more than the limit of {limit} {what}");
            return Err(error(&file.name, message).hint("keep only the part that you need"));
        }
    }
    Ok((rows, separator))
}

/// Among the separators that give many rows with numbers, the one that leaves the fewest cells
/// which are several numbers run together.
fn separator(sample: &str) -> char {
    let is_run_together = |cell: &&Cell| {
        let mut pieces = cell.text.split(SEPARATORS).map(Content::of);
        cell.content == Content::Text && pieces.all(|piece| piece != Content::Text)
    };
    let scores = SEPARATORS.map(|separator| {
        let rows = Reader { rest: sample, separator, number: 0, open_quote: None };
        let rows = rows.filter(|row| !row.is_comment && row.cells.len() > 1 && row.numbers() > 0);
        let faults: Vec<usize> =
            rows.map(|row| row.cells.iter().filter(is_run_together).count()).collect();
        (separator, faults.len(), faults.iter().filter(|&&count| count > 0).count())
    });
    let most_rows = scores.iter().map(|&(_, rows, _)| rows).max().unwrap_or(0);
    let likely = scores.iter().filter(|&&(_, rows, _)| rows * 2 >= most_rows && rows > 0);
    // A few mistyped cells do not count against a separator.
    let best = likely.min_by_key(|&&(_, rows, faulty_rows)| faulty_rows * 3 / rows);
    best.map_or(',', |&(separator, ..)| separator)
}

struct Reader<'a> {
    rest: &'a str,
    separator: char,
    number: usize,
    /// The column of a cell whose quotes are still open at the end of the text.
    open_quote: Option<usize>,
}

impl Reader<'_> {
    fn is_separator(&self, character: char) -> bool {
        character == self.separator || (self.separator == ' ' && character.is_whitespace())
    }

    fn skip_padding(&mut self) {
        let separator = self.separator;
        let is_padding = |it: char| it != '\n' && (it != separator || it == ' ');
        self.rest = self.rest.trim_start_matches(|it: char| it.is_whitespace() && is_padding(it));
    }

    /// Reads up to the next separator or line end that is outside quotes.
    fn cell(&mut self, column: usize, is_comment: bool) -> Cell {
        let mut text = String::new();
        while let Some(inside) = self.rest.strip_prefix('"') {
            let Some(end) = inside.find(|it| it == '"' || (is_comment && it == '\n')) else {
                self.open_quote = Some(column).filter(|_| !is_comment);
                break;
            };
            text += &inside[..end];
            self.rest = inside[end..].strip_prefix('"').unwrap_or(&inside[end..]);
            text.extend(self.rest.starts_with('"').then_some('"'));
        }
        let end = self.rest.find(|it| it == '\n' || self.is_separator(it));
        let (unquoted, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        Cell::new(&(text + unquoted))
    }
}

impl Iterator for Reader<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        if self.rest.is_empty() {
            return None;
        }
        self.number += 1;
        self.skip_padding();
        let start = self.rest.split(['\n', self.separator]).next().unwrap_or_default();
        let is_comment = start.starts_with('#') && Content::of(start.trim()) != Content::Missing;
        if is_comment {
            self.rest = self.rest.trim_start_matches('#');
        }
        let (mut cells, mut count) = (Vec::new(), 0);
        loop {
            self.skip_padding();
            let cell = self.cell(count, is_comment);
            // Past the limit, one cell is enough to show that the row is too wide.
            if count < MAX_COLUMNS || (cells.len() == MAX_COLUMNS && !cell.text.is_empty()) {
                cells.push(cell);
            }
            count += 1;
            let mut characters = self.rest.chars();
            let end = characters.next();
            self.rest = characters.as_str();
            if end.is_none_or(|end| end == '\n') {
                break;
            }
        }
        let mut row = Row { number: self.number, cells, is_comment };
        row.cells.truncate(row.width().max(2));
        if self.separator == ' ' {
            row.cells.truncate(row.width());
        }
        Some(row)
    }
}
