//! Arranges the nodes of an overview by simulated annealing, from a fixed seed.
//!
//! The cost of a layout counts crowded nodes, long links, links that pass under a node, links that
//! cross and sharp turns at minor nodes. A move shifts one node or swaps two. It is kept if it
//! raises the cost by less than a threshold, which falls to zero.

use bindery_base::random::Random;

use super::Start;
use super::plan::Plan;
use crate::stress::Stress;
use crate::{Point, Rect};

/// The most times that each node is visited, and the number of places tried at each visit.
const MAX_SWEEPS: usize = 240;
const TRIES: usize = 6;
/// With more links than this, only their lengths count.
const MAX_COMPARED_LINKS: usize = 160;
/// The space that is wanted between two nodes, and between two that are linked.
const GAP: f64 = 7.0;
const LINKED_GAP: f64 = 20.0;

/// The position of each node, as fractions of the frame. Nodes that are `known` stay where they
/// are. About `max_work` pairs of nodes and links are compared in all, which bounds the time.
pub fn arrange(
    plan: &Plan,
    start: Start,
    known: Option<&[Option<Point>]>,
    max_work: usize,
) -> Vec<Point> {
    let count = plan.sizes.len();
    let known = |node: usize| known.and_then(|known| known[node]);
    let movable: Vec<usize> = (0..count).filter(|&node| known(node).is_none()).collect();
    let has_flow = matches!(start, Start::Flow(_));
    let is_guided = matches!(start, Start::Like(_));
    let fractions = match start {
        _ if movable.len() < count => {
            (0..count).map(|node| known(node).unwrap_or(Point::new(0.5, 0.5))).collect()
        }
        Start::Like(points) | Start::Flow(points) => spread(&points),
        Start::Free => spread(&by_distance(plan)),
    };
    let centres: Vec<Point> =
        (0..count).map(|node| plan.centre_at(node, fractions[node])).collect();
    let mut links_at = vec![Vec::new(); count];
    for link in &plan.links {
        link.iter().for_each(|&end| links_at[end].push(*link));
    }
    let mut layout = Layout {
        plan,
        guide: (is_guided && movable.len() == count).then(|| centres.clone()),
        centres,
        links_at,
        spacing: (plan.frame.x * plan.frame.y / count as f64).sqrt(),
        has_flow,
    };
    layout.anneal(&movable, max_work);
    if movable.len() == count && plan.regions.frames.is_empty() {
        layout.stretch();
    }
    let fraction = |(node, at): (usize, &Point)| {
        known(node).unwrap_or(Point::new(at.x / plan.frame.x, at.y / plan.frame.y))
    };
    layout.centres.iter().enumerate().map(fraction).collect()
}

/// Positions whose distances follow those in the graph. Its parts are joined in a chain.
fn by_distance(plan: &Plan) -> Vec<Point> {
    let count = plan.sizes.len();
    let mut edges: Vec<_> = plan.links.iter().map(|&[a, b]| (a, b, 40.0)).collect();
    edges.extend((1..count).map(|node| (node - 1, node, 2000.0)));
    Stress::new(count, &edges).positions()
}

/// The points as fractions of their extent, moved halfway to being evenly spread on each axis.
fn spread(points: &[Point]) -> Vec<Point> {
    let along = |coordinate: fn(&Point) -> f64, value: f64| {
        let values = || points.iter().map(coordinate);
        let (low, high) = (values().fold(value, f64::min), values().fold(value, f64::max));
        let rank =
            values().filter(|&it| it < value).count() + values().filter(|&it| it <= value).count();
        let even = rank as f64 / (2 * points.len()) as f64;
        (even + if high > low { (value - low) / (high - low) } else { 0.5 }) / 2.0
    };
    points.iter().map(|at| Point::new(along(|it| it.x, at.x), along(|it| it.y, at.y))).collect()
}

fn other_end([from, to]: [usize; 2], node: usize) -> usize {
    if from == node { to } else { from }
}

struct Layout<'a> {
    plan: &'a Plan<'a>,
    centres: Vec<Point>,
    /// The positions that the nodes are weakly drawn to.
    guide: Option<Vec<Point>>,
    links_at: Vec<Vec<[usize; 2]>>,
    /// The distance between neighbours, if the nodes were evenly spread.
    spacing: f64,
    has_flow: bool,
}

impl Layout<'_> {
    fn anneal(&mut self, movable: &[usize], max_work: usize) {
        let (count, links) = (self.centres.len(), self.compared_links().len());
        let work = |&node: &usize| {
            (TRIES + 5) * (1 + self.links_at[node].len().min(links)) * (count + links)
        };
        let sweeps =
            (max_work / movable.iter().map(work).sum::<usize>().max(1)).clamp(8, MAX_SWEEPS);
        let mut random = Random::new(0, 0);
        // A few new nodes look for a place in the whole frame.
        let reach =
            if movable.len() < count { self.plan.frame.x / 2.0 } else { 2.5 * self.spacing };
        for sweep in 0..sweeps {
            let heat = 1.0 - (sweep + 1) as f64 / sweeps as f64;
            let threshold = 2.0 * heat * heat;
            for &node in movable {
                let mut cost = self.cost(node);
                for _ in 0..TRIES {
                    let (old, length) = (self.centres[node], random.uniform());
                    let step = Point::new(random.uniform() - 0.5, random.uniform() - 0.5);
                    let step = step * (2.0 * reach * (0.15 + heat) * length);
                    self.centres[node] = self.plan.confined(node, old + step);
                    match self.cost(node) {
                        new if new < cost + threshold * random.uniform() => cost = new,
                        _ => self.centres[node] = old,
                    }
                }
                let other = movable[random.below(movable.len() as u32) as usize];
                self.try_swap([node, other], cost + threshold * random.uniform());
            }
        }
    }

    /// Swaps two nodes if that brings their cost under the second one's plus `allowed`.
    fn try_swap(&mut self, [a, b]: [usize; 2], allowed: f64) {
        let (old, limit) = ([self.centres[a], self.centres[b]], allowed + self.cost(b));
        self.centres[a] = self.plan.confined(a, old[1]);
        self.centres[b] = self.plan.confined(b, old[0]);
        if self.cost(a) + self.cost(b) >= limit {
            (self.centres[a], self.centres[b]) = (old[0], old[1]);
        }
    }

    fn compared_links(&self) -> &[[usize; 2]] {
        if self.plan.links.len() <= MAX_COMPARED_LINKS { &self.plan.links } else { &[] }
    }

    /// The part of the cost that depends on where a node is.
    fn cost(&self, node: usize) -> f64 {
        let (at, range) = (self.centres[node], 0.75 * self.spacing);
        let mut cost =
            self.guide.as_ref().map_or(0.0, |it| 0.15 * (it[node] - at).length() / self.spacing);
        for other in (0..self.centres.len()).filter(|&other| other != node) {
            let gap = self.gap(node, other);
            if gap.x.max(gap.y) < GAP {
                cost += 8.0 + 0.8 * (GAP - gap.x.max(gap.y));
            }
            if gap.x.max(gap.y) < range {
                let distance = Point::new(gap.x.max(0.0), gap.y.max(0.0)).length();
                let nearness = (1.0 - distance / range).max(0.0);
                let is_minor = self.plan.is_minor[node] || self.plan.is_minor[other];
                cost += nearness * nearness * if is_minor { 0.9 } else { 2.0 };
            }
        }
        for &link in self.compared_links().iter().filter(|link| !link.contains(&node)) {
            cost += self.hiding_cost(link, node);
        }
        for &link in &self.links_at[node] {
            cost += self.link_cost(link) + self.turning_cost(other_end(link, node));
        }
        cost + self.turning_cost(node)
    }

    /// The cost of the turn that the way takes at a minor node with two links.
    fn turning_cost(&self, node: usize) -> f64 {
        let (&[first, second], true) = (&self.links_at[node][..], self.plan.is_minor[node]) else {
            return 0.0;
        };
        let towards = |link| (self.centres[other_end(link, node)] - self.centres[node]).unit();
        1.2 * (1.0 + towards(first).dot(towards(second)))
    }

    fn link_cost(&self, link @ [from, to]: [usize; 2]) -> f64 {
        let (gap, step) = (self.gap(from, to), self.centres[to] - self.centres[from]);
        // Nodes in clusters cannot be stretched to fill the frame, so their links pull less.
        let pull = if self.plan.regions.frames.is_empty() { 1.0 } else { 0.55 };
        let length = pull * step.length() / self.spacing;
        let mut cost = 0.35 * length + 0.2 * length * length;
        cost += 0.25 * (LINKED_GAP - gap.x.max(gap.y)).clamp(0.0, LINKED_GAP);
        if self.has_flow {
            cost += 2.0 * (0.5 - step.x / self.spacing).clamp(0.0, 1.0);
        }
        if self.compared_links().is_empty() {
            return cost;
        }
        for node in (0..self.centres.len()).filter(|&node| node != from && node != to) {
            cost += self.hiding_cost(link, node);
        }
        let is_apart = |&&[a, b]: &&[usize; 2]| a != from && a != to && b != from && b != to;
        let crossed = self.plan.links.iter().filter(is_apart).filter(|&&it| self.cross(link, it));
        cost + 0.9 * crossed.count() as f64
    }

    /// The space between two nodes along each axis. It is negative where they overlap.
    fn gap(&self, a: usize, b: usize) -> Point {
        let (apart, sizes) = (self.centres[a] - self.centres[b], self.plan.sizes);
        Point::new(apart.x.abs(), apart.y.abs()) - (sizes[a] + sizes[b]) * 0.5
    }

    /// The cost of a link passing under a node, which is 0 if it does not.
    fn hiding_cost(&self, [from, to]: [usize; 2], node: usize) -> f64 {
        let [a, b] =
            [self.centres[from] - self.centres[node], self.centres[to] - self.centres[node]];
        let half = self.plan.sizes[node] * 0.5 + Point::new(3.0, 3.0);
        let is_beside =
            |a: f64, b: f64, half: f64| (a > half && b > half) || (a < -half && b < -half);
        if is_beside(a.x, b.x, half.x) || is_beside(a.y, b.y, half.y) {
            return 0.0;
        }
        let normal = (b - a).perpendicular();
        if normal.dot(a).abs() < normal.x.abs() * half.x + normal.y.abs() * half.y {
            2.2
        } else {
            0.0
        }
    }

    fn cross(&self, first: [usize; 2], second: [usize; 2]) -> bool {
        let separates = |[from, to]: [usize; 2], [a, b]: [usize; 2]| {
            let (start, end) = (self.centres[from], self.centres[to]);
            let normal = (end - start).perpendicular();
            normal.dot(self.centres[a] - start) * normal.dot(self.centres[b] - start) < 0.0
        };
        separates(first, second) && separates(second, first)
    }

    /// Centres the nodes, and moves them apart to fill the frame if they nearly do.
    fn stretch(&mut self) {
        let areas = self.centres.iter().enumerate().map(|(node, &at)| self.plan.area(node, at));
        let Some(used) = areas.reduce(Rect::union) else { return };
        let frame = self.plan.frame;
        let [x, y] = [frame.x / used.width, frame.y / used.height].map(|it| it.clamp(1.0, 1.5));
        for (node, at) in self.centres.iter_mut().enumerate() {
            let offset = *at - used.centre();
            *at = self.plan.confined(node, frame * 0.5 + Point::new(offset.x * x, offset.y * y));
        }
    }
}
