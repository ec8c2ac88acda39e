//! A rule as a reaction: complexes with `+` between them, an arrow, and more complexes.

use bindery_base::view::{Picture, Zoom};

use super::arrange::{arrange, bounds};
use super::shape::Figure;
use super::{Emphasis, SiteGraph, draw};
use crate::canvas::MARGIN;
use crate::text::{LABEL_SIZE, LEAST_SCALE};
use crate::{Canvas, Colour, Font, Head, Point, Rect, Style};

const SIGN_FONT: Font = Font::new(22.0).centred();
const CAPTION_FONT: Font = Font::new(LABEL_SIZE).centred();
/// The widths that a `+`, a `0` and the arrow take.
const SIGN_ROOM: f64 = 30.0;
const ARROW_ROOM: f64 = 60.0;
/// The room between a frame and what it holds.
const PADDING: f64 = 6.0;

/// One reactant or product.
#[derive(Clone, Debug, Default)]
pub struct Complex {
    /// Its agents and bonds.
    pub graph: SiteGraph,
    /// What is said of it as a whole. With a caption it has a frame.
    pub caption: String,
    /// How much the frame stands out.
    pub emphasis: Emphasis,
}

/// Draws the reactants, an arrow and the products. An empty side is a `0`. The two sides stand side
/// by side if that can be read in `width` or if `width` is 0. A picture taller than `height` is
/// shrunk.
pub fn reaction_picture(
    sides: [Vec<Complex>; 2],
    title: &str,
    [width, height]: [f64; 2],
) -> Picture {
    let [before, after] = sides.map(|side| Row(side.into_iter().map(Arranged::new).collect()));
    let mut canvas = Canvas::new(title);
    let length = before.width() + ARROW_ROOM + after.width();
    let (middle, direction, start) = if width == 0.0 || length <= width / LEAST_SCALE - 2.0 * MARGIN
    {
        let end = before.width();
        (
            Point::new(end + ARROW_ROOM / 2.0, 0.0),
            Point::new(1.0, 0.0),
            Point::new(end + ARROW_ROOM, 0.0),
        )
    } else {
        let middle = Point::new(before.width() / 2.0, (before.height() + ARROW_ROOM) / 2.0);
        let start = middle + Point::new(-after.width(), ARROW_ROOM + after.height()) * 0.5;
        (middle, Point::new(0.0, 1.0), start)
    };
    before.draw(&mut canvas, Point::default());
    draw_arrow(&mut canvas, middle, direction);
    after.draw(&mut canvas, start);
    canvas.finish_within(Zoom::None, height)
}

/// Draws the arrow between the sides of a rule.
pub(super) fn draw_arrow(canvas: &mut Canvas, middle: Point, direction: Point) {
    let (tail, tip) = (middle - direction * 18.0, middle + direction * 18.0);
    let stroke = Style::stroke(Colour::Muted, 2.0);
    canvas.line(tail, tip - direction * 5.0, stroke);
    canvas.head(tip, tail, Head::Arrow, stroke);
}

/// One side of the reaction.
struct Row(Vec<Arranged>);

impl Row {
    fn width(&self) -> f64 {
        let signs = self.0.len().abs_diff(1) as f64;
        self.0.iter().map(|complex| complex.area.width).sum::<f64>() + signs * SIGN_ROOM
    }

    fn height(&self) -> f64 {
        self.0.iter().map(|complex| complex.area.height).fold(SIGN_ROOM, f64::max)
    }

    /// `start` is the middle of its left edge.
    fn draw(self, canvas: &mut Canvas, mut start: Point) {
        let sign = |canvas: &mut Canvas, start: Point, text: &str| {
            let middle = start + Point::new(SIGN_ROOM / 2.0, 0.0);
            canvas.text(middle, text, SIGN_FONT.colour(Colour::Muted));
        };
        if self.0.is_empty() {
            sign(canvas, start, "0");
        }
        for (index, complex) in self.0.into_iter().enumerate() {
            if index > 0 {
                sign(canvas, start, "+");
                start.x += SIGN_ROOM;
            }
            let width = complex.area.width;
            complex.draw(canvas, start + Point::new(width / 2.0, 0.0));
            start.x += width;
        }
    }
}

/// A complex with the places of its agents, and the area that they take with the frame.
struct Arranged {
    complex: Complex,
    figures: Vec<Figure>,
    area: Rect,
}

impl Arranged {
    fn new(mut complex: Complex) -> Self {
        complex.graph.cut_to_limits();
        let figures = arrange(&[&complex.graph]);
        let mut area = bounds(&figures);
        if !complex.caption.is_empty() {
            let below =
                Point::new(area.centre().x, area.bottom() + CAPTION_FONT.line_height() / 2.0);
            area = area.union(CAPTION_FONT.bounds(below, &complex.caption)).grown(PADDING);
        }
        Self { complex, figures, area }
    }

    fn draw(mut self, canvas: &mut Canvas, centre: Point) {
        let (shift, Complex { graph, caption, emphasis }) =
            (centre - self.area.centre(), self.complex);
        self.figures.iter_mut().for_each(|figure| figure.centre = figure.centre + shift);
        if !caption.is_empty() {
            let colour = if emphasis >= Emphasis::Lit { Colour::Accent } else { Colour::Muted };
            let frame = self.area.moved(shift);
            canvas.rect(frame, 12.0, Style::stroke(colour, 1.2).dashed());
            let height = frame.bottom() - (PADDING + CAPTION_FONT.line_height()) / 2.0;
            canvas.text(Point::new(centre.x, height), &caption, CAPTION_FONT.colour(colour));
        }
        draw::draw(canvas, &graph, &self.figures);
    }
}
