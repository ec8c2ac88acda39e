//! The rectangle inside the axes, and the conversion between values and pixels.

use super::{Point, Scale};

/// Where the data lie in a drawing. Lengths are in pixels from the drawing's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The position of the y axis.
    pub left: f64,
    /// The position of the top edge.
    pub top: f64,
    /// The length of the x axis.
    pub width: f64,
    /// The length of the y axis.
    pub height: f64,
    /// The values from left to right.
    pub x: Scale,
    /// The values from bottom to top.
    pub y: Scale,
}

impl Frame {
    /// The values at a pixel, or at the nearest pixel inside the frame.
    pub fn values_at(&self, (x, y): Point) -> Point {
        let across = ((x - self.left) / self.width).clamp(0.0, 1.0);
        let down = ((y - self.top) / self.height).clamp(0.0, 1.0);
        (self.x.value(across), self.y.value(1.0 - down))
    }

    /// The pixel of these values, if the scales can show them. So that coordinates cannot overflow,
    /// it is at most a thousand times the frame's size away.
    pub(super) fn pixel_of(&self, (x, y): Point) -> Option<Point> {
        let (across, down) = (self.x.fraction(x), 1.0 - self.y.fraction(y));
        let length = |fraction: f64, whole: f64| fraction.clamp(-1e3, 1e3) * whole;
        (across.is_finite() && down.is_finite())
            .then(|| (self.left + length(across, self.width), self.top + length(down, self.height)))
    }

    /// The point, moved up to the x axis if it is below it. Bands and bars end there, because a
    /// logarithmic scale cannot follow them to zero.
    pub(super) fn raised_to_axis(&self, (x, y): Point) -> Point {
        (x, if y < self.y.low { self.y.low } else { y })
    }
}
