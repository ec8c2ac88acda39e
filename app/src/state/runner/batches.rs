//! Starts a run in its worker, and takes in the batches that it sends.

use std::collections::VecDeque;
use std::sync::Arc;

use bindery::diagnostic::{Diagnostic, Severity};
use bindery::protocol::{Batch, Call, Request};
use bindery::run::{ActionTable, Limit, Status};
use bindery_app_model::table::Table;
use bindery_app_model::written::WrittenFiles;
use futures::FutureExt;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsValue;

use super::{Goal, Origin, Phase, RunKind, RunRequest, Runner};
use crate::engine;
use crate::failure::{Failure, Outcome, error_text};
use crate::tasks::{now, sleep};

/// When the log grows too long, its start is dropped and this much of its end is kept.
const LOG_BYTES: usize = 100_000;

/// At full speed, batches are shown together, after this many milliseconds. Drawing each of them
/// would take time from the run on a machine with few cores.
const BETWEEN_UPDATES: f64 = 90.0;

/// A batch, and what was asked for with it.
struct Received {
    batch: Batch,
    /// What the model's actions have computed meanwhile.
    tables: Vec<ActionTable>,
    /// The scene after the batch, if the run is watched.
    scene: Option<JsValue>,
    /// The row after the batch, if the curves of a watched run need it.
    present_row: Option<Vec<f64>>,
}

impl Received {
    /// Whether it is just one more batch of a run that nobody watches.
    fn is_routine(&self) -> bool {
        self.batch.status == Status::Running && self.scene.is_none()
    }
}

impl Runner {
    pub(super) fn launch(&'static self, goal: Goal, request: RunRequest) {
        *self.run_id.write_value() += 1;
        let run_id = self.run_id.get_value();
        self.goal.set_value(goal);
        self.can_resume.set_value(false);
        self.phase.set(Phase::Loading(0.0));
        spawn_local(
            async move { self.show_outcome(run_id, self.start_run(run_id, request).await) },
        );
    }

    /// Starts a run and receives its batches. The old results stay on screen until the first batch
    /// arrives.
    async fn start_run(&self, run_id: u64, request: RunRequest) -> Outcome<Status> {
        let RunRequest { sources, mut requested, run } = request;
        let outline = self.engine.outline(&sources).await?;
        let is_new = matches!(run, RunKind::New(_));
        let (mut settings, condition) = match run {
            RunKind::New(seed) => {
                (requested.resolve(&outline, seed)?, self.pause_condition.get_untracked())
            }
            RunKind::Repeat(settings) => (settings, String::new()),
        };
        self.check_current(run_id)?;
        let mut chosen = None;
        // A run with a pause condition is meant to go on until that holds, so it needs no duration.
        if is_new && requested.follows_actions(&outline) {
            settings.set_follows_actions();
        } else if is_new && requested.needs_duration(&outline) && condition.trim().is_empty() {
            let goes_on = |time| {
                self.check_current(run_id)?;
                self.phase.set(Phase::Choosing(time));
                Ok(self.goal.get_value() != Goal::Pause)
            };
            let limit = match self.workspace.data_end.get_value() {
                Some(end) => end,
                None => chosen.insert(self.engine.choose_duration(&settings, goes_on).await?).limit,
            };
            self.check_current(run_id)?;
            self.workspace.show_chosen_limit(&sources, &requested, limit);
            requested.set_limit(limit, true);
            settings.limit = Some(Limit::Time(limit));
        }
        let (started, curves) = self.engine.start(settings.clone()).await?;
        self.check_current(run_id)?;
        let takes_interventions = started.takes_interventions;
        if takes_interventions && !condition.trim().is_empty() {
            let answer = self.engine.ask(Request::PauseWhen(condition)).await;
            if let Some(why) = error_text(&answer) {
                return Err(Failure::new(format!("in the pause condition, {why}")));
            }
            self.check_current(run_id)?;
        }
        let follows_actions = settings.follows_actions();
        let first = self.ask_for_batch(self.first_call(), follows_actions).await?;
        self.check_current(run_id)?;

        let seed = settings.seed;
        self.origin.set(Some(Arc::new(Origin {
            sources,
            takes_interventions,
            follows_actions,
            seed,
            outline,
            chosen,
            requested,
        })));
        self.table.set(Some(Table::new(started.columns, curves, settings)));
        self.clear_output();
        self.pace.begin();
        if first.scene.is_none() {
            self.pace.clear();
        }
        let status = self.take_in(first);
        self.receive_batches(run_id, status).await
    }

    fn ask_for_batch(
        &self,
        call: Call,
        follows_actions: bool,
    ) -> LocalBoxFuture<'static, Outcome<Received>> {
        let is_watched = matches!(call, Call::Watch(_));
        let has_events = matches!(call, Call::Watch(events) if (1..u32::MAX).contains(&events));
        let batch = self.engine.reply_to(call);
        let tables = follows_actions.then(|| self.engine.take_tables());
        let scene = is_watched.then(|| self.engine.scene());
        let wants_row = self.table.read_untracked().as_ref().is_some_and(Table::wants_moments);
        let row = (has_events && wants_row).then(|| self.engine.present_row());
        async move {
            let batch = engine::batch(batch.await)?;
            let tables = if let Some(tables) = tables { tables.await? } else { Vec::new() };
            let scene = if let Some(scene) = scene { Some(scene.await?) } else { None };
            let present_row = if let Some(row) = row { row.await? } else { None };
            Ok(Received { batch, tables, scene, present_row })
        }
        .boxed_local()
    }

    /// Receives batches until the run stops. At full speed two requests are kept pending, so the
    /// worker never waits for the page.
    pub(super) async fn receive_batches(&self, run_id: u64, mut status: Status) -> Outcome<Status> {
        let (mut pending, follows_actions) = (VecDeque::new(), untrack(|| self.follows_actions()));
        let (mut held, mut shown_at) = (Vec::new(), now());
        loop {
            let goal = match status {
                Status::Loading(_) | Status::Running => self.goal.get_value(),
                _ => Goal::Pause,
            };
            while let Some(call) = self.next_call(goal, &status, pending.len()) {
                pending.push_back(self.ask_for_batch(call, follows_actions));
            }
            match pending.pop_front() {
                Some(answer) => {
                    let received = answer.await;
                    self.check_current(run_id)?;
                    let can_wait = status == Status::Running
                        && received.as_ref().is_ok_and(Received::is_routine)
                        && !pending.is_empty()
                        && !self.is_intervening.get_value();
                    if can_wait && now() - shown_at < BETWEEN_UPDATES {
                        held.push(received?);
                        continue;
                    }
                    held.drain(..).for_each(|earlier| drop(self.take_in(earlier)));
                    (status, shown_at) = (self.take_in(received?), now());
                }
                None if goal == Goal::Pause => return Ok(status),
                None => {
                    sleep(10.0).await;
                    self.check_current(run_id)?;
                }
            }
        }
    }

    fn take_in(&self, Received { batch, tables, scene, present_row }: Received) -> Status {
        if let Some(scene) = scene.filter(|_| !matches!(batch.status, Status::Loading(_))) {
            self.pace.show(scene, self.event_interval());
        }
        self.add_results(tables);
        let status = self.apply_batch(batch);
        if let Some(row) = present_row.filter(|_| status == Status::Running) {
            self.table.write().iter_mut().for_each(|table| table.note_moment(&row));
        }
        self.phase.set(match status {
            Status::Loading(fraction) => Phase::Loading(fraction),
            _ => Phase::Running,
        });
        status
    }

    /// Cancels a task if another run has started since, or the run was reset.
    fn check_current(&self, run_id: u64) -> Outcome {
        if self.run_id.get_value() == run_id { Ok(()) } else { Err(Failure::Cancelled) }
    }

    pub(super) fn show_outcome(&self, run_id: u64, outcome: Outcome<Status>) {
        if self.check_current(run_id).is_err() {
            return;
        }
        self.phase.set(match outcome {
            Ok(Status::Finished(ending)) => Phase::Finished(ending),
            Ok(Status::Failed(error)) => {
                Phase::Error(Failure::new(self.text_with_location(&error)))
            }
            Ok(_) | Err(Failure::Cancelled) => Phase::Paused,
            Err(failure) => Phase::Error(failure),
        });
        self.stopped.notify();
    }

    pub(super) fn apply_batch(&self, batch: Batch) -> Status {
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
            let kind = if warning.severity == Severity::Note { "Note" } else { "Warning" };
            self.print(&format!("{kind}: {}\n", self.text_with_location(warning)));
        }
        batch.status
    }

    fn text_with_location(&self, diagnostic: &Diagnostic) -> String {
        let sources = self.origin.get_untracked().map(|origin| origin.sources.clone());
        sources.unwrap_or_default().locate(diagnostic)
    }

    pub(super) fn print(&self, text: &str) {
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

    pub(super) fn clear_output(&self) {
        self.progress.set(Default::default());
        self.log.set(String::new());
        self.has_interventions.set_value(false);
        self.files.set(WrittenFiles::new(untrack(|| self.follows_actions())));
        self.results.clear();
    }
}
