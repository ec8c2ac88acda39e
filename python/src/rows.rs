//! Tables of numbers on their way to NumPy, and their charts.

use bindery::plot_file;
use bindery::run::{ActionTable, Column, Curve};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Numbers that reach Python as a `bytearray`, which NumPy reads without a copy.
pub struct Numbers(pub Vec<f64>);

impl<'py> IntoPyObject<'py> for Numbers {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyByteArray::new_with(py, size_of_val(&self.0[..]), |bytes| {
            let cells = bytes.as_chunks_mut().0.iter_mut().zip(self.0);
            cells.for_each(|(cell, number)| *cell = number.to_le_bytes());
            Ok(())
        })
    }
}

/// The rows of a run, or of one of its actions.
#[derive(IntoPyObject)]
pub struct Rows {
    /// The name of an action's table. An ordinary run's is empty.
    name: String,
    columns: Vec<String>,
    time_column: usize,
    /// What [`draw`] needs to know about the columns, as JSON.
    layout: String,
    /// One row after another.
    numbers: Numbers,
}

impl Rows {
    pub fn new(columns: Vec<Column>, curves: &[Curve], numbers: Vec<f64>) -> Self {
        Self {
            name: String::new(),
            time_column: plot_file::time_column(&columns),
            layout: serde_json::to_string(&(&columns, curves)).expect("they are plain data"),
            columns: columns.into_iter().map(|column| column.name).collect(),
            numbers: Numbers(numbers),
        }
    }

    pub fn of_action(table: ActionTable) -> Self {
        let mut curve = Curve::default();
        curve.is_approximate = table.is_approximate;
        let mut curves = vec![curve; table.columns.len()];
        let mut rows: Vec<&[f64]> = table.rows.chunks(table.columns.len()).collect();
        if table.is_scan {
            curves[0].label = Some(table.columns[0].name.clone());
        } else {
            // A run that continues another begins with a row at its last time, which files leave out.
            rows.dedup_by_key(|row| row[0]);
        }
        Self { name: table.name, ..Self::new(table.columns, &curves, rows.concat()) }
    }
}

/// The chart of [`Rows`], as the command writes it to an `.svg` file.
#[pyfunction]
pub fn draw(py: Python<'_>, layout: &str, numbers: Vec<u8>, seed: u64) -> PyResult<String> {
    let (columns, curves): (Vec<Column>, Vec<Curve>) =
        serde_json::from_str(layout).map_err(|error| PyValueError::new_err(error.to_string()))?;
    let rows: Vec<f64> = numbers.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    Ok(py.detach(|| plot_file::svg(&columns, &curves, &rows, seed)))
}
