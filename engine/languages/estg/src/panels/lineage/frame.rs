//! The visible part of the trees, in pixels.
//!
//! A line is skipped if the pixels that it crosses are already covered. So the size of the SVG
//! depends on the size of the panel, and not on that of the trees.

use bindery_base::number::significant;
use bindery_picture::{Canvas, Colour, Font, Path, Point, Rect, Style, round_step};

pub const FONT: Font = Font::new(11.0).colour(Colour::Muted);

/// The side, in pixels, of the cells of the grid that records where lines have been drawn.
pub const CELL_SIZE: f64 = 2.0;

/// Rows at least this tall, in pixels, have labels.
const MIN_LABELLED_HEIGHT: f64 = 12.0;
pub const LABEL_WIDTH: f64 = 84.0;

/// The visible part of the time axis and of the rows. Each is a start and a length, as fractions of
/// the whole.
#[derive(Clone, Copy)]
pub struct Window {
    time: [f64; 2],
    rows: [f64; 2],
}

impl Window {
    /// Parses the value that the page sets when the picture is panned or zoomed.
    pub fn read(value: Option<&str>, zooms_time: bool) -> Self {
        const WHOLE: [f64; 2] = [0.0, 1.0];
        let numbers = value.unwrap_or_default().split(',').filter_map(|it| it.parse().ok());
        let numbers: Vec<f64> = numbers.filter(|it: &f64| it.is_finite()).collect();
        let part = |start: f64, length: f64| [start.clamp(0.0, 1.0), length.clamp(1e-7, 1.0)];
        match numbers[..] {
            [left, top, width, height] => Self {
                time: if zooms_time { part(left, width) } else { WHOLE },
                rows: part(top, height),
            },
            _ => Self { time: WHOLE, rows: WHOLE },
        }
    }
}

/// Converts times and rows to pixels, and collects the lines to draw.
pub struct Frame {
    /// Where the tree is drawn. Its corner is the origin.
    pub area: Rect,
    pub row_height: f64,
    first_row: f64,
    first_time: f64,
    duration: f64,
    full_width: f64,
    /// For each cell, whether a horizontal line crosses it and whether a vertical one does.
    covered: Vec<[bool; 2]>,
    columns: usize,
    paths: Vec<(Colour, Path)>,
}

impl Frame {
    pub fn new(size: [f64; 2], window: Window, [start, end]: [f64; 2], rows: f64) -> Self {
        let side =
            |given: f64, default| if given > 0.0 { given.clamp(200.0, 2400.0) } else { default };
        let (full_width, height) = (side(size[0], 720.0) - 56.0, side(size[1], 480.0) - 96.0);
        let row_height = height / (rows * window.rows[1]);
        let width = full_width - if row_height >= MIN_LABELLED_HEIGHT { LABEL_WIDTH } else { 0.0 };
        let whole = if end > start { end - start } else { 1.0 };
        let columns = (width / CELL_SIZE) as usize + 1;
        Self {
            area: Rect::new(0.0, 0.0, width, height),
            row_height,
            first_row: rows * window.rows[0],
            first_time: start + whole * window.time[0],
            duration: whole * window.time[1],
            full_width,
            covered: vec![[false; 2]; columns * ((height / CELL_SIZE) as usize + 1)],
            columns,
            paths: Vec::new(),
        }
    }

    pub fn has_labels(&self) -> bool {
        self.row_height >= MIN_LABELLED_HEIGHT
    }

    pub fn x(&self, time: f64) -> f64 {
        (time - self.first_time) / self.duration * self.area.width
    }

    pub fn y(&self, row: f64) -> f64 {
        (row - self.first_row) * self.row_height
    }

    pub fn contains(&self, at: Point) -> bool {
        (0.0..=self.area.width + 0.01).contains(&at.x) && (0.0..=self.area.height).contains(&at.y)
    }

    /// Whether a point is visible, and a horizontal line already crosses its cell.
    pub fn is_covered(&self, at: Point) -> bool {
        self.contains(at) && self.covered[self.cell(self.clamped(at))][0]
    }

    fn clamped(&self, at: Point) -> Point {
        Point::new(at.x.clamp(0.0, self.area.width), at.y.clamp(0.0, self.area.height))
    }

    fn cell(&self, at: Point) -> usize {
        (at.y / CELL_SIZE) as usize * self.columns + (at.x / CELL_SIZE) as usize
    }

    /// Adds a line that runs to the right or straight down, unless it would cover no new cell.
    pub fn line(&mut self, from: Point, to: Point, colour: Colour) {
        let is_outside =
            to.x < 0.0 || to.y < 0.0 || from.x > self.area.width || from.y > self.area.height;
        if is_outside || from == to {
            return;
        }
        let is_vertical = from.x == to.x;
        let (from, to) = (self.clamped(from), self.clamped(to));
        let cells = self.cell(from)..=self.cell(to);
        // When rows are tall, even the shortest line is drawn, or there would be visible gaps.
        let mut is_new = self.row_height >= 2.0 * CELL_SIZE;
        for cell in cells.step_by(if is_vertical { self.columns } else { 1 }) {
            is_new |= !std::mem::replace(&mut self.covered[cell][usize::from(is_vertical)], true);
        }
        if is_new {
            let known = self.paths.iter().position(|(known, _)| *known == colour);
            let path =
                known.map_or_else(|| Path::new(from), |it| self.paths.swap_remove(it).1.jump(from));
            self.paths.push((colour, path.line(to)));
        }
    }

    /// Draws the axis, the legend and the collected lines.
    pub fn draw(&mut self, canvas: &mut Canvas, legend: &[(Colour, String)]) {
        canvas.include(Rect::new(-16.0, -28.0, self.full_width + 32.0, self.area.height + 62.0));
        self.draw_axis(canvas);
        self.draw_legend(canvas, legend);
        let width = (self.row_height / 3.0).clamp(1.0, 2.0);
        for (colour, path) in self.paths.drain(..) {
            canvas.path(&path, Style::stroke(colour, width));
        }
    }

    fn draw_axis(&self, canvas: &mut Canvas) {
        let Rect { width, height, .. } = self.area;
        let step = round_step(self.duration * 80.0 / width);
        let first = (self.first_time / step).ceil();
        let times = (0..40).map(|tick| (first + f64::from(tick)) * step);
        for time in times.take_while(|&time| self.x(time) <= width + 0.01) {
            let foot = Point::new(self.x(time), height + 4.0);
            canvas.line(Point::new(foot.x, 0.0), foot, Style::stroke(Colour::Line, 1.0));
            canvas.text(foot + Point::new(0.0, 9.0), &significant(time + 0.0, 10), FONT.centred());
        }
        canvas.text(Point::new(width / 2.0, height + 27.0), "Time", FONT.centred());
    }

    fn draw_legend(&self, canvas: &mut Canvas, legend: &[(Colour, String)]) {
        let mut at = Point::new(0.0, -18.0);
        for (colour, label) in legend {
            let width = if label.is_empty() { 12.0 } else { FONT.width(label) + 26.0 };
            if at.x + width > self.full_width {
                return canvas.text(at, "…", FONT);
            }
            canvas.rect(Rect::new(at.x, at.y - 5.0, 10.0, 10.0), 2.0, Style::fill(*colour));
            canvas.text(at + Point::new(14.0, 0.0), label, FONT);
            at.x += width;
        }
    }
}
