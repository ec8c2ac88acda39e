//! Lets plotters draw a part of a picture.
//!
//! Plotters has only whole coordinates, which would make curves jagged. So it draws a layer at
//! [`SUBPIXELS`] times the size, and the layer is scaled down.
//!
//! In a browser, plotters measures text in the document, which a worker lacks. So charts use none
//! of the parts of plotters that measure text: its captions, its legends and axes on the right.

use plotters::prelude::{RGBColor, SVGBackend};

use crate::Colour;

/// The number of plotters' units in a pixel.
const SUBPIXELS: f64 = 4.0;

/// The result of drawing with plotters.
pub type Drawn = Result<(), Box<dyn std::error::Error>>;

/// SVG elements that cover a picture of this size in pixels, and hold what `draw` draws.
pub fn layer(size: [f64; 2], draw: impl FnOnce(SVGBackend) -> Drawn) -> String {
    let mut svg = String::new();
    let [width, height] = size.map(|length| units(length) as u32);
    // Plotters fails only if it cannot write, and writing to a string always succeeds.
    let _ = draw(SVGBackend::with_string(&mut svg, (width, height)));
    format!(r#"<g transform="scale({})">{svg}</g>"#, 1.0 / SUBPIXELS)
}

/// A length in plotters' units.
pub fn units(pixels: f64) -> i32 {
    (pixels * SUBPIXELS).round() as i32
}

/// A colour of the light theme, as plotters takes it.
pub fn rgb(colour: Colour) -> RGBColor {
    let code = u32::from_str_radix(&colour.hex()[1..], 16).unwrap_or_default();
    let [_, red, green, blue] = code.to_be_bytes();
    RGBColor(red, green, blue)
}
