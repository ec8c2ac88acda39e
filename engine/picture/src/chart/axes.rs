//! Draws the axes of a chart with their grid, and the colour bar of a heat map.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::prelude::*;

use super::layer::{Drawn, rgb, units};
use super::marks::heat_colour;
use super::scale::tick_label;
use super::{Frame, Scale};
use crate::Colour;
use crate::text::is_forbidden_in_xml;

/// The room under the frame for the labels and the title of the x axis.
pub const X_AXIS_HEIGHT: f64 = 38.0;

/// The room at the left of the title of the y axis.
const MARGIN: f64 = 7.0;

const TITLE_SIZE: f64 = 12.0;

/// What differs between the axes of a plot and those in a panel.
pub struct AxisStyle {
    /// A list of fonts, as CSS takes it.
    pub font_family: &'static str,
    /// The font size of the ticks' labels.
    pub label_size: f64,
    /// The colour of the grid.
    pub grid: Colour,
    /// Whether the grid has vertical lines as well as horizontal ones.
    pub has_vertical_grid: bool,
}

impl AxisStyle {
    /// Draws the axes around a frame. `ticks` and `titles` are those of x and of y.
    pub fn draw_axes(
        &self,
        backend: SVGBackend,
        frame: &Frame,
        [x_ticks, y_ticks]: [Vec<f64>; 2],
        titles: [&str; 2],
    ) -> Drawn {
        let &Frame { left, top, width, height, x, y } = frame;
        let size = (units(left + width), units(height + X_AXIS_HEIGHT));
        let area = backend.into_drawing_area().shrink((0, units(top)), size);
        let mut chart = ChartBuilder::on(&area)
            .x_label_area_size(units(X_AXIS_HEIGHT))
            .y_label_area_size(units(left - MARGIN))
            .margin_left(units(MARGIN))
            .build_cartesian_2d(Axis(x, x_ticks), Axis(y, y_ticks))?;
        let mut mesh = chart.configure_mesh();
        if !self.has_vertical_grid {
            mesh.disable_x_mesh();
        }
        // Plotters escapes markup, but lets through the characters that XML forbids.
        let [x_title, y_title] = titles.map(|title| title.replace(is_forbidden_in_xml, " "));
        mesh.set_all_tick_mark_size(units(4.0))
            .bold_line_style(rgb(self.grid).stroke_width(units(1.0) as u32))
            .axis_style(rgb(Colour::Muted).stroke_width(units(1.0) as u32))
            .label_style(self.font(self.label_size, Colour::Muted))
            .axis_desc_style(self.font(TITLE_SIZE, Colour::Ink))
            .x_desc(x_title)
            .y_desc(y_title)
            .draw()?;
        Ok(area.present()?)
    }

    /// Draws, at the right of a frame, which colour of a heat map stands for which value.
    pub fn draw_colour_bar(&self, mut backend: SVGBackend, frame: &Frame, heat: Scale) -> Drawn {
        let &Frame { left, top, width, height, .. } = frame;
        let at = |x: f64, up: f64| (units(left + width + x), units(top + height * (1.0 - up)));
        for step in (0..50).map(|step| f64::from(step) / 50.0) {
            let (from, to) = (at(12.0, (step + 0.025).min(1.0)), at(24.0, step));
            backend.draw_rect(from, to, &heat_colour(step + 0.01).filled(), true)?;
        }
        let font = self.font(self.label_size, Colour::Muted);
        for tick in heat.ticks(5) {
            let (x, y) = at(29.0, heat.fraction(tick));
            backend.draw_text(&tick_label(tick), &font, (x, y - units(5.0)))?;
        }
        Ok(backend.present()?)
    }

    fn font(&self, size: f64, colour: Colour) -> TextStyle<'static> {
        // Plotters takes the height of a line, which is 1.24 times the font size.
        (self.font_family, 1.24 * f64::from(units(size))).into_font().color(&rgb(colour))
    }
}

/// A scale and its ticks, as plotters takes them.
struct Axis(Scale, Vec<f64>);

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.0.fraction(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        // Light points would add a finer grid between the ticks.
        if hint.weight().allow_light_points() { Vec::new() } else { self.1.clone() }
    }

    fn range(&self) -> Range<f64> {
        self.0.low..self.0.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        tick_label(*value)
    }
}
