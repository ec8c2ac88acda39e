//! Causal stories: the events that were needed for an observable to occur.
//!
//! `history` turns a trace into events that read and write cells. `past` and `minimize` select the
//! events of one story. `graph` joins them by edges, and recognises stories with the same graph.

mod export;
mod graph;
mod history;
mod minimize;
mod past;
mod subject;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{AgentType, Model, PatternId, RuleId};
use rustc_hash::FxHashMap;

use crate::complex_watch::ComplexWatcher;
use crate::{Cause, Reader, Replay, Watcher};
pub use export::Format;
use history::{EventId, History};
pub use subject::Subject;

/// The largest number of events in one story.
pub const MAX_STORY_EVENTS: usize = 5000;
/// The limit on the events, initial agents and occurrences that an analysis holds in memory.
pub const MAX_HISTORY_EVENTS: usize = 50_000_000;

/// How much of an occurrence's past a story keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    /// The whole causal past.
    None,
    /// No event can be left out if the others are to act on the same agents in the same order.
    Weak,
}

/// A node of a story.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    /// The name of its rule, agent, intervention or observation.
    pub label: String,
    /// What happened.
    pub kind: EventKind,
}

/// What happened at an [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EventKind {
    /// An agent of the initial mixture.
    Introduction(AgentType),
    /// This rule fired.
    Rule(RuleId),
    /// An intervention changed the mixture.
    Intervention,
    /// The pattern that is explained got a new match.
    Observation,
}

/// One causal graph, with the number of occurrences that have it. Its events are those of the first
/// such occurrence.
#[derive(Clone, Debug, PartialEq)]
pub struct Story {
    /// The number of occurrences that it explains.
    pub count: usize,
    /// In the order in which they happened. The last is the occurrence.
    pub events: Vec<Event>,
    /// Pairs of a cause and its effect, as indices into `events`. An edge that a longer path
    /// implies is left out.
    pub edges: Vec<[usize; 2]>,
    /// The time of the first of those occurrences.
    pub first_time: f64,
    /// The mean of their times.
    pub mean_time: f64,
}

/// The stories that an [`Analysis`] has found.
#[derive(Clone, Debug, PartialEq)]
pub struct Stories {
    /// How they were compressed.
    pub compression: Compression,
    /// The most frequent first.
    pub stories: Vec<Story>,
    /// The occurrences in the trace.
    pub occurrences: usize,
    /// How many of them, from the first, were looked at.
    pub analysed: usize,
    /// How many have no story because it would pass [`MAX_STORY_EVENTS`].
    pub too_large: usize,
    /// How many have a story that is valid but was too hard to prove minimal.
    pub unproven: usize,
    /// Some occurrences were missed because a step reached [`crate::MAX_NEW_MATCHES`].
    pub has_overflowed: bool,
}

/// Finds stories a little at a time.
pub struct Analysis<'a> {
    /// Present until the whole trace is in the history.
    reader: Option<Reader<'a>>,
    replay: Replay,
    subject: Subject,
    watcher: Option<Watcher>,
    /// It takes the place of `watcher` for a pattern that lies within one complex.
    complex_watcher: Option<ComplexWatcher>,
    history: History,
    selection: past::Selection,
    occurrences: Vec<EventId>,
    max_occurrences: usize,
    /// By fingerprint, the index of a story in `found`.
    story_indices: FxHashMap<u64, usize>,
    found: Stories,
}

impl<'a> Analysis<'a> {
    /// Prepares to explain the first `max_occurrences` occurrences of a subject in a trace.
    pub fn new(
        reader: Reader<'a>,
        subject: impl Into<Subject>,
        compression: Compression,
        max_occurrences: usize,
    ) -> Self {
        let stories = Vec::new();
        Self {
            replay: Replay::new(reader.header().clone()),
            reader: Some(reader),
            subject: subject.into(),
            watcher: None,
            complex_watcher: None,
            history: History::default(),
            selection: past::Selection::default(),
            occurrences: Vec::new(),
            max_occurrences,
            story_indices: FxHashMap::default(),
            found: Stories {
                compression,
                stories,
                occurrences: 0,
                analysed: 0,
                too_large: 0,
                unproven: 0,
                has_overflowed: false,
            },
        }
    }

    /// Says that the pattern of the subject is this one of the model that was run. If the model counts
    /// it within complexes, as BNGL does, it then matches with any of its equal sites and only within
    /// one complex.
    #[must_use]
    pub fn with_pattern_of(mut self, model: &Arc<Model>, pattern: PatternId) -> Self {
        let is_within = model.countings.contains_key(&pattern);
        self.complex_watcher = is_within.then(|| ComplexWatcher::new(model.clone(), pattern));
        self
    }

    /// Does all the work at once.
    pub fn run(self) -> Result<Stories, Diagnostic> {
        self.run_within(u64::MAX)
    }

    /// Reads the whole trace, and then explains the occurrences that this much work allows.
    pub fn run_within(mut self, work: u64) -> Result<Stories, Diagnostic> {
        while self.reader.is_some() {
            self.read_step()?;
        }
        Ok(self.advance(work)?.unwrap_or_else(|| self.stories_so_far()))
    }

    fn stories_so_far(&self) -> Stories {
        let has_overflowed = self.watcher.as_ref().is_some_and(Watcher::has_overflowed)
            || self.complex_watcher.as_ref().is_some_and(|watcher| watcher.has_overflowed);
        let mut found = Stories { has_overflowed, ..self.found.clone() };
        found.stories.sort_by_key(|story| std::cmp::Reverse(story.count));
        found
    }

    /// Does about as much work as reading `work` steps, and returns the stories once all are found.
    pub fn advance(&mut self, work: u64) -> Result<Option<Stories>, Diagnostic> {
        let mut done = 0;
        while done < work {
            if self.reader.is_some() {
                done += 1 + self.read_step()?;
            } else if let Some(&occurrence) = self.occurrences.get(self.found.analysed) {
                done += 1 + self.explain(occurrence);
            } else {
                return Ok(Some(self.stories_so_far()));
            }
        }
        Ok(None)
    }

    /// The fraction that is done, for a trace of this many steps.
    pub fn progress(&self, steps: u64) -> f64 {
        let read = self.replay.steps() as f64 / steps.max(1) as f64;
        (read + self.found.analysed as f64 / self.occurrences.len().max(1) as f64) / 2.0
    }

    /// Adds the next step to the history, and returns the number of occurrences in it.
    fn read_step(&mut self) -> Result<u64, Diagnostic> {
        let Some(reader) = &mut self.reader else { return Ok(0) };
        let Some(step) = reader.next_step()? else {
            self.reader = None;
            self.history.index_writers();
            return Ok(0);
        };
        if let (Subject::Pattern(name, pattern), None, None) =
            (&self.subject, &self.watcher, &self.complex_watcher)
            && step.shape.cause != Cause::Initial
        {
            self.watcher = Some(Watcher::new(name, pattern, self.replay.after()));
        }
        self.replay.apply(&step)?;
        let is_occurrence = match (&self.subject, &step.shape.cause) {
            (Subject::Tracked, Cause::Observation(_)) => true,
            (Subject::Rule(wanted), Cause::Rule(fired)) => wanted == fired,
            _ => false,
        };
        let earlier = self.found.occurrences;
        self.found.occurrences += usize::from(is_occurrence);
        // Steps after the last occurrence to be explained cannot be causes, so they are not stored.
        if self.occurrences.len() < self.max_occurrences {
            let event = self.history.add_step(&step, &self.replay)?;
            self.occurrences.extend(event.filter(|_| is_occurrence));
            if self.found.compression == Compression::Weak {
                self.history.reintroduce_agents(&self.replay)?;
            }
        }
        if let Some(watcher) = &mut self.watcher {
            let matches = watcher.new_matches(&self.replay);
            self.found.occurrences += matches.len();
            for agents in matches.iter().take(self.max_occurrences - self.occurrences.len()) {
                let event = self.history.add_match(watcher.shape(), agents, self.replay.after())?;
                self.occurrences.push(event);
            }
        }
        if let (Subject::Pattern(name, _), Some(watcher)) =
            (&self.subject, &mut self.complex_watcher)
            && step.shape.cause != Cause::Initial
        {
            let matches = watcher.new_matches(name, &self.replay);
            self.found.occurrences += matches.len();
            for (shape, agents) in
                matches.iter().take(self.max_occurrences - self.occurrences.len())
            {
                self.occurrences.push(self.history.add_match(
                    shape,
                    agents,
                    self.replay.after(),
                )?);
            }
        }
        Ok((self.found.occurrences - earlier) as u64)
    }

    /// Finds the story of an occurrence and counts it. Returns the work done.
    fn explain(&mut self, occurrence: EventId) -> u64 {
        self.found.analysed += 1;
        let history = &self.history;
        let events = match self.found.compression {
            Compression::None => past::causal_past(history, occurrence),
            Compression::Weak => past::sufficient_past(history, occurrence, &mut self.selection),
        };
        let Some(mut events) = events else {
            self.found.too_large += 1;
            return 4 * MAX_STORY_EVENTS as u64;
        };
        let mut work = 8 * events.len() as u64;
        if self.found.compression == Compression::Weak {
            let outcome = minimize::minimize(history, &mut events);
            self.found.unproven += usize::from(!outcome.is_minimal);
            work += outcome.effort / 32;
        }
        let edges = graph::edges(history, &events);
        let stories = &mut self.found.stories;
        let time = history.time(occurrence);
        let index = *self
            .story_indices
            .entry(graph::fingerprint(history, &events, &edges))
            .or_insert_with(|| {
                let events = events.iter().map(|&event| history.describe(event).clone()).collect();
                stories.push(Story { count: 0, events, edges, first_time: time, mean_time: 0.0 });
                stories.len() - 1
            });
        let story = &mut stories[index];
        story.count += 1;
        story.mean_time += (time - story.mean_time) / story.count as f64;
        work
    }
}
