//! Places the agents of a site graph without overlap, with sites facing their partners.

use std::f64::consts::TAU;

use super::SiteGraph;
use super::route::LOOP_REACH;
use super::shape::{Figure, widest_gap};
use crate::stress::Stress;
use crate::{Direction, Point, Rect};

/// The room between two agents.
pub const GAP: f64 = 22.0;
/// The ratio of width to height that a layout aims for, since panels are wider than they are tall.
pub const ASPECT: f64 = 2.0;

type Ends = [(usize, usize); 2];

/// One arrangement for all these versions of a graph.
pub fn arrange(versions: &[&SiteGraph]) -> Vec<Figure> {
    let mut layout = Layout::fresh(versions);
    layout.pin(versions[0]);
    layout.figures
}

/// The smallest rectangle that holds the figures.
pub fn bounds<'a>(figures: impl IntoIterator<Item = &'a Figure>) -> Rect {
    figures.into_iter().map(Figure::area).reduce(Rect::union).unwrap_or_default()
}

/// An arrangement in progress.
pub struct Layout {
    /// The shape and position of each agent.
    pub figures: Vec<Figure>,
    /// For each agent, its bonds. A bond is the agent's own site, then the agent and site at the
    /// other end.
    pub partners: Vec<Vec<(usize, (usize, usize))>>,
}

impl Layout {
    /// A layout with all agents at the origin, and room in each for all these versions of the
    /// graph.
    pub fn new(versions: &[&SiteGraph]) -> Self {
        let count = versions[0].agents.len();
        let figure = |index: usize| {
            Figure::new(
                &versions.iter().filter_map(|graph| graph.agents.get(index)).collect::<Vec<_>>(),
            )
        };
        let mut figures: Vec<Figure> = (0..count).map(figure).collect();
        let bonds = versions.iter().flat_map(|graph| &graph.bonds);
        let mut bonds: Vec<Ends> = bonds.map(|bond| bond.ends).collect();
        bonds.sort_unstable();
        bonds.dedup();
        for &(agent, site) in bonds.iter().filter(|[a, b]| a.0 == b.0).flatten() {
            figures[agent].sites[site].clearance = LOOP_REACH;
        }
        let mut partners = vec![Vec::new(); count];
        for &[a, b] in &bonds {
            partners[a.0].push((a.1, b));
            partners[b.0].push((b.1, a));
        }
        Self { figures, partners }
    }

    /// A finished arrangement that takes no account of earlier ones.
    pub fn fresh(versions: &[&SiteGraph]) -> Self {
        let mut layout = Self::new(versions);
        let parts = layout.connected_parts();
        parts.iter().for_each(|part| layout.place_part(part));
        layout.pack(parts);
        layout
    }

    fn connected_parts(&self) -> Vec<Vec<usize>> {
        let mut is_seen = vec![false; self.figures.len()];
        let mut parts = Vec::new();
        for root in 0..self.figures.len() {
            let (mut part, mut stack) = (Vec::new(), vec![root]);
            while let Some(agent) = stack.pop() {
                if !std::mem::replace(&mut is_seen[agent], true) {
                    part.push(agent);
                    stack.extend(self.partners[agent].iter().map(|(_, other)| other.0));
                }
            }
            part.sort_unstable();
            parts.extend((!part.is_empty()).then_some(part));
        }
        parts
    }

    fn place_part(&mut self, part: &[usize]) {
        // Lengths depend on the number of sites and not on names, so typing a name does not rotate
        // the map.
        let radius = |agent: usize| 38.0 + 5.0 * self.figures[agent].sites.len() as f64;
        let mut edges = Vec::new();
        for (index, &agent) in part.iter().enumerate() {
            for &(_, (other, _)) in &self.partners[agent] {
                let crowding = self.crowding(agent).min(self.crowding(other));
                let length = radius(agent) + radius(other) + GAP + 26.0 * crowding;
                edges.push((index, part.partition_point(|&member| member < other), length));
            }
        }
        let flattening = if part.len() > 8 { 0.8 } else { 1.0 };
        for (&agent, at) in part.iter().zip(Stress::new(part.len(), &edges).positions()) {
            self.figures[agent].centre = Point::new(at.x / flattening, at.y * flattening);
        }
        for _ in 0..3 {
            part.iter().for_each(|&agent| self.face_partners(agent));
            self.push_apart(part);
        }
        let mut outwards = part.to_vec();
        let distance = |agent: usize| self.figures[agent].centre.length();
        outwards.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        self.remove_overlaps(&outwards, 0);
    }

    /// The agent at the other end of each bond of this one, except for bonds to itself.
    pub fn others(&self, agent: usize) -> impl Iterator<Item = usize> {
        self.partners[agent].iter().map(|bond| bond.1.0).filter(move |&other| other != agent)
    }

    /// How much extra room an agent needs: from 0 with up to two bonds to others, to 4 with six or
    /// more.
    fn crowding(&self, agent: usize) -> f64 {
        self.others(agent).count().saturating_sub(2).min(4) as f64
    }

    /// Moves the sites of an agent around its body, so that each points towards its partners.
    pub fn face_partners(&mut self, agent: usize) {
        let figure = &self.figures[agent];
        let mut pulls: Vec<Option<Point>> = vec![None; figure.sites.len()];
        for &(site, (other, other_site)) in self.partners[agent].iter().filter(|p| p.1.0 != agent) {
            let other = &self.figures[other];
            // The tiny shift keeps sites that share a partner in the order of the signature.
            let target = other.centre
                + other.sites[other_site].offset * 0.5
                + Point::new(0.0, 0.01 * site as f64);
            pulls[site] = Some(pulls[site].unwrap_or_default() + (target - figure.centre).unit());
        }
        let mut angles: Vec<Option<f64>> =
            pulls.iter().map(|pull| pull.map(Point::angle)).collect();
        let mut unbound = Vec::new();
        for site in 0..angles.len() {
            let mut bonds = self.partners[agent].iter().filter(|bond| bond.0 == site).peekable();
            unbound.extend(bonds.peek().is_none().then_some(site));
            let beside = || bonds.find_map(|bond| angles[bond.1.1]).map(|angle| angle + 0.9);
            let free = || widest_gap(angles.iter().flatten().copied());
            angles[site] = Some(angles[site].or_else(beside).unwrap_or_else(free));
        }
        // Sites without bonds take their places clockwise, in the order of the signature.
        let mut angles: Vec<f64> = angles.into_iter().flatten().collect();
        let origin = pulls.iter().flatten().next().map_or(-2.0, |pull| pull.angle());
        let mut places: Vec<f64> =
            unbound.iter().map(|&site| (angles[site] - origin).rem_euclid(TAU)).collect();
        places.sort_by(f64::total_cmp);
        unbound.into_iter().zip(places).for_each(|(site, place)| angles[site] = origin + place);
        self.figures[agent].turn_sites(&angles);
    }

    /// Moves overlapping agents away from each other, by the shortest way.
    fn push_apart(&mut self, part: &[usize]) {
        let room =
            |agent: usize| self.figures[agent].area().grown(GAP / 2.0 + 4.0 * self.crowding(agent));
        let start: Vec<Rect> = part.iter().map(|&agent| room(agent)).collect();
        let mut areas = start.clone();
        for _ in 0..80 {
            let mut is_clear = true;
            for (a, b) in (0..areas.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                if areas[a].overlaps(areas[b]) {
                    let push = separating_move(areas[a], areas[b]) * 0.55;
                    areas[a] = areas[a].moved(push);
                    areas[b] = areas[b].moved(push * -1.0);
                    is_clear = false;
                }
            }
            if is_clear {
                break;
            }
        }
        for ((&agent, old), new) in part.iter().zip(start).zip(areas) {
            self.shift(agent, new.centre() - old.centre());
        }
    }

    /// Slides each agent after the first `fixed` until it is clear of those before it.
    fn remove_overlaps(&mut self, agents: &[usize], fixed: usize) {
        let mut taken: Vec<Rect> = Vec::new();
        for (rank, &agent) in agents.iter().enumerate() {
            let start = self.figures[agent].area().grown(2.0);
            let obstacle = |area: Rect| taken.iter().find(|other| other.overlaps(area));
            let mut area = start;
            if let Some(&first) = obstacle(area).filter(|_| rank >= fixed) {
                let step = separating_move(area, first).unit() * 8.0;
                while obstacle(area).is_some() {
                    area = area.moved(step);
                }
            }
            self.shift(agent, area.centre() - start.centre());
            taken.push(area);
        }
    }

    /// Puts the connected parts in rows, the one with most agents first. If that part is large and
    /// tall, it puts them in columns.
    fn pack(&mut self, mut parts: Vec<Vec<usize>>) {
        parts.sort_by_key(|part| std::cmp::Reverse(part.len().max(4)));
        let area =
            |part: &Vec<usize>| bounds(part.iter().map(|&i| &self.figures[i])).grown(GAP / 2.0);
        let areas: Vec<Rect> = parts.iter().map(area).collect();
        let Some(main) = areas.first() else { return };
        let surface: f64 = areas.iter().map(|area| area.width * area.height).sum();
        let (stacking, length) = if parts[0].len() > 4 && main.width < ASPECT * main.height {
            (Direction::Right, main.height.max((surface / ASPECT).sqrt()))
        } else {
            (Direction::Down, main.width.max(680.0).max((surface * ASPECT).sqrt()))
        };
        let size = |area: &Rect| stacking.point(area.width, area.height);
        let (mut first, mut row_start) = (0, 0.0);
        while first < parts.len() {
            let mut used = 0.0;
            let fits = |area: &&Rect| {
                used += size(area).x;
                used <= length
            };
            let row = first..first + areas[first..].iter().take_while(fits).count().max(1);
            let depth = areas[row.clone()].iter().map(|area| size(area).y).fold(0.0, f64::max);
            let mut along = 0.0;
            for (part, area) in parts[row.clone()].iter().zip(&areas[row.clone()]) {
                let centre = stacking.point(along + size(area).x / 2.0, row_start + depth / 2.0);
                part.iter().for_each(|&agent| self.shift(agent, centre - area.centre()));
                along += size(area).x;
            }
            (first, row_start) = (row.end, row_start + depth);
        }
    }

    /// Puts dragged agents where they were dragged to. The others move only if they would overlap.
    pub fn pin(&mut self, graph: &SiteGraph) {
        let pins = graph.agents.iter().enumerate();
        let pins: Vec<_> = pins.filter_map(|(index, agent)| Some((index, agent.pinned?))).collect();
        let mut order: Vec<usize> = pins.iter().map(|pin| pin.0).collect();
        for &(agent, at) in &pins {
            self.figures[agent].centre = at;
        }
        for agent in 0..self.figures.len() {
            let is_pinned = |agent| order.contains(&agent);
            if is_pinned(agent) || self.others(agent).any(is_pinned) {
                self.face_partners(agent);
            }
        }
        order.extend((0..self.figures.len()).filter(|&i| pins.iter().all(|pin| pin.0 != i)));
        self.remove_overlaps(&order, 1);
    }

    fn shift(&mut self, agent: usize, by: Point) {
        self.figures[agent].centre = self.figures[agent].centre + by;
    }
}

/// The shortest move that takes `area` off `other`.
fn separating_move(area: Rect, other: Rect) -> Point {
    let apart = area.centre() - other.centre();
    let x = (area.width + other.width) / 2.0 - apart.x.abs();
    let y = (area.height + other.height) / 2.0 - apart.y.abs();
    if x < y * ASPECT {
        Point::new(x.copysign(apart.x), 0.0)
    } else {
        Point::new(0.0, y.copysign(apart.y))
    }
}
