//! Charts as plain data, drawn as SVG. The page and the command line both draw with these types.
//!
//! [`RunPlot`] makes the chart of a run, and [`crate::experiment::Results::chart`] that of an
//! experiment. A chart can also be put together by hand:
//!
//! ```
//! use bindery::chart::{Chart, LegendEntry, Mark, Purpose, Series, Stroke, Viewport, thin};
//!
//! let viewport = Viewport::new([640.0, 400.0]);
//! let decay = (0..=100_000).map(|step| f64::from(step) / 1e4).map(|time| (time, (-time).exp()));
//!
//! let mut series = Series::new(LegendEntry::new("A", 0));
//! series.marks.push(Mark::Line(thin(decay, &viewport), Stroke::Full));
//! series.marks.push(Mark::ErrorBars(vec![((1.0, 0.4), (0.3, 0.5))]));
//! let mut chart = Chart::new("Time (min)", "Fraction left", "one measurement".into());
//! chart.series.push(series);
//!
//! let svg = chart.draw(&viewport, Purpose::File).svg;
//! assert!(svg.starts_with("<svg") && svg.contains("Time (min)"));
//! ```

mod run;

pub use bindery_picture::chart::{
    Chart, Drawing, Frame, Interval, LegendEntry, Mark, Point, Purpose, Scale, Series, Stroke,
    Tile, Viewport, curve_marks, thin,
};
pub use bindery_picture::escape;
pub use run::RunPlot;
