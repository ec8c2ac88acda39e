//! A table with its header found and its numbers read, but with no model in mind.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::SourceFile;

use crate::cell::Content;
use crate::layout::{self, Layout};
use crate::matching::seconds_in_unit;
use crate::{cell_error, check_size, excerpt, letters, long_form, split};

/// Named columns of numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The name of its file, which starts each message about it.
    pub name: String,
    /// Its columns, but for those with neither a title nor a value.
    pub columns: Vec<Column>,
    /// The number that each row has in the file, from 1.
    pub rows: Vec<usize>,
    /// What was left out or assumed. Each is a clause, as a diagnostic's message is.
    pub notes: Vec<String>,
    pub(crate) header_row: usize,
}

/// One column of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// Its title as written, or one such as `Column B` if it has none.
    pub title: String,
    /// The title, with `#2` and so on if an earlier column has it too. Choices are stored by this.
    pub key: String,
    /// A number for each row, or `None` where there is none.
    pub values: Vec<Option<f64>>,
    /// The error for its first cell that is neither a number nor missing.
    pub problem: Option<Diagnostic>,
    /// Its position in the file.
    pub(crate) index: usize,
    /// The rows in which it is empty, and not marked as missing, in order.
    pub(crate) empty_rows: Vec<usize>,
}

impl Table {
    /// Reads a text that [`crate::decode`] gave, or cells that were pasted.
    pub fn parse(file: &SourceFile) -> Result<Self, Diagnostic> {
        check_size(&file.name, file.text.len())?;
        let (rows, separator) = split::rows(file)?;
        let layout = layout::find(&file.name, rows, separator)?;
        let whole = Marks::of(layout.rows.iter().flat_map(|row| &row.cells).map(|it| it.content));
        let reader = Reader { name: &file.name, layout: &layout, separator, whole };
        let is_blank = |column: &Column| column.empty_rows.len() == layout.rows.len();
        let columns = (0..layout.titles.len()).map(|index| reader.column(index));
        let columns = columns.filter(|it| !(is_blank(it) && layout.titles[it.index].is_empty()));
        let mut columns = long_form::widened(&file.name, columns.collect(), &layout)?;
        let mut keys = bindery_base::titles::Titles::default();
        for column in &mut columns {
            column.key = keys.add(&column.title, Default::default());
        }
        let rows = layout.rows.iter().map(|row| row.number).collect();
        let Layout { notes, header_row, .. } = layout;
        Ok(Self { name: file.name.clone(), columns, rows, notes, header_row })
    }
}

/// The decimal marks that some cells show beyond doubt.
#[derive(Clone, Copy, Default, PartialEq)]
struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    fn of(contents: impl Iterator<Item = Content>) -> Self {
        contents.fold(Self::default(), |marks, content| match content {
            Content::Number { with_comma: None, .. } => Self { point: true, ..marks },
            Content::Number { with_point: None, .. } => Self { comma: true, ..marks },
            _ => marks,
        })
    }
}

struct Reader<'a> {
    name: &'a str,
    layout: &'a Layout,
    separator: char,
    /// The marks of the whole table, which decide for a column that shows none.
    whole: Marks,
}

impl Reader<'_> {
    fn column(&self, index: usize) -> Column {
        let title = match &*self.layout.titles[index] {
            "" => format!("Column {}", letters(index)),
            title => title.split_whitespace().collect::<Vec<_>>().join(" "),
        };
        let rows = &self.layout.rows;
        let own = Marks::of(rows.iter().filter_map(|row| Some(row.cells.get(index)?.content)));
        let marks = if own == Marks::default() { self.whole } else { own };
        let (mut values, mut empty_rows, mut problem) = (Vec::new(), Vec::new(), None);
        for row in rows {
            let Some(cell) = row.cells.get(index).filter(|cell| !cell.text.is_empty()) else {
                empty_rows.push(row.number);
                values.push(None);
                continue;
            };
            values.push(self.value(cell, marks, &title).unwrap_or_else(|(fault, hint)| {
                problem.get_or_insert_with(|| {
                    let message = format!("`{}` {fault}", excerpt(&cell.text));
                    cell_error(self.name, index, row.number, message).hint(hint)
                });
                None
            }));
        }
        Column { key: String::new(), title, values, problem, index, empty_rows }
    }

    /// The error says what is wrong with the cell, and what to do.
    fn value(
        &self,
        cell: &split::Cell,
        marks: Marks,
        title: &str,
    ) -> Result<Option<f64>, (String, &'static str)> {
        match cell.content {
            Content::Empty | Content::Missing => Ok(None),
            Content::Number { with_point: Some(point), with_comma: Some(comma) }
                if point != comma =>
            {
                // Only where semicolons separate the cells is a lone point often a thousands mark.
                let is_usual = self.separator != ';' && cell.text.contains('.');
                match (marks.point, marks.comma) {
                    (true, false) => Ok(Some(point)),
                    (false, true) => Ok(Some(comma)),
                    (false, false) if is_usual => Ok(Some(point)),
                    _ => Err((
                        format!("could be {point} or {comma}"),
                        "write it with no thousands mark, or with one more decimal",
                    )),
                }
            }
            Content::Number { with_point, with_comma } => Ok(with_point.or(with_comma)),
            Content::Duration(seconds) => match seconds_in_unit(title) {
                Some(unit) => Ok(Some(seconds / unit)),
                None => Err((
                    "could be counted in seconds, minutes or hours".to_owned(),
                    "put the model's unit in the column's title, as in `Time (min)`",
                )),
            },
            Content::Text => Err((
                "is not a number".to_owned(),
                "write a plain number, or `NA` if there is none",
            )),
        }
    }
}
