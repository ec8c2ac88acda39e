//! Adding tables of measurements, and the match of their columns to the model.

use bindery::data::{Names, Role};
use bindery::diagnostic::sentence;
use bindery_app_model::data::{is_pasted_table, looks_like_table};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::prelude::Closure;
use web_sys::{ClipboardEvent, Element};

use super::problem;
use crate::state::App;
use crate::state::data::ReadTable;
use crate::ui::problems::prose;
use crate::ui::widgets::{Choices, button, checkbox, each, file_input, select, text, when};

/// The match of further columns is not listed.
const MAX_COLUMNS: usize = 100;

/// The field that takes whatever is pasted into it as a table.
const PASTE_FIELD: &str = "paste-cells";

/// Makes pasted cells a table of the project. It sees the event before the editor does.
pub fn add_paste_listener(app: &'static App) {
    let listener = Closure::<dyn Fn(ClipboardEvent)>::new(move |event: ClipboardEvent| {
        let text = event.clipboard_data().and_then(|data| data.get_data("text/plain").ok());
        let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
        let is_in = |selector| target.as_ref().and_then(|it| it.closest(selector).ok()?).is_some();
        let is_editing_model = || {
            let project = app.workspace.project.read_untracked();
            project.file(&app.workspace.active.read_untracked()).is_some_and(|file| file.enabled)
        };
        let is_table = |text: &String| match () {
            () if app.screen.is_presenting.get_untracked() => false,
            () if target.as_ref().is_some_and(|it| it.id() == PASTE_FIELD) => {
                !text.trim().is_empty()
            }
            () if is_in(".cm-editor") => is_editing_model() && is_pasted_table(text),
            () => !is_in("input[type=text]") && looks_like_table(text),
        };
        if let Some(text) = text.filter(is_table) {
            event.prevent_default();
            event.stop_propagation();
            app.add_pasted_table(&text);
        }
    });
    let listener = listener.into_js_value();
    // This fails only for a listener that is no function.
    let _ =
        window().add_event_listener_with_callback_and_bool("paste", listener.unchecked_ref(), true);
}

/// The two ways to add a table.
pub fn adding(app: &'static App) -> AnyView {
    let clear = |event| event_target::<web_sys::HtmlInputElement>(&event).set_value("");
    view! {
        <div class="row">
            {file_input("Add a table", "Add a table", move |files| app.add_files(files))}
            <input type="text" id=PASTE_FIELD aria-label="Paste cells" placeholder="or paste cells here" on:input=clear />
        </div>
    }
    .into_any()
}

pub fn tables(app: &'static App) -> AnyView {
    let names = move || app.data.tables.read().iter().map(|it| it.file.name.clone()).collect();
    let petab = move || {
        let sentence =
            "The measurements are those of the PEtab problem. Edit its files to change them.";
        view! { <p>{sentence}</p> }.into_any()
    };
    view! { <div class="matches">{when(move || app.data.petab.read().is_some(), petab)} {each(names, move |name| table(app, name))} {adding(app)}</div> }
        .into_any()
}

/// A column as it is listed.
#[derive(Clone, Default, PartialEq)]
struct Listed {
    key: String,
    role: Option<Role>,
    /// Why it is not used.
    reason: String,
}

fn table(app: &'static App, name: String) -> AnyView {
    let App { data, workspace, .. } = *app;
    let (label, name) = (name.clone(), StoredValue::new(name));
    let read = Memo::new(move |_| {
        data.tables.read().iter().find(|it| it.file.name == *name.read_value()).cloned()
    });
    let names = Memo::new(move |_| data.names.read().get(&*name.read_value()).cloned());
    let matched = Memo::new(move |_| match (read.get()?, names.get()) {
        (read, Some(names)) => Some(read.measurements(&names)),
        (read, None) => read.table.err().map(Err),
    });
    let columns = Memo::new(move |_| {
        let (Some(ReadTable { file, table: Ok(table) }), Some(names)) = (read.get(), names.get())
        else {
            return Vec::new();
        };
        let unused = matched.get().and_then(Result::ok).map(|it| it.unused).unwrap_or_default();
        let columns = table.columns.iter().zip(table.roles(&names, &file.choices));
        let listed = columns.take(MAX_COLUMNS).map(|(column, role)| {
            let reason = unused.iter().find(|it| it.column == column.key);
            let reason = reason.map(|it| sentence(&format!("not used: {}", it.reason)));
            Listed { key: column.key.clone(), role: Some(role), reason: reason.unwrap_or_default() }
        });
        listed.collect()
    });
    let summary = move || match matched.get() {
        Some(Ok(matched)) => {
            let points: usize = matched.series.iter().map(|series| series.points.len()).sum();
            let counted =
                |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
            let experiments = counted(matched.experiments.len(), "experiment");
            let notes = matched.notes.iter().map(|note| format!(" {}", sentence(note)));
            format!("{} in {experiments}.{}", counted(points, "point"), notes.collect::<String>())
        }
        _ => String::new(),
    };
    let keys = move || columns.read().iter().map(|column| column.key.clone()).collect();
    let stop_using = move || workspace.change(|project| project.set_used(&name.get_value(), false));
    view! {
        <div role="group" aria-label=label.clone()>
            <div class="row">
                <b>{label.clone()}</b> <span class="gap" />
                {button("Edit", move || workspace.show_file(&name.get_value()))}
                {button("Do not use", stop_using)}
            </div>
            <p>{move || prose(&summary())}</p>
            {problem(move || Some(matched.get()?.err()?.with_hint()))}
            <div class="columns">{each(keys, move |key| column(app, name, columns, key))}</div>
        </div>
    }
    .into_any()
}

fn column(
    app: &'static App,
    table: StoredValue<String>,
    columns: Memo<Vec<Listed>>,
    key: String,
) -> AnyView {
    let (data, label, key) = (app.data, key.clone(), StoredValue::new(key));
    let listed = move || {
        columns.read().iter().find(|it| it.key == *key.read_value()).cloned().unwrap_or_default()
    };
    let offered = Memo::new(move |_| {
        roles(&data.names.get().remove(&*table.read_value()).unwrap_or_default(), &columns.read())
    });
    let choices = move || {
        offered.read().iter().map(|it| (role_label(it), role_label(it))).collect::<Choices>()
    };
    let choose = move |label: String| {
        let role = offered.get().into_iter().find(|role| role_label(role) == label);
        data.choose(&table.get_value(), |choices| {
            choices.roles.extend(role.map(|it| (key.get_value(), it)))
        });
    };
    let observable = move || match listed().role {
        Some(Role::Observable(name)) => Some(name),
        _ => None,
    };
    let is_free = move || {
        let project = app.workspace.project.read();
        let choices = project.data.get(&*table.read_value()).zip(observable());
        choices.is_some_and(|(choices, name)| choices.free_scales.contains(&name))
    };
    let set_free = move |is_free| {
        let name = observable().unwrap_or_default();
        data.choose(&table.get_value(), |choices| match is_free {
            true => drop(choices.free_scales.insert(name)),
            false => drop(choices.free_scales.remove(&name)),
        });
    };
    view! {
        <div role="group" aria-label=format!("Column {label}")>
            {select(&label, choices, move || listed().role.as_ref().map(role_label).unwrap_or_default(), choose)}
            <span class="muted">
                {when(move || observable().is_some(), move || checkbox("Free scale", is_free, set_free))}
                {text(move || listed().reason.replace('`', ""))}
            </span>
        </div>
    }
    .into_any()
}

/// What a column can stand for. Only an observable that is measured can have deviations.
fn roles(names: &Names, columns: &[Listed]) -> Vec<Role> {
    let taken = || columns.iter().filter_map(|column| column.role.clone());
    let deviations = taken().filter_map(|role| match role {
        Role::Observable(name) => Some(Role::Deviation(name)),
        _ => None,
    });
    let observables = names.observables.iter().cloned().map(Role::Observable);
    let constants = names.constants.iter().cloned().map(Role::Constant);
    let all = [Role::Unused, Role::Time]
        .into_iter()
        .chain(observables)
        .chain(deviations)
        .chain(constants);
    // A choice that the model has since lost is still shown.
    let mut seen = std::collections::HashSet::new();
    all.chain(taken()).filter(|role| seen.insert(role.clone())).collect()
}

fn role_label(role: &Role) -> String {
    match role {
        Role::Time => "Time".to_owned(),
        Role::Observable(name) => format!("Observable {name}"),
        Role::Deviation(name) => format!("SD of {name}"),
        Role::Constant(name) => format!("Constant {name}"),
        _ => "Not used".to_owned(),
    }
}
