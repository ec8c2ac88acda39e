//! The boxes and links of an overview in one frame, and how boxes are kept from overlapping.

use super::regions::Regions;
use crate::{Graph, Point, Rect, Role};

/// The least space between two boxes.
const MIN_GAP: f64 = 3.0;
/// The step of the grid on which a free place is sought.
const GRID_STEP: f64 = 6.0;

/// What is to be placed.
pub struct Plan<'a> {
    /// The width and height of the area to fill. Its corner is the origin.
    pub frame: Point,
    /// The width and height of each node.
    pub sizes: &'a [Point],
    /// Whether each node only lies on the way between main nodes.
    pub is_minor: Vec<bool>,
    /// Where each node may be.
    pub regions: Regions,
    /// The start and the end of an edge, for each two nodes that have any.
    pub links: Vec<[usize; 2]>,
}

impl<'a> Plan<'a> {
    /// The plan for a graph whose nodes have these sizes.
    pub fn new(graph: &Graph, sizes: &'a [Point], frame: Point) -> Self {
        let mut links: Vec<_> = graph.edges.iter().map(|it| [it.from.at(), it.to.at()]).collect();
        let undirected = |&[a, b]: &[usize; 2]| [a.min(b), a.max(b)];
        links.retain(|[a, b]| a != b);
        links.sort_by_key(|link| (undirected(link), *link));
        links.dedup_by_key(|link| undirected(link));
        let regions = Regions::new(graph, sizes, Rect::new(0.0, 0.0, frame.x, frame.y));
        let is_minor = graph.nodes.iter().map(|node| node.role != Role::Main).collect();
        Self { frame, sizes, is_minor, regions, links }
    }

    /// The area of a node that has this centre.
    pub fn area(&self, node: usize, centre: Point) -> Rect {
        Rect::around(centre, self.sizes[node].x, self.sizes[node].y)
    }

    /// The nearest centre at which a node lies in its region.
    pub fn confined(&self, node: usize, at: Point) -> Point {
        let (area, half) = (self.regions.allowed[node], self.sizes[node] * 0.5);
        let x = at.x.min(area.right() - half.x).max(area.x + half.x);
        Point::new(x, at.y.min(area.bottom() - half.y).max(area.y + half.y))
    }

    /// The centre of a node at these fractions of the frame.
    pub fn centre_at(&self, node: usize, fraction: Point) -> Point {
        self.confined(node, Point::new(fraction.x * self.frame.x, fraction.y * self.frame.y))
    }

    /// The centres of the nodes, as near to these fractions as they can be without overlap. Dragged
    /// nodes come first. Returns `None` if the frame is too small.
    pub fn fit(&self, fractions: &[Point], dragged: &[Option<Point>]) -> Option<Vec<Point>> {
        let count = self.sizes.len();
        let mut centres: Vec<Point> =
            (0..count).map(|node| self.centre_at(node, fractions[node])).collect();
        self.push_apart(&mut centres);
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&node| dragged[node].is_none());
        let mut taken = Vec::<Rect>::new();
        let mut displaced = Vec::new();
        for node in order {
            centres[node] = dragged[node].map_or(centres[node], |at| self.centre_at(node, at));
            let area = self.area(node, centres[node]);
            if taken.iter().any(|other| other.overlaps(area)) {
                displaced.push(node);
            } else {
                taken.push(area.grown(MIN_GAP));
            }
        }
        for node in displaced {
            centres[node] = self.free_place(node, centres[node], &taken)?;
            taken.push(self.area(node, centres[node]).grown(MIN_GAP));
        }
        Some(centres)
    }

    /// Moves boxes that touch away from each other, by the shortest way.
    fn push_apart(&self, centres: &mut [Point]) {
        for _ in 0..60 {
            let mut is_clear = true;
            for (a, b) in (0..centres.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let (apart, reach) =
                    (centres[a] - centres[b], (self.sizes[a] + self.sizes[b]) * 0.5);
                let x = reach.x + MIN_GAP + 1.0 - apart.x.abs();
                let y = reach.y + MIN_GAP + 1.0 - apart.y.abs();
                if x.min(y) <= 0.0 {
                    continue;
                }
                let push = match x < 1.5 * y {
                    true => Point::new((x / 2.0 + 0.5).copysign(apart.x), 0.0),
                    false => Point::new(0.0, (y / 2.0 + 0.5).copysign(apart.y)),
                };
                centres[a] = self.confined(a, centres[a] + push);
                centres[b] = self.confined(b, centres[b] - push);
                is_clear = false;
            }
            if is_clear {
                return;
            }
        }
    }

    /// A place near `wanted` at which a node overlaps nothing. It is sought in growing squares.
    fn free_place(&self, node: usize, wanted: Point, taken: &[Rect]) -> Option<Point> {
        let is_free = |&at: &Point| !taken.iter().any(|other| other.overlaps(self.area(node, at)));
        let distance = |at: &Point| (*at - wanted).length();
        (1..=(self.frame.x.max(self.frame.y) / GRID_STEP) as i32).find_map(|ring| {
            let sides = |along| [[along, -ring], [along, ring], [-ring, along], [ring, along]];
            let steps = (-ring..=ring).flat_map(sides);
            let places = steps.map(|[x, y]| wanted + Point::new(x.into(), y.into()) * GRID_STEP);
            let inside = places.filter(|&at| (self.confined(node, at) - at).length() < GRID_STEP);
            let free = inside.map(|at| self.confined(node, at)).filter(is_free);
            free.min_by(|a, b| distance(a).total_cmp(&distance(b)))
        })
    }
}
