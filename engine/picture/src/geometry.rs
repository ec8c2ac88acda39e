//! Points, rectangles and paths, in pixels, with y growing downwards.

use std::fmt::{self, Write};
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The unit vector at an angle, in radians clockwise from the x axis.
    pub fn at_angle(angle: f64) -> Self {
        Self::new(libm::cos(angle), libm::sin(angle))
    }

    pub fn angle(self) -> f64 {
        libm::atan2(self.y, self.x)
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The direction of this vector. That of the zero vector is the x axis.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length > 1e-9 { self * (1.0 / length) } else { Self::new(1.0, 0.0) }
    }

    /// This vector after a quarter turn clockwise.
    pub fn turned(self) -> Self {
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

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub const fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { x, y, width, height }
    }

    pub fn around(center: Point, width: f64, height: f64) -> Self {
        Self::new(center.x - width / 2.0, center.y - height / 2.0, width, height)
    }

    /// The rectangle with these two opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        Self::new(a.x.min(b.x), a.y.min(b.y), (a.x - b.x).abs(), (a.y - b.y).abs())
    }

    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn center(self) -> Point {
        Point::new(self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    /// Larger by `margin` on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self::around(self.center(), self.width + 2.0 * margin, self.height + 2.0 * margin)
    }

    pub fn moved(self, by: Point) -> Self {
        Self { x: self.x + by.x, y: self.y + by.y, ..self }
    }

    pub fn union(self, other: Self) -> Self {
        Self::between(
            Point::new(self.x.min(other.x), self.y.min(other.y)),
            Point::new(self.right().max(other.right()), self.bottom().max(other.bottom())),
        )
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right()
            && other.x < self.right()
            && self.y < other.bottom()
            && other.y < self.bottom()
    }
}

/// Lines and cubic curves, joined end to end.
#[derive(Clone, Debug)]
pub struct Path {
    pub(crate) data: String,
    pub(crate) bounds: Rect,
    end: Point,
}

impl Path {
    pub fn new(start: Point) -> Self {
        Self { data: format!("M{start}"), bounds: Rect::between(start, start), end: start }
    }

    pub fn line(mut self, to: Point) -> Self {
        let _ = write!(self.data, "L{to}");
        self.reach(to);
        self
    }

    /// Goes on from another point, without a line to it.
    pub fn jump(mut self, to: Point) -> Self {
        let _ = write!(self.data, "M{to}");
        self.reach(to);
        self
    }

    pub fn curve(mut self, first: Point, second: Point, to: Point) -> Self {
        let _ = write!(self.data, "C{first} {second} {to}");
        let controls = [self.end, first, second, to];
        for step in 1..=4 {
            self.reach(Self::on_curve(controls, f64::from(step) / 4.0));
        }
        self
    }

    pub fn close(mut self) -> Self {
        self.data.push('Z');
        self
    }

    /// The point of a cubic curve at `t`, from 0 to 1.
    pub fn on_curve([a, b, c, d]: [Point; 4], t: f64) -> Point {
        let s = 1.0 - t;
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    fn reach(&mut self, point: Point) {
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
