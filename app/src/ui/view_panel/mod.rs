//! A panel that the model's language describes. This module fetches its content and performs its
//! actions.

mod blocks;
mod controls;
mod picture;
mod repeat;
pub mod table;

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use bindery::diagnostic::sentence;
use bindery::protocol::{Answer, Call, Reply, Request};
use bindery::source::SourceFile;
use bindery::view::{Action, Block, Pane, View, ViewInfo, ViewRequest};
use bindery_app_model::project::Sources;
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::widgets::{button, older_text_mark, save, watch_size, when};
use crate::engine;
use crate::failure::{Failure, Outcome};
use crate::state::App;
use crate::state::runner::Origin;
use crate::tasks::{now, sleep, spawn_on_change};

/// A view, with the files that its spans point into.
#[derive(Default)]
struct Content {
    view: View,
    sources: Sources,
    is_of_run: bool,
    /// The origin of the run that it is of.
    run: Weak<Origin>,
}

/// What a panel keeps while another tab is shown.
#[derive(Clone, Default)]
struct PanelState {
    controls: ArcRwSignal<BTreeMap<String, String>>,
    content: ArcRwSignal<Option<Arc<Content>>>,
}

/// The state of a pane's panels, by id.
#[derive(Clone, Copy, Default)]
pub struct PanelStore(StoredValue<BTreeMap<String, PanelState>>);

impl PanelStore {
    pub fn new(app: &App) -> Self {
        let store = Self::default();
        app.workspace.on_switch(move || store.0.write_value().clear());
        store
    }

    /// Sets a control of a panel, whether or not the panel is shown.
    pub fn set(self, id: &str, key: &str, value: String) {
        self.state(id).controls.write().insert(key.to_owned(), value);
    }

    fn state(self, id: &str) -> PanelState {
        self.0.write_value().entry(id.to_owned()).or_default().clone()
    }
}

#[derive(Clone, Copy)]
pub struct Panel {
    app: &'static App,
    info: StoredValue<ViewInfo>,
    controls: RwSignal<BTreeMap<String, String>>,
    content: RwSignal<Option<Arc<Content>>>,
    size: RwSignal<[f64; 2]>,
    is_cancelled: RwSignal<bool>,
    has_answer: RwSignal<bool>,
    /// Fires to ask again for a view that is still being computed.
    fetch_more: Trigger,
}

/// Renders the model's panel with this id.
pub fn view_panel(app: &'static App, store: PanelStore, id: &str) -> AnyView {
    let info =
        app.checker.outline(|outline| outline.views.iter().find(|info| info.id == id).cloned());
    let Some(info) = info else { return ().into_any() };
    let state = store.state(id);
    let panel = Panel {
        app,
        info: StoredValue::new(info),
        controls: state.controls.into(),
        content: state.content.into(),
        size: RwSignal::default(),
        is_cancelled: RwSignal::default(),
        has_answer: RwSignal::default(),
        fetch_more: Trigger::new(),
    };
    panel.fetch_on_change();
    panel.render()
}

impl Panel {
    fn render(self) -> AnyView {
        let App { runner, checker, .. } = *self.app;
        let ViewInfo { about, pane, is_live, .. } = self.info.get_value();
        let node = NodeRef::<Div>::new();
        watch_size(node, move |size| self.size.set(size));
        let is_of_run = move || self.content.get().is_some_and(|content| content.is_of_run);
        let is_stale =
            move || self.content.get().is_some_and(|content| checker.is_stale(&content.sources));
        let is_dimmed = move || match pane {
            Pane::Model => checker.has_errors(),
            Pane::Results => {
                is_of_run() && runner.is_running.get() && !is_live && !self.offers_more()
            }
        };
        let awaits_repeat = Memo::new(move |_| self.awaits_repeat());
        let placeholder = move || {
            let start = (pane == Pane::Results)
                .then(|| button("Start the simulation", move || runner.run()));
            let pause = || button("Pause to see it", move || runner.pause());
            view! {
                <div class="empty">
                    <p>{about.clone()}</p>
                    <span hidden=move || runner.is_running.get()>{start}</span>
                    <span hidden=move || !runner.is_running.get() || pane == Pane::Model>{pause()}</span>
                </div>
            }
            .into_any()
        };
        let is_busy = move || (!self.has_answer.get()).to_string();
        let blocks = Memo::new(move |_| match awaits_repeat.get() {
            true => Vec::new(),
            false => self.read(|view| view.blocks.clone()),
        });
        view! {
            <div class="toolbar" hidden=awaits_repeat>
                {controls::controls(self)}
                {when(move || self.read(|view| view.progress.is_some()), move || self.progress())}
                {older_text_mark(move || pane == Pane::Results && is_of_run() && is_stale())}
            </div>
            <div class="blocks outer" class:dimmed=is_dimmed aria-busy=is_busy node_ref=node tabindex="0">
                {when(move || awaits_repeat.get(), move || self.repeat_progress())}
                {when(move || blocks.read().is_empty() && !awaits_repeat.get(), placeholder)}
                {blocks::blocks(self, blocks.into())}
            </div>
        }
        .into_any()
    }

    fn progress(self) -> AnyView {
        let is_cancelled = self.is_cancelled;
        let label = move || if is_cancelled.get() { "Continue" } else { "Cancel" };
        view! {
            <progress aria-label="Progress" value=move || self.read(|view| view.progress) />
            <button type="button" on:click=move |_| *is_cancelled.write() ^= true>{label}</button>
        }
        .into_any()
    }

    fn read<T: Default>(self, read: impl FnOnce(&View) -> T) -> T {
        self.content.get().map(|content| read(&content.view)).unwrap_or_default()
    }

    /// Fetches the content now, and again whenever something that it depends on changes.
    fn fetch_on_change(self) {
        let App { runner, checker, workspace, .. } = *self.app;
        let ViewInfo { id, follows_cursor, is_live, pane, .. } = self.info.get_value();
        let options = Memo::new(move |_| workspace.settings.read().options.clone());
        let checked = Memo::new(move |_| checker.report.read().sources.clone());
        let dragged = Memo::new(move |_| workspace.project.read().layout.controls(&id));
        let is_repeating = Memo::new(move |_| runner.repeating().is_some());
        let track = move || {
            self.controls.track();
            dragged.track();
            self.fetch_more.track();
            options.track();
            checked.track();
            checker.model.track();
            runner.stopped.track();
            if follows_cursor {
                workspace.cursor.track();
                workspace.active.track();
            }
            if is_live {
                runner.progress.track();
            }
            // During a run, fetching a panel that is not live would slow the run and be out of date
            // at once. During a repeat it is fetched once, since it may offer a further option.
            let is_unknown = is_repeating.get() && {
                runner.origin.track();
                !self.has_answer.get_untracked() || self.content.read_untracked().is_none()
            };
            let must_wait =
                pane == Pane::Results && !is_live && runner.is_running.get() && !is_unknown;
            self.size.get()[0] > 0.0 && !self.is_cancelled.get() && !must_wait
        };
        spawn_on_change(track, async move |is_wanted| {
            let start = now();
            if !is_wanted {
                return;
            }
            match self.fetch().await {
                Ok(content)
                    if content.as_ref().is_some_and(|content| content.view.progress.is_some()) =>
                {
                    self.content.set(content.map(Arc::new));
                    if runner.is_running.get_untracked() {
                        self.has_answer.set(true);
                    }
                    return self.fetch_more.notify();
                }
                Ok(content) => self.content.set(content.map(Arc::new)),
                Err(Failure::Cancelled | Failure::ModelErrors(_)) => {}
                Err(Failure::Error(error)) => {
                    let view = View::of(vec![Block::of_problem(&error)]);
                    self.content.set(Some(Arc::new(Content { view, ..Content::default() })));
                }
            }
            self.has_answer.set(true);
            let is_running = runner.is_running.get_untracked();
            sleep(if is_running && is_live {
                (8.0 * (now() - start)).clamp(400.0, 3000.0)
            } else {
                20.0
            })
            .await;
        });
    }

    /// Builds the request for the panel. If the run should be asked before the model, also returns
    /// the run's origin.
    fn prepare(self) -> Outcome<(ViewRequest, Option<Arc<Origin>>)> {
        let App { runner, checker, workspace, .. } = *self.app;
        let info = self.info.try_get_value().ok_or(Failure::Cancelled)?;
        let model = checker.model.get_untracked().ok_or(Failure::Cancelled)?;
        let sources = workspace.sources.get_untracked();
        let cursor = || workspace.position(&sources, workspace.cursor.get_untracked());
        let mut controls = self.controls.get_untracked();
        controls.extend(workspace.project.read_untracked().layout.controls(&info.id));
        let request = ViewRequest {
            id: info.id,
            cursor: info.follows_cursor.then(cursor).flatten(),
            controls,
            options: workspace.settings.read_untracked().options_for(&model.outline),
            size: self.size.get_untracked(),
        };
        let origin = runner.origin.get_untracked();
        let origin =
            origin.filter(|origin| info.pane == Pane::Results || origin.sources == sources);
        if origin.is_some() {
            // The run keeps the model that it started with, but must answer the current queries.
            let companions = sources.files().iter().filter(|file| checker.is_companion(file));
            let companions = companions.map(|file| SourceFile::new(&file.name, &*file.text));
            drop(runner.engine.call(Call::SetCompanions(companions.collect())));
        }
        Ok((request, origin))
    }

    /// The text in the editor, unless it has not been checked yet or has errors.
    fn checked_sources(self) -> Outcome<Sources> {
        let sources = self.app.workspace.sources.get_untracked();
        let model = self.app.checker.model.get_untracked();
        model.filter(|model| model.sources == sources).map(|_| sources).ok_or(Failure::Cancelled)
    }

    /// Asks the run for the content, and then the model if the run has none. It is cancelled if
    /// neither can be asked now.
    async fn fetch(self) -> Outcome<Option<Content>> {
        let App { runner, checker, .. } = *self.app;
        let (request, origin) = self.prepare()?;
        if let Some(origin) = origin
            && let Ok(Reply::View(Some(view))) =
                runner.engine.ask(Request::RunView(request.clone())).await
        {
            let (sources, run) = (origin.sources.clone(), Arc::downgrade(&origin));
            return Ok(Some(Content { view, sources, is_of_run: true, run }));
        }
        let (sources, sent) = (self.checked_sources()?, request.controls.clone());
        let reply = checker.engine.with(&sources).ask(Request::ModelView(request)).await?;
        let Reply::View(view) = reply else { return Err(engine::unexpected()) };
        if let Some((key, value)) = view.as_ref().and_then(|view| view.memo.clone()) {
            // A value that was set meanwhile is newer than this answer.
            self.controls.try_update_untracked(|controls| {
                (controls.get(&key) == sent.get(&key)).then(|| controls.insert(key, value))
            });
        }
        Ok(view.map(|view| Content { view, sources, ..Content::default() }))
    }

    /// Like [`Panel::fetch`], for the text of a file that the panel offers.
    async fn fetch_file(self, name: &str) -> Outcome<String> {
        let App { runner, checker, .. } = *self.app;
        let (request, origin) = self.prepare()?;
        if origin.is_some()
            && let Answer::Download(Some(text)) =
                runner.engine.call(Call::RunDownload(request.clone(), name.into())).await?
        {
            return Ok(text);
        }
        let engine = checker.engine.with(&self.checked_sources()?);
        match engine.call(Call::ModelDownload(request, name.into())).await? {
            Answer::Download(Some(text)) => Ok(text),
            _ => Err(Failure::Cancelled),
        }
    }

    fn set(self, key: &str, value: String) {
        let Some(ViewInfo { id, .. }) = &self.info.try_get_value() else { return };
        self.is_cancelled.set(false);
        self.controls.update(|controls| drop(controls.insert(key.to_owned(), value)));
        let project = self.app.workspace.project;
        if project.read_untracked().layout.contains(id, key) {
            project.write().layout.remove(id, key);
        }
    }

    /// Sets a control to a dragged position, which is saved with the project.
    fn drag(self, key: &str, position: [f64; 2]) {
        let Some(ViewInfo { id, .. }) = &self.info.try_get_value() else { return };
        self.app.workspace.project.write().layout.set(id, key, position);
    }

    fn perform(self, action: &Action) {
        let workspace = self.app.workspace;
        let Some(content) = self.content.try_get_untracked().flatten() else { return };
        match action.clone() {
            Action::GoTo(span) => workspace.go_to(&content.sources, span),
            Action::Set { key, value } => self.set(&key, value),
            Action::Edit(edits) => {
                if let Some(edit) =
                    edits.first().filter(|_| workspace.apply(&content.sources, &edits))
                {
                    workspace.go_to(&content.sources, edit.span);
                }
            }
            Action::AddFile(file) => workspace.add_file(file),
            Action::Download { name } => spawn_local(self.download(name)),
            Action::Rerun { key, value } => self.app.repeat_with(key, value),
            Action::All(actions) => actions.iter().for_each(|action| self.perform(action)),
        }
    }

    async fn download(self, name: String) {
        match self.fetch_file(&name).await {
            Ok(text) => save(&name, &text),
            Err(Failure::Error(error)) => self.app.notices.warn(&sentence(&error.with_hint())),
            Err(_) => {
                self.app
                    .notices
                    .warn(&format!("{name} cannot be made from the model as it is now."));
            }
        }
    }

    fn button(self, label: &str, action: Action) -> AnyView {
        button(label, move || self.perform(&action))
    }
}
