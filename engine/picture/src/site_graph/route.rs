//! The curve of a bond, bent around the agents in its way.

use super::shape::Figure;
use crate::{Path, Point, Rect};

/// How far a bond within one agent reaches beyond its sites.
pub const LOOP_REACH: f64 = 22.0;
/// The sideways shifts that are tried, in order.
const BENDS: [f64; 11] = [0.0, 25.0, -25.0, 50.0, -50.0, 80.0, -80.0, 120.0, -120.0, 170.0, -170.0];

/// The four control points of a bond's curve. It avoids the figures whose areas are in `areas`,
/// which may be empty.
pub fn route(figures: &[Figure], areas: &[Rect], ends: [(usize, usize); 2]) -> [Point; 4] {
    if ends[0].0 == ends[1].0 {
        return inner_loop(&figures[ends[0].0], ends.map(|end| end.1));
    }
    let mut best = (f64::INFINITY, [Point::default(); 4]);
    for bend in BENDS {
        let curve = bent(figures, ends, bend);
        let hidden = hidden_samples(figures, areas, curve) as f64;
        let cost = hidden + bend.abs() / 90.0;
        if cost < best.0 {
            best = (cost, curve);
        }
        if hidden == 0.0 {
            break;
        }
    }
    best.1
}

/// The curve of a bond whose middle is shifted sideways by `bend`.
fn bent(figures: &[Figure], ends: [(usize, usize); 2], bend: f64) -> [Point; 4] {
    let [from, to] = ends.map(|(agent, site)| figures[agent].site_area(site).centre());
    let aim = (from + to) * 0.5 + (to - from).unit().perpendicular() * (1.5 * bend);
    let [(start, first), (end, second)] = ends.map(|(agent, site)| {
        let figure = &figures[agent];
        let (outward, heading) = (figure.outward(site), aim - figure.site_area(site).centre());
        // A bond leaves straight for its partner unless its own agent is in the way.
        let deflection = (0.45 - outward.dot(heading.unit())).max(0.0);
        let direction = (heading.unit() + outward * (1.1 * deflection)).unit();
        let port = figure.port(site, direction);
        (port, port + direction * ((aim - port).length() * 0.6))
    });
    [start, first, second, end]
}

/// How many points along a curve lie under a body or a site.
fn hidden_samples(figures: &[Figure], areas: &[Rect], curve: [Point; 4]) -> usize {
    let is_hidden = |point: &Rect| {
        figures.iter().zip(areas).filter(|(_, area)| area.overlaps(*point)).any(|(figure, _)| {
            figure.body_area().grown(-3.0).overlaps(*point)
                || (0..figure.sites.len()).any(|site| figure.site_area(site).overlaps(*point))
        })
    };
    let sample = |step| Rect::around(Path::on_curve(curve, f64::from(step) / 24.0), 2.0, 2.0);
    let is_clear_of_ends = |point: &Rect| {
        [curve[0], curve[3]].iter().all(|&end| (point.centre() - end).length() > 9.0)
    };
    (1..24).map(sample).filter(is_clear_of_ends).filter(is_hidden).count()
}

/// The curve of a bond whose two ends are on one figure, at the same site or at two.
fn inner_loop(figure: &Figure, sites: [usize; 2]) -> [Point; 4] {
    let [a, b] = sites.map(|site| figure.outward(site));
    let (directions, reach) = if sites[0] == sites[1] {
        (
            [(a + a.perpendicular() * 0.55).unit(), (a - a.perpendicular() * 0.55).unit()],
            1.4 * LOOP_REACH,
        )
    } else {
        let side = (a + b).unit();
        (
            [(a + side).unit(), (b + side).unit()],
            LOOP_REACH + (1.0 - a.dot(b)) * figure.body.y * 0.7,
        )
    };
    let [start, end] = [0, 1].map(|end| figure.port(sites[end], directions[end]));
    [start, start + directions[0] * reach, end + directions[1] * reach, end]
}
