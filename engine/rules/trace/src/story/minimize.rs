//! Drops events from a valid story until none can go.
//!
//! To see whether an event can go, it is banned and the story is built again from its end. An unmet
//! read with one possible writer forces that writer in, and one with several is a branch.

use rustc_hash::FxHashMap;

use super::history::{CellId, EventId, History, Need};

/// Reads and writers that are looked at for one story, after which it stays as it is.
const MAX_EFFORT: u64 = 4_000_000;

pub struct Outcome {
    pub is_minimal: bool,
    pub effort: u64,
}

/// The last of the events stays. Later events are tried first, so the earlier of two causes wins.
pub fn minimize(history: &History, events: &mut Vec<EventId>) -> Outcome {
    let mut search = Search::new(history, events);
    let mut needed = vec![false; events.len()];
    needed[events.len() - 1] = true;
    search.force(&mut needed);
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
        search.force(&mut needed);
    }
    let Search { allowed, effort, .. } = search;
    *events = events.iter().zip(allowed).filter(|it| it.1).map(|it| *it.0).collect();
    Outcome { is_minimal, effort }
}

/// Events are numbered by their place in the story, and a set of them is a flag for each.
struct Search<'a> {
    history: &'a History,
    reads: Vec<Vec<Read>>,
    /// For each cell, its writers in order, each with what it writes.
    writers: Vec<Vec<(usize, u32)>>,
    allowed: Vec<bool>,
    effort: u64,
}

struct Read {
    cell: usize,
    /// The number of the cell's writers that come before.
    earlier: usize,
    need: Need,
}

enum Verdict {
    Valid,
    Impossible,
    /// One of these must be added. The latest is first.
    Choice(Vec<usize>),
}

impl<'a> Search<'a> {
    fn new(history: &'a History, events: &[EventId]) -> Self {
        let mut numbers: FxHashMap<CellId, usize> = FxHashMap::default();
        for cell in events.iter().flat_map(|&event| history.cells(event)) {
            let next = numbers.len();
            numbers.entry(cell).or_insert(next);
        }
        let mut writers = vec![Vec::new(); numbers.len()];
        let mut reads = Vec::new();
        for (place, &event) in events.iter().enumerate() {
            let read = |&(cell, need): &(CellId, Need)| {
                let cell = numbers[&cell];
                Read { cell, earlier: writers[cell].len(), need }
            };
            reads.push(history.reads(event).iter().map(read).collect());
            for (cell, content) in history.writes(event) {
                writers[numbers[cell]].push((place, *content));
            }
        }
        Self { history, reads, writers, allowed: vec![true; events.len()], effort: 0 }
    }

    /// A valid set of allowed events that includes these.
    fn complete(&mut self, start: &[bool]) -> Option<Vec<bool>> {
        let mut branches = vec![start.to_vec()];
        while let Some(mut kept) = branches.pop().filter(|_| self.effort <= MAX_EFFORT) {
            match self.force(&mut kept) {
                Verdict::Valid => return Some(kept),
                Verdict::Impossible => {}
                Verdict::Choice(writers) => {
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

    /// Adds the events that every valid set with these must have.
    fn force(&mut self, kept: &mut [bool]) -> Verdict {
        let mut candidates = Vec::new();
        loop {
            let (mut verdict, mut has_grown) = (Verdict::Valid, false);
            for event in (0..kept.len()).rev() {
                self.effort += 1;
                for index in 0..if kept[event] { self.reads[event].len() } else { 0 } {
                    if self.is_met(event, index, kept, &mut candidates) {
                        continue;
                    }
                    match candidates[..] {
                        [] => return Verdict::Impossible,
                        [only] => (kept[only], has_grown) = (true, true),
                        _ if matches!(&verdict, Verdict::Choice(it) if it.len() <= candidates.len()) =>
                            {}
                        _ => verdict = Verdict::Choice(candidates.clone()),
                    }
                }
            }
            if !has_grown {
                return verdict;
            }
        }
    }

    /// If the read is not met, `candidates` are the writers that would meet it.
    fn is_met(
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
                return self.history.meets(content, read.need);
            }
            if self.allowed[writer] && self.history.meets(content, read.need) {
                candidates.push(writer);
            }
        }
        false
    }
}
