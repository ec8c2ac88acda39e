//! Draws curves over time as an SVG file that needs no fonts, scripts or styles from outside.

use bindery_base::number;
use bindery_base::view::SERIES;

const LEFT: f64 = 80.0;
const RIGHT: f64 = 720.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 460.0;
const LEGEND_LINE: f64 = 18.0;
const LETTER_WIDTH: f64 = 7.5;

/// Later curves repeat these colours, dashed.
const COLOURS: &[&str] = SERIES.split_at(7).0;
const DASHES: [&str; 3] = ["none", "6 3", "2 2"];

pub(crate) struct Chart {
    pub caption: String,
    pub curves: Vec<Curve>,
}

pub(crate) struct Curve {
    pub name: String,
    /// Times with their values. A value that is not finite leaves a gap.
    pub points: Vec<(f64, f64)>,
    /// Half the height of a band around each point, or nothing.
    pub spread: Vec<f64>,
}

impl Curve {
    /// The edge of the band above the curve, or below it if `side` is -1.
    fn edge(&self, side: f64) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        let shift =
            move |(&(time, value), spread): (&(f64, f64), &f64)| (time, value + side * spread);
        self.points.iter().zip(&self.spread).map(shift).filter(|point| point.1.is_finite())
    }

    fn outline(&self) -> impl Iterator<Item = (f64, f64)> {
        self.edge(1.0).chain(self.edge(-1.0).rev())
    }
}

impl Chart {
    pub fn to_svg(&self) -> String {
        let points = || {
            self.curves.iter().flat_map(|curve| curve.points.iter().copied().chain(curve.outline()))
        };
        let x = Axis::new(points().map(|point| point.0), LEFT, RIGHT);
        let y = Axis::new(points().map(|point| point.1).chain([0.0]), BOTTOM, TOP);
        let longest = self.curves.iter().map(|curve| curve.name.chars().count()).max().unwrap_or(0);
        let width = RIGHT + 70.0 + LETTER_WIDTH * longest as f64;
        let height = (BOTTOM + 50.0).max(TOP + LEGEND_LINE * (self.curves.len() + 1) as f64);
        let caption = escape(&format!("bindery {}, {}", crate::VERSION, self.caption));
        let mut lines = vec![
            r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">"#
            ),
            format!("<title>Output of {caption}</title>"),
            r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
            label(LEFT, BOTTOM + 40.0, "start", &caption),
            label((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, "middle", "Time"),
        ];
        lines.extend(grid(&x, &y));
        for (index, curve) in self.curves.iter().enumerate() {
            lines.extend(draw(index, curve, &x, &y));
        }
        lines.join("\n") + "\n</svg>\n"
    }
}

fn grid(x: &Axis, y: &Axis) -> Vec<String> {
    let rule =
        |path: String, colour| format!(r#"<path d="{path}" fill="none" stroke="{colour}"/>"#);
    let mut lines = Vec::new();
    for (place, text) in x.ticks() {
        lines.push(rule(format!("M{place:.1} {TOP}V{BOTTOM}"), "#e4e4e4"));
        lines.push(label(place, BOTTOM + 18.0, "middle", &text));
    }
    for (place, text) in y.ticks() {
        lines.push(rule(format!("M{LEFT} {place:.1}H{RIGHT}"), "#e4e4e4"));
        lines.push(label(LEFT - 8.0, place + 4.0, "end", &text));
    }
    lines.push(rule(format!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"), "black"));
    lines
}

/// A curve with its band and its line of the legend.
fn draw(index: usize, curve: &Curve, x: &Axis, y: &Axis) -> Vec<String> {
    let colour = COLOURS[index % COLOURS.len()];
    let dashes = DASHES[index / COLOURS.len() % DASHES.len()];
    let place = |(time, value): (f64, f64)| (x.place(time), y.place(value));
    let mut lines = Vec::new();
    if !curve.spread.is_empty() {
        let band = polyline(curve.outline().map(place).collect());
        lines.push(format!(r#"<path d="{band}" fill="{colour}" fill-opacity="0.18"/>"#));
    }
    let stretches = curve.points.split(|point| !(point.0.is_finite() && point.1.is_finite()));
    let path: String =
        stretches.map(|points| polyline(points.iter().copied().map(place).collect())).collect();
    let legend = TOP + LEGEND_LINE * (index as f64 + 0.5);
    lines.push(format!(
        r#"<path d="{path}M{} {legend}h24" fill="none" stroke="{colour}" stroke-width="1.5" stroke-linecap="round" stroke-linejoin="round" stroke-dasharray="{dashes}"/>"#,
        RIGHT + 20.0
    ));
    lines.push(label(RIGHT + 50.0, legend + 4.0, "start", &escape(&curve.name)));
    lines
}

/// Path data through the points. Of many in one column of pixels, the ends and extremes suffice.
fn polyline(points: Vec<(f64, f64)>) -> String {
    let Some((x, y)) = points.first() else { return String::new() };
    let mut path = format!("M{x:.1} {y:.1}");
    for column in points.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let lowest = (0..column.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..column.len()).max_by(by_height).unwrap_or(0);
        let mut kept = vec![0, lowest.min(highest), lowest.max(highest), column.len() - 1];
        kept.dedup();
        path.extend(kept.iter().map(|&at| format!("L{:.1} {:.1}", column[at].0, column[at].1)));
    }
    path
}

fn label(x: f64, y: f64, anchor: &str, markup: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{markup}</text>"#)
}

fn escape(text: &str) -> String {
    let is_forbidden = |letter: char| letter.is_control() || "\u{fffe}\u{ffff}".contains(letter);
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, " ")
}

/// Maps the values from `low` to `high` on the pixels from `start` to `end`.
struct Axis {
    low: f64,
    high: f64,
    start: f64,
    end: f64,
}

impl Axis {
    /// Beyond this, the length of an axis could overflow.
    const LARGEST: f64 = 1e300;

    fn new(values: impl Iterator<Item = f64>, start: f64, end: f64) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .map(|value| value.clamp(-Self::LARGEST, Self::LARGEST))
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let is_flat = high - low < (low.abs() * 1e-12).max(1.0 / Self::LARGEST);
        Self { low, high: if is_flat { low + low.abs().max(1.0) } else { high }, start, end }
    }

    fn place(&self, value: f64) -> f64 {
        let fraction = (value.clamp(self.low, self.high) - self.low) / (self.high - self.low);
        self.start + fraction * (self.end - self.start)
    }

    /// The places and labels of between four and ten round values.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let least = (self.high - self.low) / 10.0;
        let power = libm::exp10(libm::log10(least).floor());
        let round = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least);
        let step = round.unwrap_or(10.0) * power;
        let first = (self.low / step).ceil();
        (0..=10)
            .map(move |count| (first + f64::from(count)) * step)
            .filter(move |&value| value <= self.high + step * 1e-9)
            .map(|value| (self.place(value), number::significant(value, 8)))
    }
}
