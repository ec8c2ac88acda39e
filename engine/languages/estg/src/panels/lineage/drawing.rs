//! Draws the lineage trees against time. Only the clades that are visible, and tall enough to tell
//! apart, are visited.

use std::collections::BTreeSet;
use std::fmt::Write;

use bindery_base::form::set;
use bindery_base::number::significant;
use bindery_base::view::{Picture, Zoom};
use bindery_picture::{Canvas, Colour, Group, Path, Point, Style};

use super::WINDOW;
use super::frame::{CELL_SIZE, FONT, Frame, LABEL_WIDTH};
use super::layout::Layout;
use super::palette::Palette;
use crate::export::Lineages;
use crate::tree::NodeId;

/// A clade at least this tall, in pixels, gets a handle that collapses it. Each square of this side
/// holds at most one handle.
const HANDLE_SPACING: f64 = 16.0;

#[derive(Clone, Copy)]
pub struct TreeDrawing<'a> {
    pub lineages: Lineages<'a>,
    pub layout: &'a Layout,
    pub palette: &'a Palette,
    /// The key of the control that lists the collapsed nodes.
    pub collapse_key: &'a str,
}

/// What is drawn over the lines, at the end of a node.
enum Mark {
    Handle,
    Collapsed,
    Leaf,
}

impl TreeDrawing<'_> {
    pub fn draw(self, mut frame: Frame, roots: &[NodeId]) -> Picture {
        let marks = self.draw_lines(&mut frame, roots);
        let mut canvas = Canvas::new("Lineage tree");
        frame.draw(&mut canvas, &self.palette.legend(self.lineages));
        let mut occupied = BTreeSet::new();
        for (node, at, mark) in marks {
            let place = ((at.x / HANDLE_SPACING) as i32, (at.y / HANDLE_SPACING) as i32);
            match mark {
                Mark::Handle if occupied.insert(place) => self.draw_handle(&mut canvas, node, at),
                Mark::Handle => {}
                Mark::Collapsed => self.draw_collapsed(&mut canvas, &frame, node, at),
                Mark::Leaf => self.draw_leaf(&mut canvas, node, at),
            }
        }
        canvas.finish(Zoom::Redraw(WINDOW.into()))
    }

    fn colour(self, node: NodeId) -> Colour {
        self.palette.colour(self.lineages, node)
    }

    /// Stacks sibling nodes downwards from `top`, and returns each visible one with its first row.
    fn with_top_rows(
        self,
        nodes: impl Iterator<Item = NodeId>,
        top: f64,
    ) -> impl Iterator<Item = (NodeId, f64)> {
        let shown = nodes.filter(move |&node| self.layout.clade(node).rows > 0);
        shown.scan(top, move |next, node| {
            let top = std::mem::replace(next, *next + f64::from(self.layout.clade(node).rows));
            Some((node, top))
        })
    }

    /// Adds the lines of the trees to the frame, and returns the marks to draw over them.
    fn draw_lines(self, frame: &mut Frame, roots: &[NodeId]) -> Vec<(NodeId, Point, Mark)> {
        let (tree, mut marks) = (self.lineages.tree, Vec::new());
        let mut pending: Vec<_> = self.with_top_rows(roots.iter().copied(), 0.0).collect();
        while let Some((node, top)) = pending.pop() {
            let clade = self.layout.clade(node);
            let (upper, height) = (frame.y(top), f64::from(clade.rows) * frame.row_height);
            let left = frame.x(tree.birth(node));
            if upper > frame.area.height || upper + height < 0.0 || left > frame.area.width + 0.01 {
                continue;
            }
            let row_y = |frame: &Frame, (node, top): (NodeId, f64)| {
                frame.y(top + f64::from(self.layout.clade(node).anchor))
            };
            let end = Point::new(frame.x(self.lineages.end(node)), row_y(frame, (node, top)));
            let mark = if self.layout.key.collapsed.contains(&node) {
                frame.line(Point::new(left, end.y), end, self.colour(node));
                Some(Mark::Collapsed)
            } else if height < CELL_SIZE || clade.rows == 1 && self.layout.key.collapsed.is_empty()
            {
                self.draw_as_line(frame, node, end.y);
                let tip = Point::new(frame.x(self.lineages.end(clade.last)), end.y);
                marks.extend((frame.has_labels() && frame.contains(tip)).then_some((
                    clade.last,
                    tip,
                    Mark::Leaf,
                )));
                None
            } else {
                frame.line(Point::new(left, end.y), end, self.colour(node));
                let first = pending.len();
                pending.extend(self.with_top_rows(tree.children(node), top));
                if let [upper, .., lower] = pending[first..] {
                    let [from, to] = [upper, lower].map(|it| Point::new(end.x, row_y(frame, it)));
                    frame.line(from, to, self.colour(node));
                }
                match pending.len() - first {
                    0 => frame.has_labels().then_some(Mark::Leaf),
                    1 => None,
                    _ => (height >= HANDLE_SPACING).then_some(Mark::Handle),
                }
            };
            marks.extend(mark.filter(|_| frame.contains(end)).map(|mark| (node, end, mark)));
        }
        marks
    }

    /// Draws a whole clade as one horizontal line, in the colours of the ancestors of its last
    /// leaf.
    fn draw_as_line(self, frame: &mut Frame, root: NodeId, row_y: f64) {
        let (tree, mut node) = (self.lineages.tree, self.layout.clade(root).last);
        let start = Point::new(frame.x(tree.birth(root)), row_y);
        let mut right = Point::new(frame.x(self.lineages.end(node)), row_y);
        if frame.row_height < CELL_SIZE && frame.is_covered(start) && frame.is_covered(right) {
            return;
        }
        let mut colour = self.colour(node);
        while let Some(parent) = tree.parent(node).filter(|_| node != root) {
            let left = Point::new(frame.x(tree.birth(node)), row_y);
            if self.colour(parent) != colour {
                if right.x - left.x >= 1.0 {
                    frame.line(left, std::mem::replace(&mut right, left), colour);
                }
                colour = self.colour(parent);
            }
            node = parent;
        }
        frame.line(start, right, colour);
    }

    /// The group for a mark that collapses or expands a node when it is clicked.
    fn toggle_group(self, node: NodeId, verb: &str) -> Group {
        let others = self.layout.key.collapsed.iter().filter(|&&other| other != node);
        let own = (!self.layout.key.collapsed.contains(&node)).then_some(&node);
        let value = others.chain(own).map(|it| it.0.to_string()).collect::<Vec<_>>().join(",");
        let action = Some(set(self.collapse_key, value));
        Group { tooltip: format!("{verb} {}", self.describe(node)), action, ..Group::default() }
    }

    fn draw_handle(self, canvas: &mut Canvas, node: NodeId, at: Point) {
        let style = Style::fill(Colour::Paper).outlined(self.colour(node), 1.2);
        canvas.group(self.toggle_group(node, "Collapse"), |canvas| canvas.circle(at, 3.0, style));
    }

    fn draw_collapsed(self, canvas: &mut Canvas, frame: &Frame, node: NodeId, at: Point) {
        let end = frame.x(self.lineages.end(self.layout.clade(node).last));
        let (base, half) =
            (end.min(frame.area.width).max(at.x + 8.0), (0.4 * frame.row_height).clamp(3.0, 10.0));
        let [upper, lower] = [-half, half].map(|shift| Point::new(base, at.y + shift));
        let style = Style::tint(self.colour(node), 0.3).outlined(self.colour(node), 1.2);
        let outline = Path::new(at).line(upper).line(lower).close();
        canvas.group(self.toggle_group(node, "Expand"), |canvas| canvas.path(&outline, style));
    }

    /// Draws the name of a living individual, or a cross for a dead one.
    fn draw_leaf(self, canvas: &mut Canvas, node: NodeId, at: Point) {
        let Lineages { tree, grammar, .. } = self.lineages;
        let (shown, label) = match tree.species(node) {
            Some(_) => (node, FONT.shorten(&tree.name(node, grammar), LABEL_WIDTH)),
            None => (tree.parent(node).unwrap_or(node), "×".into()),
        };
        let group = Group { tooltip: self.describe(shown), ..Group::default() };
        canvas.group(group, |canvas| canvas.text(at + Point::new(3.0, 0.0), &label, FONT));
    }

    fn describe(self, node: NodeId) -> String {
        const MAX_ELEMENTS: usize = 8;
        let Lineages { tree, grammar, .. } = self.lineages;
        let mut text =
            format!("{}, born at {}", tree.name(node, grammar), significant(tree.birth(node), 5));
        if let Some(end) = tree.end(node) {
            let _ = write!(text, ", ended at {}", significant(end, 5));
        }
        let Some(species) = tree.species(node).map(|it| &grammar.species[it.at()]) else {
            return text;
        };
        for field in &species.fields {
            let values = species.state(field.state, tree.states(node, grammar));
            let shown: Vec<_> =
                values.iter().take(MAX_ELEMENTS).map(|&it| significant(it, 4)).collect();
            let more = if values.len() > MAX_ELEMENTS { " …" } else { "" };
            let _ =
                write!(text, "; {} = {}{more}", grammar.states[field.state.at()], shown.join(" "));
        }
        text
    }
}
