//! The content of a panel, as plain data.
//!
//! A language describes a panel as blocks, and the page draws them without knowing the language.
//! The state of a panel is the values of its controls: when one changes, the page asks again.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::source::{Edit, Position, SourceFile, Span};

/// The colours of things to tell apart, in plots and pictures alike. They are from the schemes of
/// Okabe and Ito and of Paul Tol, and stay apart in colour blindness.
pub const SERIES: [&str; 12] = [
    "#0a7dc2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8a6fd1", "#999933",
    "#44aa99", "#cc6677", "#ddcc77", "#8c8c8c",
];

/// The id of the panel that explains a curve, if a language has one. The plot's legend opens it
/// with the control [`SUBJECT`] set to the name of the curve.
pub const WHY: &str = "why";
/// The key of the control that says what the [`WHY`] panel is to explain.
pub const SUBJECT: &str = "subject";

/// The controls that `view` of a model or a run turns into typed calls.
pub(crate) const DOWNLOAD: &str = "download";
pub(crate) const COMPANION: &str = "file:";

/// A panel that a model offers. The page shows it as a tab.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ViewInfo {
    /// The value for [`ViewRequest::id`].
    pub id: String,
    /// The label of the tab.
    pub title: String,
    /// Where the tab is.
    pub pane: Pane,
    /// The content depends on the editor's cursor.
    pub follows_cursor: bool,
    /// The content is cheap enough to be asked for again and again during a run.
    pub is_live: bool,
    /// The sentence that the panel shows while it has no content.
    pub about: String,
}

/// A group of tabs in the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pane {
    /// Beside the contact map. These follow the text as one types.
    Model,
    /// Beside the plot. These show a run.
    Results,
}

/// Asks for the content of a panel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewRequest {
    /// Which panel. See [`ViewInfo::id`].
    pub id: String,
    /// The editor's cursor, for a panel that follows it.
    pub cursor: Option<Position>,
    /// Values of controls by key. A control that is missing has its default.
    pub controls: BTreeMap<String, String>,
    /// The options that a run would have now. See [`crate::run::RunSettings::options`].
    pub options: BTreeMap<String, String>,
    /// The width and height of the panel in pixels, or zeros if unknown.
    pub size: [f64; 2],
}

impl ViewRequest {
    /// The value of a control, unless it is missing or empty.
    pub fn control(&self, key: &str) -> Option<&str> {
        self.controls.get(key).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// The size of one of two columns.
    pub fn half_size(&self) -> [f64; 2] {
        [self.size[0] / 2.0, self.size[1]]
    }

    /// The value of a control, if it is a finite number.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.control(key)?.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

/// The content of a panel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct View {
    /// A bar above the blocks.
    pub controls: Vec<Control>,
    /// The content, from top to bottom.
    pub blocks: Vec<Block>,
    /// Set while the content is being computed: this fraction is done, and asking again does more.
    pub progress: Option<f64>,
    /// The key and the value of a control that is not shown, for later requests to have.
    pub memo: Option<(String, String)>,
}

impl View {
    /// These blocks, with no controls.
    pub fn of(blocks: Vec<Block>) -> Self {
        Self { blocks, ..Self::default() }
    }

    /// A file as code, or a paragraph that says why there is none.
    pub(crate) fn of_file(file: Result<String, Diagnostic>) -> Self {
        Self::of(vec![file.map_or_else(|error| Block::of_problem(&error), Block::Code)])
    }
}

/// Something that a person can set or press above a panel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Control {
    /// A list to choose from.
    Choice {
        /// Its key in [`ViewRequest::controls`].
        key: String,
        /// The words beside it.
        label: String,
        /// Each value with its label.
        choices: Vec<(String, String)>,
        /// The chosen value.
        value: String,
    },
    /// A number in a range.
    Slider {
        /// Its key in [`ViewRequest::controls`].
        key: String,
        /// The words beside it.
        label: String,
        /// The value at the left end.
        min: f64,
        /// The value at the right end.
        max: f64,
        /// The present value.
        value: f64,
    },
    /// A field for text.
    Search {
        /// Its key in [`ViewRequest::controls`].
        key: String,
        /// The words beside it.
        label: String,
    },
    /// A button.
    Button {
        /// The words on it.
        label: String,
        /// What it does.
        action: Action,
    },
}

/// A part of a panel. All text in it is plain text, never markup.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Block {
    /// A heading.
    Heading(String),
    /// Prose. Words between backticks are shown as code.
    Paragraph(String),
    /// Text that is shown as it is, in a fixed-width font.
    Code(String),
    /// A drawing.
    Picture(Picture),
    /// A table.
    Table(Table),
    /// A row of buttons, each with its label.
    Buttons(Vec<(String, Action)>),
    /// Stacks of blocks, side by side where there is room. Each scrolls by itself.
    Columns(Vec<Vec<Block>>),
}

impl Block {
    /// A diagnostic's message and hint as a paragraph.
    pub fn of_problem(problem: &Diagnostic) -> Self {
        Self::Paragraph(crate::diagnostic::sentence(&problem.with_hint()))
    }
}

/// A drawing. Only the `bindery-picture` crate writes its SVG, and escapes all text in it.
///
/// An element with `data-action="N"` does `actions[N]` when clicked. One with `data-drag="KEY"`,
/// `data-x` and `data-y` can be dragged, which sets the control `KEY` to its new `X,Y`.
///
/// A picture that is too large for its panel may hold an *overview*: a smaller drawing with less
/// detail, which the page shows until one zooms in. An element with `data-anchor="NAME"` and
/// `data-at="X,Y"` stands for the same thing in both. The page keeps one with `data-current` in
/// view. These attributes of the root matter too:
///
/// - `data-subject`: when it changes, the page forgets how the picture was panned and zoomed.
/// - `data-focus="KEY"`: a double click on an anchor sets the control `KEY` to the anchor's name.
/// - `data-scale`, on an overview: the scale that it was arranged for.
/// - `data-drag-unit="WIDTH,HEIGHT"`: dragged positions are divided by these lengths.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    /// For screen readers, and the name of a download.
    pub title: String,
    /// The drawing, as an SVG document.
    pub svg: String,
    /// Its natural width in pixels.
    pub width: f64,
    /// Its natural height in pixels.
    pub height: f64,
    /// What clicks on its elements do.
    pub actions: Vec<Action>,
    /// How it fits into its panel.
    pub zoom: Zoom,
}

/// What an overview starts with. It is the last element of a picture, and draws nothing there.
const OVERVIEW: &str = "<defs data-overview=\"\">";

impl Picture {
    /// Adds an overview, which is an SVG document whose actions are among this picture's.
    pub fn add_overview(&mut self, overview: &str) {
        let start = self.svg.strip_suffix("</svg>").unwrap_or(&self.svg);
        self.svg = format!("{start}{OVERVIEW}{overview}</defs></svg>");
    }

    /// The drawing with all its detail and without an overview, as for a download.
    pub fn detailed_svg(&self) -> String {
        let parts = self.svg.split_once(OVERVIEW);
        parts.map_or_else(|| self.svg.clone(), |(start, _)| format!("{start}</svg>"))
    }
}

/// How a picture fits into its panel.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Zoom {
    /// Shown at its size, or smaller to fit the width for as long as its labels can be read.
    #[default]
    None,
    /// Fills the panel, and the page pans and zooms it.
    Page,
    /// Fills the panel, and is drawn again in more detail: panning and zooming set the control
    /// of this key to `LEFT,TOP,WIDTH,HEIGHT`, the visible fractions of the whole.
    Redraw(String),
}

/// A table in a panel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    /// For screen readers, and the name of a download.
    pub title: String,
    /// The title of each column.
    pub columns: Vec<String>,
    /// The rows, in order.
    pub rows: Vec<Row>,
}

/// A row of a [`Table`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    /// One for each column.
    pub cells: Vec<Cell>,
    /// What a click on the row does.
    pub action: Option<Action>,
    /// The row is highlighted.
    pub is_selected: bool,
    /// The row is greyed, as a rule that can never fire is.
    pub is_dimmed: bool,
}

/// A cell of a [`Table`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cell {
    /// Ordinary text.
    Text(String),
    /// Text in a fixed-width font.
    Code(String),
    /// A number. NaN is shown as an empty cell.
    Number(f64),
}

/// What a click does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    /// Moves the editor's cursor there.
    GoTo(Span),
    /// Sets a control of this panel.
    Set {
        /// The key of the control.
        key: String,
        /// Its new value.
        value: String,
    },
    /// Changes the text, as one step that can be undone.
    Edit(Vec<Edit>),
    /// Adds a file to the project and shows it.
    AddFile(SourceFile),
    /// Saves the file of this name, which [`crate::language::Run::download`] or else
    /// [`crate::language::Model::download`] gives.
    Download {
        /// The name of the file.
        name: String,
    },
    /// Repeats the last run from its seed, with this option set.
    Rerun {
        /// The key of the option.
        key: String,
        /// Its new value.
        value: String,
    },
    /// Several actions in order.
    All(Vec<Action>),
}
