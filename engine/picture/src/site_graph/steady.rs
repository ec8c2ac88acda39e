//! Keeps the agents of a graph that is being edited where they were.

use std::f64::consts::TAU;

use super::SiteGraph;
use super::arrange::{ASPECT, GAP, Layout, bounds};
use super::shape::Figure;
use crate::{Point, Rect};

/// With more newcomers than this, it is another graph and is laid out afresh.
const MAX_NEWCOMERS: usize = 8;

/// The directions in which a newcomer looks for room.
const DIRECTIONS: u32 = 24;

/// Where an agent belongs, before it is dragged or has to make way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Home {
    pub at: Point,
    /// An agent that has had no bond to another moves to its first partner.
    pub has_partner: bool,
}

pub struct Steady {
    pub figures: Vec<Figure>,
    pub homes: Vec<Home>,
    pub is_fresh: bool,
}

/// `earlier` has the home that each agent had, if any.
pub fn arrange_steadily(graph: &SiteGraph, earlier: &[Option<Home>]) -> Steady {
    let mut layout = Layout::fresh(&[graph]);
    let fresh = layout.homes();
    let earlier: Vec<_> = (0..fresh.len()).map(|agent| *earlier.get(agent)?).collect();
    let known = earlier.iter().flatten().count();
    if earlier.len() - known <= known.min(MAX_NEWCOMERS) {
        layout.move_home(&earlier);
    }
    let homes = layout.homes();

    // The picture depends on the homes alone, so drawing it again moves nothing.
    let mut layout = Layout::new(&[graph]);
    layout.figures.iter_mut().zip(&homes).for_each(|(figure, home)| figure.center = home.at);
    for _ in 0..3 {
        (0..homes.len()).for_each(|agent| layout.face_partners(agent));
    }
    layout.pin(graph);
    Steady { figures: layout.figures, is_fresh: homes == fresh, homes }
}

impl Layout {
    fn homes(&self) -> Vec<Home> {
        let home = |(agent, figure): (usize, &Figure)| Home {
            at: figure.center,
            has_partner: self.others(agent).next().is_some(),
        };
        self.figures.iter().enumerate().map(home).collect()
    }

    /// The other agents that this one has bonds to.
    fn others(&self, agent: usize) -> impl Iterator<Item = usize> {
        self.partners[agent].iter().map(|bond| bond.1.0).filter(move |&other| other != agent)
    }

    fn move_home(&mut self, earlier: &[Option<Home>]) {
        let mut is_placed = vec![false; earlier.len()];
        for (agent, home) in earlier.iter().enumerate() {
            let Some(home) = home else { continue };
            let stays = |other: usize| {
                is_placed[other] || earlier[other].is_some_and(|home| home.has_partner)
            };
            is_placed[agent] = home.has_partner || !self.others(agent).any(stays);
            self.figures[agent].center = home.at;
        }
        loop {
            let waiting = (0..earlier.len()).filter(|&agent| !is_placed[agent]);
            let is_adrift = |&agent: &usize| !self.others(agent).any(|other| is_placed[other]);
            let Some(agent) = waiting.min_by_key(is_adrift) else { return };
            self.figures[agent].center = self.room_for(agent, &is_placed);
            is_placed[agent] = true;
        }
    }

    /// A free place that is near the agent's partners and keeps the picture small.
    fn room_for(&self, agent: usize, is_placed: &[bool]) -> Point {
        let placed = || self.figures.iter().zip(is_placed).filter(|it| *it.1).map(|it| it.0);
        let partners = self.others(agent).filter(|&other| is_placed[other]);
        let partners: Vec<Point> = partners.map(|other| self.figures[other].center).collect();
        let (whole, figure) = (bounds(placed()), &self.figures[agent]);
        let origin = match partners.len() {
            0 => whole.center(),
            count => partners.iter().fold(Point::default(), |a, &b| a + b) * (1.0 / count as f64),
        };
        let taken: Vec<Rect> = placed().map(|other| other.area().grown(1.5 * GAP)).collect();
        let own = figure.area().moved(figure.center * -1.0);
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
