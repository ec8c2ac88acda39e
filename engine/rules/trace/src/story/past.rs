//! Selects the events that lead to an occurrence. Both functions return them in order, or `None` if
//! there would be more than [`MAX_STORY_EVENTS`].

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Included};

use super::MAX_STORY_EVENTS;
use super::history::{CellId, EventId, History, Requirement};

/// The causal past: the latest writer of each cell that the occurrence uses, and so on.
pub fn causal_past(history: &History, occurrence: EventId) -> Option<Vec<EventId>> {
    let mut kept = BTreeSet::from([occurrence]);
    let mut pending = vec![occurrence];
    while let Some(event) = pending.pop() {
        let causes = history.cells(event).filter_map(|it| history.writers_before(it, event).last());
        pending.extend(causes.map(|cause| cause.0).filter(|&cause| kept.insert(cause)));
        if kept.len() > MAX_STORY_EVENTS {
            return None;
        }
    }
    Some(kept.into_iter().collect())
}

/// A few events of the causal past that are a valid trace by themselves.
///
/// The whole causal past is not built, since shared catalysts make it most of the trace. Instead
/// each unsatisfied read takes the *earliest* writer that satisfies it. That skips any cycles in
/// which the cell changed and changed back.
pub fn sufficient_past(history: &History, occurrence: EventId) -> Option<Vec<EventId>> {
    let mut selection = Selection::default();
    selection.keep(history, occurrence);
    while let Some((reader, cell)) = selection.unchecked_reads.pop_last() {
        let requirement = selection.reads[&(cell, reader)];
        let latest = selection.writes.range((cell, EventId(0))..(cell, reader)).next_back();
        if latest.is_some_and(|(_, &content)| history.satisfies(content, requirement)) {
            continue;
        }
        let writers = history.writers_before(cell, reader);
        let overwritten =
            latest.map_or(0, |(kept, _)| writers.partition_point(|it| it.0 <= kept.1));
        // One of these satisfied the read in the trace itself, so the search succeeds.
        let &(writer, _) =
            writers[overwritten..].iter().find(|it| history.satisfies(it.1, requirement))?;
        selection.keep(history, writer);
        if selection.events.len() > MAX_STORY_EVENTS {
            return None;
        }
    }
    selection.events.sort_unstable();
    Some(selection.events)
}

#[derive(Default)]
struct Selection {
    events: Vec<EventId>,
    reads: BTreeMap<(CellId, EventId), Requirement>,
    writes: BTreeMap<(CellId, EventId), u32>,
    /// The reads that may not be satisfied by the events kept so far.
    unchecked_reads: BTreeSet<(EventId, CellId)>,
}

impl Selection {
    fn keep(&mut self, history: &History, event: EventId) {
        self.events.push(event);
        for &(cell, requirement) in history.reads(event) {
            self.reads.insert((cell, event), requirement);
            self.unchecked_reads.insert((event, cell));
        }
        for &(cell, content) in history.writes(event) {
            let last = (cell, EventId(u32::MAX));
            let next_write = self.writes.range((cell, event)..last).next().map_or(last, |it| *it.0);
            let affected = self.reads.range((Excluded((cell, event)), Included(next_write)));
            self.unchecked_reads.extend(affected.map(|(&(_, reader), _)| (reader, cell)));
            self.writes.insert((cell, event), content);
        }
    }
}
