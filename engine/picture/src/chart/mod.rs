//! Charts: the page's plot, the command line's SVG files, and the charts in panels.
//!
//! A [`Chart`] is plain data. [`Chart::draw`] lays it out in a [`Frame`] and has plotters draw its
//! axes and marks. [`crate::PanelChart`] uses the same parts for a smaller picture with tooltips.
//!
//! The `bindery` crate re-exports the public items of this module, so they can only grow.

mod axes;
mod dense;
mod draw;
mod frame;
mod layer;
mod marks;
pub(crate) mod panel;
pub(crate) mod scale;
mod thin;

use std::collections::BTreeSet;

pub use dense::curve_marks;
pub use draw::{Drawing, Purpose};
pub use frame::Frame;
pub use scale::Scale;
pub use thin::thin;

use crate::Colour;

/// An x and a y.
pub type Point = (f64, f64);

/// A low end and a high end.
pub type Interval = (f64, f64);

/// The content of a chart. All text is plain text, never markup.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Chart {
    /// The title of the x axis.
    pub x_label: String,
    /// The title of the y axis, which may be empty.
    pub y_label: String,
    /// Says where the numbers come from. Only [`Purpose::File`] shows it.
    pub caption: String,
    /// The x axis goes at least this far, so that it stands still while a run fills it.
    /// Only [`Purpose::Screen`] uses it.
    pub expected_x_end: Option<f64>,
    /// The curves, bars and points, in the order of the legend.
    pub series: Vec<Series>,
    /// The tiles of a heat map.
    pub tiles: Vec<Tile>,
}

impl Chart {
    /// A chart with these titles and no data.
    pub fn new(x_label: &str, y_label: &str, caption: String) -> Self {
        Self { x_label: x_label.into(), y_label: y_label.into(), caption, ..Self::default() }
    }

    /// Whether any series has a [`Mark::Band`].
    pub fn has_bands(&self) -> bool {
        self.series.iter().flat_map(|it| &it.marks).any(|mark| matches!(mark, Mark::Band(..)))
    }
}

/// The marks that share one entry of the legend.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The name and look of the series.
    pub entry: LegendEntry,
    /// What is drawn. Later marks cover earlier ones.
    pub marks: Vec<Mark>,
}

impl Series {
    /// A series without marks.
    pub fn new(entry: LegendEntry) -> Self {
        Self { entry, marks: Vec::new() }
    }
}

/// What a series is called, and what decides its look.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LegendEntry {
    /// The text in the legend.
    pub name: String,
    /// The number of its colour. The colours repeat after twelve.
    pub colour: usize,
    /// Whether it is the deterministic solution beside the stochastic series of the same colour.
    /// Such a twin is drawn broad and pale.
    pub is_twin: bool,
}

impl LegendEntry {
    /// The entry of an ordinary series.
    pub fn new(name: &str, colour: usize) -> Self {
        Self { name: name.to_owned(), colour, is_twin: false }
    }

    /// The entry of the deterministic twin of the series that has this colour.
    pub fn twin(name: &str, colour: usize) -> Self {
        Self { is_twin: true, ..Self::new(name, colour) }
    }

    /// The colour as `#rrggbb`.
    pub fn colour_code(&self) -> &'static str {
        Colour::Series(self.colour).hex()
    }
}

/// A way to show data. Values that an axis cannot show, such as NaN, are left out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Mark {
    /// A line through the points, with a gap wherever one is left out.
    Line(Vec<Point>, Stroke),
    /// The shaded area between a lower and an upper edge, each in order of x.
    Band(Vec<Point>, Vec<Point>),
    /// Dots, each with a vertical bar over an interval of y.
    ErrorBars(Vec<(Point, Interval)>),
    /// Upright bars that start at zero, each given by its interval of x and its height.
    Bars(Vec<(Interval, f64)>),
    /// The dots of a scatter plot. Dots that fall on nearly the same pixel are drawn once.
    Dots(Vec<Point>),
}

/// How much a line stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stroke {
    /// For the main curve of a series.
    Full,
    /// For a curve in the background, such as an earlier run.
    Faint,
}

/// A rectangle of a heat map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tile {
    /// The values of x that it covers.
    pub x: Interval,
    /// The values of y that it covers.
    pub y: Interval,
    /// The number that its colour stands for.
    pub value: f64,
}

impl Tile {
    /// A tile over these intervals.
    pub fn new(x: Interval, y: Interval, value: f64) -> Self {
        Self { x, y, value }
    }
}

/// Which part of a chart is shown, and at what size.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Viewport {
    /// The width and height in pixels. A file's legend and caption add to them.
    pub size: [f64; 2],
    /// Whether the x and the y axis are logarithmic.
    pub logarithmic: [bool; 2],
    /// The intervals of x and y that are shown. Without them, the axes cover all the data.
    pub zoom: Option<[Interval; 2]>,
    /// The names of the series that are not drawn.
    pub hidden: BTreeSet<String>,
}

impl Viewport {
    /// The size of a chart that the page or the command line saves as a file.
    pub const FILE_SIZE: [f64; 2] = [800.0, 450.0];

    /// Shows everything on linear axes, at this width and height.
    pub fn new(size: [f64; 2]) -> Self {
        Self { size, ..Self::default() }
    }

    /// The scale of y that shows these values and 0, unless it is zoomed.
    pub fn y_scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        match self.zoom {
            Some([_, y]) => Scale::between(y, self.logarithmic[1]),
            None => Scale::around(values.chain([0.0]), self.logarithmic[1]),
        }
    }

    /// The scale of x that shows these points.
    fn x_scale(&self, points: impl Iterator<Item = Point>) -> Scale {
        match self.zoom {
            Some([x, _]) => Scale::between(x, self.logarithmic[0]),
            None => Scale::around(points.map(|(x, _)| x), self.logarithmic[0]),
        }
    }

    /// Whether the series of this name is hidden.
    pub fn hides(&self, name: &str) -> bool {
        self.hidden.contains(name)
    }
}
