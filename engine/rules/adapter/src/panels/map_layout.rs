//! Remembers where the agents of the contact map are, so that they stay put while the text is
//! edited.
//!
//! The positions are kept as the value of a hidden control, with a line `NAME X Y HAS_PARTNER` for
//! each agent. The overview's memo follows, in lines that start with `#`.

use bindery_base::view::ViewRequest;
use bindery_picture::Point;
use bindery_picture::site_graph::Placement;

/// The key of the control that holds the positions.
pub const LAYOUT: &str = "layout";
/// Followed by an agent's name, the key of the control that holds where it was dragged to.
pub const DRAG_PREFIX: &str = "place ";
/// A position with a larger coordinate is ignored.
const MAX_COORDINATE: f64 = 1e5;

pub fn dragged_position(request: &ViewRequest, name: &str) -> Option<Point> {
    let (x, y) = request.control(&format!("{DRAG_PREFIX}{name}"))?.split_once(',')?;
    point(x, y)
}

/// The previous position of each of these agents. A renamed agent is recognised by its index in the
/// list.
pub fn read(request: &ViewRequest, names: &[&str]) -> Vec<Option<Placement>> {
    let lines = request.control(LAYOUT).unwrap_or_default().lines();
    let earlier: Vec<(&str, Placement)> = lines.filter_map(read_line).collect();
    let placement = |(index, name): (usize, &&str)| {
        let renamed = || earlier.get(index).filter(|(old, _)| !names.contains(old));
        Some(earlier.iter().find(|(old, _)| old == name).or_else(renamed)?.1)
    };
    names.iter().enumerate().map(placement).collect()
}

/// The value of the [`LAYOUT`] control for these agents.
pub fn write(names: &[&str], placements: &[Placement]) -> String {
    let line = |(name, Placement { at, has_partner }): (&&str, &Placement)| {
        format!("{name} {} {} {has_partner}\n", at.x, at.y)
    };
    names.iter().zip(placements).map(line).collect()
}

fn read_line(line: &str) -> Option<(&str, Placement)> {
    let mut words = line.split(' ');
    let (name, at) = (words.next()?, point(words.next()?, words.next()?)?);
    Some((name, Placement { at, has_partner: words.next()? == "true" }))
}

fn point(x: &str, y: &str) -> Option<Point> {
    let number =
        |text: &str| text.trim().parse().ok().filter(|value: &f64| value.abs() < MAX_COORDINATE);
    Some(Point::new(number(x)?, number(y)?))
}
