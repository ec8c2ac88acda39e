//! The dialog that writes the model in other formats.

use bindery::protocol::Request;
use bindery::source::stem;
use bindery_app_model::formats::{Format, describe};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::widgets::{choice, dialog, each, save, when};
use crate::engine::{self, Engine};
use crate::failure::{Outcome, error_text};
use crate::state::App;

pub fn export(app: &'static App, is_open: RwSignal<bool>) -> AnyView {
    // Expanding a model can take long, so it has a worker that closing the dialog stops.
    let engine = Engine::new();
    Effect::new(move || {
        if !is_open.get() {
            engine.stop();
        }
    });
    dialog("Export the model", is_open, move || {
        let (status, error) = (RwSignal::new(String::new()), RwSignal::new(None));
        let formats = move || app.checker.outline(|model| describe(&model.export_formats));
        let row = move |Format { name, title, purpose }| {
            choice(&title, purpose, move || {
                let name = name.clone();
                status.set(format!("Writing the {name} file…"));
                error.set(None);
                spawn_local(async move {
                    let outcome = write(app, engine, name).await;
                    status.try_set(
                        outcome.clone().map(|it| format!("Saved {it}.")).unwrap_or_default(),
                    );
                    error.try_set(error_text(&outcome));
                });
            })
        };
        let none =
            || view! { <p>"A model can be exported once its text has no errors."</p> }.into_any();
        let error = move || {
            let text = bindery::diagnostic::sentence(&error.get()?);
            Some(view! { <p class="error" role="alert">{super::problems::prose(&text)}</p> })
        };
        view! {
            <div class="choices">
                {each(formats, row)}
                {when(move || formats().is_empty(), none)}
                <p class="muted" aria-live="polite">{move || status.get()}</p>
                {error}
            </div>
        }
        .into_any()
    })
}

/// Offers the model as a download, and returns the name of the file.
async fn write(app: &'static App, engine: Engine, format: String) -> Outcome<String> {
    let project = app.workspace.current();
    let sources = project.sources();
    let settings = project.settings.resolve(&engine.outline(&sources).await?, 0)?;
    let name = format!("{}.{format}", stem(&project.files[0].name));
    save(&name, &engine::text(engine.with(&sources).ask(Request::Export(format, settings)).await)?);
    Ok(name)
}
