//! Bindery's page. `state` holds the page's data and talks to the workers, and `ui` draws it.
//!
//! This thread never compiles or simulates a model, and knows no language.

#![cfg(target_arch = "wasm32")]

mod content;
mod engine;
mod failure;
mod glue;
mod state;
mod tasks;
mod ui;

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        glue::show_page_panic(&panic.to_string());
    }));
    leptos::mount::mount_to_body(|| ui::page(state::App::start()));
}
