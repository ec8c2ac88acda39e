//! The column beside the editor: search in all files, the list of files, and the outline.

use bindery::editor::OutlineEntry;
use bindery::protocol::{Answer, Call};
use bindery_app_model::project::Sources;
use bindery_app_model::search::{Match, search};
use leptos::ev;
use leptos::html::Input;
use leptos::prelude::*;

use super::file_tabs::{MAX_TABS, file_names, tab};
use super::widgets::{CHEVRON, LIST, each, icon, text, when};
use crate::state::App;
use crate::tasks::{sleep, spawn_on_change};

/// A group of the outline starts closed if it is longer than the first, and lists no more than the
/// second.
const MAX_OPEN: usize = 30;
const MAX_LISTED: usize = 1000;

#[derive(Clone, Copy)]
pub struct Navigator {
    /// Whether it is open, once the person has said so.
    choice: RwSignal<Option<bool>>,
    has_many_files: Memo<bool>,
    wanted: RwSignal<String>,
    /// The field for searching is to get the focus.
    wants_focus: RwSignal<bool>,
}

impl Navigator {
    pub fn new(app: &'static App) -> Self {
        let has_many_files =
            Memo::new(move |_| app.workspace.project.read().files.len() > MAX_TABS);
        let (choice, wanted, wants_focus) = Default::default();
        let navigator = Self { choice, has_many_files, wanted, wants_focus };
        app.workspace.on_switch(move || {
            choice.set(None);
            wanted.set(String::new());
        });
        window_event_listener(ev::keydown, move |event| {
            let has_modifiers = (event.ctrl_key() || event.meta_key()) && event.shift_key();
            if has_modifiers && event.key().eq_ignore_ascii_case("f") {
                event.prevent_default();
                choice.set(Some(true));
                wants_focus.set(true);
            }
        });
        navigator
    }

    pub fn is_open(self) -> bool {
        self.choice.get().unwrap_or_else(|| self.has_many_files.get())
    }

    pub fn flip(self) {
        self.choice.set(Some(!self.is_open()));
    }

    /// The button that opens and closes it.
    pub fn toggle(self) -> AnyView {
        let label = "Files, outline and search";
        let pressed = move || self.is_open().to_string();
        view! {
            <button type="button" class="plain" aria-label=label title=label aria-pressed=pressed on:click=move |_| self.flip()>
                {icon(LIST)}
            </button>
        }
        .into_any()
    }

    pub fn view(self, app: &'static App) -> AnyView {
        when(move || self.is_open(), move || self.content(app))
    }

    fn content(self, app: &'static App) -> AnyView {
        let Self { wanted, wants_focus, has_many_files, .. } = self;
        let field = NodeRef::<Input>::new();
        Effect::new(move || {
            if let Some(field) = field.get().filter(|_| wants_focus.get()) {
                wants_focus.set(false);
                drop(field.focus());
                field.select();
            }
        });
        let files = move || {
            let files = each(move || file_names(app), move |name| tab(app, name));
            view! { <div role="group" aria-label="File list"><h2>"Files"</h2> {files}</div> }
                .into_any()
        };
        let is_searching = move || !wanted.read().is_empty();
        view! {
            <nav class="navigator" class:searching=is_searching aria-label="Navigator">
                <input
                    type="text"
                    aria-label="Search all files"
                    placeholder="Search all files"
                    spellcheck="false"
                    node_ref=field
                    prop:value=move || wanted.get()
                    on:input=move |event| wanted.set(event_target_value(&event))
                    on:keydown=move |event| if event.key() == "Escape" { wanted.set(String::new()) }
                />
                {when(is_searching, move || matches(app, wanted))}
                <div class="lists" hidden=is_searching>
                    {when(move || has_many_files.get(), files)}
                    {outline(app)}
                </div>
            </nav>
        }
        .into_any()
    }
}

/// The lines of all files that hold the wanted text, under the names of their files.
fn matches(app: &'static App, wanted: RwSignal<String>) -> AnyView {
    let workspace = app.workspace;
    let found = Memo::new(move |_| search(&workspace.project.read().files, &wanted.read()));
    let summary = move || match &*found.read() {
        (_, 0) => "No line has that.".to_owned(),
        (_, 1) => "1 line".to_owned(),
        (listed, count) if listed.len() < *count => {
            format!("The first {} of {count} lines", listed.len())
        }
        (_, count) => format!("{count} lines"),
    };
    let row = move |Match { file, line, offset, parts }: Match| {
        let (title, [before, text, after]) = (parts.concat(), parts);
        let go = move |_| {
            workspace.current().file(&file).inspect(|file| workspace.go_to_offset(file, offset));
        };
        view! {
            <button type="button" class="entry" title=title on:click=go>
                <small>{line}</small> <span>{before}<mark>{text}</mark>{after}</span>
            </button>
        }
    };
    let by_file = move || {
        let found = found.get().0;
        let group = |lines: &[Match]| {
            (
                view! { <h2>{lines[0].file.clone()}</h2> },
                lines.iter().cloned().map(row).collect_view(),
            )
        };
        found.chunk_by(|one, other| one.file == other.file).map(group).collect_view()
    };
    view! {
        <div class="lists" role="group" aria-label="Matches">
            <p class="muted" aria-live="polite">{text(summary)}</p> {by_file}
        </div>
    }
    .into_any()
}

/// The declarations and rules of the file in the editor, by kind.
fn outline(app: &'static App) -> AnyView {
    let App { workspace, checker, .. } = *app;
    let all = RwSignal::new((Sources::default(), Vec::<OutlineEntry>::new()));
    spawn_on_change(
        move || checker.report.read().sources.clone(),
        async move |sources| {
            if sources.files().is_empty()
                || all.try_with_untracked(|it| it.0 == sources) != Some(false)
            {
                return;
            }
            // The panels' requests are answered first.
            sleep(100.0).await;
            let answer = checker.engine.with(&sources).call(Call::Declarations).await;
            if let Ok(Answer::Declarations(entries)) = answer {
                all.try_set((sources, entries));
            }
        },
    );
    let shown = Memo::new(move |_| {
        let (sources, entries) = &*all.read();
        let file = sources.index_of(&workspace.active.read());
        entries.iter().filter(|entry| Some(entry.span.file) == file).cloned().collect::<Vec<_>>()
    });
    let titles = move || {
        let mut titles = Vec::new();
        for entry in shown.read().iter() {
            titles.extend((!titles.contains(&entry.group)).then(|| entry.group.clone()));
        }
        titles
    };
    let go = Callback::new(move |span| workspace.go_to(&all.get_untracked().0, span));
    let groups = each(titles, move |title| group(title, shown, go));
    view! { <div role="group" aria-label="Outline"><h2>"Outline"</h2> {groups}</div> }.into_any()
}

fn group(
    title: String,
    shown: Memo<Vec<OutlineEntry>>,
    go: Callback<bindery::source::Span>,
) -> AnyView {
    let own = title.clone();
    let entries = Memo::new(move |_| {
        shown.read().iter().filter(|entry| entry.group == own).cloned().collect::<Vec<_>>()
    });
    let choice = RwSignal::new(None);
    let is_open = move || choice.get().unwrap_or(entries.read().len() <= MAX_OPEN);
    // Rows are known by their place and name, so that typing, which moves every span, keeps them.
    let rows = move || {
        let count = if is_open() { MAX_LISTED } else { 0 };
        entries.read().iter().take(count).map(|entry| entry.name.clone()).enumerate().collect()
    };
    let row = move |(index, name): (usize, String)| {
        let click = move |_| entries.get().get(index).into_iter().for_each(|it| go.run(it.span));
        view! { <button type="button" class="entry" title=name.clone() on:click=click><span>{name.clone()}</span></button> }
            .into_any()
    };
    let more = move || {
        let more =
            entries.read().len().checked_sub(MAX_LISTED).filter(|it| *it > 0 && is_open())?;
        Some(view! { <p class="muted">{format!("Search to find the other {more}.")}</p> })
    };
    view! {
        <button type="button" class="expander" aria-expanded=move || is_open().to_string() on:click=move |_| choice.set(Some(!is_open()))>
            {icon(CHEVRON)} {title} " " <small>{move || entries.read().len()}</small>
        </button>
        {each(rows, row)} {more}
    }
    .into_any()
}
