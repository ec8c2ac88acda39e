//! The files that the model wrote during the run.

use bindery_app_model::written::{MAX_FILES, MAX_MEBIBYTES};
use leptos::prelude::*;

use super::status::grouped;
use super::widgets::{button, each, empty, text, when};
use crate::glue;
use crate::state::App;

const MAX_LISTED: usize = 500;
const PREVIEW_BYTES: usize = 20_000;

pub fn files(app: &'static App) -> AnyView {
    let written = app.runner.files;
    each(
        move || vec![u32::from(written.read().files.is_empty())],
        move |is_empty| match is_empty {
            0 => listing(app),
            _ => empty(
                "The files that the model writes during a run, such as snapshots, are kept here.",
                None,
            ),
        },
    )
}

fn listing(app: &'static App) -> AnyView {
    let written = app.runner.files;
    let chosen = RwSignal::new(String::new());
    let shown = move || {
        let files = &written.read().files;
        files.get_key_value(&chosen.get()).or(files.first_key_value()).map(|(name, _)| name.clone())
    };
    let preview = move || {
        let written = written.read();
        let bytes =
            shown().and_then(|name| written.files.get(&name)).map_or(&[][..], Vec::as_slice);
        let more = if bytes.len() > PREVIEW_BYTES { "\n…" } else { "" };
        format!("{}{more}", String::from_utf8_lossy(&bytes[..bytes.len().min(PREVIEW_BYTES)]))
    };
    let download = move || {
        let name = shown().unwrap_or_default();
        written.read().files.get(&name).into_iter().for_each(|bytes| glue::download(&name, bytes));
    };
    let download_all =
        move || glue::download_zip("files.zip", glue::zip_entries(&written.read().files));
    let row = move |name: String| {
        let (label, name) = (name.clone(), StoredValue::new(name));
        let size = move || written.read().files.get(&name.get_value()).map_or(0, Vec::len);
        view! {
            <button
                type="button"
                aria-current=move || (shown() == Some(name.get_value())).to_string()
                on:click=move |_| chosen.set(name.get_value())
            >
                <span>{label}</span> <small>{text(move || format!("{} B", grouped(size() as u64)))}</small>
            </button>
        }
        .into_any()
    };
    let names = move || written.read().files.keys().take(MAX_LISTED).cloned().collect();
    let count = move || match written.read().files.len() {
        count if count > MAX_LISTED => format!("The first {MAX_LISTED} of {count} files"),
        _ => String::new(),
    };
    let limit = || {
        let limit =
            format!("Later writes passed the limit of {MAX_FILES} files or {MAX_MEBIBYTES} MiB");
        view! { <span class="flag">{limit}</span> }.into_any()
    };
    view! {
        <div class="toolbar">
            {text(count)} {when(move || written.read().is_full, limit)}
            <span class="gap" />
            {button("Download this file", download)} {button("Download all as a zip", download_all)}
        </div>
        <div class="written">
            <div>{each(names, row)}</div>
            <pre tabindex="0">{text(preview)}</pre>
        </div>
    }
    .into_any()
}
