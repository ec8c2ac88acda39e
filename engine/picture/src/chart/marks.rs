//! Draws the data of a chart: lines, bands, bars, dots and the tiles of a heat map.

use std::collections::BTreeSet;

use plotters::prelude::*;

use super::layer::{Drawn, layer, rgb, units};
use super::{Frame, Interval, LegendEntry, Mark, Point, Scale, Series, Stroke, Tile};
use crate::Colour;

/// Evenly spaced colours of the viridis map.
const HEAT: [u32; 5] = [0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725];

/// The marks of the series, as SVG elements for a picture of this size.
pub fn draw_series(all: &[&Series], frame: &Frame, size: [f64; 2]) -> String {
    layer(size, |mut backend| {
        for series in all {
            for mark in &series.marks {
                mark.draw(&mut backend, frame, &series.entry)?;
            }
        }
        Ok(backend.present()?)
    })
}

/// Draws each tile in the colour that its value has on the scale `heat`.
pub fn draw_tiles(mut backend: SVGBackend, tiles: &[Tile], frame: &Frame, heat: Scale) -> Drawn {
    for Tile { x, y, value } in tiles {
        if let Some((from, to)) = place(frame, (x.0, y.1)).zip(place(frame, (x.1, y.0))) {
            backend.draw_rect(from, to, &heat_colour(heat.fraction(*value)).filled(), true)?;
        }
    }
    Ok(backend.present()?)
}

/// The colour of a heat map at a fraction of the way from its lowest value to its highest.
pub fn heat_colour(fraction: f64) -> RGBColor {
    let position = fraction.clamp(0.0, 1.0) * (HEAT.len() - 1) as f64;
    let stop = (position as usize).min(HEAT.len() - 2);
    let [from, to] = [HEAT[stop], HEAT[stop + 1]].map(|code| code.to_be_bytes().map(f64::from));
    let channel = |at: usize| (from[at] + (to[at] - from[at]) * (position - stop as f64)) as u8;
    RGBColor(channel(1), channel(2), channel(3))
}

/// The position of a point in plotters' units, if the scales can show it.
fn place(frame: &Frame, point: Point) -> Option<(i32, i32)> {
    frame.pixel_of(point).map(|(x, y)| (units(x), units(y)))
}

impl Mark {
    /// The points that the axes must cover to show all of this mark.
    pub(super) fn extent(&self) -> Vec<Point> {
        let ends = |x: f64, (low, high): Interval| [(x, low), (x, high)];
        match self {
            Self::Line(points, _) | Self::Dots(points) => points.clone(),
            Self::Band(lower, upper) => [&lower[..], upper].concat(),
            Self::ErrorBars(bars) => bars.iter().flat_map(|&((x, _), y)| ends(x, y)).collect(),
            Self::Bars(bars) => bars.iter().flat_map(|&(x, y)| [(x.0, y), (x.1, y)]).collect(),
        }
    }

    fn draw(&self, backend: &mut SVGBackend, frame: &Frame, entry: &LegendEntry) -> Drawn {
        let colour = rgb(Colour::Series(entry.colour));
        let place_end = |point| place(frame, frame.raised_to_axis(point));
        match self {
            Self::Line(points, stroke) => {
                let (width, opacity) = match stroke {
                    Stroke::Faint => (1.0, 0.4),
                    // A twin is broader, so that it shows where the other curve runs on top of it.
                    Stroke::Full if entry.is_twin => (5.0, 0.35),
                    Stroke::Full => (1.75, 1.0),
                };
                let style = colour.mix(opacity).stroke_width(units(width) as u32);
                let places: Vec<_> = points.iter().map(|&point| place(frame, point)).collect();
                for stretch in places.split(Option::is_none).filter(|stretch| stretch.len() > 1) {
                    backend.draw_path(stretch.iter().flatten().copied(), &style)?;
                }
            }
            Self::Band(lower, upper) => {
                let outline = lower.iter().chain(upper.iter().rev()).copied().filter_map(place_end);
                backend.fill_polygon(outline, &colour.mix(0.2).filled())?;
            }
            Self::ErrorBars(bars) => {
                for &((x, y), (low, high)) in bars {
                    let ends = [(x, low), (x, high)].into_iter().filter_map(place_end);
                    backend.draw_path(ends, &colour.stroke_width(units(1.25) as u32))?;
                    if let Some(centre) = place(frame, (x, y)) {
                        backend.draw_circle(centre, units(3.0) as u32, &colour.filled(), true)?;
                    }
                }
            }
            Self::Bars(bars) => {
                let pixel = units(1.0);
                for &((from, to), height) in bars.iter().filter(|(_, height)| *height != 0.0) {
                    let corners = place(frame, (from, height)).zip(place_end((to, 0.0)));
                    let Some(((left, end), (right, base))) = corners else { continue };
                    // Bars are a pixel apart, and each is at least a pixel wide and high.
                    let (top, bottom) = (end.min(base - pixel), end.max(base));
                    let right = (right - pixel).max(left + pixel);
                    let style = colour.mix(0.85).filled();
                    backend.draw_rect((left, top), (right, bottom), &style, true)?;
                }
            }
            Self::Dots(points) => {
                let (mut taken, cell) = (BTreeSet::new(), units(3.0));
                let style = colour.mix(0.6).filled();
                for (x, y) in points.iter().filter_map(|&point| place(frame, point)) {
                    if taken.insert((x / cell, y / cell)) {
                        backend.draw_circle((x, y), units(2.5) as u32, &style, true)?;
                    }
                }
            }
        }
        Ok(())
    }
}
