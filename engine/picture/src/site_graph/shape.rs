//! The shape of one agent: a rounded body, with a small rounded box, a *pill*, for each site on its
//! rim. The states of a site are *badges* inside its pill.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Agent, Site, Stub};
use crate::geometry::exit_distance;
use crate::text::LABEL_SIZE;
use crate::{Font, Point, Rect};

/// For the names of agents.
pub const AGENT_FONT: Font = Font::new(15.0).bold().centred();
/// For the names of sites.
pub const SITE_FONT: Font = Font::new(LABEL_SIZE).centred();
/// For the names of states.
pub const STATE_FONT: Font = Font::new(LABEL_SIZE).centred();
/// The radius of a pill's corners.
pub const PILL_RADIUS: f64 = 10.0;
/// The height of a badge.
pub const BADGE_HEIGHT: f64 = 15.0;
/// How far the line of a [`Stub`] sticks out of its pill.
pub const STUB_LENGTH: f64 = 8.0;
const MAX_NAME_WIDTH: f64 = 165.0;
const MAX_STATES: usize = 6;

/// The name of an agent as it is drawn, shortened if it is long.
pub fn agent_name(agent: &Agent) -> String {
    AGENT_FONT.shorten(&agent.name, MAX_NAME_WIDTH)
}

/// The contents of a pill, placed around its centre.
pub struct Pill {
    pub size: Point,
    /// The text of the site's name, and its position.
    pub name: (String, Point),
    /// The text and the area of each state.
    pub badges: Vec<(String, Rect)>,
}

impl Pill {
    /// The states stand beside the name, or under it if the pill would be too long.
    pub fn new(site: &Site) -> Self {
        let name = SITE_FONT.shorten(&site.name, MAX_NAME_WIDTH);
        let shown = site.states.iter().take(MAX_STATES);
        let mut states: Vec<String> =
            shown.map(|state| STATE_FONT.shorten(&state.0, 96.0)).collect();
        if site.states.len() > MAX_STATES {
            states[MAX_STATES - 1] = format!("+{}", site.states.len() + 1 - MAX_STATES);
        }
        let badge_width = |state: &str| (STATE_FONT.width(state) + 6.0).max(BADGE_HEIGHT);
        let name_width = SITE_FONT.width(&name);
        let row: f64 = states.iter().map(|state| badge_width(state) + 2.0).sum();
        let (size, name_at, mut next) = if states.is_empty() {
            (Point::new((name_width + 12.0).max(20.0), 20.0), Point::default(), Point::default())
        } else if name_width + row <= 70.0 {
            let width = name_width + row + 11.0;
            let name_at = Point::new(6.0 + (name_width - width) / 2.0, 0.0);
            (Point::new(width, 20.0), name_at, Point::new(width / 2.0 - row - 1.0, 0.0))
        } else {
            let size = Point::new(name_width.max(row) + 12.0, 35.0);
            (size, Point::new(0.0, -8.0), Point::new(1.0 - row / 2.0, 7.0))
        };
        let badges = states.into_iter().map(|state| {
            let area =
                Rect::new(next.x, next.y - BADGE_HEIGHT / 2.0, badge_width(&state), BADGE_HEIGHT);
            next.x += area.width + 2.0;
            (state, area)
        });
        Self { size, name: (name, name_at), badges: badges.collect() }
    }
}

/// The size and position of a site's pill.
#[derive(Clone, Debug)]
pub struct SitePlace {
    pub size: Point,
    /// From the agent's centre to the pill's.
    pub offset: Point,
    /// The room that a stub or a loop needs outside the pill.
    pub clearance: f64,
}

/// The size and position of an agent and of its sites.
#[derive(Clone, Debug)]
pub struct Figure {
    pub centre: Point,
    /// The width and height of the body.
    pub body: Point,
    pub sites: Vec<SitePlace>,
    name_width: f64,
}

impl Figure {
    /// A figure with room for each of these versions of one agent.
    pub fn new(versions: &[&Agent]) -> Self {
        let place = |index: usize| {
            let mut place =
                SitePlace { size: Point::default(), offset: Point::default(), clearance: 0.0 };
            for site in versions.iter().filter_map(|agent| agent.sites.get(index)) {
                let size = Pill::new(site).size;
                place.size = Point::new(place.size.x.max(size.x), place.size.y.max(size.y));
                if site.stub != Stub::None {
                    place.clearance = STUB_LENGTH + 2.0;
                }
            }
            place
        };
        let sites = (0..versions[0].sites.len()).map(place).collect();
        let name_width = AGENT_FONT.width(&agent_name(versions[0]));
        Self { centre: Point::default(), body: Point::default(), sites, name_width }
    }

    /// The area of the body, without the sites.
    pub fn body_area(&self) -> Rect {
        Rect::around(self.centre, self.body.x, self.body.y)
    }

    /// The area of a site's pill.
    pub fn site_area(&self, site: usize) -> Rect {
        let SitePlace { size, offset, .. } = self.sites[site];
        Rect::around(self.centre + offset, size.x, size.y)
    }

    /// The direction that leads away from the body at a site.
    pub fn outward(&self, site: usize) -> Point {
        let SitePlace { size, offset, .. } = self.sites[site];
        let flat = ((self.body.x - self.body.y) / 2.0 + size.x / 2.0 - PILL_RADIUS) * 0.7;
        Point::new(offset.x - offset.x.clamp(-flat, flat), offset.y).unit()
    }

    /// Where a line from a site in this direction leaves the pill.
    pub fn port(&self, site: usize, direction: Point) -> Point {
        let SitePlace { size, offset, .. } = self.sites[site];
        self.centre + offset + direction * exit_distance(size, PILL_RADIUS, direction)
    }

    /// The area of the whole figure, with its sites, stubs and loops.
    pub fn area(&self) -> Rect {
        self.sites.iter().enumerate().fold(self.body_area(), |area, (site, place)| {
            let outward = self.outward(site);
            let tip = self.port(site, outward) + outward * place.clearance;
            area.union(self.site_area(site)).union(Rect::between(tip, tip))
        })
    }

    /// Puts each site as near as possible to its angle, and enlarges the body until all fit.
    pub fn turn_sites(&mut self, angles: &[f64]) {
        let mut order: Vec<(f64, usize)> =
            angles.iter().map(|angle| angle.rem_euclid(TAU)).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = angles.len() as f64;
        let mut height = (44.0 + 3.0 * count).min(self.name_width + 42.0).max(6.5 * count);
        loop {
            self.body = Point::new(height.max(self.name_width + 24.0), height);
            if [0.0, 0.4, 1.0]
                .into_iter()
                .any(|share| self.spread_sites(towards_even_spacing(&order, share)))
            {
                return;
            }
            height *= 1.12;
        }
    }

    /// Nudges neighbouring sites apart along the rim, and says whether that sufficed.
    fn spread_sites(&mut self, mut order: Vec<(f64, usize)>) -> bool {
        let count = order.len();
        let step = 0.3 / count.max(6) as f64;
        for _ in 0..50 {
            order.iter().for_each(|&(angle, site)| self.put_site(site, angle));
            let mut is_clear = true;
            for first in (0..count).filter(|_| count > 1) {
                let second = (first + 1) % count;
                let turn = order[second].0 - order[first].0 + if second == 0 { TAU } else { 0.0 };
                if turn < 0.0 || (turn < PI && self.collide(order[first].1, order[second].1)) {
                    order[first].0 -= step;
                    order[second].0 += step;
                    is_clear = false;
                }
            }
            if is_clear {
                return (0..count).all(|a| (0..a).all(|b| !self.collide(a, b)));
            }
        }
        false
    }

    fn put_site(&mut self, site: usize, angle: f64) {
        const OVERLAP: f64 = 4.5;
        let (place, direction) = (&mut self.sites[site], Point::at_angle(angle));
        let track = self.body + place.size - Point::new(2.0, 2.0) * OVERLAP;
        let radius = self.body.y / 2.0 + PILL_RADIUS - OVERLAP;
        place.offset = direction * exit_distance(track, radius, direction);
    }

    fn collide(&self, first: usize, second: usize) -> bool {
        self.site_area(first).grown(1.5).overlaps(self.site_area(second))
    }
}

/// Sorted angles, moved this share of the way to being evenly spaced.
fn towards_even_spacing(order: &[(f64, usize)], share: f64) -> Vec<(f64, usize)> {
    let (count, spacing) = (order.len() as f64, TAU / order.len() as f64);
    let middle = order.iter().map(|entry| entry.0).sum::<f64>() / count;
    let even = |rank: usize| middle + (rank as f64 - (count - 1.0) / 2.0) * spacing;
    let moved = |(rank, &(angle, site)): (usize, &(f64, usize))| {
        (angle + share * (even(rank) - angle), site)
    };
    order.iter().enumerate().map(moved).collect()
}

/// The middle of the widest gap between angles, or straight up if there are none.
pub fn widest_gap(angles: impl Iterator<Item = f64>) -> f64 {
    let mut angles: Vec<f64> = angles.map(|angle| angle.rem_euclid(TAU)).collect();
    angles.sort_by(f64::total_cmp);
    let Some(&first) = angles.first() else { return -FRAC_PI_2 };
    angles.push(first + TAU);
    let widest = angles.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest.map_or(first, |gap| (gap[0] + gap[1]) / 2.0)
}
