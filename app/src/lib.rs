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
    console_error_panic_hook::set_once();
    leptos::mount::mount_to_body(|| ui::page(state::App::start()));
}
