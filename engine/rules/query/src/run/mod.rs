//! Answers queries while a trace is replayed.
//!
//! The first pass answers the queries of one event, and notes where the events of the others match.
//! Those matches are then joined, and a second pass measures only what a whole matching needs.

mod compute;
mod describe;
mod job;
mod join;
mod matcher;

use std::io::Cursor;

use bindery_base::diagnostic::Diagnostic;
use bindery_trace::{CompactWriter, Reader, Replay, State};

use crate::{Query, Value};
pub use describe::{snapshot_json, snapshot_kappa};
use job::Job;
use matcher::Scene;

/// The most matches that a query of several events can be allowed to hold.
pub const MAX_HELD_MATCHES: usize = 200_000_000;

/// Up to this size, a compact copy from the first pass saves parsing the trace again.
const MAX_COPY_BYTES: usize = 64 << 20;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Takes the results. An error of its own ends the evaluation.
pub trait Sink {
    /// A row of the query at this place in the list. Rows come in the order of their last events.
    fn row(&mut self, query: usize, row: &[Value]) -> Result<()>;

    /// Stores a snapshot, and gives the name by which it can be found.
    fn snapshot(&mut self, state: State) -> Result<String>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Searching,
    Joining,
    Measuring,
    Finished,
}

/// Answers queries on one trace, a little at a time.
pub struct Evaluation<'a> {
    jobs: Vec<Job>,
    phase: Phase,
    reader: Reader<'a>,
    replay: Replay,
    copy: Option<CompactWriter>,
    reopen: Box<dyn FnMut() -> Result<Reader<'a>> + 'a>,
    passes: u64,
}

impl<'a> Evaluation<'a> {
    /// The queries must have been checked against the reader's header. `reopen` reads the trace
    /// from its start again, and `most_matches` limits the matches that each query may hold.
    pub fn new(
        queries: Vec<Query>,
        reader: Reader<'a>,
        reopen: impl FnMut() -> Result<Reader<'a>> + 'a,
        most_matches: usize,
    ) -> Self {
        let limit = most_matches.min(MAX_HELD_MATCHES);
        let jobs: Vec<Job> =
            queries.into_iter().zip(0..).map(|(it, number)| Job::new(number, it, limit)).collect();
        let streams = jobs.iter().all(Job::streams);
        Self {
            jobs,
            phase: Phase::Searching,
            replay: Replay::new(reader.header().clone()),
            copy: (!streams).then(|| CompactWriter::new(reader.header())),
            reader,
            reopen: Box::new(reopen),
            passes: if streams { 1 } else { 2 },
        }
    }

    /// The fraction that is done, for a trace of this many steps.
    pub fn progress(&self, steps: u64) -> f64 {
        let earlier = if self.phase == Phase::Measuring { steps } else { 0 };
        (earlier + self.replay.steps()) as f64 / (self.passes * steps).max(1) as f64
    }

    /// Does about as much as reading `work` steps takes, and says whether all is done.
    pub fn advance(&mut self, work: u64, sink: &mut dyn Sink) -> Result<bool> {
        let mut done = 0;
        while done < work {
            done += 1 + match self.phase {
                Phase::Searching => self.search(sink)?,
                Phase::Joining => self.join()?,
                Phase::Measuring => self.measure(sink)?,
                Phase::Finished => break,
            };
        }
        Ok(self.phase == Phase::Finished)
    }

    fn search(&mut self, sink: &mut dyn Sink) -> Result<u64> {
        let Some(step) = self.reader.next_step()? else {
            self.phase = Phase::Joining;
            return Ok(0);
        };
        self.replay.apply(&step)?;
        if let Some(copy) = &mut self.copy {
            copy.write(&step);
        }
        self.copy.take_if(|copy| copy.bytes().len() > MAX_COPY_BYTES);
        let scene = Scene { step: &step, replay: &self.replay };
        self.jobs.iter_mut().map(|job| job.search(scene, sink).map_err(|it| job.blame(it))).sum()
    }

    fn join(&mut self) -> Result<u64> {
        if let Some(job) = self.jobs.iter_mut().find(|job| !job.is_joined()) {
            return job.join().map_err(|error| job.blame(error));
        }
        self.phase = Phase::Measuring;
        if self.jobs.iter().any(Job::has_visits) {
            self.reader = match self.copy.take() {
                Some(mut copy) => Reader::open(std::io::Read::chain(
                    Cursor::new(copy.take()),
                    CompactWriter::ENDING,
                ))?,
                None => (self.reopen)()?,
            };
            self.replay = Replay::new(self.reader.header().clone());
        }
        Ok(0)
    }

    fn measure(&mut self, sink: &mut dyn Sink) -> Result<u64> {
        self.jobs.retain(Job::has_visits);
        if self.jobs.is_empty() {
            self.phase = Phase::Finished;
            return Ok(0);
        }
        let step = self.reader.next_step()?;
        let step =
            step.ok_or_else(|| Diagnostic::error(None, "the trace changed while it was read"))?;
        self.replay.apply(&step)?;
        let scene = Scene { step: &step, replay: &self.replay };
        self.jobs.iter_mut().map(|job| job.measure(scene, sink).map_err(|it| job.blame(it))).sum()
    }
}
