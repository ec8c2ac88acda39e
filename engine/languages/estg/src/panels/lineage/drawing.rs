//! Draws the trees over time, visiting only the clades that can be seen and told apart.

use std::collections::BTreeSet;
use std::fmt::Write;

use bindery_base::form::set;
use bindery_base::number::significant;
use bindery_base::view::{Picture, Zoom};
use bindery_picture::{Canvas, Colour, Group, Path, Point, Style};

use super::WINDOW;
use super::layout::Layout;
use super::palette::Palette;
use super::sheet::{FONT, GRAIN, LABEL_WIDTH, Sheet};
use crate::export::Lineages;
use crate::tree::NodeId;

/// A clade of this height has a knob that collapses it, unless another is about as near.
const KNOB_ROOM: f64 = 16.0;

#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub lineages: Lineages<'a>,
    pub layout: &'a Layout,
    pub palette: &'a Palette,
    pub collapse_key: &'a str,
}

/// What is drawn over the lines, at the end of a node.
enum Mark {
    Knob,
    Collapsed,
    Leaf,
}

impl Scene<'_> {
    pub fn draw(self, mut sheet: Sheet, roots: &[NodeId]) -> Picture {
        let marks = self.trace(&mut sheet, roots);
        let mut canvas = Canvas::new("Lineage tree");
        sheet.paint(&mut canvas, &self.palette.legend(self.lineages));
        let mut crowded = BTreeSet::new();
        for (node, at, mark) in marks {
            let place = ((at.x / KNOB_ROOM) as i32, (at.y / KNOB_ROOM) as i32);
            match mark {
                Mark::Knob if crowded.insert(place) => self.knob(&mut canvas, node, at),
                Mark::Knob => {}
                Mark::Collapsed => self.wedge(&mut canvas, &sheet, node, at),
                Mark::Leaf => self.leaf(&mut canvas, node, at),
            }
        }
        canvas.finish(Zoom::Redraw(WINDOW.into()))
    }

    fn colour(self, node: NodeId) -> Colour {
        self.palette.colour(self.lineages, node)
    }

    /// Each of some siblings that is shown, with its first row.
    fn stacked(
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

    fn trace(self, sheet: &mut Sheet, roots: &[NodeId]) -> Vec<(NodeId, Point, Mark)> {
        let (tree, mut marks) = (self.lineages.tree, Vec::new());
        let mut pending: Vec<_> = self.stacked(roots.iter().copied(), 0.0).collect();
        while let Some((node, top)) = pending.pop() {
            let clade = self.layout.clade(node);
            let (upper, height) = (sheet.y(top), f64::from(clade.rows) * sheet.row);
            let left = sheet.x(tree.birth(node));
            if upper > sheet.area.height || upper + height < 0.0 || left > sheet.area.width + 0.01 {
                continue;
            }
            let level = |sheet: &Sheet, (node, top): (NodeId, f64)| {
                sheet.y(top + f64::from(self.layout.clade(node).anchor))
            };
            let end = Point::new(sheet.x(self.lineages.end(node)), level(sheet, (node, top)));
            let mark = if self.layout.folding.collapsed.contains(&node) {
                sheet.line(Point::new(left, end.y), end, self.colour(node));
                Some(Mark::Collapsed)
            } else if height < GRAIN || clade.rows == 1 && self.layout.folding.collapsed.is_empty()
            {
                self.ancestry(sheet, node, end.y);
                let tip = Point::new(sheet.x(self.lineages.end(clade.last)), end.y);
                marks.extend((sheet.has_labels() && sheet.contains(tip)).then_some((
                    clade.last,
                    tip,
                    Mark::Leaf,
                )));
                None
            } else {
                sheet.line(Point::new(left, end.y), end, self.colour(node));
                let first = pending.len();
                pending.extend(self.stacked(tree.children(node), top));
                if let [upper, .., lower] = pending[first..] {
                    let [from, to] = [upper, lower].map(|it| Point::new(end.x, level(sheet, it)));
                    sheet.line(from, to, self.colour(node));
                }
                match pending.len() - first {
                    0 => sheet.has_labels().then_some(Mark::Leaf),
                    1 => None,
                    _ => (height >= KNOB_ROOM).then_some(Mark::Knob),
                }
            };
            marks.extend(mark.filter(|_| sheet.contains(end)).map(|mark| (node, end, mark)));
        }
        marks
    }

    /// One level line for a clade, in the colours of the ancestors of its last leaf.
    fn ancestry(self, sheet: &mut Sheet, root: NodeId, level: f64) {
        let (tree, mut node) = (self.lineages.tree, self.layout.clade(root).last);
        let start = Point::new(sheet.x(tree.birth(root)), level);
        let mut right = Point::new(sheet.x(self.lineages.end(node)), level);
        if sheet.row < GRAIN && sheet.is_inked(start) && sheet.is_inked(right) {
            return;
        }
        let mut colour = self.colour(node);
        while let Some(parent) = tree.parent(node).filter(|_| node != root) {
            let left = Point::new(sheet.x(tree.birth(node)), level);
            if self.colour(parent) != colour {
                if right.x - left.x >= 1.0 {
                    sheet.line(left, std::mem::replace(&mut right, left), colour);
                }
                colour = self.colour(parent);
            }
            node = parent;
        }
        sheet.line(start, right, colour);
    }

    /// The group of a mark whose click collapses or expands a node.
    fn toggle(self, node: NodeId, verb: &str) -> Group {
        let others = self.layout.folding.collapsed.iter().filter(|&&other| other != node);
        let own = (!self.layout.folding.collapsed.contains(&node)).then_some(&node);
        let value = others.chain(own).map(|it| it.0.to_string()).collect::<Vec<_>>().join(",");
        let action = Some(set(self.collapse_key, value));
        Group { tooltip: format!("{verb} {}", self.describe(node)), action, ..Group::default() }
    }

    fn knob(self, canvas: &mut Canvas, node: NodeId, at: Point) {
        let style = Style::fill(Colour::Paper).outlined(self.colour(node), 1.2);
        canvas.group(self.toggle(node, "Collapse"), |canvas| canvas.circle(at, 3.0, style));
    }

    fn wedge(self, canvas: &mut Canvas, sheet: &Sheet, node: NodeId, at: Point) {
        let end = sheet.x(self.lineages.end(self.layout.clade(node).last));
        let (base, half) =
            (end.min(sheet.area.width).max(at.x + 8.0), (0.4 * sheet.row).clamp(3.0, 10.0));
        let [upper, lower] = [-half, half].map(|shift| Point::new(base, at.y + shift));
        let style = Style::tint(self.colour(node), 0.3).outlined(self.colour(node), 1.2);
        let outline = Path::new(at).line(upper).line(lower).close();
        canvas.group(self.toggle(node, "Expand"), |canvas| canvas.path(&outline, style));
    }

    /// A name for the living, and a cross for the dead.
    fn leaf(self, canvas: &mut Canvas, node: NodeId, at: Point) {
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
