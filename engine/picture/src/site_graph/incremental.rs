//! Keeps the agents of a graph that is being edited where they were.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use super::SiteGraph;
use super::arrange::{ASPECT, GAP, Layout, bounds};
use super::shape::Figure;
use crate::{Point, Rect};

/// With more new agents than this, the earlier placements are ignored.
const MAX_NEW_AGENTS: usize = 8;

/// The number of directions in which a free place for a new agent is sought.
const DIRECTIONS: u32 = 24;

/// Where the layout has put an agent, before it is dragged or is pushed aside by a dragged one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// The position of its centre.
    pub at: Point,
    /// Whether it had a bond to another agent. If not, it moves to its partner when it gets one.
    pub has_partner: bool,
}

/// The result of [`arrange_incrementally`]. See [`super::IncrementalPicture`] for the fields.
pub struct Arrangement {
    pub figures: Vec<Figure>,
    pub placements: Vec<Placement>,
    pub is_fresh: bool,
}

/// The placements that one graph gets without earlier ones. Finding them is most of the work of a
/// picture, so they are kept for as long as the graph's agents, sites and bonds stay the same.
#[derive(Debug, Default)]
pub struct FreshPlacements(OnceLock<Vec<Placement>>);

/// Arranges a graph. `earlier` has the placement that each agent had, if any.
pub fn arrange_incrementally(
    graph: &SiteGraph,
    earlier: &[Option<Placement>],
    fresh: &FreshPlacements,
) -> Arrangement {
    let fresh = fresh.0.get_or_init(|| Layout::fresh(&[graph]).placements());
    let earlier: Vec<_> = (0..fresh.len()).map(|agent| *earlier.get(agent)?).collect();
    let known = earlier.iter().flatten().count();
    let placements = if earlier.len() - known <= known.min(MAX_NEW_AGENTS) {
        let mut layout = Layout::placed(graph, fresh);
        layout.restore_placements(&earlier);
        layout.placements()
    } else {
        fresh.clone()
    };
    // The picture depends on the placements alone, so drawing it again moves nothing.
    let mut layout = Layout::placed(graph, &placements);
    layout.pin(graph);
    Arrangement { figures: layout.figures, is_fresh: placements == *fresh, placements }
}

impl Layout {
    fn placed(graph: &SiteGraph, placements: &[Placement]) -> Self {
        let mut layout = Self::new(&[graph]);
        for (figure, placement) in layout.figures.iter_mut().zip(placements) {
            figure.centre = placement.at;
        }
        for _ in 0..3 {
            (0..placements.len()).for_each(|agent| layout.face_partners(agent));
        }
        layout
    }

    fn placements(&self) -> Vec<Placement> {
        let placement = |(agent, figure): (usize, &Figure)| Placement {
            at: figure.centre,
            has_partner: self.others(agent).next().is_some(),
        };
        self.figures.iter().enumerate().map(placement).collect()
    }

    /// Puts agents back at their earlier placements, and finds a free place for each of the rest.
    fn restore_placements(&mut self, earlier: &[Option<Placement>]) {
        let mut is_placed = vec![false; earlier.len()];
        for (agent, placement) in earlier.iter().enumerate() {
            let Some(placement) = placement else { continue };
            let stays = |other: usize| {
                is_placed[other] || earlier[other].is_some_and(|placement| placement.has_partner)
            };
            is_placed[agent] = placement.has_partner || !self.others(agent).any(stays);
            self.figures[agent].centre = placement.at;
        }
        loop {
            let waiting = (0..earlier.len()).filter(|&agent| !is_placed[agent]);
            let has_no_placed_partner =
                |&agent: &usize| !self.others(agent).any(|other| is_placed[other]);
            let Some(agent) = waiting.min_by_key(has_no_placed_partner) else { return };
            self.figures[agent].centre = self.free_place(agent, &is_placed);
            is_placed[agent] = true;
        }
    }

    /// A free place that is near the agent's partners and keeps the picture small.
    fn free_place(&self, agent: usize, is_placed: &[bool]) -> Point {
        let placed = || self.figures.iter().zip(is_placed).filter(|it| *it.1).map(|it| it.0);
        let partners = self.others(agent).filter(|&other| is_placed[other]);
        let partners: Vec<Point> = partners.map(|other| self.figures[other].centre).collect();
        let (whole, figure) = (bounds(placed()), &self.figures[agent]);
        let origin = match partners.len() {
            0 => whole.centre(),
            count => partners.iter().fold(Point::default(), |a, &b| a + b) * (1.0 / count as f64),
        };
        let taken: Vec<Rect> = placed().map(|other| other.area().grown(1.5 * GAP)).collect();
        let own = figure.area().moved(figure.centre * -1.0);
        let first_free = |direction: u32| {
            let step = Point::at_angle(TAU * f64::from(direction) / f64::from(DIRECTIONS)) * 8.0;
            let mut at = origin;
            while taken.iter().any(|other| other.overlaps(own.moved(at))) {
                at = at + step;
            }
            at
        };
        let cost = |at: Point| {
            let grown = whole.union(own.moved(at));
            grown.width.max(ASPECT * grown.height) + 2.0 * (at - origin).length()
        };
        (0..DIRECTIONS)
            .map(first_free)
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .unwrap_or(origin)
    }
}
