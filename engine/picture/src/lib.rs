//! Drawings for the panels: a canvas, directed graphs, site graphs, charts and treemaps.
//!
//! This is the only crate that writes the SVG of a [`bindery_base::view::Picture`], so it is the
//! one place where a user's text is escaped. The same input always gives the same drawing.

mod axis;
mod canvas;
mod chart;
mod geometry;
mod graph;
pub mod site_graph;
mod style;
mod text;
mod treemap;

pub use axis::round_step;
pub use canvas::{Canvas, Group, Head};
pub use chart::{Bar, Chart};
pub use geometry::{Path, Point, Rect};
pub use graph::{ClusterId, Direction, Edge, Graph, Node, NodeId, Shape};
pub use style::{Colour, Style};
pub use text::{Font, escape};
pub use treemap::{Tile, treemap};
