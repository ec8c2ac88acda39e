//! The results of a run as a file: CSV or TSV in KaSim's layout, or a chart in SVG.
//!
//! [`write()`] gives a whole file. To write a table while the run goes on, start with [`header`]
//! and call [`append_rows`] after each slice.
//!
//! ```
//! use bindery::plot_file::{self, Format};
//! use bindery::run::{Column, ColumnKind};
//!
//! let columns = [
//!     Column { name: "[T]".into(), kind: ColumnKind::Time },
//!     Column { name: "A".into(), kind: ColumnKind::Count },
//! ];
//! let (rows, seed) = ([0.0, 100.0, 0.5, 61.0], 7);
//!
//! let csv = plot_file::write(Format::of_name("decay.csv"), &columns, &rows, seed);
//! assert!(csv.ends_with("# seed: 7\n\"[T]\",\"A\"\n0.,100\n0.5,61\n"));
//!
//! let svg = plot_file::write(Format::Svg, &columns, &rows, seed);
//! assert!(svg.starts_with("<svg") && svg.contains("seed 7"));
//! ```

use bindery_base::number;
use bindery_base::run::{Column, ColumnKind, Curve, RunSettings};
use bindery_base::table::quoted_cell;
pub use bindery_base::table::text_cell;

use crate::chart::{Purpose, RunPlot, Viewport};

/// What a caption and a `#` line say of the results of an approximate method.
pub(crate) const APPROXIMATE: &str = "approximate (tau-leaping)";

/// The kinds of plot file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A table with commas between its cells, after two `#` lines with the version and the seed.
    Csv,
    /// A table with tabs between its cells, and no `#` lines.
    Tsv,
    /// A chart, which looks like the plot on the page.
    Svg,
}

impl Format {
    /// The format that a file name's extension stands for, in any case. The default is CSV.
    pub fn of_name(name: &str) -> Self {
        match name.rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase()).as_deref()
        {
            Some("tsv") => Self::Tsv,
            Some("svg") => Self::Svg,
            _ => Self::Csv,
        }
    }

    /// The text between two cells of a row.
    pub(crate) fn separator(self) -> &'static str {
        if self == Self::Tsv { "\t" } else { "," }
    }

    /// The lines above the header. As in KaSim, CSV has two and TSV has none.
    pub(crate) fn comments(self, seed: u64) -> String {
        match self {
            Self::Csv => format!("# Output of bindery {}\n# seed: {seed}\n", crate::VERSION),
            Self::Tsv | Self::Svg => String::new(),
        }
    }
}

/// The whole plot file of a run. `rows` holds one row after another.
///
/// A chart shows every column as an ordinary curve. [`svg`] can also show deterministic twins.
pub fn write(format: Format, columns: &[Column], rows: &[f64], seed: u64) -> String {
    if format == Format::Svg {
        return svg(columns, &[], rows, seed);
    }
    let mut text = header(format, columns, seed);
    append_rows(format, columns, rows, &mut text);
    text
}

/// The chart of a run, as the page's plot saves it. `curves` is what
/// [`crate::language::Run::curves`] gave.
pub fn svg(columns: &[Column], curves: &[Curve], rows: &[f64], seed: u64) -> String {
    let viewport = Viewport::new(Viewport::FILE_SIZE);
    RunPlot::new(columns, curves, rows, seed).chart(&viewport).draw(&viewport, Purpose::File).svg
}

/// The start of a CSV or TSV file, for writing it while the run goes on.
pub fn header(format: Format, columns: &[Column], seed: u64) -> String {
    let titles: Vec<String> = columns.iter().map(|column| quoted_cell(&column.name)).collect();
    format.comments(seed) + &titles.join(format.separator()) + "\n"
}

/// The text of a file with one more `#` line after the others, if its format has such lines.
pub fn with_comment(mut text: String, format: Format, comment: &str) -> String {
    if format == Format::Csv {
        let comments = text.split_inclusive('\n').take_while(|line| line.starts_with('#'));
        text.insert_str(comments.map(str::len).sum(), &format!("# {comment}\n"));
    }
    text
}

/// The text of a file, with a `#` line that says so if the method of its run is approximate.
pub fn with_method(text: String, format: Format, settings: &RunSettings) -> String {
    match settings.is_approximate() {
        true => with_comment(text, format, &format!("method: leap, {APPROXIMATE}")),
        false => text,
    }
}

/// Adds rows to a CSV or TSV file. Infinity and NaN leave an empty cell.
pub fn append_rows(format: Format, columns: &[Column], rows: &[f64], text: &mut String) {
    for row in rows.chunks_exact(columns.len().max(1)) {
        for (position, (column, &value)) in columns.iter().zip(row).enumerate() {
            if position > 0 {
                text.push_str(format.separator());
            }
            if value.is_finite() {
                text.push_str(&number::kasim(value, column.kind == ColumnKind::Count));
            }
        }
        text.push('\n');
    }
}

/// The position of the time among the columns, or 0 if none of them is the time.
pub fn time_column(columns: &[Column]) -> usize {
    columns.iter().position(|column| column.kind == ColumnKind::Time).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn columns(name: &str) -> Vec<Column> {
        vec![
            Column { name: "[T]".into(), kind: ColumnKind::Time },
            Column { name: name.into(), kind: ColumnKind::Count },
        ]
    }

    #[test]
    fn tables_are_laid_out_as_kasim_does() {
        let rows = [0.0, 3.0, 0.5, f64::NAN, 1.0, 0.25];
        let csv = write(Format::Csv, &columns("A"), &rows, 7);
        assert!(csv.ends_with("\n# seed: 7\n\"[T]\",\"A\"\n0.,3\n0.5,\n1.,0.25\n"), "{csv}");
        assert_eq!(write(Format::Tsv, &columns("A"), &rows[..2], 7), "\"[T]\"\t\"A\"\n0.\t3\n");
    }

    #[test]
    fn names_stay_text() {
        assert_eq!(header(Format::Tsv, &columns("=1+1"), 1), "\"[T]\"\t\"'=1+1\"\n");
        let svg = write(Format::Svg, &columns("<b>&\u{1}"), &[0.0, 1.0], 1);
        assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains(['\u{1}']));
    }

    #[test]
    fn a_chart_has_finite_coordinates_for_any_values() {
        let extremes = [0.0, f64::MAX, 1.0, f64::MIN, 2.0, f64::NAN];
        for rows in [&[][..], &[0.0, 5.0], &extremes, &[1e300, 5e-324, 1e300, 0.0]] {
            let svg = write(Format::Svg, &columns("A"), rows, 1);
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        }
    }
}
