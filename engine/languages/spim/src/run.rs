//! Gillespie's direct method over the machine, in slices.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::random::Random;
use bindery_base::run::{
    Column, ColumnKind, Ending, FileWrite, Limit, Output, Progress, RunSettings, Slice, Status,
    WriteMode,
};
use bindery_base::sampler::Sampler;
use bindery_base::view::{View, ViewRequest};

use crate::csv::EventLog;
use crate::machine::{Machine, Unfolded};
use crate::model::{PROCESSES_PANEL, SPIM_CSV, SpimModel};

/// The most instantaneous steps at one time.
const MAX_INSTANT_STEPS: u64 = 10_000_000;

pub struct SpimRun {
    model: Arc<SpimModel>,
    machine: Machine,
    random: Random,
    sampler: Sampler,
    limit: Option<Limit>,
    /// The time that has been reached, which is later than `event_time` at a limit.
    time: f64,
    event_time: f64,
    /// The time of the next timed event, once it has been drawn.
    next_time: Option<f64>,
    events: u64,
    instant_steps: u64,
    is_loaded: bool,
    owes_graph: bool,
    log: Option<EventLog>,
    failure: Option<Diagnostic>,
}

impl SpimRun {
    pub fn new(model: Arc<SpimModel>, settings: &RunSettings) -> Result<Self, Diagnostic> {
        let time = settings.start_time.unwrap_or(0.0);
        let log = || EventLog::new(model.result_name("csv"), model.tree.sample);
        Ok(Self {
            machine: Machine::new(&model.program, model.parameter_values(settings)?)?,
            random: Random::new(settings.seed, settings.stream),
            sampler: Sampler::new(time, settings.sampling, settings.limit),
            limit: settings.limit,
            time,
            event_time: time,
            next_time: None,
            events: 0,
            instant_steps: 0,
            is_loaded: false,
            owes_graph: model.tree.wants_graph && settings.stream == 0,
            log: settings.flag(SPIM_CSV).then(log),
            failure: None,
            model,
        })
    }

    fn simulate(&mut self, mut work: u64, output: &mut Output) -> Result<Status, Diagnostic> {
        let (end_time, end_event) = match self.limit {
            Some(Limit::Time(time)) => (time, u64::MAX),
            Some(Limit::Events(events)) => (f64::INFINITY, events),
            None => (f64::INFINITY, u64::MAX),
        };
        loop {
            match self.machine.unfold(&self.model.program, &mut work, &mut output.printed)? {
                Unfolded::Completely => {}
                Unfolded::Partly => return Ok(Status::Running),
                Unfolded::ToBreak => return Ok(Status::Paused),
            }
            let is_urgent = self.machine.urgency() > 0.0;
            self.record_event(is_urgent, output);
            if self.events >= end_event {
                return Ok(Status::Finished(Ending::Limit));
            }
            if work == 0 {
                return Ok(Status::Running);
            }
            if is_urgent {
                self.count_instant_step()?;
            } else if let Some(status) = self.wait(end_time, &mut work, output)? {
                return Ok(status);
            }
            self.events += 1;
            work = work.saturating_sub(1);
            self.machine.fire(&self.model.program, &mut self.random)?;
        }
    }

    /// Writes the rows that the initial state or the last event has made due.
    #[inline]
    fn record_event(&mut self, is_urgent: bool, output: &mut Output) {
        let is_initial = !std::mem::replace(&mut self.is_loaded, true);
        if is_initial && let Some(time) = self.sampler.take_time(self.time) {
            self.write_row(time, output);
        }
        if self.sampler.take_event(self.events) {
            self.write_row(self.time, output);
        }
        if let Some(log) = self.log.as_mut().filter(|_| is_initial || !is_urgent) {
            log.offer(self.event_time, &self.model.program, &self.machine);
        }
    }

    fn write_row(&self, time: f64, output: &mut Output) {
        output.rows.push(time);
        output.rows.extend(self.machine.row(&self.model.program));
    }

    fn count_instant_step(&mut self) -> Result<(), Diagnostic> {
        self.instant_steps += 1;
        if self.machine.urgency().is_infinite() {
            return Err(self.overflow());
        }
        if self.instant_steps <= MAX_INSTANT_STEPS {
            return Ok(());
        }
        let message =
            format!("instantaneous steps do not end: the limit is {MAX_INSTANT_STEPS} at one time");
        let hint = "give the channel a rate, as in `new c@1.0:chan`, or put a delay in the cycle";
        Err(Diagnostic::error(self.machine.last_choice, message).hint(hint))
    }

    /// Moves to the time of the next timed event, unless something ends the slice first.
    #[inline]
    fn wait(
        &mut self,
        end_time: f64,
        work: &mut u64,
        output: &mut Output,
    ) -> Result<Option<Status>, Diagnostic> {
        let rate = self.machine.rate();
        if !rate.is_finite() {
            return Err(self.overflow());
        }
        let next_time = *self.next_time.get_or_insert_with(|| match rate > 0.0 {
            true => self.event_time + self.random.exponential() / rate,
            false => f64::INFINITY,
        });
        let until = next_time.min(end_time);
        if until.is_infinite() {
            return Ok(Some(Status::Finished(Ending::Deadlock)));
        }
        let is_last = next_time > end_time;
        if is_last || until >= self.sampler.next_time() {
            while let Some(time) = self.sampler.take_time(until) {
                self.write_row(time, output);
                *work = work.saturating_sub(1 + self.model.program.points.len() as u64 / 8);
                if *work == 0 {
                    self.time = self.time.max(time.min(until));
                    return Ok(Some(Status::Running));
                }
            }
        }
        self.time = self.time.max(until);
        if is_last {
            let ending = if rate > 0.0 { Ending::Limit } else { Ending::Deadlock };
            return Ok(Some(Status::Finished(ending)));
        }
        (self.event_time, self.next_time, self.instant_steps) = (next_time, None, 0);
        Ok(None)
    }

    #[cold]
    fn overflow(&self) -> Diagnostic {
        let span = Some(self.machine.last_choice).filter(|_| self.events > 0);
        Diagnostic::error(span, "the total rate has passed the limit of 1.7e+308")
            .hint("use smaller rates or weights")
    }
}

impl Run for SpimRun {
    fn columns(&self) -> Vec<Column> {
        let time = Column { name: "Time".into(), kind: ColumnKind::Time };
        let points = self.model.program.points.iter();
        let points =
            points.map(|point| Column { name: point.label.clone(), kind: ColumnKind::Count });
        [time].into_iter().chain(points).collect()
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        if let Some(failure) = &self.failure {
            return Status::Failed(failure.clone());
        }
        if std::mem::take(&mut self.owes_graph) {
            let (name, bytes) = (self.model.result_name("dot"), self.model.graph().dot().into());
            output.files.push(FileWrite { name, bytes, mode: WriteMode::Whole { event: 0 } });
        }
        let status = self.simulate(slice.work.max(1), output);
        output.files.extend(self.log.as_mut().and_then(EventLog::take));
        status.unwrap_or_else(|failure| Status::Failed(self.failure.insert(failure).clone()))
    }

    fn progress(&self) -> Progress {
        Progress { time: self.time, events: self.events, null_events: 0 }
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.limit = limit;
    }

    fn panel(&mut self, request: &ViewRequest) -> Option<View> {
        let model = &self.model;
        (request.id == PROCESSES_PANEL).then(|| self.machine.census(&model.program, &model.files))
    }
}
