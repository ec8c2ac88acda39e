//! Lays a chart out, and joins its axes, marks and legend into one SVG.
//!
//! The SVG has the colours of the light theme, so it can be saved as it is. The page's style sheet
//! replaces them with those of its own theme.

use super::axes::{AxisStyle, X_AXIS_HEIGHT};
use super::layer::layer;
use super::marks::{draw_series, draw_tiles};
use super::scale::tick_label;
use super::{Chart, Frame, Mark, Point, Scale, Series, Tile, Viewport};
use crate::{Canvas, Colour, Font, Style};

const AXES: AxisStyle = AxisStyle {
    font_family: "sans-serif",
    label_size: 12.0,
    grid: Colour::Grid,
    has_vertical_grid: true,
};
const LEGEND_FONT: Font = Font::new(12.0);
const LINE_HEIGHT: f64 = 18.0;
const DIGIT_WIDTH: f64 = 7.0;
const MIN_SIZE: f64 = 140.0;

/// What a drawing is for, which decides what it shows besides the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// With axes, for a page that shows the legend itself.
    Screen,
    /// With axes, a white background, the legend and the caption.
    File,
    /// Only the data.
    Thumbnail,
}

/// A chart that has been drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drawing {
    /// An SVG document that needs no fonts, scripts or styles from outside.
    pub svg: String,
    /// Where the data lie in it.
    pub frame: Frame,
}

impl Chart {
    /// Draws the part of the chart that the viewport shows.
    pub fn draw(&self, viewport: &Viewport, purpose: Purpose) -> Drawing {
        let is_shown = |series: &&Series| !viewport.hides(&series.entry.name);
        let shown: Vec<&Series> = self.series.iter().filter(is_shown).collect();
        let size = viewport.size.map(|length| length.max(MIN_SIZE));
        let (frame, ticks) = self.lay_out(self.scales(&shown, viewport, purpose), size, purpose);
        let heat = Scale::around(self.tiles.iter().map(|tile| tile.value), false);

        let (mut body, mut whole_size) = (String::new(), size);
        if purpose == Purpose::File {
            (body, whole_size) = self.background_and_legend(&shown, frame.left, size);
        }
        if purpose != Purpose::Thumbnail {
            let titles = [self.x_label.as_str(), &self.y_label];
            body += &layer(size, |backend| AXES.draw_axes(backend, &frame, ticks, titles));
            if !self.tiles.is_empty() {
                body += &layer(size, |backend| AXES.draw_colour_bar(backend, &frame, heat));
            }
        }
        let tiles = layer(size, |backend| draw_tiles(backend, &self.tiles, &frame, heat));
        body += &clipped(&frame, &(tiles + &draw_series(&shown, &frame, size)));

        let [width, height] = whole_size;
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" \
             stroke-linejoin=\"round\">{body}</svg>\n"
        );
        Drawing { svg, frame }
    }

    /// The scales of x and y.
    fn scales(&self, shown: &[&Series], viewport: &Viewport, purpose: Purpose) -> [Scale; 2] {
        let [log_x, log_y] = viewport.logarithmic;
        if let Some([x, y]) = viewport.zoom {
            return [Scale::between(x, log_x), Scale::between(y, log_y)];
        }
        let marks = || shown.iter().flat_map(|series| &series.marks);
        let corners = self.tiles.iter().flat_map(|Tile { x, y, .. }| [(x.0, y.0), (x.1, y.1)]);
        let points: Vec<Point> = marks().flat_map(Mark::extent).chain(corners).collect();
        let x_end = self.expected_x_end.filter(|_| purpose == Purpose::Screen);
        let x = Scale::around(points.iter().map(|point| point.0).chain(x_end), log_x);
        let ys = points.iter().map(|point| point.1);
        if !self.tiles.is_empty() {
            return [x, Scale::around(ys, log_y)];
        }
        let has_dots = marks().any(|mark| matches!(mark, Mark::ErrorBars(_) | Mark::Dots(_)));
        [if has_dots { x.padded() } else { x }, Scale::around(ys.chain([0.0]), log_y).padded()]
    }

    /// The frame that leaves room for the axes in a picture of this size, and the ticks of x and y.
    fn lay_out(
        &self,
        [x, y]: [Scale; 2],
        [width, height]: [f64; 2],
        purpose: Purpose,
    ) -> (Frame, [Vec<f64>; 2]) {
        if purpose == Purpose::Thumbnail {
            return (Frame { left: 0.0, top: 0.0, width, height, x, y }, Default::default());
        }
        let tick_count = |length: f64, spacing: f64| ((length / spacing) as usize).max(3);
        let (top, bottom) = (10.0, X_AXIS_HEIGHT + 2.0);
        let height = height - top - bottom;
        let y_ticks = y.ticks(tick_count(height, 36.0));
        let digits = y_ticks.iter().map(|&tick| tick_label(tick).len()).fold(5, usize::max);
        let title = if self.y_label.is_empty() { 0.0 } else { LINE_HEIGHT };
        let left = title + digits as f64 * DIGIT_WIDTH + 22.0;
        let right = if self.tiles.is_empty() { 24.0 } else { 84.0 };
        let width = (width - left - right).max(10.0);
        (Frame { left, top, width, height, x, y }, [x.ticks(tick_count(width, 80.0)), y_ticks])
    }

    /// The elements that only a file has, and the size of the picture with them. The legend starts
    /// at `left` under the axes and wraps, and the caption comes last.
    fn background_and_legend(
        &self,
        shown: &[&Series],
        left: f64,
        [width, height]: [f64; 2],
    ) -> (String, [f64; 2]) {
        let (mut canvas, at) = (Canvas::new(""), crate::Point::new);
        let (mut x, mut y) = (left, height + 11.0);
        for Series { entry, .. } in shown {
            let length = LEGEND_FONT.width(&entry.name) + 36.0;
            if x + length > width && x > left {
                (x, y) = (left, y + LINE_HEIGHT);
            }
            let stroke = Style::stroke(Colour::Series(entry.colour), 3.0);
            canvas.line(at(x, y), at(x + 14.0, y), stroke);
            canvas.text(at(x + 19.0, y), &entry.name, LEGEND_FONT);
            x += length;
        }
        y += LINE_HEIGHT;
        canvas.text(at(left, y), &self.caption, LEGEND_FONT.colour(Colour::Muted));

        let (legend, bounds) = canvas.into_elements();
        let (width, height) = (width.max(bounds.right().ceil()), y + 13.0);
        let (version, paper) = (env!("CARGO_PKG_VERSION"), Colour::Paper.hex());
        let elements = format!(
            "<desc>Output of bindery {version}</desc>\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{paper}\"/>{legend}"
        );
        (elements, [width, height])
    }
}

/// The elements inside a nested `<svg>`, which cuts off whatever lies outside the frame.
fn clipped(&Frame { left, top, width, height, .. }: &Frame, elements: &str) -> String {
    format!(
        "<svg x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"{left} {top} {width} {height}\">{elements}</svg>"
    )
}
