//! A rectangle divided into tiles whose areas are in proportion to their weights.

use bindery_base::view::{Action, Picture, Zoom};

use crate::{Canvas, Colour, Font, Group, Point, Rect, Style};

const FONT: Font = Font::new(11.0).centred();

/// One rectangle of a [`treemap`].
#[derive(Clone, Debug, Default)]
pub struct Tile {
    /// Shown in bold, as far as there is room.
    pub name: String,
    /// Shown under the name, if it fits.
    pub amount: String,
    /// Stripes with their positive weights, whose sum is the weight of the tile.
    pub parts: Vec<(Colour, f64)>,
    /// Shown while the pointer rests on the tile.
    pub tooltip: String,
    /// What a click does.
    pub action: Option<Action>,
    /// Whether the tile is outlined in the accent colour.
    pub is_selected: bool,
}

impl Tile {
    fn weight(&self) -> f64 {
        self.parts.iter().map(|part| part.1).sum()
    }
}

/// Draws the tiles at this width and height. They are closest to squares if the heaviest come
/// first.
pub fn treemap(title: &str, tiles: &[Tile], [width, height]: [f64; 2]) -> Picture {
    let mut canvas = Canvas::new(title);
    let weights: Vec<f64> = tiles.iter().map(Tile::weight).collect();
    for (tile, area) in tiles.iter().zip(squarify(&weights, Rect::new(0.0, 0.0, width, height))) {
        let (tooltip, action) = (tile.tooltip.clone(), tile.action.clone());
        canvas.group(Group { tooltip, action, ..Group::default() }, |c| draw_tile(c, tile, area));
    }
    canvas.finish(Zoom::None)
}

fn draw_tile(canvas: &mut Canvas, tile: &Tile, area: Rect) {
    let area = area.grown(-(area.width.min(area.height) / 8.0).min(1.5));
    let mut left = area.x;
    for &(colour, weight) in &tile.parts {
        let stripe = Rect { x: left, width: area.width * weight / tile.weight(), ..area };
        canvas.rect(stripe, 0.0, Style::fill(colour).translucent(0.45));
        left = stripe.right();
    }
    if tile.is_selected {
        canvas.rect(area, 0.0, Style::stroke(Colour::Accent, 2.5));
    }
    let lines = fitted_lines(tile, area);
    for (index, (line, font)) in lines.iter().enumerate() {
        let down = (index as f64 - (lines.len() - 1) as f64 / 2.0) * FONT.line_height();
        canvas.text(area.centre() + Point::new(0.0, down), line, *font);
    }
}

/// The name, wrapped at its spaces, and the amount if it fits whole.
fn fitted_lines(tile: &Tile, area: Rect) -> Vec<(String, Font)> {
    let (width, rows) = (area.width - 4.0, (area.height / FONT.line_height()) as usize);
    let has_amount = rows > 1 && !tile.amount.is_empty() && FONT.width(&tile.amount) <= width;
    let (font, mut lines) = (FONT.bold(), Vec::<String>::new());
    for word in tile.name.split(' ') {
        let is_last_row = lines.len() + usize::from(has_amount) >= rows;
        match lines.last_mut() {
            Some(line) if is_last_row || font.width(line) + font.width(word) + 5.0 <= width => {
                *line = format!("{line} {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    // A name that is cut to a letter or two says nothing.
    if rows == 0 || (width < 48.0 && lines.iter().any(|line| font.width(line) > width)) {
        return Vec::new();
    }
    let name = lines.iter().map(|line| (font.shorten(line, width), font));
    name.chain(has_amount.then(|| (tile.amount.clone(), FONT))).collect()
}

/// The area of each weight. Tiles are laid in strips along the shorter side of the free room, and a
/// strip takes more tiles for as long as that brings them closer to squares.
fn squarify(mut weights: &[f64], mut room: Rect) -> Vec<Rect> {
    let mut areas = Vec::new();
    while !weights.is_empty() {
        let scale = room.width * room.height / weights.iter().sum::<f64>();
        let side = room.width.min(room.height);
        let depth = |count: usize| weights[..count].iter().sum::<f64>() * scale / side;
        let worst_aspect = |count: usize| {
            let square = depth(count) * depth(count);
            let ratios = weights[..count].iter().map(|weight| weight * scale / square);
            ratios.map(|ratio| ratio.max(1.0 / ratio)).fold(0.0, f64::max)
        };
        let count = (1..weights.len())
            .find(|&n| worst_aspect(n + 1) > worst_aspect(n))
            .unwrap_or(weights.len());
        let (depth, is_upright, mut along) = (depth(count), room.width >= room.height, 0.0);
        for length in weights[..count].iter().map(|weight| weight * scale / depth) {
            areas.push(if is_upright {
                Rect::new(room.x, room.y + along, depth, length)
            } else {
                Rect::new(room.x + along, room.y, length, depth)
            });
            along += length;
        }
        room = if is_upright {
            Rect { x: room.x + depth, width: room.width - depth, ..room }
        } else {
            Rect { y: room.y + depth, height: room.height - depth, ..room }
        };
        weights = &weights[count..];
    }
    areas
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_have_their_share_of_the_area_and_do_not_overlap() {
        let weights = [6.0, 6.0, 4.0, 3.0, 2.0, 2.0, 1.0];
        let areas = squarify(&weights, Rect::new(0.0, 0.0, 6.0, 4.0));
        for (index, (area, weight)) in areas.iter().zip(weights).enumerate() {
            assert!((area.width * area.height - weight).abs() < 1e-9);
            assert!(area.right() < 6.001 && area.bottom() < 4.001);
            assert!(areas[..index].iter().all(|other| !other.overlaps(area.grown(-1e-9))));
        }
    }
}
