//! A trace as events that read and write cells.
//!
//! A cell is one variable of the mixture. Each agent has a block of cells: one for its existence,
//! and two for each site, which hold the site's value and its link. A subsequence of the events is
//! itself a valid trace if each of its reads is satisfied by the latest earlier write to that cell.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::index_type;
use bindery_rules::{AgentType, CounterRange, SiteId, SiteType};
use rustc_hash::FxHashMap;

use super::{Event, EventKind, MAX_HISTORY_EVENTS};
use crate::{AgentId, Cause, End, Replay, Shape, State, Step, Test};

index_type! {
    pub struct EventId;
    pub struct CellId;
    pub struct LabelId;
}

/// What the link cell of a free site holds. That of a bound site holds the id of its partner's link
/// cell.
const FREE: u32 = u32::MAX;

/// What a read requires a cell to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Requirement {
    Exactly(u32),
    Bound,
    BoundToType(SiteType),
    Within(CounterRange),
}

/// An event. Its reads and writes start where those of the event before it end.
struct Entry {
    label: LabelId,
    time: f64,
    reads_end: u32,
    writes_end: u32,
}

/// All events of a trace, with what each reads and writes.
#[derive(Default)]
pub struct History {
    entries: Vec<Entry>,
    reads: Vec<(CellId, Requirement)>,
    writes: Vec<(CellId, u32)>,
    /// The first cell and the agent type of each block. A reintroduced agent gets a new block.
    blocks: Vec<(CellId, AgentType)>,
    /// By agent, its latest block.
    agents: Vec<(CellId, AgentType)>,
    /// By agent, the event that introduced it, if it was in the initial mixture and had no bond.
    introductions: Vec<Option<EventId>>,
    cells: usize,
    labels: Vec<Event>,
    label_ids: FxHashMap<Event, LabelId>,
    /// The label of each shape, by [`crate::ShapeId`].
    shape_labels: Vec<Option<LabelId>>,
    /// All writes, sorted by cell and then by event. `writer_starts` says where each cell's begin.
    writers: Vec<(EventId, u32)>,
    writer_starts: Vec<u32>,
    /// The reads of the event that is being added. If several are of one cell, the last is kept.
    pending_reads: Vec<(CellId, Requirement)>,
}

impl History {
    pub fn reads(&self, event: EventId) -> &[(CellId, Requirement)] {
        let start = event.at().checked_sub(1).map_or(0, |it| self.entries[it].reads_end);
        &self.reads[start as usize..self.entries[event.at()].reads_end as usize]
    }

    /// After [`Self::index_writers`], this leaves out the [first write](Self::first_write) of each
    /// cell. Those are most of the writes, and few of them are read in any one story.
    pub fn writes(&self, event: EventId) -> &[(CellId, u32)] {
        let start = event.at().checked_sub(1).map_or(0, |it| self.entries[it].writes_end);
        &self.writes[start as usize..self.entries[event.at()].writes_end as usize]
    }

    /// The cells that an event reads or writes.
    pub fn cells(&self, event: EventId) -> impl Iterator<Item = CellId> {
        self.reads(event).iter().map(|it| it.0).chain(self.writes(event).iter().map(|it| it.0))
    }

    /// The events that write a cell, in order, each with what it writes.
    pub fn writers(&self, cell: CellId) -> &[(EventId, u32)] {
        let [start, end] = [0, 1].map(|side| self.writer_starts[cell.at() + side] as usize);
        &self.writers[start..end]
    }

    /// The event that made a cell, and what it wrote there. It comes before every other use.
    pub fn first_write(&self, cell: CellId) -> Option<(EventId, u32)> {
        self.writers(cell).first().copied()
    }

    /// [`Self::first_write`], with the place of its event in a story if it is there.
    pub fn first_write_among(&self, cell: CellId, events: &[EventId]) -> Option<(usize, u32)> {
        let (event, content) = self.first_write(cell)?;
        Some((events.binary_search(&event).ok()?, content))
    }

    /// Those of [`Self::writers`] that come before `event`.
    pub fn writers_before(&self, cell: CellId, event: EventId) -> &[(EventId, u32)] {
        let writers = self.writers(cell);
        &writers[..writers.partition_point(|writer| writer.0 < event)]
    }

    /// Whether a cell with this content satisfies a read.
    pub fn satisfies(&self, content: u32, requirement: Requirement) -> bool {
        match requirement {
            Requirement::Exactly(wanted) => content == wanted,
            Requirement::Bound => content != FREE,
            Requirement::Within(range) => range.contains(content as i32),
            Requirement::BoundToType(wanted) => {
                let (first, agent) =
                    self.blocks[self.blocks.partition_point(|it| it.0.0 <= content) - 1];
                content != FREE
                    && wanted == SiteType { agent, site: SiteId((content - first.0) / 2 - 1) }
            }
        }
    }

    pub fn time(&self, event: EventId) -> f64 {
        self.entries[event.at()].time
    }

    pub fn label(&self, event: EventId) -> LabelId {
        self.entries[event.at()].label
    }

    pub fn describe(&self, event: EventId) -> &Event {
        &self.labels[self.label(event).at()]
    }

    /// Adds the step that the replay applied last. A step of the initial mixture becomes one event
    /// for each of its agents, and `None` is returned. Any other step becomes the one event
    /// returned.
    pub fn add_step(
        &mut self,
        step: &Step,
        replay: &Replay,
    ) -> Result<Option<EventId>, Diagnostic> {
        let signatures = &replay.after().header().signatures;
        for &agent in replay.touched().iter().filter(|&&agent| replay.was_created(agent)) {
            let kind = replay.kind(agent).unwrap_or_default();
            let block = self.add_block(kind, 1 + 2 * signatures[kind].sites.len());
            self.agents.push(block);
            self.introductions.push(None);
            self.check_size()?;
        }
        if step.shape.cause == Cause::Initial {
            for &agent in replay.touched() {
                let kind = self.agents[agent.at()].1;
                let label = format!("Intro {}", signatures[kind].name);
                let label = self.intern(Event { label, kind: EventKind::Introduction(kind) });
                self.add_changes(agent, replay);
                let event = self.close_event(label, step.time)?;
                let is_alone = replay
                    .after()
                    .agent(agent)
                    .is_some_and(|it| it.sites.iter().all(|site| site.link.is_none()));
                self.introductions[agent.at()] =
                    (is_alone && replay.was_created(agent)).then_some(event);
            }
            return Ok(None);
        }
        self.add_tests(step.shape, step.agents, replay.before());
        replay.touched().iter().for_each(|&agent| self.add_changes(agent, replay));
        let place = step.shape_id.at();
        self.shape_labels.resize(self.shape_labels.len().max(place + 1), None);
        let label =
            self.shape_labels[place].unwrap_or_else(|| self.label_of(step.shape, replay.after()));
        self.shape_labels[place] = Some(label);
        self.close_event(label, step.time).map(Some)
    }

    /// If the latest step has returned an initial agent to its initial state, treats it as a new
    /// agent, as KaStor does. Its earlier events then cannot appear in later stories.
    pub fn reintroduce_agents(&mut self, replay: &Replay) -> Result<(), Diagnostic> {
        for &agent in replay.touched().iter().filter(|&&agent| !replay.was_created(agent)) {
            let (Some(first), Some(now)) =
                (self.introductions[agent.at()], replay.after().agent(agent))
            else {
                continue;
            };
            // An introduction writes all cells of its block, in order.
            let initial = self.writes(first).iter().map(|write| write.1);
            let mut pairs = now.sites.iter().zip(initial.clone().skip(1).step_by(2));
            if pairs.all(|(site, start)| site.link.is_none() && site.value as u32 == start) {
                let initial: Vec<u32> = initial.collect();
                self.agents[agent.at()] = self.add_block(now.kind, initial.len());
                self.writes.extend((self.agents[agent.at()].0.0..).map(CellId).zip(initial));
                self.close_event(self.label(first), replay.after().time())?;
            }
        }
        Ok(())
    }

    fn add_block(&mut self, kind: AgentType, cells: usize) -> (CellId, AgentType) {
        let block = (CellId::new(self.cells), kind);
        self.cells += cells;
        self.blocks.push(block);
        block
    }

    /// Adds an observation that is not in the trace.
    pub fn add_match(
        &mut self,
        shape: &Shape,
        agents: &[AgentId],
        state: State,
    ) -> Result<EventId, Diagnostic> {
        self.add_tests(shape, agents, state);
        let label = self.label_of(shape, state);
        self.close_event(label, state.time())
    }

    /// Sorts the writes by cell for [`History::writers_before`]. Call it after the last event is
    /// added.
    pub fn index_writers(&mut self) {
        let mut next = vec![0; self.cells + 1];
        self.writes.iter().for_each(|(cell, _)| next[cell.at() + 1] += 1);
        (0..self.cells).for_each(|cell| next[cell + 1] += next[cell]);
        self.writer_starts = next.clone();
        let mut writers = vec![(EventId(0), 0); self.writes.len()];
        let (mut start, mut kept) = (0, 0);
        for (entry, event) in self.entries.iter_mut().zip((0..).map(EventId)) {
            for index in start..entry.writes_end as usize {
                let (cell, content) = self.writes[index];
                if next[cell.at()] != self.writer_starts[cell.at()] {
                    self.writes[kept] = (cell, content);
                    kept += 1;
                }
                writers[next[cell.at()] as usize] = (event, content);
                next[cell.at()] += 1;
            }
            start = std::mem::replace(&mut entry.writes_end, kept as u32) as usize;
        }
        self.writes.truncate(kept);
        self.writes.shrink_to_fit();
        self.writers = writers;
    }

    /// Adds a read for each test. A test that does not hold, as in a faulty trace, is skipped.
    fn add_tests(&mut self, shape: &Shape, agents: &[AgentId], state: State) {
        for &test in shape.tests.iter().filter(|&&test| state.passes(test, agents)) {
            let value = |port| self.value_cell(End::of(port, agents));
            let link = |port| self.link_cell(End::of(port, agents));
            let read = match test {
                Test::Exists(agent) => (self.agents[agents[agent].at()].0, Requirement::Exactly(0)),
                Test::State(port, wanted) => (value(port), Requirement::Exactly(wanted.0)),
                Test::Counter(port, range) => (value(port), Requirement::Within(range)),
                Test::Free(port) => (link(port), Requirement::Exactly(FREE)),
                Test::Bound(port) => (link(port), Requirement::Bound),
                Test::BoundToType(port, other) => (link(port), Requirement::BoundToType(other)),
                Test::Bond(first, second) => {
                    self.read_bond([first, second].map(|port| End::of(port, agents)));
                    continue;
                }
            };
            self.pending_reads.push(read);
        }
        if let Some([from, to]) = shape.joined {
            state.path(agents[from], agents[to]).into_iter().for_each(|bond| self.read_bond(bond));
        }
    }

    fn read_bond(&mut self, ends: [End; 2]) {
        let [first, second] = ends.map(|end| self.link_cell(end));
        self.pending_reads.extend([
            (first, Requirement::Exactly(second.0)),
            (second, Requirement::Exactly(first.0)),
        ]);
    }

    /// Adds the writes of the latest step to an agent. The effect of changing a link or a counter
    /// depends on its old value, so such a change is also a read.
    fn add_changes(&mut self, agent: AgentId, replay: &Replay) {
        let (existence, kind) = self.agents[agent.at()];
        if replay.was_created(agent) {
            self.writes.push((existence, 0));
        }
        for (site, signature) in replay.after().header().signatures[kind].numbered_sites() {
            let end = End { agent, site };
            let (edits, before, after) =
                (replay.edits(end), replay.before().site(end), replay.after().site(end));
            if edits.value {
                let cell = self.value_cell(end);
                let counted = before.filter(|_| signature.counter.is_some());
                self.pending_reads
                    .extend(counted.map(|it| (cell, Requirement::Exactly(it.value as u32))));
                self.writes.extend(after.map(|it| (cell, it.value as u32)));
            }
            if edits.freed || edits.bound {
                let cell = self.link_cell(end);
                let content = |link: Option<End>| link.map_or(FREE, |end| self.link_cell(end).0);
                let [before, after] = [before, after].map(|site| site.map(|it| content(it.link)));
                self.pending_reads
                    .extend(before.map(|content| (cell, Requirement::Exactly(content))));
                self.writes.extend(after.map(|content| (cell, content)));
            }
        }
    }

    fn close_event(&mut self, label: LabelId, time: f64) -> Result<EventId, Diagnostic> {
        self.pending_reads.reverse();
        self.pending_reads.sort_by_key(|read| read.0);
        self.pending_reads.dedup_by_key(|read| read.0);
        self.reads.append(&mut self.pending_reads);
        self.check_size()?;
        let (reads_end, writes_end) = (self.reads.len() as u32, self.writes.len() as u32);
        self.entries.push(Entry { label, time, reads_end, writes_end });
        Ok(EventId::new(self.entries.len() - 1))
    }

    fn check_size(&self) -> Result<(), Diagnostic> {
        let accesses = self.cells.max(self.reads.len()).max(self.writes.len());
        if self.entries.len().max(accesses / 8) < MAX_HISTORY_EVENTS {
            return Ok(());
        }
        let message =
            format!("the trace passes the limit of {MAX_HISTORY_EVENTS} events for stories");
        Err(Diagnostic::error(None, message)
            .hint("record a shorter run, or look at fewer occurrences"))
    }

    fn label_of(&mut self, shape: &Shape, state: State) -> LabelId {
        let (label, kind) = match &shape.cause {
            Cause::Rule(rule) => (&state.header().rules[rule.at()][..], EventKind::Rule(*rule)),
            Cause::Observation(name) => (&name[..], EventKind::Observation),
            Cause::Intervention(text) => (&text[..], EventKind::Intervention),
            Cause::Initial => ("Intro", EventKind::Intervention),
        };
        self.intern(Event { label: label.to_owned(), kind })
    }

    fn intern(&mut self, event: Event) -> LabelId {
        *self.label_ids.entry(event).or_insert_with_key(|event| {
            self.labels.push(event.clone());
            LabelId::new(self.labels.len() - 1)
        })
    }

    fn value_cell(&self, end: End) -> CellId {
        CellId(self.agents[end.agent.at()].0.0 + 1 + 2 * end.site.0)
    }

    fn link_cell(&self, end: End) -> CellId {
        CellId(self.value_cell(end).0 + 1)
    }
}
