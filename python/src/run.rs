//! A single run, whose results are kept in memory.

use std::collections::BTreeMap;
use std::mem::take;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery::diagnostic::Diagnostic;
use bindery::language::Run;
use bindery::run::{ActionTable, Ending, Method, Output, RunSettings, Slice, Status};
use bindery_cli::commands::run::refuse_for_actions;
use bindery_cli::failure::{Failure, Outcome};
use bindery_cli::load::Loaded;
use bindery_cli::report;
use bindery_cli::simulate::progress;
use bindery_cli::simulate::slices::{MIN_WORK, next_work};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::background::{POLL_PERIOD, Position, perform, poll};
use crate::files::Files;
use crate::keywords::{Destination, Keywords};
use crate::messages::{Partial, RunFailure, collect};
use crate::model::Model;
use crate::rows::Rows;

/// This limit on a run's results stops a mistyped period from filling the memory.
const MAX_GIBIBYTES: usize = 2;

/// All that a run has produced.
#[derive(IntoPyObject)]
pub struct Record {
    /// The rows of the run, and then those of each action.
    tables: Vec<Rows>,
    seed: u64,
    events: u64,
    ending: &'static str,
    printed: String,
    files: BTreeMap<String, Vec<u8>>,
    trace: Option<String>,
}

/// What a run starts from.
pub struct Start {
    loaded: Arc<Loaded>,
    settings: RunSettings,
    destination: Destination,
}

impl Start {
    /// Reads the keywords. A run that is to go to its end in one call must have an end.
    pub fn new(model: &Model, keywords: &Bound<'_, PyDict>, is_whole: bool) -> PyResult<Self> {
        let (py, mut keywords) = (keywords.py(), Keywords::new(keywords)?);
        let (stream, destination) = (keywords.get("stream")?, keywords.destination()?);
        let request = keywords.request(&model.loaded)?;
        let loaded = model.with_constants(py, &request.parameters)?.loaded;
        let has_trial = request.time.is_automatic();
        let prepare = move || {
            let mut settings = request.settings(&loaded)?;
            settings.stream = stream.unwrap_or(0);
            if is_whole && !request.time.has_limit() {
                match loaded.model.about().has_actions {
                    true => follow_actions(&mut settings, request.time.has_period(), &destination)?,
                    false => request.time.require_end(&loaded)?,
                }
            }
            Ok(Self { loaded, settings, destination })
        };
        if has_trial { perform(py, None, |_| prepare())? } else { collect(prepare) }.deliver(py)
    }

    /// Whether the method, chosen or by default, is `ode`.
    pub fn solves_odes(&self) -> bool {
        let usual = self.loaded.default_method();
        self.settings.option(Method::OPTION).or(usual.as_deref()) == Some(Method::Ode.key())
    }
}

fn follow_actions(settings: &mut RunSettings, has_period: bool, to: &Destination) -> Outcome {
    refuse_for_actions(settings, &[(has_period, "-p"), (to.trace.is_some(), "-trace")])?;
    settings.set_follows_actions();
    Ok(())
}

/// A run in progress, with its results so far.
pub struct Recorder {
    pub run: Box<dyn Run>,
    pub settings: RunSettings,
    loaded: Arc<Loaded>,
    output: Output,
    tables: Vec<ActionTable>,
    files: Files,
    ending: &'static str,
    computed: Duration,
}

impl Recorder {
    pub fn new(Start { loaded, mut settings, destination }: Start) -> Outcome<Self> {
        let files = Files::open(destination, &loaded, &mut settings)?;
        let run = Arc::clone(&loaded.model).start(&settings).map_err(|it| loaded.failure(it))?;
        files.prepare(run.as_ref())?;
        let (output, tables, computed) = Default::default();
        Ok(Self { run, settings, loaded, output, tables, files, ending: "paused", computed })
    }

    /// Runs until the run ends, or `goes_on` says not to. It returns at a pause too if it `pauses`.
    /// The word says why it has returned.
    pub fn advance(
        &mut self,
        pauses: bool,
        mut goes_on: impl FnMut(&Self) -> bool,
    ) -> Outcome<&'static str> {
        let mut work = MIN_WORK;
        self.ending = "failed";
        self.ending = loop {
            let started = Instant::now();
            let slice = Slice { work, clock_seconds: self.computed.as_secs_f64() };
            let status = self.run.advance(slice, &mut self.output);
            let elapsed = started.elapsed();
            (work, self.computed) = (next_work(work, elapsed), self.computed + elapsed);
            self.store()?;
            match status {
                Status::Finished(Ending::Limit) => break "limit",
                Status::Finished(Ending::Deadlock) => break "deadlock",
                Status::Finished(Ending::Stopped) => break "stopped",
                Status::Failed(error) => return Err(self.loaded.failure(error)),
                Status::Paused if pauses => break "paused",
                _ if !goes_on(self) => break "paused",
                _ => self.check_size()?,
            }
        };
        Ok(self.ending)
    }

    /// Applies effects. The inner error is a mistake in their text.
    pub fn intervene(&mut self, text: &str) -> Outcome<Result<(), Diagnostic>> {
        let applied = self.run.intervene(text, &mut self.output);
        self.store().map(|()| applied)
    }

    /// Completes the files.
    pub fn close(&mut self) -> Outcome {
        self.run.close(&mut self.output);
        self.store()
    }

    /// How far the run has got.
    pub fn position(&self) -> Position {
        let reached = self.run.progress();
        let fraction = progress::fraction(reached, &self.settings);
        (fraction.filter(|_| !self.settings.follows_actions()), progress::position(reached))
    }

    /// A copy of the results so far.
    pub fn record(&self) -> Record {
        let (rows, tables) = (self.output.rows.clone(), self.tables.clone());
        self.record_of(rows, tables, self.files.kept.clone())
    }

    fn into_record(mut self) -> Record {
        let (rows, tables) = (take(&mut self.output.rows), take(&mut self.tables));
        let files = take(&mut self.files.kept);
        self.record_of(rows, tables, files)
    }

    fn record_of(
        &self,
        rows: Vec<f64>,
        tables: Vec<ActionTable>,
        files: BTreeMap<String, Vec<u8>>,
    ) -> Record {
        let own = Rows::new(self.run.columns(), &self.run.curves(), rows);
        Record {
            tables: [own].into_iter().chain(tables.into_iter().map(Rows::of_action)).collect(),
            seed: self.settings.seed,
            events: self.run.progress().events,
            ending: self.ending,
            printed: self.output.printed.clone(),
            files,
            trace: self.files.trace.clone(),
        }
    }

    /// Passes on the warnings, files and tables of a slice. The rows and printed text stay.
    fn store(&mut self) -> Outcome {
        report::show(&take(&mut self.output.warnings), &self.loaded.source.files);
        for mut part in self.run.take_tables() {
            match self.tables.iter_mut().rfind(|table| table.number == part.number) {
                Some(table) => table.rows.append(&mut part.rows),
                None => self.tables.push(part),
            }
        }
        self.files.write(take(&mut self.output.files), self.run.as_ref())
    }

    fn check_size(&self) -> Outcome {
        let Output { rows, printed, .. } = &self.output;
        if size_of_val(&rows[..]) + printed.len() + self.files.bytes() < MAX_GIBIBYTES << 30 {
            return Ok(());
        }
        Err(Failure::new(format!("the results pass the limit of {MAX_GIBIBYTES} GiB in memory"))
            .hint("use a longer `period`, or give a `directory` or a path for the `trace`"))
    }
}

/// Runs to the end. It does so on the caller's thread, since starting another would take as long as
/// a short run does.
pub fn run(
    model: &Model,
    keywords: &Bound<'_, PyDict>,
    progress: &Py<PyAny>,
) -> PyResult<(Record, RunFailure)> {
    let (py, start) = (keywords.py(), Start::new(model, keywords, true)?);
    let mut polled = Ok(());
    let work = || {
        let (mut recorder, mut due) = (Recorder::new(start)?, POLL_PERIOD);
        let outcome = recorder.advance(false, |recorder| {
            if recorder.computed >= due {
                due = recorder.computed + POLL_PERIOD;
                polled = poll(Some(progress), recorder.position());
            }
            polled.is_ok()
        });
        let closed = recorder.close();
        Ok(Partial::new(recorder.into_record(), outcome.and(closed)))
    };
    let reported = py.detach(|| collect(work));
    polled?;
    reported.deliver_partial(py)
}
