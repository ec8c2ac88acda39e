//! A surface to draw on, which grows to hold whatever is drawn.

use std::fmt::{Arguments, Write};

use bindery_base::view::{Action, Picture, Zoom};

use crate::geometry::{Path, Pixels, Point, Rect};
use crate::style::{Colour, Style};
use crate::text::{Font, LEAST_SCALE, escape};

/// The empty border around a picture.
pub(crate) const MARGIN: f64 = 8.0;

/// The tooltip, click and drag that some shapes share.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// Shown while the pointer rests on a shape. It may be empty.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
    /// The key of the control that dragging sets, and the group's present position.
    pub drag: Option<(String, Point)>,
    /// Whether the shapes are faded.
    pub is_dimmed: bool,
    /// The name by which the page finds the same thing in an overview, and the group's position.
    pub anchor: Option<(String, Point)>,
    /// Whether the page is to bring the group into view. It must have an anchor.
    pub is_current: bool,
}

/// The mark at the end of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// No mark.
    None,
    /// An arrowhead.
    Arrow,
    /// A crossbar, for inhibition.
    Bar,
    /// A ring, for catalysis.
    Dot,
}

/// A picture that is being drawn. Later shapes cover earlier ones.
pub struct Canvas {
    title: String,
    body: String,
    bounds: Option<Rect>,
    actions: Vec<Action>,
}

impl Canvas {
    /// An empty canvas for a picture with this title.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), body: String::new(), bounds: None, actions: Vec::new() }
    }

    /// Draws the overview of a picture, which covers the width and height in `frame` and is meant
    /// to be shown at this scale. The page reports dragged positions as fractions of the frame.
    pub(crate) fn draw_overview(
        picture: &mut Picture,
        frame: Point,
        scale: f64,
        draw: impl FnOnce(&mut Self),
    ) {
        let actions = std::mem::take(&mut picture.actions);
        let mut canvas = Self { actions, ..Self::new(&picture.title) };
        draw(&mut canvas);
        // Curves may reach into the margin. The size of the picture does not depend on them.
        canvas.bounds = Some(Rect::new(0.0, 0.0, frame.x, frame.y));
        let mut overview = canvas.finish(Zoom::Page);
        set_root_attribute(&mut overview, "data-drag-unit", &frame.to_string());
        set_root_attribute(&mut overview, "data-scale", &format!("{scale:.3}"));
        picture.add_overview(&overview.svg);
        picture.actions = overview.actions;
    }

    /// Makes the picture cover this area even if nothing is drawn there.
    pub fn include(&mut self, area: Rect) {
        self.bounds = Some(self.bounds.map_or(area, |bounds| bounds.union(area)));
    }

    /// Draws a straight line.
    pub fn line(&mut self, from: Point, to: Point, style: Style) {
        self.path(&Path::new(from).line(to), style);
    }

    /// Draws a path.
    pub fn path(&mut self, path: &Path, style: Style) {
        self.shape(format_args!(r#"path d="{}""#, path.data), path.bounds, style);
    }

    /// Draws a rectangle with rounded corners.
    pub fn rect(&mut self, area: Rect, corner_radius: f64, style: Style) {
        let [x, y, width, height, radius] =
            [area.x, area.y, area.width.max(0.0), area.height.max(0.0), corner_radius].map(Pixels);
        let element =
            format_args!(r#"rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}""#);
        self.shape(element, area, style);
    }

    /// Draws a circle.
    pub fn circle(&mut self, centre: Point, radius: f64, style: Style) {
        let [x, y, r] = [centre.x, centre.y, radius].map(Pixels);
        let area = Rect::around(centre, 2.0 * radius, 2.0 * radius);
        self.shape(format_args!(r#"circle cx="{x}" cy="{y}" r="{r}""#), area, style);
    }

    /// Draws the ellipse that fills a rectangle.
    pub fn ellipse(&mut self, area: Rect, style: Style) {
        let centre = area.centre();
        let [x, y, rx, ry] = [centre.x, centre.y, area.width / 2.0, area.height / 2.0].map(Pixels);
        self.shape(format_args!(r#"ellipse cx="{x}" cy="{y}" rx="{rx}" ry="{ry}""#), area, style);
    }

    /// Draws the head of a line that has this style and arrives at `tip` from the direction of
    /// `from`.
    pub fn head(&mut self, tip: Point, from: Point, head: Head, style: Style) {
        let Some((colour, width)) = style.stroke else { return };
        let back = (from - tip).unit() * (6.0 + 1.5 * width);
        let side = back.perpendicular() * 0.42;
        match head {
            Head::None => {}
            Head::Arrow => {
                let outline = Path::new(tip).line(tip + back + side).line(tip + back - side);
                self.path(&outline.close(), Style::fill(colour));
            }
            Head::Bar => {
                self.line(tip + side * 1.6, tip - side * 1.6, Style::stroke(colour, width + 0.8));
            }
            Head::Dot => {
                let ring = Style::fill(Colour::Paper).outlined(colour, width);
                self.circle(tip + back * 0.45, back.length() * 0.42, ring);
            }
        }
    }

    /// Draws one line of text, whose middle is at the height of `at`.
    pub fn text(&mut self, at: Point, text: &str, font: Font) {
        if text.is_empty() {
            return;
        }
        let (x, y) = (Pixels(at.x), Pixels(at.y + 0.35 * font.size));
        let _ = write!(self.body, r#"<text x="{x}" y="{y}"{font}>{}</text>"#, escape(text));
        self.include(font.bounds(at, text));
    }

    /// Draws shapes that share a tooltip, a click or a drag.
    pub fn group(&mut self, group: Group, draw: impl FnOnce(&mut Self)) {
        let tooltip = escape(&group.tooltip);
        self.body.push_str("<g");
        if let Some(action) = group.action {
            let index = self.actions.len();
            self.actions.push(action);
            let _ = write!(self.body, r#" data-action="{index}" cursor="pointer""#);
            if !tooltip.is_empty() {
                let _ = write!(self.body, r#" role="button" tabindex="0" aria-label="{tooltip}""#);
            }
        }
        if let Some((name, at)) = group.anchor {
            let _ = write!(self.body, r#" data-anchor="{}" data-at="{at}""#, escape(&name));
            self.body.push_str(if group.is_current { " data-current=\"true\"" } else { "" });
        }
        if let Some((key, at)) = group.drag {
            let (key, x, y) = (escape(&key), Pixels(at.x), Pixels(at.y));
            let _ = write!(self.body, r#" data-drag="{key}" data-x="{x}" data-y="{y}""#);
        }
        self.body.push_str(if group.is_dimmed { r#" opacity="0.35">"# } else { ">" });
        if !tooltip.is_empty() {
            let _ = write!(self.body, "<title>{tooltip}</title>");
        }
        draw(self);
        self.body.push_str("</g>");
    }

    /// Adds finished SVG elements, which cover this width and height from the origin.
    pub(crate) fn add_elements(&mut self, elements: &str, [width, height]: [f64; 2]) {
        self.body.push_str(elements);
        self.include(Rect::new(0.0, 0.0, width, height));
    }

    /// The SVG elements that have been drawn, and the area that they cover.
    pub(crate) fn into_elements(self) -> (String, Rect) {
        (self.body, self.bounds.unwrap_or_default())
    }

    /// The picture of everything that has been drawn, with a margin around it.
    ///
    /// Colours are written as in the light theme, which any program can show. A style sheet
    /// replaces them with the page's variables where those are defined.
    pub fn finish(self, zoom: Zoom) -> Picture {
        self.finish_within(zoom, f64::INFINITY)
    }

    /// Like [`Self::finish`], but shrinks a picture that is taller than `max_height`, as far as its
    /// labels can still be read.
    pub(crate) fn finish_within(self, zoom: Zoom, max_height: f64) -> Picture {
        let area = self.bounds.unwrap_or_default().grown(MARGIN);
        let (width, height) = (area.width.ceil(), area.height.ceil());
        let scale = (max_height / height).clamp(LEAST_SCALE, 1.0);
        let [shown_width, shown_height] = [width, height].map(|side| (side * scale).ceil());
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" width=\"{shown_width}\" \
             height=\"{shown_height}\" viewBox=\"0 0 {width} {height}\" aria-label=\"{}\" \
             font-family=\"system-ui, sans-serif\" stroke-linejoin=\"round\"><style>",
            escape(&self.title)
        );
        for (colour, name) in Colour::THEMED {
            let hex = colour.hex();
            for paint in ["fill", "stroke"] {
                let value = format_args!("var(--picture-{name}, {hex})");
                // The `i` ignores case, because plotters writes colours in capitals.
                let _ = write!(svg, r#".picture [{paint}="{hex}" i]{{{paint}:{value}}}"#);
            }
        }
        let accent = format_args!("var(--picture-accent, {})", Colour::Accent.hex());
        let _ = write!(svg, r#".picture [cursor]:hover [fill="none"]{{stroke:{accent}}}"#);
        let (paper, shift) = (Colour::Paper.hex(), Point::new(-area.x.round(), -area.y.round()));
        let _ = write!(svg, r#"</style><rect width="{width}" height="{height}" fill="{paper}"/>"#);
        let _ = write!(svg, r#"<g transform="translate({shift})">{}</g></svg>"#, self.body);
        let (width, height) = (shown_width, shown_height);
        Picture { title: self.title, svg, width, height, actions: self.actions, zoom }
    }

    fn shape(&mut self, element: Arguments<'_>, bounds: Rect, style: Style) {
        if style.has_backing {
            let _ = write!(self.body, "<{element}{}/>", Style::fill(Colour::Paper));
        }
        let _ = write!(self.body, "<{element}{style}/>");
        self.include(bounds);
    }
}

/// Gives the root of a finished picture one of the attributes that [`Picture`] describes.
pub(crate) fn set_root_attribute(picture: &mut Picture, name: &str, value: &str) {
    picture.svg.insert_str("<svg".len(), &format!(r#" {name}="{}""#, escape(value)));
}
