//! What the contact map remembers from one version of the text to the next: where its agents are.
//!
//! It is the value of a control, with a line `NAME X Y HAS_PARTNER` for each agent.

use bindery_base::view::ViewRequest;
use bindery_picture::Point;
use bindery_picture::site_graph::Home;

/// The key of the control that holds the homes.
pub const LAYOUT: &str = "layout";
/// The key of a dragged agent's control is this and its name.
pub const PLACE: &str = "place ";
/// Places beyond this are ignored.
const FARTHEST: f64 = 1e5;

pub fn dragged_place(request: &ViewRequest, name: &str) -> Option<Point> {
    let (x, y) = request.control(&format!("{PLACE}{name}"))?.split_once(',')?;
    point(x, y)
}

/// The earlier home of each of these agents. One that was renamed is known by its position.
pub fn read(request: &ViewRequest, names: &[&str]) -> Vec<Option<Home>> {
    let lines = request.control(LAYOUT).unwrap_or_default().lines();
    let earlier: Vec<(&str, Home)> = lines.filter_map(read_line).collect();
    let home = |(index, name): (usize, &&str)| {
        let renamed = || earlier.get(index).filter(|(old, _)| !names.contains(old));
        Some(earlier.iter().find(|(old, _)| old == name).or_else(renamed)?.1)
    };
    names.iter().enumerate().map(home).collect()
}

pub fn write(names: &[&str], homes: &[Home]) -> String {
    let line = |(name, Home { at, has_partner }): (&&str, &Home)| {
        format!("{name} {} {} {has_partner}\n", at.x, at.y)
    };
    names.iter().zip(homes).map(line).collect()
}

fn read_line(line: &str) -> Option<(&str, Home)> {
    let mut words = line.split(' ');
    let (name, at) = (words.next()?, point(words.next()?, words.next()?)?);
    Some((name, Home { at, has_partner: words.next()? == "true" }))
}

fn point(x: &str, y: &str) -> Option<Point> {
    let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.abs() < FARTHEST);
    Some(Point::new(number(x)?, number(y)?))
}
