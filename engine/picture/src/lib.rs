//! Every drawing and every chart: a canvas, directed graphs, site graphs, charts and treemaps.
//!
//! This is the only crate that writes SVG, and [`escape`] is the one function with which Bindery
//! puts a user's text into XML or HTML. The same input always gives the same drawing.

mod canvas;
pub mod chart;
mod finder;
mod geometry;
mod graph;
pub mod site_graph;
mod stress;
mod style;
mod text;
mod treemap;

pub use canvas::{Canvas, Group, Head};
pub use chart::panel::{Bar, PanelChart};
pub use chart::scale::round_step;
pub use finder::Finder;
pub use geometry::{Path, Point, Rect};
pub use graph::{
    ClusterId, Direction, Edge, Graph, GraphPanel, Node, NodeId, OverviewMemo, Role, Room, Shape,
    dot_string,
};
pub use style::{Colour, Style};
pub use text::{Font, escape};
pub use treemap::{Tile, treemap};
