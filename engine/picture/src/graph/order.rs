//! Orders each layer by the barycentres of its links, keeping clusters together.

use std::cmp::Ordering;

use super::layers::{Item, Kind, Layers};

/// About how many items are sorted in all, which bounds the time on large graphs.
const MAX_WORK: usize = 400_000;

/// Sorts the layers in several sweeps, and keeps the order with the fewest crossings.
pub fn reduce_crossings(layers: &mut Layers) {
    let mut keys = depth_first_keys(layers);
    let mut best = (usize::MAX, Vec::new());
    for sweep in 0..(MAX_WORK / layers.items.len().max(1)).clamp(2, 16) {
        let cluster_keys = cluster_keys(layers, &keys);
        let side = sweep % 2;
        let count = layers.rows.len();
        for layer in (0..count).map(|step| if side == 0 { step } else { count - 1 - step }) {
            let (items, row) = (&layers.items, &mut layers.rows[layer]);
            for &item in row.iter().filter(|&&item| !items[item].links[side].is_empty()) {
                let links = &items[item].links[side];
                keys[item] = links.iter().map(|&link| keys[link]).sum::<f64>() / links.len() as f64;
            }
            row.sort_by(|&a, &b| compare([a, b], items, &keys, &cluster_keys));
            for (position, &item) in row.iter().enumerate() {
                keys[item] = (position as f64 + 0.5) / row.len() as f64;
            }
        }
        let crossings = crossings(layers, &keys);
        if crossings < best.0 {
            best = (crossings, layers.rows.clone());
        }
    }
    layers.rows = best.1;
}

/// A first order, between 0 and 1, in which trees have no crossings.
fn depth_first_keys(layers: &Layers) -> Vec<f64> {
    let count = layers.items.len();
    let (mut keys, mut visited) = (vec![-1.0; count], 0.0);
    let mut stack: Vec<usize> = (0..count).rev().collect();
    while let Some(item) = stack.pop() {
        if keys[item] < 0.0 {
            keys[item] = visited / count as f64;
            visited += 1.0;
            stack.extend(layers.items[item].links.iter().flatten().rev());
        }
    }
    keys
}

/// The mean key of each cluster's nodes. One key for all layers keeps clusters from crossing.
fn cluster_keys(layers: &Layers, keys: &[f64]) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); layers.frames.last().map_or(0, |last| last.cluster.at() + 1)];
    for (item, key) in layers.items.iter().zip(keys).filter(|(item, _)| item.kind == Kind::Node) {
        for cluster in &item.nesting {
            sums[cluster.at()].0 += key;
            sums[cluster.at()].1 += 1.0;
        }
    }
    sums.into_iter().map(|(sum, count)| sum / count).collect()
}

/// Orders two items of a layer. An item in a cluster that the other is not in takes that cluster's
/// key, so the members of a cluster stay together.
fn compare(pair: [usize; 2], items: &[Item], keys: &[f64], cluster_keys: &[f64]) -> Ordering {
    let [first, second] = pair.map(|item| &items[item].nesting);
    let depth = first.iter().zip(second).take_while(|(a, b)| a == b).count();
    let [a, b] = pair.map(|item| match (items[item].nesting.get(depth), items[item].kind) {
        (Some(cluster), _) => (cluster_keys[cluster.at()], Some(cluster)),
        (None, Kind::OpeningBorder) => (f64::NEG_INFINITY, None),
        (None, Kind::ClosingBorder) => (f64::INFINITY, None),
        (None, _) => (keys[item], None),
    });
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

fn crossings(layers: &Layers, keys: &[f64]) -> usize {
    let mut total = 0;
    for row in &layers.rows {
        let mut ends: Vec<f64> = Vec::new();
        for &item in row {
            let targets = || layers.items[item].links[1].iter().map(|&link| keys[link]);
            let place = |ends: &[f64], key| ends.partition_point(|&end| end <= key);
            total += targets().map(|key| ends.len() - place(&ends, key)).sum::<usize>();
            for key in targets() {
                ends.insert(place(&ends, key), key);
            }
        }
    }
    total
}
