//! Points, rectangles and paths, in pixels, with y growing downwards.

use std::fmt::{self, Write};
use std::ops::{Add, Mul, Sub};

/// A position, or a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The distance to the right.
    pub x: f64,
    /// The distance downwards.
    pub y: f64,
}

impl Point {
    /// The point with these coordinates.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The unit vector at an angle, in radians clockwise from the x axis.
    pub fn at_angle(angle: f64) -> Self {
        Self::new(libm::cos(angle), libm::sin(angle))
    }

    /// The direction of this vector, in radians clockwise from the x axis.
    pub fn angle(self) -> f64 {
        libm::atan2(self.y, self.x)
    }

    /// The dot product.
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The length of this vector.
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// This vector scaled to length 1. The zero vector gives the unit vector along x.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 1e-9 { self * (1.0 / length) } else { Self::new(1.0, 0.0) }
    }

    /// This vector after a quarter turn clockwise.
    pub fn perpendicular(self) -> Self {
        Self::new(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// A rectangle whose sides are parallel to the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    /// The position of the left edge.
    pub x: f64,
    /// The position of the top edge.
    pub y: f64,
    /// The distance to the right edge.
    pub width: f64,
    /// The distance to the bottom edge.
    pub height: f64,
}

impl Rect {
    /// The rectangle with this top left corner and size.
    pub const fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { x, y, width, height }
    }

    /// The rectangle with this centre and size.
    pub fn around(centre: Point, width: f64, height: f64) -> Self {
        Self::new(centre.x - width / 2.0, centre.y - height / 2.0, width, height)
    }

    /// The rectangle with these two opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        Self::new(a.x.min(b.x), a.y.min(b.y), (a.x - b.x).abs(), (a.y - b.y).abs())
    }

    /// The position of the right edge.
    pub fn right(self) -> f64 {
        self.x + self.width
    }

    /// The position of the bottom edge.
    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    /// The point in the middle.
    pub fn centre(self) -> Point {
        Point::new(self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    /// This rectangle, larger by `margin` on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self::around(self.centre(), self.width + 2.0 * margin, self.height + 2.0 * margin)
    }

    /// This rectangle, shifted by a vector.
    pub fn moved(self, by: Point) -> Self {
        Self { x: self.x + by.x, y: self.y + by.y, ..self }
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        Self::between(
            Point::new(self.x.min(other.x), self.y.min(other.y)),
            Point::new(self.right().max(other.right()), self.bottom().max(other.bottom())),
        )
    }

    /// Whether the two share some area. Touching does not count.
    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right()
            && other.x < self.right()
            && self.y < other.bottom()
            && other.y < self.bottom()
    }
}

/// How far a ray from the centre of a rounded box goes before it leaves the box.
pub(crate) fn exit_distance(size: Point, radius: f64, direction: Point) -> f64 {
    let (ray, half) = (Point::new(direction.x.abs(), direction.y.abs()), size * 0.5);
    let square = (half.x / ray.x).min(half.y / ray.y);
    let corner = Point::new(half.x - radius, half.y - radius);
    if ray.x * square < corner.x || ray.y * square < corner.y {
        return square;
    }
    let nearest = ray.dot(corner);
    nearest + (nearest * nearest - corner.dot(corner) + radius * radius).max(0.0).sqrt()
}

/// Lines and cubic curves, joined end to end.
#[derive(Clone, Debug)]
pub struct Path {
    /// The value of SVG's attribute `d`.
    pub(crate) data: String,
    pub(crate) bounds: Rect,
    end: Point,
}

impl Path {
    /// An empty path that starts at a point.
    pub fn new(start: Point) -> Self {
        Self { data: format!("M{start}"), bounds: Rect::between(start, start), end: start }
    }

    /// Adds a straight line to a point.
    pub fn line(mut self, to: Point) -> Self {
        let _ = write!(self.data, "L{to}");
        self.extend_to(to);
        self
    }

    /// Goes on from another point, without a line to it.
    pub fn jump(mut self, to: Point) -> Self {
        let _ = write!(self.data, "M{to}");
        self.extend_to(to);
        self
    }

    /// Adds a cubic Bézier curve, with the control points `first` and `second`.
    pub fn curve(mut self, first: Point, second: Point, to: Point) -> Self {
        let _ = write!(self.data, "C{first} {second} {to}");
        let controls = [self.end, first, second, to];
        for step in 1..=4 {
            self.extend_to(Self::on_curve(controls, f64::from(step) / 4.0));
        }
        self
    }

    /// Adds a straight line back to the start.
    pub fn close(mut self) -> Self {
        self.data.push('Z');
        self
    }

    /// The point of a cubic curve at `t`, from 0 to 1.
    pub fn on_curve([a, b, c, d]: [Point; 4], t: f64) -> Point {
        let s = 1.0 - t;
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    fn extend_to(&mut self, point: Point) {
        self.bounds = self.bounds.union(Rect::between(point, point));
        self.end = point;
    }
}

/// Prints a length to a tenth of a pixel.
pub(crate) struct Pixels(pub f64);

impl fmt::Display for Pixels {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = (self.0 * 10.0).round() as i64;
        let (sign, size) = (if tenths < 0 { "-" } else { "" }, tenths.unsigned_abs());
        match size % 10 {
            0 => write!(formatter, "{sign}{}", size / 10),
            digit => write!(formatter, "{sign}{}.{digit}", size / 10),
        }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{},{}", Pixels(self.x), Pixels(self.y))
    }
}
