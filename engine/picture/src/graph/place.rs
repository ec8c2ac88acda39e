//! Gives coordinates to ordered layers: edges as straight as the order allows, and no overlap.

use super::layers::{Item, Kind, Layers};
use super::{Direction, Graph};
use crate::Rect;

const PADDING: f64 = 12.0;
/// The room for a cluster's label.
const LABEL_HEIGHT: f64 = 16.0;
/// About how many items are moved in all, which bounds the time on large graphs.
const MAX_WORK: usize = 1_000_000;

/// Gives a position to every item, layer and frame.
pub fn place(graph: &Graph, layers: &mut Layers) {
    let count = layers.rows.len();
    for sweep in 0..(MAX_WORK / layers.items.len().max(1)).clamp(2, 120) {
        for step in 0..count {
            straighten(layers, if sweep % 2 == 0 { step } else { count - 1 - step });
        }
    }
    align_borders(layers);
    place_bands(graph, layers);
}

/// The least distance between the positions of neighbours in a layer.
fn separation(first: &Item, second: &Item, direction: Direction) -> f64 {
    let gap = match (first.kind, second.kind) {
        (Kind::OpeningBorder, _) if direction == Direction::Right => PADDING + LABEL_HEIGHT,
        (Kind::Node, Kind::Node) if direction == Direction::Down => 20.0,
        (Kind::Node | Kind::Bend, Kind::Node | Kind::Bend) => 9.0,
        _ => PADDING,
    };
    first.reach[1] + gap + second.reach[0]
}

/// Moves a layer's items as near to their links as their order allows. This is an isotonic
/// regression, solved by pooling adjacent violators.
fn straighten(layers: &mut Layers, layer: usize) {
    struct Pool {
        start: usize,
        mean: f64,
        weight: f64,
    }
    let (row, items) = (&layers.rows[layer], &mut layers.items);
    let (mut offsets, mut pools) = (vec![0.0; row.len()], Vec::<Pool>::new());
    for (position, &index) in row.iter().enumerate() {
        let item = &items[index];
        if position > 0 {
            let gap = separation(&items[row[position - 1]], item, layers.direction);
            offsets[position] = offsets[position - 1] + gap;
        }
        let (mut sum, mut weight) = (0.0, 0.01);
        for linked in item.links.iter().flatten().map(|&link| &items[link]) {
            // Dividing by the distance favours a few sharp turns over many slight ones.
            let stiffness = if linked.kind == item.kind { 400.0 } else { 100.0 };
            let pull = stiffness / ((linked.across - item.across).abs() + 8.0);
            (sum, weight) = (sum + pull * linked.across, weight + pull);
        }
        let mut pool = Pool { start: position, mean: sum / weight - offsets[position], weight };
        while let Some(last) = pools.pop_if(|last| last.mean > pool.mean) {
            let weight = last.weight + pool.weight;
            let mean = (last.mean * last.weight + pool.mean * pool.weight) / weight;
            pool = Pool { start: last.start, mean, weight };
        }
        pools.push(pool);
    }
    let mut end = row.len();
    for pool in pools.iter().rev() {
        for position in pool.start..end {
            items[row[position]].across = pool.mean + offsets[position];
        }
        end = pool.start;
    }
}

/// Gives each border one position in all its layers. Pushing everything forwards until it fits
/// gives one solution and pushing backwards another, so their mean is a solution too.
fn align_borders(layers: &mut Layers) {
    let count = layers.items.len();
    let mut representative: Vec<usize> = (0..count).collect();
    let mut forwards: Vec<f64> = layers.items.iter().map(|item| item.across).collect();
    let mut successors = vec![Vec::new(); count];
    for frame in &layers.frames {
        for border in &frame.borders {
            forwards[border[0]] =
                border.iter().map(|&i| forwards[i]).sum::<f64>() / border.len() as f64;
            border.iter().for_each(|&item| representative[item] = border[0]);
        }
        if layers.direction == Direction::Down {
            let width = frame.label_width + 2.0 * PADDING;
            successors[frame.borders[0][0]].push((frame.borders[1][0], width));
        }
    }
    for pair in layers.rows.iter().flat_map(|row| row.windows(2)) {
        let gap = separation(&layers.items[pair[0]], &layers.items[pair[1]], layers.direction);
        successors[representative[pair[0]]].push((representative[pair[1]], gap));
    }
    let mut unplaced_before = vec![0; count];
    successors.iter().flatten().for_each(|&(item, _)| unplaced_before[item] += 1);
    let mut ready: Vec<usize> = (0..count).filter(|&item| unplaced_before[item] == 0).collect();
    let (mut backwards, mut order) = (forwards.clone(), Vec::new());
    while let Some(item) = ready.pop() {
        order.push(item);
        for &(next, gap) in &successors[item] {
            forwards[next] = forwards[next].max(forwards[item] + gap);
            unplaced_before[next] -= 1;
            if unplaced_before[next] == 0 {
                ready.push(next);
            }
        }
    }
    for &item in order.iter().rev() {
        for &(next, gap) in &successors[item] {
            backwards[item] = backwards[item].min(backwards[next] - gap);
        }
    }
    for (item, representative) in layers.items.iter_mut().zip(representative) {
        item.across = (forwards[representative] + backwards[representative]) / 2.0;
    }
}

/// Spaces the layers along the direction, with room for the ends of frames and for slanted edges.
fn place_bands(graph: &Graph, layers: &mut Layers) {
    let Layers { direction, items, rows, bands, frames, .. } = layers;
    let is_down = *direction == Direction::Down;
    let steps = [if is_down { PADDING + LABEL_HEIGHT } else { PADDING }, PADDING];
    // How far each frame sticks out before its first layer and after its last.
    let mut overhangs = vec![steps; frames.len()];
    for (index, inner) in frames.iter().enumerate().rev() {
        let parent = graph.clusters[inner.cluster.at()].parent;
        let Some(outer) = frames.iter().position(|frame| Some(frame.cluster) == parent) else {
            continue;
        };
        let around = &frames[outer].layers;
        let is_flush = [around.start() == inner.layers.start(), around.end() == inner.layers.end()];
        for side in (0..2).filter(|&side| is_flush[side]) {
            overhangs[outer][side] =
                overhangs[outer][side].max(overhangs[index][side] + steps[side]);
        }
    }
    let mut along = 0.0;
    for (layer, row) in rows.iter().enumerate() {
        let mut thickness = row.iter().map(|&item| items[item].thickness).fold(0.0, f64::max);
        let (mut before, mut after) = (0.0_f64, 0.0_f64);
        for (frame, overhang) in frames.iter().zip(&overhangs) {
            if *frame.layers.start() == layer {
                before = before.max(overhang[0]);
                thickness = thickness.max(if is_down { 0.0 } else { frame.label_width });
            }
            if *frame.layers.end() == layer {
                after = after.max(overhang[1]);
            }
        }
        bands.push([along + before, along + before + thickness]);
        let slants = row.iter().map(|&item| &items[item]).flat_map(|item| {
            item.links[1].iter().map(|&link| (items[link].across - item.across).abs())
        });
        let gap = (12.0 + slants.fold(0.0, f64::max) / 6.0).clamp(16.0, 90.0);
        along += before + thickness + after + gap;
    }
    for (frame, overhang) in frames.iter_mut().zip(overhangs) {
        let [opening, closing] = [0, 1].map(|side| items[frame.borders[side][0]].across);
        frame.area = Rect::between(
            direction.point(opening, bands[*frame.layers.start()][0] - overhang[0]),
            direction.point(closing, bands[*frame.layers.end()][1] + overhang[1]),
        );
    }
}
