//! The run on screen: starting, pausing and stepping it, and gathering what it produces.

use std::collections::VecDeque;
use std::sync::Arc;

use bindery::diagnostic::Diagnostic;
use bindery::number::significant;
use bindery::protocol::{Batch, Outline, Request};
use bindery::run::{Curve, Ending, Limit, Progress, RunSettings, Status};
use bindery_app_model::project::Sources;
use bindery_app_model::settings::Settings;
use bindery_app_model::table::Table;
use bindery_app_model::written::WrittenFiles;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::forever;
use super::workspace::Workspace;
use crate::engine::{self, Engine};
use crate::failure::{Failure, Outcome, complaint};
use crate::tasks::{follow, now, random_seed, sleep};

/// The log keeps at least this much of its end.
const LOG_BYTES: usize = 100_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Ready,
    /// This fraction of the initial state is built.
    Loading(f64),
    Running,
    Paused,
    Finished(Ending),
    Error(Failure),
}

/// What a run was started from.
pub struct Origin {
    pub sources: Sources,
    pub takes_interventions: bool,
    pub seed: u64,
    /// How to draw each column of the table.
    pub curves: Vec<Curve>,
    outline: Outline,
    asked: Settings,
}

/// What a run is to be started from.
struct RunRequest {
    sources: Sources,
    asked: Settings,
    run: Kind,
}

enum Kind {
    /// With the seed to use if none is asked for.
    New(u64),
    Repeat(RunSettings),
}

/// How far the run is to go.
#[derive(Clone, Copy, Default, PartialEq)]
enum Goal {
    End,
    NextEvent,
    #[default]
    Pause,
}

pub struct Runner {
    pub engine: Engine,
    pub phase: RwSignal<Phase>,
    pub is_running: Memo<bool>,
    pub origin: RwSignal<Option<Arc<Origin>>>,
    pub table: RwSignal<Option<Table>>,
    /// With the seconds spent simulating.
    pub progress: RwSignal<(Progress, f64)>,
    pub log: RwSignal<String>,
    pub files: RwSignal<WrittenFiles>,
    pub pause_condition: RwSignal<String>,
    /// Whether any were typed into this run.
    pub has_interventions: StoredValue<bool>,
    /// Fires when the run has stopped in a new state.
    pub stopped: Trigger,
    /// Fires when a slider asks for a run.
    slider_moved: Trigger,
    goal: StoredValue<Goal>,
    can_resume: StoredValue<bool>,
    /// Counts starts and resets. A task that finds it changed has been overtaken.
    ticket: StoredValue<u64>,
    workspace: &'static Workspace,
}

impl Runner {
    pub fn start(workspace: &'static Workspace) -> &'static Self {
        let phase = RwSignal::new(Phase::Ready);
        let runner = forever(Self {
            engine: Engine::new(),
            phase,
            is_running: Memo::new(move |_| {
                matches!(*phase.read(), Phase::Loading(_) | Phase::Running)
            }),
            origin: RwSignal::default(),
            table: RwSignal::default(),
            progress: RwSignal::default(),
            log: RwSignal::default(),
            files: RwSignal::default(),
            pause_condition: RwSignal::default(),
            has_interventions: StoredValue::default(),
            stopped: Trigger::new(),
            slider_moved: Trigger::new(),
            goal: StoredValue::default(),
            can_resume: StoredValue::default(),
            ticket: StoredValue::default(),
            workspace,
        });
        workspace.on_switch(move || {
            runner.reset();
            runner.pause_condition.set(String::new());
        });
        let is_first = StoredValue::new(true);
        follow(
            move || runner.slider_moved.track(),
            async move |()| {
                if !std::mem::take(&mut *is_first.write_value()) {
                    runner.show_briefly().await;
                }
            },
        );
        runner
    }

    pub fn seed(&self) -> Option<u64> {
        self.origin.read().as_ref().map(|origin| origin.seed)
    }

    pub fn run(&'static self) {
        self.go(Goal::End);
    }

    pub fn step(&'static self) {
        self.go(Goal::NextEvent);
    }

    pub fn pause(&self) {
        self.goal.set_value(Goal::Pause);
    }

    pub fn reset(&self) {
        *self.ticket.write_value() += 1;
        self.engine.stop();
        self.phase.set(Phase::Ready);
        self.origin.set(None);
        self.table.set(None);
        self.clear_output();
        self.stopped.notify();
    }

    /// Runs again with the same seed, soon. For a slider, which asks many times a second.
    pub fn follow_slider(&self) {
        self.slider_moved.notify();
    }

    /// Repeats the run on screen as far as it got, whatever the text has become, with one more
    /// option. Typed interventions are not repeated.
    pub(super) fn repeat_with(&'static self, key: String, value: String) {
        let used = self.table.read_untracked().as_ref().map(|table| table.settings.clone());
        let Some((origin, mut settings)) = self.origin.get_untracked().zip(used) else {
            return self.run();
        };
        let mut asked = origin.asked.clone();
        asked.options.insert(key.clone(), value.clone());
        settings.options.insert(key, value);
        if matches!(self.phase.get_untracked(), Phase::Paused | Phase::Running) {
            settings.limit = Some(Limit::Events(self.progress.get_untracked().0.events));
        }
        self.launch(
            Goal::End,
            RunRequest { sources: origin.sources.clone(), asked, run: Kind::Repeat(settings) },
        );
    }

    pub async fn intervene(&self, text: String) -> Outcome {
        let batch = engine::batch(self.engine.ask(Request::Intervene(text.clone())).await)?;
        let Progress { time, events, .. } = batch.progress;
        self.print(&format!("t = {}, event {events}: {text}\n", significant(time, 12)));
        self.take_batch(batch);
        self.has_interventions.set_value(true);
        if matches!(self.phase.get_untracked(), Phase::Finished(_)) {
            self.phase.set(Phase::Paused);
        }
        self.stopped.notify();
        Ok(())
    }

    /// The condition also holds for later runs.
    pub async fn pause_when(&self, condition: String) -> Outcome {
        self.pause_condition.set(condition.clone());
        if self.origin.get_untracked().is_some() {
            self.engine.ask(Request::PauseWhen(condition)).await?;
        }
        Ok(())
    }

    /// Lets each position of a slider be seen before the next one cancels it.
    async fn show_briefly(&'static self) {
        self.launch(Goal::End, self.request_for_project(untrack(|| self.seed())));
        let deadline = now() + 200.0;
        let has_started = || self.can_resume.get_value();
        while self.is_running.get_untracked() && (now() < deadline || !has_started()) {
            sleep(8.0).await;
        }
    }

    fn go(&'static self, goal: Goal) {
        self.workspace.flush();
        let limit = self.limit_to_go_on_to();
        if limit.is_some() && self.is_running.get_untracked() {
            self.goal.set_value(goal);
        } else if let Some(limit) = limit {
            self.goal.set_value(goal);
            self.phase.set(Phase::Running);
            self.table.write().iter_mut().for_each(|table| table.settings.limit = limit);
            drop(self.engine.ask(Request::Resume(limit)));
            let ticket = self.ticket.get_value();
            spawn_local(async move {
                self.show_outcome(ticket, self.receive_batches(ticket, Status::Running).await)
            });
        } else {
            self.launch(goal, self.request_for_project(None));
        }
    }

    /// A run goes on if it is paused or its limit was raised, and nothing else has changed.
    fn limit_to_go_on_to(&self) -> Option<Option<Limit>> {
        let origin = self.origin.get_untracked().filter(|_| self.can_resume.get_value())?;
        let asked = self.workspace.settings.get_untracked();
        let limit = asked.resolve(&origin.outline, 0).ok()?.limit;
        let reached = self.progress.get_untracked().0;
        let is_ahead = limit.is_none_or(|limit| match limit {
            Limit::Time(end) => end > reached.time,
            Limit::Events(end) => end > reached.events,
        });
        let old_limit = self.table.read_untracked().as_ref()?.settings.limit;
        let is_open = match self.phase.get_untracked() {
            Phase::Paused => true,
            Phase::Loading(_) | Phase::Running => limit == old_limit,
            Phase::Finished(Ending::Limit) => limit != old_limit,
            _ => false,
        };
        let is_same = origin.sources == self.workspace.sources.get_untracked()
            && origin.asked == Settings { time_limit: origin.asked.time_limit.clone(), ..asked };
        (is_open && is_ahead && is_same).then_some(limit)
    }

    /// A run of the project as it is now.
    fn request_for_project(&self, seed: Option<u64>) -> RunRequest {
        self.workspace.flush();
        RunRequest {
            sources: self.workspace.sources.get_untracked(),
            asked: self.workspace.settings.get_untracked(),
            run: Kind::New(seed.unwrap_or_else(random_seed)),
        }
    }

    fn launch(&'static self, goal: Goal, request: RunRequest) {
        *self.ticket.write_value() += 1;
        let ticket = self.ticket.get_value();
        self.goal.set_value(goal);
        self.can_resume.set_value(false);
        self.phase.set(Phase::Loading(0.0));
        spawn_local(async move { self.show_outcome(ticket, self.begin(ticket, request).await) });
    }

    /// The old results stay until the new run has given its first.
    async fn begin(&self, ticket: u64, request: RunRequest) -> Outcome<Status> {
        let RunRequest { sources, asked, run } = request;
        let outline = self.engine.outline(&sources).await?;
        let (settings, condition) = match run {
            Kind::New(seed) => {
                (asked.resolve(&outline, seed)?, self.pause_condition.get_untracked())
            }
            Kind::Repeat(settings) => (settings, String::new()),
        };
        self.check_current(ticket)?;
        let (started, curves) = self.engine.start(settings.clone()).await?;
        self.check_current(ticket)?;
        let takes_interventions = started.takes_interventions;
        if takes_interventions && !condition.trim().is_empty() {
            let answer = self.engine.ask(Request::PauseWhen(condition)).await;
            if let Some(why) = complaint(&answer) {
                return Err(Failure::new(format!("in the pause condition, {why}")));
            }
            self.check_current(ticket)?;
        }
        let request =
            if self.goal.get_value() == Goal::End { Request::Advance } else { Request::Step };
        let first = engine::batch(self.engine.ask(request).await)?;
        self.check_current(ticket)?;

        let seed = settings.seed;
        self.origin.set(Some(Arc::new(Origin {
            sources,
            takes_interventions,
            seed,
            curves,
            outline,
            asked,
        })));
        self.table.set(Some(Table::new(started.columns, settings)));
        self.clear_output();
        let status = self.take_batch(first);
        self.receive_batches(ticket, status).await
    }

    /// Keeps two requests under way, so that the worker never waits for the page.
    async fn receive_batches(&self, ticket: u64, mut status: Status) -> Outcome<Status> {
        let mut under_way = VecDeque::new();
        loop {
            let goal = match status {
                Status::Loading(_) | Status::Running => self.goal.get_value(),
                _ => Goal::Pause,
            };
            while goal == Goal::End && under_way.len() < 2 {
                under_way.push_back(self.engine.ask(Request::Advance));
            }
            if goal == Goal::NextEvent && under_way.is_empty() {
                under_way.push_back(self.engine.ask(Request::Step));
            }
            let Some(answer) = under_way.pop_front() else { return Ok(status) };
            let batch = engine::batch(answer.await)?;
            self.check_current(ticket)?;
            status = self.take_batch(batch);
            self.phase.set(match status {
                Status::Loading(fraction) => Phase::Loading(fraction),
                _ => Phase::Running,
            });
        }
    }

    /// Cancels a task if another run has started since, or the run was reset.
    fn check_current(&self, ticket: u64) -> Outcome {
        if self.ticket.get_value() == ticket { Ok(()) } else { Err(Failure::Cancelled) }
    }

    fn show_outcome(&self, ticket: u64, outcome: Outcome<Status>) {
        if self.check_current(ticket).is_err() {
            return;
        }
        self.phase.set(match outcome {
            Ok(Status::Finished(ending)) => Phase::Finished(ending),
            Ok(Status::Failed(error)) => Phase::Error(Failure::new(self.locate(&error))),
            Ok(_) | Err(Failure::Cancelled) => Phase::Paused,
            Err(failure) => Phase::Error(failure),
        });
        self.stopped.notify();
    }

    fn take_batch(&self, batch: Batch) -> Status {
        let has_stepped = batch.progress.events > self.progress.get_untracked().0.events;
        if has_stepped && self.goal.get_value() == Goal::NextEvent {
            self.pause();
        }
        self.progress.set((batch.progress, batch.seconds));
        self.can_resume.set_value(batch.can_resume);
        if !batch.rows.is_empty() {
            self.table.write().iter_mut().for_each(|table| table.append(&batch.rows));
        }
        for file in batch.files {
            self.files.write().write(file);
        }
        self.print(&batch.printed);
        for warning in &batch.warnings {
            self.print(&format!("Warning: {}\n", self.locate(warning)));
        }
        batch.status
    }

    fn locate(&self, diagnostic: &Diagnostic) -> String {
        let origin = self.origin.get_untracked();
        let place = diagnostic.span.zip(origin).and_then(|(span, origin)| {
            let file = origin.sources.get(span.file)?;
            let line = file.text.get(..span.start as usize)?.matches('\n').count() + 1;
            Some(format!(" ({}:{line})", file.name))
        });
        diagnostic.with_hint() + &place.unwrap_or_default()
    }

    fn print(&self, text: &str) {
        if text.is_empty() {
            return;
        }
        let mut log = self.log.write();
        log.push_str(text);
        if log.len() > 2 * LOG_BYTES {
            let cut = log.floor_char_boundary(log.len() - LOG_BYTES);
            log.replace_range(..cut, "(earlier lines were dropped)\n");
        }
    }

    fn clear_output(&self) {
        self.progress.set(Default::default());
        self.log.set(String::new());
        self.has_interventions.set_value(false);
        self.files.set(WrittenFiles::default());
    }
}
