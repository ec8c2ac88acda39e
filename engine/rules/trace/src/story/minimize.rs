//! Removes events from a valid story until no more can be removed.
//!
//! To test whether an event can be removed, we forbid it and rebuild the story from its last event.
//! If only one event can satisfy a read, that event is added. If several can, each is tried in
//! turn.

use rustc_hash::FxHashMap;

use super::history::{CellId, EventId, History, Requirement};

/// The limit on the reads and writers examined for one story. When it is reached, the story is left
/// as it is.
const MAX_EFFORT: u64 = 4_000_000;

pub struct Outcome {
    /// False if the search stopped at [`MAX_EFFORT`].
    pub is_minimal: bool,
    pub effort: u64,
}

/// Removes needless events from `events`, and always keeps the last. Later events are tried first,
/// so of two events that could each be the cause, the earlier is kept.
pub fn minimize(history: &History, events: &mut Vec<EventId>) -> Outcome {
    let mut search = Search::new(history, events);
    let mut needed = vec![false; events.len()];
    needed[events.len() - 1] = true;
    search.add_required(&mut needed);
    let mut is_minimal = true;
    for event in (0..events.len()).rev() {
        if needed[event] || !search.allowed[event] {
            continue;
        }
        search.allowed[event] = false;
        if let Some(smaller) = search.complete(&needed) {
            search.allowed = smaller;
        } else {
            search.allowed[event] = true;
            if search.effort > MAX_EFFORT {
                is_minimal = false;
                break;
            }
            needed[event] = true;
        }
        search.add_required(&mut needed);
    }
    let Search { allowed, effort, .. } = search;
    *events = events.iter().zip(allowed).filter(|it| it.1).map(|it| *it.0).collect();
    Outcome { is_minimal, effort }
}

/// Events are numbered by their position in the story, and a set of events is one flag for each.
struct Search<'a> {
    history: &'a History,
    reads: Vec<Vec<Read>>,
    /// For each cell that is read, its writers in order, each with what it writes.
    writers: Vec<Vec<(usize, u32)>>,
    allowed: Vec<bool>,
    effort: u64,
}

struct Read {
    cell: usize,
    /// How many of the cell's writers come before the read.
    earlier: usize,
    requirement: Requirement,
}

/// Whether a set of events is a valid story, or can be extended to one.
enum Validity {
    Valid,
    Impossible,
    /// One of these must be added. The latest is first.
    Choice(Vec<usize>),
}

impl<'a> Search<'a> {
    fn new(history: &'a History, events: &[EventId]) -> Self {
        let mut numbers: FxHashMap<CellId, usize> = FxHashMap::default();
        let mut writers: Vec<Vec<_>> = Vec::new();
        for &(cell, _) in events.iter().flat_map(|&event| history.reads(event)) {
            numbers.entry(cell).or_insert_with(|| {
                writers.push(Vec::from_iter(history.first_write_among(cell, events)));
                writers.len() - 1
            });
        }
        let mut reads = Vec::new();
        for (index_in_story, &event) in events.iter().enumerate() {
            let read = |&(cell, requirement): &(CellId, Requirement)| {
                let cell = numbers[&cell];
                Read { cell, earlier: writers[cell].len(), requirement }
            };
            reads.push(history.reads(event).iter().map(read).collect());
            for (cell, content) in history.writes(event) {
                if let Some(&cell) = numbers.get(cell) {
                    writers[cell].push((index_in_story, *content));
                }
            }
        }
        Self { history, reads, writers, allowed: vec![true; events.len()], effort: 0 }
    }

    /// Extends `start` with allowed events to a valid set, if one is found.
    fn complete(&mut self, start: &[bool]) -> Option<Vec<bool>> {
        let mut branches = vec![start.to_vec()];
        while let Some(mut kept) = branches.pop().filter(|_| self.effort <= MAX_EFFORT) {
            match self.add_required(&mut kept) {
                Validity::Valid => return Some(kept),
                Validity::Impossible => {}
                Validity::Choice(writers) => {
                    self.effort += (writers.len() * kept.len()) as u64;
                    branches.extend(writers.into_iter().map(|writer| {
                        let mut branch = kept.clone();
                        branch[writer] = true;
                        branch
                    }));
                }
            }
        }
        None
    }

    /// Adds to `kept` the events that every valid superset of it must have.
    fn add_required(&mut self, kept: &mut [bool]) -> Validity {
        let mut candidates = Vec::new();
        loop {
            let (mut validity, mut has_grown) = (Validity::Valid, false);
            for event in (0..kept.len()).rev() {
                self.effort += 1;
                for index in 0..if kept[event] { self.reads[event].len() } else { 0 } {
                    if self.is_satisfied(event, index, kept, &mut candidates) {
                        continue;
                    }
                    match candidates[..] {
                        [] => return Validity::Impossible,
                        [only] => (kept[only], has_grown) = (true, true),
                        _ if matches!(&validity, Validity::Choice(it) if it.len() <= candidates.len()) =>
                            {}
                        _ => validity = Validity::Choice(candidates.clone()),
                    }
                }
            }
            if !has_grown {
                return validity;
            }
        }
    }

    /// Whether the kept events satisfy a read. If not, `candidates` is set to the writers that
    /// would.
    fn is_satisfied(
        &mut self,
        event: usize,
        index: usize,
        kept: &[bool],
        candidates: &mut Vec<usize>,
    ) -> bool {
        let read = &self.reads[event][index];
        candidates.clear();
        for &(writer, content) in self.writers[read.cell][..read.earlier].iter().rev() {
            self.effort += 1;
            if kept[writer] {
                return self.history.satisfies(content, read.requirement);
            }
            if self.allowed[writer] && self.history.satisfies(content, read.requirement) {
                candidates.push(writer);
            }
        }
        false
    }
}
