//! The edges of a story, and a fingerprint that is equal for stories with the same graph.

use std::hash::{DefaultHasher, Hasher};

use rustc_hash::FxHashMap;

use super::history::{CellId, EventId, History};

/// Joins each event to the latest writer of each cell that it uses. An edge is left out if a longer
/// path already joins its ends (the transitive reduction).
pub fn edges(history: &History, events: &[EventId]) -> Vec<[usize; 2]> {
    let mut writers: FxHashMap<CellId, usize> = FxHashMap::default();
    // For each event, a bit for each of its ancestors.
    let mut ancestors: Vec<Vec<u64>> = Vec::new();
    let mut edges = Vec::new();
    for (index, &event) in events.iter().enumerate() {
        let first_writer = |cell| Some(history.first_write_among(cell, &events[..index])?.0);
        let writer = |cell| writers.get(&cell).copied().or_else(|| first_writer(cell));
        let mut causes: Vec<usize> = history.cells(event).filter_map(writer).collect();
        causes.sort_unstable();
        let mut reached = vec![0_u64; index.div_ceil(64)];
        for &cause in causes.iter().rev() {
            let bit = 1 << (cause % 64);
            if reached[cause / 64] & bit == 0 {
                edges.push([cause, index]);
                reached[cause / 64] |= bit;
                reached
                    .iter_mut()
                    .zip(&ancestors[cause])
                    .for_each(|(ours, theirs)| *ours |= theirs);
            }
        }
        ancestors.push(reached);
        writers.extend(history.writes(event).iter().map(|&(cell, _)| (cell, index)));
    }
    edges.sort_unstable();
    edges
}

/// A hash of the labelled graph. It does not depend on which agents took part, or on the order of
/// independent events.
///
/// It uses colour refinement: each event's hash starts as its label, and is mixed with the hashes
/// of its causes and then of its effects. That is done twice.
pub fn fingerprint(history: &History, events: &[EventId], edges: &[[usize; 2]]) -> u64 {
    let mut causes = vec![Vec::new(); events.len()];
    let mut effects = causes.clone();
    for &[cause, effect] in edges {
        causes[effect].push(cause);
        effects[cause].push(effect);
    }
    let mut colours: Vec<u64> = events.iter().map(|&event| history.label(event).0.into()).collect();
    for _ in 0..2 {
        for (event, neighbours) in causes.iter().enumerate().chain(effects.iter().enumerate().rev())
        {
            colours[event] = hash_with_neighbours(
                colours[event],
                neighbours.iter().map(|&it| colours[it]).collect(),
            );
        }
    }
    hash_with_neighbours(0, colours)
}

fn hash_with_neighbours(own: u64, mut others: Vec<u64>) -> u64 {
    others.sort_unstable();
    let mut hasher = DefaultHasher::new();
    hasher.write_u64(own);
    others.into_iter().for_each(|other| hasher.write_u64(other));
    hasher.finish()
}
