//! A table of a problem: its named columns, and cells that know where they are.

use bindery_base::diagnostic::{Diagnostic, nearest};
use bindery_base::scanner::plain_name;
use bindery_base::source::{SourceFile, Span};

use crate::Outcome;

/// PEtab asks for tabs. A spreadsheet may have put one of the others in their place.
const SEPARATORS: [char; 4] = ['\t', ',', ';', '|'];

/// The ways to write that a cell has no value, in lower case.
const MISSING: [&str; 7] = ["", "nan", "na", "n/a", "#n/a", "null", "<na>"];

/// The columns of a kind of table. The first `required` must be there.
pub struct Layout {
    pub columns: &'static [&'static str],
    pub required: usize,
}

/// A text without its quotes and surrounding blanks, and where it is written.
type Field = (String, Span);

/// The rows of a file below its header, without the empty ones.
pub struct Table {
    header: Vec<Field>,
    rows: Vec<Vec<Field>>,
    /// The line of each row in the file.
    lines: Vec<usize>,
    /// Some number can only be read with a decimal comma.
    has_decimal_commas: bool,
}

impl Table {
    /// Reads the file at this position. The header is the first row that has the layout's first
    /// column, so a title may stand above it.
    pub fn read(files: &[SourceFile], index: u32, layout: &Layout) -> Outcome<Self> {
        let (file, key) = (&files[index as usize], layout.columns[0]);
        let has_key = |row: &Vec<Field>| row.iter().any(|(title, _)| is_title(title, key));
        let split = SEPARATORS.into_iter().find_map(|separator| {
            let mut rows = rows(&file.text, index, separator);
            rows.drain(..rows.iter().position(has_key)?);
            Some(rows)
        });
        let mut rows = split.ok_or_else(|| {
            Diagnostic::error(Span::new(index, 0..0), format!("this table has no column `{key}`"))
                .hint("its first row names the columns, with tabs between them")
        })?;
        let header = rows.remove(0);
        let ends: Vec<usize> = file.text.match_indices('\n').map(|(at, _)| at).collect();
        let line = |row: &Vec<Field>| ends.partition_point(|&it| it < row[0].1.start as usize) + 1;
        let mut parts = rows.iter().flatten().flat_map(|(text, _)| text.split(';'));
        let has_decimal_commas = parts.any(|it| has_decimal(it, ',') && !could_be_grouped(it, ','));
        let table =
            Self { lines: rows.iter().map(line).collect(), header, rows, has_decimal_commas };
        table.check(layout).map(|()| table)
    }

    fn check(&self, layout: &Layout) -> Outcome {
        for (at, name) in layout.columns.iter().enumerate() {
            let mut found = self.header.iter().filter(|(title, _)| is_title(title, name));
            let (first, second) = (found.next(), found.next());
            if let Some((_, span)) = second {
                let message = format!("there are two columns `{name}`");
                return Err(Diagnostic::error(*span, message).hint("remove one of them"));
            }
            // An unknown column is ignored, so a misspelt one would change the objective unseen.
            let others = || self.other_columns(layout).map(|(_, title, span)| (title, span));
            let near = others().find(|(title, _)| is_misspelt(title, name));
            if let (None, Some((title, span))) = (first, near) {
                return Err(Diagnostic::error(span, format!("PEtab has no column `{title}`"))
                    .hint(format!("write `{name}`, or a name that is less like it")));
            }
            if first.is_none() && at < layout.required {
                let message = format!("this table has no column `{name}`");
                return Err(Diagnostic::error(self.header[0].1, message).hint("add it"));
            }
        }
        let width = self.header.iter().rposition(|it| !it.0.is_empty()).map_or(0, |last| last + 1);
        for (row, line) in self.rows.iter().zip(&self.lines) {
            if let Some((_, span)) = row.iter().skip(width).find(|it| !it.0.is_empty()) {
                let message = format!("row {line} has more cells than there are columns");
                return Err(
                    Diagnostic::error(*span, message).hint("remove a cell, or add a column")
                );
            }
        }
        Ok(())
    }

    /// The position, title and place of each column that the layout does not have.
    pub fn other_columns(&self, layout: &Layout) -> impl Iterator<Item = (usize, &str, Span)> {
        let all = self.header.iter().enumerate().map(|(at, it)| (at, it.0.as_str(), it.1));
        all.filter(|it| !it.1.is_empty() && !layout.columns.iter().any(|name| is_title(it.1, name)))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.rows.len()).map(|index| Row { table: self, index })
    }
}

/// One row of a table.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    index: usize,
}

impl<'a> Row<'a> {
    /// The cell of a column. It is empty if the table has no such column.
    pub fn cell(self, column: &'a str) -> Cell<'a> {
        let at = self.table.header.iter().position(|(title, _)| is_title(title, column));
        Cell { column, ..self.cell_at(at.unwrap_or(usize::MAX)) }
    }

    /// Whether the row reaches as far as a column, so that its cell can be written over.
    pub fn has(self, column: &str) -> bool {
        let mut titles = self.table.header.iter().take(self.table.rows[self.index].len());
        titles.any(|(title, _)| is_title(title, column))
    }

    /// The cell at a position.
    pub fn cell_at(self, at: usize) -> Cell<'a> {
        let (Table { header, rows, lines, has_decimal_commas }, index) = (self.table, self.index);
        let end = rows[index].last().map(|last| last.1.after()).unwrap_or_default();
        let (text, span) = rows[index].get(at).map_or(("", end), |it| (it.0.as_str(), it.1));
        let column = header.get(at).map_or("", |it| &it.0);
        Cell { text, span, column, line: lines[index], has_decimal_commas: *has_decimal_commas }
    }
}

/// A cell, or one of the values that it lists.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub span: Span,
    column: &'a str,
    line: usize,
    has_decimal_commas: bool,
}

impl<'a> Cell<'a> {
    /// An error that names the row and the column.
    pub fn error(self, message: impl AsRef<str>) -> Diagnostic {
        let Self { line, column, .. } = self;
        Diagnostic::error(
            self.span,
            format!("{} (row {line}, column `{column}`)", message.as_ref()),
        )
    }

    /// The same for an error whose span counts from the start of the text.
    pub fn locate(self, inner: Diagnostic) -> Diagnostic {
        let mut error = self.error(&inner.message);
        (error.hint, error.is_syntax) = (inner.hint.clone(), inner.is_syntax);
        if let Some(span) = inner.span.filter(|_| self.span.range().len() == self.text.len()) {
            let start = self.span.start;
            error.span =
                Some(Span { start: start + span.start, end: start + span.end, ..self.span });
        }
        error
    }

    pub fn is_missing(self) -> bool {
        MISSING.iter().any(|it| it.eq_ignore_ascii_case(self.text))
    }

    /// The text of a cell that must not be empty.
    pub fn required(self) -> Outcome<&'a str> {
        if self.text.is_empty() { Err(self.error("this cell is empty")) } else { Ok(self.text) }
    }

    /// The identifier that the cell defines, which `is_taken` must not know.
    pub fn new_id(self, is_taken: impl FnOnce(&str) -> bool) -> Outcome<&'a str> {
        if is_taken(self.required()?) {
            return Err(self
                .error(format!("`{}` is defined twice", self.text))
                .hint("remove one row"));
        }
        Ok(self.text)
    }

    /// The error for a name that is none of the `known` ones, which are of this kind.
    pub fn unknown<'k>(
        self,
        kind: &str,
        known: impl IntoIterator<Item = &'k String>,
    ) -> Diagnostic {
        let error = self.error(format!("there is no {kind} `{}`", self.text));
        let known = known.into_iter().map(String::as_str);
        error.hint(format!("add it to the table of {kind}s")).suggest_name(self.text, known)
    }

    /// The values that semicolons separate.
    pub fn list(self) -> impl Iterator<Item = Cell<'a>> {
        let parts = self.text.split_terminator(';').filter(move |_| !self.is_missing());
        parts.map(move |text| Cell { text: text.trim(), ..self })
    }

    /// The number, which may be infinite.
    pub fn number(self) -> Outcome<f64> {
        let text = plain_name(self.required()?);
        let mark = if self.has_decimal_commas { '.' } else { ',' };
        if could_be_grouped(&text, mark) {
            let message = format!("the `{mark}` in `{text}` could mark decimals or thousands");
            return Err(self.error(message).hint("write numbers as in `1234.5`"));
        }
        let number = text.replacen(',', ".", 1).parse().ok().filter(|it: &f64| !it.is_nan());
        number.ok_or_else(|| {
            self.error(format!("`{text}` is not a number")).hint("write it like `0.25` or `1e-3`")
        })
    }

    /// The number, unless the cell has no value.
    pub fn optional_number(self) -> Outcome<Option<f64>> {
        (!self.is_missing()).then(|| self.number()).transpose()
    }

    /// What the word in the cell stands for. The first of the choices is that of an empty cell.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Outcome<T> {
        let mut all = choices.iter();
        let found = all.find(|it| self.is_missing() || it.0.eq_ignore_ascii_case(self.text));
        found.map(|it| it.1).ok_or_else(|| {
            let words: Vec<&str> = choices.iter().map(|it| it.0).collect();
            self.error(format!("`{}` is not supported here", self.text))
                .hint(format!("write one of `{}`", words.join("`, `")))
        })
    }
}

/// Titles are compared without case, blanks and underscores.
fn is_title(title: &str, name: &str) -> bool {
    let letters = title.chars().filter(|it| !it.is_whitespace() && *it != '_');
    letters.map(|it| it.to_ascii_lowercase()).eq(name.chars().map(|it| it.to_ascii_lowercase()))
}

/// The names of PEtab's columns are long, and many begin alike. So only the end may differ in length.
fn is_misspelt(title: &str, name: &str) -> bool {
    let letters = |text: &str| text.chars().map(|it| it.to_ascii_lowercase()).collect::<Vec<_>>();
    let (ours, theirs) = (letters(name), letters(title));
    let before = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let after = ours.iter().rev().zip(theirs.iter().rev()).take_while(|(a, b)| a == b).count();
    nearest(title, [name]).is_some() && before + after + 2 >= ours.len().max(theirs.len())
}

/// Whether a text is a number with this decimal mark.
fn has_decimal(text: &str, mark: char) -> bool {
    text.contains(mark) && text.trim().replacen(mark, ".", 1).parse::<f64>().is_ok()
}

/// Whether the mark could separate thousands, as in `12,500`.
fn could_be_grouped(text: &str, mark: char) -> bool {
    text.trim().trim_start_matches('-').split_once(mark).is_some_and(|(whole, rest)| {
        let are_digits = whole.bytes().chain(rest.bytes()).all(|it| it.is_ascii_digit());
        are_digits && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

/// Splits a text into the rows that are not empty and are no `#` comments.
fn rows(text: &str, file: u32, separator: char) -> Vec<Vec<Field>> {
    let is_blank = |it: char| it.is_whitespace() || "\u{feff}\u{200b}".contains(it);
    let (mut rows, mut row, mut at) = (Vec::new(), Vec::new(), 0);
    while at <= text.len() {
        let rest = &text[at..];
        let quoted = quoted_length(rest, separator);
        let length = quoted + rest[quoted..].find([separator, '\n']).unwrap_or(rest.len() - quoted);
        let raw = rest[..length].trim_matches(is_blank);
        let start = at + length - rest[..length].trim_start_matches(is_blank).len();
        let content = match quoted {
            0 => raw.to_owned(),
            _ => raw[1..raw.len() - 1].replace("\"\"", "\"").trim_matches(is_blank).to_owned(),
        };
        row.push((content, Span::new(file, start..start + raw.len())));
        if !rest[length..].starts_with(separator) {
            let row: Vec<Field> = std::mem::take(&mut row);
            let is_comment = row[0].0.starts_with('#') && !row[0].0.starts_with("#N/A");
            rows.extend((!is_comment && row.iter().any(|it| !it.0.is_empty())).then_some(row));
        }
        at += length + 1;
    }
    rows
}

/// The length of a cell in double quotes at the start of the text, or 0 if there is none.
fn quoted_length(text: &str, separator: char) -> usize {
    let Some(mut rest) = text.trim_start_matches(' ').strip_prefix('"') else { return 0 };
    while let Some((_, after)) = rest.split_once('"') {
        match after.strip_prefix('"') {
            Some(more) => rest = more,
            None => {
                let next = after.trim_start_matches(' ').chars().next();
                let is_whole = next.is_none_or(|it| it == separator || it == '\n');
                return if is_whole { text.len() - after.len() } else { 0 };
            }
        }
    }
    0
}
