//! Joins `app/glue/editor.ts` to the workspace and to the engine.

use std::sync::Arc;

use bindery::diagnostic::Severity;
use bindery::editor::{Completion, Symbol};
use bindery::protocol::{Reply, Request};
use bindery::source::{Position, SourceFile, extension};
use bindery_app_model::offsets::Offsets;
use bindery_app_model::project::Sources;
use js_sys::Promise;
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Serialize;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::future_to_promise;

use crate::engine::Engine;
use crate::glue::{self, Editor};
use crate::state::App;
use crate::state::checker::Report;

pub fn editor(app: &'static App) -> AnyView {
    let workspace = app.workspace;
    let node = NodeRef::<Div>::new();
    let shown = StoredValue::new(None);
    let host = EditorHost { app, shown, highlighter: Engine::new() };
    let file = Memo::new(move |_| {
        let file = workspace.project.read().file(&workspace.active.read()).cloned()?;
        Some((workspace.generation.get(), file.name, file.text))
    });
    Effect::new(move || {
        let Some((parent, file)) = node.get().zip(file.get()) else { return };
        let editor =
            workspace.editor.get_value().unwrap_or_else(|| Editor::new(&parent, host.into()));
        workspace.editor.set_value(Some(editor.clone()));
        if shown.read_value().as_ref() != Some(&file) {
            editor.show(file.0, &file.1, &file.2);
            shown.set_value(Some(file.clone()));
        }
        let report = app.shown_report();
        if app.exercises.is_edited.get() || report.sources == workspace.sources.get() {
            editor.set_marks(glue::to_js(&marks(&report, &file.1)));
        }
        if let Some(offset) = workspace.jump.get() {
            workspace.jump.update_untracked(Option::take);
            editor.reveal(offset);
        }
    });
    view! { <div class="editor" node_ref=node /> }.into_any()
}

/// A problem as the editor underlines it. `problem` is its index in the report.
#[derive(Serialize)]
struct Mark {
    problem: u32,
    from: u32,
    to: u32,
    severity: Severity,
    message: String,
    fix: Option<String>,
}

fn marks(report: &Report, file: &str) -> Vec<Mark> {
    let marks = (0..).zip(&report.problems).filter_map(|(problem, found)| {
        let location = found.location.as_ref().filter(|location| location.file == file)?;
        let diagnostic = &found.diagnostic;
        Some(Mark {
            problem,
            from: location.from,
            to: location.to,
            severity: diagnostic.severity,
            message: diagnostic.with_hint(),
            fix: diagnostic.fix.as_ref().map(|fix| fix.title.clone()),
        })
    });
    marks.collect()
}

#[derive(Serialize)]
struct Completions {
    from: u32,
    items: Vec<Completion>,
}

#[derive(Serialize)]
struct Hover {
    from: u32,
    to: u32,
    code: String,
    detail: String,
}

/// The callbacks of the editor. Offsets are in units of UTF-16.
#[wasm_bindgen]
#[derive(Clone, Copy)]
pub struct EditorHost {
    app: &'static App,
    /// The generation, file name and text that the editor currently has.
    shown: StoredValue<Option<(u32, String, Arc<str>)>>,
    /// Highlighting has its own worker, so it keeps up while a large model is being checked.
    highlighter: Engine,
}

#[wasm_bindgen]
impl EditorHost {
    pub fn changed(&self, name: String, text: &str) {
        let (workspace, text) = (self.app.workspace, Arc::<str>::from(text));
        workspace.project.update(|project| {
            if let Some(file) = project.file_mut(&name) {
                file.text = text.clone();
            }
            project.settings.forget_chosen_limit();
        });
        self.shown.set_value(Some((workspace.generation.get_untracked(), name, text)));
    }

    pub fn moved(&self, offset: u32) {
        self.app.workspace.cursor.set(offset);
    }

    pub fn colours(&self, name: String, text: String, from: u32, to: u32) -> Promise {
        if extension(&name).is_some_and(|it| it.eq_ignore_ascii_case("md")) {
            return Promise::resolve(&JsValue::UNDEFINED);
        }
        let offsets = Offsets::new(&text);
        let visible = offsets.to_bytes(from)..offsets.to_bytes(to);
        let answer = self.highlighter.ask(Request::Highlight(SourceFile { name, text }, visible));
        promise(async move {
            let Ok(Reply::Colours(mut colours)) = answer.await else { return None };
            for highlight in &mut colours.highlights {
                highlight.start = offsets.to_units(highlight.start);
                highlight.end = offsets.to_units(highlight.end);
            }
            Some(colours)
        })
    }

    pub fn complete(&self, offset: u32) -> Promise {
        let host = *self;
        promise(async move {
            let (Reply::Completions(found), sources) = host.ask(Request::Complete, offset).await?
            else {
                return None;
            };
            let found = found?;
            let from =
                Offsets::new(&sources.get(found.replace.file)?.text).to_units(found.replace.start);
            Some(Completions { from, items: found.items })
        })
    }

    pub fn symbol(&self, offset: u32) -> Promise {
        let host = *self;
        promise(async move {
            let (Symbol { span, code, detail, .. }, sources) = host.find_symbol(offset).await?;
            let offsets = Offsets::new(&sources.get(span.file)?.text);
            Some(Hover {
                from: offsets.to_units(span.start),
                to: offsets.to_units(span.end),
                code,
                detail,
            })
        })
    }

    #[wasm_bindgen(js_name = goToDefinition)]
    pub fn go_to_definition(&self, offset: u32) {
        let host = *self;
        spawn_local(async move {
            if let Some((Symbol { definition: Some(span), .. }, sources)) =
                host.find_symbol(offset).await
            {
                host.app.workspace.go_to(&sources, span);
            }
        });
    }

    pub fn fix(&self, problem: usize) {
        let report = untrack(|| self.app.shown_report());
        if let Some(fix) =
            report.problems.get(problem).and_then(|found| found.diagnostic.fix.as_ref())
        {
            self.app.workspace.apply(&report.sources, &fix.edits);
        }
    }
}

impl EditorHost {
    async fn ask(self, request: fn(Position) -> Request, offset: u32) -> Option<(Reply, Sources)> {
        let workspace = self.app.workspace;
        let sources = workspace.current().sources();
        let request = request(workspace.position(&sources, offset)?);
        Some((self.app.checker.engine.with(&sources).ask(request).await.ok()?, sources))
    }

    async fn find_symbol(self, offset: u32) -> Option<(Symbol, Sources)> {
        match self.ask(Request::Symbol, offset).await? {
            (Reply::Symbol(symbol), sources) => Some((symbol?, sources)),
            _ => None,
        }
    }
}

fn promise<T: Serialize>(value: impl Future<Output = Option<T>> + 'static) -> Promise {
    future_to_promise(async move { Ok(glue::to_js(&value.await)) })
}
