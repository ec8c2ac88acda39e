//! Picks events that lead to an occurrence. Both ways give them in order, or nothing if there
//! would be more than [`MAX_STORY_EVENTS`].

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Included};

use super::MAX_STORY_EVENTS;
use super::history::{CellId, EventId, History, Need};

/// The causal past: the latest writer of each cell that the occurrence uses, and so on.
pub fn whole(history: &History, occurrence: EventId) -> Option<Vec<EventId>> {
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
/// The causal past is never built, since shared catalysts make it most of the trace. Instead each
/// unmet read takes the *earliest* writer that can serve it, which leaps over the cycles between.
pub fn sufficient(history: &History, occurrence: EventId) -> Option<Vec<EventId>> {
    let mut selection = Selection::default();
    selection.keep(history, occurrence);
    while let Some((reader, cell)) = selection.doubts.pop_last() {
        let need = selection.reads[&(cell, reader)];
        let latest = selection.writes.range((cell, EventId(0))..(cell, reader)).next_back();
        if latest.is_some_and(|(_, &content)| history.meets(content, need)) {
            continue;
        }
        let writers = history.writers_before(cell, reader);
        let hidden = latest.map_or(0, |(kept, _)| writers.partition_point(|it| it.0 <= kept.1));
        // The writer that served the read in the trace is among these.
        let &(writer, _) = writers[hidden..].iter().find(|it| history.meets(it.1, need))?;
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
    reads: BTreeMap<(CellId, EventId), Need>,
    writes: BTreeMap<(CellId, EventId), u32>,
    /// The reads that may be unmet.
    doubts: BTreeSet<(EventId, CellId)>,
}

impl Selection {
    fn keep(&mut self, history: &History, event: EventId) {
        self.events.push(event);
        for &(cell, need) in history.reads(event) {
            self.reads.insert((cell, event), need);
            self.doubts.insert((event, cell));
        }
        for &(cell, content) in history.writes(event) {
            let last = (cell, EventId(u32::MAX));
            let next_write = self.writes.range((cell, event)..last).next().map_or(last, |it| *it.0);
            let affected = self.reads.range((Excluded((cell, event)), Included(next_write)));
            self.doubts.extend(affected.map(|(&(_, reader), _)| (reader, cell)));
            self.writes.insert((cell, event), content);
        }
    }
}
