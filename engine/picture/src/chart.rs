//! Histograms, bar charts and scatter plots.

use std::collections::BTreeSet;

use bindery_base::number::significant;
use bindery_base::view::{Action, Picture, Zoom};

use crate::axis::{Axis, round_step};
use crate::{Canvas, Colour, Font, Group, Point, Rect, Style};

const TICK_FONT: Font = Font::new(11.0).colour(Colour::Muted);
const LABEL_FONT: Font = Font::new(12.0);
const DATA_COLOR: Colour = Colour::Series(0);

/// The frame of a chart. Values that its axes cannot show, such as NaN, are left out.
#[derive(Clone, Debug)]
pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// The room in pixels, or zeros if it is unknown.
    pub size: [f64; 2],
    pub log_x: bool,
    pub log_y: bool,
}

#[derive(Clone, Debug)]
pub struct Bar {
    pub label: String,
    pub value: f64,
    pub colour: Colour,
    pub action: Option<Action>,
}

impl Bar {
    pub fn new(label: impl Into<String>, value: f64) -> Self {
        Self { label: label.into(), value, colour: DATA_COLOR, action: None }
    }
}

/// The area inside the axes.
struct Plot {
    area: Rect,
    x: Axis,
    y: Axis,
}

impl Plot {
    fn place(&self, x: f64, y: f64) -> Point {
        Point::new(
            self.area.x + self.x.fraction(x) * self.area.width,
            self.area.bottom() - self.y.fraction(y) * self.area.height,
        )
    }
}

impl Chart {
    pub fn new(title: &str, x_label: &str, y_label: &str, size: [f64; 2]) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(str::to_owned);
        Self { title, x_label, y_label, size, log_x: false, log_y: false }
    }

    /// Counts the values in bins of a round width.
    pub fn histogram(&self, values: &[f64]) -> Picture {
        self.columns(&bins(values, self.log_x))
    }

    /// Upright columns, each given by its left end, its right end and its height.
    pub fn columns(&self, columns: &[(f64, f64, f64)]) -> Picture {
        let mut canvas = Canvas::new(&self.title);
        let floor = if self.log_y { 0.5 } else { 0.0 };
        let plot = self.draw_axes(
            &mut canvas,
            columns.iter().flat_map(|&(from, to, _)| [from, to]),
            columns.iter().map(|column| column.2).chain([floor]),
        );
        for &(from, to, height) in columns.iter().filter(|column| column.2.abs() > 0.0) {
            let area = Rect::between(plot.place(from, 0.0), plot.place(to, height));
            let area =
                Rect::around(area.center(), (area.width - 1.0).max(1.5), area.height.max(1.0));
            let [from, to, height] = [from, to, height].map(|value| significant(value, 6));
            let group = Group { tooltip: format!("{from} to {to}: {height}"), ..Group::default() };
            canvas.group(group, |canvas| canvas.rect(area, 0.0, Style::fill(DATA_COLOR)));
        }
        canvas.finish(Zoom::None)
    }

    /// Points that fall on nearly the same pixel are drawn once.
    pub fn scatter(&self, points: &[(f64, f64)]) -> Picture {
        let mut canvas = Canvas::new(&self.title);
        let shown = points
            .iter()
            .filter(|&&(x, y)| Axis::can_show(x, self.log_x) && Axis::can_show(y, self.log_y));
        let (xs, ys) = (shown.clone().map(|point| point.0), shown.clone().map(|point| point.1));
        let plot = self.draw_axes(&mut canvas, xs, ys);
        let mut taken = BTreeSet::new();
        for at in shown.map(|&(x, y)| plot.place(x, y)) {
            if taken.insert(((at.x / 3.0) as i32, (at.y / 3.0) as i32)) {
                canvas.circle(at, 2.5, Style::fill(DATA_COLOR).translucent(0.6));
            }
        }
        canvas.finish(Zoom::None)
    }

    /// Lying bars, one under another, each with its label and value.
    pub fn bars(&self, bars: &[Bar]) -> Picture {
        const ROW: f64 = 22.0;
        let mut canvas = Canvas::new(&self.title);
        let width = self.room().0;
        let widest = bars.iter().map(|bar| LABEL_FONT.width(&bar.label)).fold(0.0, f64::max);
        let label_width = widest.min(0.4 * width);
        let axis = Axis::over(bars.iter().map(|bar| bar.value).chain([0.0]), self.log_x, 10.0);
        let place = |value| axis.fraction(value) * (width - label_width - 70.0);
        canvas.text(Point::new(0.0, -ROW), &self.x_label, TICK_FONT);
        for (row, bar) in bars.iter().enumerate() {
            let digits = if bar.value.fract() == 0.0 { 9 } else { 4 };
            let (y, value) = (row as f64 * ROW, significant(bar.value, digits));
            let end = place(if bar.value.is_nan() { 0.0 } else { bar.value });
            let area = Rect::between(Point::new(place(0.0), y - 7.0), Point::new(end, y + 7.0));
            let tooltip = format!("{}: {value}", bar.label);
            canvas.group(Group { tooltip, action: bar.action.clone(), ..Group::default() }, |c| {
                let label = LABEL_FONT.shorten(&bar.label, label_width);
                c.text(Point::new(-8.0, y), &label, LABEL_FONT.right());
                c.rect(area, 2.0, Style::fill(bar.colour));
                c.text(Point::new(area.right() + 6.0, y), &value, TICK_FONT);
            });
        }
        canvas.finish(Zoom::None)
    }

    fn room(&self) -> (f64, f64) {
        let [width, height] = self.size;
        let width = if width > 0.0 { (width - 48.0).clamp(240.0, 900.0) } else { 560.0 };
        (width, if height > 0.0 { (height - 70.0).clamp(160.0, 420.0) } else { 280.0 })
    }

    fn draw_axes(
        &self,
        canvas: &mut Canvas,
        xs: impl Iterator<Item = f64>,
        ys: impl Iterator<Item = f64>,
    ) -> Plot {
        let (width, height) = self.room();
        let area = Rect::new(0.0, 0.0, width - 60.0, height - 64.0);
        let x = Axis::over(xs, self.log_x, area.width / 60.0);
        let y = Axis::over(ys, self.log_y, area.height / 32.0);
        let (grid, rule) = (Style::stroke(Colour::Line, 1.0), Style::stroke(Colour::Muted, 1.0));
        for (fraction, label) in y.ticks() {
            let level = area.bottom() - fraction * area.height;
            canvas.line(Point::new(0.0, level), Point::new(area.width, level), grid);
            canvas.text(Point::new(-6.0, level), &label, TICK_FONT.right());
        }
        let corner = Point::new(0.0, area.bottom());
        canvas.line(corner, corner + Point::new(area.width, 0.0), rule);
        for (fraction, label) in x.ticks() {
            let foot = corner + Point::new(fraction * area.width, 0.0);
            canvas.line(foot, foot + Point::new(0.0, 4.0), rule);
            canvas.text(foot + Point::new(0.0, 13.0), &label, TICK_FONT.centered());
        }
        let label = |text| LABEL_FONT.shorten(text, area.width);
        let below = corner + Point::new(area.width / 2.0, 32.0);
        canvas.text(below, &label(&self.x_label), LABEL_FONT.centered());
        canvas.text(Point::new(0.0, -16.0), &label(&self.y_label), LABEL_FONT);
        Plot { area, x, y }
    }
}

/// The ends and the count of each bin. Whole numbers get bins of a whole width.
fn bins(values: &[f64], is_log: bool) -> Vec<(f64, f64, f64)> {
    let shown = values.iter().filter(|&&value| Axis::can_show(value, is_log));
    let values: Vec<f64> =
        shown.map(|&value| if is_log { libm::log10(value) } else { value }).collect();
    let Some(low) = values.iter().copied().reduce(f64::min) else { return Vec::new() };
    let high = values.iter().copied().fold(low, f64::max);
    let wanted = (2.0 * (values.len() as f64).sqrt()).clamp(8.0, 60.0);
    let range = if high > low { high - low } else { low.abs().max(1.0) };
    let mut width = round_step((range / wanted).max(1e-12 * high.abs()).max(1e-300));
    if !is_log && values.iter().all(|value| value.fract() == 0.0) {
        width = width.max(1.0);
    }
    let first = (low / width).floor();
    let bin = |value: f64| ((value / width).floor() - first) as usize;
    let mut counts = vec![0.0; bin(high) + 1];
    for &value in &values {
        counts[bin(value)] += 1.0;
    }
    let end = |index: usize| {
        let position = (first + index as f64) * width;
        if is_log { libm::exp10(position) } else { position }
    };
    counts.iter().enumerate().map(|(index, &count)| (end(index), end(index + 1), count)).collect()
}

#[cfg(test)]
mod tests {
    use super::bins;

    #[test]
    fn whole_numbers_get_whole_bins() {
        let expected = [(1.0, 2.0, 2.0), (2.0, 3.0, 0.0), (3.0, 4.0, 1.0)];
        assert_eq!(bins(&[1.0, 3.0, f64::NAN, 1.0], false), expected);
    }
}
