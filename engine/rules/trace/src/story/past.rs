//! Selects the events that lead to an occurrence. Both functions return them in order, or `None` if
//! there would be more than [`MAX_STORY_EVENTS`].

use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::MAX_STORY_EVENTS;
use super::history::{CellId, EventId, History, Requirement};

/// The causal past: the latest writer of each cell that the occurrence uses, and so on.
pub fn causal_past(history: &History, occurrence: EventId) -> Option<Vec<EventId>> {
    let mut kept = FxHashSet::from_iter([occurrence]);
    let mut pending = vec![occurrence];
    while let Some(event) = pending.pop() {
        let causes = history.cells(event).filter_map(|it| history.writers_before(it, event).last());
        pending.extend(causes.map(|cause| cause.0).filter(|&cause| kept.insert(cause)));
        if kept.len() > MAX_STORY_EVENTS {
            return None;
        }
    }
    Some(in_order(&kept))
}

/// A few events of the causal past that are a valid trace by themselves.
///
/// The whole causal past is not built, since shared catalysts make it most of the trace. Instead
/// each unsatisfied read takes the *earliest* writer that satisfies it. That skips any cycles in
/// which the cell changed and changed back. `selection` is only there to be used again.
pub fn sufficient_past(
    history: &History,
    occurrence: EventId,
    selection: &mut Selection,
) -> Option<Vec<EventId>> {
    selection.clear();
    selection.keep(history, occurrence);
    while let Some((reader, cell)) = selection.unchecked_reads.pop() {
        let accesses = selection.accesses(cell);
        let requirement = accesses.reads[accesses.reads.partition_point(|it| it.0 > reader)].1;
        let latest =
            accesses.writes.get(accesses.writes.partition_point(|it| it.0 >= reader)).copied();
        let first = || history.first_write(cell).filter(|it| selection.events.contains(&it.0));
        let latest = latest.or_else(first);
        if latest.is_some_and(|(_, content)| history.satisfies(content, requirement)) {
            continue;
        }
        let writers = history.writers(cell);
        let overwritten = latest.map_or(0, |(kept, _)| writers.partition_point(|it| it.0 <= kept));
        // One of these satisfied the read in the trace itself, so the search succeeds.
        let mut earlier = writers[overwritten..].iter().take_while(|it| it.0 < reader);
        let &(writer, _) = earlier.find(|it| history.satisfies(it.1, requirement))?;
        selection.keep(history, writer);
        if selection.events.len() > MAX_STORY_EVENTS {
            return None;
        }
    }
    Some(in_order(&selection.events))
}

fn in_order(events: &FxHashSet<EventId>) -> Vec<EventId> {
    let mut events = Vec::from_iter(events.iter().copied());
    events.sort_unstable();
    events
}

/// The events that are kept for a story. It holds on to its memory from one story to the next.
#[derive(Default)]
pub struct Selection {
    events: FxHashSet<EventId>,
    /// The cells that the events use.
    cells: Vec<CellId>,
    /// By cell, its index in `cells` and `accesses`. It holds only if `cells` agrees.
    indices: Vec<u32>,
    accesses: Vec<Accesses>,
    /// The reads that may not be satisfied by the events kept so far, perhaps with repeats.
    unchecked_reads: BinaryHeap<(EventId, CellId)>,
}

/// What the kept events do to one cell, but for its first write. That cannot break a read.
/// The latest are first, since they tend to be kept first.
#[derive(Default)]
struct Accesses {
    reads: Vec<(EventId, Requirement)>,
    writes: Vec<(EventId, u32)>,
}

impl Selection {
    fn clear(&mut self) {
        for accesses in &mut self.accesses[..self.cells.len()] {
            accesses.reads.clear();
            accesses.writes.clear();
        }
        self.events.clear();
        self.cells.clear();
        self.unchecked_reads.clear();
    }

    /// The index of a cell in `accesses`, which it is given if it has none.
    #[inline]
    fn index(&mut self, cell: CellId) -> usize {
        if self.indices.len() <= cell.at() {
            self.indices.resize(cell.at() + 1, 0);
        }
        let index = &mut self.indices[cell.at()];
        if self.cells.get(*index as usize) != Some(&cell) {
            *index = self.cells.len() as u32;
            self.cells.push(cell);
            if self.accesses.len() < self.cells.len() {
                self.accesses.push(Accesses::default());
            }
        }
        *index as usize
    }

    fn accesses(&mut self, cell: CellId) -> &mut Accesses {
        let index = self.index(cell);
        &mut self.accesses[index]
    }

    fn keep(&mut self, history: &History, event: EventId) {
        self.events.insert(event);
        for &(cell, requirement) in history.reads(event) {
            let reads = &mut self.accesses(cell).reads;
            reads.insert(reads.partition_point(|it| it.0 > event), (event, requirement));
            self.unchecked_reads.push((event, cell));
        }
        for &(cell, content) in history.writes(event) {
            let index = self.index(cell);
            let Accesses { reads, writes } = &mut self.accesses[index];
            let place = writes.partition_point(|it| it.0 > event);
            let next_write = writes[..place].last().map_or(EventId(u32::MAX), |it| it.0);
            let later = reads[..reads.partition_point(|it| it.0 > event)].iter().rev();
            let affected = later.take_while(|it| it.0 <= next_write);
            let broken = affected.filter(|it| !history.satisfies(content, it.1));
            self.unchecked_reads.extend(broken.map(|it| (it.0, cell)));
            writes.insert(place, (event, content));
        }
    }
}
