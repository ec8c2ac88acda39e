//! Gillespie's direct method over the machine, in slices.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Driver, ExtraRows, Goal, Halt, Simulator, Work};
use bindery_base::language::Run;
use bindery_base::number::significant;
use bindery_base::random::Random;
use bindery_base::run::{
    Column, ColumnKind, FileWrite, Limit, Output, Progress, RunSettings, Slice, Status, WriteMode,
};
use bindery_base::sampler::Sampler;
use bindery_base::scene::Scene;
use bindery_base::source::Span;
use bindery_base::view::{View, ViewRequest};

use crate::csv::EventLog;
use crate::machine::{Machine, Unfolded, Watcher};
use crate::model::{PROCESSES_PANEL, SPIM_CSV, SpimModel};
use crate::program::TIME_TITLE;

/// The most instantaneous steps at one time.
const MAX_INSTANT_STEPS: u64 = 10_000_000;

/// A run of a SPiM program.
pub struct SpimRun {
    driver: Driver,
    simulation: Simulation,
    /// The file that `directive graph` asks for has yet to be written.
    needs_graph_file: bool,
    watcher: Watcher,
}

/// The machine with its clock.
struct Simulation {
    model: Arc<SpimModel>,
    machine: Machine,
    random: Random,
    /// The time of the last timed event, or else of the start.
    time: f64,
    /// The time of the next timed event, once it has been drawn.
    next_time: Option<f64>,
    events: u64,
    /// The instantaneous steps since the last timed event.
    instant_steps: u64,
    log: Option<EventLog>,
    /// The calls of `break()` that have been reported. Only the first run of an ensemble does that.
    reported_breaks: Option<BTreeSet<Span>>,
}

impl SpimRun {
    /// Fails if a parameter is unknown or a top-level value cannot be computed.
    pub fn new(model: Arc<SpimModel>, settings: &RunSettings) -> Result<Self, Diagnostic> {
        let time = settings.start_time.unwrap_or(0.0);
        let log = || EventLog::new(model.result_name("csv"), model.tree.sample);
        let needs_graph_file = model.tree.wants_graph && settings.stream == 0;
        let simulation = Simulation {
            machine: Machine::new(&model.program, model.parameter_values(settings)?)?,
            random: Random::new(settings.seed, settings.stream),
            time,
            next_time: None,
            events: 0,
            instant_steps: 0,
            log: settings.flag(SPIM_CSV).then(log),
            reported_breaks: (settings.stream == 0).then(BTreeSet::new),
            model,
        };
        let sampler = Sampler::of_run(time, settings);
        let extra_rows = ExtraRows { at_start_past_limit: true, ..ExtraRows::default() };
        let driver = Driver::new(sampler, settings.limit, extra_rows);
        Ok(Self { driver, simulation, needs_graph_file, watcher: Watcher::default() })
    }

    /// Tells the watcher of the next event, by drawing it with a copy of the random numbers.
    fn expect_event(&mut self) {
        let Simulation { model, machine, random, next_time, events, .. } = &mut self.simulation;
        let (mut random, mut weight) = (random.clone(), machine.instant_weight());
        if weight == 0.0 {
            weight = machine.rate();
            if next_time.is_none() {
                random.exponential();
            }
        }
        if weight > 0.0 && weight.is_finite() {
            let subject = &mut (machine, &*model.program, &model.files[..]);
            self.watcher.expect_event(subject, *events, random);
        }
    }
}

impl Simulator for Simulation {
    fn advance(
        &mut self,
        goal: Goal,
        work: &mut Work,
        output: &mut Output,
    ) -> Result<Halt, Diagnostic> {
        loop {
            match self.machine.unfold(&self.model.program, work, &mut output.printed)? {
                Unfolded::Completely => {}
                Unfolded::Partly => return Ok(Halt::OutOfWork),
                Unfolded::ToBreak(call) => {
                    self.report_break(call, output);
                    return Ok(Halt::Paused);
                }
            }
            let is_instant = self.machine.instant_weight() > 0.0;
            if let Some(log) = self.log.as_mut().filter(|_| self.events == 0 || !is_instant) {
                work.spend(log.offer(self.time, &self.model.program, &self.machine));
            }
            if let Some(halt) = goal.halt_at(self.time, self.events) {
                return Ok(halt);
            }
            if work.is_spent() {
                return Ok(Halt::OutOfWork);
            }
            if is_instant {
                self.count_instant_step()?;
            } else {
                let next_time = self.next_time()?;
                if let Some(halt) = goal.halt_before(next_time) {
                    return Ok(halt);
                }
                (self.time, self.next_time, self.instant_steps) = (next_time, None, 0);
            }
            self.events += 1;
            work.spend(1);
            self.machine.fire(&self.model.program, &mut self.random)?;
        }
    }

    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        rows.push(time);
        rows.extend(self.machine.row(&self.model.program));
        1 + self.model.program.points.len() as u64 / 8
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn events(&self) -> u64 {
        self.events
    }

    fn next_change(&self) -> f64 {
        self.next_time.unwrap_or(self.time)
    }
}

impl Simulation {
    /// Says where the run pauses, the first time that it does so at this call.
    fn report_break(&mut self, call: Span, output: &mut Output) {
        if self.reported_breaks.as_mut().is_some_and(|reported| reported.insert(call)) {
            let message =
                format!("the run reaches `break()` at time {}", significant(self.time, 6));
            let hint = "it waits there on the page or at a terminal, and otherwise goes on";
            output.warnings.push(Diagnostic::note(call, message).hint(hint));
        }
    }

    fn count_instant_step(&mut self) -> Result<(), Diagnostic> {
        self.instant_steps += 1;
        if self.machine.instant_weight().is_infinite() {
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

    /// The time of the next timed event, which is drawn if that has not been done yet.
    #[inline]
    fn next_time(&mut self) -> Result<f64, Diagnostic> {
        let rate = self.machine.rate();
        if !rate.is_finite() {
            return Err(self.overflow());
        }
        Ok(*self.next_time.get_or_insert_with(|| match rate > 0.0 {
            true => self.time + self.random.exponential() / rate,
            false => f64::INFINITY,
        }))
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
        let time = Column { name: TIME_TITLE.into(), kind: ColumnKind::Time };
        let points = self.simulation.model.program.points.iter();
        let points =
            points.map(|point| Column { name: point.title.clone(), kind: ColumnKind::Count });
        [time].into_iter().chain(points).collect()
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        if std::mem::take(&mut self.needs_graph_file) {
            let model = &self.simulation.model;
            let (name, bytes) = (model.result_name("dot"), model.graph().dot().into());
            output.files.push(FileWrite { name, bytes, mode: WriteMode::Whole { event: 0 } });
        }
        let status = self.driver.advance(&mut self.simulation, slice, output);
        output.files.extend(self.simulation.log.as_mut().and_then(EventLog::take));
        status
    }

    /// An event is completed by its unfolding, as far as the slice allows.
    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        if !self.simulation.machine.is_unfolding() {
            self.expect_event();
        }
        let least = Slice { work: 1, ..slice };
        let mut status = self.advance(least, output);
        for _ in 1..slice.work {
            if status != Status::Running || !self.simulation.machine.is_unfolding() {
                break;
            }
            status = self.advance(least, output);
        }
        let is_starting = self.simulation.events == 0 && self.simulation.machine.is_unfolding();
        if is_starting && status == Status::Running { Status::Loading(0.0) } else { status }
    }

    fn scene(&mut self) -> Option<Scene> {
        let Simulation { model, machine, events, .. } = &mut self.simulation;
        Some(self.watcher.scene(&mut (machine, &*model.program, &model.files[..]), *events))
    }

    fn progress(&self) -> Progress {
        let time = self.driver.time(self.simulation.time);
        Progress { time, events: self.simulation.events, null_events: 0 }
    }

    fn present_row(&mut self) -> Option<Vec<f64>> {
        Some(self.driver.present_row(&mut self.simulation))
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.driver.set_limit(limit);
    }

    fn planned_files(&self) -> Vec<String> {
        let Simulation { model, log, .. } = &self.simulation;
        let files = [("dot", self.needs_graph_file), ("csv", log.is_some())];
        files.iter().filter(|file| file.1).map(|file| model.result_name(file.0)).collect()
    }

    fn panel(&mut self, request: &ViewRequest) -> Option<View> {
        let Simulation { model, machine, .. } = &self.simulation;
        (request.id == PROCESSES_PANEL).then(|| machine.panel(&model.program, &model.files))
    }
}
