//! Draws a chart with plotters.
//!
//! The SVG has the colours of the light theme, so it can be saved as it is. The style sheet maps
//! them to those of the dark one.

use bindery::view::SERIES;
use plotters::prelude::*;

use super::axis::{Scale, label};
use super::{Chart, Interval, Mark, Point, Series, Stroke, Tile, Viewport};

/// Plotters has whole coordinates, so it draws at this many times the size.
const FINE: f64 = 4.0;

const INK: RGBColor = RGBColor(0x1c, 0x25, 0x30);
const MUTED: RGBColor = RGBColor(0x56, 0x62, 0x70);
const GRID: RGBColor = RGBColor(0xe6, 0xea, 0xee);

/// Stops along viridis.
const HEAT: [u32; 5] = [0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725];

const LINE_HEIGHT: f64 = 18.0;
const LETTER_WIDTH: f64 = 7.0;

type Drawn = Result<(), Box<dyn std::error::Error>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The page shows the legend itself.
    Screen,
    /// With a background, the legend and the caption.
    Export,
    /// Only the marks.
    Thumbnail,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    pub svg: String,
    pub frame: Frame,
}

/// Where the data lie in a drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    /// The values at a pixel, or at the nearest one inside the frame.
    pub fn values_at(&self, (x, y): Point) -> Point {
        let across = ((x - self.left) / self.width).clamp(0.0, 1.0);
        let down = ((y - self.top) / self.height).clamp(0.0, 1.0);
        (self.x.value(across), self.y.value(1.0 - down))
    }

    /// Relative to the frame's corner, in plotters' units. Far points are brought near.
    fn place(&self, (x, y): Point) -> Option<(i32, i32)> {
        let (across, up) = (self.x.fraction(x), self.y.fraction(y));
        let along = |fraction: f64, length: f64| fine(fraction.clamp(-1e3, 1e3) * length);
        (across.is_finite() && up.is_finite())
            .then(|| (along(across, self.width), along(1.0 - up, self.height)))
    }

    /// For the ends of bands and bars, which a logarithmic axis cannot follow to zero.
    fn place_end(&self, (x, y): Point) -> Option<(i32, i32)> {
        self.place((x, if y < self.y.low { self.y.low } else { y }))
    }
}

/// The CSS colour of a series.
pub fn colour_code(index: usize) -> &'static str {
    SERIES[index % SERIES.len()]
}

impl Chart {
    pub fn draw(&self, viewport: &Viewport, purpose: Purpose) -> Drawing {
        let shown: Vec<&Series> =
            self.series.iter().filter(|series| !viewport.hides(&series.name)).collect();
        let size = viewport.size.map(|length| length.max(140.0));
        let frame = self.frame(&shown, viewport, size, purpose);
        let heat = Scale::around(self.tiles.iter().map(|tile| tile.value), false);
        let key = (purpose == Purpose::Export).then(|| key_places(&shown, &frame, size));
        let key_bottom = key.iter().flatten().last().map_or(size[1], |&(_, y)| y);
        let [width, height] =
            [size[0], size[1].max(key.as_ref().map_or(0.0, |_| key_bottom + 36.0))];

        // Writing to a string cannot fail, so errors are dropped.
        let (mut axes, mut marks) = (String::new(), String::new());
        let whole = (fine(width) as u32, fine(height) as u32);
        if purpose != Purpose::Thumbnail {
            let _ = self.draw_axes(&mut axes, whole, &frame, heat, key.as_deref(), &shown);
        }
        let _ = draw_marks(&mut marks, &frame, &shown, &self.tiles, heat);
        // A nested picture cuts off what lies outside it.
        let corner = format!("<svg x=\"{}\" y=\"{}\"", fine(frame.left), fine(frame.top));
        let marks = marks.replacen("<svg", &corner, 1);
        let (across, down) = whole;
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {across} {down}\" stroke-linejoin=\"round\">{axes}{marks}</svg>"
        );
        Drawing { svg, frame }
    }

    fn frame(&self, shown: &[&Series], view: &Viewport, size: [f64; 2], purpose: Purpose) -> Frame {
        let [log_x, log_y] = view.logarithmic;
        let marks = || shown.iter().flat_map(|series| &series.marks);
        let (x, y) = if let Some([x, y]) = view.zoom {
            (Scale::between(x, log_x), Scale::between(y, log_y))
        } else {
            let tiles = self.tiles.iter().flat_map(|Tile { x, y, .. }| [(x.0, y.0), (x.1, y.1)]);
            let points: Vec<Point> = marks().flat_map(Mark::extremes).chain(tiles).collect();
            let x = Scale::around(points.iter().map(|point| point.0).chain(self.x_reach), log_x);
            let floor = self.tiles.is_empty().then_some(0.0);
            let y = Scale::around(points.iter().map(|point| point.1).chain(floor), log_y);
            let has_dots = marks().any(|mark| matches!(mark, Mark::ErrorBars(_)));
            (if has_dots { x.padded() } else { x }, if floor.is_some() { y.padded() } else { y })
        };
        let letters =
            y.ticks(tick_count(size[1] - 50.0, 36.0)).into_iter().map(|tick| label(tick).len());
        let y_title = if self.y_label.is_empty() { 0.0 } else { LINE_HEIGHT };
        let [left, top, right, bottom] = if purpose == Purpose::Thumbnail {
            [0.0; 4]
        } else {
            let left = letters.max().unwrap_or(0).max(5) as f64 * LETTER_WIDTH + 22.0 + y_title;
            [left, 10.0, if self.tiles.is_empty() { 24.0 } else { 84.0 }, 40.0]
        };
        let width = (size[0] - left - right).max(10.0);
        Frame { left, top, width, height: size[1] - top - bottom, x, y }
    }

    fn draw_axes(
        &self,
        svg: &mut String,
        whole: (u32, u32),
        frame: &Frame,
        heat: Scale,
        key: Option<&[Point]>,
        shown: &[&Series],
    ) -> Drawn {
        let area = SVGBackend::with_string(svg, whole).into_drawing_area();
        let &Frame { left, top, width, height, x, y } = frame;
        if let Some(places) = key {
            area.fill(&WHITE)?;
            for (series, &(x, y)) in shown.iter().zip(places) {
                let swatch = [(fine(x), fine(y + 4.0)), (fine(x + 14.0), fine(y + 7.0))];
                area.draw(&Rectangle::new(swatch, colour(series.colour).filled()))?;
                area.draw_text(&printable(&series.name), &font(&INK), (fine(x + 19.0), fine(y)))?;
            }
            let corner = (fine(left), whole.1 as i32 - fine(LINE_HEIGHT));
            area.draw_text(&printable(&self.caption), &font(&MUTED), corner)?;
        }
        if !self.tiles.is_empty() {
            let at = |x: f64, up: f64| (fine(left + width + x), fine(top + height * (1.0 - up)));
            for step in (0..50).map(|step| f64::from(step) / 50.0) {
                let corners = [at(12.0, (step + 0.025).min(1.0)), at(24.0, step)];
                area.draw(&Rectangle::new(corners, heat_colour(step + 0.01).filled()))?;
            }
            for tick in heat.ticks(5) {
                let (x, y) = at(29.0, heat.fraction(tick));
                area.draw_text(&label(tick), &font(&MUTED), (x, y - fine(5.0)))?;
            }
        }
        let plot = area.shrink((0, fine(top)), (fine(left + width), fine(height + 38.0)));
        ChartBuilder::on(&plot)
            .x_label_area_size(fine(38.0))
            .y_label_area_size(fine(left - 7.0))
            .margin_left(fine(7.0))
            .build_cartesian_2d(x, y)?
            .configure_mesh()
            .x_labels(tick_count(width, 80.0))
            .y_labels(tick_count(height, 36.0))
            .set_all_tick_mark_size(fine(4.0))
            .bold_line_style(GRID.stroke_width(FINE as u32))
            .axis_style(MUTED.stroke_width(FINE as u32))
            .label_style(font(&MUTED))
            .axis_desc_style(font(&INK))
            .x_desc(printable(&self.x_label))
            .y_desc(printable(&self.y_label))
            .draw()?;
        Ok(plot.present()?)
    }
}

impl Mark {
    fn extremes(&self) -> Vec<Point> {
        let ends = |x: f64, (low, high): Interval| [(x, low), (x, high)];
        match self {
            Mark::Line(points, _) => points.clone(),
            Mark::Band(band) => band.iter().flat_map(|&(x, span)| ends(x, span)).collect(),
            Mark::ErrorBars(bars) => {
                bars.iter().flat_map(|&((x, _), span)| ends(x, span)).collect()
            }
            Mark::Bars(bars) => bars.iter().flat_map(|&(x, y)| [(x.0, y), (x.1, y)]).collect(),
        }
    }

    fn draw(&self, canvas: &mut SVGBackend, frame: &Frame, colour: RGBColor) -> Drawn {
        match self {
            Mark::Line(points, stroke) => {
                let style = match stroke {
                    Stroke::Full => colour.stroke_width(fine(1.75) as u32),
                    Stroke::Faint => colour.mix(0.4).stroke_width(FINE as u32),
                    Stroke::Broad => colour.mix(0.35).stroke_width(fine(5.0) as u32),
                };
                let places: Vec<_> = points.iter().map(|&point| frame.place(point)).collect();
                for stretch in places.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
                    canvas.draw_path(stretch.iter().flatten().copied(), &style)?;
                }
            }
            Mark::Band(band) => {
                let low = band.iter().map(|&(x, (low, _))| (x, low));
                let high = band.iter().rev().map(|&(x, (_, high))| (x, high));
                let outline = low.chain(high).filter_map(|point| frame.place_end(point));
                canvas.fill_polygon(outline, &colour.mix(0.2).filled())?;
            }
            Mark::ErrorBars(bars) => {
                for &((x, y), (low, high)) in bars {
                    let ends = [low, high].into_iter().filter_map(|y| frame.place_end((x, y)));
                    canvas.draw_path(ends, &colour.stroke_width(fine(1.25) as u32))?;
                    if let Some(centre) = frame.place((x, y)) {
                        canvas.draw_circle(centre, fine(3.0) as u32, &colour.filled(), true)?;
                    }
                }
            }
            Mark::Bars(bars) => {
                for &((left, right), height) in bars {
                    let corners = frame.place((left, height)).zip(frame.place_end((right, 0.0)));
                    if let Some((top, (right, bottom))) = corners {
                        let corner = ((right - fine(1.0)).max(top.0 + 1), bottom);
                        canvas.draw_rect(top, corner, &colour.mix(0.85).filled(), true)?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn draw_marks(
    svg: &mut String,
    frame: &Frame,
    all: &[&Series],
    tiles: &[Tile],
    heat: Scale,
) -> Drawn {
    let size = (fine(frame.width) as u32, fine(frame.height) as u32);
    let mut canvas = SVGBackend::with_string(svg, size);
    for Tile { x, y, value } in tiles {
        if let Some((from, to)) = frame.place((x.0, y.1)).zip(frame.place((x.1, y.0))) {
            canvas.draw_rect(from, to, &heat_colour(heat.fraction(*value)).filled(), true)?;
        }
    }
    for series in all {
        for mark in &series.marks {
            mark.draw(&mut canvas, frame, colour(series.colour))?;
        }
    }
    Ok(canvas.present()?)
}

/// The corner of each entry of a legend that wraps below the chart.
fn key_places(shown: &[&Series], frame: &Frame, [width, height]: [f64; 2]) -> Vec<Point> {
    let (mut x, mut y) = (frame.left, height + 6.0);
    let place = |series: &&Series| {
        let length = 36.0 + series.name.chars().count() as f64 * LETTER_WIDTH;
        if x + length > width && x > frame.left {
            (x, y) = (frame.left, y + LINE_HEIGHT);
        }
        x += length;
        (x - length, y)
    };
    shown.iter().map(place).collect()
}

fn fine(pixels: f64) -> i32 {
    (pixels * FINE).round() as i32
}

fn tick_count(length: f64, spacing: f64) -> usize {
    ((length / spacing) as usize).max(3)
}

fn font(colour: &RGBColor) -> TextStyle<'_> {
    // Plotters takes the height of a line, not of the letters.
    ("sans-serif", 12.0 * 1.24 * FINE).into_font().color(colour)
}

/// Plotters escapes markup, but XML has no way to write control characters.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn colour(index: usize) -> RGBColor {
    let code = u32::from_str_radix(&colour_code(index)[1..], 16).unwrap_or_default();
    let [_, red, green, blue] = code.to_be_bytes();
    RGBColor(red, green, blue)
}

fn heat_colour(fraction: f64) -> RGBColor {
    let along = fraction.clamp(0.0, 1.0) * (HEAT.len() - 1) as f64;
    let stop = (along as usize).min(HEAT.len() - 2);
    let [from, to] = [HEAT[stop], HEAT[stop + 1]].map(|code| code.to_be_bytes().map(f64::from));
    let channel = |at: usize| (from[at] + (to[at] - from[at]) * (along - stop as f64)) as u8;
    RGBColor(channel(1), channel(2), channel(3))
}
