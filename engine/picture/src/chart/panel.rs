//! The charts in panels: histograms, scatter plots and lists of bars.

use bindery_base::number::significant;
use bindery_base::view::{Action, Picture, Zoom};

use super::axes::{AxisStyle, X_AXIS_HEIGHT};
use super::layer::layer;
use super::marks::draw_series;
use super::scale::{MAX_MAGNITUDE, round_step, tick_label};
use super::{Frame, Interval, LegendEntry, Mark, Scale, Series};
use crate::{Canvas, Colour, Font, Group, Point, Rect, Style};

const SMALL_FONT: Font = Font::new(11.0).colour(Colour::Muted);
const LABEL_FONT: Font = Font::new(12.0);
const AXES: AxisStyle = AxisStyle {
    font_family: "system-ui, sans-serif",
    label_size: SMALL_FONT.size,
    grid: Colour::Line,
    has_vertical_grid: false,
};

/// The titles, size and scales of a chart in a panel. Its methods take the data, and leave out
/// values that the axes cannot show, such as NaN.
#[derive(Clone, Debug)]
pub struct PanelChart {
    /// The name of the picture, for screen readers and downloads.
    pub title: String,
    /// The title of the x axis.
    pub x_label: String,
    /// The title of the y axis.
    pub y_label: String,
    /// The width and height of the panel in pixels, or zeros if they are unknown.
    pub size: [f64; 2],
    /// Whether the x axis of a histogram or scatter plot is logarithmic.
    pub log_x: bool,
    /// Whether its y axis is logarithmic.
    pub log_y: bool,
}

/// One row of [`PanelChart::bars`].
#[derive(Clone, Debug)]
pub struct Bar {
    /// The text at the left of the bar.
    pub label: String,
    /// The number that its length stands for.
    pub value: f64,
    /// The colour that it is filled with.
    pub colour: Colour,
    /// What a click does.
    pub action: Option<Action>,
}

impl Bar {
    /// A bar in the first colour, which cannot be clicked.
    pub fn new(label: impl Into<String>, value: f64) -> Self {
        Self { label: label.into(), value, colour: Colour::Series(0), action: None }
    }
}

impl PanelChart {
    /// A chart with linear axes.
    pub fn new(title: &str, x_label: &str, y_label: &str, size: [f64; 2]) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(str::to_owned);
        Self { title, x_label, y_label, size, log_x: false, log_y: false }
    }

    /// Counts the values in bins of a round width. Each bin has a tooltip with its ends and count.
    pub fn histogram(&self, values: &[f64]) -> Picture {
        let bins = bins(values, self.log_x);
        let lowest_count = if self.log_y { 0.5 } else { 0.0 };
        let (mut canvas, frame) = self.draw(Mark::Bars(bins.clone()), Some(lowest_count));
        for ((from, to), count) in bins.into_iter().filter(|(_, count)| *count > 0.0) {
            let corners = frame.pixel_of((from, count)).zip(frame.pixel_of((to, frame.y.low)));
            let Some(((left, top), (right, bottom))) = corners else { continue };
            let area = Rect::between(Point::new(left, top), Point::new(right, bottom));
            let [from, to, count] = [from, to, count].map(|value| significant(value, 6));
            let group = Group { tooltip: format!("{from} to {to}: {count}"), ..Group::default() };
            let invisible = Style::fill(Colour::Paper).translucent(0.0);
            canvas.group(group, |canvas| canvas.rect(area, 0.0, invisible));
        }
        canvas.finish(Zoom::None)
    }

    /// A dot for each x and y.
    pub fn scatter(&self, points: &[(f64, f64)]) -> Picture {
        let is_shown = |&(x, y): &(f64, f64)| can_show(x, self.log_x) && can_show(y, self.log_y);
        let dots = Mark::Dots(points.iter().copied().filter(is_shown).collect());
        self.draw(dots, None).0.finish(Zoom::None)
    }

    /// Horizontal bars, one under another, each with its label and value.
    pub fn bars(&self, bars: &[Bar]) -> Picture {
        const ROW_HEIGHT: f64 = 22.0;
        let mut canvas = Canvas::new(&self.title);
        let width = self.picture_size().0;
        let widest = bars.iter().map(|bar| LABEL_FONT.width(&bar.label)).fold(0.0, f64::max);
        let label_width = widest.min(0.4 * width);
        let values: Vec<f64> = bars.iter().map(|bar| bar.value).chain([0.0]).collect();
        let (scale, _) = Scale::with_ticks_at_ends(&values, false, 10.0);
        let place = |value| scale.fraction(value).clamp(0.0, 1.0) * (width - label_width - 70.0);
        canvas.text(Point::new(0.0, -ROW_HEIGHT), &self.x_label, SMALL_FONT);
        for (row, bar) in bars.iter().enumerate() {
            let digits = if bar.value.fract() == 0.0 { 9 } else { 4 };
            let (y, value) = (row as f64 * ROW_HEIGHT, significant(bar.value, digits));
            let end = place(if bar.value.is_nan() { 0.0 } else { bar.value });
            let area = Rect::between(Point::new(place(0.0), y - 7.0), Point::new(end, y + 7.0));
            let tooltip = format!("{}: {value}", bar.label);
            let group = Group { tooltip, action: bar.action.clone(), ..Group::default() };
            canvas.group(group, |canvas| {
                let label = LABEL_FONT.shorten(&bar.label, label_width);
                canvas.text(Point::new(-8.0, y), &label, LABEL_FONT.right());
                canvas.rect(area, 2.0, Style::fill(bar.colour));
                canvas.text(Point::new(area.right() + 6.0, y), &value, SMALL_FONT);
            });
        }
        canvas.finish(Zoom::None)
    }

    fn picture_size(&self) -> (f64, f64) {
        let [width, height] = self.size;
        let width = if width > 0.0 { (width - 48.0).clamp(240.0, 900.0) } else { 560.0 };
        (width, if height > 0.0 { (height - 70.0).clamp(160.0, 420.0) } else { 280.0 })
    }

    /// Draws a mark between axes that cover it, and `extra_y` too.
    fn draw(&self, mark: Mark, extra_y: Option<f64>) -> (Canvas, Frame) {
        let (width, height) = self.picture_size();
        let (width, height) = (width - 60.0, height - 64.0);
        let (xs, mut ys): (Vec<f64>, Vec<f64>) = mark.extent().into_iter().unzip();
        ys.extend(extra_y);
        let (x, x_ticks) = Scale::with_ticks_at_ends(&xs, self.log_x, width / 60.0);
        let (y, y_ticks) = Scale::with_ticks_at_ends(&ys, self.log_y, height / 32.0);
        let widest = |ticks: &[f64]| {
            ticks.iter().map(|&tick| SMALL_FONT.width(&tick_label(tick))).fold(0.0, f64::max)
        };
        // The labels at the ends of the x axis stick out by half their width.
        let overhang = widest(&x_ticks) / 2.0 + 3.0;
        let (left, top) = ((widest(&y_ticks) + 8.0).max(overhang).ceil(), 8.0);
        let frame = Frame { left, top, width, height, x, y };
        let size = [left + width + overhang, top + height + X_AXIS_HEIGHT + 2.0];

        let [x_label, y_label] =
            [&self.x_label, &self.y_label].map(|label| LABEL_FONT.shorten(label, width));
        let axes = layer(size, |backend| {
            AXES.draw_axes(backend, &frame, [x_ticks, y_ticks], [&x_label, ""])
        });
        let series = Series { entry: LegendEntry::new("", 0), marks: vec![mark] };
        let mut canvas = Canvas::new(&self.title);
        canvas.add_elements(&(axes + &draw_series(&[&series], &frame, size)), size);
        canvas.text(Point::new(left, top - 16.0), &y_label, LABEL_FONT);
        (canvas, frame)
    }
}

fn can_show(value: f64, is_log: bool) -> bool {
    value.abs() < MAX_MAGNITUDE && (!is_log || value > 0.0)
}

/// The ends and the count of each bin. Whole numbers get bins of a whole width.
fn bins(values: &[f64], is_log: bool) -> Vec<(Interval, f64)> {
    let shown = values.iter().filter(|&&value| can_show(value, is_log));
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
    let with_ends = |(index, count)| ((end(index), end(index + 1)), count);
    counts.into_iter().enumerate().map(with_ends).collect()
}

#[cfg(test)]
mod tests {
    use super::bins;

    #[test]
    fn whole_numbers_get_whole_bins() {
        let expected = [((1.0, 2.0), 2.0), ((2.0, 3.0), 0.0), ((3.0, 4.0), 1.0)];
        assert_eq!(bins(&[1.0, 3.0, f64::NAN, 1.0], false), expected);
    }
}
