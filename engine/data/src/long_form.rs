//! Gives each observable a column, in a table that names the observable in each row.

use bindery_base::diagnostic::Diagnostic;

use crate::layout::Layout;
use crate::matching::{DEVIATIONS, is_one_of};
use crate::table::Column;
use crate::{MAX_CELLS, MAX_COLUMNS, cell_error, error};

const NAMES: &str = "observable observableid variable species series name";
const VALUES: &str = "value measurement mean";

/// Leaves the columns of any other table as they are.
pub(crate) fn widened(
    table: &str,
    mut columns: Vec<Column>,
    layout: &Layout,
) -> Result<Vec<Column>, Diagnostic> {
    let titled = |words| columns.iter().find(|column| is_one_of(&column.title, words)).cloned();
    let names = titled(NAMES).filter(|column| column.problem.is_some());
    let (Some(names), Some(values), deviations) = (names, titled(VALUES), titled(DEVIATIONS))
    else {
        return Ok(columns);
    };
    let replaced = [Some(&names), Some(&values), deviations.as_ref()];
    columns.retain(|column| replaced.iter().flatten().all(|it| it.index != column.index));
    let name_of = |row: usize| layout.rows[row].cells.get(names.index).map_or("", |it| &it.text);
    let mut seen: Vec<&str> = Vec::new();
    for row in (0..layout.rows.len()).filter(|&row| values.values[row].is_some()) {
        if name_of(row).is_empty() {
            let number = layout.rows[row].number;
            return Err(cell_error(table, names.index, number, "this row names no observable"));
        }
        if !seen.contains(&name_of(row)) {
            seen.push(name_of(row));
        }
        if seen.len() > MAX_COLUMNS.min(MAX_CELLS / layout.rows.len()) {
            let most = seen.len() - 1;
            let message = format!("a table of this length has a limit of {most} observables");
            return Err(error(table, message));
        }
    }
    for name in seen {
        let part = |column: &Column, title: String| {
            let values = column.values.iter().enumerate();
            let values = values.map(|(row, value)| value.filter(|_| name_of(row) == name));
            Column { title, values: values.collect(), ..column.clone() }
        };
        columns.push(part(&values, name.to_owned()));
        columns.extend(deviations.iter().map(|column| part(column, format!("{name}_SD"))));
    }
    Ok(columns)
}
