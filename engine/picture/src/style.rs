//! Colours, and how a shape is filled and outlined.

use std::fmt;

use bindery_base::view::SERIES;

use crate::geometry::Pixels;

/// A colour by its purpose. The first five follow the page's theme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// Text.
    Ink,
    /// Secondary text, and edges.
    Muted,
    /// Frames, and the grids of small charts.
    Line,
    /// The background.
    Paper,
    /// What is selected.
    Accent,
    /// The grid of a plot, which is lighter than [`Colour::Line`].
    Grid,
    /// A gain or an activation.
    Positive,
    /// A loss or an inhibition.
    Negative,
    /// The n-th of a set of things to tell apart. The colours repeat after twelve.
    Series(usize),
    /// A step of a scale from low to high, below [`Colour::LEVELS`].
    Level(usize),
}

/// From violet to amber, each lighter than the last, and all visible in both themes.
const LEVEL_COLOURS: [&str; 8] =
    ["#6a3d9a", "#4f5bb5", "#2f7ab8", "#1f96a5", "#2fab7f", "#6cb84e", "#b2bb2c", "#f0b323"];

impl Colour {
    /// The number of steps that [`Colour::Level`] has.
    pub const LEVELS: usize = LEVEL_COLOURS.len();

    /// The colours that a CSS variable `--picture-NAME` overrides.
    pub(crate) const THEMED: [(Self, &str); 5] = [
        (Self::Ink, "ink"),
        (Self::Muted, "muted"),
        (Self::Line, "line"),
        (Self::Paper, "paper"),
        (Self::Accent, "accent"),
    ];

    /// The value in the light theme, as `#rrggbb`.
    pub fn hex(self) -> &'static str {
        match self {
            Self::Ink => "#1c2330",
            Self::Muted => "#5b6577",
            Self::Line => "#d3d8e0",
            Self::Paper => "#ffffff",
            Self::Accent => "#1f5fd6",
            Self::Grid => "#e6eaee",
            Self::Positive => SERIES[2],
            Self::Negative => SERIES[1],
            Self::Series(index) => SERIES[index % SERIES.len()],
            Self::Level(step) => LEVEL_COLOURS[step.min(Self::LEVELS - 1)],
        }
    }
}

/// How a shape is filled and outlined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub(crate) fill: Option<Colour>,
    pub(crate) fill_opacity: f64,
    /// The background colour is painted first, so a translucent fill still hides what is behind it.
    pub(crate) has_backing: bool,
    /// The colour and width of the outline.
    pub(crate) stroke: Option<(Colour, f64)>,
    stroke_opacity: f64,
    is_dashed: bool,
}

impl Style {
    const BLANK: Self = Self {
        fill: None,
        fill_opacity: 1.0,
        has_backing: false,
        stroke: None,
        stroke_opacity: 1.0,
        is_dashed: false,
    };

    /// Filled with a colour, without an outline.
    pub fn fill(colour: Colour) -> Self {
        Self { fill: Some(colour), ..Self::BLANK }
    }

    /// Filled with an opaque mixture of the background and this share of a colour. Text stays
    /// legible on it.
    pub fn tint(colour: Colour, share: f64) -> Self {
        Self { fill_opacity: share, has_backing: true, ..Self::fill(colour) }
    }

    /// Outlined in a colour, without a fill.
    pub fn stroke(colour: Colour, width: f64) -> Self {
        Self::BLANK.outlined(colour, width)
    }

    /// This style with an outline.
    pub fn outlined(self, colour: Colour, width: f64) -> Self {
        Self { stroke: Some((colour, width)), ..self }
    }

    /// This style with its outline dashed.
    pub fn dashed(self) -> Self {
        Self { is_dashed: true, ..self }
    }

    /// Lets what is behind show through. With an opacity of 0 the shape only catches clicks.
    pub fn translucent(self, opacity: f64) -> Self {
        Self { fill_opacity: opacity, stroke_opacity: opacity, has_backing: false, ..self }
    }
}

/// The attributes of an SVG element, each after a space.
impl fmt::Display for Style {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, r#" fill="{}""#, self.fill.map_or("none", Colour::hex))?;
        if self.fill.is_some() && self.fill_opacity < 1.0 {
            write!(formatter, r#" fill-opacity="{:.2}""#, self.fill_opacity)?;
        }
        let Some((colour, width)) = self.stroke else { return Ok(()) };
        write!(formatter, r#" stroke="{}" stroke-width="{}""#, colour.hex(), Pixels(width))?;
        if self.stroke_opacity < 1.0 {
            write!(formatter, r#" stroke-opacity="{:.2}""#, self.stroke_opacity)?;
        }
        if self.is_dashed {
            formatter.write_str(r#" stroke-dasharray="4 4""#)?;
        }
        Ok(())
    }
}
