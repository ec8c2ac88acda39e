//! Answers queries while a trace is replayed.
//!
//! The first pass answers each query that has a single event. For the other queries it records
//! where each event matches. Those matches are then joined into matchings of the whole query, and a
//! second pass computes the values that these need.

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
use matcher::AppliedStep;

/// The highest limit that can be set on the matches that one query holds in memory.
pub const MAX_HELD_MATCHES: usize = 200_000_000;

/// The first pass keeps a compact copy of the trace up to this size, so that the second need not
/// parse it again.
const MAX_COPY_BYTES: usize = 64 << 20;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Receives the results. If one of its methods returns an error, the evaluation ends.
pub trait Sink {
    /// Receives a row of the query at this index. Rows come in the order of their last events.
    fn row(&mut self, query: usize, row: &[Value]) -> Result<()>;

    /// Stores a snapshot, and returns the name by which it can be found.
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
    /// from its start again, and `max_matches` limits the matches that each query may hold.
    pub fn new(
        queries: Vec<Query>,
        reader: Reader<'a>,
        reopen: impl FnMut() -> Result<Reader<'a>> + 'a,
        max_matches: usize,
    ) -> Self {
        let limit = max_matches.min(MAX_HELD_MATCHES);
        let jobs: Vec<Job> =
            queries.into_iter().zip(0..).map(|(it, number)| Job::new(number, it, limit)).collect();
        let is_single_pass = jobs.iter().all(Job::is_single_pass);
        Self {
            jobs,
            phase: Phase::Searching,
            replay: Replay::new(reader.header().clone()),
            copy: (!is_single_pass).then(|| CompactWriter::new(reader.header())),
            reader,
            reopen: Box::new(reopen),
            passes: if is_single_pass { 1 } else { 2 },
        }
    }

    /// The fraction that is done, for a trace of this many steps.
    pub fn progress(&self, steps: u64) -> f64 {
        let earlier = if self.phase == Phase::Measuring { steps } else { 0 };
        (earlier + self.replay.steps()) as f64 / (self.passes * steps).max(1) as f64
    }

    /// Does about as much work as reading `work` steps, and returns whether the evaluation is
    /// finished.
    pub fn advance(&mut self, work: u64, sink: &mut dyn Sink) -> Result<bool> {
        if self.replay.steps() == 0 && !self.reader.has_token_amounts() {
            self.jobs.iter().try_for_each(Job::refuse_tokens)?;
        }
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
        let applied = AppliedStep { step: &step, replay: &self.replay };
        self.jobs
            .iter_mut()
            .map(|job| job.search(applied, sink).map_err(|it| job.locate_error(it)))
            .sum()
    }

    fn join(&mut self) -> Result<u64> {
        if let Some(job) = self.jobs.iter_mut().find(|job| !job.is_joined()) {
            return job.join().map_err(|error| job.locate_error(error));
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
        let applied = AppliedStep { step: &step, replay: &self.replay };
        self.jobs
            .iter_mut()
            .map(|job| job.measure(applied, sink).map_err(|it| job.locate_error(it)))
            .sum()
    }
}
