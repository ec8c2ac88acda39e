//! The run on screen: starting, pausing, stepping and repeating it.

mod actions;
mod batches;
mod pace;

use std::sync::Arc;

use bindery::duration::{Choice, Reason};
use bindery::number::significant;
use bindery::protocol::{Overview, Request};
use bindery::run::{Ending, Limit, Progress, RunSettings, Status};
use bindery_app_model::project::Sources;
use bindery_app_model::settings::{Settings, next_duration};
use bindery_app_model::table::Table;
use bindery_app_model::written::WrittenFiles;
use leptos::prelude::*;
use leptos::task::spawn_local;

use self::actions::ActionResults;
use self::pace::Pace;
use super::leak;
use super::rerun::Repeat;
use super::workspace::Workspace;
use crate::engine::{self, Engine};
use crate::failure::{Failure, Outcome};
use crate::tasks::{now, random_seed, sleep, spawn_on_change};

/// The state of the run on screen.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Ready,
    /// A trial run is choosing the duration, and has reached this time.
    Choosing(f64),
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
    /// The run carries out the model's actions.
    pub follows_actions: bool,
    pub seed: u64,
    pub outline: Overview,
    /// The duration that a trial run chose, if one did.
    pub chosen: Option<Choice>,
    /// The settings as the user had typed them.
    pub requested: Settings,
}

/// The files and settings for a run that is about to start.
struct RunRequest {
    sources: Sources,
    requested: Settings,
    run: RunKind,
}

enum RunKind {
    /// A new run, with the seed to use if neither the user nor the model gives one.
    New(u64),
    /// A run with exactly these settings.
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
    /// Whether the phase is `Choosing`, `Loading` or `Running`.
    pub is_running: Memo<bool>,
    pub origin: RwSignal<Option<Arc<Origin>>>,
    pub table: RwSignal<Option<Table>>,
    pub results: ActionResults,
    pub pace: Pace,
    /// How far the run has got, and the seconds spent simulating.
    pub progress: RwSignal<(Progress, f64)>,
    pub log: RwSignal<String>,
    pub files: RwSignal<WrittenFiles>,
    pub pause_condition: RwSignal<String>,
    /// Whether the user has typed any interventions during this run.
    pub has_interventions: StoredValue<bool>,
    /// An intervention is waiting for its batch, which must not overtake those of the run.
    is_intervening: StoredValue<bool>,
    /// Fires when the run has stopped in a new state.
    pub stopped: Trigger,
    /// The latest repeat, which may have ended. See [`Runner::repeating`].
    repeat: RwSignal<Option<Repeat>>,
    /// Fires when Run or Step is pressed.
    requested: Trigger,
    /// Fires when a slider asks for a run.
    slider_moved: Trigger,
    goal: StoredValue<Goal>,
    can_resume: StoredValue<bool>,
    /// Increases at each start and reset. A task that finds it changed belongs to an older run, and
    /// ends.
    run_id: StoredValue<u64>,
    workspace: &'static Workspace,
}

impl Runner {
    pub fn start(workspace: &'static Workspace) -> &'static Self {
        let phase = RwSignal::new(Phase::Ready);
        let runner = leak(Self {
            engine: Engine::new(),
            phase,
            is_running: Memo::new(move |_| {
                matches!(*phase.read(), Phase::Choosing(_) | Phase::Loading(_) | Phase::Running)
            }),
            origin: RwSignal::default(),
            table: RwSignal::default(),
            results: ActionResults::default(),
            pace: Pace::default(),
            progress: RwSignal::default(),
            log: RwSignal::default(),
            files: RwSignal::default(),
            pause_condition: RwSignal::default(),
            has_interventions: StoredValue::default(),
            is_intervening: StoredValue::default(),
            stopped: Trigger::new(),
            repeat: RwSignal::default(),
            requested: Trigger::new(),
            slider_moved: Trigger::new(),
            goal: StoredValue::default(),
            can_resume: StoredValue::default(),
            run_id: StoredValue::default(),
            workspace,
        });
        workspace.on_switch(move || {
            runner.reset();
            runner.pause_condition.set(String::new());
            runner.results.chosen.set_value(None);
            runner.pace.speed.set(Default::default());
            runner.pace.clear();
        });
        let is_first = StoredValue::new(true);
        spawn_on_change(
            move || runner.slider_moved.track(),
            async move |()| {
                if !std::mem::take(&mut *is_first.write_value()) {
                    runner.run_briefly().await;
                }
            },
        );
        runner
    }

    /// Calls back whenever Run or Step is pressed, but not when a slider starts a run.
    pub fn on_request(&self, callback: impl Fn() + 'static) {
        let requested = self.requested;
        Effect::watch(move || requested.track(), move |(), _, _| callback(), false);
    }

    pub fn seed(&self) -> Option<u64> {
        self.origin.read().as_ref().map(|origin| origin.seed)
    }

    /// Why the run has its duration, if that is still the one which a trial run chose.
    pub fn duration_reason(&self) -> Option<Reason> {
        let chosen = self.origin.get()?.chosen?;
        let limit = self.table.read().as_ref()?.settings.limit;
        (limit == Some(Limit::Time(chosen.limit))).then_some(chosen.reason)
    }

    pub fn run(&'static self) {
        self.start_or_resume(Goal::End);
    }

    /// Starts a new run, with this seed unless the user or the model gives one.
    pub fn run_with_seed(&'static self, seed: Option<u64>) {
        self.launch(Goal::End, self.request_for_project(seed));
    }

    pub fn step(&'static self) {
        self.start_or_resume(Goal::NextEvent);
    }

    pub fn pause(&self) {
        self.goal.set_value(Goal::Pause);
    }

    pub fn reset(&self) {
        *self.run_id.write_value() += 1;
        self.engine.stop();
        self.phase.set(Phase::Ready);
        self.origin.set(None);
        self.table.set(None);
        self.pace.speed.write().restart();
        self.clear_output();
        self.stopped.notify();
    }

    /// Schedules a new run with the same seed. A slider calls this many times a second, so calls
    /// are merged.
    pub fn rerun_for_slider(&self) {
        self.slider_moved.notify();
    }

    /// Runs again with the same seed, for a longer or a shorter time. A longer run goes on from
    /// where it is if that keeps typed interventions.
    pub fn change_duration(&'static self, is_longer: bool) {
        let limit = self.table.read_untracked().as_ref().and_then(|table| table.settings.limit);
        let duration = match limit {
            Some(Limit::Time(end)) => end,
            _ => self.progress.get_untracked().0.time,
        };
        let next = if duration > 0.0 { next_duration(duration, is_longer) } else { 1.0 };
        self.workspace.change(|project| project.settings.set_limit(next, false));
        if is_longer && self.has_interventions.get_value() {
            self.run();
        } else {
            self.rerun_for_slider();
        }
    }

    /// Repeats the run on screen up to the point that it reached, with one more option. It uses the
    /// text that the run started with. Typed interventions are not repeated. A repeat that is under
    /// way starts again, with the options of both.
    pub(super) fn repeat_with(&'static self, key: String, value: String) {
        let used = self.table.read_untracked().as_ref().map(|table| table.settings.clone());
        let Some((origin, mut settings)) = self.origin.get_untracked().zip(used) else {
            return self.run();
        };
        let end = self.progress.get_untracked().0;
        if matches!(self.phase.get_untracked(), Phase::Paused | Phase::Running) {
            settings.limit = Some(Limit::Events(end.events));
        }
        let first = Repeat { run_id: 0, settings, requested: origin.requested.clone(), end };
        let mut repeat = untrack(|| self.repeating()).unwrap_or(first);
        repeat.requested.options.insert(key.clone(), value.clone());
        repeat.settings.options.insert(key, value);
        let (requested, run) = (repeat.requested.clone(), RunKind::Repeat(repeat.settings.clone()));
        self.launch(Goal::End, RunRequest { sources: origin.sources.clone(), requested, run });
        self.repeat.set(Some(Repeat { run_id: self.run_id.get_value(), ..repeat }));
    }

    /// The repeat that is under way, unless it has been continued past the earlier run's end.
    pub fn repeating(&self) -> Option<Repeat> {
        let repeat = self.repeat.get()?;
        let is_under_way = match *self.phase.read() {
            Phase::Loading(_) => true,
            Phase::Running => self.progress.get().0.events <= repeat.end.events,
            _ => false,
        };
        (is_under_way && repeat.run_id == self.run_id.get_value()).then_some(repeat)
    }

    /// Applies effects that the user has typed, and logs them.
    pub async fn intervene(&self, text: String) -> Outcome {
        self.is_intervening.set_value(true);
        let answer = self.engine.ask(Request::Intervene(text.clone())).await;
        self.is_intervening.set_value(false);
        let batch = engine::batch(answer)?;
        let Progress { time, events, .. } = batch.progress;
        self.print(&format!("t = {}, event {events}: {text}\n", significant(time, 12)));
        self.apply_batch(batch);
        self.has_interventions.set_value(true);
        if matches!(self.phase.get_untracked(), Phase::Finished(_)) {
            self.phase.set(Phase::Paused);
        }
        self.stopped.notify();
        Ok(())
    }

    /// Sets the pause condition, for this run and for later ones.
    pub async fn pause_when(&self, condition: String) -> Outcome {
        self.pause_condition.set(condition.clone());
        if self.origin.get_untracked().is_some() {
            self.engine.ask(Request::PauseWhen(condition)).await?;
        }
        Ok(())
    }

    /// Starts a run and gives it a moment, so that its curves are seen before the slider's next
    /// position cancels it.
    async fn run_briefly(&'static self) {
        self.launch(Goal::End, self.request_for_project(untrack(|| self.seed())));
        let deadline = now() + 200.0;
        let has_started = || self.can_resume.get_value();
        while self.is_running.get_untracked() && (now() < deadline || !has_started()) {
            sleep(8.0).await;
        }
    }

    fn start_or_resume(&'static self, goal: Goal) {
        self.requested.notify();
        self.workspace.flush();
        self.restore_chosen_limit();
        let limit = self.resume_limit();
        if limit.is_some() && self.is_running.get_untracked() {
            self.goal.set_value(goal);
        } else if let Some(limit) = limit {
            self.goal.set_value(goal);
            self.phase.set(Phase::Running);
            self.table.write().iter_mut().for_each(|table| table.settings.limit = limit);
            drop(self.engine.ask(Request::Resume(limit)));
            let run_id = self.run_id.get_value();
            spawn_local(async move {
                self.show_outcome(run_id, self.receive_batches(run_id, Status::Running).await)
            });
        } else {
            self.pace.speed.write().restart();
            self.launch(goal, self.request_for_project(None));
        }
    }

    /// An edit empties a chosen limit. If the edit has been undone, a paused run gets it back.
    fn restore_chosen_limit(&self) {
        let is_paused = self.phase.get_untracked() == Phase::Paused;
        if let Some(origin) = self.origin.get_untracked().filter(|_| is_paused)
            && let Some(chosen) = origin.chosen
        {
            self.workspace.show_chosen_limit(&origin.sources, &Settings::default(), chosen.limit);
        }
    }

    /// The limit to resume the current run with, or `None` if a new run is needed. A run is resumed
    /// if it is paused or its limit was raised, and nothing else has changed.
    fn resume_limit(&self) -> Option<Option<Limit>> {
        let origin = self.origin.get_untracked().filter(|_| self.can_resume.get_value())?;
        let requested = self.workspace.settings.get_untracked();
        let limit = requested.resolve(&origin.outline, 0).ok()?.limit;
        if requested.needs_duration(&origin.outline) && !origin.requested.time_limit.is_empty() {
            return None;
        }
        if requested.follows_actions(&origin.outline) != origin.follows_actions {
            return None;
        }
        let reached = self.progress.get_untracked().0;
        let is_ahead = limit.is_none_or(|limit| match limit {
            Limit::Time(end) => end > reached.time,
            Limit::Events(end) => end > reached.events,
        });
        let old_limit = self.table.read_untracked().as_ref()?.settings.limit;
        let can_continue = match self.phase.get_untracked() {
            Phase::Paused => true,
            Phase::Loading(_) | Phase::Running => limit == old_limit,
            Phase::Finished(Ending::Limit) => limit != old_limit,
            _ => false,
        };
        let Settings { time_limit, is_limit_chosen, .. } = origin.requested.clone();
        let is_same = origin.sources == self.workspace.sources.get_untracked()
            && origin.requested == Settings { time_limit, is_limit_chosen, ..requested };
        (can_continue && is_ahead && is_same).then_some(limit)
    }

    /// A run of the project as it is now.
    fn request_for_project(&self, seed: Option<u64>) -> RunRequest {
        self.workspace.flush();
        RunRequest {
            sources: self.workspace.sources.get_untracked(),
            requested: self.workspace.settings.get_untracked(),
            run: RunKind::New(seed.unwrap_or_else(random_seed)),
        }
    }
}
