//! The evaluation of one query. Each method that does some of it returns a rough measure of the
//! work done.

use bindery_base::diagnostic::Diagnostic;
use bindery_trace::AgentId;
use rustc_hash::FxHashMap;

use super::compute::Computation;
use super::join::{Join, Matches, Reserved};
use super::matcher::AppliedStep;
use super::{Result, Sink};
use crate::Value;
use crate::plan::Query;

/// The memory that the matchings of one query may take. It lowers the limit on the number of
/// matches for a query with many events or agents.
const MAX_HELD_BYTES: u64 = 8 << 30;

pub struct Job {
    /// The position of the query in the list.
    number: usize,
    query: Query,
    /// The limit on the matches of one event, and on the matchings of the whole query.
    max_matches: usize,
    scratch: Vec<AgentId>,
    /// For a query with `every`, the earliest time at which the next row may be reported.
    next_report_time: f64,
    /// The matches of each event. They are dropped once they have been joined.
    matches: Vec<Matches>,
    /// The number of the root's matches that have been joined.
    joined: usize,
    /// The steps and the named agents of each matching, one matching after another.
    steps: Vec<u64>,
    agents: Vec<AgentId>,
    /// Pairs of a step and a matching that is measured or reported at that step, the latest first.
    visits: Vec<(u64, u32)>,
    /// The values measured so far for the matchings that are under way.
    stored: FxHashMap<u32, Vec<Value>>,
}

impl Job {
    pub fn new(number: usize, query: Query, max_matches: usize) -> Self {
        let bytes =
            query.events.len() * size_of::<(u64, u64)>() + query.variables * size_of::<AgentId>();
        Self {
            number,
            max_matches: max_matches.min((MAX_HELD_BYTES / bytes as u64) as usize),
            scratch: vec![AgentId(0); query.variables],
            next_report_time: f64::NEG_INFINITY,
            matches: query.events.iter().map(|_| Matches::default()).collect(),
            joined: 0,
            steps: Vec::new(),
            agents: Vec::new(),
            visits: Vec::new(),
            stored: FxHashMap::default(),
            query,
        }
    }

    /// Whether the first pass alone answers the query.
    pub fn is_single_pass(&self) -> bool {
        self.query.events.len() == 1
    }

    pub fn is_joined(&self) -> bool {
        self.matches.is_empty()
    }

    pub fn has_visits(&self) -> bool {
        !self.visits.is_empty()
    }

    /// Gives an error the span of this query, unless it has a span already.
    pub fn locate_error(&self, mut error: Diagnostic) -> Diagnostic {
        error.span.get_or_insert(self.query.span);
        error
    }

    /// Fails if the query measures a token, for a trace that does not record them.
    pub fn refuse_tokens(&self) -> Result<()> {
        if !self.query.reads_tokens() {
            return Ok(());
        }
        Err(Diagnostic::error(
            self.query.span,
            "a JSON trace does not record the amounts of tokens",
        )
        .hint("record the run in Bindery's own format, as in `-trace run.btrace`"))
    }

    /// Handles one step of the first pass.
    pub fn search(&mut self, applied: AppliedStep, sink: &mut dyn Sink) -> Result<u64> {
        if self.is_single_pass() {
            return self.search_and_report(applied, sink);
        }
        let mut work = 0;
        for (event, matches) in self.query.events.iter().zip(&mut self.matches) {
            work += applied.find(event, &mut self.scratch, |agents, is_complete| {
                if matches.len() >= self.max_matches {
                    return Err(too_many_matches(self.max_matches));
                }
                let pushed = matches.push(event, applied.index(), agents, is_complete);
                pushed.map_err(|_| out_of_memory(matches.len()))
            })?;
        }
        Ok(work / 8)
    }

    fn search_and_report(&mut self, applied: AppliedStep, sink: &mut dyn Sink) -> Result<u64> {
        let (time, steps, mut work) = (applied.step.time, [applied.index()], 0);
        let tries =
            applied.find(&self.query.events[0], &mut self.scratch, |agents, is_complete| {
                if !is_complete || time < self.next_report_time {
                    return Ok(());
                }
                if let Some(period) = self.query.every {
                    self.next_report_time = time + period;
                }
                let mut computation = Computation::new(applied, agents, &steps, sink);
                computation.report(self.number, &self.query, &[])?;
                work += computation.work;
                Ok(())
            })?;
        Ok(work + tries / 8)
    }

    /// Joins some more of the root's matches.
    pub fn join(&mut self) -> Result<u64> {
        const BATCH: usize = 1000;
        if self.joined == 0 {
            self.matches
                .iter_mut()
                .zip(&self.query.events)
                .skip(1)
                .for_each(|(it, event)| it.sort(event));
        }
        let (events, roots) = (self.query.events.len(), self.matches[0].len());
        let budget =
            ((self.max_matches.saturating_sub(self.steps.len() / events) + BATCH) * events) as u64;
        let (steps, agents) = (vec![0; events], vec![AgentId(0); self.query.named_variables]);
        let mut join = Join { query: &self.query, matches: &self.matches, steps, agents, budget };
        let end = roots.min(self.joined + BATCH);
        for root in std::mem::replace(&mut self.joined, end)..end {
            let joined = join.extend(0, root as u32, &mut |steps, agents| {
                self.steps.try_reserve(steps.len())?;
                self.agents.try_reserve(agents.len())?;
                self.steps.extend_from_slice(steps);
                self.agents.extend_from_slice(agents);
                Ok(())
            });
            joined.map_err(|_| out_of_memory(self.steps.len() / events))?;
        }
        let left = join.budget;
        if left == 0 || self.steps.len() / events > self.max_matches {
            return Err(too_many_matches(self.max_matches));
        }
        if end == roots {
            self.matches = Vec::new();
            self.plan_visits().map_err(|_| out_of_memory(self.steps.len() / events))?;
        }
        Ok(budget - left)
    }

    /// Fills `visits`. A matching is visited at each event that it measures, and at its last event
    /// to be reported.
    fn plan_visits(&mut self) -> Reserved {
        let mut measured: Vec<usize> = self.query.stored.iter().map(|it| it.0.at()).collect();
        measured.sort_unstable();
        measured.dedup();
        for (steps, matching) in self.steps.chunks(self.query.events.len()).zip(0..) {
            let last = steps.iter().copied().max().unwrap_or(0);
            let earlier = measured.iter().map(|&event| steps[event]).filter(|&step| step < last);
            self.visits.try_reserve(measured.len() + 1)?;
            self.visits.extend(earlier.chain([last]).map(|step| (step, matching)));
        }
        self.visits.sort_unstable();
        self.visits.dedup();
        self.visits.reverse();
        Ok(())
    }

    /// Handles one step of the second pass.
    pub fn measure(&mut self, applied: AppliedStep, sink: &mut dyn Sink) -> Result<u64> {
        let (query, now, mut work) = (&self.query, applied.index(), 0);
        while let Some((_, matching)) = self.visits.pop_if(|visit| visit.0 == now) {
            let (events, variables) = (query.events.len(), query.named_variables);
            let steps = &self.steps[matching as usize * events..][..events];
            let agents = &self.agents[matching as usize * variables..][..variables];
            let mut stored = self
                .stored
                .remove(&matching)
                .unwrap_or_else(|| vec![Value::Null; query.stored.len()]);
            let mut computation = Computation::new(applied, agents, steps, sink);
            for ((event, expr), value) in query.stored.iter().zip(&mut stored) {
                if steps[event.at()] == now {
                    *value = computation.value(expr, &[])?;
                }
            }
            if steps.iter().all(|&step| step <= now) {
                computation.report(self.number, query, &stored)?;
            } else {
                self.stored.insert(matching, stored);
            }
            work += computation.work;
        }
        Ok(work)
    }
}

fn too_many_matches(max_matches: usize) -> Diagnostic {
    Diagnostic::error(None, format!("the query passes the limit of {max_matches} matches"))
        .hint("make its patterns more specific, or use a shorter trace")
}

fn out_of_memory(matches: usize) -> Diagnostic {
    let mut error = too_many_matches(matches);
    error.message += " that fit in the memory";
    error
}
