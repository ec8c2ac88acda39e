//! What a chart on the page shows beside the pointer.

use bindery::chart::LegendEntry;

/// The values under the pointer.
#[derive(Clone, Debug, PartialEq)]
pub struct Readout {
    /// The value on the x axis at which they were read.
    pub x: f64,
    /// The first line, such as `t = 2.5`.
    pub heading: String,
    /// Each series with its value, as text.
    pub values: Vec<(LegendEntry, String)>,
}
