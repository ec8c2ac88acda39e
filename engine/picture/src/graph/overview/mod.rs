//! Packs a graph into the room that a panel has, so that all its labels can be read at once.
//!
//! Positions are fractions of a *frame*, which is the room divided by the scale at which the page
//! will show it. [`anneal`] finds them for a panel of a standard size, so that they do not depend
//! on the exact size of the window, and [`memo`] keeps them through edits. [`plan`] then fits them
//! into the real frame without overlap, and [`draw`] writes the picture.

mod anneal;
mod draw;
mod memo;
mod plan;
mod regions;

use bindery_base::form::{Form, set};
use bindery_base::view::{Action, Picture, ViewRequest};

use super::Graph;
use crate::canvas::MARGIN;
use crate::text::LEAST_SCALE;
use crate::{Canvas, Point};
pub use memo::OverviewMemo;
use plan::Plan;

/// A directed graph with more nodes gets no overview.
pub const MAX_OVERVIEW_NODES: usize = 150;
/// Followed by a node's name, the key of the control that holds where it was dragged to.
const DRAG_PREFIX: &str = "overview of ";
/// The bound on the search for a layout. One that is not remembered is sought at each request, and
/// gets a part of it.
const MAX_WORK: usize = 14_000_000;
/// The share of the frame that the nodes are to cover, and the largest share that they may.
const ROOMY_FILL: f64 = 0.3;
const MAX_FILL: f64 = 0.5;
/// A small overview is enlarged no more than this.
const MAX_SCALE: f64 = 1.35;
/// A large one is shrunk no more than this, which leaves the page a little slack.
const MIN_SCALE: f64 = 0.89;
/// The width that the page keeps beside a picture for its buttons.
const BUTTONS_WIDTH: f64 = 36.0;
/// A pane under another, a pane that fills the window, and half of a pane.
const STANDARD_SIZES: [[f64; 2]; 3] = [[736.0, 244.0], [1304.0, 660.0], [340.0, 260.0]];

/// Where the search for a layout starts.
pub enum Start {
    /// Near these positions, which the result is to resemble.
    Like(Vec<Point>),
    /// Near these positions, and edges are to point to the right.
    Flow(Vec<Point>),
    /// Wherever the distances in the graph suggest.
    Free,
}

/// The room that a picture has in its panel.
#[derive(Clone, Copy, Debug)]
pub struct Room<'a> {
    /// The width and height in pixels, or zeros if they are unknown.
    pub size: [f64; 2],
    /// How much of the height an overview is to leave to something else, if it can.
    pub wanted_below: f64,
    /// Whether the nodes of an overview can be dragged.
    pub can_drag: bool,
    /// The request that has the dragged positions, and the key of the control that has the memo.
    memory: Option<(&'a ViewRequest, &'a str)>,
}

impl<'a> Room<'a> {
    /// The room in a panel of this width and height, for an overview that is arranged afresh.
    pub fn new([width, height]: [f64; 2]) -> Self {
        let size = [(width - BUTTONS_WIDTH).max(0.0), height];
        Self { size, wanted_below: 0.0, can_drag: false, memory: None }
    }

    /// This room for an overview whose nodes can be dragged, and stay where the memo in the control
    /// `key` has them. That control may hold other lines too.
    pub fn remembering(self, request: &'a ViewRequest, key: &'a str) -> Self {
        Self { can_drag: true, memory: Some((request, key)), ..self }
    }

    /// Keeps the memo for the next request. If anything has been moved, it adds a button that
    /// resets the layout, along with the controls in `moved`.
    pub fn remember(&self, form: &mut Form, memo: Option<OverviewMemo>, mut moved: Vec<String>) {
        let Some((request, key)) = self.memory else { return };
        let dragged = request.controls.keys().filter(|key| key.starts_with(DRAG_PREFIX));
        moved.extend(dragged.filter(|key| request.control(key).is_some()).cloned());
        if !moved.is_empty() || memo.as_ref().is_some_and(|memo| !memo.is_fresh) {
            let keys = moved.iter().map(String::as_str).chain([key]);
            form.button("Reset layout", Action::All(keys.map(|key| set(key, "")).collect()));
        }
        let (_, lines) = form.memo.get_or_insert_with(|| (key.to_owned(), String::new()));
        lines.extend(memo.map(|memo| memo.text));
    }

    /// Whether the whole picture can be read here. That is assumed if the size is unknown.
    pub(crate) fn holds(&self, picture: &Picture) -> bool {
        self.is_unknown()
            || (self.holds_width_of(picture) && picture.height * LEAST_SCALE <= self.size[1])
    }

    /// Like [`Self::holds`], for the width alone.
    pub(crate) fn holds_width_of(&self, picture: &Picture) -> bool {
        self.is_unknown() || picture.width * LEAST_SCALE <= self.size[0]
    }

    /// Whether an overview of the graph would leave plenty of space between its nodes.
    pub(super) fn is_roomy_for(&self, graph: &Graph) -> bool {
        self.fill(graph) <= 0.27
    }

    /// Whether an overview of the graph would fit.
    pub(super) fn is_enough_for(&self, graph: &Graph) -> bool {
        self.fill(graph) <= MAX_FILL
    }

    fn fill(&self, graph: &Graph) -> f64 {
        let frame = inside(self.size, MIN_SCALE);
        covered_area(&draw::sizes(graph)) / (frame.x * frame.y)
    }

    fn is_unknown(&self) -> bool {
        !self.size.iter().all(|side| (1.0..1e5).contains(side))
    }

    /// Which of [`STANDARD_SIZES`] has the most similar shape.
    fn standard(&self) -> usize {
        let aspect = self.size[0] / self.size[1];
        [2.4, 1.6].iter().take_while(|&&least| aspect < least).count()
    }

    fn dragged_fraction(&self, name: &str) -> Option<Point> {
        let (x, y) = self.memory?.0.control(&format!("{DRAG_PREFIX}{name}"))?.split_once(',')?;
        memo::fraction(x, y)
    }
}

impl Graph {
    /// Draws this graph as the overview of a picture. Edges have no labels there.
    pub(crate) fn add_overview(
        &self,
        picture: &mut Picture,
        start: Start,
        room: &Room,
    ) -> OverviewMemo {
        let (sizes, standard) = (draw::sizes(self), room.standard());
        let text = room.memory.and_then(|(request, key)| request.control(key)).unwrap_or_default();
        let earlier = memo::read(text, self, standard);
        let plan = Plan::new(self, &sizes, frame(&sizes, STANDARD_SIZES[standard], 0.0).0);
        let known = earlier.as_ref().map(|earlier| &earlier.fractions[..]);
        let max_work = if room.memory.is_some() { MAX_WORK } else { MAX_WORK / 4 };
        let fractions = anneal::arrange(&plan, start, known, max_work);
        let memo = memo::write(self, standard, &fractions, earlier.as_ref());

        let dragged: Vec<_> = self.nodes.iter().map(|it| room.dragged_fraction(&it.name)).collect();
        let (mut frame, scale) = frame(&sizes, room.size, room.wanted_below);
        let (plan, centres) = loop {
            let plan = Plan::new(self, &sizes, frame);
            match plan.fit(&fractions, &dragged) {
                Some(centres) => break (plan, centres),
                None if frame.y < inside(room.size, MIN_SCALE).y / 1.1 => frame.y *= 1.1,
                None => frame = frame * 1.05,
            }
        };
        let drag_prefix = room.can_drag.then_some(DRAG_PREFIX);
        Canvas::draw_overview(picture, frame, scale, |canvas| {
            draw::draw(canvas, self, &plan, &centres, drag_prefix);
        });
        memo
    }
}

/// The area of nodes of these sizes, with a little space around each.
fn covered_area(sizes: &[Point]) -> f64 {
    sizes.iter().map(|size| (size.x + 8.0) * (size.y + 8.0)).sum()
}

/// The frame that fills a panel when it is shown at this scale.
fn inside(size: [f64; 2], scale: f64) -> Point {
    let [width, height] = size.map(|side| (side / scale - 2.0 * MARGIN - 1.0).floor().max(40.0));
    Point::new(width, height)
}

/// The frame for nodes of these sizes in a panel, and its scale. It is larger than the panel if
/// they need that.
fn frame(sizes: &[Point], [width, height]: [f64; 2], wanted_below: f64) -> (Point, f64) {
    let covered = covered_area(sizes);
    let lower = (height - wanted_below).max(height / 2.0);
    let scale = (ROOMY_FILL * width * lower / covered).sqrt().clamp(MIN_SCALE, MAX_SCALE);
    let [whole, lower] = [height, lower].map(|height| inside([width, height], scale));
    let fill = covered / (whole.x * whole.y);
    if fill > MAX_FILL {
        return (whole * (fill / ROOMY_FILL).sqrt(), scale);
    }
    (Point::new(whole.x, lower.y.max(covered / (MAX_FILL * whole.x))), scale)
}
