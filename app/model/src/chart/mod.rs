//! Charts as plain data, which [`Chart::draw`] turns into SVG.

mod axis;
mod draw;

use std::collections::BTreeSet;

pub use axis::Scale;
pub use draw::{Drawing, Frame, Purpose, colour_code};

pub type Point = (f64, f64);

/// The low and the high end of something.
pub type Interval = (f64, f64);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    pub x_label: String,
    pub y_label: String,
    /// Says where the numbers come from. Exports show it.
    pub caption: String,
    /// The x axis goes at least this far, so that it stands still during a run.
    pub x_reach: Option<f64>,
    pub series: Vec<Series>,
    /// The tiles of a heat map.
    pub tiles: Vec<Tile>,
}

/// The marks that share a colour and an entry of the legend.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub name: String,
    pub colour: usize,
    pub marks: Vec<Mark>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    /// It has gaps where a value is not finite.
    Line(Vec<Point>, Stroke),
    Band(Vec<(f64, Interval)>),
    ErrorBars(Vec<(Point, Interval)>),
    Bars(Vec<(Interval, f64)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Full,
    Faint,
    /// For the smooth curve that goes with a noisy one of the same colour.
    Broad,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub x: Interval,
    pub y: Interval,
    pub value: f64,
}

/// What of a chart is seen, and how large.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Viewport {
    /// In pixels.
    pub size: [f64; 2],
    /// Whether the x and the y axis are logarithmic.
    pub logarithmic: [bool; 2],
    pub zoom: Option<[Interval; 2]>,
    pub hidden: BTreeSet<String>,
}

/// The values under the pointer.
#[derive(Clone, Debug, PartialEq)]
pub struct Readout {
    pub x: f64,
    pub heading: String,
    /// The name, colour and value of each series.
    pub values: Vec<(String, usize, String)>,
}

impl Chart {
    pub fn new(x_label: &str, y_label: &str, caption: String) -> Self {
        Self { x_label: x_label.into(), y_label: y_label.into(), caption, ..Self::default() }
    }
}

impl Series {
    pub fn new(name: &str, colour: usize) -> Self {
        Self { name: name.to_owned(), colour, marks: Vec::new() }
    }
}

impl Viewport {
    pub fn hides(&self, name: &str) -> bool {
        self.hidden.contains(name)
    }
}

/// Of points in order of x, keeps those that can be told apart: the lowest and the highest in each
/// column of pixels, and the nearest on either side of what is visible.
pub fn thin(points: impl Iterator<Item = Point> + Clone, viewport: &Viewport) -> Vec<Point> {
    let is_logarithmic = viewport.logarithmic[0];
    let scale = match viewport.zoom {
        Some([x, _]) => Scale::between(x, is_logarithmic),
        None => Scale::around(points.clone().map(|(x, _)| x), is_logarithmic),
    };
    let (mut kept, mut points) = (Vec::new(), points.peekable());
    let column = |x: f64| (scale.fraction(x) * viewport.size[0]).floor();
    let mut before = None;
    while let Some(point) = points.next_if(|&(x, _)| x < scale.low) {
        before = Some(point);
    }
    kept.extend(before);
    let mut edge = 0.0;
    while let Some(first) = points.next_if(|&(x, _)| x <= scale.high) {
        let (mut low, mut high) = (first, first);
        // A point on the edge of a column can round into the one before, which is done.
        edge = column(first.0).max(edge) + 1.0;
        let end = scale.value(edge / viewport.size[0]).min(scale.high);
        while let Some(point) = points.next_if(|&(x, _)| x < end) {
            low = if point.1 < low.1 { point } else { low };
            high = if point.1 >= high.1 { point } else { high };
        }
        kept.extend(if low.0 <= high.0 { [low, high] } else { [high, low] });
    }
    kept.extend(points.next());
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn viewport() -> Viewport {
        Viewport { size: [400.0, 300.0], ..Viewport::default() }
    }

    #[test]
    fn thinning_keeps_spikes_and_both_ends() {
        let height = |x| if x == 51_234 { 9.0 } else { 1.0 };
        let kept = thin((0..=100_000).map(|x| (f64::from(x), height(x))), &viewport());
        assert!(kept.len() <= 802);
        assert!([(0.0, 1.0), (51_234.0, 9.0), (1e5, 1.0)].iter().all(|point| kept.contains(point)));
    }

    #[test]
    fn any_values_and_names_give_a_sound_picture() {
        let values = [0.0, 1.0, -1.0, 5e-324, 1e300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
        for (one, other) in values.iter().flat_map(|&one| values.map(|other| (one, other))) {
            for is_logarithmic in [false, true] {
                let viewport = Viewport { logarithmic: [is_logarithmic; 2], ..viewport() };
                let mut chart = Chart::new("<b>\u{1}", "", String::new());
                let line = thin([(one, other), (other, one)].into_iter(), &viewport);
                let marks = vec![Mark::Line(line, Stroke::Full)];
                chart.series.push(Series { marks, ..Series::new("<img>", 0) });
                let svg = chart.draw(&viewport, Purpose::Export).svg;
                assert!(svg.contains("&lt;img&gt;") && svg.contains("&lt;b&gt;"));
                assert!(!svg.contains("NaN") && !svg.contains('\u{1}'), "{one} {other}");
            }
        }
    }
}
