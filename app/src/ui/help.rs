//! The tour and the syntax sheets. They open beside the editor, so that one can follow them while
//! working.

use bindery::source::extension;
use leptos::prelude::*;

use super::widgets::{self, CROSS, button, icon_button, select, when};
use crate::state::App;

/// The button that opens and closes the help. `page` is the index of the open page.
pub fn toggle(page: RwSignal<Option<usize>>) -> AnyView {
    widgets::toggle(
        "Help",
        move || page.get().is_some(),
        move || page.update(|page| *page = page.xor(Some(0))),
    )
}

pub fn help(app: &'static App, page: RwSignal<Option<usize>>) -> AnyView {
    let pages = &app.content.help;
    let titles = move || {
        pages
            .iter()
            .enumerate()
            .map(|(index, page)| (index.to_string(), page.title.clone()))
            .collect()
    };
    let index = move || page.get().unwrap_or(0);
    let html = move || pages.get(index()).map(|page| page.html.as_str());
    let sheet = move || {
        let (file, language) = (app.workspace.active.get(), app.checker.language_id.get());
        let named = |id: &str| pages.iter().position(|page| page.id == id);
        let by_extension = extension(&file).and_then(named);
        page.set(by_extension.or(named(&language)).or(Some(0)));
    };
    when(
        move || page.get().is_some(),
        move || {
            let content = view! {
                <aside class="help" aria-label="Help">
                    <div class="toolbar">
                        {select("Topic", titles, move || index().to_string(), move |index| page.set(index.parse().ok()))}
                        {button("Syntax", sheet)}
                        <span class="gap" />
                        {icon_button("Close the help", CROSS, move || page.set(None))}
                    </div>
                    <article tabindex="0" inner_html=html />
                    <div class="toolbar">
                        {button("Download Bindery for use offline", move || app.download_single_file(false))}
                    </div>
                </aside>
            };
            super::phone::pane(app, "Help", content.into_any())
        },
    )
}
